//! Symmetry in one tree: found at the first branching, and then used at every other.

use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::orbits::{Symmetry, Trail};
use crate::region::{Fixing, Region};
use crate::search::Objective;
use std::sync::OnceLock;

/// The share of the tolerance that may go to symmetries which hold only up to rounding, and the most that may in any case.
const TOLERANCE_SHARE: f64 = 0.25;
const LARGEST_MARGIN: f64 = 1e-6;

/// A tree leaves out subsets that have an image elsewhere in it. Rounding can make that image a little worse, so a *margin* is
/// added to every bound.
pub struct Images {
    root: Vec<Fixing>,
    /// The margin of the tree that narrowed the root, and the most that this one may have with it.
    inherited: f64,
    limit: f64,
    found: OnceLock<Option<Found>>,
}

struct Found {
    symmetry: Symmetry,
    margin: f64,
}

impl Images {
    /// For a tree that starts from a propagated `root`, after the `earlier` tree of the proof.
    pub fn new(root: &[Fixing], tolerance: f64, earlier: Option<&Self>) -> Self {
        let inherited = earlier.map_or(0.0, Self::margin);
        let limit = (TOLERANCE_SHARE * tolerance).min(LARGEST_MARGIN);
        let found = OnceLock::new();
        if limit <= inherited || earlier.is_some_and(|earlier| matches!(earlier.found.get(), Some(None))) {
            found.get_or_init(|| None);
        }
        Self { root: root.to_vec(), inherited, limit, found }
    }

    pub fn root(&self) -> &[Fixing] {
        &self.root
    }

    fn found(&self) -> Option<&Found> {
        self.found.get()?.as_ref()
    }

    pub fn margin(&self) -> f64 {
        self.inherited + self.found().map_or(0.0, |found| found.margin)
    }

    /// Looks for the symmetry, unless it has. `lower` is the value below which a subset is of no use.
    pub fn look(&self, objective: &dyn Objective, region: &Region, lower: f64, monitor: &mut Monitor) -> Result<()> {
        if self.found.get().is_none() {
            let pattern = objective.pattern()?;
            let symmetry = pattern.map_or(Ok(None), |pattern| Symmetry::find(pattern, region, &self.root, monitor))?;
            let found = symmetry
                .map(|symmetry| Found { margin: symmetry.drift(lower).min(self.limit - self.inherited), symmetry });
            if found.as_ref().is_some_and(|found| found.symmetry.drift(lower) <= found.margin) {
                monitor.row(&["found a symmetry"]);
            }
            self.found.get_or_init(|| found);
        }
        Ok(())
    }

    /// The trail of the child in which `variable`, which is free in `state`, goes to this side. A root has no trail yet.
    pub fn extend(&self, trail: Option<&Trail>, state: &[Fixing], variable: usize, side: Fixing) -> Option<Trail> {
        let symmetry = &self.found()?.symmetry;
        Some(symmetry.extend(trail.unwrap_or(&symmetry.trail()), state, variable, side))
    }

    /// The symmetry, if the margin covers it for the subsets that reach `lower`.
    pub fn usable(&self, lower: f64) -> Option<&Symmetry> {
        self.found().filter(|found| found.symmetry.drift(lower) <= found.margin).map(|found| &found.symmetry)
    }
}
