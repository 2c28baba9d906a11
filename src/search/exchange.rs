//! What the heuristics know of a criterion: the price of adding a variable, and of swapping two.

use super::{Shortlist, Wanted};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::{Fixing, Region};

/// Scratch for prices at one node. Its *picks* are *positions*: places in the ascending list of the node's free variables.
///
/// It only steers, so it may be rough: every subset that is kept is valued by the [`Evaluator`](super::Evaluator).
pub trait Exchange: Send {
    /// Takes a propagated node. Returns false if that is proven to hold singular subsets only.
    fn enter(&mut self, state: &[Fixing], monitor: &mut Monitor) -> Result<bool>;

    /// Replaces `picks` with the greedy ones. Returns whether they are as many as the node needs. Once the run is stopped it
    /// returns those so far, and the search fills them up.
    fn greedy(&mut self, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool>;

    /// Replaces `picks` with what is left when the least useful variables are dropped one by one. Returns false where that
    /// cannot be done cheaply.
    fn backward_greedy(&mut self, _state: &[Fixing], _picks: &mut Vec<usize>) -> Result<bool> {
        Ok(false)
    }

    /// Takes a subset to swap from. Returns false if it is singular, or the run is stopped first.
    fn load(&mut self, picks: &[usize], monitor: &mut Monitor) -> Result<bool>;

    /// The loaded subset. A *slot* is a place in this list.
    fn members(&self) -> &[usize];

    /// Its value, with the variables that the node has in.
    fn value(&self) -> f64;

    /// The best swap of two movable variables.
    fn best_swap(&mut self, movable: Movable) -> Option<Swap>;

    /// After `best_swap`: for each position, the ratio of swapping it into `slot`, or 0 where it cannot enter.
    fn ratios(&self, slot: usize, out: &mut Vec<f64>);

    /// Makes the swap. Returns false if rounding misled it into a singular subset, after which it must be loaded again.
    fn swap(&mut self, swap: Swap) -> Result<bool>;

    /// About the work of finding and making one swap.
    fn step_work(&self) -> f64;

    /// Whether a node with many candidates should be searched in small pools, which [`shortlist`](Self::shortlist) fills.
    fn prefers_pools(&self) -> bool;

    /// One pass over the node's candidates for those that suit the `members` best. Gives `None` if the members are singular, or
    /// the run is stopped.
    fn shortlist(&self, members: &[usize], wanted: Wanted, monitor: &mut Monitor) -> Result<Option<Shortlist>>;

    /// Where the node has too many candidates to be priced at all: what it takes to search it on samples of them.
    fn sampled(&self) -> Option<&dyn Sampled> {
        None
    }

    /// Drops `count` of the picks, each about the one that adds least to the others.
    fn drop_weakest(&self, picks: &mut Vec<usize>, count: usize, random: &mut Random) -> Result<()> {
        for _ in 0..count {
            picks.swap_remove(random.below(picks.len()));
        }
        Ok(())
    }

    /// Drops the `count` picks that are most like the one in `slot`.
    fn drop_near(&self, picks: &mut Vec<usize>, slot: usize, count: usize) -> Result<()> {
        picks.rotate_left(slot);
        picks.drain(..count);
        Ok(())
    }
}

/// Which of a node's candidates are alike.
pub trait Sampled {
    /// About the most positions that the exchange can price.
    fn capacity(&self) -> usize;

    /// The positions but for the blanks, ordered so that any evenly spaced choice of them is spread evenly.
    fn path(&self) -> Result<Vec<usize>>;

    /// For each member, the `count` positions that are most like it. A stopped run leaves some members out.
    fn nearest(&self, members: &[usize], count: usize, monitor: &mut Monitor) -> Result<Vec<Vec<usize>>>;
}

/// How greedy picks.
#[derive(Clone, Copy)]
pub struct Greedy<'a> {
    pub rule: GreedyRule,
    /// If given, it passes over what clashes there with an earlier pick.
    pub apart: Option<&'a Region>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum GreedyRule {
    /// The largest gain in value.
    Gain,
    /// The pick that keeps furthest from a singular subset. It is tried where the largest gains lead to a dead end.
    Regular,
}

/// Puts the position `entering` in the place of the member in `slot`.
#[derive(Clone, Copy)]
pub struct Swap {
    pub slot: usize,
    pub entering: usize,
    /// The exponential of the gain in value: for an entropy, the factor on the determinant.
    pub ratio: f64,
}

/// The positions that tabu search lets move at this step.
#[derive(Clone, Copy)]
pub struct Movable<'a> {
    /// The step from which each may move again.
    pub released: &'a [usize],
    pub step: usize,
}

impl Movable<'_> {
    #[inline(always)]
    pub fn holds(&self, position: usize) -> bool {
        self.released[position] <= self.step
    }
}
