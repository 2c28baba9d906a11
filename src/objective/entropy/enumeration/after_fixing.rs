//! Another relaxation, with enumeration tried on what its fixings leave of a node.

use super::{Enumeration, MOST_PICKS};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::layers::Layers;
use crate::search::{Bounded, NodeResult, Relaxation, Task};
use std::ffi::CStr;
use std::sync::Arc;

/// An enumeration may take this many times the work of bounding the node. One that ends saves about as much.
const BUDGET: f64 = 4.0;
/// The share of all the work that enumerations which keep failing may still waste.
const CURIOSITY: f64 = 0.01;
/// Savings count up to this many budgets, so that early successes cannot pay for failures without end.
const MOST_SAVED: f64 = 20.0;
/// Where nodes are scarce, an enumeration that is forecast to end within this much work is run to its end.
const PATIENT_BUDGET: f64 = 4e9;

pub struct WithEnumeration {
    layers: Arc<Layers>,
    inner: Box<dyn Relaxation>,
    enumeration: Enumeration,
    /// Whether nodes are so scarce that each is worth a long enumeration.
    patient: bool,
    /// By the number of picks: the work that enumerations have saved, less what they took.
    balances: [f64; MOST_PICKS + 1],
    work: f64,
}

impl WithEnumeration {
    pub fn new(layers: &Arc<Layers>, inner: Box<dyn Relaxation>) -> Self {
        let enumeration = Enumeration::new(layers);
        let balances = [0.0; MOST_PICKS + 1];
        Self { layers: Arc::clone(layers), inner, enumeration, patient: false, balances, work: 0.0 }
    }

    /// For a proof that may bound only a few nodes.
    pub fn patient(layers: &Arc<Layers>, inner: Box<dyn Relaxation>) -> Self {
        Self { patient: true, ..Self::new(layers, inner) }
    }

    /// Whether the record for this many picks, and for fewer, allows another try.
    fn promises(&self, picks: usize) -> bool {
        let debts: f64 = self.balances[..picks].iter().rev().take_while(|&&own| own <= 0.0).sum();
        self.patient || self.balances[picks] > 0.0 || self.balances[picks] + debts + CURIOSITY * self.work > 0.0
    }
}

impl Relaxation for WithEnumeration {
    fn name(&self) -> &'static CStr {
        self.inner.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self { patient: self.patient, ..Self::new(&self.layers, self.inner.fork()) })
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let before = monitor.work();
        let mut bounded = self.inner.bound(task, monitor)?;
        let work = monitor.work() - before;
        self.work += work;
        let NodeResult::Open(node) = &bounded.result else {
            return Ok(bounded);
        };
        let mut state = node.state.clone();
        if node.upper < task.cutoff || !task.cutoff.is_finite() || !task.region.propagate(&mut state) {
            return Ok(bounded);
        }
        let picks = Enumeration::picks(&self.layers, &state, task.region.s());
        let Some(picks) = picks.filter(|&picks| self.promises(picks) && monitor.stopped().is_none()) else {
            return Ok(bounded);
        };

        let rest = Task { state: &state, ..*task };
        let budget = BUDGET * work.min(1e6);
        let enumerated = match self.patient {
            true => self.enumeration.search_if_quick(&rest, PATIENT_BUDGET, monitor)?,
            false => self.enumeration.search(&rest, budget, monitor)?,
        };
        let balance = &mut self.balances[picks];
        *balance -= monitor.work() - before - work;
        let Some(enumerated) = enumerated else {
            return Ok(bounded);
        };
        bounded.found.merge(&enumerated.found);
        let upper_of_rest = match enumerated.result {
            NodeResult::Open(_) => return Ok(bounded),
            NodeResult::Closed { upper, .. } => upper,
            NodeResult::Infeasible => f64::NEG_INFINITY,
        };
        *balance = (*balance + budget).min(MOST_SAVED * budget);
        bounded.result = NodeResult::closed(upper_of_rest.max(node.removed).min(node.upper));
        Ok(bounded)
    }
}
