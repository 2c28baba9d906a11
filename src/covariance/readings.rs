//! The covariance of a list of readings of a posterior, each noisy one in units of its noise.
//!
//! With the noise `D` that is `I + D^−½·P·D^−½`, whose entropy never falls when a reading is added. A *blank* is a variable
//! that is independent of all others. Each variance is raised by its rounding error, so that bounds hold for the exact
//! posterior too.

use super::dense::Dense;
use super::posterior::{Posterior, Reading, Trend, Weights};
use super::spectrum::Indefinite;
use super::{Covariance, Entries, LARGEST_FORMED, MAX_N, Spectrum, Variances};
use crate::error::{Error, Result, filled, reserve};
use crate::linalg::simd::vectorized;
use crate::linalg::{Matrix, check_room, cholesky};
use crate::monitor::Monitor;
use crate::switches::switch_at;
use std::sync::Arc;

/// A reading without noise is a constant if its variance is below this many times what cancellation leaves.
const LOST_IF_FORMED: f64 = 4.0;
/// The same without a matrix. There every bound allows for the least precise reading, so that must keep a few digits.
const LOST_IF_STREAMED: f64 = 1e4;
/// A variance below this many times its indefiniteness is raised by that.
const NEAR_NOISE: f64 = 1e3;

/// A lost variance that is raised gets this share of a blank's, so that it is neither chosen nor the least precise.
const RAISED_SHARE: f64 = 1e-3;

/// What becomes of a reading whose variance is lost in rounding.
#[derive(Clone, Copy, PartialEq)]
enum Lost {
    /// Subsets that hold it are singular.
    IsConstant,
    /// Its variance is raised, since the base may still give such subsets a value, which bounds must cover.
    IsRaised,
}

pub struct Readings {
    posterior: Arc<Posterior>,
    /// The variable that each reads; any, for a blank.
    variables: Vec<usize>,
    /// What makes correlations of the posterior's relative entries; 0 for a blank or a constant.
    weights: Vec<f64>,
    /// The share of each variance that is not the posterior's: noise, and the allowance for rounding.
    added: Vec<f64>,
    /// The share that is that allowance, where there is no noise.
    rounding: Vec<f64>,
    /// The variables that [`Covariance::given`] has conditioned on, ascending.
    kept: Vec<usize>,
}

/// What is known of the readings before their correlations are.
struct Diagonal {
    variances: Vec<f64>,
    /// The least variance that a reading shares with no other.
    least_own: f64,
    /// The largest share of a variance that may differ from block to block.
    cancellation: f64,
}

impl Covariance {
    /// The covariance of these readings. `None` is a blank, of variance 1.
    pub fn of_readings(posterior: &Arc<Posterior>, readings: &[Option<Reading>]) -> Result<Self> {
        Self::with_blanks_of(posterior, readings, 1.0, Lost::IsConstant)
    }

    /// The base given some of its variables, or `None` if the run is stopped first. Those become blanks, which no subset
    /// should hold. Any other subset has at least the entropy that it has in the base together with them.
    pub fn given(base: &Arc<Self>, kept: &[usize], monitor: &mut Monitor) -> Result<Option<Self>> {
        let reading = |variable: usize| Reading { variable, noise: 0.0 };
        let observed: Vec<Reading> = kept.iter().copied().map(reading).collect();
        let Some(posterior) = Posterior::new(base, &observed, &Trend::default(), monitor)? else {
            return Ok(None);
        };
        let mut readings = Vec::new();
        reserve(&mut readings, base.n())?;
        readings.extend((0..base.n()).map(|variable| Some(reading(variable))));
        kept.iter().for_each(|&variable| readings[variable] = None);

        let largest = (0..base.n()).map(|variable| posterior.variance(variable)).fold(f64::MIN_POSITIVE, f64::max);
        let offset = base.offset + posterior.observed_entropy();
        let mut given =
            Self { offset, ..Self::with_blanks_of(&Arc::new(posterior), &readings, largest, Lost::IsRaised)? };
        if let Entries::Readings(readings) = &mut given.entries {
            readings.kept = kept.to_vec();
        }
        Ok(Some(given))
    }

    /// The variables that it is [`given`](Self::given), ascending.
    pub fn kept(&self) -> &[usize] {
        if let Entries::Readings(readings) = &self.entries { &readings.kept } else { &[] }
    }

    /// The covariance before it was given those.
    pub fn unconditioned(self: &Arc<Self>) -> &Arc<Self> {
        match &self.entries {
            Entries::Readings(readings) if !readings.kept.is_empty() => readings.posterior.base(),
            _ => self,
        }
    }

