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
use crate::monitor::{Monitor, Outcome};
use crate::region::{Fixing, Region};
use crate::search::{Bound, Bounds, Tuning};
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

    /// The bound that the options ask for.
    fn bounds(&self) -> Box<dyn Bounds> {
        self.instance.objective().bounds(self.options.bound)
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
        self.results = body(self, &region, &mut monitor)?;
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
