//! The open nodes of one tree.

use super::growth::Growth;
use super::path::Path;
use super::status::Status;
use crate::region::Fixing;
use crate::region::orbits::Trail;
use crate::search::{Incumbent, WarmStart};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Nodes are taken best first until the open ones hold this many bytes, and then depth first, which bounds the memory.
const BUDGET: usize = 192 << 20;

/// The nodes of the first dive.
const DIVE: usize = 12;

/// A node that waits to be bounded.
pub struct Pending {
    /// To its state, which is propagated.
    pub path: Path,
    /// The memory of the link that it shares with its sibling.
    pub shared_bytes: usize,
    pub upper: f64,
    pub warm: Option<WarmStart>,
    /// The branchings that led to it, where the tree has a symmetry.
    pub trail: Option<Trail>,
    /// A root has none.
    pub parent: Option<Parent>,
}

#[derive(Clone, Copy)]
pub struct Parent {
    pub estimate: f64,
    /// One over the number of its children.
    pub share: f64,
}

impl Pending {
    pub fn root(state: &[Fixing]) -> Self {
        Self { path: Path::new(state), shared_bytes: 0, upper: f64::INFINITY, warm: None, trail: None, parent: None }
    }

    fn bytes(&self) -> usize {
        let inherited = self.warm.as_ref().map_or(0, WarmStart::bytes) + self.trail.as_ref().map_or(0, Trail::bytes);
        size_of::<Self>() + self.path.bytes() + self.shared_bytes + inherited
    }
}

impl Ord for Pending {
    fn cmp(&self, other: &Self) -> Ordering {
        self.upper.total_cmp(&other.upper)
    }
}

impl PartialOrd for Pending {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Pending {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Pending {}

/// What became of a node.
pub struct Expansion {
    /// The one to explore first is last.
    pub children: Vec<Pending>,
    /// A bound on the subsets that are in no child.
    pub discarded: f64,
    /// What a symmetry that was found at this node adds to the bound on all that has been discarded.
    pub new_margin: f64,
    /// Whether a bound was computed, and the best guess at it.
    pub bounded: bool,
    pub estimate: f64,
    pub found: Incumbent,
    pub forecast: Option<f64>,
}

impl Default for Expansion {
    /// That of a node which holds nothing.
    fn default() -> Self {
        Self {
            children: Vec::new(),
            discarded: f64::NEG_INFINITY,
            new_margin: 0.0,
            bounded: false,
            estimate: f64::NEG_INFINITY,
            found: Incumbent::default(),
            forecast: None,
        }
    }
}

/// What a frontier must be told of a node when it comes back.
#[derive(Clone, Copy)]
pub struct Receipt {
    upper: f64,
    parent: Option<Parent>,
}

pub struct Frontier {
    queue: BinaryHeap<Pending>,
    stack: Vec<Pending>,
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
    pub fn new(root: Pending, discarded: f64) -> Self {
        Self {
            queue: BinaryHeap::new(),
            bytes: root.bytes(),
            stack: vec![root],
            active: Vec::new(),
            discarded,
            budget: BUDGET,
            nodes: 0,
            growth: Growth::default(),
            forecast: None,
        }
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

    /// The next node that cannot be pruned, if the status admit it. Its receipt must be handed back through `finish`.
    pub fn take(&mut self, status: &mut Status) -> Option<(Pending, Receipt)> {
        loop {
            let upper = self.stack.last().or(self.queue.peek())?.upper;
            if upper >= status.cutoff() && !status.admits(upper, self.active.len()) {
                return None;
            }
            let open = self.stack.pop().or_else(|| self.queue.pop())?;
            self.bytes -= open.bytes();
            if upper >= status.cutoff() {
                self.active.push(upper);
                let receipt = Receipt { upper, parent: open.parent };
                return Some((open, receipt));
            }
            self.discarded = self.discarded.max(upper);
        }
    }

    pub fn finish(&mut self, receipt: Receipt, mut expansion: Expansion, status: &mut Status) {
        let place = self.active.iter().position(|&upper| upper == receipt.upper).expect("the node was taken");
        self.active.swap_remove(place);
        status.record(expansion.bounded, &expansion.found);
        self.nodes += u64::from(expansion.bounded);
        self.discarded = self.discarded.max(expansion.discarded) + expansion.new_margin;
        self.forecast = self.forecast.or(expansion.forecast);
        if let Some(parent) = receipt.parent {
            self.growth.observe(parent.estimate - expansion.estimate, parent.share);
        }
        self.bytes += expansion.children.iter().map(Pending::bytes).sum::<usize>();
        // Until there is a lower bound to prune with, the search dives for a subset. It begins with a dive too, as
        // only deep nodes show how soon a tree ends.
        if self.bytes < self.budget && status.cutoff().is_finite() && self.growth.observations() >= DIVE {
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
        let mut state = open.next()?.path.state();
        for other in open {
            for (own, other) in state.iter_mut().zip(other.path.state()) {
                if *own != other {
                    *own = Fixing::Free;
                }
            }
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
        let size = |open: &Pending| {
            let estimate = open.parent.map_or(open.upper, |parent| parent.estimate.min(open.upper));
            ((estimate - cutoff) / scale).clamp(0.0, 200.0).exp()
        };
        live.map(size).sum()
    }

    /// The nodes that may hold a subset at or above the cutoff, highest first.
    pub fn into_open(self, cutoff: f64) -> Vec<Pending> {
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
        let state: Vec<_> = (0..DEPTH).map(|i| if i < depth { Fixing::In } else { Fixing::Free }).collect();
        let parent = Some(Parent { estimate: 1.0, share: 0.5 });
        Pending { upper: 100.0 - depth as f64, parent, ..Pending::root(&state) }
    };
    let mut status =
        Status::new(super::StoppingRule { lower: 0.0, tolerance: 0.0, nodes: u64::MAX }, Incumbent::default());
    let mut frontier = Frontier { budget: 100 * node(0).bytes(), ..Frontier::new(node(0), f64::NEG_INFINITY) };
    for _ in 0..10_000 {
        let (open, receipt) = frontier.take(&mut status).unwrap();
        let depth = crate::region::count_fixed(&open.path.state(), Fixing::In);
        let children = (0..2).filter(|_| depth < DEPTH).map(|_| node(depth + 1)).collect();
        frontier.finish(
            receipt,
            Expansion { children, bounded: true, estimate: 0.0, ..Expansion::default() },
            &mut status,
        );
        assert!(frontier.open_count() <= 100 + DEPTH);
    }
    assert!(frontier.open_count() >= 100);
}
