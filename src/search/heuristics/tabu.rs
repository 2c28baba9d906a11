//! Swaps from one start: local search, tabu search, and the repair of a subset that breaks constraints.

use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::{Fixing, Region, Violations};
use crate::search::{Exchange, Movable, Swap};

/// A swap must gain this much to count as a gain.
const GAIN: f64 = 1e-10;
/// The value that a unit of violation costs at first.
const FIRST_PENALTY: f64 = 2.0;
/// Each step outside the region raises that by this factor, and each step inside lowers it.
const PENALTY_GROWTH: f64 = 1.5;

#[derive(Default)]
pub struct Tabu {
    violations: Violations,
    /// The step from which each variable may move again.
    released: Vec<usize>,
    ratios: Vec<f64>,
}

/// Where a walk takes place.
pub struct Ground<'a> {
    pub exchange: &'a mut dyn Exchange,
    pub region: &'a Region,
    /// The node's free variables.
    pub free: &'a [usize],
}

impl Tabu {
    /// Prepares for a propagated node with `m` free variables.
    pub fn enter(&mut self, region: &Region, state: &[Fixing], m: usize) -> Result<()> {
        self.violations.enter(region, state, m)
    }

    pub fn violations(&self) -> &Violations {
        &self.violations
    }

    /// The violations of these positions.
    pub fn violations_of(&mut self, region: &Region, free: &[usize], picks: &[usize]) -> &Violations {
        self.violations.clear();
        picks.iter().for_each(|&i| self.violations.change(region, free, i, true));
        &self.violations
    }

    /// Swaps from `picks`, and leaves there the best subset met that meets the constraints. Gives its value as the exchange sees
    /// it, or `None` if there is none.
    ///
    /// With no `patience` only gains are taken, once the constraints are met. Otherwise the best swap is taken even at a
    /// loss, the two variables then rest for a few steps, and the walk ends after that many steps without a new best.
    pub fn walk(
        &mut self,
        mut ground: Ground,
        picks: &mut Vec<usize>,
        patience: usize,
        random: &mut Random,
        monitor: &mut Monitor,
    ) -> Result<Option<f64>> {
        let m = ground.free.len();
        let s = picks.len();
        if !ground.exchange.load(picks, monitor)? {
            return Ok(None);
        }
        monitor.spend(0.5 * s as f64 * ground.exchange.step_work());
        self.violations_of(ground.region, ground.free, picks);
        reset(&mut self.released, m, 0);
        let mut record = (self.violations.violation() == 0.0).then_some(ground.exchange.value());
        let mut idle = 0;
        let mut penalty = FIRST_PENALTY;
        for step in 0..100 * (m + patience) {
            let broken = self.violations.violation() > 0.0;
            penalty = match broken {
                true => (penalty * PENALTY_GROWTH).min(1e6),
                false => (penalty / PENALTY_GROWTH).max(0.1 * FIRST_PENALTY),
            };
            let must_stay_inside = patience == 0 && !broken;
            let charged = if must_stay_inside { f64::MAX } else { penalty };
            let Some(swap) = self.best_swap(&mut ground, step, charged, monitor) else { break };
            let gains = swap.ratio > 1.0 + GAIN;
            let exhausted = match record {
                None => idle > 2 * s + 40,
                Some(_) => (!gains && idle >= patience) || idle > 2 * patience + s,
            };
            let is_time_to_ask = step % 8 == 7 || m * s > 1 << 16;
            if exhausted || (is_time_to_ask && monitor.stop().is_some()) {
                break;
            }

            let leaving = ground.exchange.members()[swap.slot];
            if idle > 0 || !gains {
                self.released[leaving] = step + 2 + random.below(((m - s) / 2).min(12));
                self.released[swap.entering] = step + 1 + random.below((s / 2).min(8));
            }
            if !ground.exchange.swap(swap)? {
                break;
            }
            self.violations.change(ground.region, ground.free, leaving, false);
            self.violations.change(ground.region, ground.free, swap.entering, true);
            idle += 1;

            let value = ground.exchange.value();
            if self.violations.violation() == 0.0 && record.is_none_or(|record| value > record + 0.5 * GAIN) {
                record = Some(value);
                idle = 0;
                refill(picks, ground.exchange.members().iter().copied());
                self.released.fill(0);
            }
        }
        monitor.iterated();
        Ok(record)
    }

    /// The swap with the most gain less `penalty` times the violation that it leaves.
    fn best_swap(&mut self, ground: &mut Ground, step: usize, penalty: f64, monitor: &mut Monitor) -> Option<Swap> {
        monitor.spend(ground.exchange.step_work());
        let movable = Movable { released: &self.released, step };
        let unpenalised = ground.exchange.best_swap(movable)?;
        if self.violations.is_idle() {
            return Some(unpenalised);
        }
        let largest_gain = unpenalised.ratio.ln();
        let other_slots = (0..ground.exchange.members().len()).filter(|&slot| slot != unpenalised.slot);
        let mut chosen = None;
        let mut best_score = -1e200;
        let mut looks = 0;
        for slot in std::iter::once(unpenalised.slot).chain(other_slots) {
            let member = ground.exchange.members()[slot];
            if !movable.holds(member) || best_score >= largest_gain {
                continue;
            }
            ground.exchange.ratios(slot, &mut self.ratios);
            self.violations.change(ground.region, ground.free, member, false);
            let least_loss = penalty * self.violations.least_violation();
            let ratio_to_beat = |score: f64| (score + least_loss).exp().max(1e-12);
            let mut floor = ratio_to_beat(best_score);
            for (entering, &ratio) in self.ratios.iter().enumerate() {
                if ratio > floor {
                    let loss = penalty * self.violations.violation_with(entering);
                    looks += 1;
                    if largest_gain - loss > best_score && ratio.ln() - loss > best_score {
                        chosen = Some(Swap { slot, entering, ratio });
                        best_score = ratio.ln() - loss;
                        floor = ratio_to_beat(best_score);
                    }
                }
            }
            self.violations.change(ground.region, ground.free, member, true);
            looks += ground.free.len() / if ground.region.has_pairs() { 4 } else { 16 };
        }
        monitor.spend(15.0 * looks as f64);
        chosen
    }
}
