//! Which tree grows next, and when another relaxation joins. Both are decided on counted work, so a run repeats.

use super::frontier::{Frontier, Pending};
use super::images::Images;
use super::schedule::{grow, grow_in_parallel};
use super::status::Status;
use super::worker::{Settings, Worker};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::region::Fixing;
use crate::search::{Incumbent, Portfolio, Relaxation};
use std::ffi::CStr;
use std::sync::Arc;

// The proofs of `benches/compare` set these figures.

/// A turn is this share of the work that the tree has had.
const TURN: f64 = 0.25;
/// A turn with less work than this starts no thread.
const LEAST_PARALLEL: f64 = 1e6;
/// A proof is *remote* while every tree promises this many times the work so far. The best bound then counts too.
const REMOTE: f64 = 300.0;
/// A tree that has outlived its own forecast is taken to need this share of its work again.
const LATE: f64 = 0.7;
/// A new relaxation joins when the trees promise this many times its price, and their own work so far.
const PAYBACK: f64 = 4.0;
/// The work that the trees get before it joins, as a multiple of its price: at least, and at most.
const LEAST_CHANCE: f64 = 0.4;
const MOST_CHANCE: f64 = 20.0;
/// A tree as promising as the leader gets this share of the leader's work.
const RIVAL: f64 = 0.5;
/// No tree counts as less promising than this, since a forecast can be wrong.
const LEAST_SHARE: f64 = 0.02;

/// A new tree starts from the fixings that all the open nodes of an older one share, if those are no more than this many.
const MOST_COMPARED: usize = 256;

/// How a proof ended.
pub struct Proof {
    pub outcome: Outcome,
    pub upper: f64,
    pub best: Incumbent,
    pub nodes: u64,
    /// The states and bounds of the nodes left open, highest first.
    pub open: Vec<(Vec<Fixing>, f64)>,
    /// The relaxation that got furthest.
    pub name: Option<&'static CStr>,
}

struct Runner<'a> {
    frontier: Frontier,
    workers: Vec<Worker<'a>>,
    work: f64,
    /// The work of its first node, which is no guide to the others.
    first_work: f64,
    /// The work still to come.
    forecast: f64,
    /// The work that it may take, before the others have a say, to show how fast it grows.
    trial: f64,
}

impl Runner<'_> {
    fn name(&self) -> &'static CStr {
        self.workers[0].relaxation().name()
    }

    fn is_on_trial(&self) -> bool {
        !self.frontier.is_measured() && self.work <= self.trial
    }

    fn take_turn(&mut self, status: &mut Status, threads: usize, monitor: &mut Monitor) -> Result<()> {
        let before = monitor.work();
        let work = TURN * (self.work - self.first_work);
        if threads > 1 && work > LEAST_PARALLEL && self.frontier.open_count() > 1 {
            while self.workers.len() < threads {
                self.workers.push(self.workers[0].fork(self.workers.len() as u64));
            }
            grow_in_parallel(&mut self.frontier, status, &mut self.workers, threads as f64 * work, monitor)?;
        } else {
            grow(&mut self.frontier, status, &mut self.workers[0], work, monitor)?;
        }
        let side_work: f64 = self.workers.iter_mut().map(Worker::take_side_work).sum();
        self.work += (monitor.work() - before - side_work).max(0.0);
        if self.first_work == 0.0 {
            self.first_work = self.work;
        }
        let node_work = (self.work - 0.75 * self.first_work) / self.frontier.nodes().max(1) as f64;
        self.forecast = match self.frontier.own_forecast() {
            Some(whole) => (whole - self.work).max(LATE * self.work),
            None => self.frontier.nodes_to_come(status.cutoff()) * node_work,
        };
        Ok(())
    }
}

struct Race<'a> {
    settings: Settings<'a>,
    status: Status,
    runners: Vec<Runner<'a>>,
    /// The node that is still in question.
    root: Vec<Fixing>,
    /// A bound on the subsets that have been removed from it.
    removed: f64,
}

/// Proves a best subset of a propagated node.
pub fn prove(
    state: Vec<Fixing>,
    portfolio: &mut dyn Portfolio,
    settings: Settings,
    status: Status,
    monitor: &mut Monitor,
) -> Result<Proof> {
    let mut race = Race { settings, status, runners: Vec::new(), root: state, removed: f64::NEG_INFINITY };
    race.status.stop(monitor.stop());
    while race.status.stopped().is_none() && !race.is_decided(monitor) {
        if let Some(relaxation) = race.recruit(portfolio, monitor)? {
            race.admit(relaxation, monitor);
        }
        let Some(next) = race.next(monitor.work()) else { break };
        race.status.stop(monitor.stopped());
        race.runners[next].take_turn(&mut race.status, settings.threads, monitor)?;
    }
    Ok(race.close(monitor))
}

