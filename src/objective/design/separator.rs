//! A design's bound for a caller's own tree. It is maximised in counts, but what it says holds for each copy on its own.

use super::function::Form;
use super::relaxation::{CountBound, Hint};
use super::tangents::cut_at;
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::monitor::{Monitor, Outcome};
use crate::optimise::{Function, Goal, Maximum, Tangent};
use crate::region::{CountStep, Fixing, LinearStep};
use crate::search::{Branch, Children, Convergence, Cut, Open, Relaxed, Separator, Task};

/// The augmented bound on a trace and the priced one may converge slowly. They only improve on another, for this long.
const IMPROVING_STEPS: u64 = 15;
const IMPROVING_TOLERANCE: f64 = 1e-4;

/// A bound, with the point and the cut that prove it.
struct Certificate {
    upper: f64,
    point: Vec<f64>,
    cut: Cut,
}

impl CountBound {
    /// The form whose tangents are on the scale of the values.
    fn form_for_cuts(&self) -> Form {
        if self.function.node.runs().targets().is_some() { Form::Natural } else { Form::Augmented { reference: 0.0 } }
    }

    fn whole_cut(&self, state: &[Fixing], constant: f64, slopes: &[f64]) -> Cut {
        let mut cut = Cut::flat(state.len(), constant);
        self.function.node.spread_slopes(state, slopes, &mut cut.coefficients);
        cut
    }

    fn certificate(&self, state: &[Fixing], found: &Maximum) -> Certificate {
        let (x, tangent) = self.maximiser.certificate();
        let point = self.function.node.whole_point(state, x);
        Certificate { upper: found.upper, point, cut: self.whole_cut(state, tangent.constant, &tangent.gradient) }
    }

    fn improve_by_pricing(&mut self, task: &Task, goal: &Goal, monitor: &mut Monitor) -> Result<Option<Certificate>> {
        self.function.prepare(Form::Priced, None)?;
        let found = self.maximise(goal, monitor)?;
        Ok(found.upper.is_finite().then(|| self.certificate(task.state, &found)))
    }

    /// The augmented bound on a trace, if it is finite. The value is a convex function of its tangent, so the cut is the chord
    /// between the tangent's least and highest values on the node.
    fn improve_trace(
        &mut self,
        task: &Task,
        goal: &Goal,
        reference: f64,
        monitor: &mut Monitor,
    ) -> Result<Option<Certificate>> {
        let projector = task.inherited::<Hint>().and_then(|hint| hint.projector.as_ref());
        self.function.prepare(Form::Augmented { reference }, projector)?;
        let cutoff = reference - (reference - task.cutoff).exp_m1();
        let found = self.maximise(&Goal { cutoff, ..*goal }, monitor)?;
        let Tangent { constant, gradient, .. } = self.maximiser.certificate().1;
        let node = &self.function.node;
        let opposite: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        let least = -CountStep::default().maximise(-constant, &opposite, node.room(), node.picks());
        let upper = self.function.bound_on_value(found.upper);
        if !upper.is_finite() {
            return Ok(None);
        }
        let span = found.upper - least;
        let rate = if span > 1e-6 { ((upper - self.function.bound_on_value(least)) / span).max(0.0) } else { 0.0 };
        let magnitude = upper.abs() + (1.0 + rate) * (1.0 + found.upper.abs() + constant.abs() + least.abs());
        let upper = upper + 4.0 * sum_error(node.picks()) * magnitude;

        let mut certificate = self.certificate(task.state, &found);
        certificate.upper = upper;
        certificate.cut.constant = upper - rate * (found.upper - constant);
        certificate.cut.coefficients.iter_mut().for_each(|slope| *slope *= rate);
        Ok(Some(certificate))
    }
}

impl Separator for CountBound {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if !self.enter(task, monitor)? {
            return Ok(None);
        }
        self.start(task, task.inherited(), monitor)?;
        self.function.prepare(self.form_for_cuts(), None)?;
        let Convergence { tolerance, iterations } = convergence;
        let goal = Goal { method: self.method, cutoff: task.cutoff, iterations, ..Goal::to(tolerance) };
        let found = self.maximise(&goal, monitor)?;
        if found.upper == f64::NEG_INFINITY {
            return Ok(None);
        }
        let mut certificate = self.certificate(task.state, &found);
        // The cut at the point knows neither the rows' prices nor the fallback.
        let mut is_special =
            !self.penalty.limits().is_empty() || self.maximiser.certificate().1.value == f64::NEG_INFINITY;

        let is_augmentable_trace = self.form_for_cuts() == Form::Natural && self.function.gains_by_augmenting();
        let can_improve = is_augmentable_trace || self.function.gains_by_pricing(self.maximiser.point());
        if can_improve && found.outcome == Outcome::Done {
            let iterations = IMPROVING_STEPS.min(iterations - self.maximiser.iterations());
            let goal = Goal { tolerance: tolerance.max(IMPROVING_TOLERANCE), iterations, ..goal };
            let other = match is_augmentable_trace {
                true => self.improve_trace(task, &goal, found.upper, monitor)?,
                false => self.improve_by_pricing(task, &goal, monitor)?,
            };
            if let Some(better) = other.filter(|other| other.upper < found.upper) {
                certificate = better;
                is_special = true;
            }
        }

        let Certificate { upper, point, cut } = certificate;
        let mut node =
            Open { estimate: found.estimate().min(upper), point: Some(point), ..Open::new(task.state, upper) };
        let mut outcome = Outcome::Cutoff;
        if upper >= task.cutoff {
            outcome = monitor.stopped().unwrap_or(found.outcome);
            let mut step = LinearStep::default();
            if step.maximise_within(cut.constant, &cut.coefficients, self.s, task.state) >= task.cutoff {
                step.fix(&cut.coefficients, task.cutoff, &mut node.state);
            }
            node.removed = task.cutoff;
        }
        let children = Children::of_cut(&cut, task);

        let counted = &self.function.node;
        let first_free = |position: usize| counted.classes().free_members(counted.class(position), &node.state).next();
        let position = self.heaviest(task.region, |position| first_free(position).is_some(), |_| 0);
        node.branch = position.and_then(first_free).map(|variable| Branch {
            variable,
            upper_in: children.upper_in[variable].min(upper),
            upper_out: children.upper_out[variable].min(upper),
        });
        node.warm = Some(self.warm_start(None));
        Ok(Some(Relaxed { outcome, node, children, certificate: is_special.then_some(cut) }))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if !self.enter(task, monitor)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        self.function.prepare(self.form_for_cuts(), None)?;
        let mut counts: Vec<f64> = self.function.node.counts_of(task.state, x).collect();
        let mut tangent = Tangent::default();
        cut_at(&mut self.function, &mut counts, &mut Default::default(), &mut tangent)?;
        Ok(self.whole_cut(task.state, tangent.constant, &tangent.gradient))
    }
}
