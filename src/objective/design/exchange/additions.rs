//! What adding a candidate to a design gains.
//!
//! In a basis `Q` with `Q·Qᵀ = M⁻¹`, a row `v` has the *coordinates* `z = Qᵀ·v`, and its *effect* on the targets is `y = K·M⁻¹·v`.
//! Adding it multiplies the determinant by `1 + z·z`, and takes `y·y/(1 + z·z)` off the trace. A *ratio* is the exponential of a
//! gain in value.

use super::super::node::Node;
use super::super::runs::squared_length;
use super::super::value::{multiply, multiply_transposed};
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, add_squares, dot, refill, reset, scale};
use std::ops::Range;

/// Some positions of a node, and the gain of adding each. Its tables have a row for each of their readings.
#[derive(Default)]
pub struct Additions {
    pub(super) rows: Matrix,
    starts: Vec<usize>,
    selected: Vec<usize>,
    pub(super) has_groups: bool,
    /// Each reading's are those that it has once the earlier readings of its candidate have been added.
    pub(super) coordinates: Matrix,
    pub(super) effects: Matrix,
    /// By candidate: the factor on the determinant, and `Σ y·y`.
    pub(super) factors: Vec<f64>,
    pub(super) squares: Vec<f64>,
    /// The trace, unless it prices the determinant.
    pub(super) variance: Option<f64>,
    /// `K·Q`.
    pub(super) targets: Matrix,
    products: [Vec<f64>; 2],
}

impl Additions {
    pub fn select(&mut self, node: &Node, positions: impl ExactSizeIterator<Item = usize>) -> Result<()> {
        self.has_groups = node.runs().has_groups();
        self.selected.clear();
        hold(&mut self.selected, positions.len())?;
        hold(&mut self.starts, positions.len() + 1)?;
        refill(&mut self.starts, [0]);
        for position in positions {
            self.selected.extend(node.rows_of(position));
            self.starts.push(self.selected.len());
        }
        self.rows.select(node.rows(), &self.selected, 0..node.runs().width())
    }

    /// The number of candidates.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn rows_of(&self, place: usize) -> Range<usize> {
        self.starts[place]..self.starts[place + 1]
    }

    /// About the work of `price`.
    pub fn work(&self) -> f64 {
        let p = self.rows.columns() as f64;
        let per_entry = if self.has_groups { 8.0 } else { 1.0 };
        self.rows.rows() as f64 * p * (per_entry + 0.05 * p) * if self.variance.is_some() { 2.0 } else { 1.0 }
    }

    /// Forms the coordinates, and with `targets` the effects, as they are before any of the readings is added.
    pub(super) fn project(&mut self, targets: Option<&Matrix>, basis: &Matrix) -> Result<()> {
        multiply(&self.rows, basis, &mut self.coordinates)?;
        self.variance = None;
        if let Some(targets) = targets {
            multiply(targets, basis, &mut self.targets)?;
            self.variance = Some(squared_length(&self.targets));
        }
        Ok(())
    }

    pub fn price(&mut self, targets: Option<&Matrix>, basis: &Matrix) -> Result<()> {
        self.project(targets, basis)?;
        if self.has_groups {
            self.normalise_groups();
        } else {
            squares_of_rows(&self.coordinates, 1.0, &mut self.factors);
        }
        if self.variance.is_some() {
            multiply_transposed(&self.coordinates, &self.targets, &mut self.effects)?;
            squares_of_rows(&self.effects, 0.0, &mut self.squares);
        }
        Ok(())
    }

    /// Replaces the coordinates `Z` of each group with `L⁻¹·Z`, for `I + Z·Zᵀ = L·Lᵀ`. Adding the group then takes the squares of
    /// its effects off the trace.
    fn normalise_groups(&mut self) {
        let p = self.coordinates.columns();
        let [group, solved] = &mut self.products;
        self.factors.clear();
        for range in self.starts.windows(2) {
            refill(group, (range[0]..range[1]).flat_map(|row| self.coordinates.view().row(row).iter().copied()));
            // Gram–Schmidt on the rows of `[Z, I]`.
            let size = range[1] - range[0];
            reset(solved, size * (p + size), 0.0);
            let mut factor = 1.0;
            for (k, own) in group.chunks(p).enumerate() {
                let (earlier, rest) = solved.split_at_mut(k * (p + size));
                let row = &mut rest[..p + size];
                row[..p].copy_from_slice(own);
                row[p + k] = 1.0;
                earlier.chunks(p + size).for_each(|other| add_scaled(row, -dot(row, other), other));
                let square = dot(row, row);
                factor *= square;
                scale(row, square.sqrt().recip());
                (0..p).for_each(|a| self.coordinates[(range[0] + k, a)] = row[a]);
            }
            self.factors.push(factor.min(1e300));
        }
    }

    /// The ratio of adding the candidate at this place.
    #[inline]
    pub fn ratio(&self, place: usize) -> f64 {
        let Some(variance) = self.variance else {
            return self.factors[place];
        };
        variance / (variance - self.fall(place)).max(f64::EPSILON * variance)
    }

    /// For a single row: the slope of the value in its count, up to a factor that all share.
    pub fn slope(&self, place: usize) -> f64 {
        if self.variance.is_some() { self.squares[place] } else { self.factors[place] - 1.0 }
    }

    /// What adding it takes off the trace.
    #[inline]
    pub(super) fn fall(&self, place: usize) -> f64 {
        match self.has_groups {
            true => self.squares[self.rows_of(place)].iter().sum(),
            false => self.squares[place] / self.factors[place],
        }
    }

    /// For single rows: the ratios once a row `v` has been added, where `solved = M⁻¹·v` and `gain = 1 + v·solved`.
    pub fn update(&mut self, targets: Option<&Matrix>, basis: &Matrix, solved: &[f64], gain: f64) {
        let [products, effects] = &mut self.products;
        combine_columns(&self.rows, solved, products);
        vectorized!(add_squares(&mut self.factors, -gain.recip(), products));
        let (Some(targets), Some(variance)) = (targets, &mut self.variance) else { return };
        let mut own = Vec::new();
        combine_columns(targets, solved, &mut own);
        let square = dot(&own, &own);
        *variance -= square / gain;
        // The products of the effects with that of `v` are those of the rows with `M⁻¹·Kᵀ·own`.
        let back: Vec<f64> = (0..targets.columns()).map(|a| dot(targets.column(a), &own)).collect();
        let coordinates: Vec<f64> = (0..basis.columns()).map(|a| dot(basis.column(a), &back)).collect();
        combine_columns(basis, &coordinates, &mut own);
        combine_columns(&self.rows, &own, effects);
        for ((entry, product), effect) in self.squares.iter_mut().zip(products.iter()).zip(effects.iter()) {
            let share = product / gain;
            *entry += share * (share * square - 2.0 * effect);
        }
    }
}

/// `start` plus the squared length of each row.
pub(super) fn squares_of_rows(table: &Matrix, start: f64, out: &mut Vec<f64>) {
    reset(out, table.rows(), start);
    vectorized!((0..table.columns()).for_each(|a| add_squares(out, 1.0, table.column(a))));
}

/// `out = table·factors`.
fn combine_columns(table: &Matrix, factors: &[f64], out: &mut Vec<f64>) {
    reset(out, table.rows(), 0.0);
    vectorized!(factors.iter().enumerate().for_each(|(a, &factor)| add_scaled(out, factor, table.column(a))));
}
