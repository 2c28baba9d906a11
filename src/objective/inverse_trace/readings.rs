//! The readings' covariance given the observed ones, and what a node's part of it proves cheaply.
//!
//! Each variable is in the unit of its prior deviation, so the trace is `Σ w_i·(C_SS⁻¹)_ii`, with `w` one over the prior variance.

use crate::covariance::{LARGEST_FORMED, Posterior, Reading};
use crate::error::{Result, collected};
use crate::linalg::rounding::sum_error;
use crate::linalg::{Matrix, Part, add_product, factor_with_inverse, product, solve_right};
use crate::monitor::{Heeded, Monitor};
use crate::objective::variance::loss::{Layout, Loss, LossScale, Priced, Sensors, variables_of};
use crate::objective::variance::matrices::{PRODUCT_WORK, copied, row_squares, scale_rows};
use crate::region::LinearStep;

/// A bound takes no weight as larger than this, which keeps its products finite.
const HEAVIEST: f64 = 1e60;

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    Nearest,
    /// The variances are raised by their errors, so that no subset's trace is overstated.
    Outward,
}

pub struct Readings {
    pub sensors: Sensors,
    pub posterior: Posterior,
    /// The largest prior deviation of a reading, which has the weight 1.
    unit: f64,
    /// This share of a diagonal outweighs the backward error of a factorization, on any subset's readings.
    pub unit_error: f64,
    pub scale: LossScale,
}

impl Readings {
    pub fn new(sensors: Sensors) -> Result<Self> {
        let base = &sensors.base;
        let roles = &sensors.roles;
        let posterior = Posterior::of(base, &roles.observed, &roles.trend)?;
        let deviations = roles.readings.iter().map(|reading| posterior.scale(reading.variable));
        let unit = deviations.fold(f64::MIN_POSITIVE, f64::max);
        let summed =
            roles.observed.len() + base.feature_count().unwrap_or(0) + roles.readings.len().min(LARGEST_FORMED);
        let unit_error = (sensors.most_readings() + 2) as f64 * sum_error(summed);
        let variances = roles.readings.iter().map(|reading| posterior.variance(reading.variable) / unit / unit);
        let scale = LossScale { offset: 2.0 * unit.ln(), floor: 0.5 / variances.fold(1.0, f64::max) };
        Ok(Self { sensors, posterior, unit, unit_error, scale })
    }

    /// The logarithm of a variable's weight.
    pub fn log_weight(&self, variable: usize) -> f64 {
        2.0 * (self.unit.ln() - self.posterior.scale(variable).ln())
    }

    pub fn weight(&self, variable: usize) -> f64 {
        (self.unit / self.posterior.scale(variable)).powi(2).min(HEAVIEST)
    }

    fn relative(&self, variance: f64, variable: usize) -> f64 {
        variance / self.posterior.scale(variable).powi(2)
    }

    /// What conditioning on the observed may have left wrong in a variable's entries.
    pub fn inherited_error(&self, variable: usize) -> f64 {
        if self.posterior.is_prior() { 0.0 } else { self.relative(self.posterior.error(variable), variable) }
    }

    /// Added to the diagonal, this outweighs every error in a subset's block, and makes any block definite.
    fn inflation(&self, variable: usize) -> f64 {
        let variance = self.relative(self.posterior.variance(variable), variable);
        let indefiniteness = self.relative(self.posterior.indefiniteness(variable), variable);
        let inherited = (self.sensors.most_readings() + 1) as f64 * self.inherited_error(variable);
        2.0 * self.unit_error * (1.0 + variance)
            + self.sensors.base.spectrum().inflation
            + 2.0 * indefiniteness
            + inherited
    }

    /// Makes `out` hold the covariance of these readings.
    pub fn covariance(&self, readings: &[Reading], rounding: Rounding, out: &mut Matrix) -> Result<()> {
        let variables = variables_of(readings);
        self.posterior.relative_block(&variables, &variables, out)?;
        if rounding == Rounding::Outward {
            for (row, &variable) in variables.iter().enumerate() {
                out[(row, row)] += self.inflation(variable);
            }
        }
        Ok(())
    }

    /// A bound on a node's values from the variances alone: `(C⁻¹)_ii ≥ 1/C_ii`.
    pub fn bound_by_variances(&self, layout: &Layout) -> Result<f64> {
        let least = |reading: &Reading| {
            let variance = self.relative(self.posterior.variance(reading.variable), reading.variable);
            self.weight(reading.variable) / (variance + self.inflation(reading.variable))
        };
        let given: f64 = layout.given.iter().map(least).sum();
        let by_position = (0..layout.free.len()).map(|position| &layout.readings[layout.rows_of(position)]);
        let slopes = collected(by_position.map(|readings| -readings.iter().map(least).sum::<f64>()))?;
        let loss = -LinearStep::default().maximise(-given, &slopes, layout.picks);
        Ok(self.scale.upper(loss * (1.0 - self.unit_error)))
    }

    /// With `Y` the free readings' regression on the given ones, they add `tr(C′_SS⁻¹·W_SS)` for `W = Diag(w) + Y·Diag(w)·Yᵀ`.
    /// Gives `None` if the given readings are singular.
    pub fn loss(&self, layout: &Layout, rounding: Rounding, monitor: &mut Monitor) -> Heeded<Option<Loss>> {
        let rows = layout.readings.len();
        let count = layout.given.len();
        monitor
            .heed((rows + count).pow(2) as f64 * (self.posterior.entry_work() + 2.0 * PRODUCT_WORK * count as f64))?;
        let [mut covariance, mut squares, mut block, mut factor]: [Matrix; 4] = Default::default();
        self.covariance(&layout.readings, rounding, &mut covariance)?;
        self.covariance(&layout.given, rounding, &mut block)?;
        let Some(below) = factor_with_inverse(&block, &mut factor)? else { return Ok(None) };

        self.posterior.relative_block(&variables_of(&layout.readings), &variables_of(&layout.given), &mut block)?;
        let mut inverse = copied(factor.view().subrows(below, count))?;
        solve_right(&factor, &mut block);
        add_product(covariance.view_mut(), Part::Full, -1.0, block.view(), block.view().transpose());
        let roots: Vec<f64> = layout.given.iter().map(|reading| self.weight(reading.variable).sqrt()).collect();
        scale_rows(&mut inverse, &roots);
        factor.resize(rows, count)?;
        product(factor.view_mut(), Part::Full, block.view(), inverse.view().transpose());
        squares.zeroed(rows, rows)?;
        add_product(squares.view_mut(), Part::Full, -1.0, factor.view(), factor.view().transpose());

        let kept = if rounding == Rounding::Outward { 1.0 - 2.0 * self.unit_error } else { 1.0 };
        let weights: Vec<f64> = layout.readings.iter().map(|reading| kept * self.weight(reading.variable)).collect();
        for (row, weight) in weights.iter().enumerate() {
            squares[(row, row)] = kept * squares[(row, row)] - weight;
        }
        let total = kept * row_squares(&inverse).iter().sum::<f64>();
        Ok(Some(Loss { covariance, squares, terms: 0, total, weights, scale: self.scale }))
    }
}

impl Priced for Readings {
    fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    fn rough_loss(&self, layout: &Layout, monitor: &mut Monitor) -> Heeded<Option<Loss>> {
        self.loss(layout, Rounding::Nearest, monitor)
    }
}
