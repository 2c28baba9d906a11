//! The two layers of the mutual information.
//!
//! By Jacobi's identity `log det C[S̄,S̄] − log det C = log det C⁻¹[S,S]`, so twice the mutual information between `S` and the rest
//! is the entropy of `S` in `C` plus that in `C⁻¹`. It does not depend on the units of the readings.

use super::{Definition, EntropySum, Mutual};
use crate::covariance::{Covariance, Posterior, Reading};
use crate::error::{Error, Result, collected, filled};
use crate::linalg::rounding::{inflation, sum_error};
use crate::linalg::{Matrix, Part, check_room, factor_with_inverse, product};
use crate::objective::entropy::layers::Layers;
use crate::objective::entropy::readings::Groups;
use crate::objective::roles::{Copies, Roles};
use crate::search::Objective;
use std::sync::Arc;

/// Both layers are matrices, and each is factored a few times.
const MOST_CANDIDATES: usize = 4096;
const MOST_READINGS: usize = 3 * MOST_CANDIDATES;
/// A matrix counts as singular where the rounding of its inverse could move a value by more than this.
const LARGEST_ALLOWANCE: f64 = 1e-2;
/// A larger allowance could keep a proof from the usual tolerance. Up to this many readings the definition then values subsets.
const HARMLESS_ALLOWANCE: f64 = 1e-7;
const MOST_DEFINED: usize = 512;
/// The columns of the inverse that are formed at a time.
const BAND: usize = 256;

pub fn mutual_information(
    base: &Arc<Covariance>,
    roles: &Arc<Roles>,
    copies: &Copies,
    s: usize,
) -> Result<Arc<dyn Objective>> {
    check_limits(roles)?;
    let posterior = Posterior::of(base, &roles.observed, &roles.trend)?;
    let Groups { starts, readings } = Groups::new(roles, copies)?;
    check_room(readings.len())?;
    let Correlations { mut matrix, error } = Correlations::of(&posterior, &roles.readings, readings.len())?;
    let mut inverse = invert(&matrix)?.ok_or_else(singular)?;

    // Aug-Fact does best where the inverse has a unit diagonal. A blank stays as it is.
    let precisions = collected((0..readings.len()).map(|i| inverse[(i, i)]))?;
    matrix.scale_both_sides(&collected(precisions.iter().map(|own| own.sqrt()))?);
    inverse.scale_both_sides(&collected(precisions.iter().map(|own| own.sqrt().recip()))?);
    let covariances = vec![definite(matrix)?, definite(inverse)?];

    // A change `E` of the correlations `R` moves a value by `trace(E·(A − B))`, where `A` and `B` have the rank of the subset
    // and lie between 0 and `R⁻¹`. The factor 2 covers the triangular solves, and the terms of higher order.
    let largest_precision = precisions.iter().fold(0.0, |most: f64, &own| most.max(own));
    let largest_eigenvalue = largest_precision / covariances[0].lambda_min();
    let largest_group = starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(1);
    let trace: f64 = precisions.iter().sum();
    let sensitivity = trace.min((s * largest_group) as f64 * largest_eigenvalue);
    let allowance = 2.0 * error * sensitivity;
    if allowance > LARGEST_ALLOWANCE {
        return Err(singular());
    }
    let needs_definition =
        allowance > HARMLESS_ALLOWANCE && roles.readings.len() + roles.observed.len() <= MOST_DEFINED;
    let definition = if needs_definition { Definition::new(base, roles)? } else { None };
    let layers = Layers::new(covariances, starts, allowance).with_definition(definition);
    Ok(Arc::new(EntropySum { mutual: Some(Mutual { sensitivity }), ..EntropySum::new(layers, roles, copies, s) }))
}

fn check_limits(roles: &Roles) -> Result<()> {
    let (count, what, limit) = match roles.candidates() > MOST_CANDIDATES {
        true => (roles.candidates(), "candidates", MOST_CANDIDATES),
        false => (roles.readings.len(), "readings", MOST_READINGS),
    };
    if count <= limit {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the mutual information needs the inverse of the whole covariance, and {count} {what} are past its limit of {limit}; \
         thin out the candidates, or choose the variance as the criterion"
    )))
}

fn singular() -> Error {
    Error::Singular(
        "the mutual information needs an inverse, and the covariance of the candidates' readings is singular, or too nearly so \
         for double precision; add a nugget, give the candidates noise, or leave out those that the others determine"
            .into(),
    )
}

/// The correlations of the readings given the observed ones, followed by independent blanks.
struct Correlations {
    matrix: Matrix,
    /// A bound on the norm of their error, with the backward error of a factorization.
    error: f64,
}

impl Correlations {
    fn of(posterior: &Posterior, readings: &[Reading], order: usize) -> Result<Self> {
        let mut variables = filled(order, readings[0].variable)?;
        let mut weights = filled(order, 0.0)?;
        let mut error: f64 = 0.0;
        for (i, &Reading { variable, noise }) in readings.iter().enumerate() {
            let variance = posterior.variance(variable) + noise;
            if variance <= posterior.error(variable) {
                return Err(Error::Singular(format!(
                    "the mutual information needs an inverse, and variable {variable} is constant, or known from the observed \
                     readings; leave it out of the candidates, or give it noise"
                )));
            }
            variables[i] = variable;
            weights[i] = posterior.scale(variable) / variance.sqrt();
            if !posterior.is_prior() {
                error = error.max(2.0 * posterior.error(variable) / variance);
            }
        }
        let mut matrix = Matrix::default();
        posterior.relative_block(&variables, &variables, &mut matrix)?;
        matrix.scale_both_sides(&weights);
        (0..order).for_each(|i| matrix[(i, i)] = 1.0);
        error += inflation(&matrix, &mut Vec::new());
        // The covariances of features are rounded sums.
        if let Some(terms) = posterior.base().feature_count() {
            error += sum_error(terms) * (order as f64).sqrt();
        }
        Ok(Self { matrix, error })
    }
}

/// The lower triangle of the inverse, unless the matrix is not positive definite.
fn invert(matrix: &Matrix) -> Result<Option<Matrix>> {
    let order = matrix.columns();
    let mut factor = Matrix::default();
    let Some(below) = factor_with_inverse(matrix, &mut factor)? else {
        return Ok(None);
    };
    let mut inverse = Matrix::default();
    inverse.zeroed(order, order)?;
    // `L⁻ᵀ` is upper triangular, so its rows from `first` on start at that column.
    for first in (0..order).step_by(BAND) {
        let rest = order - first;
        let width = BAND.min(order - first);
        let half = factor.view().submatrix(below + first, first, rest, rest);
        let band = inverse.view_mut().submatrix_mut(first, first, rest, width);
        product(band, Part::Full, half, half.subrows(0, width).transpose());
    }
    Ok((0..order).all(|i| inverse[(i, i)].is_finite()).then_some(inverse))
}

fn definite(lower: Matrix) -> Result<Arc<Covariance>> {
    match Covariance::formed(lower, 0.0) {
        Ok(covariance) if covariance.spectrum().definite => Ok(Arc::new(covariance)),
        Ok(_) | Err(Error::NotSemidefinite(_)) => Err(singular()),
        Err(other) => Err(other),
    }
}
