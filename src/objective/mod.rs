//! The criteria. Each is a folder with its value, its exchange and its bounds, behind [`Objective`](crate::search::Objective).

pub mod design;
pub mod entropy;
mod swap_table;

use crate::covariance::Covariance;
use crate::error::Result;
use crate::search::Objective;
use design::{DOptimal, Design};
use entropy::Entropy;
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

    /// The objective that it has without a model.
    pub fn entropy(&self, s: usize) -> Result<Arc<dyn Objective>> {
        Ok(match self {
            Self::Covariance(covariance) => Arc::new(Entropy::new(covariance, s)?),
            Self::Design(design) => Arc::new(DOptimal::new(design, s)?),
        })
    }
}
