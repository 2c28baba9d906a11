//! The search and the enumeration of a criterion that minimises `total − tr(G_SS·C_SS⁻¹)` over the readings `S`.
//!
//! A prediction variance has this form, with `G = V·Vᵀ` for the readings' covariance `V` with the targets. So has the trace of
//! the inverse, with `G = −I`.

mod admission;
mod blocks;
mod enumeration;
mod exchange;
mod level;
mod samples;
mod sensors;
mod spread;
mod tableau;
mod visits;

pub use enumeration::{Enumeration, Plan};
pub use exchange::{LossExchange, Priced};
pub use sensors::{Layout, Sensors, variables_of};

use crate::error::{Error, Result};
use crate::linalg::Matrix;
use crate::search::Bound;

/// The loss at one node, given the readings that it has in.
#[derive(Default)]
pub struct Loss {
    /// `C` on the node's free readings, bordered by a row and a column for each of the trend's `terms`.
    pub covariance: Matrix,
    /// `G` on the same rows.
    pub squares: Matrix,
    pub terms: usize,
    /// The loss without any of the free readings.
    pub total: f64,
    /// If the loss rises with each reading: one with the variance `c` adds at least its weight over `c`. Otherwise empty.
    pub weights: Vec<f64>,
    pub scale: LossScale,
}

/// How a loss becomes a value.
#[derive(Clone, Copy, Default)]
pub struct LossScale {
    /// The value of a loss of 1.
    pub offset: f64,
    /// No subset has a smaller loss. It is positive.
    pub floor: f64,
}

impl LossScale {
    pub fn value(self, loss: f64) -> f64 {
        self.offset - loss.max(self.floor).ln()
    }

    /// A bound on the value of a subset that has at least this loss. NaN counts as the floor.
    pub fn upper(self, loss: f64) -> f64 {
        let value = self.value(loss);
        if value.is_finite() { value + self.rounding(value) } else { value }
    }

    /// A loss above this has less than this value.
    pub fn ceiling(self, value: f64) -> f64 {
        (self.offset - value + 2.0 * self.rounding(value)).exp()
    }

    fn rounding(self, value: f64) -> f64 {
        8.0 * f64::EPSILON * (1.0 + self.offset.abs() + value.abs())
    }
}

/// Fails unless the caller leaves the bound to the criterion.
pub fn check_own_bound(bound: Bound, criterion: &str) -> Result<()> {
    if bound == Bound::Auto {
        return Ok(());
    }
    Err(Error::Argument(format!("that bound is for the entropy, and {criterion} has one of its own; choose auto")))
}
