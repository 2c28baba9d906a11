//! `augfact_instance`.

use super::codes::augfact_error;
use super::guard::{Out, guard, handle_at, input, state_mut};
use crate::covariance::check_shape;
use crate::error::Result;
use crate::instance::Instance;

/// A covariance, a design or a model, and a subset size s. Immutable: any number of threads may call it at once, without queueing.
pub struct augfact_instance(Instance);

pub(super) unsafe fn instance_at<'a>(instance: *const augfact_instance) -> Result<&'a Instance> {
    unsafe { handle_at(instance, "instance") }.map(|handle| &handle.0)
}

pub(super) fn handle(instance: Instance) -> *mut augfact_instance {
    Box::into_raw(Box::new(augfact_instance(instance)))
}

/// Checks and copies a covariance. Entry (i,j) is `covariance[i + j*leading_dimension]`, for i and j below n, and both
/// triangles must be filled. The caller frees `*out` with `augfact_instance_free`.
///
/// Errors: ARGUMENT (s is not from 1 to n, or leading_dimension < n), TOO_LARGE (before the buffer is read),
/// NOT_FINITE, NOT_SYMMETRIC, NOT_SEMIDEFINITE, RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_new(
    n: usize,
    covariance: *const f64,
    leading_dimension: usize,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        input(covariance, 0, "covariance")?;
        let covariance = input(covariance, check_shape(n, leading_dimension, s)?, "covariance")?;
        Instance::with_leading_dimension(n, covariance, leading_dimension, s).map(|made| out.write(handle(made)))
    })
}

/// Another instance that shares the data. For a model's instance it is what `augfact_instance_from_model` gives at the new s,
/// so with repeats n may change. The caller frees `*out`.
///
/// Errors: ARGUMENT, RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_with_s(
    instance: *const augfact_instance,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let out = Out::new(out, "out")?;
        instance.with_s(s).map(|made| out.write(handle(made)))
    })
}

/// Frees the handle, on which no call may be running. Its solvers stay usable. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_free(instance: *mut augfact_instance) {
    if !instance.is_null() {
        drop(unsafe { Box::from_raw(instance) });
    }
}

/// The number of variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_n(instance: *const augfact_instance) -> usize {
    unsafe { instance_at(instance) }.map_or(0, Instance::n)
}

/// The subset size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_s(instance: *const augfact_instance) -> usize {
    unsafe { instance_at(instance) }.map_or(0, Instance::s)
}

/// The best t: a certified underestimate of the smallest eigenvalue, or 0 for a singular matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_lambda_min(instance: *const augfact_instance) -> f64 {
    unsafe { instance_at(instance) }.map_or(f64::NAN, Instance::lambda_min)
}

/// The log determinant of the submatrix on `subset` (s distinct indices, in any order); -INFINITY where it is singular. For a
/// model's instance it is the criterion's value, and with at most s any of the entries may be SIZE_MAX, which is no variable.
///
/// Errors: ARGUMENT (an index is repeated or too large).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_entropy(
    instance: *const augfact_instance,
    subset: *const usize,
    value: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let value = Out::new(value, "value")?;
        instance.entropy(input(subset, instance.s(), "subset")?).map(|entropy| value.write(entropy))
    })
}

/// Aug-Fact at `x` (n values) and `t`, and its `subgradient` (n values; optional). An x up to 1e-4 outside [0,1] is
/// clamped, and its sum need not be s. A t that rounding put outside [0, lambda_min] is clamped. For a model's instance this
/// call and the next two use the criterion's own untuned bound, and ignore t where that has none.
///
/// Errors: ARGUMENT and NOT_FINITE (x or t), SINGULAR (the value is -INFINITY), PRECISION (rounding could move it by
/// more than 1e-6).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_eval(
    instance: *const augfact_instance,
    x: *const f64,
    t: f64,
    value: *mut f64,
    subgradient: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let value = Out::new(value, "value")?;
        let subgradient = Out::optional(subgradient, "subgradient")?;
        let x = input(x, instance.n(), "x")?;
        let x = subgradient.as_ref().map_or(Ok(x.into()), |out| out.apart(x))?;
        instance.with_eval(&x, t, |found, slopes| {
            value.write(found);
            subgradient.into_iter().for_each(|out| out.write_all(slopes.iter().copied()));
        })
    })
}

/// A cut: entropy(y) <= constant + coefficients . y for every subset y of size s. `x` and `coefficients` hold n values.
///
/// It is always finite, with coefficients below 1e7, and touches Aug-Fact at x and t, so at a subset it equals the
/// entropy. At a singular or nearly singular x it is the cut of a nearby regular point. Where Aug-Fact is beyond double
/// precision it may be that of Fact on the correlation matrix.
///
/// Errors: ARGUMENT and NOT_FINITE, as for `augfact_eval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_cut(
    instance: *const augfact_instance,
    x: *const f64,
    t: f64,
    coefficients: *mut f64,
    constant: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let coefficients = Out::new(coefficients, "coefficients")?;
        let constant = Out::new(constant, "constant")?;
        instance.with_cut(&coefficients.apart(input(x, instance.n(), "x")?)?, t, |found, slopes| {
            constant.write(found);
            coefficients.write_all(slopes.iter().copied());
        })
    })
}

/// Fixes variables with the cut at `x` (n values) and `t`. `state` (n values) holds the node's fixings on entry and gains
/// the new ones; x need not agree with it. No subset of the node with entropy >= lower is lost.
///
/// `*upper` bounds the node. Below `lower` it means "prune", and state is left as it was. It is -INFINITY if too many or
/// too few variables are left, or those fixed in are singular.
///
/// It uses the root's untuned function and knows no side constraints, so `augfact_solver_relax`, which maximises the solver's
/// bound at the node, gives another bound and other fixings.
///
/// Errors: ARGUMENT and NOT_FINITE (x, t, state, or a lower that is NaN).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_fix(
    instance: *const augfact_instance,
    x: *const f64,
    t: f64,
    lower: f64,
    state: *mut i8,
    upper: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let upper = Out::new(upper, "upper")?;
        let x = input(x, instance.n(), "x")?;
        instance.fix(x, t, lower, state_mut(state, instance.n())?).map(|bound| upper.write(bound))
    })
}
