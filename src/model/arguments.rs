//! Checks on the arguments of a model's setters.

use crate::covariance::MAX_CANDIDATES;
use crate::error::{Error, Result, check_length, collected, figure};
use crate::objective::roles::Target;

/// The most terms of a trend.
pub const MAX_TERMS: usize = 1024;

/// Checks a size against its limit, before anything is read.
pub fn check_count(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(Error::TooLarge(format!("{count} {what} are past the limit of {limit}; give fewer")));
    }
    Ok(())
}

/// Refuses more runs than the `n` that a design has on offer, with the remedy that a design always has.
pub fn check_runs(n: usize, s: usize, has_repeats: bool) -> Result<()> {
    if n == 0 || s <= n {
        return Ok(());
    }
    let remedy = if has_repeats { "allow more repeats" } else { "allow repeats" };
    Err(Error::Argument(format!("s = {s} must be from 1 to n = {n}; choose fewer runs, or {remedy}")))
}

/// The number of readings that `count` candidates with these starts give.
pub fn count_readings(count: usize, starts: Option<&[usize]>) -> Result<usize> {
    check_count("candidates", count, MAX_CANDIDATES)?;
    if count == 0 {
        return Err(Error::Argument("there are no candidates; give one at least".into()));
    }
    let Some(starts) = starts else {
        return Ok(count);
    };
    check_length("starts", starts.len(), count + 1)?;
    if starts[0] != 0 {
        return Err(Error::Argument(format!("starts[0] is {}, but must be 0", starts[0])));
    }
    if let Some(empty) = starts.windows(2).position(|pair| pair[1] <= pair[0]) {
        return Err(Error::Argument(format!("candidate {empty} has no reading; give it one, or leave it out")));
    }
    check_count("readings", starts[count], MAX_CANDIDATES)?;
    Ok(starts[count])
}

/// The variables of `count` readings for which the caller named none.
pub fn first_variables(count: usize, n: usize) -> Result<Vec<usize>> {
    if count > n {
        return Err(Error::Argument(format!(
            "there are {count} readings but only {n} variables; name the variable of each reading"
        )));
    }
    collected(0..count)
}

fn check_not_negative(name: &str, values: &[f64]) -> Result<()> {
    match values.iter().enumerate().find(|(_, value)| !(0.0..f64::INFINITY).contains(*value)) {
        None => Ok(()),
        Some((place, &value)) => {
            let message = format!("{name}[{place}] is {}; give a finite number from 0 up", figure(value, 6));
            Err(if value.is_finite() { Error::Argument(message) } else { Error::NotFinite(message) })
        }
    }
}

pub fn check_noise(noise: &[f64], is_design: bool) -> Result<()> {
    check_not_negative("noise", noise)?;
    match noise.iter().position(|&variance| variance < f64::MIN_POSITIVE) {
        Some(place) if is_design => Err(Error::Argument(format!(
            "noise[{place}] is {}, but a design's run needs some; give a variance above 0",
            figure(noise[place], 6)
        ))),
        _ => Ok(()),
    }
}

/// The targets, with weights that add up to 1.
pub fn targets(variables: &[usize], weights: Option<&[f64]>) -> Result<Vec<Target>> {
    if variables.is_empty() {
        return Err(Error::Argument("there are no targets; give one at least".into()));
    }
    let Some(weights) = weights else {
        let weight = (variables.len() as f64).recip();
        return collected(variables.iter().map(|&variable| Target { variable, weight }));
    };
    check_length("weights", weights.len(), variables.len())?;
    check_not_negative("weights", weights)?;
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return Err(Error::Argument("the weights are all 0; give some target a weight above 0".into()));
    }
    // Against the largest, their sum cannot overflow.
    let total: f64 = weights.iter().map(|weight| weight / largest).sum();
    let target = |(&variable, weight): (&usize, &f64)| Target { variable, weight: weight.abs() / largest / total };
    collected(variables.iter().zip(weights).map(target))
}
