//! Sifting as a relaxation: rounds of ascent, certificate and a new working set.

use super::GUARD;
use super::ascent::Ascent;
use super::subspace::Shifted;
use super::tangent::Streamed;
use crate::covariance::Covariance;
use crate::error::Result;
use crate::monitor::{Heeded, Monitor, Outcome, unless_stopped};
use crate::objective::entropy::concave::Concave;
use crate::objective::entropy::hadamard::hadamard_bound;
use crate::objective::entropy::{Node, Rounding};
use crate::random::Random;
use crate::region::{Fixing, LinearStep, NodeRows, Prices, count_fixed};
use crate::search::{
    Bounded, Branch, Children, Convergence, Cut, NodeResult, Open, Relaxation, Relaxed, Separator, Task, WarmStart,
    whole_point,
};
use crate::switches::switch_at;
use std::ffi::CStr;
use std::sync::Arc;

// The instances of `benches/compare/large.py` set these figures.

/// A node with no more free variables than this goes to Newton's method.
const SMALL: usize = 1024;
/// So does a node whose eigenvalues are too small for a subspace, while its free variables times its picks are at most this.
const LARGEST_ILL_CONDITIONED: usize = 1 << 22;
/// The size of the working set for each pick: in the first round, and at most. It grows by half in each round.
const FIRST_PER_PICK: usize = 8;
const MOST_PER_PICK: usize = 60;
/// The least and the largest size that this may come to, unless the picks alone need more.
const SMALLEST_SET: usize = 256;
const LARGEST_SET: usize = 3072;
/// As shares of the mean weight: below which a variable leaves the set, and with which one enters.
const LEAVING_WEIGHT: f64 = 0.02;
const ENTERING_WEIGHT: f64 = 0.3;
/// The most directions of the subspace. One factorization at this order is as long as a run may keep its monitor waiting.
const MOST_DIRECTIONS: usize = 1024;
/// A proof branches once a round closes less than this share of the gap.
const LEAST_PROGRESS: f64 = 1e-3;
/// A caller's run ends after this many rounds that fail to narrow its own gap by a tenth.
const PATIENCE: usize = 4;

/// Newton's method takes over where this many variables hold this share of the weight.
const MOST_REFINED: usize = 200;
const REFINED_SHARE: f64 = 0.999;
/// A cold start takes up to this many rounds, while its bound is further above the function than that is above the cutoff.
const COLD_ROUNDS: usize = 3;

/// What a round leaves for the next.
#[derive(Clone, Default)]
struct Hint {
    /// Variables, ascending, with their weights.
    set: Vec<(usize, f64)>,
    prices: Prices,
    round: usize,
    upper: f64,
}

pub struct Sifting {
    name: &'static CStr,
    /// Relative to the largest variance.
    t: f64,
    small: Concave,
    /// Whether a round has met eigenvalues below those that a subspace can certify.
    is_ill_conditioned: bool,
    node: Node,
    streamed: Streamed,
    ascent: Ascent,
    limits: NodeRows,
    step: LinearStep,
}

/// What a round proved. The tangent is in `streamed`, with the prices charged.
struct Round {
    constant: f64,
    upper: f64,
    /// The function at `x`, less the price of what that breaks of the rows.
    value: f64,
    /// Whether that is Aug-Fact itself, and not a higher function with a floor or with too few directions.
    is_exact: bool,
    /// By position.
    x: Vec<f64>,
}

impl Sifting {
    /// `small` is the same bound for nodes that can be formed.
    pub fn new(covariance: &Arc<Covariance>, t: f64, small: Concave) -> Self {
        Self {
            name: small.name(),
            t,
            small,
            is_ill_conditioned: false,
            node: Node::new(covariance),
            streamed: Streamed::default(),
            ascent: Ascent::default(),
            limits: NodeRows::default(),
            step: LinearStep::default(),
        }
    }

    fn set_size(&self, round: usize) -> usize {
        let s = self.node.s();
        let grown = FIRST_PER_PICK as f64 * 1.5_f64.powi(round.min(20) as i32);
        let wanted = (grown.min(MOST_PER_PICK as f64) * s as f64) as usize;
        wanted.clamp(switch_at(SMALLEST_SET), LARGEST_SET).max(2 * s).min(self.node.m())
    }

