//! The value of a subset: the kriging equations, solved for a few hundred targets at a time.

use super::field::{CORRECTED_WEIGHTS, Field, LOST};
use super::loss::variables_of;
use crate::covariance::{MAX_N, Reading, TrendBasis};
use crate::error::{Error, Result};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, refill, reset};
use crate::linalg::{Matrix, Part, add_product, cholesky, product, solve_right};
use crate::model::check_count;
use crate::region::Fixing;
use crate::search::Evaluator;
use std::sync::Arc;

/// The targets that are predicted at a time.
const PIECE: usize = 256;

pub struct Kriging {
    field: Arc<Field>,
    system: System,
    scratch: Scratch,
    /// The last subset, and a bound on its exact value.
    last: Vec<usize>,
    last_upper: Option<f64>,
}

/// What depends on the readings alone.
#[derive(Default)]
struct System {
    variables: Vec<usize>,
    /// `L` with `L·Lᵀ` their covariance.
    factor: Matrix,
    /// `Diag(√jitter)·L⁻ᵀ`.
    jittered_inverse: Matrix,
    /// Combinations of the trend's terms whose estimates are independent with variance 1, and `L⁻¹` times them at the readings.
    combinations: Matrix,
    trend: Matrix,
}

#[derive(Default)]
struct Scratch {
    loadings: Matrix,
    terms: Matrix,
    trend_errors: Matrix,
    weights: Matrix,
    variances: Vec<f64>,
    corrections: Vec<f64>,
}

/// What some targets add to the loss.
#[derive(Default)]
struct Sums {
    /// Above the floor.
    excess: f64,
    /// How far below that the exact loss may be.
    error: f64,
}

impl Kriging {
    pub fn new(field: &Arc<Field>) -> Self {
        let (system, scratch) = Default::default();
        Self { field: Arc::clone(field), system, scratch, last: Vec::new(), last_upper: None }
    }

    fn determines_trend(&self, readings: &[Reading]) -> Result<bool> {
        if self.field.terms() == 0 {
            return Ok(true);
        }
        let roles = &self.field.sensors.roles;
        let variables = roles.observed.iter().chain(readings).map(|reading| reading.variable);
        Ok(roles.trend.basis(variables)?.determined == roles.trend.terms)
    }

    fn evaluate(&mut self, subset: &[usize]) -> Result<f64> {
        let field = &*self.field;
        let readings = field.sensors.readings_of_all(subset);
        check_count("readings", readings.len(), MAX_N)?;
        if !self.determines_trend(&readings)? {
            self.last_upper = Some(f64::NEG_INFINITY);
            return Ok(f64::NEG_INFINITY);
        }
        self.system.set(field, &readings)?;
        let mut sums = Sums::default();
        let pieces = field.targets.variables.chunks(PIECE).zip(field.targets.amplitudes.chunks(PIECE));
        for (variables, amplitudes) in pieces {
            self.scratch.predict(field, &self.system, variables)?;
            self.scratch.add_to(&mut sums, field, variables, amplitudes);
        }
        let loss = if sums.excess.is_finite() { field.scale.floor + sums.excess } else { f64::INFINITY };
        self.last_upper = Some(if loss.is_finite() { field.scale.upper(loss - sums.error) } else { -loss });
        Ok(field.scale.value(loss))
    }
}

impl System {
    fn set(&mut self, field: &Field, readings: &[Reading]) -> Result<()> {
        self.variables = variables_of(readings);
        let growth = self.factor_with_jitter(field, readings)?;
        self.jittered_inverse.zeroed(readings.len(), readings.len())?;
        for (row, &variable) in self.variables.iter().enumerate() {
            self.jittered_inverse[(row, row)] = (growth * field.jitters[variable]).sqrt();
        }
        solve_right(&self.factor, &mut self.jittered_inverse);

        let terms = field.terms();
        if terms > 0 {
            let mut at_readings = Matrix::default();
            at_readings.resize(terms, readings.len())?;
            for (column, &variable) in self.variables.iter().enumerate() {
                (0..terms).for_each(|term| at_readings[(term, column)] = field.trend[(variable, term)]);
            }
            solve_right(&self.factor, &mut at_readings);
            let mut basis = TrendBasis { combinations: std::mem::take(&mut self.combinations), determined: terms };
            basis.combinations.zeroed(terms, terms)?;
            basis.combinations.add_to_diagonal(1.0);
            self.trend = basis.decorrelate(&at_readings)?;
            self.combinations = basis.combinations;
        }
        Ok(())
    }

