//! The augmented bound, and the Douglas–Rachford iteration that tightens it.
//!
//! Let `C = L·Lᵀ + D`, and split the covariance with the targets in any way as `V = L·Y + D^½·Z`. The kriging weights `α` of `k`
//! readings have rank at most `k`, and rows of zeros for the others. So what those readings gain,
//! `2⟨α, V⟩ − ‖Lᵀα‖² − ‖D^½α‖²`, is at most
//!
//! the sum of the `k` largest eigenvalues of `YᵀY`, plus the squares of `Z` in their own rows.
//!
//! Each step finds the split nearest to a pair of anchors, and then moves each anchor by its own term's proximal map. Every split
//! proves a bound. `Y` is called *shared* and `Z` *own*. Rows of `L` and `V` are kept divided by `D^½`.

use super::diagonal::Split;
use super::linear::Linear;
use super::shares::fill;
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::linalg::{Eigen, Matrix, Part, add_product, cholesky, product, solve_right};
use crate::objective::variance::cross::Cross;
use crate::objective::variance::loss::Layout;
use crate::objective::variance::matrices::{
    PRODUCT_WORK, add_matrix, copied, eigen_work, gram, row_squares, scale_rows, sum_of_squares, take_root,
};

// The matrices of `benches/compare/variance.py` set these two. Half or twice as much takes a few more steps.

/// The weight of the shared part in the distance to the anchors.
const SHARED_STIFFNESS: f64 = 0.5;
/// An anchor moves this multiple of the plain step.
const OVERRELAXATION: f64 = 1.7;

#[derive(Default)]
pub struct Splitting {
    factor: Matrix,
    cross: Matrix,
    total: f64,
    unit_error: f64,
    rank: usize,
    /// For each row, the weight of its own part in the distance to the anchors.
    stiffness: Vec<f64>,
    /// What the anchors leave of `V`, times this, is the step of the shared part.
    projector: Matrix,
    shared: Matrix,
    own: Matrix,
    shared_anchor: Matrix,
    own_anchor: Matrix,
    /// The fractional projector on the targets that stands for the rank: its eigenvectors as rows, and their weights.
    directions: Matrix,
    weights: Vec<f64>,
    steps: u64,
    /// The squared length of the last step, against the split's.
    movement: f64,
    reflected: Matrix,
    scratch: Matrix,
    eigen: Eigen,
}

/// About the work of a step.
pub fn step_work(rows: usize) -> f64 {
    eigen_work(rows) + (rows * rows) as f64 * (5.0 + 4.0 * PRODUCT_WORK * rows as f64)
}

impl Splitting {
    /// Takes a node whose picks give at most `rank` readings.
    pub fn enter(&mut self, split: Split, cross: Cross, rank: usize, unit_error: f64) -> Result<()> {
        self.factor = split.factor;
        self.cross = cross.matrix;
        self.total = cross.total;
        self.rank = rank;
        self.unit_error = unit_error;
        if self.cross.columns() > self.cross.rows() {
            self.compress()?;
        }
        let scales: Vec<f64> = split.diagonal.iter().map(|entry| entry.sqrt().recip()).collect();
        scale_rows(&mut self.factor, &scales);
        scale_rows(&mut self.cross, &scales);
        Ok(())
    }

    /// Leaves as many columns as rows.
    fn compress(&mut self) -> Result<()> {
        let mut whitened = copied(self.cross.view().transpose())?;
        solve_right(&self.factor, &mut whitened);
        self.total -= self.unit_error * sum_of_squares(&whitened);
        gram(&copied(whitened.view().transpose())?, &mut self.scratch)?;
        take_root(&mut self.scratch, whitened.rows())?;
        self.cross.resize(self.factor.rows(), self.factor.rows())?;
        product(self.cross.view_mut(), Part::Full, self.factor.view(), self.scratch.view());
        Ok(())
    }

