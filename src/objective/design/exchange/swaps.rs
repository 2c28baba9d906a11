//! What swapping a candidate for one that a design holds gains, in the terms of [`additions`](super::additions).

use super::super::value::{multiply_transposed, transpose};
use super::additions::{Additions, squares_of_rows};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, dot};

/// A swap that leaves less than this share of the determinant counts as singular.
const LEAST_FACTOR: f64 = 1e-9;

/// The ratios of swapping some candidates for those that a design holds.
#[derive(Default)]
pub struct Swaps {
    pub entering: Additions,
    pub leaving: Additions,
    /// The products of the entering readings' coordinates with the leaving ones', and of their effects.
    cross: Matrix,
    cross_effects: Matrix,
    /// The effects with a column for each reading, and small matrices for one pair of groups.
    effects: [Matrix; 2],
    own: Vec<f64>,
    square: Vec<f64>,
    moved: Vec<f64>,
}

impl Swaps {
    /// Fills a table with a row for each entering candidate, and a column for each leaving one.
    pub fn price(&mut self, targets: Option<&Matrix>, basis: &Matrix, out: &mut Matrix) -> Result<()> {
        let Self { entering, leaving, cross, cross_effects, .. } = self;
        entering.price(targets, basis)?;
        leaving.project(targets, basis)?;
        multiply_transposed(&entering.coordinates, &leaving.coordinates, cross)?;
        if targets.is_some() {
            multiply_transposed(&leaving.coordinates, &leaving.targets, &mut leaving.effects)?;
        }
        out.resize(entering.len(), leaving.len())?;
        if entering.has_groups {
            return self.price_groups(out);
        }

        squares_of_rows(&leaving.coordinates, 0.0, &mut leaving.factors);
        let Some(variance) = entering.variance else {
            vectorized!(for (j, own) in leaving.factors.iter().enumerate() {
                for ((ratio, factor), cross) in out.column_mut(j).iter_mut().zip(&entering.factors).zip(cross.column(j))
                {
                    *ratio = factor * (1.0 - own) + cross * cross;
                }
            });
            return Ok(());
        };
        squares_of_rows(&leaving.effects, 0.0, &mut leaving.squares);
        multiply_transposed(&entering.effects, &leaving.effects, cross_effects)?;
        vectorized!(for (j, (own, own_square)) in leaving.factors.iter().zip(&leaving.squares).enumerate() {
            let others = entering.factors.iter().zip(&entering.squares);
            let crosses = cross.column(j).iter().zip(cross_effects.column(j));
            for ((ratio, (factor, square)), (cross, effect)) in out.column_mut(j).iter_mut().zip(others).zip(crosses) {
                let determinant = factor * (1.0 - own) + cross * cross;
                let fall = (1.0 - own) * square + 2.0 * cross * effect - own_square * factor;
                let before = variance * determinant;
                *ratio = if determinant > LEAST_FACTOR { before / (before - fall).max(1e-9 * before) } else { 0.0 };
            }
        });
        Ok(())
    }

    /// With `C` the cross products of the normalised entering rows, taking the leaving rows `Z` out afterwards multiplies the
    /// determinant by that of `N = I − Z·Zᵀ + Cᵀ·C`. It adds `trace(N⁻¹·E·Eᵀ)` to the trace, for `E = Y_leaving − Cᵀ·Y_entering`.
    fn price_groups(&mut self, out: &mut Matrix) -> Result<()> {
        let Self { entering, leaving, cross, effects, own, square, moved, .. } = self;
        let q = if entering.variance.is_some() { entering.effects.columns() } else { 0 };
        if q > 0 {
            transpose(&entering.effects, &mut effects[0])?;
            transpose(&leaving.effects, &mut effects[1])?;
        }
        for j in 0..leaving.len() {
            let rows = leaving.rows_of(j);
            let size = rows.len();
            let product =
                |a: usize, b: usize| leaving.coordinates.view().row(a) * leaving.coordinates.view().row(b).transpose();
            own.clear();
            rows.clone().for_each(|a| own.extend(rows.clone().map(|b| f64::from(a == b) - product(a, b))));
            for i in 0..entering.len() {
                square.clone_from(own);
                moved.clear();
                for (a, row) in rows.clone().enumerate() {
                    let products = &cross.column(row)[entering.rows_of(i)];
                    for (b, other) in rows.clone().enumerate().take(a + 1) {
                        let others = &cross.column(other)[entering.rows_of(i)];
                        square[a * size + b] += products.iter().zip(others).map(|(x, y)| x * y).sum::<f64>();
                    }
                    if q > 0 {
                        moved.extend_from_slice(effects[1].column(row));
                        for (reading, product) in entering.rows_of(i).zip(products) {
                            add_scaled(&mut moved[a * q..], -product, effects[0].column(reading));
                        }
                    }
                }
                out[(i, j)] = match (eliminate(size, square, moved), entering.variance) {
                    (None, _) => 0.0,
                    (Some(removal), None) => entering.factors[i] * removal.factor,
                    (Some(removal), Some(before)) => {
                        before / (before - entering.fall(i) + removal.rise).max(1e-9 * before)
                    }
                };
            }
        }
        Ok(())
    }
}

/// What taking a group out does to the determinant, and to the trace.
struct Removal {
    factor: f64,
    rise: f64,
}

/// Gaussian elimination on the lower triangle of `N`, row after row, and on the rows of `E`. Gives `None` if `N` is singular.
fn eliminate(size: usize, square: &mut [f64], moved: &mut [f64]) -> Option<Removal> {
    let q = moved.len() / size;
    let mut removal = Removal { factor: 1.0, rise: 0.0 };
    for k in 0..size {
        let pivot = Some(square[k * size + k]).filter(|&pivot| pivot > LEAST_FACTOR)?;
        let (own, later) = moved[k * q..].split_at_mut(q);
        removal.factor *= pivot;
        removal.rise += dot(own, own) / pivot;
        for a in k + 1..size {
            let multiplier = square[a * size + k] / pivot;
            (k + 1..=a).for_each(|b| square[a * size + b] -= multiplier * square[b * size + k]);
            add_scaled(&mut later[(a - k - 1) * q..], -multiplier, own);
        }
    }
    Some(removal)
}
