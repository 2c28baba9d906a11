//! The entropy of a subset, and the one test for a singular subset. Both read that subset's entries alone.

use super::information::Information;
use crate::error::Result;
use crate::linalg::rounding::{coherence, singular_level, sum_error};
use crate::linalg::vector::{dot, refill};
use crate::linalg::{Matrix, Wide, cholesky, factor_with_inverse, log_determinant};
use crate::source::Source;

/// Where the smallest eigenvalue of a subset's correlations is above this, doubles give its entropy to about 1e-9.
const WELL_CONDITIONED: f64 = 1e-6;
/// An error bound above this is replaced by a second evaluation, in higher precision.
const LARGEST_ERROR: f64 = 2e-9;

/// Scratch for entropies. Subsets must be ascending, so that each has one value down to the last bit.
#[derive(Default)]
pub struct Entropy {
    factor: Matrix,
    square: Matrix,
    wide: Wide,
    information: Information,
    scales: Vec<f64>,
    part: Vec<usize>,
}

impl Entropy {
    /// `log det C[S,S]`, or −∞ where the subset is singular.
    pub fn of(&mut self, source: &Source, subset: &[usize]) -> Result<f64> {
        if let Some(design) = source.design() {
            return Ok(self.information.log_determinant(design, subset)? + source.offset(0));
        }
        if self.is_well_conditioned(source, subset)? && self.is_above(source, subset, 0.0)? {
            return Ok(log_determinant(&self.factor) + scale(source, subset));
        }
        if self.is_singular(source, subset)? { Ok(f64::NEG_INFINITY) } else { self.precise(source, subset) }
    }

    /// An upper bound on the exact value of the entropy that `of` gave as `value`. It leaves room for what `of` gives with
    /// twins in place of some variables, which rounds differently.
    pub fn round_up(&mut self, source: &Source, subset: &[usize], value: f64) -> Result<f64> {
        if !value.is_finite() {
            return Ok(value);
        }
        if let Some(design) = source.design() {
            let magnitude = value.abs() + 2.0 * source.offset(0).abs() + design.width() as f64;
            return Ok(value + self.information.error(design, subset)? + sum_error(design.width()) * magnitude);
        }
        let logs: f64 = subset.iter().map(|&i| source.log_variance()[i].abs()).sum();
        let magnitude = 2.0 * (logs + source.offset(subset.len()).abs()) + value.abs() + subset.len() as f64;
        source.block(subset, subset, &mut self.square)?;
        let mut error = f64::INFINITY;
        if let Some(below) = factor_with_inverse(&self.square, &mut self.factor)? {
            // A change E of the correlations moves the entropy by trace(R⁻¹·E).
            let inverse = (0..subset.len()).map(|j| &self.factor.column(j)[below..]).map(|half| dot(half, half));
            error = f64::EPSILON * (4.0 + coherence(&self.square, &mut self.scales)) * inverse.sum::<f64>();
        }
        let highest = if error <= LARGEST_ERROR {
            value + error
        } else {
            let room = if self.is_well_conditioned(source, subset)? { LARGEST_ERROR } else { 0.0 };
            value.max(self.precise(source, subset)?) + room
        };
        Ok(highest + sum_error(subset.len()) * magnitude)
    }

    /// Doubles decide, except near the level, where the order of the variables could tip them.
    pub fn is_singular(&mut self, source: &Source, subset: &[usize]) -> Result<bool> {
        if let Some(design) = source.design() {
            return Ok(self.information.log_determinant(design, subset)? == f64::NEG_INFINITY);
        }
        let level = singular_level(subset.len());
        if source.spectrum().definite || self.is_above(source, subset, 4.0 * level)? {
            return Ok(false);
        }
        if !self.is_above(source, subset, -2.0 * level)? {
            return Ok(true);
        }
        source.exact_block(subset, &mut self.wide)?;
        Ok(self.wide.log_determinant(level).is_none())
    }

    /// Whether these variables are singular, as every subset of size `s` that holds them then is.
    pub fn makes_singular(&mut self, source: &Source, s: usize, part: impl Iterator<Item = usize>) -> Result<bool> {
        if source.spectrum().definite {
            return Ok(false);
        }
        let mut variables = std::mem::take(&mut self.part);
        refill(&mut variables, part);
        // A design's rows gain rank as more join them.
        let partial = source.design().is_some() && variables.len() < s;
        let singular = if partial { Ok(false) } else { self.is_singular(source, &variables) };
        self.part = variables;
        singular
    }

    fn is_well_conditioned(&mut self, source: &Source, subset: &[usize]) -> Result<bool> {
        Ok(source.spectrum().shift > 2.0 * WELL_CONDITIONED || self.is_above(source, subset, WELL_CONDITIONED)?)
    }

    fn precise(&mut self, source: &Source, subset: &[usize]) -> Result<f64> {
        source.exact_block(subset, &mut self.wide)?;
        Ok(self.wide.log_determinant(0.0).map_or(f64::NEG_INFINITY, |log| log + scale(source, subset)))
    }

    fn is_above(&mut self, source: &Source, subset: &[usize], level: f64) -> Result<bool> {
        source.block(subset, subset, &mut self.factor)?;
        self.factor.add_to_diagonal(-level);
        Ok(cholesky(&mut self.factor))
    }
}

/// What the variances add to the log determinant of the correlations.
fn scale(source: &Source, subset: &[usize]) -> f64 {
    subset.iter().map(|&i| source.log_variance()[i]).sum::<f64>() + source.offset(subset.len())
}
