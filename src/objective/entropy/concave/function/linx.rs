//! Linx with a scale for each variable on both terms:
//! `½·[log det M − x·log p − (1 − x)·log q]` for `M = C·Diag(p∘x)·C + Diag(q∘(1 − x)) = L·Lᵀ`.
//!
//! The variances are folded into `p` and `q`, so `C` is the node's matrix here. The tangent is the dual certificate
//! `log det M(y) ≤ 2·log det L + trace(L⁻¹·M(y)·L⁻ᵀ) − n`, which holds for any `L`, however it was rounded.

use super::{Need, NodeTerm};
use crate::error::Result;
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_squares, refill, reset, set_scaled};
use crate::linalg::{Matrix, Part, add_product, cholesky_over_triangle, log_determinant, product};
use crate::objective::entropy::Node;
use crate::optimise::Tangent;

/// The largest logarithm of a scale.
const WIDEST: f64 = 150.0;
const BAND: usize = 32;
/// Sinkhorn's iteration undershoots, so its step is lengthened.
const SINKHORN_STEP: f64 = 1.4;

#[derive(Default)]
pub struct Linx {
    log_p: Vec<f64>,
    log_q: Vec<f64>,
    p: Vec<f64>,
    q: Vec<f64>,
    /// `L`, `C·Diag(√p)·L⁻ᵀ` and `Diag(√q)·L⁻ᵀ`, each from an aligned row.
    factor: Matrix,
    /// The squared lengths of the rows below `L`.
    squares: Vec<f64>,
    /// How far rounding can have moved each of those, relative to itself.
    relative_error: f64,
    length_logs: Vec<(f64, f64)>,
    weights: Vec<f64>,
    rows: Vec<usize>,
    scaled: Matrix,
    gram: Matrix,
}

impl Linx {
    /// Prepares for a dense node. `scales` gives `log p` and `log q` by position.
    pub fn prepare(&mut self, node: &Node, scales: impl Fn(usize) -> (f64, f64)) {
        let folded = |i: usize| (scales(i).0 + node.log_variance()[i], scales(i).1 - node.log_variance()[i]);
        refill(&mut self.log_p, (0..node.m()).map(|i| folded(i).0.clamp(-WIDEST, WIDEST)));
        refill(&mut self.log_q, (0..node.m()).map(|i| folded(i).1.clamp(-WIDEST, WIDEST)));
        self.length_logs.clear();
        refill(&mut self.p, self.log_p.iter().map(|log| log.exp()));
        refill(&mut self.q, self.log_q.iter().map(|log| log.exp()));
    }

    /// Lowers a tangent that holds this bound with `weight` to what the best scales for the last `L` give. That is
    /// Hadamard's inequality for `L⁻¹·[C[:,S], I[:,S̄]]`: each squared length `a` then counts as `1 + log a`.
    pub fn sharpen(&mut self, weight: f64, tangent: &mut Tangent) {
        let mut logs = std::mem::take(&mut self.length_logs);
        refill(&mut logs, self.lengths().map(|(a, z)| (a.max(1e-30).ln(), z.max(1e-30).ln())));
        for ((slope, (a, z)), (log_a, log_z)) in tangent.gradient.iter_mut().zip(self.lengths()).zip(&logs) {
            // The tangent holds `a·(1 + r)`, and must keep `1 + log(a·(1 + r))`, which is at most `1 + log a + r`.
            let r = self.relative_error;
            let saving = |length: f64, log: f64| {
                0.5 * weight * ((1.0 - 1e-10) * (length - 1.0 - log) - r * (1.0 - length).max(0.0))
            };
            let inside = saving(a, *log_a);
            let outside = saving(z, *log_z);
            *slope += outside - inside;
            tangent.constant -= outside;
        }
        self.length_logs = logs;
    }

    /// `log p` and `log q` by position, as `prepare` takes them, after a step of Sinkhorn's iteration: towards the scales
    /// that `sharpen` last used.
    pub fn next_scales(&self, node: &Node) -> impl Iterator<Item = (f64, f64)> {
        let step = |log: f64| SINKHORN_STEP * log.clamp(-2.0, 2.0);
        self.length_logs.iter().enumerate().map(move |(i, &(log_a, log_z))| {
            (self.log_p[i] - step(log_a) - node.log_variance()[i], self.log_q[i] - step(log_z) + node.log_variance()[i])
        })
    }

    /// For each variable, its two squared lengths at the last point. The scales are best there when all are 1.
    pub fn lengths(&self) -> impl Iterator<Item = (f64, f64)> {
        let m = self.p.len();
        self.squares[..m].iter().copied().zip(self.squares[padded(m)..].iter().copied())
    }
}

