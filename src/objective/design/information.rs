//! The information matrices of a design. Its rows are whitened, so all of them together give the identity, and a matrix is
//! singular when an eigenvalue is within rounding of 0 against that.

use super::node::Node;
use super::rows::Design;
use crate::error::Result;
use crate::linalg::rounding::{singular_level, sum_error};
use crate::linalg::vector::sum_of_logs;
use crate::linalg::{Matrix, Wide, cholesky, log_determinant};
use crate::region::Fixing;
use crate::search::Evaluator;
use std::sync::Arc;

/// Where the smallest eigenvalue is above this share of the trace, doubles give the log determinant to about 1e-10.
const WELL_CONDITIONED: f64 = 1e-5;

/// Scratch for the values of a design's subsets.
pub struct Information {
    design: Arc<Design>,
    s: usize,
    rows: Matrix,
    matrix: Matrix,
    factor: Matrix,
    wide: Wide,
}

impl Evaluator for Information {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        Ok(self.log_determinant(subset)? + self.design.offset())
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        if !value.is_finite() {
            return Ok(value);
        }
        let p = self.design.width();
        let rounded = self.log_determinant(subset)?;
        let shortfall = (self.precise(subset)? - rounded).max(0.0);
        let error = shortfall + sum_error(subset.len()) * (p as f64 + self.log_diagonal().abs());
        let magnitude = value.abs() + 2.0 * self.design.offset().abs() + p as f64;
        Ok(value + error + sum_error(p) * magnitude)
    }

    /// Rows gain rank as more join them, so only a whole subset can be singular.
    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool> {
        Ok(variables.len() >= self.s && self.log_determinant(variables)? == f64::NEG_INFINITY)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        Node::new(&self.design, self.s).proves_singular(state)
    }
}

impl Information {
    pub fn new(design: &Arc<Design>, s: usize) -> Self {
        Self {
            design: Arc::clone(design),
            s,
            rows: Matrix::default(),
            matrix: Matrix::default(),
            factor: Matrix::default(),
            wide: Wide::default(),
        }
    }

    /// In the whitened basis; −∞ where it is singular.
    fn log_determinant(&mut self, subset: &[usize]) -> Result<f64> {
        let p = self.design.width();
        let level = singular_level(p);
        self.design.information(subset, &mut self.rows, &mut self.matrix)?;
        let trace: f64 = (0..p).map(|a| self.matrix[(a, a)]).sum();
        if self.is_above(level.max(WELL_CONDITIONED * trace))? && self.is_above(0.0)? {
            return Ok(log_determinant(&self.factor));
        }
        if self.is_above(level)? { self.precise(subset) } else { Ok(f64::NEG_INFINITY) }
    }

    /// The same in higher precision, once the subset's matrix has been formed.
    fn precise(&mut self, subset: &[usize]) -> Result<f64> {
        self.design.exact_information(subset, &mut self.wide)?;
        Ok(self.wide.log_determinant(0.0).map_or(f64::NEG_INFINITY, |log| log + self.log_diagonal()))
    }

    fn log_diagonal(&self) -> f64 {
        sum_of_logs((0..self.design.width()).map(|a| self.matrix[(a, a)]))
    }

    fn is_above(&mut self, level: f64) -> Result<bool> {
        self.factor.copy_from(&self.matrix)?;
        self.factor.add_to_diagonal(-level);
        Ok(cholesky(&mut self.factor))
    }
}
