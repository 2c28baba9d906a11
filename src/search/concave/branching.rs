//! Which variable to branch on, learnt from what earlier branchings gained (pseudocosts).

use crate::region::Fixing;
use std::sync::atomic::{AtomicU64, Ordering};

/// A variable's own record counts as this much of the average's, at a discount that favours the variables already known.
const PRIOR: f64 = 0.5;
const DISCOUNT: f64 = 0.7;

/// The branching that made a node.
#[derive(Clone, Copy)]
pub struct Step {
    pub variable: usize,
    pub side: Fixing,
    /// See [`Distance`](super::Distance).
    pub distance: f64,
    /// The parent's maximum.
    pub estimate: f64,
}

/// A sum that all threads add to. Now and then one addition overwrites another, which does no harm to an estimate.
#[derive(Default)]
struct Sum(AtomicU64);

impl Sum {
    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }

    fn add(&self, term: f64) {
        self.0.store((self.get() + term).to_bits(), Ordering::Relaxed);
    }
}

#[derive(Default)]
struct Record {
    gain: Sum,
    distance: Sum,
}

pub struct Pseudocosts {
    /// By variable and side.
    own: Vec<[Record; 2]>,
    all: [Record; 2],
}

impl Pseudocosts {
    pub fn new(n: usize) -> Self {
        Self { own: (0..n).map(|_| Default::default()).collect(), all: Default::default() }
    }

    /// Records that the child of `branch` has this maximum.
    pub fn observe(&self, branch: Step, estimate: f64) {
        // A bound that fell back on the weakest has no estimate.
        if !(branch.estimate - estimate).is_finite() {
            return;
        }
        let side = branch.side as usize;
        for record in [&self.own[branch.variable][side], &self.all[side]] {
            record.gain.add((branch.estimate - estimate).clamp(0.0, 10.0));
            record.distance.add(branch.distance);
        }
    }

    /// The higher, the better the variable is to branch on: it is about `1/log φ` for the rate `φ` at which a tree grows
    /// whose branchings all gain as this one would.
    pub fn score(&self, variable: usize, distances: [f64; 2]) -> f64 {
        let [a, b] = [Fixing::Out, Fixing::In].map(|side| {
            let own = &self.own[variable][side as usize];
            let all = &self.all[side as usize];
            let average = (all.gain.get() + 1e-9) / (all.distance.get() + 1e-6);
            let rate = (own.gain.get() + DISCOUNT * PRIOR * average) / (own.distance.get() + PRIOR);
            rate * distances[side as usize] + 1e-12
        });
        let log = (a.max(b) / a.min(b)).ln_1p();
        a.max(b) / (log * (1.0 - log.ln_1p() / (2.0 + log)))
    }
}
