//! `augfact_solver`: its side constraints.

use super::codes::augfact_error;
use super::guard::{input, optional};
use super::solver::{augfact_solver, change};
use crate::solver::Solver;

/// Adds the row: lower <= the sum of values[k] over the k whose indices[k] is chosen <= upper. `indices` and `values` hold
/// `count` entries; `values` is optional and then all 1, and `indices` is optional if `count` is 0. Either limit may be
/// infinite. A subset meets the row when it is within 1e-9 * max(1, the largest |value|) of the limits.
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
            let indices = if count == 0 { &[] } else { input(indices, count, "indices")? };
            solver.add_row(indices, optional(values, count), lower, upper)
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
            solver.add_conflicts(if count == 0 { &[] } else { input(pairs.cast(), count, "pairs")? })
        })
    }
}

/// No two chosen sites are closer than `distance`, unless `augfact_solver_set_state` has both IN. `sites` holds
/// n * dimension numbers, those of one site together. Null means the sites of `augfact_instance_from_sites`, before the
/// division by the lengths, and `dimension` is then ignored. The pairs are never listed, so this works for any n. It
/// replaces an earlier spacing, and a distance of 0 removes it.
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
            solver.set_spacing(Some((dimension, input(sites, length, "sites")?)), distance)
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
