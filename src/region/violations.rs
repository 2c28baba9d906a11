//! How far a subset that is being changed is from meeting the constraints.

use super::{Fixing, NodeRows, Region};
use crate::error::{Result, hold};
use crate::linalg::vector::{refill, reset};

/// What a broken row counts for besides its excess, so that one broken by a hair is still worth mending.
const BREAKAGE: f64 = 0.1;

/// It works on the positions of a node's free variables. It only steers: [`Region::broken_by`] has the last word.
#[derive(Default)]
pub struct Violations {
    limits: NodeRows,
    /// The rows and values of each position.
    starts: Vec<usize>,
    columns: Vec<(u32, f64)>,
    excess: Vec<f64>,
    /// For each position, the members that it clashes with.
    clashes: Vec<u32>,
    pairs: u32,
    rows: f64,
    broken: usize,
}

fn cost(excess: f64) -> f64 {
    if excess > 0.0 { excess + BREAKAGE } else { 0.0 }
}

impl Violations {
    /// Prepares for a propagated node with `m` free variables.
    pub fn enter(&mut self, region: &Region, state: &[Fixing], m: usize) -> Result<()> {
        region.restrict(state, false, &mut self.limits)?;
        reset(&mut self.clashes, if region.has_pairs() { m } else { 0 }, 0);
        if self.is_idle() {
            return Ok(());
        }
        hold(&mut self.columns, self.limits.nonzeros())?;
        hold(&mut self.excess, self.limits.len())?;
        let entries = || (0..self.limits.len()).flat_map(|r| self.limits.row(r).map(move |(i, value)| (i, r, value)));
        reset(&mut self.starts, m + 2, 0);
        entries().for_each(|(i, ..)| self.starts[i + 2] += 1);
        (0..m).for_each(|i| self.starts[i + 2] += self.starts[i + 1]);
        reset(&mut self.columns, self.limits.nonzeros(), (0, 0.0));
        for (i, r, value) in entries() {
            self.columns[self.starts[i + 1]] = (r as u32, value);
            self.starts[i + 1] += 1;
        }
        Ok(())
    }

    /// Whether every subset of the node meets the constraints.
    pub fn is_idle(&self) -> bool {
        self.limits.is_empty() && self.clashes.is_empty()
    }

    /// Becomes the empty set.
    pub fn clear(&mut self) {
        refill(&mut self.excess, (0..self.limits.len()).map(|r| -self.limits.limit(r)));
        self.clashes.fill(0);
        self.pairs = 0;
        self.rows = self.excess.iter().map(|&excess| cost(excess)).sum();
        self.broken = self.excess.iter().filter(|&&excess| excess > 0.0).count();
    }

    /// Adds a position to the set, or takes it out. `free` lists the node's free variables.
    pub fn change(&mut self, region: &Region, free: &[usize], position: usize, add: bool) {
        if self.is_idle() {
            return;
        }
        for &(r, value) in &self.columns[self.starts[position]..self.starts[position + 1]] {
            let before = self.excess[r as usize];
            let after = if add { before + value } else { before - value };
            self.excess[r as usize] = after;
            self.rows += cost(after) - cost(before);
            self.broken = self.broken + usize::from(after > 0.0) - usize::from(before > 0.0);
        }
        if self.broken == 0 {
            self.rows = 0.0;
        }
        if !self.clashes.is_empty() {
            let step = if add { 1 } else { -1 };
            self.pairs = self.pairs.wrapping_add_signed(step * self.clashes[position] as i32);
            region.for_each_clash(free[position], free, |at| {
                self.clashes[at] = self.clashes[at].wrapping_add_signed(step)
            });
        }
    }

    /// 0 if the set meets the constraints; otherwise about how many variables it is from that.
    pub fn violation(&self) -> f64 {
        if self.is_idle() { 0.0 } else { self.rows + f64::from(self.pairs) }
    }

    /// The violation of the set with one more position.
    #[inline]
    pub fn violation_with(&self, position: usize) -> f64 {
        let column = &self.columns[self.starts[position]..self.starts[position + 1]];
        let change = |&(r, value): &(u32, f64)| cost(self.excess[r as usize] + value) - cost(self.excess[r as usize]);
        let rows = self.rows + column.iter().map(change).sum::<f64>();
        (if rows < 0.5 * BREAKAGE { 0.0 } else { rows })
            + f64::from(self.pairs + self.clashes.get(position).unwrap_or(&0))
    }

    /// Whether a set that meets the constraints still does after a swap.
    pub fn admits_swap(&self, region: &Region, free: &[usize], leaving: usize, entering: usize) -> bool {
        if self.is_idle() {
            return true;
        }
        let column = |position: usize| &self.columns[self.starts[position]..self.starts[position + 1]];
        let value = |position, r| column(position).iter().find(|entry| entry.0 == r).map_or(0.0, |entry| entry.1);
        let holds = |&(r, _): &(u32, f64)| self.excess[r as usize] + value(entering, r) - value(leaving, r) <= 0.0;
        let clashes = self.clashes.get(entering).copied().unwrap_or(0);
        (clashes == 0 || (clashes == 1 && region.clash(free[leaving], free[entering]).is_some()))
            && column(entering).iter().chain(column(leaving)).all(holds)
    }

    /// About `count` positions that count least in the rows, with at most `each` from one row.
    pub fn cheapest(&self, count: usize, each: usize) -> impl Iterator<Item = usize> {
        let each = count.div_ceil(self.limits.len().max(1)).min(each);
        (0..self.limits.len()).flat_map(move |r| self.limits.row(r).take(each).map(|(position, _)| position))
    }

    /// A figure that `violation_with` is never below.
    pub fn least_violation(&self) -> f64 {
        f64::from(self.pairs)
    }
}
