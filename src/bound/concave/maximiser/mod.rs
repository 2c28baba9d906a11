//! Maximising a concave bound over `{0 ≤ x ≤ 1, Σx = s}` and the rows: start, line search, certificate and stopping.

mod frank_wolfe;
mod goal;
mod newton;
mod quadratic;
mod stall;

pub use goal::{Goal, Method};

use super::function::{Function, Mixture, Need, Term};
use super::tangent::Tangent;
use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::monitor::{Monitor, Outcome};
use crate::problem::{Node, Pivot, Pivoting};
use crate::region::{Fixing, LinearStep, project};
use frank_wolfe::FrankWolfe;
use newton::Newton;
use stall::Stall;

/// The most times that the rows' prices are revised in one run: by Newton's method, and by Frank–Wolfe, whose climbs end
/// so roughly that each revision gains little.
const MOST_PRICINGS: (usize, usize) = (60, 1000);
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
    step: LinearStep,
    iterations: u64,
    newton: Newton,
    frank_wolfe: FrankWolfe,
    pivoting: Pivoting,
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
    pub fn height(&self) -> f64 {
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

    /// Starts from a feasible point.
    pub fn start_at(&mut self, x: &[f64]) {
        refill(&mut self.current.x, x.iter().copied());
    }

    /// See [`Newton::respond`].
    pub fn respond(&mut self, position: usize, put: impl FnMut(usize, f64)) {
        self.newton.respond(position, put);
    }

    /// Starts from the feasible point nearest to `x`, given by position.
    pub fn start_from(&mut self, node: &Node, x: impl Iterator<Item = f64>) {
        refill(&mut self.current.x, x);
        // Variables at 0 stay there if the others can make up the sum, which keeps the support small.
        let x = &mut self.current.x;
        refill(&mut self.target, x.iter().copied().filter(|&x| x > 0.0));
        if self.target.len() > node.s() {
            project(&mut self.target, |_| 1.0, node.s() as f64);
            x.iter_mut().filter(|x| **x > 0.0).zip(&self.target).for_each(|(x, y)| *x = *y);
        } else {
            project(x, |_| 1.0, node.s() as f64);
        }
    }

    /// Starts from the centre, or from the greedy subset where a small support makes evaluations much cheaper.
    pub fn start_cold(&mut self, bound: &Mixture, node: &Node, monitor: &mut Monitor) -> Result<()> {
        let (m, s) = (node.m(), node.s());
        reset(&mut self.current.x, m, s as f64 / m as f64);
        if (bound.weights()[Term::Direct] == 1.0 || (node.design().is_some() && m > QUICK_ORDER))
            && m > 2 * s
            && self.pivoting.run_with(node, Pivot::Variance, |_, _| m <= QUICK_ORDER || monitor.stop().is_none())?
        {
            self.current.x.fill(0.0);
            self.pivoting.picks().iter().for_each(|&i| self.current.x[i] = 1.0);
        }
        Ok(())
    }

    /// Climbs from the start, revising the rows' prices after each climb. The bound is finite unless the rows cannot be met.
    pub fn run(&mut self, bound: &mut Mixture, node: &Node, goal: &Goal, monitor: &mut Monitor) -> Result<Maximum> {
        (self.upper, self.iterations) = (f64::INFINITY, 0);
        reset(&mut self.fixings, node.m(), Fixing::Free);
        let mut outcome = self.climb(bound, node, goal, monitor)?;
        let most = if goal.method == Method::Newton { MOST_PRICINGS.0 } else { MOST_PRICINGS.1 };
        for pricing in 1..=most {
            if bound.penalty().limits().is_empty() || outcome == Outcome::Cutoff {
                break;
            }
            let (room, ended) =
                (bound.penalty().update(&self.current.x), matches!(outcome, Outcome::Done | Outcome::Stalled));
            if bound.penalty().proves_empty() {
                (self.upper, outcome) = (f64::NEG_INFINITY, Outcome::Infeasible);
            } else if ended && room > (0.25 * goal.tolerance).max(goal.slack(self.current.tangent.value)) {
                outcome = if pricing < most { self.climb(bound, node, goal, monitor)? } else { Outcome::Stalled };
                continue;
            }
            break;
        }
        let Tangent { value, margin: value_margin, .. } = self.current.tangent;
        Ok(Maximum { outcome, upper: self.upper, value, value_margin, margin: self.best.tangent.margin })
    }

    fn climb(&mut self, bound: &mut Mixture, node: &Node, goal: &Goal, monitor: &mut Monitor) -> Result<Outcome> {
        self.frank_wolfe.restart();
        self.newton.restart();
        let stopped = monitor.stopped().filter(|_| node.m() > QUICK_ORDER);
        if stopped.is_some() || !self.evaluate_start(bound, node, goal, monitor)? {
            self.current.tangent.set_hadamard(node);
            self.record(bound, node, &Goal { sharpen: false, ..*goal }, monitor);
            return Ok(if self.upper < goal.cutoff { Outcome::Cutoff } else { stopped.unwrap_or(Outcome::Stalled) });
        }
        let mut stall = Stall::new(if goal.method == Method::Newton { 10 } else { 2000 + 20 * node.m() });
        loop {
            let priced = !bound.penalty().limits().is_empty();
            if let Some(outcome) = self.check_termination(node, goal, priced, &mut stall, monitor) {
                return Ok(outcome);
            }
            let here = (self.current.x.as_slice(), self.current.tangent.gradient.as_slice());
            match goal.method {
                Method::Newton => self.newton.aim(bound, node, here, &mut self.target, monitor)?,
                Method::FrankWolfe => self.frank_wolfe.aim(node.s(), here, &mut self.target),
            }
            if !self.search_line(bound, node, goal, monitor)? {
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
        node: &Node,
        goal: &Goal,
        priced: bool,
        stall: &mut Stall,
        monitor: &mut Monitor,
    ) -> Option<Outcome> {
        let Iterate { x, tangent } = &self.current;
        // A bound that was sharpened, or had other prices, can lie below the function. The function's own gap then says
        // whether more can be gained.
        let top = if goal.sharpen || priced { tangent.highest(node.s(), &mut self.step) } else { self.upper };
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
    fn evaluate_start(&mut self, bound: &mut Mixture, node: &Node, goal: &Goal, monitor: &mut Monitor) -> Result<bool> {
        for kept in [0.5, 0.0] {
            let found = self.evaluate_current(bound, node, goal, monitor)?;
            let Iterate { tangent, .. } = &self.current;
            if found
                && ((tangent.margin.is_finite() && tangent.steepest() < STEEPEST_START) || self.upper < goal.cutoff)
            {
                return Ok(true);
            }
            self.target.clone_from(&self.current.x);
            self.start_cold(bound, node, monitor)?;
            if self.current.x == self.target {
                return Ok(found);
            }
            self.current.x.iter_mut().zip(&self.target).for_each(|(cold, x)| *cold += kept * (x - *cold));
        }
        self.evaluate_current(bound, node, goal, monitor)
    }

    fn evaluate_current(
        &mut self,
        bound: &mut Mixture,
        node: &Node,
        goal: &Goal,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        monitor.evaluated(bound.work(node, &self.current.x));
        let found = bound.evaluate(node, &self.current.x, Need::Climb, &mut self.current.tangent)?;
        if found {
            self.record(bound, node, goal, monitor);
        }
        Ok(found)
    }

    /// Moves towards the target as far as the function rises. Returns whether it moved.
    fn search_line(&mut self, bound: &mut Mixture, node: &Node, goal: &Goal, monitor: &mut Monitor) -> Result<bool> {
        let mut step = 1.0;
        for _ in 0..40 {
            let (from, trial) = (&self.current, &mut self.trial);
            let between =
                from.x.iter().zip(&self.target).map(|(x, &y)| if step == 1.0 { y } else { x + step * (y - x) });
            refill(&mut trial.x, between);
            if trial.x == from.x || (node.m() > QUICK_ORDER && monitor.stop().is_some()) {
                break;
            }
            monitor.evaluated(bound.work(node, &trial.x));
            let found = bound.evaluate(node, &trial.x, Need::Climb, &mut trial.tangent)?;
            let mut shrink = 0.5;
            if found {
                let moves = || trial.x.iter().zip(&from.x).map(|(y, x)| y - x);
                let along = |tangent: &Tangent| moves().zip(&tangent.gradient).map(|(d, g)| d * g).sum::<f64>();
                let (before, after) = (along(&from.tangent), along(&trial.tangent));
                let rise = trial.tangent.value - from.tangent.value;
                // A concave function that still slopes upward has risen, however rounding moved its value.
                let accepted = rise >= 1e-4 * before - noise(&from.tangent) || (after >= 0.0 && before > 0.0);
                if before > rise {
                    shrink = (0.5 * before / (before - rise)).clamp(0.25, 0.75);
                }
                self.frank_wolfe.observe(before - after, moves().map(|d| d * d).sum());
                std::mem::swap(&mut self.current, &mut self.trial);
                self.record(bound, node, goal, monitor);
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
    fn record(&mut self, bound: &mut Mixture, node: &Node, goal: &Goal, monitor: &mut Monitor) {
        let (x, mut tangent) = (&self.current.x, &self.current.tangent);
        if goal.sharpen {
            self.sharp.copy_from(tangent);
            bound.sharpen(&mut self.sharp);
            tangent = &self.sharp;
        }
        let upper = tangent.highest(node.s(), &mut self.step);
        if upper < self.upper {
            self.upper = upper;
            self.best.x.clone_from(x);
            self.best.tangent.copy_from(tangent);
        }
        if goal.reported {
            monitor.proved(upper);
        }
        if goal.method == Method::FrankWolfe
            && self.step.maximise_within(tangent.constant, &tangent.gradient, node.s(), &self.fixings) >= goal.cutoff
        {
            self.step.fix(&tangent.gradient, goal.cutoff, &mut self.fixings);
        }
    }

    /// Forgets what the iterates have fixed, which comes with no bound on the subsets removed.
    pub fn forget_fixings(&mut self) {
        self.fixings.fill(Fixing::Free);
    }

    /// Writes to `state` what the iterates and the best tangent prove against `lower`. Returns a bound on the subsets that
    /// the latter removes.
    pub fn fix(&mut self, node: &Node, lower: f64, state: &mut [Fixing]) -> f64 {
        let Tangent { constant, gradient, .. } = &self.best.tangent;
        let open = self.step.maximise_within(*constant, gradient, node.s(), &self.fixings) >= lower;
        let removed = if open { self.step.fix(gradient, lower, &mut self.fixings) } else { f64::NEG_INFINITY };
        node.free().iter().zip(&self.fixings).for_each(|(&i, &fixing)| state[i] = fixing);
        removed
    }

    /// After `fix`: the side that a free variable prefers, and a bound on the subsets that take the other.
    pub fn other_side(&self, position: usize) -> (Fixing, f64) {
        self.step.other_side(self.best.tangent.gradient[position])
    }
}

/// How much two values of the function may differ by rounding alone.
fn noise(tangent: &Tangent) -> f64 {
    8.0 * f64::EPSILON * (1.0 + tangent.value.abs()) + 0.05 * tangent.margin.min(1e-4)
}
