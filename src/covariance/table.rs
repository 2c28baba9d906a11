//! A table with a row for each variable, and the change of basis that makes its columns orthonormal.

use super::dense::unit_change;
use crate::error::{Error, Result};
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::sum_of_logs;
use crate::linalg::wide::{self, Wide};
use crate::linalg::{Matrix, Part, factor_with_inverse, product};

/// Columns whose Gram matrix keeps this share of each diagonal entry are whitened in doubles.
const WELL_CONDITIONED: f64 = 1e-4;
/// A column is dependent if less than this share of its squared length is its own: what rounding its entries could leave.
const DEPENDENT: f64 = 1e-27;

/// The rows that change their basis together.
const PIECE: usize = 512;

/// The table of `width` numbers for each variable, as a matrix with `extra` more rows of zeros.
pub fn read(row_name: &str, width: usize, entries: &[f64], extra: usize) -> Result<Matrix> {
    super::checks::check_finite(row_name, width, entries)?;
    let mut table = Matrix::default();
    table.zeroed(entries.len() / width + extra, width)?;
    for (chunk, rows) in entries.chunks(64 * width).enumerate() {
        for a in 0..width {
            table.column_mut(a)[64 * chunk..]
                .iter_mut()
                .zip(rows[a..].iter().step_by(width))
                .for_each(|(out, entry)| *out = *entry);
        }
    }
    Ok(table)
}

/// The least share of a column's squared length that the earlier columns leave of it, against the longest column if
/// `absolute`; 0 where doubles cannot tell. Leaves `L⁻ᵀ` of the Gram matrix in `inverse`.
pub fn least_share(table: &Matrix, absolute: bool, inverse: &mut Matrix) -> Result<f64> {
    let p = table.columns();
    let mut gram = Matrix::default();
    let mut factor = Matrix::default();
    let mut chunk = Matrix::default();
    let mut part = Matrix::default();
    gram.zeroed(p, p)?;
    part.resize(p, p)?;
    for first in (0..table.rows()).step_by(256) {
        chunk.resize(p, 256.min(table.rows() - first))?;
        chunk.view_mut().copy_from(table.view().subrows(first, 256.min(table.rows() - first)).transpose());
        product(part.view_mut(), Part::Full, chunk.view(), chunk.view().transpose());
        (0..p).for_each(|j| crate::linalg::vector::add_scaled(gram.column_mut(j), 1.0, part.column(j)));
    }
    if factor_with_inverse(&gram, &mut factor)?.is_none() {
        return Ok(0.0);
    }
    inverse.zeroed(p, p)?;
    (0..p).for_each(|j| inverse.column_mut(j)[..=j].copy_from_slice(&factor.column(j)[padded(p)..][..=j]));
    let longest = (0..p).fold(0.0, |most: f64, j| most.max(gram[(j, j)]));
    Ok((0..p).map(|j| factor[(j, j)].powi(2) / if absolute { longest } else { gram[(j, j)] }).fold(1.0, f64::min))
}

/// A change of basis that makes the columns of a table orthonormal.
pub struct Basis {
    /// The root of a power of two for each column, and the triangle that follows those.
    changes: Vec<f64>,
    triangle: Matrix,
    /// Whether the product with the triangle cancels too much for doubles.
    cancels: bool,
}

impl Basis {
    /// Multiplies the table by the basis that it finds, or gives the first dependent column and leaves the table unspecified.
    pub fn whiten(table: &mut Matrix) -> Result<std::result::Result<Self, usize>> {
        let largest = |a: usize| table.column(a).iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        let changes = (0..table.columns()).map(|a| unit_change(largest(a))).collect();
        let mut basis = Self { changes, triangle: Matrix::default(), cancels: false };
        basis.change_units(table);
        basis.cancels = least_share(table, false, &mut basis.triangle)? <= WELL_CONDITIONED;
        if basis.cancels {
            let mut gram = Wide::default();
            gram.zeroed(table.columns())?;
            gram.fill(|i, j| vectorized!(wide::dot(table.column(i), table.column(j))));
            if let Err(column) = gram.inverse_factor(DEPENDENT, &mut basis.triangle)? {
                return Ok(Err(column));
            }
        }
        basis.multiply(table).map(|()| Ok(basis))
    }

    /// Takes other rows to the same basis.
    pub fn apply(&self, table: &mut Matrix) -> Result<()> {
        self.change_units(table);
        self.multiply(table)
    }

    pub fn cancels(&self) -> bool {
        self.cancels
    }

    /// What it takes from the log determinant of any Gram matrix of rows.
    pub fn offset(&self) -> f64 {
        let units: f64 = self.changes.iter().map(|change| change.ln()).sum();
        -4.0 * units - 2.0 * sum_of_logs((0..self.changes.len()).map(|j| self.triangle[(j, j)]))
    }

    fn change_units(&self, table: &mut Matrix) {
        for (a, change) in self.changes.iter().enumerate() {
            table.column_mut(a).iter_mut().for_each(|entry| *entry = *entry * change * change);
        }
    }

    /// Rounds each entry about once.
    fn multiply(&self, table: &mut Matrix) -> Result<()> {
        let mut piece = Matrix::default();
        for first in (0..table.rows()).step_by(PIECE) {
            let count = PIECE.min(table.rows() - first);
            piece.zeroed(count, table.columns())?;
            if self.cancels {
                vectorized!(for j in 0..table.columns() {
                    let mut lows = [0.0; PIECE];
                    for a in 0..=j {
                        let factor = (self.triangle[(a, j)], 0.0);
                        for ((high, low), &entry) in
                            piece.column_mut(j).iter_mut().zip(&mut lows).zip(&table.column(a)[first..])
                        {
                            (*high, *low) = wide::add((*high, *low), wide::multiply((entry, 0.0), factor));
                        }
                    }
                });
            } else {
                product(piece.view_mut(), Part::Full, table.view().subrows(first, count), self.triangle.view());
            }
            (0..table.columns())
                .for_each(|j| table.column_mut(j)[first..first + count].copy_from_slice(piece.column(j)));
        }
        Ok(())
    }
}

/// Makes the table's columns orthonormal. Returns the basis's offset, or fails with the first dependent column.
pub fn whiten(table: &mut Matrix) -> Result<f64> {
    try_whiten(table)?.map_err(dependent)
}

/// As [`whiten`], and gives the first dependent column in place of a message.
pub fn try_whiten(table: &mut Matrix) -> Result<std::result::Result<f64, usize>> {
    Ok(Basis::whiten(table)?.map(|basis| basis.offset()))
}

pub fn dependent(column: usize) -> Error {
    Error::Dependent(format!(
        "column {column} is zero or a combination of the earlier ones, so no subset has full rank; leave it out, or give a \
         prior"
    ))
}

/// Whether two rows are equal, or opposite.
pub fn rows_are_twins(table: &Matrix, first: usize, second: usize) -> bool {
    [1.0, -1.0].iter().any(|sign| (0..table.columns()).all(|a| table[(first, a)] == sign * table[(second, a)]))
}
