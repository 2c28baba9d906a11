//! The root's own untuned function at a caller's point: what an instance answers without a solver.

use super::concave::{IMPRECISE, Plain};
use super::sifting::Streamed;
use crate::error::{Error, Result, figure};
use crate::problem::Node;
use crate::source::{LEAST_EXPONENT, Source};
use std::sync::Arc;

/// Scratch for values and cuts. `t` is relative to the largest variance.
pub struct Tangents {
    plain: Plain,
    streamed: Streamed,
}

impl Tangents {
    pub fn new(source: &Arc<Source>) -> Self {
        Self { plain: Plain::new(source), streamed: Streamed::default() }
    }

    /// The value and the gradient at a root that is not rounded. `is_singular` says whether the support of `x` is.
    pub fn value(
        &mut self,
        root: &Node,
        x: &[f64],
        t: f64,
        is_singular: impl FnOnce() -> Result<bool>,
    ) -> Result<(f64, &[f64])> {
        let (large, remedy) = (root.source().is_large(), "ask for a cut, which is finite and valid everywhere");
        let taken = if large { t } else { self.plain.prepare(root, t)? };
        if taken <= 0.0 && is_singular()? {
            return Err(Error::Singular(match root.design() {
                Some(_) => format!("the bound is minus infinity here: the rows with x > 0 lack full rank; {remedy}"),
                None => format!(
                    "Aug-Fact is minus infinity here: t is 0 and the variables with x > 0 have a rank below s = {}; {remedy}",
                    root.s()
                ),
            }));
        }
        if root.log_variance().iter().any(|&log| log < LEAST_EXPONENT) {
            return Err(Error::Precision(format!("the variances span more than 100 orders of magnitude; {remedy}")));
        }
        let found = match large {
            true => self.streamed.touch(root, x, t, IMPRECISE)?.map(|value| (value, self.streamed.tangent().1)),
            false => self.plain.value(root, x)?,
        };
        found.ok_or_else(|| {
            Error::Precision(format!(
                "rounding could move the bound here by more than {}: the eigenvalues at this point span too many orders of \
                 magnitude; {remedy}",
                figure(IMPRECISE, 1)
            ))
        })
    }

    /// The constant and the coefficients of a cut, at a root that is rounded outward.
    pub fn cut(&mut self, root: &Node, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        if root.source().is_large() {
            return self.streamed.touch(root, x, t, 0.0).map(|_| self.streamed.tangent());
        }
        self.plain.prepare(root, t)?;
        self.plain.cut(root, x)
    }
}
