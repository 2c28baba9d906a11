//! The value of a subset: minus the logarithm of the trace of its covariance's inverse.

use super::readings::{Readings, Rounding};
use crate::covariance::{MAX_N, Reading};
use crate::error::Result;
use crate::linalg::rounding::{singular_level, sum_error};
use crate::linalg::{Matrix, Wide, cholesky, factor_with_inverse};
use crate::model::check_count;
use crate::objective::variance::loss::variables_of;
use crate::objective::variance::matrices::{copied, row_squares};
use crate::region::{Fixing, having};
use crate::search::Evaluator;
use std::sync::Arc;

/// A trace that doubles leave less exact than this is found again with twice their digits.
const PRECISE: f64 = 1e-9;

pub struct Traces {
    readings: Arc<Readings>,
    block: Matrix,
    factor: Matrix,
    wide: Wide,
}

/// A value, and how far rounding may have moved it.
struct Measured {
    value: f64,
    error: f64,
}

impl Traces {
    pub fn new(readings: &Arc<Readings>) -> Self {
        let (block, factor, wide) = Default::default();
        Self { readings: Arc::clone(readings), block, factor, wide }
    }

    /// Whether this share of their rounding could make the readings' covariance singular. Leaves that in `block`.
    fn are_singular(&mut self, chosen: &[Reading], share: f64) -> Result<bool> {
        self.readings.covariance(chosen, Rounding::Nearest, &mut self.block)?;
        self.factor.copy_from(&self.block)?;
        for (row, reading) in chosen.iter().enumerate() {
            let own = singular_level(chosen.len()) * self.block[(row, row)];
            self.factor[(row, row)] -= share * (own + 2.0 * self.readings.inherited_error(reading.variable));
        }
        Ok(!cholesky(&mut self.factor))
    }

    /// `None` for a singular subset.
    fn measure(&mut self, subset: &[usize]) -> Result<Option<Measured>> {
        let chosen = self.readings.sensors.readings_of_all(subset);
        check_count("readings", chosen.len(), MAX_N)?;
        if chosen.is_empty() || self.are_singular(&chosen, 1.0)? {
            return Ok(None);
        }
        let Some(below) = factor_with_inverse(&self.block, &mut self.factor)? else { return Ok(None) };
        let mut diagonal = row_squares(&copied(self.factor.view().subrows(below, chosen.len()))?);
        // A change E of the covariance moves each entry of the inverse's diagonal by at most ‖E‖·tr(C⁻¹) of itself.
        let error_of = |row: usize| sum_error(chosen.len()) * diagonal[row] * self.block[(row, row)].max(1.0);
        let mut error = (0..chosen.len()).map(error_of).sum::<f64>() * 2.0;
        if error > PRECISE
            && self.readings.posterior.is_prior()
            && let Some(exact) = self.exact_diagonal(&chosen)?
        {
            diagonal = exact;
            error = 0.5 * PRECISE;
        }

        let terms = chosen.iter().zip(diagonal).map(|(own, entry)| self.readings.log_weight(own.variable) + entry.ln());
        let logs: Vec<f64> = terms.collect();
        let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let log_trace = largest + logs.iter().map(|log| (log - largest).exp()).sum::<f64>().ln();
        let offset = self.readings.scale.offset;
        let rounding = 16.0 * f64::EPSILON * (1.0 + offset.abs() + log_trace.abs());
        Ok(log_trace.is_finite().then_some(Measured { value: offset - log_trace, error: error + rounding }))
    }

    /// The diagonal of the inverse of the correlations, from the caller's own numbers.
    fn exact_diagonal(&mut self, chosen: &[Reading]) -> Result<Option<Vec<f64>>> {
        self.readings.sensors.base.exact_block(&variables_of(chosen), &mut self.wide)?;
        let variances = self.wide.diagonal();
        if self.wide.inverse_factor(0.0, &mut self.factor)?.is_err() {
            return Ok(None);
        }
        Ok(Some(row_squares(&self.factor).iter().zip(variances).map(|(entry, variance)| entry * variance).collect()))
    }
}

impl Evaluator for Traces {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        Ok(self.measure(subset)?.map_or(f64::NEG_INFINITY, |measured| measured.value))
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        Ok(self.measure(subset)?.map_or(value, |measured| value + measured.error))
    }

    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool> {
        let chosen = self.readings.sensors.readings_of_all(variables);
        Ok(!self.readings.sensors.are_independent() && self.are_singular(&chosen, 0.5)?)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        self.makes_singular(&having(state, Fixing::In).collect::<Vec<usize>>())
    }
}
