//! The entropy of a model: that of the covariance of its readings, given the observed ones.

use super::Entropy;
use crate::covariance::{Covariance, Posterior};
use crate::error::{Error, Result, collected};
use crate::objective::roles::{Copies, Roles};
use crate::search::Objective;
use std::sync::Arc;

pub fn from_roles(base: &Arc<Covariance>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
    if roles.readings.len() > roles.candidates() {
        return Err(Error::Argument("the entropy takes no groups yet; give each candidate one reading".into()));
    }
    let posterior = Arc::new(Posterior::of(base, &roles.observed, &roles.trend)?);
    let reading = |variable: usize| copies.candidate_of(variable).map(|candidate| roles.readings[candidate]);
    let readings = collected((0..copies.n()).map(reading))?;
    let covariance = Arc::new(Covariance::of_readings(&posterior, &readings)?);
    Ok(Arc::new(Entropy { blanks: copies.blanks, ..Entropy::new(&covariance, s)? }))
}
