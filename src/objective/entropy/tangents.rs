//! Aug-Fact at the root and a caller's point: what an instance answers without a solver.

use super::concave::{IMPRECISE, Untuned};
use super::sifting::Streamed;
use super::{Node, Pivot, Pivoting, Rounding, Values};
use crate::covariance::{Covariance, LEAST_EXPONENT};
use crate::error::{Error, Result, figure};
use crate::linalg::vector::refill;
use crate::search::Tangents;
use std::sync::Arc;

const REMEDY: &str = "ask for a cut, which is finite and valid everywhere";

/// Scratch for values and cuts. `t` is relative to the largest variance.
pub struct RootTangents {
    /// The root for cuts, for plain values, and for the test of a singular support.
    outward: Node,
    nearest: Node,
    lenient: Node,
    formed: Untuned,
    streamed: Streamed,
    values: Values,
    pivoting: Pivoting,
    support: Vec<usize>,
}

impl RootTangents {
    pub fn new(covariance: &Arc<Covariance>, s: usize) -> Result<Self> {
        Ok(Self {
            outward: Node::root(covariance, s, Rounding::Outward)?,
            nearest: Node::root(covariance, s, Rounding::Nearest)?,
            lenient: Node::root(covariance, s, Rounding::Lenient)?,
            formed: Untuned::new(covariance),
            streamed: Streamed::default(),
            values: Values::new(covariance, s),
            pivoting: Pivoting::default(),
            support: Vec::with_capacity(covariance.n()),
        })
    }

    /// Whether the variables with `x > 0` have a rank below `s`.
    fn has_low_rank(&mut self, x: &[f64]) -> Result<bool> {
        let root = &self.lenient;
        refill(&mut self.support, (0..x.len()).filter(|&i| x[i] > 0.0));
        if self.support.len() <= root.s() {
            return Ok(self.support.len() < root.s() || self.values.is_singular(&self.support)?);
        }
        let confine_to_support = |picks: &[usize], left: &mut [f64]| {
            if picks.is_empty() {
                left.iter_mut().zip(x).filter(|(_, x)| **x == 0.0).for_each(|(left, _)| *left = 0.0);
            }
            true
        };
        Ok(!root.covariance().spectrum().definite && !self.pivoting.run_with(root, Pivot::Share, confine_to_support)?)
    }
}

impl Tangents for RootTangents {
    fn value(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        let is_large = self.nearest.covariance().is_large();
        let taken = if is_large { t } else { self.formed.prepare(&self.nearest, t)? };
        if taken <= 0.0 && self.has_low_rank(x)? {
            return Err(Error::Singular(format!(
                "Aug-Fact is minus infinity here: t is 0 and the variables with x > 0 have a rank below s = {}; {REMEDY}",
                self.nearest.s()
            )));
        }
        let root = &self.nearest;
        if root.log_variance().iter().any(|&log| log < LEAST_EXPONENT) {
            return Err(Error::Precision(format!("the variances span more than 100 orders of magnitude; {REMEDY}")));
        }
        let found = match is_large {
            true => self.streamed.touch(root, x, t, IMPRECISE)?.map(|value| (value, self.streamed.tangent().1)),
            false => self.formed.value(root, x)?,
        };
        found.ok_or_else(|| {
            Error::Precision(format!(
                "rounding could move the bound here by more than {}: the eigenvalues at this point span too many orders of \
                 magnitude; {REMEDY}",
                figure(IMPRECISE, 1)
            ))
        })
    }

    fn cut(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        let root = &self.outward;
        if root.covariance().is_large() {
            self.streamed.touch(root, x, t, 0.0)?;
            return Ok(self.streamed.tangent());
        }
        self.formed.prepare(root, t)?;
        self.formed.cut(root, x)
    }
}
