//! The bound of a sum of entropies under a caller's options.

use super::relaxation::TiedAugFact;
use crate::error::{Error, Result};
use crate::objective::entropy::EntropyBounds;
use crate::objective::entropy::layers::Layers;
use crate::search::{Bound, BoundOptions, Bounds, Separator, Tuning};
use std::ffi::CStr;
use std::sync::Arc;

pub struct SumBounds {
    layers: Arc<Layers>,
    options: BoundOptions,
}

impl SumBounds {
    pub fn new(layers: &Arc<Layers>, options: BoundOptions) -> Self {
        Self { layers: Arc::clone(layers), options }
    }

    fn concave(&self) -> TiedAugFact {
        let t = match self.options.bound {
            Bound::Fact => Some(0.0),
            Bound::AugFact => self.options.t,
            _ => None,
        };
        TiedAugFact::new(&self.layers, t, self.options.method)
    }
}

impl Bounds for SumBounds {
    fn check(&self) -> Result<()> {
        match self.options.bound {
            Bound::Auto | Bound::AugFact | Bound::Fact => Ok(()),
            other => Err(Error::Argument(format!(
                "{} is no bound for groups or the mutual information; use AUTO, AUG_FACT or FACT",
                EntropyBounds::name_of(other).to_string_lossy()
            ))),
        }
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        EntropyBounds::name_of(if self.options.bound == Bound::Auto { Bound::AugFact } else { self.options.bound })
    }

    fn separator(&self, _: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(self.concave()))
    }
}
