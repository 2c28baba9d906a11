//! The setters of side constraints. One that is refused leaves the solver as it was.

use super::Solver;
use super::options::not_negative;
use crate::covariance::{check_table, copy_table};
use crate::error::{Error, NO_SITES, Result, check_length, filled, reserve};
use crate::instance::Instance;
use crate::linalg::{check_room, check_room_for};
use crate::region::{Constraints, Places, Spacing};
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
        self.instance.check_list_length("the row", count)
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

    /// As [`add_row`](Self::add_row), on candidates: every copy of one has its value.
    pub fn add_candidate_row(
        &mut self,
        candidates: &[usize],
        values: Option<&[f64]>,
        lower: f64,
        upper: f64,
    ) -> Result<()> {
        self.check_candidate_row_length(candidates.len())?;
        self.instance.check_candidates("candidates", candidates)?;
        check_length("values", values.map_or(candidates.len(), <[f64]>::len), candidates.len())?;
        let mut is_named = filled(self.instance.candidates(), false)?;
        let mut variables = Vec::new();
        let mut spread = Vec::new();
        for (place, &candidate) in candidates.iter().enumerate() {
            if std::mem::replace(&mut is_named[candidate], true) {
                return Err(Error::Argument(format!("the row holds candidate {candidate} twice; add its values up")));
            }
            let value = values.map_or(1.0, |values| values[place]);
            if !value.is_finite() {
                return Err(Error::NotFinite(format!(
                    "the row has {value} for candidate {candidate}; to forbid a candidate, exclude it"
                )));
            }
            let copies = self.instance.copies_of(candidate);
            reserve(&mut variables, copies.len())?;
            reserve(&mut spread, copies.len())?;
            spread.extend(std::iter::repeat_n(value, copies.len()));
            variables.extend(copies);
        }
        self.add_row(&variables, Some(&spread), lower, upper)
    }

    pub(crate) fn check_candidate_row_length(&self, count: usize) -> Result<()> {
        match self.instance.candidates() {
            most if count > most => {
                Err(Error::Argument(format!("the row has {count} entries for {most} candidates; name each once")))
            }
            _ => Ok(()),
        }
    }

    /// As [`add_conflicts`](Self::add_conflicts), on candidates: no subset holds a copy of both.
    pub fn add_candidate_conflicts(&mut self, pairs: &[[usize; 2]]) -> Result<()> {
        self.instance.check_candidates("pairs", pairs.as_flattened())?;
        if let Some([own, _]) = pairs.iter().find(|[first, second]| first == second) {
            return Err(Error::Argument(format!("candidate {own} is in conflict with itself; exclude it instead")));
        }
        let copies = |candidate: usize| self.instance.copies_of(candidate);
        let counts = pairs.iter().map(|&[first, second]| copies(first).len() * copies(second).len());
        let count = counts.fold(0, usize::saturating_add);
        Self::check_conflict_count(count)?;
        let mut between_copies = Vec::new();
        reserve(&mut between_copies, count)?;
        for &[first, second] in pairs {
            between_copies.extend(copies(first).flat_map(|i| copies(second).map(move |j| [i, j])));
        }
        self.add_conflicts(&between_copies)
    }

    /// No two chosen sites are closer than `distance`, unless the state has both in. A pair that is short only by rounding is
    /// far enough. `sites` is a dimension and `n` points of it. `None` means those that the instance was made from, as if
    /// given to [`set_base_spacing`](Self::set_base_spacing). A distance of 0 removes the spacing.
    pub fn set_spacing(&mut self, sites: Option<(usize, &[f64])>, distance: f64) -> Result<()> {
        self.replace_spacing(distance, |instance| match sites {
            Some((dimension, sites)) => {
                let points = checked_sites(instance.n(), dimension, sites)?;
                Spacing::new(Places { dimension, points, starts: None }, &[], distance)
            }
            None => instance.spacing(Arc::clone(instance.base_sites().ok_or(Error::Null(NO_SITES))?), distance),
        })
    }

    /// The same with a site for each variable of the model's base: each reading keeps its distance from the readings of other
    /// picks, and from the observed ones unless the state has it in. So the copies of a candidate conflict.
    pub fn set_base_spacing(&mut self, dimension: usize, sites: &[f64], distance: f64) -> Result<()> {
        self.replace_spacing(distance, |instance| {
            instance.spacing(checked_sites(instance.base().n(), dimension, sites)?, distance)
        })
    }

    fn replace_spacing(&mut self, distance: f64, make: impl FnOnce(&Instance) -> Result<Spacing>) -> Result<()> {
        if not_negative("the distance", distance)? == f64::INFINITY {
            return Err(Error::NotFinite("the distance is infinite; give a finite one".into()));
        }
        check_room(0)?;
        let spacing = if distance > 0.0 { Some(make(&self.instance)?) } else { None };
        self.constraints_mut().map(|constraints| constraints.set_spacing(spacing))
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

fn checked_sites(count: usize, dimension: usize, sites: &[f64]) -> Result<Arc<Vec<f64>>> {
    check_length("sites", sites.len(), check_table("dimension", count, dimension)?)?;
    copy_table("site", dimension, sites).map(Arc::new)
}