    /// Starts afresh, with a stiffness for each candidate that should be near its weight. Returns false if rounding forbids it.
    pub fn start(&mut self, layout: &Layout, stiffness: impl Fn(usize) -> f64) -> Result<bool> {
        let by_row = (0..layout.candidates).flat_map(|position| layout.rows_of(position).map(move |_| position));
        refill(&mut self.stiffness, by_row.map(stiffness));
        let rows = self.cross.rows();
        let columns = self.cross.columns();
        self.shared_anchor.zeroed(rows, columns)?;
        self.own_anchor.zeroed(rows, columns)?;
        self.steps = 0;
        self.movement = f64::INFINITY;

        // The projector is Lᵀ·(L·Lᵀ + Diag(ρ_shared/ρ_own))⁻¹.
        gram(&self.factor, &mut self.scratch)?;
        for (row, stiffness) in self.stiffness.iter().enumerate() {
            self.scratch[(row, row)] += SHARED_STIFFNESS / stiffness;
        }
        if !cholesky(&mut self.scratch) {
            return Ok(false);
        }
        let mut half = copied(self.factor.view().transpose())?;
        solve_right(&self.scratch, &mut half);
        self.reflected.zeroed(rows, rows)?;
        self.reflected.add_to_diagonal(1.0);
        solve_right(&self.scratch, &mut self.reflected);
        self.projector.resize(rows, rows)?;
        product(self.projector.view_mut(), Part::Full, half.view(), self.reflected.view().transpose());
        Ok(true)
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn movement(&self) -> f64 {
        self.movement
    }

    /// Finds the split nearest to the anchors. Gives the size of each candidate's own part, reflected in it, from which the caller
    /// chooses the weights for `move_anchors`. `None` if they are not finite.
    pub fn project(&mut self, layout: &Layout) -> Result<Option<Vec<f64>>> {
        let left = &mut self.scratch;
        left.copy_from(&self.cross)?;
        if self.steps > 0 {
            add_matrix(left, -1.0, &self.own_anchor);
            add_product(left.view_mut(), Part::Full, -1.0, self.factor.view(), self.shared_anchor.view());
        }
        self.shared.copy_from(&self.shared_anchor)?;
        add_product(self.shared.view_mut(), Part::Full, 1.0, self.projector.view(), left.view());
        self.own.copy_from(&self.cross)?;
        add_product(self.own.view_mut(), Part::Full, -1.0, self.factor.view(), self.shared.view());

        reflect(&self.own_anchor, &self.own, &mut self.reflected)?;
        let sizes: Vec<f64> = by_candidate(layout, &row_squares(&self.reflected)).map(f64::sqrt).collect();
        Ok(sizes.iter().all(|size| size.is_finite()).then_some(sizes))
    }

    /// Ends the step that `project` began, with these weights on the candidates.
    pub fn move_anchors(&mut self, layout: &Layout, x: &[f64]) -> Result<()> {
        let length = if self.steps == 0 { 1.0 } else { OVERRELAXATION };
        let by_row = (0..layout.candidates).flat_map(|position| layout.rows_of(position).map(move |_| x[position]));
        let kept: Vec<f64> = by_row.zip(&self.stiffness).map(|(x, stiffness)| stiffness / (stiffness + x)).collect();
        scale_rows(&mut self.reflected, &kept);
        add_matrix(&mut self.reflected, -1.0, &self.own);
        add_matrix(&mut self.own_anchor, length, &self.reflected);
        let own_movement = sum_of_squares(&self.reflected);

        reflect(&self.shared_anchor, &self.shared, &mut self.reflected)?;
        self.shrink_largest_directions()?;
        add_matrix(&mut self.reflected, -1.0, &self.shared);
        add_matrix(&mut self.shared_anchor, length, &self.reflected);
        let size = sum_of_squares(&self.own) + sum_of_squares(&self.shared).min(1.0) + f64::MIN_POSITIVE;
        self.movement = (own_movement + sum_of_squares(&self.reflected)) / size;
        self.steps += 1;
        Ok(())
    }

    /// The proximal map of the sum of the largest squared singular values, on `reflected`.
    fn shrink_largest_directions(&mut self) -> Result<()> {
        decompose_columns(&self.reflected, &mut self.eigen)?;
        let sizes: Vec<f64> = self.eigen.values().iter().map(|value| value.max(0.0).sqrt()).collect();
        fill(&sizes, SHARED_STIFFNESS, self.rank, &mut self.weights);
        self.weights.retain(|&weight| weight > 0.0);
        self.directions = copied(self.eigen.vectors(self.weights.len()))?;

        let mut along = Matrix::default();
        along.resize(self.reflected.rows(), self.weights.len())?;
        product(along.view_mut(), Part::Full, self.reflected.view(), self.directions.view().transpose());
        let removed: Vec<f64> = self.weights.iter().map(|weight| weight / (SHARED_STIFFNESS + weight)).collect();
        self.scratch.scale_from(&along, &removed)?;
        add_product(self.reflected.view_mut(), Part::Full, -1.0, self.scratch.view(), self.directions.view());
        Ok(())
    }

    /// What the last split proves.
    pub fn certificate(&mut self, layout: &Layout) -> Result<Linear> {
        decompose_columns(&self.shared, &mut self.eigen)?;
        let largest: f64 = self.eigen.values().iter().take(self.rank).sum();
        // This covers the eigenvalues' error, and that of the product in the own part, which acts like a change in V.
        let rounding = 2.0 * self.unit_error * sum_of_squares(&self.shared);
        let mut gains: Vec<f64> = by_candidate(layout, &row_squares(&self.own)).collect();
        gains.resize(layout.free.len(), 0.0);
        Ok(Linear::new(self.total - largest - rounding, gains, self.unit_error))
    }

    /// The relaxation's loss at the weights `x` and the last projector. No split can prove more.
    pub fn relaxed_loss(&mut self, layout: &Layout, x: &[f64]) -> Result<f64> {
        let support = (0..layout.candidates).filter(|&position| x[position] > 0.0);
        let rows: Vec<usize> = support.clone().flat_map(|position| layout.rows_of(position)).collect();
        let roots: Vec<f64> = support.flat_map(|at| layout.rows_of(at).map(move |_| x[at].sqrt())).collect();
        if rows.is_empty() {
            return Ok(self.total);
        }
        self.scratch.select(&self.factor, &rows, 0..self.factor.columns())?;
        scale_rows(&mut self.scratch, &roots);
        gram(&self.scratch, self.eigen.input())?;
        self.eigen.decompose()?;

        self.scratch.select(&self.cross, &rows, 0..self.cross.columns())?;
        scale_rows(&mut self.scratch, &roots);
        self.reflected.resize(rows.len(), self.weights.len())?;
        product(self.reflected.view_mut(), Part::Full, self.scratch.view(), self.directions.view().transpose());
        self.scratch.resize(rows.len(), self.weights.len())?;
        product(self.scratch.view_mut(), Part::Full, self.eigen.vectors(rows.len()), self.reflected.view());
        let mut gain = 0.0;
        for (column, weight) in self.weights.iter().enumerate() {
            for (entry, value) in self.scratch.column(column).iter().zip(self.eigen.values()) {
                gain += entry * entry * weight / (value.max(0.0) + weight);
            }
        }
        Ok(self.total - gain)
    }
}

/// The eigendecomposition of the Gram matrix of the columns.
fn decompose_columns(matrix: &Matrix, eigen: &mut Eigen) -> Result<()> {
    gram(&copied(matrix.view().transpose())?, eigen.input())?;
    eigen.decompose()
}

/// The sum over each candidate's rows.
pub fn by_candidate(layout: &Layout, by_row: &[f64]) -> impl Iterator<Item = f64> {
    (0..layout.candidates).map(|position| by_row[layout.rows_of(position)].iter().sum())
}

/// `out = 2·mirror − point`.
fn reflect(point: &Matrix, mirror: &Matrix, out: &mut Matrix) -> Result<()> {
    out.scale_from(mirror, &vec![2.0; mirror.columns()])?;
    add_matrix(out, -1.0, point);
    Ok(())
}
