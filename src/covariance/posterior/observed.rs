//! The factorization of the observed readings, and what it says about any other variables.
//!
//! Everything is in units of each variable's prior deviation. With `T = L·Lᵀ` the observed readings' correlations, a
//! variable's *loadings* are `g = L⁻¹·R[observed, variable]`. With `A` the decorrelated trend at the observed, its terms `f`
//! become `f − Aᵀ·g`. Those that the observed determine, `h`, add `h·h` to its variance.

use super::{Reading, Trend};
use crate::covariance::Covariance;
use crate::error::{Error, Result};
use crate::linalg::rounding::{inflation, sum_error};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, reset, scale};
use crate::linalg::{Matrix, Part, add_product, check_room, cholesky, log_determinant, product, solve_right};
use crate::random::Random;

/// The random directions from which the length of a variable's kriging weights is estimated.
const PROBES: usize = 16;

pub struct Observed<'a> {
    base: &'a Covariance,
    trend: &'a Trend,
    variables: Vec<usize>,
    /// The deviation of each reading, and the share of it that is the variable's.
    deviations: Vec<f64>,
    shares: Vec<f64>,
    /// `L`.
    factor: Matrix,
    /// `L⁻¹·Z` as rows, for directions `Z` with `Z·Zᵀ` about the identity.
    probes: Matrix,
    /// The basis of the trend's terms, and `A` in it.
    combinations: Matrix,
    trend_at_readings: Matrix,
    determined: usize,
    unit_error: f64,
}

/// What the observed readings say about some variables. Each matrix has a row for each of them.
#[derive(Default)]
pub struct Conditioned {
    pub loadings: Matrix,
    /// The determined terms, and then the open ones.
    pub terms: Matrix,
    pub variances: Vec<f64>,
    /// `1 + h·h + w·w` for the kriging weights `w`: the factor by which errors in the correlations reach the variance.
    pub sensitivities: Vec<f64>,
    scratch: Matrix,
    weights: Matrix,
}

impl<'a> Observed<'a> {
    pub fn new(base: &'a Covariance, readings: &[Reading], trend: &'a Trend) -> Result<Self> {
        check_room(readings.len())?;
        let variables: Vec<usize> = readings.iter().map(|reading| reading.variable).collect();
        let deviation = |reading: &Reading| match base.deviation(reading.variable).hypot(reading.noise.sqrt()) {
            0.0 => base.scale(reading.variable),
            positive => positive,
        };
        let deviations: Vec<f64> = readings.iter().map(deviation).collect();
        let shares: Vec<f64> = variables.iter().zip(&deviations).map(|(&i, whole)| base.deviation(i) / whole).collect();

        let mut correlations = Matrix::default();
        base.block(&variables, &variables, &mut correlations)?;
        correlations.scale_both_sides(&shares);
        for (j, reading) in readings.iter().enumerate() {
            correlations[(j, j)] += (reading.noise.sqrt() / deviations[j]).powi(2);
        }
        let mut factor = Matrix::default();
        let jitter = factor_with_jitter(&correlations, base.spectrum().noise, &mut factor)?;

        let mut basis = trend.basis(variables.iter().copied())?;
        let mut terms = Matrix::default();
        terms.resize(trend.terms, readings.len())?;
        for (j, &variable) in variables.iter().enumerate() {
            terms.column_mut(j).copy_from_slice(&trend.values[variable * trend.terms..][..trend.terms]);
            scale(terms.column_mut(j), deviations[j].recip());
        }
        solve_right(&factor, &mut terms);
        let trend_at_readings = basis.decorrelate(&terms)?;

        let summed = readings.len() + trend.terms + base.feature_count().unwrap_or(0);
        Ok(Self {
            base,
            trend,
            variables,
            deviations,
            shares,
            probes: probes(&factor)?,
            factor,
            combinations: basis.combinations,
            trend_at_readings,
            determined: basis.determined,
            unit_error: sum_error(summed) + jitter,
        })
    }

    /// The combinations of the trend's terms that the readings determine.
    pub fn determined(&self) -> usize {
        self.determined
    }

    /// The error in a correlation that would explain what is computed here.
    pub fn unit_error(&self) -> f64 {
        self.unit_error
    }

    /// The log determinant of the readings' covariance, rounded up.
    pub fn entropy(&self) -> f64 {
        let logs = self.deviations.iter().map(|deviation| 2.0 * deviation.ln());
        let magnitude = logs.clone().map(f64::abs).sum::<f64>() + log_determinant(&self.factor).abs();
        // A change E of the correlations moves it by trace(T⁻¹·E).
        let columns = (0..self.probes.columns()).map(|j| self.probes.column(j));
        let inverse_trace: f64 = columns.map(|column| dot(column, column)).sum();
        let error = self.unit_error * (2.0 * inverse_trace + magnitude);
        log_determinant(&self.factor) + logs.sum::<f64>() + error
    }

