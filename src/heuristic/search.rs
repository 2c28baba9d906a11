//! The heuristics, each of which offers its subsets to one incumbent.

use super::sampling::Sampler;
use super::tabu::{Ground, Tabu};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::problem::{Entropy, Incumbent, Node, Pivot, Pivoting, Rounding};
use crate::random::Random;
use crate::region::{Fixing, Region};
use crate::source::Source;
use std::sync::Arc;

/// Up to this order the complementary problem is cheap enough to try.
const LARGEST_COMPLEMENT: usize = 512;

/// A way to find a good subset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// The others together, with tabu search from many starts.
    #[default]
    Best = 0,
    /// Adds the variable with the largest conditional variance, `s` times.
    Greedy = 1,
    /// Takes the best swap while one gains, from the incumbent or else from the greedy subset.
    Local = 2,
    /// One draw, with probability proportional to `Π x_i` for the maximiser `x` of Fact.
    Sampling = 3,
}

pub struct Search {
    region: Region,
    best: Incumbent,
    random: Random,
    node: Node,
    state: Vec<Fixing>,
    tabu: Tabu,
    pivoting: Pivoting,
    sampler: Sampler,
    entropy: Entropy,
    /// The subset being worked on, as positions in the node.
    picks: Vec<usize>,
}

impl Search {
    pub fn new(source: &Arc<Source>, region: &Region, seed: u64) -> Self {
        Self {
            region: region.clone(),
            best: Incumbent::default(),
            random: Random::new(seed),
            node: Node::new(source),
            state: Vec::new(),
            tabu: Tabu::default(),
            pivoting: Pivoting::default(),
            sampler: Sampler::default(),
            entropy: Entropy::default(),
            picks: Vec::new(),
        }
    }

    pub fn best(&self) -> &Incumbent {
        &self.best
    }

    /// Confines the search to a node. Returns false if that is proven to hold no subset, or singular ones only.
    pub fn enter(&mut self, state: &[Fixing]) -> Result<bool> {
        refill(&mut self.state, state.iter().copied());
        if !self.region.propagate(&mut self.state)
            || self.pivoting.proves_singular(&mut self.node, &self.state, self.region.s())?
        {
            return Ok(false);
        }
        self.tabu.enter(Ground { node: &self.node, region: &self.region }, &self.state);
        Ok(true)
    }

    /// Offers an ascending subset of all the variables. Returns whether it is regular and meets the constraints.
    pub fn offer(&mut self, subset: &[usize], monitor: &mut Monitor) -> Result<bool> {
        if self.region.broken_by(subset).is_some() {
            return Ok(false);
        }
        let value = self.entropy.of(self.node.source(), subset)?;
        self.best.offer(value, subset);
        monitor.found(value);
        Ok(value.is_finite())
    }

    fn offer_picks(&mut self, monitor: &mut Monitor) -> Result<bool> {
        let mut subset = Vec::new();
        self.node.subset(self.picks.iter().copied(), &mut subset);
        self.offer(&subset, monitor)
    }

    /// Adds the largest conditional variance that clashes with no earlier pick, and then repairs what breaks a row.
    pub fn greedy(&mut self, monitor: &mut Monitor) -> Result<()> {
        // In mixed units the largest variances can lead to a dead end that the largest shares avoid.
        let ways = [(Pivot::Variance, true), (Pivot::Share, true), (Pivot::Variance, false)];
        for (pivot, apart) in ways.into_iter().filter(|way| way.1 || self.region.has_pairs()).collect::<Vec<_>>() {
            let (region, free) = (&self.region, self.node.free());
            let complete = self.pivoting.run_with(&self.node, pivot, |picks, left| {
                if let Some(&last) = picks.last().filter(|_| apart) {
                    region.for_each_clash(free[last], free, |position| left[position] = 0.0);
                }
                picks.len() * free.len() < 1 << 16 || monitor.stop().is_none()
            })?;
            refill(&mut self.picks, self.pivoting.picks().iter().copied());
            if complete && (self.offer_picks(monitor)? || (!self.region.is_plain() && self.swap(0, monitor)?)) {
                break;
            }
        }
        Ok(())
    }

    /// Local search from the best subset so far, or else from the greedy one.
    pub fn local(&mut self, monitor: &mut Monitor) -> Result<()> {
        if self.best.subset().is_empty() {
            self.greedy(monitor)?;
        }
        self.pick_best();
        self.swap(0, monitor).map(drop)
    }

