//! The root's own function at a caller's point: what an instance answers without a solver.

use super::cutter::{Cutter, IMPRECISE, Purpose};
use super::function::{Function, Mixture, Need, Recipe, Shift, Term};
use super::tangent::Tangent;
use crate::error::{Error, Result, figure};
use crate::problem::{Node, Rounding};
use crate::region::{Fixing, LinearStep};
use crate::source::{LEAST_EXPONENT, Source};
use std::sync::Arc;

/// Scratch for values and cuts. Once it has grown it allocates nothing.
pub struct Tangents {
    mixture: Mixture,
    cutter: Cutter,
    tangent: Tangent,
}

impl Tangents {
    pub fn new(source: &Arc<Source>) -> Self {
        Self { mixture: Mixture::new(source), cutter: Cutter::default(), tangent: Tangent::default() }
    }

    /// The value and the gradient at a root that is not rounded, for the relative shift `t`. `is_singular` says whether
    /// the support of `x` is.
    pub fn value(
        &mut self,
        root: &Node,
        x: &[f64],
        t: f64,
        is_singular: impl FnOnce() -> Result<bool>,
    ) -> Result<(f64, &[f64])> {
        self.mixture.prepare(root, &Recipe::of(Term::Direct, Shift::Given(t)))?;
        if self.mixture.shift() <= 0.0 && is_singular()? {
            return Err(Error::Singular(format!(
                "Aug-Fact is minus infinity here: t is 0 and the variables with x > 0 have a rank below s = {}; ask for \
                 a cut, which is finite everywhere",
                root.s()
            )));
        }
        if root.log_variance().iter().any(|&log| log < LEAST_EXPONENT) {
            let cause = "the variances span more than 100 orders of magnitude; ask for a cut, which stays valid";
            return Err(Error::Precision(cause.into()));
        }
        if !self.mixture.evaluate(root, x, Need::Value, &mut self.tangent)? || self.tangent.margin > IMPRECISE {
            return Err(Error::Precision(format!(
                "rounding could move Aug-Fact here by more than {}: the eigenvalues at this point span too many orders \
                 of magnitude; ask for a cut, which stays valid",
                figure(IMPRECISE, 1)
            )));
        }
        Ok((self.tangent.value, &self.tangent.gradient))
    }

    /// The constant and the coefficients of a cut, at a root that is rounded outward.
    pub fn cut(&mut self, root: &Node, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        self.mixture.prepare(root, &Recipe::of(Term::Direct, Shift::Given(t)))?;
        let tangent = self.cutter.cut(&mut self.mixture, root, x, Purpose::Touch)?;
        Ok((tangent.constant, &tangent.gradient))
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
