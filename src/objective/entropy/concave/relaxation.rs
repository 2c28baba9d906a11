//! A concave bound on the entropy as a relaxation: which recipe each node uses.

use super::cutter::{Cutter, Purpose};
use super::function::{ByTerm, Recipe, Shift, Term};
use super::node_function::NodeFunction;
use crate::covariance::Covariance;
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::objective::entropy::{Node, Pivoting, Rounding};
use crate::optimise::{Maximum, Method};
use crate::region::{Fixing, count_fixed};
use crate::search::{
    Bounded, ConcaveSearch, Convergence, Cut, Hint, NodeResult, Relaxation, Relaxed, Separator, Task, WarmStart,
};
use std::ffi::CStr;
use std::sync::Arc;

/// With three terms in Aug-Fact's Hessian, Newton's method converges as fast as with all. The tree, which stops after
/// a step or two, takes one.
pub const EXTRA_RANK: usize = 2;
/// A node whose bound has a larger margin is bounded again in a form that does not depend on units.
const LARGEST_MARGIN: f64 = 1e-5;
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

/// What fixing a variable that stands at `x` is expected to gain, up to a factor, under a bound with these weights.
///
/// Linx gains on both sides as `x` is moved. Aug-Fact gains steeply from losing a variable that it leans on, and gains
/// from conditioning on a chosen one wherever that stands. Its complement is the mirror image.
fn distance(weights: &ByTerm, x: f64, side: Fixing) -> f64 {
    let moved = if side == Fixing::In { 1.0 - x } else { x };
    let losing = weights[if side == Fixing::In { Term::Complement } else { Term::Direct }];
    let conditioning = 1.0 - losing - weights[Term::Linx];
    weights[Term::Linx] * moved * moved.sqrt() + losing * moved.powi(3) + conditioning * (moved + 1.0)
}

pub fn distance_under_aug_fact(x: f64, side: Fixing) -> f64 {
    distance(&ByTerm::only(Term::Direct), x, side)
}

/// What all threads share.
struct Shared {
    name: &'static CStr,
    recipe: Arc<Recipe>,
    /// Other recipes for a tree to try, once there is a cutoff to judge them by.
    rivals: Vec<Arc<Recipe>>,
}

/// What a node leaves for its children.
struct Legacy {
    hint: Hint,
    recipe: Arc<Recipe>,
    /// Whether the rivals have been tried.
    judged: bool,
}

impl Legacy {
    fn into_warm_start(self) -> WarmStart {
        let own_recipe = if Arc::strong_count(&self.recipe) == 1 { self.recipe.bytes() } else { 0 };
        let bytes = self.hint.bytes() + own_recipe;
        WarmStart::new(self, bytes)
    }
}

pub struct Concave {
    shared: Arc<Shared>,
    function: NodeFunction,
    search: ConcaveSearch,
    cutter: Cutter,
    /// The state that the function stands ready for, with the root's recipe.
    ready: Vec<Fixing>,
}

impl Concave {
    pub fn new(
        covariance: &Arc<Covariance>,
        name: &'static CStr,
        method: Method,
        recipe: Recipe,
        rivals: Vec<Recipe>,
    ) -> Self {
        let shared = Shared { name, recipe: Arc::new(recipe), rivals: rivals.into_iter().map(Arc::new).collect() };
        Self::sharing(covariance, Arc::new(shared), ConcaveSearch::new(covariance.n(), method))
    }

    fn sharing(covariance: &Arc<Covariance>, shared: Arc<Shared>, search: ConcaveSearch) -> Self {
        let function = NodeFunction::new(covariance, Node::new(covariance));
        Self { shared, function, search, cutter: Cutter::default(), ready: Vec::new() }
    }

    /// The same bound with scratch of its own.
    pub fn twin(&self) -> Self {
        Self::sharing(self.function.node.covariance(), Arc::clone(&self.shared), self.search.fork())
    }

    /// Makes the node and the root's recipe ready, unless they are. Returns false if the node has no regular subset.
    fn prepare_for_caller(&mut self, task: &Task, monitor: &mut Monitor) -> Result<bool> {
        if self.ready == task.state {
            return Ok(true);
        }
        self.ready.clear();
        let noisy = self.function.node.covariance().spectrum().noise > 0.0 && task.state.contains(&Fixing::In);
        let examined = noisy && count_fixed(task.state, Fixing::Free) <= LARGEST_EXAMINED;
        let dense = examined || !self.shared.recipe.is_sparse();
        if !self.function.node.set(task.state, task.region.s(), Rounding::Outward, dense)? {
            return Ok(false);
        }
        monitor.spend(self.function.prepare(&self.shared.recipe)?);
        self.ready.extend(task.state);
        Ok(true)
    }

    fn prepare_for_tree(&mut self, recipe: &Recipe, monitor: &mut Monitor) -> Result<()> {
        monitor.spend(self.function.prepare(recipe)?);
        self.function.sharpens = recipe.rescales && recipe.weights[Term::Linx] > 0.0;
        Ok(())
    }

