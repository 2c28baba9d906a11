//! Bounds that are concave in `x` and equal the entropy at subsets: their functions, maximisers, cuts and tuning.

mod branching;
mod cutter;
mod function;
mod guarantees;
mod maximiser;
mod relaxation;
mod tangent;
mod tangents;
mod tuning;

pub use function::{Recipe, Shift, Term};
pub use guarantees::Guarantees;
pub use maximiser::Method;
pub use relaxation::Concave;
pub use tangents::{Tangents, first_bound};
pub use tuning::{Depth, Family, Probe, tune};
