//! Plain search as a relaxation. It searches until its budget is spent, and hands the rest back as fixings and a branching.

use super::levels::Levels;
use super::{MOST_CANDIDATES, MOST_PICKS};
use crate::bound::{Bounded, Branch, Relaxation, Task, Warm};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::problem::{Entropy, Incumbent, Node, Rounding};
use crate::random::Random;
use crate::region::{Fixing, count_fixed};
use crate::source::Source;
use std::ffi::CStr;
use std::sync::Arc;

/// The work after which a node of its own tree stops at the next first pick, and after which it stops at once.
const BUDGET: (f64, f64) = (2e6, 2e7);
/// The random descents that estimate the work, and the picks that each samples at a depth.
const PROBES: (usize, usize) = (24, 6);
/// Random descents mostly miss the few deep subtrees, so their estimate is multiplied by this.
const CAUTION: f64 = 1.5;
/// Up to this order the inverse is formed, to search for what to drop.
const LARGEST_INVERTED: usize = 1024;
/// It prunes this near the best subset rather than at a usual tolerance, which costs nothing and reports a closer bound.
const CLOSE: (f64, f64) = (2e-8, 1e-5);
/// No product of variances is trusted below this.
const LEAST_FLOOR: f64 = 1e-250;

pub struct PlainSearch {
    node: Node,
    inverse: Node,
    levels: Levels,
    entropy: Entropy,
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
    picks: Vec<usize>,
    found: Incumbent,
    /// A bound on the subsets that were evaluated.
    evaluated: f64,
}

/// Marks a node of its own tree.
struct Visited;

impl PlainSearch {
    pub fn new(source: &Arc<Source>) -> Self {
        let (node, inverse) = (Node::new(source), Node::new(source));
        Self { node, inverse, levels: Levels::default(), entropy: Entropy::default(), search: Search::default() }
    }

    /// How many picks it would search at a node, if it can search there.
    pub fn picks(source: &Source, state: &[Fixing], s: usize) -> Option<usize> {
        let (m, left) = (count_fixed(state, Fixing::Free), s.checked_sub(count_fixed(state, Fixing::In))?);
        let picks = if Self::drops(source, m, left) { m - left } else { left };
        ((1..=MOST_PICKS).contains(&picks) && left < m && m <= MOST_CANDIDATES && source.design().is_none())
            .then_some(picks)
    }

    fn drops(source: &Source, m: usize, left: usize) -> bool {
        2 * left > m && left <= m && m <= LARGEST_INVERTED && source.spectrum().definite
    }

    fn searched(&self) -> &Node {
        if self.search.drops { &self.inverse } else { &self.node }
    }

