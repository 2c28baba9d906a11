//! Which tree grows next, and when another relaxation joins. Both are decided on counted work, so a run repeats.

use super::frontier::{Frontier, Open};
use super::schedule::{grow, grow_in_parallel};
use super::stakes::Stakes;
use super::worker::{Settings, Worker};
use crate::bound::{Lineup, Relaxation};
use crate::error::Result;
use crate::monitor::{Monitor, Outcome};
use crate::problem::Incumbent;
use crate::region::Fixing;
use std::ffi::CStr;

/// A turn is this share of the work that the tree has had.
const TURN: f64 = 0.25;
/// A turn with less work than this starts no thread.
const LEAST_PARALLEL: f64 = 1e6;
/// A proof is *remote* while every tree promises this many times the work so far. The best bound then counts too.
const REMOTE: f64 = 300.0;
/// A tree that has outlived its own forecast is taken to need this share of its work again.
const LATE: f64 = 0.7;
/// A new relaxation joins when the trees promise this many times its price, and their own work so far.
const WORTH: f64 = 4.0;
/// The work that the trees get before it joins, as a multiple of its price: at least, and at most.
const CHANCE: (f64, f64) = (0.4, 20.0);
/// A tree as promising as the leader gets this share of the leader's work.
const RIVAL: f64 = 0.5;
/// No tree counts as less promising than this, since a forecast can be wrong.
const LEAST_SHARE: f64 = 0.02;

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

    fn take_turn(&mut self, stakes: &mut Stakes, threads: usize, monitor: &mut Monitor) -> Result<()> {
        let (before, work) = (monitor.work(), TURN * (self.work - self.first_work));
        if threads > 1 && work > LEAST_PARALLEL && self.frontier.open_count() > 1 {
            while self.workers.len() < threads {
                self.workers.push(self.workers[0].fork(self.workers.len() as u64));
            }
            grow_in_parallel(&mut self.frontier, stakes, &mut self.workers, threads as f64 * work, monitor)?;
        } else {
            grow(&mut self.frontier, stakes, &mut self.workers[0], work, monitor)?;
        }
        self.work += monitor.work() - before;
        if self.first_work == 0.0 {
            self.first_work = self.work;
        }
        let node_work = (self.work - 0.75 * self.first_work) / self.frontier.nodes().max(1) as f64;
        self.forecast = match self.frontier.own_forecast() {
            Some(whole) => (whole - self.work).max(LATE * self.work),
            None => self.frontier.nodes_to_come(stakes.cutoff()) * node_work,
        };
        Ok(())
    }
}

struct Race<'a> {
    settings: Settings<'a>,
    stakes: Stakes,
    runners: Vec<Runner<'a>>,
    /// The node that is still in question, and a bound on the subsets that have been removed from it.
    root: (Vec<Fixing>, f64),
}

/// Proves a best subset of a propagated node.
pub fn prove(
    state: Vec<Fixing>,
    lineup: &mut Lineup,
    settings: Settings,
    stakes: Stakes,
    monitor: &mut Monitor,
) -> Result<Proof> {
    let mut race = Race { settings, stakes, runners: Vec::new(), root: (state, f64::NEG_INFINITY) };
    race.stakes.stop(monitor.stop());
    while race.stakes.stopped().is_none() && !race.is_decided(monitor) {
        if let Some(relaxation) = race.recruit(lineup, monitor)? {
            race.admit(relaxation, monitor);
        }
        let Some(next) = race.next(monitor.work()) else { break };
        race.stakes.stop(monitor.stopped());
        race.runners[next].take_turn(&mut race.stakes, settings.threads, monitor)?;
    }
    Ok(race.close(monitor))
}

impl<'a> Race<'a> {
    fn is_decided(&self, monitor: &Monitor) -> bool {
        monitor.progress().upper < self.stakes.cutoff()
            || self.runners.iter().any(|runner| runner.frontier.open_count() == 0)
    }

