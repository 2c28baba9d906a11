//! The bounds as a relaxation: which one a node gets, how far it goes, and when enumeration takes over.

use super::cuts::Cutter;
use super::eigenvalues::{self, LARGEST_CHUNK};
use super::linear::Linear;
use super::node::{Augmented, Reached, absorbed, is_small};
use super::splitting::step_work;
use crate::error::Result;
use crate::monitor::{Heeded, Monitor, Outcome, unless_stopped};
use crate::objective::variance::conditional::VAGUE;
use crate::objective::variance::field::Field;
use crate::objective::variance::loss::{Enumeration, Layout, Loss, Plan};
use crate::objective::variance::value::Kriging;
use crate::region::{LinearStep, Prices, project};
use crate::search::{
    Bounded, Convergence, Cut, Evaluator, NodeResult, Open, Relaxation, Relaxed, Separator, Task, WarmStart,
    whole_point,
};
use std::ffi::CStr;
use std::sync::Arc;

// The rows of `benches/compare/variance.py` set these figures.

/// A node of a tree takes about this many steps, its preparation included, and at most the second.
const USUAL_STEPS: f64 = 12.0;
const MOST_STEPS_IN_TREE: u64 = 60;
/// It is split once its bound is this many of its last falls above the cutoff.
const FALLS_IN_REACH: f64 = 2.5;
/// A node that its bound does not close is enumerated if its smaller child would take at most this many bounds' work. That holds
/// from the second gap on; nearer to the cutoff, branching soon closes the children.
const BOUNDS_PER_CHILD: f64 = 4.0;
const HOPELESS_GAP: f64 = 0.1;
/// A node too large for the augmented bound is enumerated up to this work.
const ENUMERATED_ANYWAY: f64 = 1e10;
/// Without an iteration limit, `relax` ends once it has had this work and these steps, and its bound falls by less than this.
const FREE_WORK: f64 = 4e6;
const FREE_STEPS: u64 = 15;
const SLOW_FALL: f64 = 3e-3;
/// It then ends after this many steps in any case, since rounding or the rows' prices can keep the bound swinging for ever.
const MOST_FREE_STEPS: u64 = 1000;
/// With more free readings than this, the eigenvalues of chunks give a first bound much sooner than the node's own.
const MANY_READINGS: usize = 512;

/// What a node leaves for its descendants.
#[derive(Default)]
struct Hint {
    prices: Prices,
    /// The size of chunk that a large node has been bounded with.
    chunk_size: usize,
}

/// What a node's bounds have found.
struct Found {
    outcome: Outcome,
    linear: Linear,
    /// The candidates' weights.
    x: Vec<f64>,
    hint: Hint,
}

pub struct VarianceBound {
    field: Arc<Field>,
    /// A guide to the heuristics takes only what they can use: quick bounds, and a point that meets the rows.
    is_guide: bool,
    augmented: Augmented,
    evaluator: Kriging,
    cutter: Option<Cutter>,
}

impl VarianceBound {
    pub const NAME: &'static CStr = c"the augmented variance bound";

    pub fn new(field: &Arc<Field>) -> Self {
        let augmented = Augmented::default();
        let evaluator = Kriging::new(field);
        Self { field: Arc::clone(field), is_guide: false, augmented, evaluator, cutter: None }
    }

    pub fn guide(field: &Arc<Field>) -> Self {
        Self { is_guide: true, ..Self::new(field) }
    }

    fn upper(&self, layout: &Layout, linear: &Linear) -> f64 {
        self.field.scale.upper(linear.least(layout.picks, &mut LinearStep::default()))
    }

