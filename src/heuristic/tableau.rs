//! A subset with what it takes to price every swap, updated in O(ns) by the sweep operator.
//!
//! With `Y = C[S,S]⁻¹·C[S,:]`, swapping `a` for `j` multiplies the determinant by
//! `Y_aj² + (C[S,S]⁻¹)_aa·(C_jj − C[j,S]·Y[:,j])`.

use crate::error::Result;
use crate::linalg::simd::{Lanes, dispatch, padded, vectorized};
use crate::linalg::vector::{add_scaled, add_squares, refill, reset, set_scaled};
use crate::linalg::{Matrix, Part, log_determinant, product};
use crate::monitor::Monitor;
use crate::problem::{Node, Reader, whitened_rows};
use pulp::Simd;

#[derive(Default)]
pub struct Tableau {
    /// The subset, as positions in the node.
    members: Vec<usize>,
    /// Its entropy, less the node's offset.
    value: f64,
    /// A column for each member: `Yᵀ` in the rows of the other variables, `−C[S,S]⁻¹` in the members' own.
    table: Matrix,
    /// Conditional variances of the other variables.
    residual: Vec<f64>,
    variances: Vec<f64>,
    /// The variance of each variable that may enter, and 0 for the rest.
    open: Vec<f64>,
    column: Matrix,
    whitened: Matrix,
    reader: Reader,
}

/// Puts `entering` in the place of the member in `slot`.
#[derive(Clone, Copy)]
pub struct Swap {
    pub slot: usize,
    pub entering: usize,
    /// The factor on the determinant.
    pub ratio: f64,
}