    /// The hint's set at this node, by position, filled up with a seeded sample if it is too small.
    fn working_set(&self, task: &Task, hint: &Hint) -> Vec<(usize, f64)> {
        let free = self.node.free();
        let size = self.set_size(0);
        let mut set: Vec<_> = hint.set.iter().filter_map(|&(i, x)| Some((free.binary_search(&i).ok()?, x))).collect();
        if let Some(start) = task.start.filter(|_| set.is_empty()) {
            set.extend(
                free.iter().enumerate().map(|(position, &i)| (position, start[i])).filter(|entry| entry.1 > 0.0),
            );
            set.sort_by(|a, b| b.1.total_cmp(&a.1));
            set.truncate(LARGEST_SET);
        }
        let missing = if hint.round > 0 && set.len() > self.node.s() { 0 } else { size.saturating_sub(set.len()) };
        let mut random = Random::new(0);
        let weight = self.node.s() as f64 / size as f64;
        // One from each stretch of the candidates spreads well over a grid too.
        let stretch = |k: usize| k * free.len() / missing;
        set.extend((0..missing).map(|k| (stretch(k) + random.below(stretch(k + 1) - stretch(k)), weight)));
        set.sort_by_key(|entry| entry.0);
        set.dedup_by_key(|entry| entry.0);
        set
    }

    /// Climbs on the hint's set, certifies, and leaves the next set in the hint.
    fn round(&mut self, task: &Task, hint: &mut Hint, monitor: &mut Monitor) -> Heeded<Round> {
        let (mut positions, mut x): (Vec<usize>, Vec<f64>) = self.working_set(task, hint).into_iter().unzip();
        let node = &self.node;
        let shifted = Shifted { node, t: self.t };
        let subspace = self.streamed.subspace();
        let mut prices = Vec::new();
        self.limits.unpack(&hint.prices, &mut prices)?;
        let directions = (node.s() + GUARD).min(MOST_DIRECTIONS);
        subspace.set(shifted, &positions, directions, monitor)?;
        subspace.advance(shifted, &x, monitor)?;
        self.ascent.climb(shifted, subspace, &self.limits, &mut prices, &mut x, monitor)?;
        subspace.advance(shifted, &x, monitor)?;
        let set = positions.iter().copied().zip(x.iter().copied()).collect();
        if self.limits.is_empty()
            && let Some(refined) = refine(&mut self.small, task, node, set, monitor)?
        {
            (positions, x) = refined.into_iter().unzip();
            subspace.set(shifted, &positions, positions.len(), monitor)?;
        }
        let multipliers = self.streamed.certify(shifted, &x, monitor)?;
        self.is_ill_conditioned |= multipliers.raised;
        let is_exact = !multipliers.raised && (node.s() < directions || multipliers.weights.len() + GUARD < directions);
        let constant = self.streamed.tangent().0 + self.limits.charge(&prices, self.streamed.gradient_mut());
        let upper = self.step.maximise(constant, self.streamed.tangent().1, node.s());
        let upper = if self.limits.are_refuted_by(&prices) { f64::NEG_INFINITY } else { upper };
        monitor.proved(upper);
        monitor.iterated();

        let mut whole = vec![0.0; node.m()];
        positions.iter().zip(&x).for_each(|(&i, &x)| whole[i] = x);
        hint.prices = self.limits.pack(&prices);
        hint.round += 1;
        hint.set = self.next_set(&whole, hint.round);
        let broken = prices.iter().enumerate().map(|(r, price)| price * self.limits.excess(r, &whole).max(0.0));
        let value = multipliers.value + node.offset() - broken.sum::<f64>();
        Ok(Round { constant, upper, value, is_exact, x: whole })
    }

    /// The heaviest of the set, and candidates that are steeper than its mean. Those are drawn, the steeper the likelier,
    /// so that they are not all neighbours.
    fn next_set(&self, x: &[f64], round: usize) -> Vec<(usize, f64)> {
        let slopes = self.streamed.tangent().1;
        let size = self.set_size(round);
        let s = self.node.s() as f64;
        let mut set: Vec<(usize, f64)> = x.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect();
        let mean = set.iter().map(|&(i, x)| x * slopes[i]).sum::<f64>() / s;
        set.sort_by(|a, b| b.1.total_cmp(&a.1));
        let heavy = set.partition_point(|entry| entry.1 > LEAVING_WEIGHT * s / size as f64);
        set.truncate(heavy.min(size - size / 8).max(self.node.s() + 1));

        let mut random = Random::new(round as u64);
        let steep = (0..x.len()).filter(|&i| x[i] == 0.0 && slopes[i] > mean);
        let key = |i: usize| ((slopes[i] - mean).powi(2) / (1e-12 - (1.0 - random.uniform()).ln()), i);
        let mut drawn: Vec<(f64, usize)> = steep.map(key).collect();
        let room = size.saturating_sub(set.len());
        if drawn.len() > room {
            drawn.select_nth_unstable_by(room, |a, b| b.0.total_cmp(&a.0));
            drawn.truncate(room);
        }
        set.extend(drawn.iter().map(|&(_, i)| (i, ENTERING_WEIGHT * s / size as f64)));
        set.sort_by_key(|entry| entry.0);
        set.into_iter().map(|(i, x)| (self.node.free()[i], x)).collect()
    }

