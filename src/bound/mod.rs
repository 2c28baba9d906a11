//! Upper bounds. The tree and the solver see nothing of one but [`Relaxation`].
//!
//! A new bound is a folder here, and a line in `lineup.rs` if `Auto` is to try it.

mod block;
mod choice;
mod concave;
mod few;
mod kind;
mod lineup;
mod mirror;
mod sifting;
mod tangents;
mod tuning;

pub use choice::Choice;
pub use concave::{Guarantees, Method, first_bound};
pub use kind::Bound;
pub use lineup::Lineup;
pub use tangents::Tangents;
pub use tuning::Tuning;

use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::problem::{Incumbent, Node};
use crate::region::{Fixing, Region};
use std::any::Any;
use std::ffi::CStr;
use std::sync::Arc;

/// The coefficients of a cut stay below this.
const STEEPEST: f64 = 1e7;

/// A way to bound the subsets of a node. It owns its scratch, so each thread needs its own.
pub trait Relaxation: Send + Sync {
    /// In words.
    fn name(&self) -> &'static CStr;

    /// The same relaxation for another thread.
    fn fork(&self) -> Box<dyn Relaxation>;

    /// Bounds a node. However early the monitor stops it, all that it gives is true.
    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded>;
}

/// A relaxation that gives cuts too.
pub trait Separator: Relaxation {
    /// A cut for the subsets of the task's node that is as low as it can make it at `x`, which has all the variables.
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut>;
}

/// A node to bound, and how hard to try.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub region: &'a Region,
    /// Propagated, with more than one subset.
    pub state: &'a [Fixing],
    /// What an ancestor of the node left.
    pub warm: Option<&'a Warm>,
    /// The entropy of the best subset known.
    pub lower: f64,
    /// A bound below this ends the work, and subsets below it may be fixed away.
    pub cutoff: f64,
    pub aim: Aim<'a>,
}

#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// Only as much work as helps to prune, fix or branch. The point, if any, is a start where nothing is inherited.
    Prune(Option<&'a [f64]>),
    /// The relaxation's own value, for the caller.
    Converge { tolerance: f64, iterations: u64, start: Option<&'a [f64]> },
}

/// `entropy(y) ≤ constant + coefficients·y` for every subset of a node.
#[derive(Clone)]
pub struct Cut {
    pub constant: f64,
    pub coefficients: Vec<f64>,
}

impl Cut {
    /// From slopes on the free variables of a node.
    fn of(node: &Node, constant: f64, slopes: &[f64]) -> Self {
        let mut coefficients = vec![0.0; node.source().n()];
        node.free().iter().zip(slopes).for_each(|(&i, &slope)| coefficients[i] = slope);
        Self { constant, coefficients }
    }

    pub fn flat(n: usize, constant: f64) -> Self {
        Self { constant, coefficients: vec![0.0; n] }
    }

    /// Itself, or the flat cut at the bound that it proves where high prices on rows have made it too steep.
    pub fn or_flat(self, upper: f64) -> Self {
        let gentle = self.coefficients.iter().all(|slope| slope.abs() < STEEPEST);
        if gentle { self } else { Self::flat(self.coefficients.len(), upper) }
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + crate::linalg::vector::dot(&self.coefficients, x)
    }
}

/// What a relaxation found at a node.
pub struct Bounded {
    pub outcome: Outcome,
    /// −∞ if the node is proven to hold no subset.
    pub upper: f64,
    /// The best guess at what `upper` would be with no end of work.
    pub height: f64,
    /// In all the variables. It may be empty where the aim is to prune.
    pub point: Vec<f64>,
    /// The node's fixings and the new ones, and a bound on the subsets that those remove.
    pub state: Vec<Fixing>,
    pub removed: f64,
    /// None where the node is worth bounding again before it is split.
    pub branch: Option<Branch>,
    pub warm: Option<Warm>,
    /// The best subset met on the way.
    pub found: Incumbent,
    /// The cut that proves `upper`, where the aim is to converge and the cut at the point would not.
    pub certificate: Option<Cut>,
    /// The work that the whole subtree will take, where the relaxation can tell better than the tree.
    pub forecast: Option<f64>,
}

impl Bounded {
    /// Nothing but a bound, which must be below the cutoff unless more is filled in.
    fn below(upper: f64) -> Self {
        Self {
            outcome: if upper == f64::NEG_INFINITY { Outcome::Infeasible } else { Outcome::Cutoff },
            upper,
            height: upper,
            point: Vec::new(),
            state: Vec::new(),
            removed: f64::NEG_INFINITY,
            branch: None,
            warm: None,
            found: Incumbent::default(),
            certificate: None,
            forecast: None,
        }
    }

    fn empty() -> Self {
        Self::below(f64::NEG_INFINITY)
    }
}

/// A variable to branch on, with bounds on the two children.
#[derive(Clone, Copy)]
pub struct Branch {
    pub variable: usize,
    pub upper_in: f64,
    pub upper_out: f64,
}

/// What a node leaves for its descendants. A relaxation that meets another's starts cold.
#[derive(Clone)]
pub struct Warm {
    data: Arc<dyn Any + Send + Sync>,
    bytes: usize,
}

impl Warm {
    fn new<T: Any + Send + Sync>(data: T, heap_bytes: usize) -> Self {
        Self { data: Arc::new(data), bytes: heap_bytes + size_of::<T>() }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Task<'_> {
    fn inherited<T: Any>(&self) -> Option<&T> {
        self.warm.and_then(|warm| warm.data.downcast_ref())
    }

    fn start(&self) -> Option<&[f64]> {
        let (Aim::Prune(start) | Aim::Converge { start, .. }) = self.aim;
        start
    }
}
