//! Block linx as a relaxation: start, descend, certify, fix and branch.

use super::certificate::{Certificate, Inputs};
use super::cold;
use super::descent::{Descent, Landscape, NOISE};
use super::metric::{Metric, triangle_length};
use super::pairs::Pairs;
use super::partition::Partition;
use super::pricing::Pricing;
use super::schedule::{self, Origin, Stage};
use super::smooth::Smooth;
use super::start::Start;
use super::{LARGEST_GROUP, LARGEST_ORDER, NARROW, WIDE};
use crate::covariance::Covariance;
use crate::error::{Result, reserve};
use crate::linalg::Matrix;
use crate::linalg::vector::refill;
use crate::monitor::{Monitor, Outcome};
use crate::objective::entropy::Rounding;
use crate::objective::entropy::layers::{LayeredNode, Layers};
use crate::region::{Fixing, NodeRows, Prices, count_fixed};
use crate::search::{
    Bounded, Branch, Children, Convergence, Cut, NodeResult, Open, Relaxation, Relaxed, Separator, Task, WarmStart,
    whole_point,
};
use std::ffi::CStr;
use std::sync::Arc;

/// A node that fixing leaves with less than this share of its variables is bounded again, not split.
const AGAIN: f64 = 0.7;
/// With more free variables than this for each pick, most blocks hold none and gain nothing, so block linx waits longer.
const SPARSEST: f64 = 12.0;
/// A stopped proof does not wait for the certificate of a node with more readings than this.
const LARGEST_FINISHED: usize = 768;

pub struct BlockLinx {
    /// The caller's block size, or 0.
    given_size: usize,
    tuned: Option<Arc<Start>>,
    node: LayeredNode,
    /// The most variables in a block.
    size: usize,
    x: Vec<f64>,
    work: Box<Work>,
}

#[derive(Default)]
struct Work {
    /// For each layer.
    metrics: Vec<Metric>,
    pairs: Vec<Pairs>,
    partition: Partition,
    pricing: Pricing,
    smooth: Smooth,
    descent: Descent,
    certificate: Certificate,
    charges: Vec<f64>,
    product: Matrix,
}

impl Work {
    /// Takes an ancestor's metrics. Returns false if they are of no use.
    fn inherit(&mut self, node: &LayeredNode, start: &Start, monitor: &mut Monitor) -> Result<bool> {
        let readings: Vec<usize> = node.layers().readings_in(&start.free).collect();
        let triangles = start.metric.chunks(triangle_length(readings.len()));
        for ((metric, layer), packed) in self.metrics.iter_mut().zip(node.nodes()).zip(triangles) {
            if !metric.inherit(layer, &readings, packed)? {
                return Ok(false);
            }
            monitor.spend((readings.len().pow(2) * (4 + readings.len() - layer.m())) as f64 * 0.5);
        }
        Ok(true)
    }

    fn set_pairs(&mut self, node: &LayeredNode) -> Result<()> {
        let mut layers = self.pairs.iter_mut().zip(node.nodes()).zip(&self.metrics);
        layers.try_for_each(|((pairs, layer), metric)| pairs.set(node, layer, metric))
    }
}

impl BlockLinx {
    pub const NAME: &'static CStr = c"block linx";

    pub fn new(covariance: &Arc<Covariance>, given_size: usize, tuned: Option<Arc<Start>>) -> Self {
        Self::for_sum(&Layers::of(covariance), given_size, tuned)
    }

    /// For one or two layers, with groups of [`LARGEST_GROUP`](super::LARGEST_GROUP) readings at most.
    pub fn for_sum(layers: &Arc<Layers>, given_size: usize, tuned: Option<Arc<Start>>) -> Self {
        let mut work = Box::<Work>::default();
        work.metrics.resize_with(layers.covariances().len(), Metric::default);
        work.pairs.resize_with(layers.covariances().len(), Pairs::default);
        Self { given_size, tuned, node: LayeredNode::new(layers), size: 0, x: Vec::new(), work }
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.node.layers().n()
    }

    /// About the work of a cold start at a node with `m` free readings, for each layer.
    pub fn root_work(m: usize) -> f64 {
        let m = m as f64;
        80.0 * m * (600.0 + m * (4.0 + 0.03 * m))
    }

