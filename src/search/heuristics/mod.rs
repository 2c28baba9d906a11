//! Good subsets, without proof.

mod pools;
mod sampling;
mod search;
mod tabu;

pub use search::{Heuristic, Search};
