//! A sum of entropies on one subset, and the problem that fixings leave of it.
//!
//! Each variable gives a *group* of readings, which are taken or left together. A *layer* is a covariance of all the readings. A
//! subset's value is the entropy of its readings, added up over the layers. The plain entropy has one layer and groups of one.

use super::hadamard::hadamard;
use super::sums::Definition;
use super::{Node, Pivoting, Rounding};
use crate::covariance::Covariance;
use crate::error::{Result, hold};
use crate::linalg::check_room;
use crate::linalg::vector::refill;
use crate::optimise::Tangent;
use crate::region::{Fixing, LinearStep, count_fixed, having};
use std::ops::Range;
use std::sync::Arc;

pub struct Layers {
    covariances: Vec<Arc<Covariance>>,
    /// Variable `i` gives the readings from `starts[i]` to `starts[i + 1] − 1`, one at least. It is empty for groups of one.
    starts: Vec<usize>,
    largest_group: usize,
    /// How many of the last variables are blanks. Each has one reading, which is independent of all others and adds nothing.
    blanks: usize,
    /// How far the exact value of a subset can lie above the sum of the layers' entropies.
    allowance: f64,
    /// What gives values without that allowance, where it is too large for a proof.
    definition: Option<Definition>,
}

impl Layers {
    pub fn new(covariances: Vec<Arc<Covariance>>, starts: Vec<usize>, allowance: f64) -> Self {
        let largest_group = starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(1);
        let starts = if largest_group > 1 { starts } else { Vec::new() };
        Self { covariances, starts, largest_group, blanks: 0, allowance, definition: None }
    }

    pub fn with_blanks(self, blanks: usize) -> Self {
        Self { blanks, ..self }
    }

    pub fn has_blanks(&self) -> bool {
        self.blanks > 0
    }

    pub fn with_definition(self, definition: Option<Definition>) -> Self {
        Self { definition, ..self }
    }

    pub fn definition(&self) -> Option<&Definition> {
        self.definition.as_ref()
    }

    /// The plain entropy.
    pub fn of(covariance: &Arc<Covariance>) -> Arc<Self> {
        Arc::new(Self::new(vec![Arc::clone(covariance)], Vec::new(), 0.0))
    }

    pub fn covariances(&self) -> &[Arc<Covariance>] {
        &self.covariances
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        if self.has_groups() { self.starts.len() - 1 } else { self.readings() }
    }

    pub fn readings(&self) -> usize {
        self.covariances[0].n()
    }

    pub fn readings_of(&self, variable: usize) -> Range<usize> {
        if self.has_groups() { self.starts[variable]..self.starts[variable + 1] } else { variable..variable + 1 }
    }

    /// The readings of these variables, in their order.
    pub fn readings_in(&self, variables: &[usize]) -> impl Iterator<Item = usize> {
        variables.iter().flat_map(|&variable| self.readings_of(variable))
    }

    /// The number of readings of a node's free variables.
    pub fn free_readings(&self, state: &[Fixing]) -> usize {
        having(state, Fixing::Free).map(|variable| self.readings_of(variable).len()).sum()
    }

    /// Whether it is the plain entropy.
    pub fn is_plain(&self) -> bool {
        self.covariances.len() == 1 && !self.has_groups()
    }

    pub fn has_groups(&self) -> bool {
        self.largest_group > 1
    }

    pub fn largest_group(&self) -> usize {
        self.largest_group
    }

    pub fn has_equal_groups(&self) -> bool {
        self.readings() == self.n() * self.largest_group
    }

    pub fn allowance(&self) -> f64 {
        self.allowance
    }

    /// The fewest and the most readings that a subset of the node has. The node must hold a subset of size `s`.
    pub fn sizes_at(&self, state: &[Fixing], s: usize) -> Sizes {
        if self.has_equal_groups() {
            return Sizes { fewest: s * self.largest_group, most: s * self.largest_group };
        }
        let size = |variable: usize| self.readings_of(variable).len();
        let chosen: usize = having(state, Fixing::In).map(size).sum();
        let picks = s.saturating_sub(count_fixed(state, Fixing::In));
        let mut sizes: Vec<usize> = having(state, Fixing::Free).map(size).collect();
        sizes.sort_unstable();
        Sizes {
            fewest: chosen + sizes.iter().take(picks).sum::<usize>(),
            most: chosen + sizes.iter().rev().take(picks).sum::<usize>(),
        }
    }

    /// Writes the fixing of each reading.
    fn spread(&self, state: &[Fixing], out: &mut Vec<Fixing>) -> Result<()> {
        if out.capacity() < self.readings() {
            hold(out, self.readings())?;
            check_room(self.readings())?;
        }
        out.clear();
        for (variable, &fixing) in state.iter().enumerate() {
            out.extend(self.readings_of(variable).map(|_| fixing));
        }
        Ok(())
    }

