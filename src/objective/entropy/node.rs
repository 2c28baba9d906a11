//! The problem that fixings leave: a Schur complement on the free variables.
//!
//! A subset `T` of the free variables, with the chosen ones, has entropy
//! `offset + log det S[T,T] + Σ_T log_variance`, where `S` is the node's matrix.

use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::rounding::{inflation, singular_level, sum_error};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, refill, reset};
use crate::linalg::{Matrix, Part, add_product, cholesky, factor_with_inverse, log_determinant, product};
use crate::optimise::Tangent;
use crate::region::Fixing;
use crate::switches::switch_at;
use faer::MatRef;
use std::sync::Arc;

/// Which way a node's matrix is moved along its diagonal.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Up, so that its entropies are at least the true ones: for bounds.
    Outward,
    /// Not at all.
    Nearest,
    /// Down by all that may be rounding or noise: for the rank.
    Inward,
    /// Down by so little that only singular subsets are not definite: for heuristics and proofs of infeasibility.
    Lenient,
}

/// Up to this many free variables the matrix of a node below the root is formed, so that it can find its own shift.
const DENSE_ORDER: usize = 512;
/// The same where the covariance is singular, and a large node is likely to be so too.
const DENSE_ORDER_IF_SINGULAR: usize = 192;

pub struct Node {
    covariance: Arc<Covariance>,
    free: Vec<usize>,
    chosen: Vec<usize>,
    s: usize,
    offset: f64,
    magnitude: f64,
    log_variance: Vec<f64>,
    diagonal: Vec<f64>,
    noise: Option<f64>,
    inflation: f64,
    /// `[L; G]`, with `L·Lᵀ = R[chosen, chosen]` and `S = R[free, free] − G·Gᵀ`.
    factor: Matrix,
    /// `S`, if `dense`. Otherwise its columns are formed as they are asked for, and nothing here is n×n.
    matrix: Matrix,
    dense: bool,
    rows: Vec<usize>,
}

impl Node {
    /// A node that means nothing until it is `set`.
    pub fn new(covariance: &Arc<Covariance>) -> Self {
        Self {
            covariance: Arc::clone(covariance),
            free: Vec::new(),
            chosen: Vec::new(),
            s: 0,
            offset: 0.0,
            magnitude: 0.0,
            log_variance: Vec::new(),
            diagonal: Vec::new(),
            noise: None,
            inflation: 0.0,
            factor: Matrix::default(),
            matrix: Matrix::default(),
            dense: false,
            rows: Vec::new(),
        }
    }

    /// The node with nothing fixed.
    pub fn root(covariance: &Arc<Covariance>, s: usize, rounding: Rounding) -> Result<Self> {
        let mut node = Self::new(covariance);
        node.set(&vec![Fixing::Free; covariance.n()], s, rounding, false)?;
        Ok(node)
    }

    /// Becomes the node of `state`, with its matrix formed if `dense`, or if it is small and not the root.
    /// Returns false where too many or too few variables are left, or the chosen ones have no factor.
    pub fn set(&mut self, state: &[Fixing], s: usize, rounding: Rounding, dense: bool) -> Result<bool> {
        let covariance = &*self.covariance;
        let spectrum = covariance.spectrum();
        refill(&mut self.free, (0..state.len()).filter(|&i| state[i] == Fixing::Free));
        // The covariance may be given some of the chosen variables already.
        let kept = covariance.kept();
        refill(
            &mut self.chosen,
            (0..state.len()).filter(|&i| state[i] == Fixing::In && kept.binary_search(&i).is_err()),
        );
        let s = s - kept.len();
        let m = self.free.len();
        let fixed = self.chosen.len();
        if fixed > s || fixed + m < s {
            return Ok(false);
        }
        self.s = s - fixed;
        let small = m <= if spectrum.definite { switch_at(DENSE_ORDER) } else { switch_at(DENSE_ORDER_IF_SINGULAR) };
        self.dense = dense || (small && m < state.len());
        // A Schur complement can be far more indefinite than the whole, and only a formed one can be examined.
        let lift = fixed > 0 && !self.dense && rounding == Rounding::Outward;
        self.noise = if lift { Some(0.0) } else { (fixed == 0 || spectrum.noise == 0.0).then_some(spectrum.noise) };
        self.inflation = match rounding {
            Rounding::Outward => spectrum.inflation + if lift { spectrum.noise } else { 0.0 },
            Rounding::Inward if !spectrum.definite => -spectrum.floor().max(2.0 * singular_level(s)),
            Rounding::Lenient if !spectrum.definite => -0.5 * singular_level(s),
            _ => 0.0,
        };

        refill(&mut self.rows, self.chosen.iter().chain(&self.free).copied());
        covariance.block(&self.rows, &self.chosen, &mut self.factor)?;
        self.factor.add_to_diagonal(self.inflation);
        if !cholesky(&mut self.factor) {
            return Ok(false);
        }
        let variances: f64 = self.chosen.iter().map(|&i| covariance.log_variance()[i]).sum();
        let terms = [log_determinant(&self.factor), variances, covariance.offset(s)];
        self.offset = terms.iter().sum();
        self.magnitude = terms.iter().map(|term| term.abs()).sum();
        refill(&mut self.log_variance, self.free.iter().map(|&i| covariance.log_variance()[i]));

        if self.dense {
            covariance.block(&self.free, &self.free, &mut self.matrix)?;
            self.matrix.add_to_diagonal(self.inflation);
            let cross = self.factor.view().subrows(fixed, m);
            add_product(self.matrix.view_mut(), Part::Full, -1.0, cross, cross.transpose());
            refill(&mut self.diagonal, (0..m).map(|i| self.matrix[(i, i)]));
        } else {
            refill(&mut self.diagonal, self.free.iter().map(|&i| covariance.unit(i) + self.inflation));
            vectorized!(for j in 0..fixed {
                add_squares(&mut self.diagonal, -1.0, &self.factor.column(j)[fixed..]);
            });
        }
        Ok(true)
    }

