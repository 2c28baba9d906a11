//! D-optimal designs: the log determinant of the information that the chosen rows add to a prior.

mod bounds;
mod exchange;
mod information;
mod natural;
mod node;
mod relaxation;
mod rows;

pub use rows::Design;

use crate::error::Result;
use crate::optimise::{Function, Method, Tangent};
use crate::region::{Fixing, LinearStep};
use crate::search::{Bound, BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use natural::Natural;
use node::{Node, Ridge};
use std::sync::Arc;

pub struct DOptimal {
    design: Arc<Design>,
    s: usize,
}

impl DOptimal {
    /// Fails unless some `s` rows have full rank with the prior.
    pub fn new(design: &Arc<Design>, s: usize) -> Result<Self> {
        design.check_size(s)?;
        Ok(Self { design: Arc::clone(design), s })
    }
}

impl Objective for DOptimal {
    fn n(&self) -> usize {
        self.design.n()
    }

    fn s(&self) -> usize {
        self.s
    }

    fn value_name(&self) -> &'static str {
        "Entropy"
    }

    fn efficiency_order(&self) -> f64 {
        self.design.width() as f64
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(information::Information::new(&self.design, self.s))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(exchange::Fedorov::new(&self.design, self.s))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(relaxation::RootTangents::new(&self.design, self.s)?))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        let design = Arc::clone(&self.design);
        match options.bound {
            Bound::Auto => Box::new(bounds::AutoBounds { design, s: self.s, options }),
            _ => Box::new(bounds::LeftOutBounds { design, options }),
        }
    }

    fn guide(&self, _: bool) -> Result<Guide> {
        let separator = Box::new(relaxation::NaturalBound::new(&self.design, self.s, Method::Newton));
        Ok(Guide { separator, iterations: 200 })
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        let mut function = Natural::new(Node::new(&self.design, self.s));
        let mut tangent = Tangent::default();
        function.node.set(state, Ridge::Outward)?;
        function.fallback(&mut tangent);
        Ok(tangent.highest(function.picks(), &mut LinearStep::default()))
    }

    fn are_interchangeable(&self, first: usize, second: usize, _: &[Fixing]) -> bool {
        self.design.are_twins(first, second)
    }

    fn remedy_for_singular(&self) -> &'static str {
        "free more rows, or give a prior"
    }
}