    /// What the last round proves about the node.
    fn conclude(&self, task: &Task, round: &Round, hint: &Hint, splits: bool) -> Open {
        let free = self.node.free();
        let slopes = self.streamed.tangent().1;
        let mut node = Open { estimate: round.value.min(round.upper), ..Open::new(task.state, round.upper) };
        let mut fixings = vec![Fixing::Free; free.len()];
        if round.upper >= task.cutoff {
            node.removed = self.step.fix(slopes, task.cutoff, &mut fixings);
        }
        free.iter().zip(&fixings).for_each(|(&i, &fixing)| node.state[i] = fixing);
        let undecided = (0..free.len()).filter(|&i| splits && fixings[i] == Fixing::Free);
        let merit = |i: usize| if round.x[i] < 0.999 { round.x[i] } else { -round.x[i] };
        node.branch = undecided.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).map(|i| {
            let (preferred, upper_other) = self.step.other_side(slopes[i]);
            Branch::leaning(free[i], round.upper, preferred, upper_other)
        });
        node.point = Some(whole_point(task.state, free, &round.x));
        node.warm = Some(WarmStart::new(hint.clone(), size_of_val(hint.set.as_slice())));
        node
    }

    /// What a caller is told of a node where the run was stopped before any pass ended.
    fn unfinished(&self, task: &Task, monitor: &Monitor) -> Relaxed {
        let upper = hadamard_bound(&self.node);
        let first_picks: Vec<f64> = (0..self.node.m()).map(|i| f64::from(i < self.node.s())).collect();
        let point = Some(whole_point(task.state, self.node.free(), &first_picks));
        Relaxed {
            outcome: if upper < task.cutoff { Outcome::Cutoff } else { monitor.stopped().unwrap_or(Outcome::Stalled) },
            node: Open { point, ..Open::new(task.state, upper) },
            children: Children::of_node(task.state, upper),
            certificate: Some(Cut::flat(task.state.len(), upper)),
        }
    }

    /// Whether the node goes to Newton's method.
    fn is_for_newton(&self, task: &Task) -> bool {
        let m = count_fixed(task.state, Fixing::Free);
        let picks = task.region.s() - count_fixed(task.state, Fixing::In);
        m <= switch_at(SMALL) || (self.is_ill_conditioned && m * picks <= LARGEST_ILL_CONDITIONED)
    }

    /// Takes a node. Returns false if it has no regular subset.
    fn enter(&mut self, task: &Task) -> Result<bool> {
        task.region.restrict(task.state, true, &mut self.limits)?;
        self.node.set(task.state, task.region.s(), Rounding::Outward, false)
    }
}

/// Where nearly all the weight lies on few variables, Newton's method finishes the climb among them. Gives their positions and
/// weights if it did.
fn refine(
    small: &mut Concave,
    task: &Task,
    node: &Node,
    mut set: Vec<(usize, f64)>,
    monitor: &mut Monitor,
) -> Result<Option<Vec<(usize, f64)>>> {
    set.sort_by(|a, b| b.1.total_cmp(&a.1));
    set.truncate(MOST_REFINED);
    if set.iter().map(|entry| entry.1).sum::<f64>() < REFINED_SHARE * node.s() as f64 || set.len() <= node.s() {
        return Ok(None);
    }
    let mut state = task.state.to_vec();
    node.free().iter().for_each(|&i| state[i] = Fixing::Out);
    let mut start = vec![0.0; state.len()];
    for (position, weight) in set {
        state[node.free()[position]] = Fixing::Free;
        start[node.free()[position]] = weight;
    }
    let among_few = Task { start: Some(&start), ..Task::new(task.region, &state) };
    let convergence = Convergence { tolerance: 1e-8, iterations: 12 };
    // A bound among these few is none on the node.
    let found = monitor.aside(|monitor| small.relax(&among_few, convergence, monitor))?;
    let point = found.filter(|found| found.outcome == Outcome::Done).and_then(|found| found.node.point);
    Ok(point.map(|point| node.free().iter().map(|&i| point[i]).enumerate().filter(|entry| entry.1 > 0.0).collect()))
}

