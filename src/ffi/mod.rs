//! The C interface. `build.rs` turns this module, with its documentation, into `include/augfact.h`.
//!
//! Safety, for every function: a pointer is null or valid for the length that its documentation gives, a handle comes
//! from this library and has not been freed, and a solver is used by one thread at a time.

#![allow(non_camel_case_types, clippy::undocumented_unsafe_blocks)]

mod candidates;
mod codes;
mod constraints;
mod conversions;
mod guard;
mod instance;
mod model;
mod options;
mod results;
mod scores;
mod solver;
mod sources;
mod warm;
