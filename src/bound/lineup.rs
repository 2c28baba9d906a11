//! The relaxations that a proof may try, cheapest to start first. This is where `Auto` lists its candidates.

use super::block::{self, BlockLinx};
use super::concave::Depth;
use super::few::{Finisher, PlainSearch};
use super::mirror::Mirror;
use super::{Bound, Choice, Relaxation, Tuning};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::{Fixing, Region, count_fixed};
use crate::source::{LARGEST_VIEWED, Source};
use std::sync::Arc;

/// A full tuning takes about this many times the work of comparing its starts.
const FULL_TUNING: f64 = 6.0;
/// With more free variables than this for each pick, most blocks hold none and gain nothing, so block linx waits longer.
const SPARSEST: f64 = 12.0;
/// A proof that is limited to this many nodes is run for its bound.
const FEW_NODES: u64 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Candidate {
    /// The bound that `relax` uses.
    Named,
    PlainSearch,
    /// The best concave bound of a tuning to this depth, or of the finished one.
    Concave(Depth),
    Blocks,
    /// For a design: block linx on the rows left out.
    BlocksLeftOut,
}

pub struct Lineup<'a> {
    choice: Choice,
    source: &'a Arc<Source>,
    /// The constraints at the root, for tuning.
    root: &'a Region,
    tuning: &'a mut Option<Tuning>,
    waiting: Vec<Candidate>,
    /// What tuning to the first depth took.
    tuning_work: f64,
}

impl<'a> Lineup<'a> {
    pub fn new(choice: Choice, source: &'a Arc<Source>, root: &'a Region, tuning: &'a mut Option<Tuning>) -> Self {
        use Candidate::*;
        let waiting = match tuning.as_ref().filter(|tuning| tuning.is_finished()) {
            _ if choice.bound != Bound::Auto => vec![Named],
            _ if choice.is_plain(source) => vec![PlainSearch, Named, BlocksLeftOut],
            Some(tuning) if tuning.start.is_some() => vec![PlainSearch, Blocks, Concave(Depth::Full)],
            Some(_) => vec![PlainSearch, Concave(Depth::Full), Blocks],
            None => vec![PlainSearch, Concave(Depth::Starts), Blocks, Concave(Depth::Full)],
        };
        Self { choice, source, root, tuning, waiting, tuning_work: 0.0 }
    }

    /// Under a limit of a few nodes, leaves out the tree of plain search, whose first nodes bound next to nothing.
    pub fn within(mut self, nodes: u64) -> Self {
        self.waiting.retain(|&one| one != Candidate::PlainSearch || nodes > FEW_NODES);
        self
    }

    fn is_tuned(&self) -> bool {
        self.tuning.as_ref().is_some_and(Tuning::is_finished)
    }

    /// About the work before a candidate's tree is under way at this node, if it can work there.
    fn price_of(&self, candidate: Candidate, state: &[Fixing], has_subset: bool) -> Option<f64> {
        let m = count_fixed(state, Fixing::Free);
        match candidate {
            Candidate::Named | Candidate::Concave(Depth::Starts) => Some(0.0),
            Candidate::PlainSearch => {
                PlainSearch::picks(self.source, state, self.root.s()).filter(|_| has_subset).map(|_| 0.0)
            }
            Candidate::Concave(_) if self.is_tuned() => Some(0.0),
            Candidate::Concave(_) => (self.tuning_work > 0.0).then_some(FULL_TUNING * self.tuning_work),
            Candidate::Blocks if self.tuning.as_ref().is_some_and(|tuning| tuning.start.is_some()) => Some(0.0),
            Candidate::BlocksLeftOut => {
                (self.source.design().is_some() && self.source.n() <= LARGEST_VIEWED).then(|| BlockLinx::root_work(m))
            }
            Candidate::Blocks => {
                let left = self.root.s().saturating_sub(count_fixed(state, Fixing::In)).min(m);
                let thinness = m as f64 / (SPARSEST * left.min(m - left).max(1) as f64);
                (m <= block::LARGEST_ORDER).then(|| BlockLinx::root_work(m) * thinness.max(1.0).powi(2))
            }
        }
    }

    fn cheapest(&self, state: &[Fixing], has_subset: bool) -> Option<(usize, f64)> {
        let prices =
            self.waiting.iter().enumerate().filter_map(|(k, &one)| Some((k, self.price_of(one, state, has_subset)?)));
        prices.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The work that the next candidate would take to start at this node, if one is left.
    pub fn price(&self, state: &[Fixing], has_subset: bool) -> Option<f64> {
        self.cheapest(state, has_subset).map(|next| next.1)
    }

    /// Tunes the next candidate as far as it needs, and gives it.
    pub fn next(
        &mut self,
        state: &[Fixing],
        has_subset: bool,
        monitor: &mut Monitor,
    ) -> Result<Option<Box<dyn Relaxation>>> {
        let Some((place, _)) = self.cheapest(state, has_subset) else {
            return Ok(None);
        };
        let (choice, source) = (self.choice, self.source);
        let inner: Box<dyn Relaxation> = match self.waiting.remove(place) {
            Candidate::Named => {
                choice.tune((source, self.root), (self.tuning, u64::MAX), || Ok(f64::NEG_INFINITY), monitor)?;
                let named = choice.separator(source, self.tuning.as_ref())?.fork();
                if choice.bound != Bound::Auto {
                    return Ok(Some(named));
                }
                named
            }
            Candidate::PlainSearch => return Ok(Some(Box::new(PlainSearch::new(source)))),
            Candidate::Concave(depth) => {
                if !self.is_tuned() {
                    let before = monitor.work();
                    choice.tune_concave((source, self.root.s()), (self.tuning, &mut { u64::MAX }), depth, monitor)?;
                    self.tuning_work = monitor.work() - before;
                }
                Box::new(choice.concave(source, self.tuning.as_ref()))
            }
            Candidate::BlocksLeftOut => {
                Box::new(Mirror(Box::new(choice.blocks(source.left_out()?.unwrap_or(source), None))))
            }
            Candidate::Blocks => Box::new(choice.blocks(source, self.tuning.as_ref())),
        };
        Ok(Some(Box::new(Finisher::new(source, inner))))
    }

    /// Leaves a tuning to be read and taken up again, also where no candidate needed one.
    pub fn close(self, monitor: &mut Monitor) -> Result<()> {
        if self.tuning.is_none() && self.choice.parameter_count(self.source) > 0 {
            self.choice.tune_concave((self.source, self.root.s()), (self.tuning, &mut 0), Depth::Starts, monitor)?;
        }
        Ok(())
    }
}
