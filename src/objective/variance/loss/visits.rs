//! A depth-first visit of a node's subsets. Only those whose loss may be low enough are given to the evaluator.

use super::admission::Admission;
use super::level::{Level, Step};
use super::{Layout, Loss, LossScale};
use crate::error::Result;
use crate::linalg::simd::dispatch;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::search::{Evaluator, Incumbent};

/// The work of a subset in the last two picks, of an entry of a level, and of starting on either's column.
pub const SUBSET_WORK: f64 = 0.4;
pub const ENTRY_WORK: f64 = 0.5;
pub const COLUMN_WORK: f64 = 10.0;
/// The monitor is asked after this much work.
const WORK_BETWEEN_CHECKS: f64 = 1e6;
/// Stands for an infinite loss, which would make NaN in the products.
const HUGE: f64 = 1e150;

pub struct Visits<'a, 'm> {
    layout: &'a Layout,
    admission: Admission<'a>,
    evaluator: &'a mut dyn Evaluator,
    monitor: &'a mut Monitor<'m>,
    /// One for each number of picks so far, and one more for the steps inside a group.
    levels: Vec<Level>,
    spare: Level,
    step: Step,
    largest_group: usize,
    weights: Vec<f64>,
    scale: LossScale,
    total: f64,
    /// A subset with a larger loss is of no interest.
    ceiling: f64,
    unchecked_work: f64,
    scratch: Vec<f64>,
    pub found: Incumbent,
    /// A bound on the subsets that were given to the evaluator.
    pub upper: f64,
}

/// The part of a visit that is still to come.
#[derive(Clone, Copy)]
struct Rest {
    /// The first position that may be picked, and how many are to be.
    first: usize,
    picks: usize,
    /// The loss so far, or `None` if rounding has made it unknown.
    loss: Option<f64>,
}

impl<'a, 'm> Visits<'a, 'm> {
    pub fn new(
        mut loss: Loss,
        layout: &'a Layout,
        admission: Admission<'a>,
        evaluator: &'a mut dyn Evaluator,
        monitor: &'a mut Monitor<'m>,
    ) -> Result<Self> {
        let rows = layout.readings.len();
        let scale = loss.scale;
        let total = loss.total;
        let weights = std::mem::take(&mut loss.weights);
        let mut levels = vec![Level::first(loss)];
        for _ in 0..Self::extra_levels(layout) {
            let mut level = Level::default();
            level.resize(rows)?;
            levels.push(level);
        }
        let mut spare = Level::default();
        spare.resize(if layout.has_groups() { rows } else { 0 })?;
        Ok(Self {
            layout,
            admission,
            evaluator,
            monitor,
            levels,
            spare,
            step: Step::new(rows, layout.rank()),
            largest_group: layout.sizes()[0],
            weights,
            scale,
            total,
            ceiling: HUGE,
            unchecked_work: 0.0,
            scratch: Vec::new(),
            found: Incumbent::default(),
            upper: f64::NEG_INFINITY,
        })
    }

    /// The last three picks of single readings need no level of their own.
    pub fn extra_levels(layout: &Layout) -> usize {
        let picks = layout.picks.min(layout.candidates);
        if layout.has_groups() { picks } else { picks.saturating_sub(3) }
    }

    /// Visits the subsets that may reach `cutoff`, those with the fewest blanks first. Returns whether it came to the end.
    pub fn run(&mut self, cutoff: f64) -> Result<bool> {
        self.ceiling = self.scale.ceiling(cutoff).min(HUGE);
        let fewest = self.layout.picks.saturating_sub(self.layout.blanks());
        for picks in (fewest..=self.layout.picks.min(self.layout.candidates)).rev() {
            self.visit(Rest { first: 0, picks, loss: Some(self.total) })?;
        }
        self.monitor.spend(self.unchecked_work);
        if self.is_at_floor() {
            self.upper = self.upper.max(self.scale.upper(0.0));
        }
        Ok(self.monitor.stopped().is_none())
    }

    /// Whether no subset can be better than one that is known, but for rounding.
    fn is_at_floor(&self) -> bool {
        self.ceiling <= self.scale.floor * (1.0 + 1e-9)
    }

    fn has_ended(&mut self) -> bool {
        if self.unchecked_work > WORK_BETWEEN_CHECKS {
            self.monitor.spend(std::mem::take(&mut self.unchecked_work));
            self.monitor.stop();
        }
        self.monitor.stopped().is_some() || self.is_at_floor()
    }

    fn visit(&mut self, rest: Rest) -> Result<()> {
        match rest.loss {
            _ if rest.picks == 0 => return self.evaluate_unless_above(rest.loss),
            Some(loss) if loss + self.least_rise(rest) > self.ceiling => return Ok(()),
            Some(loss) if rest.picks == 2 && !self.layout.has_groups() => {
                self.step.set_idle(&self.levels[self.admission.picks.len()]);
                return self.visit_pairs(self.admission.picks.len(), None, rest.first, loss);
            }
            _ => {}
        }
        for position in rest.first..=self.layout.candidates - rest.picks {
            if self.has_ended() {
                break;
            }
            if self.admission.admits(position, rest.picks - 1) {
                self.admission.push(position);
                self.visit_after(position, Rest { first: position + 1, picks: rest.picks - 1, ..rest })?;
                self.admission.pop();
            }
        }
        Ok(())
    }

