//! The bound with each block's maximum smoothed, and its gradient, in single precision. It only steers.
//!
//! A choice of value `v` gets the weight `(1 + (v − θ)/(q·τ))₊^q`, where `θ` makes the weights add up to 1. That is
//! softmax at temperature `τ` as `q` grows, but no choice further than `q·τ` below the best needs to be found.

use super::choices::{Choices, Columns, Judge};
use super::pairs::Pairs;
use super::partition::{Block, Partition};
use super::{NARROW, WIDE};
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::single::{Shape, Single, product};
use crate::linalg::vector::{refill, reset};
use crate::objective::entropy::Node;

/// `q`.
const POWER: i32 = 4;
/// Where more choices than this tie, the rest are passed over.
const MOST_CHOICES: usize = 4096;
/// The most steps of one block's search.
const MOST_STEPS: u64 = 1 << 18;

/// The bound at a point of the descent.
#[derive(Clone, Copy)]
pub struct Value {
    pub smooth: f64,
    pub sharp: f64,
    /// The work of the products, and of the searches.
    pub work: [f64; 2],
}

/// Collects the choices within a window below the best.
#[derive(Default)]
struct Collector {
    choices: Vec<(u32, f32)>,
    best: (u32, f32),
    floor: f32,
    window: f32,
    steps: u64,
}

impl<const W: usize> Judge<f32, W> for Collector {
    #[inline(always)]
    fn floor(&self) -> f32 {
        self.floor
    }

    #[inline(always)]
    fn enter(&mut self, bound: f32, _: &Columns<f32, W>) -> bool {
        self.steps += 1;
        bound > self.floor && self.steps < MOST_STEPS
    }

    #[inline(always)]
    fn leaf(&mut self, choice: u32, determinant: f32) {
        if determinant > self.best.1 {
            (self.best, self.floor) = ((choice, determinant), self.floor.max(determinant * self.window));
        }
        self.choices.push((choice, determinant));
        if self.choices.len() == MOST_CHOICES {
            self.choices.retain(|choice| choice.1 > self.floor);
            if self.choices.len() > MOST_CHOICES / 2 {
                (self.window, self.floor) = (1.0, self.best.1 * 1.0001);
            }
        }
    }
}

impl Collector {
    /// Turns the determinants into weights. Returns how far the smooth maximum lies above the sharp one.
    #[inline(always)]
    fn weigh(&mut self, temperature: f32) -> f32 {
        let (width, best) = (POWER as f32 * temperature, self.best.1);
        self.choices.iter_mut().for_each(|choice| choice.1 = 1.0 + 0.5 * (choice.1 / best).ln() / width);
        // Newton's method on the q-th root of the sum, which is convex and nearly linear.
        let mut level = 0.0;
        for _ in 0..12 {
            let heights = self.choices.iter().map(|choice| (choice.1 - level).max(0.0));
            let (sum, slope) =
                heights.fold((0.0, 0.0), |a: (f32, f32), h| (a.0 + h.powi(POWER), a.1 + h.powi(POWER - 1)));
            if sum < 1.0001 {
                break;
            }
            level += (1.0 - sum.powf(-1.0 / POWER as f32)) * sum / slope;
        }
        self.choices.retain(|choice| choice.1 > level);
        let excess: f32 = self.choices.iter().map(|choice| (choice.1 - level).powi(POWER + 1)).sum();
        self.choices.iter_mut().for_each(|choice| choice.1 = (choice.1 - level).powi(POWER));
        self.choices.retain(|choice| choice.1 > 1e-4);
        let total: f32 = self.choices.iter().map(|choice| choice.1).sum();
        self.choices.iter_mut().for_each(|choice| choice.1 /= total);
        width * (level + (excess - 1.0) / (POWER + 1) as f32)
    }
}

/// Scratch for blocks of up to `W` variables.
struct Lanes<const W: usize> {
    choices: Choices<f32, W>,
    inverse: Vec<[Columns<f32, W>; 2]>,
}

impl<const W: usize> Default for Lanes<W> {
    fn default() -> Self {
        Self { choices: Choices::default(), inverse: vec![[Columns::ZERO; 2]; W] }
    }
}

