//! A mixture at its node, as the maximisers see it.

use super::function::{Mixture, Need, NodeTerm, Recipe, Term};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::reset;
use crate::monitor::Monitor;
use crate::objective::entropy::hadamard::hadamard;
use crate::objective::entropy::{Node, Pivot, Pivoting};
use crate::optimise::{Function, Tangent};
use std::sync::Arc;

/// Up to this order the greedy start is finished whatever the monitor says.
const QUICK_ORDER: usize = 256;

pub struct NodeFunction {
    pub node: Node,
    pub mixture: Mixture,
    /// Whether linx is certified with better scales than its own.
    pub sharpens: bool,
    pivoting: Pivoting,
}

impl NodeFunction {
    pub fn new(covariance: &Arc<Covariance>, node: Node) -> Self {
        Self { node, mixture: Mixture::new(covariance), sharpens: false, pivoting: Pivoting::default() }
    }

    /// Prepares a recipe for the node, to be certified as it is. Returns the work.
    pub fn prepare(&mut self, recipe: &Recipe) -> Result<f64> {
        self.sharpens = false;
        self.mixture.prepare(&self.node, recipe)
    }
}

impl Function for NodeFunction {
    fn free(&self) -> &[usize] {
        self.node.free()
    }

    fn picks(&self) -> usize {
        self.node.s()
    }

    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool> {
        self.mixture.evaluate(&self.node, x, Need::Climb, tangent)
    }

    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        self.mixture.add_curvature(&self.node, active, 1.0, out)
    }

    fn work(&self, x: &[f64]) -> f64 {
        self.mixture.work(x)
    }

    fn fallback(&self, tangent: &mut Tangent) {
        hadamard(&self.node, tangent);
    }

    /// The centre, or the greedy subset where a small support makes evaluations much cheaper.
    fn cold_start(&mut self, x: &mut Vec<f64>, monitor: &mut Monitor) -> Result<()> {
        let m = self.node.m();
        let s = self.node.s();
        reset(x, m, s as f64 / m as f64);
        let works_on_support = self.mixture.weights()[Term::Direct] == 1.0;
        let goes_on = |_: &[usize], _: &mut [f64]| m <= QUICK_ORDER || monitor.stop().is_none();
        if works_on_support && m > 2 * s && self.pivoting.run_with(&self.node, Pivot::Variance, goes_on)? {
            x.fill(0.0);
            self.pivoting.picks().iter().for_each(|&i| x[i] = 1.0);
        }
        Ok(())
    }

    fn sharpens(&self) -> bool {
        self.sharpens
    }

    fn sharpen(&mut self, tangent: &mut Tangent) {
        self.mixture.sharpen(tangent);
    }
}
