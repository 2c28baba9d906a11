//! Where the entries of the covariance come from. Nothing outside this folder knows how they are kept.
//!
//! A covariance `C` is read as its correlation matrix `R` and the logarithms of its variances. In that form no unit can
//! overflow, and rank and definiteness mean the same in any units.

mod blocks;
mod checks;
mod dense;
mod features;
mod function;
mod kernel;
mod make;
mod posterior;
mod readings;
mod sites;
mod spectrum;
pub mod table;

pub use checks::{
    MAX_CANDIDATES, MAX_N, check_candidates, check_finite, check_shape, check_size, check_table, copy_table,
};
pub use kernel::Kernel;
pub use posterior::{Posterior, Reading, Trend, TrendBasis, variances_given};
pub use sites::Field;
pub use spectrum::Spectrum;

use crate::error::{Error, Result, figure};
use dense::Dense;
use std::sync::Arc;

/// Up to this order a covariance without a matrix forms one.
pub const LARGEST_FORMED: usize = 2048;
/// The least logarithm of a variable's scale against the largest. Its square is still far from underflow.
pub const LEAST_EXPONENT: f64 = -230.0;

/// What the covariance was made from.
enum Entries {
    Matrix,
    Sites(sites::Sites),
    Features(features::Features),
    Function(function::Function),
    Readings(readings::Readings),
}

pub struct Covariance {
    entries: Entries,
    /// Where there is one, entries are read from it.
    matrix: Option<Dense>,
    /// Added to every entropy.
    offset: f64,
    variances: Variances,
    spectrum: Spectrum,
    /// Why the input was refused as it stood, if it is accepted only without its negligible variables.
    refusal: Option<Error>,
}

struct Variances {
    /// `log(C_ii / largest)`. A constant, whose row of `R` is zero, gets the least of the others.
    logs: Vec<f64>,
    /// The diagonal of `R`: 1, or 0 for a constant.
    units: Vec<f64>,
    largest: f64,
    /// Relative to the largest.
    trace: f64,
}

impl Variances {
    fn new(variances: &[f64]) -> Self {
        let largest = variances.iter().fold(0.0, |most: f64, &variance| most.max(variance));
        let least = variances.iter().filter(|&&v| v > 0.0).fold(largest, |least, &v| least.min(v));
        let log_ratio = |variance: f64| match variance / largest {
            1.0 => 0.0,
            ratio if ratio.is_normal() => ratio.ln(),
            ratio if ratio.is_nan() => 0.0,
            _ => variance.ln() - largest.ln(),
        };
        Self {
            logs: variances.iter().map(|variance| log_ratio(variance.max(least))).collect(),
            units: variances.iter().map(|&variance| f64::from(variance > 0.0)).collect(),
            largest,
            trace: variances.iter().map(|variance| variance / largest).sum(),
        }
    }
}

impl Covariance {
    pub fn n(&self) -> usize {
        self.variances.logs.len()
    }

    /// `log(C_ii / largest variance)` for each variable.
    pub fn log_variance(&self) -> &[f64] {
        &self.variances.logs
    }

    /// `R_ii`: 1, or 0 for a constant.
    pub fn unit(&self, i: usize) -> f64 {
        self.variances.units[i]
    }

    /// `√C_ii`.
    pub fn deviation(&self, i: usize) -> f64 {
        self.unit(i) * self.scale(i)
    }

    /// The same, but for a constant the least of the others, so that it can serve as a unit.
    pub fn scale(&self, i: usize) -> f64 {
        match self.variances.logs[i] {
            0.0 => self.variances.largest.sqrt(),
            log => self.variances.largest.sqrt() * (0.5 * log).exp(),
        }
    }

    /// The share of a variance that was added to allow for the rounding of a posterior. A subset that is singular without a
    /// few times that may be so in truth.
    pub fn rounding(&self, i: usize) -> f64 {
        if let Entries::Readings(readings) = &self.entries { readings.rounding(i) } else { 0.0 }
    }

    /// What the entropy of `s` variables has beyond `log det R[S,S]` and their `log_variance`.
    pub fn offset(&self, s: usize) -> f64 {
        s as f64 * self.variances.largest.ln() + self.offset
    }

    /// The sites that it was made from, if any.
    pub fn sites(&self) -> Option<&Arc<Vec<f64>>> {
        if let Entries::Sites(sites) = &self.entries { Some(sites.coordinates()) } else { None }
    }

