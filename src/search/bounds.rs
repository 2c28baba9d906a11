//! The bound that a caller's options ask for: its tuning, and the relaxations that it stands for.

use super::{Bound, Guarantees, Relaxation, Separator};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::optimise::Method;
use crate::region::{Fixing, Region};
use std::any::Any;
use std::ffi::CStr;
use std::sync::Arc;

/// The options that say which bound is used, and how.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct BoundOptions {
    pub bound: Bound,
    /// As [`Objective::relative_shift`](super::Objective::relative_shift) gives it. `None` is each node's best.
    pub t: Option<f64>,
    pub method: Method,
    /// 0 leaves it to the bound.
    pub block_size: usize,
}

impl BoundOptions {
    /// The largest block that a caller may ask for.
    pub const LARGEST_BLOCK: usize = 24;
}

/// A bound's parameters, chosen at the root. The bound that made it can downcast it.
pub trait Tuning: Any + Send + Sync {
    /// As they cross the C interface.
    fn values(&self) -> &[f64];

    /// False if the tuning was cut short, and should be taken up again.
    fn is_finished(&self) -> bool;
}

/// What a tuning works with.
pub struct TuningRun<'a> {
    pub region: &'a Region,
    /// A tuning that was cut short.
    pub earlier: Option<&'a dyn Tuning>,
    /// The most parameters that it may try.
    pub budget: u64,
    /// Searches for a good subset of the root, and gives its value.
    pub lower: &'a dyn Fn(&mut Monitor) -> Result<f64>,
}

/// One criterion's bound under one set of options. A bound without parameters needs only the first three methods.
pub trait Bounds {
    /// Fails if the criterion, the size or `t` rules the bound out. Every other method but `name` may assume that it passed.
    fn check(&self) -> Result<()>;

    /// The bound in words; for `Auto`, what tuning chose.
    fn name(&self, tuning: Option<&dyn Tuning>) -> &'static CStr;

    /// The bound as `relax` and `cut` use it. If it has parameters, it has been tuned at least in part.
    fn separator(&self, tuning: Option<&dyn Tuning>) -> Result<Box<dyn Separator>>;

    /// The relaxations that a proof tries, if it is to stop after `node_limit` nodes.
    fn portfolio<'a>(
        &'a self,
        root: &'a Region,
        tuning: Option<Arc<dyn Tuning>>,
        node_limit: u64,
    ) -> Result<Box<dyn Portfolio + 'a>> {
        let _ = node_limit;
        Ok(Box::new(NamedBound::new(self, root, tuning)))
    }

    fn parameter_count(&self) -> usize {
        0
    }

    /// The tuning of a caller's values, which are finite and as many as the bound has. Any such values must give a valid bound.
    fn adopt(&self, _values: &[f64]) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(None)
    }

    /// Chooses the parameters at the root. However early the monitor stops it, what it gives is usable.
    fn tune(&self, _run: TuningRun, _monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(None)
    }

    /// Whether its maximiser at the root gives the paper's guarantees.
    fn has_guarantees(&self) -> bool {
        false
    }

    /// Those guarantees, from that maximiser and its bound.
    fn guarantees(&self, _s: usize, _x: &[f64], _upper: f64) -> Result<Guarantees> {
        Err(Error::NoResult("this bound gives no guarantees"))
    }

    /// Why `relax` can end short of its tolerance, and the remedy, in a sentence.
    fn reason_for_stalling(&self) -> &'static str {
        "The steps stopped narrowing the gap, but the bound is true; loosen the tolerance."
    }
}

/// The relaxations that a proof may try. Each grows a tree of its own, and the next joins when the others promise more work than
/// its price.
pub trait Portfolio {
    /// The work that the next relaxation would take to start at this node, if one is left.
    fn price(&self, state: &[Fixing], has_subset: bool) -> Option<f64>;

    /// Tunes the next relaxation as far as it needs, and gives it.
    fn next(
        &mut self,
        state: &[Fixing],
        has_subset: bool,
        monitor: &mut Monitor,
    ) -> Result<Option<Box<dyn Relaxation>>>;

    /// Ends the proof, and gives the tuning that later runs go on from.
    fn close(self: Box<Self>, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>>;
}

/// The portfolio that holds only the bound of `relax`.
pub struct NamedBound<'a, B: ?Sized> {
    bounds: &'a B,
    root: &'a Region,
    tuning: Option<Arc<dyn Tuning>>,
    waiting: bool,
}

impl<'a, B: Bounds + ?Sized> NamedBound<'a, B> {
    pub fn new(bounds: &'a B, root: &'a Region, tuning: Option<Arc<dyn Tuning>>) -> Self {
        Self { bounds, root, tuning, waiting: true }
    }

    fn tune(&mut self, budget: u64, monitor: &mut Monitor) -> Result<()> {
        let finished = self.tuning.as_ref().is_some_and(|tuning| tuning.is_finished());
        if !finished && self.bounds.parameter_count() > 0 {
            let lower = &|_: &mut Monitor| Ok(f64::NEG_INFINITY);
            let run = TuningRun { region: self.root, earlier: self.tuning.as_deref(), budget, lower };
            self.tuning = self.bounds.tune(run, monitor)?;
        }
        Ok(())
    }
}

impl<B: Bounds + ?Sized> Portfolio for NamedBound<'_, B> {
    fn price(&self, _: &[Fixing], _: bool) -> Option<f64> {
        self.waiting.then_some(0.0)
    }

    fn next(&mut self, _: &[Fixing], _: bool, monitor: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        if !std::mem::take(&mut self.waiting) {
            return Ok(None);
        }
        self.tune(u64::MAX, monitor)?;
        Ok(Some(self.bounds.separator(self.tuning.as_deref())?.fork()))
    }

    /// Leaves a tuning to be read, also where the proof ended before it needed one.
    fn close(mut self: Box<Self>, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        if self.tuning.is_none() {
            monitor.aside(|monitor| self.tune(0, monitor))?;
        }
        Ok(self.tuning)
    }
}
