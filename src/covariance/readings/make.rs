//! Making the covariance of some readings, with its matrix where that is small.

use super::Readings;
use super::diagonal::{Lost, Treatment};
use crate::covariance::dense::Dense;
use crate::covariance::spectrum::Indefinite;
use crate::covariance::{
    Covariance, Entries, LARGEST_FORMED, MAX_N, Posterior, Reading, Spectrum, Trend, Variances, distinct, places_in,
};
use crate::error::{Result, collected};
use crate::linalg::{Matrix, check_room, cholesky};
use crate::monitor::Monitor;
use crate::switches::switch_at;
use std::sync::Arc;

impl Covariance {
    /// The covariance of these readings. `None` is a blank, of variance 1.
    pub fn of_readings(posterior: &Arc<Posterior>, readings: &[Option<Reading>]) -> Result<Self> {
        Self::treated(posterior, readings, Treatment { blank_variance: 1.0, lost: Lost::IsConstant })
    }

    /// The base given some of its variables, or `None` if the run is stopped first. Those become blanks, which no subset
    /// should hold. Any other subset has at least the entropy that it has in the base together with them.
    pub fn given(base: &Arc<Self>, kept: &[usize], monitor: &mut Monitor) -> Result<Option<Self>> {
        let reading = |variable: usize| Reading { variable, noise: 0.0 };
        let observed: Vec<Reading> = kept.iter().copied().map(reading).collect();
        let Some(posterior) = Posterior::new(base, &observed, &Trend::default(), monitor)? else {
            return Ok(None);
        };
        let mut readings = collected((0..base.n()).map(|variable| Some(reading(variable))))?;
        kept.iter().for_each(|&variable| readings[variable] = None);

        let largest = (0..base.n()).map(|variable| posterior.variance(variable)).fold(f64::MIN_POSITIVE, f64::max);
        let offset = base.offset + posterior.observed_entropy();
        let treatment = Treatment { blank_variance: largest, lost: Lost::IsRaised };
        let mut given = Self { offset, ..Self::treated(&Arc::new(posterior), &readings, treatment)? };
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

    fn treated(posterior: &Arc<Posterior>, list: &[Option<Reading>], treatment: Treatment) -> Result<Self> {
        check_room(list.len())?;
        let base = posterior.base();
        let is_formed =
            list.len() <= switch_at(LARGEST_FORMED) || (!base.is_large() && list.len() <= MAX_N.min(2 * base.n()));
        let (readings, diagonal) = Readings::new(posterior, list, treatment, is_formed)?;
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
    /// Each variable is read once, so that its copies are alike to the last bit.
    fn form(&self, variances: &[f64]) -> Result<Dense> {
        let distinct = distinct(&self.variables);
        let mut matrix = Matrix::default();
        self.posterior.relative_block(&distinct, &distinct, &mut matrix)?;
        if distinct != self.variables {
            matrix.mirror_lower();
            let places = places_in(&distinct, &self.variables);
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
}

/// Whether the readings are the base's variables with one noise, which moves every eigenvalue alike.
fn only_adds_even_noise(posterior: &Posterior, list: &[Option<Reading>]) -> bool {
    let Some(Some(Reading { noise, .. })) = list.first().copied() else { return false };
    let even = (0..posterior.n()).map(|variable| Reading { variable, noise });
    posterior.is_prior() && noise > 0.0 && list.iter().flatten().copied().eq(even)
}
