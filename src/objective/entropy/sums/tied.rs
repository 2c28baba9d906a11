//! The sum of the layers' Aug-Fact, with one `x` for all the readings of a group.
//!
//! Blanks are left out of it, since their part is linear. A cut then touches a subset whichever blanks fill that up.

use super::greedy;
use super::prices::Priced;
use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::objective::entropy::concave::{AugFact, Need, NodeTerm, Shift};
use crate::objective::entropy::hadamard::hadamard_slope;
use crate::objective::entropy::layers::{LayeredNode, Layers};
use crate::optimise::{Function, Tangent};
use crate::search::{Greedy, GreedyRule};
use crate::switches::switch_at;
use std::sync::Arc;

/// Where the variances span more than this, as a logarithm, Aug-Fact works on the correlations. Rounding would swamp it otherwise.
const WIDEST_SPREAD: f64 = 14.0;
/// Without a matrix a point may have `x > 0` on this many readings, as far as their columns have no more entries than that. An
/// evaluation cannot be stopped, and holds those columns.
const LARGEST_SUPPORT: usize = 1024;
const MOST_ENTRIES: usize = 1 << 25;

pub struct Tied {
    priced: Priced,
    terms: Vec<Term>,
    /// The point by row, one layer's tangent, and its curvature on the rows of the active positions.
    by_row: Vec<f64>,
    part: Tangent,
    active_rows: Vec<usize>,
    curvature: Matrix,
}

struct Term {
    function: AugFact,
    is_unit_free: bool,
}

fn has_mixed_units(covariance: &Covariance) -> bool {
    covariance.log_variance().iter().any(|&log| log < -WIDEST_SPREAD)
}

impl Tied {
    pub fn new(layers: &Arc<Layers>) -> Self {
        let has_one_size = layers.has_equal_groups() && !layers.has_blanks();
        let term = |covariance: &Arc<Covariance>| Term {
            function: if has_one_size { AugFact::default() } else { AugFact::for_any_size() },
            is_unit_free: has_mixed_units(covariance),
        };
        Self {
            priced: Priced::new(layers),
            terms: layers.covariances().iter().map(term).collect(),
            by_row: Vec::new(),
            part: Tangent::default(),
            active_rows: Vec::new(),
            curvature: Matrix::default(),
        }
    }

    pub fn node(&self) -> &LayeredNode {
        &self.priced.node
    }

    /// The function must be prepared again once this has been set.
    pub fn node_mut(&mut self) -> &mut LayeredNode {
        &mut self.priced.node
    }

    /// Prepares for the node, at this relative `t` or else each layer's best. Returns the work.
    pub fn prepare(&mut self, t: Option<f64>) -> Result<f64> {
        let mut work = 0.0;
        for (term, layer) in self.terms.iter_mut().zip(self.priced.node.nodes()) {
            // No variance is above 1, so a shift of the covariance is one of the correlations too.
            let log_d = |row: usize| if term.is_unit_free { layer.log_variance()[row] } else { 0.0 };
            term.function.prepare(layer, log_d, t.map_or(Shift::Best, Shift::Given))?;
            let rows = layer.m() as f64;
            work += if layer.is_dense() { rows * rows * (6.0 + 0.045 * rows) } else { 30.0 * rows };
        }
        Ok(work)
    }

    /// The least `t` that a layer took.
    pub fn shift(&self) -> f64 {
        self.terms.iter().map(|term| term.function.shift()).fold(f64::INFINITY, f64::min)
    }

    /// The most readings on which a point may have `x > 0`.
    pub fn largest_support(&self) -> usize {
        let node = self.node();
        match node.layers().covariances()[0].is_large() {
            true => switch_at(LARGEST_SUPPORT).min(MOST_ENTRIES / node.rows().max(1)).max(2 * node.nodes()[0].s()),
            false => node.rows(),
        }
    }

    /// The readings on which `x > 0`.
    pub fn support(&self, x: &[f64]) -> usize {
        (0..x.len()).filter(|&i| x[i] > 0.0).map(|position| self.node().rows_of(position).len()).sum()
    }

    /// Writes the tangent at `x`. Returns false where double precision gives none, or the support is too large.
    pub fn touch(&mut self, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool> {
        if self.support(x) > self.largest_support() {
            return Ok(false);
        }
        let node = &self.priced.node;
        node.spread(x, &mut self.by_row);
        let named = node.named_rows();
        self.by_row[named..].fill(0.0);
        let blanks = &x[x.len() - (node.rows() - named)..];
        tangent.clear(node.m());
        for (term, layer) in self.terms.iter_mut().zip(node.nodes()) {
            if !term.function.evaluate(layer, &self.by_row, need, &mut self.part)? {
                return Ok(false);
            }
            for (row, x) in (named..).zip(blanks) {
                self.part.gradient[row] = hadamard_slope(layer, row);
                self.part.value += x * self.part.gradient[row];
            }
            layer.add_offset(&mut self.part);
            node.tie(&self.part, tangent);
        }
        node.add_offset(tangent);
        tangent.value += x.iter().enumerate().map(|(position, x)| x * node.bonus(position)).sum::<f64>();
        Ok(true)
    }
}

impl Function for Tied {
    fn free(&self) -> &[usize] {
        self.node().free()
    }

    fn picks(&self) -> usize {
        self.node().s()
    }

    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool> {
        self.touch(x, Need::Climb, tangent)
    }

    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        let node = &self.priced.node;
        let named = node.named_rows();
        let active = &active[..active.partition_point(|&position| node.rows_of(position).start < named)];
        if active.is_empty() {
            return Ok(());
        }
        refill(&mut self.active_rows, active.iter().flat_map(|&position| node.rows_of(position)));
        let count = self.active_rows.len();
        self.curvature.zeroed(count, count)?;
        for (term, layer) in self.terms.iter_mut().zip(node.nodes()) {
            term.function.add_curvature(layer, &self.active_rows, 1.0, &mut self.curvature)?;
        }
        self.curvature.mirror_lower();
        let places = active.iter().enumerate();
        let owners: Vec<usize> = places.flat_map(|(place, &own)| node.rows_of(own).map(move |_| place)).collect();
        for (column, &owner) in owners.iter().enumerate() {
            let sums = out.column_mut(owner);
            owners.iter().zip(self.curvature.column(column)).for_each(|(&other, entry)| sums[other] += entry);
        }
        Ok(())
    }

    fn work(&self, x: &[f64]) -> f64 {
        let node = self.node();
        let support = self.support(x).min(self.largest_support());
        2000.0 + self.terms.len() as f64 * (60.0 * node.rows() as f64 + AugFact::work(node.rows(), support))
    }

    fn fallback(&self, tangent: &mut Tangent) {
        self.node().hadamard(tangent);
    }

    /// The centre, or the greedy subset where a small support makes evaluations much cheaper.
    fn cold_start(&mut self, x: &mut Vec<f64>, monitor: &mut Monitor) -> Result<()> {
        let m = self.node().m();
        let s = self.node().s();
        reset(x, m, s as f64 / m as f64);
        if m <= 2 * s && self.node().rows() <= self.largest_support() {
            return Ok(());
        }
        self.priced.update()?;
        let mut picks = Vec::new();
        greedy::pick(&self.priced, Greedy { rule: GreedyRule::Gain, apart: None }, &mut picks, monitor)?;
        // Where greedy is stopped or stuck, any others keep the support small.
        x.fill(0.0);
        picks.iter().for_each(|&position| x[position] = 1.0);
        x.iter_mut().filter(|x| **x == 0.0).take(s - picks.len()).for_each(|x| *x = 1.0);
        Ok(())
    }
}
