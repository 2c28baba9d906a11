//! The heuristics on a node that is too large for its exchange to price: first on a coarse sample of the candidates, and then
//! among the neighbours of each pick.

use super::search::Search;
use super::tabu::Ground;
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::Fixing;

// The many sites of `benches/compare/variance.py` set these figures.

/// The coarse sample takes one candidate in this many, but from half to all of the exchange's capacity.
const COARSE_STRIDE: usize = 3;
/// A pool takes this many of each pick's neighbours, and this many candidates from anywhere.
const NEIGHBOURS: usize = 14;
const STRANGERS: usize = 2;
/// At first the neighbours are drawn from as many candidates as this many of the coarse sample stand for.
const FIRST_REACH: usize = 3;
/// A round that gains less than this narrows the neighbourhoods by this factor, or ends the search at the narrowest.
const SMALL_GAIN: f64 = 2e-4;
const NARROWING: usize = 3;
/// No refinement takes more rounds.
const MOST_ROUNDS: usize = 12;
/// The walks on the coarse sample at a node of a tree.
pub(super) const WALKS_IN_TREE: usize = 12;

impl<'a> Search<'a> {
    pub(super) fn is_sampled(&self) -> bool {
        self.exchange.sampled().is_some() && !self.pools.is_inner
    }

    fn capacity(&self) -> usize {
        self.exchange.sampled().map_or(0, |sampled| sampled.capacity())
    }

    /// Whether the picks alone are more than the exchange can price.
    fn has_too_many_picks(&self) -> bool {
        self.needed > self.capacity()
    }

    /// This many positions, spread evenly over the candidates.
    fn spread(&self, count: usize) -> Result<Vec<usize>> {
        let path = self.exchange.sampled().map_or(Ok(Vec::new()), |sampled| sampled.path())?;
        let count = count.min(path.len());
        Ok((0..count).map(|k| path[(2 * k + 1) * path.len() / (2 * count)]).collect())
    }

    fn coarse_size(&self) -> usize {
        (self.free.len() / COARSE_STRIDE).clamp(self.capacity() / 2, self.capacity()).max(2 * self.needed)
    }

