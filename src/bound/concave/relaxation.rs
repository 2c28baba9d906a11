//! A concave bound as a relaxation: which recipe, from which start, and how far.

use super::branching::{Pseudocosts, Step, distance};
use super::cutter::{Cutter, Purpose};
use super::function::{ByTerm, Mixture, Recipe, Shift, Term};
use super::maximiser::{Goal, Maximiser, Maximum, Method};
use super::sparse::Sparse;
use crate::bound::{Aim, Bounded, Branch, Cut, Relaxation, Separator, Task, Warm};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::problem::{Node, Pivoting, Rounding};
use crate::region::{Fixing, Prices, count_fixed};
use crate::source::Source;
use std::ffi::CStr;
use std::sync::Arc;

/// With three terms in Aug-Fact's Hessian, Newton's method converges as fast as with all. The tree, which stops after
/// a step or two, takes one.
pub const EXTRA_RANK: usize = 2;
/// A node whose bound has a larger margin is bounded again in a form that does not depend on units.
const LARGEST_MARGIN: f64 = 1e-5;
/// A child's maximiser lies a little further than the parent's quadratic model says, as its bound is tighter too.
const OVERSHOOT: f64 = 1.2;
/// Up to this order a node of an indefinite matrix is formed for a caller, as only then its bounds are exact at subsets.
const LARGEST_EXAMINED: usize = 2048;

/// A gap, weighted by how slowly the bound with these weights closes it. Linx gains less from each branching than
/// Aug-Fact. A mix needs about half the nodes of its best term, but each costs more than twice as much.
fn effort(weights: &ByTerm, gap: f64) -> f64 {
    gap * match weights[Term::Linx] {
        1.0 => 1.6,
        _ if weights.is_single() => 1.0,
        _ => 4.0,
    }
}

/// What all threads share.
struct Shared {
    name: &'static CStr,
    method: Method,
    recipe: Arc<Recipe>,
    /// Other recipes for a tree to try, once there is a cutoff to judge them by.
    rivals: Vec<Arc<Recipe>>,
    costs: Pseudocosts,
}

/// What a node leaves for its children.
struct Hint {
    recipe: Arc<Recipe>,
    judged: bool,
    prices: Prices,
    x: Sparse,
    height: f64,
    /// The branching variable, and how far the maximiser moves for each unit that it is pushed.
    pushed: Option<(usize, Sparse)>,
}

pub struct Concave {
    shared: Arc<Shared>,
    node: Node,
    mixture: Mixture,
    maximiser: Maximiser,
    rival: Maximiser,
    cutter: Cutter,
    /// The state that `node` and `mixture` stand ready for, with the root's recipe.
    ready: Vec<Fixing>,
}

impl Concave {
    pub fn new(source: &Arc<Source>, name: &'static CStr, method: Method, recipe: Recipe, rivals: Vec<Recipe>) -> Self {
        let (recipe, rivals) = (Arc::new(recipe), rivals.into_iter().map(Arc::new).collect());
        Self::sharing(source, Arc::new(Shared { name, method, recipe, rivals, costs: Pseudocosts::new(source.n()) }))
    }

    fn sharing(source: &Arc<Source>, shared: Arc<Shared>) -> Self {
        let (node, mixture, [maximiser, rival]) = (Node::new(source), Mixture::new(source), Default::default());
        Self { shared, node, mixture, maximiser, rival, cutter: Cutter::default(), ready: Vec::new() }
    }

    /// The same bound with scratch of its own.
    pub fn twin(&self) -> Self {
        Self::sharing(self.node.source(), Arc::clone(&self.shared))
    }

