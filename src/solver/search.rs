//! The heuristics at the chosen node.

use super::Solver;
use super::report::Run;
use super::results::Results;
use crate::bound::{Aim, Bounded, Choice, Task};
use crate::error::{Error, Result};
use crate::heuristic::{Heuristic, Search};
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Region, having, only_subset};

/// The samples from which the best heuristic restarts.
const DRAWS: usize = 40;
/// A subset this near the guide's bound is not worth improving.
const CLOSED: f64 = 1e-8;

impl Solver {
    /// Finds a good subset of the node. Gives [`lower`](Self::lower) and [`subset`](Self::subset), which is never worse
    /// than an incumbent that the node holds.
    pub fn search(&mut self, heuristic: Heuristic) -> Result<Outcome> {
        self.run(Run::Search, |solver, region, monitor| {
            let Some((mut search, state)) = solver.begin_search(region, monitor)? else {
                return Ok(Results::infeasible());
            };
            let mut feasible = true;
            match heuristic {
                _ if only_subset(&state, region.s()).is_some() => search.greedy(monitor)?,
                Heuristic::Best => feasible = solver.search_widely(&mut search, (region, &state), DRAWS, monitor)?,
                Heuristic::Greedy => search.greedy(monitor)?,
                Heuristic::Local => search.local(usize::MAX, monitor)?,
                Heuristic::Sampling => {
                    let guide = solver.guide((region, &state), None, monitor)?;
                    feasible = guide.outcome != Outcome::Infeasible;
                    if feasible {
                        search.sample(&guide.point, monitor)?;
                    }
                }
            }
            let ended = if search.best().subset().is_empty() { Outcome::Stalled } else { Outcome::Done };
            let (outcome, best) = (monitor.stopped().unwrap_or(ended), search.best().clone());
            Ok(if feasible { Results { outcome, best, ..Results::default() } } else { Results::infeasible() })
        })
    }

    /// A search of the options' node that knows the incumbent, and that node propagated; or `None` if it is infeasible.
    pub(super) fn begin_search(&self, region: &Region, monitor: &mut Monitor) -> Result<Option<(Search, Vec<Fixing>)>> {
        let (mut state, incumbent) = (self.options.state.clone(), self.options.incumbent.as_deref());
        let holds = |subset: &&[usize]| {
            subset.iter().all(|&i| state[i] != Fixing::Out)
                && having(&state, Fixing::In).all(|i| subset.binary_search(&i).is_ok())
        };
        if let Some(obstacle) = incumbent.and_then(|subset| region.broken_by(subset)) {
            return Err(Error::Argument(format!("the incumbent breaks {obstacle}; give one that meets it, or none")));
        }
        let (incumbent, mut search) =
            (incumbent.filter(holds), Search::new(self.instance.source(), region, self.options.seed));
        if !region.propagate(&mut state) || !search.enter(&state)? {
            return Ok(None);
        }
        incumbent.map_or(Ok(false), |subset| search.offer(subset, monitor))?;
        Ok(Some((search, state)))
    }

    /// Local search, then restarts around a bound's point, among the variables that it cannot fix. Returns false if that
    /// bound proves the node infeasible.
    pub(super) fn search_widely(
        &self,
        search: &mut Search,
        (region, state): (&Region, &[Fixing]),
        draws: usize,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        search.greedy(monitor)?;
        search.local(draws, monitor)?;
        // Among many candidates a proof's own bound guides the search.
        let later = search.is_pooled() && draws < DRAWS;
        if later || only_subset(state, region.s()).is_some() || monitor.stop().is_some() {
            return Ok(true);
        }
        let lower = search.best().value();
        let guide = self.guide((region, state), Some(lower), monitor)?;
        if guide.upper > lower + CLOSED {
            search.restart(&guide.state, &guide.point, draws, monitor)?;
        }
        Ok(guide.outcome != Outcome::Infeasible)
    }

    /// An untuned bound at a propagated node that is no leaf: to fix against `lower`, or without one to sample from.
    fn guide(
        &self,
        (region, state): (&Region, &[Fixing]),
        lower: Option<f64>,
        monitor: &mut Monitor,
    ) -> Result<Bounded> {
        let aim = Aim::Converge {
            tolerance: if lower.is_some() { 1e-3 } else { 1e-7 },
            iterations: if self.instance.source().is_large() { 3 } else { 200 },
            start: None,
        };
        let cutoff = lower.unwrap_or(f64::NEG_INFINITY);
        let task = Task { region, state, warm: None, lower: cutoff, cutoff, aim };
        Choice::guide(self.instance.source(), lower.is_none()).bound(&task, monitor)
    }
}
