//! Checks on a caller's matrix, and which of its variables are constants.

use crate::error::{Error, Result, figure};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;

/// The largest number of variables of a covariance matrix.
pub const MAX_N: usize = 32_768;
/// The largest number of variables of an instance without a matrix.
pub const MAX_CANDIDATES: usize = 50_000_000;
/// The most numbers that describe one variable.
const MAX_WIDTH: usize = 1 << 24;
/// Entries may differ from their mirror images by this much of `√(C_ii·C_jj)`.
const ASYMMETRY: f64 = 1.000_001e-3;
/// A variance that is not positive, with a row below this much of the largest variance, belongs to a constant.
const NEGLIGIBLE: f64 = 1e-14;
/// A variance below this much of the largest may be nothing but cancellation.
const CANCELLATION: f64 = 1e-10;

pub fn check_size(n: usize, s: usize) -> Result<()> {
    if s == 0 || s > n {
        return Err(Error::Argument(format!("s = {s} must be from 1 to n = {n}")));
    }
    Ok(())
}

/// Checks the sizes, without reading anything. Returns how many entries the buffer spans.
pub fn check_shape(n: usize, leading_dimension: usize, s: usize) -> Result<usize> {
    if n > MAX_N {
        return Err(Error::TooLarge(format!(
            "n = {n} is past the limit of {MAX_N} for a matrix; make the instance from sites, features or a function"
        )));
    }
    check_size(n, s)?;
    if leading_dimension < n {
        return Err(Error::Argument(format!(
            "leading dimension {leading_dimension} is less than n = {n}; pass n for a packed matrix"
        )));
    }
    match leading_dimension.checked_mul(n) {
        Some(span) if span <= isize::MAX as usize / size_of::<f64>() => Ok(span - (leading_dimension - n)),
        _ => Err(Error::TooLarge(format!(
            "n = {n} with leading dimension {leading_dimension} overflows; pass n for a packed matrix"
        ))),
    }
}

/// A caller's buffer, with finite entries.
pub struct Input<'a> {
    entries: &'a [f64],
    leading_dimension: usize,
    diagonal: Vec<f64>,
    largest: f64,
}

impl<'a> Input<'a> {
    pub fn new(n: usize, entries: &'a [f64], leading_dimension: usize) -> Result<Self> {
        crate::linalg::check_room(n)?;
        for j in 0..n {
            let column = &entries[j * leading_dimension..][..n];
            if vectorized!(column.iter().fold(false, |any, entry| any | !entry.is_finite())) {
                let i = column.iter().position(|entry| !entry.is_finite()).unwrap_or(0);
                return Err(Error::NotFinite(format!(
                    "covariance entry ({i},{j}) is {}; estimate it from complete cases, or leave the variable out",
                    column[i]
                )));
            }
        }
        let diagonal: Vec<f64> = (0..n).map(|i| entries[i * leading_dimension + i]).collect();
        let largest = diagonal.iter().fold(0.0, |most: f64, &variance| most.max(variance));
        Ok(Self { entries, leading_dimension, diagonal, largest })
    }

    fn n(&self) -> usize {
        self.diagonal.len()
    }

    fn column(&self, j: usize) -> &[f64] {
        &self.entries[j * self.leading_dimension..][..self.n()]
    }

    fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[j * self.leading_dimension + i]
    }

    /// `√(C_ii·C_jj)`, which no entry of a semidefinite matrix exceeds.
    fn reach(&self, i: usize, j: usize) -> f64 {
        self.diagonal[i].max(0.0).sqrt() * self.diagonal[j].max(0.0).sqrt()
    }

    /// Whether the row and column of `i` would be those of a covariance but for errors of this `share` of the largest.
    fn is_within(&self, i: usize, share: f64) -> bool {
        let size = |j: usize| self.at(i, j).abs().max(self.at(j, i).abs()) - share * self.largest;
        (0..self.n()).all(|j| size(j) <= 0.0 || size(j) <= self.reach(i, j))
    }

    /// The variables without variance.
    pub fn constants(&self) -> Vec<bool> {
        (0..self.n()).map(|i| self.diagonal[i] <= 0.0 && self.is_within(i, NEGLIGIBLE)).collect()
    }

    /// Growing sets of variables to take for constants: the tiny ones whose own entries are impossible, then all tiny ones.
    pub fn cancelled(&self) -> Vec<Vec<bool>> {
        let is_tiny = |i: usize| self.diagonal[i] < CANCELLATION * self.largest && self.is_within(i, CANCELLATION);
        let tiny: Vec<bool> = (0..self.n()).map(is_tiny).collect();
        let clashes = |i: usize, j: usize| {
            let entry = self.at(i, j);
            let reach = self.reach(i, j);
            (entry - self.at(j, i)).abs() > ASYMMETRY * reach || entry.abs() > (1.0 + 1e-6) * reach
        };
        // A clash is the fault of the smaller variable.
        let impossible = |i: usize| (0..self.n()).any(|j| self.diagonal[j] >= self.diagonal[i] && clashes(i, j));
        let guilty = (0..self.n()).map(|i| tiny[i] && (self.diagonal[i] <= 0.0 || impossible(i))).collect();
        let mut sets = vec![self.constants(), guilty, tiny];
        sets.dedup();
        sets.split_off(1)
    }

    pub fn variances(&self, dropped: &[bool]) -> Vec<f64> {
        self.diagonal.iter().zip(dropped).map(|(&variance, &dropped)| if dropped { 0.0 } else { variance }).collect()
    }

    /// The average of the two triangles, in the lower one. The entries of the `dropped` variables mean nothing.
    pub fn symmetric(&self, dropped: &[bool]) -> Result<Matrix> {
        const TILE: usize = 32;
        let n = self.n();
        let mut matrix = Matrix::default();
        matrix.resize(n, n)?;
        (0..n).for_each(|j| matrix.column_mut(j)[j..].copy_from_slice(&self.column(j)[j..]));
        for first in (0..n).step_by(TILE) {
            let columns: Vec<&[f64]> = (first..n.min(first + TILE)).map(|j| self.column(j)).collect();
            for i in first + 1..n {
                let pairs = || columns.iter().map(|column| column[i]).zip(self.column(i)[first..i].iter().copied());
                if pairs().fold(true, |same, (below, above)| same & (below == above)) {
                    continue;
                }
                for (j, (below, above)) in (first..).zip(pairs()) {
                    if below == above || dropped[i] || dropped[j] {
                        continue;
                    }
                    if (below - above).abs() > ASYMMETRY * self.reach(i, j) {
                        return Err(self.asymmetry(j, i));
                    }
                    matrix[(i, j)] = 0.5 * below + 0.5 * above;
                }
            }
        }
        match (0..n).find(|&i| self.diagonal[i] <= 0.0 && !dropped[i]) {
            Some(i) => Err(self.no_variance(i)),
            None => Ok(matrix),
        }
    }

    fn asymmetry(&self, i: usize, j: usize) -> Error {
        let n = self.n();
        let above = figure(self.at(i, j), 12);
        let below = figure(self.at(j, i), 12);
        let lower_empty = (0..n).all(|j| (j + 1..n).all(|i| self.at(i, j) == 0.0));
        let upper_empty = (0..n).all(|j| (0..j).all(|i| self.at(i, j) == 0.0));
        let remedy = match (lower_empty, upper_empty) {
            (true, _) => "one triangle is all zero (the lower), and both must be filled in",
            (_, true) => "one triangle is all zero (the upper), and both must be filled in",
            _ => "if that is only rounding, average the triangles: (C + C') / 2",
        };
        Error::NotSymmetric(format!("entry ({i},{j}) is {above} but ({j},{i}) is {below}; {remedy}"))
    }

    fn is_table_of_distances(&self) -> bool {
        let is_not_negative = |j: usize| self.column(j).iter().all(|&entry| entry >= 0.0);
        self.diagonal.iter().all(|&entry| entry == 0.0) && (0..self.n()).all(is_not_negative)
    }

    fn no_variance(&self, i: usize) -> Error {
        let variance = self.diagonal[i];
        let j = (0..self.n()).max_by(|&a, &b| self.at(i, a).abs().total_cmp(&self.at(i, b).abs())).unwrap_or(i);
        let entry = self.at(i, j);
        let half = 0.5 * self.diagonal[j];
        let (cause, least) = match variance < -NEGLIGIBLE * self.largest || j == i {
            true => (format!("the variance at ({i},{i}) is {}", figure(variance, 6)), variance),
            false => {
                let least = if half > 0.0 { -entry * (entry / (half + half.hypot(entry))) } else { -entry.abs() };
                (format!("variable {i} has no variance but entry ({i},{j}) is {}", figure(entry, 6)), least)
            }
        };
        if self.is_table_of_distances() {
            return Error::NotSemidefinite(format!(
                "its diagonal is zero and no entry is negative, as in a table of distances, so an eigenvalue is at most {}; turn \
                 distances into covariances, such as exp(-distance / length), or give the sites and a kernel",
                figure(least, 6)
            ));
        }
        Error::NotSemidefinite(format!(
            "{cause}, so an eigenvalue is at most {}; leave the variable out, or add a nugget of more than {} to the \
             diagonal",
            figure(least, 6),
            figure(-least, 2)
        ))
    }
}

/// Checks the width of a table with a row for each of `n` variables, without reading it. Returns its length.
pub fn check_table(width_name: &str, n: usize, width: usize) -> Result<usize> {
    if width == 0 {
        return Err(Error::Argument(format!("{width_name} is 0; give each variable one number at least")));
    }
    let length = n.checked_mul(width).filter(|&length| width <= MAX_WIDTH && length <= isize::MAX as usize / 8);
    length.ok_or_else(|| {
        Error::TooLarge(format!("{width_name} = {width} is past the limit of {MAX_WIDTH}; use fewer columns"))
    })
}

/// Checks the entries of a table whose rows are called `row_name`.
pub fn check_finite(row_name: &str, width: usize, entries: &[f64]) -> Result<()> {
    if let Some(at) = entries.iter().position(|entry| !entry.is_finite()) {
        let row = at / width;
        let column = at % width;
        let entry = entries[at];
        return Err(Error::NotFinite(format!(
            "{row_name} {row} has {entry} in column {column}; fill it in, or leave it out"
        )));
    }
    Ok(())
}

/// Checks and copies such a table.
pub fn copy_table(row_name: &str, width: usize, entries: &[f64]) -> Result<Vec<f64>> {
    check_finite(row_name, width, entries)?;
    let mut copy = Vec::new();
    crate::error::reserve(&mut copy, entries.len())?;
    copy.extend_from_slice(entries);
    Ok(copy)
}

/// Checks the sizes of an instance without a matrix, before anything is read.
pub fn check_candidates(n: usize, s: usize) -> Result<()> {
    if n > MAX_CANDIDATES {
        return Err(Error::TooLarge(format!("n = {n} is past the limit of {MAX_CANDIDATES}; thin the candidates")));
    }
    check_size(n, s)
}

pub fn check_nugget(nugget: f64) -> Result<f64> {
    match nugget {
        _ if !nugget.is_finite() => Err(Error::NotFinite(format!("the nugget is {nugget}; give a number from 0 up"))),
        0.0.. => Ok(nugget),
        _ => Err(Error::Argument(format!("the nugget is {}; give a number from 0 up", figure(nugget, 6)))),
    }
}
