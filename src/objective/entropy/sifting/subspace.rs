//! The leading eigenpairs of `X^½·B·X^½` on a working set, by subspace iteration.
//!
//! With `B = AᵀA`, a column `z` of the basis stands for the direction `A·z`, and `B·z` holds each variable's coordinate
//! along it.

use crate::covariance::LEAST_EXPONENT;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, dot, refill};
use crate::linalg::{Eigen, Matrix, Part, product};
use crate::monitor::{Heeded, Monitor};
use crate::objective::entropy::{Node, Reader};
use crate::random::Random;

/// A direction whose squared length is below this share of the longest is dropped.
const LEAST_SHARE: f64 = 1e-13;

/// The entries of a large product's left operand that are multiplied between two looks at the monitor.
const BAND_ENTRIES: usize = 1 << 20;

/// `B = D·S·D − t·I` for a node's matrix `S`, relative to the largest variance.
#[derive(Clone, Copy)]
pub struct Shifted<'a> {
    pub node: &'a Node,
    pub t: f64,
}

impl Shifted<'_> {
    pub fn deviation(&self, position: usize) -> f64 {
        let log = self.node.log_variance()[position];
        if log == 0.0 { 1.0 } else { (0.5 * log.max(LEAST_EXPONENT)).exp() }
    }

    pub fn diagonal(&self, position: usize) -> f64 {
        (self.node.diagonal()[position] * self.deviation(position).powi(2) - self.t).max(0.0)
    }

    /// Makes `out` hold `B[rows, positions]·basis`, given `scaled = D·basis`. Returns the work.
    pub fn multiply(
        &self,
        reader: &mut Reader,
        [rows, positions]: [&[usize]; 2],
        scaled: &Matrix,
        out: &mut Matrix,
    ) -> Result<f64> {
        let work = reader.multiply(self.node, rows, positions, scaled, out)?;
        let deviations: Vec<f64> = rows.iter().map(|&i| self.deviation(i)).collect();
        scale_rows(out, &deviations);
        for (j, place) in
            positions.iter().enumerate().filter_map(|(j, position)| Some((j, rows.binary_search(position).ok()?)))
        {
            (0..scaled.columns()).for_each(|k| out[(place, k)] -= self.t * scaled[(j, k)] / deviations[place]);
        }
        Ok(work)
    }
}

fn scale_rows(matrix: &mut Matrix, scales: &[f64]) {
    vectorized!(for k in 0..matrix.columns() {
        matrix.column_mut(k).iter_mut().zip(scales).for_each(|(entry, scale)| *entry *= scale);
    });
}

#[derive(Default)]
pub struct Subspace {
    /// The working set, ascending, with the deviations and the diagonal of `B` there.
    positions: Vec<usize>,
    deviations: Vec<f64>,
    diagonal: Vec<f64>,
    /// `B` on the set, unless features give its products more cheaply.
    matrix: Matrix,
    basis: Matrix,
    coordinates: Matrix,
    /// The Ritz values, descending.
    values: Vec<f64>,
    scratch: Matrix,
    small: Matrix,
    eigen: Eigen,
    reader: Reader,
}

impl Subspace {
    /// Takes a working set, with a random basis of this many columns, or the whole space if that is no larger.
    pub fn set(&mut self, shifted: Shifted, positions: &[usize], columns: usize, monitor: &mut Monitor) -> Heeded<()> {
        refill(&mut self.positions, positions.iter().copied());
        refill(&mut self.deviations, positions.iter().map(|&i| shifted.deviation(i)));
        refill(&mut self.diagonal, positions.iter().map(|&i| shifted.diagonal(i)));
        let order = positions.len();
        let mut random = Random::new(0);
        if shifted.node.covariance().feature_count().is_none() {
            monitor.heed(2.0 * (order * order) as f64)?;
            self.reader.block(shifted.node, positions, &mut self.matrix)?;
            self.matrix.scale_both_sides(&self.deviations);
            self.matrix.add_to_diagonal(-shifted.t);
        }
        self.basis.zeroed(order, columns.min(order))?;
        for k in 0..self.basis.columns() {
            let entry = |(i, own): (usize, &f64)| if columns < order { random.uniform() - 0.5 } else { f64::from(i == k) } / own;
            self.basis
                .column_mut(k)
                .iter_mut()
                .zip(self.deviations.iter().enumerate().map(entry))
                .for_each(|(out, entry)| *out = entry);
        }
        self.orthonormalise(shifted, monitor)
    }

    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Makes `out` hold `D·basis`, for the first columns.
    pub fn scaled_basis(&self, columns: usize, out: &mut Matrix) -> Result<()> {
        out.scale_from(&self.basis, &vec![1.0; columns])?;
        scale_rows(out, &self.deviations);
        Ok(())
    }

