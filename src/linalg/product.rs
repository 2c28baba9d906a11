//! Matrix products: a register-tiled kernel without packing for small operands, faer for large ones.

use super::large;
use super::simd::{Lanes, dispatch};
use faer::{MatMut, MatRef};
use pulp::Simd;
use std::ops::Range;

/// Which entries of a product are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// All of them.
    Full,
    /// Those on and below the diagonal. The others are left unspecified.
    Lower,
}

/// A tile's strip of the left operand stays in the first-level cache at this depth.
const DEPTH_BLOCK: usize = 128;

/// `out = lhs·rhs`. The columns of `out` and `lhs` must be contiguous.
pub fn product(mut out: MatMut<'_, f64>, part: Part, lhs: MatRef<'_, f64>, rhs: MatRef<'_, f64>) {
    if lhs.ncols() == 0 {
        out.fill(0.0);
    }
    multiply(out, part, false, 1.0, lhs, rhs);
}

/// `out += factor·lhs·rhs`. The columns of `out` and `lhs` must be contiguous.
pub fn add_product(out: MatMut<'_, f64>, part: Part, factor: f64, lhs: MatRef<'_, f64>, rhs: MatRef<'_, f64>) {
    multiply(out, part, true, factor, lhs, rhs);
}

fn multiply(out: MatMut<'_, f64>, part: Part, add: bool, factor: f64, lhs: MatRef<'_, f64>, rhs: MatRef<'_, f64>) {
    let rows = out.nrows();
    let columns = out.ncols();
    let depth = lhs.ncols();
    assert!(lhs.nrows() == rows && rhs.nrows() == depth && rhs.ncols() == columns);
    if rows == 0 || columns == 0 || depth == 0 {
        return;
    }
    assert!(out.row_stride() == 1 && lhs.row_stride() == 1);
    if large::suits(rows, columns, depth) {
        return large::multiply(out, part, add, factor, lhs, rhs);
    }
    for first in (0..depth).step_by(DEPTH_BLOCK) {
        let block = Block {
            out: out.as_ptr_mut(),
            out_stride: out.col_stride(),
            lhs: lhs.ptr_at(0, first),
            lhs_stride: lhs.col_stride(),
            rhs: rhs.ptr_at(first, 0),
            rhs_strides: (rhs.row_stride(), rhs.col_stride()),
            shape: (rows, columns, DEPTH_BLOCK.min(depth - first)),
            part,
            add: add || first > 0,
            factor,
        };
        // SAFETY: the block describes parts of the three views, whose shapes were checked above.
        dispatch!(|simd| unsafe { block.run(simd) });
    }
}

struct Block {
    out: *mut f64,
    out_stride: isize,
    lhs: *const f64,
    lhs_stride: isize,
    rhs: *const f64,
    rhs_strides: (isize, isize),
    shape: (usize, usize, usize),
    part: Part,
    add: bool,
    factor: f64,
}

impl Block {
    /// # Safety
    /// The pointers, strides and shape must describe live matrices, with `out` borrowed exclusively.
    #[inline(always)]
    unsafe fn run<S: Simd>(&self, simd: S) {
        // SAFETY: the caller's promise, and each call has at least one register of rows.
        unsafe {
            match S::F64_LANES {
                lanes if self.shape.0 < lanes => self.strips::<_, 4>(pulp::Scalar::new(), 3),
                8 => self.strips::<_, 4>(simd, 4),
                // Three registers by four columns would need all sixteen of AVX2, and one spill halves the speed.
                4 => self.strips::<_, 6>(simd, 2),
                _ => self.strips::<_, 4>(simd, 3),
            }
        }
    }

    /// Works in tiles of at `most` registers by `C` columns.
    ///
    /// # Safety
    /// As for `run`, with at least one register of rows.
    #[inline(always)]
    unsafe fn strips<S: Simd, const C: usize>(&self, simd: S, most: usize) {
        let mut row = 0;
        let mut left = self.shape.0.div_ceil(S::F64_LANES);
        while left > 0 {
            // The last register is moved back to end at the last row. Its strip must hold the register that it then
            // overlaps, so that both read `out` before either writes it.
            let count = if left == most + 1 { most - 1 } else { left.min(most) };
            // Of a lower part, each register is left behind once the columns have passed its last row.
            let mut column = 0;
            let mut skipped = 0;
            while column < self.shape.1 && skipped < count {
                let first = row + skipped * S::F64_LANES;
                let registers = count - skipped;
                let whole = self.part == Part::Full;
                let step = if registers == 2 && left == count { 2 } else { 1 };
                let end = if whole { self.shape.1 } else { self.shape.1.min(first + step * S::F64_LANES) };
                // SAFETY: the caller's promise.
                unsafe {
                    match registers {
                        1 => self.strip::<S, 1, C>(simd, first, column..end),
                        2 => self.strip::<S, 2, C>(simd, first, column..end),
                        3 => self.strip::<S, 3, C>(simd, first, column..end),
                        _ => self.strip::<S, 4, C>(simd, first, column..end),
                    }
                }
                column = end;
                skipped += step;
            }
            row += count * S::F64_LANES;
            left -= count;
        }
    }

    /// # Safety
    /// As for `strips`, with the first `R − 1` registers from `row` inside the matrix, and so the columns `wanted`.
    #[inline(always)]
    unsafe fn strip<S: Simd, const R: usize, const C: usize>(&self, simd: S, row: usize, wanted: Range<usize>) {
        let rows = self.shape.0;
        let columns = wanted.end;
        let depth = self.shape.2;
        let width = S::F64_LANES;
        let last = (row + (R - 1) * width).min(rows - width);
        let offsets: [usize; R] = std::array::from_fn(|r| if r + 1 == R { last } else { row + r * width });
        let zero = Lanes::splat(simd, 0.0);
        let factor = Lanes::splat(simd, self.factor);
        for column in wanted.step_by(C) {
            let mut sums = [[zero; R]; C];
            let sources: [isize; C] =
                std::array::from_fn(|c| (column + c).min(columns - 1) as isize * self.rhs_strides.1);
            let mut lhs = self.lhs;
            let mut rhs = self.rhs;
            // SAFETY: every register ends at or before `rows`, every column is clamped below `columns`, and the two
            // pointers are read at the first `depth` of their positions only.
            unsafe {
                for _ in 0..depth {
                    let mut left = [zero; R];
                    for r in 0..R {
                        left[r] = Lanes::read(simd, lhs.add(offsets[r]));
                    }
                    for c in 0..C {
                        let right = Lanes::splat(simd, *rhs.offset(sources[c]));
                        for r in 0..R {
                            sums[c][r] = sums[c][r].plus(left[r], right);
                        }
                    }
                    lhs = lhs.wrapping_offset(self.lhs_stride);
                    rhs = rhs.wrapping_offset(self.rhs_strides.0);
                }
                for (c, sums) in sums.iter_mut().enumerate() {
                    if column + c < columns {
                        let out = self.out.offset((column + c) as isize * self.out_stride);
                        for r in 0..R {
                            let old = if self.add { Lanes::read(simd, out.add(offsets[r])) } else { zero };
                            sums[r] = old.plus(factor, sums[r]);
                        }
                        for r in 0..R {
                            sums[r].write(out.add(offsets[r]));
                        }
                    }
                }
            }
        }
    }
}
