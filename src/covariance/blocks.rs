//! Reading a covariance of any kind: blocks, products and twins.

use super::dense::Dense;
use super::{Covariance, Entries};
use crate::error::{Error, Result};
use crate::linalg::{Matrix, Part, Wide, add_product};

/// The shape of a block that is formed only to be multiplied.
const TILE_ROWS: usize = 256;
const TILE_COLUMNS: usize = 128;

impl Covariance {
    /// Makes `out` hold `R[rows, columns]`.
    pub fn block(&self, rows: &[usize], columns: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(rows.len(), columns.len())?;
        match (&self.matrix, &self.entries) {
            _ if columns.is_empty() => {}
            (Some(dense), _) => dense.block(rows, columns, out),
            (_, Entries::Sites(sites)) => sites.block(rows, columns, sites.total_variance(), out),
            (_, Entries::Features(features)) => features.block(rows, columns, false, out)?,
            (_, Entries::Function(function)) => function.block(rows, columns, true, out)?,
            (_, Entries::Readings(readings)) => readings.block(rows, columns, &self.variances.units, out)?,
            (_, Entries::Matrix) => return Err(Error::Internal("a matrix is missing".into())),
        }
        Ok(())
    }

    /// Makes `out` hold `R[rows, columns]·factor`, for ascending `columns`, without holding the whole block. Returns the work.
    pub fn multiply(&self, rows: &[usize], columns: &[usize], factor: &Matrix, out: &mut Matrix) -> Result<f64> {
        let height = rows.len();
        let width = factor.columns();
        let depth = columns.len();
        out.zeroed(height, width)?;
        if let Entries::Features(features) = &self.entries {
            features.multiply(rows, columns, factor, out)?;
            return Ok(((height + depth) * features.width()) as f64 * (1.0 + 0.03 * width as f64));
        }
        if let (None, Entries::Readings(readings)) = (&self.matrix, &self.entries) {
            return readings.multiply(rows, columns, factor, out);
        }
        // A caller's function is slow to call, so it gets all the rows at once.
        let mut tile = Matrix::default();
        let tall = if matches!(self.entries, Entries::Function(_)) { height.max(1) } else { TILE_ROWS };
        for (top, rows) in (0..).step_by(tall).zip(rows.chunks(tall)) {
            for (first, columns) in (0..).step_by(TILE_COLUMNS).zip(columns.chunks(TILE_COLUMNS)) {
                self.block(rows, columns, &mut tile)?;
                let part = out.view_mut().subrows_mut(top, rows.len());
                add_product(part, Part::Full, 1.0, tile.view(), factor.view().subrows(first, columns.len()));
            }
        }
        Ok((height * depth) as f64 * (1.0 + 0.025 * width as f64))
    }

    /// Makes `out` hold `C[S,S]` without rounding, each variable in a unit of its own that brings its variance near 1.
    pub fn exact_block(&self, subset: &[usize], out: &mut Wide) -> Result<()> {
        out.zeroed(subset.len())?;
        match (&self.matrix, &self.entries) {
            (_, Entries::Features(features)) => features.exact_block(subset, out)?,
            (_, Entries::Readings(readings)) => {
                // No entry is exact here. The diagonal is lowered past their rounding, so that a singular subset shows.
                let mut block = Matrix::default();
                self.block(subset, subset, &mut block)?;
                let lowered = |i: usize| block[(i, i)] * (1.0 - 2.0 * readings.rounding(subset[i])).max(0.0);
                out.fill(|i, j| (if i == j { lowered(i) } else { block[(i, j)] }, 0.0));
            }
            (Some(dense), _) => out.fill(|i, j| (dense.scaled(subset[i], subset[j]), 0.0)),
            (None, entries) => {
                let mut block = Matrix::default();
                block.resize(subset.len(), subset.len())?;
                entries.covariances(subset, &mut block)?;
                let variances: Vec<f64> = (0..subset.len()).map(|i| block[(i, i)]).collect();
                let dense = Dense::new(block, &variances);
                out.fill(|i, j| (dense.scaled(i, j), 0.0));
            }
        }
        Ok(())
    }

    /// Whether exchanging two variables, with or without a change of sign, leaves the covariance of them and the `others`
    /// as it is.
    pub fn are_twins(&self, first: usize, second: usize, others: impl Iterator<Item = usize> + Clone) -> bool {
        self.variances.logs[first] == self.variances.logs[second]
            && match (&self.matrix, &self.entries) {
                (_, Entries::Features(features)) => features.are_twins(first, second),
                (Some(dense), _) => dense.are_twins(first, second, others),
                (_, Entries::Sites(sites)) => sites.are_twins(first, second),
                (_, Entries::Readings(readings)) => readings.are_twins(first, second),
                (_, Entries::Matrix | Entries::Function(_)) => false,
            }
    }
}
