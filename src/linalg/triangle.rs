//! A triangular solve with many right-hand sides, nearly all of it in matrix products.

use super::simd::{MAX_LANES, padded, vectorized};
use super::vector::{add_scaled, scale};
use super::{Matrix, Part, add_product};
use std::ops::Range;

/// Overwrites `rows` with `rows·L⁻ᵀ`, for the lower triangle `L` of `factor`.
pub fn solve_right(factor: &Matrix, rows: &mut Matrix) {
    solve_columns(factor, rows, 0..factor.columns());
}

fn solve_columns(factor: &Matrix, rows: &mut Matrix, columns: Range<usize>) {
    let Range { start, end } = columns;
    if columns.len() <= MAX_LANES {
        return vectorized!(for j in columns {
            for earlier in start..j {
                let [solved, column] = rows.pair_mut(earlier, j);
                add_scaled(column, -factor[(j, earlier)], solved);
            }
            scale(rows.column_mut(j), factor[(j, j)].recip());
        });
    }
    let middle = start + padded(columns.len() / 2);
    solve_columns(factor, rows, start..middle);
    let (solved, rest) = rows.view_mut().subcols_mut(start, end - start).split_at_col_mut(middle - start);
    let coupling = factor.view().submatrix(middle, start, end - middle, middle - start);
    add_product(rest, Part::Full, -1.0, solved.as_ref(), coupling.transpose());
    solve_columns(factor, rows, middle..end);
}
