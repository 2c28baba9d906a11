//! The relaxations that `Auto` may try in a proof of the entropy, cheapest to start first.

use super::block::BlockLinx;
use super::bounds::EntropyBounds;
use super::concave::Depth;
use super::enumeration::{Enumeration, WithEnumeration};
use super::layers::Layers;
use super::tuning::Parameters;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::{Fixing, Region};
use crate::search::{Bounds, Portfolio, Relaxation, Tuning};
use std::sync::Arc;

/// A full tuning takes about this many times the work of comparing its starts.
const FULL_TUNING: f64 = 6.0;
/// A proof that is limited to this many nodes is run for its bound.
pub const FEW_NODES: u64 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Member {
    Enumeration,
    /// Aug-Fact in passes over many candidates.
    Streamed,
    /// The best concave bound of a tuning to this depth, or of the finished one.
    Concave(Depth),
    Blocks,
}

pub struct AutoPortfolio<'a> {
    bounds: &'a EntropyBounds,
    layers: Arc<Layers>,
    /// The constraints at the root, for tuning.
    root: &'a Region,
    tuning: Option<Parameters>,
    waiting: Vec<Member>,
    has_few_nodes: bool,
    /// What tuning to the first depth took.
    tuning_work: f64,
}

impl<'a> AutoPortfolio<'a> {
    pub fn new(bounds: &'a EntropyBounds, root: &'a Region, tuning: Option<Parameters>, node_limit: u64) -> Self {
        use Member::*;
        let has_few_nodes = node_limit <= FEW_NODES;
        let mut waiting = match tuning.as_ref().filter(|tuning| tuning.is_finished()) {
            _ if bounds.is_streamed() => vec![Enumeration, Streamed],
            Some(tuning) if tuning.start.is_some() => vec![Enumeration, Blocks, Concave(Depth::Full)],
            Some(_) => vec![Enumeration, Concave(Depth::Full), Blocks],
            None => vec![Enumeration, Concave(Depth::Starts), Blocks, Concave(Depth::Full)],
        };
        // The first nodes of enumeration bound next to nothing. Among many candidates it may be the only way to a proof, so there it
        // stays, with longer nodes.
        if has_few_nodes && !super::enumeration::Enumeration::is_for_many(bounds.covariance.n()) {
            waiting.remove(0);
        }
        Self { bounds, layers: Layers::of(&bounds.covariance), root, tuning, waiting, has_few_nodes, tuning_work: 0.0 }
    }

    fn is_tuned(&self) -> bool {
        self.tuning.as_ref().is_some_and(Parameters::is_finished)
    }

    /// About the work before a member's tree is under way at this node, if it can work there.
    fn price_of(&self, member: Member, state: &[Fixing], has_subset: bool) -> Option<f64> {
        match member {
            Member::Streamed | Member::Concave(Depth::Starts) => Some(0.0),
            Member::Enumeration => {
                let can_search = Enumeration::picks(&self.layers, state, self.root.s()).is_some();
                (can_search && has_subset).then_some(0.0)
            }
            Member::Concave(_) if self.is_tuned() => Some(0.0),
            Member::Concave(_) => (self.tuning_work > 0.0).then_some(FULL_TUNING * self.tuning_work),
            Member::Blocks if self.tuning.as_ref().is_some_and(|tuning| tuning.start.is_some()) => Some(0.0),
            Member::Blocks => BlockLinx::price(&self.layers, state, self.root.s()),
        }
    }

    /// The place of the cheapest member that waits, and its price.
    fn cheapest(&self, state: &[Fixing], has_subset: bool) -> Option<(usize, f64)> {
        let priced = |(place, &member)| Some((place, self.price_of(member, state, has_subset)?));
        self.waiting.iter().enumerate().filter_map(priced).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn tune(&mut self, depth: Depth, mut budget: u64, monitor: &mut Monitor) -> Result<()> {
        let before = monitor.work();
        let (tuning, _) = self.bounds.tune_concave(self.root.s(), depth, self.tuning.as_ref(), &mut budget, monitor)?;
        self.tuning = Some(tuning);
        self.tuning_work = monitor.work() - before;
        Ok(())
    }
}

impl Portfolio for AutoPortfolio<'_> {
    fn price(&self, state: &[Fixing], has_subset: bool) -> Option<f64> {
        self.cheapest(state, has_subset).map(|(_, price)| price)
    }

    fn next(
        &mut self,
        state: &[Fixing],
        has_subset: bool,
        monitor: &mut Monitor,
    ) -> Result<Option<Box<dyn Relaxation>>> {
        let Some((place, _)) = self.cheapest(state, has_subset) else {
            return Ok(None);
        };
        let inner: Box<dyn Relaxation> = match self.waiting.remove(place) {
            Member::Enumeration if self.has_few_nodes => {
                let relaxation = self.next(state, has_subset, monitor)?;
                return Ok(relaxation.map(|inner| Box::new(WithEnumeration::patient(&self.layers, inner)) as _));
            }
            Member::Enumeration => return Ok(Some(Box::new(Enumeration::new(&self.layers)))),
            Member::Streamed => self.bounds.separator(None)?.fork(),
            Member::Concave(depth) => {
                if !self.is_tuned() {
                    self.tune(depth, u64::MAX, monitor)?;
                }
                Box::new(self.bounds.concave(self.tuning.as_ref()))
            }
            Member::Blocks => Box::new(self.bounds.blocks(self.tuning.as_ref())),
        };
        Ok(Some(Box::new(WithEnumeration::new(&self.layers, inner))))
    }

    /// Leaves a tuning to be read and taken up again, also where no member needed one.
    fn close(mut self: Box<Self>, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        if self.tuning.is_none() && self.bounds.parameter_count() > 0 {
            self.tune(Depth::Starts, 0, monitor)?;
        }
        Ok(self.tuning.map(|tuning| Arc::new(tuning) as _))
    }
}
