//! Choosing the parameters of an entropy's bound at the root: first its concave part, and then block linx.

use super::block::{BlockLinx, Start};
use super::bounds::EntropyBounds;
use super::concave::{self, Depth, Probe, Record};
use crate::error::{Result, collected, filled};
use crate::linalg::check_room_for;
use crate::monitor::Monitor;
use crate::region::Fixing;
use crate::search::{Bound, Convergence, Separator, Task, Tuning, TuningRun};
use std::any::Any;
use std::sync::Arc;

/// `Auto` tunes block linx where the concave bound leaves this gap.
const LEAST_GAP_FOR_BLOCKS: f64 = 0.15;
/// It takes block linx where a cold start of that leaves less than this share of the gap. Set by `make bench-scip`.
const SHARE_LEFT_BY_BLOCKS: f64 = 0.7;
/// Bounds at the root are compared at this tolerance.
const ROUGHLY: Convergence = Convergence { tolerance: 1e-3, iterations: u64::MAX };

/// The parameters of a bound's concave part, and then those of block linx. Either may be empty.
#[derive(Clone)]
pub struct Parameters {
    values: Vec<f64>,
    concave_count: usize,
    /// The second part, where it is there and has been chosen.
    pub start: Option<Arc<Start>>,
    /// If tuning is not finished, what it has computed.
    unfinished: Option<Vec<Probe>>,
}

impl Tuning for Parameters {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn is_finished(&self) -> bool {
        self.unfinished.is_none()
    }
}

impl Parameters {
    pub fn of(tuning: Option<&dyn Tuning>) -> Option<&Self> {
        tuning.and_then(|tuning| (tuning as &dyn Any).downcast_ref())
    }

    pub fn copy_of(tuning: Option<&dyn Tuning>) -> Result<Option<Self>> {
        let own = Self::of(tuning);
        check_room_for(own.map_or(0, Self::bytes))?;
        Ok(own.cloned())
    }

    pub fn concave(&self) -> &[f64] {
        &self.values[..self.concave_count]
    }

    /// About the memory that a copy takes.
    fn bytes(&self) -> usize {
        8 * self.values.len() + self.unfinished.iter().flatten().map(Probe::bytes).sum::<usize>()
    }
}

impl EntropyBounds {
    /// From a caller's values, which must be finite and as many as the bound has.
    pub(super) fn parameters_from(&self, given: &[f64]) -> Result<Parameters> {
        let n = self.covariance.n();
        let mut values = filled(given.len(), 0.0)?;
        values.copy_from_slice(given);
        if !values.is_empty() {
            self.options.bound.restrict(&self.covariance, &mut values);
        }
        let concave_count = self.options.bound.concave_parameters(n).min(values.len());
        let start = Start::from_values(n, &values[concave_count..])?.map(Arc::new);
        Ok(Parameters { values, concave_count, start, unfinished: None })
    }

    /// Tunes the concave part to this depth, going on from `earlier`, and takes the maximisations from `budget`. Gives too the
    /// root's bound, if that part is finished.
    pub(super) fn tune_concave(
        &self,
        s: usize,
        depth: Depth,
        earlier: Option<&Parameters>,
        budget: &mut u64,
        monitor: &mut Monitor,
    ) -> Result<(Parameters, Option<f64>)> {
        let bound = self.options.bound;
        let n = self.covariance.n();
        check_room_for(earlier.map_or(0, Parameters::bytes))?;
        let mut probes = earlier.and_then(|earlier| earlier.unfinished.clone()).unwrap_or_default();
        let mut values = filled(Self::parameters_of(bound, n), 0.0)?;
        let concave_count = bound.concave_parameters(n);
        let mut upper = Some(f64::INFINITY);
        if concave_count > 0 {
            let record = Record { probes: &mut probes, budget };
            let tuned = concave::tune(bound, depth, &self.covariance, s, record, monitor)?;
            values[..concave_count].copy_from_slice(&tuned.values);
            upper = tuned.finished.then_some(tuned.upper);
        }
        Ok((Parameters { values, concave_count, start: None, unfinished: Some(probes) }, upper))
    }

