//! Lower bounds on the variance. `splitting` has the mathematics, and `relaxation` says which bound a node gets.

mod cuts;
mod diagonal;
mod eigenvalues;
mod linear;
mod node;
mod relaxation;
mod shares;
mod splitting;

pub use cuts::RootTangents;
pub use relaxation::VarianceBound;

use super::field::Field;
use super::loss::check_own_bound;
use crate::error::Result;
use crate::search::{BoundOptions, Bounds, Separator, Tuning};
use std::ffi::CStr;
use std::sync::Arc;

pub struct VarianceBounds {
    pub field: Arc<Field>,
    pub options: BoundOptions,
}

impl Bounds for VarianceBounds {
    fn check(&self) -> Result<()> {
        check_own_bound(self.options.bound, "the variance")
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        VarianceBound::NAME
    }

    fn separator(&self, _: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(VarianceBound::new(&self.field)))
    }

    fn reason_for_stalling(&self) -> &'static str {
        "The bound is true, and further steps would lower it only slowly; set an iteration limit to go on up to it."
    }
}
