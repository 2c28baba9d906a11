//! The order of each bound's descents, and how long they go on.

use super::super::function::Term;
use super::parameters::{block, mix_length};
use super::starts::Greedy;
use super::tuner::{Record, Tuned, Tuner};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Rounding};
use crate::optimise::Effort;
use crate::search::Bound;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::Arc;

/// Above this order `Auto` is plain Aug-Fact where s is below this share of n. Tuning works on the whole matrix, so one
/// step of it would cost more than hundreds of nodes, which work on the support.
const ALWAYS_TUNED: usize = 256;
const LEAST_TUNED_SHARE: f64 = 0.05;
/// The share grows in proportion to the order from here on, as the whole matrix outgrows the cache.
const CACHED_ORDER: usize = 512;
/// Plain Aug-Fact is precise while the greedy subset's last conditional variance is above this much of the largest.
const LEAST_PLAIN_PIVOT: f64 = 1e-7;
/// No scaling can make it more precise if every variance is above this much of the largest.
const LIKE_UNITS: f64 = 1e-2;
/// The sharpness of the soft minimum in successive descents, and the evaluations allowed to each.
const SHARPENING: [(f64, usize); 3] = [(20.0, 10), (100.0, 16), (500.0, 16)];
/// `Auto` gives each descent to the terms whose gap is within this multiple of the least.
const REACH: [f64; 2] = [3.0, 1.5];

/// How far `Auto` is tuned. Each stage begins with the probes of the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Each term is maximised at its starts.
    Starts,
    /// Those near the lead have had one descent, which gains the most.
    FirstDescent,
    Full,
}

/// Tunes at the root, replaying the probes that `record` has and adding as many as its budget allows.
pub fn tune(
    bound: Bound,
    depth: Depth,
    covariance: &Arc<Covariance>,
    s: usize,
    record: Record,
    monitor: &mut Monitor,
) -> Result<Tuned> {
    let n = covariance.n();
    let definite = covariance.spectrum().definite;
    let mut untuned = vec![0.0; bound.concave_parameters(n)];
    let greedy = Greedy::of(&Node::root(covariance, s, Rounding::Outward)?, monitor)?;
    let mut tuner = Tuner::new(bound, covariance, s, record, monitor)?;
    match bound {
        Bound::Linx => untuned[0] = greedy.linx_scale(),
        Bound::MixLf => untuned.copy_from_slice(&[greedy.linx_scale(), FRAC_PI_4]),
        Bound::LinxDouble => untuned[..n].fill(greedy.linx_scale()),
        _ => {}
    }
    let least_share = LEAST_TUNED_SHARE * (n as f64 / CACHED_ORDER as f64).max(1.0);
    let fixed = match bound {
        Bound::Auto => n > ALWAYS_TUNED && (s as f64) < least_share * n as f64,
        Bound::AugFactDiagonal => !definite,
        _ => false,
    };
    let units_matter = greedy.last_pivot < LEAST_PLAIN_PIVOT.ln()
        && covariance.log_variance().iter().any(|&log| log < LIKE_UNITS.ln());
    if tuner.root().is_leaf() || (fixed && !units_matter) || tuner.is_cut_short() {
        return Ok(tuner.finish(untuned));
    }
    tuner.form_root()?;
    let mut plan = Plan { tuner: &mut tuner, greedy, n, alone: Vec::new() };
    match bound {
        Bound::Auto if fixed => drop(plan.start(Term::Direct)?),
        Bound::Auto => plan.auto(depth)?,
        Bound::AugFactDiagonal | Bound::LinxDouble => plan.single()?,
        _ => plan.scalars(&untuned)?,
    }
    let alone = plan.alone;
    let length = untuned.len();
    let mut tuned = tuner.finish(untuned);
    tuned.values.resize(length, 0.0);
    tuned.values[length - alone.len()..].copy_from_slice(&alone);
    Ok(tuned)
}

struct Plan<'p, 'a, 'm> {
    tuner: &'p mut Tuner<'a, 'm>,
    greedy: Greedy,
    /// The second half of `Auto`'s parameters, if more than one part is near the lead.
    alone: Vec<f64>,
    n: usize,
}

/// Parameters on their way down.
struct Trial {
    part: Term,
    maximum: f64,
    values: Vec<f64>,
    x: Vec<f64>,
}

