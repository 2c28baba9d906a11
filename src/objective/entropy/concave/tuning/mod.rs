//! Choosing a bound's parameters at the root. Every choice is a valid bound, so tuning may stop anywhere.

mod parameters;
mod plan;
mod starts;
mod tuner;

pub use plan::{Depth, tune};
pub use tuner::{Probe, Record};
