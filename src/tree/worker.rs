//! The work at one node: bound, look for subsets, branch.

use super::frontier::{Expansion, Open};
use super::stakes::Standing;
use crate::bound::{Aim, Bounded, Relaxation, Task};
use crate::error::Result;
use crate::heuristic::Search;
use crate::linalg::check_room;
use crate::monitor::Monitor;
use crate::problem::{Entropy, Incumbent};
use crate::region::{Fixing, Region, count_fixed, having, only_subset};
use crate::source::{LARGEST_FORMED, Source};
use std::sync::Arc;

/// The heuristics run at this many branchings, and after that as long as they take no more than this share of the work.
const HEURISTICS: (u64, f64) = (8, 0.03);

/// Their share where no proof is in sight, so that the subset matters as much as the bound; and that among many
/// candidates, once they narrow the gap faster than the bound does.
const REMOTE_SHARES: (f64, f64) = (0.08, 0.7);

/// What is the same at every node.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub source: &'a Arc<Source>,
    pub region: &'a Region,
    /// Where a relaxation starts that inherits nothing.
    pub start: Option<&'a [f64]>,
    pub heuristics: bool,
    pub seed: u64,
    pub threads: usize,
}

pub struct Worker<'a> {
    settings: Settings<'a>,
    relaxation: Box<dyn Relaxation>,
    search: Search,
    entropy: Entropy,
    branchings: u64,
    /// The work that the heuristics may still take.
    allowance: f64,
    /// The entropy that they last gained for each unit of work.
    heuristic_rate: f64,
}

impl<'a> Worker<'a> {
    pub fn new(settings: Settings<'a>, relaxation: Box<dyn Relaxation>) -> Self {
        let search = Search::new(settings.source, settings.region, settings.seed);
        Self {
            settings,
            relaxation,
            search,
            entropy: Entropy::default(),
            branchings: 0,
            allowance: 0.0,
            heuristic_rate: 0.0,
        }
    }

    pub fn relaxation(&self) -> &dyn Relaxation {
        &*self.relaxation
    }

    pub fn order(&self) -> usize {
        self.settings.source.n()
    }

    /// A worker for another thread, whose heuristics draw other numbers.
    pub fn fork(&self, thread: u64) -> Self {
        let seed = self.settings.seed.wrapping_add(thread);
        Self { branchings: self.branchings, ..Self::new(Settings { seed, ..self.settings }, self.relaxation.fork()) }
    }

    /// Splits `open` into the children that may hold a subset at or above `cutoff`.
    pub fn expand(&mut self, open: Open, standing: &Standing, monitor: &mut Monitor) -> Result<Expansion> {
        let (Settings { source, region, start, .. }, &Standing { lower, cutoff, .. }) = (self.settings, standing);
        let closed = |discarded: f64, bounded, found| {
            let height = if bounded { discarded } else { f64::NEG_INFINITY };
            Expansion {
                children: Vec::new(),
                discarded: discarded.min(open.upper),
                bounded,
                height,
                found,
                forecast: None,
            }
        };
        if let Some(subset) = only_subset(&open.state, region.s()) {
            let (value, mut found) = (self.entropy.of(source, &subset)?, Incumbent::default());
            found.offer(value, &subset);
            monitor.spend(2000.0 + 10.0 * subset.len().pow(2) as f64);
            return Ok(closed(self.entropy.round_up(source, &subset, value)?, false, found));
        }
        if self.entropy.makes_singular(source, region.s(), having(&open.state, Fixing::In))? {
            return Ok(closed(f64::NEG_INFINITY, false, Incumbent::default()));
        }

        let (task, before) = (
            Task { region, state: &open.state, warm: open.warm.as_ref(), lower, cutoff, aim: Aim::Prune(start) },
            monitor.work(),
        );
        let mut bounded = self.relaxation.bound(&task, monitor)?;
        let fall = if bounded.branch.is_none() { (open.upper - bounded.upper).max(0.0) } else { 0.0 };
        self.allowance += self.share(standing, fall / (monitor.work() - before)) * (monitor.work() - before);
        if bounded.state.is_empty() || bounded.upper.min(open.upper) < cutoff {
            return Ok(Expansion { height: bounded.height, ..closed(bounded.upper, true, bounded.found) });
        }
        self.branchings += 1;
        if self.branchings % 4 == 1 {
            check_room(open.state.len())?;
        }
        let due = self.branchings <= HEURISTICS.0 || self.allowance > 0.0;
        if self.settings.heuristics && due && !bounded.point.is_empty() && monitor.stopped().is_none() {
            let before = monitor.work();
            self.search.near(&open.state, &bounded.point, (&standing.best, self.allowance), monitor)?;
            self.allowance -= monitor.work() - before;
            let gain = (self.search.best().value() - standing.best.value()).max(0.0);
            self.heuristic_rate = gain / (monitor.work() - before);
            bounded.found.merge(self.search.best());
        }
        Ok(self.branch(bounded, open.upper, cutoff.is_finite()))
    }

    /// The heuristics' share of the work, where a node's bound has fallen at this rate without a split.
    fn share(&self, standing: &Standing, rate: f64) -> f64 {
        match standing.remote {
            true if self.order() > LARGEST_FORMED && rate <= self.heuristic_rate => REMOTE_SHARES.1,
            true => REMOTE_SHARES.0,
            false => HEURISTICS.1,
        }
    }

    /// A dive takes the last child. Until there is a subset, that is the side with fewer decisions left.
    fn branch(&self, bounded: Bounded, upper: f64, has_subset: bool) -> Expansion {
        let Bounded { mut state, removed, branch, warm, found, forecast, height, .. } = bounded;
        let (region, upper, mut sides) = (self.settings.region, upper.min(bounded.upper), Vec::new());
        if region.propagate(&mut state) {
            match branch
                .filter(|branch| state[branch.variable] == Fixing::Free && only_subset(&state, region.s()).is_none())
            {
                None => sides.push((state, upper)),
                Some(branch) => {
                    let mut without = self.without(&state, branch.variable);
                    state[branch.variable] = Fixing::In;
                    without[branch.variable] = Fixing::Out;
                    let few_to_drop =
                        2 * (region.s() - count_fixed(&without, Fixing::In)) > count_fixed(&state, Fixing::Free);
                    sides.extend([(without, branch.upper_out), (state, branch.upper_in)]);
                    if few_to_drop && !has_subset {
                        sides.reverse();
                    }
                    sides.retain_mut(|side| region.propagate(&mut side.0));
                }
            }
        }
        let parent = Some((height, (sides.len() as f64).recip()));
        let child = |(state, own): (_, f64)| Open { state, upper: upper.min(own), warm: warm.clone(), parent };
        Expansion {
            children: sides.into_iter().map(child).collect(),
            discarded: removed,
            bounded: true,
            height,
            found,
            forecast,
        }
    }

    /// The state without the twins of a variable that is to be left out. A subset with a twin and not the variable is as
    /// good as one with the variable and not the twin, unless a constraint tells them apart.
    fn without(&self, state: &[Fixing], variable: usize) -> Vec<Fixing> {
        let (Settings { source, region, .. }, mut child) = (self.settings, state.to_vec());
        for twin in having(state, Fixing::Free).filter(|&twin| twin != variable) {
            let others = (0..state.len()).filter(|&i| i != variable && i != twin && state[i] != Fixing::Out);
            if source.are_twins(variable, twin, others) && region.treats_alike(variable, twin) {
                child[twin] = Fixing::Out;
            }
        }
        child
    }
}