    /// Computes the coordinates anew from the basis.
    pub fn measure(&mut self, shifted: Shifted, monitor: &mut Monitor) -> Heeded<()> {
        let order = self.basis.rows();
        let columns = self.basis.columns();
        if shifted.node.covariance().feature_count().is_some() {
            let mut scaled = std::mem::take(&mut self.scratch);
            self.scaled_basis(columns, &mut scaled)?;
            let work = shifted.multiply(&mut self.reader, [&self.positions; 2], &scaled, &mut self.coordinates)?;
            self.scratch = scaled;
            return monitor.heed(work);
        }
        self.coordinates.resize(order, columns)?;
        let band = (BAND_ENTRIES / order.max(1)).next_multiple_of(64);
        for first in (0..order).step_by(band) {
            let rows = band.min(order - first);
            monitor.heed((rows * order) as f64 * (0.2 + 0.025 * columns as f64))?;
            let out = self.coordinates.view_mut().subrows_mut(first, rows);
            product(out, Part::Full, self.matrix.view().subrows(first, rows), self.basis.view());
        }
        Ok(())
    }

    /// The inner product of two directions.
    pub fn inner(&self, a: usize, b: usize) -> f64 {
        vectorized!(dot(self.basis.column(a), self.coordinates.column(b)))
    }

    /// Decomposes `leftᵀ·coordinates`, where `left` is in the scratch.
    fn decompose(&mut self, monitor: &mut Monitor) -> Heeded<()> {
        let order = self.basis.rows();
        let k = self.basis.columns();
        monitor.heed((order * k) as f64 * (4.0 + 0.08 * k as f64) + 0.3 * (k * k * k) as f64)?;
        self.small.resize(k, order)?;
        self.small.view_mut().copy_from(self.scratch.view().transpose());
        self.eigen.input().resize(k, k)?;
        product(self.eigen.input().view_mut(), Part::Lower, self.small.view(), self.coordinates.view());
        self.eigen.input().mirror_lower();
        Ok(self.eigen.decompose()?)
    }

    /// Turns the basis to the eigenvectors that are not negligible, each times `scale` of its eigenvalue.
    fn rotate(&mut self, scale: impl Fn(f64) -> f64) -> Result<()> {
        let floor = LEAST_SHARE * self.eigen.values().first().map_or(0.0, |value| value.max(1e-200));
        refill(&mut self.values, self.eigen.values().iter().copied().take_while(|&value| value > floor));
        let order = self.basis.rows();
        let kept = self.values.len();
        let scales = self.values.iter().map(|&value| scale(value));
        self.small.resize(self.basis.columns(), kept)?;
        self.small.view_mut().copy_from(self.eigen.vectors(kept).transpose());
        scales.enumerate().for_each(|(k, scale)| crate::linalg::vector::scale(self.small.column_mut(k), scale));
        for matrix in [&mut self.basis, &mut self.coordinates] {
            self.scratch.resize(order, kept)?;
            product(self.scratch.view_mut(), Part::Full, matrix.view(), self.small.view());
            std::mem::swap(matrix, &mut self.scratch);
        }
        Ok(())
    }

    /// Makes the directions orthonormal, and drops those that depend on the others.
    pub fn orthonormalise(&mut self, shifted: Shifted, monitor: &mut Monitor) -> Heeded<()> {
        self.values.clear();
        self.measure(shifted, monitor)?;
        if self.basis.columns() == 0 {
            return Ok(());
        }
        for k in 0..self.basis.columns() {
            let square = self.inner(k, k);
            for matrix in [&mut self.basis, &mut self.coordinates] {
                crate::linalg::vector::scale(
                    matrix.column_mut(k),
                    if square > 1e-280 { square.sqrt().recip() } else { 0.0 },
                );
            }
        }
        self.scratch.copy_from(&self.basis)?;
        self.decompose(monitor)?;
        Ok(self.rotate(|value| value.sqrt().recip())?)
    }

    /// Turns the basis to the best approximations of the eigenvectors at `x` that its span holds.
    pub fn align(&mut self, x: &[f64], monitor: &mut Monitor) -> Heeded<()> {
        if self.basis.columns() == 0 {
            return Ok(());
        }
        self.scratch.copy_from(&self.coordinates)?;
        scale_rows(&mut self.scratch, x);
        self.decompose(monitor)?;
        Ok(self.rotate(|_| 1.0)?)
    }

    /// One step of the power method at `x`.
    pub fn advance(&mut self, shifted: Shifted, x: &[f64], monitor: &mut Monitor) -> Heeded<()> {
        self.basis.copy_from(&self.coordinates)?;
        scale_rows(&mut self.basis, x);
        self.orthonormalise(shifted, monitor)?;
        self.align(x, monitor)
    }

    pub fn trace(&self, x: &[f64]) -> f64 {
        dot(&self.diagonal, x)
    }

    /// Writes `tail·B_ii − Σ_a weights_a·(coordinate a of i)²` for the working set.
    pub fn gradient(&self, tail: f64, weights: &[f64], out: &mut Vec<f64>) {
        crate::linalg::vector::reset(out, self.positions.len(), 0.0);
        vectorized!({
            add_scaled(out, tail, &self.diagonal);
            weights.iter().enumerate().for_each(|(a, weight)| add_squares(out, -weight, self.coordinates.column(a)));
        });
    }
}
