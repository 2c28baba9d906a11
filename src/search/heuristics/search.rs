//! The heuristics, each of which offers its subsets to one incumbent.

use super::pools::Pools;
use super::samples::WALKS_IN_TREE;
use super::sampling::Sampler;
use super::tabu::{Ground, Tabu};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::{Fixing, Region, count_fixed, having};
use crate::search::{Evaluator, Exchange, Greedy, GreedyRule, Incumbent, Objective};

/// A walk's subset is valued exactly if the exchange puts it within this of the best.
const ROUGHNESS: f64 = 1e-3;
/// Sampling gives up after this many draws that are singular or break a constraint.
const MOST_DRAWS: usize = 100;

/// A way to find a good subset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// The others together, with tabu search from many starts.
    #[default]
    Best = 0,
    /// Adds the variable that gains most, `s` times. For an entropy that is the largest conditional variance.
    Greedy = 1,
    /// Takes the best swap while one gains, from the incumbent or else from the greedy subset.
    Local = 2,
    /// One draw, with probability proportional to `Π x_i` for the maximiser `x` of a bound. For an entropy that is Fact.
    Sampling = 3,
}

pub struct Search<'a> {
    pub(super) objective: &'a dyn Objective,
    pub(super) region: &'a Region,
    pub(super) exchange: Box<dyn Exchange>,
    pub(super) evaluator: Box<dyn Evaluator>,
    pub(super) best: Incumbent,
    pub(super) random: Random,
    /// The node, its free variables, and how many of those a subset takes.
    pub(super) state: Vec<Fixing>,
    pub(super) free: Vec<usize>,
    pub(super) needed: usize,
    /// The subset being worked on, as positions in `free`.
    pub(super) picks: Vec<usize>,
    pub(super) tabu: Tabu,
    sampler: Sampler,
    pub(super) pools: Pools<'a>,
    /// The value of a subset that greedy was stopped in, and that was filled up at random.
    pub(super) unfinished: Option<f64>,
}

impl<'a> Search<'a> {
    pub fn new(objective: &'a dyn Objective, region: &'a Region, seed: u64) -> Self {
        let exchange = objective.exchange();
        Self {
            objective,
            region,
            pools: Pools::new(exchange.prefers_pools()),
            exchange,
            evaluator: objective.evaluator(),
            best: Incumbent::default(),
            random: Random::new(seed),
            state: Vec::new(),
            free: Vec::new(),
            needed: 0,
            picks: Vec::new(),
            tabu: Tabu::default(),
            sampler: Sampler::default(),
            unfinished: None,
        }
    }

    pub fn best(&self) -> &Incumbent {
        &self.best
    }

    /// Takes a subset that another search has found.
    pub fn learn(&mut self, found: &Incumbent) {
        self.best.merge(found);
    }

    /// Whether its best subset is one that greedy did not finish.
    pub fn is_cut_short(&self) -> bool {
        self.unfinished == Some(self.best.value())
    }

    /// Confines the search to a node. Returns false if that is proven to hold no subset, or singular ones only.
    pub fn enter(&mut self, state: &[Fixing], monitor: &mut Monitor) -> Result<bool> {
        refill(&mut self.state, state.iter().copied());
        if !self.region.propagate(&mut self.state) || !self.exchange.enter(&self.state, monitor)? {
            return Ok(false);
        }
        refill(&mut self.free, having(&self.state, Fixing::Free));
        self.needed = self.region.s() - count_fixed(&self.state, Fixing::In);
        self.tabu.enter(self.region, &self.state, self.free.len())?;
        Ok(true)
    }

    /// Offers an ascending subset of all the variables. Returns whether it is regular and meets the constraints.
    pub fn offer(&mut self, subset: &[usize], monitor: &mut Monitor) -> Result<bool> {
        if self.region.broken_by(subset).is_some() {
            return Ok(false);
        }
        let value = self.evaluator.value(subset)?;
        self.best.offer(value, subset);
        monitor.found(value);
        Ok(value.is_finite())
    }

