//! Sifting as a relaxation: rounds of ascent, certificate and a new working set.

use super::ascent::Ascent;
use super::subspace::Shifted;
use super::tangent::Streamed;
use crate::bound::concave::Concave;
use crate::bound::{Aim, Bounded, Branch, Cut, Relaxation, Separator, Task, Warm, first_bound};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::{Monitor, Outcome};
use crate::problem::{Node, Rounding};
use crate::random::Random;
use crate::region::{Fixing, Limits, LinearStep, Prices, count_fixed};
use crate::source::Source;
use std::ffi::CStr;
use std::sync::Arc;

/// A node with no more free variables than this goes to Newton's method.
const SMALL: usize = 1024;
/// The size of the working set for each pick: in the first round, and at most. It grows by half in each round.
const SET_PER_PICK: (usize, usize) = (8, 60);
/// The least and the largest size that this may come to, unless the picks alone need more.
const SET_SIZES: (usize, usize) = (256, 3072);
/// The steps of ascent between two passes.
const STEPS: usize = 48;
/// As shares of the mean weight: below which a variable leaves the set, and with which one enters.
const WEIGHTS: (f64, f64) = (0.02, 0.3);
/// The directions beyond `s` that the subspace carries, so that the last ones converge.
const GUARD: usize = 8;
/// A proof branches once a round closes less than this share of the gap.
const LEAST_PROGRESS: f64 = 1e-3;
/// A caller's run ends after this many rounds that fail to narrow its own gap by a tenth.
const PATIENCE: usize = 4;

/// Newton's method takes over where this many variables hold this share of the weight.
const REFINED: (usize, f64) = (200, 0.999);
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
    node: Node,
    streamed: Streamed,
    ascent: Ascent,
    limits: Limits,
    step: LinearStep,
}

/// What a round proved. The tangent is in `streamed`, with the prices charged.
struct Round {
    constant: f64,
    upper: f64,
    /// The function at `x`, less the price of what that breaks of the rows.
    value: f64,
    /// By position.
    x: Vec<f64>,
}

impl Sifting {
    /// `small` is the same bound for nodes that can be formed.
    pub fn new(source: &Arc<Source>, t: f64, small: Concave) -> Self {
        let (name, node, (streamed, ascent, limits, step)) = (small.name(), Node::new(source), Default::default());
        Self { name, t, small, node, streamed, ascent, limits, step }
    }

    fn set_size(&self, round: usize) -> usize {
        let (s, grown) = (self.node.s(), SET_PER_PICK.0 as f64 * 1.5_f64.powi(round.min(20) as i32));
        let wanted = (grown.min(SET_PER_PICK.1 as f64) * s as f64) as usize;
        wanted.clamp(SET_SIZES.0, SET_SIZES.1).max(2 * s).min(self.node.m())
    }

    /// The hint's set at this node, by position, filled up with a seeded sample if it is too small.
    fn working_set(&self, task: &Task, hint: &Hint) -> Vec<(usize, f64)> {
        let (free, size) = (self.node.free(), self.set_size(0));
        let mut set: Vec<_> = hint.set.iter().filter_map(|&(i, x)| Some((free.binary_search(&i).ok()?, x))).collect();
        if let Some(start) = task.start().filter(|_| set.is_empty()) {
            set.extend(
                free.iter().enumerate().map(|(position, &i)| (position, start[i])).filter(|entry| entry.1 > 0.0),
            );
            set.sort_by(|a, b| b.1.total_cmp(&a.1));
            set.truncate(SET_SIZES.1);
        }
        let missing = if hint.round > 0 && set.len() > self.node.s() { 0 } else { size.saturating_sub(set.len()) };
        let (mut random, weight) = (Random::new(0), self.node.s() as f64 / size as f64);
        // One from each stretch of the candidates spreads well over a grid too.
        let stretch = |k: usize| k * free.len() / missing;
        set.extend((0..missing).map(|k| (stretch(k) + random.below(stretch(k + 1) - stretch(k)), weight)));
        set.sort_by_key(|entry| entry.0);
        set.dedup_by_key(|entry| entry.0);
        set
    }

