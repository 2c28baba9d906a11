//! The natural bound at a caller's point: what an instance answers without a solver.

use super::function::NodeBound;
use super::runs::Runs;
use super::value::Values;
use crate::error::{Error, Result, filled, reserve};
use crate::linalg::vector::refill;
use crate::optimise::{Function, Tangent, move_inward};
use crate::region::Fixing;
use crate::search::{Evaluator, STEEPEST, Tangents};
use std::sync::Arc;

/// A value with a larger margin is beyond double precision.
const IMPRECISE: f64 = 1e-6;
const REMEDY: &str = "ask for a cut, which is finite and valid everywhere";

/// Writes a tangent that is fit to be a row of a linear program. Where there is none at the `counts`, they are moved inward just
/// far enough.
pub fn cut_at(
    function: &mut NodeBound,
    counts: &mut Vec<f64>,
    scratch: &mut [Vec<f64>; 2],
    tangent: &mut Tangent,
) -> Result<()> {
    let [shares, moved] = scratch;
    let tallies = function.node.tallies();
    refill(shares, counts.iter().zip(tallies).map(|(count, tally)| count / tally.free as f64));
    let centre = function.picks() as f64 / tallies.iter().map(|tally| tally.free).sum::<usize>() as f64;
    let attempt = |shares: &[f64]| {
        refill(counts, shares.iter().zip(function.node.tallies()).map(|(share, tally)| share * tally.free as f64));
        Ok(function.evaluate(counts, tangent)? && tangent.steepest() < STEEPEST)
    };
    if move_inward(shares, centre, moved, attempt)?.is_none() {
        function.fallback(tangent);
    }
    Ok(())
}

/// Scratch for values and cuts at the root.
pub struct RootTangents {
    root: Vec<Fixing>,
    function: NodeBound,
    values: Values,
    counts: Vec<f64>,
    scratch: [Vec<f64>; 2],
    support: Vec<usize>,
    tangent: Tangent,
    slopes: Vec<f64>,
}

impl RootTangents {
    pub fn new(runs: &Arc<Runs>, s: usize) -> Result<Self> {
        let root = filled(runs.kinds().n(), Fixing::Free)?;
        let mut function = NodeBound::new(runs);
        function.node.set(&root, s)?;
        let mut support = Vec::new();
        reserve(&mut support, root.len())?;
        Ok(Self {
            values: Values::new(runs, s),
            counts: filled(runs.kinds().len(), 0.0)?,
            tangent: Tangent::default(),
            slopes: filled(root.len(), 0.0)?,
            scratch: Default::default(),
            support,
            function,
            root,
        })
    }
}

impl Tangents for RootTangents {
    fn value(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        let node = &self.function.node;
        refill(&mut self.counts, node.counts_of(&self.root, x));
        // Copies count, so that a subset is singular here just where its own value says so.
        let copies = |i: usize| std::iter::repeat_n(node.leaders()[i], self.counts[i].round().max(1.0) as usize);
        refill(&mut self.support, (0..node.m()).filter(|&i| self.counts[i] > 0.0).flat_map(copies));
        if self.values.value(&self.support)? == f64::NEG_INFINITY {
            return Err(Error::Singular(format!(
                "the bound is minus infinity here: the rows with x > 0 lack full rank; {REMEDY}"
            )));
        }
        if !self.function.evaluate(&self.counts, &mut self.tangent)? || self.tangent.margin > IMPRECISE {
            return Err(Error::Precision(format!(
                "rounding could move the bound here by more than {IMPRECISE:e}: the eigenvalues at this point span too many \
                 orders of magnitude; {REMEDY}"
            )));
        }
        let rounded_up = 1.0 + self.function.slope_error();
        self.tangent.gradient.iter_mut().for_each(|slope| *slope /= rounded_up);
        self.function.node.spread_slopes(&self.root, &self.tangent.gradient, &mut self.slopes);
        Ok((self.tangent.value, &self.slopes))
    }

    fn cut(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        refill(&mut self.counts, self.function.node.counts_of(&self.root, x));
        cut_at(&mut self.function, &mut self.counts, &mut self.scratch, &mut self.tangent)?;
        self.function.node.spread_slopes(&self.root, &self.tangent.gradient, &mut self.slopes);
        Ok((self.tangent.constant, &self.slopes))
    }
}
