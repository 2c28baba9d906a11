//! Dense linear algebra on caller-owned scratch.
//!
//! Matrices are passed as faer views, and faer forms the large products. The factorizations are our own, because
//! nearly all work is at orders below 300, where general routines pay mostly overhead (`benches/kernels.rs`).

mod cholesky;
mod divide;
mod eigen;
mod large;
mod matrix;
mod merge;
mod product;
pub(crate) mod rounding;
mod secular;
pub(crate) mod simd;
pub(crate) mod single;
mod smallest;
mod sturm;
#[cfg(test)]
mod tests;
mod triangle;
mod tridiagonal;
pub(crate) mod vector;
pub(crate) mod wide;

pub use cholesky::cholesky;
pub(crate) use cholesky::{cholesky_over_triangle, factor_with_inverse, log_determinant, solve_in_place};
pub use eigen::Eigen;
pub use matrix::Matrix;
pub(crate) use matrix::{check_room, check_room_for, vector_bytes};
pub use product::{Part, add_product, product};
pub(crate) use smallest::{Smallest, largest_eigenvalue};
pub(crate) use triangle::solve_right;
pub(crate) use tridiagonal::Tridiagonal;
pub(crate) use wide::Wide;
