//! Where the entries of the covariance come from. Nothing outside this folder knows how they are kept.
//!
//! A covariance `C` is read as its correlation matrix `R` and the logarithms of its variances. In that form no unit can
//! overflow, and rank and definiteness mean the same in any units.

mod checks;
mod dense;
mod spectrum;

pub use checks::{MAX_N, check_shape, check_size, check_table, copy_table};
pub use spectrum::Spectrum;

use crate::error::{Error, Result, figure};
use crate::linalg::{Matrix, Wide};
use dense::Dense;

/// The least logarithm of a variable's scale against the largest. Its square is still far from underflow.
pub const LEAST_EXPONENT: f64 = -230.0;

enum Entries {
    Dense(Dense),
}

pub struct Source {
    entries: Entries,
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

impl Source {
    /// Checks and copies a column-major buffer whose shape has been checked.
    pub fn dense(n: usize, entries: &[f64], leading_dimension: usize) -> Result<Self> {
        let input = checks::Input::new(n, entries, leading_dimension)?;
        let refusal = match Self::without(&input, &input.constants()) {
            Err(refusal @ (Error::NotSymmetric(_) | Error::NotSemidefinite(_))) => refusal,
            other => return other,
        };
        // A posterior covariance has nothing but cancellation at the sites already observed.
        for dropped in input.cancelled() {
            match Self::without(&input, &dropped) {
                Err(Error::NotSymmetric(_) | Error::NotSemidefinite(_)) => {}
                other => return other.map(|source| Self { refusal: Some(refusal), ..source }),
            }
        }
        Err(refusal)
    }

    fn without(input: &checks::Input, dropped: &[bool]) -> Result<Self> {
        let variances = input.variances(dropped);
        let dense = Dense::new(input.symmetric(dropped)?, &variances);
        let variances = Variances::new(&variances);
        let spectrum = Spectrum::examine(&dense, &variances)?;
        Ok(Self { entries: Entries::Dense(dense), variances, spectrum, refusal: None })
    }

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

    /// What the entropy of `s` variables has beyond `log det R[S,S]` and their `log_variance`.
    pub fn offset(&self, s: usize) -> f64 {
        s as f64 * self.variances.largest.ln()
    }

    /// The sites that it was made from, if any.
    pub fn sites(&self) -> Option<&std::sync::Arc<Vec<f64>>> {
        None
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
        let (relative, shift) = (t / self.variances.largest, self.spectrum.shift);
        let slack = 16.0 * self.n() as f64 * f64::EPSILON * self.variances.trace + self.spectrum.floor() + 1e-8 * shift;
        if relative < -slack || relative > shift + slack {
            let (t, most) = (figure(t, 12), figure(self.lambda_min(), 12));
            return Err(Error::Argument(format!(
                "t = {t} must be from 0 to the smallest eigenvalue, {most}; pass lambda_min, which is the best"
            )));
        }
        Ok(relative.clamp(0.0, shift))
    }

    /// Makes `out` hold `R[rows, columns]`.
    pub fn block(&self, rows: &[usize], columns: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(rows.len(), columns.len())?;
        match &self.entries {
            Entries::Dense(dense) => dense.block(rows, columns, out),
        }
        Ok(())
    }

    /// Makes `out` hold `C[S,S]` without rounding, each variable in a unit of its own that brings its variance near 1.
    pub fn exact_block(&self, subset: &[usize], out: &mut Wide) -> Result<()> {
        out.zeroed(subset.len())?;
        match &self.entries {
            Entries::Dense(dense) => out.fill(|i, j| (dense.scaled(subset[i], subset[j]), 0.0)),
        }
        Ok(())
    }

    /// Whether exchanging two variables, with or without a change of sign, leaves the covariance of them and the `others`
    /// as it is.
    pub fn are_twins(&self, first: usize, second: usize, others: impl Iterator<Item = usize> + Clone) -> bool {
        self.variances.logs[first] == self.variances.logs[second]
            && match &self.entries {
                Entries::Dense(dense) => dense.are_twins(first, second, others),
            }
    }

    /// For each variable, a number in `[0, 1)` that does not depend on the order of the variables: to break ties with.
    pub fn keys(&self) -> Vec<f64> {
        match &self.entries {
            Entries::Dense(dense) => dense.keys(),
        }
    }

    /// The number of eigenvalues of `R` that noise in its entries cannot explain, where there is such noise.
    pub fn rank_above_noise(&self) -> Result<Option<usize>> {
        match &self.entries {
            Entries::Dense(dense) => self.spectrum.rank_above_noise(dense),
        }
    }

    /// The error for an `s` above the rank.
    pub fn refuse(&self, s: usize, rank: usize) -> Error {
        self.refusal.clone().unwrap_or(Error::Rank { s, rank })
    }
}
