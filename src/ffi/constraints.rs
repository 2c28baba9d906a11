//! `augfact_solver`: its side constraints.

use super::codes::augfact_error;
use super::guard::{input_or_empty, optional};
use super::solver::{augfact_solver, change};
use crate::solver::Solver;

/// Adds the row: lower <= the sum of values[k] over the k whose indices[k] is chosen <= upper. `indices` and `values` hold
/// `count` entries; `values` is optional and then all 1, and `indices` is optional if `count` is 0. Either limit may be
/// infinite. A subset meets the row when it is within 1e-9 * max(|limit|, the largest |value| that it holds) of that
/// limit.
///
/// Side constraints are options, and a clone keeps them. The subsets of the node are then those that meet them, in every
/// run, result, fixing and `augfact_solver_cut`. Rows are numbered from 0 as they are added.
///
/// Errors: ARGUMENT (an index is repeated or too large, count > n, or lower > upper), NOT_FINITE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_add_row(
    solver: *mut augfact_solver,
    count: usize,
    indices: *const usize,
    values: *const f64,
    lower: f64,
    upper: f64,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            solver.check_row_length(count)?;
            solver.add_row(input_or_empty(indices, count, "indices")?, optional(values, count, "values")?, lower, upper)
        })
    }
}

/// Adds pairs of variables that no subset holds both of. `pairs` holds 2 * count indices, and is optional if `count` is 0.
///
/// Errors: ARGUMENT (an index is too large, or paired with itself), TOO_LARGE (count is above 2^31, before they are read).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_add_conflicts(
    solver: *mut augfact_solver,
    count: usize,
    pairs: *const usize,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            Solver::check_conflict_count(count)?;
            solver.add_conflicts(input_or_empty(pairs.cast(), count, "pairs")?)
        })
    }
}

/// No two chosen sites are closer than `distance`, unless `augfact_solver_set_state` has both IN. `sites` holds
/// n * dimension numbers, those of one site together. Null means the sites of `augfact_instance_from_sites`, before the
/// division by the lengths, as if given to `augfact_solver_set_base_spacing`; `dimension` is then ignored. A pair that is short
/// only by rounding is far enough. The pairs are never listed, so this works for any n. It replaces an earlier spacing, and a
/// distance of 0 removes it.
///
/// Errors: ARGUMENT (a negative distance, or a dimension of 0), NULL (no sites here or in the instance), NOT_FINITE,
/// TOO_LARGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_spacing(
    solver: *mut augfact_solver,
    dimension: usize,
    sites: *const f64,
    distance: f64,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            if sites.is_null() || distance == 0.0 {
                return solver.set_spacing(None, distance);
            }
            let length = crate::covariance::check_table("dimension", solver.instance().n(), dimension)?;
            solver.set_spacing(Some((dimension, input_or_empty(sites, length, "sites")?)), distance)
        })
    }
}

/// The same with a site for each variable of the model's base: each reading keeps its distance from the readings of other
/// picks, and from the observed ones unless the state has it IN. So the copies of a candidate conflict. `sites` holds
/// `dimension` numbers for each variable of the base, and is optional if the distance is 0.
///
/// Errors: ARGUMENT (a negative distance, or a dimension of 0), NOT_FINITE, TOO_LARGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_base_spacing(
    solver: *mut augfact_solver,
    dimension: usize,
    sites: *const f64,
    distance: f64,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            if distance == 0.0 {
                return solver.set_spacing(None, distance);
            }
            let length = crate::covariance::check_table("dimension", solver.instance().base().n(), dimension)?;
            solver.set_base_spacing(dimension, input_or_empty(sites, length, "sites")?, distance)
        })
    }
}

/// Removes every row, every conflict and the spacing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_clear_constraints(solver: *mut augfact_solver) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            solver.clear_constraints();
            Ok(())
        })
    }
}
