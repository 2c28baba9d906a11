//! A design's own bound, and what a proof tries beside it.

use super::left_out::{LARGEST_VIEWED, applies_to, covariance_of};
use super::relaxation::CountBound;
use super::runs::Runs;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::BlockLinx;
use crate::region::{Fixing, Region, count_fixed};
use crate::search::{BoundOptions, Bounds, OnComplement, Portfolio, Relaxation, Separator, Tuning};
use std::ffi::CStr;
use std::sync::Arc;

pub struct AutoBounds {
    pub runs: Arc<Runs>,
    pub s: usize,
    pub options: BoundOptions,
}

impl Bounds for AutoBounds {
    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        CountBound::NAME
    }

    fn separator(&self, _: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(CountBound::new(&self.runs, self.s, self.options.method)))
    }

    fn portfolio<'a>(&'a self, _: &Region, _: Option<Arc<dyn Tuning>>, _: u64) -> Result<Box<dyn Portfolio + 'a>> {
        Ok(Box::new(AutoPortfolio { bounds: self, given: 0 }))
    }
}

/// The design's own bound, and then block linx on the rows left out. That knows nothing of copies, so it is tried only without them.
struct AutoPortfolio<'a> {
    bounds: &'a AutoBounds,
    given: usize,
}

impl Portfolio for AutoPortfolio<'_> {
    fn price(&self, state: &[Fixing], _: bool) -> Option<f64> {
        let runs = &self.bounds.runs;
        let suits_blocks = applies_to(runs) && runs.kinds().len() == state.len() && state.len() <= LARGEST_VIEWED;
        match self.given {
            0 => Some(0.0),
            1 if suits_blocks => Some(BlockLinx::root_work(count_fixed(state, Fixing::Free))),
            _ => None,
        }
    }

    fn next(&mut self, _: &[Fixing], _: bool, _: &mut Monitor) -> Result<Option<Box<dyn Relaxation>>> {
        self.given += 1;
        if self.given == 1 {
            return Ok(Some(self.bounds.separator(None)?.fork()));
        }
        let blocks = BlockLinx::new(covariance_of(&self.bounds.runs)?, self.bounds.options.block_size, None);
        Ok(Some(Box::new(OnComplement(Box::new(blocks)))))
    }

    fn close(self: Box<Self>, _: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(None)
    }
}
