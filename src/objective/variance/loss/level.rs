//! `C` and `G` given the picks so far, in an enumeration. All rounding errs towards a larger gain.
//!
//! The diagonal of `C` arrives moved by the backward error of a Cholesky factorization. That of `G` is raised at each step.

use super::Loss;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::{Lanes, MAX_LANES, padded, vectorized};
use crate::linalg::vector::reset;
use pulp::Simd;
use std::ops::Range;

/// The lower triangles count. Each column is kept from the last whole register above the diagonal on.
#[derive(Default)]
pub struct Level {
    pub covariance: Matrix,
    pub squares: Matrix,
    /// The two diagonals, padded with zeros.
    pub variances: Vec<f64>,
    pub own_squares: Vec<f64>,
}

impl Level {
    pub fn resize(&mut self, rows: usize) -> Result<()> {
        reset(&mut self.variances, padded(rows), 0.0);
        reset(&mut self.own_squares, padded(rows), 0.0);
        self.covariance.resize(rows, rows)?;
        self.squares.resize(rows, rows)
    }

    /// The level before any pick.
    pub fn first(loss: Loss) -> Self {
        let rows = loss.covariance.rows();
        let diagonal =
            |matrix: &Matrix| (0..padded(rows)).map(|i| if i < rows { matrix[(i, i)] } else { 0.0 }).collect();
        let (variances, own_squares) = (diagonal(&loss.covariance), diagonal(&loss.squares));
        Self { covariance: loss.covariance, squares: loss.squares, variances, own_squares }
    }

    /// What the reading in this row gains, or `None` if rounding has left it no variance.
    #[inline(always)]
    pub fn gain(&self, row: usize) -> Option<f64> {
        (self.variances[row] > 0.0).then(|| self.own_squares[row] / self.variances[row])
    }
}

/// Conditioning on one reading: `C −= u·cᵀ` and `G −= u·zᵀ + z·uᵀ`. The vectors are padded with zeros.
#[derive(Default)]
pub struct Step {
    c: Vec<f64>,
    u: Vec<f64>,
    z: Vec<f64>,
    /// The diagonals after it.
    variances: Vec<f64>,
    own_squares: Vec<f64>,
    /// A step's rounding of `G` is outweighed by this share of its terms on the diagonal.
    unit_error: f64,
}

