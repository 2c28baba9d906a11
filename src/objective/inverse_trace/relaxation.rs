//! Aug-Fact as a relaxation and as an instance's tangents, with enumeration where that is quicker.

use super::aug_fact::AugFact;
use super::readings::{Readings, Rounding};
use super::value::Traces;
use crate::error::{Error, Result};
use crate::monitor::{Monitor, Outcome, unless_stopped};
use crate::objective::entropy::distance_under_aug_fact;
use crate::objective::variance::loss::{Enumeration, Layout, Plan};
use crate::objective::variance::matrices::eigen_work;
use crate::optimise::{Function, Method, Tangent};
use crate::region::Fixing;
use crate::search::{
    Bounded, Branch, Children, ConcaveSearch, Convergence, Cut, Evaluator, Hint, NodeResult, Open, Relaxation, Relaxed,
    Separator, Tangents, Task, WarmStart, whole_point,
};
use crate::switches::switch_at;
use std::ffi::CStr;
use std::sync::Arc;

/// A node with more readings has only the bound by their variances.
const MOST_READINGS: usize = 2048;
/// A node is enumerated if that takes no more than this many eigendecompositions of it.
const ENUMERATED: f64 = 5.0;
/// A bound with a larger margin is beyond double precision, and the node is then enumerated up to the second work.
const IMPRECISE: f64 = 1e-6;
const ENUMERATED_IF_IMPRECISE: f64 = 1e10;
/// A node that inherits no shift tries this many, or as many as this work of eigendecompositions allows.
const SHIFTS_TRIED: usize = 8;
const SHIFT_WORK: f64 = 2e8;

pub struct TraceBound {
    readings: Arc<Readings>,
    /// Whether the shift may pass the smallest eigenvalue.
    is_tuned: bool,
    function: AugFact,
    search: ConcaveSearch,
    evaluator: Traces,
    /// The node that `function` has entered for cuts.
    entered: Vec<Fixing>,
    /// An instance's last gradient or coefficients.
    slopes: Vec<f64>,
}

/// What a node leaves for its descendants.
struct Legacy {
    hint: Hint,
    t: f64,
}

fn is_large(layout: &Layout) -> bool {
    layout.readings.len() + layout.given.len() > switch_at(MOST_READINGS)
}

impl TraceBound {
    pub const NAME: &'static CStr = c"Aug-Fact for the trace";

    pub fn new(readings: &Arc<Readings>, method: Method) -> Self {
        Self::with(readings, ConcaveSearch::new(readings.sensors.copies.n(), method))
    }

    pub fn tuned(readings: &Arc<Readings>, method: Method) -> Self {
        Self { is_tuned: true, ..Self::new(readings, method) }
    }

    fn with(readings: &Arc<Readings>, search: ConcaveSearch) -> Self {
        Self {
            readings: Arc::clone(readings),
            is_tuned: false,
            function: AugFact::new(readings),
            search,
            evaluator: Traces::new(readings),
            entered: Vec::new(),
            slopes: Vec::new(),
        }
    }

