//! Calls that speak of candidates. One with repeats is several variables; without repeats, candidates are the variables.

use super::codes::augfact_error;
use super::guard::{Out, guard, input_or_empty, optional, state_mut};
use super::instance::{augfact_instance, instance_at};
use super::solver::{augfact_solver, change};
use crate::covariance::MAX_CANDIDATES;
use crate::instance::Instance;
use crate::model::check_count;
use crate::solver::Solver;

/// The number of candidates. One with repeats is several variables; without repeats, the candidates are the variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_candidates(instance: *const augfact_instance) -> usize {
    unsafe { instance_at(instance) }.map_or(0, Instance::candidates)
}

/// 1 if subsets have at most s variables, and 0 if they have exactly s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_at_most(instance: *const augfact_instance) -> i32 {
    unsafe { instance_at(instance) }.map_or(0, |instance| i32::from(instance.at_most()))
}

/// Each variable's candidate. `candidates` holds n values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_candidate_of(
    instance: *const augfact_instance,
    candidates: *mut usize,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let candidates = Out::new(candidates, "candidates")?;
        candidates.write_all((0..instance.n()).map(|variable| instance.candidate_of(variable)));
        Ok(())
    })
}

/// The variables of `count` candidates, in the same order: one that is named k times gives its first k copies. Both arrays
/// hold `count` values, and are optional if that is 0.
///
/// Errors: ARGUMENT (an index is too large, or a candidate has fewer copies).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_variables_of(
    instance: *const augfact_instance,
    count: usize,
    candidates: *const usize,
    variables: *mut usize,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let variables = Out::for_count(variables, count, "variables")?;
        check_count("candidates", count, MAX_CANDIDATES)?;
        let found = instance.variables_of(input_or_empty(candidates, count, "candidates")?)?;
        variables.write_all(found);
        Ok(())
    })
}

/// Fixes the candidates of `keep` IN and those of `exclude` OUT in `state` (n values, read and written). `keep` may name a
/// candidate several times, as for `augfact_instance_variables_of`; `exclude` takes every copy. A list is optional if its
/// count is 0.
///
/// Errors: ARGUMENT (as for that call, or where the lists disagree with each other or with the state), TOO_LARGE (a count is
/// above AUGFACT_MAX_CANDIDATES).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_restrict(
    instance: *const augfact_instance,
    keep_count: usize,
    keep: *const usize,
    exclude_count: usize,
    exclude: *const usize,
    state: *mut i8,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        check_count("candidates", keep_count.max(exclude_count), MAX_CANDIDATES)?;
        let keep = input_or_empty(keep, keep_count, "keep")?;
        let exclude = input_or_empty(exclude, exclude_count, "exclude")?;
        instance.restrict(keep, exclude, state_mut(state, instance.n())?)
    })
}

/// As `augfact_solver_add_row`, on candidates: every copy of one has its value.
///
/// Errors: ARGUMENT (a candidate is repeated or too large, or lower > upper), NOT_FINITE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_add_candidate_row(
    solver: *mut augfact_solver,
    count: usize,
    candidates: *const usize,
    values: *const f64,
    lower: f64,
    upper: f64,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            solver.check_candidate_row_length(count)?;
            let candidates = input_or_empty(candidates, count, "candidates")?;
            solver.add_candidate_row(candidates, optional(values, count, "values")?, lower, upper)
        })
    }
}

/// As `augfact_solver_add_conflicts`, on candidates: no subset holds a copy of both.
///
/// Errors: ARGUMENT (a candidate is too large, or paired with itself), TOO_LARGE (above 2^31 pairs, of candidates or of copies).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_add_candidate_conflicts(
    solver: *mut augfact_solver,
    count: usize,
    pairs: *const usize,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            Solver::check_conflict_count(count)?;
            solver.add_candidate_conflicts(input_or_empty(pairs.cast(), count, "pairs")?)
        })
    }
}
