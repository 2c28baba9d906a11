//! Bounds that are concave in `x` and equal the entropy at subsets: their functions, maximisers, cuts and tuning.

mod branching;
mod cutter;
mod function;
mod guarantees;
mod maximiser;
mod relaxation;
mod sparse;
mod tangent;
mod tuning;

pub use cutter::{IMPRECISE, Plain};
pub use function::{Recipe, Shift, split};
pub use guarantees::Guarantees;
pub use maximiser::Method;
pub use relaxation::Concave;
pub use tangent::first_bound;
pub use tuning::{Depth, Family, Probe, tune};
