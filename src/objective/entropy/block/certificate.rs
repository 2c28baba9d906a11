//! The bound in double precision, rounded outward, and what it proves about single variables.
//!
//! A computed column is the true one plus an error `δ`. For any `η > 0` the true Gram matrix of `k` columns is then at
//! most `(1 + η)·G + (1 + 1/η)·k·Diag(‖δ‖²)`, and the search runs on that, with its own rounding on the diagonal too.

use super::choices::{Choices, Judge};
use super::lanes::{Columns, larger};
use super::pairs::Pairs;
use super::partition::{Block, Partition};
use super::{ByShape, NARROW, WIDE, with_shape};
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::dispatch;
use crate::linalg::vector::reset;
use crate::linalg::{Matrix, Part, product};
use crate::objective::entropy::layers::LayeredNode;
use pulp::Simd;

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
    /// By position and side: how far the bound falls, at least, with those columns taken.
    losses: Vec<[f64; 2]>,
    /// By layer, side and row: a bound on the length of a column's error.
    errors: Vec<[Vec<f64>; 2]>,
    columns: Matrix,
    /// One block's, by layer.
    grams: Vec<Matrix>,
    choices: ByShape<Choices<f64, NARROW, 1>, Choices<f64, WIDE, 1>, Choices<f64, NARROW, 2>, Choices<f64, WIDE, 2>>,
    work: f64,
}

/// What a certificate is made from.
pub struct Inputs<'a> {
    pub node: &'a LayeredNode,
    pub pairs: &'a [Pairs],
    pub partition: &'a Partition,
    pub charges: &'a [f64],
    pub x: &'a [f64],
    /// How far the bound is thought to lie above the cutoff. Losses above about this are sought; others may be understated.
    pub gap: f64,
}

/// What the search of one block proves.
struct Proven {
    value: f64,
    /// The sum of the magnitudes behind the value.
    magnitude: f64,
    steps: u64,
}

impl Certificate {
    pub fn losses(&self) -> &[[f64; 2]] {
        &self.losses
    }

    /// The work of the last run.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// The bound without its credit.
    pub fn run(&mut self, inputs: &Inputs) -> Result<f64> {
        let node = inputs.node;
        let layers = node.nodes().len();
        reset(&mut self.losses, node.m(), [0.0; 2]);
        self.errors.resize_with(layers, Default::default);
        self.grams.resize_with(layers, Matrix::default);
        self.work = (layers * node.rows() * node.rows()) as f64 * 4.0;
        let mut upper = node.offset() + node.layers().allowance();
        let mut magnitude = node.offset().abs();
        for ((layer, pairs), errors) in node.nodes().iter().zip(inputs.pairs).zip(&mut self.errors) {
            pairs.errors(layer, errors);
            upper += pairs.offset();
            magnitude += layer.magnitude() + (pairs.offset() - layer.offset()).abs() + layer.m() as f64;
        }

        for block in inputs.partition.blocks() {
            for layer in 0..layers {
                upper += self.form_gram(inputs, block, layer)?;
            }
            let Self { grams, losses, choices, .. } = self;
            let k = block.lanes.len();
            let proven =
                with_shape!(choices, k, layers, |simd, choices| prove(simd, choices, grams, inputs, block, losses));
            self.work += proven.steps as f64 * if k <= NARROW { 60.0 } else { 110.0 };
            upper += proven.value;
            magnitude += proven.magnitude;
        }
        Ok(if upper.is_nan() { f64::INFINITY } else { upper + 2.0 * node.unit_error() * magnitude })
    }

    /// Forms the block's Gram matrix in one layer, raised past its errors. Returns what the factor `1 + η` adds to a value.
    fn form_gram(&mut self, inputs: &Inputs, block: Block, layer: usize) -> Result<f64> {
        let rows = inputs.node.rows();
        let k = block.lanes.len();
        let pairs = &inputs.pairs[layer];
        let errors = &self.errors[layer];
        let gram = &mut self.grams[layer];
        self.columns.resize(2 * k, rows)?;
        for r in 0..rows {
            for (side, out) in self.columns.column_mut(r).chunks_mut(k).enumerate() {
                let source = pairs.coordinate(side, r);
                out.iter_mut().zip(block.lanes).for_each(|(entry, lane)| *entry = source[lane.row]);
            }
        }
        gram.zeroed(k + WIDE, 2 * k)?;
        product(
            gram.view_mut().subrows_mut(0, 2 * k),
            Part::Full,
            self.columns.view(),
            self.columns.view().transpose(),
        );

        let likely = block.lanes.iter().filter(|lane| inputs.x[lane.position] > 0.01);
        let worst = likely.map(|lane| errors[1][lane.row] / pairs.length(1, lane.row)).fold(0.0, f64::max);
        let eta = (worst * (k as f64).sqrt()).clamp(1e-14, 1e-3);
        for c in 0..2 * k {
            let error = errors[c / k][block.lanes[c % k].row];
            let own = k as f64 * (sum_error(rows) + 8.0 * f64::EPSILON) * gram[(c, c)];
            gram[(c, c)] += own + k as f64 * error.powi(2) / eta + 1e-200;
        }
        Ok(0.5 * k as f64 * eta)
    }
}

