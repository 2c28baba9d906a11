//! Inner products of features: `C = V·Vᵀ + nugget·I`.

use super::dense::unit_change;
use super::table;
use crate::error::{Error, Result};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, set_scaled};
use crate::linalg::wide::{self, Wide};
use crate::linalg::{Matrix, Part, product};
use faer::MatRef;

/// Features whose Gram matrix has a pivot below this share are whitened where `s` is their number.
const LEAST_PLAIN_SHARE: f64 = 1e-6;
/// The largest variance must reach this, so that those which underflow are nothing beside it.
const LEAST_LARGEST: f64 = 1e-280;

pub struct Features {
    /// The caller's rows, each in its own unit: a power of two that brings its variance between 1 and 4.
    rows: Matrix,
    changes: Vec<f64>,
    /// What is left to make correlations of them; 0 for a constant.
    weights: Vec<f64>,
    nugget: f64,
}

impl Features {
    /// Gives the variances too.
    pub fn new(mut rows: Matrix, nugget: f64) -> Result<(Self, Vec<f64>)> {
        let mut variances = vec![nugget; rows.rows()];
        vectorized!((0..rows.columns()).for_each(|a| add_squares(&mut variances, 1.0, rows.column(a))));
        if let Some(i) = variances.iter().position(|variance| !variance.is_finite()) {
            return Err(Error::NotFinite(format!(
                "the variance of variable {i} overflows; give the features in larger units"
            )));
        }
        let is_zero = || (0..rows.columns()).all(|a| rows.column(a).iter().all(|&entry| entry == 0.0));
        if variances.iter().all(|&variance| variance < LEAST_LARGEST) && !is_zero() {
            return Err(Error::Precision(
                "every variance is about to underflow; give the features in smaller units".into(),
            ));
        }
        // A subnormal variance has lost its digits, and so have the covariances beside it.
        variances.iter_mut().filter(|variance| variance.is_subnormal()).for_each(|variance| *variance = 0.0);
        let changes: Vec<f64> = variances.iter().map(|&v| if v > 0.0 { unit_change(v) } else { 0.0 }).collect();
        vectorized!(for a in 0..rows.columns() {
            rows.column_mut(a).iter_mut().zip(&changes).for_each(|(entry, change)| *entry *= change);
        });
        let weight = |(variance, &change): (&f64, &f64)| {
            if change > 0.0 { (variance * change * change).sqrt().recip() } else { 0.0 }
        };
        Ok((Self { weights: variances.iter().zip(&changes).map(weight).collect(), rows, changes, nugget }, variances))
    }

    pub fn width(&self) -> usize {
        self.rows.columns()
    }

    pub fn nugget(&self) -> f64 {
        self.nugget
    }

    /// The caller's rows, with `extra` more rows of zeros.
    pub fn table(&self, extra: usize) -> Result<Matrix> {
        let mut table = Matrix::default();
        table.zeroed(self.rows.rows() + extra, self.width())?;
        vectorized!(for a in 0..self.width() {
            for ((own, entry), &change) in table.column_mut(a).iter_mut().zip(self.rows.column(a)).zip(&self.changes) {
                *own = if change > 0.0 { entry / change } else { 0.0 };
            }
        });
        Ok(table)
    }

    /// Where `s` is their number and there is no nugget, a change of basis moves every entropy alike. If they are ill
    /// conditioned, gives the features in an orthonormal basis, and what that takes from each entropy.
    pub fn whitened(&self, s: usize) -> Result<Option<(Matrix, f64)>> {
        if self.nugget > 0.0 || s != self.width() {
            return Ok(None);
        }
        let mut rows = self.table(0)?;
        if table::least_share(&rows, true, &mut Matrix::default())? > LEAST_PLAIN_SHARE {
            return Ok(None);
        }
        match table::whiten(&mut rows) {
            Err(Error::Dependent(_)) => Ok(None),
            other => other.map(|offset| Some((rows, offset))),
        }
    }

