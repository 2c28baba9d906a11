//! The bound with each block's maximum smoothed, and its gradient, in single precision. It only steers.

use super::choices::{Choices, Square};
use super::collector::Collector;
use super::lanes::{Columns, boxed};
use super::metric::triangle_length;
use super::pairs::{self, Pairs};
use super::partition::{Block, Partition};
use super::{ByShape, NARROW, WIDE, with_shape};
use crate::error::Result;
use crate::linalg::simd::dispatch;
use crate::linalg::single::{Shape, Single, product};
use crate::linalg::vector::{refill, reset, sum_of_logs};
use crate::objective::entropy::layers::LayeredNode;
use pulp::Simd;

/// The diagonal of the change has twice the curvature of the rest, so it moves by this much of its parameter.
pub const DIAGONAL: f32 = std::f32::consts::FRAC_1_SQRT_2;
/// No column counts as shorter than this much of its partner, as a logarithm.
const LONGEST_LEAD: f64 = 9.0;

/// The bound at a point of the descent.
#[derive(Clone, Copy)]
pub struct Value {
    pub smooth: f64,
    pub sharp: f64,
    /// The work of the products, and of the searches.
    pub work: [f64; 2],
}

/// Scratch for blocks of up to `W` readings in `L` layers.
struct Searcher<const W: usize, const L: usize> {
    choices: Choices<f32, W, L>,
    inverse: Box<Square<f32, W>>,
}

impl<const W: usize, const L: usize> Default for Searcher<W, L> {
    fn default() -> Self {
        Self { choices: Choices::default(), inverse: boxed([Columns::ZERO; 2]) }
    }
}

/// One layer's columns, and what is formed from them.
#[derive(Default)]
struct Layer {
    /// The columns at unit length, block after block with out before in: as rows, and as columns.
    base: Single,
    base_columns: Single,
    /// The change of metric, transposed; the changed columns; and the slope in them.
    change: Single,
    changed: Single,
    slopes: Single,
    /// One block's Gram matrix, which becomes the weighted inverse.
    gram: Single,
    by_change: Single,
}

impl Layer {
    fn rebase(&mut self, rows: usize, pairs: &Pairs, partition: &Partition) -> Result<()> {
        for matrix in [&mut self.base, &mut self.changed, &mut self.slopes] {
            matrix.zeroed(2 * rows, rows)?;
        }
        self.base_columns.zeroed(rows, 2 * rows)?;
        self.change.zeroed(rows, rows)?;
        self.by_change.zeroed(rows, rows)?;
        self.gram.zeroed(2 * WIDE, 2 * WIDE)?;
        for block in partition.blocks() {
            let columns = (0..2).flat_map(|side| block.lanes.iter().map(move |lane| (side, lane.row)));
            for (place, (side, row)) in (2 * block.start..).zip(columns) {
                let scale = pairs.length(side, row).recip();
                for (r, entry) in self.base_columns.column_mut(place)[..rows].iter_mut().enumerate() {
                    *entry = (pairs.coordinate(side, r)[row] * scale) as f32;
                    // Numbers that single precision cannot tell from 0 would end in slow subnormal products.
                    *entry = if entry.abs() < 1e-9 { 0.0 } else { *entry };
                    self.base.column_mut(r)[place] = *entry;
                }
            }
        }
        Ok(())
    }

    /// Changes the columns by `I` plus the triangle. Gives the logarithm of that determinant, unless it has none.
    fn apply(&mut self, rows: usize, triangle: &[f32]) -> Option<f64> {
        let mut volume = 1.0;
        for j in 0..rows {
            let column = &mut self.change.column_mut(j)[..=j];
            column.copy_from_slice(&triangle[triangle_length(j)..][..=j]);
            column[j] = 1.0 + column[j] * DIAGONAL;
            volume *= f64::from(column[j].max(0.0));
        }
        if !volume.is_normal() {
            return None;
        }
        product(&mut self.changed, 0, [2 * rows, rows, rows], Shape::ByUpper, self.base.below(0), self.change.below(0));
        Some(volume.ln())
    }

    fn form_gram(&mut self, rows: usize, block: Block) {
        let columns = self.changed.below(2 * block.start);
        let width = 2 * block.lanes.len();
        product(&mut self.gram, 0, [width, width, rows], Shape::Full, columns, columns.transposed());
    }

