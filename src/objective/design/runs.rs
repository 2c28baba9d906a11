//! A design with its roles: the distinct candidates, what is known before them, and the criterion.
//!
//! A subset's information is `M = B + Σ v·vᵀ` over the rows of its readings, each divided by the root of its noise. `B` holds the
//! prior and the observed rows. All are kept in the basis where together they give the identity, so no unit matters.

use super::Design;
use super::kinds::kinds_of;
use super::rows::Prior;
use crate::covariance::Covariance;
use crate::covariance::table::Basis;
use crate::error::{Error, Result, filled, reserve};
use crate::linalg::rounding::{singular_level, sum_error};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, scale};
use crate::linalg::{Eigen, Matrix, Part, product};
use crate::objective::roles::{Copies, Criterion, Reading, Roles, Target};
use crate::region::orbits::Classes;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Runs {
    /// The readings of each *kind* of candidate, and below them rows whose Gram matrix is `B`.
    rows: Matrix,
    /// Kind `c` has the rows from `starts[c]` to `starts[c + 1] − 1`. A blank has one row of zeros.
    starts: Vec<usize>,
    /// The squared lengths of each kind's rows, added up.
    lengths: Vec<f64>,
    /// The variables of each kind. They give the same rows, up to sign.
    kinds: Arc<Classes>,
    /// `B`, and a figure that its rank does not pass.
    known: Matrix,
    known_rank: usize,
    /// `K`, of unit length, where the value is `offset − log trace(K·M⁻¹·Kᵀ)`. Without one it is `offset + log det M`.
    targets: Option<Matrix>,
    offset: f64,
    pub(super) left_out: OnceLock<Arc<Covariance>>,
}

impl Runs {
    /// Every row of the design once, under the determinant.
    pub fn plain(design: &Design) -> Result<Self> {
        let mut readings = Vec::new();
        reserve(&mut readings, design.n())?;
        readings.extend((0..design.n()).map(|variable| Reading { variable, noise: 1.0 }));
        let mut starts = filled(design.n() + 1, 0)?;
        starts.iter_mut().zip(0..).for_each(|(start, candidate)| *start = candidate);
        let copies = Copies { starts: starts.clone(), blanks: 0 };
        Self::new(design, &Roles { starts, readings, ..Roles::default() }, &copies)
    }

    pub fn new(design: &Design, roles: &Roles, copies: &Copies) -> Result<Self> {
        let kinds = kinds_of(design, roles, copies)?;
        let mut readings = Vec::new();
        let mut starts = filled(kinds.len() + 1, 0)?;
        reserve(&mut readings, roles.readings.len() + roles.observed.len() + 1)?;
        for kind in 0..kinds.len() {
            match copies.candidate_of(kinds.first(kind)) {
                Some(candidate) => readings.extend(roles.readings_of(candidate)),
                None => readings.push(Reading { variable: 0, noise: f64::INFINITY }),
            }
            starts[kind + 1] = readings.len();
        }
        let candidate_rows = readings.len();
        readings.extend(&roles.observed);
        let (rows, basis) = design.whitened(&readings)?;

        let mut squares = filled(rows.rows(), 0.0)?;
        vectorized!((0..rows.columns()).for_each(|a| add_squares(&mut squares, 1.0, rows.column(a))));
        let mut lengths = filled(kinds.len(), 0.0)?;
        for (length, range) in lengths.iter_mut().zip(starts.windows(2)) {
            *length = squares[range[0]..range[1]].iter().sum();
        }
        let known = gram(&rows, candidate_rows..rows.rows())?;
        let known_rank = if roles.observed.is_empty() { rows.rows() - candidate_rows } else { root_of(&known)?.rows() };

        let mut targets = match roles.criterion {
            Criterion::Entropy => None,
            Criterion::InverseTrace => Some(unit_rows(design.width(), &basis)?),
            Criterion::Variance => Some(weighted_rows(design, &basis, &roles.targets)?),
            Criterion::Mutual => {
                let message = "mutual information is not defined for a design; choose another criterion";
                return Err(Error::Argument(message.into()));
            }
        };
        let offset = targets.as_mut().map_or(Ok(basis.offset()), normalise)?;
        Ok(Self {
            rows,
            starts,
            lengths,
            kinds: Arc::new(kinds),
            known,
            known_rank,
            targets,
            offset,
            left_out: OnceLock::new(),
        })
    }

    /// Fails where `s` candidates give too few rows for full rank.
    pub fn check_size(&self, s: usize) -> Result<()> {
        let sizes = (0..self.kinds.len()).filter(|&kind| self.lengths[kind] > 0.0);
        let most = most_readings(sizes.map(|kind| (self.rows_of(kind).len(), self.kinds.members(kind).len())), s);
        let p = self.width();
        let known = self.known_rank;
        if most + known >= p {
            return Ok(());
        }
        let picks = match self.has_groups() {
            true => format!("s = {s} candidates with {most} rows in all"),
            false => format!("s = {s} rows"),
        };
        Err(Error::Dependent(format!(
            "{picks} and a prior of rank {known} cannot determine p = {p} parameters; choose {} rows at least, or give a \
             definite prior",
            p - known
        )))
    }

    /// `p`.
    pub fn width(&self) -> usize {
        self.rows.columns()
    }

    pub fn kinds(&self) -> &Arc<Classes> {
        &self.kinds
    }