impl NodeTerm for Linx {
    fn evaluate(&mut self, node: &Node, x: &[f64], _: Need, tangent: &mut Tangent) -> Result<bool> {
        let m = node.m();
        let block = padded(node.m());
        let matrix = node.matrix();
        refill(&mut self.rows, (0..m).filter(|&j| x[j] > 0.0));
        self.scaled.resize(m, self.rows.len())?;
        vectorized!(for (place, &j) in self.rows.iter().enumerate() {
            set_scaled(self.scaled.padded_mut(place), (self.p[j] * x[j]).sqrt(), matrix.padded(j));
        });
        self.factor.zeroed(3 * block, m)?;
        product(
            self.factor.view_mut().subrows_mut(0, m),
            Part::Lower,
            self.scaled.view(),
            self.scaled.view().transpose(),
        );
        refill(&mut self.weights, self.p.iter().map(|p| p.sqrt()));
        vectorized!(for (j, (q, x)) in self.q.iter().zip(x).enumerate() {
            let column = self.factor.column_mut(j);
            for (entry, (root, source)) in column[block..].iter_mut().zip(self.weights.iter().zip(matrix.column(j))) {
                *entry = root * source;
            }
            column[j] += q * (1.0 - x);
            column[2 * block + j] = q.sqrt();
        });
        refill(&mut self.weights, (0..m).map(|i| self.factor[(i, i)]));
        if !cholesky_over_triangle(&mut self.factor, 2 * block) {
            return Ok(false);
        }
        reset(&mut self.squares, 2 * block, 0.0);
        vectorized!((0..m).for_each(|j| add_squares(&mut self.squares, 1.0, &self.factor.column(j)[block..])));

        // Σ √(M_ii·(M⁻¹)_ii) bounds the condition of the solves with L.
        let terms = self.lengths().zip(&self.weights).zip(&self.q);
        let relative = 2.0 * f64::EPSILON * terms.map(|(((_, z), entry), q)| (entry * z / q).sqrt() + 1.0).sum::<f64>();
        self.relative_error = relative;
        let unit = node.unit_error();
        let half_log = 0.5 * log_determinant(&self.factor);
        tangent.clear(0);
        tangent.constant = half_log - 0.5 * m as f64;
        tangent.value = half_log - 0.5 * m as f64;
        let mut magnitude = half_log.abs() + m as f64;
        for (i, (a, z)) in self.lengths().enumerate() {
            let inside = node.log_variance()[i] - 0.5 * self.log_p[i];
            let outside = -0.5 * self.log_q[i];
            // The lengths' share is m/2 but for the rounding of L, which it takes out of the value again.
            tangent.value += x[i] * (0.5 * a + inside) + (1.0 - x[i]) * (0.5 * z + outside);
            let a = 0.5 * a * (1.0 + relative);
            let z = 0.5 * z * (1.0 + relative);
            tangent.constant += z + outside;
            tangent.gradient.push(a + inside - z - outside);
            magnitude += z + outside.abs() + inside.abs() + node.log_variance()[i].abs();
        }
        tangent.widen(2.0 * unit * magnitude);
        tangent.margin += (tangent.at(x) - tangent.value).abs();
        Ok(relative < 1e-3 && tangent.is_finite())
    }

    fn add_curvature(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        let block = padded(node.m());
        let count = active.len();
        let half = padded(active.len());
        refill(&mut self.rows, active.iter().map(|i| block + i));
        self.rows.resize(half, block);
        self.rows.extend(active.iter().map(|i| 2 * block + i));
        self.scaled.select(&self.factor, &self.rows, 0..node.m())?;
        self.gram.zeroed(half + count, half + count)?;
        // L⁻ᵀ is upper triangular, so each band of its columns meets only the variables before its end.
        for first in (0..node.m()).step_by(BAND) {
            let width = BAND.min(node.m() - first);
            let rows = half + active.partition_point(|&i| i < first + width);
            let band = self.scaled.view().submatrix(0, first, rows, width);
            add_product(self.gram.view_mut().submatrix_mut(0, 0, rows, rows), Part::Lower, 1.0, band, band.transpose());
        }
        reset(&mut self.weights, count, 0.0);
        vectorized!(for j in 0..count {
            let left = self.gram.column(j);
            let right = &self.gram.column(half + j)[half..];
            set_scaled(&mut self.weights, 1.0, &left[half..]);
            for (i, entry) in out.column_mut(j).iter_mut().enumerate().skip(j) {
                let across = self.weights[i];
                let back = self.gram[(half + j, i)];
                *entry += 0.5 * weight * (left[i] * left[i] + right[i] * right[i] - across * across - back * back);
            }
        });
        Ok(())
    }
}
