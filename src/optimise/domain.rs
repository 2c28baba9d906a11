//! Where a function is maximised: `{0 ≤ x ≤ room, Σx = total}`.

use super::Tangent;
use crate::region::{CountStep, LinearStep};

#[derive(Clone, Copy)]
pub struct Domain<'a> {
    pub total: usize,
    /// How often each position may be taken: whole numbers, at least 1. `None` is once.
    pub room: Option<&'a [f64]>,
}

/// Scratch for the highest value of a tangent.
#[derive(Default)]
pub(super) struct Steps {
    pub subsets: LinearStep,
    counts: CountStep,
}

impl Domain<'_> {
    #[inline(always)]
    pub(super) fn most(&self, position: usize) -> f64 {
        self.room.map_or(1.0, |room| room[position])
    }

    pub(super) fn highest(&self, tangent: &Tangent, steps: &mut Steps) -> f64 {
        match self.room {
            None => tangent.highest(self.total, &mut steps.subsets),
            Some(room) => steps.counts.maximise(tangent.constant, &tangent.gradient, room, self.total),
        }
    }
}
