//! The diagonal blocks of `C` and `G` given a subset, one for each candidate: all that pricing an addition needs.

use super::{Layout, Loss};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{refill, reset};

/// A reading that has less than this share of its variance left cannot be added.
const LEAST_SHARE: f64 = 1e-13;
/// The rounding that updates leave in a diagonal entry of `G`, relative to its first value. Prices are lowered by it, or a
/// reading that is all but redundant could look like the best.
const DRIFT: f64 = 16.0 * f64::EPSILON;

/// An entry below the diagonal.
#[derive(Clone, Copy)]
struct Pair {
    row: usize,
    column: usize,
    covariance: f64,
    square: f64,
}

#[derive(Default)]
pub struct Blocks {
    /// The diagonals of `C` and `G`.
    pub variances: Vec<f64>,
    pub squares: Vec<f64>,
    /// For each row, the least variance with which it can be added.
    pub least: Vec<f64>,
    /// Candidate by candidate, and in each row by row.
    pairs: Vec<Pair>,
}

impl Blocks {
    /// Becomes the blocks given no reading.
    pub fn start(&mut self, loss: &Loss, layout: &Layout) {
        let rows = 0..loss.covariance.rows();
        refill(&mut self.variances, rows.clone().map(|row| loss.covariance[(row, row)]));
        refill(&mut self.squares, rows.map(|row| loss.squares[(row, row)] - DRIFT * loss.squares[(row, row)].abs()));
        refill(&mut self.least, self.variances.iter().map(|variance| (LEAST_SHARE * variance).max(0.0)));
        self.pairs.clear();
        for rows in (0..layout.candidates).map(|position| layout.rows_of(position)) {
            for row in rows.clone() {
                for column in rows.start..row {
                    let covariance = loss.covariance[(row, column)];
                    let square = loss.squares[(row, column)];
                    self.pairs.push(Pair { row, column, covariance, square });
                }
            }
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.variances.clone_from(&other.variances);
        self.squares.clone_from(&other.squares);
        self.least.clone_from(&other.least);
        self.pairs.clone_from(&other.pairs);
    }

    /// `C += u·cᵀ` and `G += u·zᵀ + z·uᵀ`, where `c` is a multiple of `u`.
    pub fn update(&mut self, u: &[f64], c: &[f64], z: &[f64]) {
        let rows = self.variances.len();
        let variances = &mut self.variances[..rows];
        let squares = &mut self.squares[..rows];
        let u = &u[..rows];
        let c = &c[..rows];
        let z = &z[..rows];
        vectorized!(for row in 0..rows {
            variances[row] += u[row] * c[row];
            squares[row] += 2.0 * u[row] * z[row];
        });
        for pair in &mut self.pairs {
            pair.covariance += u[pair.row] * c[pair.column];
            pair.square += u[pair.row] * z[pair.column] + z[pair.row] * u[pair.column];
        }
    }

    /// Writes what adding each position would take off the loss, or −∞ where it cannot be added.
    pub fn price(&self, layout: &Layout, gains: &mut [f64]) {
        gains[layout.candidates..].fill(0.0);
        let gains = &mut gains[..layout.candidates];
        if !layout.has_groups() {
            let entries = self.variances.iter().zip(&self.squares).zip(&self.least);
            return vectorized!(for (gain, ((&variance, square), &least)) in gains.iter_mut().zip(entries) {
                *gain = if variance > least { square / variance } else { f64::NEG_INFINITY };
            });
        }
        let mut group = Group::default();
        let mut pairs = self.pairs.iter();
        for (position, gain) in gains.iter_mut().enumerate() {
            let rows = layout.rows_of(position);
            group.clear(rows.len());
            for (i, row) in rows.clone().enumerate() {
                for (j, pair) in pairs.by_ref().take(i).enumerate() {
                    group.set(i, j, pair.covariance, pair.square);
                }
                group.set(i, i, self.variances[row], self.squares[row]);
            }
            *gain = group.gain(&self.least[rows]);
        }
    }
}

/// The lower triangles of one candidate's blocks.
#[derive(Default)]
struct Group {
    size: usize,
    covariance: Vec<f64>,
    squares: Vec<f64>,
}

impl Group {
    fn clear(&mut self, size: usize) {
        if size != self.size {
            self.size = size;
            reset(&mut self.covariance, size * size, 0.0);
            reset(&mut self.squares, size * size, 0.0);
        }
    }

    fn set(&mut self, row: usize, column: usize, covariance: f64, square: f64) {
        self.covariance[row + column * self.size] = covariance;
        self.squares[row + column * self.size] = square;
    }

    /// `tr(G·C⁻¹)`, by conditioning on one reading after another.
    fn gain(&mut self, least: &[f64]) -> f64 {
        let Self { size, covariance, squares } = self;
        let at = |row: usize, column: usize| row + column * *size;
        let mut gain = 0.0;
        for (pivot, &least) in least.iter().enumerate() {
            if covariance[at(pivot, pivot)] <= least {
                return f64::NEG_INFINITY;
            }
            let inverse = covariance[at(pivot, pivot)].recip();
            let own = squares[at(pivot, pivot)];
            gain += own * inverse;
            for column in pivot + 1..*size {
                let multiplier = covariance[at(column, pivot)] * inverse;
                let rest = squares[at(column, pivot)] - multiplier * own;
                for row in column..*size {
                    let coupling = covariance[at(row, pivot)];
                    covariance[at(row, column)] -= coupling * multiplier;
                    squares[at(row, column)] -= multiplier * squares[at(row, pivot)] + coupling * inverse * rest;
                }
            }
        }
        gain
    }
}