    pub fn rows(&self) -> &Matrix {
        &self.rows
    }

    #[inline]
    pub fn rows_of(&self, kind: usize) -> Range<usize> {
        self.starts[kind]..self.starts[kind + 1]
    }

    /// The rows whose Gram matrix is `B`. They follow those of the last kind.
    pub fn known_rows(&self) -> Range<usize> {
        self.starts[self.kinds.len()]..self.rows.rows()
    }

    /// Whether some candidate gives several readings.
    pub fn has_groups(&self) -> bool {
        self.known_rows().start > self.kinds.len()
    }

    pub fn length(&self, kind: usize) -> f64 {
        self.lengths[kind]
    }

    pub fn known(&self) -> &Matrix {
        &self.known
    }

    pub fn targets(&self) -> Option<&Matrix> {
        self.targets.as_ref()
    }

    pub fn offset(&self) -> f64 {
        self.offset
    }

    pub fn add_to_offset(&mut self, term: f64) {
        self.offset += term;
    }

    /// The relative error of a sum over its rows.
    pub fn unit_error(&self) -> f64 {
        sum_error(self.rows.rows().max(self.width()))
    }
}

/// The most readings that `picks` candidates can give. Each entry of `kinds` is a number of readings, and of copies.
pub fn most_readings(kinds: impl Iterator<Item = (usize, usize)>, mut picks: usize) -> usize {
    let mut copies_by_size = Vec::new();
    for (size, copies) in kinds {
        copies_by_size.resize(copies_by_size.len().max(size + 1), 0);
        copies_by_size[size] += copies;
    }
    let mut readings = 0;
    for (size, &copies) in copies_by_size.iter().enumerate().rev() {
        readings += size * copies.min(picks);
        picks = picks.saturating_sub(copies);
    }
    readings
}

/// The rows that read one parameter each, in a basis.
pub fn unit_rows(p: usize, basis: &Basis) -> Result<Matrix> {
    let mut rows = Matrix::default();
    rows.zeroed(p, p)?;
    rows.add_to_diagonal(1.0);
    basis.apply(&mut rows)?;
    Ok(rows)
}

pub fn trace(matrix: &Matrix) -> f64 {
    (0..matrix.columns()).map(|a| matrix[(a, a)]).sum()
}

/// The sum of the squares of the entries.
pub fn squared_length(matrix: &Matrix) -> f64 {
    vectorized!((0..matrix.columns()).map(|j| dot(matrix.padded(j), matrix.padded(j))).sum())
}

/// `Σ v·vᵀ` over these rows.
pub fn gram(rows: &Matrix, range: Range<usize>) -> Result<Matrix> {
    let [mut columns, mut gram]: [Matrix; 2] = Default::default();
    columns.resize(rows.columns(), range.len())?;
    columns.view_mut().copy_from(rows.view().subrows(range.start, range.len()).transpose());
    gram.resize(rows.columns(), rows.columns())?;
    product(gram.view_mut(), Part::Full, columns.view(), columns.view().transpose());
    Ok(gram)
}

/// Rows whose Gram matrix is this one: as many as its rank.
fn root_of(gram: &Matrix) -> Result<Matrix> {
    let p = gram.columns();
    let mut eigen = Eigen::default();
    let mut root = Matrix::default();
    eigen.input().copy_from(gram)?;
    eigen.decompose()?;
    let floor = 0.25 * singular_level(p) * eigen.values()[0];
    let roots: Vec<f64> = eigen.values().iter().take_while(|&&value| value > floor).map(|value| value.sqrt()).collect();
    root.resize(roots.len(), p)?;
    let vectors = eigen.vectors(roots.len());
    for j in 0..p {
        roots.iter().enumerate().for_each(|(a, length)| root[(a, j)] = length * vectors[(a, j)]);
    }
    Ok(root)
}

/// The targets' rows, each times the root of its weight.
fn weighted_rows(design: &Design, basis: &Basis, targets: &[Target]) -> Result<Matrix> {
    let mut readings = Vec::new();
    reserve(&mut readings, targets.len())?;
    let weighted = targets.iter().filter(|target| target.weight > 0.0);
    readings.extend(weighted.map(|target| Reading { variable: target.variable, noise: target.weight.recip() }));
    design.rows_in(basis, &readings, Prior::Without)
}

/// Takes the targets to at most `p` rows and to unit length. Returns what that takes from the value.
fn normalise(targets: &mut Matrix) -> Result<f64> {
    let p = targets.columns();
    let largest = (0..p).flat_map(|a| targets.column(a)).fold(0.0, |most: f64, entry| most.max(entry.abs()));
    if largest == 0.0 {
        let message = "every target with a weight has a row of zeros, so every design predicts it exactly; give others";
        return Err(Error::Argument(message.into()));
    }
    (0..p).for_each(|a| scale(targets.column_mut(a), largest.recip()));
    if !squared_length(targets).is_normal() {
        return Err(Error::Precision("the variances overflow; give the columns in units nearer to 1".into()));
    }
    if targets.rows() > p {
        *targets = root_of(&gram(targets, 0..targets.rows())?)?;
    }
    let length = squared_length(targets).sqrt();
    (0..p).for_each(|a| scale(targets.column_mut(a), length.recip()));
    Ok(-2.0 * (largest.ln() + length.ln()))
}
