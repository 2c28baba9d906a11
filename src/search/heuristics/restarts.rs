//! Walks from random starts, for a criterion with many local optima that a relaxation's point does not tell apart.

use super::search::Search;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::Fixing;

/// The chance that a start keeps nothing of the best subset, and otherwise the chance that it keeps each variable.
const ALL_NEW: f64 = 0.3;
const KEPT: f64 = 0.6;

impl Search<'_> {
    /// Walks in a node from the best subset with some of it drawn anew, or all of it.
    pub fn walk_afresh(&mut self, state: &[Fixing], monitor: &mut Monitor) -> Result<()> {
        if (self.state != state && !self.enter(state, monitor)?) || self.is_pooled() {
            return Ok(());
        }
        self.pick_best();
        let share = if self.random.uniform() < ALL_NEW { 0.0 } else { KEPT };
        self.picks.retain(|_| self.random.uniform() < share);
        let mut others: Vec<usize> = (0..self.free.len()).filter(|position| !self.picks.contains(position)).collect();
        while self.picks.len() < self.needed {
            self.picks.push(others.swap_remove(self.random.below(others.len())));
        }
        self.walk(self.patience() / 2, monitor).map(drop)
    }
}
