//! DDF-R: `log det M − (n − s)·log t` for `M = X^½·B·X^½ + t·I = L·Lᵀ`.
//!
//! Its gradient is the diagonal of `K = (B − B·X^½·M⁻¹·X^½·B)/t`, and minus its Hessian is `K∘K`. That formula cancels
//! where `x_i·B_ii` is far above `t`. Such *strong* variables use `K = X^−½·(I − t·M⁻¹)·X^−½` instead, so any `t > 0`
//! is accurate.

use super::scaling::{Scaling, Shift, Support};
use super::{Need, NodeTerm};
use crate::error::Result;
use crate::linalg::vector::{add_squares, dot, refill, reset};
use crate::linalg::{Matrix, Part, cholesky, log_determinant, product};
use crate::objective::entropy::Node;
use crate::optimise::Tangent;

#[derive(Default)]
pub struct Ddf {
    scaling: Scaling,
    support: Support,
    /// `L`, then a row for each variable: `L⁻¹·e_i/√x_i` if it is strong, else `L⁻¹·X^½·B·e_i`.
    factor: Matrix,
    /// `1/x_i` for the strong variables, and 0 for the others.
    strong: Vec<f64>,
    squares: Vec<f64>,
    rows: Vec<usize>,
    gathered: Matrix,
    block: Matrix,
    gram: Matrix,
}

impl Ddf {
    pub fn prepare(&mut self, node: &Node, shift: Shift) -> Result<()> {
        self.scaling.prepare(node, |_| 0.0, shift)
    }
}

impl NodeTerm for Ddf {
    fn evaluate(&mut self, node: &Node, x: &[f64], _: Need, tangent: &mut Tangent) -> Result<bool> {
        let m = node.m();
        let t = self.scaling.t;
        self.support.set(node, &mut self.scaling, x)?;
        let order = self.support.positions.len();
        let diagonal = &self.scaling.diagonal;
        refill(&mut self.strong, x.iter().zip(diagonal).map(|(x, entry)| if x * entry > t { x.recip() } else { 0.0 }));
        self.factor.resize(order + m, order)?;
        self.support.write_square(&mut self.factor);
        self.factor.add_to_diagonal(t);
        for (j, &position) in self.support.positions.iter().enumerate() {
            let below = &mut self.factor.column_mut(j)[order..];
            for ((entry, &source), &strong) in below.iter_mut().zip(self.support.columns.column(j)).zip(&self.strong) {
                *entry = if strong > 0.0 { 0.0 } else { source };
            }
            below[position] += self.strong[position].sqrt();
        }
        if t <= 0.0 || !cholesky(&mut self.factor) {
            return Ok(false);
        }
        reset(&mut self.squares, m, 0.0);
        (0..order).for_each(|j| add_squares(&mut self.squares, 1.0, &self.factor.column(j)[order..]));

        // Σ M_ii·(M⁻¹)_ii turns the factorization's backward error into a relative one. A weak term is at most 2.
        let term =
            |i: usize| if self.strong[i] > 0.0 { (x[i] * diagonal[i] + t) * x[i] * self.squares[i] } else { 2.0 };
        let relative = 4.0 * f64::EPSILON * (2.0 + self.support.positions.iter().map(|&i| term(i)).sum::<f64>());
        let terms = [log_determinant(&self.factor), (node.s() as f64 - order as f64) * t.ln()];
        let unit = node.unit_error();
        let mut along = 0.0;
        let mut slope_error = 0.0;
        tangent.clear(0);
        for i in 0..m {
            let (whole, part) = match self.strong[i] > 0.0 {
                true => (self.strong[i], t * self.squares[i]),
                false => (diagonal[i] / t, self.squares[i] / t),
            };
            let error = relative * part + 4.0 * f64::EPSILON * (whole.abs() + 1.0);
            along += x[i] * (whole - part);
            slope_error += x[i] * error;
            let linear = self.scaling.linear[i];
            tangent.gradient.push(whole - part + error + linear + unit * (linear.abs() + node.log_variance()[i].abs()));
        }
        tangent.constant = terms[0] + terms[1] - along;
        tangent.value = terms[0] + terms[1] + dot(&self.scaling.linear, x);
        tangent.widen(relative + slope_error + unit * (terms[0].abs() + terms[1].abs() + along.abs()));
        tangent.margin += slope_error;
        Ok(relative < 1e-3 && tangent.is_finite())
    }

    fn add_curvature(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        let order = self.factor.columns();
        let t = self.scaling.t;
        refill(&mut self.rows, active.iter().map(|i| order + i));
        self.gathered.select(&self.factor, &self.rows, 0..order)?;
        self.gram.zeroed(active.len(), active.len())?;
        product(self.gram.view_mut(), Part::Lower, self.gathered.view(), self.gathered.view().transpose());
        self.scaling.block(node, active, &mut self.squares, &mut self.block)?;
        for (j, &b) in active.iter().enumerate() {
            for (i, &a) in active.iter().enumerate().skip(j) {
                let inner = self.gram[(i, j)];
                self.gram[(i, j)] = match (self.strong[a] > 0.0, self.strong[b] > 0.0) {
                    (true, true) => f64::from(i == j) * self.strong[a] - t * inner,
                    (false, false) => (self.block[(i, j)] - inner) / t,
                    _ => inner,
                };
            }
        }
        out.add_hadamard(weight, &self.gram, &self.gram);
        Ok(())
    }
}
