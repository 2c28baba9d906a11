//! What the heuristics, the tree and the solver know of a criterion.

use super::{BoundOptions, Bounds, Exchange, Separator};
use crate::error::Result;
use crate::monitor::{Heeded, Monitor};
use crate::region::Fixing;
use crate::region::orbits::Pattern;
use std::sync::Arc;

/// A criterion on the subsets of size `s` of `n` variables. Its *value* is a logarithm, and is maximised.
///
/// An objective is immutable and shared by all threads. Whatever needs scratch is an object that it makes.
pub trait Objective: Send + Sync {
    /// The number of variables, the blanks included.
    fn n(&self) -> usize;

    /// The subset size.
    fn s(&self) -> usize;

    /// How many of the last variables are *blanks*, which change no value. With `s` of them, choosing exactly `s` is choosing
    /// at most `s` of the others. Callers never see them.
    fn blanks(&self) -> usize {
        0
    }

    /// What the log calls the value.
    fn value_name(&self) -> &'static str;

    /// `k` in the efficiency, `exp((lower − upper)/k)`.
    fn efficiency_order(&self) -> f64;

    /// Whether `k` is in proportion to `s`, so that the efficiency is a mean over the picks.
    fn has_efficiency_per_pick(&self) -> bool {
        false
    }

    /// The same criterion for the subsets of one node alone, where preparing that once saves much work or memory at each node below.
    fn at_node(&self, _state: &[Fixing], _monitor: &mut Monitor) -> Heeded<Option<Arc<dyn Objective>>> {
        Ok(None)
    }

    /// What gives the values of subsets.
    fn evaluator(&self) -> Box<dyn Evaluator>;

    /// What prices additions and swaps for the heuristics.
    fn exchange(&self) -> Box<dyn Exchange>;

    /// What answers an instance's `eval`, `cut` and `fix`.
    fn tangents(&self) -> Result<Box<dyn Tangents>>;

    /// The bound that these options ask for.
    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds>;

    /// A bound that needs no tuning, whose point guides the heuristics. With `sampling` it is the one to draw subsets from.
    fn guide(&self, sampling: bool) -> Result<Guide>;

    /// A bound on a node that costs next to nothing, so that even a run stopped at once reports a finite one.
    fn first_bound(&self, state: &[Fixing]) -> Result<f64>;

    /// Whether exchanging two free variables changes the value of no subset of the node. False is always safe.
    fn are_interchangeable(&self, first: usize, second: usize, state: &[Fixing]) -> bool;

    /// The numbers in which a proof may look for symmetry. It asks once it has to branch. `None` is always safe.
    fn pattern(&self) -> Result<Option<Pattern>> {
        Ok(None)
    }

    /// How many walks from random starts a proof should make beside its first nodes.
    fn restarts(&self) -> u64 {
        0
    }

    /// The number of variables, with copies of one another counted once.
    fn distinct(&self) -> usize {
        self.n()
    }

    /// The best `t` of its own bound, or 0 if that has none.
    fn lambda_min(&self) -> f64 {
        0.0
    }

    /// Checks a caller's `t`, and gives it as [`BoundOptions::t`] and [`Tangents`] take it. By default it is ignored.
    fn relative_shift(&self, _t: f64) -> Result<f64> {
        Ok(0.0)
    }

    /// What a caller can do about a node whose subsets all have the value −∞.
    fn remedy_for_singular(&self) -> &'static str;
}

/// Scratch for the values of subsets. Subsets are ascending, so that each has one value down to the last bit.
pub trait Evaluator: Send + Sync {
    /// The value of any number of variables. It is −∞ where the subset is singular, and never +∞ or NaN.
    fn value(&mut self, subset: &[usize]) -> Result<f64>;

    /// A bound on the exact value of a subset for which `value` gave this figure. It also covers what `value` gives for the
    /// subset with interchangeable variables in place of some.
    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64>;

    /// Whether every subset of size `s` that holds these variables is singular. The tree asks at each node, so it must be quick.
    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool>;

    /// Whether every subset of a node is singular. It may take a factorization. False is always safe.
    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool>;
}

/// Scratch for the criterion's own untuned bound at the root. `x` has all the variables and lies in the box.
pub trait Tangents: Send {
    /// The bound's function at `x`, and its gradient.
    fn value(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])>;

    /// The constant and the coefficients of a cut that holds for every subset, and touches the function at `x` where it can. The
    /// coefficients are finite and below [`STEEPEST`](super::STEEPEST).
    fn cut(&mut self, x: &[f64], t: f64) -> Result<(f64, &[f64])>;
}

/// A bound that guides the heuristics.
pub struct Guide {
    pub separator: Box<dyn Separator>,
    /// The iterations that are worth spending on it.
    pub iterations: u64,
}
