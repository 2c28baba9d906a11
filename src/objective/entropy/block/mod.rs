//! Block linx: linx with small groups of neighbours solved exactly.
//!
//! Each variable has a column `C·e_i` for *in* and `e_i` for *out*, and a subset's determinant is that of the columns
//! that it takes. Under any metric `W`, Fischer's inequality bounds their volume by the product of the blocks' volumes,
//! and a block's volume depends on the choice inside it alone. With a price on each variable the blocks come apart:
//!
//! `entropy(y) ≤ −log |det W| + Σ_B max_c [v_B(c) − λ·c] + λ·y`.
//!
//! That holds for any metric, prices and blocks. So they are sought roughly, and only the last evaluation is careful.
//!
//! For a sum of entropies a variable has the columns of all its readings. Each layer has a metric of its own, and `v_B(c)` is the
//! sum over the layers, so the best choice is the same in all of them.

mod certificate;
mod choices;
mod cold;
mod collector;
mod descent;
mod lanes;
mod metric;
mod pairs;
mod partition;
mod pricing;
mod relaxation;
mod schedule;
mod smooth;
mod start;
#[cfg(test)]
mod tests;

pub use relaxation::BlockLinx;
pub use start::Start;

/// The lanes of the two searches, and so the most readings in a block of each.
const NARROW: usize = 16;
const WIDE: usize = 32;
const _: () = assert!(crate::search::BoundOptions::LARGEST_BLOCK <= WIDE);
/// The most readings of one variable.
pub const LARGEST_GROUP: usize = WIDE;
/// The most free readings of a node.
pub const LARGEST_ORDER: usize = 2048;

/// Scratch for each width of a search and each number of layers, made when it is first needed.
#[derive(Default)]
struct ByShape<A, B, C, D> {
    narrow: Option<A>,
    wide: Option<B>,
    narrow_layered: Option<C>,
    wide_layered: Option<D>,
}

/// Dispatches `$body` with `$scratch` as the part of a [`ByShape`] that suits a block of `$lanes` readings in `$layers` layers.
macro_rules! with_shape {
    ($all:expr, $lanes:expr, $layers:expr, |$simd:ident, $scratch:ident| $body:expr) => {
        match ($lanes <= $crate::objective::entropy::block::NARROW, $layers) {
            (true, 1) => with_shape!($all.narrow, $simd, $scratch, $body),
            (false, 1) => with_shape!($all.wide, $simd, $scratch, $body),
            (true, _) => with_shape!($all.narrow_layered, $simd, $scratch, $body),
            (false, _) => with_shape!($all.wide_layered, $simd, $scratch, $body),
        }
    };
    ($part:expr, $simd:ident, $scratch:ident, $body:expr) => {{
        let $scratch = $part.get_or_insert_default();
        dispatch!(|$simd| $body)
    }};
}
use with_shape;