#[derive(Default)]
pub struct Smooth {
    /// The columns at unit length, block after block with out before in: as rows, and as columns.
    base: Single,
    base_columns: Single,
    /// How far each variable's column for in outweighs that for out, as a logarithm, and the sum of the latter.
    leads: Vec<f64>,
    offset: f64,
    /// The change of metric, transposed; the changed columns; and the slope in them.
    change: Single,
    changed: Single,
    slopes: Single,
    gram: Single,
    by_change: Single,
    /// Each block's last best choice.
    seeds: Vec<u32>,
    x: Vec<f64>,
    collector: Collector,
    narrow: Lanes<NARROW>,
    wide: Lanes<WIDE>,
}

impl Smooth {
    /// Takes the columns that the descent starts from.
    pub fn rebase(&mut self, node: &Node, pairs: &Pairs, partition: &Partition, x: &[f64]) -> Result<()> {
        let m = node.m();
        for matrix in [&mut self.base, &mut self.changed, &mut self.slopes] {
            matrix.zeroed(2 * m, m)?;
        }
        self.base_columns.zeroed(m, 2 * m)?;
        self.change.zeroed(m, m)?;
        self.by_change.zeroed(m, m)?;
        self.gram.zeroed(2 * WIDE, 2 * WIDE)?;
        for block in partition.blocks() {
            let columns = (0..2).flat_map(|side| block.members.iter().map(move |&i| (side, i)));
            for (place, (side, i)) in (2 * block.start..).zip(columns) {
                let scale = pairs.length(side, i).recip();
                for (r, entry) in self.base_columns.column_mut(place)[..m].iter_mut().enumerate() {
                    *entry = (pairs.coordinate(side, r)[i] * scale) as f32;
                    // Numbers that single precision cannot tell from 0 would end in slow subnormal products.
                    *entry = if entry.abs() < 1e-9 { 0.0 } else { *entry };
                    self.base.column_mut(r)[place] = *entry;
                }
            }
        }
        refill(
            &mut self.leads,
            (0..m).map(|i| (pairs.length(1, i) / pairs.length(0, i)).ln() + node.log_variance()[i]),
        );
        self.offset = pairs.offset() + crate::linalg::vector::sum_of_logs((0..m).map(|i| pairs.length(0, i)));
        let rounded = |block: Block| block.members.iter().enumerate().map(|(k, &i)| u32::from(x[i] > 0.5) << k).sum();
        refill(&mut self.seeds, partition.blocks().map(rounded));
        Ok(())
    }

    /// The weight that the blocks give each variable at the last point.
    pub fn point(&self) -> &[f64] {
        &self.x
    }

    /// The bound without its credit, where the transposed change of metric is `I` plus the upper `triangle`, and the
    /// variables are charged `charges`. Writes the slope in the triangle. Gives `None` where there is no value.
    pub fn evaluate(
        &mut self,
        partition: &Partition,
        (triangle, charges): (&[f32], &[f64]),
        temperature: f64,
        slope: &mut [f32],
    ) -> Option<Value> {
        let (m, mut volume) = (charges.len(), 1.0);
        for j in 0..m {
            let column = &mut self.change.column_mut(j)[..=j];
            column.copy_from_slice(&triangle[j * (j + 1) / 2..][..=j]);
            column[j] = 1.0 + column[j] * DIAGONAL;
            volume *= f64::from(column[j].max(0.0));
        }
        if !volume.is_normal() {
            return None;
        }
        product(&mut self.changed, 0, [2 * m, m, m], Shape::ByUpper, self.base.below(0), self.change.below(0));
        reset(&mut self.x, m, 0.0);
        let (sharp, order) = (self.offset - volume.ln(), m as f64);
        let mut value = Value { sharp, smooth: sharp, work: [3000.0 + order * order * (3.0 + 0.024 * order), 0.0] };
        for (index, block) in partition.blocks().enumerate() {
            let (first, width) = (2 * block.start, 2 * block.members.len());
            let columns = self.changed.below(first);
            product(&mut self.gram, 0, [width, width, m], Shape::Full, columns, columns.transposed());
            let mut search = Search {
                block,
                gram: &mut self.gram,
                lead: |i: usize| self.leads[i] + charges[i],
                seed: &mut self.seeds[index],
                x: &mut self.x,
                collector: &mut self.collector,
            };
            match block.members.len() <= NARROW {
                true => vectorized!(search.run(&mut self.narrow, temperature as f32, &mut value)),
                false => vectorized!(search.run(&mut self.wide, temperature as f32, &mut value)),
            }?;
            // This spills into the rows of the next block, which are written next.
            product(&mut self.slopes, first, [width, m, width], Shape::Full, self.gram.below(0), columns);
        }
        product(&mut self.by_change, 0, [m, m, 2 * m], Shape::Upper, self.base_columns.below(0), self.slopes.below(0));
        for j in 0..m {
            let column = &mut slope[j * (j + 1) / 2..][..=j];
            column.copy_from_slice(&self.by_change.column(j)[..=j]);
            column[j] = (column[j] - self.change.column(j)[j].recip()) * DIAGONAL;
        }
        value.smooth.is_finite().then_some(value)
    }
}

