//! A linear overestimate of the entropy.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};
use crate::problem::{Node, Rounding};
use crate::region::{Fixing, LinearStep};
use crate::source::Source;
use std::sync::Arc;

/// `entropy(y) ≤ constant + gradient·y` for every subset `y` of a node, rounding included.
#[derive(Default)]
pub struct Tangent {
    pub constant: f64,
    pub gradient: Vec<f64>,
    /// The bound's function at the point, without any allowance for rounding.
    pub value: f64,
    /// How far the tangent may lie above the true function at the point. Infinite if it is not a tangent there at all.
    pub margin: f64,
}

impl Tangent {
    pub fn clear(&mut self, m: usize) {
        (self.constant, self.value, self.margin) = (0.0, 0.0, 0.0);
        reset(&mut self.gradient, m, 0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.constant, self.value, self.margin) = (other.constant, other.value, other.margin);
        self.gradient.clone_from(&other.gradient);
    }

    /// Raises the constant by an allowance for rounding.
    pub fn widen(&mut self, allowance: f64) {
        self.constant += allowance;
        self.margin += allowance;
    }

    /// Adds the node's offset, and covers the rounding of any sum over the tangent.
    pub fn add_offset(&mut self, node: &Node) {
        let unit = node.unit_error();
        self.widen(unit * (self.constant.abs() + node.magnitude() + 1.0));
        self.constant += node.offset();
        self.value += node.offset();
        for slope in &mut self.gradient {
            *slope += unit * slope.abs();
        }
    }

    /// Hadamard's inequality: weak, but it needs no factorization and so never fails.
    pub fn set_hadamard(&mut self, node: &Node) {
        self.clear(0);
        if let Some((base, _)) = node.design() {
            return self.set_trace(node, base);
        }
        let (least, unit) = (node.source().spectrum().inflation, node.unit_error());
        let slope = |(share, log): (&f64, &f64)| share.max(least).ln() * (1.0 - unit) + log * (1.0 - unit);
        refill(&mut self.gradient, node.diagonal().iter().zip(node.log_variance()).map(slope));
        self.add_offset(node);
        (self.value, self.margin) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// The same for a design: `log det M ≤ p·log c + trace(M)/c − p`, for a `c` that keeps every slope small.
    fn set_trace(&mut self, node: &Node, base: &Matrix) {
        let (p, known) = (base.columns() as f64, (0..base.columns()).map(|a| base[(a, a)]).sum::<f64>());
        let longest = node.diagonal().iter().fold(0.0, |most: f64, &square| most.max(square));
        let level = (known + node.s() as f64 * longest) / p + f64::MIN_POSITIVE;
        refill(&mut self.gradient, node.diagonal().iter().map(|square| square / level));
        self.constant = p * (level.ln() - 1.0) + known / level;
        self.widen(4.0 * node.unit_error() * p * (1.0 + level.ln().abs()));
        self.add_offset(node);
        (self.value, self.margin) = (f64::NEG_INFINITY, f64::INFINITY);
    }

    /// Its largest value over the subsets of size `s`.
    pub fn highest(&self, s: usize, step: &mut LinearStep) -> f64 {
        step.maximise(self.constant, &self.gradient, s)
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + crate::linalg::vector::dot(&self.gradient, x)
    }

    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.gradient.iter().all(|slope| slope.is_finite())
    }

    pub fn steepest(&self) -> f64 {
        self.gradient.iter().fold(0.0, |most, slope| most.max(slope.abs()))
    }
}

/// Hadamard's bound on a node, so that even a run stopped at once reports a finite one.
pub fn first_bound(source: &Arc<Source>, state: &[Fixing], s: usize) -> Result<f64> {
    let (mut node, mut tangent) = (Node::new(source), Tangent::default());
    if !node.set(state, s, Rounding::Outward, false)? {
        return Ok(f64::NEG_INFINITY);
    }
    tangent.set_hadamard(&node);
    Ok(tangent.highest(node.s(), &mut LinearStep::default()))
}
