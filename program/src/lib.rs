//! The `augfact` program. It uses the library's public API alone.
//!
//! `options` gives the command line, [`read`] the files, and `problem` makes a solver of the two. `run` solves, and
//! `output` writes the result. This is a library only so that the tests can reach the reader.

mod failure;
mod handover;
mod log;
mod options;
mod output;
mod problem;
pub mod read;
mod run;
mod sheet;

pub use run::main;
