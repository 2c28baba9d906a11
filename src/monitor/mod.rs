//! How a run ends, and the clock and callback that can end it early.

mod log;
#[cfg(test)]
mod probe;
#[cfg(test)]
mod tests;

pub use log::Sink;

use crate::error::{Error, Result};
use crate::parallel::Threads;
use log::Log;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The pause between two calls of the progress callback.
const PAUSE: Duration = Duration::from_millis(200);

/// Counting this much work looks at the clock, so that no loop which counts its work can keep the callback waiting.
const WORK_BETWEEN_CHECKS: f64 = 2e6;

/// How a run ended. The bounds that it reports are true in every case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing has been run, or the last run failed.
    #[default]
    None = 0,
    /// The run reached its tolerance, or the heuristic ended.
    Done = 1,
    /// The node holds nothing above the given lower bound.
    Cutoff = 2,
    /// The node holds no subset that meets the constraints, or only singular ones.
    Infeasible = 3,
    /// The time limit was reached.
    TimeLimit = 4,
    /// The iteration limit was reached.
    IterationLimit = 5,
    /// The node limit was reached.
    NodeLimit = 6,
    /// The progress callback asked to stop.
    Interrupted = 7,
    /// Rounding kept the run from its tolerance, or a search found no subset and no proof that there is none.
    Stalled = 8,
}

/// What the progress callback is told.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The value of the best subset so far, or −∞.
    pub lower: f64,
    /// The best proven bound so far, or +∞.
    pub upper: f64,
    /// Nodes in `solve`, otherwise iterations.
    pub steps: u64,
}

/// Why a computation that heeds the monitor did not end.
pub enum Halt {
    Stopped,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The result of a computation that heeds the monitor.
pub type Heeded<T> = std::result::Result<T, Halt>;

/// Such a result, or `None` if the run was stopped first.
pub fn unless_stopped<T>(result: Heeded<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Stopped) => Ok(None),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// Returns whether to stop.
pub type Callback = dyn Fn(Progress) -> bool + Send + Sync;

/// A run's clock, its bounds so far, and the work that it has done.
///
/// Work is counted, not timed, so that choices made on it repeat. Its unit is about a nanosecond of one core.
pub struct Monitor<'a> {
    progress: Progress,
    /// A bound on the subsets of the run that lie outside the node being bounded.
    elsewhere: f64,
    counts_iterations: bool,
    /// Whether the work is on another problem, whose bounds and subsets say nothing of the run's.
    aside: bool,
    threads: usize,
    started: Threads,
    evaluations: u64,
    work: f64,
    /// The work when it last looked at the clock.
    checked_at: f64,
    deadline: Option<Instant>,
    callback: Option<&'a Callback>,
    log: Option<Log<'a>>,
    next_call: Instant,
    flag: Option<&'a AtomicBool>,
    stop: Option<Outcome>,
}

impl<'a> Monitor<'a> {
    pub fn new(seconds: f64, callback: Option<&'a Callback>, log: Option<&'a Sink>) -> Self {
        let now = Instant::now();
        Self {
            progress: Progress { lower: f64::NEG_INFINITY, upper: f64::INFINITY, steps: 0 },
            elsewhere: f64::NEG_INFINITY,
            counts_iterations: true,
            aside: false,
            threads: 1,
            started: Threads::default(),
            evaluations: 0,
            work: 0.0,
            checked_at: 0.0,
            deadline: Duration::try_from_secs_f64(seconds).ok().and_then(|limit| now.checked_add(limit)),
            callback,
            log: log.map(|sink| Log::new(sink, now)),
            next_call: now,
            flag: None,
            stop: None,
        }
    }

    /// For a call that is no run, and cannot be stopped.
    pub fn unlimited() -> Self {
        Self::new(f64::INFINITY, None, None)
    }

    /// For a worker thread, which stops when `flag` is raised.
    pub fn following(flag: &'a AtomicBool) -> Self {
        Self { flag: Some(flag), ..Self::unlimited() }
    }

