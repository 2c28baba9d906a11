//! Enumeration as a relaxation. It searches until its budget is spent, and hands the rest back as fixings and a branching.

use super::levels::Levels;
use super::{MOST_CANDIDATES, MOST_PICKS};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::layers::{LayeredNode, Layers};
use crate::objective::entropy::sums::Sums;
use crate::objective::entropy::{Node, Rounding, Values};
use crate::random::Random;
use crate::region::{Fixing, count_fixed};
use crate::search::{Bounded, Branch, Evaluator, Incumbent, NodeResult, Open, Relaxation, Task, WarmStart};
use std::ffi::CStr;
use std::sync::Arc;

/// A node of its own tree stops at the next first pick after this much work, and at once after that much.
const PAUSE_WORK: f64 = 2e6;
const MOST_WORK: f64 = 2e7;
/// The work between two looks at the monitor.
const UNWATCHED_WORK: f64 = 1e6;
/// The random descents that estimate the work, and the picks that each samples at a depth.
const PROBES: usize = 24;
const SAMPLES: usize = 6;
/// Random descents mostly miss the few deep subtrees, so their estimate is multiplied by this.
const CAUTION: f64 = 1.5;
/// Up to this order the inverse is formed, to search for what to drop.
const LARGEST_INVERTED: usize = 1024;
/// A sum of entropies is searched on matrices, with each group padded to the largest. These are the limits of both.
const MOST_READINGS: usize = 4096;
const LARGEST_GROUP: usize = 8;
/// It prunes this near the best subset rather than at a usual tolerance, which costs nothing and reports a closer bound.
const CLOSE_TOLERANCE: f64 = 2e-8;
const USUAL_TOLERANCE: f64 = 1e-5;
/// No product of variances is trusted below this.
const LEAST_FLOOR: f64 = 1e-250;

pub struct Enumeration {
    node: LayeredNode,
    inverse: Node,
    levels: Levels,
    values: Box<dyn Evaluator>,
    search: Search,
}

/// One search. A product `p` of variances stands for an entropy of `base + log p` at most.
#[derive(Default)]
struct Search {
    /// Whether the picks are the variables to drop.
    drops: bool,
    need: usize,
    base: f64,
    /// How far above the best subset it prunes, and the product that it prunes at.
    tolerance: f64,
    floor: f64,
    /// The work at which it gives up.
    limit: f64,
    /// The work that the monitor has been told of, and whether it is asked at every step.
    reported: f64,
    is_watched: bool,
    picks: Vec<usize>,
    found: Incumbent,
    /// A bound on the subsets that were evaluated.
    evaluated: f64,
}

/// Marks a node of its own tree.
struct Visited;

impl Enumeration {
    pub fn new(layers: &Arc<Layers>) -> Self {
        let covariance = &layers.covariances()[0];
        let values: Box<dyn Evaluator> = match layers.is_plain() {
            true => Box::new(Values::new(covariance.unconditioned(), 0)),
            false => Box::new(Sums::new(layers, 0)),
        };
        let node = LayeredNode::new(layers);
        Self { node, inverse: Node::new(covariance), levels: Levels::default(), values, search: Search::default() }
    }

    /// How many picks it would search at a node, if it can search there.
    pub fn picks(layers: &Layers, state: &[Fixing], s: usize) -> Option<usize> {
        let m = count_fixed(state, Fixing::Free);
        let left = s.checked_sub(count_fixed(state, Fixing::In))?;
        let picks = if Self::drops(layers, m, left) { m - left } else { left };
        let group = layers.largest_group();
        let fits =
            if layers.is_plain() { m <= MOST_CANDIDATES } else { group <= LARGEST_GROUP && m * group <= MOST_READINGS };
        ((1..=MOST_PICKS).contains(&picks) && left < m && fits).then_some(picks)
    }

    /// Whether `n` candidates are so many that the other bounds' nodes are slow.
    pub fn is_for_many(n: usize) -> bool {
        n > LARGEST_INVERTED
    }

    fn drops(layers: &Layers, m: usize, left: usize) -> bool {
        let has_inverse = layers.is_plain() && layers.covariances()[0].spectrum().definite;
        2 * left > m && left <= m && m <= LARGEST_INVERTED && has_inverse
    }

