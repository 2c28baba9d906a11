//! A basis `Q` in which `M = B + A` is the identity, and in which `B` and `A` can be made diagonal.
//!
//! Unlike `B⁻¹`, it exists where `B` is singular, as it is until `p` runs are fixed.

use super::super::node::Node;
use super::super::runs::{squared_length, trace};
use super::super::value::{inverse_root, log_determinant_from, multiply, transpose};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::linalg::{Eigen, Matrix, Part, product};

#[derive(Default)]
pub struct Pencil {
    pub basis: Matrix,
    pub log_determinant: f64,
    /// A bound on the error of `Qᵀ·B·Q` and `Qᵀ·A·Q`, and on the relative error of a slope.
    pub error: f64,
    /// After `diagonalise`: the diagonal of `Qᵀ·B·Q`, descending and raised past its error; and that of `Qᵀ·A·Q`.
    pub known: Vec<f64>,
    pub added: Vec<f64>,
    information: Matrix,
    scratch: Matrix,
    eigen: Eigen,
}

impl Pencil {
    /// Takes `Q = L⁻ᵀ` for `M = L·Lᵀ` at `x`. Returns false unless `M` is definite.
    pub fn factor(&mut self, node: &Node, x: &[f64]) -> Result<bool> {
        node.information(x, &mut self.scratch, &mut self.information)?;
        if !inverse_root(&self.information, &mut self.scratch, &mut self.basis)? {
            return Ok(false);
        }
        // trace(M)·trace(M⁻¹)/p bounds the condition, and with it the relative error of every solve.
        let p = self.basis.columns() as f64;
        let condition = trace(&self.information) * squared_length(&self.basis) / p;
        self.error = 2.0 * node.runs().unit_error() * (condition + p);
        self.log_determinant = log_determinant_from(&self.basis);
        Ok(self.error.is_finite())
    }

    /// Turns the basis to the eigenvectors of `B`, and raises their eigenvalues to `floor` at least. More information keeps every
    /// bound true.
    pub fn diagonalise(&mut self, node: &Node, floor: f64) -> Result<()> {
        let p = self.basis.columns();
        transpose(&self.basis, &mut self.information)?;
        multiply(node.known(), &self.basis, &mut self.scratch)?;
        multiply(&self.information, &self.scratch, self.eigen.input())?;
        self.eigen.input().mirror_lower();
        self.eigen.decompose()?;
        refill(&mut self.known, self.eigen.values().iter().map(|value| (value.max(0.0) + self.error).max(floor)));
        refill(&mut self.added, self.eigen.values().iter().map(|value| (1.0 - value).clamp(0.0, 1.0)));
        product(self.scratch.view_mut(), Part::Full, self.basis.view(), self.eigen.vectors(p).transpose());
        std::mem::swap(&mut self.basis, &mut self.scratch);
        Ok(())
    }
}
