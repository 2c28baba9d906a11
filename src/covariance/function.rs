//! A covariance that a caller's function gives, block by block. What is seen of it is held to the caller's promise.

use super::checks::{check_nugget, copy_table};
use crate::error::{Error, Result, figure, filled};
use crate::linalg::{Matrix, cholesky};

/// Fills its last argument, column after column, with the entries of the given rows and columns. A nonzero code fails the
/// call in progress.
pub type BlockFunction = dyn Fn(&[usize], &[usize], &mut [f64]) -> i32 + Send + Sync;

/// How far a correlation may be from what the promise allows.
pub const SLACK: f64 = 1e-9;
/// The most entries that are asked for at a time.
const MOST_ENTRIES: usize = 1 << 20;

pub struct Function {
    call: Box<BlockFunction>,
    variances: Vec<f64>,
    nugget: f64,
}

fn are_distinct(indices: &[usize]) -> bool {
    indices.is_sorted_by(|a, b| a < b) || super::distinct(indices).len() == indices.len()
}

impl Function {
    pub fn new(variances: &[f64], call: Box<BlockFunction>, nugget: f64) -> Result<Self> {
        if let Some(i) = variances.iter().position(|variance| !variance.is_finite()) {
            return Err(Error::NotFinite(format!("variances[{i}] is {}; give a finite one", variances[i])));
        }
        let variances = copy_table("variable", 1, variances)?;
        let nugget = check_nugget(nugget)?;
        let function = Self { call, variances, nugget };
        match function.variances.iter().position(|&variance| variance < nugget * (1.0 - SLACK)) {
            Some(i) => {
                let variance = figure(function.variances[i], 6);
                Err(function.broken(format_args!("variances[{i}] is {variance}, below {}", function.floor())))
            }
            None => Ok(function),
        }
    }

    /// What no eigenvalue may be below, in words.
    pub fn floor(&self) -> &'static str {
        if self.nugget > 0.0 { "the nugget" } else { "0" }
    }

    /// The error for a broken promise.
    pub fn broken(&self, cause: std::fmt::Arguments) -> Error {
        let smaller = if self.nugget > 0.0 { "a smaller nugget, or " } else { "" };
        Error::NotSemidefinite(format!("{cause}; give {smaller}a function that is semidefinite in double precision"))
    }

    /// Writes the correlations, or without `correlations` the covariances. The caller's function sees no index twice in a list.
    pub fn block(&self, rows: &[usize], columns: &[usize], correlations: bool, out: &mut Matrix) -> Result<()> {
        if are_distinct(rows) && are_distinct(columns) {
            return self.distinct_block(rows, columns, correlations, out);
        }
        let distinct_rows = super::distinct(rows);
        let distinct_columns = super::distinct(columns);
        let mut block = Matrix::default();
        block.resize(distinct_rows.len(), distinct_columns.len())?;
        self.distinct_block(&distinct_rows, &distinct_columns, correlations, &mut block)?;
        let column_places = super::places_in(&distinct_columns, columns);
        out.select(&block, &super::places_in(&distinct_rows, rows), column_places.into_iter())
    }

    fn distinct_block(&self, rows: &[usize], columns: &[usize], correlations: bool, out: &mut Matrix) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let reach = |i: usize| (self.variances[i] * (1.0 + SLACK) - self.nugget).max(0.0).sqrt();
        let weight = |i: usize| {
            if !correlations {
                1.0
            } else if self.variances[i] > 0.0 {
                self.variances[i].sqrt().recip()
            } else {
                0.0
            }
        };
        let own: Vec<_> = rows.iter().map(|&i| (reach(i), weight(i))).collect();
        let width = (MOST_ENTRIES / rows.len()).max(1);
        for (chunk, columns) in columns.chunks(width).enumerate() {
            // An entry that the function leaves alone is refused like any other NaN.
            let mut entries = filled(rows.len() * columns.len(), f64::NAN)?;
            let code = (self.call)(rows, columns, &mut entries);
            if code != 0 {
                return Err(Error::Callback(code));
            }
            for (j, (&column, entries)) in columns.iter().zip(entries.chunks(rows.len())).enumerate() {
                let out = out.column_mut(chunk * width + j);
                let most = reach(column);
                let scale = weight(column);
                for (((out, &entry), &i), (reach, weight)) in out.iter_mut().zip(entries).zip(rows).zip(&own) {
                    let sound = if i == column {
                        (entry - self.variances[i]).abs() <= SLACK * entry
                    } else {
                        entry.abs() <= reach * most
                    };
                    if !sound || !entry.is_finite() {
                        return Err(self.refuse(i, column, entry));
                    }
                    *out = if i == column { self.variances[i] } else { entry } * (weight * scale);
                }
            }
        }
        if rows == columns { self.check_square(rows, out, correlations) } else { Ok(()) }
    }

    fn refuse(&self, i: usize, j: usize, entry: f64) -> Error {
        let shown = figure(entry, 12);
        match entry {
            _ if !entry.is_finite() => Error::NotFinite(format!(
                "the function gives {entry} for entry ({i},{j}); fill every entry with a finite number"
            )),
            _ if i == j => Error::NotSemidefinite(format!(
                "the function gives {shown} for entry ({i},{i}), but variances[{i}] is {}; make them agree, with any nugget \
                 in both",
                figure(self.variances[i], 12)
            )),
            _ => {
                self.broken(format_args!("entry ({i},{j}) is {shown}, which puts an eigenvalue below {}", self.floor()))
            }
        }
    }

    fn check_square(&self, variables: &[usize], block: &Matrix, correlations: bool) -> Result<()> {
        let mut square = Matrix::default();
        square.copy_from(block)?;
        let scale =
            |&i: &usize| if correlations || self.variances[i] == 0.0 { 1.0 } else { self.variances[i].sqrt().recip() };
        square.scale_both_sides(&variables.iter().map(scale).collect::<Vec<_>>());
        for (j, &column) in variables.iter().enumerate() {
            if let Some(i) = (0..j).find(|&i| (square[(i, j)] - square[(j, i)]).abs() > SLACK) {
                let row = variables[i];
                return Err(Error::NotSymmetric(format!(
                    "the function's entries ({row},{column}) and ({column},{row}) differ; make it symmetric"
                )));
            }
            square[(j, j)] += SLACK - self.nugget / self.variances[column].max(f64::MIN_POSITIVE);
        }
        match cholesky(&mut square) {
            true => Ok(()),
            false => Err(self.broken(format_args!(
                "a block of {} variables has an eigenvalue below {}",
                variables.len(),
                self.floor()
            ))),
        }
    }
}
