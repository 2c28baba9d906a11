//! Block linx for bounds, with a concave bound for cuts, which it gives at once and exact at subsets.

use super::block::BlockLinx;
use super::concave::Concave;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::region::Fixing;
use crate::search::{Bounded, Convergence, Cut, Relaxation, Relaxed, Separator, Task};
use std::ffi::CStr;

pub struct Paired {
    pub blocks: BlockLinx,
    pub concave: Concave,
    /// Whether block linx's own cut is tried too.
    pub tries_both: bool,
}

impl Relaxation for Paired {
    fn name(&self) -> &'static CStr {
        self.blocks.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        self.blocks.fork()
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        self.blocks.bound(task, monitor)
    }
}

impl Separator for Paired {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        self.blocks.relax(task, convergence, monitor)
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let tangent = self.concave.cut(task, x, monitor)?;
        let at_subset = x.iter().zip(task.state).all(|(x, &fixing)| fixing != Fixing::Free || x.min(1.0 - x) < 1e-6);
        if !self.tries_both || at_subset {
            return Ok(tangent);
        }
        let own = self.blocks.cut(task, x, monitor)?;
        let is_gentle = own.coefficients.iter().all(|slope| slope.abs() < 1e6);
        Ok(if is_gentle && own.at(x) < tangent.at(x) { own } else { tangent })
    }
}