impl<'a> Race<'a> {
    fn is_decided(&self, monitor: &Monitor) -> bool {
        let upper = monitor.progress().upper;
        upper < self.status.cutoff()
            || upper == f64::NEG_INFINITY
            || self.runners.iter().any(|runner| runner.frontier.open_count() == 0)
    }

    /// The next relaxation, if the trees so far promise more work than it takes to start, and have had their chance.
    fn recruit(&mut self, portfolio: &mut dyn Portfolio, monitor: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        let has_subset = self.status.cutoff().is_finite();
        if self.runners.iter().any(|runner| runner.is_on_trial()) && has_subset {
            return Ok(None);
        }
        let newest_small = self.runners.iter().rfind(|runner| runner.frontier.open_count() <= MOST_COMPARED);
        if let Some((state, removed)) = newest_small.and_then(|runner| runner.frontier.common()) {
            self.root = state;
            self.removed = removed;
            self.settings.region.propagate(&mut self.root);
        }
        let Some(price) = portfolio.price(&self.root, has_subset) else {
            return Ok(None);
        };
        let spent: f64 = self.runners.iter().map(|runner| runner.work).sum();
        let forecasts = self.runners.iter().map(|runner| runner.forecast);
        let to_come = if has_subset { forecasts.fold(f64::INFINITY, f64::min) } else { f64::INFINITY };
        let worthwhile = to_come > PAYBACK * price.max(spent) && spent >= LEAST_CHANCE * price;
        if !worthwhile && !self.runners.is_empty() && spent < MOST_CHANCE * price {
            return Ok(None);
        }
        monitor.set_elsewhere(f64::NEG_INFINITY);
        portfolio.next(&self.root, has_subset, monitor)
    }

    fn admit(&mut self, relaxation: Box<dyn Relaxation>, monitor: &mut Monitor) {
        monitor.row(&["trying ", relaxation.name().to_str().unwrap_or_default()]);
        let earlier = self.runners.last().map(|runner| runner.workers[0].images());
        let images = Images::new(&self.root, self.status.tolerance(), earlier);
        self.runners.push(Runner {
            frontier: Frontier::new(Pending::root(&self.root), self.removed),
            workers: vec![Worker::new(self.settings, relaxation, Arc::new(images))],
            work: 0.0,
            first_work: 0.0,
            forecast: 0.0,
            trial: monitor.work(),
        });
    }

    /// The place of the runner with the least key.
    fn least(&self, key: impl Fn(&Runner) -> f64) -> Option<usize> {
        (0..self.runners.len()).min_by(|&a, &b| key(&self.runners[a]).total_cmp(&key(&self.runners[b])))
    }

    /// A tree on trial; else one that has had less than its share; else the most promising.
    fn next(&mut self, spent: f64) -> Option<usize> {
        if !self.status.cutoff().is_finite() {
            return self.least(|runner| runner.work);
        }
        let quickest = self.least(|runner| runner.forecast)?;
        let tightest = self.least(|runner| runner.frontier.upper())?;
        let soonest = self.runners[quickest].forecast;
        let is_remote = soonest > REMOTE * spent;
        self.status.set_remote(is_remote || !self.runners[quickest].frontier.is_measured());
        if let Some(on_trial) = self.runners.iter().position(Runner::is_on_trial) {
            return Some(on_trial);
        }

        let leader = if soonest > REMOTE * REMOTE * spent { tightest } else { quickest };
        for (place, runner) in self.runners.iter().enumerate().filter(|(_, runner)| runner.forecast.is_finite()) {
            // The first nodes of a tree give no forecast to speak of, so the best bound earns its share until there is one.
            let share = if place == tightest && (is_remote || !runner.frontier.is_measured()) {
                1.0
            } else if leader == quickest {
                (soonest / runner.forecast).max(LEAST_SHARE)
            } else {
                LEAST_SHARE
            };
            if runner.work < RIVAL * share * self.runners[leader].work {
                return Some(place);
            }
        }
        Some(leader)
    }

    fn close(mut self, monitor: &mut Monitor) -> Proof {
        let upper = monitor.progress().upper.max(self.status.best().value());
        let upper_of_open = |runner: &Runner| match runner.frontier.open_count() {
            0 => f64::NEG_INFINITY,
            _ => runner.frontier.upper(),
        };
        let winner = self.least(upper_of_open).map(|place| self.runners.swap_remove(place));
        let name = winner.as_ref().map(Runner::name);
        let best = self.status.best().clone();
        let nodes = self.status.nodes();
        if let Some(outcome) = self.status.verdict(upper) {
            return Proof { outcome, upper, best, nodes, open: Vec::new(), name };
        }
        let open = match winner {
            Some(winner) => {
                let pending = winner.frontier.into_open(self.status.cutoff());
                pending.into_iter().map(|node| (node.path.state(), node.upper.min(upper))).collect()
            }
            None => vec![(self.root, upper)],
        };
        let outcome = self.status.stopped().filter(|_| !open.is_empty()).unwrap_or(Outcome::Stalled);
        Proof { outcome, upper, best, nodes, open, name }
    }
}
