//! The values of a design's subsets. All its rows together give the identity, and an information matrix is singular when an
//! eigenvalue is within rounding of 0 against that.

use super::node::Node;
use super::runs::{Runs, squared_length, trace};
use crate::error::{Result, reserve};
use crate::linalg::rounding::{singular_level, sum_error};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{refill, sum_of_logs};
use crate::linalg::wide::{self, Wide};
use crate::linalg::{Matrix, Part, add_product, cholesky, factor_with_inverse, product};
use crate::region::Fixing;
use crate::search::Evaluator;
use std::ops::Range;
use std::sync::Arc;

/// Where the smallest eigenvalue is above this share of the trace, doubles give the value to about 1e-10.
const WELL_CONDITIONED: f64 = 1e-5;

/// The eigenvalue at which an information matrix counts as singular.
pub fn level_of_singular(information: &Matrix) -> f64 {
    let p = information.columns();
    singular_level(p) * (0..p).map(|a| information[(a, a)]).fold(1.0, f64::max)
}

/// Whether every eigenvalue of a symmetric matrix is above `level`.
pub fn is_above(matrix: &Matrix, level: f64, scratch: &mut Matrix) -> Result<bool> {
    scratch.copy_from(matrix)?;
    scratch.add_to_diagonal(-level);
    Ok(cholesky(scratch))
}

/// Makes `out` hold `L⁻ᵀ` for `matrix = L·Lᵀ`. Returns false unless the matrix is definite.
pub fn inverse_root(matrix: &Matrix, scratch: &mut Matrix, out: &mut Matrix) -> Result<bool> {
    let Some(below) = factor_with_inverse(matrix, scratch)? else {
        return Ok(false);
    };
    let p = matrix.columns();
    out.resize(p, p)?;
    (0..p).for_each(|a| out.column_mut(a).copy_from_slice(&scratch.column(a)[below..]));
    Ok(true)
}

/// `log det M` from `L⁻ᵀ`.
pub fn log_determinant_from(inverse_root: &Matrix) -> f64 {
    -2.0 * sum_of_logs((0..inverse_root.columns()).map(|a| inverse_root[(a, a)]))
}

/// Makes `out` hold `lhs·rhs`.
pub fn multiply(lhs: &Matrix, rhs: &Matrix, out: &mut Matrix) -> Result<()> {
    out.resize(lhs.rows(), rhs.columns())?;
    product(out.view_mut(), Part::Full, lhs.view(), rhs.view());
    Ok(())
}

/// Makes `out` hold `lhs·rhsᵀ`.
pub fn multiply_transposed(lhs: &Matrix, rhs: &Matrix, out: &mut Matrix) -> Result<()> {
    out.resize(lhs.rows(), rhs.rows())?;
    product(out.view_mut(), Part::Full, lhs.view(), rhs.view().transpose());
    Ok(())
}

/// Makes `out` hold some rows of a table. A product reads a piece of a tall table much faster from such a copy.
pub fn copy_rows(table: &Matrix, rows: Range<usize>, out: &mut Matrix) -> Result<()> {
    out.resize(rows.len(), table.columns())?;
    (0..table.columns()).for_each(|a| out.column_mut(a).copy_from_slice(&table.column(a)[rows.clone()]));
    Ok(())
}

pub fn transpose(matrix: &Matrix, out: &mut Matrix) -> Result<()> {
    out.resize(matrix.columns(), matrix.rows())?;
    for j in 0..matrix.columns() {
        matrix.column(j).iter().enumerate().for_each(|(i, &entry)| out[(j, i)] = entry);
    }
    Ok(())
}

/// Adds `weight·v·vᵀ` to `out` for each of these rows `v` of a table and its weight.
pub fn add_information(
    table: &Matrix,
    weighted_rows: impl Iterator<Item = (usize, f64)> + Clone,
    scratch: &mut Matrix,
    out: &mut Matrix,
) -> Result<()> {
    scratch.resize(table.columns(), weighted_rows.clone().count())?;
    for (j, (row, weight)) in weighted_rows.enumerate() {
        let root = weight.sqrt();
        scratch.column_mut(j).iter_mut().enumerate().for_each(|(a, entry)| *entry = root * table[(row, a)]);
    }
    add_product(out.view_mut(), Part::Full, 1.0, scratch.view(), scratch.view().transpose());
    Ok(())
}

