//! `C` and `G` given the picks so far, in an enumeration. All rounding errs towards a larger gain.
//!
//! The diagonal of `C` arrives moved by the backward error of a Cholesky factorization. That of `G` is raised at each step.

use super::Loss;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::{Lanes, MAX_LANES, padded};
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
        let variances = diagonal(&loss.covariance);
        let own_squares = diagonal(&loss.squares);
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
        let inverse = Lanes::splat(simd, level.variances[row].recip());
        let half = Lanes::splat(simd, 0.5 * level.own_squares[row]);
        let size = Lanes::splat(simd, level.own_squares[row].abs());
        let zero = Lanes::splat(simd, 0.0);
        let unit = Lanes::splat(simd, self.unit_error);
        let covariances = level.covariance.padded(row);
        let squares = level.squares.padded(row);
        let lanes = Lanes::load(simd, &LANES);
        for first in (aligned(row + 1)..padded(end)).step_by(S::F64_LANES) {
            let pivot_lane = Lanes::splat(simd, row as f64 - first as f64);
            let c = pivot_lane.if_less(lanes, Lanes::load(simd, &covariances[first..]), zero);
            let u = c * inverse;
            let z = pivot_lane.if_less(lanes, Lanes::load(simd, &squares[first..]), zero).minus(u, half);
            let square = Lanes::load(simd, &level.own_squares[first..]);
            let magnitude = square.abs().plus(u * u, size);
            c.store(&mut self.c[first..]);
            u.store(&mut self.u[first..]);
            z.store(&mut self.z[first..]);
            Lanes::load(simd, &level.variances[first..]).minus(u, c).store(&mut self.variances[first..]);
            square.minus(u + u, z).plus(unit, magnitude).store(&mut self.own_squares[first..]);
        }
    }

    /// Writes the level after the step, on these rows and no further than `band` from the diagonal.
    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, from: &Level, to: &mut Level, rows: Range<usize>, band: usize) {
        let span = aligned(rows.start)..padded(rows.end);
        to.variances[span.clone()].copy_from_slice(&self.variances[span.clone()]);
        to.own_squares[span.clone()].copy_from_slice(&self.own_squares[span]);
        for column in rows.clone() {
            let end = padded(rows.end.min(column + band));
            let u = Lanes::splat(simd, self.u[column]);
            let z = Lanes::splat(simd, self.z[column]);
            let covariances = &from.covariance.padded(column)[..end];
            let squares = &from.squares.padded(column)[..end];
            let new_covariances = &mut to.covariance.padded_mut(column)[..end];
            let new_squares = &mut to.squares.padded_mut(column)[..end];
            for at in (aligned(column)..end).step_by(S::F64_LANES) {
                let covariance = Lanes::load(simd, &covariances[at..]).minus(u, Lanes::load(simd, &self.c[at..]));
                let square = Lanes::load(simd, &squares[at..]).minus(u, Lanes::load(simd, &self.z[at..]));
                covariance.store(&mut new_covariances[at..]);
                square.minus(z, Lanes::load(simd, &self.u[at..])).store(&mut new_squares[at..]);
            }
        }
    }

    /// Adds to `found` each pair of the `rows` that may gain more than `wanted` after the step. They are the level's last.
    #[inline(always)]
    pub fn find_pairs<S: Simd>(
        &self,
        simd: S,
        level: &Level,
        rows: Range<usize>,
        wanted: f64,
        found: &mut Vec<[usize; 2]>,
    ) {
        let width = S::F64_LANES;
        let end = rows.end.next_multiple_of(width);
        // Where rounding has taken a variance or a determinant below 0, a margin's sign says nothing.
        let is_lost = |row: usize| self.variances[row] <= 0.0;
        let suffices = |row: usize| (wanted > 0.0) & (self.own_squares[row] > wanted * self.variances[row]);
        let diagonals = self.variances[rows.clone()].iter().zip(&self.own_squares[rows.clone()]);
        let is_suspect = diagonals.fold(false, |any, (&variance, &square)| {
            any | (variance <= 0.0) | ((wanted > 0.0) & (square > wanted * variance))
        });

        let lanes = Lanes::load(simd, &LANES);
        let zero = Lanes::splat(simd, 0.0);
        let mut largest = zero;
        for first in rows.start..rows.end - 1 {
            let pairs = Pairs::new(simd, self, level, first, end, wanted);
            let start = (first + 1) - (first + 1) % width;
            let own_lane = Lanes::splat(simd, ((first + 1) % width) as f64 - 0.5);
            let mut own_largest = own_lane.if_less(lanes, pairs.margins(start), zero);
            let mut at = start + width;
            while at + width <= end {
                own_largest = own_largest.max(pairs.margins(at));
                at += width;
            }
            largest = largest.max(own_largest);
        }
        if largest.largest() <= 0.0 && !is_suspect {
            return;
        }

        let mut margins = [0.0; MAX_LANES];
        for first in rows.start..rows.end - 1 {
            let pairs = Pairs::new(simd, self, level, first, end, wanted);
            for at in ((first + 1) - (first + 1) % width..end).step_by(width) {
                pairs.margins(at).store(&mut margins);
                for second in at.max(first + 1)..rows.end.min(at + width) {
                    if margins[second - at] > 0.0 || is_lost(first) || is_lost(second) || suffices(first) {
                        found.push([first, second]);
                    }
                }
            }
        }
    }
}

