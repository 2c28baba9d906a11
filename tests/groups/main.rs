//! Groups of readings and the mutual information, against their plain definitions.

#[path = "../support/mod.rs"]
mod support;

mod enumeration;
mod examples;
mod limits;
mod problem;
