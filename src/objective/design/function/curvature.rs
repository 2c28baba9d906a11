//! Minus the Hessian of a bound, as a sum of entrywise products of Gram matrices of the rows in the bound's directions.

use super::super::node::Node;
use super::super::value::multiply;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, refill, set_scaled};
use crate::linalg::{Matrix, Part, product};

/// A blank has no curvature, and is given this share of the mean.
const BLANK_SHARE: f64 = 1e-4;
/// Among many positions the curvature is singular, which slows each of Newton's steps. Where a rough maximum will do, each position
/// is then given this share of the mean.
const ROUGH_SHARE: f64 = 5e-3;
const MANY_POSITIONS: usize = 80;

/// Consecutive directions, with a weight for each or else 1.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    first: usize,
    count: usize,
    weights: Option<&'a [f64]>,
}

impl<'a> Columns<'a> {
    pub fn plain(first: usize, count: usize) -> Self {
        Self { first, count, weights: None }
    }

    pub fn weighted(first: usize, weights: &'a [f64]) -> Self {
        Self { first, count: weights.len(), weights: Some(weights) }
    }
}

/// Its squares have a row for each reading of the active positions. Only their lower triangles count.
#[derive(Default)]
pub struct Curvature {
    pub is_rough: bool,
    rows: Vec<usize>,
    coordinates: Matrix,
    scratch: Matrix,
    /// The Gram matrix that was last squared or multiplied from the left, and another.
    last: Matrix,
    other: Matrix,
    sum: Matrix,
    diagonal: Vec<f64>,
}

impl Curvature {
    pub fn start(&mut self, node: &Node, active: &[usize], directions: &Matrix) -> Result<()> {
        refill(&mut self.rows, active.iter().flat_map(|&position| node.rows_of(position)));
        self.scratch.select(node.rows(), &self.rows, 0..directions.rows())?;
        multiply(&self.scratch, directions, &mut self.coordinates)?;
        self.sum.zeroed(self.rows.len(), self.rows.len())
    }

    pub fn add_square(&mut self, factor: f64, columns: Columns) -> Result<()> {
        gram(&self.coordinates, columns, &mut self.scratch, &mut self.last)?;
        add_entrywise(factor, &self.last, &self.last, &mut self.sum);
        Ok(())
    }

    pub fn add_product(&mut self, factor: f64, left: Columns, right: Columns) -> Result<()> {
        gram(&self.coordinates, left, &mut self.scratch, &mut self.last)?;
        self.add_product_with_last(factor, right)
    }

    pub fn add_product_with_last(&mut self, factor: f64, right: Columns) -> Result<()> {
        gram(&self.coordinates, right, &mut self.scratch, &mut self.other)?;
        add_entrywise(factor, &self.last, &self.other, &mut self.sum);
        Ok(())
    }

    /// Adds `factor·t·tᵀ` for the diagonal `t` of the last Gram matrix, less `shift` but at a blank.
    pub fn add_diagonal_of_last(&mut self, factor: f64, shift: f64) {
        let diagonal = (0..self.rows.len()).map(|i| self.last[(i, i)]);
        refill(&mut self.diagonal, diagonal.map(|entry| if entry > 0.0 { entry - shift } else { 0.0 }));
        vectorized!(for (j, own) in self.diagonal.iter().enumerate() {
            add_scaled(self.sum.column_mut(j), factor * own, &self.diagonal);
        });
    }

    /// Adds the sum to `out`, with the readings of each position added up.
    pub fn finish(&mut self, node: &Node, active: &[usize], out: &mut Matrix) {
        let count = self.rows.len();
        let mean = (0..count).map(|i| self.sum[(i, i)]).sum::<f64>() / count as f64;
        if self.is_rough && active.len() > MANY_POSITIONS {
            out.add_to_diagonal(ROUGH_SHARE * mean);
        }
        for i in 0..count {
            if self.sum[(i, i)] == 0.0 {
                self.sum[(i, i)] = BLANK_SHARE * mean;
            }
        }
        if count == active.len() {
            vectorized!((0..count).for_each(|j| add_scaled(out.padded_mut(j), 1.0, self.sum.padded(j))));
            return;
        }
        self.sum.mirror_lower();
        let owners = || active.iter().enumerate().flat_map(|(place, &i)| node.rows_of(i).map(move |_| place));
        for (column, j) in owners().enumerate() {
            owners().zip(self.sum.column(column)).for_each(|(i, entry)| out[(i, j)] += entry);
        }
    }
}

fn gram(coordinates: &Matrix, columns: Columns, scratch: &mut Matrix, out: &mut Matrix) -> Result<()> {
    let right = coordinates.view().subcols(columns.first, columns.count);
    let mut left = right;
    if let Some(weights) = columns.weights {
        scratch.resize(coordinates.rows(), weights.len())?;
        vectorized!(for (a, &weight) in weights.iter().enumerate() {
            set_scaled(scratch.padded_mut(a), weight, coordinates.padded(columns.first + a));
        });
        left = scratch.view();
    }
    out.zeroed(coordinates.rows(), coordinates.rows())?;
    product(out.view_mut(), Part::Lower, left, right.transpose());
    Ok(())
}

fn add_entrywise(factor: f64, left: &Matrix, right: &Matrix, out: &mut Matrix) {
    vectorized!(for j in 0..out.columns() {
        for ((entry, left), right) in out.padded_mut(j).iter_mut().zip(left.padded(j)).zip(right.padded(j)) {
            *entry += factor * left * right;
        }
    });
}
