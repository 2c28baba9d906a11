//! The field that is to be predicted, given the observed readings, and what its rounding can hide.
//!
//! Each variable is in the unit of its prior deviation. Each reading has a little noise beyond its own, the *jitter*, which makes
//! every covariance of readings definite. A value takes the jitter's effect off again, and a bound allows for that.

use super::cross::Shared;
use super::loss::{LossScale, Sensors};
use crate::covariance::{LARGEST_FORMED, Posterior, Reading};
use crate::error::{Result, collected};
use crate::linalg::rounding::sum_error;
use crate::linalg::vector::{add_scaled, add_squares, dot};
use crate::linalg::{Matrix, cholesky, solve_right};

/// A value loses the jitter's effect for kriging weights up to this squared length.
pub const CORRECTED_WEIGHTS: f64 = 64.0;
/// A variance up to this multiple of its rounding is lost in it.
pub const LOST: f64 = 16.0;

/// Variables, each with the root of its share of the loss.
#[derive(Default)]
pub struct Targets {
    pub variables: Vec<usize>,
    pub amplitudes: Vec<f64>,
}

pub struct Field {
    pub sensors: Sensors,
    pub posterior: Posterior,
    /// For each variable.
    pub variances: Vec<f64>,
    pub jitters: Vec<f64>,
    /// The terms that the observed leave open, a row for each variable. A typical reading has precision 1 about each.
    pub trend: Matrix,
    /// Those with some weight.
    pub targets: Targets,
    /// The rounding of a target's variance.
    pub rounding: f64,
    /// This share of a diagonal outweighs the backward error of a factorization, on any subset's readings.
    pub unit_error: f64,
    /// What a bound takes off the loss, for the jitter's correction and the targets' rounding.
    pub margin: f64,
    pub scale: LossScale,
    pub shared: Shared,
}

impl Field {
    pub fn new(sensors: Sensors) -> Result<Self> {
        let base = &sensors.base;
        let roles = &sensors.roles;
        let posterior = Posterior::of(base, &roles.observed, &roles.trend)?;
        let most_readings = sensors.most_readings();
        let summed = roles.observed.len() + roles.trend.terms + base.feature_count().unwrap_or(0);
        let largest_order = sensors.copies.n().max(roles.targets.len()).min(LARGEST_FORMED) + most_readings;
        let unit_error = (most_readings + 2) as f64 * sum_error(summed + largest_order);

        let relative = |variance: f64, variable: usize| variance / posterior.scale(variable).powi(2);
        let variances = collected((0..base.n()).map(|variable| relative(posterior.variance(variable), variable)))?;
        let jitters = collected(variances.iter().enumerate().map(|(variable, variance)| {
            let inherited = posterior.error(variable) + 2.0 * posterior.indefiniteness(variable);
            4.0 * unit_error * (1.0 + variance) + base.spectrum().inflation + relative(inherited, variable)
        }))?;
        let mut field = Self {
            rounding: sum_error(summed + most_readings),
            sensors,
            posterior,
            variances,
            jitters,
            trend: Matrix::default(),
            targets: Targets::default(),
            unit_error,
            margin: 0.0,
            scale: LossScale::default(),
            shared: Shared::default(),
        };
        field.set_trend()?;
        field.set_targets()?;
        Ok(field)
    }

    pub fn terms(&self) -> usize {
        self.posterior.terms()
    }

    /// A reading's own noise, without the jitter.
    pub fn noise(&self, reading: Reading) -> f64 {
        (reading.noise / self.posterior.scale(reading.variable).powi(2)).min(1e60)
    }

    /// The loss of these targets before any reading, and without the trend.
    pub fn total(&self, targets: &Targets) -> f64 {
        let terms = targets.variables.iter().zip(&targets.amplitudes);
        let terms: Vec<f64> = terms.map(|(&variable, amplitude)| amplitude * self.variances[variable]).collect();
        dot(&terms, &targets.amplitudes)
    }

    /// Chooses the basis of the open terms, so that one precision is vague about all of them.
    fn set_trend(&mut self) -> Result<()> {
        let n = self.posterior.n();
        let terms = self.terms();
        self.posterior.trend(&collected(0..n)?, &mut self.trend)?;
        if terms == 0 {
            return Ok(());
        }
        let readings = &self.sensors.roles.readings;
        let deviations = collected(readings.iter().map(|&reading| {
            let variance = self.variances[reading.variable] + self.jitters[reading.variable] + self.noise(reading);
            variance.sqrt() * self.posterior.scale(reading.variable)
        }))?;
        // A few nearly exact readings must not set the scale.
        let mut sorted = collected(deviations.iter().copied())?;
        let median = *sorted.select_nth_unstable_by(readings.len() / 2, f64::total_cmp).1;

        let mut precision = Matrix::default();
        precision.zeroed(terms, terms)?;
        let mut row = vec![0.0; terms];
        for (reading, deviation) in readings.iter().zip(deviations) {
            for (term, entry) in row.iter_mut().enumerate() {
                *entry = self.trend[(reading.variable, term)] * (median / deviation).min(1.0);
            }
            for (term, entry) in row.iter().enumerate() {
                add_scaled(precision.column_mut(term), entry / readings.len() as f64, &row);
            }
        }
        let trace: f64 = (0..terms).map(|term| precision[(term, term)]).sum();
        precision.add_to_diagonal(1e-12 * trace);
        if cholesky(&mut precision) {
            solve_right(&precision, &mut self.trend);
        }
        for term in 0..terms {
            for (variable, entry) in self.trend.column_mut(term).iter_mut().enumerate() {
                *entry *= median / self.posterior.scale(variable);
            }
        }
        Ok(())
    }

    /// Chooses the unit of the loss, in which the targets' variance and their trend's squares add up to at most 1.
    fn set_targets(&mut self) -> Result<()> {
        let mut sizes = collected(self.variances.iter().map(|variance| variance.max(1.0)))?;
        (0..self.terms()).for_each(|term| add_squares(&mut sizes, 1.0, self.trend.column(term)));
        let all = &self.sensors.roles.targets;
        let mut weighted = collected(all.iter().copied())?;
        weighted.retain(|target| target.weight > 0.0);

        let variables = collected(weighted.iter().map(|target| target.variable))?;
        let deviations = weighted.iter().map(|target| target.weight.sqrt() * self.posterior.scale(target.variable));
        let mut amplitudes = collected(deviations)?;
        let largest = amplitudes.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let shares =
            variables.iter().zip(&amplitudes).map(|(&at, amplitude)| (amplitude / largest).powi(2) * sizes[at]);
        let unit = largest * shares.sum::<f64>().sqrt();
        amplitudes.iter_mut().for_each(|amplitude| *amplitude /= unit);

        let jitter: f64 = variables.iter().zip(&amplitudes).map(|(&at, own)| own * own * self.jitters[at]).sum();
        self.margin = (CORRECTED_WEIGHTS + LOST) * jitter + sum_error(variables.len());
        let floor = self.rounding * dot(&amplitudes, &amplitudes);
        self.scale = LossScale { offset: -2.0 * unit.ln(), floor: floor.max(f64::MIN_POSITIVE) };
        self.targets = Targets { variables, amplitudes };
        Ok(())
    }
}
