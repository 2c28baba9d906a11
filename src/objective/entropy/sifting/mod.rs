//! Aug-Fact on more candidates than a matrix can hold.
//!
//! It is maximised on a working set, one pass over all the candidates turns that into a certificate, and the steepest of
//! them join the set. Only the leading eigenpairs are needed, and they may be rough: any orthonormal directions give a
//! valid tangent.

mod ascent;
mod relaxation;
mod subspace;
mod tangent;

pub use relaxation::Sifting;
pub use tangent::Streamed;

/// The most entries above 0 that a caller's point may have.
const LARGEST_SUPPORT: usize = 4096;
/// The directions that a subspace carries beyond those that are wanted, so that the last ones converge.
const GUARD: usize = 8;
