//! The variance and the trace of the inverse, at sizes and on inputs that the random models of `tests/models` do not reach.

#[path = "../support/mod.rs"]
mod support;

mod awkward;
mod bounds;
mod common;
mod many;
mod proofs;
mod reference;
