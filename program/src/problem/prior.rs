//! The matrix of `--prior`, in the order of the model's terms.

use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::read::excerpt;
use crate::read::table::loosely;
use crate::sheet::read_matrix;
use std::path::Path;

/// What R, patsy and statsmodels call the term `1`.
const CONSTANT_NAMES: [&str; 3] = ["(intercept)", "intercept", "const"];

pub fn read(given: &str, terms: &[String], options: &Options) -> Result<Vec<f64>> {
    let p = terms.len();
    if let Ok(multiple) = given.parse::<f64>() {
        return Ok((0..p * p).map(|place| if place % (p + 1) == 0 { multiple } else { 0.0 }).collect());
    }
    let matrix = read_matrix(Path::new(given), options)?;
    if matrix.n != p {
        return Err(Failure::input(format!("{given}: the prior has order {}, but the model has {p} terms", matrix.n)));
    }
    let Some(labels) = matrix.labels.filter(|labels| !merely_count(labels)) else { return Ok(matrix.entries) };
    let places = places_of_terms(&labels, terms).map_err(|cause| {
        let remedy =
            format!("label the prior with the terms {}, or give it in that order without labels", terms.join(", "));
        Failure::input(format!("{given}: {cause}; {remedy}"))
    })?;
    let mut entries = Vec::with_capacity(p * p);
    for &column in &places {
        entries.extend(places.iter().map(|&row| matrix.entries[row + column * p]));
    }
    Ok(entries)
}

/// Whether these are the labels that pandas or R write for a matrix that has none.
fn merely_count(labels: &[String]) -> bool {
    let count_from = |prefix: &str, first: usize| {
        labels.iter().zip(first..).all(|(label, number)| *label == format!("{prefix}{number}"))
    };
    count_from("", 0) || count_from("", 1) || count_from("V", 1)
}

/// Where each term stands among as many labels, or else why they are not the terms'.
fn places_of_terms(labels: &[String], terms: &[String]) -> std::result::Result<Vec<usize>, String> {
    let mut places = vec![None; terms.len()];
    for (place, label) in labels.iter().enumerate() {
        let term = term_called(label, terms).ok_or_else(|| format!("the label {} names no term", excerpt(label)))?;
        if places[term].replace(place).is_some() {
            return Err(format!("two labels name the term {}", terms[term]));
        }
    }
    Ok(places.into_iter().flatten().collect())
}

fn term_called(label: &str, terms: &[String]) -> Option<usize> {
    let loose = loosely(label);
    let is_constant = CONSTANT_NAMES.contains(&loose.as_str());
    let exact = terms.iter().position(|term| term == label);
    let similar = || terms.iter().position(|term| loosely(term) == loose);
    let constant = || terms.iter().position(|term| is_constant && term == "1");
    exact.or_else(similar).or_else(constant)
}