    /// Makes the first level, of the inverse if it `drops`. Gives the `base`.
    fn set_plain(&mut self, drops: bool) -> Result<f64> {
        let whole = &self.node.nodes()[0];
        let node = if drops { &self.inverse } else { whole };
        let outer = drops.then_some(whole);
        let need = node.s() as f64;
        let unit = self.levels.set(node)?;
        self.levels.spend(if drops { 0.04 * node.m().pow(3) as f64 } else { 0.0 });
        let largest = node.log_variance().iter().fold(unit.abs(), |most, log| most.max(log.abs()));
        let magnitude = node.magnitude() + outer.map_or(0.0, Node::magnitude) + need * (4.0 + 2.0 * largest);
        Ok(node.offset() + outer.map_or(0.0, Node::offset) + need * unit + 2.0 * node.unit_error() * magnitude)
    }

    /// The same for a sum of entropies.
    fn set_sum(&mut self) -> Result<f64> {
        let node = &self.node;
        let unit = self.levels.set_sum(node)?;
        let mut base = node.offset() + node.layers().allowance() + node.s() as f64 * unit;
        let mut magnitude = 2.0 * (node.offset().abs() + node.s() as f64 * unit.abs());
        for layer in node.nodes() {
            let largest = layer.log_variance().iter().fold(0.0, |most: f64, log| most.max(log.abs()));
            base += layer.offset();
            magnitude += layer.magnitude() + layer.s() as f64 * (4.0 + 2.0 * largest);
        }
        Ok(base + 2.0 * node.unit_error() * magnitude)
    }

    /// Returns false if the node has no regular subset.
    fn enter(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        let m = count_fixed(task.state, Fixing::Free);
        let s = task.region.s();
        let is_plain = self.node.layers().is_plain();
        let drops = Self::drops(self.node.layers(), m, s - count_fixed(task.state, Fixing::In));
        if !self.node.set(task.state, s, Rounding::Outward, drops || m <= 512 || !is_plain)? {
            return Ok(false);
        }
        let drops = drops && self.inverse.set_complement(&self.node.nodes()[0])?;
        let base = if is_plain { self.set_plain(drops)? } else { self.set_sum()? };
        let node = if drops { &self.inverse } else { &self.node.nodes()[0] };
        let need = if drops { m - self.node.s() } else { self.node.s() };
        let given = if task.lower.is_finite() { task.cutoff - task.lower } else { 0.0 };
        let tolerance = if given < USUAL_TOLERANCE { given.min(CLOSE_TOLERANCE) } else { given };
        let floor = (task.cutoff - given + tolerance - base).exp();
        let is_watched = !node.is_dense() && node.covariance().is_promised();
        self.search = Search {
            drops,
            need,
            base,
            tolerance,
            floor,
            is_watched,
            evaluated: f64::NEG_INFINITY,
            ..Search::default()
        };
        if self.can_search() {
            self.levels.cluster(node, need, floor, monitor)?;
        }
        Ok(true)
    }

    fn can_search(&self) -> bool {
        self.search.need <= MOST_PICKS && self.search.floor >= LEAST_FLOOR
    }

    fn entropy_of(&self, product: f64) -> f64 {
        let log = product.max(LEAST_FLOOR).ln();
        self.search.base + log + 4.0 * f64::EPSILON * (log.abs() + self.search.base.abs())
    }

    /// The product of the picks so far, `determinant`, and the largest variances from `first` on.
    fn hadamard(&self, depth: usize, first: usize, determinant: f64) -> f64 {
        self.levels
            .left(depth)
            .get(first..first + self.search.need - depth)
            .map_or(0.0, |top| determinant * top.iter().product::<f64>())
    }

    /// Takes a pick that is not the last, and returns how many candidates are left for the next.
    fn take(&mut self, task: &Task, depth: usize, pick: usize, determinant: f64) -> Result<usize> {
        let node = if self.search.drops { &self.inverse } else { &self.node.nodes()[0] };
        let free = self.node.free();
        let need = self.search.need - depth - 1;
        let floor = self.search.floor / (determinant * self.levels.left(depth)[pick]);
        let (whole, others) = self.levels.after(depth, pick, need);
        if whole <= floor {
            return Ok(0);
        }
        let end = self.levels.left(depth).partition_point(|variance| others * variance > floor).max(pick + 1);
        let variable = free[self.levels.position(depth, pick)];
        let clashes = |position: usize| task.region.clash(variable, free[position]).is_some();
        self.levels.condition(
            node,
            depth,
            pick,
            end,
            (task.region.has_pairs() && !self.search.drops).then_some(clashes),
        )?;
        Ok(self.levels.sift(depth, pick, end - pick - 1, need, floor / others * (1.0 - f64::EPSILON), floor))
    }