/// The diagonal of the change has twice the curvature of the rest, so it moves by this much of its parameter.
pub const DIAGONAL: f32 = std::f32::consts::FRAC_1_SQRT_2;

/// One block's part of an evaluation.
struct Search<'a, F> {
    block: Block<'a>,
    /// Its Gram matrix, which becomes the weighted inverse.
    gram: &'a mut Single,
    lead: F,
    seed: &'a mut u32,
    x: &'a mut [f64],
    collector: &'a mut Collector,
}

impl<F: Fn(usize) -> f64> Search<'_, F> {
    #[inline(always)]
    fn run<const W: usize>(&mut self, lanes: &mut Lanes<W>, temperature: f32, value: &mut Value) -> Option<()> {
        let (members, k) = (self.block.members, self.block.members.len());
        // The longer column of each pair gets unit length, so that no determinant overflows.
        let (mut scales, mut logs, mut squares) = (Columns::<f32, W>::ZERO, 0.0, 1.0);
        for (place, &i) in members.iter().enumerate() {
            let lead = (self.lead)(i);
            let shrink = (-lead.abs().min(9.0) as f32).exp();
            let pair = if lead > 0.0 { [shrink, 1.0] } else { [1.0, shrink] };
            let square = |side: usize| self.gram.column(side * k + place)[side * k + place] * pair[side] * pair[side];
            let longer = square(0).max(square(1));
            (scales.0[0][place], scales.0[1][place]) = (pair[0] / longer.sqrt(), pair[1] / longer.sqrt());
            (logs, squares) = (logs + lead.max(0.0), squares * f64::from(longer));
        }
        lanes.choices.load(|c| self.gram.column(c), &scales, self.block.clashes);

        let collector = &mut *self.collector;
        collector.choices.clear();
        (collector.best, collector.floor, collector.steps) = ((0, 0.0), 1e-30, 0);
        collector.window = (-2.0 * POWER as f32 * temperature).exp();
        let mut steps = lanes.choices.walk(*self.seed, collector);
        if !collector.best.1.is_normal() {
            return None;
        }
        *self.seed = collector.best.0;
        let sharp = logs + 0.5 * (squares * f64::from(collector.best.1)).ln();
        value.sharp += sharp;
        value.smooth += sharp + f64::from(collector.weigh(temperature));

        let mut shares = [0.0_f32; W];
        for &(choice, weight) in &collector.choices {
            shares.iter_mut().enumerate().for_each(|(lane, share)| *share += (choice >> lane & 1) as f32 * weight);
        }
        members.iter().zip(shares).for_each(|(&i, share)| self.x[i] = f64::from(share).min(1.0));
        steps += lanes.choices.inverse(collector.choices.iter().copied(), &mut lanes.inverse) * 2;
        for (c, (side, place)) in (0..2).flat_map(|side| (0..k).map(move |place| (side, place))).enumerate() {
            for half in 0..2 {
                let (out, source) =
                    (&mut self.gram.column_mut(c)[half * k..][..W], &lanes.inverse[place][side].0[half]);
                for lane in 0..W {
                    out[lane] = source[lane] * (scales.0[half][lane] * scales.0[side][place]);
                }
            }
        }
        value.work[1] += steps as f64 * (12.0 + W as f64) + 100.0 * k as f64;
        Some(())
    }
}
