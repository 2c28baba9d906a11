//! The natural bound as a relaxation, and as an instance's tangents.

use super::information::Information;
use super::natural::Natural;
use super::node::{Node, Ridge};
use super::rows::Design;
use crate::error::{Error, Result};
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::optimise::{Method, Tangent};
use crate::region::Fixing;
use crate::search::{
    Bounded, ConcaveSearch, Convergence, Cut, Evaluator, Hint, NodeResult, Relaxation, Relaxed, Separator, Tangents,
    Task, WarmStart,
};
use std::ffi::CStr;
use std::sync::Arc;

/// A node whose bound has a larger margin may be singular.
const LARGEST_MARGIN: f64 = 1e-5;
/// A value with a larger margin is beyond double precision.
const IMPRECISE: f64 = 1e-6;
const REMEDY: &str = "ask for a cut, which is finite and valid everywhere";

pub struct NaturalBound {
    s: usize,
    function: Natural,
    search: ConcaveSearch,
}

/// What fixing a row that stands at `x` is expected to gain, up to a factor.
fn distance(x: f64, side: Fixing) -> f64 {
    (f64::from(side == Fixing::In) - x).powi(2)
}

fn warm_start(hint: Hint) -> WarmStart {
    let bytes = hint.bytes();
    WarmStart::new(hint, bytes)
}

impl NaturalBound {
    pub const NAME: &'static CStr = c"the natural bound";

    pub fn new(design: &Arc<Design>, s: usize, method: Method) -> Self {
        Self { s, function: Natural::new(Node::new(design, s)), search: ConcaveSearch::new(design.n(), method) }
    }

    fn enter(&mut self, task: &Task, monitor: &mut Monitor) -> Result<()> {
        self.function.node.set(task.state, Ridge::Outward)?;
        monitor.spend(30.0 * self.function.node.m() as f64);
        Ok(())
    }
}

impl Relaxation for NaturalBound {
    fn name(&self) -> &'static CStr {
        Self::NAME
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        let function = Natural::new(Node::new(&self.function.node.design, self.s));
        Box::new(Self { s: self.s, function, search: self.search.fork() })
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        self.enter(task, monitor)?;
        let found = self.search.maximise(&mut self.function, task, task.inherited(), monitor)?;
        if let Some(ended) = NodeResult::ended_by(&found, task.cutoff) {
            return Ok(ended.into());
        }
        let node = &self.function.node;
        if found.margin > LARGEST_MARGIN && Node::new(&node.design, self.s).proves_singular(task.state)? {
            return Ok(NodeResult::Infeasible.into());
        }
        let (mut open, hint) = self.search.fix_and_branch(&node.free, task, found, &distance);
        open.warm = Some(warm_start(hint));
        Ok(NodeResult::Open(open).into())
    }
}

impl Separator for NaturalBound {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        self.enter(task, monitor)?;
        let found = self.search.relax(&mut self.function, task, task.inherited(), convergence, &distance, monitor)?;
        Ok(found.map(|(mut relaxed, hint)| {
            relaxed.node.warm = Some(warm_start(hint));
            relaxed
        }))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        self.enter(task, monitor)?;
        let own: Vec<f64> = self.function.node.free.iter().map(|&i| x[i]).collect();
        let mut tangent = Tangent::default();
        self.function.cut(&own, &mut tangent)?;
        Ok(Cut::on(x.len(), &self.function.node.free, tangent.constant, &tangent.gradient))
    }
}

/// Scratch for values and cuts at the root.
pub struct RootTangents {
    outward: Natural,
    nearest: Natural,
    information: Information,
    tangent: Tangent,
    support: Vec<usize>,
}

impl RootTangents {
    pub fn new(design: &Arc<Design>, s: usize) -> Result<Self> {
        Ok(Self {
            outward: Natural::new(Node::root(design, s, Ridge::Outward)?),
            nearest: Natural::new(Node::root(design, s, Ridge::None)?),
            information: Information::new(design, s),
            tangent: Tangent::default(),
            support: Vec::with_capacity(design.n()),
        })
    }
}

impl Tangents for RootTangents {
    fn value(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        refill(&mut self.support, (0..x.len()).filter(|&i| x[i] > 0.0));
        if self.information.value(&self.support)? == f64::NEG_INFINITY {
            return Err(Error::Singular(format!(
                "the bound is minus infinity here: the rows with x > 0 lack full rank; {REMEDY}"
            )));
        }
        if self.nearest.touch(x, &mut self.tangent)?.is_none() || self.tangent.margin > IMPRECISE {
            return Err(Error::Precision(format!(
                "rounding could move the bound here by more than {IMPRECISE:e}: the eigenvalues at this point span too many \
                 orders of magnitude; {REMEDY}"
            )));
        }
        Ok((self.tangent.value + self.nearest.node.design.offset(), &self.tangent.gradient))
    }

    fn cut(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        self.outward.cut(x, &mut self.tangent)?;
        Ok((self.tangent.constant, &self.tangent.gradient))
    }
}
