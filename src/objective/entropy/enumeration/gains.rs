//! What takes the place of the conditional variance in a sum of entropies: the factor by which a variable would raise the product
//! of the determinants. It too can only fall as others are picked.
//!
//! Each group is padded to the largest with independent readings, so that every step is one loop over the candidates. A level has
//! a column for each entry of the lower triangle of a group's covariance given the picks, layer after layer. Then, for each
//! reading that has been picked, it has the Cholesky factor's entry for each layer and each reading of a group.

use super::levels::Level;
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, refill, scale};
use crate::objective::entropy::layers::LayeredNode;
use std::ops::Range;

/// No variable's scale counts as less than this against the largest gain, as a logarithm.
const LEAST_SCALE: f64 = -600.0;

#[derive(Default)]
pub struct Gains {
    /// The readings of a padded group.
    width: usize,
    /// By position: its rows, and what its determinants are multiplied by.
    rows: Vec<Range<usize>>,
    scales: Vec<f64>,
    /// By layer, the node's matrix. Reading `a` of position `i` is in row `a·m + i`, which is zero for padding.
    matrices: Vec<Matrix>,
    /// For the candidates that were last conditioned: their triangles, and the factor's new columns.
    triangles: Matrix,
    fresh: Matrix,
    /// Their triangles in one layer, entry after entry, as they are factored.
    factored: Vec<f64>,
    /// The pivot's own triangle, as it is factored.
    own: Vec<f64>,
}

