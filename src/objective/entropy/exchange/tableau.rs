//! A subset with what it takes to price every swap, updated in O(ns) by the sweep operator.
//!
//! With `Y = C[S,S]⁻¹·C[S,:]`, swapping `a` for `j` multiplies the determinant by
//! `Y_aj² + (C[S,S]⁻¹)_aa·(C_jj − C[j,S]·Y[:,j])`.

use super::ALWAYS_READ;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, reset, set_scaled};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};
use crate::objective::swap_table::SwapTable;
use crate::search::Swap;

#[derive(Default)]
pub struct Tableau {
    /// Its table has `Yᵀ` in the rows of the other variables, and `−C[S,S]⁻¹` in the members' own. Its residuals are conditional
    /// variances.
    pub swaps: SwapTable,
    /// The subset's entropy, less the node's offset.
    value: f64,
    /// The column being swept, and its entries at the members.
    column: Matrix,
    at_members: Vec<f64>,
    reader: Reader,
}

#[derive(Clone, Copy)]
enum Sweep {
    In,
    Out,
}

impl Tableau {
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Becomes the subset `picks`. Returns false if it is singular, or the run is stopped first.
    pub fn load(&mut self, node: &Node, picks: &[usize], monitor: &mut Monitor) -> Result<bool> {
        let top = node.log_variance().iter().fold(f64::NEG_INFINITY, |most, &log| most.max(log));
        self.swaps.clear(node.s(), node.log_variance().iter().map(|log| (log - top).max(-600.0).exp()))?;
        self.swaps.residual[..node.m()].copy_from_slice(node.diagonal());
        reset(&mut self.at_members, node.s(), 0.0);
        self.value = 0.0;
        for (slot, &pick) in picks.iter().enumerate() {
            self.swaps.members.push(pick);
            if !self.sweep_in(node, slot)? || (slot * node.m() > ALWAYS_READ && monitor.stop().is_some()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes the swap. Returns false if rounding misled it into a singular subset, which leaves the tableau useless.
    pub fn swap(&mut self, node: &Node, swap: Swap) -> Result<bool> {
        let leaving = self.swaps.members[swap.slot];
        self.column.resize(node.m(), 1)?;
        self.column.padded_mut(0).copy_from_slice(self.swaps.table.padded(swap.slot));
        let pivot = self.column[(leaving, 0)];
        self.eliminate(swap.slot, pivot, Sweep::Out);
        self.swaps.residual[leaving] = -pivot.recip();
        self.value += (-pivot).ln() - node.log_variance()[leaving];
        self.swaps.members[swap.slot] = swap.entering;
        Ok(pivot < 0.0 && self.sweep_in(node, swap.slot)?)
    }

    /// Sweeps in the member of `slot`.
    fn sweep_in(&mut self, node: &Node, slot: usize) -> Result<bool> {
        let SwapTable { members, table, .. } = &self.swaps;
        let entering = members[slot];
        self.reader.columns(node, &[entering], &mut self.column)?;
        let others = || (0..members.len()).filter(|&other| other != slot);
        for other in others() {
            self.at_members[other] = std::mem::take(&mut self.column[(members[other], 0)]);
        }
        vectorized!(for other in others() {
            add_scaled(self.column.padded_mut(0), -self.at_members[other], table.padded(other));
        });
        let pivot = self.column[(entering, 0)];
        if !(pivot > 0.0 && pivot.is_finite()) {
            return Ok(false);
        }
        self.eliminate(slot, pivot, Sweep::In);
        set_scaled(self.swaps.table.padded_mut(slot), pivot.recip(), self.column.padded(0));
        self.swaps.table[(entering, slot)] = -pivot.recip();
        self.value += pivot.ln() + node.log_variance()[entering];
        Ok(true)
    }

    /// The rank-one update that sweeps the member of `slot`, given its column.
    fn eliminate(&mut self, slot: usize, pivot: f64, sweep: Sweep) {
        let SwapTable { members, table, residual, .. } = &mut self.swaps;
        let row = members[slot];
        let column = self.column.padded(0);
        let reciprocal = pivot.recip();
        let sign = match sweep {
            Sweep::In => 1.0,
            Sweep::Out => -1.0,
        };
        vectorized!({
            for other in (0..members.len()).filter(|&other| other != slot) {
                let entries = table.padded_mut(other);
                let factor = entries[row] * reciprocal;
                add_scaled(entries, -factor, column);
                entries[row] = sign * factor;
            }
            add_squares(residual, -reciprocal, column);
        });
        members.iter().for_each(|&i| residual[i] = 0.0);
    }
}