    /// Bounds a node until `judge` ends the steps. With `is_first`, nothing has bounded it yet.
    fn find(
        &mut self,
        layout: &Layout,
        task: &Task,
        is_first: bool,
        most_steps: u64,
        judge: impl FnMut(&mut Augmented, Reached, &mut Monitor) -> Result<Option<Outcome>>,
        monitor: &mut Monitor,
    ) -> Result<Found> {
        let field = &*self.field;
        let inherited = task.inherited::<Hint>();
        let mut found = Found {
            outcome: Outcome::Done,
            linear: Linear::flat(layout.free.len(), 0.0),
            x: vec![(layout.picks as f64 / layout.candidates as f64).min(1.0); layout.candidates],
            hint: Hint::default(),
        };
        let is_small = is_small(field, layout);
        let has_many = layout.readings.len() > MANY_READINGS;
        if self.is_guide && (has_many || task.region.is_unconstrained()) {
            return Ok(found);
        }
        if !is_small || (is_first && has_many) {
            let grown = inherited.map_or(0, |hint| (2 * hint.chunk_size).min(LARGEST_CHUNK));
            let size = eigenvalues::first_chunk_size(layout.rank()).max(grown);
            found.linear.loss = eigenvalues::of_targets(field, layout, size, monitor)?;
            monitor.proved(field.scale.upper(found.linear.loss));
            if !is_small || field.scale.upper(found.linear.loss) < task.cutoff {
                found.hint.chunk_size = size;
                return Ok(found);
            }
        }
        let entered = unless_stopped(self.augmented.enter(field, layout, is_first && !has_many, monitor))?;
        let Some(floor) = entered.flatten() else {
            return Ok(Found { outcome: Outcome::Stalled, ..found });
        };
        found.linear.loss = found.linear.loss.max(floor);
        monitor.proved(field.scale.upper(found.linear.loss));
        self.augmented.shares.enter(layout, task, inherited.map(|hint| &hint.prices))?;
        found.outcome = self.augmented.tighten(field, layout, most_steps, &mut found.linear, judge, monitor)?;
        let shares = &self.augmented.shares;
        found.x.clone_from(&shares.weights);
        found.hint.prices = shares.rows.pack(&shares.prices());
        Ok(found)
    }

    /// The open node that `found` leaves, with its fixings.
    fn open(&self, layout: &Layout, task: &Task, found: &mut Found) -> Open {
        let mut node = Open::new(task.state, self.upper(layout, &found.linear));
        found.linear.fix_and_branch(layout, self.field.scale, task.cutoff, &found.x, &mut node);
        let mut x = std::mem::take(&mut found.x);
        let left = layout.picks as f64 - x.iter().sum::<f64>();
        x.resize(layout.free.len(), (left / layout.blanks().max(1) as f64).clamp(0.0, 1.0));
        if (x.iter().sum::<f64>() - layout.picks as f64).abs() > 1e-9 * layout.picks as f64 {
            project(&mut x, |_| 1.0, layout.picks as f64);
        }
        node.point = Some(whole_point(task.state, &layout.free, &x));
        let hint = std::mem::take(&mut found.hint);
        let bytes = hint.prices.bytes();
        node.warm = Some(WarmStart::new(hint, bytes));
        node
    }

    fn enumerate(
        &mut self,
        layout: &Layout,
        task: &Task,
        plan: Plan,
        upper: f64,
        monitor: &mut Monitor,
    ) -> Result<Bounded> {
        let field = &*self.field;
        let form = |monitor: &mut Monitor| -> Heeded<Option<Loss>> {
            let node = absorbed(field, &layout.given, &layout.readings, VAGUE, monitor)?;
            node.map(|node| node.into_loss(field, layout, monitor)).transpose()
        };
        let enumeration = Enumeration { sensors: &field.sensors, layout, task, plan, upper };
        enumeration.run(|monitor| Ok(unless_stopped(form(monitor))?.flatten()), &mut self.evaluator, monitor)
    }
}

