//! The ratios of a subset's swaps and additions, for groups and in every layer.
//!
//! Let `V` be the inverse of the members' covariance, `Y = C[:,S]·V`, and `K` the covariance given the members. Adding the group
//! `J` multiplies the determinant by `det K_JJ`. Swapping it for the group `A` multiplies it by
//! `det V_AA · det(K_JJ + Y_JA·V_AA⁻¹·Y_JAᵀ)`.

use super::squares::Squares;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;
use crate::linalg::{Matrix, Part, cholesky, factor_with_inverse, log_determinant, product};
use crate::objective::entropy::Reader;
use crate::objective::entropy::layers::{LayeredNode, Layers};
use std::ops::Range;
use std::sync::Arc;

/// No scale counts as less than this against the largest, as a logarithm.
const LEAST_SCALE: f64 = -600.0;

/// A node, with what is known of its groups before any is picked.
pub struct Priced {
    pub node: LayeredNode,
    /// For each layer.
    pub squares: Vec<Squares>,
    /// By position, its [`LayeredNode::log_scale`].
    pub log_scales: Vec<f64>,
    /// Their exponentials, relative to the largest.
    scales: Vec<f64>,
}

impl Priced {
    pub fn new(layers: &Arc<Layers>) -> Self {
        let squares = layers.covariances().iter().map(|_| Squares::default()).collect();
        Self { node: LayeredNode::new(layers), squares, log_scales: Vec::new(), scales: Vec::new() }
    }

    /// Follows the node, once that has been set.
    pub fn update(&mut self) -> Result<()> {
        let node = &self.node;
        for (squares, layer) in self.squares.iter_mut().zip(node.nodes()) {
            squares.set(node, layer)?;
        }
        refill(&mut self.log_scales, (0..node.m()).map(|position| node.log_scale(position)));
        let top = self.log_scales.iter().fold(f64::NEG_INFINITY, |most, &log| most.max(log));
        refill(&mut self.scales, self.log_scales.iter().map(|log| (log - top).max(LEAST_SCALE).exp()));
        Ok(())
    }
}

/// A subset of a node's positions, ready to be priced.
#[derive(Default)]
pub struct Members {
    positions: Vec<usize>,
    rows: Vec<usize>,
    /// `V`, for each layer.
    inverses: Vec<Matrix>,
    value: f64,
    factor: Matrix,
    reader: Reader,
}

/// Scratch for the prices of consecutive positions.
#[derive(Default)]
pub struct Scratch {
    reader: Reader,
    /// Their rows of `C[:,S]`, of `Y` and of `K`.
    band: Matrix,
    regressions: Matrix,
    given_all: Squares,
    /// For one leaving group: `V_AA` above its columns of `Y`, and the covariance given the other members.
    stacked: Matrix,
    given_others: Squares,
}

impl Members {
    /// Returns false if they are singular.
    pub fn set(&mut self, priced: &Priced, positions: &[usize]) -> Result<bool> {
        let node = &priced.node;
        refill(&mut self.positions, positions.iter().copied());
        refill(&mut self.rows, positions.iter().flat_map(|&position| node.rows_of(position)));
        self.inverses.resize_with(node.nodes().len(), Matrix::default);
        self.value = node.offset() + positions.iter().map(|&position| priced.log_scales[position]).sum::<f64>();
        for (layer, inverse) in node.nodes().iter().zip(&mut self.inverses) {
            self.reader.block(layer, &self.rows, inverse)?;
            let Some(below) = factor_with_inverse(inverse, &mut self.factor)? else {
                return Ok(false);
            };
            let half = self.factor.view().subrows(below, self.rows.len());
            product(inverse.view_mut(), Part::Full, half, half.transpose());
            self.value += layer.offset() + log_determinant(&self.factor);
        }
        Ok(true)
    }

