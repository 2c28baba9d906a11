//! Block linx: linx with small groups of neighbours solved exactly.
//!
//! Each variable has a column `C·e_i` for *in* and `e_i` for *out*, and a subset's determinant is that of the columns
//! that it takes. Under any metric `W`, Fischer's inequality bounds their volume by the product of the blocks' volumes,
//! and a block's volume depends on the choice inside it alone. With a price on each variable the blocks come apart:
//!
//! `entropy(y) ≤ −log |det W| + Σ_B max_c [v_B(c) − λ·c] + λ·y`.
//!
//! That holds for any metric, prices and blocks. So they are sought roughly, and only the last evaluation is careful.

mod certificate;
mod choices;
mod descent;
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

/// The lanes of the two searches, and so the largest block of each.
const NARROW: usize = 16;
const WIDE: usize = 32;
const _: () = assert!(crate::search::BoundOptions::LARGEST_BLOCK <= WIDE);
/// The most free variables of a node.
pub const LARGEST_ORDER: usize = 2048;