/// Loads a block with the better side of each lane at unit length. Gives the logarithm of the volume that this takes out.
#[inline(always)]
fn load<S: Simd, const W: usize, const L: usize>(
    simd: S,
    choices: &mut Choices<f64, W, L>,
    grams: &[Matrix],
    inputs: &Inputs,
    block: Block,
) -> Proven {
    let k = block.lanes.len();
    let mut scales = [Columns::<f64, W>::ZERO; L];
    let mut taken = Proven { value: 0.0, magnitude: 0.0, steps: 0 };
    let mut first = 0;
    for group in block.lanes.chunk_by(|a, b| a.position == b.position) {
        let position = group[0].position;
        let bonus = inputs.node.bonus(position);
        let charge = inputs.charges[position];
        // The logarithms of the variable's volumes for out and in.
        let mut values = [0.0, bonus + charge];
        taken.magnitude += bonus.abs() + charge.abs();
        for (layer, node) in inputs.node.nodes().iter().enumerate() {
            for (place, lane) in (first..).zip(group) {
                for side in 0..2 {
                    let length = grams[layer][(side * k + place, side * k + place)].sqrt();
                    scales[layer].0[side][place] = length.recip();
                    values[side] += length.ln();
                    taken.magnitude += length.ln().abs();
                }
                values[1] += node.log_variance()[lane.row];
                taken.magnitude += node.log_variance()[lane.row].abs();
            }
        }
        let top = values[0].max(values[1]);
        for (scales, value) in scales[0].0.iter_mut().zip(values) {
            let shrink = group[0].share_of(value - top).max(LEAST_LEAD).exp();
            scales[first..first + group.len()].iter_mut().for_each(|scale| *scale *= shrink);
        }
        taken.value += top;
        first += group.len();
    }
    choices.begin(block.lanes);
    for (layer, scales) in scales.iter().enumerate() {
        choices.load(simd, layer, |c| grams[layer].column(c), scales);
    }
    taken
}

/// Finds the block's best value, and writes its variables' losses.
#[inline(always)]
fn prove<S: Simd, const W: usize, const L: usize>(
    simd: S,
    choices: &mut Choices<f64, W, L>,
    grams: &[Matrix],
    inputs: &Inputs,
    block: Block,
    losses: &mut [[f64; 2]],
) -> Proven {
    let taken = load(simd, choices, grams, inputs, block);
    let first = block.rounded(inputs.x);
    let fresh = |best, target, most_steps| Prover { best, target, caps: Columns::ZERO, steps: 0, most_steps };
    let mut prover = fresh((first, 0.0), f64::INFINITY, 0);
    let mut steps = choices.walk(simd, first, &mut prover);
    if inputs.gap > 0.0 && inputs.gap < 3.0 {
        prover = fresh(prover.best, prover.best.1 * (-2.0 * inputs.gap).exp(), FIXING_EFFORT * prover.steps + 200);
        steps += choices.walk(simd, prover.best.0, &mut prover);
    }
    // A determinant that underflowed is below this.
    let cap = |side: usize, place: usize| prover.caps.0[side][place].max(1e-280);
    let top = cap(0, 0).max(cap(1, 0));
    for (place, lane) in block.lanes.iter().enumerate() {
        for (side, loss) in losses[lane.position].iter_mut().enumerate() {
            *loss = loss.max(0.5 * (top / cap(side, place)).ln() * (1.0 - 1e-12) - 1e-12);
        }
    }
    Proven { value: taken.value + 0.5 * top.ln(), magnitude: taken.magnitude + top.ln().abs(), steps }
}
