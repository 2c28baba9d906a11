//! The matrix `W` under which the blocks' volumes are measured. It is lower triangular, so its determinant is exact.

use super::pairs::Pairs;
use crate::error::Result;
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_scaled, add_squares, refill, set_scaled, sum_of_logs};
use crate::linalg::{Matrix, Part, cholesky_over_triangle, product};
use crate::objective::entropy::Node;

/// The columns of a triangular operand that are multiplied at a time.
const BAND: usize = 32;
/// No column has less weight than this when the columns are whitened.
const LEAST_SHARE: f64 = 1e-4;

/// `Wᵀ`, so that row `j` is reading `j`'s column for *out*.
#[derive(Default)]
pub struct Metric {
    upper: Matrix,
    work: Matrix,
    scratch: Vec<f64>,
}

/// The entries of a triangle of this order.
pub fn triangle_length(order: usize) -> usize {
    order * (order + 1) / 2
}

/// `out = lhs·upper` for an upper triangular right operand.
fn times_upper(out: &mut Matrix, lhs: &Matrix, upper: &Matrix, lhs_is_upper: bool) -> Result<()> {
    let m = upper.columns();
    out.zeroed(m, m)?;
    for first in (0..m).step_by(BAND) {
        let end = m.min(first + BAND);
        let rows = if lhs_is_upper { end } else { m };
        let left = lhs.view().submatrix(0, 0, rows, end);
        let right = upper.view().submatrix(0, first, end, end - first);
        product(out.view_mut().submatrix_mut(0, first, rows, end - first), Part::Full, left, right);
    }
    Ok(())
}

