//! What any subset is worth, as for a network or a design that someone else chose.

use super::Instance;
use crate::arguments::check_subset;
use crate::covariance::Reading;
use crate::error::{Error, Result, reserve};
use crate::linalg::check_room;
use crate::model::Plan;
use crate::objective::DesignValues;
use crate::objective::roles::Roles;
use std::sync::Arc;

impl Instance {
    /// The criterion's value of any number of distinct variables. It is −∞ where they are singular, or leave the trend or
    /// the parameters undetermined.
    pub fn value(&self, subset: &[usize]) -> Result<f64> {
        if subset.len() == self.s() || (self.at_most() && subset.len() < self.s()) {
            return self.entropy(subset);
        }
        self.with_scratch(|scratch| {
            self.check_any_subset(subset, &mut scratch.subset)?;
            scratch.evaluator.value(&scratch.subset)
        })
    }

    /// The variance that these variables and the observed readings leave at each target, whatever the criterion. It is +∞
    /// where the trend or the parameters are undetermined.
    pub fn variances(&self, subset: &[usize]) -> Result<Vec<f64>> {
        let roles = self.roles()?;
        self.base().variances(&roles, &|candidate| self.is_offered(candidate), &self.readings(&roles, subset)?)
    }

    /// The number of targets. Without a model they are the variables.
    pub fn targets(&self) -> usize {
        self.modelled().map_or(self.n(), |modelled| modelled.plan.roles.targets.len())
    }

    /// The figures by which statisticians compare designs, for any number of a design's variables.
    pub fn design_values(&self, subset: &[usize]) -> Result<DesignValues> {
        let roles = self.roles()?;
        self.base().design_values(&roles, &|candidate| self.is_offered(candidate), &self.readings(&roles, subset)?)
    }

    /// Checks the length of a list of distinct variables, before it is read.
    pub(crate) fn check_list_length(&self, name: &str, count: usize) -> Result<()> {
        if count > self.n() {
            return Err(Error::Argument(format!(
                "{name} has {count} entries for {} variables; name each once",
                self.n()
            )));
        }
        Ok(())
    }

    fn check_any_subset(&self, subset: &[usize], sorted: &mut Vec<usize>) -> Result<()> {
        self.check_list_length("the subset", subset.len())?;
        check_subset(subset, self.n(), subset.len(), sorted)
    }

    fn is_offered(&self, candidate: usize) -> bool {
        !self.copies_of(candidate).is_empty()
    }

    fn roles(&self) -> Result<Arc<Roles>> {
        match self.modelled() {
            Some(modelled) => Ok(Arc::clone(&modelled.plan.roles)),
            None => Ok(Plan::of_base(self.base())?.roles),
        }
    }

    /// The readings that a caller's subset gives, in an order that does not depend on the caller's.
    fn readings(&self, roles: &Roles, subset: &[usize]) -> Result<Vec<Reading>> {
        check_room(self.n())?;
        let mut sorted = Vec::new();
        self.check_any_subset(subset, &mut sorted)?;
        let mut readings = Vec::new();
        for variable in sorted {
            let own = roles.readings_of(self.candidate_of(variable));
            reserve(&mut readings, own.len())?;
            readings.extend(own);
        }
        Ok(readings)
    }
}
