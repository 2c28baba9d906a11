//! Maximum-entropy sampling: choose `s` of `n` variables so that the log determinant of their covariance is largest.
//!
//! An [`Instance`] holds the covariance and gives values, cuts and fixings of the augmented factorization bound. A
//! [`Solver`] maximises any [`Bound`], searches for good subsets, and proves the best one. A [`Model`] adds existing
//! stations, noise, groups and other criteria, such as the prediction variance. An answer is true, or the call says why it has
//! none.
//!
//! ```
//! use augfact::{Instance, Outcome, Solver};
//!
//! let covariance = [9., 3., 0., 1., 3., 5., 1., 0., 0., 1., 3., 1., 1., 0., 1., 2.];
//! let mut solver = Solver::new(&Instance::new(4, &covariance, 2)?);
//! assert_eq!(solver.solve()?, Outcome::Done);
//! assert_eq!(solver.subset()?, [0, 1]);
//! assert!((solver.lower() - 36_f64.ln()).abs() < 1e-12);
//! # Ok::<(), augfact::Error>(())
//! ```

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod arguments;
mod blanks;
mod covariance;
mod error;
mod fault;
mod ffi;
mod instance;
// Public for `benches/kernels.rs` alone. It is no part of the interface.
#[doc(hidden)]
pub mod linalg;
mod mentions;
mod model;
mod monitor;
mod objective;
mod optimise;
mod parallel;
mod pool;
mod random;
mod region;
mod search;
mod solver;
// Public for the tests alone. It is no part of the interface.
#[doc(hidden)]
pub mod switches;

pub use covariance::{Field, Kernel, MAX_CANDIDATES, MAX_N};
pub use error::{Error, Result};
pub use instance::Instance;
pub use mentions::{IndexKind, Mention, mentions};
pub use model::{MAX_TERMS, Model, number_sites, sites_from_lonlat};
pub use monitor::{Outcome, Progress};
pub use objective::DesignValues;
pub use objective::roles::Criterion;
pub use optimise::Method;
pub use region::Fixing;
pub use search::heuristics::Heuristic;
pub use search::{Bound, Children, Guarantees};
pub use solver::{OpenNode, Solution, Solver, SolverBuilder, Warm};
