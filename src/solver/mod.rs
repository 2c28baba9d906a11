//! Options, runs and results.

mod builder;
mod constraints;
mod options;
mod relax;
mod report;
mod results;
mod search;
mod solve;
mod tune;
mod warm;
mod workspace;

pub use builder::{Solution, SolverBuilder};
pub use results::OpenNode;
pub use warm::Warm;

use crate::error::Result;
use crate::instance::Instance;
use crate::linalg::check_room;
use crate::monitor::{Heeded, Monitor, Outcome, unless_stopped};
use crate::region::{Fixing, Region};
use crate::search::{Bound, Bounds, Objective, Tuning};
use options::Options;
use report::Run;
use results::Results;
use std::sync::Arc;
use workspace::Workspace;

/// Options, runs and results for one instance.
///
/// Setting an option changes the next run, and a run never changes an option. Results last until the next run starts.
/// A clone keeps the options and the tuning.
pub struct Solver {
    instance: Instance,
    options: Options,
    /// Indexed by the bound's code.
    tunings: [Option<Arc<dyn Tuning>>; Bound::EVERY.len()],
    results: Results,
    workspace: Workspace,
}

impl Solver {
    /// A solver with the default options.
    pub fn new(instance: &Instance) -> Self {
        Self {
            instance: instance.clone(),
            options: Options::new(instance.n()),
            tunings: Default::default(),
            results: Results::default(),
            workspace: Workspace::default(),
        }
    }

    /// The instance that it solves.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The objective that runs work with: the instance's, or the one that was prepared for the options' node.
    fn objective(&self) -> &Arc<dyn Objective> {
        self.workspace.at_node.as_ref().unwrap_or(self.instance.objective())
    }

    /// Prepares the objective for the options' node, unless that is done.
    fn prepare_objective(&mut self, monitor: &mut Monitor) -> Heeded<()> {
        if self.workspace.at_node.is_none()
            && let Some(prepared) = self.instance.objective().at_node(&self.padded_state(), monitor)?
        {
            self.workspace.forget_bound();
            self.workspace.at_node = Some(prepared);
        }
        Ok(())
    }

    /// The results of a run that was stopped while its objective was being prepared.
    fn unprepared(&self, run: Run, monitor: &Monitor) -> Result<Results> {
        let mut results = Results { outcome: monitor.stopped().unwrap_or(Outcome::Interrupted), ..Results::default() };
        if run != Run::Search {
            let objective = self.instance.objective();
            results.upper = objective.first_bound(&vec![Fixing::Free; objective.n()])?;
        }
        if run == Run::Solve {
            results.open.push(OpenNode { state: self.options.state.clone(), upper: results.upper });
        }
        Ok(results)
    }

    /// The bound that the options ask for.
    fn bounds(&self) -> Box<dyn Bounds> {
        self.objective().bounds(self.options.bound)
    }

    /// The options' node, in all the objective's variables.
    fn padded_state(&self) -> Vec<Fixing> {
        let mut state = Vec::new();
        self.instance.blanks().pad_state(&self.options.state, &mut state);
        state
    }

    fn region(&self) -> Result<Region> {
        Region::new(self.instance.s(), &self.options.constraints, &self.options.state)
    }

    /// Replaces the results with those of `body`, or with none if that fails.
    fn run(
        &mut self,
        run: Run,
        body: impl FnOnce(&mut Self, &Region, &mut Monitor) -> Result<Results>,
    ) -> Result<Outcome> {
        self.results = Results::default();
        check_room(self.instance.n())?;
        let progress = self.options.progress.clone();
        let log = self.options.log.clone();
        let mut monitor =
            Monitor::new(self.options.time_limit, progress.as_deref(), log.as_deref()).with_threads(self.threads());
        let region = self.region()?;
        self.open_log(run, &mut monitor);
        let is_prepared = run == Run::Tune || unless_stopped(self.prepare_objective(&mut monitor))?.is_some();
        self.results = if is_prepared { body(self, &region, &mut monitor)? } else { self.unprepared(run, &monitor)? };
        self.results.evaluations = monitor.evaluations();
        check_room(0).inspect_err(|_| self.results = Results::default())?;
        self.explain(run, &region, &mut monitor);
        Ok(self.results.outcome)
    }
}

impl Clone for Solver {
    fn clone(&self) -> Self {
        Self { options: self.options.clone(), tunings: self.tunings.clone(), ..Self::new(&self.instance) }
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Solver");
        fields.field("instance", &self.instance).field("outcome", &self.outcome()).finish_non_exhaustive()
    }
}