    /// Climbs on the hint's set, certifies, and leaves the next set in the hint. Gives `None` if the run is stopped first.
    fn round(&mut self, task: &Task, hint: &mut Hint, monitor: &mut Monitor) -> Result<Option<Round>> {
        let (mut positions, mut x): (Vec<usize>, Vec<f64>) = self.working_set(task, hint).into_iter().unzip();
        let (node, subspace, mut prices) = (&self.node, self.streamed.subspace(), Vec::new());
        let shifted = Shifted { node, t: self.t };
        self.limits.unpack(&hint.prices, &mut prices)?;
        if monitor.stop().is_some() {
            return Ok(None);
        }
        subspace.set(shifted, &positions, node.s() + GUARD)?;
        subspace.advance(shifted, &x)?;
        self.ascent.climb((shifted, subspace), (&self.limits, &mut prices), &mut x, STEPS, monitor)?;
        if monitor.stopped().is_some() {
            return Ok(None);
        }
        subspace.advance(shifted, &x)?;
        if self.limits.is_empty() && refine(&mut self.small, task, node, (&mut positions, &mut x), monitor)? {
            subspace.set(shifted, &positions, positions.len())?;
        }
        let Some(multipliers) = self.streamed.certify(shifted, &x, monitor)? else { return Ok(None) };
        let constant = self.streamed.tangent().0 + self.limits.charge(&prices, self.streamed.gradient_mut());
        let upper = self.step.maximise(constant, self.streamed.tangent().1, node.s());
        let upper = if self.limits.are_refuted_by(&prices) { f64::NEG_INFINITY } else { upper };
        monitor.proved(upper);
        monitor.iterated();

        let mut whole = vec![0.0; node.m()];
        positions.iter().zip(&x).for_each(|(&i, &x)| whole[i] = x);
        (hint.prices, hint.round) = (self.limits.pack(&prices), hint.round + 1);
        hint.set = self.next_set(&whole, hint.round);
        let broken = prices.iter().enumerate().map(|(r, price)| price * self.limits.excess(r, &whole).max(0.0));
        let value = multipliers.value + node.offset() - broken.sum::<f64>();
        Ok(Some(Round { constant, upper, value, x: whole }))
    }

    /// The heaviest of the set, and candidates that are steeper than its mean. Those are drawn, the steeper the likelier,
    /// so that they are not all neighbours.
    fn next_set(&self, x: &[f64], round: usize) -> Vec<(usize, f64)> {
        let (slopes, size, s) = (self.streamed.tangent().1, self.set_size(round), self.node.s() as f64);
        let mut set: Vec<(usize, f64)> = x.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect();
        let mean = set.iter().map(|&(i, x)| x * slopes[i]).sum::<f64>() / s;
        set.sort_by(|a, b| b.1.total_cmp(&a.1));
        let heavy = set.partition_point(|entry| entry.1 > WEIGHTS.0 * s / size as f64);
        set.truncate(heavy.min(size - size / 8).max(self.node.s() + 1));

        let mut random = Random::new(round as u64);
        let steep = (0..x.len()).filter(|&i| x[i] == 0.0 && slopes[i] > mean);
        let key = |i: usize| ((slopes[i] - mean).powi(2) / (1e-12 - (1.0 - random.uniform()).ln()), i);
        let (mut drawn, room): (Vec<(f64, usize)>, _) = (steep.map(key).collect(), size.saturating_sub(set.len()));
        if drawn.len() > room {
            drawn.select_nth_unstable_by(room, |a, b| b.0.total_cmp(&a.0));
            drawn.truncate(room);
        }
        set.extend(drawn.iter().map(|&(_, i)| (i, WEIGHTS.1 * s / size as f64)));
        set.sort_by_key(|entry| entry.0);
        set.into_iter().map(|(i, x)| (self.node.free()[i], x)).collect()
    }

