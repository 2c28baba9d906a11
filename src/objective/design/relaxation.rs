//! A design's bound at the nodes of a tree, in counts. A branching asks for one more run of a class, or for no more.

use super::function::{Form, NodeBound, Projector};
use super::runs::Runs;
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::optimise::{Function, Goal, Maximiser, Maximum, Method, Penalised, Penalty, Tangent};
use crate::region::orbits::SplitClasses;
use crate::region::{CountStep, Fixing, NodeRows, Prices, Region};
use crate::search::{Bounded, Branch, NodeResult, Open, Relaxation, Sparse, Task, WarmStart};
use std::ffi::CStr;
use std::sync::Arc;

/// A node whose bound has a larger margin may be singular.
const LARGEST_MARGIN: f64 = 1e-5;
/// A maximisation ends once its gap is this share of the function's height above the cutoff: at a child, and at a root.
/// The designs of `benches/compare/designs.py` set them.
const SHARE_AT_CHILD: f64 = 1.5;
const SHARE_AT_ROOT: f64 = 0.05;

/// What a node leaves for its children. A class is named by its first variable.
pub struct Hint {
    prices: Prices,
    /// The maximiser, with the runs that are fixed.
    counts: Sparse,
    pushed: Option<Pushed>,
    pub projector: Option<Projector>,
}

/// The class that a node branches on.
struct Pushed {
    leader: usize,
    /// Its count in the child with no more.
    count: usize,
    /// How far the maximiser moves for each unit that the count is pushed.
    response: Sparse,
}

pub struct CountBound {
    pub(super) s: usize,
    pub(super) method: Method,
    pub(super) function: NodeBound,
    pub(super) penalty: Penalty,
    pub(super) maximiser: Maximiser,
    classes: SplitClasses,
    step: CountStep,
    /// By position: how many more runs the last fixing has made certain, and how many it has left possible.
    least: Vec<usize>,
    most: Vec<usize>,
}

impl CountBound {
    pub const NAME: &'static CStr = c"the natural bound";

    pub fn new(runs: &Arc<Runs>, s: usize, method: Method) -> Self {
        Self {
            s,
            method,
            function: NodeBound::new(runs),
            penalty: Penalty::default(),
            maximiser: Maximiser::default(),
            classes: SplitClasses::new(runs.kinds()),
            step: CountStep::default(),
            least: Vec::new(),
            most: Vec::new(),
        }
    }

    /// Sets the node. Returns false if it holds no subset.
    pub(super) fn enter(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        let node = &mut self.function.node;
        node.use_classes(self.classes.under(task.region)?);
        let holds_subsets = node.set(task.state, self.s)?;
        monitor.spend(3000.0 + 3.0 * task.state.len() as f64 + (node.row_count() * node.runs().width()) as f64);
        Ok(holds_subsets)
    }

    /// Takes the node's rows, and sets the start.
    pub(super) fn start(&mut self, task: &Task, hint: Option<&Hint>, monitor: &mut Monitor) -> Result<()> {
        let node = &self.function.node;
        let no_prices = Prices::default();
        let fill = |rows: &mut NodeRows| {
            task.region.restrict(task.state, true, rows)?;
            rows.merge_copies(task.state, node.classes(), node.leaders(), node.room())
        };
        self.penalty.enter(fill, hint.map_or(&no_prices, |hint| &hint.prices))?;
        let domain = self.function.domain();
        match (hint, task.start) {
            (Some(hint), _) => {
                let push = hint.pushed.as_ref().map_or(0.0, |pushed| {
                    let taken = node.classes().tally(node.classes().of(pushed.leader), task.state).taken;
                    let distance = taken as f64 - hint.counts.at(pushed.leader);
                    if taken > pushed.count { distance.max(0.0) } else { distance.min(0.0) }
                });
                let no_response = Sparse::new(std::iter::empty());
                let rates = hint.pushed.as_ref().map_or(&no_response, |pushed| &pushed.response).along(node.leaders());
                let counts = hint.counts.along(node.leaders()).zip(rates).map(|(count, rate)| count + push * rate);
                let left = counts.zip(node.tallies()).map(|(count, tally)| (count - tally.taken as f64).max(0.0));
                self.maximiser.start_within(domain, left);
            }
            (None, Some(x)) => self.maximiser.start_within(domain, node.counts_of(task.state, x)),
            (None, None) => self.maximiser.start_cold(&mut self.function, monitor)?,
        }
        Ok(())
    }