    /// Makes the node and the root's recipe ready, unless they are. Returns false if the node has no regular subset.
    fn prepare(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        if self.ready != task.state {
            self.ready.clear();
            let noisy = self.node.source().spectrum().noise > 0.0 && task.state.contains(&Fixing::In);
            let dense =
                !self.shared.recipe.is_sparse() || (noisy && count_fixed(task.state, Fixing::Free) <= LARGEST_EXAMINED);
            if !self.node.set(task.state, task.region.s(), Rounding::Outward, dense)? {
                return Ok(false);
            }
            monitor.spend(self.mixture.prepare(&self.node, &self.shared.recipe)?);
            self.ready.extend(task.state);
        }
        Ok(true)
    }

    fn start(&mut self, task: &Task, monitor: &mut Monitor) -> Result<()> {
        match task.start() {
            Some(x) => self.maximiser.start_from(&self.node, self.node.free().iter().map(|&i| x[i])),
            None => self.maximiser.start_cold(&self.mixture, &self.node, monitor)?,
        }
        Ok(())
    }

    fn price(&mut self, task: &Task, prices: &Prices) -> Result<()> {
        self.mixture.penalty().enter(|limits| task.region.restrict(task.state, true, limits), prices)
    }

    fn converge(&mut self, task: &Task, goal: Goal, monitor: &mut Monitor) -> Result<Bounded> {
        if !self.prepare(task, monitor)? {
            return Ok(Bounded::empty());
        }
        self.mixture.set_extra_rank(EXTRA_RANK);
        self.price(task, &Prices::default())?;
        self.start(task, monitor)?;
        let found = self.maximiser.run(&mut self.mixture, &self.node, &goal, monitor)?;
        let mut bounded = Bounded { height: found.height(), state: task.state.to_vec(), ..Bounded::below(found.upper) };
        if found.upper >= task.cutoff && found.outcome != Outcome::Infeasible {
            let loose = found.outcome == Outcome::Done && self.node.is_lifted();
            bounded.outcome = monitor.stopped().unwrap_or(if loose { Outcome::Stalled } else { found.outcome });
            self.maximiser.fix(&self.node, task.cutoff, &mut bounded.state);
            bounded.removed = task.cutoff;
        }
        bounded.branch = self.branch(&self.shared.recipe.weights, &bounded.state, found.upper).map(|branch| branch.1);
        let (x, tangent) = self.maximiser.certificate();
        bounded.point = self.node.whole_point(x);
        let special = !self.mixture.penalty().limits().is_empty() || tangent.value == f64::NEG_INFINITY;
        bounded.certificate = special.then(|| Cut::of(&self.node, tangent.constant, &tangent.gradient));
        Ok(bounded)
    }

    /// Maximises the inherited bound as far as that can prune or fix.
    fn prune(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let (hint, shared) = (task.inherited::<Hint>(), Arc::clone(&self.shared));
        let (recipe, judged) =
            hint.map_or((&shared.recipe, shared.rivals.is_empty()), |hint| (&hint.recipe, hint.judged));
        self.ready.clear();
        if !self.node.set(task.state, task.region.s(), Rounding::Outward, !recipe.is_sparse() || !judged)? {
            return Ok(Bounded::empty());
        }
        monitor.spend(self.mixture.prepare(&self.node, recipe)?);
        self.mixture.set_extra_rank(0);
        self.price(task, hint.map_or(&Prices::default(), |hint| &hint.prices))?;
        let step = match hint {
            Some(hint) => self.follow(task, hint),
            None => self.start(task, monitor).map(|()| None)?,
        };
        let goal = self.goal(recipe, task.cutoff, step.is_none());
        let mut found = self.maximiser.run(&mut self.mixture, &self.node, &goal, monitor)?;
        step.into_iter().for_each(|step| shared.costs.observe(step, found.height()));
        let mut recipe = self.handed_down(recipe, &goal, &found);

        for rival in shared.rivals.iter().filter(|_| !judged && task.cutoff.is_finite()) {
            if found.upper >= task.cutoff && rival.weights != recipe.weights && monitor.stop().is_none() {
                let (goal, other) = self.challenge(rival, task.cutoff, monitor)?;
                let quicker = effort(&rival.weights, other.upper - task.cutoff)
                    < effort(&recipe.weights, found.upper - task.cutoff);
                if quicker && other.margin <= LARGEST_MARGIN {
                    std::mem::swap(&mut self.maximiser, &mut self.rival);
                    (found, recipe) = (other, self.handed_down(rival, &goal, &other));
                }
            }
        }
        if found.upper >= task.cutoff && found.margin > LARGEST_MARGIN && monitor.stopped().is_none() {
            found = self.make_precise(task, found, monitor)?;
        }
        if found.upper < task.cutoff || found.upper == f64::NEG_INFINITY {
            return Ok(Bounded { height: found.height(), ..Bounded::below(found.upper) });
        }
        Ok(self.fix_and_branch(task, found, recipe, judged || task.cutoff.is_finite()))
    }

