//! A concave bound at a node, for any criterion: where its maximisation starts, how far it goes, and what it then proves.

mod branching;
mod sparse;

pub use sparse::Sparse;

use super::{Branch, Children, Convergence, Cut, Open, Relaxed, Task, whole_point};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::optimise::{Function, Goal, Maximiser, Maximum, Method, Penalised, Penalty};
use crate::region::{Fixing, Prices, count_fixed};
use branching::{Pseudocosts, Step};
use std::sync::Arc;

/// A child's maximiser lies a little further than the parent's quadratic model says, as its bound is tighter too.
const OVERSHOOT: f64 = 1.2;
/// In a tree, a maximisation ends once its gap is this share of the function's height above the cutoff: where a branching led to
/// the node, and where it did not.
const SHARE_AFTER_BRANCHING: f64 = 0.3;
const SHARE_AT_FIRST: f64 = 0.1;

/// What fixing a variable that stands at `x` to a side is expected to take off the bound, up to a factor.
pub type Distance<'a> = &'a dyn Fn(f64, Fixing) -> f64;

/// What a node leaves for its children.
pub struct Hint {
    prices: Prices,
    x: Sparse,
    estimate: f64,
    pushed: Option<Pushed>,
}

/// The variable that a node branches on.
struct Pushed {
    variable: usize,
    /// How far the maximiser moves for each unit that the variable is pushed.
    response: Sparse,
    /// Its [`Distance`] from out and from in.
    distances: [f64; 2],
}

impl Hint {
    pub fn bytes(&self) -> usize {
        self.x.bytes() + self.prices.bytes() + self.pushed.as_ref().map_or(0, |pushed| pushed.response.bytes())
    }
}

/// Scratch for maximising a [`Function`] at node after node.
pub struct ConcaveSearch {
    method: Method,
    /// Shared by all threads.
    costs: Arc<Pseudocosts>,
    penalty: Penalty,
    maximiser: Maximiser,
    challenger: Maximiser,
}

impl ConcaveSearch {
    /// For an objective with `n` variables.
    pub fn new(n: usize, method: Method) -> Self {
        Self::sharing(method, Arc::new(Pseudocosts::new(n)))
    }

    /// The same search for another thread.
    pub fn fork(&self) -> Self {
        Self::sharing(self.method, Arc::clone(&self.costs))
    }

    fn sharing(method: Method, costs: Arc<Pseudocosts>) -> Self {
        let penalty = Penalty::default();
        Self { method, costs, penalty, maximiser: Maximiser::default(), challenger: Maximiser::default() }
    }

    /// Maximises at a node of a tree, as far as that can prune or fix.
    pub fn maximise(
        &mut self,
        function: &mut dyn Function,
        task: &Task,
        hint: Option<&Hint>,
        monitor: &mut Monitor,
    ) -> Result<Maximum> {
        let step = self.start(function, task, hint, monitor)?;
        let share = if step.is_some() { SHARE_AFTER_BRANCHING } else { SHARE_AT_FIRST };
        let goal = Goal::in_tree(self.method, task.cutoff, share);
        let found = self.maximiser.run(Penalised { function, penalty: &mut self.penalty }, &goal, monitor)?;
        if let Some(step) = step {
            self.costs.observe(step, found.estimate());
        }
        Ok(found)
    }

    /// After `maximise`: maximises another function at the same node, from the first one's maximiser.
    pub fn challenge(&mut self, function: &mut dyn Function, cutoff: f64, monitor: &mut Monitor) -> Result<Maximum> {
        self.challenger.start_from(function.picks(), self.maximiser.point().iter().copied());
        let goal = Goal::in_tree(self.method, cutoff, SHARE_AT_FIRST);
        self.challenger.run(Penalised { function, penalty: &mut self.penalty }, &goal, monitor)
    }

    /// Goes on with what the last challenge found.
    pub fn adopt_challenger(&mut self) {
        std::mem::swap(&mut self.maximiser, &mut self.challenger);
    }

    /// After `maximise`, at a node that stays open. The caller makes the warm start from the hint.
    pub fn fix_and_branch(&mut self, free: &[usize], task: &Task, found: Maximum, distance: Distance) -> (Open, Hint) {
        let mut node = Open { estimate: found.estimate(), ..Open::new(task.state, found.upper) };
        self.maximiser.forget_fixings();
        node.removed = self.maximiser.fix(free, task.cutoff, &mut node.state);
        node.point = Some(whole_point(task.state, free, self.maximiser.point()));
        // A node that has lost half its variables has a much better bound, and is worth another before it is split.
        let shrunk = 2 * count_fixed(&node.state, Fixing::Free) < free.len();
        let position = if shrunk { None } else { self.choose_branch(free, &node.state, distance) };
        let hint = self.branch_at(position, free, &mut node, distance);
        (node, hint)
    }

