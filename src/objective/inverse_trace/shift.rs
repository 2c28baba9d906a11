//! A semidefinite `B` with `B + t·I` at least a node's covariance, which can only lower a subset's trace.
//!
//! `t` may pass the smallest eigenvalue, and those below it are then raised to it. A good subset avoids those directions anyway,
//! so the larger shift gains far more than that loses.

use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::{Eigen, Matrix};
use crate::objective::variance::matrices::{copied, gram};

#[derive(Default)]
pub struct Shifted {
    eigen: Eigen,
    pub t: f64,
    /// `B`.
    pub matrix: Matrix,
    /// The eigenvectors whose eigenvalues are above `t`, as columns.
    pub kept: Matrix,
    scaled: Matrix,
}

impl Shifted {
    /// The place for the covariance, which `decompose` takes.
    pub fn input(&mut self) -> &mut Matrix {
        self.eigen.input()
    }

    pub fn decompose(&mut self) -> Result<()> {
        self.eigen.decompose()
    }

    /// Takes this shift, or the smallest eigenvalue if that is more.
    pub fn set(&mut self, t: f64) -> Result<()> {
        let values = self.eigen.values();
        self.t = t.max(values[values.len() - 1]).max(0.0);
        let error = 8.0 * sum_error(values.len()) * values[0].abs();
        let above = values.iter().take_while(|&&value| value > self.t);
        let roots: Vec<f64> = above.map(|value| (value - self.t).sqrt()).collect();
        self.kept = copied(self.eigen.vectors(roots.len()).transpose())?;
        self.scaled.scale_from(&self.kept, &roots)?;
        gram(&self.scaled, &mut self.matrix)?;
        self.matrix.add_to_diagonal(error);
        Ok(())
    }
}