impl Relaxation for VarianceBound {
    fn name(&self) -> &'static CStr {
        Self::NAME
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(&self.field))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if self.evaluator.proves_singular(task.state)? {
            return Ok(NodeResult::Infeasible.into());
        }
        let layout = Layout::new(&self.field.sensors, task.state)?;
        let rows = layout.readings.len();
        let is_small = is_small(&self.field, &layout);
        let plan = Plan::new(&layout, 1e4 + 10.0 * (rows * rows) as f64 + self.field.cross_work(rows));
        let bound_work = USUAL_STEPS * step_work(rows) + self.field.cross_work(rows);
        let is_quick = is_small && plan.fits(2.0 * bound_work);
        if is_quick || plan.is_inherited(task) {
            return self.enumerate(&layout, task, plan, self.field.scale.upper(0.0), monitor);
        }

        let judge = |_: &mut Augmented, reached: Reached, _: &mut Monitor| {
            let is_out_of_reach = FALLS_IN_REACH * reached.fall < (reached.upper - task.cutoff).min(HOPELESS_GAP / 4.0);
            Ok((reached.upper < task.cutoff || is_out_of_reach).then_some(Outcome::Done))
        };
        let mut found = self.find(&layout, task, task.warm.is_none(), MOST_STEPS_IN_TREE, judge, monitor)?;
        if found.outcome == Outcome::Infeasible {
            return Ok(NodeResult::Infeasible.into());
        }
        let can_grow = !is_small && found.hint.chunk_size < LARGEST_CHUNK.min(self.field.targets.variables.len());
        let mut node = self.open(&layout, task, &mut found);
        if node.upper < task.cutoff {
            return Ok(NodeResult::closed(node.upper).into());
        }

        let hopelessness = ((node.upper - task.cutoff) / HOPELESS_GAP).min(1.0).powi(2);
        let children = layout.free.len() as f64 / layout.picks as f64;
        let affordable =
            if is_small { hopelessness * BOUNDS_PER_CHILD * children * bound_work } else { ENUMERATED_ANYWAY };
        if node.state != task.state && plan.fits(affordable) {
            node.branch = None;
        } else if plan.fits(affordable) && monitor.stopped().is_none() {
            return self.enumerate(&layout, task, plan, node.upper, monitor);
        } else if can_grow || monitor.stopped().is_some() {
            node.branch = None;
        }
        Ok(NodeResult::Open(node).into())
    }
}

impl Separator for VarianceBound {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if self.evaluator.proves_singular(task.state)? {
            return Ok(None);
        }
        let field = Arc::clone(&self.field);
        let start = monitor.work();
        let layout = Layout::new(&field.sensors, task.state)?;
        let judge = |augmented: &mut Augmented, reached: Reached, monitor: &mut Monitor| {
            let may_be_done = reached.fall <= convergence.tolerance;
            let is_spent = convergence.iterations == u64::MAX && monitor.work() - start > FREE_WORK;
            let slowest = if is_spent { SLOW_FALL } else { 1e-5 * convergence.tolerance };
            Ok(if reached.upper < task.cutoff {
                Some(Outcome::Cutoff)
            } else if may_be_done
                && reached.upper - augmented.reached_value(&field, &layout, monitor)? <= convergence.tolerance
            {
                Some(Outcome::Done)
            } else {
                let is_slow = reached.fall <= slowest && reached.steps >= FREE_STEPS;
                (is_slow || (is_spent && reached.steps >= MOST_FREE_STEPS)).then_some(Outcome::Stalled)
            })
        };
        // A caller's chunks do not grow from node to node.
        let task = &Task { warm: task.warm.filter(|_| is_small(&field, &layout)), ..*task };
        let mut found = self.find(&layout, task, true, convergence.iterations, judge, monitor)?;
        if found.outcome == Outcome::Infeasible {
            return Ok(None);
        }
        let node = self.open(&layout, task, &mut found);
        let outcome =
            if node.upper < task.cutoff { Outcome::Cutoff } else { monitor.stopped().unwrap_or(found.outcome) };
        let children = found.linear.children(&layout, field.scale, task.state, node.upper);
        let certificate = Some(found.linear.chord(&layout, field.scale, 0.0, task.state.len()));
        Ok(Some(Relaxed { outcome, node, children, certificate }))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let cutter = match self.cutter.take().filter(|cutter| cutter.state == task.state) {
            Some(cutter) => cutter,
            None => Cutter::new(&self.field, task.state, monitor)?,
        };
        self.cutter.insert(cutter).cut(x, monitor)
    }
}
