//! The candidate rows of a D-optimal design, with its prior. A subset's entropy is `log det(B + Σ v·vᵀ)` over its rows.
//!
//! Rows and prior are kept in the basis where all of them together give the identity. No unit matters there.

use crate::covariance::{Covariance, LARGEST_FORMED, table};
use crate::error::{Error, Result, check_length};
use crate::linalg::simd::vectorized;
use crate::linalg::wide::{self, Wide};
use crate::linalg::{Eigen, Matrix, Part, add_product, cholesky, log_determinant, product};
use std::sync::{Arc, OnceLock};

/// The most columns.
const MOST_COLUMNS: usize = 4096;
/// The most rows for which the equivalent covariance is formed.
pub const LARGEST_VIEWED: usize = LARGEST_FORMED;

pub struct Design {
    /// The candidates, and below them rows whose Gram matrix is the prior.
    rows: Matrix,
    n: usize,
    /// What the change of basis takes from every log determinant.
    offset: f64,
    left_out: OnceLock<Arc<Covariance>>,
}

/// Rows whose Gram matrix is the prior: as many as its rank.
fn prior_rows(p: usize, prior: &[f64]) -> Result<Vec<Vec<f64>>> {
    let name = |error: Error| match error {
        Error::NotFinite(cause) => Error::NotFinite(format!("in the prior, {cause}")),
        Error::NotSymmetric(cause) => Error::NotSymmetric(format!("in the prior, {cause}")),
        Error::NotSemidefinite(cause) => Error::NotSemidefinite(format!("in the prior, {cause}")),
        other => other,
    };
    let (covariance, all, mut eigen) =
        (Covariance::dense(p, prior, p).map_err(name)?, (0..p).collect::<Vec<_>>(), Eigen::default());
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
        let (n, extra) = (entries.len() / p, prior.map_or(Ok(Vec::new()), |prior| prior_rows(p, prior))?);
        let mut rows = table::read("row", p, entries, extra.len())?;
        for (i, row) in (n..).zip(&extra) {
            row.iter().enumerate().for_each(|(a, &entry)| rows[(i, a)] = entry);
        }
        let offset = table::whiten(&mut rows)?;
        Ok(Self { rows, n, offset, left_out: OnceLock::new() })
    }

    /// The number of candidate rows.
    pub fn n(&self) -> usize {
        self.n
    }

    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// `p`.
    pub fn width(&self) -> usize {
        self.rows.columns()
    }

    /// Fails unless some `s` rows have full rank with the prior.
    pub fn check_size(&self, s: usize) -> Result<()> {
        let (p, known) = (self.width(), self.rows.rows() - self.n);
        if s + known >= p {
            return Ok(());
        }
        Err(Error::Dependent(format!(
            "s = {s} rows and a prior of rank {known} cannot determine p = {p} parameters; choose {} rows at least, or give a \
             definite prior",
            p - known
        )))
    }

    /// Makes `out` hold these candidates' rows.
    pub fn rows(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        out.select(&self.rows, variables, 0..self.width())
    }

    /// Makes the columns of `out` these candidates' rows, and the prior's.
    fn with_prior(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(self.width(), variables.len() + self.rows.rows() - self.n)?;
        for (j, i) in variables.iter().copied().chain(self.n..self.rows.rows()).enumerate() {
            out.column_mut(j).iter_mut().enumerate().for_each(|(a, entry)| *entry = self.rows[(i, a)]);
        }
        Ok(())
    }

    /// Makes `out` hold the information matrix of these candidates and the prior.
    pub fn information(&self, variables: &[usize], scratch: &mut Matrix, out: &mut Matrix) -> Result<()> {
        self.with_prior(variables, scratch)?;
        out.resize(self.width(), self.width())?;
        product(out.view_mut(), Part::Full, scratch.view(), scratch.view().transpose());
        Ok(())
    }

    /// The same without rounding.
    pub fn exact_information(&self, variables: &[usize], out: &mut Wide) -> Result<()> {
        let (all, mut rows): (Vec<usize>, _) =
            (variables.iter().copied().chain(self.n..self.rows.rows()).collect(), Matrix::default());
        self.rows(&all, &mut rows)?;
        out.zeroed(self.width())?;
        out.fill(|a, b| vectorized!(wide::dot(rows.column(a), rows.column(b))));
        Ok(())
    }

    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        table::rows_are_twins(&self.rows, first, second)
    }

    /// The covariance `I − V·T⁻¹·Vᵀ`, where `T` is the information of all the rows, raised past its rounding. The rows that a
    /// subset leaves out have at least that subset's entropy in it.
    pub fn left_out(&self) -> Result<&Arc<Covariance>> {
        if let Some(covariance) = self.left_out.get() {
            return Ok(covariance);
        }
        let (n, p, all) = (self.n, self.width(), (0..self.n).collect::<Vec<_>>());
        let [mut factor, mut total, mut matrix]: [Matrix; 3] = Default::default();
        self.information(&all, &mut factor, &mut total)?;
        factor.resize(p + n, p)?;
        for a in 0..p {
            factor.column_mut(a)[..p].copy_from_slice(total.column(a));
            factor.column_mut(a)[p..].copy_from_slice(&self.rows.column(a)[..n]);
        }
        if !cholesky(&mut factor) {
            return Err(Error::Internal("the whitened rows are singular".into()));
        }
        let error = 8.0 * f64::EPSILON * (4 + p) as f64 * (1.0 + (n as f64).sqrt());
        matrix.zeroed(n, n)?;
        matrix.add_to_diagonal(1.0 + error);
        let half = factor.view().subrows(p, n);
        add_product(matrix.view_mut(), Part::Lower, -1.0, half, half.transpose());
        let covariance = Covariance::formed(matrix, self.offset + log_determinant(&factor) + p as f64 * error)?;
        Ok(self.left_out.get_or_init(|| Arc::new(covariance)))
    }
}
