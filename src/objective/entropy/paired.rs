//! Block linx for bounds, with a concave bound for cuts, which it gives at once and exact at subsets.

use super::block::BlockLinx;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::Fixing;
use crate::search::{Bounded, Convergence, Cut, Relaxation, Relaxed, Separator, Task, ends_within};
use std::ffi::CStr;

/// A caller's tree leaves block linx for the concave bound if that would end it within the work of this many nodes of block linx.
const FEW_BLOCK_NODES: f64 = 40.0;
/// It goes back once it has spent the work of this many. A wrong guess must end early, since a host's LP can cost several times
/// as much at each node as the concave bound does. Set by `make bench-tree` and `make bench-scip`.
const BLOCK_NODES_AT_RISK: f64 = 4.0;

pub struct Paired<Concave> {
    blocks: BlockLinx,
    concave: Concave,
    /// Whether the caller asked for block linx by name. Its own cut is then tried too, and it is never left.
    is_named: bool,
    /// The work of block linx at the last node.
    node_work: f64,
    /// Whether nodes that have a warm start go to the concave bound, once that has been judged.
    tree_prefers_concave: Option<bool>,
    /// The work that they have taken there.
    concave_work: f64,
}

impl<Concave: Separator> Paired<Concave> {
    pub fn new(blocks: BlockLinx, concave: Concave, is_named: bool) -> Self {
        Self { blocks, concave, is_named, node_work: 0.0, tree_prefers_concave: None, concave_work: 0.0 }
    }

    /// The tightest bound need not give the quickest tree. A warm start shows that the caller is growing one.
    fn prefers_concave(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        if self.is_named || task.warm.is_none() || !task.cutoff.is_finite() || self.node_work == 0.0 {
            return Ok(false);
        }
        // Under side constraints the forecast is often far too low, and the caller most likely solves an LP at each node.
        if !task.region.is_unconstrained() {
            return Ok(false);
        }
        if self.tree_prefers_concave.is_none() {
            let is_quick = ends_within(&mut self.concave, task, FEW_BLOCK_NODES * self.node_work, monitor)?;
            self.tree_prefers_concave = monitor.stopped().is_none().then_some(is_quick);
        }
        // The judgement saw one child of the root, whose sibling may be far harder.
        if self.concave_work > BLOCK_NODES_AT_RISK * self.node_work {
            self.tree_prefers_concave = Some(false);
        }
        Ok(self.tree_prefers_concave == Some(true))
    }
}

impl<Concave: Separator> Relaxation for Paired<Concave> {
    fn name(&self) -> &'static CStr {
        self.blocks.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        self.blocks.fork()
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        self.blocks.bound(task, monitor)
    }
}

impl<Concave: Separator> Separator for Paired<Concave> {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if self.prefers_concave(task, monitor)? {
            let before = monitor.work();
            let relaxed = self.concave.relax(task, convergence, monitor)?;
            self.concave_work += monitor.work() - before;
            return Ok(relaxed);
        }
        let before = monitor.work();
        let relaxed = self.blocks.relax(task, convergence, monitor)?;
        self.node_work = monitor.work() - before;
        Ok(relaxed)
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let tangent = self.concave.cut(task, x, monitor)?;
        let at_subset = x.iter().zip(task.state).all(|(x, &fixing)| fixing != Fixing::Free || x.min(1.0 - x) < 1e-6);
        if !self.is_named || at_subset {
            return Ok(tangent);
        }
        let own = self.blocks.cut(task, x, monitor)?;
        let is_gentle = own.coefficients.iter().all(|slope| slope.abs() < 1e6);
        Ok(if is_gentle && own.at(x) < tangent.at(x) { own } else { tangent })
    }
}
