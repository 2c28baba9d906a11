//! Whether a source has subsets of a size that are not singular.

use super::{Entropy, Node, Pivot, Pivoting, Rounding};
use crate::error::Result;
use crate::region::Fixing;
use crate::source::Source;
use std::sync::Arc;

/// Fails if `s` exceeds the rank. The order of a matrix's variables has no part in the answer.
pub fn check_rank(source: &Arc<Source>, s: usize) -> Result<()> {
    if let Some(design) = source.design() {
        return design.check_size(s);
    }
    if source.spectrum().definite {
        return Ok(());
    }
    let (n, mut pivoting, mut node) = (source.n(), Pivoting::with_keys(source.keys()), Node::new(source));
    // Among many candidates a sample nearly always has the rank.
    let stride = if source.is_large() { n / (4 * s + 256) } else { 0 };
    let sample: Vec<Fixing> = (0..n).map(|i| if i % stride.max(1) == 0 { Fixing::Free } else { Fixing::Out }).collect();
    if stride > 1 && node.set(&sample, s, Rounding::Inward, false)? && pivoting.run(&node, Pivot::Share)? {
        return Ok(());
    }
    if pivoting.run(&Node::root(source, s, Rounding::Inward)?, Pivot::Share)? {
        return Ok(());
    }
    // Noise can hide a good subset from the pivots, but not from the eigenvalues.
    let rank = source.rank_above_noise()?.unwrap_or(0).max(pivoting.picks().len());
    if rank >= s {
        return Ok(());
    }
    // Features have no noise, so there any regular subset settles it.
    if source.feature_count().is_some_and(|p| s <= p) {
        let (root, mut subset) = (Node::root(source, s, Rounding::Nearest)?, Vec::new());
        let complete = pivoting.run(&root, Pivot::Share)?;
        root.subset(pivoting.picks().iter().copied(), &mut subset);
        if complete && !Entropy::default().is_singular(source, &subset)? {
            return Ok(());
        }
    }
    Err(source.refuse(s, rank))
}