    /// Maximises one form of the bound from the last point. The goal's cutoff is on that form's scale.
    pub(super) fn maximise(&mut self, goal: &Goal, monitor: &mut Monitor) -> Result<Maximum> {
        self.function.set_rough(goal.share > 0.0);
        self.maximiser.run(Penalised { function: &mut self.function, penalty: &mut self.penalty }, goal, monitor)
    }

    /// The open class to branch on: that with the most weight beyond its fixed runs, times its rows' squared length. Long rows are the
    /// hardest to do without. Callers cannot name a blank, so it is never one.
    pub(super) fn heaviest(
        &self,
        region: &Region,
        is_open: impl Fn(usize) -> bool,
        fixed: impl Fn(usize) -> usize,
    ) -> Option<usize> {
        let node = &self.function.node;
        let x = self.maximiser.point();
        let slopes = &self.maximiser.certificate().1.gradient;
        let named = (0..node.m()).filter(|&i| is_open(i) && !region.is_blank(node.leaders()[i]));
        let weight = |i: usize| (x[i] - fixed(i) as f64) * node.length(i);
        named.max_by(|&a, &b| weight(a).total_cmp(&weight(b)).then(slopes[a].total_cmp(&slopes[b])))
    }

    /// What the children start from, if the node branches on this position at this many more runs.
    pub(super) fn warm_start(&mut self, branching: Option<(usize, usize)>) -> WarmStart {
        let node = &self.function.node;
        let pushed = branching.map(|(position, more)| {
            let mut rates = Vec::new();
            self.maximiser.respond(position, |i, rate| rates.push((node.leaders()[i], rate)));
            let count = node.tallies()[position].taken + more;
            Pushed { leader: node.leaders()[position], count, response: Sparse::new(rates.into_iter()) }
        });
        let counts = self.maximiser.point().iter().zip(node.tallies()).map(|(x, tally)| x + tally.taken as f64);
        let counts = Sparse::new(node.leaders().iter().copied().zip(counts));
        let hint = Hint { prices: self.penalty.prices(), counts, pushed, projector: self.function.projector() };
        let bytes = hint.prices.bytes()
            + hint.counts.bytes()
            + hint.pushed.as_ref().map_or(0, |pushed| pushed.response.bytes())
            + hint.projector.as_ref().map_or(0, Projector::bytes);
        WarmStart::new(hint, bytes)
    }

    /// Narrows each count to what can reach the cutoff. Returns a bound on the subsets that this removes, on the form's scale.
    fn fix(&mut self, task: &Task, state: &mut [Fixing]) -> f64 {
        let node = &self.function.node;
        let Tangent { constant, gradient, .. } = self.maximiser.certificate().1;
        self.step.maximise(*constant, gradient, node.room(), node.picks());
        refill(&mut self.least, std::iter::repeat_n(0, node.m()));
        refill(&mut self.most, node.room().iter().map(|&room| room as usize));
        let mut removed = f64::NEG_INFINITY;
        let is_lost = |(_, upper): &(usize, f64)| *upper < task.cutoff;
        for (i, &slope) in gradient.iter().enumerate().filter(|&(i, _)| !task.region.is_blank(node.leaders()[i])) {
            let room = self.most[i];
            if let Some((most, upper)) = self.step.taking(slope).take(room).enumerate().find(is_lost) {
                self.most[i] = most;
                node.classes().fix(node.class(i), node.tallies()[i].free - most, Fixing::Out, state);
                removed = removed.max(upper);
            } else if let Some((spared, upper)) = self.step.leaving(slope).take(room).enumerate().find(is_lost) {
                self.least[i] = room - spared;
                node.classes().fix(node.class(i), room - spared, Fixing::In, state);
                removed = removed.max(upper);
            }
        }
        removed
    }

