//! The mutual information by its definition, in double-double precision. It needs neither an inverse nor a posterior, and so no
//! allowance for their rounding.
//!
//! With the observed readings `O` it is `H(O ∪ S) + H(O ∪ S̄) − H(O ∪ S ∪ S̄) − H(O)`, for the log determinant `H` of the correlations.

use crate::covariance::{Covariance, Reading};
use crate::error::Result;
use crate::linalg::Wide;
use crate::linalg::rounding::{singular_level, sum_error};
use crate::objective::roles::Roles;
use std::sync::Arc;

pub struct Definition {
    base: Arc<Covariance>,
    /// The blanks come after their readings.
    roles: Arc<Roles>,
    /// The two terms that no subset changes.
    constant: f64,
}

/// A value, and how far the exact one can lie from it.
pub struct Precise {
    pub value: f64,
    pub error: f64,
}

/// The log determinant of these readings' correlations less `shift·I`, if that is positive definite.
fn entropy(base: &Covariance, readings: &[Reading], shift: f64) -> Result<Option<f64>> {
    if readings.is_empty() {
        return Ok(Some(0.0));
    }
    let variables: Vec<usize> = readings.iter().map(|reading| reading.variable).collect();
    let mut wide = Wide::default();
    base.exact_block(&variables, &mut wide)?;
    for (i, reading) in readings.iter().enumerate() {
        wide.raise_diagonal(i, reading.noise / base.scale(reading.variable).powi(2));
    }
    Ok(wide.log_determinant(shift).filter(|log| log.is_finite()))
}

impl Definition {
    /// Gives `None` if there is a trend, or the readings are singular together with the observed ones.
    pub fn new(base: &Arc<Covariance>, roles: &Arc<Roles>) -> Result<Option<Self>> {
        let all = [&roles.observed[..], &roles.readings].concat();
        if roles.trend.terms > 0 || entropy(base, &all, singular_level(all.len()))?.is_none() {
            return Ok(None);
        }
        let (Some(whole), Some(observed)) = (entropy(base, &all, 0.0)?, entropy(base, &roles.observed, 0.0)?) else {
            return Ok(None);
        };
        Ok(Some(Self { base: Arc::clone(base), roles: Arc::clone(roles), constant: whole + observed }))
    }

    /// Of the readings at these ascending places.
    pub fn value(&self, places: &[usize]) -> Result<Option<Precise>> {
        let Roles { observed, readings, .. } = &*self.roles;
        let mut value = -self.constant;
        for is_chosen in [true, false] {
            let own = (0..readings.len()).filter(|place| places.binary_search(place).is_ok() == is_chosen);
            let part: Vec<Reading> = observed.iter().copied().chain(own.map(|place| readings[place])).collect();
            let Some(log) = entropy(&self.base, &part, 0.0)? else { return Ok(None) };
            value += log;
        }
        // Each term is negative, and the first two together are no lower than the others. A noise's share of its variance is
        // rounded by no more than the logarithm of that variance is.
        let count = observed.len() + readings.len();
        let widest = self.base.log_variance().iter().fold(8.0, |most: f64, log| most.max(log.abs()));
        Ok(Some(Precise { value, error: 4.0 * sum_error(count) * (self.constant.abs() + widest * count as f64) }))
    }
}