    /// Whether every subset of the node is proven singular: in some layer, any readings as many as its fewest are.
    pub fn proves_singular(&self, state: &[Fixing], s: usize) -> Result<bool> {
        let mut by_reading = Vec::new();
        self.spread(state, &mut by_reading)?;
        let fewest = self.sizes_at(state, s).fewest;
        for covariance in self.covariances.iter().filter(|covariance| !covariance.spectrum().definite) {
            if Pivoting::default().proves_singular(&mut Node::new(covariance), &by_reading, fewest)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Numbers of readings.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub fewest: usize,
    pub most: usize,
}

/// A [`Node`] for each layer, whose free variables are readings and whose size is the most readings that the picks can give.
///
/// A *position* is a place among the free variables, and a *row* a place among their readings. The picks `T` have the value
/// `offset + Σ_T bonus`, plus what each layer's node gives their rows.
pub struct LayeredNode {
    layers: Arc<Layers>,
    nodes: Vec<Node>,
    free: Vec<usize>,
    chosen: Vec<usize>,
    s: usize,
    /// The first row of each position, and the end. It is empty for groups of one.
    starts: Vec<usize>,
    /// The bonus of one reading. The layers' nodes count on the most readings, so it is 0 unless the groups differ in size.
    reading_bonus: f64,
    by_reading: Vec<Fixing>,
}

impl LayeredNode {
    /// A node that means nothing until it is `set`.
    pub fn new(layers: &Arc<Layers>) -> Self {
        Self {
            layers: Arc::clone(layers),
            nodes: layers.covariances.iter().map(Node::new).collect(),
            free: Vec::new(),
            chosen: Vec::new(),
            s: 0,
            starts: Vec::new(),
            reading_bonus: 0.0,
            by_reading: Vec::new(),
        }
    }

    /// As [`Node::set`].
    pub fn set(&mut self, state: &[Fixing], s: usize, rounding: Rounding, dense: bool) -> Result<bool> {
        let layers = &*self.layers;
        refill(&mut self.free, having(state, Fixing::Free));
        refill(&mut self.chosen, having(state, Fixing::In));
        let chosen = self.chosen.len();
        if chosen > s || chosen + self.free.len() < s {
            return Ok(false);
        }
        self.s = s - chosen;
        let mut by_reading = state;
        if layers.has_groups() {
            layers.spread(state, &mut self.by_reading)?;
            by_reading = &self.by_reading;
            refill(&mut self.starts, [0]);
            for (position, &variable) in self.free.iter().enumerate() {
                self.starts.push(self.starts[position] + layers.readings_of(variable).len());
            }
        }
        if !layers.has_equal_groups() {
            self.reading_bonus = layers.covariances.iter().map(|own| own.offset(1) - own.offset(0)).sum();
        }
        let most = layers.sizes_at(state, s).most;
        for node in &mut self.nodes {
            if !node.set(by_reading, most, rounding, dense)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn layers(&self) -> &Arc<Layers> {
        &self.layers
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The free variables, ascending.
    pub fn free(&self) -> &[usize] {
        &self.free
    }

    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    /// The number of free variables.
    pub fn m(&self) -> usize {
        self.free.len()
    }

    /// How many of them are still to be chosen.
    pub fn s(&self) -> usize {
        self.s
    }

    /// The number of their readings.
    pub fn rows(&self) -> usize {
        self.nodes[0].m()
    }

    /// The number of rows that come before those of blanks.
    pub fn named_rows(&self) -> usize {
        let first_blank = self.layers.readings() - self.layers.blanks;
        self.nodes[0].free().partition_point(|&reading| reading < first_blank)
    }

    #[inline(always)]
    pub fn rows_of(&self, position: usize) -> Range<usize> {
        self.rows_in(position..position + 1)
    }

    /// The rows of consecutive positions.
    #[inline(always)]
    pub fn rows_in(&self, positions: Range<usize>) -> Range<usize> {
        if self.starts.is_empty() { positions } else { self.starts[positions.start]..self.starts[positions.end] }
    }

    /// Writes each position's number to all its rows.
    pub fn spread(&self, by_position: &[f64], by_row: &mut Vec<f64>) {
        by_row.clear();
        for (position, &number) in by_position.iter().enumerate() {
            by_row.extend(self.rows_of(position).map(|_| number));
        }
    }

    /// What a pick adds beyond its rows in the layers' nodes.
    #[inline(always)]
    pub fn bonus(&self, position: usize) -> f64 {
        self.reading_bonus * self.rows_of(position).len() as f64
    }

    /// What a pick adds beyond the log determinants of the layers' matrices.
    pub fn log_scale(&self, position: usize) -> f64 {
        let variances = self.nodes.iter().flat_map(|layer| &layer.log_variance()[self.rows_of(position)]);
        self.bonus(position) + variances.sum::<f64>()
    }

    /// What every subset has beyond the offsets of the layers' nodes. The allowance is not part of it.
    pub fn offset(&self) -> f64 {
        -self.reading_bonus * self.nodes[0].s() as f64
    }

    /// The rounding error allowed to a sum over the readings, relative to the magnitudes of its terms.
    pub fn unit_error(&self) -> f64 {
        self.nodes[0].unit_error()
    }

    /// Adds one layer's tangent on the rows to a tangent on the positions.
    pub fn tie(&self, part: &Tangent, tangent: &mut Tangent) {
        tangent.constant += part.constant;
        tangent.value += part.value;
        tangent.margin += part.margin;
        for (position, slope) in tangent.gradient.iter_mut().enumerate() {
            *slope += part.gradient[self.rows_of(position)].iter().sum::<f64>();
        }
    }

    /// Completes the sum of the layers' tangents, and covers the rounding of any sum over that.
    pub fn add_offset(&self, tangent: &mut Tangent) {
        for (position, slope) in tangent.gradient.iter_mut().enumerate() {
            *slope += self.bonus(position);
        }
        tangent.widen(self.layers.allowance);
        tangent.add_offset(self.offset(), 2.0 * self.offset().abs(), self.unit_error());
    }

    /// Writes Hadamard's inequality as a linear bound on the node's subsets.
    pub fn hadamard(&self, tangent: &mut Tangent) {
        let mut part = Tangent::default();
        tangent.clear(self.m());
        for node in &self.nodes {
            hadamard(node, &mut part);
            self.tie(&part, tangent);
        }
        self.add_offset(tangent);
    }

    /// Its largest value.
    pub fn hadamard_bound(&self) -> f64 {
        let mut tangent = Tangent::default();
        self.hadamard(&mut tangent);
        tangent.highest(self.s, &mut LinearStep::default())
    }
}
