//! The heuristics on a node with many candidates: each walk is confined to a pool, which passes over all of them fill.

use super::search::Search;
use super::{greedy, pricing};
use crate::error::Result;
use crate::knob;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::region::Fixing;

/// A node with more free variables than this, of a source without a matrix, is searched in pools.
pub const LARGEST_WHOLE: usize = 4096;
/// The candidates that are drawn into the pool of a repair or a fresh start, for each pick.
const DRAWN: usize = 24;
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
            let Some((pool, GAIN..)) = pricing::best_swaps(&self.node, &self.picks, &admits, monitor)? else { break };
            let Some(value) = self.walk_in(pool, 0, monitor)?.filter(|&value| value > last) else { break };
            if !goes_on(value, value - std::mem::replace(&mut last, value), monitor) {
                break;
            }
        }
        Ok(())
    }

    /// Until this much work is spent: tabu search in a pool of the support of `x` and random candidates, and then passes for as
    /// long as they may overtake the best subset.
    pub(super) fn roam(&mut self, x: &[f64], work: f64, monitor: &mut Monitor) -> Result<()> {
        let (end, free) = (monitor.work() + work, self.node.free());
        let support: Vec<(usize, f64)> = free.iter().map(|&i| x[i]).enumerate().filter(|entry| entry.1 > 0.0).collect();
        loop {
            let size = knob("DRAWN", DRAWN as f64) * self.node.s() as f64;
            let mut pool = self.draw(size as usize / 4);
            pool.extend(
                support
                    .iter()
                    .filter(|entry| self.random.uniform() * (self.node.s() as f64) < entry.1 * size)
                    .map(|entry| entry.0),
            );
            self.pick_best();
            // Some of the best subset stays, and greedy takes the places of the rest.
            let kept = self.picks.len() as f64 * (1.0 - self.random.uniform().powi(2));
            let spare = self.random.below(self.picks.len().max(1));
            self.forget_near(spare, self.picks.len() - kept as usize)?;
            if self.walk_in(pool, knob("PAT", 1.0) as usize * self.patience(), monitor)?.is_some() {
                let (best, reach) = (self.best().value(), knob("HOPE", 6.0));
                self.polish(
                    |value, gain, monitor| value + reach * gain > best && gain > 1e-4 && monitor.work() < end + work,
                    monitor,
                )?;
            }
            if monitor.work() >= end || monitor.stop().is_some() {
                return Ok(());
            }
        }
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