    /// What a proof should charge for starting it at a node, if it can work there.
    pub fn price(layers: &Layers, state: &[Fixing], s: usize) -> Option<f64> {
        let m = count_fixed(state, Fixing::Free);
        let rows = layers.free_readings(state);
        let picks = s.saturating_sub(count_fixed(state, Fixing::In)).min(m);
        let thinness = m as f64 / (SPARSEST * picks.min(m - picks).max(1) as f64);
        let work = layers.covariances().len() as f64 * Self::root_work(rows);
        (rows <= LARGEST_ORDER && layers.largest_group() <= LARGEST_GROUP).then(|| work * thinness.max(1.0).powi(2))
    }

    /// What the last node leaves for its descendants.
    pub fn start(&self) -> Result<Start> {
        let (size_price, prices) = self.work.pricing.pack();
        let mut metric = Vec::new();
        reserve(&mut metric, self.work.metrics.len() * triangle_length(self.node.rows()))?;
        self.work.metrics.iter().for_each(|own| own.pack(&mut metric));
        Ok(Start {
            free: self.node.free().to_vec(),
            metric,
            x: self.x.clone(),
            size_price,
            prices,
            block_size: self.size,
        })
    }

    /// Takes the node, with the metric and the prices of the nearest ancestor. Gives `None` if it has no regular subset.
    fn enter(&mut self, task: &Task, priced: bool, monitor: &mut Monitor) -> Result<Option<Origin>> {
        if !self.node.set(task.state, task.region.s(), Rounding::Outward, true)? {
            return Ok(None);
        }
        let from_tuning = if priced && self.is_as_tuned(task) { Origin::Tuned } else { Origin::Distant };
        let node = &self.node;
        let work = &mut *self.work;
        let none = Prices::default();
        let parent = task.inherited::<Start>().map(|start| (start, Origin::Parent));
        let (origin, size_price, prices) = match parent.or(self.tuned.as_deref().map(|start| (start, from_tuning))) {
            Some((start, origin)) if work.inherit(node, start, monitor)? => {
                refill(&mut self.x, node.free().iter().map(|i| start.x[start.free.partition_point(|other| other < i)]));
                self.size = start.block_size;
                (origin, start.size_price, &start.prices)
            }
            _ => {
                self.size = NARROW;
                (Origin::Cold, cold::start(node, &mut work.metrics, &mut work.pairs, &mut self.x, monitor)?, &none)
            }
        };
        let rows = |limits: &mut NodeRows| {
            limits.clear();
            if priced { task.region.restrict(task.state, true, limits) } else { Ok(()) }
        };
        work.pricing.enter((node.m(), node.s()), rows, size_price, prices)?;
        work.set_pairs(node)?;
        Ok(Some(origin))
    }

    /// Whether the node is the root, without rows or a caller's block size, either of which may have changed since the tuning.
    fn is_as_tuned(&self, task: &Task) -> bool {
        let had_no_rows = self.tuned.as_ref().is_some_and(|start| start.prices.is_empty());
        self.node.m() == self.n() && task.region.is_unconstrained() && had_no_rows && self.given_size == 0
    }

    /// Measures the affinities, and draws blocks of this many variables if asked to.
    fn measure(&mut self, task: &Task, draw: Option<usize>, monitor: &mut Monitor) -> Result<()> {
        let node = &self.node;
        let work = &mut *self.work;
        let free = node.free();
        let clash = |i: usize, j: usize| task.region.clash(free[i], free[j]).is_some();
        let clash = task.region.has_pairs().then_some(&clash as &dyn Fn(usize, usize) -> bool);
        work.partition.measure(node, &work.pairs, &self.x, clash)?;
        let rows = node.rows() as f64;
        let per_entry = if draw.is_some() { 22.0 + 0.06 * rows } else { 3.0 + 0.025 * rows };
        monitor.spend(work.pairs.len() as f64 * rows * rows * per_entry);
        let Some(size) = draw else { return Ok(()) };
        // That many groups of the mean size, as far as a search has lanes.
        let readings = (size * node.rows() / node.m()).min(WIDE);
        work.partition.draw(node, readings, clash)
    }

