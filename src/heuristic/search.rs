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

/// In pools, a restart may take this much work for each candidate and pick: about three passes.
const ROAM_WORK: f64 = 10.0;
/// In a tree, pools pay from this many candidates for each pick, and this many in all.
const ROAMED: (usize, usize) = (12, 1024);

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
    pub(super) region: Region,
    best: Incumbent,
    pub(super) random: Random,
    pub(super) node: Node,
    pub(super) state: Vec<Fixing>,
    pub(super) tabu: Tabu,
    pivoting: Pivoting,
    sampler: Sampler,
    entropy: Entropy,
    /// The subset being worked on, as positions in the node.
    pub(super) picks: Vec<usize>,
    /// Whether a node with many candidates is searched in pools, and the search of a pool.
    pools: bool,
    pub(super) inner: Option<Box<Self>>,
    /// How often a drawn pool and a priced one have improved the best subset, counted from one.
    pub(super) wins: [f64; 2],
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
            pools: source.is_large() || source.design().is_some(),
            inner: None,
            wins: [1.0; 2],
        }
    }

    /// A search that takes each node whole.
    pub(super) fn confined(source: &Arc<Source>, region: &Region) -> Self {
        Self { pools: false, ..Self::new(source, region, 0) }
    }

    /// Whether its node is searched in pools.
    pub fn is_pooled(&self) -> bool {
        self.pools && self.node.m() > super::pools::LARGEST_WHOLE
    }

    pub(super) fn take(&mut self, found: &Incumbent) {
        self.best.merge(found);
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
        self.tabu.enter(Ground { node: &self.node, region: &self.region }, &self.state)?;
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

    pub(super) fn offer_picks(&mut self, monitor: &mut Monitor) -> Result<bool> {
        let mut subset = Vec::new();
        self.node.subset(self.picks.iter().copied(), &mut subset);
        self.offer(&subset, monitor)
    }

    /// Adds the largest conditional variance that clashes with no earlier pick, and then repairs what breaks a row.
    pub fn greedy(&mut self, monitor: &mut Monitor) -> Result<()> {
        if self.is_pooled() {
            return self.greedy_in_passes(monitor);
        }
        // In mixed units the largest variances can lead to a dead end that the largest shares avoid.
        let ways = [(Pivot::Variance, true), (Pivot::Share, true), (Pivot::Variance, false)];
        for (pivot, apart) in ways.into_iter().take(if self.region.has_pairs() { 3 } else { 2 }) {
            let complete = self.pivot(pivot, apart, monitor)?;
            if complete && (self.offer_picks(monitor)? || (!self.region.is_plain() && self.swap(0, monitor)?)) {
                break;
            }
        }
        Ok(())
    }

    /// Picks by pivoting, with `apart` passing over what clashes with an earlier pick. Returns whether the picks are enough.
    pub(super) fn pivot(&mut self, pivot: Pivot, apart: bool, monitor: &mut Monitor) -> Result<bool> {
        let (region, free) = (&self.region, self.node.free());
        let complete = self.pivoting.run_with(&self.node, pivot, |picks, left| {
            if let Some(&last) = picks.last().filter(|_| apart) {
                region.for_each_clash(free[last], free, |position| left[position] = 0.0);
            }
            picks.len() * free.len() < 1 << 16 || monitor.stop().is_none()
        })?;
        monitor.spend((free.len() * self.node.s()) as f64 * (4.0 + 0.1 * self.node.s() as f64));
        refill(&mut self.picks, self.pivoting.picks().iter().copied());
        Ok(complete)
    }

    /// Local search from the best subset so far, or else from the greedy one. In pools it makes this many passes at most.
    pub fn local(&mut self, mut passes: usize, monitor: &mut Monitor) -> Result<()> {
        if self.best.subset().is_empty() {
            self.greedy(monitor)?;
        }
        self.pick_best();
        if !self.is_pooled() {
            return self.swap(0, monitor).map(drop);
        }
        let goes_on = |_, _, _: &Monitor| {
            passes -= 1;
            passes > 0
        };
        self.polish(goes_on, monitor)
    }

    /// Forgets its best subset, and walks in a node from the `kept` variables and the greedy ones after them.
    pub(super) fn walk_from(
        &mut self,
        state: &[Fixing],
        kept: &[usize],
        patience: usize,
        monitor: &mut Monitor,
    ) -> Result<Incumbent> {
        self.best = Incumbent::default();
        let (mut start, mut subset) = (state.to_vec(), Vec::new());
        if kept.len() + crate::region::count_fixed(state, Fixing::In) < self.region.s() {
            kept.iter().for_each(|&i| start[i] = Fixing::In);
            if !(self.enter(&start)? || self.enter(state)?)
                || !(self.pivot(Pivot::Variance, true, monitor)? || self.pivot(Pivot::Variance, false, monitor)?)
            {
                return Ok(Incumbent::default());
            }
            self.node.subset(self.picks.iter().copied(), &mut subset);
        }
        if self.enter(state)? {
            let (free, start) = (self.node.free(), if subset.is_empty() { kept } else { &subset });
            refill(&mut self.picks, start.iter().filter_map(|i| free.binary_search(i).ok()));
            if self.picks.len() == self.node.s() || self.pivot(Pivot::Variance, false, monitor)? {
                self.swap(patience, monitor)?;
            }
        }
        Ok(std::mem::take(&mut self.best))
    }

    /// Swaps from the rounded point `x` of a node, by tabu search if that fits the allowance of work. `best` is the best subset
    /// that any search has found.
    pub fn near(
        &mut self,
        state: &[Fixing],
        x: &[f64],
        (best, allowance): (&Incumbent, f64),
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.best.merge(best);
        if !self.enter(state)? {
            return Ok(());
        }
        if self.is_pooled() || (self.pools && self.node.m() > (ROAMED.0 * self.node.s()).max(ROAMED.1)) {
            return self.roam(x, allowance, monitor);
        }
        let patience = if Tabu::work(&self.node, self.patience()) < allowance { self.patience() } else { 0 };
        // Neighbouring nodes round alike, so every other tabu search starts from a draw.
        if patience > 0 && self.random.uniform() < 0.5 {
            self.prepare_draws(x)?;
            self.sampler.draw(&mut self.random, &mut self.picks);
        } else {
            self.pick_largest(x);
        }
        self.swap(patience, monitor).map(drop)
    }

    /// Prepares draws around `x`, which is indexed by variable. A little weight everywhere lets one leave its support.
    fn prepare_draws(&mut self, x: &[f64]) -> Result<()> {
        let spread = 0.1 * self.node.s() as f64 / self.node.m() as f64;
        let weights: Vec<f64> = self.node.free().iter().map(|&i| x[i] + spread).collect();
        self.sampler.prepare(&weights, self.node.s())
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
    pub(super) fn pick_best(&mut self) {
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
        if self.region.is_plain() || self.is_pooled() || !self.swap(0, monitor)? {
            self.greedy(monitor)
        } else {
            Ok(())
        }
    }

    pub(super) fn patience(&self) -> usize {
        20 + self.node.s().min(self.node.m() - self.node.s())
    }

    /// Walks from the picks, and offers the best subset met. Returns whether one met the constraints.
    fn swap(&mut self, patience: usize, monitor: &mut Monitor) -> Result<bool> {
        let ground = Ground { node: &self.node, region: &self.region };
        match self.tabu.walk(ground, &mut self.picks, (patience, &mut self.random), monitor)? {
            Some(value) if self.node.offset() + value > self.best.value() - 1e-3 => self.offer_picks(monitor),
            record => Ok(record.is_some()),
        }
    }

    /// Tabu search in a node from the best subset, the rounded `x`, the complement's greedy subset and `draws` samples
    /// around `x`, which is indexed by variable.
    pub fn restart(&mut self, state: &[Fixing], x: &[f64], draws: usize, monitor: &mut Monitor) -> Result<()> {
        if monitor.stop().is_some() || !self.enter(state)? {
            return Ok(());
        }
        if self.is_pooled() {
            return self.roam(x, draws as f64 * ROAM_WORK * (self.node.m() * self.node.s()) as f64, monitor);
        }
        self.prepare_draws(x)?;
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
