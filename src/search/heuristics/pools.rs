//! The heuristics on a node with many candidates: each walk is confined to a pool, which passes over all of them fill.

use super::search::Search;
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::region::{Fixing, count_fixed};
use crate::search::{Greedy, GreedyRule, Incumbent, Wanted};
use crate::switches::switch_at;

// The instances of `benches/compare/large.py` set these figures.

/// A node with more free variables than this is searched in pools, if its criterion prefers that.
const LARGEST_WHOLE: usize = 4096;
/// In a tree, pools pay from this many candidates for each pick, and this many in all.
const ROAMED_PER_PICK: usize = 12;
const LEAST_ROAMED: usize = 1024;
/// The candidates that are drawn into the pool of a repair or a fresh start, for each pick.
const DRAWN: usize = 24;
/// A restart may take this much work for each candidate and pick: about three passes.
const RESTART_WORK: f64 = 10.0;
/// Passes go on while this many more gains like the last would overtake the best subset.
const HOPE: f64 = 6.0;
/// A swap's ratio must be above this to be worth another pass.
const LEAST_RATIO: f64 = 1.0 + 1e-9;

pub struct Pools<'a> {
    enabled: bool,
    /// Whether it belongs to the search of one pool, which takes its node whole.
    pub(super) is_inner: bool,
    /// The search of a coarse sample, and that of any other pool.
    pub(super) coarse: Option<Box<Search<'a>>>,
    inner: Option<Box<Search<'a>>>,
    /// How often each kind of pool has improved the best subset, counted from one.
    drawn_wins: f64,
    priced_wins: f64,
}

impl Pools<'_> {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, is_inner: false, coarse: None, inner: None, drawn_wins: 1.0, priced_wins: 1.0 }
    }
}

/// A position with weight in a relaxation's point.
struct Weighted {
    position: usize,
    weight: f64,
}

impl<'a> Search<'a> {
    /// Whether its node is searched in pools.
    pub fn is_pooled(&self) -> bool {
        self.is_sampled() || (self.pools.enabled && self.free.len() > switch_at(LARGEST_WHOLE))
    }

    /// The same at a node of a tree.
    pub(super) fn roams_in_tree(&self) -> bool {
        self.is_pooled() || (self.pools.enabled && self.free.len() > (ROAMED_PER_PICK * self.needed).max(LEAST_ROAMED))
    }

    pub(super) fn work_of_restart_in_pools(&self) -> f64 {
        RESTART_WORK * (self.free.len() * self.needed) as f64
    }

