//! A best subset of the chosen node, with proof.

use super::Solver;
use super::report::Run;
use super::results::{OpenNode, Results};
use crate::bound::{Lineup, first_bound};
use crate::error::Result;
use crate::linalg::check_room;
use crate::monitor::Outcome;
use crate::tree::{Limits, Proof, Settings, Stakes, prove};

/// The samples from which the heuristic restarts before the tree, which goes on looking.
const DRAWS: usize = 4;
const MOST_THREADS: usize = 256;

impl Solver {
    /// Proves a best subset of the node by branch-and-bound. Gives [`upper`](Self::upper); [`lower`](Self::lower) and
    /// [`subset`](Self::subset) if it found one; and after an early stop the [`open_nodes`](Self::open_nodes).
    pub fn solve(&mut self) -> Result<Outcome> {
        self.run(Run::Solve, |solver, region, monitor| {
            solver.check_bound()?;
            monitor.count_nodes(0);
            let Some((mut search, state)) = solver.begin_search(region, monitor)? else {
                return Ok(Results::infeasible());
            };
            monitor.proved(first_bound(solver.instance.source(), &state, region.s())?);
            if solver.options.heuristics {
                solver.search_widely(&mut search, (region, &state), DRAWS, monitor)?;
                monitor.row(&["after the heuristics"]);
            }
            if solver.current_tuning().is_none_or(|tuning| !tuning.is_finished()) {
                solver.workspace.forget_bound();
            }

            let (options, source, best) = (&solver.options, solver.instance.source(), search.best().clone());
            drop(search);
            let (start, heuristics, seed) = (options.start.as_deref(), options.heuristics, options.seed);
            let settings = Settings { source, region, start, heuristics, seed, threads: solver.threads() };
            let limits = Limits { lower: options.lower, tolerance: options.tolerance, nodes: options.node_limit };
            let tuning = &mut solver.tunings[options.choice.bound as usize];
            let mut lineup = Lineup::new(options.choice, source, region, tuning).within(limits.nodes);
            let Proof { outcome, upper, best, nodes, open, name } =
                prove(state, &mut lineup, settings, Stakes::new(limits, best), monitor)?;
            lineup.close(monitor)?;

            check_room(source.n())?;
            let open = open.into_iter().map(|(state, upper)| OpenNode { state, upper }).collect();
            // The heuristics bound the root too, and that may have been the whole proof.
            let nodes = nodes.max(monitor.evaluations().min(options.node_limit).min(1));
            Ok(Results { outcome, upper, best, nodes, open, bound_name: name, ..Results::default() })
        })
    }

    pub(super) fn threads(&self) -> usize {
        match self.options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
        .min(MOST_THREADS)
    }
}
