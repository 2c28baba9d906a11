//! `augfact_solver`: its options.

use super::codes::{self, augfact_error};
use super::guard::{input_or_empty, optional, optional_state};
use super::solver::{augfact_solver, change};
use crate::linalg::check_room;
use crate::solver::Solver;
use libc::{c_char, c_void};

/// Guards a setter that takes any value.
unsafe fn set<T>(solver: *mut augfact_solver, setter: fn(&mut Solver, T), value: T) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            setter(solver, value);
            Ok(())
        })
    }
}

/// One of `AUGFACT_BOUND_*`. Default: AUTO.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_bound(solver: *mut augfact_solver, bound: i32) -> augfact_error {
    unsafe { change(solver, |solver| codes::bound(bound).map(|bound| solver.set_bound(bound))) }
}

/// The most variables in a block of LINX_BLOCK, at most 24. Default: 0, the solver chooses.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_block_size(solver: *mut augfact_solver, size: usize) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_block_size(size)) }
}

/// The t of AUG_FACT and DDF_R, from 0 to lambda_min; no other bound reads it. Default: NaN, each node's best.
///
/// Errors: ARGUMENT (outside that range by more than rounding), NOT_FINITE (infinite).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_t(solver: *mut augfact_solver, t: f64) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_t((!t.is_nan()).then_some(t))) }
}

/// One of `AUGFACT_METHOD_*`. Default: NEWTON.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_method(solver: *mut augfact_solver, method: i32) -> augfact_error {
    unsafe { change(solver, |solver| codes::method(method).map(|method| solver.set_method(method))) }
}

/// The absolute gap at which a run is done. Default: 1e-6. Below about 1e-8 a run may end as STALLED.
///
/// Errors: ARGUMENT (negative), NOT_FINITE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_tolerance(solver: *mut augfact_solver, gap: f64) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_tolerance(gap)) }
}

/// The entropy below which a subset is of no use. Default: -INFINITY.
///
/// Errors: NOT_FINITE (NaN).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_lower(solver: *mut augfact_solver, lower: f64) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_lower(lower)) }
}

/// The node: n values, each AUGFACT_FREE, AUGFACT_OUT or AUGFACT_IN. Null, the default, is the root.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_state(solver: *mut augfact_solver, state: *const i8) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_state(optional_state(state, solver.instance().n())?)) }
}

/// Where relax and solve start: n values, projected onto the node. With null, the default, the solver chooses. Block
/// linx has no point to start from, and ignores it.
///
/// Errors: ARGUMENT and NOT_FINITE, as for the x of `augfact_eval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_start(solver: *mut augfact_solver, x: *const f64) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_start(optional(x, solver.instance().n(), "x")?)) }
}

/// A subset for search and solve to start from: s entries, as for `augfact_entropy`. It is ignored at a node that does not
/// hold it. One that breaks a constraint makes the run fail with ARGUMENT. Null, the default, is none.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_incumbent(
    solver: *mut augfact_solver,
    subset: *const usize,
) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_incumbent(optional(subset, solver.instance().s(), "subset")?)) }
}

/// Whether solve uses heuristics: 0 for no. Default: 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_heuristics(solver: *mut augfact_solver, enabled: i32) -> augfact_error {
    unsafe { set(solver, Solver::set_heuristics, enabled != 0) }
}

/// The seconds that a run may take, checked between factorizations. Default: INFINITY.
///
/// Errors: ARGUMENT (negative), NOT_FINITE (NaN).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_time_limit(solver: *mut augfact_solver, seconds: f64) -> augfact_error {
    unsafe { change(solver, |solver| solver.set_time_limit(seconds)) }
}

/// The iterations that relax may take after tuning, and the parameters that tune may try. Default: UINT64_MAX.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_iteration_limit(
    solver: *mut augfact_solver,
    iterations: u64,
) -> augfact_error {
    unsafe { set(solver, Solver::set_iteration_limit, iterations) }
}

/// The nodes that solve may bound. Default: UINT64_MAX.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_node_limit(solver: *mut augfact_solver, nodes: u64) -> augfact_error {
    unsafe { set(solver, Solver::set_node_limit, nodes) }
}

/// The threads of solve, and of any run's passes over an instance too large to form; at most 256;
/// 0 is one for each core. They end with the run. Default: 1, which starts none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_threads(solver: *mut augfact_solver, threads: usize) -> augfact_error {
    unsafe { set(solver, Solver::set_threads, threads) }
}

/// The seed of the heuristics. With one thread and one seed a run repeats exactly. Default: 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_seed(solver: *mut augfact_solver, seed: u64) -> augfact_error {
    unsafe { set(solver, Solver::set_seed, seed) }
}

/// Calls `callback` with `data` on the thread that started a run, a few times a second. `steps` is nodes in solve, and
/// otherwise iterations. Nonzero stops the run. It must not call this solver, throw or longjmp. A null callback, the
/// default, is none; `data` is optional and stays the caller's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_progress(
    solver: *mut augfact_solver,
    callback: Option<unsafe extern "C" fn(data: *mut c_void, lower: f64, upper: f64, steps: u64) -> i32>,
    data: *mut c_void,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            check_room(0)?;
            // The address only travels back to its owner, on the thread that starts a run.
            let address = data.expose_provenance();
            match callback {
                None => solver.clear_progress(),
                Some(callback) => solver.set_progress(move |at| {
                    callback(std::ptr::with_exposed_provenance_mut(address), at.lower, at.upper, at.steps) != 0
                }),
            }
            Ok(())
        })
    }
}

/// Calls `callback` with `data` and each line of a log for people, under the rules of the progress callback: what was
/// chosen, a row now and then with time, nodes, lower, upper and gap, and a summary. A line has no line end, and lives
/// until the callback returns. A null callback, the default, is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_log(
    solver: *mut augfact_solver,
    callback: Option<unsafe extern "C" fn(data: *mut c_void, line: *const c_char)>,
    data: *mut c_void,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            check_room(0)?;
            let address = data.expose_provenance();
            match callback {
                None => solver.clear_log(),
                Some(callback) => solver.set_log(move |line| {
                    // On the stack, so that a full heap cannot stop it. A line that does not fit is cut short.
                    let mut text = [0_u8; 512];
                    text[..511].iter_mut().zip(line.bytes()).for_each(|(out, byte)| *out = byte);
                    callback(std::ptr::with_exposed_provenance_mut(address), text.as_ptr().cast());
                }),
            }
            Ok(())
        })
    }
}

/// Sets the chosen bound's parameters to `length` values from `augfact_solver_tuning`, of the same bound, n and library
/// version. Whatever they are, the bound stays valid. `values` is optional if `length` is 0.
///
/// Errors: ARGUMENT (the wrong length), NOT_FINITE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_solver_set_tuning(
    solver: *mut augfact_solver,
    values: *const f64,
    length: usize,
) -> augfact_error {
    unsafe {
        change(solver, |solver| {
            solver.check_tuning_length(length)?;
            solver.set_tuning(input_or_empty(values, length, "values")?)
        })
    }
}
