//! Maximising a concave bound over its domain and the rows: start, line search, certificate and stopping.

use super::domain::Steps;
use super::frank_wolfe::FrankWolfe;
use super::newton::Newton;
use super::stall::Stall;
use super::{Domain, Function, Goal, Method, Penalised, Tangent};
use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, project_within};

/// The most times that the rows' prices are revised in one run. Frank–Wolfe's climbs end so roughly that each revision gains
/// little.
const NEWTON_PRICINGS: usize = 60;
const FRANK_WOLFE_PRICINGS: usize = 1000;
/// Above this order a run that has been stopped evaluates nothing more.
const QUICK_ORDER: usize = 256;
/// Near a singular point Newton's method only doubles its distance from it in each step.
const STEEPEST_START: f64 = 1e4;

/// A point and the tangent there.
#[derive(Default)]
struct Iterate {
    x: Vec<f64>,
    tangent: Tangent,
}

#[derive(Default)]
pub struct Maximiser {
    /// The highest point so far. A run starts from it.
    current: Iterate,
    /// The point with the lowest bound, and that bound.
    best: Iterate,
    upper: f64,
    /// By position: what Frank–Wolfe's iterates have fixed against the cutoff.
    fixings: Vec<Fixing>,
    trial: Iterate,
    sharp: Tangent,
    target: Vec<f64>,
    steps: Steps,
    picks: usize,
    iterations: u64,
    newton: Newton,
    frank_wolfe: FrankWolfe,
}

/// What a run found.
#[derive(Clone, Copy)]
pub struct Maximum {
    pub outcome: Outcome,
    pub upper: f64,
    /// The function at the highest point, and the allowance for rounding there.
    pub value: f64,
    pub value_margin: f64,
    /// The allowance for rounding in `upper`.
    pub margin: f64,
}

impl Maximum {
    /// The best estimate of the true maximum.
    pub fn estimate(&self) -> f64 {
        self.upper.min(self.value)
    }
}

impl Maximiser {
    /// The highest point.
    pub fn point(&self) -> &[f64] {
        &self.current.x
    }

    /// The point with the lowest bound, and its tangent.
    pub fn certificate(&self) -> (&[f64], &Tangent) {
        (&self.best.x, &self.best.tangent)
    }

    /// The steps of the last run.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Starts from a feasible point.
    pub fn start_at(&mut self, x: &[f64]) {
        refill(&mut self.current.x, x.iter().copied());
    }

    /// See [`Newton::respond`].
    pub fn respond(&mut self, position: usize, put: impl FnMut(usize, f64)) {
        self.newton.respond(position, put);
    }

    /// Starts from the feasible point nearest to `x`, given by position.
    pub fn start_from(&mut self, s: usize, x: impl Iterator<Item = f64>) {
        self.start_within(Domain { total: s, room: None }, x);
    }

    /// The same in any domain.
    pub fn start_within(&mut self, domain: Domain, x: impl Iterator<Item = f64>) {
        refill(&mut self.current.x, x);
        // Variables at 0 stay there if the others can make up the sum, which keeps the support small.
        let x = &mut self.current.x;
        let total = domain.total as f64;
        refill(&mut self.target, x.iter().copied().filter(|&x| x > 0.0));
        let room = &mut self.trial.x;
        refill(room, (0..x.len()).filter(|&i| x[i] > 0.0).map(|i| domain.most(i)));
        if room.iter().sum::<f64>() > total {
            project_within(&mut self.target, |_| 1.0, |i| room[i], total);
            x.iter_mut().filter(|x| **x > 0.0).zip(&self.target).for_each(|(x, y)| *x = *y);
        } else {
            project_within(x, |_| 1.0, |i| domain.most(i), total);
        }
    }

    /// Starts where the function says that a start without any knowledge should.
    pub fn start_cold(&mut self, function: &mut dyn Function, monitor: &mut Monitor) -> Result<()> {
        function.cold_start(&mut self.current.x, monitor)
    }

    /// Climbs from the start, revising the rows' prices after each climb. The bound is finite unless the rows cannot be met.
    pub fn run(&mut self, mut bound: Penalised, goal: &Goal, monitor: &mut Monitor) -> Result<Maximum> {
        let bound = &mut bound;
        self.upper = f64::INFINITY;
        self.iterations = 0;
        self.picks = bound.domain().total;
        reset(&mut self.fixings, bound.m(), Fixing::Free);
        let mut outcome = self.climb(bound, goal, monitor)?;
        let most = if goal.method == Method::Newton { NEWTON_PRICINGS } else { FRANK_WOLFE_PRICINGS };
        for pricing in 1..=most {
            if bound.penalty.limits().is_empty() || outcome == Outcome::Cutoff {
                break;
            }
            let room = bound.penalty.update(&self.current.x);
            let ended = matches!(outcome, Outcome::Done | Outcome::Stalled);
            if bound.penalty.proves_empty() {
                self.upper = f64::NEG_INFINITY;
                outcome = Outcome::Infeasible;
            } else if ended && room > (0.25 * goal.tolerance).max(goal.slack(self.current.tangent.value)) {
                outcome = if pricing < most { self.climb(bound, goal, monitor)? } else { Outcome::Stalled };
                continue;
            }
            break;
        }
        let Tangent { value, margin: value_margin, .. } = self.current.tangent;
        Ok(Maximum { outcome, upper: self.upper, value, value_margin, margin: self.best.tangent.margin })
    }