    /// What the last round proves about the node.
    fn conclude(&self, task: &Task, round: &Round, splits: bool) -> Bounded {
        let (node, slopes, mut state) = (&self.node, self.streamed.tangent().1, task.state.to_vec());
        let (mut fixings, upper) = (vec![Fixing::Free; node.m()], round.upper);
        let removed =
            if upper >= task.cutoff { self.step.fix(slopes, task.cutoff, &mut fixings) } else { f64::NEG_INFINITY };
        node.free().iter().zip(&fixings).for_each(|(&i, &fixing)| state[i] = fixing);
        let undecided = (0..node.m()).filter(|&i| splits && fixings[i] == Fixing::Free);
        let merit = |i: usize| if round.x[i] < 0.999 { round.x[i] } else { -round.x[i] };
        let branch = undecided.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).map(|i| {
            let (preferred, other) = self.step.other_side(slopes[i]);
            let upper_of = |side: Fixing| if side == preferred { upper } else { other };
            Branch { variable: node.free()[i], upper_in: upper_of(Fixing::In), upper_out: upper_of(Fixing::Out) }
        });
        let (below, point) = (Bounded::below(upper), node.whole_point(&round.x));
        let outcome = if upper < task.cutoff || upper == f64::NEG_INFINITY { below.outcome } else { Outcome::Done };
        Bounded { outcome, height: round.value.min(upper), point, state, removed, branch, ..below }
    }

    /// What is known of a node where the run was stopped before any pass ended.
    fn unfinished(&self, task: &Task, monitor: &Monitor) -> Result<Bounded> {
        let (node, upper) = (&self.node, first_bound(self.node.source(), task.state, task.region.s())?);
        let point = node.whole_point(&(0..node.m()).map(|i| f64::from(i < node.s())).collect::<Vec<_>>());
        let (state, certificate) = (task.state.to_vec(), Some(Cut::flat(task.state.len(), upper)));
        let outcome = if upper < task.cutoff { Outcome::Cutoff } else { monitor.stopped().unwrap_or(Outcome::Stalled) };
        Ok(Bounded { outcome, point, state, certificate, ..Bounded::below(upper) })
    }

    fn converge(&mut self, task: &Task, tolerance: f64, iterations: u64, monitor: &mut Monitor) -> Result<Bounded> {
        let (mut hint, mut best, mut idle, mut least_gap) = (Hint::default(), None::<Bounded>, 0, f64::INFINITY);
        let outcome = loop {
            let Some(round) = self.round(task, &mut hint, monitor)? else { break monitor.stopped() };
            if best.as_ref().is_none_or(|best| round.upper < best.upper) {
                let certificate = Some(Cut::of(&self.node, round.constant, self.streamed.tangent().1));
                best = Some(Bounded { certificate, ..self.conclude(task, &round, true) });
            }
            let gap = best.as_ref().map_or(round.upper, |best| best.upper) - round.value;
            (idle, least_gap) = if gap < 0.9 * least_gap { (0, gap) } else { (idle + 1, least_gap) };
            match () {
                _ if round.upper < task.cutoff || gap <= tolerance => break None,
                _ if hint.round as u64 >= iterations => break Some(Outcome::IterationLimit),
                _ if idle >= PATIENCE => break Some(Outcome::Stalled),
                _ => {}
            }
        };
        best.map_or_else(
            || self.unfinished(task, monitor),
            |best| Ok(Bounded { outcome: outcome.unwrap_or(best.outcome), ..best }),
        )
    }
}

