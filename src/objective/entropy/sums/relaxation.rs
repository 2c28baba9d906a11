//! Tied Aug-Fact as a relaxation, and as an instance's tangents.

use super::tied::Tied;
use super::value::Sums;
use crate::error::{Error, Result, figure, filled};
use crate::linalg::vector::refill;
use crate::monitor::{Monitor, Outcome};
use crate::objective::entropy::concave::{IMPRECISE, Need, distance_under_aug_fact as distance};
use crate::objective::entropy::layers::Layers;
use crate::objective::entropy::{Node, Rounding};
use crate::optimise::{Function, Method, Tangent, move_inward};
use crate::region::Fixing;
use crate::search::{
    Bounded, ConcaveSearch, Convergence, Cut, Evaluator, Hint, NodeResult, Relaxation, Relaxed, STEEPEST, Separator,
    Tangents, Task, WarmStart,
};
use std::ffi::CStr;
use std::sync::Arc;

/// A node whose bound has a larger margin may be singular.
const LARGEST_MARGIN: f64 = 1e-5;
const REMEDY: &str = "ask for a cut, which is finite and valid everywhere";

pub struct TiedAugFact {
    /// Relative. `None` is each node's best.
    t: Option<f64>,
    function: Tied,
    search: ConcaveSearch,
}

fn warm_start(hint: Hint) -> WarmStart {
    let bytes = hint.bytes();
    WarmStart::new(hint, bytes)
}

/// Writes the cut at `x`. Where the function has none that is gentle enough, the point is moved inward just far enough.
fn cut_at(function: &mut Tied, x: &[f64], point: &mut Vec<f64>, tangent: &mut Tangent) -> Result<()> {
    let centre = function.picks() as f64 / x.len() as f64;
    let is_gentle_at = |x: &[f64]| Ok(function.touch(x, Need::Cut, tangent)? && tangent.steepest() < STEEPEST);
    if move_inward(x, centre, point, is_gentle_at)?.is_none() {
        function.fallback(tangent);
    }
    Ok(())
}

impl TiedAugFact {
    pub fn new(layers: &Arc<Layers>, t: Option<f64>, method: Method) -> Self {
        Self { t, function: Tied::new(layers), search: ConcaveSearch::new(layers.n(), method) }
    }

    /// Returns false if the node has no regular subset.
    fn enter(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        if !self.function.node_mut().set(task.state, task.region.s(), Rounding::Outward, false)? {
            return Ok(false);
        }
        monitor.spend(self.function.prepare(self.t)?);
        Ok(true)
    }
}

impl Relaxation for TiedAugFact {
    fn name(&self) -> &'static CStr {
        if self.t == Some(0.0) { c"Fact" } else { c"Aug-Fact" }
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self { t: self.t, function: Tied::new(self.function.node().layers()), search: self.search.fork() })
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if !self.enter(task, monitor)? {
            return Ok(NodeResult::Infeasible.into());
        }
        let found = self.search.maximise(&mut self.function, task, task.inherited(), monitor)?;
        if let Some(ended) = NodeResult::ended_by(&found, task.cutoff) {
            return Ok(ended.into());
        }
        let node = self.function.node();
        if found.margin > LARGEST_MARGIN && node.layers().proves_singular(task.state, task.region.s())? {
            return Ok(NodeResult::Infeasible.into());
        }
        let (mut open, hint) = self.search.fix_and_branch(node.free(), task, found, &distance);
        open.warm = Some(warm_start(hint));
        Ok(NodeResult::Open(open).into())
    }
}

impl Separator for TiedAugFact {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if !self.enter(task, monitor)? {
            return Ok(None);
        }
        let found = self.search.relax(&mut self.function, task, task.inherited(), convergence, &distance, monitor)?;
        let Some((mut relaxed, hint)) = found else {
            return Ok(None);
        };
        if relaxed.outcome == Outcome::Done && self.function.node().nodes().iter().any(Node::is_lifted) {
            relaxed.outcome = Outcome::Stalled;
        }
        relaxed.node.warm = Some(warm_start(hint));
        Ok(Some(relaxed))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if !self.enter(task, monitor)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        let own: Vec<f64> = self.function.free().iter().map(|&i| x[i]).collect();
        let mut tangent = Tangent::default();
        cut_at(&mut self.function, &own, &mut Vec::new(), &mut tangent)?;
        Ok(Cut::on(x.len(), self.function.free(), tangent.constant, &tangent.gradient))
    }
}

/// Scratch for values and cuts at the root.
pub struct RootTangents {
    outward: Tied,
    nearest: Tied,
    /// Otherwise each layer takes its best.
    heeds_t: bool,
    sums: Sums,
    tangent: Tangent,
    point: Vec<f64>,
    support: Vec<usize>,
}

impl RootTangents {
    pub fn new(layers: &Arc<Layers>, s: usize, heeds_t: bool) -> Result<Self> {
        let state = filled(layers.n(), Fixing::Free)?;
        let root = |rounding: Rounding| -> Result<Tied> {
            let mut function = Tied::new(layers);
            function.node_mut().set(&state, s, rounding, false)?;
            Ok(function)
        };
        Ok(Self {
            outward: root(Rounding::Outward)?,
            nearest: root(Rounding::Nearest)?,
            heeds_t,
            sums: Sums::new(layers, s),
            tangent: Tangent::default(),
            point: Vec::new(),
            support: Vec::new(),
        })
    }

    /// Whether `x > 0` on fewer than `s` variables, or on one singular subset.
    fn has_singular_support(&mut self, x: &[f64]) -> Result<bool> {
        let s = self.nearest.picks();
        refill(&mut self.support, (0..x.len()).filter(|&i| x[i] > 0.0));
        Ok(self.support.len() < s || (self.support.len() == s && self.sums.makes_singular(&self.support)?))
    }
}

impl Tangents for RootTangents {
    fn value(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        let support = self.nearest.support(x);
        let most = self.nearest.largest_support();
        if support > most {
            return Err(Error::TooLarge(format!(
                "x is above 0 on {support} readings, past the limit of {most} without a matrix; set the smallest to 0"
            )));
        }
        self.nearest.prepare(self.heeds_t.then_some(t))?;
        if self.nearest.shift() <= 0.0 && self.has_singular_support(x)? {
            return Err(Error::Singular(format!(
                "Aug-Fact is minus infinity here: t is 0 and the readings with x > 0 have too low a rank; {REMEDY}"
            )));
        }
        if !self.nearest.touch(x, Need::Value, &mut self.tangent)? || self.tangent.margin > IMPRECISE {
            return Err(Error::Precision(format!(
                "rounding could move the bound here by more than {}: the eigenvalues at this point span too many orders of \
                 magnitude; {REMEDY}",
                figure(IMPRECISE, 1)
            )));
        }
        Ok((self.tangent.value, &self.tangent.gradient))
    }

    fn cut(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])> {
        self.outward.prepare(self.heeds_t.then_some(t))?;
        cut_at(&mut self.outward, x, &mut self.point, &mut self.tangent)?;
        Ok((self.tangent.constant, &self.tangent.gradient))
    }
}
