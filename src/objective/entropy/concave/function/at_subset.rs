//! Aug-Fact at a 0/1 point, without eigenvectors.
//!
//! There `ν` is the smallest eigenvalue of `B[S,S]`, and with `b = B[S,i]` the sum over the head is
//! `bᵀ·(I − ν·B[S,S]⁻¹)·(B[S,S] + t·I)⁻¹·b`. In the basis that makes `B[S,S]` tridiagonal each solve costs O(s), and
//! rounding acts as it does in an eigendecomposition.

use super::scaling::Support;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, refill, reset, scale, sum_of_logs};
use crate::linalg::{Matrix, Tridiagonal};

/// An eigenvalue below this share of the largest is too near rounding to solve with. Such a `ν` is taken as 0, which
/// is valid, as any below the true one is, and is as exact at the subset.
const LEAST_SHARE: f64 = 1e-13;

#[derive(Default)]
pub struct AtSubset {
    /// The head's sum for each variable.
    pub(super) sums: Vec<f64>,
    tridiagonal: Tridiagonal,
    /// Row i is `b` in that basis, and then its solve with `B[S,S] + t·I`; `other` is its solve with `B[S,S]`.
    rows: Matrix,
    other: Matrix,
    pivots: Vec<f64>,
}

/// What the sums go with.
pub struct Spectrum {
    pub log_determinant: f64,
    pub smallest: f64,
    /// At least the largest eigenvalue.
    pub largest: f64,
}

impl AtSubset {
    /// Forms the sums, or gives `None` where `C[S,S]` is too near singular for this way.
    pub fn run(&mut self, support: &Support, t: f64) -> Result<Option<Spectrum>> {
        let order = support.positions.len();
        self.tridiagonal.matrix.resize(order, order)?;
        support.write_square(&mut self.tridiagonal.matrix);
        self.tridiagonal.reduce()?;
        let (smallest, largest) = self.tridiagonal.extremes();
        let smallest = if smallest > LEAST_SHARE * largest { smallest } else { 0.0 };
        if smallest + t <= 1e3 * LEAST_SHARE * largest {
            return Ok(None);
        }
        self.rows.copy_from(&support.columns)?;
        self.tridiagonal.transform(&mut self.rows);
        self.other.copy_from(&self.rows)?;
        reset(&mut self.sums, self.rows.rows(), 0.0);

        if smallest > 0.0 {
            solve(&self.tridiagonal, 0.0, &mut self.pivots, &mut self.other);
        }
        vectorized!(for j in 0..order {
            for (solved, b) in self.other.padded_mut(j).iter_mut().zip(self.rows.padded(j)) {
                *solved = b - smallest * *solved;
            }
        });
        solve(&self.tridiagonal, t, &mut self.pivots, &mut self.rows);
        vectorized!(for j in 0..order {
            for (sum, (left, right)) in self.sums.iter_mut().zip(self.other.column(j).iter().zip(self.rows.column(j))) {
                *sum += left * right;
            }
        });
        Ok(Some(Spectrum { log_determinant: sum_of_logs(self.pivots.iter().copied()), smallest, largest }))
    }
}

/// Solves each row with the tridiagonal matrix plus `shift·I`, and leaves that matrix's pivots.
fn solve(form: &Tridiagonal, shift: f64, pivots: &mut Vec<f64>, rows: &mut Matrix) {
    refill(pivots, form.diagonal.iter().map(|entry| entry * form.scale + shift));
    vectorized!({
        for j in 1..pivots.len() {
            let coupling = form.coupling[j - 1] * form.scale;
            let [before, here] = rows.pair_mut(j - 1, j);
            let multiplier = coupling / pivots[j - 1];
            pivots[j] -= coupling * multiplier;
            add_scaled(here, -multiplier, before);
        }
        for j in (0..pivots.len()).rev() {
            if j + 1 < pivots.len() {
                let [here, after] = rows.pair_mut(j, j + 1);
                add_scaled(here, -form.coupling[j] * form.scale, after);
            }
            scale(rows.padded_mut(j), pivots[j].recip());
        }
    });
}
