//! The chosen bound at the chosen node: its value, and its cuts.

use super::Solver;
use super::report::Run;
use super::results::Results;
use super::workspace::Shape;
use crate::bound::{Aim, Bounded, Cut, Separator, Task};
use crate::error::{Result, check_length};
use crate::linalg::check_room;
use crate::monitor::{Monitor, Outcome};
use crate::problem::clamp_point;
use crate::region::{Fixing, Region, count_fixed, having};

/// The constant of a cut at a node with no regular subset, where any figure is valid and a low one prunes.
const NOTHING: f64 = -1e6;

impl Solver {
    /// Bounds the node. Gives [`upper`](Self::upper), [`point`](Self::point), [`branch`](Self::branch) and
    /// [`state`](Self::state), which loses no subset with entropy at least the given lower bound.
    pub fn relax(&mut self) -> Result<Outcome> {
        self.run(Run::Relax, |solver, region, monitor| {
            solver.workspace.certificate = None;
            solver.finish_tuning(u64::MAX, region, monitor)?;
            let options = solver.options.clone();
            let aim = Aim::Converge {
                tolerance: options.tolerance,
                iterations: options.iteration_limit,
                start: options.start.as_deref(),
            };
            let results = match solver.prepare_node(region)? {
                (Shape::Infeasible, _) => return Ok(Results::infeasible()),
                (Shape::Leaf(subset, upper), _) => leaf(region, &options.state, subset, *upper, options.lower),
                (Shape::Open(state), separator) => {
                    let task = Task { region, state, warm: None, lower: options.lower, cutoff: options.lower, aim };
                    let bounded = separator.bound(&task, monitor)?;
                    solver.keep(bounded, region)
                }
            };
            let at_root = region.is_plain() && count_fixed(&options.state, Fixing::Free) == options.state.len();
            let has_guarantees = at_root && options.choice.has_guarantees(solver.instance.source());
            Ok(Results { nodes: 1, has_guarantees, ..results })
        })
    }

    fn keep(&mut self, bounded: Bounded, region: &Region) -> Results {
        let Bounded { mut outcome, mut upper, point, mut state, removed, branch, certificate, .. } = bounded;
        if outcome == Outcome::Infeasible {
            return Results::infeasible();
        }
        // Fixings that the constraints cannot follow show that nothing reaches the lower bound.
        if outcome != Outcome::Cutoff && !region.propagate(&mut state) {
            (outcome, upper) = (Outcome::Cutoff, removed.min(self.options.lower.next_down()));
            self.workspace.certificate = Some((point.clone(), Cut::flat(point.len(), upper)));
        } else {
            self.workspace.certificate = certificate.map(|cut| (point.clone(), cut.or_flat(upper)));
        }
        if outcome == Outcome::Cutoff {
            state.clone_from(&self.options.state);
        }
        let undecided = |&a: &usize, &b: &usize| (point[a] - 0.5).abs().total_cmp(&(point[b] - 0.5).abs());
        let branch = branch.map(|branch| branch.variable).filter(|&i| state[i] == Fixing::Free);
        let branch = branch.or_else(|| having(&state, Fixing::Free).min_by(undecided));
        Results { outcome, upper, point: Some(point), state: Some(state), branch, ..Results::default() }
    }

    /// Writes `coefficients` and returns a constant with `entropy(y) ≤ constant + coefficients·y` for every subset of
    /// the node: the chosen bound's cut at `x`. Fixed variables get the coefficient 0, and their `x` is ignored.
    ///
    /// This is not a run: the last run's results stay.
    pub fn cut(&mut self, x: &[f64], coefficients: &mut [f64]) -> Result<f64> {
        let n = self.instance.n();
        check_length("x", x.len(), n)?;
        check_length("coefficients", coefficients.len(), n)?;
        check_room(n)?;
        let (mut point, mut clamped) = (vec![0.0; n], Vec::new());
        clamp_point(x, having(&self.options.state, Fixing::Free), &mut clamped)?;
        having(&self.options.state, Fixing::Free).zip(clamped).for_each(|(i, x)| point[i] = x);

        let (region, progress) = (self.region()?, self.options.progress.clone());
        self.check_bound()?;
        if self.current_tuning().is_none() {
            self.finish_tuning(
                u64::MAX,
                &region,
                &mut Monitor::new(self.options.time_limit, progress.as_deref(), None),
            )?;
        }
        let is_here = |at: &[f64]| having(&self.options.state, Fixing::Free).all(|i| at[i] == point[i]);
        let cut = match self.workspace.certificate.as_ref().filter(|(at, _)| is_here(at)) {
            Some((_, cut)) => cut.clone(),
            None => self.new_cut(&region, &point)?,
        };
        coefficients.copy_from_slice(&cut.coefficients);
        Ok(if cut.constant == f64::NEG_INFINITY { NOTHING } else { cut.constant })
    }

    fn new_cut(&mut self, region: &Region, x: &[f64]) -> Result<Cut> {
        match self.prepare_node(region)? {
            (Shape::Infeasible, _) => Ok(Cut::flat(x.len(), f64::NEG_INFINITY)),
            (Shape::Leaf(_, upper), _) => Ok(Cut::flat(x.len(), *upper)),
            (Shape::Open(state), separator) => {
                let (lower, aim) = (f64::NEG_INFINITY, Aim::Prune(None));
                let task = Task { region, state, warm: None, lower, cutoff: lower, aim };
                separator.cut(&task, x, &mut Monitor::new(f64::INFINITY, None, None))
            }
        }
    }

    /// The options' node and bound, from the workspace or made anew. The bound must have been tuned, at least in part.
    fn prepare_node(&mut self, region: &Region) -> Result<(&Shape, &mut dyn Separator)> {
        let (source, choice, workspace) = (self.instance.source(), self.options.choice, &mut self.workspace);
        let shape = match workspace.shape.take() {
            Some(shape) => shape,
            None => Shape::of(source, region, &self.options.state)?,
        };
        let separator = match workspace.separator.take() {
            Some(separator) => separator,
            None => choice.separator(source, self.tunings[choice.bound as usize].as_ref())?,
        };
        Ok((workspace.shape.insert(shape), &mut **workspace.separator.insert(separator)))
    }
}

/// The results at a node with one subset.
fn leaf(region: &Region, state: &[Fixing], subset: &[usize], upper: f64, lower: f64) -> Results {
    let mut point = vec![0.0; state.len()];
    subset.iter().for_each(|&i| point[i] = 1.0);
    let (outcome, state) = match upper < lower {
        true => (Outcome::Cutoff, state.to_vec()),
        false if lower == f64::NEG_INFINITY && region.is_plain() => (Outcome::Done, state.to_vec()),
        false => (Outcome::Done, point.iter().map(|&x| if x > 0.0 { Fixing::In } else { Fixing::Out }).collect()),
    };
    let branch = having(&state, Fixing::Free).next();
    Results { outcome, upper, point: Some(point), state: Some(state), branch, ..Results::default() }
}
