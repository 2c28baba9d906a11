//! Whether a covariance has subsets of a size that are not singular.

use super::{Node, Pivot, Pivoting, Rounding, Values};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::region::Fixing;
use crate::search::Evaluator;
use std::sync::Arc;

/// A pivot counts only above this many times what was added to its variance for rounding.
const ABOVE_ROUNDING: f64 = 16.0;

/// The number of the node's `s` variables that pivoting finds to be regular together.
fn pivot_rank(node: &Node, pivoting: &mut Pivoting) -> Result<usize> {
    let covariance = node.covariance();
    pivoting.run_with(node, Pivot::Share, |_, left| {
        for (left, &variable) in left.iter_mut().zip(node.free()) {
            if *left <= ABOVE_ROUNDING * covariance.rounding(variable) {
                *left = 0.0;
            }
        }
        true
    })?;
    let mut picks: Vec<usize> = pivoting.picks().iter().map(|&position| node.free()[position]).collect();
    // The last pivots may be nothing but the rounding of the earlier ones, magnified.
    if picks.iter().any(|&variable| covariance.rounding(variable) > 0.0) {
        let mut values = Values::new(covariance, node.s());
        while values.value(&picks)? == f64::NEG_INFINITY {
            picks.pop();
        }
    }
    Ok(picks.len())
}

/// Fails if `s` exceeds the rank. The order of a matrix's variables has no part in the answer.
pub fn check_rank(covariance: &Arc<Covariance>, s: usize) -> Result<()> {
    if covariance.spectrum().definite {
        return Ok(());
    }
    let n = covariance.n();
    let mut pivoting = Pivoting::with_keys(covariance.keys());
    let mut node = Node::new(covariance);
    // Among many candidates a sample nearly always has the rank.
    let stride = if covariance.is_large() { n / (4 * s + 256) } else { 0 };
    let sample: Vec<Fixing> = (0..n).map(|i| if i % stride.max(1) == 0 { Fixing::Free } else { Fixing::Out }).collect();
    if stride > 1 && node.set(&sample, s, Rounding::Inward, false)? && pivot_rank(&node, &mut pivoting)? == s {
        return Ok(());
    }
    let pivots = pivot_rank(&Node::root(covariance, s, Rounding::Inward)?, &mut pivoting)?;
    if pivots == s {
        return Ok(());
    }
    // Noise can hide a good subset from the pivots, but not from the eigenvalues.
    let rank = covariance.rank_above_noise()?.unwrap_or(0).max(pivots);
    if rank >= s {
        return Ok(());
    }
    // Features have no noise, so there any regular subset settles it.
    if covariance.feature_count().is_some_and(|p| s <= p) {
        let root = Node::root(covariance, s, Rounding::Nearest)?;
        let mut subset = Vec::new();
        let complete = pivoting.run(&root, Pivot::Share)?;
        root.subset(pivoting.picks().iter().copied(), &mut subset);
        if complete && !Values::new(covariance, s).is_singular(&subset)? {
            return Ok(());
        }
    }
    Err(covariance.refuse(s, rank))
}
