//! `augfact_model`.

use super::codes::{self, augfact_error};
use super::guard::{Out, guard, handle_at, handle_at_mut, input_or_empty, optional};
use super::instance::{augfact_instance, handle, instance_at};
use crate::covariance::MAX_CANDIDATES;
use crate::error::Result;
use crate::instance::Instance;
use crate::model::{Model, check_count, count_readings};

/// Roles for the variables of a base instance, and a criterion. One thread at a time may change it.
///
/// A reading is a variable plus noise of its own, with the variance given. For a design it is a row times the unknown
/// parameters, and its noise is 1 by default. A nugget is part of the variable; noise is not.
pub struct augfact_model(Model);

/// Guards a call that changes the model.
unsafe fn change(model: *mut augfact_model, call: impl FnOnce(&mut Model) -> Result<()>) -> augfact_error {
    guard(|| call(&mut unsafe { handle_at_mut(model, "model") }?.0))
}

/// A model with nothing set, which gives the base again. The base's s is ignored: make it with 1, or with n for a design.
/// The caller frees `*out` with `augfact_model_free`, before or after the base.
///
/// Errors: ARGUMENT (the base was itself made from a model).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_new(
    base: *const augfact_instance,
    out: *mut *mut augfact_model,
) -> augfact_error {
    guard(|| unsafe {
        let base = instance_at(base)?;
        let out = Out::new(out, "out")?;
        Model::new(base).map(|model| out.write(Box::into_raw(Box::new(augfact_model(model)))))
    })
}

/// Frees the handle. The instances made from it stay usable. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_free(model: *mut augfact_model) {
    if !model.is_null() {
        drop(unsafe { Box::from_raw(model) });
    }
}

/// One of `AUGFACT_CRITERION_*`. Default: ENTROPY.
///
/// Errors: ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_criterion(model: *mut augfact_model, criterion: i32) -> augfact_error {
    unsafe { change(model, |model| codes::criterion(criterion).map(|criterion| model.set_criterion(criterion))) }
}

/// Candidate i of `count` gives the readings starts[i] to starts[i + 1] - 1 of `variables` and `noise`. `starts` holds
/// count + 1 values that rise from 0, and the other two starts[count]. Each is optional: null `starts` is one reading each,
/// null `variables` is 0, 1, 2, ..., and null `noise` is none for a covariance, as all zeros are, and 1 for a design. Two
/// candidates may read one variable. It resets the repeats. Default: every variable that is not observed, ascending.
///
/// Errors: ARGUMENT (no candidate, an empty one, an index out of range, a negative noise, or for a design a noise of 0),
/// NOT_FINITE, TOO_LARGE (more candidates or readings than AUGFACT_MAX_CANDIDATES, before they are read).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_candidates(
    model: *mut augfact_model,
    count: usize,
    starts: *const usize,
    variables: *const usize,
    noise: *const f64,
) -> augfact_error {
    unsafe {
        change(model, |model| {
            count_readings(count, None)?;
            let starts = optional(starts, count + 1, "starts")?;
            let total = count_readings(count, starts)?;
            model.set_candidates(
                count,
                starts,
                optional(variables, total, "variables")?,
                optional(noise, total, "noise")?,
            )
        })
    }
}

/// The number of candidates, as the model now stands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_candidates(model: *const augfact_model) -> usize {
    unsafe { handle_at(model, "model") }.map_or(0, |model| model.0.candidates())
}

/// Readings that exist already: stations, or earlier runs. They do not count towards s. `variables` and `noise` hold `count`
/// values. `noise` is optional, and so is `variables` if `count` is 0. Null `noise` is 1 for a design. For a covariance it is
/// none, which augfact_instance_warning points out if the candidates were given noise. Default: nothing is observed.
///
/// Errors: ARGUMENT (an index out of range, a negative noise, or for a design a noise of 0), NOT_FINITE, TOO_LARGE (more than
/// AUGFACT_MAX_N, or for a design AUGFACT_MAX_CANDIDATES, before they are read).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_observed(
    model: *mut augfact_model,
    count: usize,
    variables: *const usize,
    noise: *const f64,
) -> augfact_error {
    unsafe {
        change(model, |model| {
            model.check_observed_count(count)?;
            model.set_observed(input_or_empty(variables, count, "variables")?, optional(noise, count, "noise")?)
        })
    }
}

/// What is to be predicted. `variables` and `weights` hold `count` values. `weights` is optional, and is scaled to add up to
/// 1. Default: each variable that a candidate reads, once, ascending.
///
/// Errors: ARGUMENT (no target, an index out of range, a negative weight, weights that are all 0), NOT_FINITE, TOO_LARGE
/// (more than AUGFACT_MAX_CANDIDATES, before they are read).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_targets(
    model: *mut augfact_model,
    count: usize,
    variables: *const usize,
    weights: *const f64,
) -> augfact_error {
    unsafe {
        change(model, |model| {
            check_count("targets", count, MAX_CANDIDATES)?;
            model.set_targets(input_or_empty(variables, count, "variables")?, optional(weights, count, "weights")?)
        })
    }
}

/// An unknown mean with a flat prior. `values` holds `terms` numbers for each variable of the base, lying together. One term
/// of ones is ordinary kriging. 0 terms, the default, are a known mean, and `values` is then optional. Except with VARIANCE,
/// the observed readings must determine the trend.
///
/// Errors: ARGUMENT (the base is a design), NOT_FINITE, RANK (a term is a combination of earlier ones), TOO_LARGE (more terms
/// than AUGFACT_MAX_TERMS, before they are read).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_trend(
    model: *mut augfact_model,
    terms: usize,
    values: *const f64,
) -> augfact_error {
    unsafe {
        change(model, |model| model.set_trend(terms, input_or_empty(values, model.trend_length(terms)?, "values")?))
    }
}

/// Candidate i may be taken up to most[i] times, and becomes min(most[i], s) variables, side by side. This is for designs,
/// and for noisy readings. `most` holds a value for each candidate, so set the candidates and the observed first. Null, the
/// default, is once each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_repeats(model: *mut augfact_model, most: *const usize) -> augfact_error {
    unsafe { change(model, |model| model.set_repeats(optional(most, model.candidates(), "most")?)) }
}

/// Nonzero lets subsets have at most s candidates, so that a budget can decide how many. A point x then has a sum of at most
/// s, and cuts hold for every size up to s. A subset is still passed as s entries, padded with SIZE_MAX. Default: 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_model_set_at_most(model: *mut augfact_model, enabled: i32) -> augfact_error {
    unsafe {
        change(model, |model| {
            model.set_at_most(enabled != 0);
            Ok(())
        })
    }
}

/// The instance whose variables are the model's candidates. Every call works on it, with the criterion's value in place of
/// the entropy. The caller frees `*out`.
///
/// Errors: ARGUMENT (s; MUTUAL for a design, with repeats, or with a variable that two candidates read; and for a covariance:
/// ENTROPY with noise on only some readings, INVERSE_TRACE with noise, repeats without noise, or at most s with INVERSE_TRACE or
/// with ENTROPY and no noise), RANK (every subset is singular, or the trend or the parameters cannot be determined), SINGULAR
/// (MUTUAL needs an inverse), PRECISION, TOO_LARGE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_model(
    model: *const augfact_model,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let model = handle_at(model, "model")?;
        let out = Out::new(out, "out")?;
        Instance::from_model(&model.0, s).map(|made| out.write(handle(made)))
    })
}
