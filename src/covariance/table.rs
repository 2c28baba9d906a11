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
    let (p, mut gram, mut factor) = (table.columns(), Matrix::default(), Matrix::default());
    let (mut chunk, mut part) = (Matrix::default(), Matrix::default());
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

/// Multiplies the table by a triangle that makes its columns orthonormal, rounding each entry once. Returns what that takes
/// from the log determinant of any Gram matrix of its rows, or fails with the first dependent column.
pub fn whiten(table: &mut Matrix) -> Result<f64> {
    try_whiten(table)?.map_err(dependent)
}

/// The same, but it gives the first dependent column in place of an error.
pub fn try_whiten(table: &mut Matrix) -> Result<std::result::Result<f64, usize>> {
    let (p, mut offset, mut triangle) = (table.columns(), 0.0, Matrix::default());
    for a in 0..p {
        let largest = table.column(a).iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
        let change = unit_change(largest);
        table.column_mut(a).iter_mut().for_each(|entry| *entry = *entry * change * change);
        offset -= 4.0 * change.ln();
    }
    let mut whitened = Matrix::default();
    whitened.zeroed(table.rows(), p)?;
    if least_share(table, false, &mut triangle)? > WELL_CONDITIONED {
        product(whitened.view_mut(), Part::Full, table.view(), triangle.view());
    } else {
        let mut gram = Wide::default();
        gram.zeroed(p)?;
        gram.fill(|i, j| vectorized!(wide::dot(table.column(i), table.column(j))));
        if let Err(column) = gram.inverse_factor(DEPENDENT, &mut triangle)? {
            return Ok(Err(column));
        }
        let mut lows = crate::error::filled(table.rows(), 0.0)?;
        vectorized!(for j in 0..p {
            lows.fill(0.0);
            for a in 0..=j {
                for ((high, low), &entry) in whitened.column_mut(j).iter_mut().zip(&mut lows).zip(table.column(a)) {
                    (*high, *low) = wide::add((*high, *low), wide::multiply((entry, 0.0), (triangle[(a, j)], 0.0)));
                }
            }
        });
    }
    *table = whitened;
    Ok(Ok(offset - 2.0 * sum_of_logs((0..p).map(|j| triangle[(j, j)]))))
}

fn dependent(column: usize) -> Error {
    Error::Dependent(format!(
        "column {column} is zero or a combination of the earlier ones, so no subset has full rank; leave it out, or give a \
         prior"
    ))
}

/// Whether two rows are equal, or opposite.
pub fn rows_are_twins(table: &Matrix, first: usize, second: usize) -> bool {
    [1.0, -1.0].iter().any(|sign| (0..table.columns()).all(|a| table[(first, a)] == sign * table[(second, a)]))
}
