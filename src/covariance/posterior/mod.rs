//! A covariance given observed readings, with what they determine of a trend.
//!
//! It is `P = C − G·Gᵀ + H·Hᵀ`: the observed explain `G·Gᵀ`, and the error in their estimate of the trend adds `H·Hᵀ`. Only `G`
//! and `H` are kept, so it takes memory of `n` times the number of readings.

mod entries;
mod observed;
mod trend;

pub use entries::Weights;
pub use trend::{Trend, TrendBasis};

use super::Covariance;
use crate::error::{Error, Result, filled};
use crate::linalg::Matrix;
use crate::monitor::Monitor;
use crate::parallel::pass;
use faer::MatMut;
use observed::{Conditioned, Observed};
use std::sync::Arc;

/// The variables that are conditioned at a time.
const PIECE: usize = 256;

/// A variable of the base, plus noise of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub variable: usize,
    /// Its variance. For a design it is positive.
    pub noise: f64,
}

pub struct Posterior {
    base: Arc<Covariance>,
    /// Ascending by variable.
    observed: Vec<Reading>,
    /// The unit of each variable in all that follows: its prior deviation.
    scales: Vec<f64>,
    /// A column for each variable: its row of `G`, its row of `H`, and the trend's open terms.
    columns: Matrix,
    /// The rows of `columns` that are `G` and `H`.
    depth: usize,
    variances: Vec<f64>,
    sensitivities: Vec<f64>,
    unit_error: f64,
    observed_entropy: f64,
}

/// The part of a posterior that belongs to some consecutive variables.
struct Piece<'a> {
    first: usize,
    columns: MatMut<'a, f64>,
    variances: &'a mut [f64],
    sensitivities: &'a mut [f64],
}

impl Piece<'_> {
    fn fill(mut self, observed: &Observed, scratch: &mut Conditioned) -> Result<()> {
        let variables: Vec<usize> = (self.first..self.first + self.variances.len()).collect();
        observed.condition(&variables, scratch)?;
        let (mut loadings, mut terms) = self.columns.as_mut().split_at_row_mut(scratch.loadings.columns());
        loadings.copy_from(scratch.loadings.view().transpose());
        terms.copy_from(scratch.terms.view().transpose());
        self.variances.copy_from_slice(&scratch.variances);
        self.sensitivities.copy_from_slice(&scratch.sensitivities);
        Ok(())
    }
}

impl Posterior {
    /// Conditions every variable, in pieces. Gives `None` if the run is stopped first.
    pub fn new(
        base: &Arc<Covariance>,
        readings: &[Reading],
        trend: &Trend,
        monitor: &mut Monitor,
    ) -> Result<Option<Self>> {
        let n = base.n();
        let observed = Observed::new(base, readings, trend)?;
        let mut posterior = Self {
            base: Arc::clone(base),
            observed: readings.to_vec(),
            scales: filled(n, 0.0)?,
            columns: Matrix::default(),
            depth: readings.len() + observed.determined(),
            variances: filled(n, 0.0)?,
            sensitivities: filled(n, 1.0)?,
            unit_error: observed.unit_error(),
            observed_entropy: observed.entropy(),
        };
        posterior.observed.sort_by_key(|reading| reading.variable);
        for variable in 0..n {
            posterior.scales[variable] = base.scale(variable);
            posterior.variances[variable] = base.unit(variable);
        }
        if readings.is_empty() && trend.terms == 0 {
            return Ok(Some(posterior));
        }

        posterior.columns.resize(readings.len() + trend.terms, n)?;
        let mut rest = Some(posterior.columns.view_mut());
        let vectors = posterior.variances.chunks_mut(PIECE).zip(posterior.sensitivities.chunks_mut(PIECE));
        let pieces = vectors.enumerate().filter_map(move |(index, (variances, sensitivities))| {
            let (columns, after) = rest.take()?.split_at_col_mut(variances.len());
            rest = Some(after);
            Some(Piece { first: index * PIECE, columns, variances, sensitivities })
        });
        let finished = pass(pieces, monitor, |scratch, piece| piece.fill(&observed, scratch))?.is_some();
        monitor.spend(n as f64 * observed.work());
        Ok(finished.then_some(posterior))
    }

