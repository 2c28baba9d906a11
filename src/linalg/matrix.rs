//! A column-major matrix that keeps its allocation between uses.

use super::simd::{MAX_LANES, padded, vectorized};
use super::vector::set_scaled;
use crate::error::{Error, Result};
use faer::{MatMut, MatRef};
use std::ops::{Index, IndexMut};

/// A column-major matrix whose columns are aligned and padded to whole registers.
#[derive(Default)]
pub struct Matrix {
    data: Vec<f64>,
    start: usize,
    rows: usize,
    columns: usize,
    stride: usize,
}

/// Fails unless there is memory for the vectors and handles of a problem of this order. Only matrices are allocated
/// fallibly, so this check comes before a call's first small allocation and after each large one.
pub fn check_room(order: usize) -> Result<()> {
    check_room_for(vector_bytes(order))
}

/// The most that the vectors of a problem of this order take.
pub fn vector_bytes(order: usize) -> usize {
    160 * order + 352 * order.min(1 << 16)
}

/// Fails unless there is memory for allocations of this many bytes in all, and for a few small ones after them.
pub fn check_room_for(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let bytes = (1 << 18) + bytes;
    probe.try_reserve_exact(bytes).map_err(|_| Error::Memory { bytes })?;
    std::hint::black_box(&mut probe);
    Ok(())
}

/// At least one zero, if there is memory. Fresh pages are zero already, so this spares a pass over them.
fn zeros(length: usize) -> Option<Vec<f64>> {
    let layout = std::alloc::Layout::array::<f64>(length).ok().filter(|layout| layout.size() > 0)?;
    // SAFETY: the layout is not empty.
    let start = unsafe { std::alloc::alloc_zeroed(layout) }.cast::<f64>();
    // SAFETY: the global allocator gave room for `length` doubles, and zero bits are a double.
    (!start.is_null()).then(|| unsafe { Vec::from_raw_parts(start, length, length) })
}

