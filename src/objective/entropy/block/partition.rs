//! Which variables share a block.

use super::pairs::Pairs;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::single::{self, Shape, Single};
use crate::linalg::vector::{refill, reset};
use crate::objective::entropy::layers::LayeredNode;

/// The passes of moves and swaps after the greedy merging.
const PASSES: usize = 2;

#[derive(Default)]
pub struct Partition {
    /// The readings, block after block, and where each block ends.
    lanes: Vec<Lane>,
    ends: Vec<usize>,
    /// By position: its block, and the number of its readings.
    labels: Vec<usize>,
    widths: Vec<u32>,
    /// What it costs to part two variables.
    affinity: Single,
    /// The columns, and their Gram matrix; then affinities between blocks, and of each variable to each block.
    columns: Single,
    between: Single,
}

/// One reading of a block. Those of a variable lie together.
#[derive(Clone, Copy)]
pub struct Lane {
    pub position: usize,
    pub row: usize,
    /// A bit for each lane of its variable, and for each that cannot be in with it.
    pub group: u32,
    pub clashes: u32,
}

impl Lane {
    /// Its share of what belongs to the whole variable.
    #[inline(always)]
    pub fn share_of(&self, whole: f64) -> f64 {
        if self.group.is_power_of_two() { whole } else { whole / f64::from(self.group.count_ones()) }
    }
}

/// One block: the number of lanes before it, and its own.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub start: usize,
    pub lanes: &'a [Lane],
}

impl Block<'_> {
    /// The choice nearest to `x`.
    pub fn rounded(&self, x: &[f64]) -> u32 {
        self.lanes.iter().enumerate().map(|(place, lane)| u32::from(x[lane.position] > 0.5) << place).sum()
    }
}

/// Whether two positions cannot both be in.
pub type Clash<'a> = Option<&'a dyn Fn(usize, usize) -> bool>;