/// The pairs of one row with the later ones, after a step. The slices have one length.
struct Pairs<'a, S: Simd> {
    simd: S,
    covariances: &'a [f64],
    squares: &'a [f64],
    c: &'a [f64],
    u: &'a [f64],
    z: &'a [f64],
    variances: &'a [f64],
    own_squares: &'a [f64],
    /// The row's own `u`, `z` and variance, and its square less that variance times what is wanted.
    own_u: Lanes<S>,
    own_z: Lanes<S>,
    variance: Lanes<S>,
    surplus: Lanes<S>,
    wanted: Lanes<S>,
}

impl<'a, S: Simd> Pairs<'a, S> {
    #[inline(always)]
    fn new(simd: S, step: &'a Step, level: &'a Level, row: usize, end: usize, wanted: f64) -> Self {
        let u = &step.u[..end];
        let z = &step.z[..end];
        let variances = &step.variances[..end];
        let own_squares = &step.own_squares[..end];
        Self {
            simd,
            covariances: &level.covariance.padded(row)[..end],
            squares: &level.squares.padded(row)[..end],
            c: &step.c[..end],
            u,
            z,
            variances,
            own_squares,
            own_u: Lanes::splat(simd, u[row]),
            own_z: Lanes::splat(simd, z[row]),
            variance: Lanes::splat(simd, variances[row]),
            surplus: Lanes::splat(simd, own_squares[row] - wanted * variances[row]),
            wanted: Lanes::splat(simd, wanted),
        }
    }

    /// For a register of rows: each pair's gain less what is wanted, times its determinant. That spares a division.
    #[inline(always)]
    fn margins(&self, at: usize) -> Lanes<S> {
        let simd = self.simd;
        let span = at..at + S::F64_LANES;
        let covariance = Lanes::load(simd, &self.covariances[span.clone()]);
        let covariance = covariance.minus(self.own_u, Lanes::load(simd, &self.c[span.clone()]));
        let square = Lanes::load(simd, &self.squares[span.clone()]);
        let square = square.minus(self.own_u, Lanes::load(simd, &self.z[span.clone()]));
        let square = square.minus(self.own_z, Lanes::load(simd, &self.u[span.clone()]));
        let coupling = (self.wanted * covariance) - (square + square);
        let singles = self.variance * Lanes::load(simd, &self.own_squares[span.clone()]);
        singles.plus(self.surplus, Lanes::load(simd, &self.variances[span])).plus(covariance, coupling)
    }
}
