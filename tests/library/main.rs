//! The public API against independent computations. The topics share one binary, which is linked once.

#[path = "../support/mod.rs"]
mod support;

mod blocks;
mod bounds;
mod common;
mod constraints;
mod evaluation;
mod heuristics;
mod large;
mod maximisers;
mod order;
mod reference;
mod rounding;
mod scale;
mod solve;
mod theorems;
mod tuning;
