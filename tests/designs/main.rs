//! Optimal designs and symmetry, against published values and enumeration. The topics share one binary, which is linked once.

#[path = "../support/mod.rs"]
mod support;

mod common;
mod examples;
mod features;
mod nodes;
mod published;
mod symmetry;
