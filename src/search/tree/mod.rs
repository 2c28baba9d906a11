//! Branch-and-bound. A node is its state and a warm start, so any thread, or any other process, can take it up.
//!
//! Each relaxation grows a tree of its own, and the race gives the work to the tree that promises to end first.

mod frontier;
mod growth;
mod images;
mod path;
mod race;
mod schedule;
mod scout;
mod status;
mod worker;

pub use race::{Proof, prove};
pub use status::{Status, StoppingRule};
pub use worker::Settings;
