//! The variances of the readings, and what is added to each for its rounding.

use super::Readings;
use crate::covariance::{Posterior, Reading};
use crate::error::{Error, Result, filled};
use std::sync::Arc;

/// A reading without noise is a constant if its variance is below this many times what cancellation leaves.
const LOST_IF_FORMED: f64 = 4.0;
/// The same without a matrix. There every bound allows for the least precise reading, so that must keep a few digits.
const LOST_IF_STREAMED: f64 = 1e4;
/// A variance below this many times its indefiniteness is raised by that.
const NEAR_NOISE: f64 = 1e3;

/// A lost variance that is raised gets this share of a blank's, so that it is neither chosen nor the least precise.
const RAISED_SHARE: f64 = 1e-3;

/// What becomes of a reading whose variance is lost in rounding.
#[derive(Clone, Copy, PartialEq)]
pub enum Lost {
    /// Subsets that hold it are singular.
    IsConstant,
    /// Its variance is raised, since the base may still give such subsets a value, which bounds must cover.
    IsRaised,
}

/// How the readings' variances are to be taken.
#[derive(Clone, Copy)]
pub struct Treatment {
    pub blank_variance: f64,
    pub lost: Lost,
}

/// What is known of the readings before their correlations are.
pub struct Diagonal {
    pub variances: Vec<f64>,
    /// The least variance that a reading shares with no other.
    pub least_own: f64,
    /// The largest share of a variance that may differ from block to block.
    pub cancellation: f64,
}

impl Readings {
    pub(super) fn new(
        posterior: &Arc<Posterior>,
        list: &[Option<Reading>],
        treatment: Treatment,
        is_formed: bool,
    ) -> Result<(Self, Diagonal)> {
        let count = list.len();
        let blank_variance = treatment.blank_variance;
        let lost_below = if is_formed { LOST_IF_FORMED } else { LOST_IF_STREAMED };
        let mut readers = filled(posterior.n(), 0_u8)?;
        for reading in list.iter().flatten() {
            readers[reading.variable] = readers[reading.variable].saturating_add(1);
        }
        let mut readings = Self {
            posterior: Arc::clone(posterior),
            variables: filled(count, 0)?,
            weights: filled(count, 0.0)?,
            added: filled(count, 1.0)?,
            rounding: filled(count, 0.0)?,
            kept: Vec::new(),
        };
        let least_own = if list.contains(&None) { blank_variance } else { f64::INFINITY };
        let mut diagonal = Diagonal { variances: filled(count, blank_variance)?, least_own, cancellation: 0.0 };

        for (i, reading) in list.iter().enumerate() {
            let Some(Reading { variable, noise }) = *reading else { continue };
            readings.variables[i] = variable;
            let variance = posterior.variance(variable);
            let (cancellation, mut allowance) = match posterior.is_prior() {
                true => (0.0, 0.0),
                false => (posterior.cancellation(variable), allowance(posterior, variable, noise)),
            };
            let is_lost = noise == 0.0 && variance <= lost_below * cancellation;
            if is_lost && treatment.lost == Lost::IsRaised && cancellation > 0.0 {
                let prior = posterior.scale(variable).powi(2);
                allowance += (RAISED_SHARE * blank_variance.min(prior)).max(lost_below * cancellation);
            } else if is_lost {
                diagonal.variances[i] = 0.0;
                diagonal.least_own = 0.0;
                readings.added[i] = 0.0;
                continue;
            }
            let total = variance + allowance + noise;
            let unit = if noise > 0.0 { noise } else { 1.0 };
            if !(total / unit).is_finite() {
                return Err(Error::Precision(format!(
                    "the variance of variable {variable} overflows in units of its noise; give a larger noise, or none"
                )));
            }
            readings.weights[i] = posterior.scale(variable) / total.sqrt();
            readings.added[i] = (allowance + noise) / total;
            readings.rounding[i] = if noise > 0.0 { 0.0 } else { allowance / total };

            let own = if readers[variable] == 1 { posterior.own_variance(variable) } else { 0.0 };
            diagonal.variances[i] = total / unit;
            diagonal.least_own = diagonal.least_own.min((own + noise) / unit);
            diagonal.cancellation = diagonal.cancellation.max(cancellation / total);
        }
        Ok((readings, diagonal))
    }
}

/// What is added to a reading's variance, so that the errors in all entries together lower no entropy.
fn allowance(posterior: &Posterior, variable: usize, noise: f64) -> f64 {
    let indefiniteness = posterior.indefiniteness(variable);
    let is_near_noise = posterior.variance(variable) + noise < NEAR_NOISE * indefiniteness;
    2.0 * posterior.error(variable) + if is_near_noise { indefiniteness } else { 0.0 }
}
