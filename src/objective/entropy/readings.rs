//! The entropy of a model: that of the covariance of its readings, given the observed ones.

use super::Entropy;
use super::layers::Layers;
use super::rank::check_rank;
use super::sums::EntropySum;
use crate::covariance::{Covariance, MAX_CANDIDATES, MAX_N, Posterior, Reading};
use crate::error::{Error, Result, filled, reserve};
use crate::model::check_count;
use crate::objective::roles::{Copies, Roles};
use crate::region::Fixing;
use crate::search::Objective;
use std::sync::Arc;

/// The readings of an objective's variables, side by side. A blank has one, which is `None`.
pub struct Groups {
    /// Where each variable's readings start, and the end.
    pub starts: Vec<usize>,
    pub readings: Vec<Option<Reading>>,
}

impl Groups {
    pub fn new(roles: &Roles, copies: &Copies) -> Result<Self> {
        let group = |variable: usize| copies.candidate_of(variable).map(|candidate| roles.readings_of(candidate));
        let mut starts = filled(copies.n() + 1, 0_usize)?;
        for variable in 0..copies.n() {
            starts[variable + 1] = starts[variable].saturating_add(group(variable).map_or(1, <[_]>::len));
        }
        let count = starts[copies.n()];
        check_count("readings, with those of each repeat,", count - copies.blanks, MAX_CANDIDATES)?;
        let mut readings = Vec::new();
        reserve(&mut readings, count)?;
        readings.extend((0..copies.n()).filter_map(group).flatten().copied().map(Some));
        readings.resize(count, None);
        Ok(Self { starts, readings })
    }
}

pub fn from_roles(base: &Arc<Covariance>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
    let Groups { starts, readings } = Groups::new(roles, copies)?;
    let posterior = Arc::new(Posterior::of(base, &roles.observed, &roles.trend)?);
    let covariance = Arc::new(Covariance::of_readings(&posterior, &readings)?);
    if readings.len() == copies.n() {
        return Ok(Arc::new(Entropy { blanks: copies.blanks, ..Entropy::new(&covariance, s)? }));
    }
    let layers = Layers::new(vec![Arc::clone(&covariance)], starts, 0.0);
    let sizes = layers.sizes_at(&filled(copies.n(), Fixing::Free)?, s);
    check_count("readings in one subset", sizes.most, MAX_N)?;
    check_rank(&covariance, sizes.fewest).map_err(|error| match error {
        Error::Rank { s: fewest, rank } => Error::Dependent(format!(
            "s = {s} candidates give {fewest} readings at least, and the covariance of all the readings has rank {rank}; choose \
             fewer, give the candidates noise, or add a nugget"
        )),
        other => other,
    })?;
    Ok(Arc::new(EntropySum::new(layers, roles, copies, s)))
}
