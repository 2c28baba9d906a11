//! Operations on whole matrices, and what they cost.

use crate::error::{Error, Result};
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, dot};
use crate::linalg::{Matrix, Part, cholesky, product};

/// The work of one multiplication and addition in a large product.
pub const PRODUCT_WORK: f64 = 0.05;

pub fn sum_of_squares(matrix: &Matrix) -> f64 {
    vectorized!((0..matrix.columns()).map(|column| dot(matrix.column(column), matrix.column(column))).sum())
}

/// The squared length of each row.
pub fn row_squares(matrix: &Matrix) -> Vec<f64> {
    let mut squares = vec![0.0; matrix.rows()];
    vectorized!((0..matrix.columns()).for_each(|column| add_squares(&mut squares, 1.0, matrix.column(column))));
    squares
}

/// Makes `out` hold `rows·rowsᵀ`, in both triangles.
pub fn gram(rows: &Matrix, out: &mut Matrix) -> Result<()> {
    out.resize(rows.rows(), rows.rows())?;
    product(out.view_mut(), Part::Lower, rows.view(), rows.view().transpose());
    out.mirror_lower();
    Ok(())
}

pub fn copied(view: faer::MatRef<'_, f64>) -> Result<Matrix> {
    let mut matrix = Matrix::default();
    matrix.resize(view.nrows(), view.ncols())?;
    matrix.view_mut().copy_from(view);
    Ok(matrix)
}

pub fn scale_rows(matrix: &mut Matrix, scales: &[f64]) {
    vectorized!(for column in 0..matrix.columns() {
        matrix.column_mut(column).iter_mut().zip(scales).for_each(|(entry, scale)| *entry *= scale);
    });
}

pub fn add_matrix(matrix: &mut Matrix, factor: f64, other: &Matrix) {
    vectorized!((0..matrix.columns()).for_each(|j| add_scaled(matrix.padded_mut(j), factor, other.padded(j))));
}

/// About the work of an eigendecomposition.
pub fn eigen_work(order: usize) -> f64 {
    3000.0 + (order * order) as f64 * (30.0 + 0.15 * order as f64)
}

/// Cholesky's factorization, with zeros above the diagonal. Returns whether the matrix is definite.
pub fn lower_factor(matrix: &mut Matrix) -> bool {
    let is_definite = cholesky(matrix);
    for column in 0..matrix.columns() {
        matrix.column_mut(column)[..column].fill(0.0);
    }
    is_definite
}

/// Replaces the lower triangle of a Gram matrix of this many vectors by a `Z` with `Z·Zᵀ` at least the exact matrix. Gives how far
/// above that it may be.
pub fn take_root(gram: &mut Matrix, vectors: usize) -> Result<f64> {
    let trace: f64 = (0..gram.rows()).map(|i| gram[(i, i)]).sum();
    let error = (sum_error(vectors) + sum_error(gram.rows())) * trace + 1e-200;
    gram.add_to_diagonal(2.0 * error);
    if lower_factor(gram) { Ok(3.0 * error) } else { Err(Error::Internal("a Gram matrix is indefinite".into())) }
}
