//! Enumeration: depth-first pivoted Cholesky, where no pick can gain more than its present conditional variance.
//!
//! It beats every convex bound where few picks are left among many candidates, or, on the inverse, few are to be dropped.

mod after_fixing;
mod clusters;
mod gains;
mod levels;
mod relaxation;

pub use after_fixing::WithEnumeration;
pub use relaxation::Enumeration;

/// The most picks that are searched.
const MOST_PICKS: usize = 24;
/// The most candidates: each one's place and cluster must fit in 16 bits.
const MOST_CANDIDATES: usize = (1 << 16) - 1;