    /// Swaps from the rounded point `x` of a node, by tabu search if that fits the allowance of work. Subsets well below
    /// `lower` are not evaluated.
    pub fn near(
        &mut self,
        state: &[Fixing],
        x: &[f64],
        (lower, allowance): (f64, f64),
        monitor: &mut Monitor,
    ) -> Result<()> {
        if self.enter(state)? {
            self.pick_largest(x);
            let patience = if Tabu::work(&self.node, self.patience()) < allowance { self.patience() } else { 0 };
            self.swap_above(lower, patience, monitor)?;
        }
        Ok(())
    }

    /// Picks what greedy leaves out on the complementary problem. Returns false where that cannot be done.
    fn pick_by_complement(&mut self) -> Result<bool> {
        let mut inverse = Node::new(self.node.source());
        let possible = self.node.source().spectrum().definite
            && self.node.m() <= LARGEST_COMPLEMENT
            && self.node.set(&self.state, self.region.s(), Rounding::Lenient, true)?
            && inverse.set_complement(&self.node)?
            && self.pivoting.run(&inverse, Pivot::Variance)?;
        refill(&mut self.picks, (0..self.node.m()).filter(|i| possible && !self.pivoting.picks().contains(i)));
        Ok(possible)
    }

    /// Picks the largest entries of `x`, which is indexed by variable.
    fn pick_largest(&mut self, x: &[f64]) {
        let free = self.node.free();
        refill(&mut self.picks, 0..free.len());
        self.picks.sort_unstable_by(|&a, &b| x[free[b]].total_cmp(&x[free[a]]).then(a.cmp(&b)));
        self.picks.truncate(self.node.s());
    }

    /// Picks the best subset so far. They are too few or too many if it is not in the node.
    fn pick_best(&mut self) {
        refill(&mut self.picks, self.best.subset().iter().filter_map(|i| self.node.free().binary_search(i).ok()));
    }

    /// Offers one draw from `x`, which is indexed by variable. Draws that are singular or break a constraint are drawn again.
    pub fn sample(&mut self, x: &[f64], monitor: &mut Monitor) -> Result<()> {
        let weights: Vec<f64> = self.node.free().iter().map(|&i| x[i]).collect();
        self.sampler.prepare(&weights, self.node.s())?;
        for _ in 0..100 {
            self.sampler.draw(&mut self.random, &mut self.picks);
            if self.picks.len() == self.node.s() && self.offer_picks(monitor)? {
                return Ok(());
            }
            if monitor.stop().is_some() {
                break;
            }
        }
        if self.region.is_plain() || !self.swap(0, monitor)? { self.greedy(monitor) } else { Ok(()) }
    }

    fn patience(&self) -> usize {
        20 + self.node.s().min(self.node.m() - self.node.s())
    }

    /// Walks from the picks, and offers the best subset met. Returns whether one met the constraints.
    fn swap(&mut self, patience: usize, monitor: &mut Monitor) -> Result<bool> {
        self.swap_above(f64::NEG_INFINITY, patience, monitor)
    }

    fn swap_above(&mut self, lower: f64, patience: usize, monitor: &mut Monitor) -> Result<bool> {
        let ground = Ground { node: &self.node, region: &self.region };
        match self.tabu.walk(ground, &mut self.picks, (patience, &mut self.random), monitor)? {
            Some(value) if self.node.offset() + value > self.best.value().max(lower) - 1e-3 => {
                self.offer_picks(monitor)
            }
            record => Ok(record.is_some()),
        }
    }

    /// Tabu search in a node from the best subset, the rounded `x`, the complement's greedy subset and `draws` samples
    /// around `x`, which is indexed by variable.
    pub fn restart(&mut self, state: &[Fixing], x: &[f64], draws: usize, monitor: &mut Monitor) -> Result<()> {
        if monitor.stop().is_some() || !self.enter(state)? {
            return Ok(());
        }
        // A little weight everywhere lets a draw leave the support of x.
        let spread = 0.1 * self.node.s() as f64 / self.node.m() as f64;
        let weights: Vec<f64> = self.node.free().iter().map(|&i| x[i] + spread).collect();
        self.sampler.prepare(&weights, self.node.s())?;
        for start in 0..3 + draws {
            match start {
                0 => self.pick_best(),
                1 => self.pick_largest(x),
                2 => drop(self.pick_by_complement()?),
                _ => self.sampler.draw(&mut self.random, &mut self.picks),
            }
            self.swap(self.patience(), monitor)?;
            if monitor.stop().is_some() {
                break;
            }
        }
        Ok(())
    }
}
