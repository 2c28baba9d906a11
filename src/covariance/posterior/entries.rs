//! Blocks of a posterior, and its products. Variables may come in any order, and more than once.

use super::Posterior;
use crate::covariance::{consecutive, distinct, places_in};
use crate::error::Result;
use crate::linalg::simd::{MAX_LANES, vectorized};
use crate::linalg::vector::{dot, scale};
use crate::linalg::{Matrix, Part, add_product, product};
use faer::{MatMut, MatRef};

/// The variables whose loadings are gathered at a time.
const TILE: usize = 64;
/// The columns of a block that are corrected at a time.
const WIDTH: usize = 256;

impl Posterior {
    /// About the work of one entry of a block.
    pub fn entry_work(&self) -> f64 {
        2.0 + 0.05 * self.depth as f64
    }

    /// Makes `out` hold `P[rows, columns]`, with each variable in the unit of its [`scale`](Self::scale).
    pub fn relative_block(&self, rows: &[usize], columns: &[usize], out: &mut Matrix) -> Result<()> {
        self.base.block(rows, columns, out)?;
        if self.depth == 0 {
            return Ok(());
        }
        let mut loadings = Matrix::default();
        for (index, columns) in columns.chunks(WIDTH).enumerate() {
            self.gather(columns, &mut loadings)?;
            self.correct(rows, &mut loadings, out.view_mut().subcols_mut(index * WIDTH, columns.len()))?;
        }
        Ok(())
    }

    /// Makes `out` hold that block, with each row and column times a weight, times `factor`. It never holds the block. Returns
    /// the work.
    pub fn multiply_weighted(
        &self,
        rows: &[usize],
        columns: &[usize],
        weights: Weights,
        factor: &Matrix,
        out: &mut Matrix,
    ) -> Result<f64> {
        // The base takes each variable once, ascending.
        let distinct = distinct(columns);
        let mut merged = Matrix::default();
        merged.zeroed(distinct.len(), factor.columns())?;
        let places = places_in(&distinct, columns);
        for k in 0..factor.columns() {
            let sums = merged.column_mut(k);
            for ((&place, weight), entry) in places.iter().zip(weights.columns).zip(factor.column(k)) {
                sums[place] += weight * entry;
            }
        }
        let base_work = self.base.multiply(rows, &distinct, &merged, out)?;

        if self.depth > 0 {
            let [mut loadings, mut combined]: [Matrix; 2] = Default::default();
            combined.zeroed(self.depth, factor.columns())?;
            for (index, columns) in distinct.chunks(TILE).enumerate() {
                self.gather(columns, &mut loadings)?;
                let part = merged.view().subrows(index * TILE, columns.len());
                add_product(combined.view_mut(), Part::Full, 1.0, loadings.view(), part);
            }
            self.correct(rows, &mut combined, out.view_mut())?;
        }
        vectorized!(for k in 0..factor.columns() {
            out.column_mut(k).iter_mut().zip(weights.rows).for_each(|(entry, weight)| *entry *= weight);
        });
        let loadings_read = (rows.len() + distinct.len()) * self.depth;
        Ok(base_work + loadings_read as f64 * (0.5 + 0.05 * factor.columns() as f64))
    }

    /// A variable's rows of `G` and `H`.
    #[inline(always)]
    fn loadings(&self, variable: usize) -> &[f64] {
        &self.columns.column(variable)[..self.depth]
    }

    fn gather(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(self.depth, variables.len())?;
        for (j, &variable) in variables.iter().enumerate() {
            out.column_mut(j).copy_from_slice(self.loadings(variable));
        }
        Ok(())
    }

    /// These variables' loadings, as a view where they are consecutive and otherwise gathered in `scratch`.
    fn view<'a>(&'a self, variables: &[usize], scratch: &'a mut Matrix) -> Result<MatRef<'a, f64>> {
        match consecutive(variables) {
            Some(first) => Ok(self.columns.view().submatrix(0, first, self.depth, variables.len())),
            None => self.gather(variables, scratch).map(|()| scratch.view()),
        }
    }

    /// Adds `−g·g' + h·h'` to `out`, for the loadings of each of the `rows` and each column of `others`, which it changes.
    fn correct(&self, rows: &[usize], others: &mut Matrix, mut out: MatMut<'_, f64>) -> Result<()> {
        let width = others.columns();
        for j in 0..width {
            scale(&mut others.column_mut(j)[..self.observed.len()], -1.0);
        }
        if width < MAX_LANES {
            vectorized!(for (place, &row) in rows.iter().enumerate() {
                for j in 0..width {
                    out[(place, j)] += dot(self.loadings(row), others.column(j));
                }
            });
            return Ok(());
        }
        // The loadings lie variable by variable, so the product that reads them in order is the transposed one.
        let [mut transposed, mut gathered, mut tile]: [Matrix; 3] = Default::default();
        transposed.resize(width, self.depth)?;
        transposed.view_mut().copy_from(others.view().transpose());
        for (index, rows) in rows.chunks(TILE).enumerate() {
            tile.resize(width, rows.len())?;
            product(tile.view_mut(), Part::Full, transposed.view(), self.view(rows, &mut gathered)?);
            for j in 0..width {
                for place in 0..rows.len() {
                    out[(index * TILE + place, j)] += tile[(j, place)];
                }
            }
        }
        Ok(())
    }
}

/// A number for each row of a block, and for each column.
#[derive(Clone, Copy)]
pub struct Weights<'a> {
    pub rows: &'a [f64],
    pub columns: &'a [f64],
}
