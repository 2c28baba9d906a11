//! Pivoted Cholesky factorization of a node's matrix: the greedy subset, and the numerical rank.

use super::node::{Node, Rounding};
use super::reader::Reader;
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, refill, set_scaled};
use crate::linalg::{Matrix, Part, add_product, cholesky};
use crate::region::Fixing;

/// Above this order no proof of singularity is worth forming a node's matrix.
const LARGEST_PROVEN: usize = 8192;
/// Without a matrix, nor is it worth more than this work, during which the run could not be stopped.
const MOST_PROOF_WORK: usize = 1 << 28;

/// What the next pivot maximises.
#[derive(Clone, Copy, PartialEq)]
pub enum Pivot {
    /// Its conditional variance: the greedy heuristic.
    Variance,
    /// The share of its variance that is left, which does not depend on units and keeps clear of singular subsets.
    Share,
}

#[derive(Default)]
pub struct Pivoting {
    /// The pivots, as positions in the node.
    picks: Vec<usize>,
    /// By variable, to break ties with. Without them the first wins.
    keys: Vec<f64>,
    residual: Vec<f64>,
    weights: Vec<f64>,
    scores: Vec<u64>,
    factor: Matrix,
    column: Matrix,
    reader: Reader,
}

impl Pivoting {
    pub fn with_keys(keys: Vec<f64>) -> Self {
        Self { keys, ..Self::default() }
    }

    /// The pivots of the last run, as positions in the node.
    pub fn picks(&self) -> &[usize] {
        &self.picks
    }

    /// Picks the node's `s` variables. Returns false if no positive pivot is left before that.
    pub fn run(&mut self, node: &Node, pivot: Pivot) -> Result<bool> {
        self.run_with(node, pivot, |_, _| true)
    }

    /// As `run`. Before each pick `steer` sees the picks so far, and may rule variables out by setting their conditional
    /// variances to 0. The run ends unfinished once it returns false.
    pub fn run_with(
        &mut self,
        node: &Node,
        pivot: Pivot,
        mut steer: impl FnMut(&[usize], &mut [f64]) -> bool,
    ) -> Result<bool> {
        self.picks.clear();
        self.factor.resize(node.m(), node.s())?;
        refill(&mut self.residual, node.diagonal().iter().copied());
        // Conditional variances are compared by their fourth roots, which cannot underflow.
        let power = if pivot == Pivot::Variance { 0.25 } else { 0.0 };
        refill(&mut self.weights, node.log_variance().iter().map(|log| (power * log).exp()));
        for step in 0..node.s() {
            if !steer(&self.picks, &mut self.residual) {
                return Ok(false);
            }
            let Some(best) = self.largest(node) else {
                return Ok(false);
            };
            self.reader.columns(node, &[best], &mut self.column)?;
            vectorized!({
                for earlier in 0..step {
                    add_scaled(self.column.padded_mut(0), -self.factor[(best, earlier)], self.factor.padded(earlier));
                }
                set_scaled(self.factor.padded_mut(step), self.residual[best].sqrt().recip(), self.column.padded(0));
                add_squares(&mut self.residual, -1.0, self.factor.column(step));
            });
            self.residual[best] = 0.0;
            self.picks.push(best);
        }
        Ok(true)
    }

    fn largest(&mut self, node: &Node) -> Option<usize> {
        let scores = self.residual.iter().zip(&self.weights).map(|(left, weight)| left.max(0.0).sqrt().sqrt() * weight);
        // The bits of numbers that are not negative are in the same order as the numbers.
        let largest = vectorized!({
            refill(&mut self.scores, scores.map(f64::to_bits));
            self.scores.iter().fold(0, |most, &score| most.max(score & (u64::MAX >> 1)))
        });
        let first = self.scores.iter().position(|&score| score == largest).filter(|_| largest > 0)?;
        if self.keys.is_empty() {
            return Some(first);
        }
        let key = |position: &usize| self.keys[node.free()[*position]];
        (first..node.m()).filter(|&i| self.scores[i] == largest).max_by(|a, b| key(a).total_cmp(&key(b)))
    }

    /// The logarithm of each pick's conditional variance.
    pub fn log_pivots(&self, node: &Node) -> impl Iterator<Item = f64> {
        let pivot = |(step, &i): (usize, &usize)| self.factor[(i, step)].abs().max(1e-150);
        self.picks.iter().enumerate().map(move |pick| 2.0 * pivot(pick).ln() + node.log_variance()[*pick.1])
    }

    /// Whether a proof of singularity is tried on `m` free variables.
    pub fn can_prove(covariance: &Covariance, m: usize, s: usize) -> bool {
        m <= LARGEST_PROVEN && (!covariance.is_large() || m * s.min(m).pow(2) <= MOST_PROOF_WORK)
    }

    /// Makes `node` that of `state`, rounded leniently, and says whether all its subsets are proven singular: the pivots end
    /// early, and what they leave is negative definite, so that by interlacing no submatrix of order `s` is definite.
    pub fn proves_singular(&mut self, node: &mut Node, state: &[Fixing], s: usize) -> Result<bool> {
        if !node.set(state, s, Rounding::Lenient, false)? {
            return Ok(true);
        }
        if node.covariance().spectrum().definite
            || !Self::can_prove(node.covariance(), node.m(), s)
            || self.run(node, Pivot::Share)?
        {
            return Ok(false);
        }
        let rest: Vec<usize> = (0..node.m()).filter(|i| !self.picks.contains(i)).collect();
        let mut remainder = Matrix::default();
        let mut cross = Matrix::default();
        self.reader.block(node, &rest, &mut remainder)?;
        cross.select(&self.factor, &rest, 0..self.picks.len())?;
        for j in 0..rest.len() {
            remainder.column_mut(j).iter_mut().for_each(|entry| *entry = -*entry);
        }
        add_product(remainder.view_mut(), Part::Lower, 1.0, cross.view(), cross.view().transpose());
        Ok(cholesky(&mut remainder))
    }
}
