//! A large diagonal `D` that leaves `K = C − D` definite: the part of each reading that the bound treats as noise.
//!
//! The smallest eigenvalue alone would let the two closest sites decide for all. So each entry then grows in proportion to
//! `1/(K⁻¹)_ii`, which is what is left of that reading's variance given all the others.

use crate::error::Result;
use crate::linalg::vector::reset;
use crate::linalg::{Matrix, factor_with_inverse, largest_eigenvalue};
use crate::monitor::{Heeded, Monitor};
use crate::objective::variance::matrices::{PRODUCT_WORK, copied, gram, lower_factor};

/// Each step goes this share of the way to a singular `K`. The first is the same for every reading. The matrices of
/// `benches/compare/variance.py` set them; more steps gain nothing there.
const STEPS: [f64; 3] = [0.75, 0.7, 0.9];
/// A step that proves too long is halved this many times at most.
const HALVINGS: usize = 4;

pub struct Split {
    /// `D`, which is positive.
    pub diagonal: Vec<f64>,
    /// `L` with `L·Lᵀ = K`.
    pub factor: Matrix,
}

/// Gives `None` unless the covariance is definite.
pub fn split(covariance: &Matrix, monitor: &mut Monitor) -> Heeded<Option<Split>> {
    let order = covariance.rows();
    let mut split = Split { diagonal: vec![0.0; order], factor: Matrix::default() };
    let [mut both, mut inverse]: [Matrix; 2] = Default::default();
    let mut direction = Vec::new();
    split.factor.copy_from(covariance)?;
    for (index, share) in STEPS.into_iter().enumerate() {
        monitor.heed((order * order) as f64 * (20.0 + 1.5 * PRODUCT_WORK * order as f64))?;
        split.subtract_from(covariance)?;
        let Some(below) = factor_with_inverse(&split.factor, &mut both)? else { return Ok(None) };
        gram(&copied(both.view().subrows(below, order))?, &mut inverse)?;

        reset(&mut direction, order, 1.0);
        if index > 0 {
            direction.iter_mut().enumerate().for_each(|(i, entry)| *entry = inverse[(i, i)].recip());
        }
        inverse.scale_both_sides(&direction.iter().map(|entry| entry.sqrt()).collect::<Vec<f64>>());
        let step = share / largest_eigenvalue(&inverse)?;
        if !split.advance(covariance, &direction, step)? {
            return Ok(None);
        }
    }
    Ok(split.diagonal.iter().all(|entry| entry.is_normal() && *entry > 0.0).then_some(split))
}

impl Split {
    /// Leaves `K` in `factor`.
    fn subtract_from(&mut self, covariance: &Matrix) -> Result<()> {
        self.factor.copy_from(covariance)?;
        for (i, entry) in self.diagonal.iter().enumerate() {
            self.factor[(i, i)] -= entry;
        }
        Ok(())
    }

    /// Returns whether some step leaves `K` definite.
    fn advance(&mut self, covariance: &Matrix, direction: &[f64], mut step: f64) -> Result<bool> {
        let start = self.diagonal.clone();
        for _ in 0..=HALVINGS {
            for (entry, (start, way)) in self.diagonal.iter_mut().zip(start.iter().zip(direction)) {
                *entry = start + step * way;
            }
            self.subtract_from(covariance)?;
            if lower_factor(&mut self.factor) {
                return Ok(true);
            }
            step *= 0.5;
        }
        Ok(false)
    }
}
