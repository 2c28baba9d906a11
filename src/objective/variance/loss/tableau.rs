//! What prices every swap of a subset, updated in `O(rows·members)` as a reading joins or leaves.
//!
//! With `G = V·Vᵀ`, let `α = C_SS⁻¹·V_S` be the members' weights in the prediction, and `V′ = V − C_·S·α` what they leave of each
//! row's covariance with the targets. Only inner products of these are kept, so `G` may be any symmetric matrix. A term of the
//! trend is a member like the others, whose pivot is negative.

use super::blocks::Blocks;
use super::{Layout, Loss};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, refill, reset, set_scaled};

#[derive(Default)]
pub struct Tableau {
    /// The members' rows. A *column* is a place in this list.
    rows: Vec<usize>,
    /// `C_·S·C_SS⁻¹`.
    regression: Matrix,
    /// `V′·αᵀ`.
    residuals: Matrix,
    /// `C_SS⁻¹`.
    inverse: Matrix,
    /// `α·αᵀ`.
    weights: Matrix,
    pub blocks: Blocks,
    pub loss: f64,
    /// Columns of the conditional `C` and `G`, and what is made of them in an update.
    covariances: Vec<f64>,
    squares: Vec<f64>,
    multipliers: Vec<f64>,
    halfway: Vec<f64>,
}

impl Tableau {
    /// Has no member, and room for the readings of any subset of the node.
    pub fn clear(&mut self, loss: &Loss, layout: &Layout, rank: usize) -> Result<()> {
        self.make_room(loss.covariance.rows(), rank + loss.terms)?;
        self.blocks.start(loss, layout);
        self.loss = loss.total;
        Ok(())
    }

    fn make_room(&mut self, rows: usize, columns: usize) -> Result<()> {
        self.rows.clear();
        reset(&mut self.multipliers, rows, 0.0);
        reset(&mut self.halfway, rows, 0.0);
        self.regression.resize(rows, columns)?;
        self.residuals.resize(rows, columns)?;
        self.inverse.resize(columns, columns)?;
        self.weights.resize(columns, columns)
    }

    /// Becomes as much of `other` as it takes to remove the members in these rows, and then to price additions.
    pub fn copy_part(&mut self, other: &Self, rows: impl ExactSizeIterator<Item = usize>) -> Result<()> {
        self.make_room(other.regression.rows(), rows.len())?;
        self.rows.extend(rows);
        let columns: Vec<usize> = self.rows.iter().map(|&row| other.column_of(row)).collect();
        for (own, &column) in columns.iter().enumerate() {
            self.regression.column_mut(own).copy_from_slice(other.regression.column(column));
            self.residuals.column_mut(own).copy_from_slice(other.residuals.column(column));
        }
        self.inverse.select(&other.inverse, &columns, columns.iter().copied())?;
        self.weights.select(&other.weights, &columns, columns.iter().copied())?;
        self.blocks.copy_from(&other.blocks);
        self.loss = other.loss;
        Ok(())
    }

    fn column_of(&self, row: usize) -> usize {
        self.rows.iter().position(|&member| member == row).expect("the row is a member")
    }

    /// Returns false, and is unchanged, if the row is redundant.
    pub fn add(&mut self, loss: &Loss, row: usize) -> bool {
        self.condition_columns(loss, row);
        let pivot = self.covariances[row];
        let own = self.squares[row];
        let is_term = row >= loss.covariance.rows() - loss.terms;
        let is_usable = if is_term { pivot < 0.0 } else { pivot > self.blocks.least[row] };
        if !is_usable {
            return false;
        }
        let new = self.rows.len();
        let regression: Vec<f64> = (0..new).map(|column| self.regression[(row, column)]).collect();
        let residuals: Vec<f64> = (0..new).map(|column| self.residuals[(row, column)]).collect();
        let inverse = pivot.recip();
        vectorized!({
            set_scaled(&mut self.multipliers, -inverse, &self.covariances);
            set_scaled(self.regression.column_mut(new), inverse, &self.covariances);
            self.halfway.copy_from_slice(&self.squares);
            add_scaled(&mut self.halfway, 0.5 * own, &self.multipliers);
            // From here on `squares` is the new member's column of residuals.
            for (square, multiplier) in self.squares.iter_mut().zip(&self.multipliers) {
                *square = (*square + own * multiplier) * inverse;
            }
            self.residuals.column_mut(new).copy_from_slice(&self.squares);
            for column in 0..new {
                add_scaled(self.regression.column_mut(column), regression[column], &self.multipliers);
                let changes = self.multipliers.iter().zip(&self.squares);
                add_both(self.residuals.column_mut(column), changes, residuals[column], -regression[column]);
            }
        });
        self.blocks.update(&self.multipliers, &self.covariances, &self.halfway);

        let own_weight = own * inverse * inverse;
        let crossed: Vec<f64> = (0..new).map(|a| residuals[a] * inverse - regression[a] * own_weight).collect();
        for column in 0..new {
            add_scaled(self.inverse.column_mut(column), regression[column] * inverse, &regression);
            let changes = crossed.iter().zip(&regression);
            add_both(self.weights.column_mut(column), changes, -regression[column], -residuals[column] * inverse);
            set_both(&mut self.inverse, new, column, -regression[column] * inverse);
            set_both(&mut self.weights, new, column, crossed[column]);
        }
        self.inverse[(new, new)] = inverse;
        self.weights[(new, new)] = own_weight;
        self.rows.push(row);
        self.loss -= own * inverse;
        true
    }

