//! What is certified about the eigenvalues of a covariance.

use super::dense::Dense;
use super::{LEAST_EXPONENT, Variances};
use crate::error::{Error, Result, figure};
use crate::linalg::rounding::{inflation, singular_level};
use crate::linalg::{Eigen, Matrix, Smallest, largest_eigenvalue};

/// `R` may have eigenvalues down to minus this much of its largest.
const INDEFINITE: f64 = 2e-5;
/// Noise moves eigenvalues up as well as down, so one counts towards the rank only above this many times the noise.
const ABOVE_NOISE: f64 = 1.5;
/// A shift that is known without looking may lose this share of itself to rounding.
const CLEAR_OF_ROUNDING: f64 = 1e-9;
/// Above this order the rank is not worth an eigendecomposition.
const LARGEST_DECOMPOSED: usize = 4096;

/// Plain data about the correlation matrix `R`.
#[derive(Clone, Copy)]
pub struct Spectrum {
    /// Added to the diagonal of `R` under every bound, this outweighs the backward error of a Cholesky factorization:
    /// that of a node's Schur complement and that of the entropy which the bound is compared with.
    pub inflation: f64,
    /// How far below zero the eigenvalues of `R` reach, where that is more than rounding; otherwise 0.
    pub noise: f64,
    /// Whether every eigenvalue of `R` is so far above zero that no subset is singular.
    pub definite: bool,
    /// A certified underestimate of `λmin(C)`, relative to the largest variance; 0 unless `definite`.
    pub shift: f64,
}

/// What to do about an eigenvalue further below zero than rounding explains.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Indefinite {
    Refuse,
    /// For a matrix that is derived from an accepted one, whose noise conditioning can magnify.
    Measure,
}

impl Spectrum {
    /// An eigenvalue below this may be rounding or noise. It bears on the rank, and never on a subset's entropy.
    pub fn floor(&self) -> f64 {
        (4.0 * self.inflation).max(2.0 * self.noise)
    }

    /// For a covariance that is too large to examine, and is semidefinite less this relative nugget.
    pub(super) fn promised(nugget: f64) -> Self {
        // No block larger than this is ever factored, and its entries' rounding errors could all add up.
        let inflation = 8.0 * f64::EPSILON * super::LARGEST_FORMED as f64;
        let definite = nugget > 8.0 * inflation;
        Self { inflation, noise: 0.0, definite, shift: if definite { nugget } else { 0.0 } }
    }

    /// That of its matrix with a larger diagonal, whose least eigenvalue is this `shift` but for rounding. Gives `None` where
    /// rounding or noise would take a noticeable part of that.
    pub(super) fn shifted_to(&self, shift: f64) -> Option<Self> {
        let error = 2.0 * self.inflation;
        let is_clear = self.noise == 0.0 && error < CLEAR_OF_ROUNDING * shift;
        is_clear.then_some(Self { definite: true, shift: shift - error, ..*self })
    }

    /// Allows for the errors of a base, and for this share of each variance that rounding adds to them.
    pub(super) fn derived_from(self, base: &Self, error: f64) -> Self {
        let inflation = self.inflation.max(base.inflation) + error;
        let definite = self.shift > 8.0 * inflation.max(base.noise);
        Self { inflation, noise: base.noise, definite, shift: if definite { self.shift } else { 0.0 } }
    }

    /// Allows for entries that are rounded sums of this many terms.
    pub(super) fn allow_for_sums(&mut self, terms: usize, n: usize) {
        let error = crate::linalg::rounding::sum_error(terms) * (n.min(super::LARGEST_FORMED) as f64).sqrt();
        self.inflation += error;
        if n <= super::LARGEST_FORMED {
            self.definite &= self.shift > 4.0 * error;
            self.shift = if self.definite { (self.shift - error).max(0.0) } else { 0.0 };
        }
    }

    pub(super) fn examine(dense: &Dense, variances: &Variances, if_indefinite: Indefinite) -> Result<Self> {
        let mut smallest = Smallest::default();
        let inflation = inflation(smallest.fill(&|matrix| dense.correlation(matrix))?, &mut Vec::new());
        let mut found = Self { inflation, noise: 0.0, definite: false, shift: 0.0 };
        let level = found.floor().max(2.0 * singular_level(variances.logs.len()));

        // The variances are at most 1, so a shift well above the level shows that R is above it too, in any order.
        if let Some(shift) = certify_shift(dense, variances, inflation, &mut smallest, 2.0 * level)? {
            return Ok(Self { definite: true, shift, ..found });
        }
        let copy = dense.sorted_correlation();
        if smallest.is_above(&copy, level)? {
            let shift = certify_shift(dense, variances, inflation, &mut smallest, 0.0)?.unwrap_or(0.0);
            return Ok(Self { definite: true, shift, ..found });
        }
        if !smallest.is_above(&copy, -0.25 * inflation)? {
            smallest = Smallest::default();
            let limit = -INDEFINITE * largest_eigenvalue(smallest.fill(&copy)?)?;
            let least = smallest.certify_from(&copy, limit)?;
            if least < limit && if_indefinite == Indefinite::Refuse {
                return Err(indefinite(least, limit, variances.largest));
            }
            found.noise = (-least).max(0.0);
        }
        Ok(found)
    }

    pub(super) fn rank_above_noise(&self, dense: &Dense) -> Result<Option<usize>> {
        if self.noise <= 4.0 * self.inflation || dense.n() > LARGEST_DECOMPOSED {
            return Ok(None);
        }
        let mut eigen = Eigen::default();
        dense.sorted_correlation()(eigen.input())?;
        eigen.decompose()?;
        Ok(Some(eigen.values().iter().filter(|&&value| value > ABOVE_NOISE * self.noise).count()))
    }
}

fn indefinite(least: f64, limit: f64, largest_variance: f64) -> Error {
    Error::NotSemidefinite(format!(
        "its correlation matrix has the eigenvalue {}, and rounding explains no less than {}; if it was estimated pair \
         by pair from data with gaps, use complete cases, or the recipe for samples with gaps in docs/recipes.md; \
         otherwise add a nugget of {} to the diagonal",
        figure(least, 6),
        figure(limit, 2),
        figure(-1.06 * least * largest_variance, 2),
    ))
}

fn certify_shift(
    dense: &Dense,
    variances: &Variances,
    inflation: f64,
    smallest: &mut Smallest,
    floor: f64,
) -> Result<Option<f64>> {
    let scales: Vec<f64> = variances.logs.iter().map(|log| (0.5 * log.max(LEAST_EXPONENT)).exp()).collect();
    let fill = |matrix: &mut Matrix| {
        dense.correlation(matrix)?;
        // Deflated, so that the backward error of the certificate cannot lift it above the true eigenvalue.
        matrix.add_to_diagonal(-inflation);
        matrix.scale_both_sides(&scales);
        Ok(())
    };
    let clamped = variances.logs.iter().fold(0.0, |most: f64, log| most.min(log - LEAST_EXPONENT));
    Ok(smallest.certify(&fill, floor)?.map(|shift| shift * clamped.exp()))
}