    /// Descends through the stages, or until the bound is below the cutoff. Returns about what the bound is then.
    fn descend(
        &mut self,
        task: &Task,
        stages: &[Stage],
        mut budget: u64,
        monitor: &mut Monitor,
    ) -> Result<(f64, Outcome)> {
        let cutoff = task.cutoff - NOISE;
        for round in stages.chunk_by(|_, next| next.redraw.is_none()) {
            let size = if self.given_size > 0 { self.given_size } else { self.size };
            self.measure(task, round[0].redraw.map(|most| most.min(size)), monitor)?;
            let Work { metrics, pairs, partition, pricing, smooth, descent, product, .. } = &mut *self.work;
            smooth.rebase(&self.node, pairs, partition, &self.x)?;
            descent.begin(&self.node, pricing, &self.x)?;
            for stage in round {
                let last = stages.last().is_some_and(|last| std::ptr::eq(last, stage));
                descent.run(
                    &mut Landscape { smooth, partition, pricing },
                    stage.temperature,
                    monitor,
                    |history, lowest| {
                        let more =
                            budget > 0 && lowest >= cutoff && schedule::goes_on(stage, last, history, lowest - cutoff);
                        budget -= u64::from(more);
                        more
                    },
                );
                if descent.lowest() < cutoff || budget == 0 || monitor.stopped().is_some() {
                    break;
                }
            }
            for (metric, change) in metrics.iter_mut().zip(descent.finish(self.node.rows(), pricing, &mut self.x)) {
                metric.change(change, product)?;
            }
            self.work.set_pairs(&self.node)?;
            let Work { pricing, descent, .. } = &*self.work;
            if self.given_size == 0 && round[0].redraw.is_some_and(|most| most >= self.size) {
                self.size = schedule::next_size(self.size, descent.work());
            }
            if pricing.proves_empty() {
                return Ok((f64::NEG_INFINITY, Outcome::Infeasible));
            }
            let limit = monitor.stopped().or((budget == 0).then_some(Outcome::IterationLimit));
            if descent.lowest() < cutoff || limit.is_some() {
                return Ok((descent.lowest(), limit.unwrap_or(Outcome::Done)));
            }
        }
        Ok((self.work.descent.lowest(), Outcome::Done))
    }

    /// The bound without the credit for the variables' own prices, rounded outward.
    fn certify(&mut self, gap: f64, monitor: &mut Monitor) -> Result<f64> {
        let Work { pairs, partition, pricing, certificate, charges, .. } = &mut *self.work;
        let credit = pricing.charge(pricing.values(), charges);
        let upper = certificate.run(&Inputs { node: &self.node, pairs, partition, charges, x: &self.x, gap })?;
        monitor.evaluated(certificate.work());
        Ok(upper + credit + 4.0 * f64::EPSILON * (upper.abs() + credit.abs()))
    }

    /// The node's bound after a descent that ended so, or −∞ if it holds no subset.
    fn prove(&mut self, task: &Task, estimate: f64, outcome: Outcome, monitor: &mut Monitor) -> Result<f64> {
        // Where single precision finds no volume at all, the node may be singular.
        let is_singular = || self.node.layers().proves_singular(task.state, task.region.s());
        if outcome == Outcome::Infeasible || (!task.cutoff.is_finite() && is_singular()?) {
            return Ok(f64::NEG_INFINITY);
        }
        let upper = self.certify(estimate - task.cutoff, monitor)?.min(f64::MAX);
        monitor.proved(upper);
        Ok(upper)
    }

    /// The node with its fixings, its point and its warm start.
    fn open(&self, task: &Task, upper: f64) -> Result<Open> {
        let mut node = Open::new(task.state, upper);
        if upper >= task.cutoff {
            node.removed = self.fix(upper, task.cutoff, &mut node.state);
        }
        let mut x = self.x.clone();
        crate::region::project(&mut x, |_| 1.0, self.node.s() as f64);
        node.point = Some(whole_point(task.state, self.node.free(), &x));
        let start = self.start()?;
        let bytes = start.bytes();
        node.warm = Some(WarmStart::new(start, bytes));
        Ok(node)
    }

