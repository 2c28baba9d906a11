//! `augfact covariance`: a matrix as it is.

use super::names::Place;
use super::variables::{self, Labels};
use super::{Names, Setup};
use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::sheet::{Origin, read_matrix};
use augfact::{Error, Instance};

pub fn setup(options: &Options) -> Result<Setup> {
    let matrix = read_matrix(&options.file(), options)?;
    let n = matrix.n;
    let are_names = matrix.labels.is_some();
    let texts = matrix.labels.unwrap_or_else(|| (1..=n).map(|number| number.to_string()).collect());
    let base = Instance::new(n, &matrix.entries, 1).map_err(|error| {
        let hint = match error {
            Error::NotSymmetric(_) => ". If these are coordinates or observations, use `augfact sites` or `samples`",
            _ => "",
        };
        let names = Names::new(vec![Place::Labels(texts.clone())], (0..n).collect(), None);
        let failure = names.reword(error.into());
        let file = Origin::new(&options.file(), options).name;
        Failure { message: format!("{file}: {}{hint}", failure.message), ..failure }
    })?;
    variables::setup(base, Labels { texts, are_names }, options)
}