impl Tableau {
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// Becomes the subset `picks`. Returns false if it is singular, or the run is stopped first.
    pub fn load(&mut self, node: &Node, picks: &[usize], monitor: &mut Monitor) -> Result<bool> {
        let length = padded(node.m());
        self.table.resize(node.m(), node.s())?;
        reset(&mut self.residual, length, 0.0);
        self.residual[..node.m()].copy_from_slice(node.diagonal());
        let top = node.log_variance().iter().fold(f64::NEG_INFINITY, |most, &log| most.max(log));
        refill(&mut self.variances, node.log_variance().iter().map(|log| (log - top).max(-600.0).exp()));
        reset(&mut self.open, length, 0.0);
        self.members.clear();
        self.value = 0.0;
        if node.design().is_some() {
            self.members.extend(picks);
            return self.refresh_design(node);
        }
        for (slot, &pick) in picks.iter().enumerate() {
            self.members.push(pick);
            if !self.enter(node, slot)? || (slot * node.m() > 1 << 16 && monitor.stop().is_some()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The best swap among the variables that are `movable`.
    pub fn best_swap(&mut self, movable: impl Fn(usize) -> bool) -> Option<Swap> {
        for (i, (open, &variance)) in self.open.iter_mut().zip(&self.variances).enumerate() {
            *open = if movable(i) { variance } else { 0.0 };
        }
        self.members.iter().for_each(|&i| self.open[i] = 0.0);
        let (slot, ratio) = dispatch!(|simd| self.best_slot(simd, &movable))?;
        let (column, inverse) = (self.table.column(slot), -self.table[(self.members[slot], slot)]);
        let gain = |&j: &usize| self.open[j] * (column[j] * column[j] + inverse * self.residual[j]);
        let entering = (0..column.len()).map(|j| (gain(&j), j)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        (self.open[entering] > 0.0).then_some(Swap { slot, entering, ratio })
    }

    /// After `best_swap`: the factor on the determinant of each swap for the member in `slot`, or 0 where there is none.
    pub fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        let member = self.members[slot];
        let (inverse, scale) = (-self.table[(member, slot)], self.variances[member].recip());
        let others = self.table.column(slot).iter().zip(self.residual.iter().zip(&self.open));
        vectorized!(refill(
            out,
            others.map(|(entry, (residual, open))| open * (entry * entry + inverse * residual) * scale)
        ));
    }

    #[inline(always)]
    fn best_slot<S: Simd>(&self, simd: S, movable: &impl Fn(usize) -> bool) -> Option<(usize, f64)> {
        let (mut best, mut most) = (None, 0.0);
        for (slot, &member) in self.members.iter().enumerate() {
            if !movable(member) {
                continue;
            }
            let (inverse, mut largest) = (Lanes::splat(simd, -self.table[(member, slot)]), Lanes::splat(simd, 0.0));
            let others = self.residual.chunks_exact(S::F64_LANES).zip(self.open.chunks_exact(S::F64_LANES));
            for (entry, (residual, open)) in self.table.padded(slot).chunks_exact(S::F64_LANES).zip(others) {
                let entry = Lanes::load(simd, entry);
                let ratio = (entry * entry).plus(inverse, Lanes::load(simd, residual));
                largest = largest.max(ratio * Lanes::load(simd, open));
            }
            let ratio = largest.largest() / self.variances[member];
            if ratio > most {
                (best, most) = (Some((slot, ratio)), ratio);
            }
        }
        best
    }

    /// Makes the swap. Returns false if rounding misled it into a singular subset, which leaves the tableau useless.
    pub fn swap(&mut self, node: &Node, swap: Swap) -> Result<bool> {
        if node.design().is_some() {
            self.members[swap.slot] = swap.entering;
            return self.refresh_design(node);
        }
        let leaving = self.members[swap.slot];
        self.column.resize(node.m(), 1)?;
        self.column.padded_mut(0).copy_from_slice(self.table.padded(swap.slot));
        let pivot = self.column[(leaving, 0)];
        self.eliminate(swap.slot, pivot, -1.0);
        self.residual[leaving] = -pivot.recip();
        self.value += (-pivot).ln() - node.log_variance()[leaving];
        self.members[swap.slot] = swap.entering;
        Ok(pivot < 0.0 && self.enter(node, swap.slot)?)
    }

    /// Fedorov's exchange has the same form, with `d_aj` for `Y_aj`, `1 − d_aa` for the inverse and `1 + d_jj` for the
    /// conditional variance, where `d_ij = v_iᵀ·M⁻¹·v_j`. It is cheap enough to form anew.
    fn refresh_design(&mut self, node: &Node) -> Result<bool> {
        let members = self.members.iter().map(|&i| (i, 1.0));
        let Some(top) = whitened_rows(node, members, 0.0, &mut self.column, &mut self.whitened)? else {
            return Ok(false);
        };
        let (m, p) = (node.m(), self.whitened.columns());
        let rows: Vec<usize> = self.members.iter().map(|i| top + i).collect();
        self.column.select(&self.whitened, &rows, 0..p)?;
        product(
            self.table.view_mut(),
            Part::Full,
            self.whitened.view().subrows(top, m),
            self.column.view().transpose(),
        );
        self.members
            .iter()
            .enumerate()
            .for_each(|(slot, &i)| self.table[(i, slot)] = (self.table[(i, slot)] - 1.0).min(0.0));
        self.residual[..m].fill(1.0);
        vectorized!((0..p).for_each(|a| add_squares(&mut self.residual[..m], 1.0, &self.whitened.column(a)[top..])));
        self.value = log_determinant(&self.whitened);
        Ok(true)
    }

    /// Sweeps in the member of `slot`.
    fn enter(&mut self, node: &Node, slot: usize) -> Result<bool> {
        let entering = self.members[slot];
        self.reader.columns(node, &[entering], &mut self.column)?;
        let others = || self.members.iter().enumerate().filter(|(other, _)| *other != slot);
        // `open` is rebuilt before each use, so it can hold the covariances with the members.
        others().for_each(|(other, &i)| self.open[other] = std::mem::take(&mut self.column[(i, 0)]));
        vectorized!(for (other, _) in others() {
            add_scaled(self.column.padded_mut(0), -self.open[other], self.table.padded(other));
        });
        let pivot = self.column[(entering, 0)];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return Ok(false);
        }
        self.eliminate(slot, pivot, 1.0);
        set_scaled(self.table.padded_mut(slot), pivot.recip(), self.column.padded(0));
        self.table[(entering, slot)] = -pivot.recip();
        self.value += pivot.ln() + node.log_variance()[entering];
        Ok(true)
    }

    /// The rank-one update that sweeps the member of `slot` in (`way` = 1) or out (−1), given its column.
    fn eliminate(&mut self, slot: usize, pivot: f64, way: f64) {
        let (row, column, reciprocal) = (self.members[slot], self.column.padded(0), pivot.recip());
        vectorized!({
            for other in (0..self.members.len()).filter(|&other| other != slot) {
                let entries = self.table.padded_mut(other);
                let factor = entries[row] * reciprocal;
                add_scaled(entries, -factor, column);
                entries[row] = way * factor;
            }
            add_squares(&mut self.residual, -reciprocal, column);
        });
        self.members.iter().for_each(|&i| self.residual[i] = 0.0);
    }
}
