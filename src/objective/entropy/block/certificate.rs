//! The bound in double precision, rounded outward, and what it proves about single variables.
//!
//! A computed column is the true one plus an error `δ`. For any `η > 0` the true Gram matrix of `k` columns is then at
//! most `(1 + η)·G + (1 + 1/η)·k·Diag(‖δ‖²)`, and the search runs on that, with its own rounding on the diagonal too.

use super::choices::{Choices, Columns, Judge, larger};
use super::pairs::Pairs;
use super::partition::{Block, Partition};
use super::{NARROW, WIDE};
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{refill, reset};
use crate::linalg::{Matrix, Part, product};
use crate::objective::entropy::Node;

/// After this many steps of one search, what is left of it is bounded by Hadamard's inequality.
const MOST_STEPS: u64 = 1 << 20;
/// The search for fixings may take this many times the steps of the search for the best choice.
const FIXING_EFFORT: u64 = 8;
/// Choices that cannot beat the best by this factor are bounded, not searched, so that ties are not enumerated.
const TIE: f64 = 1.0 + 1e-11;
/// No column counts as shorter than this much of its partner, as a logarithm, so that no determinant underflows.
const LEAST_LEAD: f64 = -40.0;

/// Finds the best determinant, and for each column whether a choice that takes it reaches the target.
struct Prover<const W: usize> {
    best: (u32, f64),
    /// Columns whose choices all stay below this can be fixed.
    target: f64,
    /// By column: a bound on the choices that take it.
    caps: Columns<f64, W>,
    steps: u64,
    most_steps: u64,
}

impl<const W: usize> Judge<f64, W> for Prover<W> {
    #[inline(always)]
    fn floor(&self) -> f64 {
        -1.0
    }

    #[inline(always)]
    fn enter(&mut self, bound: f64, left: &Columns<f64, W>) -> bool {
        self.steps += 1;
        if bound > self.best.1 * TIE && self.steps < MOST_STEPS {
            return true;
        }
        let (mut own, mut open) = (Columns::<f64, W>::ZERO, false);
        for lane in 0..W {
            let unit = bound / larger(larger(left.0[0][lane], left.0[1][lane]), 1e-300);
            for side in 0..2 {
                own.0[side][lane] = unit * left.0[side][lane];
                open |= (own.0[side][lane] >= self.target) & (self.caps.0[side][lane] < self.target);
            }
        }
        if open && self.steps < self.most_steps {
            return true;
        }
        for side in 0..2 {
            for lane in 0..W {
                self.caps.0[side][lane] = larger(self.caps.0[side][lane], own.0[side][lane]);
            }
        }
        false
    }

    #[inline(always)]
    fn leaf(&mut self, choice: u32, determinant: f64) {
        if determinant > self.best.1 {
            self.best = (choice, determinant);
        }
        for lane in 0..W {
            for side in 0..2 {
                let own = if (choice >> lane & 1) as usize == side { determinant } else { 0.0 };
                self.caps.0[side][lane] = larger(self.caps.0[side][lane], own);
            }
        }
    }
}

#[derive(Default)]
pub struct Certificate {
    /// By position and side: how far the bound falls, at least, with that column taken.
    losses: Vec<[f64; 2]>,
    /// By side and position: a bound on the length of a column's error.
    errors: [Vec<f64>; 2],
    columns: Matrix,
    gram: Matrix,
    narrow: Choices<f64, NARROW>,
    wide: Choices<f64, WIDE>,
    work: f64,
}

/// What the search of one block needs.
struct Inputs<'a> {
    node: &'a Node,
    pairs: &'a Pairs,
    charges: &'a [f64],
    x: &'a [f64],
    /// How far the bound is thought to lie above the cutoff.
    gap: f64,
}

impl Certificate {
    pub fn losses(&self) -> &[[f64; 2]] {
        &self.losses
    }

    /// The work of the last run.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// The bound without its credit. Losses above about `gap` are sought; others may be understated.
    pub fn run(
        &mut self,
        (node, pairs, partition): (&Node, &Pairs, &Partition),
        charges: &[f64],
        x: &[f64],
        gap: f64,
    ) -> Result<f64> {
        let m = node.m();
        reset(&mut self.losses, m, [0.0; 2]);
        reset(&mut self.errors[0], m, 0.0);
        let error = |j: usize| {
            let terms = node.matrix().column(j).iter().enumerate().map(|(i, entry)| entry.abs() * pairs.length(0, i));
            sum_error(m) * terms.sum::<f64>()
        };
        refill(&mut self.errors[1], (0..m).map(error));
        self.work = (m * m) as f64 * 4.0;

        let inputs = Inputs { node, pairs, charges, x, gap };
        let (mut upper, mut magnitude) = (pairs.offset(), node.magnitude() + (pairs.offset() - node.offset()).abs());
        for block in partition.blocks() {
            let (value, size) = self.search(&inputs, block)?;
            (upper, magnitude) = (upper + value, magnitude + size);
        }
        Ok(if upper.is_nan() { f64::INFINITY } else { upper + 2.0 * node.unit_error() * (magnitude + m as f64) })
    }

