//! Sums of entropies on one subset: the entropy of groups of readings, and the mutual information. See [`Layers`].
//!
//! The bounds are the entropy's own. Aug-Fact ties the `x` of a group's readings and adds their slopes, and block linx adds the
//! layers' values before it takes the best choice in a block.

mod bounds;
mod definition;
mod exchange;
mod greedy;
mod mutual;
mod pattern;
mod portfolio;
mod prices;
mod relaxation;
mod squares;
mod tied;
mod value;

pub use definition::Definition;
pub use mutual::mutual_information;
pub use value::Sums;

use super::Rounding;
use super::layers::{LayeredNode, Layers};
use crate::error::Result;
use crate::objective::roles::{Copies, Roles};
use crate::optimise::Method;
use crate::region::Fixing;
use crate::region::orbits::Pattern;
use crate::search::{BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use relaxation::{RootTangents, TiedAugFact};
use std::sync::Arc;

/// Newton's steps of a guide. Its bound seldom fixes anything, so a rough point is all that is needed.
const GUIDE_STEPS: u64 = 4;
const SAMPLING_STEPS: u64 = 200;

pub struct EntropySum {
    layers: Arc<Layers>,
    copies: Copies,
    s: usize,
    /// `None` for the entropy of groups.
    mutual: Option<Mutual>,
    /// The mean number of a candidate's readings.
    mean_size: f64,
}

#[derive(Clone, Copy)]
struct Mutual {
    /// How far a value can move for each unit in the norm of a change of the correlations.
    sensitivity: f64,
}

impl EntropySum {
    fn is_mutual(&self) -> bool {
        self.mutual.is_some()
    }

    pub fn new(layers: Layers, roles: &Roles, copies: &Copies, s: usize) -> Self {
        Self {
            layers: Arc::new(layers.with_blanks(copies.blanks)),
            copies: copies.clone(),
            s,
            mutual: None,
            mean_size: roles.readings.len() as f64 / roles.candidates() as f64,
        }
    }
}

impl Objective for EntropySum {
    fn n(&self) -> usize {
        self.layers.n()
    }

    fn s(&self) -> usize {
        self.s
    }

    fn blanks(&self) -> usize {
        self.copies.blanks
    }

    fn value_name(&self) -> &'static str {
        if self.is_mutual() { "Mutual" } else { "Entropy" }
    }

    fn efficiency_order(&self) -> f64 {
        self.s as f64 * self.mean_size
    }

    fn has_efficiency_per_pick(&self) -> bool {
        !self.layers.has_groups()
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(value::Sums::new(&self.layers, self.s))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(exchange::GroupSwaps::new(&self.layers, self.s))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(RootTangents::new(&self.layers, self.s, !self.is_mutual())?))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        let t = options.t.filter(|_| !self.is_mutual());
        Box::new(bounds::SumBounds::new(&self.layers, BoundOptions { t, ..options }))
    }

    /// Aug-Fact; for sampling Fact, as for the entropy.
    fn guide(&self, sampling: bool) -> Result<Guide> {
        let separator = Box::new(TiedAugFact::new(&self.layers, sampling.then_some(0.0), Method::Newton));
        Ok(Guide { separator, iterations: if sampling { SAMPLING_STEPS } else { GUIDE_STEPS } })
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        let mut node = LayeredNode::new(&self.layers);
        Ok(if node.set(state, self.s, Rounding::Outward, false)? { node.hadamard_bound() } else { f64::NEG_INFINITY })
    }

    /// Copies of one candidate are, and so are blanks.
    fn are_interchangeable(&self, first: usize, second: usize, _: &[Fixing]) -> bool {
        self.copies.candidate_of(first) == self.copies.candidate_of(second)
    }

    fn pattern(&self) -> Result<Option<Pattern>> {
        pattern::pattern(self)
    }

    fn lambda_min(&self) -> f64 {
        if self.is_mutual() { 0.0 } else { self.layers.covariances()[0].lambda_min() }
    }

    fn relative_shift(&self, t: f64) -> Result<f64> {
        if self.is_mutual() { Ok(0.0) } else { self.layers.covariances()[0].relative_shift(t) }
    }

    fn remedy_for_singular(&self) -> &'static str {
        "keep or exclude fewer candidates, give them noise, or add a nugget"
    }
}