    /// The same outside any run.
    pub fn of(base: &Arc<Covariance>, readings: &[Reading], trend: &Trend) -> Result<Self> {
        let made = Self::new(base, readings, trend, &mut Monitor::unlimited())?;
        made.ok_or_else(|| Error::Internal("a run without a limit was stopped".into()))
    }

    pub fn base(&self) -> &Arc<Covariance> {
        &self.base
    }

    pub fn n(&self) -> usize {
        self.scales.len()
    }

    /// The columns of `G` and `H` together.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Whether it is the base itself.
    pub fn is_prior(&self) -> bool {
        self.observed.is_empty()
    }

    /// The log determinant of the observed readings' covariance, rounded up.
    pub fn observed_entropy(&self) -> f64 {
        self.observed_entropy
    }

    /// The unit in which [`relative_block`](Self::relative_block) has this variable.
    pub fn scale(&self, variable: usize) -> f64 {
        self.scales[variable]
    }

    pub fn variance(&self, variable: usize) -> f64 {
        self.variances[variable].max(0.0) * self.scales[variable].powi(2)
    }

    /// Entry `(i, j)` of a block is within `√(error(i)·error(j))` of the exact one. A variance below it is only rounding.
    pub fn error(&self, variable: usize) -> f64 {
        self.unit_error * self.sensitivities[variable] * self.scales[variable].powi(2)
    }

    /// The part of that error which comes from adding up the variable's own entries, and may differ from block to block.
    pub fn cancellation(&self, variable: usize) -> f64 {
        self.unit_error * (self.scales[variable].powi(2) + self.variance(variable))
    }

    /// What must be added to the diagonal to make it semidefinite, where the base is so only up to noise in its entries.
    pub fn indefiniteness(&self, variable: usize) -> f64 {
        self.base.spectrum().noise * self.sensitivities[variable] * self.scales[variable].powi(2)
    }

    /// The variance that a variable shares with no other: taking it from the diagonal leaves the posterior semidefinite.
    pub fn own_variance(&self, variable: usize) -> f64 {
        let first = self.observed.partition_point(|reading| reading.variable < variable);
        let readings = self.observed[first..].iter().take_while(|reading| reading.variable == variable);
        // Even if all else were known, each reading would only add its precision to that of the base's own part.
        let after = |own: f64, reading: &Reading| (own.recip() + reading.noise.abs().recip()).recip();
        readings.fold(self.base.lambda_min(), after)
    }

    /// The number of the trend's terms that the observed leave open.
    pub fn terms(&self) -> usize {
        self.columns.rows() - self.depth
    }

    /// Makes `out` hold those terms at these variables, less what the observed predict of them. It has a row for each.
    pub fn trend(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(variables.len(), self.terms())?;
        for (place, &variable) in variables.iter().enumerate() {
            for term in 0..self.terms() {
                out[(place, term)] = self.columns[(self.depth + term, variable)] * self.scales[variable];
            }
        }
        Ok(())
    }
}

/// The variance that these readings leave at each of the `variables`, or +∞ where they do not determine the trend. One that
/// is lost in the rounding of its prior reads as that rounding.
pub fn variances_given(
    base: &Covariance,
    readings: &[Reading],
    trend: &Trend,
    variables: &[usize],
) -> Result<Vec<f64>> {
    let observed = Observed::new(base, readings, trend)?;
    let mut variances = filled(variables.len(), f64::INFINITY)?;
    if observed.determined() < trend.terms {
        return Ok(variances);
    }
    let mut conditioned = Conditioned::default();
    for (variables, variances) in variables.chunks(PIECE).zip(variances.chunks_mut(PIECE)) {
        observed.condition(variables, &mut conditioned)?;
        for (place, &variable) in variables.iter().enumerate() {
            let share = conditioned.variances[place].max(observed.unit_error() * base.unit(variable));
            variances[place] = share * base.scale(variable).powi(2);
        }
    }
    Ok(variances)
}
