//! The matrix `W` under which the blocks' volumes are measured. It is lower triangular, so its determinant is exact.

use crate::error::{Result, reserve};
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_scaled, add_squares, refill, reset, set_scaled, sum_of_logs};
use crate::linalg::{Matrix, Part, cholesky_over_triangle, product};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Pivot, Pivoting};

/// The columns of a triangular operand that are multiplied at a time.
const BAND: usize = 32;
/// The logarithm of a variance against the last greedy pivot counts for no more than this in the first metric.
const WIDEST: f64 = 12.0;
/// The rounds of the cold start, the length of their steps in the logits, and the temperature that they settle at.
const COLD_ROUNDS: usize = 10;
const COLD_STEP: f64 = 1.5;
const COLD_TEMPERATURE: f64 = 0.1;

/// `Wᵀ`, so that row `j` is variable `j`'s column for *out*.
#[derive(Default)]
pub struct Metric {
    upper: Matrix,
    work: Matrix,
    scratch: Vec<f64>,
}

/// `out = lhs·upper` for an upper triangular right operand.
fn times_upper(out: &mut Matrix, lhs: &Matrix, upper: &Matrix, lhs_is_upper: bool) -> Result<()> {
    let m = upper.columns();
    out.zeroed(m, m)?;
    for first in (0..m).step_by(BAND) {
        let end = m.min(first + BAND);
        let rows = if lhs_is_upper { end } else { m };
        let (left, right) = (lhs.view().submatrix(0, 0, rows, end), upper.view().submatrix(0, first, end, end - first));
        product(out.view_mut().submatrix_mut(0, first, rows, end - first), Part::Full, left, right);
    }
    Ok(())
}

