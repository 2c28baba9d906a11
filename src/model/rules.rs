//! The rules on how a model's parts go together. They are checked when its instance is made, so the setters may come in
//! any order.

use super::Plan;
use crate::covariance::Reading;
use crate::error::{Error, Result, filled};
use crate::objective::Base;
use crate::objective::roles::{Copies, Criterion, Roles};

fn refuse(message: impl Into<String>) -> Result<()> {
    Err(Error::Argument(message.into()))
}

pub fn check(base: &Base, plan: &Plan) -> Result<()> {
    let roles = &plan.roles;
    if let Base::Design(_) = base {
        return match roles.criterion {
            Criterion::Mutual => refuse("the mutual information is not for a design; choose D, A or I"),
            _ => Ok(()),
        };
    }
    match roles.criterion {
        Criterion::Entropy => check_entropy(plan)?,
        Criterion::InverseTrace => check_inverse_trace(plan)?,
        Criterion::Mutual => check_mutual(base.n(), plan)?,
        Criterion::Variance => {}
    }
    check_repeats(plan)?;
    check_observed_trend(roles)
}

/// The first candidate with a reading of this kind.
fn first_with(roles: &Roles, kind: impl Fn(&Reading) -> bool) -> Option<usize> {
    (0..roles.candidates()).find(|&candidate| roles.readings_of(candidate).iter().any(&kind))
}

fn is_noisy(reading: &Reading) -> bool {
    reading.noise > 0.0
}

fn check_entropy(plan: &Plan) -> Result<()> {
    let noisy = first_with(&plan.roles, is_noisy);
    let exact = first_with(&plan.roles, |reading| !is_noisy(reading));
    match (noisy, exact) {
        (Some(noisy), Some(exact)) => refuse(format!(
            "candidate {noisy} has a reading with noise and candidate {exact} one without, so their entropies do not \
             compare; give noise to all readings, or to none"
        )),
        (None, _) if plan.at_most => refuse(
            "without noise the entropies of subsets of different sizes do not compare; give the candidates noise, choose \
             the variance as the criterion, or ask for exactly s",
        ),
        _ => Ok(()),
    }
}

fn check_inverse_trace(plan: &Plan) -> Result<()> {
    if let Some(noisy) = first_with(&plan.roles, is_noisy) {
        return refuse(format!(
            "candidate {noisy} has noise, and the trace of the inverse would prefer the noisiest readings; leave the noise \
             out, or choose the variance as the criterion"
        ));
    }
    if plan.at_most {
        return refuse(
            "the trace of the inverse does not compare subsets of different sizes; ask for exactly s, or choose the \
             variance as the criterion",
        );
    }
    Ok(())
}

fn check_mutual(n: usize, plan: &Plan) -> Result<()> {
    if plan.repeats.is_some() {
        return refuse("the mutual information takes each candidate once; leave the repeats out");
    }
    let mut readers = filled(n, None)?;
    for candidate in 0..plan.roles.candidates() {
        for &Reading { variable, .. } in plan.roles.readings_of(candidate) {
            if let Some(earlier) = readers[variable].replace(candidate).filter(|&earlier| earlier != candidate) {
                return refuse(format!(
                    "candidates {earlier} and {candidate} both read variable {variable}, which the mutual information does \
                     not allow; leave it to one of them"
                ));
            }
        }
    }
    Ok(())
}

fn check_repeats(plan: &Plan) -> Result<()> {
    let repeated = plan.repeats.iter().flatten().enumerate().filter(|(_, most)| **most > 1);
    match repeated
        .map(|(candidate, _)| candidate)
        .find(|&candidate| !plan.roles.readings_of(candidate).iter().any(is_noisy))
    {
        Some(exact) => refuse(format!(
            "candidate {exact} has repeats but no noise, so a second copy would tell nothing; give it noise, or take it once"
        )),
        None => Ok(()),
    }
}

/// The terms of the trend that these readings leave open.
fn open_terms<'a>(roles: &Roles, readings: impl Iterator<Item = &'a Reading>) -> Result<usize> {
    let basis = roles.trend.basis(readings.map(|reading| reading.variable))?;
    Ok(roles.trend.terms - basis.determined)
}

fn check_observed_trend(roles: &Roles) -> Result<()> {
    let open = open_terms(roles, roles.observed.iter())?;
    if open == 0 || roles.criterion == Criterion::Variance {
        return Ok(());
    }
    Err(Error::Dependent(format!(
        "the {} observed readings leave {open} of the trend's {} terms undetermined; observe more, use fewer terms, or \
         choose the variance as the criterion",
        roles.observed.len(),
        roles.trend.terms
    )))
}

/// Fails where no subset of size `s` can determine the trend.
pub fn check_size(roles: &Roles, copies: &Copies, s: usize) -> Result<()> {
    let open = open_terms(roles, roles.observed.iter())?;
    if open == 0 {
        return Ok(());
    }
    let terms = roles.trend.terms;
    let on_offer = (0..roles.candidates()).filter(|&candidate| !copies.of(candidate).is_empty());
    let readings = on_offer.clone().flat_map(|candidate| roles.readings_of(candidate));
    let never = open_terms(roles, roles.observed.iter().chain(readings))?;
    if never > 0 {
        return Err(Error::Dependent(format!(
            "all the candidates and observed readings together leave {never} of the trend's {terms} terms undetermined; use \
             fewer terms"
        )));
    }
    // A second copy of a candidate determines no more than the first.
    let mut sizes = filled(roles.candidates(), 0)?;
    on_offer.for_each(|candidate| sizes[candidate] = roles.readings_of(candidate).len());
    sizes.sort_unstable();
    let most: usize = sizes.iter().rev().take(s).sum();
    if most < open {
        return Err(Error::Dependent(format!(
            "s = {s} candidates give {most} readings at most, and {open} of the trend's {terms} terms are undetermined; \
             choose more, or use fewer terms"
        )));
    }
    Ok(())
}
