//! Greedy picks for a design, in counts.
//!
//! A gain in the determinant never rises as more is picked. So among many candidates only a pool of the best is kept up to date,
//! for as long as its best beats what the others had when they were last priced.

use super::super::node::Node;
use super::super::runs::trace;
use super::super::value::{inverse_root, is_above, level_of_singular};
use super::additions::Additions;
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, dot, refill, reset};
use crate::monitor::Monitor;
use crate::search::GreedyRule;

/// A singular `B` is raised by this share of a row's mean squared length.
const RIDGE: f64 = 1e-7;
/// While some row has a variance above this, the rank is not full.
const UNKNOWN_VARIANCE: f64 = 1e-2 / RIDGE;
/// The positions in a pool.
const POOL: usize = 3000;

#[derive(Default)]
pub struct GreedyCounts {
    counts: Vec<f64>,
    /// By position: the ratio that it had when it was last priced, or 0 once it cannot be taken.
    stale: Vec<f64>,
    /// Ascending positions, and the highest stale ratio outside them.
    pool: Vec<usize>,
    outside: f64,
    additions: Additions,
    /// `Q`, with `Q·Qᵀ = M⁻¹`.
    basis: Matrix,
    /// Whether the picks go by the trace, which has no finite value until the rank is full.
    by_trace: bool,
    scratch: [Matrix; 2],
    vectors: [Vec<f64>; 3],
}

impl GreedyCounts {
    pub fn counts(&self) -> &[f64] {
        &self.counts
    }

    /// With no constraint. Returns whether the picks are enough.
    pub fn run_freely(&mut self, node: &Node, monitor: &mut Monitor) -> Result<bool> {
        self.run(node, GreedyRule::Gain, &mut |_| true, monitor)
    }

    /// `take` is asked for each pick, and may say that the position has no variable left that can be taken.
    pub fn run(
        &mut self,
        node: &Node,
        rule: GreedyRule,
        take: &mut dyn FnMut(usize) -> bool,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        let wants_trace = rule == GreedyRule::Gain && node.runs().targets().is_some();
        let mut is_filling = self.start(node)?;
        self.by_trace = wants_trace && !is_filling;
        self.price_all(node, monitor)?;
        let mut picks = 0;
        while picks < node.picks() {
            let is_long = (picks + 1) * node.row_count() * node.runs().width() > 1 << 20;
            if is_long && !is_filling && monitor.stop().is_some() {
                return Ok(false);
            }
            let ratios = self.pool.iter().map(|&position| self.stale[position]);
            let best = ratios.clone().fold(0.0, f64::max);
            if best < self.outside {
                self.renew_pool(node, monitor)?;
                continue;
            }
            if is_filling && best < UNKNOWN_VARIANCE {
                is_filling = false;
                self.by_trace = wants_trace;
                self.price_all(node, monitor)?;
                continue;
            }
            let Some(place) = ratios.clone().position(|ratio| ratio == best && ratio > 0.0) else {
                return Ok(false);
            };
            let position = self.pool[place];
            if !take(position) {
                self.stale[position] = 0.0;
                continue;
            }
            picks += 1;
            self.counts[position] += 1.0;
            if self.counts[position] == node.room()[position] {
                self.stale[position] = 0.0;
            }
            self.add(node, position, is_filling, monitor)?;
        }
        Ok(true)
    }

    /// Returns whether `B` is singular.
    fn start(&mut self, node: &Node) -> Result<bool> {
        hold(&mut self.counts, node.m())?;
        hold(&mut self.stale, node.m())?;
        hold(&mut self.pool, node.m())?;
        reset(&mut self.counts, node.m(), 0.0);
        reset(&mut self.stale, node.m(), f64::MAX);
        let mean_length = (0..node.m()).map(|i| node.length(i)).sum::<f64>() / node.row_count().max(1) as f64;
        let ridge = (RIDGE * mean_length).max(4.0 * level_of_singular(node.known())).max(1e-14 * trace(node.known()));
        let [known, scratch] = &mut self.scratch;
        let is_singular = !is_above(node.known(), ridge, scratch)?;
        known.copy_from(node.known())?;
        known.add_to_diagonal(if is_singular { ridge } else { 0.0 });
        if !inverse_root(known, scratch, &mut self.basis)? {
            self.basis.zeroed(known.rows(), known.rows())?;
        }
        Ok(is_singular)
    }

    fn price_all(&mut self, node: &Node, monitor: &mut Monitor) -> Result<()> {
        if self.by_trace || node.m() <= POOL {
            refill(&mut self.pool, 0..node.m());
            self.outside = 0.0;
            return self.price_pool(node, monitor);
        }
        for first in (0..node.m()).step_by(POOL) {
            refill(&mut self.pool, first..node.m().min(first + POOL));
            self.price_pool(node, monitor)?;
        }
        self.renew_pool(node, monitor)
    }

    /// Takes the positions with the highest stale ratios.
    fn renew_pool(&mut self, node: &Node, monitor: &mut Monitor) -> Result<()> {
        let sorted = &mut self.vectors[0];
        hold(sorted, node.m())?;
        sorted.clone_from(&self.stale);
        self.outside = *sorted.select_nth_unstable_by(POOL, |a, b| b.total_cmp(a)).1;
        refill(&mut self.pool, (0..node.m()).filter(|&i| self.stale[i] > self.outside));
        let ties = (0..node.m()).filter(|&i| self.stale[i] == self.outside).take(POOL - self.pool.len());
        self.pool.extend(ties);
        self.pool.sort_unstable();
        monitor.spend(4.0 * node.m() as f64);
        self.price_pool(node, monitor)
    }

    fn price_pool(&mut self, node: &Node, monitor: &mut Monitor) -> Result<()> {
        self.additions.select(node, self.pool.iter().copied())?;
        self.additions.price(node.runs().targets().filter(|_| self.by_trace), &self.basis)?;
        monitor.spend(self.additions.work());
        self.record_ratios();
        Ok(())
    }

    fn record_ratios(&mut self) {
        for (place, &position) in self.pool.iter().enumerate() {
            if self.stale[position] > 0.0 {
                self.stale[position] = self.additions.ratio(place).max(1.0);
            }
        }
    }

    /// Adds a position's rows to `M`, one by one, and prices the pool again.
    fn add(&mut self, node: &Node, position: usize, is_filling: bool, monitor: &mut Monitor) -> Result<()> {
        let p = self.basis.columns();
        // Updates lose digits each time a large variance falls.
        let mut can_update = !node.runs().has_groups();
        for row in node.rows_of(position) {
            let [own, solved, coordinates] = &mut self.vectors;
            refill(own, (0..p).map(|a| node.rows()[(row, a)]));
            refill(coordinates, (0..p).map(|a| dot(self.basis.column(a), own)));
            reset(solved, p, 0.0);
            (0..p).for_each(|a| add_scaled(solved, coordinates[a], self.basis.column(a)));
            let gain = 1.0 + dot(coordinates, coordinates);
            can_update &= is_filling || gain < 1e3;
            if can_update {
                self.additions.update(node.runs().targets().filter(|_| self.by_trace), &self.basis, solved, gain);
            }
            vectorized!(for (a, coordinate) in coordinates.iter().enumerate() {
                add_scaled(self.basis.column_mut(a), -coordinate / (gain + gain.sqrt()), solved);
            });
        }
        if !can_update {
            return self.price_pool(node, monitor);
        }
        monitor.spend(self.pool.len() as f64 * (4.0 + 0.3 * p as f64) + (p * p) as f64);
        self.record_ratios();
        Ok(())
    }
}
