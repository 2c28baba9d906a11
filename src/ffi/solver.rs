//! `augfact_solver`: its life and its runs.

use super::codes::{self, augfact_error};
use super::guard::{Out, guard, handle_at, handle_at_mut, input};
use super::instance::{augfact_instance, instance_at};
use crate::error::Result;
use crate::linalg::{check_room_for, vector_bytes};
use crate::solver::Solver;

/// Options, runs and results. One thread at a time; clone it for another. Setting an option changes the next run, and a
/// run never changes an option. Results last until the next run starts.
pub struct augfact_solver {
    solver: Solver,
    /// Holds a cut until it is known to have succeeded.
    coefficients: Vec<f64>,
}

pub(super) unsafe fn solver_at<'a>(solver: *const augfact_solver) -> Result<&'a Solver> {
    unsafe { handle_at(solver, "solver") }.map(|handle| &handle.solver)
}

/// Guards a call that changes the solver.
pub(super) unsafe fn change<T>(
    solver: *mut augfact_solver,
    call: impl FnOnce(&mut Solver) -> Result<T>,
) -> augfact_error {
    guard(|| call(&mut unsafe { handle_at_mut(solver, "solver") }?.solver).map(drop))
}

/// `make` may take `bytes` beside the vectors of order `n`.
fn handle(n: usize, bytes: usize, make: impl FnOnce() -> Solver) -> Result<*mut augfact_solver> {
    check_room_for(vector_bytes(n) + bytes)?;
    Ok(Box::into_raw(Box::new(augfact_solver { solver: make(), coefficients: vec![0.0; n] })))
}

/// A solver with the default options. The caller frees `*out` with `augfact_solver_free`, before or after the instance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_new(
    instance: *const augfact_instance,
    out: *mut *mut augfact_solver,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let out = Out::new(out, "out")?;
        handle(instance.n(), 0, || Solver::new(instance)).map(|made| out.write(made))
    })
}

/// A solver with the same options, callbacks, constraints and tuning, and no results. The caller frees `*out`. Any number of
/// threads may clone an idle solver at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_clone(
    solver: *const augfact_solver,
    out: *mut *mut augfact_solver,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let out = Out::new(out, "out")?;
        handle(solver.instance().n(), 0, || solver.clone()).map(|made| out.write(made))
    })
}

/// Frees the handle. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_free(solver: *mut augfact_solver) {
    if !solver.is_null() {
        drop(unsafe { Box::from_raw(solver) });
    }
}

/// A run that chooses the bound's parameters, always at the root. The first run that needs them does this too, and a
/// tuning that was cut short is taken up again. Each bound keeps its own.
///
/// Errors: SINGULAR (the matrix or t rules the bound out), ARGUMENT (the bound does not suit the criterion).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_tune(solver: *mut augfact_solver) -> augfact_error {
    unsafe { change(solver, Solver::tune) }
}

/// A run that maximises the bound at the node. It gives upper, the point that certifies it, and the state, which loses
/// no subset with entropy >= the given lower. DONE: upper is within the tolerance of the relaxation's maximum. CUTOFF:
/// upper < the given lower, strictly. Block linx has no maximum to compare with: its DONE means that its descent has
/// ended, whatever the tolerance.
///
/// Errors: SINGULAR (the matrix or t rules the bound out), ARGUMENT (the bound does not suit the criterion).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_relax(solver: *mut augfact_solver) -> augfact_error {
    unsafe { change(solver, Solver::relax) }
}

/// A run that finds a good subset of the node by one of `AUGFACT_SEARCH_*`. It gives lower and the subset, which is never
/// worse than an incumbent that the node holds. DONE means only that the heuristic has ended: there is no bound, and so no proof.
///
/// Errors: ARGUMENT (no such heuristic).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_search(solver: *mut augfact_solver, heuristic: i32) -> augfact_error {
    unsafe { change(solver, |solver| solver.search(codes::heuristic(heuristic)?)) }
}

/// A run that proves a best subset of the node by branch-and-bound. It gives upper; lower and the subset, if it found
/// one; and after an early stop the open nodes. DONE: upper - lower <= tolerance. CUTOFF: otherwise, when upper <= the
/// given lower + tolerance.
///
/// Errors: SINGULAR (the matrix or t rules the bound out), ARGUMENT (the bound does not suit the criterion).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_solve(solver: *mut augfact_solver) -> augfact_error {
    unsafe { change(solver, Solver::solve) }
}

/// A cut of the chosen bound at `x`, finite and below 1e7 like `augfact_cut`. `x` and `coefficients` hold n values.
///
/// It is valid for the subsets of the node set by `augfact_solver_set_state` that meet the side constraints; even at the root
/// it need not hold for others. Variables fixed there get the coefficient 0, and their x is ignored. Where no cut is gentle
/// enough it is flat: every coefficient is 0, and the constant bounds the node. This is not a run: the last run's results stay.
///
/// Errors: ARGUMENT and NOT_FINITE (x), and those of `augfact_solver_relax`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_cut(
    solver: *mut augfact_solver,
    x: *const f64,
    coefficients: *mut f64,
    constant: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let handle = handle_at_mut(solver, "solver")?;
        let coefficients = Out::new(coefficients, "coefficients")?;
        let constant = Out::new(constant, "constant")?;
        constant.write(handle.solver.cut(input(x, handle.coefficients.len(), "x")?, &mut handle.coefficients)?);
        coefficients.write_all(handle.coefficients.iter().copied());
        Ok(())
    })
}
