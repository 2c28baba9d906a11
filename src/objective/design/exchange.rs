//! Fedorov's exchange. With `d_ij = v_iᵀ·M⁻¹·v_j`, adding row `j` multiplies the determinant by `1 + d_jj`, and swapping `a` for
//! it by `d_aj² + (1 − d_aa)·(1 + d_jj)`.

use super::node::{Node, Whitened};
use super::rows::Design;
use crate::error::Result;
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_scaled, dot, reset};
use crate::linalg::{Matrix, Part, log_determinant, product};
use crate::monitor::Monitor;
use crate::objective::swap_table::{SwapTable, to_ratios};
use crate::region::{Fixing, Region};
use crate::search::{Exchange, Greedy, Movable, Shortlist, Swap, Wanted, shortlist};
use std::ops::Range;
use std::sync::Arc;

/// Greedy starts from this much of a row's mean squared length, times the identity.
const GREEDY_RIDGE: f64 = 1e-8;
/// Greedy finishes whatever the monitor says while it has read fewer rows than this.
const ALWAYS_READ: usize = 1 << 16;

pub struct Fedorov {
    node: Node,
    whitened: Whitened,
    member_rows: Matrix,
    swaps: SwapTable,
}

/// Adds the row with the largest variance of prediction until the node has enough. Returns whether it got there.
pub fn greedy(node: &Node, apart: Option<&Region>, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
    let (m, p) = (node.m(), node.p());
    let mut whitened = Whitened::default();
    picks.clear();
    let ridge = GREEDY_RIDGE * node.squares.iter().sum::<f64>() / m as f64;
    if !node.whiten(std::iter::empty(), ridge, &mut whitened)? {
        return Ok(false);
    }
    // 0 for a row that is ruled out.
    let mut gains = vec![1.0; m];
    whitened.add_variances(0, &mut gains);
    let Whitened { factor, top, .. } = &mut whitened;
    let mut products = Vec::new();
    while picks.len() < node.picks && (picks.len() * m < ALWAYS_READ || monitor.stop().is_none()) {
        let largest = vectorized!(gains.iter().fold(0, |most, gain| most.max(gain.to_bits())));
        let Some(best) = gains.iter().position(|gain| gain.to_bits() == largest && largest > 0) else { break };
        let row: Vec<f64> = (0..p).map(|a| factor[(*top + best, a)]).collect();
        let gain = 1.0 + dot(&row, &row);
        reset(&mut products, m, 0.0);
        vectorized!({
            (0..p).for_each(|a| add_scaled(&mut products, row[a], &factor.column(a)[*top..]));
            (0..p)
                .for_each(|a| add_scaled(&mut factor.column_mut(a)[*top..], -row[a] / (gain + gain.sqrt()), &products));
            for (own, product) in gains.iter_mut().zip(&products) {
                *own = if *own > 0.0 { (*own - product * product / gain).max(1.0) } else { 0.0 };
            }
        });
        gains[best] = 0.0;
        if let Some(region) = apart {
            region.for_each_clash(node.free[best], &node.free, |position| gains[position] = 0.0);
        }
        picks.push(best);
        monitor.spend(m as f64 * (4.0 + 0.3 * p as f64));
    }
    Ok(picks.len() == node.picks)
}

impl Fedorov {
    pub fn new(design: &Arc<Design>, s: usize) -> Self {
        let node = Node::new(design, s);
        Self { node, whitened: Whitened::default(), member_rows: Matrix::default(), swaps: SwapTable::default() }
    }

    /// Forms the table anew for its members, which is cheap enough. Returns false if they are singular.
    fn refresh(&mut self) -> Result<bool> {
        let SwapTable { members, table, residual, .. } = &mut self.swaps;
        if !self.node.whiten(members.iter().map(|&i| (i, 1.0)), 0.0, &mut self.whitened)? {
            return Ok(false);
        }
        let m = self.node.m();
        self.whitened.gather(members, &mut self.member_rows)?;
        let rows = self.whitened.factor.view().subrows(self.whitened.top, m);
        product(table.view_mut(), Part::Full, rows, self.member_rows.view().transpose());
        for (slot, &member) in members.iter().enumerate() {
            table[(member, slot)] = (table[(member, slot)] - 1.0).min(0.0);
        }
        residual[..m].fill(1.0);
        self.whitened.add_variances(0, &mut residual[..m]);
        Ok(true)
    }
}

impl Exchange for Fedorov {
    fn enter(&mut self, state: &[Fixing], _: &mut Monitor) -> Result<bool> {
        Ok(!self.node.proves_singular(state)?)
    }

    fn greedy(&mut self, rule: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
        greedy(&self.node, rule.apart, picks, monitor)
    }

    fn load(&mut self, picks: &[usize], _: &mut Monitor) -> Result<bool> {
        self.swaps.clear(picks.len(), std::iter::repeat_n(1.0, self.node.m()))?;
        self.swaps.members.extend(picks);
        self.refresh()
    }

    fn members(&self) -> &[usize] {
        &self.swaps.members
    }

    fn value(&self) -> f64 {
        self.node.design.offset() + log_determinant(&self.whitened.factor)
    }

    fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        self.swaps.best_swap(movable)
    }

    fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        self.swaps.ratios(slot, out);
    }

    fn swap(&mut self, swap: Swap) -> Result<bool> {
        self.swaps.members[swap.slot] = swap.entering;
        self.refresh()
    }

    fn step_work(&self) -> f64 {
        let p = self.node.p() as f64;
        300.0 + self.node.m() as f64 * (5.0 + (0.4 + 0.02 * p) * (self.node.picks as f64 + p))
    }

    fn prefers_pools(&self) -> bool {
        true
    }

    fn shortlist(&self, members: &[usize], wanted: Wanted, monitor: &mut Monitor) -> Result<Option<Shortlist>> {
        let mut whitened = Whitened::default();
        let mut member_rows = Matrix::default();
        if !self.node.whiten(members.iter().map(|&i| (i, 1.0)), 0.0, &mut whitened)? {
            return Ok(None);
        }
        whitened.gather(members, &mut member_rows)?;
        let leverage = |slot: usize| member_rows.view().row(slot).iter().map(|entry| entry * entry).sum::<f64>();
        let leverages: Vec<f64> = (0..members.len()).map(leverage).collect();
        let price = |gains: &mut Vec<f64>, span: Range<usize>, ratios: &mut Matrix| {
            reset(gains, span.len(), 1.0);
            whitened.add_variances(span.start, gains);
            if let Wanted::Additions(_) = wanted {
                ratios.column_mut(0).copy_from_slice(gains);
                return Ok(());
            }
            let rows = whitened.factor.view().subrows(whitened.top + span.start, span.len());
            product(ratios.view_mut(), Part::Full, rows, member_rows.view().transpose());
            let ones = vec![1.0; span.len()];
            vectorized!(for (slot, leverage) in leverages.iter().enumerate() {
                to_ratios(ratios.column_mut(slot), 1.0 - leverage, gains, &ones, 1.0);
            });
            Ok(())
        };
        let found = shortlist(self.node.m(), members, wanted, monitor, price)?;
        monitor.spend((self.node.m() * members.len()) as f64 * (1.5 + 0.03 * padded(self.node.p()) as f64));
        Ok(found)
    }
}
