//! The solver as a Rust user writes it: options in one chain, and the result as a value.

use super::{OpenNode, Solver};
use crate::error::{Result, check_indices};
use crate::instance::Instance;
use crate::monitor::{Outcome, Progress};
use crate::region::Fixing;
use crate::search::Bound;
use std::ops::{Bound as Limit, RangeBounds};

/// Sets a [`Solver`]'s options in one chain. The first one that is refused is the error of the last call.
///
/// ```
/// use augfact::{Instance, Solver};
///
/// let instance = Instance::new(4, &[9., 3., 0., 1., 3., 5., 1., 0., 0., 1., 3., 1., 1., 0., 1., 2.], 2)?;
/// let costs = [(0, 3.0), (1, 4.0), (2, 1.0), (3, 1.0)];
/// let solution = Solver::builder(&instance).row(costs, ..=5.0).time_limit(10.0).solve()?;
/// assert_eq!(solution.subset, Some(vec![0, 2]));
/// # Ok::<(), augfact::Error>(())
/// ```
#[must_use]
#[derive(Debug)]
pub struct SolverBuilder(Result<Solver>);

/// What a run gave, apart from its solver.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended.
    pub outcome: Outcome,
    /// The cause of that, and its remedy.
    pub reason: String,
    /// The best subset found, ascending.
    pub subset: Option<Vec<usize>>,
    /// Its entropy, or its value under a model's criterion; or −∞.
    pub entropy: f64,
    /// No subset has more.
    pub upper: f64,
    /// See [`Solver::efficiency`].
    pub efficiency: f64,
    /// The nodes that were bounded.
    pub nodes: u64,
    /// The nodes left after an early stop.
    pub open_nodes: Vec<OpenNode>,
}

impl Solver {
    /// A builder with the default options.
    pub fn builder(instance: &Instance) -> SolverBuilder {
        SolverBuilder(Ok(Self::new(instance)))
    }

    /// The last run's results, as a value.
    pub fn solution(&self) -> Solution {
        Solution {
            outcome: self.outcome(),
            reason: self.reason().into(),
            subset: self.subset().ok().map(<[usize]>::to_vec),
            entropy: self.lower(),
            upper: self.upper(),
            efficiency: self.efficiency(),
            nodes: self.nodes(),
            open_nodes: self.open_nodes().to_vec(),
        }
    }
}

impl SolverBuilder {
    /// Applies any of the solver's setters.
    pub fn with(self, set: impl FnOnce(&mut Solver) -> Result<()>) -> Self {
        Self(self.0.and_then(|mut solver| set(&mut solver).map(|()| solver)))
    }

    fn set(self, set: impl FnOnce(&mut Solver)) -> Self {
        self.with(|solver| {
            set(solver);
            Ok(())
        })
    }

    /// See [`Solver::set_bound`].
    pub fn bound(self, bound: Bound) -> Self {
        self.set(|solver| solver.set_bound(bound))
    }

    /// See [`Solver::set_block_size`].
    pub fn block_size(self, size: usize) -> Self {
        self.with(|solver| solver.set_block_size(size))
    }

    /// See [`Solver::set_tolerance`].
    pub fn tolerance(self, gap: f64) -> Self {
        self.with(|solver| solver.set_tolerance(gap))
    }

    /// See [`Solver::set_time_limit`].
    pub fn time_limit(self, seconds: f64) -> Self {
        self.with(|solver| solver.set_time_limit(seconds))
    }

    /// See [`Solver::set_node_limit`].
    pub fn node_limit(self, nodes: u64) -> Self {
        self.set(|solver| solver.set_node_limit(nodes))
    }

    /// See [`Solver::set_threads`].
    pub fn threads(self, threads: usize) -> Self {
        self.set(|solver| solver.set_threads(threads))
    }

    /// See [`Solver::set_seed`].
    pub fn seed(self, seed: u64) -> Self {
        self.set(|solver| solver.set_seed(seed))
    }

    /// See [`Solver::set_progress`].
    pub fn progress(self, callback: impl Fn(Progress) -> bool + Send + Sync + 'static) -> Self {
        self.set(|solver| solver.set_progress(callback))
    }

    /// See [`Solver::set_log`].
    pub fn log(self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.set(|solver| solver.set_log(callback))
    }

    /// Every subset holds these variables.
    pub fn keep(self, variables: &[usize]) -> Self {
        self.fix(variables, Fixing::In)
    }

    /// No subset holds these variables.
    pub fn exclude(self, variables: &[usize]) -> Self {
        self.fix(variables, Fixing::Out)
    }

    /// Every subset holds these candidates, each as often as it is named. See [`Instance::restrict`].
    pub fn keep_candidates(self, candidates: &[usize]) -> Self {
        self.restrict(candidates, &[])
    }

    /// No subset holds a copy of these candidates.
    pub fn exclude_candidates(self, candidates: &[usize]) -> Self {
        self.restrict(&[], candidates)
    }

    fn restrict(self, keep: &[usize], exclude: &[usize]) -> Self {
        self.with(|solver| {
            let mut state = solver.options.state[..solver.instance.n()].to_vec();
            solver.instance.restrict(keep, exclude, &mut state)?;
            solver.set_state(Some(&state))
        })
    }

    fn fix(self, variables: &[usize], fixing: Fixing) -> Self {
        self.with(|solver| {
            let mut state = solver.options.state.clone();
            check_indices("variables", variables, state.len())?;
            if let Some(i) = variables.iter().find(|&&i| ![Fixing::Free, fixing].contains(&state[i])) {
                return Err(crate::Error::Argument(format!("variable {i} is both kept and excluded; name it once")));
            }
            variables.iter().for_each(|&i| state[i] = fixing);
            solver.set_state(Some(&state))
        })
    }

    /// The sum of the chosen variables' values lies in `limits`, whose ends always count. See [`Solver::add_row`].
    pub fn row(self, entries: impl IntoIterator<Item = (usize, f64)>, limits: impl RangeBounds<f64>) -> Self {
        let (indices, values): (Vec<usize>, Vec<f64>) = entries.into_iter().unzip();
        let end = |limit: Limit<&f64>, none: f64| match limit {
            Limit::Included(&limit) | Limit::Excluded(&limit) => limit,
            Limit::Unbounded => none,
        };
        let lower = end(limits.start_bound(), f64::NEG_INFINITY);
        let upper = end(limits.end_bound(), f64::INFINITY);
        self.with(|solver| solver.add_row(&indices, Some(&values), lower, upper))
    }

    /// See [`Solver::add_conflicts`].
    pub fn conflicts(self, pairs: &[[usize; 2]]) -> Self {
        self.with(|solver| solver.add_conflicts(pairs))
    }

    /// See [`Solver::set_spacing`].
    pub fn spacing(self, sites: Option<(usize, &[f64])>, distance: f64) -> Self {
        self.with(|solver| solver.set_spacing(sites, distance))
    }

    /// The solver, for any run.
    pub fn build(self) -> Result<Solver> {
        self.0
    }

    /// Builds the solver and proves a best subset.
    pub fn solve(self) -> Result<Solution> {
        let mut solver = self.0?;
        solver.solve().map(|_| solver.solution())
    }
}