/// Each lane's number.
const LANES: [f64; MAX_LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

#[inline(always)]
fn aligned(row: usize) -> usize {
    row - row % MAX_LANES
}

impl Step {
    pub fn new(rows: usize, rank: usize) -> Self {
        let zeros = || vec![0.0; padded(rows)];
        let unit_error = 8.0 * f64::EPSILON * (rank + 2) as f64;
        Self { c: zeros(), u: zeros(), z: zeros(), variances: zeros(), own_squares: zeros(), unit_error }
    }

    /// Becomes the step that changes nothing.
    pub fn set_idle(&mut self, level: &Level) {
        for vector in [&mut self.c, &mut self.u, &mut self.z] {
            vector.fill(0.0);
        }
        self.variances.copy_from_slice(&level.variances);
        self.own_squares.copy_from_slice(&level.own_squares);
    }

    /// Becomes the step on a row that has some variance, for the rows after it and before `end`.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, level: &Level, row: usize, end: usize) {
        let splat = |value: f64| Lanes::splat(simd, value);
        let inverse = splat(level.variances[row].recip());
        let own = splat(level.own_squares[row]);
        let (half, zero, unit) = (splat(0.5 * level.own_squares[row]), splat(0.0), splat(self.unit_error));
        let (covariances, squares) = (level.covariance.padded(row), level.squares.padded(row));
        for first in (aligned(row + 1)..padded(end)).step_by(S::F64_LANES) {
            let load = |vector: &[f64]| Lanes::load(simd, &vector[first..]);
            let if_later = |value| splat(row as f64 - first as f64).if_less(Lanes::load(simd, &LANES), value, zero);
            let c = if_later(load(covariances));
            let u = c * inverse;
            let z = if_later(load(squares)).minus(u, half);
            let square = load(&level.own_squares);
            let rounding = unit * square.abs().plus(u * u, own.abs());
            c.store(&mut self.c[first..]);
            u.store(&mut self.u[first..]);
            z.store(&mut self.z[first..]);
            load(&level.variances).minus(u, c).store(&mut self.variances[first..]);
            (square.minus(u + u, z) + rounding).store(&mut self.own_squares[first..]);
        }
    }

    /// Writes the level after the step, on these rows and no further than `band` from the diagonal.
    pub fn apply(&self, from: &Level, to: &mut Level, rows: Range<usize>, band: usize) {
        let span = aligned(rows.start)..padded(rows.end);
        to.variances[span.clone()].copy_from_slice(&self.variances[span.clone()]);
        to.own_squares[span.clone()].copy_from_slice(&self.own_squares[span]);
        vectorized!(for column in rows.clone() {
            let span = aligned(column) / MAX_LANES..padded(rows.end.min(column + band)) / MAX_LANES;
            let (u, z) = (self.u[column], self.z[column]);
            let inputs = [from.covariance.padded(column), from.squares.padded(column), &self.c, &self.u, &self.z];
            let [covariances, squares, cs, us, zs] = inputs.map(|vector| vector.as_chunks::<MAX_LANES>().0);
            let new_covariances = to.covariance.padded_mut(column).as_chunks_mut::<MAX_LANES>().0;
            let new_squares = to.squares.padded_mut(column).as_chunks_mut::<MAX_LANES>().0;
            for at in span {
                new_covariances[at] = std::array::from_fn(|i| covariances[at][i] - u * cs[at][i]);
                new_squares[at] = std::array::from_fn(|i| squares[at][i] - u * zs[at][i] - z * us[at][i]);
            }
        });
    }

    /// Calls `found` with each pair of the `rows` that may gain more than `wanted` after the step. They are the level's last.
    #[inline(always)]
    pub fn find_pairs<S: Simd>(
        &self,
        simd: S,
        level: &Level,
        rows: Range<usize>,
        wanted: f64,
        mut found: impl FnMut(usize, usize),
    ) {
        let width = S::F64_LANES;
        let splat = |value: f64| Lanes::splat(simd, value);
        let end = rows.end.next_multiple_of(width);
        let are_positive = self.variances[rows.clone()].iter().fold(true, |all, &variance| all & (variance > 0.0));
        for first in rows.start..rows.end.saturating_sub(1) {
            let (variance, surplus) = (self.variances[first], self.own_squares[first] - wanted * self.variances[first]);
            let start = (first + 1) - (first + 1) % width;
            let vectors = [level.covariance.padded(first), level.squares.padded(first), &self.c, &self.u, &self.z];
            let [covariances, squares, cs, us, zs] = vectors.map(|vector| &vector[start..end]);
            let (variances, own_squares) = (&self.variances[start..end], &self.own_squares[start..end]);
            let (u, z) = (splat(self.u[first]), splat(self.z[first]));
            // The pair's gain less what is wanted, times its determinant: this spares a division.
            let margin = |at: usize| {
                let load = |vector: &[f64]| Lanes::load(simd, &vector[at..]);
                let covariance = load(covariances).minus(u, load(cs));
                let square = load(squares).minus(u, load(zs)).minus(z, load(us));
                let coupling = (splat(wanted) * covariance).minus(splat(2.0), square);
                (splat(variance) * load(own_squares)).plus(splat(surplus), load(variances)).plus(covariance, coupling)
            };
            let earlier = splat(first as f64 - start as f64);
            let mut largest = earlier.if_less(Lanes::load(simd, &LANES), margin(0), splat(0.0));
            for at in (width..end - start).step_by(width) {
                largest = largest.max(margin(at));
            }
            // Where rounding has taken a variance or the determinant below 0, the margin's sign says nothing.
            let is_suspect = !are_positive || (wanted > 0.0 && surplus > 0.0);
            if largest.largest() > 0.0 || is_suspect {
                let mut margins = [0.0; MAX_LANES];
                for at in (0..end - start).step_by(width) {
                    margin(at).store(&mut margins);
                    let seconds = (start + at..rows.end).zip(&margins[..width]).filter(|(second, _)| *second > first);
                    for (second, &margin) in seconds {
                        let is_lost = variance <= 0.0 || self.variances[second] <= 0.0;
                        if margin > 0.0 || is_lost || (wanted > 0.0 && surplus > 0.0) {
                            found(first, second);
                        }
                    }
                }
            }
        }
    }
}
