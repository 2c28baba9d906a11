//! Greedy and swaps for a loss.

use super::tableau::Tableau;
use super::{Layout, Loss, Sensors};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::{MAX_LANES, vectorized};
use crate::linalg::vector::{refill, reset};
use crate::monitor::{Heeded, Monitor, unless_stopped};
use crate::region::Fixing;
use crate::search::{Exchange, Greedy, GreedyRule, Movable, Sampled, Shortlist, Swap, Wanted};
use crate::switches::switch_at;
use std::sync::Arc;

/// A node with more free readings is searched on samples of its candidates.
pub(super) const LARGEST_WHOLE: usize = 2048;
/// The tableau is formed afresh after this many swaps and two for each pick, or once the loss has fallen by this factor.
const SWAPS_BETWEEN_LOADS: usize = 16;
const LARGEST_FALL: f64 = 100.0;

/// A criterion that is a loss.
pub trait Priced: Send + Sync {
    fn sensors(&self) -> &Sensors;

    /// A node's loss, as far as heuristics need it. Gives `None` if its subsets are all singular.
    fn rough_loss(&self, layout: &Layout, monitor: &mut Monitor) -> Heeded<Option<Loss>>;
}

pub struct LossExchange {
    pub(super) criterion: Arc<dyn Priced>,
    state: Vec<Fixing>,
    pub(super) layout: Layout,
    rank: usize,
    /// Formed when it is first needed.
    loss: Option<Loss>,
    members: Vec<usize>,
    tableau: Tableau,
    /// The tableau without one of its groups.
    part: Tableau,
    swaps_since_load: usize,
    highest_since_load: f64,
    /// A column for each slot: what each position would gain without that member, and the loss without it.
    gains: Matrix,
    losses: Vec<f64>,
    /// −∞ for the positions that cannot enter, and 0 for the others.
    barred: Vec<f64>,
}

impl LossExchange {
    pub fn new(criterion: Arc<dyn Priced>) -> Self {
        Self {
            criterion,
            state: Vec::new(),
            layout: Layout::default(),
            rank: 0,
            loss: None,
            members: Vec::new(),
            tableau: Tableau::default(),
            part: Tableau::default(),
            swaps_since_load: 0,
            highest_since_load: 0.0,
            gains: Matrix::default(),
            losses: Vec::new(),
            barred: Vec::new(),
        }
    }

    /// Returns whether the node's loss is at hand.
    fn prepare(&mut self, monitor: &mut Monitor) -> Result<bool> {
        if self.loss.is_none() {
            self.gains.resize(self.layout.free.len(), self.layout.picks.max(1))?;
            self.loss = unless_stopped(self.criterion.rough_loss(&self.layout, monitor))?.flatten();
        }
        Ok(self.loss.is_some())
    }

    /// Forms the members' tableau. The trend's terms join last: their pivots are then of an ordinary size.
    fn reload(&mut self, mut is_stopped: impl FnMut() -> bool) -> Result<bool> {
        let Some(loss) = &self.loss else { return Ok(false) };
        self.tableau.clear(loss, &self.layout, self.rank)?;
        let readings = self.members.iter().flat_map(|&member| self.layout.rows_of(member));
        let terms = self.layout.readings.len()..loss.covariance.rows();
        let is_regular = readings.chain(terms).all(|row| !is_stopped() && self.tableau.add(loss, row));
        self.swaps_since_load = 0;
        self.highest_since_load = self.tableau.loss;
        Ok(is_regular && self.tableau.loss.is_finite())
    }

    fn add(&mut self, position: usize) -> bool {
        let Some(loss) = &self.loss else { return false };
        self.layout.rows_of(position).all(|row| self.tableau.add(loss, row))
    }

    fn is_slow(&self) -> bool {
        self.layout.readings.len() * self.rank > 1 << 16
    }

    /// The best position to add, if any can be.
    fn best_addition(&mut self, rule: GreedyRule) -> Option<usize> {
        let scores = self.gains.column_mut(0);
        let blocks = &self.tableau.blocks;
        blocks.price(&self.layout, scores);
        if rule == GreedyRule::Regular {
            for (position, score) in scores.iter_mut().enumerate().filter(|(_, score)| score.is_finite()) {
                let shares = self.layout.rows_of(position).map(|row| blocks.variances[row] / blocks.least[row]);
                *score = shares.reduce(f64::min).unwrap_or(0.0);
            }
        }
        let best = bar_and_find_largest(scores, &self.barred);
        scores.iter().position(|&score| score == best && score.is_finite())
    }

    /// Prices the swaps of one slot, and gives the largest gain.
    fn price_slot(&mut self, slot: usize) -> f64 {
        let rows = self.layout.rows_of(self.members[slot]);
        let candidates = self.layout.candidates;
        let gains = self.gains.column_mut(slot);
        if rows.is_empty() {
            self.tableau.blocks.price(&self.layout, gains);
            gains[candidates..].fill(f64::NEG_INFINITY);
            self.losses[slot] = self.tableau.loss;
        } else if !self.layout.has_groups() {
            gains[candidates..].fill(0.0);
            self.losses[slot] = self.tableau.price_without(rows.start, &mut gains[..candidates]);
        } else if self.part.copy_part(&self.tableau, rows.clone()).is_ok() {
            rows.for_each(|row| self.part.remove(row));
            self.part.blocks.price(&self.layout, gains);
            self.losses[slot] = self.part.loss;
        } else {
            gains.fill(f64::NEG_INFINITY);
        }
        bar_and_find_largest(gains, &self.barred)
    }