    /// Lets passes over many candidates use this many threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Calls `job` on `count` of the run's other threads, and meanwhile `own` on this one.
    pub fn beside<R>(
        &mut self,
        count: usize,
        job: &(dyn Fn() -> Result<()> + Sync),
        own: impl FnOnce(&mut Self) -> R,
    ) -> Result<R> {
        let mut started = std::mem::take(&mut self.started);
        let result = started.run(count, job, || own(self));
        self.started = started;
        result
    }

    /// Does work on another problem under the run's clock and callback. The run does not hear of its bounds and subsets.
    pub fn aside<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.aside, true);
        let result = work(self);
        self.aside = outer;
        result
    }

    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Takes the value of a subset of the run.
    pub fn found(&mut self, lower: f64) {
        if self.aside {
            return;
        }
        self.progress.lower = self.progress.lower.max(lower);
        self.progress.upper = self.progress.upper.max(lower);
    }

    /// Takes a bound on the node being bounded.
    pub fn proved(&mut self, upper: f64) {
        if self.aside {
            return;
        }
        self.progress.upper = self.progress.upper.min(upper.max(self.elsewhere).max(self.progress.lower));
    }

    /// Says how high the subsets outside the node being bounded can be.
    pub fn set_elsewhere(&mut self, upper: f64) {
        self.elsewhere = upper;
    }

    /// From now on the steps are nodes, and there have been this many.
    pub fn count_nodes(&mut self, nodes: u64) {
        self.counts_iterations = false;
        self.progress.steps = nodes;
    }

    pub fn iterated(&mut self) {
        self.progress.steps += u64::from(self.counts_iterations && !self.aside);
    }

    pub fn evaluated(&mut self, work: f64) {
        self.evaluations += 1;
        self.spend(work);
    }

    pub fn spend(&mut self, work: f64) {
        self.count(work);
        if self.work - self.checked_at > WORK_BETWEEN_CHECKS {
            self.stop();
        }
    }

    fn count(&mut self, work: f64) {
        #[cfg(test)]
        probe::count(work);
        self.work += work;
    }

    /// Adds the counts of another thread.
    pub fn absorb(&mut self, evaluations: u64, work: f64) {
        self.evaluations += evaluations;
        self.work += work;
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    /// Writes a line to the log, if there is one.
    pub fn note(&mut self, line: impl FnOnce() -> String) {
        // A line's text is allocated, and under a memory cap is the first thing to do without.
        if let Some(log) = self.log.as_mut().filter(|_| crate::linalg::check_room(0).is_ok()) {
            log.line(&line());
        }
    }

    /// Writes a row of the log's table now, with a remark.
    pub fn row(&mut self, remark: &[&str]) {
        if let Some(log) = &mut self.log {
            log.row(self.progress, self.counts_iterations, remark);
        }
    }

    /// The seconds since the run began, if it has a log.
    pub fn logged_seconds(&self) -> Option<f64> {
        self.log.as_ref().map(Log::seconds)
    }

    /// Why the run must stop, if it must. The answer never changes once there is one.
    pub fn stop(&mut self) -> Option<Outcome> {
        self.checked_at = self.work;
        #[cfg(test)]
        if probe::check() {
            self.stop.get_or_insert(Outcome::TimeLimit);
        }
        if self.stop.is_none() && self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.stop = Some(Outcome::Interrupted);
        }
        if self.stop.is_none() && (self.deadline.is_some() || self.callback.is_some() || self.log.is_some()) {
            let now = Instant::now();
            if self.log.as_ref().is_some_and(|log| log.is_due(now)) {
                self.row(&[]);
            }
            if self.deadline.is_some_and(|deadline| now >= deadline) {
                self.stop = Some(Outcome::TimeLimit);
            } else if let Some(callback) = self.callback.filter(|_| now >= self.next_call) {
                self.stop = callback(self.progress).then_some(Outcome::Interrupted);
                self.next_call = Instant::now() + PAUSE;
            }
        }
        self.stop
    }

    /// Counts work that is about to be done, unless the run must stop first. With `?` it leaves a computation of many steps.
    pub fn heed(&mut self, work: f64) -> Heeded<()> {
        if self.stop().is_some() {
            return Err(Halt::Stopped);
        }
        self.count(work);
        Ok(())
    }

    /// Why the run was told to stop, without asking again.
    pub fn stopped(&self) -> Option<Outcome> {
        self.stop
    }
}
