//! Cholesky factorization of a tall matrix, which solves with the factor in the same sweep.

use super::matrix::Matrix;
use super::product::{Part, add_product};
use super::simd::{Lanes, MAX_LANES, dispatch, padded, vectorized};
use super::vector::{add_scaled, dot, sum_of_logs};
use crate::error::Result;
use pulp::Simd;

const PANEL: usize = MAX_LANES;
/// Up to this many columns are factored panel by panel; more are halved.
const LEFT_LOOKING: usize = 64;

/// Turns `[A; B]`, with `A` square and given by its lower triangle, into `[L; B·L⁻ᵀ]` where `A = L·Lᵀ`.
///
/// Returns whether `A` is positive definite. The entries above the diagonal are left unspecified.
pub fn cholesky(matrix: &mut Matrix) -> bool {
    assert!(matrix.rows() >= matrix.columns());
    factor(matrix, 0, matrix.columns(), matrix.rows())
}

/// As [`cholesky`], where the rows from `triangle` on are upper triangular. They stay so, and their zeros cost little.
pub fn cholesky_over_triangle(matrix: &mut Matrix, triangle: usize) -> bool {
    assert!(triangle >= matrix.columns());
    factor(matrix, 0, matrix.columns(), triangle)
}

fn factor(matrix: &mut Matrix, first: usize, end: usize, triangle: usize) -> bool {
    if end - first > LEFT_LOOKING {
        let middle = first + padded((end - first) / 2);
        return factor(matrix, first, middle, triangle) && {
            subtract_columns(matrix, first, middle, end, triangle);
            factor(matrix, middle, end, triangle)
        };
    }
    (first..end).step_by(PANEL).all(|panel| {
        let panel_end = end.min(panel + PANEL);
        subtract_columns(matrix, first, panel, panel_end, triangle);
        let rows = padded(matrix.rows().min(triangle + panel_end));
        dispatch!(|simd| factor_panel(simd, matrix, panel, panel_end - panel, rows))
    })
}

/// Applies the finished columns `first..middle` to the columns `middle..end`.
fn subtract_columns(matrix: &mut Matrix, first: usize, middle: usize, end: usize, triangle: usize) {
    if first == middle {
        return;
    }
    let below = matrix.rows().min(triangle + middle) - middle;
    let (done, rest) = matrix.view_mut().subrows_mut(middle, below).split_at_col_mut(middle);
    let done = done.as_ref().subcols(first, middle - first);
    add_product(rest.subcols_mut(0, end - middle), Part::Lower, -1.0, done, done.subrows(0, end - middle).transpose());
}

#[inline(always)]
fn factor_panel<S: Simd>(simd: S, matrix: &mut Matrix, first: usize, width: usize, rows: usize) -> bool {
    // The diagonal block as L·D·Lᵀ, completed with the identity: no square root lies on the chain of dependence.
    let mut block = [[0.0; PANEL]; PANEL];
    for (j, column) in block.iter_mut().enumerate() {
        column[j] = 1.0;
        if j < width {
            column[j..width].copy_from_slice(&matrix.column(first + j)[first + j..first + width]);
        }
    }
    let mut multipliers = [[0.0; PANEL]; PANEL];
    let mut pivots = [0.0; PANEL];
    for j in 0..PANEL {
        pivots[j] = block[j][j];
        let reciprocal = 1.0 / pivots[j];
        let column = block[j];
        for k in j + 1..PANEL {
            multipliers[k][j] = column[k] * reciprocal;
            for i in k..PANEL {
                block[k][i] -= column[i] * multipliers[k][j];
            }
        }
    }
    if !pivots.iter().all(|&pivot| pivot > f64::MIN_POSITIVE && pivot.is_finite()) {
        return false;
    }
    let roots = pivots.map(f64::sqrt);
    let scales = roots.map(f64::recip);
    let stride = matrix.stride();
    let data = &mut matrix.storage_mut()[first * stride..];
    for row in (first..rows).step_by(S::F64_LANES) {
        let mut solved = [Lanes::splat(simd, 0.0); PANEL];
        for j in 0..PANEL {
            if j < width {
                let place = &mut data[j * stride + row..];
                let mut value = Lanes::load(simd, place);
                for k in 0..j {
                    value = value.minus(solved[k], Lanes::splat(simd, multipliers[j][k]));
                }
                solved[j] = value;
                (value * Lanes::splat(simd, scales[j])).store(place);
            }
        }
    }
    for j in 0..width {
        data[j * stride + first + j] = roots[j];
    }
    true
}

/// `log det A` from its factor.
pub fn log_determinant(factor: &Matrix) -> f64 {
    2.0 * sum_of_logs((0..factor.columns()).map(|i| factor[(i, i)]))
}

/// Overwrites `b` with `A⁻¹·b`, given the factor of `A`.
pub fn solve_in_place(factor: &Matrix, b: &mut [f64]) {
    let order = factor.columns();
    vectorized!({
        for j in 0..order {
            let column = factor.column(j);
            let (head, tail) = b[..order].split_at_mut(j + 1);
            head[j] *= 1.0 / column[j];
            add_scaled(tail, -head[j], &column[j + 1..]);
        }
        for j in (0..order).rev() {
            let column = factor.column(j);
            b[j] = (b[j] - dot(&b[j + 1..order], &column[j + 1..])) * (1.0 / column[j]);
        }
    });
}

/// Makes `out` hold `[L; L⁻ᵀ]` for `square = L·Lᵀ`, with `L⁻ᵀ` from row `padded(order)`, which it returns.
/// Gives `None` unless `square` is positive definite.
pub fn factor_with_inverse(square: &Matrix, out: &mut Matrix) -> Result<Option<usize>> {
    let order = square.columns();
    let below = padded(square.columns());
    out.zeroed(below + order, order)?;
    for j in 0..order {
        out.column_mut(j)[j..order].copy_from_slice(&square.column(j)[j..]);
        out[(below + j, j)] = 1.0;
    }
    Ok(cholesky_over_triangle(out, below).then_some(below))
}