impl Plan<'_, '_, '_> {
    /// Linx and Mix-LF.
    fn scalars(&mut self, start: &[f64]) -> Result<()> {
        let mut values = start.to_vec();
        self.tuner.maximise(&values, false)?;
        self.tuner.descend(&mut values, 0.0, Effort { evaluations: 60, gain: 1e-7 })?;
        if self.tuner.bound() == Bound::MixLf {
            for angle in [0.0, FRAC_PI_2] {
                self.tuner.maximise(&[values[0], angle], true)?;
            }
        }
        Ok(())
    }

    fn single(&mut self) -> Result<()> {
        let part = if self.tuner.bound() == Bound::LinxDouble { Term::Linx } else { Term::Direct };
        let mut trial = self.start(part)?;
        for stage in 0..SHARPENING.len() {
            self.improve(&mut trial, stage, 2, 2e-5)?;
        }
        Ok(())
    }

    /// Gives each part a first descent, goes on with those near the lead, and then mixes the others into the leader.
    fn auto(&mut self, depth: Depth) -> Result<()> {
        let definite = self.tuner.root().covariance().spectrum().definite;
        let mut field = vec![self.start(Term::Direct)?];
        if self.gap(field[0].maximum) < 1e-5 {
            return Ok(());
        }
        field.push(self.start(Term::Linx)?);
        if definite {
            field.push(self.start(Term::Complement)?);
        }
        let descents = match depth {
            Depth::Starts => 0,
            Depth::FirstDescent => 1,
            Depth::Full => REACH.len(),
        };
        for (stage, reach) in REACH.into_iter().enumerate().take(descents) {
            let lead = self.gap(field.iter().fold(f64::INFINITY, |least, trial| least.min(trial.maximum)));
            for trial in &mut field {
                if self.gap(trial.maximum) <= reach * lead {
                    self.improve(trial, stage, 1, 1e-2 * lead)?;
                }
            }
        }
        field.sort_by(|a, b| a.maximum.total_cmp(&b.maximum));
        let lead = self.gap(field[0].maximum);
        let mut mix = field.remove(0);
        field.retain(|other| other.maximum - mix.maximum <= lead);
        for other in &field {
            mix.values[block(other.part, self.n)].copy_from_slice(&other.values[block(other.part, self.n)]);
            mix.values[other.part as usize] = 0.5;
        }
        if !field.is_empty() {
            self.alone.clone_from(&mix.values);
        }
        if !field.is_empty() && depth == Depth::Full {
            self.tuner.start_at(&mix.x);
            self.tuner.descend(&mut mix.values, SHARPENING[1].0, Effort { evaluations: 24, gain: 2e-2 * lead })?;
            self.tuner.maximise(&mix.values, true)?;
        }
        Ok(())
    }

    fn gap(&self, maximum: f64) -> f64 {
        (maximum - self.greedy.entropy).max(0.0)
    }

    /// The best of a part's starts.
    fn start(&mut self, part: Term) -> Result<Trial> {
        let n = self.n;
        let mut starts = match self.tuner.is_cut_short() {
            true => vec![vec![0.0; block(part, n).len()]],
            false => self.greedy.starts(part, self.tuner.root())?,
        };
        if self.tuner.bound() == Bound::Auto {
            for start in &mut starts {
                let mut whole = vec![0.0; mix_length(n)];
                whole[part as usize] = 1.0;
                whole[block(part, n)].copy_from_slice(start);
                *start = whole;
            }
        }
        let mut best = Trial { part, maximum: f64::INFINITY, values: starts[0].clone(), x: Vec::new() };
        for values in starts {
            let maximum = self.tuner.maximise(&values, !best.x.is_empty())?;
            if maximum < best.maximum {
                best = Trial { part, maximum, values, x: self.tuner.point().to_vec() };
            }
        }
        Ok(best)
    }

    /// One descent, with `stretch` times the usual evaluations.
    fn improve(&mut self, trial: &mut Trial, stage: usize, stretch: usize, gain: f64) -> Result<()> {
        if trial.part != Term::Linx && !self.tuner.root().covariance().spectrum().definite {
            return Ok(());
        }
        let (sharpness, evaluations) = SHARPENING[stage];
        let evaluations = stretch * evaluations * if trial.part == Term::Linx { 2 } else { 1 };
        let mut values = trial.values.clone();
        self.tuner.start_at(&trial.x);
        self.tuner.descend(&mut values, sharpness, Effort { evaluations, gain })?;
        let maximum = self.tuner.maximise(&values, true)?;
        if maximum < trial.maximum {
            trial.maximum = maximum;
            trial.values = values;
            trial.x = self.tuner.point().to_vec();
        }
        Ok(())
    }
}