    fn ratio(&self, slot: usize, gain: f64) -> f64 {
        let floor = self.loss.as_ref().map_or(0.0, |loss| loss.scale.floor);
        let after = (self.losses[slot] - gain).max(floor).max(f64::EPSILON * self.losses[slot]);
        self.tableau.loss.max(floor) / after
    }
}

/// Adds `barred` to the scores, and gives the largest that is then left.
fn bar_and_find_largest(scores: &mut [f64], barred: &[f64]) -> f64 {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    vectorized!({
        scores.iter_mut().zip(barred).for_each(|(score, bar)| *score += bar);
        let (chunks, rest) = scores.as_chunks::<MAX_LANES>();
        let mut largest = [f64::NEG_INFINITY; MAX_LANES];
        for chunk in chunks {
            for lane in 0..MAX_LANES {
                largest[lane] = larger(largest[lane], chunk[lane]);
            }
        }
        largest.iter().chain(rest).copied().fold(f64::NEG_INFINITY, larger)
    })
}

impl Exchange for LossExchange {
    fn enter(&mut self, state: &[Fixing], _: &mut Monitor) -> Result<bool> {
        if self.state != state {
            self.state.clear();
            self.loss = None;
            self.layout = Layout::new(self.criterion.sensors(), state)?;
            self.rank = self.layout.rank();
            self.state.extend(state);
        }
        Ok(true)
    }

    fn greedy(&mut self, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
        picks.clear();
        if self.layout.picks == 0 || self.layout.picks == self.layout.free.len() {
            picks.extend(0..self.layout.picks);
            return Ok(true);
        }
        self.members.clear();
        if !self.prepare(monitor)? || !self.reload(|| false)? {
            return Ok(false);
        }
        reset(&mut self.barred, self.layout.free.len(), 0.0);
        monitor.spend(0.5 * self.layout.picks as f64 * self.step_work());
        while picks.len() < self.layout.picks {
            let Some(best) = self.best_addition(greedy.rule) else { return Ok(false) };
            if (self.is_slow() && monitor.stop().is_some()) || !self.add(best) {
                return Ok(false);
            }
            picks.push(best);
            self.members.push(best);
            self.barred[best] = f64::NEG_INFINITY;
            if let Some(region) = greedy.apart {
                let free = &self.layout.free;
                region.for_each_clash(free[best], free, |position| self.barred[position] = f64::NEG_INFINITY);
            }
            // Until the picks determine the trend, the loss is huge, and so is the rounding that it leaves.
            if LARGEST_FALL * self.tableau.loss < self.highest_since_load && !self.reload(|| false)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn load(&mut self, picks: &[usize], monitor: &mut Monitor) -> Result<bool> {
        refill(&mut self.members, picks.iter().copied());
        let is_slow = self.is_slow();
        Ok(self.prepare(monitor)? && self.reload(|| is_slow && monitor.stop().is_some())?)
    }

    fn members(&self) -> &[usize] {
        &self.members
    }

    fn value(&self) -> f64 {
        self.loss.as_ref().map_or(f64::NEG_INFINITY, |loss| loss.scale.value(self.tableau.loss))
    }

    fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        let bar = |position: usize| if movable.holds(position) { 0.0 } else { f64::NEG_INFINITY };
        refill(&mut self.barred, (0..self.layout.free.len()).map(bar));
        for &member in &self.members {
            self.barred[member] = f64::NEG_INFINITY;
        }
        reset(&mut self.losses, self.members.len(), f64::INFINITY);
        let mut best = Swap { slot: 0, entering: 0, ratio: 0.0 };
        let mut best_gain = f64::NAN;
        for slot in 0..self.members.len() {
            if movable.holds(self.members[slot]) {
                let gain = self.price_slot(slot);
                let ratio = self.ratio(slot, gain);
                if gain.is_finite() && ratio > best.ratio {
                    best = Swap { slot, ratio, ..best };
                    best_gain = gain;
                }
            }
        }
        let entering = self.gains.column(best.slot).iter().position(|&gain| gain == best_gain)?;
        Some(Swap { entering, ..best })
    }

    fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        let ratio = |&gain: &f64| if gain.is_finite() { self.ratio(slot, gain) } else { 0.0 };
        refill(out, self.gains.column(slot).iter().map(ratio));
    }

    fn swap(&mut self, swap: Swap) -> Result<bool> {
        let leaving = std::mem::replace(&mut self.members[swap.slot], swap.entering);
        self.layout.rows_of(leaving).for_each(|row| self.tableau.remove(row));
        self.highest_since_load = self.highest_since_load.max(self.tableau.loss);
        self.swaps_since_load += 1;
        let is_fresh = self.add(swap.entering)
            && self.swaps_since_load < SWAPS_BETWEEN_LOADS + 2 * self.members.len()
            && LARGEST_FALL * self.tableau.loss > self.highest_since_load;
        Ok(is_fresh || self.reload(|| false)?)
    }

    fn step_work(&self) -> f64 {
        let size = self.rank as f64 / self.layout.picks.max(1) as f64;
        let per_entry = if self.layout.has_groups() { 6.0 + 2.0 * size } else { 2.0 };
        500.0 + per_entry * (self.layout.readings.len() * (self.rank + 2)) as f64
    }

    fn prefers_pools(&self) -> bool {
        false
    }

    fn shortlist(&self, _: &[usize], _: Wanted, _: &mut Monitor) -> Result<Option<Shortlist>> {
        Ok(None)
    }

    fn sampled(&self) -> Option<&dyn Sampled> {
        (self.layout.readings.len() > switch_at(LARGEST_WHOLE) && self.layout.picks > 0).then_some(self)
    }
}