    /// Conditions on the last pick, whose gain `rest` does not have yet, and goes on.
    fn visit_after(&mut self, position: usize, rest: Rest) -> Result<()> {
        let depth = self.admission.picks.len() - 1;
        let Some(before) = rest.loss else { return self.visit(rest) };
        if self.layout.has_groups() || rest.picks > 2 {
            let loss = self.condition(depth, position, rest.picks).map(|gain| before - gain);
            return self.visit(Rest { loss, ..rest });
        }
        match self.levels[depth].gain(position) {
            Some(gain) if rest.picks == 2 => self.visit_pairs(depth, Some(position), rest.first, before - gain),
            gain => self.visit(Rest { loss: gain.map(|gain| before - gain), ..rest }),
        }
    }

    /// Forms as much of the next level as `more` picks need, and gives the position's gain.
    fn condition(&mut self, depth: usize, position: usize, more: usize) -> Option<f64> {
        let own = self.layout.rows_of(position);
        let end = if more == 0 { own.end } else { self.layout.readings.len() };
        let (earlier, later) = self.levels.split_at_mut(depth + 1);
        let mut gain = 0.0;
        for row in own.clone() {
            if row > own.start {
                std::mem::swap(&mut self.spare, &mut later[0]);
            }
            let from = if row > own.start { &self.spare } else { &earlier[depth] };
            gain += from.gain(row)?;
            let band = if more == 1 && row + 1 == own.end { self.largest_group } else { end };
            dispatch!(|simd| {
                self.step.set(simd, from, row, end);
                self.step.apply(simd, from, &mut later[0], row + 1..end, band);
            });
            self.unchecked_work += (end - row) as f64 * (COLUMN_WORK + 0.5 * ENTRY_WORK * band.min(end - row) as f64);
        }
        Some(gain)
    }

    /// The last two picks, from `first` on, at a level or after conditioning it on one more row.
    fn visit_pairs(&mut self, depth: usize, pivot: Option<usize>, first: usize, loss: f64) -> Result<()> {
        let level = &self.levels[depth];
        let end = self.layout.candidates;
        let mut pairs = Vec::new();
        dispatch!(|simd| {
            if let Some(row) = pivot {
                self.step.set(simd, level, row, end);
            }
            self.step.find_pairs(simd, level, first..end, loss - self.ceiling, &mut pairs);
        });
        self.unchecked_work += (end - first) as f64 * (COLUMN_WORK + 0.5 * SUBSET_WORK * (end - first) as f64);
        self.unchecked_work += COLUMN_WORK * pairs.len() as f64;

        let ceiling = self.ceiling;
        for [a, b] in pairs {
            if self.admission.admits(a, 1) {
                self.admission.push(a);
                if self.admission.admits(b, 0) && !self.has_ended() {
                    self.admission.push(b);
                    self.evaluate_unless_above(None)?;
                    self.admission.pop();
                }
                self.admission.pop();
            }
            // A lower ceiling rules out most of the pairs that are left.
            if self.ceiling < ceiling {
                return self.visit_pairs(depth, None, a, loss);
            }
        }
        Ok(())
    }

    /// A bound on what the picks to come add to a loss that rises, or −∞ for one that falls.
    fn least_rise(&mut self, rest: Rest) -> f64 {
        if self.weights.is_empty() {
            return f64::NEG_INFINITY;
        }
        let variances = &self.levels[self.admission.picks.len()].variances;
        let rise = |row: usize| if variances[row] > 0.0 { self.weights[row] / variances[row] } else { 0.0 };
        let rises = (rest.first..self.layout.candidates).map(|position| self.layout.rows_of(position).map(rise).sum());
        refill(&mut self.scratch, rises);
        self.scratch.select_nth_unstable_by(rest.picks - 1, f64::total_cmp);
        self.scratch[..rest.picks].iter().sum()
    }

    fn evaluate_unless_above(&mut self, loss: Option<f64>) -> Result<()> {
        if loss.is_some_and(|loss| loss > self.ceiling) {
            return Ok(());
        }
        let Some(subset) = self.admission.subset() else { return Ok(()) };
        let value = self.evaluator.value(&subset)?;
        self.upper = self.upper.max(self.evaluator.round_up(&subset, value)?);
        self.unchecked_work += 2000.0 + 10.0 * (subset.len() * self.layout.readings.len()) as f64;
        self.found.offer(value, &subset);
        self.ceiling = self.ceiling.min(self.scale.ceiling(value));
        Ok(())
    }
}
