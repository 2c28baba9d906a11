//! What a caller's own tree hands from a node to its descendants.

use super::Solver;
use crate::error::{Error, Result};
use crate::region::Fixing;
use crate::search::{Objective, WarmStart};
use std::sync::{Arc, Weak};

/// What a relaxation at a descendant of a node can start from. It is immutable and cheap to clone, and any solver of the same
/// instance may use it. One that does not fit the node is passed over, so it can never make a bound wrong.
#[derive(Clone)]
pub struct Warm(Arc<Origin>);

struct Origin {
    objective: Weak<dyn Objective>,
    /// The node that was relaxed, propagated.
    state: Vec<Fixing>,
    start: Option<WarmStart>,
}

impl Warm {
    pub(super) fn new(objective: &Arc<dyn Objective>, state: Vec<Fixing>, start: Option<WarmStart>) -> Self {
        Self(Arc::new(Origin { objective: Arc::downgrade(objective), state, start }))
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of::<Origin>() + self.0.state.len() + self.0.start.as_ref().map_or(0, WarmStart::bytes)
    }

    /// Its start, if the propagated `state` of this objective lies within its node.
    pub(super) fn start_for(&self, objective: &Arc<dyn Objective>, state: &[Fixing]) -> Option<&WarmStart> {
        let is_same = std::ptr::addr_eq(self.0.objective.as_ptr(), Arc::as_ptr(objective));
        let is_within = self.0.state.iter().zip(state).all(|(&own, &other)| own == Fixing::Free || own == other);
        self.0.start.as_ref().filter(|_| is_same && is_within)
    }
}

impl std::fmt::Debug for Warm {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Warm").field("bytes", &self.bytes()).finish_non_exhaustive()
    }
}

impl Solver {
    /// After `relax`: what the node's descendants can start from.
    pub fn warm(&self) -> Result<Warm> {
        let missing = "there is no warm start: only relax at a feasible node gives one";
        self.results.warm.clone().ok_or(Error::NoResult(missing))
    }

    /// What `relax` starts from, in place of [`set_start`](Self::set_start)'s point. Default: `None`, a cold start.
    pub fn set_warm(&mut self, warm: Option<&Warm>) {
        self.options.warm = warm.cloned();
    }
}
