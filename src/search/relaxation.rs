//! Upper bounds, as the tree and the solver see them.

use super::{Children, Cut, Incumbent};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::optimise::Maximum;
use crate::region::{Fixing, Region};
use std::any::Any;
use std::ffi::CStr;
use std::sync::Arc;

/// A way to bound the subsets of a node. It owns its scratch, so each thread needs its own.
pub trait Relaxation: Send + Sync {
    /// In words.
    fn name(&self) -> &'static CStr;

    /// The same relaxation for another thread.
    fn fork(&self) -> Box<dyn Relaxation>;

    /// Bounds a node of a tree, with only as much work as helps to prune, fix or branch. However early the monitor stops it,
    /// all that it gives is true.
    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded>;
}

/// A relaxation that a caller can use in a tree of their own.
pub trait Separator: Relaxation {
    /// Bounds a node as far as the caller asks, or until it is below the cutoff. Gives `None` if the node holds no subset.
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>>;

    /// A cut for the subsets of the task's node that is as low as it can make it at `x`, which has all the variables.
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut>;
}

/// A node to bound.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub region: &'a Region,
    /// Propagated, with more than one subset.
    pub state: &'a [Fixing],
    /// What an ancestor left: a node of the same objective, with every variable free that is free here.
    pub warm: Option<&'a WarmStart>,
    /// The caller's point, in all the variables, to start from where nothing is inherited.
    pub start: Option<&'a [f64]>,
    /// The value of the best subset known.
    pub lower: f64,
    /// A bound below this ends the work, and subsets below it may be fixed away.
    pub cutoff: f64,
}

impl<'a> Task<'a> {
    /// A node with no start and no subset known.
    pub fn new(region: &'a Region, state: &'a [Fixing]) -> Self {
        Self { region, state, warm: None, start: None, lower: f64::NEG_INFINITY, cutoff: f64::NEG_INFINITY }
    }

    /// The ancestor's warm start, if it is of this type. A relaxation that meets another's starts cold.
    pub fn inherited<T: Any>(&self) -> Option<&'a T> {
        self.warm.and_then(|warm| warm.data.downcast_ref())
    }
}

/// How far a caller wants a bound to converge.
#[derive(Clone, Copy)]
pub struct Convergence {
    pub tolerance: f64,
    pub iterations: u64,
}

/// What a relaxation found at a node of a tree.
pub struct Bounded {
    pub result: NodeResult,
    /// The best subset met on the way that meets the constraints, with the value that the evaluator gives it.
    pub found: Incumbent,
    /// The work that the whole subtree will take, where the relaxation can tell better than the tree.
    pub forecast: Option<f64>,
}

/// The ways in which the work at a node ends.
pub enum NodeResult {
    /// It holds no subset that meets the constraints, or only singular ones.
    Infeasible,
    /// Nothing in it is left to explore: `upper` is below the cutoff, or covers the subset that was found.
    Closed {
        upper: f64,
        estimate: f64,
    },
    Open(Open),
}

impl NodeResult {
    /// How a maximisation ends its node, unless that stays open.
    pub fn ended_by(found: &Maximum, cutoff: f64) -> Option<Self> {
        if found.upper == f64::NEG_INFINITY {
            return Some(Self::Infeasible);
        }
        (found.upper < cutoff).then(|| Self::Closed { upper: found.upper, estimate: found.estimate() })
    }

    /// A node that is closed with this bound, or infeasible if that is −∞.
    pub fn closed(upper: f64) -> Self {
        if upper == f64::NEG_INFINITY { Self::Infeasible } else { Self::Closed { upper, estimate: upper } }
    }
}

impl From<NodeResult> for Bounded {
    fn from(result: NodeResult) -> Self {
        Self { result, found: Incumbent::default(), forecast: None }
    }
}

/// What is known of a node that is not closed.
pub struct Open {
    pub upper: f64,
    /// The best guess at what `upper` would be with no end of work.
    pub estimate: f64,
    /// The relaxation's point in all the variables, if it has one. `relax` always gives one.
    pub point: Option<Vec<f64>>,
    /// The node's fixings and the new ones.
    pub state: Vec<Fixing>,
    /// A bound on the subsets that the new fixings remove.
    pub removed: f64,
    /// `None` where the node is worth bounding again before it is split.
    pub branch: Option<Branch>,
    pub warm: Option<WarmStart>,
}

impl Open {
    /// A node of which nothing is known but a bound.
    pub fn new(state: &[Fixing], upper: f64) -> Self {
        let removed = f64::NEG_INFINITY;
        Self { upper, estimate: upper, point: None, state: state.to_vec(), removed, branch: None, warm: None }
    }
}

/// What a relaxation found for a caller.
pub struct Relaxed {
    pub outcome: Outcome,
    /// Its bound is finite. It is below the cutoff exactly if the outcome is `Cutoff`, and nothing is fixed then.
    pub node: Open,
    pub children: Children,
    /// The cut that proves the bound, where the cut at the point would not.
    pub certificate: Option<Cut>,
}

/// A variable to branch on, with bounds on the two children.
#[derive(Clone, Copy)]
pub struct Branch {
    pub variable: usize,
    pub upper_in: f64,
    pub upper_out: f64,
}

impl Branch {
    /// From the node's bound, which holds on the `preferred` side, and a bound on the other side.
    pub fn leaning(variable: usize, upper: f64, preferred: Fixing, upper_other: f64) -> Self {
        let on = |side: Fixing| if side == preferred { upper } else { upper.min(upper_other) };
        Self { variable, upper_in: on(Fixing::In), upper_out: on(Fixing::Out) }
    }
}

/// What a node leaves for its descendants. It only steers: no bound's validity may rest on it.
#[derive(Clone)]
pub struct WarmStart {
    data: Arc<dyn Any + Send + Sync>,
    bytes: usize,
}

impl WarmStart {
    pub fn new<T: Any + Send + Sync>(data: T, heap_bytes: usize) -> Self {
        Self { data: Arc::new(data), bytes: heap_bytes + size_of::<T>() }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

/// The point in all the variables that is `x` on the `free` ones, and agrees with `state` on the others.
pub fn whole_point(state: &[Fixing], free: &[usize], x: &[f64]) -> Vec<f64> {
    let mut whole: Vec<f64> = state.iter().map(|&fixing| f64::from(fixing == Fixing::In)).collect();
    for (&variable, &weight) in free.iter().zip(x) {
        whole[variable] = weight;
    }
    whole
}
