//! What `relax` and `cut` keep between calls, for as long as the options leave it true.

use crate::bound::{Cut, Separator};
use crate::error::Result;
use crate::problem::{Entropy, Node, Pivoting};
use crate::region::{Fixing, Region, having, only_subset};
use crate::source::Source;
use std::sync::Arc;

/// What the options' node is.
pub enum Shape {
    Infeasible,
    /// One subset, with this bound on its entropy.
    Leaf(Vec<usize>, f64),
    /// More, in this propagated state.
    Open(Vec<Fixing>),
}

impl Shape {
    pub fn of(source: &Arc<Source>, region: &Region, state: &[Fixing]) -> Result<Self> {
        let (mut state, mut entropy) = (state.to_vec(), Entropy::default());
        if !region.propagate(&mut state) {
            return Ok(Self::Infeasible);
        }
        if let Some(subset) = only_subset(&state, region.s()) {
            let value = entropy.of(source, &subset)?;
            let upper = entropy.round_up(source, &subset, value)?;
            return Ok(if value.is_finite() { Self::Leaf(subset, upper) } else { Self::Infeasible });
        }
        let singular = entropy.makes_singular(source, region.s(), having(&state, Fixing::In))?
            || (!source.spectrum().definite
                && Pivoting::default().proves_singular(&mut Node::new(source), &state, region.s())?);
        Ok(if singular { Self::Infeasible } else { Self::Open(state) })
    }
}

#[derive(Default)]
pub struct Workspace {
    pub separator: Option<Box<dyn Separator>>,
    pub shape: Option<Shape>,
    /// The last relaxation's point, and the cut that proves its bound where the cut at that point would not.
    pub certificate: Option<(Vec<f64>, Cut)>,
}

impl Workspace {
    pub fn forget_bound(&mut self) {
        (self.separator, self.certificate) = (None, None);
    }

    pub fn forget_node(&mut self) {
        (self.shape, self.certificate) = (None, None);
    }
}
