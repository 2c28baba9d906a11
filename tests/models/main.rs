//! Models against their plain definitions and enumeration. The topics share one binary, which is linked once.

#[path = "../support/mod.rs"]
mod support;

mod cases;
mod conversions;
mod definition;
mod enumeration;
mod examples;
mod large;
mod messages;
mod mixes;
mod refusals;
mod rounding;
mod spacing;
