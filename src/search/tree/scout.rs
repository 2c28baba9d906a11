//! The heuristics inside a tree, and how much of the work they get.

use super::status::Standing;
use super::worker::Settings;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::Fixing;
use crate::search::heuristics::Search;
use crate::search::{Incumbent, NodeResult, Open};

/// The heuristics run at this many branchings whatever they cost.
const FIRST_BRANCHINGS: u64 = 8;

// The proofs of `benches/compare` set these shares of the bound's work.

/// The share that the heuristics get after the first branchings.
const USUAL_SHARE: f64 = 0.03;
/// Their share where no proof is in sight, so that the subset matters as much as the bound.
const REMOTE_SHARE: f64 = 0.08;
/// Their share among many candidates, once they narrow the gap faster than the bound does.
const LEADING_SHARE: f64 = 0.7;
const MANY_CANDIDATES: usize = 2048;
/// The further share of the walks from random starts that an objective asks for, until they have been made.
const USUAL_RESTART_SHARE: f64 = 0.4;
const REMOTE_RESTART_SHARE: f64 = 2.0;
/// A time limit of up to this many seconds may end before any proof. The first of those walks are then made at once, as far as they
/// fit this work.
const SHORT_LIMIT: f64 = 1.0;
const FIRST_RESTARTS: u64 = 50;
const FIRST_RESTARTS_WORK: f64 = 1e7;
/// Otherwise they wait until they have earned this work, by when an easy proof has ended.
const RESTARTS_DELAY: f64 = 2e6;

pub struct Scout<'a> {
    search: Search<'a>,
    is_enabled: bool,
    has_many_candidates: bool,
    is_hurried: bool,
    /// The work that the searches near a node may still take.
    allowance: f64,
    /// The value that they last gained for each unit of work.
    rate: f64,
    /// The walks from random starts that are wanted and that have been made, and the work that they may still take.
    wanted_restarts: u64,
    restarts: u64,
    restart_allowance: f64,
}

impl<'a> Scout<'a> {
    pub fn new(settings: Settings<'a>) -> Self {
        Self {
            search: Search::new(settings.objective, settings.region, settings.seed),
            is_enabled: settings.heuristics,
            has_many_candidates: settings.objective.distinct() > MANY_CANDIDATES,
            is_hurried: settings.time_limit <= SHORT_LIMIT,
            allowance: 0.0,
            rate: 0.0,
            restarts: 0,
            wanted_restarts: if settings.heuristics { settings.objective.restarts() } else { 0 },
            restart_allowance: 0.0,
        }
    }

    pub fn best(&self) -> &Incumbent {
        self.search.best()
    }

    /// Takes its share of the work that a node's bound took. That bound had been `before`.
    pub fn earn(&mut self, result: &NodeResult, before: f64, standing: &Standing, work: f64) {
        let fall_without_split = match result {
            NodeResult::Open(Open { branch: Some(_), .. }) => 0.0,
            NodeResult::Open(Open { upper, .. }) | NodeResult::Closed { upper, .. } => (before - upper).max(0.0),
            NodeResult::Infeasible => f64::INFINITY,
        };
        let leads = self.has_many_candidates && fall_without_split / work <= self.rate;
        let share = match standing.remote {
            true if leads => LEADING_SHARE,
            true => REMOTE_SHARE,
            false => USUAL_SHARE,
        };
        self.allowance += share * work;
        self.restart_allowance += work * if standing.remote { REMOTE_RESTART_SHARE } else { USUAL_RESTART_SHARE };
    }

    /// Whether a search near a node is due, after this many branchings.
    pub fn is_due(&self, branchings: u64) -> bool {
        self.is_enabled && (branchings < FIRST_BRANCHINGS || self.allowance > 0.0)
    }

    pub fn search_near(
        &mut self,
        state: &[Fixing],
        point: &[f64],
        standing: &Standing,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let before = monitor.work();
        self.search.learn(&standing.best);
        self.search.near(state, point, self.allowance, monitor)?;
        let work = monitor.work() - before;
        self.allowance -= work;
        self.rate = (self.search.best().value() - standing.best.value()).max(0.0) / work;
        Ok(())
    }

    fn is_restart_due(&self) -> bool {
        let credit = match self.is_hurried {
            true if self.restarts < FIRST_RESTARTS => FIRST_RESTARTS_WORK,
            true => 0.0,
            false => -RESTARTS_DELAY,
        };
        self.restarts < self.wanted_restarts && self.restart_allowance + credit > 0.0
    }

    /// Walks from random starts in the tree's root, as far as they are due.
    pub fn restart(&mut self, root: &[Fixing], standing: &Standing, monitor: &mut Monitor) -> Result<()> {
        while self.is_restart_due() && monitor.stop().is_none() {
            let before = monitor.work();
            self.search.learn(&standing.best);
            self.search.walk_afresh(root, monitor)?;
            self.restart_allowance -= monitor.work() - before;
            self.restarts += 1;
        }
        Ok(())
    }
}