    /// Whether it was made from sites, of which no two that lie apart are correlated.
    pub fn has_independent_sites(&self) -> bool {
        matches!(&self.entries, Entries::Sites(sites) if sites.are_independent())
    }

    /// Whether it is too large to form, so that work on it goes in passes.
    pub fn is_large(&self) -> bool {
        self.matrix.is_none()
    }

    /// The features, if it is made of them.
    pub fn features(&self) -> Option<&features::Features> {
        if let Entries::Features(features) = &self.entries { Some(features) } else { None }
    }

    pub fn feature_count(&self) -> Option<usize> {
        self.features().map(features::Features::width)
    }

    /// The numbers that each entry must read because of observed readings.
    pub fn conditioning_depth(&self) -> usize {
        match &self.entries {
            Entries::Readings(readings) if self.matrix.is_none() => readings.posterior().depth(),
            _ => 0,
        }
    }

    /// Whether it is a caller's function, of which not all has been seen.
    pub fn is_promised(&self) -> bool {
        match &self.entries {
            Entries::Function(_) => self.is_large(),
            Entries::Readings(readings) => self.is_large() && readings.posterior().base().is_promised(),
            _ => false,
        }
    }

    /// Fails if it is only promised to be semidefinite, and a conditional variance less the nugget is a clearly negative `share` of the
    /// variable's variance.
    pub fn check_conditional(&self, variable: usize, share: f64) -> Result<()> {
        if share > -1e3 * function::SLACK || !self.is_promised() {
            return Ok(());
        }
        match &self.entries {
            Entries::Function(function) => Err(function.broken(format_args!(
                "given some others, variable {variable} has a variance below {}",
                function.floor()
            ))),
            Entries::Readings(readings) => readings.check_conditional(variable, share + self.spectrum.floor()),
            _ => Ok(()),
        }
    }

    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    pub fn lambda_min(&self) -> f64 {
        self.spectrum.shift * self.variances.largest
    }

    /// A caller's `t`, relative to the largest variance and clamped into `[0, shift]`.
    pub fn relative_shift(&self, t: f64) -> Result<f64> {
        if !t.is_finite() {
            return Err(Error::NotFinite(format!("t is {t}; pass lambda_min, which is the best")));
        }
        let relative = t / self.variances.largest;
        let shift = self.spectrum.shift;
        let slack = 16.0 * self.n() as f64 * f64::EPSILON * self.variances.trace + self.spectrum.floor() + 1e-8 * shift;
        if relative < -slack || relative > shift + slack {
            let t = figure(t, 12);
            let most = figure(self.lambda_min(), 12);
            return Err(Error::Argument(format!(
                "t = {t} must be from 0 to the smallest eigenvalue, {most}; pass lambda_min, which is the best"
            )));
        }
        Ok(relative.clamp(0.0, shift))
    }

    /// For each variable of a matrix, a number in `[0, 1)` that does not depend on their order: to break ties with.
    pub fn keys(&self) -> Vec<f64> {
        self.matrix.as_ref().map_or(Vec::new(), Dense::keys)
    }

    /// The number of eigenvalues of `R` that noise in its entries cannot explain, where there is such noise.
    pub fn rank_above_noise(&self) -> Result<Option<usize>> {
        self.matrix.as_ref().map_or(Ok(None), |dense| self.spectrum.rank_above_noise(dense))
    }

    /// The error for an `s` above the rank.
    pub fn refuse(&self, s: usize, rank: usize) -> Error {
        if rank == 0 && matches!(self.entries, Entries::Readings(_)) {
            let message =
                "the observed readings leave no candidate a variance above rounding; add a nugget, or give them noise";
            return Error::Dependent(message.into());
        }
        self.refusal.clone().unwrap_or(Error::Rank { s, rank })
    }
}

/// The indices once each, ascending.
fn distinct(indices: &[usize]) -> Vec<usize> {
    let mut distinct = indices.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    distinct
}

/// The place of each of the indices in an ascending list that holds them all.
fn places_in(ascending: &[usize], indices: &[usize]) -> Vec<usize> {
    indices.iter().map(|index| ascending.partition_point(|other| other < index)).collect()
}

/// The first of the indices, if each of the others is one more than the last.
#[inline(always)]
fn consecutive(indices: &[usize]) -> Option<usize> {
    let first = indices.first().copied().unwrap_or(0);
    indices.iter().zip(first..).fold(true, |all, (&index, next)| all & (index == next)).then_some(first)
}
