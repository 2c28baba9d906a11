//! The maximum of a bound as a function of its parameters, and the best parameters met so far.

use super::super::function::{Shift, Term};
use super::super::node_function::NodeFunction;
use super::parameters::{block, mix_length};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::check_room;
use crate::linalg::vector::set_scaled;
use crate::monitor::{Monitor, Outcome};
use crate::objective::entropy::{Node, Rounding};
use crate::optimise::{Effort, descend};
use crate::optimise::{Goal, Maximiser, Penalised, Penalty};
use crate::region::Fixing;
use crate::search::Bound;
use std::sync::Arc;

/// How heavily a margin for rounding counts against parameters.
const MARGIN_WEIGHT: f64 = 30.0;

/// One maximisation.
#[derive(Clone)]
pub struct Probe {
    upper: f64,
    maximum: f64,
    work: f64,
    x: Vec<f64>,
    /// The derivatives of the maximum by the parameters, if they were asked for and exist.
    slopes: Option<Vec<f64>>,
}

impl Probe {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 8 * (self.x.len() + self.slopes.as_ref().map_or(0, Vec::len))
    }
}

/// What a tuning has computed, and how many more times it may maximise the bound.
pub struct Record<'a> {
    pub probes: &'a mut Vec<Probe>,
    pub budget: &'a mut u64,
}

/// Every step depends on nothing but what the probes give. So a tuning that was cut short replays those that it has,
/// and ends as if it had never been stopped.
pub struct Tuner<'a, 'm> {
    bound: Bound,
    s: usize,
    function: NodeFunction,
    maximiser: Maximiser,
    monitor: &'a mut Monitor<'m>,
    /// How many more times the bound may be maximised.
    budget: &'a mut u64,
    probes: &'a mut Vec<Probe>,
    /// How many of them this run has been through.
    done: usize,
    cut_short: bool,
    /// The lowest bound, with its parameters.
    best: Option<(f64, Vec<f64>)>,
}

/// What a tuning came to.
pub struct Tuned {
    pub values: Vec<f64>,
    /// The bound at the root, or +∞ if none was computed.
    pub upper: f64,
    pub finished: bool,
}

impl<'a, 'm> Tuner<'a, 'm> {
    pub fn new(
        bound: Bound,
        covariance: &Arc<Covariance>,
        s: usize,
        record: Record<'a>,
        monitor: &'a mut Monitor<'m>,
    ) -> Result<Self> {
        let mut function = NodeFunction::new(covariance, Node::root(covariance, s, Rounding::Outward)?);
        function.mixture.set_extra_rank(super::super::relaxation::EXTRA_RANK);
        let Record { probes, budget } = record;
        let maximiser = Maximiser::default();
        Ok(Self { bound, s, function, maximiser, monitor, budget, probes, done: 0, cut_short: false, best: None })
    }

    pub fn bound(&self) -> Bound {
        self.bound
    }

    pub fn root(&self) -> &Node {
        &self.function.node
    }

    pub fn form_root(&mut self) -> Result<()> {
        self.function.node.set(&vec![Fixing::Free; self.function.node.m()], self.s, Rounding::Outward, true).map(|_| ())
    }

    pub fn is_cut_short(&mut self) -> bool {
        self.cut_short |= self.done == self.probes.len() && (*self.budget == 0 || self.monitor.stop().is_some());
        self.cut_short
    }

    /// The last maximiser.
    pub fn point(&self) -> &[f64] {
        self.maximiser.point()
    }

    pub fn start_at(&mut self, x: &[f64]) {
        self.maximiser.start_at(x);
    }

    /// The best parameters met, or else `fallback`.
    pub fn finish(self, fallback: Vec<f64>) -> Tuned {
        let (upper, values) = self.best.unwrap_or((f64::INFINITY, fallback));
        Tuned { values, upper, finished: !self.cut_short }
    }

    /// Maximises the bound of these parameters, from the last maximiser if `warm`. Gives +∞ once tuning must stop.
    pub fn maximise(&mut self, values: &[f64], warm: bool) -> Result<f64> {
        Ok(self.probe(values, None, warm)?.map_or(f64::INFINITY, |probe| probe.maximum))
    }

