//! The chosen bound at the chosen node: its value, and its cuts.

use super::report::Run;
use super::results::Results;
use super::workspace::{Certificate, Shape};
use super::{Solver, Warm};
use crate::arguments::clamp_point;
use crate::error::{Error, Result, check_length};
use crate::linalg::check_room;
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Region, count_fixed, having};
use crate::search::{Children, Convergence, Cut, Open, Relaxed, Separator, Task, whole_point};
use std::sync::Arc;

/// The constant of a cut at a node with no regular subset, where any figure is valid and a low one prunes.
const NOTHING: f64 = -1e6;

impl Solver {
    /// Bounds the node. Gives [`upper`](Self::upper), [`point`](Self::point), [`branch`](Self::branch),
    /// [`children`](Self::children), [`warm`](Self::warm) and [`state`](Self::state), which loses no subset with a value of at
    /// least the given lower bound.
    pub fn relax(&mut self) -> Result<Outcome> {
        self.run(Run::Relax, |solver, region, monitor| {
            solver.workspace.certificate = None;
            solver.finish_tuning(u64::MAX, region, monitor)?;
            let options = solver.options.clone();
            let objective = Arc::clone(solver.instance.objective());
            let (state, relaxed) = match solver.prepare_node(region)? {
                (Shape::Infeasible, _) => return Ok(Results::infeasible()),
                (Shape::Leaf { subset, upper }, _) => {
                    let mut state = vec![Fixing::Out; objective.n()];
                    subset.iter().for_each(|&i| state[i] = Fixing::In);
                    let relaxed = relaxed_leaf(&state, *upper, options.lower);
                    (state, Some(relaxed))
                }
                (Shape::Open(state), separator) => {
                    let warm = options.warm.as_ref().and_then(|warm| warm.start_for(&objective, state));
                    let start = options.start.as_deref();
                    let lower = options.lower;
                    let task = Task { region, state, warm, start, lower, cutoff: lower };
                    let convergence = Convergence { tolerance: options.tolerance, iterations: options.iteration_limit };
                    (state.clone(), separator.relax(&task, convergence, monitor)?)
                }
            };
            relaxed.map_or(Ok(Results::infeasible()), |relaxed| solver.results_of(relaxed, state, region))
        })
    }

    /// Puts what was found at the propagated node `relaxed_state` in the caller's terms, and keeps its certificate.
    fn results_of(&mut self, relaxed: Relaxed, relaxed_state: Vec<Fixing>, region: &Region) -> Result<Results> {
        let Relaxed { mut outcome, node, mut children, mut certificate } = relaxed;
        let Open { mut upper, point, mut state, removed, branch, warm, .. } = node;
        let mut point = point.ok_or_else(|| Error::Internal("a relaxation gave no point".into()))?;
        let Self { options, instance, .. } = &*self;
        let n = instance.n();
        // Fixings that the constraints cannot follow show that nothing reaches the lower bound.
        if outcome != Outcome::Cutoff && !region.propagate(&mut state) {
            outcome = Outcome::Cutoff;
            upper = removed.min(options.lower.next_down());
            certificate = Some(Cut::flat(point.len(), upper));
        }
        state.truncate(n);
        point.truncate(n);
        let nothing_to_fix_by = options.lower == f64::NEG_INFINITY && region.is_unconstrained();
        if outcome == Outcome::Cutoff || nothing_to_fix_by {
            state.clone_from(&options.state);
        }
        for bounds in [&mut children.upper_in, &mut children.upper_out] {
            bounds.truncate(n);
            bounds.iter_mut().for_each(|bound| *bound = bound.min(upper));
        }

        let undecided = |&a: &usize, &b: &usize| (point[a] - 0.5).abs().total_cmp(&(point[b] - 0.5).abs());
        let branch = branch.map(|branch| branch.variable).filter(|&i| i < n && state[i] == Fixing::Free);
        let branch = branch.or_else(|| having(&state, Fixing::Free).min_by(undecided));
        let at_root = region.is_unconstrained() && count_fixed(&options.state, Fixing::Free) == n;
        let has_guarantees = at_root && !instance.at_most() && self.bounds().has_guarantees();
        let warm = Some(Warm::new(instance.objective(), relaxed_state, warm));
        self.workspace.certificate =
            certificate.map(|cut| Certificate { point: point.clone(), cut: cut.or_flat(upper) });
        Ok(Results {
            outcome,
            upper,
            nodes: 1,
            point: Some(point),
            state: Some(state),
            branch,
            children: Some(children),
            warm,
            has_guarantees,
            ..Results::default()
        })
    }

