//! The numbers that decide the entropies, in which a proof looks for symmetry such as that of a regular grid of sites.

use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::rounding::singular_level;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::dot;
use crate::region::orbits::{Classes, Item, Pattern};
use std::sync::Arc;

/// The correlations, with the logarithms of the variances on the diagonal. The last variables are `blanks`.
pub fn pattern(covariance: &Covariance, s: usize, blanks: usize) -> Result<Option<Pattern>> {
    let n = covariance.n();
    let named = n - blanks;
    if n > Pattern::MOST_ITEMS {
        return Ok(None);
    }
    let mut correlations = Matrix::default();
    let variables: Vec<usize> = (0..named).collect();
    let logs = &covariance.log_variance()[..named];
    let unit = logs.iter().fold(1.0, |most: f64, log| most.max(log.abs()));
    let mut invariants: Vec<f64> = logs.iter().map(|log| log / unit).collect();
    if Pattern::ties(&invariants).next().is_none() {
        return Ok(None);
    }
    for &i in &variables {
        covariance.block(&variables, &[i], &mut correlations)?;
        invariants[i] = vectorized!(dot(correlations.column(0), correlations.column(0))).sqrt() + logs[i] / unit;
    }
    // The tree leaves out twins without any symmetry.
    if Pattern::ties(&invariants)
        .all(|[i, j]| covariance.are_twins(i, j, (0..named).filter(move |&k| k != i && k != j)))
    {
        return Ok(None);
    }
    covariance.block(&variables, &variables, &mut correlations)?;

    // Copies lie side by side.
    let copies_previous = |i: usize| {
        let own = correlations.column(i);
        let previous = correlations.column(i - 1);
        logs[i] == logs[i - 1] && own[..i - 1] == previous[..i - 1] && own[i + 1..] == previous[i + 1..]
    };
    let mut labels: Vec<u32> = Vec::new();
    for i in 0..n {
        let is_copy = i > named || (0 < i && i < named && copies_previous(i));
        labels.push(if is_copy { labels[i - 1] } else { i as u32 });
    }
    let classes = Classes::new(labels)?;
    let leaders: Vec<usize> = (0..classes.len()).map(|class| classes.first(class)).filter(|&i| i < named).collect();
    let among_copies =
        |class: usize| classes.members(class).nth(1).map_or(1.0, |second| correlations[(leaders[class], second)]);
    let items = (0..leaders.len()).map(|class| Item { class: Some(class), label: among_copies(class) }).collect();
    let mut table = Matrix::default();
    if leaders.len() == named {
        table = correlations;
    } else {
        table.select(&correlations, &leaders, leaders.iter().copied())?;
    }
    leaders.iter().enumerate().for_each(|(item, &i)| table[(item, item)] = logs[i] / unit);

    // A change E of the correlations R moves the entropy by trace(R⁻¹·E). As R has the trace s, its least eigenvalue is at least
    // its determinant over e.
    let largest_scale =
        s as f64 * covariance.log_variance().iter().copied().fold(f64::MIN, f64::max) + covariance.offset(s);
    let floor = covariance.spectrum().shift.max(singular_level(s));
    let s = s as f64;
    let sensitivity = move |lower: f64| 2.0 * s * (unit + s / floor.max((lower - largest_scale - 1.0).exp()));
    Ok(Some(Pattern {
        classes: Arc::new(classes),
        items,
        tables: vec![table],
        rounding: 2.0 * f64::EPSILON,
        sensitivity: Box::new(sensitivity),
    }))
}