    /// Gives the multiple of the jitter that it took. More than 1 is only for a subset far larger than `s`.
    fn factor_with_jitter(&mut self, field: &Field, readings: &[Reading]) -> Result<f64> {
        for growth in [1.0, 16.0, 256.0] {
            field.posterior.relative_block(&self.variables, &self.variables, &mut self.factor)?;
            for (row, &reading) in readings.iter().enumerate() {
                self.factor[(row, row)] += field.noise(reading) + growth * field.jitters[reading.variable];
            }
            if cholesky(&mut self.factor) {
                return Ok(growth);
            }
        }
        Err(Error::NotSemidefinite(
            "that of some chosen readings has a negative eigenvalue; mend the function that gives it, or add a nugget"
                .into(),
        ))
    }
}

impl Scratch {
    /// Finds each target's variance with the jitter, and the jitter's part in it: `Σ jitter·α²` for the kriging weights `α`.
    fn predict(&mut self, field: &Field, system: &System, targets: &[usize]) -> Result<()> {
        let Self { loadings, terms, trend_errors, weights, variances, corrections } = self;
        let rows = targets.len();
        let readings = system.variables.len();
        field.posterior.relative_block(targets, &system.variables, loadings)?;
        solve_right(&system.factor, loadings);
        reset(variances, rows, 0.0);
        vectorized!((0..readings).for_each(|column| add_squares(variances, -1.0, loadings.column(column))));
        for (variance, &target) in variances.iter_mut().zip(targets) {
            *variance += field.variances[target];
        }

        if field.terms() > 0 {
            terms.select(&field.trend, targets, 0..field.terms())?;
            trend_errors.resize(rows, field.terms())?;
            product(trend_errors.view_mut(), Part::Full, terms.view(), system.combinations.view());
            add_product(trend_errors.view_mut(), Part::Full, -1.0, loadings.view(), system.trend.view());
            (0..field.terms()).for_each(|term| add_squares(variances, 1.0, trend_errors.column(term)));
            add_product(loadings.view_mut(), Part::Full, 1.0, trend_errors.view(), system.trend.view().transpose());
        }
        weights.resize(rows, readings)?;
        product(weights.view_mut(), Part::Full, loadings.view(), system.jittered_inverse.view().transpose());
        reset(corrections, rows, 0.0);
        vectorized!((0..readings).for_each(|column| add_squares(corrections, 1.0, weights.column(column))));
        Ok(())
    }

    fn add_to(&self, sums: &mut Sums, field: &Field, targets: &[usize], amplitudes: &[f64]) {
        let mut own = Sums::default();
        for (row, (&target, amplitude)) in targets.iter().zip(amplitudes).enumerate() {
            let squared_weights = (self.corrections[row] / field.jitters[target]).min(CORRECTED_WEIGHTS);
            let variance = self.variances[row] - squared_weights * field.jitters[target];
            if variance > LOST * field.rounding || variance.is_nan() {
                own.excess += amplitude * amplitude * (variance - field.rounding);
                // A trend that the observed barely determine leaves a large variance to cancel.
                let magnitude = field.variances[target].max(1.0) + squared_weights + 4.0 * variance;
                let uncorrected = self.corrections[row] - squared_weights * field.jitters[target];
                own.error += 2.0 * amplitude * amplitude * (field.rounding * magnitude + uncorrected.max(0.0));
            }
        }
        sums.excess += own.excess;
        sums.error += own.error;
    }
}

impl Evaluator for Kriging {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        self.last_upper = None;
        refill(&mut self.last, subset.iter().copied());
        self.evaluate(subset)
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        if self.last_upper.is_none() || self.last != subset {
            self.value(subset)?;
        }
        Ok(self.last_upper.unwrap_or(value).max(value))
    }

    fn makes_singular(&mut self, _: &[usize]) -> Result<bool> {
        Ok(false)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        if self.field.terms() == 0 {
            return Ok(false);
        }
        let left: Vec<usize> = (0..state.len()).filter(|&i| state[i] != Fixing::Out).collect();
        Ok(!self.determines_trend(&self.field.sensors.readings_of_all(&left))?)
    }
}