    /// Starts where the parent's model puts the maximiser. Gives the branching that led here.
    fn follow(&mut self, task: &Task, hint: &Hint) -> Option<Step> {
        let pushed = hint.pushed.as_ref().filter(|pushed| task.state[pushed.0] != Fixing::Free);
        let (free, x) = (self.node.free(), hint.x.along(self.node.free()));
        match pushed {
            Some((variable, response)) => {
                let push = OVERSHOOT * (f64::from(task.state[*variable] == Fixing::In) - hint.x.at(*variable));
                let moved = x.zip(response.along(free)).map(|(x, rate)| (x + push * rate).clamp(0.0, 1.0));
                self.maximiser.start_from(&self.node, moved);
            }
            None => self.maximiser.start_from(&self.node, x),
        }
        pushed.map(|&(variable, _)| {
            let side = task.state[variable];
            Step {
                variable,
                side,
                distance: distance(&hint.recipe.weights, hint.x.at(variable), side),
                height: hint.height,
            }
        })
    }

    /// Where rounding swamps the bound, the node may be singular. If not, Aug-Fact on the correlations may do better.
    fn make_precise(&mut self, task: &Task, found: Maximum, monitor: &mut Monitor) -> Result<Maximum> {
        let source = Arc::clone(self.node.source());
        if Pivoting::default().proves_singular(&mut Node::new(&source), task.state, task.region.s())? {
            return Ok(Maximum { upper: f64::NEG_INFINITY, ..found });
        }
        if source.design().is_some() {
            return Ok(found);
        }
        let shift = if self.node.is_dense() { Shift::Best } else { Shift::Given(0.0) };
        let (_, other) = self.challenge(&Recipe::unit_free(&source, shift), task.cutoff, monitor)?;
        if other.upper >= found.upper {
            return Ok(found);
        }
        std::mem::swap(&mut self.maximiser, &mut self.rival);
        Ok(other)
    }

    fn challenge(&mut self, recipe: &Recipe, cutoff: f64, monitor: &mut Monitor) -> Result<(Goal, Maximum)> {
        monitor.spend(self.mixture.prepare(&self.node, recipe)?);
        self.rival.start_from(&self.node, self.maximiser.point().iter().copied());
        let goal = self.goal(recipe, cutoff, true);
        self.rival.run(&mut self.mixture, &self.node, &goal, monitor).map(|found| (goal, found))
    }

    fn goal(&self, recipe: &Recipe, cutoff: f64, careful: bool) -> Goal {
        let (method, sharpen) = (self.shared.method, recipe.rescales && recipe.weights[Term::Linx] > 0.0);
        let iterations = if method == Method::Newton { 30 } else { 300 };
        let tolerance = if cutoff.is_finite() { 1e-9 } else { 1e-2 };
        Goal { method, cutoff, share: if careful { 0.1 } else { 0.3 }, iterations, sharpen, ..Goal::to(tolerance) }
    }

