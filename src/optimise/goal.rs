//! What a maximisation is asked for.

use crate::monitor::Outcome;

/// How a bound is maximised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Projected Newton: a handful of evaluations.
    #[default]
    Newton = 0,
    /// Frank–Wolfe, the paper's method: hundreds or more.
    FrankWolfe = 1,
}

/// When to stop.
#[derive(Clone, Copy)]
pub struct Goal {
    pub method: Method,
    pub tolerance: f64,
    /// Stop once the bound is below this.
    pub cutoff: f64,
    /// Stop once the gap is this share of the function's height above the cutoff, which then cannot be reached.
    pub share: f64,
    pub iterations: u64,
}

impl Goal {
    pub fn to(tolerance: f64) -> Self {
        let cutoff = f64::NEG_INFINITY;
        Self { method: Method::Newton, tolerance, cutoff, share: 0.0, iterations: 200 }
    }

    /// At a node of a tree: only as far as can prune or fix.
    pub fn in_tree(method: Method, cutoff: f64, share: f64) -> Self {
        let iterations = if method == Method::Newton { 30 } else { 300 };
        let tolerance = if cutoff.is_finite() { 1e-9 } else { 1e-2 };
        Self { method, tolerance, cutoff, share, iterations }
    }

    /// The gap that may be left at a point of this value, because the cutoff is out of reach.
    pub(super) fn slack(&self, value: f64) -> f64 {
        if self.share > 0.0 && self.cutoff.is_finite() { self.share * (value - self.cutoff) } else { f64::NEG_INFINITY }
    }

    /// How a run ends at a point with this gap and margin, if it ends there.
    pub(super) fn verdict(&self, gap: f64, margin: f64) -> Option<Outcome> {
        let precise = margin <= (self.tolerance / 8.0).max(1e-8);
        let closed = gap <= self.tolerance - margin.min(0.5 * self.tolerance);
        closed.then_some(if precise { Outcome::Done } else { Outcome::Stalled })
    }
}
