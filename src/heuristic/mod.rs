//! Good subsets, without proof.

mod sampling;
mod search;
mod tableau;
mod tabu;

pub use search::{Heuristic, Search};