    fn challenge(&mut self, recipe: &Recipe, cutoff: f64, monitor: &mut Monitor) -> Result<Maximum> {
        self.prepare_for_tree(recipe, monitor)?;
        self.search.challenge(&mut self.function, cutoff, monitor)
    }

    /// Where rounding swamps the bound, the node may be singular. If not, Aug-Fact on the correlations may do better.
    fn make_precise(&mut self, task: &Task, found: Maximum, monitor: &mut Monitor) -> Result<Maximum> {
        let covariance = Arc::clone(self.function.node.covariance());
        if Pivoting::default().proves_singular(&mut Node::new(&covariance), task.state, task.region.s())? {
            return Ok(Maximum { upper: f64::NEG_INFINITY, ..found });
        }
        let shift = if self.function.node.is_dense() { Shift::Best } else { Shift::Given(0.0) };
        let other = self.challenge(&Recipe::unit_free(&covariance, shift), task.cutoff, monitor)?;
        if other.upper >= found.upper {
            return Ok(found);
        }
        self.search.adopt_challenger();
        Ok(other)
    }

    /// The recipe with linx's scales moved towards this node's best, which the last maximisation has shown.
    fn handed_down(&self, recipe: &Arc<Recipe>, found: &Maximum, cutoff: f64) -> Arc<Recipe> {
        if !self.function.sharpens || found.upper < cutoff || found.margin > LARGEST_MARGIN {
            return Arc::clone(recipe);
        }
        let node = &self.function.node;
        let mut recipe = Recipe::clone(recipe);
        recipe.log_p.resize(node.covariance().n(), 0.0);
        recipe.log_q.resize(node.covariance().n(), 0.0);
        for (&i, (log_p, log_q)) in node.free().iter().zip(self.function.mixture.next_scales(node)) {
            recipe.log_p[i] = log_p;
            recipe.log_q[i] = log_q;
        }
        Arc::new(recipe)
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
        let shared = Arc::clone(&self.shared);
        let legacy = task.inherited::<Legacy>();
        let inherited = legacy.map_or(&shared.recipe, |legacy| &legacy.recipe);
        let judged = legacy.map_or(shared.rivals.is_empty(), |legacy| legacy.judged);
        let cutoff = task.cutoff;
        self.ready.clear();
        if !self.function.node.set(task.state, task.region.s(), Rounding::Outward, !inherited.is_sparse() || !judged)? {
            return Ok(NodeResult::Infeasible.into());
        }
        self.prepare_for_tree(inherited, monitor)?;
        self.function.mixture.set_extra_rank(0);
        let mut found = self.search.maximise(&mut self.function, task, legacy.map(|legacy| &legacy.hint), monitor)?;
        let mut recipe = self.handed_down(inherited, &found, cutoff);

        let judges = !judged && cutoff.is_finite();
        for rival in shared.rivals.iter().filter(|_| judges) {
            if found.upper < cutoff || rival.weights == recipe.weights || monitor.stop().is_some() {
                continue;
            }
            let other = self.challenge(rival, cutoff, monitor)?;
            let quicker = effort(&rival.weights, other.upper - cutoff) < effort(&recipe.weights, found.upper - cutoff);
            if quicker && other.margin <= LARGEST_MARGIN {
                self.search.adopt_challenger();
                found = other;
                recipe = self.handed_down(rival, &found, cutoff);
            }
        }
        if found.upper >= cutoff && found.margin > LARGEST_MARGIN && monitor.stopped().is_none() {
            found = self.make_precise(task, found, monitor)?;
        }
        if let Some(ended) = NodeResult::ended_by(&found, cutoff) {
            return Ok(ended.into());
        }

        let distance = |x, side| distance(&recipe.weights, x, side);
        let (mut node, hint) = self.search.fix_and_branch(self.function.node.free(), task, found, &distance);
        node.warm = Some(Legacy { hint, recipe, judged: judged || judges }.into_warm_start());
        Ok(NodeResult::Open(node).into())
    }
}

impl Separator for Concave {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if !self.prepare_for_caller(task, monitor)? {
            return Ok(None);
        }
        self.function.mixture.set_extra_rank(EXTRA_RANK);
        let recipe = Arc::clone(&self.shared.recipe);
        let distance = |x, side| distance(&recipe.weights, x, side);
        let hint = task.inherited::<Legacy>().map(|legacy| &legacy.hint);
        let found = self.search.relax(&mut self.function, task, hint, convergence, &distance, monitor)?;
        let Some((mut relaxed, hint)) = found else {
            return Ok(None);
        };
        if relaxed.outcome == Outcome::Done && self.function.node.is_lifted() {
            relaxed.outcome = Outcome::Stalled;
        }
        relaxed.node.warm = Some(Legacy { hint, recipe, judged: true }.into_warm_start());
        Ok(Some(relaxed))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if !self.prepare_for_caller(task, monitor)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        let NodeFunction { node, mixture, .. } = &mut self.function;
        let own: Vec<f64> = node.free().iter().map(|&i| x[i]).collect();
        let tangent = self.cutter.cut(mixture, node, &own, Purpose::Certify)?;
        Ok(Cut::on(x.len(), node.free(), tangent.constant, &tangent.gradient))
    }
}
