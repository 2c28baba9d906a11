//! Good subsets, without proof.

mod pools;
mod restarts;
mod samples;
mod sampling;
mod search;
mod tabu;

pub use search::{Heuristic, Search};
