//! How the program ends.

use std::io;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exit {
    /// A subset was written, with or without a proof.
    Result = 0,
    /// Memory, the output or the library failed.
    Failed = 1,
    /// clap gives this code too.
    BadInput = 2,
    Infeasible = 3,
    /// The run stopped with neither a subset nor a proof that there is none.
    NoSubset = 4,
}

#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
    /// The message still counts from 0, as the library does.
    pub is_from_library: bool,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(exit: Exit, message: impl Into<String>) -> Self {
        Self { exit, message: message.into(), is_from_library: false }
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(Exit::BadInput, message)
    }
}

impl From<augfact::Error> for Failure {
    fn from(error: augfact::Error) -> Self {
        use augfact::Error::{Internal, Memory, Threads};
        let is_not_the_inputs_fault = matches!(error, Memory { .. } | Threads { .. } | Internal(_));
        let exit = if is_not_the_inputs_fault { Exit::Failed } else { Exit::BadInput };
        Self { exit, message: error.to_string(), is_from_library: true }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(Exit::Failed, format!("cannot write the result: {error}"))
    }
}

/// An empty vector with room for `length` numbers, or a failure where `Vec` would abort.
pub fn room_for(length: usize) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    let bytes = length.saturating_mul(size_of::<f64>());
    numbers.try_reserve_exact(length).map_err(|_| augfact::Error::Memory { bytes })?;
    Ok(numbers)
}