/// An information matrix `M = L·Lᵀ`, inverted as precisely as its condition calls for.
#[derive(Default)]
pub struct Information {
    pub matrix: Matrix,
    /// `L⁻ᵀ`.
    pub inverse_root: Matrix,
    is_precise: bool,
    scratch: Matrix,
    wide: Wide,
}

impl Information {
    /// Inverts `matrix`, which is the Gram matrix of these `rows` of a table. Returns false if it is singular.
    pub fn invert(&mut self, table: &Matrix, rows: impl Iterator<Item = usize>) -> Result<bool> {
        let level = level_of_singular(&self.matrix);
        self.is_precise =
            !is_above(&self.matrix, level.max(WELL_CONDITIONED * trace(&self.matrix)), &mut self.scratch)?;
        if !self.is_precise {
            return inverse_root(&self.matrix, &mut self.scratch, &mut self.inverse_root);
        }
        if !is_above(&self.matrix, level, &mut self.scratch)? {
            return Ok(false);
        }
        self.scratch.select(table, &rows.collect::<Vec<_>>(), 0..table.columns())?;
        self.wide.zeroed(table.columns())?;
        self.wide.fill(|a, b| vectorized!(wide::dot(self.scratch.column(a), self.scratch.column(b))));
        Ok(self.wide.inverse_factor(0.0, &mut self.inverse_root)?.is_ok())
    }

    /// How much the inverse magnifies the errors that it has met.
    fn magnification(&self) -> f64 {
        let condition = trace(&self.matrix) * squared_length(&self.inverse_root);
        if self.is_precise { 2.0 * condition.sqrt() } else { condition / self.matrix.columns() as f64 }
    }
}

/// Scratch for the values of a design.
pub struct Values {
    node: Node,
    s: usize,
    rows: Vec<usize>,
    information: Information,
    scratch: Matrix,
}

impl Values {
    pub fn new(runs: &Arc<Runs>, s: usize) -> Self {
        let node = Node::new(runs);
        Self { node, s, rows: Vec::new(), information: Information::default(), scratch: Matrix::default() }
    }
}

impl Evaluator for Values {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        let runs = self.node.runs();
        // In the order of the kinds, so that copies give the same bits.
        self.rows.clear();
        reserve(&mut self.rows, subset.len())?;
        refill(&mut self.rows, subset.iter().flat_map(|&variable| runs.rows_of(runs.kinds().of(variable))));
        self.rows.sort_unstable();
        self.information.matrix.copy_from(runs.known())?;
        let rows = self.rows.iter().copied();
        add_information(
            runs.rows(),
            rows.clone().map(|row| (row, 1.0)),
            &mut self.scratch,
            &mut self.information.matrix,
        )?;
        if !self.information.invert(runs.rows(), rows.chain(runs.known_rows()))? {
            return Ok(f64::NEG_INFINITY);
        }
        let Some(targets) = runs.targets() else {
            return Ok(runs.offset() + log_determinant_from(&self.information.inverse_root));
        };
        multiply(targets, &self.information.inverse_root, &mut self.scratch)?;
        Ok(runs.offset() - squared_length(&self.scratch).ln())
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        if !value.is_finite() || !self.value(subset)?.is_finite() {
            return Ok(value);
        }
        let runs = self.node.runs();
        let magnitude = value.abs() + 2.0 * runs.offset().abs() + runs.width() as f64;
        let unit = sum_error(self.rows.len() + runs.known_rows().len() + runs.width());
        Ok(value + unit * (2.0 * self.information.magnification() + magnitude))
    }

    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool> {
        // Rows gain rank as more join them.
        Ok(variables.len() >= self.s && self.value(variables)? == f64::NEG_INFINITY)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        Ok(!self.node.set(state, self.s)? || self.node.is_deficient()?)
    }
}