    pub fn positions(&self) -> &[usize] {
        &self.positions
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// Writes the ratio of adding each position of the `span`, up to a common factor.
    pub fn additions(&self, priced: &Priced, span: Range<usize>, scratch: &mut Scratch, out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(&priced.scales[span.clone()]);
        for layer in 0..self.inverses.len() {
            self.regress(priced, layer, span.clone(), scratch)?;
            multiply_by_determinants(&priced.node, span.clone(), &mut scratch.given_all, 1.0, out);
        }
        Ok(())
    }

    /// Writes the ratios of swaps: a row for each position of the `span`, and a column for each member.
    pub fn swaps(&self, priced: &Priced, span: Range<usize>, scratch: &mut Scratch, out: &mut Matrix) -> Result<()> {
        let node = &priced.node;
        out.resize(span.len(), self.positions.len())?;
        for (slot, &member) in self.positions.iter().enumerate() {
            let per_scale = priced.scales[member].recip();
            let scales = &priced.scales[span.clone()];
            out.column_mut(slot).iter_mut().zip(scales).for_each(|(ratio, scale)| *ratio = scale * per_scale);
        }
        for (layer, inverse) in self.inverses.iter().enumerate() {
            self.regress(priced, layer, span.clone(), scratch)?;
            if !node.layers().has_groups() {
                multiply_by_single_swaps(inverse, scratch, out);
                continue;
            }
            let mut first = 0;
            for (slot, &member) in self.positions.iter().enumerate() {
                let columns = first..first + node.rows_of(member).len();
                first = columns.end;
                let loss = scratch.drop_group(inverse, columns)?;
                multiply_by_determinants(node, span.clone(), &mut scratch.given_others, loss, out.column_mut(slot));
            }
        }
        Ok(())
    }

    /// Leaves `Y` and `K` of one layer in the scratch.
    fn regress(&self, priced: &Priced, layer: usize, span: Range<usize>, scratch: &mut Scratch) -> Result<()> {
        let Scratch { reader, band, regressions, given_all, .. } = scratch;
        let rows = priced.node.rows_in(span);
        reader.band(&priced.node.nodes()[layer], rows.clone(), &self.rows, band)?;
        regressions.resize(rows.len(), self.rows.len())?;
        product(regressions.view_mut(), Part::Full, band.view(), self.inverses[layer].view());
        given_all.copy_from(&priced.squares[layer], rows)?;
        for column in 0..self.rows.len() {
            given_all.add(-1.0, band.column(column), regressions.column(column));
        }
        Ok(())
    }
}

impl Scratch {
    /// Leaves in `given_others` the covariance without the member that has these columns. Returns its `det V_AA`.
    fn drop_group(&mut self, inverse: &Matrix, columns: Range<usize>) -> Result<f64> {
        let size = columns.len();
        let rows = self.regressions.rows();
        self.stacked.resize(size + rows, size)?;
        for (place, column) in columns.clone().enumerate() {
            let (top, below) = self.stacked.column_mut(place).split_at_mut(size);
            top.copy_from_slice(&inverse.column(column)[columns.clone()]);
            below.copy_from_slice(self.regressions.column(column));
        }
        self.given_others.copy_from(&self.given_all, 0..rows)?;
        if !cholesky(&mut self.stacked) {
            return Ok(0.0);
        }
        for place in 0..size {
            let regained = &self.stacked.column(place)[size..];
            self.given_others.add(1.0, regained, regained);
        }
        Ok((0..size).map(|place| self.stacked[(place, place)].powi(2)).product())
    }
}

/// The formula for groups of one: `V_aa·K_jj + Y_ja²`.
fn multiply_by_single_swaps(inverse: &Matrix, scratch: &Scratch, ratios: &mut Matrix) {
    vectorized!(for slot in 0..inverse.columns() {
        let own = inverse[(slot, slot)];
        let terms = scratch.given_all.diagonal().iter().zip(scratch.regressions.column(slot));
        for (ratio, (residual, regression)) in ratios.column_mut(slot).iter_mut().zip(terms) {
            *ratio *= (own * residual + regression * regression).max(0.0);
        }
    });
}

/// Multiplies the ratio of each position of the `span` by `factor` and the determinant of its square.
fn multiply_by_determinants(
    node: &LayeredNode,
    span: Range<usize>,
    squares: &mut Squares,
    factor: f64,
    ratios: &mut [f64],
) {
    let first = node.rows_of(span.start).start;
    for (position, ratio) in span.zip(ratios) {
        let rows = node.rows_of(position);
        *ratio *= factor;
        squares.for_each_pivot(rows.start - first..rows.end - first, |pivot| *ratio *= pivot);
    }
}
