//! The symmetric eigendecomposition, with eigenvectors finished only when they are asked for.

use super::divide::Divide;
use super::matrix::Matrix;
use super::simd::padded;
use super::tridiagonal::Tridiagonal;
use super::vector::refill;
use crate::error::Result;
use faer::MatRef;

/// A symmetric eigendecomposition and its scratch.
#[derive(Default)]
pub struct Eigen {
    tridiagonal: Tridiagonal,
    divide: Divide,
    order: Vec<usize>,
    values: Vec<f64>,
    /// Row a is the eigenvector of `values[a]`, for the first `finished` rows.
    vectors: Matrix,
    finished: usize,
}

impl Eigen {
    /// The place for the matrix: finite, with both triangles filled. `decompose` overwrites it.
    pub fn input(&mut self) -> &mut Matrix {
        &mut self.tridiagonal.matrix
    }

    /// Finds every eigenvalue of the input.
    pub fn decompose(&mut self) -> Result<()> {
        self.tridiagonal.reduce()?;
        let Tridiagonal { diagonal, coupling, scale, .. } = &mut self.tridiagonal;
        self.divide.run(diagonal, coupling)?;
        refill(&mut self.order, 0..diagonal.len());
        self.order.sort_unstable_by(|&a, &b| diagonal[b].total_cmp(&diagonal[a]));
        refill(&mut self.values, self.order.iter().map(|&a| diagonal[a] * *scale));
        self.finished = 0;
        self.vectors.resize(diagonal.len(), diagonal.len())
    }

    /// The eigenvalues, descending.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The eigenvectors of the `count` largest eigenvalues, as rows.
    pub fn vectors(&mut self, count: usize) -> MatRef<'_, f64> {
        if count > self.finished {
            let first = self.finished;
            let end = padded(count);
            let wanted = &self.order[first..end.min(self.order.len())];
            for i in 0..self.order.len() {
                let source = self.divide.vectors.column(i);
                for (entry, &a) in self.vectors.column_mut(i)[first..].iter_mut().zip(wanted) {
                    *entry = source[a];
                }
            }
            self.tridiagonal.transform_back(&mut self.vectors, first, end);
            self.finished = end;
        }
        self.vectors.view().subrows(0, count)
    }
}
