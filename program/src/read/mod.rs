//! Reading matrices and tables from text, as programs and spreadsheets write them.
//!
//! A file gives what it means, or a [`Fault`] with the line, the cause, and the option that settles it. The stages are
//! bytes to [`text`], text to fields in `split`, and fields to a [`matrix`] or a [`table`].

pub mod cell;
mod fault;
pub mod format;
pub mod matrix;
pub mod number;
mod split;
pub mod table;
pub mod text;

pub use fault::{Fault, excerpt};
