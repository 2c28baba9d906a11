//! The criteria. Each is a folder with its value, its exchange and its bounds, behind [`Objective`](crate::search::Objective).

pub mod design;
pub mod entropy;
mod inverse_trace;
pub mod roles;
mod swap_table;
mod variance;

use crate::covariance::{Covariance, MAX_N, Reading, variances_given};
use crate::error::{Error, Result, collected};
use crate::model::check_count;
use crate::search::Objective;
use design::Design;
pub use design::DesignValues;
use entropy::Entropy;
use roles::{Copies, Criterion, IsOffered, Roles};
use std::sync::Arc;

/// What an instance was made from.
#[derive(Clone)]
pub enum Base {
    Covariance(Arc<Covariance>),
    Design(Arc<Design>),
}

impl Base {
    pub fn n(&self) -> usize {
        match self {
            Self::Covariance(covariance) => covariance.n(),
            Self::Design(design) => design.n(),
        }
    }

    /// A design's reading has noise 1, and any other none.
    pub fn default_noise(&self) -> f64 {
        match self {
            Self::Covariance(_) => 0.0,
            Self::Design(_) => 1.0,
        }
    }

    /// The objective that it has without a model.
    pub fn entropy(&self, s: usize) -> Result<Arc<dyn Objective>> {
        Ok(match self {
            Self::Covariance(covariance) => design::speed_up(Arc::new(Entropy::new(covariance, s)?), covariance)?,
            Self::Design(design) => design::plain(design, s)?,
        })
    }

    /// The objective of a model that has been checked.
    pub fn objective(&self, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
        match (self, roles.criterion) {
            // Of a covariance, the entropy.
            (Self::Covariance(base), Criterion::Entropy) => entropy::from_roles(base, roles, copies, s),
            // The mutual information.
            (Self::Covariance(base), Criterion::Mutual) => entropy::mutual_information(base, roles, copies, s),
            // The prediction variance.
            (Self::Covariance(base), Criterion::Variance) => variance::from_roles(base, roles, copies, s),
            // The trace of the inverse.
            (Self::Covariance(base), Criterion::InverseTrace) => inverse_trace::from_roles(base, roles, copies, s),
            // Of a design, D, A and I.
            (Self::Design(base), _) => design::from_roles(base, roles, copies, s),
        }
    }

    /// The variance that these readings, with the observed ones, leave at each target.
    pub fn variances(&self, roles: &Roles, is_offered: IsOffered, chosen: &[Reading]) -> Result<Vec<f64>> {
        match self {
            Self::Covariance(base) => {
                check_count("readings, the observed included,", roles.observed.len() + chosen.len(), MAX_N)?;
                let targets = collected(roles.targets.iter().map(|target| target.variable))?;
                variances_given(base, &[&roles.observed, chosen].concat(), &roles.trend, &targets)
            }
            Self::Design(base) => design::variances(base, roles, is_offered, chosen),
        }
    }

    pub fn design_values(&self, roles: &Roles, is_offered: IsOffered, chosen: &[Reading]) -> Result<DesignValues> {
        match self {
            Self::Covariance(_) => {
                Err(Error::Argument("only a design has D-, A- and I-values; ask for the value or the variances".into()))
            }
            Self::Design(base) => design::values(base, roles, is_offered, chosen),
        }
    }
}
