//! A model that has been checked, with every default filled in: what an instance keeps of it.

use super::{Candidates, Model, arguments, check_count, rules};
use crate::covariance::{MAX_CANDIDATES, Reading, check_size};
use crate::error::{Error, Result, collected, filled, reserve};
use crate::linalg::check_room;
use crate::objective::Base;
use crate::objective::roles::{Copies, Criterion, Roles};
use std::sync::Arc;

pub struct Plan {
    pub roles: Arc<Roles>,
    /// How often each candidate may be taken; `None` for once.
    pub repeats: Option<Vec<usize>>,
    pub at_most: bool,
    /// Whether noise was given for the candidates, and left out for readings that are observed.
    pub omits_observed_noise: bool,
}

impl Plan {
    pub fn new(model: &Model) -> Result<Self> {
        check_room(model.base.n())?;
        let Candidates { starts, readings } = candidates(model)?;
        let targets = match &model.targets {
            Some(targets) => collected(targets.iter().copied())?,
            None => arguments::targets(&variables_where(model.base.n(), &readings, true)?, None)?,
        };
        let roles = Roles {
            criterion: model.criterion,
            starts,
            readings,
            observed: collected(model.observed.iter().copied())?,
            targets,
            trend: model.trend.copy()?,
        };
        let repeats = repeats(model, roles.candidates())?;
        let omits_observed_noise = model.omits_observed_noise();
        let plan = Self { roles: Arc::new(roles), repeats, at_most: model.at_most, omits_observed_noise };
        rules::check(&model.base, &plan)?;
        Ok(plan)
    }

    /// That of a model with nothing set.
    pub fn of_base(base: &Base) -> Result<Self> {
        Self::new(&Model::of(base))
    }

    /// Whether every subset has the value that the base gives it.
    pub fn is_plain(&self, base: &Base) -> bool {
        let roles = &self.roles;
        let default = |variable: usize| Reading { variable, noise: base.default_noise() };
        roles.criterion == Criterion::Entropy
            && roles.observed.is_empty()
            && self.repeats.is_none()
            && !self.at_most
            && roles.candidates() == base.n()
            && roles.readings.iter().copied().eq((0..base.n()).map(default))
    }

    /// The variables of its instance with this subset size.
    pub fn copies(&self, base: &Base, s: usize) -> Result<Copies> {
        let mut starts = filled(self.roles.candidates() + 1, 0_usize)?;
        for candidate in 0..self.roles.candidates() {
            let most = self.repeats.as_ref().map_or(1, |repeats| repeats[candidate].min(s.max(1)));
            starts[candidate + 1] = starts[candidate].saturating_add(most);
        }
        let n = starts[self.roles.candidates()];
        check_count("variables, with each repeat as one,", n, MAX_CANDIDATES)?;
        if let Base::Design(_) = base {
            arguments::check_runs(n, s, self.repeats.is_some())?;
        }
        check_size(n, s)?;
        let copies = Copies { starts, blanks: if self.at_most { s } else { 0 } };
        rules::check_size(&self.roles, &copies, s)?;
        Ok(copies)
    }
}

fn candidates(model: &Model) -> Result<Candidates> {
    if let Some(Candidates { starts, readings }) = &model.candidates {
        let starts = collected(starts.iter().copied())?;
        let readings = collected(readings.iter().copied())?;
        return Ok(Candidates { starts, readings });
    }
    let variables = variables_where(model.base.n(), &model.observed, false)?;
    if variables.is_empty() {
        return Err(Error::Argument("every variable is observed, so no candidate is left; observe fewer".into()));
    }
    Ok(Candidates { starts: collected(0..variables.len() + 1)?, readings: model.readings(&variables, None)? })
}

fn repeats(model: &Model, candidates: usize) -> Result<Option<Vec<usize>>> {
    let Some(repeats) = &model.repeats else {
        return Ok(None);
    };
    if repeats.len() != candidates {
        return Err(Error::Argument(format!(
            "the repeats are for {} candidates, but the observed now leave {candidates}; set the repeats last",
            repeats.len()
        )));
    }
    if repeats.iter().all(|&most| most == 1) { Ok(None) } else { collected(repeats.iter().copied()).map(Some) }
}

/// Those of `n` variables that these readings read, or else those that they do not; ascending.
pub fn variables_where(n: usize, readings: &[Reading], are_read: bool) -> Result<Vec<usize>> {
    let mut is_read = filled(n, false)?;
    readings.iter().for_each(|reading| is_read[reading.variable] = true);
    let wanted = (0..n).filter(|&variable| is_read[variable] == are_read);
    let mut variables = Vec::new();
    reserve(&mut variables, wanted.clone().count())?;
    variables.extend(wanted);
    Ok(variables)
}