/// Asks for huge pages under a large allocation. Faulting in small ones would take longer than most passes over it.
fn advise_huge_pages<T>(memory: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE: usize = 1 << 21;
        let start = memory.as_mut_ptr().cast::<u8>();
        let bytes = size_of_val(memory);
        let skipped = start.align_offset(HUGE);
        if bytes >= 2 * HUGE && skipped < HUGE {
            // SAFETY: the range lies inside `memory`, and the advice changes none of its contents.
            unsafe { libc::madvise(start.add(skipped).cast(), (bytes - skipped) / HUGE * HUGE, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = memory;
}

impl Matrix {
    /// Changes the shape. The entries are then unspecified, and the padding is zero.
    pub fn resize(&mut self, rows: usize, columns: usize) -> Result<()> {
        // Columns a large power of two apart would share a few cache sets.
        let stride = padded(rows.max(1)) + if rows > 64 && padded(rows).is_multiple_of(64) { MAX_LANES } else { 0 };
        if stride * columns + MAX_LANES > self.data.len() {
            self.grow(stride * columns + MAX_LANES, rows.max(columns))?;
        }
        self.rows = rows;
        self.columns = columns;
        self.stride = stride;
        if rows < padded(rows) {
            for j in 0..columns {
                let end = self.start + j * stride + padded(rows);
                self.data[end - MAX_LANES..end].copy_from_slice(&[0.0; MAX_LANES]);
            }
        }
        Ok(())
    }

    #[cold]
    fn grow(&mut self, length: usize, order: usize) -> Result<()> {
        *self = Self::default();
        let mut data = zeros(length).ok_or(Error::Memory { bytes: length.saturating_mul(8) })?;
        check_room(order)?;
        advise_huge_pages(&mut data);
        self.start = (data.as_ptr() as usize).wrapping_neg() / 8 % MAX_LANES;
        self.data = data;
        Ok(())
    }

    /// Changes the shape and sets every entry to zero.
    pub fn zeroed(&mut self, rows: usize, columns: usize) -> Result<()> {
        self.resize(rows, columns)?;
        self.storage_mut().fill(0.0);
        Ok(())
    }

    /// Becomes a copy of `other`.
    pub fn copy_from(&mut self, other: &Self) -> Result<()> {
        self.resize(other.rows, other.columns)?;
        self.storage_mut().copy_from_slice(other.storage());
        Ok(())
    }

    /// Becomes `other[rows, columns]`.
    pub(crate) fn select(
        &mut self,
        other: &Self,
        rows: &[usize],
        columns: impl ExactSizeIterator<Item = usize>,
    ) -> Result<()> {
        self.resize(rows.len(), columns.len())?;
        for (j, column) in columns.enumerate() {
            let source = other.column(column);
            for (entry, &i) in self.column_mut(j).iter_mut().zip(rows) {
                *entry = source[i];
            }
        }
        Ok(())
    }

    /// Becomes the first columns of `other`, each times its factor.
    pub(crate) fn scale_from(&mut self, other: &Self, factors: &[f64]) -> Result<()> {
        self.resize(other.rows, factors.len())?;
        vectorized!(for (j, &factor) in factors.iter().enumerate() {
            set_scaled(self.padded_mut(j), factor, other.padded(j));
        });
        Ok(())
    }

    /// Multiplies row i and column i by `scales[i]`.
    pub(crate) fn scale_both_sides(&mut self, scales: &[f64]) {
        vectorized!(for (j, &own) in scales.iter().enumerate() {
            for (entry, scale) in self.column_mut(j).iter_mut().zip(scales) {
                *entry *= scale * own;
            }
        });
    }

    /// Adds `factor·a∘b` to the lower triangle.
    pub(crate) fn add_hadamard(&mut self, factor: f64, a: &Self, b: &Self) {
        vectorized!(for j in 0..self.columns {
            let first = j - j % MAX_LANES;
            let pairs = a.padded(j)[first..].iter().zip(&b.padded(j)[first..]);
            for (entry, (a, b)) in self.padded_mut(j)[first..].iter_mut().zip(pairs) {
                *entry += factor * a * b;
            }
        });
    }

    /// Copies the lower triangle over the upper.
    pub(crate) fn mirror_lower(&mut self) {
        const TILE: usize = 64;
        let order = self.columns;
        let stride = self.stride;
        let data = self.storage_mut();
        for first in (0..order).step_by(TILE) {
            for i in first + 1..order {
                for j in first..i.min(first + TILE) {
                    data[i * stride + j] = data[j * stride + i];
                }
            }
        }
    }

    pub(crate) fn add_to_diagonal(&mut self, shift: f64) {
        for i in 0..self.columns {
            self[(i, i)] += shift;
        }
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub(super) fn storage(&self) -> &[f64] {
        &self.data[self.start..self.start + self.stride * self.columns]
    }

    #[inline(always)]
    pub(super) fn storage_mut(&mut self) -> &mut [f64] {
        &mut self.data[self.start..self.start + self.stride * self.columns]
    }

    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> &[f64] {
        &self.data[self.start + j * self.stride..][..self.rows]
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.data[self.start + j * self.stride..][..self.rows]
    }

    /// A column with its padding, so that a loop over it needs no remainder.
    #[inline(always)]
    pub(crate) fn padded(&self, j: usize) -> &[f64] {
        &self.data[self.start + j * self.stride..][..padded(self.rows)]
    }

    #[inline(always)]
    pub(crate) fn padded_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.data[self.start + j * self.stride..][..padded(self.rows)]
    }

    /// Two different columns, with their padding.
    #[inline(always)]
    pub(crate) fn pair_mut(&mut self, a: usize, b: usize) -> [&mut [f64]; 2] {
        let ranges = [a, b].map(|j| j * self.stride..j * self.stride + padded(self.rows));
        self.storage_mut().get_disjoint_mut(ranges).expect("two different columns")
    }

    /// The matrix as a faer view.
    #[inline]
    pub fn view(&self) -> MatRef<'_, f64> {
        // SAFETY: the storage holds `columns` columns, `stride >= rows` apart, and is borrowed with the view.
        unsafe { MatRef::from_raw_parts(self.storage().as_ptr(), self.rows, self.columns, 1, self.stride as isize) }
    }

    /// The matrix as a mutable faer view.
    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        let rows = self.rows;
        let columns = self.columns;
        let stride = self.stride as isize;
        // SAFETY: as in `view`; the columns do not overlap.
        unsafe { MatMut::from_raw_parts_mut(self.storage_mut().as_mut_ptr(), rows, columns, 1, stride) }
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        debug_assert!(i < self.rows && j < self.columns);
        &self.data[self.start + j * self.stride + i]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        debug_assert!(i < self.rows && j < self.columns);
        &mut self.data[self.start + j * self.stride + i]
    }
}
