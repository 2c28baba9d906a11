//! The sizes of rounding errors.

use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;

/// The error allowed to a sum of `count` terms, relative to the sum of their magnitudes.
pub fn sum_error(count: usize) -> f64 {
    2.0 * f64::EPSILON * (2.0 + (count as f64).sqrt())
}

/// How much the errors in the entries of a symmetric matrix can add up, in units of one entry's error.
///
/// Equal entries round alike, so in a matrix of blocks the errors do not average out: they act like a multiple of the
/// matrix of absolute correlations, whose norm is at most its largest row sum. `scales` is scratch.
pub fn coherence(matrix: &Matrix, scales: &mut Vec<f64>) -> f64 {
    let order = matrix.columns();
    refill(scales, (0..order).map(|i| matrix[(i, i)].max(f64::MIN_POSITIVE).sqrt().recip()));
    let mut largest = 0.0;
    vectorized!(for (j, own) in scales.iter().enumerate() {
        let mut sums = [0.0; 8];
        for (entries, scales) in matrix.column(j).chunks(8).zip(scales.chunks(8)) {
            sums.iter_mut()
                .zip(entries.iter().zip(scales))
                .for_each(|(sum, (entry, scale))| *sum += entry.abs() * scale);
        }
        largest = f64::max(largest, sums.iter().sum::<f64>() * own);
    });
    // Each entry gathers its roundings like a random walk, over no more than one block of the factorization.
    largest.min(order as f64) * (0.5 * (order as f64).sqrt()).min(8.0)
}

/// A multiple of the diagonal that outweighs the backward errors of a few Cholesky factorizations of this matrix or
/// its parts.
pub fn inflation(matrix: &Matrix, scales: &mut Vec<f64>) -> f64 {
    2.0 * sum_error(matrix.columns()) + f64::EPSILON * coherence(matrix, scales)
}

/// A correlation matrix of this order is singular when its smallest eigenvalue is not above this: rounding its entries
/// could have made it so. Half of it covers the error of a Cholesky factorization.
pub fn singular_level(order: usize) -> f64 {
    4.0 * f64::EPSILON * (2.0 + order as f64)
}
