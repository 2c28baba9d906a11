//! What the maximisers know of a bound.

use super::{Domain, Penalty, Tangent};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::reset;
use crate::monitor::Monitor;

/// A concave function that has been prepared for a node, and is at least the value at each of its subsets.
pub trait Function {
    /// The node's free variables, ascending. Points and gradients are indexed by *position* in this list.
    fn free(&self) -> &[usize];

    /// How many of them are still to be chosen.
    fn picks(&self) -> usize;

    /// A function of counts has a position for each class of copies, and says here how often each may be taken.
    fn domain(&self) -> Domain<'_> {
        Domain { total: self.picks(), room: None }
    }

    /// Writes the tangent at `x`. Returns false where double precision gives none.
    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool>;

    /// Adds minus the Hessian at the last point, on the ascending positions `active`, to the lower triangle of `out`. It only
    /// steers, so it may be approximate.
    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()>;

    /// About the work of an evaluation at `x`, and of Newton's step from it.
    fn work(&self, x: &[f64]) -> f64;

    /// Writes a weak linear bound that needs no factorization, and so never fails.
    fn fallback(&self, tangent: &mut Tangent);

    /// Writes the point to start from where nothing is known.
    fn cold_start(&mut self, x: &mut Vec<f64>, _monitor: &mut Monitor) -> Result<()> {
        let m = self.free().len();
        reset(x, m, self.picks() as f64 / m as f64);
        Ok(())
    }

    /// The bound on the values that a bound on the function gives, where the function is on another scale.
    fn bound_on_value(&self, upper: f64) -> f64 {
        upper
    }

    /// Whether [`sharpen`](Self::sharpen) does anything.
    fn sharpens(&self) -> bool {
        false
    }

    /// Lowers the last tangent in a way that holds at subsets, though not for the function.
    fn sharpen(&mut self, _tangent: &mut Tangent) {}
}

/// A function less the penalty on the node's rows: what a maximisation works on.
pub struct Penalised<'a> {
    pub function: &'a mut dyn Function,
    pub penalty: &'a mut Penalty,
}

impl Penalised<'_> {
    /// The number of free variables.
    pub(super) fn m(&self) -> usize {
        self.function.free().len()
    }

    pub(super) fn domain(&self) -> Domain<'_> {
        self.function.domain()
    }

    pub(super) fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent, monitor: &mut Monitor) -> Result<bool> {
        monitor.evaluated(self.function.work(x) + 4.0 * self.penalty.limits().nonzeros() as f64);
        let found = self.function.evaluate(x, tangent)?;
        if found {
            self.penalty.apply(x, tangent);
        }
        Ok(found)
    }

    pub(super) fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        self.function.add_curvature(active, out)?;
        self.penalty.add_curvature(self.m(), active, out);
        Ok(())
    }
}
