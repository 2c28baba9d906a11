//! The covariance of a list of readings of a posterior, each noisy one in units of its noise.
//!
//! With the noise `D` that is `I + D^−½·P·D^−½`, whose entropy never falls when a reading is added. A *blank* is a variable
//! that is independent of all others. Each variance is raised by its rounding error, so that bounds hold for the exact
//! posterior too.

mod diagonal;
mod make;

use super::posterior::{Posterior, Weights};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use std::sync::Arc;

pub struct Readings {
    posterior: Arc<Posterior>,
    /// The variable that each reads; any, for a blank.
    variables: Vec<usize>,
    /// What makes correlations of the posterior's relative entries; 0 for a blank or a constant.
    weights: Vec<f64>,
    /// The share of each variance that is not the posterior's: noise, and the allowance for rounding.
    added: Vec<f64>,
    /// The share that is that allowance, where there is no noise.
    rounding: Vec<f64>,
    /// The variables that [`Covariance::given`] has conditioned on, ascending.
    kept: Vec<usize>,
}

impl Readings {
    pub fn posterior(&self) -> &Posterior {
        &self.posterior
    }

    /// As [`Covariance::check_conditional`], naming the variable that is read.
    pub fn check_conditional(&self, reading: usize, share: f64) -> Result<()> {
        self.posterior.base().check_conditional(self.variables[reading], share)
    }

    /// The share of a reading's variance that only allows for rounding.
    pub fn rounding(&self, reading: usize) -> f64 {
        self.rounding[reading]
    }

    /// Whether two readings of equal variance are copies, or both blank.
    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        self.variables[first] == self.variables[second] && self.weights[first] == self.weights[second]
    }

    fn variables_of(&self, readings: &[usize]) -> Vec<usize> {
        readings.iter().map(|&reading| self.variables[reading]).collect()
    }

    fn weights_of(&self, readings: &[usize]) -> Vec<f64> {
        readings.iter().map(|&reading| self.weights[reading]).collect()
    }

    /// Writes the correlations, of which `units` is the diagonal.
    pub fn block(&self, rows: &[usize], columns: &[usize], units: &[f64], out: &mut Matrix) -> Result<()> {
        self.posterior.relative_block(&self.variables_of(rows), &self.variables_of(columns), out)?;
        let row_weights = self.weights_of(rows);
        vectorized!(for (j, &column) in columns.iter().enumerate() {
            let own = self.weights[column];
            let unit = units[column];
            for ((entry, weight), &row) in out.column_mut(j).iter_mut().zip(&row_weights).zip(rows) {
                *entry = if row == column { unit } else { *entry * (weight * own) };
            }
        });
        Ok(())
    }

    /// Makes `out` hold `R[rows, columns]·factor`, for ascending `columns`. Returns the work.
    pub fn multiply(&self, rows: &[usize], columns: &[usize], factor: &Matrix, out: &mut Matrix) -> Result<f64> {
        let weights = Weights { rows: &self.weights_of(rows), columns: &self.weights_of(columns) };
        let work = self.posterior.multiply_weighted(
            &self.variables_of(rows),
            &self.variables_of(columns),
            weights,
            factor,
            out,
        )?;
        for (place, &row) in rows.iter().enumerate() {
            if let Ok(j) = columns.binary_search(&row) {
                (0..factor.columns()).for_each(|k| out[(place, k)] += self.added[row] * factor[(j, k)]);
            }
        }
        Ok(work)
    }
}
