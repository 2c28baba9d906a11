//! The bound of a sum of entropies under a caller's options. Only block linx has parameters.

use super::portfolio::AutoPortfolio;
use super::relaxation::TiedAugFact;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::objective::entropy::block::{BlockLinx, LARGEST_GROUP, LARGEST_ORDER, Start};
use crate::objective::entropy::bounds::{EntropyBounds, LARGEST_TUNED_BLOCKS};
use crate::objective::entropy::layers::Layers;
use crate::objective::entropy::paired::Paired;
use crate::objective::entropy::tuning::{Parameters, Rival};
use crate::region::Region;
use crate::search::{Bound, BoundOptions, Bounds, NamedBound, Portfolio, Separator, Tuning, TuningRun};
use std::ffi::CStr;
use std::sync::Arc;

pub struct SumBounds {
    pub(super) layers: Arc<Layers>,
    options: BoundOptions,
}

/// Where tuning has chosen block linx, its start.
pub(super) fn start_of(tuning: Option<&dyn Tuning>) -> Option<Arc<Start>> {
    Parameters::of(tuning).and_then(|parameters| parameters.start.clone())
}

impl SumBounds {
    pub fn new(layers: &Arc<Layers>, options: BoundOptions) -> Self {
        Self { layers: Arc::clone(layers), options }
    }

    pub(super) fn concave(&self) -> TiedAugFact {
        let t = match self.options.bound {
            Bound::Fact => Some(0.0),
            Bound::AugFact => self.options.t,
            _ => None,
        };
        TiedAugFact::new(&self.layers, t, self.options.method)
    }

    pub(super) fn blocks(&self, tuning: Option<&dyn Tuning>) -> BlockLinx {
        BlockLinx::for_sum(&self.layers, self.options.block_size, start_of(tuning))
    }

    fn uses_blocks(&self, tuning: Option<&dyn Tuning>) -> bool {
        self.options.bound == Bound::LinxBlock || start_of(tuning).is_some()
    }

    /// Whether block linx can take the root, if that has no more readings than this.
    fn suits_blocks(&self, most_readings: usize) -> bool {
        self.layers.readings() <= most_readings && self.layers.largest_group() <= LARGEST_GROUP
    }
}

impl Bounds for SumBounds {
    fn check(&self) -> Result<()> {
        match self.options.bound {
            Bound::Auto | Bound::AugFact | Bound::Fact => Ok(()),
            Bound::LinxBlock if self.suits_blocks(LARGEST_ORDER) => Ok(()),
            Bound::LinxBlock => Err(Error::TooLarge(format!(
                "block linx takes {LARGEST_ORDER} readings in groups of {LARGEST_GROUP} at most, and there are {} in groups of up \
                 to {}; use AUTO",
                self.layers.readings(),
                self.layers.largest_group()
            ))),
            other => Err(Error::Argument(format!(
                "{} is no bound for groups or the mutual information; use AUTO, AUG_FACT, FACT or LINX_BLOCK",
                EntropyBounds::name_of(other).to_string_lossy()
            ))),
        }
    }

    fn name(&self, tuning: Option<&dyn Tuning>) -> &'static CStr {
        EntropyBounds::name_of(match self.options.bound {
            _ if self.uses_blocks(tuning) => Bound::LinxBlock,
            Bound::Auto => Bound::AugFact,
            named => named,
        })
    }

    fn separator(&self, tuning: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(match self.uses_blocks(tuning) {
            true => Box::new(Paired::new(self.blocks(tuning), self.concave(), self.options.bound != Bound::Auto)),
            false => Box::new(self.concave()),
        })
    }

    fn portfolio<'a>(
        &'a self,
        root: &'a Region,
        tuning: Option<Arc<dyn Tuning>>,
        node_limit: u64,
    ) -> Result<Box<dyn Portfolio + 'a>> {
        Ok(match self.options.bound {
            Bound::Auto => Box::new(AutoPortfolio::new(self, root.s(), tuning, node_limit)),
            _ => Box::new(NamedBound::new(self, root, tuning)),
        })
    }

    fn parameter_count(&self) -> usize {
        let has_blocks = match self.options.bound {
            Bound::Auto => self.suits_blocks(LARGEST_TUNED_BLOCKS),
            bound => bound == Bound::LinxBlock && self.suits_blocks(LARGEST_ORDER),
        };
        let layers = &self.layers;
        if has_blocks { Start::parameter_count(layers.n(), layers.readings(), layers.covariances().len()) } else { 0 }
    }

    fn adopt(&self, values: &[f64]) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(Some(Arc::new(Parameters::of_blocks(self.layers.n(), values)?)))
    }

    fn tune(&self, run: TuningRun, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        let mut parameters = Parameters::awaiting_blocks(self.parameter_count())?;
        let make_concave = |_: &Parameters| Box::new(self.concave()) as _;
        let rival = (self.options.bound == Bound::Auto).then_some(Rival { make: &make_concave, upper: None });
        if parameters.try_blocks(self.blocks(None), rival, &run, monitor)? {
            parameters.finish();
        }
        Ok(Some(Arc::new(parameters)))
    }

    fn reason_for_stalling(&self) -> &'static str {
        "Rounding kept the bound from its tolerance, but it is true; loosen the tolerance, or add a nugget."
    }
}
