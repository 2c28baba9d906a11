//! Good subsets, without proof.

mod greedy;
mod pools;
mod pricing;
mod sampling;
mod search;
mod tableau;
mod tabu;

pub use search::{Heuristic, Search};
