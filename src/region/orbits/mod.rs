//! Symmetry: variables that are copies of one another, and permutations that change no value and no constraint.
//!
//! An objective gives a [`Pattern`] of numbers. Those that are equal up to rounding become the colours of a graph, whose
//! automorphisms generate a group. A tree then keeps, of the subsets that the group maps to one another, only those that its
//! branchings put first.

mod automorphisms;
mod classes;
mod graph;
mod group;
mod trail;

pub use classes::{Classes, SplitClasses, Tally};
pub use trail::Trail;

use super::{Fixing, Region};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::monitor::Monitor;
use graph::Graph;
use group::{Group, Permutation};
use std::sync::Arc;

/// How far a subset's value can move for each unit that the entries of a pattern's tables do, given a figure that the value
/// reaches. That figure may be −∞.
pub type Sensitivity = Box<dyn Fn(f64) -> f64 + Send + Sync>;

/// Numbers that decide the value of every subset.
///
/// A permutation of the items must keep every value if it keeps their labels, maps the items of each class to those of a class,
/// and keeps all the tables once the rows and columns of some items have changed sign.
pub struct Pattern {
    /// The variables that are copies of one another.
    pub classes: Arc<Classes>,
    /// At most [`Pattern::MOST_ITEMS`].
    pub items: Vec<Item>,
    /// Symmetric, with a row and a column for each item, and scaled so that no entry is much above 1. Both triangles are read.
    pub tables: Vec<Matrix>,
    /// The error in an entry.
    pub rounding: f64,
    pub sensitivity: Sensitivity,
}

/// A reading, a target, or anything else that the values depend on.
#[derive(Clone, Copy)]
pub struct Item {
    /// The class whose variables each give this reading, if it is one.
    pub class: Option<usize>,
    /// Items are exchanged only if their labels are exactly equal.
    pub label: f64,
}

impl Pattern {
    pub const MOST_ITEMS: usize = 2048;
    /// Entries that differ by no more than this are taken for equal.
    pub const CLOSE: f64 = 2e-13;

    /// From a number for each item that a symmetry would keep: the neighbours in their order that are about equal. Without any, no
    /// table is needed.
    pub fn ties(invariants: &[f64]) -> impl Iterator<Item = [usize; 2]> {
        let close = Self::CLOSE * (invariants.len() as f64).sqrt();
        let mut order: Vec<usize> = (0..invariants.len()).collect();
        order.sort_unstable_by(|&a, &b| invariants[a].total_cmp(&invariants[b]));
        let neighbours = (1..order.len()).map(move |place| [order[place - 1], order[place]]);
        neighbours.filter(move |&[lower, higher]| invariants[higher] - invariants[lower] <= close)
    }
}

/// A group of permutations of the classes that keeps a node, the constraints, and nearly every value.
pub struct Symmetry {
    classes: Arc<Classes>,
    group: Arc<Group>,
    /// The most that a permutation of the group changes an entry of the pattern.
    spread: f64,
    sensitivity: Sensitivity,
}

impl Symmetry {
    /// The symmetry of a propagated node, unless none is found.
    pub fn find(pattern: Pattern, region: &Region, state: &[Fixing], monitor: &mut Monitor) -> Result<Option<Self>> {
        if pattern.items.len().max(pattern.classes.len()) > Pattern::MOST_ITEMS {
            return Ok(None);
        }
        let Some(graph) = Graph::new(&pattern, region, state, monitor)? else {
            return Ok(None);
        };
        let on_classes = |on_items: &Vec<usize>| {
            let mut permutation = Permutation::identity(pattern.classes.len());
            for (item, &image) in pattern.items.iter().zip(on_items) {
                if let (Some(class), Some(image)) = (item.class, pattern.items[image].class) {
                    permutation.set(class, image);
                }
            }
            permutation
        };
        let group = Group::new(automorphisms::generators(&graph, monitor).iter().map(on_classes).collect());
        if group.is_trivial() {
            return Ok(None);
        }
        let spread = graph.spread + 2.0 * pattern.rounding;
        Ok(Some(Self { classes: pattern.classes, group: Arc::new(group), spread, sensitivity: pattern.sensitivity }))
    }

    /// How far a permutation of the group can lower a value that is at least `lower`.
    pub fn drift(&self, lower: f64) -> f64 {
        self.spread * (self.sensitivity)(lower)
    }

    /// The trail of the node at which it was found.
    pub fn trail(&self) -> Trail {
        Trail::new(&self.group)
    }

    /// The trail of a child: `variable`, which is free in the parent's `state`, goes to this side.
    pub fn extend(&self, trail: &Trail, state: &[Fixing], variable: usize, side: Fixing) -> Trail {
        let class = self.classes.of(variable);
        trail.extend(class, self.classes.tally(class, state).taken + 1, side)
    }

    /// Leaves out of a node subsets that have an image on an earlier branch. Returns false if all of them have.
    pub fn restrict(&self, trail: &Trail, state: &mut [Fixing], monitor: &mut Monitor) -> bool {
        let tallies: Vec<Tally> = (0..self.classes.len()).map(|class| self.classes.tally(class, state)).collect();
        let Some(most) = trail.most_counts(&tallies, monitor) else {
            return false;
        };
        for (class, (tally, most)) in tallies.iter().zip(most).enumerate() {
            self.classes.fix(class, tally.taken + tally.free - most, Fixing::Out, state);
        }
        true
    }
}