    /// Greedy, and a repair in ever larger pools where that breaks a row.
    pub(super) fn greedy_in_pools(&mut self, monitor: &mut Monitor) -> Result<()> {
        let complete = self.pick_greedily(Greedy { rule: GreedyRule::Gain, apart: Some(self.region) }, monitor)?;
        if (complete && self.offer_picks(monitor)?) || self.region.is_unconstrained() {
            return Ok(());
        }
        for factor in [1, 4, 16] {
            let count = factor * DRAWN * self.needed;
            let mut pool = self.draw(count);
            // A row may need variables that are too rare to be drawn.
            pool.extend(self.tabu.violations().cheapest(count.min(LARGEST_WHOLE), 2 * self.needed));
            if monitor.stop().is_some() || self.walk_in(pool, 0, monitor)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Passes from the picks, each followed by swaps among the best that it found, while `goes_on` likes the value so far and
    /// the last gain. Without an end from that, it ends at a local optimum.
    pub(super) fn polish(
        &mut self,
        mut goes_on: impl FnMut(f64, f64, &Monitor) -> bool,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let mut last = f64::NEG_INFINITY;
        while self.picks.len() == self.needed && monitor.stop().is_none() {
            let region = self.region;
            let free = &self.free;
            let violations = self.tabu.violations_of(region, free, &self.picks);
            let admits = |leaving: usize, entering: usize| violations.admits_swap(region, free, leaving, entering);
            let swaps = self.exchange.shortlist(&self.picks, Wanted::Swaps(&admits), monitor)?;
            let Some(swaps) = swaps.filter(|swaps| swaps.best_ratio >= LEAST_RATIO) else { break };
            let Some(value) = self.walk_in(swaps.positions, 0, monitor)?.filter(|&value| value > last) else { break };
            if !goes_on(value, value - last, monitor) {
                break;
            }
            last = value;
        }
        Ok(())
    }

    /// Until this much work is spent: some of the best subset is dropped, tabu search refills it from a pool, and passes follow
    /// for as long as they may overtake the best subset. Each kind of pool is tried as often as it has succeeded.
    pub(super) fn roam(&mut self, x: &[f64], work: f64, monitor: &mut Monitor) -> Result<()> {
        let end = monitor.work() + work;
        let weights = self.free.iter().enumerate().map(|(position, &i)| Weighted { position, weight: x[i] });
        let support: Vec<Weighted> = weights.filter(|entry| entry.weight > 0.0).collect();
        loop {
            self.pick_best();
            let best = self.best.value();
            let priced =
                self.random.uniform() * (self.pools.drawn_wins + self.pools.priced_wins) < self.pools.priced_wins;
            let pool = if priced { self.priced_pool(monitor)? } else { self.drawn_pool(&support)? };
            if self.walk_in(pool, self.patience(), monitor)?.is_some_and(|value| value != best) {
                let hopeful = |value: f64, gain: f64| value + HOPE * gain > best && gain > 1e-4;
                self.polish(|value, gain, monitor| hopeful(value, gain) && monitor.work() < end + work, monitor)?;
            }
            let wins = if priced { &mut self.pools.priced_wins } else { &mut self.pools.drawn_wins };
            *wins += f64::from(self.best.value() > best);
            if monitor.work() >= end || monitor.stop().is_some() {
                return Ok(());
            }
        }
    }

    /// Drops any number of neighbouring picks, and draws candidates, most of them by their weights in the `support`.
    fn drawn_pool(&mut self, support: &[Weighted]) -> Result<Vec<usize>> {
        let mut pool = self.draw(DRAWN * self.needed / 4);
        let drawn = support.iter().filter(|entry| self.random.uniform() < entry.weight * DRAWN as f64);
        pool.extend(drawn.map(|entry| entry.position));
        let dropped = self.picks.len() as f64 * self.random.uniform().powi(2);
        let slot = self.random.below(self.picks.len().max(1));
        if !self.picks.is_empty() {
            self.exchange.drop_near(&mut self.picks, slot, dropped.ceil() as usize)?;
        }
        Ok(pool)
    }

    /// Drops a few picks, and finds the candidates that would add the most to the rest.
    fn priced_pool(&mut self, monitor: &mut Monitor) -> Result<Vec<usize>> {
        let count = (2 + self.random.below(self.picks.len() / 2 + 1)).min(self.picks.len());
        if count > 0 {
            self.exchange.drop_weakest(&mut self.picks, count, &mut self.random)?;
        }
        let size = DRAWN * self.needed;
        if !self.picks.is_empty()
            && let Some(additions) =
                self.exchange.shortlist(&self.picks, Wanted::Additions(size.min(LARGEST_WHOLE)), monitor)?
        {
            return Ok(additions.positions);
        }
        Ok(self.draw(size))
    }

    pub(super) fn draw(&mut self, count: usize) -> Vec<usize> {
        (0..count.min(4 * LARGEST_WHOLE)).map(|_| self.random.below(self.free.len())).collect()
    }

    /// Completes the picks from a pool of positions, walks among those, and leaves the best subset met in the picks. Gives its
    /// value, unless none met the constraints.
    pub(super) fn walk_in(&mut self, pool: Vec<usize>, patience: usize, monitor: &mut Monitor) -> Result<Option<f64>> {
        let state = self.state_of_pool(&pool, monitor);
        let kept: Vec<usize> = self.picks.iter().map(|&position| self.free[position]).collect();
        let mut inner = self.pools.inner.take().unwrap_or_else(|| self.inner_search());
        let found = inner.walk_from(&state, &kept, patience, monitor)?;
        self.pools.inner = Some(inner);
        if found.subset().is_empty() {
            return Ok(None);
        }
        refill(&mut self.picks, found.subset().iter().filter_map(|i| self.free.binary_search(i).ok()));
        self.learn(&found);
        Ok(Some(found.value()))
    }

    pub(super) fn inner_search(&self) -> Box<Search<'a>> {
        let mut search = Search::new(self.objective, self.region, 0);
        search.pools = Pools { is_inner: true, ..Pools::new(false) };
        Box::new(search)
    }

    /// Forgets its best subset, and walks in a node from the `kept` variables and the greedy ones after them.
    fn walk_from(
        &mut self,
        state: &[Fixing],
        kept: &[usize],
        patience: usize,
        monitor: &mut Monitor,
    ) -> Result<Incumbent> {
        self.best = Incumbent::default();
        let anywhere = Greedy { rule: GreedyRule::Gain, apart: None };
        let mut start = kept.to_vec();
        if kept.len() + count_fixed(state, Fixing::In) < self.region.s() {
            let mut with_kept = state.to_vec();
            kept.iter().for_each(|&i| with_kept[i] = Fixing::In);
            let entered = self.enter(&with_kept, monitor)? || self.enter(state, monitor)?;
            let apart = Greedy { apart: Some(self.region), ..anywhere };
            if !entered || !(self.pick_greedily(apart, monitor)? || self.pick_greedily(anywhere, monitor)?) {
                return Ok(std::mem::take(&mut self.best));
            }
            start = self.picked_subset();
        }
        if self.enter(state, monitor)? {
            refill(&mut self.picks, start.iter().filter_map(|i| self.free.binary_search(i).ok()));
            if self.picks.len() == self.needed || self.pick_greedily(anywhere, monitor)? {
                self.walk(patience, monitor)?;
            }
        }
        Ok(std::mem::take(&mut self.best))
    }
}
