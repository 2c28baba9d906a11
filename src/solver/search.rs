//! The heuristics at the chosen node.

use super::Solver;
use super::report::Run;
use super::results::Results;
use crate::error::{Error, Result};
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Region, having, only_subset};
use crate::search::heuristics::{Heuristic, Search};
use crate::search::{Convergence, Objective, Open, Task};

/// The samples from which the best heuristic restarts.
const DRAWS: usize = 40;
/// A subset this near the guide's bound is not worth improving.
const CLOSED: f64 = 1e-8;

/// The heuristics at the node of a run.
pub(super) struct RootSearch<'a> {
    objective: &'a dyn Objective,
    region: &'a Region,
    pub search: Search<'a>,
    /// Propagated.
    pub state: Vec<Fixing>,
}

impl Solver {
    /// Finds a good subset of the node. Gives [`lower`](Self::lower) and [`subset`](Self::subset), which is never worse
    /// than an incumbent that the node holds.
    pub fn search(&mut self, heuristic: Heuristic) -> Result<Outcome> {
        self.run(Run::Search, |solver, region, monitor| {
            let objective = &**solver.objective();
            let Some(mut root) = solver.begin_search(objective, region, monitor)? else {
                return Ok(Results::infeasible());
            };
            if !root.run(heuristic, monitor)? {
                return Ok(Results::infeasible());
            }
            let best = root.search.best().clone();
            let ended = if best.subset().is_empty() { Outcome::Stalled } else { Outcome::Done };
            let outcome = monitor.stopped().unwrap_or(ended);
            Ok(Results { outcome, best, is_cut_short: root.search.is_cut_short(), ..Results::default() })
        })
    }

    /// A search of the options' node that knows the incumbent, or `None` if the node is infeasible.
    pub(super) fn begin_search<'a>(
        &self,
        objective: &'a dyn Objective,
        region: &'a Region,
        monitor: &mut Monitor,
    ) -> Result<Option<RootSearch<'a>>> {
        let mut state = self.padded_state();
        let incumbent = self.options.incumbent.as_deref();
        if let Some(obstacle) = incumbent.and_then(|subset| region.broken_by(subset)) {
            return Err(Error::Argument(format!("the incumbent breaks {obstacle}; give one that meets it, or none")));
        }
        let incumbent = incumbent.filter(|subset| {
            subset.iter().all(|&i| state[i] != Fixing::Out)
                && having(&state, Fixing::In).all(|i| subset.binary_search(&i).is_ok())
        });
        let mut search = Search::new(objective, region, self.options.seed);
        if !region.propagate(&mut state) || !search.enter(&state, monitor)? {
            return Ok(None);
        }
        if let Some(subset) = incumbent {
            search.offer(subset, monitor)?;
        }
        Ok(Some(RootSearch { objective, region, search, state }))
    }
}

impl RootSearch<'_> {
    fn is_leaf(&self) -> bool {
        only_subset(&self.state, self.region.s()).is_some()
    }

    /// Returns false if a bound on the way proves the node infeasible.
    fn run(&mut self, heuristic: Heuristic, monitor: &mut Monitor) -> Result<bool> {
        match heuristic {
            _ if self.is_leaf() => self.search.greedy(monitor)?,
            Heuristic::Best => return self.search_widely(DRAWS, monitor),
            Heuristic::Greedy => self.search.greedy(monitor)?,
            Heuristic::Local => self.search.local(usize::MAX, monitor)?,
            Heuristic::Sampling => {
                let Some(Open { point: Some(point), .. }) = self.guide(None, monitor)? else {
                    return Ok(false);
                };
                self.search.sample(&point, monitor)?;
            }
        }
        Ok(true)
    }

    /// Local search, then restarts around a bound's point, among the variables that it cannot fix. Returns false if that
    /// bound proves the node infeasible.
    pub fn search_widely(&mut self, draws: usize, monitor: &mut Monitor) -> Result<bool> {
        self.search.greedy(monitor)?;
        self.search.local(draws, monitor)?;
        // Among many candidates a proof's own bound guides the search.
        let is_guided_later = self.search.is_pooled() && draws < DRAWS;
        if is_guided_later || self.is_leaf() || monitor.stop().is_some() {
            return Ok(true);
        }
        let lower = self.search.best().value();
        let Some(Open { upper, state, point: Some(point), .. }) = self.guide(Some(lower), monitor)? else {
            return Ok(false);
        };
        if upper > lower + CLOSED {
            self.search.restart(&state, &point, draws, monitor)?;
        }
        Ok(true)
    }

    /// An untuned bound at the node: to fix against `lower`, or without one to sample from. `None` if the node is infeasible.
    fn guide(&self, lower: Option<f64>, monitor: &mut Monitor) -> Result<Option<Open>> {
        let mut guide = self.objective.guide(lower.is_none())?;
        let tolerance = if lower.is_some() { 1e-3 } else { 1e-7 };
        let cutoff = lower.unwrap_or(f64::NEG_INFINITY);
        let task = Task { lower: cutoff, cutoff, ..Task::new(self.region, &self.state) };
        let relaxed = guide.separator.relax(&task, Convergence { tolerance, iterations: guide.iterations }, monitor)?;
        Ok(relaxed.map(|relaxed| relaxed.node))
    }
}