    /// Fixes each variable of which one side takes the bound below the cutoff. Returns a bound on what that removes.
    fn fix(&self, upper: f64, cutoff: f64, state: &mut [Fixing]) -> f64 {
        let mut removed = f64::NEG_INFINITY;
        for (&i, losses) in self.node.free().iter().zip(self.work.certificate.losses()) {
            let (side, other) = if losses[0] > losses[1] { (Fixing::In, losses[0]) } else { (Fixing::Out, losses[1]) };
            if below(upper, other) < cutoff {
                state[i] = side;
                removed = removed.max(below(upper, other));
            }
        }
        removed
    }

    /// On the undecided variable that has most affinity left with other blocks.
    fn branch(&self, upper: f64, state: &[Fixing]) -> Option<Branch> {
        let score = |i: usize| {
            (self.work.partition.cost_outside(i) + 1e-9) * ((self.x[i] * (1.0 - self.x[i])).sqrt().sqrt() + 1e-6)
        };
        let candidates = (0..self.node.m()).filter(|&i| state[self.node.free()[i]] == Fixing::Free);
        let position = candidates.map(|i| (score(i), i)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let [upper_out, upper_in] = self.work.certificate.losses()[position].map(|loss| below(upper, loss));
        Some(Branch { variable: self.node.free()[position], upper_in, upper_out })
    }
}

/// `upper − loss`, rounded up.
fn below(upper: f64, loss: f64) -> f64 {
    if loss > 0.0 { (upper - loss).next_up() } else { upper }
}

impl Relaxation for BlockLinx {
    fn name(&self) -> &'static CStr {
        Self::NAME
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::for_sum(self.node.layers(), self.given_size, self.tuned.clone()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let Some(origin) = self.enter(task, true, monitor)? else {
            return Ok(NodeResult::Infeasible.into());
        };
        let (estimate, outcome) = self.descend(task, &schedule::stages(origin), u64::MAX, monitor)?;
        if self.node.rows() > LARGEST_FINISHED && monitor.stopped().is_some() {
            return Ok(NodeResult::Open(Open::new(task.state, self.node.hadamard_bound())).into());
        }
        let upper = self.prove(task, estimate, outcome, monitor)?;
        if upper < task.cutoff || upper == f64::NEG_INFINITY {
            return Ok(NodeResult::closed(upper).into());
        }
        let mut node = self.open(task, upper)?;
        if count_fixed(&node.state, Fixing::Free) as f64 >= AGAIN * self.node.m() as f64 {
            self.measure(task, None, monitor)?;
            node.branch = self.branch(upper, &node.state);
        }
        Ok(NodeResult::Open(node).into())
    }
}

impl Separator for BlockLinx {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        let Some(origin) = self.enter(task, true, monitor)? else {
            return Ok(None);
        };
        let stages = schedule::stages(origin);
        let (estimate, outcome) = self.descend(task, &stages, convergence.iterations, monitor)?;
        let upper = self.prove(task, estimate, outcome, monitor)?;
        if upper == f64::NEG_INFINITY {
            return Ok(None);
        }
        let mut node = self.open(task, upper)?;
        self.measure(task, None, monitor)?;
        node.branch = self.branch(upper, &node.state);
        let mut children = Children::of_node(task.state, upper);
        for (&variable, &[loss_out, loss_in]) in self.node.free().iter().zip(self.work.certificate.losses()) {
            children.lower(variable, Fixing::Out, below(upper, loss_out));
            children.lower(variable, Fixing::In, below(upper, loss_in));
        }
        let outcome = if upper < task.cutoff { Outcome::Cutoff } else { outcome };
        Ok(Some(Relaxed { outcome, node, children, certificate: Some(Cut::flat(task.state.len(), upper)) }))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let Some(origin) = self.enter(task, false, monitor)? else {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        };
        self.work.pricing.aim_at(self.node.free().iter().map(|&i| x[i]));
        self.descend(&Task { cutoff: f64::NEG_INFINITY, ..*task }, &schedule::stages(origin), u64::MAX, monitor)?;
        let constant = self.certify(0.0, monitor)?;
        Ok(Cut::on(x.len(), self.node.free(), constant, self.work.pricing.own()))
    }
}
