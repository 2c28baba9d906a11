//! The options and their setters.

use super::Solver;
use super::Warm;
use crate::arguments::{check_lower, clamp_point};
use crate::error::{Error, Result, check_length, figure};
use crate::linalg::check_room;
use crate::monitor::{Callback, Progress, Sink};
use crate::optimise::Method;
use crate::region::{Constraints, Fixing};
use crate::search::{Bound, BoundOptions};
use std::sync::Arc;

#[derive(Clone)]
pub struct Options {
    pub bound: BoundOptions,
    pub constraints: Arc<Constraints>,
    pub tolerance: f64,
    pub lower: f64,
    pub state: Vec<Fixing>,
    /// This and the incumbent have the blanks too.
    pub start: Option<Vec<f64>>,
    pub incumbent: Option<Vec<usize>>,
    pub warm: Option<Warm>,
    pub heuristics: bool,
    pub time_limit: f64,
    pub iteration_limit: u64,
    pub node_limit: u64,
    pub threads: usize,
    pub seed: u64,
    pub progress: Option<Arc<Callback>>,
    pub log: Option<Arc<Sink>>,
}

impl Options {
    pub fn new(n: usize) -> Self {
        Self {
            bound: BoundOptions::default(),
            constraints: Arc::new(Constraints::new(n)),
            tolerance: 1e-6,
            lower: f64::NEG_INFINITY,
            state: vec![Fixing::Free; n],
            start: None,
            incumbent: None,
            warm: None,
            heuristics: true,
            time_limit: f64::INFINITY,
            iteration_limit: u64::MAX,
            node_limit: u64::MAX,
            threads: 1,
            seed: 0,
            progress: None,
            log: None,
        }
    }
}

pub fn not_negative(name: &str, value: f64) -> Result<f64> {
    match value {
        0.0.. => Ok(value),
        _ if value.is_nan() => Err(Error::NotFinite(format!("{name} is NaN; give a number from 0 up"))),
        _ => Err(Error::Argument(format!("{name} is {}, but must not be negative", figure(value, 6)))),
    }
}

impl Solver {
    /// The bound. Default: [`Bound::Auto`].
    pub fn set_bound(&mut self, bound: Bound) {
        self.choose(BoundOptions { bound, ..self.options.bound });
    }

    /// The most variables in a block of [`Bound::LinxBlock`], at most 24. Default: 0, the solver chooses.
    pub fn set_block_size(&mut self, size: usize) -> Result<()> {
        let most = BoundOptions::LARGEST_BLOCK;
        if size > most {
            return Err(Error::Argument(format!("block size {size} is above {most}; pass 0 to let the solver choose")));
        }
        self.choose(BoundOptions { block_size: size, ..self.options.bound });
        Ok(())
    }

    fn choose(&mut self, choice: BoundOptions) {
        if choice != self.options.bound {
            self.options.bound = choice;
            self.results.bound_name = None;
            self.workspace.forget_bound();
        }
    }

    /// The `t` of [`Bound::AugFact`] and [`Bound::DdfR`], from 0 to `lambda_min`. Default: `None`, each node's best.
    pub fn set_t(&mut self, t: Option<f64>) -> Result<()> {
        let t = t.map(|t| self.instance.objective().relative_shift(t)).transpose()?;
        self.choose(BoundOptions { t, ..self.options.bound });
        Ok(())
    }

    /// How bounds are maximised. Default: [`Method::Newton`].
    pub fn set_method(&mut self, method: Method) {
        self.choose(BoundOptions { method, ..self.options.bound });
    }

    /// The absolute gap at which a run is done. Default: 1e-6.
    pub fn set_tolerance(&mut self, gap: f64) -> Result<()> {
        if gap == f64::INFINITY {
            return Err(Error::NotFinite("the tolerance is infinite; give a finite gap".into()));
        }
        not_negative("the tolerance", gap).map(|gap| self.options.tolerance = gap)
    }

    /// The value below which a subset is of no use. Default: −∞.
    pub fn set_lower(&mut self, lower: f64) -> Result<()> {
        check_lower(lower).map(|()| self.options.lower = lower)
    }

    /// The node. Default: `None`, the root.
    pub fn set_state(&mut self, state: Option<&[Fixing]>) -> Result<()> {
        match state {
            Some(state) if state == self.options.state => return Ok(()),
            Some(state) => {
                check_length("state", state.len(), self.instance.n())?;
                self.options.state.copy_from_slice(state);
            }
            None => self.options.state.fill(Fixing::Free),
        }
        self.workspace.forget_node();
        Ok(())
    }

    /// Where `relax` and `solve` start, after projection onto the node. Block linx ignores it. Default: `None`, the solver chooses.
    pub fn set_start(&mut self, x: Option<&[f64]>) -> Result<()> {
        let checked = |x: &[f64]| {
            let mut clamped = Vec::new();
            check_room(self.instance.n())?;
            check_length("x", x.len(), self.instance.n())?;
            clamp_point(x, 0..x.len(), &mut clamped)?;
            self.instance.blanks().pad_point(&mut clamped);
            Ok(clamped)
        };
        self.options.start = x.map(checked).transpose()?;
        Ok(())
    }

    /// A subset for `search` and `solve` to start from. It is ignored at a node that does not hold it.
    pub fn set_incumbent(&mut self, subset: Option<&[usize]>) -> Result<()> {
        let checked = |subset: &[usize]| {
            let mut sorted = Vec::new();
            check_room(self.instance.n())?;
            self.instance.blanks().pad_subset(subset, &mut sorted).map(|()| sorted)
        };
        self.options.incumbent = subset.map(checked).transpose()?;
        Ok(())
    }

    /// Whether `solve` uses heuristics. Default: true.
    pub fn set_heuristics(&mut self, enabled: bool) {
        self.options.heuristics = enabled;
    }

    /// The seconds that a run may take. Default: ∞.
    pub fn set_time_limit(&mut self, seconds: f64) -> Result<()> {
        not_negative("the time limit", seconds).map(|seconds| self.options.time_limit = seconds)
    }

    /// The iterations that `relax` may take, and the parameters that `tune` may try. Default: `u64::MAX`.
    pub fn set_iteration_limit(&mut self, iterations: u64) {
        self.options.iteration_limit = iterations;
    }

    /// The nodes that `solve` may bound. Default: `u64::MAX`.
    pub fn set_node_limit(&mut self, nodes: u64) {
        self.options.node_limit = nodes;
    }

    /// The threads of a proof and of the passes over many candidates, 256 at most; 0 is one for each core. Default: 1, which starts none.
    pub fn set_threads(&mut self, threads: usize) {
        self.options.threads = threads;
    }

    /// The seed of the heuristics. Default: 0.
    pub fn set_seed(&mut self, seed: u64) {
        self.options.seed = seed;
    }

    /// Calls `callback` on the thread that started a run, a few times a second. It returns whether to stop.
    pub fn set_progress(&mut self, callback: impl Fn(Progress) -> bool + Send + Sync + 'static) {
        self.options.progress = Some(Arc::new(callback));
    }

    /// Removes the progress callback.
    pub fn clear_progress(&mut self) {
        self.options.progress = None;
    }

    /// Calls `callback` with each line of a log for people, on the thread that started a run.
    pub fn set_log(&mut self, callback: impl Fn(&str) + Send + Sync + 'static) {
        self.options.log = Some(Arc::new(callback));
    }

    /// Removes the log.
    pub fn clear_log(&mut self) {
        self.options.log = None;
    }
}