    /// The block's best value, and the sum of the magnitudes behind it.
    fn search(&mut self, inputs: &Inputs, block: Block) -> Result<(f64, f64)> {
        let (m, k) = (inputs.node.m(), block.members.len());
        self.columns.resize(2 * k, m)?;
        for r in 0..m {
            for (side, out) in self.columns.column_mut(r).chunks_mut(k).enumerate() {
                let source = inputs.pairs.coordinate(side, r);
                out.iter_mut().zip(block.members).for_each(|(entry, &i)| *entry = source[i]);
            }
        }
        self.gram.zeroed(k + WIDE, 2 * k)?;
        product(
            self.gram.view_mut().subrows_mut(0, 2 * k),
            Part::Full,
            self.columns.view(),
            self.columns.view().transpose(),
        );

        let likely = block.members.iter().filter(|&&i| inputs.x[i] > 0.01);
        let worst = likely.fold(0.0, |most: f64, &i| most.max(self.errors[1][i] / inputs.pairs.length(1, i)));
        let eta = (worst * (k as f64).sqrt()).clamp(1e-14, 1e-3);
        for c in 0..2 * k {
            let (side, i) = (c / k, block.members[c % k]);
            let own = k as f64 * (sum_error(m) + 8.0 * f64::EPSILON) * self.gram[(c, c)];
            self.gram[(c, c)] += own + k as f64 * self.errors[side][i].powi(2) / eta + 1e-200;
        }
        let Self { gram, losses, narrow, wide, .. } = self;
        let (value, size, steps) = match k <= NARROW {
            true => vectorized!(prove(narrow, gram, inputs, block, losses)),
            false => vectorized!(prove(wide, gram, inputs, block, losses)),
        };
        self.work += steps as f64 * if k <= NARROW { 60.0 } else { 110.0 };
        Ok((value + 0.5 * k as f64 * eta, size))
    }
}

#[inline(always)]
fn prove<const W: usize>(
    choices: &mut Choices<f64, W>,
    gram: &Matrix,
    inputs: &Inputs,
    block: Block,
    losses: &mut [[f64; 2]],
) -> (f64, f64, u64) {
    let k = block.members.len();
    let (mut scales, mut logs, mut size, mut first) = (Columns::<f64, W>::ZERO, 0.0, 0.0, 0);
    for (place, &i) in block.members.iter().enumerate() {
        let lengths = [0, k].map(|half| gram[(half + place, half + place)].sqrt());
        let (variance, charge) = (inputs.node.log_variance()[i], inputs.charges[i]);
        let values = [lengths[0].ln(), lengths[1].ln() + variance + charge];
        let top = values[0].max(values[1]);
        (0..2).for_each(|side| scales.0[side][place] = (values[side] - top).max(LEAST_LEAD).exp() / lengths[side]);
        logs += top;
        size += values[0].abs() + lengths[1].ln().abs() + variance.abs() + charge.abs();
        first |= u32::from(inputs.x[i] > 0.5) << place;
    }
    choices.load(|c| gram.column(c), &scales, block.clashes);

    let fresh = |best, target, most_steps| Prover { best, target, caps: Columns::ZERO, steps: 0, most_steps };
    let mut prover = fresh((first, 0.0), f64::INFINITY, 0);
    let mut steps = choices.walk(first, &mut prover);
    if inputs.gap > 0.0 && inputs.gap < 3.0 {
        prover = fresh(prover.best, prover.best.1 * (-2.0 * inputs.gap).exp(), FIXING_EFFORT * steps + 200);
        steps += choices.walk(prover.best.0, &mut prover);
    }
    // A determinant that underflowed is below this.
    let cap = |side: usize, place: usize| prover.caps.0[side][place].max(1e-280);
    let top = cap(0, 0).max(cap(1, 0));
    for (place, &i) in block.members.iter().enumerate() {
        losses[i] = [0, 1].map(|side| (0.5 * (top / cap(side, place)).ln() * (1.0 - 1e-12) - 1e-12).max(0.0));
    }
    (logs + 0.5 * top.ln(), size + top.ln().abs(), steps)
}