    /// Tunes both parts. `Auto` tries block linx after the concave part's first descent, since the later ones cost more than
    /// that, and gain too little to matter where it wins.
    pub(super) fn tune_fully(&self, mut run: TuningRun, monitor: &mut Monitor) -> Result<Parameters> {
        let s = run.region.s();
        let earlier = Parameters::of(run.earlier);
        let (mut parameters, upper) = self.tune_concave(s, Depth::FirstDescent, earlier, &mut run.budget, monitor)?;
        let Some(upper) = upper else {
            return Ok(parameters);
        };
        let is_auto = self.options.bound == Bound::Auto;
        let make_concave = |parameters: &Parameters| Box::new(self.concave(Some(parameters))) as _;
        let rival = is_auto.then_some(Rival { make: &make_concave, upper: Some(upper) });
        let mut has_ended = parameters.try_blocks(self.blocks(None), rival, &run, monitor)?;
        if has_ended && is_auto && parameters.start.is_none() {
            let (deeper, upper) = self.tune_concave(s, Depth::Full, Some(&parameters), &mut run.budget, monitor)?;
            parameters = deeper;
            has_ended = upper.is_some();
        }
        if has_ended {
            parameters.finish();
        }
        Ok(parameters)
    }
}

/// The concave bound that block linx must beat where it was not named.
pub struct Rival<'a> {
    pub make: &'a dyn Fn(&Parameters) -> Box<dyn Separator>,
    /// Its bound at the root without the rows, if that is known.
    pub upper: Option<f64>,
}

impl Parameters {
    /// A caller's values for a bound on `n` variables whose concave part has none. They must be finite.
    pub fn of_blocks(n: usize, given: &[f64]) -> Result<Self> {
        let values = collected(given.iter().copied())?;
        let start = Start::from_values(n, &values)?.map(Arc::new);
        Ok(Self { values, concave_count: 0, start, unfinished: None })
    }

    /// Room for this many values of block linx, which are yet to be chosen.
    pub fn awaiting_blocks(count: usize) -> Result<Self> {
        Ok(Self { values: filled(count, 0.0)?, concave_count: 0, start: None, unfinished: Some(Vec::new()) })
    }

    pub fn finish(&mut self) {
        self.unfinished = None;
    }

    /// Tunes block linx, where there is room for its values. Returns false if that was cut short.
    pub fn try_blocks(
        &mut self,
        blocks: BlockLinx,
        rival: Option<Rival>,
        run: &TuningRun,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        let has_blocks = self.values.len() > self.concave_count && (1..blocks.n()).contains(&run.region.s());
        let tune = |monitor: &mut Monitor| self.tune_blocks(blocks, rival, run, monitor);
        let finished = match has_blocks {
            false => true,
            // The spacing spares the variables that a run keeps, so what holds at the root need not hold for the run.
            true if run.region.spares_some() => monitor.aside(tune)?,
            true => tune(monitor)?,
        };
        Ok(finished && monitor.stopped().is_none())
    }

    /// Keeps the start of block linx, unless that fails to beat a rival. Returns false if the budget or the monitor kept it from
    /// trying.
    fn tune_blocks(
        &mut self,
        mut blocks: BlockLinx,
        rival: Option<Rival>,
        run: &TuningRun,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        let n = blocks.n();
        let state = vec![Fixing::Free; n];
        let root = Task::new(run.region, &state);
        let mut bound_to_beat = f64::INFINITY;
        if let Some(rival) = rival {
            if rival.upper.is_some_and(|upper| !upper.is_finite()) || monitor.stopped().is_some() {
                return Ok(true);
            }
            let lower = (run.lower)(monitor)?;
            let concave_upper = match rival.upper.filter(|_| run.region.is_unconstrained()) {
                Some(upper) => upper,
                None => {
                    let relaxed = (rival.make)(self).relax(&root, ROUGHLY, monitor)?;
                    relaxed.map_or(f64::NEG_INFINITY, |relaxed| relaxed.node.upper)
                }
            };
            if concave_upper <= lower + LEAST_GAP_FOR_BLOCKS {
                return Ok(true);
            }
            if lower.is_finite() {
                bound_to_beat = lower + SHARE_LEFT_BY_BLOCKS * (concave_upper - lower);
            }
        }
        if run.budget == 0 || monitor.stop().is_some() {
            return Ok(false);
        }
        if blocks.relax(&root, ROUGHLY, monitor)?.is_some_and(|relaxed| relaxed.node.upper < bound_to_beat) {
            let values = &mut self.values[self.concave_count..];
            blocks.start()?.write(values);
            self.start = Start::from_values(n, values)?.map(Arc::new);
        }
        Ok(true)
    }
}
