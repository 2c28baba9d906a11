//! The open nodes of one tree.

use super::growth::Growth;
use super::stakes::Stakes;
use crate::bound::Warm;
use crate::problem::Incumbent;
use crate::region::Fixing;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Nodes are taken best first until the open ones hold this many bytes, and then depth first, which bounds the memory.
const BUDGET: usize = 192 << 20;

/// The nodes of the first dive.
const DIVE: usize = 12;

pub struct Open {
    /// Propagated.
    pub state: Vec<Fixing>,
    pub upper: f64,
    pub warm: Option<Warm>,
    /// The parent's height, and one over the number of its children. A root has no parent.
    pub parent: Option<(f64, f64)>,
}

impl Open {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.state.len() + self.warm.as_ref().map_or(0, Warm::bytes)
    }
}

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        self.upper.total_cmp(&other.upper)
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}

/// What became of a node.
pub struct Expansion {
    /// The one to explore first is last.
    pub children: Vec<Open>,
    /// A bound on the subsets that are in no child.
    pub discarded: f64,
    /// Whether a bound was computed, and the best guess at it.
    pub bounded: bool,
    pub height: f64,
    pub found: Incumbent,
    pub forecast: Option<f64>,
}

/// What a frontier must be told of a node when it comes back.
#[derive(Clone, Copy)]
pub struct Receipt {
    upper: f64,
    parent: Option<(f64, f64)>,
}

pub struct Frontier {
    queue: BinaryHeap<Open>,
    stack: Vec<Open>,
    /// The bounds of the nodes being expanded.
    active: Vec<f64>,
    discarded: f64,
    bytes: usize,
    budget: usize,
    nodes: u64,
    growth: Growth,
    forecast: Option<f64>,
}

impl Frontier {
    /// `discarded` bounds the subsets that are not in the root.
    pub fn new(root: Open, discarded: f64) -> Self {
        let (queue, active, growth, bytes) = (BinaryHeap::new(), Vec::new(), Growth::default(), root.bytes());
        Self { queue, stack: vec![root], active, discarded, bytes, budget: BUDGET, nodes: 0, growth, forecast: None }
    }

    pub fn open_count(&self) -> usize {
        self.queue.len() + self.stack.len()
    }

    pub fn is_busy(&self) -> bool {
        !self.active.is_empty()
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// The next node that cannot be pruned, if the stakes admit it. Its receipt must be handed back through `finish`.
    pub fn take(&mut self, stakes: &mut Stakes) -> Option<(Open, Receipt)> {
        loop {
            let upper = self.stack.last().or(self.queue.peek())?.upper;
            if upper >= stakes.cutoff() && !stakes.admits(upper, self.active.len()) {
                return None;
            }
            let open = self.stack.pop().or_else(|| self.queue.pop())?;
            self.bytes -= open.bytes();
            if upper >= stakes.cutoff() {
                self.active.push(upper);
                let receipt = Receipt { upper, parent: open.parent };
                return Some((open, receipt));
            }
            self.discarded = self.discarded.max(upper);
        }
    }

    pub fn finish(&mut self, receipt: Receipt, mut expansion: Expansion, stakes: &mut Stakes) {
        let place = self.active.iter().position(|&upper| upper == receipt.upper).expect("the node was taken");
        self.active.swap_remove(place);
        stakes.record(expansion.bounded, &expansion.found);
        self.nodes += u64::from(expansion.bounded);
        self.discarded = self.discarded.max(expansion.discarded);
        self.forecast = self.forecast.or(expansion.forecast);
        if let Some((height, share)) = receipt.parent {
            self.growth.observe(height - expansion.height, share);
        }
        self.bytes += expansion.children.iter().map(Open::bytes).sum::<usize>();
        // Until there is a lower bound to prune with, the search dives for a subset. It begins with a dive too, as
        // only deep nodes show how soon a tree ends.
        if self.bytes < self.budget && stakes.cutoff().is_finite() && self.growth.observations() >= DIVE {
            self.queue.extend(self.stack.drain(..).chain(expansion.children));
        } else {
            self.stack.append(&mut expansion.children);
        }
    }

    /// A bound on the subsets that are not being expanded.
    pub fn upper_at_rest(&self) -> f64 {
        self.queue.peek().into_iter().chain(&self.stack).map(|open| open.upper).fold(self.discarded, f64::max)
    }

    pub fn upper(&self) -> f64 {
        self.active.iter().copied().fold(self.upper_at_rest(), f64::max)
    }

    /// The fixings that all the open nodes have, with a bound on the subsets that are in none of them.
    pub fn common(&self) -> Option<(Vec<Fixing>, f64)> {
        let mut open = self.queue.iter().chain(&self.stack);
        let mut state = open.next()?.state.clone();
        for other in open {
            state
                .iter_mut()
                .zip(&other.state)
                .for_each(|(own, other)| *own = if own == other { *own } else { Fixing::Free });
        }
        Some((state, self.discarded))
    }

    /// The relaxation's own forecast of the whole tree's work.
    pub fn own_forecast(&self) -> Option<f64> {
        self.forecast
    }

    /// Whether enough branchings have been seen to tell how fast it grows.
    pub fn is_measured(&self) -> bool {
        self.forecast.is_some() || self.growth.observations() >= DIVE
    }

    /// About how many nodes are still to come.
    pub fn nodes_to_come(&self, cutoff: f64) -> f64 {
        let scale = self.growth.scale();
        let live = self.queue.iter().chain(&self.stack).filter(|open| open.upper >= cutoff);
        let size = |open: &Open| {
            ((open.parent.map_or(open.upper, |parent| parent.0.min(open.upper)) - cutoff) / scale)
                .clamp(0.0, 200.0)
                .exp()
        };
        live.map(size).sum()
    }

    /// The nodes that may hold a subset at or above the cutoff, highest first.
    pub fn into_open(self, cutoff: f64) -> Vec<Open> {
        let mut open = self.queue.into_vec();
        open.extend(self.stack);
        open.retain(|open| open.upper >= cutoff);
        open.sort_by(|a, b| b.cmp(a));
        open
    }
}

#[test]
fn the_open_nodes_stay_within_their_budget() {
    const DEPTH: usize = 40;
    let node = |depth: usize| {
        let state = (0..DEPTH).map(|i| if i < depth { Fixing::In } else { Fixing::Free }).collect();
        Open { state, upper: 100.0 - depth as f64, warm: None, parent: Some((1.0, 0.5)) }
    };
    let mut stakes = Stakes::new(super::Limits { lower: 0.0, tolerance: 0.0, nodes: u64::MAX }, Incumbent::default());
    let mut frontier = Frontier { budget: 100 * node(0).bytes(), ..Frontier::new(node(0), f64::NEG_INFINITY) };
    for _ in 0..10_000 {
        let (open, receipt) = frontier.take(&mut stakes).unwrap();
        let depth = crate::region::count_fixed(&open.state, Fixing::In);
        let children = (0..2).filter(|_| depth < DEPTH).map(|_| node(depth + 1)).collect();
        let (discarded, found) = (f64::NEG_INFINITY, Incumbent::default());
        frontier.finish(
            receipt,
            Expansion { children, discarded, bounded: true, height: 0.0, found, forecast: None },
            &mut stakes,
        );
        assert!(frontier.open_count() <= 100 + DEPTH);
    }
    assert!(frontier.open_count() >= 100);
}
