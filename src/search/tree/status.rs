//! What all the trees of one proof share: the best subset, the cutoff, and the count of nodes.

use crate::monitor::Outcome;
use crate::search::Incumbent;
use std::sync::Arc;

/// Bounds carry a margin below this, so with a finer tolerance no tie can be pruned.
const TIE: f64 = 1e-8;
/// After this many tied nodes the search gives up on such a tolerance rather than enumerate the ties.
const MOST_TIES: u64 = 20_000;

/// The caller's terms for a proof.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    pub lower: f64,
    pub tolerance: f64,
    pub nodes: u64,
}

/// How the proof stands when a node is taken up.
pub struct Standing {
    pub lower: f64,
    pub cutoff: f64,
    /// Whether the proof's end is out of sight.
    pub remote: bool,
    pub best: Arc<Incumbent>,
}

pub struct Status {
    rule: StoppingRule,
    best: Arc<Incumbent>,
    nodes: u64,
    ties: u64,
    remote: bool,
    stop: Option<Outcome>,
}

impl Status {
    pub fn new(rule: StoppingRule, best: Incumbent) -> Self {
        Self { rule, best: Arc::new(best), nodes: 0, ties: 0, remote: true, stop: None }
    }

    pub fn best(&self) -> &Incumbent {
        &self.best
    }

    pub fn tolerance(&self) -> f64 {
        self.rule.tolerance
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The value below which a subset is of no use.
    pub fn lower(&self) -> f64 {
        self.best.value().max(self.rule.lower)
    }

    /// A node bounded below this is pruned.
    pub fn cutoff(&self) -> f64 {
        let tolerance = if self.ties > MOST_TIES { self.rule.tolerance.max(TIE) } else { self.rule.tolerance };
        self.lower() + 0.99 * tolerance.min(1e300)
    }

    pub fn standing(&self) -> Standing {
        Standing { lower: self.lower(), cutoff: self.cutoff(), remote: self.remote, best: Arc::clone(&self.best) }
    }

    pub fn set_remote(&mut self, remote: bool) {
        self.remote = remote;
    }

    pub fn stopped(&self) -> Option<Outcome> {
        self.stop
    }

    pub fn stop(&mut self, outcome: Option<Outcome>) {
        self.stop = self.stop.or(outcome);
    }

    /// Whether a node with this bound may be taken up while `active` others are.
    pub fn admits(&mut self, upper: f64, active: usize) -> bool {
        self.stop((self.nodes + active as u64 >= self.rule.nodes).then_some(Outcome::NodeLimit));
        self.ties += u64::from(upper < self.lower() + TIE);
        self.stop.is_none()
    }

    pub fn record(&mut self, bounded: bool, found: &Incumbent) {
        self.nodes += u64::from(bounded);
        if found.value() > self.best.value() {
            self.best = Arc::new(found.clone());
        }
    }

    /// The outcome that a bound on every subset settles, if it settles one.
    pub fn verdict(&self, upper: f64) -> Option<Outcome> {
        let StoppingRule { lower, tolerance, .. } = self.rule;
        match upper {
            f64::NEG_INFINITY => Some(Outcome::Infeasible),
            _ if upper - self.best.value() <= tolerance => Some(Outcome::Done),
            _ => (upper <= lower + tolerance).then_some(Outcome::Cutoff),
        }
    }
}
