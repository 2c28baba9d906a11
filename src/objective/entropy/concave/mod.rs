//! Bounds that are concave in `x` and equal the entropy at subsets: their functions, cuts and tuning.

mod cutter;
mod function;
mod guarantees;
mod node_function;
mod relaxation;
mod tuning;

pub use cutter::{IMPRECISE, Untuned};
pub use function::{AugFact, Need, NodeTerm, Recipe, Shift, Term, split};
pub use relaxation::{Concave, distance_under_aug_fact};
pub use tuning::{Depth, Probe, Record, tune};
