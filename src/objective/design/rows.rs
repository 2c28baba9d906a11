//! The rows of a design and its prior, as the caller gave them.

use super::runs::Runs;
use crate::covariance::table::Basis;
use crate::covariance::{Covariance, table};
use crate::error::{Error, Result, check_length, collected};
use crate::linalg::{Eigen, Matrix};
use crate::objective::roles::Reading;
use std::sync::{Arc, OnceLock};

/// The most columns.
const MOST_COLUMNS: usize = 4096;
/// Whitened columns should be orthonormal. One of which the others leave less than this share is dependent.
const LEAST_WHITENED_SHARE: f64 = 0.01;

pub struct Design {
    /// The caller's rows, and below them rows whose Gram matrix is the prior.
    rows: Matrix,
    n: usize,
    /// What it is without a model.
    plain: OnceLock<Arc<Runs>>,
}

/// Whether the prior's rows follow those of some readings.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prior {
    With,
    Without,
}

/// Rows whose Gram matrix is the prior: as many as its rank.
fn prior_rows(p: usize, prior: &[f64]) -> Result<Vec<Vec<f64>>> {
    // A covariance's remedies, such as a nugget, do not suit a prior.
    let reworded = |message: String, remedy: &str| {
        format!("in the prior, {}; {remedy}", message.split(';').next().unwrap_or_default())
    };
    let name = |error: Error| match error {
        Error::NotFinite(message) => Error::NotFinite(reworded(message, "give a number for every entry")),
        Error::NotSymmetric(message) => Error::NotSymmetric(reworded(message, "fill in both triangles alike")),
        Error::NotSemidefinite(message) => Error::NotSemidefinite(reworded(
            message,
            "give an information matrix, such as the inverse of the parameters' prior covariance",
        )),
        other => other,
    };
    let covariance = Covariance::dense(p, prior, p).map_err(name)?;
    let all = (0..p).collect::<Vec<_>>();
    let mut eigen = Eigen::default();
    covariance.block(&all, &all, eigen.input())?;
    eigen.decompose()?;
    let floor = if covariance.spectrum().definite { 0.0 } else { covariance.spectrum().floor() };
    let roots: Vec<f64> = eigen.values().iter().take_while(|&&value| value > floor).map(|value| value.sqrt()).collect();
    let vectors = eigen.vectors(roots.len());
    let entry = |a: usize, j: usize| roots[a] * vectors[(a, j)] * prior[j * p + j].max(0.0).sqrt();
    Ok((0..roots.len()).map(|a| (0..p).map(|j| entry(a, j)).collect()).collect())
}

impl Design {
    /// Checks the number of columns, before anything is read.
    pub fn check_width(p: usize) -> Result<()> {
        if p > MOST_COLUMNS {
            return Err(Error::TooLarge(format!(
                "p = {p} is past a design's limit of {MOST_COLUMNS}; use fewer columns"
            )));
        }
        Ok(())
    }

    pub fn new(p: usize, entries: &[f64], prior: Option<&[f64]>) -> Result<Self> {
        check_length("prior", prior.map_or(p * p, <[f64]>::len), p * p)?;
        let n = entries.len() / p;
        let extra = prior.map_or(Ok(Vec::new()), |prior| prior_rows(p, prior))?;
        let mut rows = table::read("row", p, entries, extra.len())?;
        for (i, row) in (n..).zip(&extra) {
            row.iter().enumerate().for_each(|(a, &entry)| rows[(i, a)] = entry);
        }
        Ok(Self::with_prior_below(rows, n))
    }

    /// The rows after the first `n` have the prior as their Gram matrix.
    pub(super) fn with_prior_below(rows: Matrix, n: usize) -> Self {
        Self { rows, n, plain: OnceLock::new() }
    }

    /// The number of rows.
    pub fn n(&self) -> usize {
        self.n
    }

    /// `p`.
    pub fn width(&self) -> usize {
        self.rows.columns()
    }

    pub(super) fn column(&self, a: usize) -> &[f64] {
        &self.rows.column(a)[..self.n]
    }

    /// Fails unless all the rows together have full rank with the prior.
    pub(super) fn plain(&self) -> Result<&Arc<Runs>> {
        if let Some(runs) = self.plain.get() {
            return Ok(runs);
        }
        let runs = Runs::plain(self)?;
        Ok(self.plain.get_or_init(|| Arc::new(runs)))
    }

    /// The rows of these readings, each divided by the root of its noise, and then the prior's; in the basis where together they
    /// give the identity. Fails with the first column that depends on the earlier ones.
    pub(super) fn whitened(&self, readings: &[Reading]) -> Result<(Matrix, Basis)> {
        let mut rows = self.gather(readings, Prior::With)?;
        divide_by_noise(&mut rows, readings)?;
        let basis = Basis::whiten(&mut rows)?.map_err(table::dependent)?;
        if basis.cancels() && readings.iter().any(|reading| reading.noise != 1.0) {
            rows = self.rows_in(&basis, readings, Prior::With)?;
            // Dividing by the noise rounds, which can hide that columns are dependent. These rows have been spared that.
            if table::least_share(&rows, true, &mut Matrix::default())? < LEAST_WHITENED_SHARE {
                return Err(Error::Dependent(
                    "the columns are dependent on the candidates' and the observed rows, or too nearly so for double \
                     precision; leave a column out, or give a prior"
                        .into(),
                ));
            }
        }
        Ok((rows, basis))
    }

    /// The same rows in a given basis. The noise comes last, as the change of basis could magnify its rounding.
    pub(super) fn rows_in(&self, basis: &Basis, readings: &[Reading], prior: Prior) -> Result<Matrix> {
        let mut rows = self.gather(readings, prior)?;
        basis.apply(&mut rows)?;
        divide_by_noise(&mut rows, readings)?;
        Ok(rows)
    }

    fn gather(&self, readings: &[Reading], prior: Prior) -> Result<Matrix> {
        let prior_rows = if prior == Prior::With { self.rows.rows() - self.n } else { 0 };
        let mut rows = Matrix::default();
        rows.resize(readings.len() + prior_rows, self.width())?;
        for a in 0..self.width() {
            let source = self.rows.column(a);
            let (own, below) = rows.column_mut(a).split_at_mut(readings.len());
            own.iter_mut().zip(readings).for_each(|(entry, reading)| *entry = source[reading.variable]);
            below.copy_from_slice(&source[self.n..][..prior_rows]);
        }
        Ok(rows)
    }

    pub(super) fn are_twins(&self, first: usize, second: usize) -> bool {
        table::rows_are_twins(&self.rows, first, second)
    }
}

/// Divides each of the first rows by the root of its reading's noise.
fn divide_by_noise(rows: &mut Matrix, readings: &[Reading]) -> Result<()> {
    let scales = collected(readings.iter().map(|reading| reading.noise.sqrt().recip()))?;
    for a in 0..rows.columns() {
        rows.column_mut(a).iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale);
        if !rows.column(a).iter().fold(true, |all, entry| all & entry.is_finite()) {
            return Err(Error::Precision(
                "a weighted row overflows; give the columns and the noise in units nearer to 1".into(),
            ));
        }
    }
    Ok(())
}
