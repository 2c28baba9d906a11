//! The covariance of each group with itself, which is all that its gain depends on.

use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;
use crate::objective::entropy::layers::LayeredNode;
use crate::objective::entropy::{Node, Reader};
use std::ops::Range;

/// About the rows whose covariances are read at a time.
const CHUNK: usize = 24;

/// The entries of a symmetric matrix near its diagonal: column `d` has the entry between the rows `r` and `r + d`. Those between
/// rows of different groups mean nothing.
#[derive(Default)]
pub struct Squares {
    bands: Matrix,
    /// One group's square, as it is factored.
    square: Vec<f64>,
}

impl Squares {
    /// Becomes those of one layer of a node.
    pub fn set(&mut self, node: &LayeredNode, layer: &Node) -> Result<()> {
        let largest = node.layers().largest_group();
        self.bands.zeroed(node.rows(), largest)?;
        self.bands.column_mut(0).copy_from_slice(layer.diagonal());
        hold(&mut self.square, largest * largest)?;
        if largest == 1 {
            return Ok(());
        }
        let mut reader = Reader::default();
        let mut block = Matrix::default();
        let mut rows = Vec::new();
        let step = CHUNK.div_ceil(largest);
        for first in (0..node.m()).step_by(step) {
            refill(&mut rows, node.rows_in(first..node.m().min(first + step)));
            reader.block(layer, &rows, &mut block)?;
            for distance in 1..largest.min(rows.len()) {
                for place in 0..rows.len() - distance {
                    self.bands[(rows[place], distance)] = block[(place + distance, place)];
                }
            }
        }
        Ok(())
    }

    /// Becomes these rows of another.
    pub fn copy_from(&mut self, other: &Self, rows: Range<usize>) -> Result<()> {
        let largest = other.bands.columns();
        self.bands.resize(rows.len(), largest)?;
        for distance in 0..largest {
            self.bands.column_mut(distance).copy_from_slice(&other.bands.column(distance)[rows.clone()]);
        }
        hold(&mut self.square, largest * largest)
    }

    /// Adds `factor·left·rightᵀ`.
    pub fn add(&mut self, factor: f64, left: &[f64], right: &[f64]) {
        vectorized!(for distance in 0..self.bands.columns().min(left.len()) {
            let terms = left.iter().zip(&right[distance..]);
            for (entry, (left, right)) in self.bands.column_mut(distance).iter_mut().zip(terms) {
                *entry += factor * left * right;
            }
        });
    }

    pub fn diagonal(&self) -> &[f64] {
        self.bands.column(0)
    }

    /// Calls `visit` with each pivot of the square on these rows. One that is not positive is given as 0, and is the last.
    #[inline(always)]
    pub fn for_each_pivot(&mut self, rows: Range<usize>, mut visit: impl FnMut(f64)) {
        let size = rows.len();
        self.square.resize(size * size, 0.0);
        // Row `i` of the square holds the multipliers, and then its pivot. Column `i` holds the same before they are divided.
        for i in 0..size {
            for j in 0..=i {
                let mut entry = self.bands[(rows.start + j, i - j)];
                for k in 0..j {
                    entry -= self.square[j * size + k] * self.square[k * size + i];
                }
                self.square[j * size + i] = entry;
                if j < i {
                    self.square[i * size + j] = entry / self.square[j * size + j];
                }
            }
            let pivot = self.square[i * size + i].max(0.0);
            visit(pivot);
            if pivot == 0.0 {
                return;
            }
        }
    }
}
