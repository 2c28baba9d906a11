//! Optimal designs: the determinant (D) of the information that the chosen rows add to a prior, or the trace of its inverse, plain
//! (A) or weighted by targets (I).
//!
//! Everything here works on counts of the distinct candidates, so a row that may be used often costs no more than any other.

mod bounds;
mod exchange;
mod features;
mod function;
mod kinds;
mod left_out;
mod node;
mod pattern;
mod relaxation;
mod report;
mod rows;
mod runs;
mod separator;
mod tangents;
mod value;

pub use features::speed_up;
pub use report::{DesignValues, values, variances};
pub use rows::Design;

use crate::error::Result;
use crate::objective::roles::{Copies, Roles};
use crate::optimise::{Method, Tangent};
use crate::region::orbits::Pattern;
use crate::region::{CountStep, Fixing};
use crate::search::{Bound, BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use node::Node;
use runs::Runs;
use std::sync::Arc;

/// Designs have many local optima. This many walks reach those of `benches/compare/designs.py`.
const RESTARTS: u64 = 600;
const GUIDE_STEPS: u64 = 200;

struct OptimalDesign {
    runs: Arc<Runs>,
    s: usize,
    blanks: usize,
}

/// The D-optimal design on every row. Fails unless some `s` rows have full rank with the prior.
pub fn plain(base: &Design, s: usize) -> Result<Arc<dyn Objective>> {
    Ok(Arc::new(OptimalDesign::new(Arc::clone(base.plain()?), s, 0)?))
}

/// The design that a model describes.
pub fn from_roles(base: &Arc<Design>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
    Ok(Arc::new(OptimalDesign::new(Arc::new(Runs::new(base, roles, copies)?), s, copies.blanks)?))
}

impl OptimalDesign {
    fn new(runs: Arc<Runs>, s: usize, blanks: usize) -> Result<Self> {
        runs.check_size(s)?;
        Ok(Self { runs, s, blanks })
    }
}

impl Objective for OptimalDesign {
    fn n(&self) -> usize {
        self.runs.kinds().n()
    }

    fn s(&self) -> usize {
        self.s
    }

    fn blanks(&self) -> usize {
        self.blanks
    }

    fn distinct(&self) -> usize {
        self.runs.kinds().len()
    }

    fn restarts(&self) -> u64 {
        RESTARTS
    }

    fn value_name(&self) -> &'static str {
        if self.runs.targets().is_some() { "Value" } else { "Entropy" }
    }

    fn efficiency_order(&self) -> f64 {
        if self.runs.targets().is_some() { 1.0 } else { self.runs.width() as f64 }
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(value::Values::new(&self.runs, self.s))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(exchange::Fedorov::new(&self.runs, self.s))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(tangents::RootTangents::new(&self.runs, self.s)?))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        let runs = Arc::clone(&self.runs);
        match options.bound {
            Bound::Auto => Box::new(bounds::AutoBounds { runs, s: self.s, options }),
            _ => Box::new(left_out::LeftOutBounds { runs, options }),
        }
    }

    fn guide(&self, _: bool) -> Result<Guide> {
        let separator = Box::new(relaxation::CountBound::new(&self.runs, self.s, Method::Newton));
        Ok(Guide { separator, iterations: GUIDE_STEPS })
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        let mut node = Node::new(&self.runs);
        if !node.set(state, self.s)? {
            return Ok(f64::NEG_INFINITY);
        }
        let mut tangent = Tangent::default();
        node.trace_bound(&mut tangent);
        Ok(CountStep::default().maximise(tangent.constant, &tangent.gradient, node.room(), node.picks()))
    }

    fn are_interchangeable(&self, first: usize, second: usize, _: &[Fixing]) -> bool {
        self.runs.kinds().of(first) == self.runs.kinds().of(second)
    }

    fn pattern(&self) -> Result<Option<Pattern>> {
        pattern::pattern(&self.runs, self.s, self.blanks)
    }

    fn remedy_for_singular(&self) -> &'static str {
        "free more rows, or give a prior"
    }
}