    /// From the block's weighted inverse. This spills into the rows of the next block, which are written next.
    fn form_slopes(&mut self, rows: usize, block: Block) {
        let first = 2 * block.start;
        let width = 2 * block.lanes.len();
        product(
            &mut self.slopes,
            first,
            [width, rows, width],
            Shape::Full,
            self.gram.below(0),
            self.changed.below(first),
        );
    }

    /// Writes the slope in the triangle.
    fn write_slope(&mut self, rows: usize, slope: &mut [f32]) {
        let size = [rows, rows, 2 * rows];
        product(&mut self.by_change, 0, size, Shape::Upper, self.base_columns.below(0), self.slopes.below(0));
        for j in 0..rows {
            let column = &mut slope[triangle_length(j)..][..=j];
            column.copy_from_slice(&self.by_change.column(j)[..=j]);
            column[j] = (column[j] - self.change.column(j)[j].recip()) * DIAGONAL;
        }
    }
}

#[derive(Default)]
pub struct Smooth {
    rows: usize,
    layers: Vec<Layer>,
    /// Each variable's [`lead`](pairs::lead), and the value of taking every column for out.
    leads: Vec<f64>,
    offset: f64,
    /// Each block's last best choice.
    seeds: Vec<u32>,
    x: Vec<f64>,
    collector: Collector,
    searchers: ByShape<Searcher<NARROW, 1>, Searcher<WIDE, 1>, Searcher<NARROW, 2>, Searcher<WIDE, 2>>,
}

impl Smooth {
    /// Takes the columns that the descent starts from.
    pub fn rebase(&mut self, node: &LayeredNode, pairs: &[Pairs], partition: &Partition, x: &[f64]) -> Result<()> {
        self.rows = node.rows();
        self.layers.resize_with(pairs.len(), Layer::default);
        self.offset = node.offset() + node.layers().allowance();
        for (layer, pairs) in self.layers.iter_mut().zip(pairs) {
            layer.rebase(self.rows, pairs, partition)?;
            self.offset += pairs.offset() + sum_of_logs((0..self.rows).map(|row| pairs.length(0, row)));
        }
        refill(&mut self.leads, (0..node.m()).map(|position| pairs::lead(node, pairs, position)));
        refill(&mut self.seeds, partition.blocks().map(|block| block.rounded(x)));
        Ok(())
    }

    /// The weight that the blocks give each variable at the last point.
    pub fn point(&self) -> &[f64] {
        &self.x
    }

    /// The bound without its credit, where each layer's transposed change of metric is `I` plus its upper triangle, and the
    /// variables are charged `charges`. Writes the slope in the triangles. Gives `None` where there is no value.
    pub fn evaluate(
        &mut self,
        partition: &Partition,
        triangles: &[f32],
        charges: &[f64],
        temperature: f64,
        slope: &mut [f32],
    ) -> Option<Value> {
        let rows = self.rows;
        let count = self.layers.len();
        let mut sharp = self.offset;
        for (layer, triangle) in self.layers.iter_mut().zip(triangles.chunks(triangle_length(rows))) {
            sharp -= layer.apply(rows, triangle)?;
        }
        reset(&mut self.x, charges.len(), 0.0);
        let products = count as f64 * (3000.0 + (rows * rows) as f64 * (3.0 + 0.024 * rows as f64));
        let mut value = Value { sharp, smooth: sharp, work: [products, 0.0] };
        for (block, seed) in partition.blocks().zip(&mut self.seeds) {
            self.layers.iter_mut().for_each(|layer| layer.form_gram(rows, block));
            let Self { layers, leads, x, collector, .. } = self;
            let mut search = Search { block, layers, leads, charges, seed, x, collector };
            with_shape!(self.searchers, block.lanes.len(), count, |simd, own| search.run(
                simd,
                own,
                temperature as f32,
                &mut value
            ))?;
            self.layers.iter_mut().for_each(|layer| layer.form_slopes(rows, block));
        }
        for (layer, slope) in self.layers.iter_mut().zip(slope.chunks_mut(triangle_length(rows))) {
            layer.write_slope(rows, slope);
        }
        value.smooth.is_finite().then_some(value)
    }
}

