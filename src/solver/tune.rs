//! Tuning as a run of its own, and as the first step of the others.

use super::Solver;
use super::report::Run;
use super::results::Results;
use crate::error::{Error, Result, check_length};
use crate::linalg::check_room;
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Region};
use crate::search::heuristics::Search;
use crate::search::{Tuning, TuningRun};
use std::ffi::CStr;

impl Solver {
    /// Chooses the bound's parameters, at the root. The first run that needs them does this too, and a tuning that was
    /// cut short is taken up again.
    pub fn tune(&mut self) -> Result<Outcome> {
        self.run(Run::Tune, |solver, region, monitor| {
            solver.finish_tuning(solver.options.iteration_limit, region, monitor)?;
            let outcome = match solver.current_tuning().is_none_or(Tuning::is_finished) {
                true => Outcome::Done,
                false => monitor.stopped().unwrap_or(Outcome::IterationLimit),
            };
            Ok(Results { outcome, ..Results::default() })
        })
    }

    /// The parameters of the chosen bound; empty if it has none.
    pub fn tuning(&self) -> Result<&[f64]> {
        match self.current_tuning() {
            Some(tuning) => Ok(tuning.values()),
            None if self.parameter_count() == 0 => Ok(&[]),
            None => Err(Error::NoResult("the chosen bound has not been tuned; run tune first")),
        }
    }

    /// Sets the parameters of the chosen bound. Whatever they are, the bound stays valid.
    pub fn set_tuning(&mut self, values: &[f64]) -> Result<()> {
        self.check_tuning_length(values.len())?;
        if let Some(place) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite(format!("tuning[{place}] is {}; pass what tuning gave", values[place])));
        }
        check_room(self.instance.n())?;
        self.tunings[self.options.bound.bound as usize] = self.bounds().adopt(values)?;
        self.workspace.forget_bound();
        Ok(())
    }

    fn parameter_count(&self) -> usize {
        self.bounds().parameter_count()
    }

    pub(crate) fn check_tuning_length(&self, length: usize) -> Result<()> {
        check_length("the tuning of this bound", length, self.parameter_count())
    }

    /// The chosen bound in words. For [`Bound::Auto`](crate::Bound::Auto) it is what tuning chose, or after `solve` what got
    /// furthest in the proof.
    pub fn bound_name(&self) -> &'static str {
        self.bound_c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn bound_c_name(&self) -> &'static CStr {
        self.results.bound_name.unwrap_or_else(|| self.bounds().name(self.current_tuning()))
    }

    pub(super) fn current_tuning(&self) -> Option<&dyn Tuning> {
        self.tunings[self.options.bound.bound as usize].as_deref()
    }

    /// Tunes unless that is finished.
    pub(super) fn finish_tuning(&mut self, budget: u64, region: &Region, monitor: &mut Monitor) -> Result<()> {
        let bounds = self.bounds();
        bounds.check()?;
        if bounds.parameter_count() == 0 || self.current_tuning().is_some_and(Tuning::is_finished) {
            return Ok(());
        }
        self.workspace.forget_bound();
        let objective = &**self.instance.objective();
        let search_root = |monitor: &mut Monitor| {
            let mut search = Search::new(objective, region, 0);
            if search.enter(&vec![Fixing::Free; objective.n()], monitor)? {
                search.local(1, monitor)?;
            }
            Ok(search.best().value())
        };
        // The root's subset need not be one of the run's.
        let lower = &|monitor: &mut Monitor| monitor.aside(search_root);
        let tuning = bounds.tune(TuningRun { region, earlier: self.current_tuning(), budget, lower }, monitor)?;
        self.tunings[self.options.bound.bound as usize] = tuning;
        Ok(())
    }
}