    /// The variables that the node has in, with the picks, ascending.
    pub(super) fn picked_subset(&self) -> Vec<usize> {
        let mut subset: Vec<usize> = having(&self.state, Fixing::In).collect();
        subset.extend(self.picks.iter().map(|&position| self.free[position]));
        subset.sort_unstable();
        subset
    }

    pub(super) fn offer_picks(&mut self, monitor: &mut Monitor) -> Result<bool> {
        self.offer(&self.picked_subset(), monitor)
    }

    /// Adds the largest gain that clashes with no earlier pick, and then repairs what breaks a row.
    pub fn greedy(&mut self, monitor: &mut Monitor) -> Result<()> {
        if self.is_sampled() {
            return self.greedy_on_sample(monitor);
        }
        if self.is_pooled() {
            return self.greedy_in_pools(monitor);
        }
        let apart = Some(self.region);
        let mut attempts = vec![Greedy { rule: GreedyRule::Gain, apart }, Greedy { rule: GreedyRule::Regular, apart }];
        if self.region.has_pairs() {
            attempts.push(Greedy { rule: GreedyRule::Gain, apart: None });
        }
        for attempt in attempts {
            if !self.pick_greedily(attempt, monitor)? {
                continue;
            }
            if self.offer_picks(monitor)? || (!self.region.is_unconstrained() && self.walk(0, monitor)?) {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether the picks are enough. If the run is stopped first, they are filled up at random.
    pub(super) fn pick_greedily(&mut self, greedy: Greedy, monitor: &mut Monitor) -> Result<bool> {
        if self.exchange.greedy(greedy, &mut self.picks, monitor)? {
            return Ok(true);
        }
        if monitor.stopped().is_none() || !self.fill_at_random() {
            return Ok(false);
        }
        let before = self.best.value();
        self.offer_picks(monitor)?;
        if self.best.value() > before {
            self.unfinished = Some(self.best.value());
        }
        // The subset has been offered, and nothing more is to be done with it.
        Ok(false)
    }

    /// Adds one position from each stretch of those not yet picked, passing over clashes. Returns whether the picks are then enough.
    ///
    /// The largest gains would be a poor choice: without more conditioning, they are all neighbours.
    pub(super) fn fill_at_random(&mut self) -> bool {
        self.picks.sort_unstable();
        let others: Vec<usize> = (0..self.free.len()).filter(|i| self.picks.binary_search(i).is_err()).collect();
        let missing = self.needed - self.picks.len();
        for k in 0..missing {
            let stretch = &others[k * others.len() / missing..(k + 1) * others.len() / missing];
            let (before, after) = stretch.split_at(self.random.below(stretch.len()));
            let clashes = |i: usize, j: usize| self.region.clash(self.free[i], self.free[j]).is_some();
            let fits = |&&i: &&usize| !self.region.has_pairs() || self.picks.iter().all(|&j| !clashes(i, j));
            let found = after.iter().chain(before).find(fits).copied();
            self.picks.extend(found);
        }
        self.picks.len() == self.needed
    }

    /// Local search from the best subset so far, or else from the greedy one. In pools it makes this many passes at most.
    pub fn local(&mut self, mut passes: usize, monitor: &mut Monitor) -> Result<()> {
        if self.best.subset().is_empty() {
            self.greedy(monitor)?;
        }
        self.pick_best();
        if self.is_sampled() {
            return self.local_on_sample(passes, monitor);
        }
        if !self.is_pooled() {
            return self.walk(0, monitor).map(drop);
        }
        let goes_on = |_, _, _: &Monitor| {
            passes -= 1;
            passes > 0
        };
        self.polish(goes_on, monitor)
    }

    /// Swaps from the rounded point `x` of a node, by tabu search if that fits the allowance of work.
    pub fn near(&mut self, state: &[Fixing], x: &[f64], allowance: f64, monitor: &mut Monitor) -> Result<()> {
        if !self.enter(state, monitor)? {
            return Ok(());
        }
        if self.is_sampled() {
            return self.restart_on_sample(WALKS_IN_TREE, monitor);
        }
        if self.roams_in_tree() {
            return self.roam(x, allowance, monitor);
        }
        let steps = self.needed / 2 + 4 + 2 * self.patience();
        let patience = if steps as f64 * self.exchange.step_work() < allowance { self.patience() } else { 0 };
        // Neighbouring nodes round alike, so every other tabu search starts from a draw.
        if patience > 0 && self.random.uniform() < 0.5 {
            self.prepare_draws(x)?;
            self.sampler.draw(&mut self.random, &mut self.picks);
        } else {
            self.pick_largest(x);
        }
        self.walk(patience, monitor).map(drop)
    }

    /// Tabu search in a node from the best subset, the rounded `x`, backward greedy and `draws` samples around `x`, which is
    /// indexed by variable.
    pub fn restart(&mut self, state: &[Fixing], x: &[f64], draws: usize, monitor: &mut Monitor) -> Result<()> {
        if monitor.stop().is_some() || !self.enter(state, monitor)? {
            return Ok(());
        }
        if self.is_sampled() {
            return self.restart_on_sample(draws, monitor);
        }
        if self.is_pooled() {
            return self.roam(x, draws as f64 * self.work_of_restart_in_pools(), monitor);
        }
        self.prepare_draws(x)?;
        for start in 0..3 + draws {
            match start {
                0 => self.pick_best(),
                1 => self.pick_largest(x),
                2 if !self.exchange.backward_greedy(&self.state, &mut self.picks)? => continue,
                2 => {}
                _ => self.sampler.draw(&mut self.random, &mut self.picks),
            }
            self.walk(self.patience(), monitor)?;
            if monitor.stop().is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Offers one draw from `x`, which is indexed by variable. Draws that are singular or break a constraint are drawn again.
    pub fn sample(&mut self, x: &[f64], monitor: &mut Monitor) -> Result<()> {
        let weights: Vec<f64> = self.free.iter().map(|&i| x[i]).collect();
        self.sampler.prepare(&weights, self.needed)?;
        for _ in 0..MOST_DRAWS {
            self.sampler.draw(&mut self.random, &mut self.picks);
            if self.picks.len() == self.needed && self.offer_picks(monitor)? {
                return Ok(());
            }
            if monitor.stop().is_some() {
                break;
            }
        }
        let repaired = !self.region.is_unconstrained() && !self.is_pooled() && self.walk(0, monitor)?;
        if repaired { Ok(()) } else { self.greedy(monitor) }
    }

    /// Prepares draws around `x`, which is indexed by variable. A little weight everywhere lets one leave its support.
    fn prepare_draws(&mut self, x: &[f64]) -> Result<()> {
        let spread = 0.1 * self.needed as f64 / self.free.len() as f64;
        let weights: Vec<f64> = self.free.iter().map(|&i| x[i] + spread).collect();
        self.sampler.prepare(&weights, self.needed)
    }

    /// Picks the largest entries of `x`, which is indexed by variable.
    fn pick_largest(&mut self, x: &[f64]) {
        let free = &self.free;
        refill(&mut self.picks, 0..free.len());
        self.picks.sort_unstable_by(|&a, &b| x[free[b]].total_cmp(&x[free[a]]).then(a.cmp(&b)));
        self.picks.truncate(self.needed);
    }

    /// Picks the best subset so far. They are too few or too many if it is not in the node.
    pub(super) fn pick_best(&mut self) {
        refill(&mut self.picks, self.best.subset().iter().filter_map(|i| self.free.binary_search(i).ok()));
    }

    /// The steps without a new best after which tabu search ends.
    pub(super) fn patience(&self) -> usize {
        20 + self.needed.min(self.free.len() - self.needed)
    }

    /// Walks from the picks, and offers the best subset met. Returns whether one met the constraints.
    pub(super) fn walk(&mut self, patience: usize, monitor: &mut Monitor) -> Result<bool> {
        if self.picks.len() != self.needed {
            return Ok(false);
        }
        let ground = Ground { exchange: &mut *self.exchange, region: self.region, free: &self.free };
        match self.tabu.walk(ground, &mut self.picks, patience, &mut self.random, monitor)? {
            Some(value) if value > self.best.value() - ROUGHNESS => self.offer_picks(monitor),
            record => Ok(record.is_some()),
        }
    }
}