    /// Makes the function ready for a node, with its ancestor's shift or else the best of a few. Gives the ancestor's hint.
    fn enter<'a>(&mut self, layout: Layout, task: &Task<'a>, monitor: &mut Monitor) -> Result<Option<&'a Hint>> {
        let legacy = task.inherited::<Legacy>();
        let affordable = (SHIFT_WORK / eigen_work(layout.readings.len() + layout.given.len())) as usize;
        self.entered.clear();
        self.function.enter(layout, legacy.filter(|_| self.is_tuned).map_or(0.0, |legacy| legacy.t), monitor)?;
        if self.is_tuned && legacy.is_none() {
            let mut best = self.function.shift();
            let mut lowest = f64::INFINITY;
            for _ in 0..SHIFTS_TRIED.min(affordable) {
                let found = monitor.aside(|monitor| self.search.maximise(&mut self.function, task, None, monitor))?;
                if found.margin > IMPRECISE || found.estimate() >= lowest || monitor.stopped().is_some() {
                    break;
                }
                best = self.function.shift();
                lowest = found.estimate();
                let next = self.function.better_shift()?;
                self.function.set_shift(next)?;
            }
            self.function.set_shift(best)?;
        }
        Ok(legacy.map(|legacy| &legacy.hint))
    }

    fn warm_start(&mut self, hint: Hint) -> Result<WarmStart> {
        let t = if self.is_tuned { self.function.better_shift()? } else { 0.0 };
        let bytes = hint.bytes();
        Ok(WarmStart::new(Legacy { hint, t }, bytes))
    }

    /// A node that is too large for Aug-Fact.
    fn by_variances(&self, layout: &Layout, task: &Task) -> Result<Open> {
        let mut node = Open::new(task.state, self.readings.bound_by_variances(layout)?);
        let x = vec![layout.picks as f64 / layout.free.len() as f64; layout.free.len()];
        node.point = Some(whole_point(task.state, &layout.free, &x));
        node.branch = Some(Branch { variable: layout.free[0], upper_in: node.upper, upper_out: node.upper });
        Ok(node)
    }

    fn enumerate(&mut self, task: &Task, plan: Plan, monitor: &mut Monitor) -> Result<Bounded> {
        let layout = &Layout::new(&self.readings.sensors, task.state)?;
        let upper = self.readings.bound_by_variances(layout)?;
        let enumeration = Enumeration { sensors: &self.readings.sensors, layout, task, plan, upper };
        let form = |monitor: &mut Monitor| {
            Ok(unless_stopped(self.readings.loss(layout, Rounding::Outward, monitor))?.flatten())
        };
        enumeration.run(form, &mut self.evaluator, monitor)
    }

    /// The tangent at a point in all the variables, on the node's free ones.
    fn tangent(&mut self, state: &[Fixing], x: &[f64], monitor: &mut Monitor) -> Result<Tangent> {
        let mut tangent = Tangent::default();
        if self.entered != state {
            self.entered.clear();
            let layout = Layout::new(&self.readings.sensors, state)?;
            if is_large(&layout) {
                self.function.simple_bound = self.readings.bound_by_variances(&layout)?;
                self.function.layout = layout;
            } else {
                self.function.enter(layout, 0.0, monitor)?;
            }
            self.entered.extend(state);
        }
        let own: Vec<f64> = self.function.free().iter().map(|&variable| x[variable]).collect();
        if is_large(&self.function.layout) || !self.function.evaluate(&own, &mut tangent)? {
            self.function.fallback(&mut tangent);
        }
        Ok(tangent)
    }

    /// The subset that a point is, if it is one of the entered node.
    fn subset_at(&self, x: &[f64]) -> Option<Vec<usize>> {
        let layout = &self.function.layout;
        let is_integral = layout.free.iter().all(|&variable| x[variable].min(1.0 - x[variable]) <= 1e-6);
        let subset = layout.subset((0..layout.free.len()).filter(|&position| x[layout.free[position]] > 0.5));
        (is_integral && subset.len() == self.readings.sensors.s).then_some(subset)
    }

    fn cut_at(&mut self, state: &[Fixing], x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let tangent = self.tangent(state, x, monitor)?;
        let free = self.function.free();
        let highest = self.function.simple_bound;
        let cut = Cut::on(x.len(), free, tangent.constant, &tangent.gradient).or_flat(highest);
        let Some(subset) = self.subset_at(x) else { return Ok(cut) };
        let value = self.evaluator.value(&subset)?;
        let exact = self.evaluator.round_up(&subset, value)?;
        let at_subset = cut.constant + subset.iter().map(|&variable| cut.coefficients[variable]).sum::<f64>();
        if exact == f64::NEG_INFINITY || at_subset <= exact + 0.1 * IMPRECISE {
            return Ok(cut);
        }
        // The bound does not touch here. Any other subset has a new variable, which lifts this cut to the simple bound.
        let rise = (highest - exact).max(0.0) * (1.0 + 1e-12) + 4.0 * f64::EPSILON * exact.abs();
        let slopes: Vec<f64> = free.iter().map(|&variable| if x[variable] > 0.5 { 0.0 } else { rise }).collect();
        Ok(Cut::on(x.len(), free, exact, &slopes))
    }
}