    /// These rows, as a view where they are consecutive and otherwise gathered in `scratch`.
    fn gather<'a>(&'a self, rows: &[usize], scratch: &'a mut Matrix) -> Result<MatRef<'a, f64>> {
        match super::consecutive(rows) {
            Some(first) => Ok(self.rows.view().subrows(first, rows.len())),
            None => scratch.select(&self.rows, rows, 0..self.width()).map(|()| scratch.view()),
        }
    }

    /// Writes the correlations, or with `scaled` the covariances in each variable's own unit.
    pub fn block(&self, rows: &[usize], columns: &[usize], scaled: bool, out: &mut Matrix) -> Result<()> {
        let [mut left, mut right] = Default::default();
        product(
            out.view_mut(),
            Part::Full,
            self.gather(rows, &mut left)?,
            self.gather(columns, &mut right)?.transpose(),
        );
        let weights: Vec<f64> = rows.iter().map(|&i| if scaled { 1.0 } else { self.weights[i] }).collect();
        vectorized!(for (j, &column) in columns.iter().enumerate() {
            let own = if scaled { 1.0 } else { self.weights[column] };
            let nugget = self.own_nugget(column);
            for ((entry, weight), &i) in out.column_mut(j).iter_mut().zip(&weights).zip(rows) {
                *entry = (*entry + if i == column { nugget } else { 0.0 }) * (weight * own);
            }
        });
        Ok(())
    }

    fn own_nugget(&self, i: usize) -> f64 {
        self.nugget * self.changes[i] * self.changes[i]
    }

    /// Writes `R[rows, columns]·factor` without forming the block. `columns` are ascending.
    pub fn multiply(&self, rows: &[usize], columns: &[usize], factor: &Matrix, out: &mut Matrix) -> Result<()> {
        let [mut gathered, mut weighted, mut inner]: [Matrix; 3] = Default::default();
        weighted.resize(factor.columns(), columns.len())?;
        for (j, &column) in columns.iter().enumerate() {
            (0..factor.columns()).for_each(|k| weighted[(k, j)] = factor[(j, k)] * self.weights[column]);
        }
        inner.resize(factor.columns(), self.width())?;
        product(inner.view_mut(), Part::Full, weighted.view(), self.gather(columns, &mut gathered)?);
        product(out.view_mut(), Part::Full, self.gather(rows, &mut gathered)?, inner.view().transpose());
        for (place, &i) in rows.iter().enumerate().filter(|_| self.nugget > 0.0) {
            if let Ok(j) = columns.binary_search(&i) {
                (0..factor.columns()).for_each(|k| out[(place, k)] += self.own_nugget(i) * weighted[(k, j)]);
            }
        }
        let weights: Vec<f64> = rows.iter().map(|&i| self.weights[i]).collect();
        vectorized!(for k in 0..factor.columns() {
            out.column_mut(k).iter_mut().zip(&weights).for_each(|(entry, weight)| *entry *= weight);
        });
        Ok(())
    }

    pub fn exact_block(&self, subset: &[usize], out: &mut Wide) -> Result<()> {
        let mut vectors = Matrix::default();
        let mut row = Vec::new();
        vectors.resize(self.width(), subset.len())?;
        for (j, &i) in subset.iter().enumerate() {
            crate::linalg::vector::refill(&mut row, self.rows.view().row(i).iter().copied());
            set_scaled(vectors.column_mut(j), 1.0, &row);
        }
        out.fill(|i, j| {
            let nugget = if i == j { self.own_nugget(subset[i]) } else { 0.0 };
            wide::add(vectorized!(wide::dot(vectors.column(i), vectors.column(j))), (nugget, 0.0))
        });
        Ok(())
    }

    /// The power of two that each variable's unit was changed by.
    pub fn changes(&self) -> &[f64] {
        &self.changes
    }

    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        table::rows_are_twins(&self.rows, first, second)
    }
}
