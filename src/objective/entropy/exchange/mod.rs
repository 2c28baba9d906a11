//! The entropy's prices for the heuristics: conditional variances.

mod greedy;
mod pricing;
mod tableau;

use super::{Node, Pivot, Pivoting, Reader, Rounding};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{add_scaled, refill};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::Fixing;
use crate::search::{Exchange, Greedy, GreedyRule, Movable, Shortlist, Swap, Wanted};
use crate::switches::switch_at;
use std::sync::Arc;
use tableau::Tableau;

/// Above this many free variables of a covariance without a matrix, greedy makes several picks in each pass.
const LARGEST_PIVOTED: usize = 4096;
/// Greedy finishes whatever the monitor says while it has read fewer entries than this.
const ALWAYS_READ: usize = 1 << 16;
/// Up to this order the complementary problem is cheap enough to try.
const LARGEST_COMPLEMENT: usize = 512;
/// The noise on each pick's share of the entropy, when the weakest are dropped.
const BLUR: f64 = 0.3;

/// Prices by sweeping variables in and out of the node's matrix.
pub struct Sweeps {
    s: usize,
    node: Node,
    pivoting: Pivoting,
    tableau: Tableau,
}

impl Sweeps {
    pub fn new(covariance: &Arc<Covariance>, s: usize) -> Self {
        Self { s, node: Node::new(covariance), pivoting: Pivoting::default(), tableau: Tableau::default() }
    }
}

impl Exchange for Sweeps {
    fn enter(&mut self, state: &[Fixing], _: &mut Monitor) -> Result<bool> {
        Ok(!self.pivoting.proves_singular(&mut self.node, state, self.s)?)
    }

    fn greedy(&mut self, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
        let node = &self.node;
        if greedy.rule == GreedyRule::Gain && self.prefers_pools() && node.m() > switch_at(LARGEST_PIVOTED) {
            *picks = greedy::pick(node, greedy.apart, monitor)?;
            return Ok(picks.len() == node.s());
        }
        // In mixed units the largest variances can lead to a dead end that the largest shares avoid.
        let pivot = if greedy.rule == GreedyRule::Gain { Pivot::Variance } else { Pivot::Share };
        let work_of_pick = node.m() as f64 * (4.0 + 0.1 * node.s() as f64);
        let complete = self.pivoting.run_with(node, pivot, |picks, left| {
            if let (Some(region), Some(&last)) = (greedy.apart, picks.last()) {
                region.for_each_clash(node.free()[last], node.free(), |position| left[position] = 0.0);
            }
            monitor.spend(work_of_pick);
            picks.len() * node.m() < ALWAYS_READ || monitor.stop().is_none()
        })?;
        refill(picks, self.pivoting.picks().iter().copied());
        Ok(complete)
    }

    /// What greedy leaves out on the inverse.
    fn backward_greedy(&mut self, state: &[Fixing], picks: &mut Vec<usize>) -> Result<bool> {
        let mut inverse = Node::new(self.node.covariance());
        let possible = self.node.covariance().spectrum().definite
            && self.node.m() <= LARGEST_COMPLEMENT
            && self.node.set(state, self.s, Rounding::Lenient, true)?
            && inverse.set_complement(&self.node)?
            && self.pivoting.run(&inverse, Pivot::Variance)?;
        if possible {
            refill(picks, (0..self.node.m()).filter(|i| !self.pivoting.picks().contains(i)));
        }
        Ok(possible)
    }

    fn load(&mut self, picks: &[usize], monitor: &mut Monitor) -> Result<bool> {
        self.tableau.load(&self.node, picks, monitor)
    }

    fn members(&self) -> &[usize] {
        &self.tableau.swaps.members
    }

    fn value(&self) -> f64 {
        self.node.offset() + self.tableau.value()
    }

    fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        self.tableau.swaps.best_swap(movable)
    }

    fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        self.tableau.swaps.ratios(slot, out);
    }

    fn swap(&mut self, swap: Swap) -> Result<bool> {
        self.tableau.swap(&self.node, swap)
    }

    fn step_work(&self) -> f64 {
        300.0 + self.node.m() as f64 * (5.0 + 0.4 * self.node.s() as f64)
    }

    fn prefers_pools(&self) -> bool {
        self.node.covariance().is_large()
    }

    fn shortlist(&self, members: &[usize], wanted: Wanted, monitor: &mut Monitor) -> Result<Option<Shortlist>> {
        pricing::price_in_pass(&self.node, members, wanted, monitor)
    }

    fn drop_weakest(&self, picks: &mut Vec<usize>, count: usize, random: &mut Random) -> Result<()> {
        let Some(mut inverse) = pricing::inverse_on(&self.node, picks)? else {
            picks.truncate(picks.len() - count);
            return Ok(());
        };
        let mut slots: Vec<usize> = (0..picks.len()).collect();
        for _ in 0..count {
            let loss = |slot: usize| self.node.log_variance()[picks[slot]] - inverse[(slot, slot)].ln();
            let blurred = slots.iter().enumerate().map(|(place, &slot)| (loss(slot) + BLUR * random.uniform(), place));
            let Some((_, place)) = blurred.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let dropped = slots.swap_remove(place);
            let column = inverse.column(dropped).to_vec();
            for &slot in &slots {
                add_scaled(inverse.column_mut(slot), -column[slot] / column[dropped], &column);
            }
        }
        *picks = slots.iter().map(|&slot| picks[slot]).collect();
        Ok(())
    }

    /// The most correlated ones.
    fn drop_near(&self, picks: &mut Vec<usize>, slot: usize, count: usize) -> Result<()> {
        let mut block = Matrix::default();
        Reader::default().block(&self.node, picks, &mut block)?;
        let mut slots: Vec<usize> = (0..picks.len()).collect();
        slots.rotate_left(slot);
        slots.sort_by(|&a, &b| block[(b, slot)].abs().total_cmp(&block[(a, slot)].abs()));
        *picks = slots[count..].iter().map(|&kept| picks[kept]).collect();
        Ok(())
    }
}