impl Relaxation for TraceBound {
    fn name(&self) -> &'static CStr {
        Self::NAME
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self { is_tuned: self.is_tuned, ..Self::with(&self.readings, self.search.fork()) })
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let layout = Layout::new(&self.readings.sensors, task.state)?;
        let order = layout.readings.len() + layout.given.len();
        let plan = Plan::new(&layout, 5000.0 + 10.0 * (order * order) as f64);
        if plan.is_inherited(task) || plan.fits(ENUMERATED * eigen_work(order.min(MOST_READINGS))) {
            return self.enumerate(task, plan, monitor);
        }
        if is_large(&layout) {
            monitor.spend(100.0 * order as f64);
            return Ok(NodeResult::Open(self.by_variances(&layout, task)?).into());
        }
        let hint = self.enter(layout, task, monitor)?;
        if self.function.simple_bound < task.cutoff {
            return Ok(NodeResult::closed(self.function.simple_bound).into());
        }
        let found = self.search.maximise(&mut self.function, task, hint, monitor)?;
        if let Some(ended) = NodeResult::ended_by(&found, task.cutoff) {
            return Ok(ended.into());
        }
        if found.margin > IMPRECISE && plan.fits(ENUMERATED_IF_IMPRECISE) {
            return self.enumerate(task, plan, monitor);
        }
        let (mut node, hint) = self.search.fix_and_branch(self.function.free(), task, found, &distance_under_aug_fact);
        node.upper = node.upper.min(self.function.simple_bound);
        node.warm = Some(self.warm_start(hint)?);
        Ok(NodeResult::Open(node).into())
    }
}

impl Separator for TraceBound {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if self.evaluator.proves_singular(task.state)? {
            return Ok(None);
        }
        let layout = Layout::new(&self.readings.sensors, task.state)?;
        let node = self.by_variances(&layout, task)?;
        let simple = Relaxed {
            outcome: if node.upper < task.cutoff { Outcome::Cutoff } else { Outcome::Done },
            children: Children::of_node(task.state, node.upper),
            certificate: Some(Cut::flat(task.state.len(), node.upper)),
            node,
        };
        monitor.proved(simple.node.upper);
        if is_large(&layout) || simple.outcome == Outcome::Cutoff {
            return Ok(Some(simple));
        }
        let hint = self.enter(layout, task, monitor)?;
        let found =
            self.search.relax(&mut self.function, task, hint, convergence, &distance_under_aug_fact, monitor)?;
        let Some((mut relaxed, hint)) = found else { return Ok(None) };
        relaxed.node.warm = Some(self.warm_start(hint)?);
        if simple.node.upper < relaxed.node.upper {
            relaxed.node.upper = simple.node.upper;
            relaxed.certificate = simple.certificate;
        } else if relaxed.certificate.is_none()
            && let Some(point) = &relaxed.node.point
        {
            // A cut that is asked for later has the plain shift.
            let free = self.function.free().to_vec();
            let own: Vec<f64> = free.iter().map(|&variable| point[variable]).collect();
            let mut tangent = Tangent::default();
            let is_found = self.function.evaluate(&own, &mut tangent)?;
            relaxed.certificate = is_found.then(|| Cut::on(point.len(), &free, tangent.constant, &tangent.gradient));
        }
        Ok(Some(relaxed))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        self.cut_at(task.state, x, monitor)
    }
}

impl Tangents for TraceBound {
    fn value(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        const REMEDY: &str = "ask for a cut, which is finite and valid everywhere";
        let tangent = self.tangent(&vec![Fixing::Free; x.len()], x, &mut Monitor::new(f64::INFINITY, None, None))?;
        if let Some(subset) = self.subset_at(x)
            && self.evaluator.value(&subset)? == f64::NEG_INFINITY
        {
            return Err(Error::Singular(format!("the value is minus infinity here: the subset is singular; {REMEDY}")));
        }
        let is_flat = is_large(&self.function.layout);
        if !is_flat && tangent.margin > IMPRECISE {
            return Err(Error::Precision(format!(
                "rounding could move the bound here by more than {IMPRECISE:e}: the eigenvalues at this point span too many \
                 orders of magnitude; {REMEDY}"
            )));
        }
        self.slopes = tangent.gradient;
        Ok((if is_flat { tangent.constant } else { tangent.value }, &self.slopes))
    }

    fn cut(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        let cut = self.cut_at(&vec![Fixing::Free; x.len()], x, &mut Monitor::new(f64::INFINITY, None, None))?;
        self.slopes = cut.coefficients;
        Ok((cut.constant, &self.slopes))
    }
}