    /// The next relaxation, if the trees so far promise more work than it takes to start, and have had their chance.
    fn recruit(&mut self, lineup: &mut Lineup, monitor: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        let has_subset = self.stakes.cutoff().is_finite();
        if self.runners.iter().any(|runner| runner.is_on_trial()) && has_subset {
            return Ok(None);
        }
        let mut shared = self.runners.iter().filter(|runner| runner.frontier.open_count() <= 256);
        if let Some(common) = shared.next_back().and_then(|runner| runner.frontier.common()) {
            self.root = common;
            self.settings.region.propagate(&mut self.root.0);
        }
        let Some(price) = lineup.price(&self.root.0, has_subset) else {
            return Ok(None);
        };
        let (spent, rest) = self.runners.iter().fold((0.0, f64::INFINITY), |(spent, rest), runner| {
            (spent + runner.work, rest.min(if has_subset { runner.forecast } else { f64::INFINITY }))
        });
        let worthwhile = rest > WORTH * price.max(spent) && spent >= CHANCE.0 * price;
        if !worthwhile && !self.runners.is_empty() && spent < CHANCE.1 * price {
            return Ok(None);
        }
        monitor.set_elsewhere(f64::NEG_INFINITY);
        lineup.next(&self.root.0, has_subset, monitor)
    }

    fn admit(&mut self, relaxation: Box<dyn Relaxation>, monitor: &mut Monitor) {
        monitor.row(&["trying ", relaxation.name().to_str().unwrap_or_default()]);
        let root = Open { state: self.root.0.clone(), upper: f64::INFINITY, warm: None, parent: None };
        let (frontier, workers) = (Frontier::new(root, self.root.1), vec![Worker::new(self.settings, relaxation)]);
        self.runners.push(Runner {
            frontier,
            workers,
            work: 0.0,
            first_work: 0.0,
            forecast: 0.0,
            trial: monitor.work(),
        });
    }

    /// A tree on trial; else one that has had less than its share; else the most promising.
    fn next(&mut self, spent: f64) -> Option<usize> {
        let (runners, all) = (&self.runners, || 0..self.runners.len());
        let least = |key: fn(&Runner) -> f64| all().min_by(|&a, &b| key(&runners[a]).total_cmp(&key(&runners[b])));
        if !self.stakes.cutoff().is_finite() {
            return least(|runner| runner.work);
        }
        let (quickest, tightest) = (least(|runner| runner.forecast)?, least(|runner| runner.frontier.upper())?);
        let soonest = runners[quickest].forecast;
        let leader = if soonest > REMOTE * REMOTE * spent { tightest } else { quickest };
        // The first nodes of a tree give no forecast to speak of, so the best bound earns its share until there is one.
        let share = |k: usize| match k == tightest {
            true if soonest > REMOTE * spent || !runners[k].frontier.is_measured() => 1.0,
            _ if leader != quickest || runners[k].forecast == f64::INFINITY => LEAST_SHARE,
            _ => (soonest / runners[k].forecast).max(LEAST_SHARE),
        };
        let behind =
            |&k: &usize| runners[k].work < RIVAL * share(k) * runners[leader].work && runners[k].forecast.is_finite();
        let next = all().find(|&k| runners[k].is_on_trial()).or_else(|| all().find(behind)).unwrap_or(leader);
        self.stakes.set_remote(soonest > REMOTE * spent || !runners[quickest].frontier.is_measured());
        Some(next)
    }

    fn close(self, monitor: &mut Monitor) -> Proof {
        let Self { stakes, runners, root, .. } = self;
        let (upper, cutoff) = (monitor.progress().upper.max(stakes.best().value()), stakes.cutoff());
        let key = |runner: &Runner| {
            if runner.frontier.open_count() == 0 { f64::NEG_INFINITY } else { runner.frontier.upper() }
        };
        let winner = runners.into_iter().min_by(|a, b| key(a).total_cmp(&key(b)));
        let name = winner.as_ref().map(Runner::name);
        let open = winner.map_or(vec![(root.0, upper)], |winner| {
            winner.frontier.into_open(cutoff).into_iter().map(|open| (open.state, open.upper.min(upper))).collect()
        });
        let (outcome, open) = match stakes.verdict(upper) {
            Some(outcome) => (outcome, Vec::new()),
            None => (stakes.stopped().filter(|_| !open.is_empty()).unwrap_or(Outcome::Stalled), open),
        };
        Proof { outcome, upper, best: stakes.best().clone(), nodes: stakes.nodes(), open, name }
    }
}