/// The place of an entry in a lower triangle that is kept row after row.
#[inline(always)]
fn place(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// `out −= left∘right`.
#[inline(always)]
fn subtract_products(out: &mut [f64], left: &[f64], right: &[f64]) {
    out.iter_mut().zip(left.iter().zip(right)).for_each(|(out, (left, right))| *out -= left * right);
}

impl Gains {
    fn triangle_length(&self) -> usize {
        place(self.width, 0)
    }

    /// The columns of a level that hold triangles.
    pub fn triangle_columns(&self) -> usize {
        self.matrices.len() * self.triangle_length()
    }

    /// The columns that conditioning left, by candidate: the triangles, and the factor's new ones.
    pub fn triangles(&self) -> &Matrix {
        &self.triangles
    }

    pub fn fresh(&self) -> &Matrix {
        &self.fresh
    }

    /// Takes a dense node, and writes each position's gain relative to the largest. Returns the logarithm of that.
    pub fn set(&mut self, node: &LayeredNode, gains: &mut [f64]) -> Result<f64> {
        let m = node.m();
        refill(&mut self.rows, (0..m).map(|position| node.rows_of(position)));
        self.width = self.rows.iter().map(Range::len).max().unwrap_or(1);
        self.matrices.resize_with(node.nodes().len(), Matrix::default);
        self.triangles.zeroed(m, self.triangle_columns())?;
        let length = self.triangle_length();
        for (index, (layer, matrix)) in node.nodes().iter().zip(&mut self.matrices).enumerate() {
            matrix.zeroed(self.width * m, node.rows())?;
            for column in 0..node.rows() {
                let source = layer.matrix().column(column);
                let out = matrix.column_mut(column);
                for (position, rows) in self.rows.iter().enumerate() {
                    rows.clone().enumerate().for_each(|(a, row)| out[a * m + position] = source[row]);
                }
            }
            for (position, rows) in self.rows.iter().enumerate() {
                for (a, b) in (0..self.width).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                    let is_padding = a >= rows.len();
                    self.triangles[(position, index * length + place(a, b))] =
                        if is_padding { f64::from(a == b) } else { layer.matrix()[(rows.start + a, rows.start + b)] };
                }
            }
        }
        let gains = &mut gains[..m];
        gains.fill(1.0);
        hold(&mut self.factored, m * length)?;
        vectorized!(self.multiply_by_determinants(gains));
        let logs = (0..m).map(|position| node.log_scale(position));
        let top = logs.clone().zip(&*gains).map(|(log, gain)| log + gain.max(1e-300).ln()).fold(f64::MIN, f64::max);
        refill(&mut self.scales, logs.map(|log| (log - top).max(LEAST_SCALE).exp()));
        gains.iter_mut().zip(&self.scales).for_each(|(gain, scale)| *gain *= scale);
        hold(&mut self.own, length)?;
        Ok(top)
    }

    /// Conditions some candidates of a level on the one at `pivot`, and writes their gains. Returns the work.
    pub fn condition(&mut self, level: &Level, pivot: usize, among: Range<usize>, gains: &mut [f64]) -> Result<f64> {
        let count = among.len();
        let layers = self.matrices.len();
        let size = self.rows[level.positions[pivot] as usize].len();
        self.triangles.resize(count, self.triangle_columns())?;
        self.fresh.resize(count, size * layers * self.width)?;
        let gains = &mut gains[..count];
        for (gain, &position) in gains.iter_mut().zip(&level.positions[among.clone()]) {
            *gain = self.scales[position as usize];
        }
        vectorized!({
            for layer in 0..layers {
                self.condition_layer(level, layer, pivot, among.clone());
            }
            self.multiply_by_determinants(gains);
        });
        let loops = size * (level.columns + 3 * layers * self.width * self.width);
        Ok(100.0 + loops as f64 * (3.0 + 0.15 * count as f64) + (size * layers * self.width * count) as f64)
    }

    #[inline(always)]
    fn condition_layer(&mut self, level: &Level, layer: usize, pivot: usize, among: Range<usize>) {
        let width = self.width;
        let m = self.rows.len();
        let layers = self.matrices.len();
        let first_entry = layer * self.triangle_length();
        let entries = first_entry..first_entry + self.triangle_length();
        refill(&mut self.own, entries.clone().map(|entry| level.column(entry)[pivot]));
        for entry in entries {
            self.triangles.column_mut(entry).copy_from_slice(&level.column(entry)[among.clone()]);
        }
        let fresh_column = |b: usize, a: usize| (b * layers + layer) * width + a;
        let earlier = (self.triangle_columns() + layer * width..level.columns).step_by(layers * width);
        for (b, row) in self.rows[level.positions[pivot] as usize].clone().enumerate() {
            // Row `b` of the pivot's own Cholesky factor.
            for c in 0..=b {
                let before: f64 = (0..c).map(|k| self.own[place(b, k)] * self.own[place(c, k)]).sum();
                let left = self.own[place(b, c)] - before;
                self.own[place(b, c)] = if c < b { left / self.own[place(c, c)] } else { left.max(1e-300).sqrt() };
            }
            for a in 0..width {
                let source = &self.matrices[layer].column(row)[a * m..][..m];
                let column = self.fresh.column_mut(fresh_column(b, a));
                column.iter_mut().zip(&level.positions[among.clone()]).for_each(|(out, &i)| *out = source[i as usize]);
                for first in earlier.clone() {
                    add_scaled(column, -level.column(first + b)[pivot], &level.column(first + a)[among.clone()]);
                }
                for c in 0..b {
                    let [done, column] = self.fresh.pair_mut(fresh_column(c, a), fresh_column(b, a));
                    add_scaled(column, -self.own[place(b, c)], done);
                }
                scale(self.fresh.column_mut(fresh_column(b, a)), self.own[place(b, b)].recip());
                for other in 0..=a {
                    let left = self.fresh.column(fresh_column(b, a));
                    let right = self.fresh.column(fresh_column(b, other));
                    subtract_products(self.triangles.column_mut(first_entry + place(a, other)), left, right);
                }
            }
        }
    }

    /// Multiplies each gain by the determinants of its triangles, or by 0 if one is not positive definite.
    #[inline(always)]
    fn multiply_by_determinants(&mut self, gains: &mut [f64]) {
        let length = self.triangle_length();
        let count = gains.len();
        let span = |i: usize, j: usize| place(i, j) * count..(place(i, j) + 1) * count;
        for layer in 0..self.matrices.len() {
            self.factored.clear();
            (0..length)
                .for_each(|entry| self.factored.extend_from_slice(self.triangles.column(layer * length + entry)));
            for j in 0..self.width {
                for (gain, &pivot) in gains.iter_mut().zip(&self.factored[span(j, j)]) {
                    *gain *= if pivot > 0.0 { pivot } else { 0.0 };
                }
                for (i, k) in (j + 1..self.width).flat_map(|i| (j + 1..=i).map(move |k| (i, k))) {
                    let (before, out) = self.factored.split_at_mut(span(i, k).start);
                    let terms = before[span(i, j)].iter().zip(&before[span(k, j)]).zip(&before[span(j, j)]);
                    for (out, ((left, right), &pivot)) in out.iter_mut().zip(terms) {
                        *out -= if pivot > 0.0 { left * right / pivot } else { 0.0 };
                    }
                }
            }
        }
    }
}
