//! A tangent fit to be a row of a linear program: always finite, never too steep.

use super::function::{AugFact, Mixture, Need, NodeTerm, Recipe, Shift, Term};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::objective::entropy::Node;
use crate::objective::entropy::hadamard::hadamard;
use crate::optimise::{Tangent, move_inward};
use crate::region::LinearStep;
use crate::search::STEEPEST;
use std::sync::Arc;

/// A value with a larger margin is beyond double precision.
pub const IMPRECISE: f64 = 1e-6;
/// At a subset every bound has the same value, so there a smaller margin is reason enough to try another.
const IMPRECISE_AT_SUBSET: f64 = 1e-8;

/// What a cut must do where the bound is imprecise.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Be as low as it can at the point.
    Touch,
    /// Also keep the upper bound that the bound's own tangent certifies.
    Certify,
}

#[derive(Default)]
pub struct Cutter {
    tangent: Tangent,
    point: Vec<f64>,
    unit_free: AugFact,
    other: Tangent,
    step: LinearStep,
}

impl Cutter {
    /// The cut of a prepared bound at `x`. Where the bound has none, the point is moved inward just
    /// far enough. Where it is imprecise, Fact on the correlation matrix is taken if that is lower at `x`.
    pub fn cut(&mut self, bound: &mut Mixture, node: &Node, x: &[f64], purpose: Purpose) -> Result<&Tangent> {
        let centre = node.s() as f64 / node.m() as f64;
        let tangent = &mut self.tangent;
        let is_gentle_at =
            |x: &[f64]| Ok(bound.evaluate(node, x, Need::Cut, tangent)? && tangent.steepest() < STEEPEST);
        let moved = move_inward(x, centre, &mut self.point, is_gentle_at)?;
        if moved.is_none() {
            hadamard(node, &mut self.tangent);
        }
        let step = moved.unwrap_or(1.0);
        let at_subset = x.iter().all(|x| x.min(1.0 - x) < 1e-6);
        let imprecise = step > 0.0 || self.tangent.margin > if at_subset { IMPRECISE_AT_SUBSET } else { IMPRECISE };
        if imprecise {
            self.unit_free.prepare(node, |i| node.log_variance()[i], Shift::Given(0.0))?;
            if self.unit_free.evaluate(node, x, Need::Climb, &mut self.other)? {
                node.add_offset(&mut self.other);
                let mut highest = |tangent: &Tangent| tangent.highest(node.s(), &mut self.step);
                let free = purpose == Purpose::Touch || step > 0.0;
                let harmless = free || highest(&self.other) <= highest(&self.tangent) + self.tangent.margin;
                if harmless && self.other.at(x) < self.tangent.at(x) {
                    std::mem::swap(&mut self.tangent, &mut self.other);
                }
            }
        }
        Ok(&self.tangent)
    }
}

/// Scratch for values and cuts of the untuned bound at a root. Once it has grown it allocates nothing.
pub struct Untuned {
    mixture: Mixture,
    cutter: Cutter,
}

impl Untuned {
    pub fn new(covariance: &Arc<Covariance>) -> Self {
        Self { mixture: Mixture::new(covariance), cutter: Cutter::default() }
    }

    /// Prepares for a root and a relative `t`. Returns the `t` that it takes.
    pub fn prepare(&mut self, root: &Node, t: f64) -> Result<f64> {
        self.mixture.prepare(root, &Recipe::of(Term::Direct, Shift::Given(t))).map(|_| self.mixture.shift())
    }

    /// The value and the gradient, unless they are beyond double precision.
    pub fn value(&mut self, root: &Node, x: &[f64]) -> Result<Option<(f64, &[f64])>> {
        let tangent = &mut self.cutter.tangent;
        let found = self.mixture.evaluate(root, x, Need::Value, tangent)? && tangent.margin <= IMPRECISE;
        Ok(found.then_some((tangent.value, &tangent.gradient)))
    }

    /// The constant and the coefficients.
    pub fn cut(&mut self, root: &Node, x: &[f64]) -> Result<(f64, &[f64])> {
        self.cutter
            .cut(&mut self.mixture, root, x, Purpose::Touch)
            .map(|tangent| (tangent.constant, &tangent.gradient[..]))
    }
}
