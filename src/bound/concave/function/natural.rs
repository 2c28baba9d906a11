//! The natural bound of a design: `log det M` for `M = B + Vᵀ·X·V = L·Lᵀ`.
//!
//! Its gradient is the diagonal of `D = V·M⁻¹·Vᵀ`, and minus its Hessian is `D∘D`. The tangent is the dual certificate
//! `log det M(y) ≤ 2·log det L + trace(L⁻¹·M(y)·L⁻ᵀ) − p`.

use super::super::tangent::Tangent;
use super::curvature::add_hadamard;
use super::{Function, Need};
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, refill};
use crate::linalg::{Matrix, Part, log_determinant, product};
use crate::problem::{Node, whitened_rows};

#[derive(Default)]
pub struct Natural {
    /// `L`, `L⁻ᵀ`, and from row `top` `V·L⁻ᵀ`.
    factor: Matrix,
    top: usize,
    rows: Vec<usize>,
    gathered: Matrix,
    gram: Matrix,
}

impl Function for Natural {
    fn evaluate(&mut self, node: &Node, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool> {
        let support = x.iter().copied().enumerate().filter(|entry| entry.1 > 0.0);
        let Some(top) = whitened_rows(node, support, 0.0, &mut self.gathered, &mut self.factor)? else {
            return Ok(false);
        };
        let (p, factor) = (self.factor.columns(), &self.factor);
        self.top = top;
        tangent.clear(node.m());
        // trace(M)·trace(M⁻¹)/p bounds the condition, and with it the relative error of every solve.
        let (mut trace, mut inverse) = (0.0, 0.0);
        vectorized!(for a in 0..p {
            let column = factor.column(a);
            add_squares(&mut tangent.gradient, 1.0, &column[top..]);
            trace += dot(&column[a..p], &column[a..p]);
            inverse += dot(&column[top / 2..][..=a], &column[top / 2..][..=a]);
        });
        let relative = 2.0 * node.unit_error() * (trace * inverse / p as f64 + p as f64);
        let (logs, along) = (log_determinant(factor), dot(&tangent.gradient, x));
        (tangent.value, tangent.constant) = (logs, logs - along);
        tangent.widen(2.0 * relative * p as f64 + node.unit_error() * (logs.abs() + along));
        if need != Need::Value {
            tangent.gradient.iter_mut().for_each(|slope| *slope *= 1.0 + relative);
        }
        Ok(relative < 1e-3 && tangent.is_finite())
    }

    fn add_curvature(&mut self, _: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        refill(&mut self.rows, active.iter().map(|i| self.top + i));
        self.gathered.select(&self.factor, &self.rows, 0..self.factor.columns())?;
        self.gram.zeroed(active.len(), active.len())?;
        product(self.gram.view_mut(), Part::Lower, self.gathered.view(), self.gathered.view().transpose());
        add_hadamard(out, weight, &self.gram, &self.gram);
        Ok(())
    }
}
