//! The ratios of all the swaps of a subset, for criteria that are a determinant.
//!
//! Swapping the member `a` for `j` multiplies the determinant by `(table_ja² − table_aa·residual_j)·scale_j/scale_a`.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::{Lanes, dispatch, padded, vectorized};
use crate::linalg::vector::{refill, reset};
use crate::search::{Movable, Swap};
use pulp::Simd;

#[derive(Default)]
pub struct SwapTable {
    /// The subset, as positions in the node.
    pub members: Vec<usize>,
    /// A row for each position, and a column for each member.
    pub table: Matrix,
    /// Padded to whole registers.
    pub residual: Vec<f64>,
    scales: Vec<f64>,
    /// The scale of each position that may enter, and 0 for the rest.
    open: Vec<f64>,
}

impl SwapTable {
    /// Makes room for `s` members among positions with these scales, and has none yet.
    pub fn clear(&mut self, s: usize, scales: impl Iterator<Item = f64>) -> Result<()> {
        refill(&mut self.scales, scales);
        let m = self.scales.len();
        reset(&mut self.residual, padded(m), 0.0);
        reset(&mut self.open, padded(m), 0.0);
        self.members.clear();
        self.table.resize(m, s)
    }

    pub fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        for (i, (open, &scale)) in self.open.iter_mut().zip(&self.scales).enumerate() {
            *open = if movable.holds(i) { scale } else { 0.0 };
        }
        self.members.iter().for_each(|&i| self.open[i] = 0.0);
        let (slot, ratio) = dispatch!(|simd| self.best_slot(simd, movable))?;
        let column = self.table.column(slot);
        let inverse = -column[self.members[slot]];
        let gain = |&j: &usize| self.open[j] * (column[j] * column[j] + inverse * self.residual[j]);
        let (_, entering) = (0..column.len()).map(|j| (gain(&j), j)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (self.open[entering] > 0.0).then_some(Swap { slot, entering, ratio })
    }

    /// After `best_swap`: the ratio of each swap for the member in `slot`, or 0 where there is none.
    pub fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        let member = self.members[slot];
        let inverse = -self.table[(member, slot)];
        let per_scale = self.scales[member].recip();
        let others = self.table.column(slot).iter().zip(self.residual.iter().zip(&self.open));
        vectorized!(refill(
            out,
            others.map(|(entry, (residual, open))| open * (entry * entry + inverse * residual) * per_scale)
        ));
    }

    /// The slot that has the best swap, and that swap's ratio.
    #[inline(always)]
    fn best_slot<S: Simd>(&self, simd: S, movable: Movable) -> Option<(usize, f64)> {
        let mut best = None;
        let mut best_ratio = 0.0;
        for (slot, &member) in self.members.iter().enumerate() {
            if !movable.holds(member) {
                continue;
            }
            let inverse = Lanes::splat(simd, -self.table[(member, slot)]);
            let mut largest = Lanes::splat(simd, 0.0);
            let others = self.residual.chunks_exact(S::F64_LANES).zip(self.open.chunks_exact(S::F64_LANES));
            for (entry, (residual, open)) in self.table.padded(slot).chunks_exact(S::F64_LANES).zip(others) {
                let entry = Lanes::load(simd, entry);
                let ratio = (entry * entry).plus(inverse, Lanes::load(simd, residual));
                largest = largest.max(ratio * Lanes::load(simd, open));
            }
            let ratio = largest.largest() / self.scales[member];
            if ratio > best_ratio {
                best = Some((slot, ratio));
                best_ratio = ratio;
            }
        }
        best
    }
}

/// Turns a column of table entries into the ratios of one member's swaps. `inverse` is minus that member's own entry.
#[inline(always)]
pub fn to_ratios(entries: &mut [f64], inverse: f64, residual: &[f64], scales: &[f64], own_scale: f64) {
    let per_scale = own_scale.recip();
    for (entry, (residual, scale)) in entries.iter_mut().zip(residual.iter().zip(scales)) {
        *entry = (*entry * *entry + inverse * residual) * scale * per_scale;
    }
}
