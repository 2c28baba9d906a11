//! `augfact_solver`: what the last run gave.

use super::codes::{AUGFACT_OUTCOME_NONE, augfact_error, outcome_code};
use super::guard::{Out, guard};
use super::solver::{augfact_solver, solver_at};
use crate::error::{Error, Result};
use crate::solver::Solver;
use libc::c_char;

/// Guards a call that copies one array out.
unsafe fn copy<From: Copy, To>(
    solver: *const augfact_solver,
    (out, name): (*mut To, &'static str),
    read: fn(&Solver) -> Result<&[From]>,
    convert: fn(From) -> To,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let out = Out::new(out, name)?;
        read(solver).map(|values| out.write_all(values.iter().copied().map(convert)))
    })
}

/// How the last run ended: one of `AUGFACT_OUTCOME_*`. Its bounds are true in every case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_outcome(solver: *const augfact_solver) -> i32 {
    unsafe { solver_at(solver) }.map_or(AUGFACT_OUTCOME_NONE, |solver| outcome_code(solver.outcome()))
}

/// The cause of that outcome, and its remedy, in a sentence. The text lives until the next run. Null if `solver` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_reason(solver: *const augfact_solver) -> *const c_char {
    unsafe { solver_at(solver) }.map_or(std::ptr::null(), |solver| solver.c_reason().as_ptr())
}

/// exp((lower - upper) / k), from 0 to 1. For ENTROPY and MUTUAL k is s times a candidate's mean number of readings, or a
/// design's p; for the other criteria it is 1. It is 0 if the last run gave no subset or no bound, as after search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_efficiency(solver: *const augfact_solver) -> f64 {
    unsafe { solver_at(solver) }.map_or(f64::NAN, Solver::efficiency)
}

/// A bound on every subset of the node, those that fixing removed too; INFINITY if the last run gave none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_upper(solver: *const augfact_solver) -> f64 {
    unsafe { solver_at(solver) }.map_or(f64::NAN, Solver::upper)
}

/// The entropy of the subset; -INFINITY if the last run gave none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_lower(solver: *const augfact_solver) -> f64 {
    unsafe { solver_at(solver) }.map_or(f64::NAN, Solver::lower)
}

/// The evaluations of a bound in the last run, those of tuning included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_evaluations(solver: *const augfact_solver) -> u64 {
    unsafe { solver_at(solver) }.map_or(0, Solver::evaluations)
}

/// The nodes at which the last run computed a bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_nodes(solver: *const augfact_solver) -> u64 {
    unsafe { solver_at(solver) }.map_or(0, Solver::nodes)
}

/// After relax: the point whose cut certifies upper. `x` holds n values.
///
/// Errors: NO_RESULT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_point(solver: *const augfact_solver, x: *mut f64) -> augfact_error {
    unsafe { copy(solver, (x, "x"), Solver::point, |x| x) }
}

/// After search or solve: the best subset found. `subset` holds s indices, ascending; with at most s, padded with SIZE_MAX.
///
/// Errors: NO_RESULT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_subset(solver: *const augfact_solver, subset: *mut usize) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let subset = Out::new(subset, "subset")?;
        let padded = solver.subset()?.iter().copied().chain(std::iter::repeat(usize::MAX));
        subset.write_all(padded.take(solver.instance().s()));
        Ok(())
    })
}

/// The number of variables in that subset. It is s, unless subsets have at most s; then it is 0 if the last run gave none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_subset_size(solver: *const augfact_solver) -> usize {
    unsafe { solver_at(solver) }.map_or(0, |solver| match solver.instance().at_most() {
        true => solver.subset().map_or(0, <[usize]>::len),
        false => solver.instance().s(),
    })
}

/// After relax: the node's fixings and the new ones. `state` holds n values.
///
/// Errors: NO_RESULT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_state(solver: *const augfact_solver, state: *mut i8) -> augfact_error {
    unsafe { copy(solver, (state, "state"), Solver::state, |fixing| fixing as i8) }
}

/// After relax: the variable to branch on, which is free in `augfact_solver_state`.
///
/// Errors: NO_RESULT (after any other run, at an infeasible node, or where no variable is left free).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_branch(solver: *const augfact_solver, variable: *mut usize) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let variable = Out::new(variable, "variable")?;
        solver.branch().map(|found| variable.write(found))
    })
}

/// The chosen bound's parameters: `*length` values, which is 0 for a bound that has none. `values` holds `capacity`; if it
/// is null, only the length is given.
///
/// Errors: NO_RESULT (not yet tuned), ARGUMENT (the capacity is too small).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_tuning(
    solver: *const augfact_solver,
    values: *mut f64,
    capacity: usize,
    length: *mut usize,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let length = Out::new(length, "length")?;
        let tuning = solver.tuning()?;
        if let Some(values) = Out::optional(values, "values")? {
            if capacity < tuning.len() {
                return Err(Error::Argument(format!("capacity is {capacity}, but there are {} values", tuning.len())));
            }
            values.write_all(tuning.iter().copied());
        }
        length.write(tuning.len());
        Ok(())
    })
}

/// The chosen bound in words; for AUTO, what it chose. The text is static. Null if `solver` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_bound_name(solver: *const augfact_solver) -> *const c_char {
    unsafe { solver_at(solver) }.map_or(std::ptr::null(), |solver| solver.bound_c_name().as_ptr())
}

/// After relax with AUG_FACT at the root and the best t: the paper's guarantees. Each output is one value, and optional.
///
/// Fact and DDF-R exceed Aug-Fact by at least `over_fact` and `over_ddf_r`. The optimum exceeds the logarithm of a
/// sample's expected determinant by at most `sampling`, and any local optimum by at most `local_search`.
///
/// Errors: NO_RESULT (after any other run).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_guarantees(
    solver: *mut augfact_solver,
    over_fact: *mut f64,
    over_ddf_r: *mut f64,
    sampling: *mut f64,
    local_search: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let found = solver_at(solver)?.guarantees()?;
        let values = [found.over_fact, found.over_ddf_r, found.sampling, found.local_search];
        let outputs = [
            Out::optional(over_fact, "over_fact")?,
            Out::optional(over_ddf_r, "over_ddf_r")?,
            Out::optional(sampling, "sampling")?,
            Out::optional(local_search, "local_search")?,
        ];
        for (out, value) in outputs.into_iter().zip(values) {
            out.into_iter().for_each(|out| out.write(value));
        }
        Ok(())
    })
}

/// After solve stopped early: the number of nodes still open. Solving each through `augfact_solver_set_state` finishes
/// the proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_open_nodes(solver: *const augfact_solver) -> usize {
    unsafe { solver_at(solver) }.map_or(0, |solver| solver.open_nodes().len())
}

/// One open node: its `state` (n values) and a bound on its subsets. They are in order of falling bound.
///
/// Errors: NO_RESULT (nothing has been run), ARGUMENT (index is not below `augfact_solver_open_nodes`).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_open_node(
    solver: *const augfact_solver,
    index: usize,
    state: *mut i8,
    upper: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let state = Out::new(state, "state")?;
        let upper = Out::new(upper, "upper")?;
        let Some(open) = solver.open_nodes().get(index) else {
            return Err(match solver.outcome() {
                crate::Outcome::None => Error::NoResult("there are no open nodes: nothing has been run"),
                _ => Error::Argument(format!("index is {index}, but {} nodes are open", solver.open_nodes().len())),
            });
        };
        state.write_all(open.state.iter().map(|&fixing| fixing as i8));
        upper.write(open.upper);
        Ok(())
    })
}
