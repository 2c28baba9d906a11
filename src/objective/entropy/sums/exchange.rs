//! The prices of a sum of entropies, as the heuristics see them.

use super::greedy;
use super::prices::{Members, Priced, Scratch};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::objective::entropy::Rounding;
use crate::objective::entropy::layers::Layers;
use crate::region::Fixing;
use crate::search::{Exchange, Greedy, Movable, Shortlist, Swap, Wanted, shortlist};
use std::ops::Range;
use std::sync::Arc;

/// Prices all the swaps afresh after each one. For groups that costs about as much as their determinants do.
pub struct GroupSwaps {
    s: usize,
    priced: Priced,
    members: Members,
    scratch: Scratch,
    /// A row for each position, and a column for each member.
    ratios: Matrix,
    /// 1 for each position that may enter, and 0 for the rest.
    open: Vec<f64>,
}

impl GroupSwaps {
    pub fn new(layers: &Arc<Layers>, s: usize) -> Self {
        Self {
            s,
            priced: Priced::new(layers),
            members: Members::default(),
            scratch: Scratch::default(),
            ratios: Matrix::default(),
            open: Vec::new(),
        }
    }

    fn price(&mut self, picks: &[usize]) -> Result<bool> {
        if !self.members.set(&self.priced, picks)? {
            return Ok(false);
        }
        if !picks.is_empty() {
            self.members.swaps(&self.priced, 0..self.priced.node.m(), &mut self.scratch, &mut self.ratios)?;
        }
        Ok(true)
    }
}

impl Exchange for GroupSwaps {
    fn enter(&mut self, state: &[Fixing], monitor: &mut Monitor) -> Result<bool> {
        let node = &mut self.priced.node;
        if node.layers().proves_singular(state, self.s)? || !node.set(state, self.s, Rounding::Lenient, false)? {
            return Ok(false);
        }
        monitor.spend(50.0 * node.rows() as f64);
        self.priced.update().map(|()| true)
    }

    fn greedy(&mut self, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
        greedy::pick(&self.priced, greedy, picks, monitor)
    }

    fn load(&mut self, picks: &[usize], monitor: &mut Monitor) -> Result<bool> {
        const ALWAYS_LOADED: f64 = 1e7;
        Ok((self.step_work() < ALWAYS_LOADED || monitor.stop().is_none()) && self.price(picks)?)
    }

    fn members(&self) -> &[usize] {
        self.members.positions()
    }

    fn value(&self) -> f64 {
        self.members.value()
    }

    fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        let members = self.members.positions();
        refill(&mut self.open, (0..self.priced.node.m()).map(|position| f64::from(movable.holds(position))));
        members.iter().for_each(|&member| self.open[member] = 0.0);
        // The bits of numbers that are not negative are in the same order as the numbers. NaN counts as 0.
        let keys = |slot: usize| {
            let pairs = self.ratios.column(slot).iter().zip(&self.open);
            pairs.map(|(ratio, open)| (ratio * open).max(0.0).to_bits() as i64)
        };
        let mut best = None;
        let mut best_key = 0;
        vectorized!(for slot in (0..members.len()).filter(|&slot| movable.holds(members[slot])) {
            let key = keys(slot).fold(0, i64::max);
            if key > best_key {
                best = Some(slot);
                best_key = key;
            }
        });
        let slot = best?;
        let entering = keys(slot).position(|key| key == best_key)?;
        Some(Swap { slot, entering, ratio: self.ratios[(entering, slot)] })
    }

    fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        refill(out, self.ratios.column(slot).iter().zip(&self.open).map(|(ratio, open)| (ratio * open).max(0.0)));
    }

    fn swap(&mut self, swap: Swap) -> Result<bool> {
        let mut picks = self.members.positions().to_vec();
        picks[swap.slot] = swap.entering;
        self.price(&picks)
    }

    fn step_work(&self) -> f64 {
        let node = &self.priced.node;
        let rows = node.rows() as f64;
        let taken = node.nodes()[0].s() as f64;
        let per_entry = if node.layers().has_groups() { 3.0 + 0.2 * node.layers().largest_group() as f64 } else { 1.5 };
        node.nodes().len() as f64 * (2000.0 + (rows + 2.0 * taken) * taken * (per_entry + 0.05 * taken))
    }

    fn prefers_pools(&self) -> bool {
        self.priced.node.layers().covariances()[0].is_large()
    }

    fn shortlist(&self, positions: &[usize], wanted: Wanted, monitor: &mut Monitor) -> Result<Option<Shortlist>> {
        let mut members = Members::default();
        if !members.set(&self.priced, positions)? {
            return Ok(None);
        }
        let price = |scratch: &mut Scratch, span: Range<usize>, ratios: &mut Matrix| match wanted {
            Wanted::Additions(_) => members.additions(&self.priced, span, scratch, ratios.column_mut(0)),
            Wanted::Swaps(_) => members.swaps(&self.priced, span, scratch, ratios),
        };
        let found = shortlist(self.priced.node.m(), positions, wanted, monitor, price)?;
        monitor.spend(self.step_work());
        Ok(found)
    }
}