    fn with_blanks_of(
        posterior: &Arc<Posterior>,
        list: &[Option<Reading>],
        blank_variance: f64,
        fate: Lost,
    ) -> Result<Self> {
        check_room(list.len())?;
        let base = posterior.base();
        let is_formed =
            list.len() <= switch_at(LARGEST_FORMED) || (!base.is_large() && list.len() <= MAX_N.min(2 * base.n()));
        let lost = if is_formed { LOST_IF_FORMED } else { LOST_IF_STREAMED };
        let (readings, diagonal) = Readings::new(posterior, list, blank_variance, lost, fate)?;
        let variances = Variances::new(&diagonal.variances);

        let matrix = if is_formed { Some(readings.form(&diagonal.variances)?) } else { None };
        let shift = diagonal.least_own / variances.largest;
        let inherited = base.spectrum().shifted_to(shift).filter(|_| only_adds_even_noise(posterior, list));
        let spectrum = match (&matrix, inherited) {
            (Some(_), Some(spectrum)) => spectrum,
            (Some(dense), None) => readings.examine(dense, &variances)?,
            (None, _) => Spectrum::promised(shift).derived_from(base.spectrum(), diagonal.cancellation),
        };
        Ok(Self { entries: Entries::Readings(readings), matrix, offset: 0.0, variances, spectrum, refusal: None })
    }
}

impl Readings {
    fn new(
        posterior: &Arc<Posterior>,
        list: &[Option<Reading>],
        blank_variance: f64,
        lost: f64,
        fate: Lost,
    ) -> Result<(Self, Diagonal)> {
        let count = list.len();
        let mut readers = filled(posterior.n(), 0_u8)?;
        for reading in list.iter().flatten() {
            readers[reading.variable] = readers[reading.variable].saturating_add(1);
        }
        let mut readings = Self {
            posterior: Arc::clone(posterior),
            variables: filled(count, 0)?,
            weights: filled(count, 0.0)?,
            added: filled(count, 1.0)?,
            rounding: filled(count, 0.0)?,
            kept: Vec::new(),
        };
        let least_own = if list.contains(&None) { blank_variance } else { f64::INFINITY };
        let mut diagonal = Diagonal { variances: filled(count, blank_variance)?, least_own, cancellation: 0.0 };

        for (i, reading) in list.iter().enumerate() {
            let Some(Reading { variable, noise }) = *reading else { continue };
            readings.variables[i] = variable;
            let variance = posterior.variance(variable);
            let (cancellation, mut allowance) = match posterior.is_prior() {
                true => (0.0, 0.0),
                false => (posterior.cancellation(variable), allowance(posterior, variable, noise)),
            };
            let is_lost = noise == 0.0 && variance <= lost * cancellation;
            if is_lost && fate == Lost::IsRaised && cancellation > 0.0 {
                let prior = posterior.scale(variable).powi(2);
                allowance += (RAISED_SHARE * blank_variance.min(prior)).max(lost * cancellation);
            } else if is_lost {
                diagonal.variances[i] = 0.0;
                diagonal.least_own = 0.0;
                readings.added[i] = 0.0;
                continue;
            }
            let total = variance + allowance + noise;
            let unit = if noise > 0.0 { noise } else { 1.0 };
            if !(total / unit).is_finite() {
                return Err(Error::Precision(format!(
                    "the variance of variable {variable} overflows in units of its noise; give a larger noise, or none"
                )));
            }
            readings.weights[i] = posterior.scale(variable) / total.sqrt();
            readings.added[i] = (allowance + noise) / total;
            readings.rounding[i] = if noise > 0.0 { 0.0 } else { allowance / total };

            let own = if readers[variable] == 1 { posterior.own_variance(variable) } else { 0.0 };
            diagonal.variances[i] = total / unit;
            diagonal.least_own = diagonal.least_own.min((own + noise) / unit);
            diagonal.cancellation = diagonal.cancellation.max(cancellation / total);
        }
        Ok((readings, diagonal))
    }