impl Partition {
    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| Block { start, lanes: &self.lanes[start..end] })
    }

    /// The affinity that a variable has with other blocks.
    pub fn cost_outside(&self, i: usize) -> f64 {
        let share = |label: &usize| if *label == self.labels[i] { 1e-3 } else { 1.0 };
        f64::from(self.labels.iter().zip(self.affinity.column(i)).map(|(label, cost)| share(label) * cost).sum::<f32>())
    }

    /// Sets the affinities: the squared cosines between two variables' columns, weighted by `x`.
    pub fn measure(&mut self, node: &LayeredNode, pairs: &[Pairs], x: &[f64], clash: Clash) -> Result<()> {
        let m = node.m();
        refill(&mut self.widths, (0..m).map(|position| node.rows_of(position).len() as u32));
        self.affinity.zeroed(m, m)?;
        let mut shares = Vec::new();
        node.spread(x, &mut shares);
        for layer in pairs {
            self.take_cosines(layer, &shares)?;
            vectorized!(self.add_squared_cosines(node));
        }
        for j in 0..m {
            for i in 0..j {
                let conflict = if clash.is_some_and(|clash| clash(i, j)) { (x[i] * x[j]) as f32 } else { 0.0 };
                let sum = self.affinity.column(j)[i] + self.affinity.column(i)[j] + conflict;
                self.affinity.column_mut(j)[i] = sum;
                self.affinity.column_mut(i)[j] = sum;
            }
            self.affinity.column_mut(j)[j] = 0.0;
        }
        Ok(())
    }

    /// Leaves in the upper triangle of `between` the weighted cosines between one layer's columns: those for out, then for in.
    fn take_cosines(&mut self, pairs: &Pairs, shares: &[f64]) -> Result<()> {
        let rows = shares.len();
        self.columns.zeroed(2 * rows, rows)?;
        self.between.zeroed(2 * rows, 2 * rows)?;
        let weight = |side: usize, i: usize| if side == 1 { shares[i] } else { 1.0 - shares[i] }.max(1e-3).sqrt();
        let scale = |side: usize, i: usize| weight(side, i) / pairs.length(side, i);
        let scales: Vec<f64> = (0..2 * rows).map(|c| scale(c / rows, c % rows)).collect();
        vectorized!(for r in 0..rows {
            let halves = self.columns.column_mut(r).chunks_mut(rows).zip(scales.chunks(rows));
            for (side, (out, scales)) in halves.enumerate() {
                for (entry, (source, scale)) in out.iter_mut().zip(pairs.coordinate(side, r).iter().zip(scales)) {
                    *entry = (source * scale) as f32;
                }
            }
        });
        let columns = self.columns.below(0);
        single::product(&mut self.between, 0, [2 * rows, 2 * rows, rows], Shape::Upper, columns, columns.transposed());
        Ok(())
    }

    /// Adds each squared cosine to one of the two entries of its pair of variables.
    #[inline(always)]
    fn add_squared_cosines(&mut self, node: &LayeredNode) {
        let rows = node.rows();
        for position in 0..node.m() {
            for j in node.rows_of(position) {
                let out = &self.between.column(j)[..rows];
                let (across, inn) = self.between.column(rows + j)[..2 * rows].split_at(rows);
                let cost =
                    |i: usize| across[i] * across[i] + if i < j { out[i] * out[i] + inn[i] * inn[i] } else { 0.0 };
                let sums = &mut self.affinity.column_mut(position)[..node.m()];
                if rows == sums.len() {
                    sums.iter_mut().enumerate().for_each(|(i, sum)| *sum += cost(i));
                } else {
                    sums.iter_mut().enumerate().for_each(|(i, sum)| *sum += node.rows_of(i).map(cost).sum::<f32>());
                }
            }
        }
    }

    /// Draws blocks of at most `size` readings from the affinities; a larger group is a block of its own. In each, the most tied
    /// variables come first.
    pub fn draw(&mut self, node: &LayeredNode, size: usize, clash: Clash) -> Result<()> {
        let m = node.m();
        let mut sizes = vectorized!(self.merge(m, size))?;
        vectorized!(self.exchange(m, size, &mut sizes))?;
        let weights: Vec<f32> = (0..m).map(|i| self.between.column(self.labels[i])[i]).collect();
        let mut order: Vec<usize> = (0..m).collect();
        order.sort_by(|&a, &b| self.labels[a].cmp(&self.labels[b]).then(weights[b].total_cmp(&weights[a])));
        self.ends.clear();
        self.lanes.clear();
        for members in order.chunk_by(|&a, &b| self.labels[a] == self.labels[b]) {
            let start = self.lanes.len();
            for &position in members {
                let group = u32::MAX >> (u32::BITS - self.widths[position]) << (self.lanes.len() - start);
                self.lanes.extend(node.rows_of(position).map(|row| Lane { position, row, group, clashes: 0 }));
            }
            if let Some(clash) = clash {
                mark_clashes(&mut self.lanes[start..], clash);
            }
            self.ends.push(self.lanes.len());
        }
        Ok(())
    }

    /// Merges the closest two blocks while any fit together. Returns the sizes by label.
    #[inline(always)]
    fn merge(&mut self, m: usize, size: usize) -> Result<Vec<usize>> {
        self.between.zeroed(m, m)?;
        (0..m).for_each(|j| self.between.column_mut(j).copy_from_slice(self.affinity.column(j)));
        refill(&mut self.labels, 0..m);
        // A block that is gone is too large to fit.
        let mut sizes = self.widths.clone();
        let mut scales: Vec<f32> = sizes.iter().map(|&size| (size as f32).sqrt().recip()).collect();
        // For each block a score that none of its partners exceeds, so that the highest is checked when it comes up.
        let mut hopes = vec![u32::MAX; m];
        let mut scores = vec![0_u32; m];
        loop {
            let hope = hopes.iter().fold(0, |most, &hope| most.max(hope));
            let Some(a) = hopes.iter().position(|&own| own == hope).filter(|_| hope > 0) else { break };
            let room = (size as u32).saturating_sub(sizes[a]);
            let own = scales[a];
            let partners = self.between.column(a).iter().zip(sizes.iter().zip(&scales));
            for (score, (cost, (&size, scale))) in scores.iter_mut().zip(partners) {
                *score = if size <= room { (cost * scale * own).to_bits() + 1 } else { 0 };
            }
            scores[a] = 0;
            hopes[a] = scores.iter().fold(0, |most, &score| most.max(score));
            if hopes[a] >= hope {
                let b = scores.iter().position(|&score| score == hopes[a]).unwrap_or(a);
                for i in 0..m {
                    let sum = self.between.column(a)[i] + self.between.column(b)[i];
                    self.between.column_mut(a)[i] = sum;
                    self.between.column_mut(i)[a] = sum;
                }
                self.labels.iter_mut().for_each(|label| *label = if *label == b { a } else { *label });
                sizes[a] += sizes[b];
                sizes[b] = u32::MAX;
                hopes[a] = u32::MAX;
                hopes[b] = 0;
                scales[a] = (sizes[a] as f32).sqrt().recip();
            }
        }
        let alive: Vec<usize> = (0..m).filter(|&a| sizes[a] != u32::MAX).collect();
        self.labels.iter_mut().for_each(|label| *label = alive.partition_point(|a| a < label));
        Ok(alive.iter().map(|&a| sizes[a] as usize).collect())
    }

    /// Moves and swaps single variables while that keeps more affinity inside the blocks.
    #[inline(always)]
    fn exchange(&mut self, m: usize, size: usize, sizes: &mut [usize]) -> Result<()> {
        self.between.zeroed(m, sizes.len())?;
        (0..m).for_each(|i| single::add_scaled(self.between.column_mut(self.labels[i]), 1.0, self.affinity.column(i)));
        let mut gains = Vec::new();
        for i in (0..PASSES).flat_map(|_| 0..m) {
            let (own, pull) = (self.labels[i], |block: usize, i: usize| self.between.column(block)[i]);
            reset(&mut gains, sizes.len(), 0.0);
            gains.iter_mut().enumerate().for_each(|(block, gain)| *gain = pull(block, i) - pull(own, i));
            // A swap that gains is found from the side of a variable that gains.
            if gains.iter().all(|&gain| gain <= 0.0) {
                continue;
            }
            let width = |j: usize| self.widths[j] as usize;
            let fits = |block: usize, entering: usize, leaving: usize| sizes[block] + entering <= size + leaving;
            let moves = (0..sizes.len()).filter(|&block| fits(block, width(i), 0));
            let moves = moves.map(|block| (gains[block], block, None));
            let can_swap = |&(j, &block): &(usize, &usize)| {
                gains[block] > 0.0 && fits(block, width(i), width(j)) && fits(own, width(j), width(i))
            };
            let swaps = self.labels.iter().enumerate().filter(can_swap).map(|(j, &block)| {
                (gains[block] + pull(own, j) - pull(block, j) - 2.0 * self.affinity.column(i)[j], block, Some(j))
            });
            if let Some((1e-7.., block, partner)) = moves.chain(swaps).max_by(|a, b| a.0.total_cmp(&b.0)) {
                for (i, from, to) in [(Some(i), own, block), (partner, block, own)] {
                    let Some(i) = i else { continue };
                    single::add_scaled(self.between.column_mut(from), -1.0, self.affinity.column(i));
                    single::add_scaled(self.between.column_mut(to), 1.0, self.affinity.column(i));
                    self.labels[i] = to;
                    sizes[from] -= self.widths[i] as usize;
                    sizes[to] += self.widths[i] as usize;
                }
            }
        }
        Ok(())
    }
}

fn mark_clashes(lanes: &mut [Lane], clash: &dyn Fn(usize, usize) -> bool) {
    for second in 0..lanes.len() {
        for first in 0..second {
            if lanes[first].position != lanes[second].position && clash(lanes[first].position, lanes[second].position) {
                lanes[first].clashes |= 1 << second;
                lanes[second].clashes |= 1 << first;
            }
        }
    }
}
