//! The setters of side constraints. One that is refused leaves the solver as it was.

use super::Solver;
use super::options::not_negative;
use crate::covariance::{check_table, copy_table};
use crate::error::{Error, Result, check_length};
use crate::linalg::{check_room, check_room_for};
use crate::region::Constraints;
use std::sync::Arc;

/// The most conflicts in one call.
const MOST_CONFLICTS: usize = 1 << 31;

impl Solver {
    /// Adds the row `lower ≤ Σ values[k]·y[indices[k]] ≤ upper`. Without `values` they are all 1, and either limit may be
    /// infinite. A subset meets it when it is within `1e-9·max(|limit|, the largest |value| that it holds)` of each limit.
    pub fn add_row(&mut self, indices: &[usize], values: Option<&[f64]>, lower: f64, upper: f64) -> Result<()> {
        self.check_row_length(indices.len())?;
        self.constraints_mut()?.add_row(indices, values, lower, upper)
    }

    pub(crate) fn check_row_length(&self, count: usize) -> Result<()> {
        match self.instance.n() {
            n if count > n => {
                Err(Error::Argument(format!("the row has {count} entries for {n} variables; name each once")))
            }
            _ => Ok(()),
        }
    }

    /// Adds pairs of variables that no subset holds both of.
    pub fn add_conflicts(&mut self, pairs: &[[usize; 2]]) -> Result<()> {
        Self::check_conflict_count(pairs.len())?;
        self.constraints_mut()?.add_conflicts(pairs)
    }

    pub(crate) fn check_conflict_count(count: usize) -> Result<()> {
        if count > MOST_CONFLICTS {
            return Err(Error::TooLarge(format!(
                "{count} conflicts are past the limit of {MOST_CONFLICTS}; use a spacing"
            )));
        }
        Ok(())
    }

    /// No two chosen sites are closer than `distance`, unless the state has both in. `sites` is a dimension and `n` points
    /// of it; `None` means those that the instance was made from. A distance of 0 removes the spacing.
    pub fn set_spacing(&mut self, sites: Option<(usize, &[f64])>, distance: f64) -> Result<()> {
        if not_negative("the distance", distance)? == f64::INFINITY {
            return Err(Error::NotFinite("the distance is infinite; give a finite one".into()));
        }
        let sites = match sites {
            _ if distance == 0.0 => None,
            Some((dimension, sites)) => {
                check_length("sites", sites.len(), check_table("dimension", self.instance.n(), dimension)?)?;
                Some(Arc::new(copy_table("site", dimension, sites)?))
            }
            None => Some(Arc::clone(self.instance.sites().ok_or(Error::Null("the instance has no sites, and sites"))?)),
        };
        self.constraints_mut().map(|constraints| constraints.set_spacing(sites, distance))
    }

    /// Removes every row, every conflict and the spacing.
    pub fn clear_constraints(&mut self) {
        self.options.constraints = Arc::new(Constraints::new(self.instance.n()));
        self.workspace.forget_node();
    }

    fn constraints_mut(&mut self) -> Result<&mut Constraints> {
        check_room(self.instance.n())?;
        self.workspace.forget_node();
        if Arc::get_mut(&mut self.options.constraints).is_none() {
            check_room_for(2 * self.options.constraints.bytes())?;
        }
        Ok(Arc::make_mut(&mut self.options.constraints))
    }
}
