//! Greedy picks for a design, in counts.
//!
//! A gain in the determinant never rises as more is picked. So among many candidates only a pool of the best is kept up to date,
//! for as long as its best beats what the others had at the last pass over all.

use super::super::node::Node;
use super::super::runs::trace;
use super::super::value::{copy_rows, inverse_root, is_above, level_of_singular};
use super::additions::Additions;
use crate::error::{Result, hold};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, dot, refill, reset};
use crate::linalg::{Matrix, Part, product};
use crate::monitor::Monitor;
use crate::search::GreedyRule;
use crate::switches::switch_at;
use faer::MatRef;
use std::ops::Range;

/// A singular `B` is raised by this share of a row's mean squared length.
const RIDGE: f64 = 1e-7;
/// While some row has a variance above this, the rank is not full.
const UNKNOWN_VARIANCE: f64 = 1e-2 / RIDGE;
/// The positions in a pool.
const POOL: usize = 5000;
/// The rows that a pass takes together.
const PIECE: usize = 512;

#[derive(Default)]
pub struct GreedyCounts {
    counts: Vec<f64>,
    /// By position: the ratio that it had at the last pass, or 0 once it cannot be taken.
    stale: Vec<f64>,
    /// `M⁻¹` has since fallen by the outer products of these vectors, which lie one after another. `None` where they would not give
    /// the ratios precisely or cheaply.
    falls: Option<Vec<f64>>,
    /// Ascending positions, their ratios now, and the highest stale ratio outside them.
    pool: Vec<usize>,
    ratios: Vec<f64>,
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
            // The bits of numbers that are not negative are in the same order as the numbers.
            let best = f64::from_bits(vectorized!(
                self.ratios.iter().fold(0, |most, ratio| most.max(ratio.to_bits() as i64))
            ) as u64);
            if best < self.outside {
                self.price_all(node, monitor)?;
                continue;
            }
            if is_filling && best < UNKNOWN_VARIANCE {
                is_filling = false;
                self.by_trace = wants_trace;
                self.falls = None;
                self.price_all(node, monitor)?;
                continue;
            }
            let Some(place) = self.ratios.iter().position(|&ratio| ratio == best && ratio > 0.0) else {
                return Ok(false);
            };
            let position = self.pool[place];
            if !take(position) {
                self.stale[position] = 0.0;
                self.ratios[place] = 0.0;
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
        reset(&mut self.counts, node.m(), 0.0);
        reset(&mut self.stale, node.m(), f64::MAX);
        self.falls = None;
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

    /// Prices every position, and fills the pool with the best.
    fn price_all(&mut self, node: &Node, monitor: &mut Monitor) -> Result<()> {
        let size = switch_at(POOL).max(1);
        if self.by_trace || node.m() <= size {
            hold(&mut self.pool, node.m())?;
            refill(&mut self.pool, 0..node.m());
            self.outside = 0.0;
            return self.price_pool(node, monitor);
        }
        for first in (0..node.m()).step_by(PIECE) {
            self.price_piece(node, first..node.m().min(first + PIECE), monitor)?;
        }
        self.falls = Some(Vec::new());

        let sorted = &mut self.vectors[0];
        hold(sorted, node.m())?;
        sorted.clone_from(&self.stale);
        let threshold = *sorted.select_nth_unstable_by(size, |a, b| b.total_cmp(a)).1;
        refill(&mut self.pool, (0..node.m()).filter(|&i| self.stale[i] > threshold));
        self.pool.extend((0..node.m()).filter(|&i| self.stale[i] == threshold).take(size - self.pool.len()));
        self.pool.sort_unstable();
        self.price_pool(node, monitor)?;
        // The pool's own figures round differently, which must not call for another pass.
        self.outside = self.ratios.iter().copied().fold(0.0, f64::max).min(threshold);
        Ok(())
    }

    /// Brings the stale ratios of some positions up to date.
    fn price_piece(&mut self, node: &Node, piece: Range<usize>, monitor: &mut Monitor) -> Result<()> {
        let p = self.basis.columns();
        let [fresh, ..] = &mut self.vectors;
        if node.runs().has_groups() {
            self.additions.select(node, piece.clone())?;
            self.additions.price(None, &self.basis)?;
            refill(fresh, (0..piece.len()).map(|place| self.additions.ratio(place)));
            monitor.spend(self.additions.work());
        } else {
            let falls = self.falls.as_ref().map(|falls| MatRef::from_column_major_slice(falls, p, falls.len() / p));
            let directions = falls.unwrap_or(self.basis.view());
            let [rows, products] = &mut self.scratch;
            copy_rows(node.rows(), piece.clone(), rows)?;
            products.resize(piece.len(), directions.ncols())?;
            product(products.view_mut(), Part::Full, rows.view(), directions);
            refill(fresh, piece.clone().map(|i| if falls.is_some() { self.stale[i] } else { 1.0 }));
            let sign = if falls.is_some() { -1.0 } else { 1.0 };
            vectorized!((0..products.columns()).for_each(|a| add_squares(fresh, sign, products.column(a))));
            monitor.spend((piece.len() * p) as f64 * (1.0 + 0.05 * directions.ncols() as f64));
        }
        for (stale, fresh) in self.stale[piece].iter_mut().zip(fresh) {
            *stale = if *stale > 0.0 { fresh.max(1.0) } else { 0.0 };
        }
        Ok(())
    }

    fn price_pool(&mut self, node: &Node, monitor: &mut Monitor) -> Result<()> {
        self.additions.select(node, self.pool.iter().copied())?;
        self.additions.price(node.runs().targets().filter(|_| self.by_trace), &self.basis)?;
        monitor.spend(self.additions.work());
        hold(&mut self.ratios, self.pool.len())?;
        self.record_ratios();
        Ok(())
    }

    fn record_ratios(&mut self) {
        let ratio =
            |(place, &i): (usize, &usize)| if self.stale[i] > 0.0 { self.additions.ratio(place).max(1.0) } else { 0.0 };
        refill(&mut self.ratios, self.pool.iter().enumerate().map(ratio));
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
            self.falls.take_if(|falls| !can_update || falls.len() + p >= p * p);
            if let Some(falls) = &mut self.falls {
                falls.extend(solved.iter().map(|entry| entry / gain.sqrt()));
            }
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
