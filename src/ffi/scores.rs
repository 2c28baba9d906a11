//! `augfact_instance`: what any subset is worth.

use super::codes::augfact_error;
use super::guard::{Out, guard, input_or_empty};
use super::instance::{augfact_instance, instance_at};
use crate::error::Result;
use crate::instance::Instance;
use libc::c_char;

/// A subset of any size, whose length is checked before it is read.
unsafe fn subset_of<'a>(instance: &Instance, count: usize, subset: *const usize) -> Result<&'a [usize]> {
    instance.check_list_length("the subset", count)?;
    unsafe { input_or_empty(subset, count, "subset") }
}

/// The criterion's value of any `count` distinct variables, as for a network that someone else chose. It is -INFINITY where
/// they are singular, or leave the trend or the parameters undetermined. `subset` is optional if `count` is 0.
///
/// Errors: ARGUMENT (an index is repeated or too large).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_value(
    instance: *const augfact_instance,
    count: usize,
    subset: *const usize,
    value: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let value = Out::new(value, "value")?;
        instance.value(subset_of(instance, count, subset)?).map(|found| value.write(found))
    })
}

/// The variance that such a subset and the observed readings leave at each target, whatever the criterion. `variances` holds
/// `augfact_instance_targets` values. They are INFINITY where the trend or the parameters are undetermined.
///
/// Errors: ARGUMENT, as for `augfact_value`; TOO_LARGE (a covariance with more than AUGFACT_MAX_N readings).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_variances(
    instance: *const augfact_instance,
    count: usize,
    subset: *const usize,
    variances: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let variances = Out::new(variances, "variances")?;
        instance.variances(subset_of(instance, count, subset)?).map(|found| variances.write_all(found))
    })
}

/// The number of targets. Without a model they are the variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_targets(instance: *const augfact_instance) -> usize {
    unsafe { instance_at(instance) }.map_or(0, Instance::targets)
}

/// For such a subset of a design, the four `values`: D, A and I as AlgDesign scales them, and the G-efficiency.
///
/// Errors: ARGUMENT (as for `augfact_value`, or the instance is no design).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_design_values(
    instance: *const augfact_instance,
    count: usize,
    subset: *const usize,
    values: *mut f64,
) -> augfact_error {
    guard(|| unsafe {
        let instance = instance_at(instance)?;
        let values = Out::new(values, "values")?;
        let found = instance.design_values(subset_of(instance, count, subset)?)?;
        values.write_all([found.d, found.a, found.i, found.g_efficiency]);
        Ok(())
    })
}

/// exp((lower - upper) / k), from 0 to 1, as `augfact_solver_efficiency` gives it: for bounds that were joined from many runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_efficiency(instance: *const augfact_instance, lower: f64, upper: f64) -> f64 {
    unsafe { instance_at(instance) }.map_or(f64::NAN, |instance| instance.efficiency(lower, upper))
}

/// What a user should hear once, or "": that the sites are in effect independent, that groups of unequal size have no
/// noise, or that noise is given for the candidates and not for the observed. The text lives as long as the instance. Null if
/// `instance` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_warning(instance: *const augfact_instance) -> *const c_char {
    unsafe { instance_at(instance) }.map_or(std::ptr::null(), |instance| instance.c_warning().as_ptr())
}
