//! A design's bound under a caller's options. `Auto` is the natural bound, and the others work on the entropy of the rows left out.

use super::relaxation::NaturalBound;
use super::rows::{Design, LARGEST_VIEWED};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::{BlockLinx, EntropyBounds};
use crate::region::{Fixing, Region, count_fixed};
use crate::search::{BoundOptions, Bounds, OnComplement, Portfolio, Relaxation, Separator, Tuning, TuningRun};
use std::ffi::CStr;
use std::sync::Arc;

pub struct AutoBounds {
    pub design: Arc<Design>,
    pub s: usize,
    pub options: BoundOptions,
}

impl Bounds for AutoBounds {
    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        NaturalBound::NAME
    }

    fn separator(&self, _: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(NaturalBound::new(&self.design, self.s, self.options.method)))
    }

    fn portfolio<'a>(&'a self, _: &Region, _: Option<Arc<dyn Tuning>>, _: u64) -> Result<Box<dyn Portfolio + 'a>> {
        Ok(Box::new(AutoPortfolio { bounds: self, given: 0 }))
    }
}

/// The natural bound, and then block linx on the rows left out.
struct AutoPortfolio<'a> {
    bounds: &'a AutoBounds,
    given: usize,
}

impl Portfolio for AutoPortfolio<'_> {
    fn price(&self, state: &[Fixing], _: bool) -> Option<f64> {
        match self.given {
            0 => Some(0.0),
            1 if state.len() <= LARGEST_VIEWED => Some(BlockLinx::root_work(count_fixed(state, Fixing::Free))),
            _ => None,
        }
    }

    fn next(&mut self, _: &[Fixing], _: bool, _: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        self.given += 1;
        if self.given == 1 {
            return Ok(Some(self.bounds.separator(None)?.fork()));
        }
        let blocks = BlockLinx::new(self.bounds.design.left_out()?, self.bounds.options.block_size, None);
        Ok(Some(Box::new(OnComplement(Box::new(blocks)))))
    }

    fn close(self: Box<Self>, _: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(None)
    }
}

/// A named bound of the entropy, on the covariance of the rows left out.
pub struct LeftOutBounds {
    pub design: Arc<Design>,
    pub options: BoundOptions,
}

impl LeftOutBounds {
    fn entropy(&self) -> Result<EntropyBounds> {
        let n = self.design.n();
        if n > LARGEST_VIEWED {
            return Err(EntropyBounds::too_large(self.options.bound, n, LARGEST_VIEWED));
        }
        Ok(EntropyBounds::new(self.design.left_out()?, self.options))
    }
}

impl Bounds for LeftOutBounds {
    fn check(&self) -> Result<()> {
        self.entropy()?.check()
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        EntropyBounds::name_of(self.options.bound)
    }

    fn separator(&self, tuning: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(OnComplement(self.entropy()?.separator(tuning)?)))
    }

    fn parameter_count(&self) -> usize {
        EntropyBounds::parameters_of(self.options.bound, self.design.n())
    }

    fn adopt(&self, values: &[f64]) -> Result<Option<Arc<dyn Tuning>>> {
        if values.is_empty() { Ok(None) } else { self.entropy()?.adopt(values) }
    }

    fn tune(&self, run: TuningRun, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        let region = &run.region.complement(self.design.n());
        self.entropy()?.tune(TuningRun { region, ..run }, monitor)
    }
}
