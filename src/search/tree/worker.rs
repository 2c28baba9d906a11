//! The work at one node: bound, look for subsets, branch.

use super::frontier::{Expansion, Parent, Pending};
use super::images::Images;
use super::scout::Scout;
use super::status::Standing;
use crate::error::Result;
use crate::linalg::check_room;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::region::orbits::Trail;
use crate::region::{Fixing, Region, count_fixed, having, only_subset};
use crate::search::{Branch, Evaluator, Incumbent, NodeResult, Objective, Open, Relaxation, Task};
use std::sync::Arc;

/// What is the same at every node.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub objective: &'a dyn Objective,
    pub region: &'a Region,
    /// Where a relaxation starts that inherits nothing.
    pub start: Option<&'a [f64]>,
    pub heuristics: bool,
    /// In seconds. The monitor keeps it.
    pub time_limit: f64,
    pub seed: u64,
    pub threads: usize,
}

pub struct Worker<'a> {
    settings: Settings<'a>,
    relaxation: Box<dyn Relaxation>,
    images: Arc<Images>,
    scout: Scout<'a>,
    evaluator: Box<dyn Evaluator>,
    chosen: Vec<usize>,
    branchings: u64,
    /// The work that says nothing of how the tree grows: walks from random starts, and the look for a symmetry.
    side_work: f64,
}

/// A child before it is stored.
struct Child {
    state: Vec<Fixing>,
    upper: f64,
    trail: Option<Trail>,
}

impl<'a> Worker<'a> {
    pub fn new(settings: Settings<'a>, relaxation: Box<dyn Relaxation>, images: Arc<Images>) -> Self {
        Self {
            settings,
            relaxation,
            images,
            scout: Scout::new(settings),
            evaluator: settings.objective.evaluator(),
            chosen: Vec::new(),
            branchings: 0,
            side_work: 0.0,
        }
    }

    pub fn relaxation(&self) -> &dyn Relaxation {
        &*self.relaxation
    }

    pub fn images(&self) -> &Images {
        &self.images
    }

    /// The side work since it was last asked.
    pub fn take_side_work(&mut self) -> f64 {
        std::mem::take(&mut self.side_work)
    }

    pub fn order(&self) -> usize {
        self.settings.objective.n()
    }

    /// A worker for another thread, whose heuristics draw other numbers.
    pub fn fork(&self, thread: u64) -> Self {
        let seed = self.settings.seed.wrapping_add(thread);
        Self {
            branchings: self.branchings,
            ..Self::new(Settings { seed, ..self.settings }, self.relaxation.fork(), Arc::clone(&self.images))
        }
    }

    /// Splits a node into the children that may hold a subset at or above the cutoff.
    pub fn expand(&mut self, mut pending: Pending, standing: &Standing, monitor: &mut Monitor) -> Result<Expansion> {
        let margin = self.images.margin();
        pending.upper = if margin > 0.0 { (pending.upper - margin).next_up() } else { pending.upper };
        let mut expand =
            |monitor: &mut Monitor| self.expand_exactly(&pending, standing, standing.cutoff - margin, monitor);
        // A relaxation would report its bounds without the margin.
        let mut expansion = if margin > 0.0 { monitor.aside(expand) } else { expand(monitor) }?;
        expansion.discarded += margin;
        expansion.new_margin = self.images.margin() - margin;
        expansion.children.iter_mut().for_each(|child| child.upper += self.images.margin());
        // The margin covers only the subsets that reach the lower bound.
        if !expansion.children.is_empty() && self.images.usable(standing.lower).is_some() {
            expansion.discarded = expansion.discarded.max(standing.lower);
        }
        Ok(expansion)
    }

    /// The same with bounds on the node's own subsets, and not on their images.
    fn expand_exactly(
        &mut self,
        pending: &Pending,
        standing: &Standing,
        cutoff: f64,
        monitor: &mut Monitor,
    ) -> Result<Expansion> {
        let Settings { region, start, .. } = self.settings;
        let state = pending.path.state();
        if let Some(subset) = only_subset(&state, region.s()) {
            return self.close_leaf(&subset, pending.upper, monitor);
        }
        refill(&mut self.chosen, having(&state, Fixing::In));
        if self.evaluator.makes_singular(&self.chosen)? {
            return Ok(Expansion::default());
        }

        let lower = standing.lower;
        let task = Task { region, state: &state, warm: pending.warm.as_ref(), start, lower, cutoff };
        let before = monitor.work();
        let bounded = self.relaxation.bound(&task, monitor)?;
        self.scout.earn(&bounded.result, pending.upper, standing, monitor.work() - before);

        let mut expansion = Expansion { bounded: true, found: bounded.found, ..Expansion::default() };
        match bounded.result {
            NodeResult::Infeasible => {}
            NodeResult::Closed { upper, estimate } => {
                expansion.discarded = upper.min(pending.upper);
                expansion.estimate = estimate;
            }
            NodeResult::Open(node) if node.upper.min(pending.upper) < cutoff => {
                expansion.discarded = node.upper.min(pending.upper);
                expansion.estimate = node.estimate;
            }
            NodeResult::Open(node) => {
                if let Some(point) = &node.point {
                    if self.scout.is_due(self.branchings) && monitor.stopped().is_none() {
                        self.scout.search_near(&state, point, standing, monitor)?;
                    }
                    let before = monitor.work();
                    self.scout.restart(self.images.root(), standing, monitor)?;
                    self.side_work += monitor.work() - before;
                    expansion.found.merge(self.scout.best());
                }
                expansion.discarded = node.removed;
                expansion.estimate = node.estimate;
                expansion.forecast = bounded.forecast;
                expansion.children = self.split(pending, &state, node, lower, monitor)?;
            }
        }
        Ok(expansion)
    }

