//! Checks on the subsets, points and bounds that callers pass.

use crate::error::{Error, Result, check_length, figure};
use crate::linalg::vector::refill;

/// A point may lie this far outside the box.
const OUTSIDE: f64 = 1.000_001e-4;

/// Checks that `subset` is `s` distinct indices below `n`, and leaves them ascending in `sorted`.
pub fn check_subset(subset: &[usize], n: usize, s: usize, sorted: &mut Vec<usize>) -> Result<()> {
    check_length("subset", subset.len(), s)?;
    crate::error::check_indices("subset", subset, n)?;
    refill(sorted, subset.iter().copied());
    sorted.sort_unstable();
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::Argument(format!("subset holds index {} twice; give s distinct ones", pair[0]))),
        None => Ok(()),
    }
}

/// Leaves in `clamped` the entries `indices` of `x`, moved into the box.
pub fn clamp_point(x: &[f64], indices: impl Iterator<Item = usize>, clamped: &mut Vec<f64>) -> Result<()> {
    clamped.clear();
    for i in indices {
        if !x[i].is_finite() {
            return Err(Error::NotFinite(format!("x[{i}] is {}; give a number from 0 to 1", x[i])));
        }
        if !(-OUTSIDE..=1.0 + OUTSIDE).contains(&x[i]) {
            let entry = figure(x[i], 12);
            return Err(Error::Argument(format!(
                "x[{i}] is {entry}, outside [0, 1] by more than 1e-4; clamp it first"
            )));
        }
        clamped.push(x[i].clamp(0.0, 1.0));
    }
    Ok(())
}

pub fn check_lower(lower: f64) -> Result<()> {
    if lower.is_nan() { Err(Error::NotFinite("lower is NaN; pass minus infinity for none".into())) } else { Ok(()) }
}