    /// Returns false if the node has no regular subset.
    fn enter(&mut self, task: &Task) -> Result<bool> {
        let (m, s) = (count_fixed(task.state, Fixing::Free), task.region.s());
        let drops = Self::drops(self.node.source(), m, s - count_fixed(task.state, Fixing::In));
        if !self.node.set(task.state, s, Rounding::Outward, drops || m <= 512)? {
            return Ok(false);
        }
        let drops = drops && self.inverse.set_complement(&self.node)?;
        let (node, outer) = if drops { (&self.inverse, Some(&self.node)) } else { (&self.node, None) };
        let (unit, need) = (self.levels.set(node)?, node.s());
        self.levels.spend(if drops { 0.04 * (m * m * m) as f64 } else { 0.0 });
        let largest = node.log_variance().iter().fold(unit.abs(), |most, log| most.max(log.abs()));
        let magnitude = node.magnitude() + outer.map_or(0.0, Node::magnitude) + need as f64 * (4.0 + 2.0 * largest);
        let base =
            node.offset() + outer.map_or(0.0, Node::offset) + need as f64 * unit + 2.0 * node.unit_error() * magnitude;
        let given = if task.lower.is_finite() { task.cutoff - task.lower } else { 0.0 };
        let tolerance = if given < CLOSE.1 { given.min(CLOSE.0) } else { given };
        let (floor, evaluated) = ((task.cutoff - given + tolerance - base).exp(), f64::NEG_INFINITY);
        self.search = Search { drops, need, base, tolerance, floor, evaluated, ..Search::default() };
        if self.can_search() {
            self.levels.cluster(node, need, floor)?;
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

    /// The product of the picks so far, `worth`, and the largest variances from `first` on.
    fn hadamard(&self, depth: usize, first: usize, worth: f64) -> f64 {
        self.levels
            .left(depth)
            .get(first..first + self.search.need - depth)
            .map_or(0.0, |top| worth * top.iter().product::<f64>())
    }

    /// Takes a pick that is not the last, and returns how many candidates are left for the next.
    fn take(&mut self, task: &Task, depth: usize, pick: usize, worth: f64) -> Result<usize> {
        let (node, need) = (if self.search.drops { &self.inverse } else { &self.node }, self.search.need - depth - 1);
        let (floor, (whole, others)) =
            (self.search.floor / (worth * self.levels.left(depth)[pick]), self.levels.after(depth, pick, need));
        if whole <= floor {
            return Ok(0);
        }
        let end = self.levels.left(depth).partition_point(|variance| others * variance > floor).max(pick + 1);
        let variable = node.free()[self.levels.position(depth, pick)];
        let clashes = |position: usize| task.region.clash(variable, node.free()[position]).is_some();
        self.levels.condition(
            node,
            depth,
            (pick, end),
            (task.region.has_pairs() && !self.search.drops).then_some(clashes),
        )?;
        Ok(self.levels.sift(depth, (pick, end - pick - 1), need, [floor / others * (1.0 - f64::EPSILON), floor]))
    }

    /// Searches the picks at this depth in turn, stopping between two once the work passes `pause`. Gives the pick that it
    /// stopped at, if it did not finish.
    fn visit(&mut self, task: &Task, depth: usize, worth: f64, pause: f64) -> Result<Option<usize>> {
        for pick in 0.. {
            if self.hadamard(depth, pick, worth) <= self.search.floor {
                break;
            }
            if self.levels.work() > pause.min(self.search.limit) && (pick > 0 || depth > 0) {
                return Ok(Some(pick));
            }
            self.search.picks.truncate(depth);
            self.search.picks.push(self.levels.position(depth, pick));
            if depth + 1 == self.search.need {
                self.offer(task)?;
            } else if self.take(task, depth, pick, worth)? > 0 {
                self.levels.descend(depth, pick, self.search.need - depth - 1)?;
                if self.visit(task, depth + 1, worth * self.levels.left(depth)[pick], f64::INFINITY)?.is_some() {
                    return Ok(Some(pick));
                }
            }
        }
        Ok(None)
    }

    fn offer(&mut self, task: &Task) -> Result<()> {
        let (search, source, mut subset) = (&mut self.search, self.node.source(), Vec::new());
        match search.drops {
            true => self.node.subset((0..self.node.m()).filter(|i| !search.picks.contains(i)), &mut subset),
            false => self.node.subset(search.picks.iter().copied(), &mut subset),
        }
        let s = subset.len() as f64;
        self.levels.spend(300.0 + 40.0 * s);
        if task.region.broken_by(&subset).is_none() {
            let value = self.entropy.of(source, &subset)?;
            search.evaluated = search.evaluated.max(self.entropy.round_up(source, &subset, value)?);
            search.found.offer(value, &subset);
            search.floor = search.floor.max((value + search.tolerance - search.base).exp());
            self.levels.spend(1500.0 + s * s * (6.0 + 0.1 * s));
        }
        Ok(())
    }

    /// Knuth's estimate of the whole search's work, from random descents that lean towards the larger subtrees.
    fn estimate(&mut self, task: &Task) -> Result<f64> {
        let (mut random, mut total) = (Random::new(0), 0.0);
        for probe in 1..=PROBES.0 {
            let (mut weight, mut worth) = (1.0, 1.0);
            for depth in 0..self.search.need - 1 {
                let count = (0..).take_while(|&pick| self.hadamard(depth, pick, worth) > self.search.floor).count();
                let (samples, before, mut chosen, mut sizes) = (count.min(PROBES.1), self.levels.work(), None, 0.0);
                for sample in 0..samples {
                    let (first, end) = (sample * count / samples, (sample + 1) * count / samples);
                    let pick = first + random.below(end - first);
                    let kept = self.take(task, depth, pick, worth)?;
                    let size = (kept as f64).powi((self.search.need - depth - 1).min(4) as i32);
                    sizes += size;
                    chosen = if random.uniform() * sizes < size { Some((pick, size)) } else { chosen };
                }
                weight *= count as f64 / samples.max(1) as f64;
                total += CAUTION * weight * (self.levels.work() - before);
                let Some((pick, size)) = chosen else { break };
                self.take(task, depth, pick, worth)?;
                self.levels.descend(depth, pick, self.search.need - depth - 1)?;
                (weight, worth) = (weight * sizes / size, worth * self.levels.left(depth)[pick]);
            }
            if total > 1e14 {
                return Ok(total / probe as f64);
            }
        }
        Ok(total / PROBES.0 as f64)
    }

    /// Searches a node within a budget of work. What it gives has a branching unless the search ended.
    pub fn search(&mut self, task: &Task, budget: f64, monitor: &mut Monitor) -> Result<Option<Bounded>> {
        if !self.enter(task)? {
            return Ok(Some(Bounded::empty()));
        }
        let bounded = self.can_search().then(|| self.run(task, (budget, budget))).transpose()?;
        monitor.spend(self.levels.work());
        Ok(bounded)
    }

    fn run(&mut self, task: &Task, budget: (f64, f64)) -> Result<Bounded> {
        self.search.limit = self.levels.work() + budget.1;
        let stopped = self.visit(task, 0, 1.0, self.levels.work() + budget.0)?;
        let removed = self.entropy_of(self.search.floor).max(self.search.evaluated);
        let bounded = stopped.map_or(Bounded::below(removed), |pick| self.rest(task, pick, removed));
        Ok(Bounded { found: std::mem::take(&mut self.search.found), ..bounded })
    }

    /// What is left once the first picks before `pick` have been searched.
    fn rest(&self, task: &Task, pick: usize, removed: f64) -> Bounded {
        let (variable, mut state) =
            (|place| self.searched().free()[self.levels.position(0, place)], task.state.to_vec());
        (0..pick).for_each(|place| state[variable(place)] = if self.search.drops { Fixing::In } else { Fixing::Out });
        let [with, without] = [pick, pick + 1].map(|first| self.entropy_of(self.hadamard(0, first, 1.0)));
        let (upper_in, upper_out) = if self.search.drops { (without, with) } else { (with, without) };
        let branch = Some(Branch { variable: variable(pick), upper_in, upper_out });
        let warm = Some(Warm::new(Visited, 0));
        Bounded { outcome: Outcome::Done, state, removed, branch, warm, ..Bounded::below(with.max(removed)) }
    }
}

impl Relaxation for PlainSearch {
    fn name(&self) -> &'static CStr {
        c"plain search"
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(self.node.source()))
    }

    /// Its first visit only says how much work the search would be, unless that is little.
    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if !self.enter(task)? {
            return Ok(Bounded::empty());
        }
        if self.levels.left(0).len() < self.search.need {
            return Ok(if self.can_search() {
                Bounded::below(self.entropy_of(self.search.floor))
            } else {
                Bounded::empty()
            });
        }
        let setup = self.levels.work();
        let forecast = match task.inherited::<Visited>() {
            _ if !self.can_search() => Some(f64::INFINITY),
            Some(Visited) => None,
            None => Some(self.estimate(task)?),
        };
        let bounded = match forecast {
            Some(work) if work > 0.2 * BUDGET.0 => self.rest(task, 0, f64::NEG_INFINITY),
            _ => self.run(task, (BUDGET.0.max(10.0 * setup), BUDGET.1.max(100.0 * setup)))?,
        };
        monitor.evaluated(self.levels.work());
        Ok(Bounded { forecast, ..bounded })
    }
}
