//! Swaps from one start: local search, tabu search, and the repair of a subset that breaks constraints.

use super::tableau::{Swap, Tableau};
use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::problem::Node;
use crate::random::Random;
use crate::region::{Fixing, Region, Tally};

/// A swap must gain this much to count as a gain.
const GAIN: f64 = 1e-10;
/// The entropy that a unit of violation costs at first, and the factor by which each step outside the region raises it,
/// and each step inside lowers it.
const PENALTY: (f64, f64) = (2.0, 1.5);

#[derive(Default)]
pub struct Tabu {
    tableau: Tableau,
    tally: Tally,
    /// The step from which each variable may move again.
    released: Vec<usize>,
    ratios: Vec<f64>,
}

/// Where a walk takes place.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub node: &'a Node,
    pub region: &'a Region,
}

impl Tabu {
    /// Prepares for a propagated node.
    pub fn enter(&mut self, ground: Ground, state: &[Fixing]) -> Result<()> {
        self.tally.enter(ground.region, state, ground.node.m())
    }

    /// The tally of these positions.
    pub fn tally_of(&mut self, region: &Region, free: &[usize], picks: &[usize]) -> &Tally {
        self.tally.clear();
        picks.iter().for_each(|&i| self.tally.change(region, free, i, true));
        &self.tally
    }

    /// About the work of a walk with this patience.
    pub fn work(node: &Node, patience: usize) -> f64 {
        (node.s() / 2 + 4 + 2 * patience) as f64 * step_work(node)
    }

    /// Swaps from `picks`, and leaves there the best subset met that meets the constraints. Gives its entropy less the node's
    /// offset, or `None` if there is none.
    ///
    /// With no `patience` only gains are taken, once the constraints are met. Otherwise the best swap is taken even at a
    /// loss, the two variables then rest for a few steps, and the walk ends after that many steps without a new best.
    pub fn walk(
        &mut self,
        ground: Ground,
        picks: &mut Vec<usize>,
        (patience, random): (usize, &mut Random),
        monitor: &mut Monitor,
    ) -> Result<Option<f64>> {
        let (node, m, s) = (ground.node, ground.node.m(), ground.node.s());
        monitor.spend(0.5 * s as f64 * step_work(node));
        if picks.len() != s || !self.tableau.load(node, picks, monitor)? {
            return Ok(None);
        }
        self.tally_of(ground.region, node.free(), picks);
        reset(&mut self.released, m, 0);
        let mut record = (self.tally.violation() == 0.0).then_some(self.tableau.value());
        let (mut idle, mut penalty) = (0, PENALTY.0);
        for step in 0..100 * (m + patience) {
            let broken = self.tally.violation() > 0.0;
            penalty = if broken { (penalty * PENALTY.1).min(1e6) } else { (penalty / PENALTY.1).max(0.1 * PENALTY.0) };
            let penalty = if patience == 0 && !broken { f64::MAX } else { penalty };
            let Some(swap) = self.best_swap(ground, step, penalty, monitor) else { break };
            let gains = swap.ratio > 1.0 + GAIN;
            let spent = if record.is_none() {
                idle > 2 * s + 40
            } else {
                (!gains && idle >= patience) || idle > 2 * patience + s
            };
            if spent || ((step % 8 == 7 || m * s > 1 << 16) && monitor.stop().is_some()) {
                break;
            }
            let leaving = self.tableau.members()[swap.slot];
            if idle > 0 || !gains {
                self.released[leaving] = step + 2 + random.below(((m - s) / 2).min(12));
                self.released[swap.entering] = step + 1 + random.below((s / 2).min(8));
            }
            if !self.tableau.swap(node, swap)? {
                break;
            }
            self.tally.change(ground.region, node.free(), leaving, false);
            self.tally.change(ground.region, node.free(), swap.entering, true);
            idle += 1;
            if self.tally.violation() == 0.0 && record.is_none_or(|record| self.tableau.value() > record + 0.5 * GAIN) {
                (record, idle) = (Some(self.tableau.value()), 0);
                refill(picks, self.tableau.members().iter().copied());
                self.released.fill(0);
            }
        }
        monitor.iterated();
        Ok(record)
    }

    /// The swap with the most entropy less `penalty` times the violation that it leaves.
    fn best_swap(&mut self, ground: Ground, step: usize, penalty: f64, monitor: &mut Monitor) -> Option<Swap> {
        monitor.spend(step_work(ground.node));
        let (Self { tableau, tally, released, ratios }, free) = (self, ground.node.free());
        let best = tableau.best_swap(|i| released[i] <= step)?;
        if tally.is_idle() {
            return Some(best);
        }
        let (mut chosen, mut highest, mut looks) = (None, -1e200, 0);
        for slot in std::iter::once(best.slot).chain((0..ground.node.s()).filter(|&slot| slot != best.slot)) {
            let member = tableau.members()[slot];
            if released[member] > step || highest >= best.ratio.ln() {
                continue;
            }
            tableau.ratios(slot, ratios);
            tally.change(ground.region, free, member, false);
            let least = |highest: f64| (highest + penalty * tally.least_violation()).exp().max(1e-12);
            let mut floor = least(highest);
            for (entering, &ratio) in ratios.iter().enumerate() {
                if ratio > floor {
                    let loss = penalty * tally.violation_with(entering);
                    looks += 1;
                    if best.ratio.ln() - loss > highest && ratio.ln() - loss > highest {
                        (chosen, highest) = (Some(Swap { slot, entering, ratio }), ratio.ln() - loss);
                        floor = least(highest);
                    }
                }
            }
            tally.change(ground.region, free, member, true);
            looks += free.len() / if ground.region.has_pairs() { 4 } else { 16 };
        }
        monitor.spend(15.0 * looks as f64);
        chosen
    }
}

fn step_work(node: &Node) -> f64 {
    let p = node.design().map_or(0, |design| design.0.columns()) as f64;
    300.0 + node.m() as f64 * (5.0 + (0.4 + 0.02 * p) * (node.s() as f64 + p))
}
