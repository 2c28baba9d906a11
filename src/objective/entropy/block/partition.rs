//! Which variables share a block.

use super::pairs::Pairs;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::single::{self, Shape, Single};
use crate::linalg::vector::{refill, reset};

/// The passes of moves and swaps after the greedy merging.
const PASSES: usize = 2;

#[derive(Default)]
pub struct Partition {
    /// The positions, block after block, and where each block ends.
    order: Vec<usize>,
    ends: Vec<usize>,
    /// For each entry of `order`, a bit for each member of its block that cannot be in with it.
    clashes: Vec<u32>,
    labels: Vec<usize>,
    /// What it costs to part two variables.
    affinity: Single,
    /// The columns, and their Gram matrix; then affinities between blocks, and of each variable to each block.
    columns: Single,
    between: Single,
}

/// One block: where it starts in the order, and its members.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub start: usize,
    pub members: &'a [usize],
    pub clashes: &'a [u32],
}

impl Partition {
    pub fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| Block {
            start,
            members: &self.order[start..end],
            clashes: &self.clashes[start..end],
        })
    }

    /// The affinity that a variable has with other blocks.
    pub fn cost_outside(&self, i: usize) -> f64 {
        let share = |label: &usize| if *label == self.labels[i] { 1e-3 } else { 1.0 };
        f64::from(self.labels.iter().zip(self.affinity.column(i)).map(|(label, cost)| share(label) * cost).sum::<f32>())
    }

    /// Sets the affinities: the squared cosines between two variables' columns, weighted by `x`.
    pub fn measure(&mut self, pairs: &Pairs, x: &[f64], clash: Option<&dyn Fn(usize, usize) -> bool>) -> Result<()> {
        let m = x.len();
        self.columns.zeroed(2 * m, m)?;
        self.between.zeroed(2 * m, 2 * m)?;
        self.affinity.zeroed(m, m)?;
        let share = |side: usize, i: usize| if side == 1 { x[i] } else { 1.0 - x[i] }.max(1e-3).sqrt();
        let scales: Vec<f64> = (0..2 * m).map(|c| share(c / m, c % m) / pairs.length(c / m, c % m)).collect();
        vectorized!(for r in 0..m {
            for (side, (out, scales)) in self.columns.column_mut(r).chunks_mut(m).zip(scales.chunks(m)).enumerate() {
                for (entry, (source, scale)) in out.iter_mut().zip(pairs.coordinate(side, r).iter().zip(scales)) {
                    *entry = (source * scale) as f32;
                }
            }
        });
        let columns = self.columns.below(0);
        single::product(&mut self.between, 0, [2 * m, 2 * m, m], Shape::Upper, columns, columns.transposed());
        vectorized!(for j in 0..m {
            let (out, inn) = (self.between.column(j), self.between.column(m + j));
            for (i, entry) in self.affinity.column_mut(j)[..m].iter_mut().enumerate() {
                *entry = inn[i] * inn[i] + if i < j { out[i] * out[i] + inn[m + i] * inn[m + i] } else { 0.0 };
            }
        });
        for j in 0..m {
            for i in 0..j {
                let conflict = if clash.is_some_and(|clash| clash(i, j)) { (x[i] * x[j]) as f32 } else { 0.0 };
                let sum = self.affinity.column(j)[i] + self.affinity.column(i)[j] + conflict;
                (self.affinity.column_mut(j)[i], self.affinity.column_mut(i)[j]) = (sum, sum);
            }
            self.affinity.column_mut(j)[j] = 0.0;
        }
        Ok(())
    }

    /// Draws blocks of at most `size` from the affinities. In each, the most tied variables come first.
    pub fn draw(&mut self, m: usize, size: usize, clash: Option<&dyn Fn(usize, usize) -> bool>) -> Result<()> {
        let mut sizes = vectorized!(self.merge(m, size))?;
        vectorized!(self.exchange(m, size, &mut sizes))?;
        let weights: Vec<f32> = (0..m).map(|i| self.between.column(self.labels[i])[i]).collect();
        refill(&mut self.order, 0..m);
        self.order.sort_by(|&a, &b| self.labels[a].cmp(&self.labels[b]).then(weights[b].total_cmp(&weights[a])));
        self.ends.clear();
        self.clashes.clear();
        for members in self.order.chunk_by(|&a, &b| self.labels[a] == self.labels[b]) {
            let bit =
                |i: usize, (k, &j): (usize, &usize)| u32::from(i != j && clash.is_some_and(|clash| clash(i, j))) << k;
            self.clashes
                .extend(members.iter().map(|&i| members.iter().enumerate().map(|other| bit(i, other)).sum::<u32>()));
            self.ends.push(self.clashes.len());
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
        let (mut sizes, mut scales) = (vec![1_u32; m], vec![1.0_f32; m]);
        // For each block a score that none of its partners exceeds, so that the highest is checked when it comes up.
        let (mut hopes, mut scores) = (vec![u32::MAX; m], vec![0_u32; m]);
        loop {
            let hope = hopes.iter().fold(0, |most, &hope| most.max(hope));
            let Some(a) = hopes.iter().position(|&own| own == hope).filter(|_| hope > 0) else { break };
            let (room, own) = (size as u32 - sizes[a], scales[a]);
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
                    (self.between.column_mut(a)[i], self.between.column_mut(i)[a]) = (sum, sum);
                }
                self.labels.iter_mut().for_each(|label| *label = if *label == b { a } else { *label });
                (sizes[a], sizes[b], hopes[a], hopes[b]) = (sizes[a] + sizes[b], u32::MAX, u32::MAX, 0);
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
            let moves = (0..sizes.len()).filter(|&block| sizes[block] < size).map(|block| (gains[block], block, None));
            let swaps = self.labels.iter().enumerate().filter(|(_, block)| gains[**block] > 0.0).map(|(j, &block)| {
                (gains[block] + pull(own, j) - pull(block, j) - 2.0 * self.affinity.column(i)[j], block, Some(j))
            });
            if let Some((1e-7.., block, partner)) = moves.chain(swaps).max_by(|a, b| a.0.total_cmp(&b.0)) {
                for (i, from, to) in [(Some(i), own, block), (partner, block, own)] {
                    let Some(i) = i else { continue };
                    single::add_scaled(self.between.column_mut(from), -1.0, self.affinity.column(i));
                    single::add_scaled(self.between.column_mut(to), 1.0, self.affinity.column(i));
                    (self.labels[i], sizes[from], sizes[to]) = (to, sizes[from] - 1, sizes[to] + 1);
                }
            }
        }
        Ok(())
    }
}