    /// Searches the picks at this depth in turn, stopping between two once the work passes `pause`. Gives the pick that it
    /// stopped at, if it did not finish.
    fn visit(
        &mut self,
        task: &Task,
        depth: usize,
        determinant: f64,
        pause: f64,
        monitor: &mut Monitor,
    ) -> Result<Option<usize>> {
        for pick in 0.. {
            if self.hadamard(depth, pick, determinant) <= self.search.floor {
                break;
            }
            let is_spent = self.levels.work() > pause.min(self.search.limit) && (pick > 0 || depth > 0);
            if is_spent || self.must_stop(monitor) {
                return Ok(Some(pick));
            }
            self.search.picks.truncate(depth);
            self.search.picks.push(self.levels.position(depth, pick));
            if depth + 1 == self.search.need {
                self.offer(task)?;
            } else if self.take(task, depth, pick, determinant)? > 0 {
                self.levels.descend(depth, pick, self.search.need - depth - 1)?;
                if self
                    .visit(task, depth + 1, determinant * self.levels.left(depth)[pick], f64::INFINITY, monitor)?
                    .is_some()
                {
                    return Ok(Some(pick));
                }
            }
        }
        Ok(None)
    }

    fn offer(&mut self, task: &Task) -> Result<()> {
        let search = &mut self.search;
        let free = self.node.free();
        let mut subset = self.node.chosen().to_vec();
        match search.drops {
            true => subset.extend((0..free.len()).filter(|i| !search.picks.contains(i)).map(|i| free[i])),
            false => subset.extend(search.picks.iter().map(|&i| free[i])),
        }
        subset.sort_unstable();
        let s = subset.len() as f64;
        self.levels.spend(300.0 + 40.0 * s);
        if task.region.broken_by(&subset).is_none() {
            let value = self.values.value(&subset)?;
            search.evaluated = search.evaluated.max(self.values.round_up(&subset, value)?);
            search.found.offer(value, &subset);
            search.floor = search.floor.max((value + search.tolerance - search.base).exp());
            self.levels.spend(1500.0 + s * s * (6.0 + 0.1 * s));
        }
        Ok(())
    }

    /// Knuth's estimate of the whole search's work, from random descents that lean towards the larger subtrees.
    fn estimate(&mut self, task: &Task, monitor: &mut Monitor) -> Result<f64> {
        let mut random = Random::new(0);
        let mut total = 0.0;
        for probe in 1..=PROBES {
            let mut weight = 1.0;
            let mut determinant = 1.0;
            for depth in 0..self.search.need - 1 {
                let count =
                    (0..).take_while(|&pick| self.hadamard(depth, pick, determinant) > self.search.floor).count();
                let samples = count.min(SAMPLES);
                let before = self.levels.work();
                let mut chosen = None;
                let mut sizes = 0.0;
                for sample in 0..samples {
                    if self.must_stop(monitor) {
                        return Ok(f64::INFINITY);
                    }
                    let first = sample * count / samples;
                    let end = (sample + 1) * count / samples;
                    let pick = first + random.below(end - first);
                    let kept = self.take(task, depth, pick, determinant)?;
                    let size = (kept as f64).powi((self.search.need - depth - 1).min(4) as i32);
                    sizes += size;
                    chosen = if random.uniform() * sizes < size { Some((pick, size)) } else { chosen };
                }
                weight *= count as f64 / samples.max(1) as f64;
                total += CAUTION * weight * (self.levels.work() - before);
                let Some((pick, size)) = chosen else { break };
                self.take(task, depth, pick, determinant)?;
                self.levels.descend(depth, pick, self.search.need - depth - 1)?;
                weight = weight * sizes / size;
                determinant *= self.levels.left(depth)[pick];
            }
            if total > 1e14 {
                return Ok(total / probe as f64);
            }
        }
        Ok(total / PROBES as f64)
    }

