//! The relaxations that `Auto` may try in a proof for a sum of entropies.

use super::bounds::{SumBounds, start_of};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::block::BlockLinx;
use crate::objective::entropy::enumeration::{Enumeration, WithEnumeration};
use crate::objective::entropy::portfolio::FEW_NODES;
use crate::objective::entropy::tuning::Parameters;
use crate::region::Fixing;
use crate::search::{Bounds, Portfolio, Relaxation, Tuning};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Enumeration,
    Concave,
    Blocks,
}

pub struct AutoPortfolio<'a> {
    bounds: &'a SumBounds,
    s: usize,
    tuning: Option<Arc<dyn Tuning>>,
    waiting: Vec<Member>,
}

impl<'a> AutoPortfolio<'a> {
    pub fn new(bounds: &'a SumBounds, s: usize, tuning: Option<Arc<dyn Tuning>>, node_limit: u64) -> Self {
        let mut waiting = vec![Member::Enumeration, Member::Blocks, Member::Concave];
        // The first nodes of enumeration bound next to nothing.
        if node_limit <= FEW_NODES {
            waiting.remove(0);
        }
        Self { bounds, s, tuning, waiting }
    }

    /// About the work before a member's tree is under way at this node, if it can work there.
    fn price_of(&self, member: Member, state: &[Fixing], has_subset: bool) -> Option<f64> {
        let layers = &self.bounds.layers;
        match member {
            Member::Enumeration => (has_subset && Enumeration::picks(layers, state, self.s).is_some()).then_some(0.0),
            Member::Concave => Some(0.0),
            Member::Blocks if start_of(self.tuning.as_deref()).is_some() => Some(0.0),
            Member::Blocks => BlockLinx::price(layers, state, self.s),
        }
    }

    /// The place of the cheapest member that waits, and its price.
    fn cheapest(&self, state: &[Fixing], has_subset: bool) -> Option<(usize, f64)> {
        let priced = |(place, &member)| Some((place, self.price_of(member, state, has_subset)?));
        self.waiting.iter().enumerate().filter_map(priced).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Portfolio for AutoPortfolio<'_> {
    fn price(&self, state: &[Fixing], has_subset: bool) -> Option<f64> {
        self.cheapest(state, has_subset).map(|(_, price)| price)
    }

    fn next(&mut self, state: &[Fixing], has_subset: bool, _: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        let Some((place, _)) = self.cheapest(state, has_subset) else {
            return Ok(None);
        };
        let layers = &self.bounds.layers;
        let inner: Box<dyn Relaxation> = match self.waiting.remove(place) {
            Member::Enumeration => return Ok(Some(Box::new(Enumeration::new(layers)))),
            Member::Concave => Box::new(self.bounds.concave()),
            Member::Blocks => Box::new(self.bounds.blocks(self.tuning.as_deref())),
        };
        Ok(Some(Box::new(WithEnumeration::new(layers, inner))))
    }

    /// Leaves a tuning to be read and taken up again.
    fn close(self: Box<Self>, _: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        match self.bounds.parameter_count() {
            count if count > 0 && self.tuning.is_none() => Ok(Some(Arc::new(Parameters::awaiting_blocks(count)?))),
            _ => Ok(self.tuning),
        }
    }
}
