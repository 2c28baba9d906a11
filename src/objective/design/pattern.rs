//! The numbers that decide a design's values, in any coding of its factors.
//!
//! Let `T` be the information of all the rows `V` and `B`, and `D` the counts less 1. Then `M = T + Vᵀ·D·V`, so the determinant is a
//! function of `H = V·T⁻¹·Vᵀ`, and a trace of that and of `G = V·T⁻¹·Kᵀ·K·T⁻¹·Vᵀ`.

use super::runs::{Runs, gram, squared_length, trace};
use super::value::{inverse_root, multiply, multiply_transposed};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::rounding::singular_level;
use crate::region::orbits::{Item, Pattern, Sensitivity};
use std::sync::Arc;

/// Gives `None` where there are too many rows, or no two of them have the same leverage. The blanks are the last variables.
pub fn pattern(runs: &Arc<Runs>, s: usize, blanks: usize) -> Result<Option<Pattern>> {
    let count = runs.known_rows().start;
    if count > Pattern::MOST_ITEMS {
        return Ok(None);
    }
    // `T` is the identity but for rounding, which would hide a symmetry.
    let [mut scratch, mut basis, mut rows, mut coordinates]: [Matrix; 4] = Default::default();
    if !inverse_root(&gram(runs.rows(), 0..runs.rows().rows())?, &mut scratch, &mut basis)? {
        return Ok(None);
    }
    rows.select(runs.rows(), &(0..count).collect::<Vec<_>>(), 0..runs.width())?;
    multiply(&rows, &basis, &mut coordinates)?;
    let leverages: Vec<f64> = (0..count).map(|i| coordinates.view().row(i).squared_norm_l2()).collect();
    if Pattern::ties(&leverages).next().is_none() {
        return Ok(None);
    }

    let mut tables = vec![Matrix::default()];
    multiply_transposed(&coordinates, &coordinates, &mut tables[0])?;
    if let Some(targets) = runs.targets() {
        multiply(targets, &basis, &mut scratch)?;
        multiply_transposed(&coordinates, &scratch, &mut rows)?;
        tables.push(Matrix::default());
        multiply_transposed(&rows, &rows, &mut tables[1])?;
    }
    let kinds = runs.kinds();
    let item = |kind: usize| Item { class: Some(kind), label: f64::from(kinds.first(kind) + blanks >= kinds.n()) };
    let items = (0..kinds.len()).flat_map(|kind| runs.rows_of(kind).map(move |_| item(kind))).collect();
    let rounding = f64::EPSILON * leverages.iter().copied().fold(0.0, f64::max);
    Ok(Some(Pattern {
        classes: Arc::clone(kinds),
        items,
        tables,
        rounding,
        sensitivity: sensitivity(runs, s, &leverages)?,
    }))
}

/// With `R = D − D·V·M⁻¹·Vᵀ·D`, changes of `H` and `G` move `log det M` by `trace(R·ΔH)`, and a trace `F` by
/// `trace(R·ΔH·R·G) − trace(R·ΔG)`. The sums of the entries of `R` and `R·G·R/F` are bounded through the least eigenvalue of `M`,
/// which cannot be small where the value is high. The result is doubled, to cover the higher orders.
fn sensitivity(runs: &Runs, s: usize, leverages: &[f64]) -> Result<Sensitivity> {
    let p = runs.width() as f64;
    let longest = (0..runs.kinds().len()).map(|kind| runs.length(kind)).fold(0.0, f64::max);
    let largest_group = (0..runs.kinds().len()).map(|kind| runs.rows_of(kind).len()).fold(0, usize::max) as f64;
    let changes = leverages.len() as f64 + s as f64 * largest_group;
    let reach =
        leverages.iter().map(|leverage| leverage.sqrt()).sum::<f64>() + s as f64 * (largest_group * longest).sqrt();
    let largest_trace = trace(runs.known()) + s as f64 * longest;
    let floor = singular_level(runs.width());
    let offset = runs.offset();
    let sum_of_entries = move |least_eigenvalue: f64| 2.0 * (changes + reach * reach / least_eigenvalue.max(floor));

    let Some(targets) = runs.targets() else {
        let log_of_others = (p - 1.0) * (largest_trace / (p - 1.0).max(1.0)).ln();
        return Ok(Box::new(move |lower| sum_of_entries((lower - offset - log_of_others).exp())));
    };
    // `F` is at least the least eigenvalue of `Kᵀ·K` over that of `M`, and at least one over the trace of `M`.
    let [mut scratch, mut root]: [Matrix; 2] = Default::default();
    let is_definite = inverse_root(&gram(targets, 0..targets.rows())?, &mut scratch, &mut root)?;
    let least_weight = if is_definite { squared_length(&root).recip() } else { 0.0 };
    Ok(Box::new(move |lower| (1.0 + largest_trace) * sum_of_entries(least_weight * (lower - offset).exp())))
}
