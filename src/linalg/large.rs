//! Large products through faer, on the threads where that cannot harm the host.
//!
//! faer's product reserves a large buffer for each calling thread, and aborts if it cannot. On x86-64 with AVX2 it takes
//! the cache sizes as given. Elsewhere it reads them from sysfs, and starts `lscpu` if any file there cannot be read. So our
//! own kernel does the work under a memory limit, and on Linux without AVX2.

use super::product::Part;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

/// Whether faer should form a product of this shape. Packing pays once the operands outgrow the second-level cache.
#[inline]
pub fn suits(rows: usize, columns: usize, depth: usize) -> bool {
    rows.min(columns).min(depth) >= 192 && rows * columns * depth >= 1 << 27 && usable()
}

#[cfg(target_os = "linux")]
fn usable() -> bool {
    let unlimited = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is a valid place for the result.
        unsafe { libc::getrlimit(resource, &mut limit) == 0 && limit.rlim_cur == libc::RLIM_INFINITY }
    };
    #[cfg(target_arch = "x86_64")]
    let knows_caches = {
        // faer picks its widest kernels on AVX-512F alone, but they use DQ and VL too.
        let has_rest = is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("avx512vl");
        let is_safe = has_rest || !is_x86_feature_detected!("avx512f");
        is_safe && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
    };
    #[cfg(not(target_arch = "x86_64"))]
    let knows_caches = false;
    knows_caches && unlimited(libc::RLIMIT_AS) && unlimited(libc::RLIMIT_DATA)
}

#[cfg(not(target_os = "linux"))]
fn usable() -> bool {
    true
}

pub fn multiply(out: MatMut<'_, f64>, part: Part, add: bool, factor: f64, lhs: MatRef<'_, f64>, rhs: MatRef<'_, f64>) {
    let accumulate = if add { Accum::Add } else { Accum::Replace };
    if part == Part::Full || out.nrows() < out.ncols() {
        return matmul(out, accumulate, lhs, rhs, factor, Par::Seq);
    }
    let order = out.ncols();
    let (square, below) = out.split_at_row_mut(order);
    let (lhs_square, lhs_below) = lhs.split_at_row(order);
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(square, lower, accumulate, lhs_square, full, rhs, full, factor, Par::Seq);
    matmul(below, accumulate, lhs_below, rhs, factor, Par::Seq);
}