/// One block's part of an evaluation.
struct Search<'a> {
    block: Block<'a>,
    layers: &'a mut [Layer],
    leads: &'a [f64],
    charges: &'a [f64],
    seed: &'a mut u32,
    x: &'a mut [f64],
    collector: &'a mut Collector,
}

impl Search<'_> {
    /// Scales each lane so that its longer side has unit length, and no determinant overflows. The first layer takes the prices.
    /// Returns the logarithm of the volume that this takes out.
    #[inline(always)]
    fn choose_scales<const W: usize, const L: usize>(&self, scales: &mut [Columns<f32, W>; L]) -> f64 {
        let k = self.block.lanes.len();
        let mut logs = 0.0;
        let mut squares = 1.0;
        for (place, lane) in self.block.lanes.iter().enumerate() {
            let lead = lane.share_of(self.leads[lane.position] + self.charges[lane.position]);
            let shrink = (-lead.abs().min(LONGEST_LEAD) as f32).exp();
            let pair = if lead > 0.0 { [shrink, 1.0] } else { [1.0, shrink] };
            let square = |side: usize| {
                let entries =
                    self.layers[..L].iter().map(|layer| layer.gram.column(side * k + place)[side * k + place]);
                entries.product::<f32>() * pair[side] * pair[side]
            };
            let longer = square(0).max(square(1));
            for (side, own) in pair.iter().enumerate() {
                scales[0].0[side][place] = own / longer.sqrt();
                scales[1..].iter_mut().for_each(|scales| scales.0[side][place] = 1.0);
            }
            logs += lead.max(0.0);
            squares *= f64::from(longer);
        }
        logs + 0.5 * squares.ln()
    }

    #[inline(always)]
    fn run<S: Simd, const W: usize, const L: usize>(
        &mut self,
        simd: S,
        searcher: &mut Searcher<W, L>,
        temperature: f32,
        value: &mut Value,
    ) -> Option<()> {
        let Searcher { choices, inverse } = searcher;
        let k = self.block.lanes.len();
        let mut scales = [Columns::<f32, W>::ZERO; L];
        let taken_out = self.choose_scales(&mut scales);
        choices.begin(self.block.lanes);
        for (index, scales) in scales.iter().enumerate() {
            choices.load(simd, index, |c| self.layers[index].gram.column(c), scales);
        }

        let collector = &mut *self.collector;
        collector.begin(temperature);
        let mut steps = choices.walk(simd, *self.seed, collector);
        if !collector.best.1.is_normal() {
            return None;
        }
        *self.seed = collector.best.0;
        let sharp = taken_out + 0.5 * f64::from(collector.best.1).ln();
        value.sharp += sharp;
        value.smooth += sharp + f64::from(collector.weigh(temperature));

        let mut shares = [0.0_f32; W];
        for &(choice, weight) in &collector.choices {
            shares.iter_mut().enumerate().for_each(|(lane, share)| *share += (choice >> lane & 1) as f32 * weight);
        }
        for (lane, share) in self.block.lanes.iter().zip(shares) {
            self.x[lane.position] = f64::from(share).min(1.0);
        }
        for (index, scales) in scales.iter().enumerate() {
            steps += 2 * choices.inverse(simd, index, &collector.choices, inverse);
            write_inverse(simd, inverse, scales, k, &mut self.layers[index].gram);
        }
        value.work[1] += steps as f64 * (12.0 + W as f64) + (100 * k * L) as f64;
        Some(())
    }
}

/// Writes the inverse of the block's `k` lanes as it is without the scales.
#[inline(always)]
fn write_inverse<S: Simd, const W: usize>(
    simd: S,
    inverse: &Square<f32, W>,
    scales: &Columns<f32, W>,
    k: usize,
    out: &mut Single,
) {
    for side in 0..2 {
        for (place, rows) in inverse[..k].iter().enumerate() {
            let mut row = *scales;
            row.scale(simd, scales.0[side][place]);
            row.multiply(simd, &rows[side]);
            let out = out.column_mut(side * k + place);
            out[..W].copy_from_slice(&row.0[0]);
            out[k..][..W].copy_from_slice(&row.0[1]);
        }
    }
}