    fn climb(&mut self, bound: &mut Penalised, goal: &Goal, monitor: &mut Monitor) -> Result<Outcome> {
        self.frank_wolfe.restart();
        self.newton.restart();
        let stopped = monitor.stopped().filter(|_| bound.m() > QUICK_ORDER);
        if stopped.is_some() || !self.evaluate_start(bound, goal, monitor)? {
            bound.function.fallback(&mut self.current.tangent);
            self.record(bound, goal, monitor);
            return Ok(if self.upper < goal.cutoff { Outcome::Cutoff } else { stopped.unwrap_or(Outcome::Stalled) });
        }
        let mut stall = Stall::new(if goal.method == Method::Newton { 10 } else { 2000 + 20 * bound.m() });
        loop {
            if let Some(outcome) = self.check_termination(bound, goal, &mut stall, monitor) {
                return Ok(outcome);
            }
            let Iterate { x, tangent } = &self.current;
            match goal.method {
                Method::Newton => self.newton.aim(bound, x, &tangent.gradient, &mut self.target, monitor)?,
                Method::FrankWolfe => self.frank_wolfe.aim(bound.domain(), x, &tangent.gradient, &mut self.target),
            }
            if !self.search_line(bound, goal, monitor)? {
                // Newton's model would be the same again. Frank–Wolfe may only have misjudged the length of its step.
                if goal.method == Method::Newton || !stall.forgives() {
                    return Ok(self.give_up(goal, monitor));
                }
                self.frank_wolfe.restart();
            }
            self.iterations += 1;
            monitor.iterated();
        }
    }

    /// Why the climb ends at the current point, if it does.
    fn check_termination(
        &mut self,
        bound: &Penalised,
        goal: &Goal,
        stall: &mut Stall,
        monitor: &mut Monitor,
    ) -> Option<Outcome> {
        let Iterate { x, tangent } = &self.current;
        // A bound that was sharpened, or had other prices, can lie below the function. The function's own gap then says
        // whether more can be gained.
        let priced = !bound.penalty.limits().is_empty();
        let top = if bound.function.sharpens() || priced {
            bound.domain().highest(tangent, &mut self.steps)
        } else {
            self.upper
        };
        let gap = top - tangent.at(x);
        if self.upper < goal.cutoff {
            Some(Outcome::Cutoff)
        } else if let Some(outcome) = goal.verdict(gap, tangent.margin) {
            Some(outcome)
        } else if gap <= goal.slack(tangent.value) {
            Some(Outcome::Done)
        } else if self.iterations >= goal.iterations {
            Some(Outcome::IterationLimit)
        } else if stall.observe(tangent.value, noise(tangent), gap) {
            Some(self.give_up(goal, monitor))
        } else {
            monitor.stop()
        }
    }

    /// How a climb ends that cannot go on. A point that was tried and turned down may have closed the gap.
    fn give_up(&self, goal: &Goal, monitor: &Monitor) -> Outcome {
        let Iterate { x, tangent } = &self.best;
        let last = monitor.stopped().or(goal.verdict(self.upper - tangent.at(x), tangent.margin));
        if self.upper < goal.cutoff { Outcome::Cutoff } else { last.unwrap_or(Outcome::Stalled) }
    }

    /// Evaluates the start. One that is singular or nearly so is moved halfway to the cold start, and then all the way.
    /// Returns whether any point has a tangent.
    fn evaluate_start(&mut self, bound: &mut Penalised, goal: &Goal, monitor: &mut Monitor) -> Result<bool> {
        for kept in [0.5, 0.0] {
            let found = self.evaluate_current(bound, goal, monitor)?;
            let Iterate { tangent, .. } = &self.current;
            if found
                && ((tangent.margin.is_finite() && tangent.steepest() < STEEPEST_START) || self.upper < goal.cutoff)
            {
                return Ok(true);
            }
            self.target.clone_from(&self.current.x);
            self.start_cold(bound.function, monitor)?;
            if self.current.x == self.target {
                return Ok(found);
            }
            self.current.x.iter_mut().zip(&self.target).for_each(|(cold, x)| *cold += kept * (x - *cold));
        }
        self.evaluate_current(bound, goal, monitor)
    }

