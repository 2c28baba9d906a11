//! Hadamard's inequality: weak, but it needs no factorization and so never fails.

use super::{Node, Rounding};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::optimise::Tangent;
use crate::region::{Fixing, LinearStep};
use std::sync::Arc;

/// The logarithm of a variable's conditional variance, rounded up.
#[inline]
pub fn hadamard_slope(node: &Node, position: usize) -> f64 {
    let share = node.diagonal()[position].max(node.covariance().spectrum().inflation);
    let shrink = 1.0 - node.unit_error();
    share.ln() * shrink + node.log_variance()[position] * shrink
}

/// Writes it as a linear bound on the node's subsets.
pub fn hadamard(node: &Node, tangent: &mut Tangent) {
    tangent.clear(0);
    refill(&mut tangent.gradient, (0..node.m()).map(|position| hadamard_slope(node, position)));
    node.add_offset(tangent);
    tangent.mark_as_fallback();
}

/// Its largest value on a node that has been set.
pub fn hadamard_bound(node: &Node) -> f64 {
    let mut tangent = Tangent::default();
    hadamard(node, &mut tangent);
    tangent.highest(node.s(), &mut LinearStep::default())
}

/// The same on the node of `state`.
pub fn first_bound(covariance: &Arc<Covariance>, state: &[Fixing], s: usize) -> Result<f64> {
    let mut node = Node::new(covariance);
    Ok(if node.set(state, s, Rounding::Outward, false)? { hadamard_bound(&node) } else { f64::NEG_INFINITY })
}
