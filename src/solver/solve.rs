//! A best subset of the chosen node, with proof.

use super::Solver;
use super::report::Run;
use super::results::{OpenNode, Results};
use super::search::RootSearch;
use crate::error::Result;
use crate::linalg::check_room;
use crate::monitor::{Monitor, Outcome};
use crate::region::Region;
use crate::search::tree::{Proof, Settings, Status, StoppingRule, prove};
use std::sync::Arc;

/// The samples from which the heuristic restarts before the tree, which goes on looking.
const DRAWS: usize = 4;
const MOST_THREADS: usize = 256;

impl Solver {
    /// Proves a best subset of the node by branch-and-bound. Gives [`upper`](Self::upper); [`lower`](Self::lower) and
    /// [`subset`](Self::subset) if it found one; and after an early stop the [`open_nodes`](Self::open_nodes).
    pub fn solve(&mut self) -> Result<Outcome> {
        self.run(Run::Solve, Self::prove)
    }

    fn prove(&mut self, region: &Region, monitor: &mut Monitor) -> Result<Results> {
        let bounds = self.bounds();
        bounds.check()?;
        monitor.count_nodes(0);
        let objective = Arc::clone(self.objective());
        let Some(mut root) = self.begin_search(&*objective, region, monitor)? else {
            return Ok(Results::infeasible());
        };
        monitor.proved(objective.first_bound(&root.state)?);
        if self.options.heuristics {
            if !root.search_widely(DRAWS, monitor)? {
                return Ok(Results { nodes: self.options.node_limit.min(1), ..Results::infeasible() });
            }
            monitor.row(&["after the heuristics"]);
        }
        let RootSearch { search, state, .. } = root;
        let first = search.best().clone();
        let is_cut_short = search.is_cut_short();
        drop(search);
        if self.current_tuning().is_none_or(|tuning| !tuning.is_finished()) {
            self.workspace.forget_bound();
        }

        let options = &self.options;
        let settings = Settings {
            objective: &*objective,
            region,
            start: options.start.as_deref(),
            heuristics: options.heuristics,
            time_limit: options.time_limit,
            seed: options.seed,
            threads: self.threads(),
        };
        let rule = StoppingRule { lower: options.lower, tolerance: options.tolerance, nodes: options.node_limit };
        let first_value = first.value();
        let tuning = &mut self.tunings[options.bound.bound as usize];
        let mut portfolio = bounds.portfolio(region, tuning.clone(), rule.nodes)?;
        let Proof { outcome, upper, best, nodes, open, name } =
            prove(state, &mut *portfolio, settings, Status::new(rule, first), monitor)?;
        *tuning = portfolio.close(monitor)?;

        let n = self.instance.n();
        check_room(n)?;
        let mut open: Vec<OpenNode> = open.into_iter().map(|(state, upper)| OpenNode { state, upper }).collect();
        open.iter_mut().for_each(|node| node.state.truncate(n));
        // The heuristics bound the root too, and that may have been the whole proof.
        let nodes = nodes.max(monitor.evaluations().min(rule.nodes).min(1));
        let is_cut_short = is_cut_short && best.value() == first_value;
        Ok(Results { outcome, upper, best, is_cut_short, nodes, open, bound_name: name, ..Results::default() })
    }

    pub(super) fn threads(&self) -> usize {
        match self.options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
        .min(MOST_THREADS)
    }
}
