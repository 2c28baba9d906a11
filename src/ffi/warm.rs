//! `augfact_warm`, and the rest of what a host's tree takes from a relaxation.

use super::codes::augfact_error;
use super::guard::{Out, guard, handle_at};
use super::solver::{augfact_solver, change, solver_at};
use crate::Warm;
use crate::linalg::check_room;

/// What a relaxation leaves for the descendants of its node. Immutable: any number of solvers and threads may use it at once.
pub struct augfact_warm(Warm);

/// After relax: for each variable, a bound on the node's subsets that hold it, and on those that do not; -INFINITY where there
/// are none. `upper_in` and `upper_out` hold n values each.
///
/// Errors: NO_RESULT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_children(
    solver: *const augfact_solver,
    upper_in: *mut f64,
    upper_out: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let upper_in = Out::new(upper_in, "upper_in")?;
        let upper_out = Out::new(upper_out, "upper_out")?;
        let children = solver.children()?;
        upper_in.write_all(children.upper_in.iter().copied());
        upper_out.write_all(children.upper_out.iter().copied());
        Ok(())
    })
}

/// After relax: what a descendant of the node can start from, as in the library's own tree. The caller frees `*out` with
/// `augfact_warm_free`, before or after the solver.
///
/// Errors: NO_RESULT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_warm(
    solver: *const augfact_solver,
    out: *mut *mut augfact_warm,
) -> augfact_error {
    guard(|| unsafe {
        let solver = solver_at(solver)?;
        let out = Out::new(out, "out")?;
        check_room(0)?;
        solver.warm().map(|warm| out.write(Box::into_raw(Box::new(augfact_warm(warm)))))
    })
}

/// What the next runs of relax start from. The solver keeps what it needs, so `warm` may be freed at once. One that does not
/// fit the node is passed over, so it never makes a bound wrong, whichever solver or instance it came from. Null, the
/// default, is a cold start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_warm(
    solver: *mut augfact_solver,
    warm: *const augfact_warm,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            let warm = if warm.is_null() { None } else { Some(&handle_at(warm, "warm")?.0) };
            solver.set_warm(warm);
            Ok(())
        })
    }
}

/// About the memory that it holds, for a host that keeps many.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_warm_bytes(warm: *const augfact_warm) -> usize {
    unsafe { handle_at(warm, "warm") }.map_or(0, |warm| warm.0.bytes())
}

/// Frees the handle. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_warm_free(warm: *mut augfact_warm) {
    if !warm.is_null() {
        drop(unsafe { Box::from_raw(warm) });
    }
}