/// Turns two vectors so that entry `place` of `other` vanishes. Only their first `length` entries are not zero.
#[inline(always)]
fn rotate([keep, other]: [&mut [f64]; 2], place: usize, length: usize) {
    let norm = (keep[place] * keep[place] + other[place] * other[place]).sqrt();
    if other[place] != 0.0 && norm > 0.0 {
        let (cosine, sine) = (keep[place] / norm, other[place] / norm);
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

    /// Makes row `j` of `out` variable `j`'s column for *in*, without its variance.
    pub fn inside(&self, node: &Node, out: &mut Matrix) -> Result<()> {
        times_upper(out, node.matrix(), &self.upper, false)
    }

    /// Multiplies `W` from the left by the transpose of an upper triangle, given column after column.
    pub fn change(&mut self, triangle: impl Iterator<Item = f64>, product: &mut Matrix) -> Result<()> {
        let m = self.upper.columns();
        let mut entries = triangle;
        self.work.zeroed(m, m)?;
        for j in 0..m {
            self.work.column_mut(j)[..=j].iter_mut().zip(&mut entries).for_each(|(entry, value)| *entry = value);
        }
        times_upper(product, &self.upper, &self.work, true)?;
        std::mem::swap(product, &mut self.upper);
        if !self.is_sound() {
            std::mem::swap(product, &mut self.upper);
        }
        Ok(())
    }

    /// The triangle, column after column.
    pub fn pack(&self) -> Result<Vec<f64>> {
        let (m, mut packed) = (self.upper.columns(), Vec::new());
        reserve(&mut packed, m * (m + 1) / 2)?;
        (0..m).for_each(|j| packed.extend(&self.upper.column(j)[..=j]));
        Ok(packed)
    }

    /// Becomes an ancestor's metric, `packed` on its variables `free`, with the columns that the node has taken since
    /// projected out of the others. Returns false if that is of no use.
    pub fn inherit(&mut self, node: &Node, free: &[usize], packed: &[f64]) -> Result<bool> {
        let (kept, gone): (Vec<usize>, Vec<usize>) =
            (0..free.len()).partition(|&k| node.free().binary_search(&free[k]).is_ok());
        let (m, f) = (node.m(), gone.len());
        if kept.len() != m {
            return Ok(false);
        }
        // A column for each row of W: first its entries in the taken columns, then those in the kept ones.
        self.work.zeroed(f + m, f + m)?;
        for (place, &r) in kept.iter().chain(&gone).enumerate() {
            let (row, out) = (&packed[r * (r + 1) / 2..][..=r], self.work.column_mut(place));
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

    /// Becomes the metric of double-scaled linx, by Tyler's fixed point with mirror steps in `x`. Leaves that point in
    /// `x`, and returns the price of a pick.
    pub fn start(&mut self, node: &Node, x: &mut Vec<f64>, monitor: &mut Monitor) -> Result<f64> {
        let (m, mut pivoting) = (node.m(), Pivoting::default());
        pivoting.run_with(node, Pivot::Variance, |picks, _| picks.len() < 64 || monitor.stop().is_none())?;
        let mut price = pivoting.log_pivots(node).last().unwrap_or(0.0);
        let relative = || node.log_variance().iter().map(move |log| (log - price).clamp(-WIDEST, WIDEST).exp());
        let mut squares: Vec<f64> = relative().map(f64::recip).chain(relative()).collect();
        let mut logits = vec![0.0; m];
        reset(x, m, node.s() as f64 / m as f64);
        self.upper.zeroed(m, m)?;
        self.upper.add_to_diagonal(1.0);
        for _ in 0..COLD_ROUNDS {
            monitor.evaluated((m * m) as f64 * (6.0 + 0.05 * m as f64));
            if !self.balance(node, x, &mut squares)? || monitor.stop().is_some() {
                break;
            }
            let lead = |j: usize| 0.5 * (squares[j] / squares[m + j]).ln() + node.log_variance()[j];
            for (j, logit) in logits.iter_mut().enumerate() {
                *logit += COLD_STEP * ((lead(j) - price).clamp(-3.0, 3.0) - COLD_TEMPERATURE * *logit);
            }
            share_out(&mut logits, node.s(), x);
            let weights = x.iter().map(|x| x * (1.0 - x) + 1e-12);
            let prices = logits
                .iter()
                .enumerate()
                .map(|(j, logit)| (lead(j) - COLD_TEMPERATURE * logit - price).clamp(-3.0, 3.0));
            price += weights.clone().zip(prices).map(|(weight, own)| weight * own).sum::<f64>() / weights.sum::<f64>();
        }
        Ok(price)
    }

    /// Whitens the columns, each weighted by its share over its squared length in `squares`: those for in, then for
    /// out. Leaves the new squared lengths there, or returns false and changes nothing.
    fn balance(&mut self, node: &Node, x: &[f64], squares: &mut [f64]) -> Result<bool> {
        let (m, block, mut scaled) = (node.m(), padded(node.m()), Matrix::default());
        refill(&mut self.scratch, x.iter().zip(&*squares).map(|(x, square)| (x.max(1e-4) / square).sqrt()));
        scaled.scale_from(node.matrix(), &self.scratch)?;
        self.work.zeroed(3 * block, m)?;
        product(self.work.view_mut().subrows_mut(0, m), Part::Lower, scaled.view(), scaled.view().transpose());
        for j in 0..m {
            let column = self.work.column_mut(j);
            column[j] = (column[j] + (1.0 - x[j]).max(1e-4) / squares[m + j]) * (1.0 + 1e-14 * m as f64);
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
        std::mem::swap(&mut scaled, &mut self.upper);
        if !self.is_sound() {
            self.upper = scaled;
            return Ok(false);
        }
        Ok(true)
    }
}

/// Shifts the logits so that their probabilities, which it leaves in `x`, add up to about `s`.
fn share_out(logits: &mut [f64], s: usize, x: &mut Vec<f64>) {
    for _ in 0..30 {
        refill(x, logits.iter().map(|logit| 1.0 / (1.0 + (-logit).exp())));
        let (excess, slope) = x.iter().fold((-(s as f64), 1e-9), |(sum, slope), x| (sum + x, slope + x * (1.0 - x)));
        if excess.abs() < 1e-3 {
            break;
        }
        logits.iter_mut().for_each(|logit| *logit -= (excess / slope).clamp(-1.5, 1.5));
    }
}
