//! The entropy: the log determinant of a subset's covariance.
//!
//! Its bounds are the folders here: `concave` for Aug-Fact, linx and their kin, `block` for block linx, `enumeration` for few
//! picks, and `sifting` for many candidates. A new bound is another folder, and a line in `portfolio.rs` if `Auto` is to try it.
//! `sums` puts the first three to work on groups of readings and on the mutual information, which `layers` describes.

mod block;
mod bounds;
mod concave;
mod enumeration;
mod exchange;
mod hadamard;
mod layers;
mod node;
mod paired;
mod pattern;
mod pivoting;
mod portfolio;
mod rank;
mod reader;
mod readings;
mod sifting;
mod sums;
mod tangents;
mod tuning;
mod value;

pub use block::BlockLinx;
pub use bounds::EntropyBounds;
pub use concave::{distance_under_aug_fact, split};
pub use readings::from_roles;
pub use sums::mutual_information;

use crate::covariance::Covariance;
use crate::error::Result;
use crate::monitor::{Halt, Heeded, Monitor};
use crate::region::orbits::Pattern;
use crate::region::{Fixing, having};
use crate::search::{BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use crate::switches::switch_at;
use hadamard::first_bound;
use node::{Node, Rounding};
use pivoting::{Pivot, Pivoting};
use reader::Reader;
use std::ffi::CStr;
use std::sync::Arc;
use value::Values;

/// The iterations of a guide: rounds of passes among many candidates, and otherwise Newton's steps.
const GUIDE_PASSES: u64 = 3;
const GUIDE_STEPS: u64 = 200;
const GUIDE_NAME: &CStr = c"Aug-Fact";

/// A run conditions on its kept variables once where they are this many, and their factor would have this many entries.
const LEAST_KEPT: usize = 32;
const LEAST_KEPT_ENTRIES: usize = 1 << 22;

pub struct Entropy {
    /// As it was given, and an equivalent one that suits `s`.
    origin: Arc<Covariance>,
    covariance: Arc<Covariance>,
    s: usize,
    blanks: usize,
}

impl Entropy {
    /// Fails if `s` exceeds the rank.
    pub fn new(covariance: &Arc<Covariance>, s: usize) -> Result<Self> {
        let origin = Arc::clone(covariance);
        let covariance = covariance.for_size(s)?.map_or(Arc::clone(covariance), Arc::new);
        rank::check_rank(&covariance, s)?;
        Ok(Self { origin, covariance, s, blanks: 0 })
    }
}

impl Objective for Entropy {
    fn n(&self) -> usize {
        self.covariance.n()
    }

    fn s(&self) -> usize {
        self.s
    }

    fn blanks(&self) -> usize {
        self.blanks
    }

    fn value_name(&self) -> &'static str {
        "Entropy"
    }

    fn efficiency_order(&self) -> f64 {
        self.s as f64
    }

    fn has_efficiency_per_pick(&self) -> bool {
        true
    }

    /// Each node would otherwise keep a factor of its own for the kept variables.
    fn at_node(&self, state: &[Fixing], monitor: &mut Monitor) -> Heeded<Option<Arc<dyn Objective>>> {
        if !self.covariance.is_large() {
            return Ok(None);
        }
        let kept: Vec<usize> = having(state, Fixing::In).collect();
        let are_many = kept.len() >= switch_at(LEAST_KEPT) && kept.len() * state.len() >= switch_at(LEAST_KEPT_ENTRIES);
        if !are_many || kept.len() >= self.s || Values::new(&self.covariance, self.s).is_singular(&kept)? {
            return Ok(None);
        }
        let covariance = Arc::new(Covariance::given(&self.covariance, &kept, monitor)?.ok_or(Halt::Stopped)?);
        Ok(Some(Arc::new(Self { covariance, origin: Arc::clone(&self.origin), ..*self })))
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Values::new(self.covariance.unconditioned(), self.s).with_origin(&self.origin))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(exchange::Sweeps::new(&self.covariance, self.s))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(tangents::RootTangents::new(&self.covariance, self.s)?))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        Box::new(EntropyBounds::new(&self.covariance, options))
    }

    /// Aug-Fact; for sampling Fact, as in the paper.
    fn guide(&self, sampling: bool) -> Result<Guide> {
        let bounds = EntropyBounds::new(&self.covariance, BoundOptions::default());
        let separator = bounds.untuned(GUIDE_NAME, sampling.then_some(0.0));
        Ok(Guide { separator, iterations: if self.covariance.is_large() { GUIDE_PASSES } else { GUIDE_STEPS } })
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        first_bound(&self.covariance, state, self.s)
    }

    fn are_interchangeable(&self, first: usize, second: usize, state: &[Fixing]) -> bool {
        let others = (0..state.len()).filter(|&i| i != first && i != second && state[i] != Fixing::Out);
        self.covariance.are_twins(first, second, others)
    }

    fn pattern(&self) -> Result<Option<Pattern>> {
        // Values come from the entries before any conditioning, which may round different ones alike.
        pattern::pattern(self.covariance.unconditioned(), self.s, self.blanks)
    }

    fn lambda_min(&self) -> f64 {
        self.covariance.lambda_min()
    }

    fn relative_shift(&self, t: f64) -> Result<f64> {
        self.covariance.relative_shift(t)
    }

    fn remedy_for_singular(&self) -> &'static str {
        "keep or exclude fewer variables, or add a nugget"
    }
}