    /// The recipe with linx's scales moved towards this node's best, which the last maximisation has shown.
    fn handed_down(&self, recipe: &Arc<Recipe>, goal: &Goal, found: &Maximum) -> Arc<Recipe> {
        if !goal.sharpen || found.upper < goal.cutoff || found.margin > LARGEST_MARGIN {
            return Arc::clone(recipe);
        }
        let (mut recipe, n) = (Recipe::clone(recipe), self.node.source().n());
        recipe.log_p.resize(n, 0.0);
        recipe.log_q.resize(n, 0.0);
        for (&i, scales) in self.node.free().iter().zip(self.mixture.next_scales(&self.node)) {
            (recipe.log_p[i], recipe.log_q[i]) = scales;
        }
        Arc::new(recipe)
    }

    /// After fixing: the position that promises most among those still free, and its branching.
    fn branch(&self, weights: &ByTerm, state: &[Fixing], upper: f64) -> Option<(usize, Branch)> {
        let (free, x) = (self.node.free(), self.maximiser.point());
        let candidates = (0..x.len()).filter(|&i| state[free[i]] == Fixing::Free);
        let scores = candidates.map(|i| (self.shared.costs.score(weights, free[i], x[i]), i));
        let position = scores.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let (preferred, other) = self.maximiser.other_side(position);
        let upper_of = |side: Fixing| if side == preferred { upper } else { upper.min(other) };
        let (upper_in, upper_out) = (upper_of(Fixing::In), upper_of(Fixing::Out));
        Some((position, Branch { variable: free[position], upper_in, upper_out }))
    }

    fn fix_and_branch(&mut self, task: &Task, found: Maximum, recipe: Arc<Recipe>, judged: bool) -> Bounded {
        let (mut state, height) = (task.state.to_vec(), found.height());
        self.maximiser.forget_fixings();
        let removed = self.maximiser.fix(&self.node, task.cutoff, &mut state);
        // A node that has lost half its variables has a much better bound, and is worth another before it is split.
        let shrunk = 2 * count_fixed(&state, Fixing::Free) < self.node.m();
        let branch = if shrunk { None } else { self.branch(&recipe.weights, &state, found.upper) };
        let pushed = branch.map(|(position, branch)| {
            let mut response = Vec::new();
            self.maximiser.respond(position, |i, rate| response.push((self.node.free()[i], rate)));
            (branch.variable, Sparse::new(response.into_iter()))
        });
        let (point, prices) = (self.node.whole_point(self.maximiser.point()), self.mixture.penalty().prices());
        let x = Sparse::new(self.node.free().iter().copied().zip(self.maximiser.point().iter().copied()));
        let own_recipe = if Arc::strong_count(&recipe) == 1 { recipe.bytes() } else { 0 };
        let bytes = x.bytes() + pushed.as_ref().map_or(0, |pushed| pushed.1.bytes()) + prices.bytes() + own_recipe;
        let warm = Some(Warm::new(Hint { recipe, judged, prices, x, height, pushed }, bytes));
        let (outcome, branch) = (found.outcome, branch.map(|branch| branch.1));
        Bounded { outcome, height, point, state, removed, branch, warm, ..Bounded::below(found.upper) }
    }
}

impl Relaxation for Concave {
    fn name(&self) -> &'static CStr {
        self.shared.name
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(self.twin())
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let Aim::Converge { tolerance, iterations, .. } = task.aim else {
            return self.prune(task, monitor);
        };
        let goal = Goal { method: self.shared.method, cutoff: task.cutoff, iterations, ..Goal::to(tolerance) };
        self.converge(task, goal, monitor)
    }
}

impl Separator for Concave {
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if !self.prepare(task, monitor)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        let x: Vec<f64> = self.node.free().iter().map(|&i| x[i]).collect();
        let tangent = self.cutter.cut(&mut self.mixture, &self.node, &x, Purpose::Certify)?;
        Ok(Cut::of(&self.node, tangent.constant, &tangent.gradient))
    }
}