    /// Becomes the complement of a dense node: its inverse, of which the variables left out are chosen. The offset is
    /// relative to the other's. Returns false where the inverse is beyond double precision.
    pub fn set_complement(&mut self, other: &Self) -> Result<bool> {
        let m = other.m();
        let Some(below) = factor_with_inverse(other.matrix(), &mut self.factor)? else {
            return Ok(false);
        };
        self.matrix.resize(m, m)?;
        let half = self.factor.view().subrows(below, m);
        product(self.matrix.view_mut(), Part::Full, half, half.transpose());
        let inflation = inflation(&self.matrix, &mut self.diagonal);
        let mut error = 0.0;
        for i in 0..m {
            error += 2.0 * self.unit_error() * self.matrix[(i, i)] * other.diagonal[i];
            self.matrix[(i, i)] *= 1.0 + inflation;
        }
        refill(&mut self.free, other.free.iter().copied());
        refill(&mut self.diagonal, (0..m).map(|i| self.matrix[(i, i)]));
        refill(&mut self.log_variance, other.log_variance.iter().map(|log| -log));
        let terms = [log_determinant(&self.factor), other.log_variance.iter().sum()];
        self.offset = terms[0] + terms[1];
        self.magnitude = terms[0].abs() + terms[1].abs() + error / self.unit_error();
        self.s = m - other.s;
        self.dense = true;
        self.noise = Some(0.0);
        Ok(error < 0.1)
    }

    pub fn covariance(&self) -> &Arc<Covariance> {
        &self.covariance
    }

    /// The free variables, ascending. A *position* is a place in this list.
    pub fn free(&self) -> &[usize] {
        &self.free
    }

    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    /// How many free variables are still to be chosen.
    pub fn s(&self) -> usize {
        self.s
    }

    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The sum of the magnitudes behind the offset, which sets its rounding error.
    pub fn magnitude(&self) -> f64 {
        self.magnitude
    }

    pub fn log_variance(&self) -> &[f64] {
        &self.log_variance
    }

    pub fn diagonal(&self) -> &[f64] {
        &self.diagonal
    }

    /// How far below zero the eigenvalues of the matrix reach, if that is known without looking.
    pub fn noise(&self) -> Option<f64> {
        self.noise
    }

    /// What was added to the diagonal.
    pub fn inflation(&self) -> f64 {
        self.inflation
    }

    /// `G`, with `S = R[free, free] − G·Gᵀ`.
    pub fn cross(&self) -> MatRef<'_, f64> {
        self.factor.view().subrows(self.chosen.len(), self.m())
    }

    /// Makes `out` hold the rows `positions` of `G`.
    pub fn gather_factor(&self, positions: &[usize], out: &mut Matrix) -> Result<()> {
        let fixed = self.chosen.len();
        out.resize(positions.len(), fixed)?;
        for j in 0..fixed {
            let column = &self.factor.column(j)[fixed..];
            out.column_mut(j).iter_mut().zip(positions).for_each(|(entry, &i)| *entry = column[i]);
        }
        Ok(())
    }

    /// Leaves in `out` the coefficient of `chosen()[place]` when each free variable is regressed on all the chosen.
    pub fn regression(&self, place: usize, out: &mut Vec<f64>) {
        let fixed = self.chosen.len();
        reset(out, fixed + self.m(), 0.0);
        out[place] = -1.0;
        vectorized!(for j in place..fixed {
            let column = self.factor.column(j);
            let (head, tail) = out.split_at_mut(j + 1);
            add_scaled(tail, -head[j] / column[j], &column[j + 1..]);
        });
        out.drain(..fixed);
    }

    /// The number of free variables.
    pub fn m(&self) -> usize {
        self.free.len()
    }

    /// Whether the node holds one subset only.
    pub fn is_leaf(&self) -> bool {
        self.s == 0 || self.s == self.m()
    }

    /// Whether the matrix was raised by more than rounding, so that bounds on it do not touch the entropy at subsets.
    pub fn is_lifted(&self) -> bool {
        self.inflation > self.covariance.spectrum().inflation
    }

    pub fn is_dense(&self) -> bool {
        self.dense
    }

    /// The rounding error allowed to a sum over the variables, relative to the magnitudes of its terms.
    pub fn unit_error(&self) -> f64 {
        sum_error(self.covariance.n())
    }

    /// The matrix of a dense node.
    pub fn matrix(&self) -> &Matrix {
        assert!(self.dense);
        &self.matrix
    }

    /// The chosen variables with those at `positions`, ascending.
    pub fn subset(&self, positions: impl IntoIterator<Item = usize>, subset: &mut Vec<usize>) {
        refill(subset, self.chosen.iter().copied().chain(positions.into_iter().map(|i| self.free[i])));
        subset.extend(self.covariance.kept());
        subset.sort_unstable();
    }

    /// Adds the offset to a tangent, and covers the rounding of any sum over that.
    pub fn add_offset(&self, tangent: &mut Tangent) {
        tangent.add_offset(self.offset, self.magnitude, self.unit_error());
    }
}
