//! The matrix `B = K − t·I` under Aug-Fact and DDF-R, where `K = Diag(w)·S·Diag(w)` rescales a node's matrix.
//!
//! With `w² = variance / d` this is the diagonal shift `C − t·Diag(d)`, and `d = 1` gives the paper's bounds. What the
//! scaling takes out of a subset's entropy is linear in the subset, and is put back as such.

use crate::covariance::LEAST_EXPONENT;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, refill, reset};
use crate::linalg::{Eigen, Matrix, Smallest};
use crate::objective::entropy::{Node, Reader};

/// How `t` is chosen. Whatever is asked for, an indefinite matrix gets its negative smallest eigenvalue.
#[derive(Clone, Copy, PartialEq)]
pub enum Shift {
    /// The node's own smallest eigenvalue, certified.
    Best,
    /// This figure, relative to the largest variance, which the caller knows to be valid.
    Given(f64),
    /// A smooth minimum of the eigenvalues, of this sharpness. It is not certified, and serves only to tune `d`.
    Soft(f64),
}

#[derive(Default)]
pub struct Scaling {
    pub(super) t: f64,
    /// The linear term of each variable.
    pub(super) linear: Vec<f64>,
    /// The diagonal of `B`.
    pub(super) diagonal: Vec<f64>,
    /// The derivative of a soft `log t` by each `log w²`.
    pub(super) shift_slope: Vec<f64>,
    scales: Vec<f64>,
    reader: Reader,
    smallest: Smallest,
    eigen: Eigen,
}

impl Scaling {
    /// Prepares for a node. `log_d` gives `log d` by position; a node that is not dense needs `d = 1` or a given shift.
    pub fn prepare(&mut self, node: &Node, log_d: impl Fn(usize) -> f64, shift: Shift) -> Result<()> {
        refill(&mut self.scales, node.log_variance().iter().enumerate().map(|(i, log)| log - log_d(i)));
        let top = self.scales.iter().fold(f64::NEG_INFINITY, |most, &exponent| most.max(exponent));
        self.linear.clear();
        for (scale, log) in self.scales.iter_mut().zip(node.log_variance()) {
            let exponent = (*scale - top).max(LEAST_EXPONENT);
            self.linear.push(log - exponent);
            *scale = (0.5 * exponent).exp();
        }
        self.t = self.choose_shift(node, shift, top)?;
        refill(&mut self.diagonal, node.diagonal().iter().zip(&self.scales).map(|(entry, w)| entry * w * w - self.t));
        Ok(())
    }

    fn choose_shift(&mut self, node: &Node, shift: Shift, top: f64) -> Result<f64> {
        let covariance = node.covariance();
        let fill = |matrix: &mut Matrix| {
            matrix.copy_from(node.matrix())?;
            matrix.scale_both_sides(&self.scales);
            Ok(())
        };
        let rescaled = |t: f64| if t > 0.0 { t * (-top).min(700.0).exp() } else { -node.noise().unwrap_or(0.0) };
        Ok(match (shift, node.noise()) {
            (Shift::Given(t), Some(_)) => rescaled(t),
            (_, Some(_)) if !node.is_dense() => rescaled(covariance.spectrum().shift),
            (Shift::Soft(sharpness), _) if covariance.spectrum().definite => {
                fill(self.eigen.input())?;
                self.soft_minimum(sharpness)?
            }
            _ if covariance.spectrum().definite => self.smallest.certify(&fill, 0.0)?.unwrap_or(0.0),
            (_, noise) => {
                let copy = |matrix: &mut Matrix| matrix.copy_from(node.matrix());
                if self.smallest.is_above(&copy, covariance.spectrum().floor())? {
                    if shift == Shift::Given(0.0) { 0.0 } else { self.smallest.certify(&fill, 0.0)?.unwrap_or(0.0) }
                } else if noise == Some(0.0) {
                    0.0
                } else {
                    self.smallest.certify_from(&fill, -covariance.spectrum().floor())?.min(0.0)
                }
            }
        })
    }

    /// `(Σ λ^−sharpness)^(−1/sharpness)`.
    fn soft_minimum(&mut self, sharpness: f64) -> Result<f64> {
        self.eigen.decompose()?;
        let m = self.scales.len();
        let least = self.eigen.values()[m - 1];
        reset(&mut self.shift_slope, m, 0.0);
        if least <= 1e-14 * self.eigen.values()[0] {
            return Ok(0.0);
        }
        let shares: Vec<f64> = self.eigen.values().iter().map(|value| (least / value).powf(sharpness)).collect();
        let total: f64 = shares.iter().sum();
        let vectors = self.eigen.vectors(m);
        let mut squares = Vec::new();
        for (a, share) in shares.iter().enumerate().filter(|(_, share)| **share > 1e-9) {
            refill(&mut squares, vectors.row(a).iter().copied());
            add_squares(&mut self.shift_slope, share / total, &squares);
        }
        Ok(least * total.powf(-sharpness.recip()))
    }

    /// Makes `out` hold `B[:, support]·Diag(roots)`.
    pub fn columns(&mut self, node: &Node, support: &[usize], roots: &[f64], out: &mut Matrix) -> Result<()> {
        self.reader.columns(node, support, out)?;
        vectorized!(for (j, (&position, &root)) in support.iter().zip(roots).enumerate() {
            let column = out.column_mut(j);
            let factor = self.scales[position] * root;
            for (entry, scale) in column.iter_mut().zip(&self.scales) {
                *entry *= scale * factor;
            }
            column[position] = self.diagonal[position] * root;
        });
        Ok(())
    }

    /// Makes `out` hold `B[active, active]`. `scales` is scratch.
    pub fn block(&mut self, node: &Node, active: &[usize], scales: &mut Vec<f64>, out: &mut Matrix) -> Result<()> {
        self.reader.block(node, active, out)?;
        refill(scales, active.iter().map(|&i| self.scales[i]));
        out.scale_both_sides(scales);
        out.add_to_diagonal(-self.t);
        Ok(())
    }
}

/// The variables with `x > 0`, and what is formed from them.
#[derive(Default)]
pub struct Support {
    pub(super) positions: Vec<usize>,
    /// `√x`.
    pub(super) roots: Vec<f64>,
    /// `B·X^½`, without its columns of zeros.
    pub(super) columns: Matrix,
}

impl Support {
    pub fn set(&mut self, node: &Node, scaling: &mut Scaling, x: &[f64]) -> Result<()> {
        refill(&mut self.positions, (0..x.len()).filter(|&i| x[i] > 0.0));
        refill(&mut self.roots, self.positions.iter().map(|&i| x[i].sqrt()));
        scaling.columns(node, &self.positions, &self.roots, &mut self.columns)
    }

    /// Writes `X^½·B·X^½` to the first rows of `out`.
    pub fn write_square(&self, out: &mut Matrix) {
        let whole = self.positions.len() == self.columns.rows();
        vectorized!(for j in 0..self.positions.len() {
            let source = self.columns.column(j);
            let entries = out.column_mut(j).iter_mut().zip(&self.roots);
            if whole {
                entries.zip(source).for_each(|((entry, root), source)| *entry = source * root);
            } else {
                entries.zip(&self.positions).for_each(|((entry, root), &i)| *entry = source[i] * root);
            }
        });
    }
}