    fn close_leaf(&mut self, subset: &[usize], upper: f64, monitor: &mut Monitor) -> Result<Expansion> {
        let value = self.evaluator.value(subset)?;
        let mut found = Incumbent::default();
        found.offer(value, subset);
        monitor.spend(2000.0 + 10.0 * subset.len().pow(2) as f64);
        let discarded = self.evaluator.round_up(subset, value)?.min(upper);
        Ok(Expansion { discarded, found, ..Expansion::default() })
    }

    /// The children of a node whose state was `before` its relaxation added fixings.
    fn split(
        &mut self,
        pending: &Pending,
        before: &[Fixing],
        mut node: Open,
        lower: f64,
        monitor: &mut Monitor,
    ) -> Result<Vec<Pending>> {
        self.branchings += 1;
        if self.branchings % 4 == 1 {
            check_room(before.len())?;
        }
        if !self.settings.region.propagate(&mut node.state) {
            return Ok(Vec::new());
        }
        let children = match self.usable_branch(&node) {
            Some(branch) => self.branch(&node.state, pending.trail.as_ref(), branch, lower, monitor)?,
            None => vec![Child { state: node.state.clone(), upper: node.upper, trail: pending.trail.clone() }],
        };
        let shared = pending.path.then(before, &node.state);
        let parent = Some(Parent { estimate: node.estimate, share: (children.len() as f64).recip() });
        let store = |child: Child| Pending {
            path: shared.then(&node.state, &child.state),
            shared_bytes: shared.bytes(),
            upper: pending.upper.min(node.upper).min(child.upper),
            warm: node.warm.clone(),
            trail: child.trail,
            parent,
        };
        Ok(children.into_iter().map(store).collect())
    }

    /// The relaxation's branching, unless propagation has settled it. Callers cannot name a blank, so another variable stands in.
    fn usable_branch(&self, node: &Open) -> Option<Branch> {
        let region = self.settings.region;
        let branch = node.branch.filter(|branch| node.state[branch.variable] == Fixing::Free)?;
        if only_subset(&node.state, region.s()).is_some() {
            return None;
        }
        if !region.is_blank(branch.variable) {
            return Some(branch);
        }
        let weight = |i: usize| node.point.as_ref().map_or(0.0, |point| point[i]);
        let named = having(&node.state, Fixing::Free).filter(|&i| !region.is_blank(i));
        let variable = named.max_by(|&a, &b| weight(a).total_cmp(&weight(b)))?;
        Some(Branch { variable, upper_in: node.upper, upper_out: node.upper })
    }

    /// A dive takes the last child. Until there is a subset, that is the side with fewer decisions left.
    fn branch(
        &mut self,
        state: &[Fixing],
        trail: Option<&Trail>,
        branch: Branch,
        lower: f64,
        monitor: &mut Monitor,
    ) -> Result<Vec<Child>> {
        let Settings { objective, region, .. } = self.settings;
        let before = monitor.work();
        self.images.look(objective, region, lower, monitor)?;
        self.side_work += monitor.work() - before;
        let trail_to = |side: Fixing| self.images.extend(trail, state, branch.variable, side);
        let mut with = state.to_vec();
        with[branch.variable] = Fixing::In;
        let without = self.without(state, branch.variable);
        let mut children = vec![
            Child { state: without, upper: branch.upper_out, trail: trail_to(Fixing::Out) },
            Child { state: with, upper: branch.upper_in, trail: trail_to(Fixing::In) },
        ];
        let picks = region.s() - count_fixed(state, Fixing::In);
        if lower == f64::NEG_INFINITY && 2 * picks >= count_fixed(state, Fixing::Free) {
            children.reverse();
        }
        if let Some(symmetry) = self.images.usable(lower) {
            children.retain_mut(|Child { state, trail, .. }| {
                trail.as_ref().is_none_or(|trail| symmetry.restrict(trail, state, monitor))
            });
        }
        children.retain_mut(|child| region.propagate(&mut child.state));
        Ok(children)
    }

    /// The state without a variable and its twins. A subset with a twin and not the variable is as good as one with the variable
    /// and not the twin, unless a constraint tells them apart.
    fn without(&self, state: &[Fixing], variable: usize) -> Vec<Fixing> {
        let Settings { objective, region, .. } = self.settings;
        let mut child = state.to_vec();
        child[variable] = Fixing::Out;
        for twin in having(state, Fixing::Free).filter(|&twin| twin != variable) {
            if objective.are_interchangeable(variable, twin, state) && region.treats_alike(variable, twin) {
                child[twin] = Fixing::Out;
            }
        }
        child
    }
}
