//! Matrices and products in single precision, for searches whose results are checked in double.

use super::simd::dispatch;
use crate::error::{Result, filled};
use pulp::Simd;

/// Rows are computed in multiples of this: the most lanes that any instruction set has.
pub const LANES: usize = 16;
const TILE_COLUMNS: usize = 4;

/// A column-major matrix with aligned columns, each with room for [`LANES`] more rows than it was asked for.
#[derive(Default)]
pub struct Single {
    data: Vec<f32>,
    start: usize,
    stride: usize,
    columns: usize,
}

impl Single {
    pub fn zeroed(&mut self, rows: usize, columns: usize) -> Result<()> {
        // An odd number of cache lines keeps the columns out of each other's cache sets.
        let stride = ((rows + LANES).div_ceil(LANES) | 1) * LANES;
        if stride * columns + LANES > self.data.len() {
            *self = Self::default();
            self.data = filled(stride * columns + LANES, 0.0)?;
            self.start = (self.data.as_ptr() as usize).wrapping_neg() / 4 % LANES;
        }
        self.stride = stride;
        self.columns = columns;
        self.data[self.start..][..stride * columns].fill(0.0);
        Ok(())
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f32] {
        &self.data[self.start + j * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [f32] {
        &mut self.data[self.start + j * self.stride..][..self.stride]
    }

    /// The part from this row down, as an operand.
    pub fn below(&self, row: usize) -> Operand<'_> {
        Operand {
            data: &self.data[self.start + row..self.start + self.stride * self.columns],
            strides: (1, self.stride),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Operand<'a> {
    data: &'a [f32],
    strides: (usize, usize),
}

impl Operand<'_> {
    pub fn transposed(self) -> Self {
        Self { strides: (self.strides.1, self.strides.0), ..self }
    }

    fn holds(&self, rows: usize, columns: usize) -> bool {
        (rows - 1) * self.strides.0 + (columns - 1) * self.strides.1 < self.data.len()
    }
}

/// Which zeros a product may skip.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Full,
    /// The right operand is upper triangular.
    ByUpper,
    /// Only the upper triangle of the result is wanted.
    Upper,
}

/// Writes `lhs·rhs` to `out` from `row` down. `size` is its rows, which are rounded up to whole [`LANES`], its columns, and
/// the depth. The columns of `lhs` must be contiguous.
pub fn product(out: &mut Single, row: usize, size: [usize; 3], shape: Shape, lhs: Operand, rhs: Operand) {
    let [rows, columns, depth] = [size[0].next_multiple_of(LANES), size[1], size[2]];
    assert!(rows > 0 && columns > 0 && depth > 0 && row + rows <= out.stride && columns <= out.columns);
    assert!(lhs.strides.0 == 1 && lhs.holds(rows, depth) && rhs.holds(depth, columns));
    let stride = out.stride;
    let out = out.data[out.start + row..].as_mut_ptr();
    let job = Job { out, stride, size: [rows, columns, depth], shape, lhs, rhs };
    // SAFETY: the three matrices were checked to hold these sizes, and `out` is borrowed exclusively.
    dispatch!(|simd| unsafe { job.run(simd) });
}

struct Job<'a> {
    out: *mut f32,
    stride: usize,
    size: [usize; 3],
    shape: Shape,
    lhs: Operand<'a>,
    rhs: Operand<'a>,
}

impl Job<'_> {
    /// # Safety
    /// The matrices must hold the sizes, whose rows are a multiple of [`LANES`].
    #[inline(always)]
    unsafe fn run<S: Simd>(&self, simd: S) {
        let most = if S::F32_LANES == 8 { 3 } else { 4 };
        let mut row = 0;
        while row < self.size[0] {
            let registers = ((self.size[0] - row) / S::F32_LANES).min(most);
            // SAFETY: the caller's promise, and the registers end at or before the last row.
            unsafe {
                match registers {
                    1 => self.strip::<S, 1>(simd, row),
                    2 => self.strip::<S, 2>(simd, row),
                    3 => self.strip::<S, 3>(simd, row),
                    _ => self.strip::<S, 4>(simd, row),
                }
            }
            row += registers * S::F32_LANES;
        }
    }

    /// # Safety
    /// As for `run`, with `R` registers from `row` inside the matrices.
    #[inline(always)]
    unsafe fn strip<S: Simd, const R: usize>(&self, simd: S, row: usize) {
        let [_, columns, depth] = self.size;
        let zero = simd.splat_f32s(0.0);
        for column in (if self.shape == Shape::Upper { row } else { 0 }..columns).step_by(TILE_COLUMNS) {
            let depth = if self.shape == Shape::ByUpper { depth.min(column + TILE_COLUMNS) } else { depth };
            let sources: [usize; TILE_COLUMNS] =
                std::array::from_fn(|c| (column + c).min(columns - 1) * self.rhs.strides.1);
            let mut sums = [[zero; R]; TILE_COLUMNS];
            let mut lhs = self.lhs.data[row..].as_ptr();
            let mut rhs = self.rhs.data.as_ptr();
            // SAFETY: every register ends at or before the last row, every column is clamped below `columns`, and the two
            // pointers are read at the first `depth` of their positions only.
            unsafe {
                for _ in 0..depth {
                    let mut left = [zero; R];
                    for (r, left) in left.iter_mut().enumerate() {
                        *left = lhs.cast::<S::f32s>().add(r).read_unaligned();
                    }
                    for c in 0..TILE_COLUMNS {
                        let right = simd.splat_f32s(*rhs.add(sources[c]));
                        for r in 0..R {
                            sums[c][r] = simd.mul_add_e_f32s(left[r], right, sums[c][r]);
                        }
                    }
                    lhs = lhs.wrapping_add(self.lhs.strides.1);
                    rhs = rhs.wrapping_add(self.rhs.strides.0);
                }
                for (c, sums) in sums.iter().enumerate() {
                    if column + c < columns {
                        self.out.add((column + c) * self.stride + row).cast::<[S::f32s; R]>().write_unaligned(*sums);
                    }
                }
            }
        }
    }
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (a_chunks, a_rest) = a.as_chunks::<64>();
    let (b_chunks, b_rest) = b[..a.len()].as_chunks::<64>();
    let mut sums = [0.0; 64];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..64 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter_mut().zip(a_rest.iter().zip(b_rest)).for_each(|(sum, (a, b))| *sum += a * b);
    let quarter: [f32; LANES] = std::array::from_fn(|i| (sums[i] + sums[i + 16]) + (sums[i + 32] + sums[i + 48]));
    quarter.iter().sum()
}

/// `y += factor·x`.
#[inline(always)]
pub fn add_scaled(y: &mut [f32], factor: f32, x: &[f32]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}