    /// Lowers the bound from `values`, and from the last maximiser. The shift is soft, and so below the certified one:
    /// the bounds met on the way overestimate what their parameters give.
    pub fn descend(&mut self, values: &mut [f64], sharpness: f64, effort: Effort) -> Result<()> {
        descend(values, effort, |values, out| {
            let Some(Probe { maximum, slopes: Some(slopes), .. }) = self.probe(values, Some(sharpness), true)? else {
                return Ok(None);
            };
            out.copy_from_slice(slopes);
            Ok(Some(*maximum))
        })
    }

    /// The next probe, replayed or new, or `None` once tuning must stop.
    fn probe(&mut self, values: &[f64], sharpness: Option<f64>, warm: bool) -> Result<Option<&Probe>> {
        if self.is_cut_short() {
            return Ok(None);
        }
        if self.done < self.probes.len() {
            self.monitor.spend(self.probes[self.done].work);
        } else {
            *self.budget -= 1;
            let probe = self.compute(values, sharpness, warm)?;
            if self.monitor.stopped().is_some() {
                self.cut_short = true;
                return Ok(None);
            }
            check_room(values.len())?;
            self.probes.push(probe);
        }
        let probe = &self.probes[self.done];
        let best = &mut self.best;
        self.done += 1;
        self.maximiser.start_at(&probe.x);
        if sharpness.is_none() {
            self.monitor.proved(probe.upper);
        }
        if best.as_ref().is_none_or(|best| probe.upper < best.0) {
            *best = Some((probe.upper, values.to_vec()));
        }
        Ok(Some(probe))
    }

    fn compute(&mut self, values: &[f64], sharpness: Option<f64>, warm: bool) -> Result<Probe> {
        let before = self.monitor.work();
        let mut recipe = self.bound.recipe(values, self.function.node.m(), None);
        if let (Some(sharpness), Shift::Best) = (sharpness, recipe.shift) {
            recipe.shift = Shift::Soft(sharpness);
        }
        let work = self.function.prepare(&recipe)?;
        self.monitor.spend(if matches!(recipe.shift, Shift::Soft(_)) { 3.0 * work } else { work });
        if !warm {
            self.maximiser.start_cold(&mut self.function, self.monitor)?;
        }
        // One or two scalars can be tuned to the last digit; for whole vectors that is not worth the evaluations.
        let tolerance = if values.len() <= 2 { 1e-7 } else { 1e-4 };
        let goal = Goal { iterations: 40, ..Goal::to(tolerance) };
        let bound = Penalised { function: &mut self.function, penalty: &mut Penalty::default() };
        let found = match recipe.shift {
            // A soft shift is not certified, so the run must not hear of its bound.
            Shift::Soft(_) => self.monitor.aside(|monitor| self.maximiser.run(bound, &goal, monitor))?,
            _ => self.maximiser.run(bound, &goal, self.monitor)?,
        };
        // Parameters that gain less than this on a more precise choice would only make later runs stall.
        let handicap = MARGIN_WEIGHT * found.value_margin.min(1.0);
        // The value is off by the square of what the certificate is off by.
        let maximum = handicap + if found.outcome == Outcome::Done { found.value } else { found.upper };
        let wanted = sharpness.is_some() && found.value_margin.is_finite() && self.monitor.stopped().is_none();
        let slopes = wanted.then(|| self.slopes(values)).filter(|slopes| slopes.iter().all(|slope| slope.is_finite()));
        let x = self.maximiser.point().to_vec();
        let work = self.monitor.work() - before;
        Ok(Probe { upper: found.upper + handicap, maximum, work, x, slopes })
    }

    /// The derivatives of the maximum by the parameters. They are those of the function at the maximiser.
    fn slopes(&mut self, values: &[f64]) -> Vec<f64> {
        let n = self.function.node.m();
        let weights = self.function.mixture.weights();
        let mut slopes = vec![0.0; mix_length(n)];
        let mut own = Vec::new();
        for term in Term::MIXED {
            if weights[term] > 0.0 && (term == Term::Linx || self.bound != Bound::MixLf) {
                self.function.mixture.slopes(term, &self.function.node, self.maximiser.point(), &mut own);
                set_scaled(&mut slopes[block(term, n)], weights[term], &own);
            }
        }
        own = vec![0.0; values.len()];
        self.bound.pull_back(values, &self.function.mixture, &slopes, &mut own);
        own
    }
}
