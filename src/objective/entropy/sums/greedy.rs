//! Greedy for groups: a Cholesky factorization of each layer, pivoted on the group that gains most.

use super::prices::Priced;
use super::squares::Squares;
use crate::error::{Result, filled};
use crate::linalg::vector::refill;
use crate::linalg::{Matrix, Part, add_product, cholesky, solve_right};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};
use crate::search::{Greedy, GreedyRule};

/// Greedy finishes whatever the monitor says while it has read fewer entries than this.
const ALWAYS_READ: usize = 1 << 16;
/// A product of pivots below this is moved into a logarithm, before it can underflow.
const TINY: f64 = 1e-100;

/// One layer's factorization so far.
#[derive(Default)]
struct Factorization {
    factor: Matrix,
    /// The number of its columns that are in use.
    done: usize,
    /// Given the picks.
    squares: Squares,
    reader: Reader,
    columns: Matrix,
    pivot: Matrix,
}

impl Factorization {
    /// Conditions on a group. Returns false if that is singular.
    fn take(&mut self, layer: &Node, rows: &[usize]) -> Result<bool> {
        self.reader.columns(layer, rows, &mut self.columns)?;
        let earlier = self.factor.view().subcols(0, self.done);
        let own = earlier.subrows(rows[0], rows.len());
        add_product(self.columns.view_mut(), Part::Full, -1.0, earlier, own.transpose());
        self.pivot.select(&self.columns, rows, 0..rows.len())?;
        if !cholesky(&mut self.pivot) {
            return Ok(false);
        }
        solve_right(&self.pivot, &mut self.columns);
        for column in (0..rows.len()).map(|place| self.columns.column(place)) {
            self.squares.add(-1.0, column, column);
            self.factor.column_mut(self.done).copy_from_slice(column);
            self.done += 1;
        }
        Ok(true)
    }
}

/// See [`Exchange::greedy`](crate::search::Exchange::greedy).
pub fn pick(priced: &Priced, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
    let node = &priced.node;
    let mut factorizations = Vec::new();
    for (layer, squares) in node.nodes().iter().zip(&priced.squares) {
        let mut own = Factorization::default();
        own.factor.resize(layer.m(), layer.s())?;
        own.squares.copy_from(squares, 0..layer.m())?;
        factorizations.push(own);
    }
    let mut is_open = filled(node.m(), true)?;
    let mut rows = Vec::new();
    picks.clear();
    while picks.len() < node.s() {
        let Some(best) = most_gaining(priced, greedy.rule, &is_open, &mut factorizations) else {
            return Ok(false);
        };
        picks.push(best);
        if picks.len() == node.s() {
            break;
        }
        is_open[best] = false;
        if let Some(region) = greedy.apart {
            region.for_each_clash(node.free()[best], node.free(), |position| is_open[position] = false);
        }
        refill(&mut rows, node.rows_of(best));
        for (own, layer) in factorizations.iter_mut().zip(node.nodes()) {
            if !own.take(layer, &rows)? {
                picks.pop();
                return Ok(false);
            }
            monitor.spend(node.rows() as f64 * (10.0 + rows.len() as f64 * (4.0 + 0.1 * own.done as f64)));
        }
        if factorizations[0].done * node.rows() >= ALWAYS_READ && monitor.stop().is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The open position with the largest gain, unless all are singular. The regular rule leaves the variances out.
fn most_gaining(priced: &Priced, rule: GreedyRule, is_open: &[bool], layers: &mut [Factorization]) -> Option<usize> {
    let mut best = None;
    let mut best_gain = f64::NEG_INFINITY;
    for position in (0..is_open.len()).filter(|&position| is_open[position]) {
        let mut gain = if rule == GreedyRule::Gain { priced.log_scales[position] } else { 0.0 };
        let mut product = 1.0;
        for layer in layers.iter_mut() {
            layer.squares.for_each_pivot(priced.node.rows_of(position), |pivot| {
                product *= pivot;
                if product < TINY {
                    gain += std::mem::replace(&mut product, 1.0).ln();
                }
            });
        }
        gain += product.ln();
        if gain > best_gain {
            best = Some(position);
            best_gain = gain;
        }
    }
    best
}
