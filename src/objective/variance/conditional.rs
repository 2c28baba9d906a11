//! A node's free readings and the targets, given the readings that it has in.
//!
//! For a bound, all of it is one Cholesky factorization of a joint covariance. That is exact for a matrix that differs by less
//! than a small multiple of its diagonal. The readings have that much less noise, and so tell no less than they truly do.

use super::cross::Cross;
use super::field::Field;
use super::loss::{Layout, Loss, variables_of};
use super::matrices::{PRODUCT_WORK, copied, row_squares, sum_of_squares};
use crate::covariance::Reading;
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::{Matrix, Part, add_product, cholesky, solve_right};
use crate::monitor::{Heeded, Monitor};

/// Where the readings that are in leave the trend open, a bound gives it a prior of this precision, which can only lower the
/// variance. A vaguer one would cost digits.
pub const VAGUE: f64 = 1e-3;
/// The heuristics eliminate the trend last, and so can afford less.
const VAGUE_IN_SEARCH: f64 = 1e-5;
/// They add this share of noise, which keeps their pivots far above the rounding of their updates.
const NOISE_IN_SEARCH: f64 = 1e-11;
/// The monitor is asked between pieces of a product that have this many targets.
const COLUMNS_AT_A_TIME: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Bound,
    Search,
}

pub struct Conditional {
    /// `[C F; Fᵀ −J]`: the free readings' covariance, their trend, and the precision `J` about its terms.
    pub covariance: Matrix,
    /// Its rows' covariance with the targets.
    pub cross: Cross,
    terms: usize,
}

/// The covariance of readings with each other.
fn of_readings(field: &Field, readings: &[Reading], purpose: Purpose) -> Result<Matrix> {
    let variables = variables_of(readings);
    let mut covariance = Matrix::default();
    field.posterior.relative_block(&variables, &variables, &mut covariance)?;
    let share = if purpose == Purpose::Bound { -field.unit_error } else { NOISE_IN_SEARCH };
    for (row, &reading) in readings.iter().enumerate() {
        let noise = field.noise(reading);
        let size = 1.0 + field.variances[reading.variable] + noise;
        covariance[(row, row)] += noise + field.jitters[reading.variable] + share * size;
    }
    Ok(covariance)
}

impl Conditional {
    /// Gives `None` if rounding leaves the given readings' covariance indefinite.
    pub fn of_node(
        field: &Field,
        given: &[Reading],
        free: &[Reading],
        purpose: Purpose,
        monitor: &mut Monitor,
    ) -> Heeded<Option<Self>> {
        let variables = variables_of(&[given, free].concat());
        let mut cross = match purpose {
            Purpose::Bound => Cross::exact(field, &variables, monitor)?,
            Purpose::Search => Cross::rough(field, &variables, monitor)?,
        };
        if purpose == Purpose::Bound {
            cross.total -= field.margin;
        }
        let entries = (variables.len() * (variables.len() + cross.matrix.columns())) as f64;
        monitor.heed(3000.0 + entries * (field.posterior.entry_work() + PRODUCT_WORK * given.len() as f64))?;
        Ok(Self::new(field, given, free, cross, purpose)?)
    }

    /// `cross` has the rows of the given readings, of the free ones, and of the terms.
    pub fn new(
        field: &Field,
        given: &[Reading],
        free: &[Reading],
        mut cross: Cross,
        purpose: Purpose,
    ) -> Result<Option<Self>> {
        let terms = field.terms();
        let free_variables = variables_of(free);
        let mut covariance = with_terms(field, of_readings(field, free, purpose)?, &free_variables, terms)?;
        if given.is_empty() {
            return Ok(Some(Self { covariance, cross, terms }));
        }

        let mut factor = of_readings(field, given, purpose)?;
        if !cholesky(&mut factor) {
            return Ok(None);
        }
        let given_variables = variables_of(given);
        let mut block = Matrix::default();
        field.posterior.relative_block(&free_variables, &given_variables, &mut block)?;
        let mut loadings = with_terms(field, block, &given_variables, 0)?;
        solve_right(&factor, &mut loadings);
        let (at_given, at_others) = cross.matrix.view().split_at_row(given.len());
        let mut explained = copied(at_given.transpose())?;
        solve_right(&factor, &mut explained);

        cross.matrix = copied(at_others)?;
        cross.total -= sum_of_squares(&explained);
        add_product(cross.matrix.view_mut(), Part::Full, -1.0, loadings.view(), explained.view().transpose());
        add_product(covariance.view_mut(), Part::Lower, -1.0, loadings.view(), loadings.view().transpose());
        covariance.mirror_lower();
        Ok(Some(Self { covariance, cross, terms }))
    }