    /// Leaves the row's columns of `C` and `G`, given the members, in `covariances` and `squares`.
    fn condition_columns(&mut self, loss: &Loss, row: usize) {
        let covariances = loss.covariance.column(row);
        let squares = loss.squares.column(row);
        refill(&mut self.covariances, covariances.iter().copied());
        refill(&mut self.squares, squares.iter().copied());
        vectorized!(for (column, &member) in self.rows.iter().enumerate() {
            add_scaled(&mut self.covariances, -covariances[member], self.regression.column(column));
            let changes = self.regression.column(column).iter().zip(self.residuals.column(column));
            add_both(&mut self.squares, changes, -squares[member], -covariances[member]);
        });
    }

    pub fn remove(&mut self, row: usize) {
        let gone = self.column_of(row);
        let count = self.rows.len();
        let inverse = self.inverse.column(gone)[..count].to_vec();
        let weights = self.weights.column(gone)[..count].to_vec();
        let pivot = inverse[gone].recip();
        let own = weights[gone];
        vectorized!({
            set_scaled(&mut self.multipliers, pivot, self.regression.column(gone));
            self.halfway.copy_from_slice(self.residuals.column(gone));
            add_scaled(&mut self.halfway, 0.5 * own, &self.multipliers);
        });
        self.blocks.update(&self.multipliers, self.regression.column(gone), &self.halfway);
        vectorized!({
            add_scaled(&mut self.halfway, 0.5 * own, &self.multipliers);
            for column in (0..count).filter(|&column| column != gone) {
                let share = inverse[column] * pivot;
                add_scaled(self.regression.column_mut(column), -inverse[column], &self.multipliers);
                let changes = self.multipliers.iter().zip(&self.halfway);
                add_both(self.residuals.column_mut(column), changes, weights[column], -share);
                add_scaled(self.inverse.column_mut(column), -share, &inverse);
                let changes = weights.iter().zip(&inverse);
                add_both(self.weights.column_mut(column), changes, -share, (share * own - weights[column]) * pivot);
            }
        });
        self.loss += own * pivot;
        self.close_gap(gone);
    }

    /// Moves the last member into the column of one that has left.
    fn close_gap(&mut self, gone: usize) {
        self.rows.swap_remove(gone);
        let last = self.rows.len();
        if gone == last {
            return;
        }
        for matrix in [&mut self.regression, &mut self.residuals, &mut self.inverse, &mut self.weights] {
            let [from, to] = matrix.pair_mut(last, gone);
            to.copy_from_slice(from);
        }
        for matrix in [&mut self.inverse, &mut self.weights] {
            for column in 0..last {
                matrix[(gone, column)] = matrix[(last, column)];
            }
        }
    }

    /// Writes what adding each of the first rows would gain without the member in `row`, and gives the loss without it.
    pub fn price_without(&self, row: usize, gains: &mut [f64]) -> f64 {
        let gone = self.column_of(row);
        let pivot = self.inverse[(gone, gone)].recip();
        let own = self.weights[(gone, gone)];
        let count = gains.len();
        let regression = &self.regression.column(gone)[..count];
        let residuals = &self.residuals.column(gone)[..count];
        let Blocks { variances, squares, least, .. } = &self.blocks;
        let variances = &variances[..count];
        let squares = &squares[..count];
        let least = &least[..count];
        vectorized!(for j in 0..count {
            let multiplier = regression[j] * pivot;
            let variance = variances[j] + multiplier * regression[j];
            let square = squares[j] + multiplier * (2.0 * residuals[j] + multiplier * own);
            gains[j] = if variance > least[j] { square / variance } else { f64::NEG_INFINITY };
        });
        self.loss + own * pivot
    }
}

/// `y += a·first + b·second`, for the pairs of entries of two vectors.
#[inline(always)]
fn add_both<'a>(y: &mut [f64], vectors: impl Iterator<Item = (&'a f64, &'a f64)>, a: f64, b: f64) {
    for (y, (first, second)) in y.iter_mut().zip(vectors) {
        *y += a * first + b * second;
    }
}

fn set_both(symmetric: &mut Matrix, i: usize, j: usize, entry: f64) {
    symmetric[(i, j)] = entry;
    symmetric[(j, i)] = entry;
}