    /// Each variable is read once, so that its copies are alike to the last bit.
    fn form(&self, variances: &[f64]) -> Result<Dense> {
        let distinct = super::distinct(&self.variables);
        let mut matrix = Matrix::default();
        self.posterior.relative_block(&distinct, &distinct, &mut matrix)?;
        if distinct != self.variables {
            matrix.mirror_lower();
            let places = super::places_in(&distinct, &self.variables);
            let among_distinct = std::mem::take(&mut matrix);
            matrix.select(&among_distinct, &places, places.iter().copied())?;
        }
        let scales: Vec<f64> = self.weights.iter().zip(variances).map(|(weight, own)| weight * own.sqrt()).collect();
        matrix.scale_both_sides(&scales);
        for (i, &variance) in variances.iter().enumerate() {
            matrix[(i, i)] = variance;
        }
        Ok(Dense::new(matrix, variances))
    }

    /// The matrix counts as definite only if it is so without its allowance for rounding.
    fn examine(&self, dense: &Dense, variances: &Variances) -> Result<Spectrum> {
        let spectrum = Spectrum::examine(dense, variances, Indefinite::Measure)?;
        if !spectrum.definite || self.rounding.iter().all(|&share| 4.0 * share <= spectrum.shift) {
            return Ok(spectrum);
        }
        let mut lowered = Matrix::default();
        dense.correlation(&mut lowered)?;
        for (i, share) in self.rounding.iter().enumerate() {
            lowered[(i, i)] -= 4.0 * share;
        }
        Ok(if cholesky(&mut lowered) { spectrum } else { Spectrum { definite: false, shift: 0.0, ..spectrum } })
    }

    pub fn posterior(&self) -> &Posterior {
        &self.posterior
    }

    /// As [`Covariance::check_conditional`], naming the variable that is read.
    pub fn check_conditional(&self, reading: usize, share: f64) -> Result<()> {
        self.posterior.base().check_conditional(self.variables[reading], share)
    }

    /// The share of a reading's variance that only allows for rounding.
    pub fn rounding(&self, reading: usize) -> f64 {
        self.rounding[reading]
    }

    /// Whether two readings of equal variance are copies, or both blank.
    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        self.variables[first] == self.variables[second] && self.weights[first] == self.weights[second]
    }

    fn variables_of(&self, readings: &[usize]) -> Vec<usize> {
        readings.iter().map(|&reading| self.variables[reading]).collect()
    }

    fn weights_of(&self, readings: &[usize]) -> Vec<f64> {
        readings.iter().map(|&reading| self.weights[reading]).collect()
    }

    /// Writes the correlations, of which `units` is the diagonal.
    pub fn block(&self, rows: &[usize], columns: &[usize], units: &[f64], out: &mut Matrix) -> Result<()> {
        self.posterior.relative_block(&self.variables_of(rows), &self.variables_of(columns), out)?;
        let row_weights = self.weights_of(rows);
        vectorized!(for (j, &column) in columns.iter().enumerate() {
            let (own, unit) = (self.weights[column], units[column]);
            for ((entry, weight), &row) in out.column_mut(j).iter_mut().zip(&row_weights).zip(rows) {
                *entry = if row == column { unit } else { *entry * (weight * own) };
            }
        });
        Ok(())
    }

    /// Makes `out` hold `R[rows, columns]·factor`, for ascending `columns`. Returns the work.
    pub fn multiply(&self, rows: &[usize], columns: &[usize], factor: &Matrix, out: &mut Matrix) -> Result<f64> {
        let weights = Weights { rows: &self.weights_of(rows), columns: &self.weights_of(columns) };
        let work = self.posterior.multiply_weighted(
            &self.variables_of(rows),
            &self.variables_of(columns),
            weights,
            factor,
            out,
        )?;
        for (place, &row) in rows.iter().enumerate() {
            if let Ok(j) = columns.binary_search(&row) {
                (0..factor.columns()).for_each(|k| out[(place, k)] += self.added[row] * factor[(j, k)]);
            }
        }
        Ok(work)
    }
}

/// Whether the readings are the base's variables with one noise, which moves every eigenvalue alike.
fn only_adds_even_noise(posterior: &Posterior, list: &[Option<Reading>]) -> bool {
    let Some(Some(Reading { noise, .. })) = list.first().copied() else { return false };
    let even = (0..posterior.n()).map(|variable| Reading { variable, noise });
    posterior.is_prior() && noise > 0.0 && list.iter().flatten().copied().eq(even)
}

/// What is added to a reading's variance, so that the errors in all entries together lower no entropy.
fn allowance(posterior: &Posterior, variable: usize, noise: f64) -> f64 {
    let indefiniteness = posterior.indefiniteness(variable);
    let is_near_noise = posterior.variance(variable) + noise < NEAR_NOISE * indefiniteness;
    2.0 * posterior.error(variable) + if is_near_noise { indefiniteness } else { 0.0 }
}
