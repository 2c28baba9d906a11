//! Another relaxation, with plain search tried on what its fixings leave of a node.

use super::{MOST_PICKS, PlainSearch};
use crate::bound::{Bounded, Relaxation, Task};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::source::Source;
use std::ffi::CStr;
use std::sync::Arc;

/// A search may take this many times the work of bounding the node. One that ends saves about as much.
const BUDGET: f64 = 4.0;
/// The share of all the work that searches which keep failing may still waste.
const CURIOSITY: f64 = 0.01;

pub struct Finisher {
    source: Arc<Source>,
    inner: Box<dyn Relaxation>,
    search: PlainSearch,
    /// By the number of picks: the work that searches have saved, less what they took.
    balances: [f64; MOST_PICKS + 1],
    work: f64,
}

impl Finisher {
    pub fn new(source: &Arc<Source>, inner: Box<dyn Relaxation>) -> Self {
        let search = PlainSearch::new(source);
        Self { source: Arc::clone(source), inner, search, balances: [0.0; MOST_PICKS + 1], work: 0.0 }
    }

    /// Whether the record for this many picks, and for fewer, allows another try.
    fn promises(&self, picks: usize) -> bool {
        let debts: f64 = self.balances[..picks].iter().rev().take_while(|&&own| own <= 0.0).sum();
        self.balances[picks] > 0.0 || self.balances[picks] + debts + CURIOSITY * self.work > 0.0
    }
}

impl Relaxation for Finisher {
    fn name(&self) -> &'static CStr {
        self.inner.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(&self.source, self.inner.fork()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let before = monitor.work();
        let mut bounded = self.inner.bound(task, monitor)?;
        let (work, mut state) = (monitor.work() - before, bounded.state.clone());
        self.work += work;
        if bounded.upper < task.cutoff || !task.cutoff.is_finite() || !task.region.propagate(&mut state) {
            return Ok(bounded);
        }
        let picks = PlainSearch::picks(&self.source, &state, task.region.s());
        let Some(picks) = picks.filter(|&picks| self.promises(picks) && monitor.stopped().is_none()) else {
            return Ok(bounded);
        };
        let budget = BUDGET * work.min(1e6);
        let searched = self.search.search(&Task { state: &state, ..*task }, budget, monitor)?;
        let balance = &mut self.balances[picks];
        *balance -= monitor.work() - before - work;
        if let Some(searched) = searched {
            bounded.found.merge(&searched.found);
            if searched.branch.is_none() {
                // A run of successes does not pay for an endless run of failures.
                *balance = (*balance + budget).min(20.0 * budget);
                let upper = searched.upper.max(bounded.removed).min(bounded.upper);
                return Ok(Bounded { found: bounded.found, ..Bounded::below(upper) });
            }
        }
        Ok(bounded)
    }
}
