//! Aug-Fact on the complementary problem: choosing `s` of `C` is leaving out `n − s` of `C⁻¹`.

use super::aug_fact::AugFact;
use super::scaling::Shift;
use super::{Need, NodeTerm};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::refill;
use crate::objective::entropy::Node;
use crate::optimise::Tangent;

pub struct Complement {
    inner: AugFact,
    inverse: Node,
    usable: bool,
    left_out: Vec<f64>,
}

impl Complement {
    pub fn new(inverse: Node) -> Self {
        Self { inner: AugFact::default(), inverse, usable: false, left_out: Vec::new() }
    }

    pub fn prepare(&mut self, node: &Node, log_d: impl Fn(usize) -> f64, shift: Shift) -> Result<()> {
        self.usable = self.inverse.set_complement(node)?;
        if self.usable { self.inner.prepare(&self.inverse, log_d, shift) } else { Ok(()) }
    }

    pub fn set_extra_rank(&mut self, rank: usize) {
        self.inner.set_extra_rank(rank);
    }

    /// See [`AugFact::slope`].
    pub fn slope(&mut self, out: &mut Vec<f64>) {
        self.inner.slope(&self.inverse, out);
    }
}

impl NodeTerm for Complement {
    fn evaluate(&mut self, node: &Node, x: &[f64], _: Need, tangent: &mut Tangent) -> Result<bool> {
        refill(&mut self.left_out, x.iter().map(|x| 1.0 - x));
        if !self.usable || !self.inner.evaluate(&self.inverse, &self.left_out, Need::Climb, tangent)? {
            return Ok(false);
        }
        self.inverse.add_offset(tangent);
        tangent.constant += tangent.gradient.iter().sum::<f64>();
        tangent.widen(node.unit_error() * tangent.gradient.iter().map(|slope| slope.abs()).sum::<f64>());
        tangent.gradient.iter_mut().for_each(|slope| *slope = -*slope);
        Ok(true)
    }

    fn add_curvature(&mut self, _: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        self.inner.add_curvature(&self.inverse, active, weight, out)
    }
}