    fn evaluate_current(&mut self, bound: &mut Penalised, goal: &Goal, monitor: &mut Monitor) -> Result<bool> {
        let found = bound.evaluate(&self.current.x, &mut self.current.tangent, monitor)?;
        if found {
            self.record(bound, goal, monitor);
        }
        Ok(found)
    }

    /// Moves towards the target as far as the function rises. Returns whether it moved.
    fn search_line(&mut self, bound: &mut Penalised, goal: &Goal, monitor: &mut Monitor) -> Result<bool> {
        let mut step = 1.0;
        for _ in 0..40 {
            let from = &self.current;
            let trial = &mut self.trial;
            let between =
                from.x.iter().zip(&self.target).map(|(x, &y)| if step == 1.0 { y } else { x + step * (y - x) });
            refill(&mut trial.x, between);
            if trial.x == from.x || (bound.m() > QUICK_ORDER && monitor.stop().is_some()) {
                break;
            }
            let found = bound.evaluate(&trial.x, &mut trial.tangent, monitor)?;
            let mut shrink = 0.5;
            if found {
                let moves = || trial.x.iter().zip(&from.x).map(|(y, x)| y - x);
                let along = |tangent: &Tangent| moves().zip(&tangent.gradient).map(|(d, g)| d * g).sum::<f64>();
                let before = along(&from.tangent);
                let after = along(&trial.tangent);
                let rise = trial.tangent.value - from.tangent.value;
                // A concave function that still slopes upward has risen, however rounding moved its value.
                let accepted = rise >= 1e-4 * before - noise(&from.tangent) || (after >= 0.0 && before > 0.0);
                if before > rise {
                    shrink = (0.5 * before / (before - rise)).clamp(0.25, 0.75);
                }
                self.frank_wolfe.observe(before - after, moves().map(|d| d * d).sum());
                std::mem::swap(&mut self.current, &mut self.trial);
                self.record(bound, goal, monitor);
                if accepted {
                    return Ok(true);
                }
                std::mem::swap(&mut self.current, &mut self.trial);
            }
            if self.upper < goal.cutoff || monitor.stop().is_some() {
                break;
            }
            step *= shrink;
        }
        Ok(false)
    }

    /// Takes what the current tangent proves.
    fn record(&mut self, bound: &mut Penalised, goal: &Goal, monitor: &mut Monitor) {
        let x = &self.current.x;
        let mut tangent = &self.current.tangent;
        if bound.function.sharpens() && tangent.value.is_finite() {
            self.sharp.copy_from(tangent);
            bound.function.sharpen(&mut self.sharp);
            tangent = &self.sharp;
        }
        let upper = bound.domain().highest(tangent, &mut self.steps);
        if upper < self.upper {
            self.upper = upper;
            self.best.x.clone_from(x);
            self.best.tangent.copy_from(tangent);
        }
        monitor.proved(bound.function.bound_on_value(upper));
        if goal.method == Method::FrankWolfe
            && bound.domain().room.is_none()
            && self.steps.subsets.maximise_within(tangent.constant, &tangent.gradient, self.picks, &self.fixings)
                >= goal.cutoff
        {
            self.steps.subsets.fix(&tangent.gradient, goal.cutoff, &mut self.fixings);
        }
    }

    /// Forgets what the iterates have fixed, which comes with no bound on the subsets removed.
    pub fn forget_fixings(&mut self) {
        self.fixings.fill(Fixing::Free);
    }

    /// Writes to `state` what the iterates and the best tangent prove against `lower`. Returns a bound on the subsets that
    /// the latter removes.
    pub fn fix(&mut self, free: &[usize], lower: f64, state: &mut [Fixing]) -> f64 {
        let Tangent { constant, gradient, .. } = &self.best.tangent;
        let open = self.steps.subsets.maximise_within(*constant, gradient, self.picks, &self.fixings) >= lower;
        let removed = if open { self.steps.subsets.fix(gradient, lower, &mut self.fixings) } else { f64::NEG_INFINITY };
        free.iter().zip(&self.fixings).for_each(|(&i, &fixing)| state[i] = fixing);
        removed
    }

    /// After `fix`: the side that a free variable prefers, and a bound on the subsets that take the other.
    pub fn other_side(&self, position: usize) -> (Fixing, f64) {
        self.steps.subsets.other_side(self.best.tangent.gradient[position])
    }
}

/// How much two values of the function may differ by rounding alone.
fn noise(tangent: &Tangent) -> f64 {
    8.0 * f64::EPSILON * (1.0 + tangent.value.abs()) + 0.05 * tangent.margin.min(1e-4)
}
