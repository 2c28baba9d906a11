//! The relaxations that `Auto` may try in a proof for a sum of entropies.

use super::bounds::{SumBounds, start_of};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::block::{BlockLinx, LARGEST_GROUP, LARGEST_ORDER};
use crate::objective::entropy::tuning::Parameters;
use crate::region::{Fixing, having};
use crate::search::{Bounds, Portfolio, Relaxation, Tuning};
use std::sync::Arc;

/// Up to this many readings the mutual information starts with block linx, since Aug-Fact seldom proves it.
const BLOCKS_FIRST: usize = 512;

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Concave,
    Blocks,
}

pub struct AutoPortfolio<'a> {
    bounds: &'a SumBounds,
    tuning: Option<Arc<dyn Tuning>>,
    waiting: Vec<Member>,
}

impl<'a> AutoPortfolio<'a> {
    pub fn new(bounds: &'a SumBounds, tuning: Option<Arc<dyn Tuning>>) -> Self {
        Self { bounds, tuning, waiting: vec![Member::Blocks, Member::Concave] }
    }

    /// About the work before a member's tree is under way at this node, if it can work there.
    fn price_of(&self, member: Member, state: &[Fixing]) -> Option<f64> {
        let layers = &self.bounds.layers;
        let rows: usize = having(state, Fixing::Free).map(|variable| layers.readings_of(variable).len()).sum();
        let can_block = rows <= LARGEST_ORDER && layers.largest_group() <= LARGEST_GROUP;
        let block_work = layers.covariances().len() as f64 * BlockLinx::root_work(rows);
        let is_layered = layers.covariances().len() > 1;
        let blocks_first = start_of(self.tuning.as_deref()).is_some() || (is_layered && rows <= BLOCKS_FIRST);
        match member {
            Member::Concave => Some(if can_block && blocks_first { block_work } else { 0.0 }),
            Member::Blocks => can_block.then_some(if blocks_first { 0.0 } else { block_work }),
        }
    }

    /// The place of the cheapest member that waits, and its price.
    fn cheapest(&self, state: &[Fixing]) -> Option<(usize, f64)> {
        let priced = |(place, &member)| Some((place, self.price_of(member, state)?));
        self.waiting.iter().enumerate().filter_map(priced).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Portfolio for AutoPortfolio<'_> {
    fn price(&self, state: &[Fixing], _: bool) -> Option<f64> {
        self.cheapest(state).map(|(_, price)| price)
    }

    fn next(&mut self, state: &[Fixing], _: bool, _: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        Ok(self.cheapest(state).map(|(place, _)| match self.waiting.remove(place) {
            Member::Concave => Box::new(self.bounds.concave()) as _,
            Member::Blocks => Box::new(self.bounds.blocks(self.tuning.as_deref())) as _,
        }))
    }

    /// Leaves a tuning to be read and taken up again.
    fn close(self: Box<Self>, _: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        match self.bounds.parameter_count() {
            count if count > 0 && self.tuning.is_none() => Ok(Some(Arc::new(Parameters::awaiting_blocks(count)?))),
            _ => Ok(self.tuning),
        }
    }
}