impl Relaxation for Sifting {
    fn name(&self) -> &'static CStr {
        self.name
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(self.node.covariance(), self.t, self.small.twin()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if self.is_for_newton(task) {
            return self.small.bound(task, monitor);
        }
        if !self.enter(task)? {
            return Ok(NodeResult::Infeasible.into());
        }
        let mut hint = task.inherited::<Hint>().cloned().unwrap_or(Hint { upper: f64::INFINITY, ..Hint::default() });
        let round = loop {
            let Some(round) = unless_stopped(self.round(task, &mut hint, monitor))? else {
                return Ok(NodeResult::Open(Open::new(task.state, hadamard_bound(&self.node))).into());
            };
            if round.upper < task.cutoff || round.upper == f64::NEG_INFINITY {
                return Ok(NodeResult::closed(round.upper).into());
            }
            if self.is_for_newton(task) {
                return self.small.bound(task, monitor);
            }
            if hint.round >= COLD_ROUNDS || 2.0 * round.value >= round.upper + task.cutoff {
                break round;
            }
        };
        // A split costs a pass for each child, so it waits until the set is full and the bound near the function.
        let gap = round.upper - task.cutoff;
        let is_full = self.set_size(hint.round) == self.set_size(hint.round.saturating_sub(2));
        let is_near = round.upper - round.value < 0.1 * gap || hint.round > 40;
        let is_slow = is_near && hint.upper - round.upper < LEAST_PROGRESS * gap;
        hint.upper = hint.upper.min(round.upper);
        let splits = is_full && (is_slow || !gap.is_finite());
        Ok(NodeResult::Open(self.conclude(task, &round, &hint, splits)).into())
    }
}

impl Separator for Sifting {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        if self.is_for_newton(task) {
            return self.small.relax(task, convergence, monitor);
        }
        if !self.enter(task)? {
            return Ok(None);
        }
        let mut hint = task.inherited::<Hint>().cloned().unwrap_or_default();
        let mut best: Option<Relaxed> = None;
        let mut least_gap = f64::INFINITY;
        let mut idle = 0;
        let mut rounds = 0;
        let outcome = loop {
            let Some(round) = unless_stopped(self.round(task, &mut hint, monitor))? else {
                break monitor.stopped().unwrap_or(Outcome::Stalled);
            };
            if round.upper == f64::NEG_INFINITY {
                return Ok(None);
            }
            if self.is_for_newton(task) {
                return self.small.relax(task, convergence, monitor);
            }
            if best.as_ref().is_none_or(|best| round.upper < best.node.upper) {
                let cut = Cut::on(task.state.len(), self.node.free(), round.constant, self.streamed.tangent().1);
                let node = self.conclude(task, &round, &hint, true);
                let children = Children::of_cut(&cut, task);
                best = Some(Relaxed { outcome: Outcome::Done, node, children, certificate: Some(cut) });
            }
            let gap = best.as_ref().map_or(round.upper, |best| best.node.upper) - round.value;
            rounds += 1;
            idle += 1;
            if gap < 0.9 * least_gap {
                least_gap = gap;
                idle = 0;
            }
            if round.upper < task.cutoff {
                break Outcome::Cutoff;
            } else if gap <= convergence.tolerance {
                break if round.is_exact { Outcome::Done } else { Outcome::Stalled };
            } else if rounds >= convergence.iterations {
                break Outcome::IterationLimit;
            } else if idle >= PATIENCE {
                break Outcome::Stalled;
            }
        };
        Ok(Some(best.map_or_else(|| self.unfinished(task, monitor), |best| Relaxed { outcome, ..best })))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if self.is_for_newton(task) {
            return self.small.cut(task, x, monitor);
        }
        if !self.enter(task)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        let own: Vec<f64> = self.node.free().iter().map(|&i| x[i]).collect();
        self.streamed.touch(&self.node, &own, self.t, 0.0)?;
        let (constant, slopes) = self.streamed.tangent();
        Ok(Cut::on(x.len(), self.node.free(), constant, slopes))
    }
}