    /// Maximises for a caller. Gives `None` if the rows cannot be met.
    pub fn relax(
        &mut self,
        function: &mut dyn Function,
        task: &Task,
        hint: Option<&Hint>,
        convergence: Convergence,
        distance: Distance,
        monitor: &mut Monitor,
    ) -> Result<Option<(Relaxed, Hint)>> {
        let step = self.start(function, task, hint, monitor)?;
        let Convergence { tolerance, iterations } = convergence;
        let goal = Goal { method: self.method, cutoff: task.cutoff, iterations, ..Goal::to(tolerance) };
        let found = self.maximiser.run(Penalised { function, penalty: &mut self.penalty }, &goal, monitor)?;
        if found.upper == f64::NEG_INFINITY {
            return Ok(None);
        }
        if let Some(step) = step {
            self.costs.observe(step, found.estimate());
        }

        let free = function.free();
        let mut node = Open { estimate: found.estimate(), ..Open::new(task.state, found.upper) };
        let mut outcome = Outcome::Cutoff;
        if found.upper >= task.cutoff {
            outcome = monitor.stopped().unwrap_or(found.outcome);
            self.maximiser.fix(free, task.cutoff, &mut node.state);
            node.removed = task.cutoff;
        }
        let position = self.choose_branch(free, &node.state, distance);
        let hint = self.branch_at(position, free, &mut node, distance);

        let (x, tangent) = self.maximiser.certificate();
        node.point = Some(whole_point(task.state, free, x));
        let cut = Cut::on(task.state.len(), free, tangent.constant, &tangent.gradient);
        let children = Children::of_cut(&cut, task);
        // The cut at the point knows neither the rows' prices nor the fallback.
        let is_special = !self.penalty.limits().is_empty() || tangent.value == f64::NEG_INFINITY;
        Ok(Some((Relaxed { outcome, node, children, certificate: is_special.then_some(cut) }, hint)))
    }

    /// Takes the node's rows, and sets the start. Gives the branching that led here, if the hint tells of one.
    fn start(
        &mut self,
        function: &mut dyn Function,
        task: &Task,
        hint: Option<&Hint>,
        monitor: &mut Monitor,
    ) -> Result<Option<Step>> {
        let no_prices = Prices::default();
        let prices = hint.map_or(&no_prices, |hint| &hint.prices);
        self.penalty.enter(|rows| task.region.restrict(task.state, true, rows), prices)?;
        match (hint, task.start) {
            (Some(hint), _) => return Ok(self.follow(function, task.state, hint)),
            (None, Some(x)) => self.maximiser.start_from(function.picks(), function.free().iter().map(|&i| x[i])),
            (None, None) => self.maximiser.start_cold(function, monitor)?,
        }
        Ok(None)
    }

    /// Starts where the parent's model puts the maximiser. Gives the branching that led here.
    fn follow(&mut self, function: &dyn Function, state: &[Fixing], hint: &Hint) -> Option<Step> {
        let x = hint.x.along(function.free());
        let Some(pushed) = hint.pushed.as_ref().filter(|pushed| state[pushed.variable] != Fixing::Free) else {
            self.maximiser.start_from(function.picks(), x);
            return None;
        };
        let side = state[pushed.variable];
        let push = OVERSHOOT * (f64::from(side == Fixing::In) - hint.x.at(pushed.variable));
        let rates = pushed.response.along(function.free());
        self.maximiser.start_from(function.picks(), x.zip(rates).map(|(x, rate)| (x + push * rate).clamp(0.0, 1.0)));
        let distance = pushed.distances[side as usize];
        Some(Step { variable: pushed.variable, side, distance, estimate: hint.estimate })
    }

    /// The position that promises most among those still free in `state`.
    fn choose_branch(&self, free: &[usize], state: &[Fixing], distance: Distance) -> Option<usize> {
        let x = self.maximiser.point();
        let candidates = (0..x.len()).filter(|&i| state[free[i]] == Fixing::Free);
        let scores = candidates.map(|i| (self.costs.score(free[i], distances(distance, x[i])), i));
        scores.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, position)| position)
    }

    /// Sets the node's branching, and gives what its children start from.
    fn branch_at(&mut self, position: Option<usize>, free: &[usize], node: &mut Open, distance: Distance) -> Hint {
        let pushed = position.map(|position| {
            let (preferred, upper_other) = self.maximiser.other_side(position);
            node.branch = Some(Branch::leaning(free[position], node.upper, preferred, upper_other));
            let mut rates = Vec::new();
            self.maximiser.respond(position, |i, rate| rates.push((free[i], rate)));
            let distances = distances(distance, self.maximiser.point()[position]);
            Pushed { variable: free[position], response: Sparse::new(rates.into_iter()), distances }
        });
        let x = Sparse::new(free.iter().copied().zip(self.maximiser.point().iter().copied()));
        Hint { prices: self.penalty.prices(), x, estimate: node.estimate, pushed }
    }
}

fn distances(distance: Distance, x: f64) -> [f64; 2] {
    [distance(x, Fixing::Out), distance(x, Fixing::In)]
}