    /// `J`, rounded up, plus a multiple of the identity.
    fn precision(&self, field: &Field, added: f64) -> Result<Matrix> {
        let first = self.covariance.rows() - self.terms;
        let mut precision = copied(self.covariance.view().submatrix(first, first, self.terms, self.terms))?;
        for term in 0..self.terms {
            precision.column_mut(term).iter_mut().for_each(|entry| *entry = -*entry);
            precision[(term, term)] *= 1.0 + field.unit_error * self.terms as f64;
        }
        precision.add_to_diagonal(added);
        Ok(precision)
    }

    /// The same with the trend as a part of the covariance. Unless the given readings determine it well, it has a prior of this
    /// precision.
    pub fn absorb_trend(mut self, field: &Field, prior: f64) -> Result<Option<Self>> {
        if self.terms == 0 {
            return Ok(Some(self));
        }
        let is_determined = cholesky(&mut self.precision(field, -prior)?);
        let mut factor = self.precision(field, if is_determined { 0.0 } else { prior })?;
        if !cholesky(&mut factor) {
            return Ok(None);
        }
        let rows = self.covariance.rows() - self.terms;
        let terms = self.terms;
        let mut at_readings = copied(self.covariance.view().submatrix(0, rows, rows, terms))?;
        let mut at_targets = copied(self.cross.matrix.view().subrows(rows, terms).transpose())?;
        let mut inverse = Matrix::default();
        inverse.zeroed(terms, terms)?;
        inverse.add_to_diagonal(1.0);
        for matrix in [&mut at_readings, &mut at_targets, &mut inverse] {
            solve_right(&factor, matrix);
        }

        self.covariance = copied(self.covariance.view().submatrix(0, 0, rows, rows))?;
        self.cross.matrix = copied(self.cross.matrix.view().subrows(0, rows))?;
        add_product(self.covariance.view_mut(), Part::Full, 1.0, at_readings.view(), at_readings.view().transpose());
        add_product(self.cross.matrix.view_mut(), Part::Full, 1.0, at_readings.view(), at_targets.view().transpose());
        for (row, added) in row_squares(&at_readings).into_iter().enumerate() {
            self.covariance[(row, row)] -= field.unit_error * added;
        }
        self.cross.total += (1.0 - 2.0 * field.unit_error) * sum_of_squares(&at_targets);
        self.cross.total -= self.cross.slack * (sum_of_squares(&inverse) + terms as f64);
        Ok(Some(Self { terms: 0, ..self }))
    }

    /// For the heuristics as it is, and for an enumeration once the trend is absorbed.
    pub fn into_loss(mut self, field: &Field, layout: &Layout, monitor: &mut Monitor) -> Heeded<Loss> {
        let rows = self.cross.matrix.rows();
        let columns = self.cross.matrix.columns();
        let mut squares = Matrix::default();
        squares.zeroed(rows, rows)?;
        for first in (0..columns).step_by(COLUMNS_AT_A_TIME) {
            let piece = self.cross.matrix.view().subcols(first, COLUMNS_AT_A_TIME.min(columns - first));
            monitor.heed(0.5 * PRODUCT_WORK * (rows * rows * piece.ncols()) as f64)?;
            add_product(squares.view_mut(), Part::Lower, 1.0, piece, piece.transpose());
        }
        squares.mirror_lower();
        let inflation = (layout.rank() + 2) as f64 * sum_error(columns);
        for row in 0..rows {
            squares[(row, row)] *= 1.0 + inflation;
        }
        for term in rows - self.terms..rows {
            self.covariance[(term, term)] -= VAGUE_IN_SEARCH;
        }
        let Self { covariance, cross, terms } = self;
        Ok(Loss { covariance, squares, terms, total: cross.total, weights: Vec::new(), scale: field.scale })
    }
}

/// Adds to a block a row for each term, with its values at the variables of the columns, and then as many of those rows again as
/// `mirrored` columns.
fn with_terms(field: &Field, block: Matrix, columns: &[usize], mirrored: usize) -> Result<Matrix> {
    if field.terms() == 0 {
        return Ok(block);
    }
    let rows = block.rows();
    let mut bordered = Matrix::default();
    bordered.zeroed(rows + field.terms(), columns.len() + mirrored)?;
    for (column, &variable) in columns.iter().enumerate() {
        bordered.column_mut(column)[..rows].copy_from_slice(block.column(column));
        for term in 0..field.terms() {
            bordered[(rows + term, column)] = field.trend[(variable, term)];
        }
        for term in 0..mirrored {
            bordered[(column, columns.len() + term)] = field.trend[(variable, term)];
        }
    }
    Ok(bordered)
}
