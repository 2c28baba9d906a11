//! Where an instance's variables are, given a site for each variable of its base.

use super::Instance;
use crate::covariance::Reading;
use crate::error::{Result, filled, reserve};
use crate::objective::Base;
use crate::region::{Places, Spacing};
use std::sync::Arc;

impl Instance {
    /// The sites that its base was made from, if any.
    pub(crate) fn base_sites(&self) -> Option<&Arc<Vec<f64>>> {
        match self.base() {
            Base::Covariance(covariance) => covariance.sites(),
            Base::Design(_) => None,
        }
    }

    /// The spacing under which each reading keeps its distance from other picks' readings, and from the observed.
    pub(crate) fn spacing(&self, base_sites: Arc<Vec<f64>>, distance: f64) -> Result<Spacing> {
        let dimension = base_sites.len() / self.base().n();
        let Some(roles) = self.modelled().map(|modelled| &modelled.plan.roles) else {
            return Spacing::new(Places { dimension, points: base_sites, starts: None }, &[], distance);
        };
        let add_points = |readings: &[Reading], points: &mut Vec<f64>| -> Result<()> {
            reserve(points, readings.len() * dimension)?;
            for reading in readings {
                points.extend(&base_sites[reading.variable * dimension..][..dimension]);
            }
            Ok(())
        };
        let mut observed = Vec::new();
        add_points(&roles.observed, &mut observed)?;

        let mut points = Vec::new();
        let mut starts = filled(self.n() + 1, 0)?;
        for variable in 0..self.n() {
            add_points(roles.readings_of(self.candidate_of(variable)), &mut points)?;
            starts[variable + 1] = points.len() / dimension;
        }
        let starts = (starts[self.n()] > self.n()).then(|| Arc::new(starts));
        Spacing::new(Places { dimension, points: Arc::new(points), starts }, &observed, distance)
    }
}