/// Where nearly all the weight lies on few variables, Newton's method finishes the climb among them. Returns whether it did.
fn refine(
    small: &mut Concave,
    task: &Task,
    node: &Node,
    set: (&mut Vec<usize>, &mut Vec<f64>),
    monitor: &mut Monitor,
) -> Result<bool> {
    let mut heaviest: Vec<(usize, f64)> = set.0.iter().copied().zip(set.1.iter().copied()).collect();
    heaviest.sort_by(|a, b| b.1.total_cmp(&a.1));
    heaviest.truncate(REFINED.0);
    if heaviest.iter().map(|entry| entry.1).sum::<f64>() < REFINED.1 * node.s() as f64 || heaviest.len() <= node.s() {
        return Ok(false);
    }
    let mut state: Vec<Fixing> =
        task.state.iter().map(|&own| if own == Fixing::In { own } else { Fixing::Out }).collect();
    let mut start = vec![0.0; state.len()];
    heaviest.iter().for_each(|&(i, x)| (state[node.free()[i]], start[node.free()[i]]) = (Fixing::Free, x));
    let (aim, lower) = (Aim::Converge { tolerance: 1e-8, iterations: 12, start: Some(&start) }, f64::NEG_INFINITY);
    // A bound among these few is none on the node, so the run must not hear of it.
    let mut silent = Monitor::new(f64::INFINITY, None, None);
    let found = small.bound(&Task { state: &state, warm: None, lower, cutoff: lower, aim, ..*task }, &mut silent)?;
    monitor.absorb(silent.evaluations(), silent.work());
    if found.outcome == Outcome::Done {
        (*set.0, *set.1) =
            node.free().iter().map(|&i| found.point[i]).enumerate().filter(|entry| entry.1 > 0.0).unzip();
    }
    Ok(found.outcome == Outcome::Done)
}

impl Relaxation for Sifting {
    fn name(&self) -> &'static CStr {
        self.name
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Self::new(self.node.source(), self.t, self.small.twin()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        if count_fixed(task.state, Fixing::Free) <= SMALL {
            return self.small.bound(task, monitor);
        }
        if !self.node.set(task.state, task.region.s(), Rounding::Outward, false)? {
            return Ok(Bounded::empty());
        }
        task.region.restrict(task.state, true, &mut self.limits)?;
        if let Aim::Converge { tolerance, iterations, .. } = task.aim {
            return self.converge(task, tolerance, iterations, monitor);
        }
        let mut hint = task.inherited::<Hint>().cloned().unwrap_or(Hint { upper: f64::INFINITY, ..Hint::default() });
        let round = loop {
            match self.round(task, &mut hint, monitor)? {
                None => return self.unfinished(task, monitor),
                Some(round)
                    if hint.round < COLD_ROUNDS
                        && round.upper >= task.cutoff
                        && 2.0 * round.value < round.upper + task.cutoff => {}
                Some(round) => break round,
            }
        };
        // A split costs a pass for each child, so it waits until the set is full and the bound near the function.
        let (gap, full) =
            (round.upper - task.cutoff, self.set_size(hint.round) == self.set_size(hint.round.saturating_sub(2)));
        let slow = hint.upper - round.upper < LEAST_PROGRESS * gap
            && (round.upper - round.value < 0.1 * gap || hint.round > 40);
        hint.upper = hint.upper.min(round.upper);
        let (bounded, bytes) = (self.conclude(task, &round, full && (slow || !gap.is_finite())), 16 * hint.set.len());
        Ok(Bounded { warm: Some(Warm::new(hint, bytes)), ..bounded })
    }
}

impl Separator for Sifting {
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if count_fixed(task.state, Fixing::Free) <= SMALL {
            return self.small.cut(task, x, monitor);
        }
        if !self.node.set(task.state, task.region.s(), Rounding::Outward, false)? {
            return Ok(Cut::flat(x.len(), f64::NEG_INFINITY));
        }
        let mut own = Vec::new();
        refill(&mut own, self.node.free().iter().map(|&i| x[i]));
        self.streamed.touch(&self.node, &own, self.t, 0.0)?;
        let (constant, slopes) = self.streamed.tangent();
        Ok(Cut::of(&self.node, constant, slopes))
    }
}