    /// After `fix`: the branching on a position.
    fn branch_on(&self, position: usize, open: &Open) -> Option<Branch> {
        let node = &self.function.node;
        let slope = self.maximiser.certificate().1.gradient[position];
        let least = self.least[position];
        let bound =
            |upper: Option<f64>| upper.map_or(open.upper, |upper| self.function.bound_on_value(upper).min(open.upper));
        Some(Branch {
            variable: node.classes().free_members(node.class(position), &open.state).next()?,
            upper_in: bound(self.step.taking(slope).nth(least)),
            upper_out: bound(self.step.leaving(slope).nth(node.room()[position] as usize - least - 1)),
        })
    }

    fn fix_and_branch(&mut self, task: &Task, mut open: Open) -> Open {
        let removed = self.fix(task, &mut open.state);
        open.removed = self.function.bound_on_value(removed);
        open.point = Some(self.function.node.whole_point(task.state, self.maximiser.point()));
        let position = self.heaviest(task.region, |i| self.most[i] > self.least[i], |i| self.least[i]);
        open.branch = position.and_then(|position| self.branch_on(position, &open));
        open.warm = Some(self.warm_start(position.map(|position| (position, self.least[position]))));
        open
    }
}

impl Relaxation for CountBound {
    fn name(&self) -> &'static CStr {
        Self::NAME
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(self.function.node.runs(), self.s, self.method))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let has_cutoff = task.cutoff.is_finite();
        if !self.enter(task, monitor)? || (!has_cutoff && self.function.node.is_deficient()?) {
            return Ok(NodeResult::Infeasible.into());
        }
        let hint: Option<&Hint> = task.inherited();
        self.start(task, hint, monitor)?;
        let goal = Goal::in_tree(self.method, task.cutoff, if hint.is_some() { SHARE_AT_CHILD } else { SHARE_AT_ROOT });

        // The augmented bound on a trace says little far above its reference, so a root takes the natural one first.
        let is_trace = self.function.node.runs().targets().is_some();
        let augmented = (has_cutoff || !is_trace).then_some(Form::Augmented { reference: task.cutoff });
        let augmented = augmented.filter(|_| self.function.gains_by_augmenting());
        let natural = (augmented.is_none() || (is_trace && hint.is_none())).then_some(Form::Natural);
        let mut open = Open::new(task.state, f64::INFINITY);
        let mut margin = 0.0;
        for form in [natural, augmented, Some(Form::Priced)].into_iter().flatten() {
            if form == Form::Priced && !self.function.gains_by_pricing(self.maximiser.point()) {
                break;
            }
            self.function.prepare(form, hint.and_then(|hint| hint.projector.as_ref()))?;
            let found = self.maximise(&goal, monitor)?;
            open.upper = open.upper.min(self.function.bound_on_value(found.upper));
            open.estimate = open.upper.min(self.function.bound_on_value(found.estimate()));
            margin = found.margin;
            if open.upper == f64::NEG_INFINITY {
                return Ok(NodeResult::Infeasible.into());
            }
            if open.upper < task.cutoff {
                return Ok(NodeResult::Closed { upper: open.upper, estimate: open.estimate }.into());
            }
        }
        if margin > LARGEST_MARGIN && self.function.node.is_deficient()? {
            return Ok(NodeResult::Infeasible.into());
        }
        Ok(NodeResult::Open(self.fix_and_branch(task, open)).into())
    }
}
