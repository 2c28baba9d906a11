//! What `relax` and `cut` keep between calls, for as long as the options leave it true.

use crate::error::Result;
use crate::region::{Fixing, Region, having, only_subset};
use crate::search::{Cut, Objective, Separator};
use std::sync::Arc;

/// What the options' node is.
pub enum Shape {
    Infeasible,
    /// It has one subset, with this bound on its value.
    Leaf {
        subset: Vec<usize>,
        upper: f64,
    },
    /// It has more, in this propagated state.
    Open(Vec<Fixing>),
}

impl Shape {
    pub fn of(objective: &dyn Objective, region: &Region, mut state: Vec<Fixing>) -> Result<Self> {
        if !region.propagate(&mut state) {
            return Ok(Self::Infeasible);
        }
        let mut evaluator = objective.evaluator();
        if let Some(subset) = only_subset(&state, region.s()) {
            let value = evaluator.value(&subset)?;
            let upper = evaluator.round_up(&subset, value)?;
            return Ok(if value.is_finite() { Self::Leaf { subset, upper } } else { Self::Infeasible });
        }
        let chosen: Vec<usize> = having(&state, Fixing::In).collect();
        let singular = evaluator.makes_singular(&chosen)? || evaluator.proves_singular(&state)?;
        Ok(if singular { Self::Infeasible } else { Self::Open(state) })
    }
}

/// The last relaxation's point, and the cut that proves its bound where the cut at that point would not.
pub struct Certificate {
    pub point: Vec<f64>,
    pub cut: Cut,
}

#[derive(Default)]
pub struct Workspace {
    /// The objective as it was prepared for the options' node, if it was.
    pub at_node: Option<Arc<dyn Objective>>,
    pub separator: Option<Box<dyn Separator>>,
    pub shape: Option<Shape>,
    pub certificate: Option<Certificate>,
}

impl Workspace {
    pub fn forget_bound(&mut self) {
        self.separator = None;
        self.certificate = None;
    }

    pub fn forget_node(&mut self) {
        if self.at_node.take().is_some() {
            self.separator = None;
        }
        self.shape = None;
        self.certificate = None;
    }
}
