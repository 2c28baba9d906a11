//! The entropy of a subset, and the one test for a singular subset. Both read that subset's entries alone.

use super::{Node, Pivoting};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::rounding::{coherence, singular_level, sum_error};
use crate::linalg::vector::dot;
use crate::linalg::{Matrix, Wide, cholesky, factor_with_inverse, log_determinant};
use crate::region::{Fixing, count_fixed};
use crate::search::Evaluator;
use std::sync::Arc;

/// Where the smallest eigenvalue of a subset's correlations is above this, doubles give its entropy to about 1e-9.
const WELL_CONDITIONED: f64 = 1e-6;
/// An error bound above this is replaced by a second evaluation, in higher precision.
const LARGEST_ERROR: f64 = 2e-9;

/// Scratch for entropies.
pub struct Values {
    covariance: Arc<Covariance>,
    /// What gives subsets of other sizes their entropies, where `covariance` suits only `s`.
    origin: Option<Arc<Covariance>>,
    s: usize,
    factor: Matrix,
    square: Matrix,
    wide: Wide,
    scales: Vec<f64>,
}

impl Evaluator for Values {
    /// `log det C[S,S]`.
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        if let Some(origin) = self.origin.as_ref().filter(|_| subset.len() != self.s) {
            return Self::new(origin, subset.len()).value(subset);
        }
        if self.is_well_conditioned(subset)? && self.is_above(subset, 0.0)? {
            return Ok(log_determinant(&self.factor) + self.scale(subset));
        }
        if self.is_singular(subset)? { Ok(f64::NEG_INFINITY) } else { self.precise(subset) }
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        if !value.is_finite() {
            return Ok(value);
        }
        let logs: f64 = subset.iter().map(|&i| self.covariance.log_variance()[i].abs()).sum();
        let magnitude = 2.0 * (logs + self.covariance.offset(subset.len()).abs()) + value.abs() + subset.len() as f64;
        self.covariance.block(subset, subset, &mut self.square)?;
        let mut error = f64::INFINITY;
        if let Some(below) = factor_with_inverse(&self.square, &mut self.factor)? {
            // A change E of the correlations moves the entropy by trace(R⁻¹·E).
            let inverse = (0..subset.len()).map(|j| &self.factor.column(j)[below..]).map(|half| dot(half, half));
            error = f64::EPSILON * (4.0 + coherence(&self.square, &mut self.scales)) * inverse.sum::<f64>();
        }
        let highest = if error <= LARGEST_ERROR {
            value + error
        } else {
            let room = if self.is_well_conditioned(subset)? { LARGEST_ERROR } else { 0.0 };
            value.max(self.precise(subset)?) + room
        };
        Ok(highest + sum_error(subset.len()) * magnitude)
    }

    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool> {
        self.is_singular(variables)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        let m = count_fixed(state, Fixing::Free);
        if self.covariance.spectrum().definite || !Pivoting::can_prove(&self.covariance, m, self.s) {
            return Ok(false);
        }
        Pivoting::default().proves_singular(&mut Node::new(&self.covariance), state, self.s)
    }
}

impl Values {
    pub fn new(covariance: &Arc<Covariance>, s: usize) -> Self {
        Self {
            covariance: Arc::clone(covariance),
            origin: None,
            s,
            factor: Matrix::default(),
            square: Matrix::default(),
            wide: Wide::default(),
            scales: Vec::new(),
        }
    }

    pub fn with_origin(self, origin: &Arc<Covariance>) -> Self {
        Self { origin: (!Arc::ptr_eq(origin, &self.covariance)).then(|| Arc::clone(origin)), ..self }
    }

    /// Doubles decide, except near the level, where the order of the variables could tip them.
    pub fn is_singular(&mut self, subset: &[usize]) -> Result<bool> {
        let level = singular_level(subset.len());
        if self.covariance.spectrum().definite || self.is_above(subset, 4.0 * level)? {
            return Ok(false);
        }
        if !self.is_above(subset, -2.0 * level)? {
            return Ok(true);
        }
        self.covariance.exact_block(subset, &mut self.wide)?;
        Ok(self.wide.log_determinant(level).is_none())
    }

    fn is_well_conditioned(&mut self, subset: &[usize]) -> Result<bool> {
        Ok(self.covariance.spectrum().shift > 2.0 * WELL_CONDITIONED || self.is_above(subset, WELL_CONDITIONED)?)
    }

    fn precise(&mut self, subset: &[usize]) -> Result<f64> {
        self.covariance.exact_block(subset, &mut self.wide)?;
        Ok(self.wide.log_determinant(0.0).map_or(f64::NEG_INFINITY, |log| log + self.scale(subset)))
    }

    fn is_above(&mut self, subset: &[usize], level: f64) -> Result<bool> {
        self.covariance.block(subset, subset, &mut self.factor)?;
        self.factor.add_to_diagonal(-level);
        Ok(cholesky(&mut self.factor))
    }

    /// What the variances add to the log determinant of the correlations.
    fn scale(&self, subset: &[usize]) -> f64 {
        subset.iter().map(|&i| self.covariance.log_variance()[i]).sum::<f64>() + self.covariance.offset(subset.len())
    }
}