/// Turns two vectors so that entry `place` of `other` vanishes. Only their first `length` entries are not zero.
#[inline(always)]
fn rotate([keep, other]: [&mut [f64]; 2], place: usize, length: usize) {
    let norm = (keep[place] * keep[place] + other[place] * other[place]).sqrt();
    if other[place] != 0.0 && norm > 0.0 {
        let cosine = keep[place] / norm;
        let sine = other[place] / norm;
        for (a, b) in keep[..padded(length)].iter_mut().zip(&mut other[..padded(length)]) {
            (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
        }
    }
    other[place] = 0.0;
}

impl Metric {
    pub fn transposed(&self) -> &Matrix {
        &self.upper
    }

    /// `log |det W|`.
    pub fn log_determinant(&self) -> f64 {
        sum_of_logs((0..self.upper.columns()).map(|i| self.upper[(i, i)].abs()))
    }

    /// Whether its entries are far from overflow, and its determinant from zero.
    fn is_sound(&self) -> bool {
        let sound = |j: usize| {
            let column = self.upper.column(j);
            column[j].abs() > 1e-60 && column.iter().fold(true, |all, entry| all & (entry.abs() < 1e60))
        };
        (0..self.upper.columns()).all(sound)
    }

    /// Makes row `j` of `out` reading `j`'s column for *in*, without its variance.
    pub fn inside(&self, node: &Node, out: &mut Matrix) -> Result<()> {
        times_upper(out, node.matrix(), &self.upper, false)
    }

    /// Multiplies `W` from the left by the transpose of an upper triangle, given column after column.
    pub fn change(&mut self, triangle: &[f32], product: &mut Matrix) -> Result<()> {
        let m = self.upper.columns();
        let mut entries = triangle.iter().map(|&entry| f64::from(entry));
        self.work.zeroed(m, m)?;
        for j in 0..m {
            self.work.column_mut(j)[..=j].iter_mut().zip(&mut entries).for_each(|(entry, value)| *entry = value);
        }
        times_upper(product, &self.upper, &self.work, true)?;
        self.adopt(product);
        Ok(())
    }

    /// Appends the triangle, column after column.
    pub fn pack(&self, packed: &mut Vec<f64>) {
        (0..self.upper.columns()).for_each(|j| packed.extend(&self.upper.column(j)[..=j]));
    }

    /// Becomes an ancestor's metric, `packed` on its readings `free`, with the columns that the node has taken since
    /// projected out of the others. Returns false if that is of no use.
    pub fn inherit(&mut self, node: &Node, free: &[usize], packed: &[f64]) -> Result<bool> {
        let (kept, gone): (Vec<usize>, Vec<usize>) =
            (0..free.len()).partition(|&k| node.free().binary_search(&free[k]).is_ok());
        let m = node.m();
        let f = gone.len();
        if kept.len() != m {
            return Ok(false);
        }
        // A column for each row of W: first its entries in the taken columns, then those in the kept ones.
        self.work.zeroed(f + m, f + m)?;
        for (place, &r) in kept.iter().chain(&gone).enumerate() {
            let row = &packed[r * (r + 1) / 2..][..=r];
            let out = self.work.column_mut(place);
            let (taken, rest) = out.split_at_mut(f);
            taken.iter_mut().zip(gone.iter().take_while(|&&k| k <= r)).for_each(|(entry, &k)| *entry = row[k]);
            rest.iter_mut().zip(kept.iter().take_while(|&&k| k <= r)).for_each(|(entry, &k)| *entry = row[k]);
        }
        for (t, place) in
            gone.iter().enumerate().filter_map(|(t, &k)| Some((t, node.chosen().binary_search(&free[k]).ok()?)))
        {
            node.regression(place, &mut self.scratch);
            vectorized!(for r in 0..f + m {
                let row = self.work.column_mut(r);
                row[t] += crate::linalg::vector::dot(&row[f..], &self.scratch);
            });
        }
        vectorized!({
            // The rows of the variables that are gone are cleared of the kept columns, and made triangular in the taken.
            for extra in m..m + f {
                (0..m).rev().for_each(|c| rotate(self.work.pair_mut(c, extra), f + c, f + c + 1));
                (m..extra).for_each(|pivot| rotate(self.work.pair_mut(pivot, extra), pivot - m, f));
            }
            // They then take up all that the other rows have of the taken columns.
            for r in 0..m {
                (0..f).for_each(|t| rotate(self.work.pair_mut(m + t, r), t, f + r + 1));
            }
        });
        self.upper.zeroed(m, m)?;
        (0..m).for_each(|r| self.upper.column_mut(r)[..=r].copy_from_slice(&self.work.column(r)[f..=f + r]));
        Ok(self.is_sound())
    }

    pub fn set_to_identity(&mut self, order: usize) -> Result<()> {
        self.upper.zeroed(order, order)?;
        self.upper.add_to_diagonal(1.0);
        Ok(())
    }

    /// Whitens the columns that this metric gave, each at unit length and weighted by its share. Returns false if it cannot.
    pub fn whiten(&mut self, pairs: &Pairs, x: &[f64]) -> Result<bool> {
        let m = x.len();
        let mut columns = Matrix::default();
        columns.resize(m, 2 * m)?;
        for (side, row) in (0..2).flat_map(|side| (0..m).map(move |row| (side, row))) {
            let share = if side == 1 { x[row] } else { 1.0 - x[row] };
            let scale = share.max(LEAST_SHARE).sqrt() / pairs.length(side, row);
            for (r, entry) in columns.column_mut(side * m + row).iter_mut().enumerate() {
                *entry = pairs.coordinate(side, r)[row] * scale;
            }
        }
        let below = padded(m);
        self.work.zeroed(below + m, m)?;
        product(self.work.view_mut().subrows_mut(0, m), Part::Lower, columns.view(), columns.view().transpose());
        for j in 0..m {
            self.work[(j, j)] *= 1.0 + 1e-14 * m as f64;
            self.work.column_mut(j)[below..].copy_from_slice(self.upper.column(j));
        }
        if !cholesky_over_triangle(&mut self.work, below) {
            return Ok(false);
        }
        columns.zeroed(m, m)?;
        (0..m).for_each(|j| columns.column_mut(j)[..=j].copy_from_slice(&self.work.column(j)[below..=below + j]));
        Ok(self.adopt(&mut columns))
    }

    /// Takes another `Wᵀ` in exchange for its own, if that is sound.
    fn adopt(&mut self, upper: &mut Matrix) -> bool {
        std::mem::swap(upper, &mut self.upper);
        let is_sound = self.is_sound();
        if !is_sound {
            std::mem::swap(upper, &mut self.upper);
        }
        is_sound
    }

    /// Whitens the columns, each weighted by its share over its squared length in `squares`: those for in, then for
    /// out. Leaves the new squared lengths there, or returns false and changes nothing.
    pub fn balance(&mut self, node: &Node, x: &[f64], squares: &mut [f64]) -> Result<bool> {
        let m = node.m();
        let block = padded(node.m());
        let mut scaled = Matrix::default();
        refill(&mut self.scratch, x.iter().zip(&*squares).map(|(x, square)| (x.max(LEAST_SHARE) / square).sqrt()));
        scaled.scale_from(node.matrix(), &self.scratch)?;
        self.work.zeroed(3 * block, m)?;
        product(self.work.view_mut().subrows_mut(0, m), Part::Lower, scaled.view(), scaled.view().transpose());
        for j in 0..m {
            let column = self.work.column_mut(j);
            column[j] = (column[j] + (1.0 - x[j]).max(LEAST_SHARE) / squares[m + j]) * (1.0 + 1e-14 * m as f64);
            set_scaled(&mut column[block..], 1.0, node.matrix().column(j));
            column[2 * block + j] = 1.0;
        }
        if !cholesky_over_triangle(&mut self.work, 2 * block) {
            return Ok(false);
        }
        squares.fill(1e-100);
        scaled.zeroed(m, m)?;
        vectorized!(for j in 0..m {
            let column = self.work.column(j);
            add_squares(&mut squares[..m], 1.0, &column[block..]);
            add_squares(&mut squares[m..], 1.0, &column[2 * block..]);
            add_scaled(&mut scaled.column_mut(j)[..=j], 1.0, &column[2 * block..]);
        });
        Ok(self.adopt(&mut scaled))
    }
}