    /// Writes `coefficients` and returns a constant with `value(y) ≤ constant + coefficients·y` for every subset of
    /// the node: the chosen bound's cut at `x`. Fixed variables get the coefficient 0, and their `x` is ignored.
    ///
    /// This is not a run: the last run's results stay.
    pub fn cut(&mut self, x: &[f64], coefficients: &mut [f64]) -> Result<f64> {
        let n = self.instance.n();
        check_length("x", x.len(), n)?;
        check_length("coefficients", coefficients.len(), n)?;
        check_room(n)?;
        let free: Vec<usize> = having(&self.options.state, Fixing::Free).collect();
        let mut clamped = Vec::new();
        clamp_point(x, free.iter().copied(), &mut clamped)?;
        let mut point = whole_point(&self.options.state, &free, &clamped);
        self.instance.blanks().pad_point(&mut point);

        let region = self.region()?;
        self.bounds().check()?;
        if self.current_tuning().is_none() {
            let progress = self.options.progress.clone();
            let monitor = &mut Monitor::new(self.options.time_limit, progress.as_deref(), None);
            self.finish_tuning(u64::MAX, &region, monitor)?;
        }
        let is_here = |certificate: &&Certificate| free.iter().all(|&i| certificate.point[i] == point[i]);
        let mut cut = match self.workspace.certificate.as_ref().filter(is_here) {
            Some(certificate) => certificate.cut.clone(),
            None => self.new_cut(&region, &point)?,
        };
        let constant = self.instance.blanks().fold_cut(Some(&self.options.state), cut.constant, &mut cut.coefficients);
        coefficients.copy_from_slice(&cut.coefficients);
        Ok(if constant == f64::NEG_INFINITY { NOTHING } else { constant })
    }

    fn new_cut(&mut self, region: &Region, x: &[f64]) -> Result<Cut> {
        match self.prepare_node(region)? {
            (Shape::Infeasible, _) => Ok(Cut::flat(x.len(), f64::NEG_INFINITY)),
            (Shape::Leaf { upper, .. }, _) => Ok(Cut::flat(x.len(), *upper)),
            (Shape::Open(state), separator) => separator.cut(&Task::new(region, state), x, &mut Monitor::unlimited()),
        }
    }

    /// The options' node and bound, from the workspace or made anew. The bound must have been tuned, at least in part.
    fn prepare_node(&mut self, region: &Region) -> Result<(&Shape, &mut dyn Separator)> {
        let shape = match self.workspace.shape.take() {
            Some(shape) => shape,
            None => Shape::of(&**self.instance.objective(), region, self.padded_state())?,
        };
        let separator = match self.workspace.separator.take() {
            Some(separator) => separator,
            None => self.bounds().separator(self.current_tuning())?,
        };
        Ok((self.workspace.shape.insert(shape), &mut **self.workspace.separator.insert(separator)))
    }
}

/// What a relaxation would find at a node where every variable is fixed.
fn relaxed_leaf(state: &[Fixing], upper: f64, lower: f64) -> Relaxed {
    Relaxed {
        outcome: if upper < lower { Outcome::Cutoff } else { Outcome::Done },
        node: Open { point: Some(whole_point(state, &[], &[])), ..Open::new(state, upper) },
        children: Children::of_node(state, upper),
        certificate: None,
    }
}