    /// About the work of conditioning one variable.
    pub fn work(&self) -> f64 {
        let count = (self.variables.len() + self.trend.terms) as f64;
        10.0 + count * (4.0 + 0.03 * count)
    }

    pub fn condition(&self, variables: &[usize], out: &mut Conditioned) -> Result<()> {
        let Conditioned { loadings, terms, variances, sensitivities, scratch, weights } = out;
        self.base.block(variables, &self.variables, loadings)?;
        vectorized!(for (j, &share) in self.shares.iter().enumerate() {
            scale(loadings.column_mut(j), share);
        });
        solve_right(&self.factor, loadings);

        self.trend.rows(variables, scratch)?;
        terms.resize(variables.len(), self.trend.terms)?;
        product(terms.view_mut(), Part::Full, scratch.view(), self.combinations.view());
        for (place, &variable) in variables.iter().enumerate().filter(|_| self.trend.terms > 0) {
            let unit = self.base.scale(variable);
            (0..self.trend.terms).for_each(|term| terms[(place, term)] /= unit);
        }
        add_product(terms.view_mut(), Part::Full, -1.0, loadings.view(), self.trend_at_readings.view());

        // The kriging weights are L⁻ᵀ·(g + A·h).
        weights.resize(variables.len(), self.probes.rows())?;
        product(weights.view_mut(), Part::Full, loadings.view(), self.probes.view().transpose());
        scratch.resize(self.probes.rows(), self.determined)?;
        let determined_at_readings = self.trend_at_readings.view().subcols(0, self.determined);
        product(scratch.view_mut(), Part::Full, self.probes.view(), determined_at_readings);
        let determined_terms = terms.view().subcols(0, self.determined);
        add_product(weights.view_mut(), Part::Full, 1.0, determined_terms, scratch.view().transpose());

        // The loadings' squares are added up first: taking each from 1 would round at that size every time.
        reset(variances, variables.len(), 0.0);
        reset(sensitivities, variables.len(), 1.0);
        vectorized!({
            for j in 0..loadings.columns() {
                add_squares(variances, -1.0, loadings.column(j));
            }
            for (variance, &variable) in variances.iter_mut().zip(variables) {
                *variance += self.base.unit(variable);
            }
            for term in 0..self.determined {
                add_squares(variances, 1.0, terms.column(term));
                add_squares(sensitivities, 1.0, terms.column(term));
            }
            for probe in 0..weights.columns() {
                add_squares(sensitivities, 1.0, weights.column(probe));
            }
        });
        for (place, &variable) in variables.iter().enumerate() {
            self.base.check_conditional(variable, variances[place] + self.unit_error * sensitivities[place])?;
        }
        Ok(())
    }
}

/// Makes `factor` the Cholesky factor of the correlations. Where some readings are redundant, it first adds to the diagonal
/// what rounding or the covariance's `noise` could have taken from it. Returns that jitter, or 0.
fn factor_with_jitter(correlations: &Matrix, noise: f64, factor: &mut Matrix) -> Result<f64> {
    let mut factors_with = |shift: f64| -> Result<bool> {
        factor.copy_from(correlations)?;
        factor.add_to_diagonal(shift);
        Ok(cholesky(factor))
    };
    let mut jitter = inflation(correlations, &mut Vec::new()).max(2.0 * noise);
    if factors_with(-jitter)? && factors_with(0.0)? {
        return Ok(0.0);
    }
    while jitter < 1.0 {
        if factors_with(0.5 * jitter)? && factors_with(jitter)? {
            return Ok(jitter);
        }
        jitter *= 4.0;
    }
    Err(Error::Internal("no jitter makes the observed readings definite".into()))
}

/// With few readings the directions are the axes, and the estimate is exact.
fn probes(factor: &Matrix) -> Result<Matrix> {
    let count = factor.columns();
    let mut probes = Matrix::default();
    probes.zeroed(count.min(PROBES), count)?;
    if count <= PROBES {
        probes.add_to_diagonal(1.0);
    } else {
        let mut random = Random::new(0);
        let size = (PROBES as f64).sqrt().recip();
        for j in 0..count {
            probes.column_mut(j).fill_with(|| if random.uniform() < 0.5 { size } else { -size });
        }
    }
    solve_right(factor, &mut probes);
    Ok(probes)
}