    /// Searches a node within a budget of work. What it gives is closed if the search ended, and `None` if it cannot search.
    pub fn search(&mut self, task: &Task, budget: f64, monitor: &mut Monitor) -> Result<Option<Bounded>> {
        if !self.enter(task, monitor)? {
            return Ok(Some(NodeResult::Infeasible.into()));
        }
        let bounded = self.can_search().then(|| self.run(task, budget, budget, monitor)).transpose()?;
        self.report_work(monitor);
        Ok(bounded)
    }

    /// The same, but it does not begin unless it is forecast to end within the budget.
    pub fn search_if_quick(&mut self, task: &Task, budget: f64, monitor: &mut Monitor) -> Result<Option<Bounded>> {
        if !self.enter(task, monitor)? {
            return Ok(Some(NodeResult::Infeasible.into()));
        }
        let is_quick = self.can_search() && self.estimate(task, monitor)? < budget;
        let bounded = is_quick.then(|| self.run(task, budget, budget, monitor)).transpose()?;
        self.report_work(monitor);
        Ok(bounded)
    }

    /// Stops at the next first pick after `pause` more work, and at once after `most`.
    fn run(&mut self, task: &Task, pause: f64, most: f64, monitor: &mut Monitor) -> Result<Bounded> {
        self.search.limit = self.levels.work() + most;
        let stopped = self.visit(task, 0, 1.0, self.levels.work() + pause, monitor)?;
        let removed = self.entropy_of(self.search.floor).max(self.search.evaluated);
        let result = stopped.map_or(NodeResult::closed(removed), |pick| self.rest(task, pick, removed));
        Ok(Bounded { found: std::mem::take(&mut self.search.found), ..result.into() })
    }

    /// What is left once the first picks before `pick` have been searched.
    fn rest(&self, task: &Task, pick: usize, removed: f64) -> NodeResult {
        let variable = |place| self.node.free()[self.levels.position(0, place)];
        let picked = if self.search.drops { Fixing::Out } else { Fixing::In };
        let upper = self.entropy_of(self.hadamard(0, pick, 1.0));
        let upper_without = self.entropy_of(self.hadamard(0, pick + 1, 1.0));
        let mut node = Open { removed, ..Open::new(task.state, upper.max(removed)) };
        (0..pick).for_each(|place| node.state[variable(place)] = picked.opposite());
        node.branch = Some(Branch::leaning(variable(pick), upper, picked, upper_without));
        node.warm = Some(WarmStart::new(Visited, 0));
        NodeResult::Open(node)
    }

    /// Tells the monitor of the work since it was last told.
    fn report_work(&mut self, monitor: &mut Monitor) {
        monitor.spend(self.levels.work() - self.search.reported);
        self.search.reported = self.levels.work();
    }

    /// A caller's function may take any time, so with one the monitor is asked at every step.
    #[inline]
    fn must_stop(&mut self, monitor: &mut Monitor) -> bool {
        if !self.search.is_watched && self.levels.work() < self.search.reported + UNWATCHED_WORK {
            return false;
        }
        self.report_work(monitor);
        monitor.stop().is_some()
    }
}

impl Relaxation for Enumeration {
    fn name(&self) -> &'static CStr {
        c"plain search"
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(self.node.layers()))
    }

    /// Its first visit only says how much work the search would be, unless that is little.
    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if !self.enter(task, monitor)? {
            return Ok(NodeResult::Infeasible.into());
        }
        if self.levels.left(0).len() < self.search.need {
            let upper = if self.can_search() { self.entropy_of(self.search.floor) } else { f64::NEG_INFINITY };
            return Ok(NodeResult::closed(upper).into());
        }
        let setup = self.levels.work();
        let forecast = match task.inherited::<Visited>() {
            _ if !self.can_search() => Some(f64::INFINITY),
            Some(Visited) => None,
            None => Some(self.estimate(task, monitor)?),
        };
        let bounded = match forecast {
            Some(work) if work > 0.2 * PAUSE_WORK => self.rest(task, 0, f64::NEG_INFINITY).into(),
            _ => self.run(task, PAUSE_WORK.max(10.0 * setup), MOST_WORK.max(100.0 * setup), monitor)?,
        };
        self.report_work(monitor);
        monitor.evaluated(0.0);
        Ok(Bounded { forecast, ..bounded })
    }
}
