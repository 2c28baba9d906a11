//! The heuristics on a node with many candidates: each walk is confined to a pool, which passes over all of them fill.

use super::search::Search;
use super::{greedy, pricing};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::region::Fixing;

/// A node with more free variables than this, of a source without a matrix, is searched in pools.
pub const LARGEST_WHOLE: usize = 4096;
/// The candidates that are drawn into the pool of a repair or a fresh start, for each pick.
const DRAWN: usize = 24;
/// Passes go on while this many more gains like the last would overtake the best subset.
const HOPE: f64 = 6.0;
/// A swap must multiply the determinant by more than this to be worth another pass.
const GAIN: f64 = 1.0 + 1e-9;

impl Search {
    /// Greedy, and a repair in ever larger random pools where that breaks a row.
    pub(super) fn greedy_in_passes(&mut self, monitor: &mut Monitor) -> Result<()> {
        if self.node.design().is_none() {
            self.picks = greedy::pick(&self.node, &self.region, monitor)?;
        } else {
            self.pivot(crate::problem::Pivot::Variance, true, monitor)?;
        }
        if (self.picks.len() == self.node.s() && self.offer_picks(monitor)?) || self.region.is_plain() {
            return Ok(());
        }
        for factor in [1, 4, 16] {
            let pool = self.draw(factor * DRAWN * self.node.s());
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
        while self.picks.len() == self.node.s() && monitor.stop().is_none() {
            let (region, free) = (&self.region, self.node.free());
            let tally = self.tabu.tally_of(region, free, &self.picks);
            let admits = |leaving: usize, entering: usize| tally.admits_swap(region, free, leaving, entering);
            let swaps = pricing::best_swaps(&self.node, (&self.picks, None), &admits, monitor)?;
            let Some((pool, GAIN..)) = swaps else { break };
            let Some(value) = self.walk_in(pool, 0, monitor)?.filter(|&value| value > last) else { break };
            if !goes_on(value, value - std::mem::replace(&mut last, value), monitor) {
                break;
            }
        }
        Ok(())
    }

    /// Until this much work is spent: some of the best subset is dropped, tabu search refills it from a pool, and passes follow
    /// for as long as they may overtake the best subset. Each kind of pool is tried as often as it has succeeded.
    pub(super) fn roam(&mut self, x: &[f64], work: f64, monitor: &mut Monitor) -> Result<()> {
        let (end, free) = (monitor.work() + work, self.node.free());
        let support: Vec<(usize, f64)> = free.iter().map(|&i| x[i]).enumerate().filter(|entry| entry.1 > 0.0).collect();
        loop {
            self.pick_best();
            let (best, priced) =
                (self.best().value(), self.random.uniform() * (self.wins[0] + self.wins[1]) < self.wins[1]);
            let pool = if priced { self.priced_pool(monitor)? } else { self.drawn_pool(&support)? };
            if self.walk_in(pool, self.patience(), monitor)?.is_some_and(|value| value != best) {
                let hopeful = |value: f64, gain: f64| value + HOPE * gain > best && gain > 1e-4;
                self.polish(|value, gain, monitor| hopeful(value, gain) && monitor.work() < end + work, monitor)?;
            }
            self.wins[usize::from(priced)] += f64::from(self.best().value() > best);
            if monitor.work() >= end || monitor.stop().is_some() {
                return Ok(());
            }
        }
    }

    /// Drops any number of neighbouring picks, and draws candidates, most of them by their weights in the `support`.
    fn drawn_pool(&mut self, support: &[(usize, f64)]) -> Result<Vec<usize>> {
        let mut pool = self.draw(DRAWN * self.node.s() / 4);
        pool.extend(support.iter().filter(|entry| self.random.uniform() < entry.1 * DRAWN as f64).map(|entry| entry.0));
        let dropped = self.picks.len() as f64 * self.random.uniform().powi(2);
        let slot = self.random.below(self.picks.len().max(1));
        self.forget_near(slot, dropped.ceil() as usize)?;
        Ok(pool)
    }

    /// Drops a few picks, and finds the candidates that would add the most to the rest.
    fn priced_pool(&mut self, monitor: &mut Monitor) -> Result<Vec<usize>> {
        for _ in 0..(2 + self.random.below(self.picks.len() / 3 + 1)).min(self.picks.len()) {
            self.picks.swap_remove(self.random.below(self.picks.len()));
        }
        let wanted = (&self.picks[..], Some((DRAWN * self.node.s()).min(LARGEST_WHOLE)));
        let priced =
            if self.picks.is_empty() { None } else { pricing::best_swaps(&self.node, wanted, &|_, _| true, monitor)? };
        Ok(priced.map_or_else(|| self.draw(DRAWN * self.node.s()), |priced| priced.0))
    }

    /// Drops the `count` picks that are most correlated with the one in this slot, or for a design the next ones.
    fn forget_near(&mut self, slot: usize, count: usize) -> Result<()> {
        let (mut block, mut order) = (crate::linalg::Matrix::default(), (0..self.picks.len()).collect::<Vec<_>>());
        order.rotate_left(slot.min(self.picks.len()));
        if self.node.design().is_none() && !self.picks.is_empty() {
            crate::problem::Reader::default().block(&self.node, &self.picks, &mut block)?;
            order.sort_by(|&a, &b| block[(b, slot)].abs().total_cmp(&block[(a, slot)].abs()));
        }
        self.picks = order[count..].iter().map(|&k| self.picks[k]).collect();
        Ok(())
    }

    fn draw(&mut self, count: usize) -> Vec<usize> {
        (0..count.min(4 * LARGEST_WHOLE)).map(|_| self.random.below(self.node.m())).collect()
    }

    /// Completes the picks from a pool of positions, walks among those, and leaves the best subset met in the picks. Gives its
    /// entropy, unless none met the constraints.
    fn walk_in(&mut self, pool: Vec<usize>, patience: usize, monitor: &mut Monitor) -> Result<Option<f64>> {
        let fresh = || Box::new(Self::confined(self.node.source(), &self.region));
        let (mut inner, free) = (self.inner.take().unwrap_or_else(fresh), self.node.free());
        let mut state: Vec<Fixing> =
            self.state.iter().map(|&own| if own == Fixing::In { own } else { Fixing::Out }).collect();
        pool.iter().chain(&self.picks).for_each(|&i| state[free[i]] = Fixing::Free);
        monitor.spend(6.0 * state.len() as f64);
        let kept: Vec<usize> = self.picks.iter().map(|&i| free[i]).collect();
        let found = inner.walk_from(&state, &kept, patience, monitor)?;
        if !found.subset().is_empty() {
            refill(&mut self.picks, found.subset().iter().filter_map(|i| free.binary_search(i).ok()));
            self.take(&found);
        }
        self.inner = Some(inner);
        Ok(found.value().is_finite().then_some(found.value()))
    }
}
