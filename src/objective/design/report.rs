//! A design as its users read it: the variances that it leaves, and the usual figures.

use super::Design;
use super::rows::Prior;
use super::runs::{gram, squared_length, unit_rows};
use super::value::{Information, log_determinant_from, multiply};
use crate::covariance::table::Basis;
use crate::error::{Result, collected, filled, reserve};
use crate::linalg::Matrix;
use crate::linalg::vector::add_squares;
use crate::objective::roles::{IsOffered, Reading, Roles};
use std::sync::Arc;

/// The figures of a design with `N` readings and `p` parameters, scaled as R's AlgDesign scales them: by `M/N` for the information
/// `M`. `N` counts the observed readings too, and is at least 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DesignValues {
    /// `det(M/N)^(1/p)`. Larger is better. It is 0 for a singular design.
    pub d: f64,
    /// `trace((M/N)⁻¹)/p`, the mean variance of a coefficient. Smaller is better. It is +∞ for a singular design.
    pub a: f64,
    /// `N` times the targets' mean prediction variance. Smaller is better. It is +∞ for a singular design.
    pub i: f64,
    /// `p` over `N` times the largest prediction variance at a target. It is 0 for a singular design.
    pub g_efficiency: f64,
}

/// The information of some readings, inverted.
struct Inverse {
    basis: Basis,
    information: Information,
}

impl Inverse {
    /// Gives `None` if the information is singular against that of the candidates on offer, as it then is for the value.
    fn new(base: &Design, roles: &Roles, is_offered: IsOffered, readings: &[Reading]) -> Result<Option<Self>> {
        let with_observed = |readings: &[Reading]| -> Result<Vec<Reading>> {
            let mut all = Vec::new();
            reserve(&mut all, readings.len() + roles.observed.len())?;
            all.extend(readings.iter().chain(&roles.observed));
            Ok(all)
        };
        let mut offered = Vec::new();
        reserve(&mut offered, roles.readings.len())?;
        let candidates = (0..roles.candidates()).filter(|&candidate| is_offered(candidate));
        offered.extend(candidates.flat_map(|candidate| roles.readings_of(candidate)));
        let (_, basis) = base.whitened(&with_observed(&offered)?)?;
        let rows = base.rows_in(&basis, &with_observed(readings)?, Prior::With)?;
        let mut information = Information::default();
        information.matrix = gram(&rows, 0..rows.rows())?;
        Ok(information.invert(&rows, 0..rows.rows())?.then_some(Self { basis, information }))
    }

    /// Rows in its basis, times `L⁻ᵀ`, for `M = L·Lᵀ`.
    fn solve(&self, rows: &Matrix) -> Result<Matrix> {
        let mut solved = Matrix::default();
        multiply(rows, &self.information.inverse_root, &mut solved)?;
        Ok(solved)
    }

    fn variances(&self, base: &Design, roles: &Roles) -> Result<Vec<f64>> {
        let targets = collected(roles.targets.iter().map(|target| Reading { variable: target.variable, noise: 1.0 }))?;
        let solved = self.solve(&base.rows_in(&self.basis, &targets, Prior::Without)?)?;
        let mut variances = filled(targets.len(), 0.0)?;
        (0..base.width()).for_each(|a| add_squares(&mut variances, 1.0, solved.column(a)));
        Ok(variances)
    }
}

/// The variance of the prediction at each target, given these readings and the observed ones. All are +∞ for a singular design.
pub fn variances(base: &Arc<Design>, roles: &Roles, is_offered: IsOffered, readings: &[Reading]) -> Result<Vec<f64>> {
    match Inverse::new(base, roles, is_offered, readings)? {
        Some(inverse) => inverse.variances(base, roles),
        None => filled(roles.targets.len(), f64::INFINITY),
    }
}

pub fn values(base: &Arc<Design>, roles: &Roles, is_offered: IsOffered, readings: &[Reading]) -> Result<DesignValues> {
    let Some(inverse) = Inverse::new(base, roles, is_offered, readings)? else {
        return Ok(DesignValues { d: 0.0, a: f64::INFINITY, i: f64::INFINITY, g_efficiency: 0.0 });
    };
    let p = base.width() as f64;
    let count = (readings.len() + roles.observed.len()).max(1) as f64;
    let log_determinant = inverse.basis.offset() + log_determinant_from(&inverse.information.inverse_root);
    let variances = inverse.variances(base, roles)?;
    let mean: f64 = variances.iter().zip(&roles.targets).map(|(variance, target)| variance * target.weight).sum();
    Ok(DesignValues {
        d: (log_determinant / p).exp() / count,
        a: count * squared_length(&inverse.solve(&unit_rows(base.width(), &inverse.basis)?)?) / p,
        i: count * mean,
        g_efficiency: p / (count * variances.iter().copied().fold(0.0, f64::max)),
    })
}
