//! What the last run gave.

use super::{Solver, Warm};
use crate::error::{Error, Result};
use crate::monitor::Outcome;
use crate::region::Fixing;
use crate::search::{Bound, BoundOptions, Children, Guarantees, Incumbent};
use std::ffi::{CStr, CString};

/// A part of the problem that `solve` had not finished when it stopped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenNode {
    /// The node, for [`Solver::set_state`].
    pub state: Vec<Fixing>,
    /// A bound on its subsets.
    pub upper: f64,
}

pub struct Results {
    pub outcome: Outcome,
    pub upper: f64,
    pub best: Incumbent,
    /// Whether that is a subset which greedy did not finish.
    pub is_cut_short: bool,
    pub evaluations: u64,
    pub nodes: u64,
    pub point: Option<Vec<f64>>,
    pub state: Option<Vec<Fixing>>,
    pub open: Vec<OpenNode>,
    pub branch: Option<usize>,
    pub children: Option<Children>,
    pub warm: Option<Warm>,
    /// The relaxation that got furthest in a proof.
    pub bound_name: Option<&'static CStr>,
    pub reason: Option<CString>,
    /// Whether the run was the one that the paper's guarantees are about.
    pub has_guarantees: bool,
}

impl Default for Results {
    fn default() -> Self {
        Self {
            outcome: Outcome::None,
            upper: f64::INFINITY,
            best: Incumbent::default(),
            is_cut_short: false,
            evaluations: 0,
            nodes: 0,
            point: None,
            state: None,
            open: Vec::new(),
            branch: None,
            children: None,
            warm: None,
            bound_name: None,
            reason: None,
            has_guarantees: false,
        }
    }
}

impl Results {
    pub fn infeasible() -> Self {
        Self { outcome: Outcome::Infeasible, upper: f64::NEG_INFINITY, ..Self::default() }
    }
}

impl Solver {
    /// How the last run ended.
    pub fn outcome(&self) -> Outcome {
        self.results.outcome
    }

    /// A bound on every subset of the node, those that fixing removed too; +∞ if the run gave none.
    pub fn upper(&self) -> f64 {
        self.results.upper
    }

    /// The value of [`subset`](Self::subset); −∞ if the run gave none.
    pub fn lower(&self) -> f64 {
        self.results.best.value()
    }

    /// The cause of the last run's outcome, and its remedy, in a sentence.
    pub fn reason(&self) -> &str {
        self.c_reason().to_str().unwrap_or_default()
    }

    pub(crate) fn c_reason(&self) -> &CStr {
        self.results.reason.as_deref().unwrap_or(c"Nothing has been run, or the last run failed.")
    }

    /// See [`Instance::efficiency`](crate::Instance::efficiency). It is 0 if the run gave no subset or no bound.
    pub fn efficiency(&self) -> f64 {
        self.instance.efficiency(self.lower(), self.upper())
    }

    /// The evaluations of a bound in the last run, those of tuning included.
    pub fn evaluations(&self) -> u64 {
        self.results.evaluations
    }

    /// The nodes at which the last run computed a bound.
    pub fn nodes(&self) -> u64 {
        self.results.nodes
    }

    /// After `relax`: the point whose cut certifies [`upper`](Self::upper).
    pub fn point(&self) -> Result<&[f64]> {
        self.results
            .point
            .as_deref()
            .ok_or(Error::NoResult("there is no point: only relax at a feasible node gives one"))
    }

    /// After `search` or `solve`: the best subset found, ascending.
    pub fn subset(&self) -> Result<&[usize]> {
        match self.results.best.subset() {
            [] => Err(Error::NoResult("there is no subset: the last run was not a search or solve that found one")),
            subset => Ok(self.instance.blanks().named(subset)),
        }
    }

    /// After `relax`: the node's fixings and the new ones.
    pub fn state(&self) -> Result<&[Fixing]> {
        self.results
            .state
            .as_deref()
            .ok_or(Error::NoResult("there is no state: only relax at a feasible node gives one"))
    }

    /// After `relax`: the free variable to branch on.
    pub fn branch(&self) -> Result<usize> {
        let missing = "there is no variable to branch on: only relax at a node that keeps a free one gives one";
        self.results.branch.ok_or(Error::NoResult(missing))
    }

    /// After `relax`: for each variable, bounds on the node's subsets with it and without it.
    pub fn children(&self) -> Result<&Children> {
        let missing = "there are no children: only relax at a feasible node gives them";
        self.results.children.as_ref().ok_or(Error::NoResult(missing))
    }

    /// The guarantees, after [`relax`](Self::relax) with Aug-Fact at the root and the best `t`.
    pub fn guarantees(&self) -> Result<Guarantees> {
        if !self.results.has_guarantees {
            return Err(Error::NoResult(
                "guarantees need a relax with Aug-Fact at the root, the best t, exactly s and no constraints",
            ));
        }
        let options = BoundOptions { bound: Bound::AugFact, ..BoundOptions::default() };
        self.instance.objective().bounds(options).guarantees(self.instance.s(), self.point()?, self.upper())
    }

    /// After `solve` stopped early: the nodes still open, highest bound first. Solving each finishes the proof.
    pub fn open_nodes(&self) -> &[OpenNode] {
        &self.results.open
    }
}
