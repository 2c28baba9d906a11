//! The numbers that decide a sum of entropies, in which a proof looks for symmetry such as that of a regular grid of sites.

use super::EntropySum;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::rounding::singular_level;
use crate::region::orbits::{Classes, Item, Pattern};
use std::sync::Arc;

/// The error in a correlation.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The correlations of the readings of one copy of each candidate. For the entropy the diagonal has the logarithms of the variances.
pub fn pattern(sum: &EntropySum) -> Result<Option<Pattern>> {
    let EntropySum { layers, copies, .. } = sum;
    if layers.readings() > Pattern::MOST_ITEMS {
        return Ok(None);
    }
    let first_blank = layers.n() - copies.blanks;
    let label = |variable: usize| copies.candidate_of(variable).map_or(first_blank, |own| copies.starts[own]) as u32;
    let classes = Classes::new((0..layers.n()).map(label).collect())?;
    let mut items = Vec::new();
    let mut readings = Vec::new();
    for class in (0..classes.len()).filter(|&class| copies.candidate_of(classes.first(class)).is_some()) {
        readings.extend(layers.readings_of(classes.first(class)));
        items.resize(readings.len(), Item { class: Some(class), label: 0.0 });
    }
    let covariance = &layers.covariances()[0];
    let mut table = Matrix::default();
    covariance.block(&readings, &readings, &mut table)?;

    let sensitivity = match sum.mutual {
        // The norm of a change is at most its order times its largest entry. The computed inverse has no symmetry of its own.
        Some(mutual) => 2.0 * (readings.len() as f64 * mutual.sensitivity + layers.allowance() / ROUNDING),
        // A change E of the correlations R moves the entropy by trace(R⁻¹·E).
        None => {
            let logs = covariance.log_variance();
            let unit = logs.iter().fold(1.0, |most: f64, log| most.max(log.abs()));
            readings.iter().enumerate().for_each(|(item, &reading)| table[(item, item)] = logs[reading] / unit);
            let most = sum.s * layers.largest_group();
            let floor = covariance.spectrum().shift.max(singular_level(most));
            2.0 * most as f64 * (unit + most as f64 / floor)
        }
    };
    Ok(Some(Pattern {
        classes: Arc::new(classes),
        items,
        tables: vec![table],
        rounding: ROUNDING,
        sensitivity: Box::new(move |_| sensitivity),
    }))
}