    /// The search of the coarse sample and the picks, unless those hold no subset. It keeps its prices while they stay the same.
    fn enter_coarse(&mut self, monitor: &mut Monitor) -> Result<Option<Box<Search<'a>>>> {
        let mut pool = self.spread(self.coarse_size())?;
        // A row may need variables that are too rare to be sampled.
        pool.extend(self.tabu.violations().cheapest(self.capacity() / 2, 2 * self.needed));
        let state = self.state_of_pool(&pool, monitor);
        let mut coarse = self.pools.coarse.take().unwrap_or_else(|| self.inner_search());
        Ok(coarse.enter(&state, monitor)?.then_some(coarse))
    }

    /// Greedy on the coarse sample. Without a subset from that, the picks are spread evenly.
    pub(super) fn greedy_on_sample(&mut self, monitor: &mut Monitor) -> Result<()> {
        self.picks.clear();
        if !self.has_too_many_picks()
            && let Some(mut coarse) = self.enter_coarse(monitor)?
        {
            coarse.best = Default::default();
            coarse.greedy(monitor)?;
            self.learn(&coarse.best);
            self.unfinished = coarse.unfinished;
            let has_subset = !coarse.best.subset().is_empty();
            self.pools.coarse = Some(coarse);
            if has_subset {
                return Ok(());
            }
        }
        self.picks = self.spread(self.needed)?;
        self.picks.extend(self.picks.len()..self.needed);
        self.offer_picks(monitor).map(drop)
    }

    /// Swaps from the picks on the coarse sample, and then rounds among their neighbours, each of which counts as two passes.
    pub(super) fn local_on_sample(&mut self, passes: usize, monitor: &mut Monitor) -> Result<()> {
        if self.picks.len() == self.needed && self.walk_coarse(0, monitor)? {
            self.refine(passes.div_ceil(2), monitor)?;
        }
        Ok(())
    }

    /// Tabu search on the coarse sample from this many random starts, and rounds among the neighbours of the best result.
    pub(super) fn restart_on_sample(&mut self, walks: usize, monitor: &mut Monitor) -> Result<()> {
        self.picks.clear();
        if self.walk_coarse(walks.max(1), monitor)? {
            self.refine(MOST_ROUNDS, monitor)?;
        }
        Ok(())
    }

    /// Walks from the picks, or else from `draws` random starts, and leaves the best result in the picks. The evaluator is slow
    /// here, so the exchange's own values decide. Returns whether there is a result.
    fn walk_coarse(&mut self, draws: usize, monitor: &mut Monitor) -> Result<bool> {
        if self.has_too_many_picks() {
            return Ok(false);
        }
        let Some(mut coarse) = self.enter_coarse(monitor)? else { return Ok(false) };
        let patience = if draws == 0 { 0 } else { coarse.patience() };
        let mut record = f64::NEG_INFINITY;
        let mut best = Vec::new();
        for _ in 0..draws.max(1) {
            if draws == 0 {
                let variables = self.picks.iter().map(|&position| self.free[position]);
                refill(&mut coarse.picks, variables.filter_map(|variable| coarse.free.binary_search(&variable).ok()));
            } else {
                coarse.picks.clear();
                coarse.random = Random::new(self.random.below(1 << 30) as u64);
                coarse.fill_at_random();
            }
            if coarse.picks.len() != coarse.needed || monitor.stop().is_some() {
                continue;
            }
            let ground = Ground { exchange: &mut *coarse.exchange, region: self.region, free: &coarse.free };
            let value = coarse.tabu.walk(ground, &mut coarse.picks, patience, &mut self.random, monitor)?;
            if let Some(value) = value.filter(|&value| value > record) {
                record = value;
                best = coarse.picked_subset();
            }
        }
        self.pools.coarse = Some(coarse);
        refill(&mut self.picks, best.iter().filter_map(|variable| self.free.binary_search(variable).ok()));
        Ok(self.picks.len() == self.needed)
    }

    /// Moves the picks among their neighbours, in ever narrower neighbourhoods.
    fn refine(&mut self, rounds: usize, monitor: &mut Monitor) -> Result<()> {
        let each = NEIGHBOURS.min(self.capacity() / self.needed).max(1);
        let mut reach = each.max(FIRST_REACH * self.free.len() / self.coarse_size());
        let subset = self.picked_subset();
        let mut last = self.evaluator.value(&subset)?;
        self.best.offer(last, &subset);
        monitor.found(last);
        for _ in 0..rounds.min(MOST_ROUNDS) {
            let pool = self.draw_neighbours(reach, each, monitor)?;
            if monitor.stop().is_some() {
                break;
            }
            let Some(value) = self.walk_in(pool, self.patience(), monitor)? else { break };
            if value - last < SMALL_GAIN {
                if reach == each {
                    break;
                }
                reach = each.max(reach / NARROWING);
            }
            last = value;
        }
        Ok(())
    }

    /// For each pick, `each` of the `reach` nearest candidates, and a few others.
    fn draw_neighbours(&mut self, reach: usize, each: usize, monitor: &mut Monitor) -> Result<Vec<usize>> {
        let Some(sampled) = self.exchange.sampled() else { return Ok(Vec::new()) };
        let mut pool = Vec::new();
        for mut nearest in sampled.nearest(&self.picks, reach, monitor)? {
            for _ in 0..each.min(nearest.len()) {
                pool.push(nearest.swap_remove(self.random.below(nearest.len())));
            }
        }
        pool.extend(self.draw(STRANGERS * self.needed.min(self.capacity() / NEIGHBOURS)));
        Ok(pool)
    }

    /// The node in which only the pool, the picks and the blanks are still free.
    pub(super) fn state_of_pool(&self, pool: &[usize], monitor: &mut Monitor) -> Vec<Fixing> {
        let mut state = self.state.clone();
        for &variable in self.free.iter().filter(|&&variable| !self.region.is_blank(variable)) {
            state[variable] = Fixing::Out;
        }
        for &position in pool.iter().chain(&self.picks) {
            state[self.free[position]] = Fixing::Free;
        }
        monitor.spend(6.0 * state.len() as f64);
        state
    }
}
