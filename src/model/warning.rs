//! What a user should hear once about an instance that is valid, but perhaps not what they meant.

use super::Plan;
use crate::objective::Base;
use crate::objective::roles::{Criterion, Roles};
use std::ffi::CString;

const INDEPENDENT: &str = "The sites are in effect independent, since the length is far below the distances between them; give \
                           it in the units of the coordinates, or in kilometres for longitude and latitude.";
const UNEQUAL: &str = "The groups differ in size and have no noise, so the best subset depends on the units of the variables; \
                       use groups of one size, or the entropy with noise.";
const EXACT: &str = "Noise is given for the candidates but not for the observed readings, so those are taken as exact; give \
                     the observed noise too, as 0 if they are exact.";

/// It is empty if there is nothing to say.
pub fn warning(base: &Base, plan: Option<&Plan>) -> CString {
    let mut sentences = Vec::new();
    if let Base::Covariance(covariance) = base {
        sentences.extend(covariance.has_independent_sites().then_some(INDEPENDENT));
        if let Some(plan) = plan {
            sentences.extend(depends_on_units(&plan.roles).then_some(UNEQUAL));
            sentences.extend(plan.omits_observed_noise.then_some(EXACT));
        }
    }
    CString::new(sentences.join(" ")).unwrap_or_default()
}

fn depends_on_units(roles: &Roles) -> bool {
    let size = |candidate: usize| roles.readings_of(candidate).len();
    matches!(roles.criterion, Criterion::Entropy | Criterion::InverseTrace)
        && roles.readings.iter().all(|reading| reading.noise == 0.0)
        && (1..roles.candidates()).any(|candidate| size(candidate) != size(0))
}
