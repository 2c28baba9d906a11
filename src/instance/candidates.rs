//! Candidates, and the variables that are their copies. Without repeats, the candidates are the variables.

use super::Instance;
use crate::error::{Error, Result, check_length, collected};
use crate::region::Fixing;
use std::ops::Range;

impl Instance {
    /// The number of candidates. One with repeats is several variables; without repeats, the candidates are the variables.
    pub fn candidates(&self) -> usize {
        self.modelled().map_or(self.n(), |modelled| modelled.plan.roles.candidates())
    }

    /// Whether subsets have at most `s` variables, and not exactly `s`.
    pub fn at_most(&self) -> bool {
        self.blanks().are_there()
    }

    /// The candidate of which a variable is a copy.
    ///
    /// # Panics
    /// If the variable is not below [`n`](Self::n).
    pub fn candidate_of(&self, variable: usize) -> usize {
        assert!(variable < self.n(), "there is no variable {variable}");
        self.modelled().and_then(|modelled| modelled.copies.candidate_of(variable)).unwrap_or(variable)
    }

    /// The variables of these candidates, in the same order. One that is named `k` times gives its first `k` copies.
    pub fn variables_of(&self, candidates: &[usize]) -> Result<Vec<usize>> {
        self.check_candidates("candidates", candidates)?;
        let mut places = collected(0..candidates.len())?;
        places.sort_unstable_by_key(|&place| (candidates[place], place));
        let mut variables = collected(candidates.iter().copied())?;
        for same in places.chunk_by(|&a, &b| candidates[a] == candidates[b]) {
            let candidate = candidates[same[0]];
            let copies = self.copies_of(candidate);
            if same.len() > copies.len() {
                let allowed = match copies.len() {
                    1 => "only once".into(),
                    most => format!("only {most} times"),
                };
                let remedy = if same.len() > self.s() { "raise s" } else { "allow it more repeats" };
                return Err(Error::Argument(format!(
                    "candidate {candidate} is named {} times, but may be taken {allowed}; name it less often, or {remedy}",
                    same.len()
                )));
            }
            same.iter().zip(copies).for_each(|(&place, copy)| variables[place] = copy);
        }
        Ok(variables)
    }

    /// Fixes the candidates of `keep` in, and those of `exclude` out. `keep` may name one several times, as for
    /// [`variables_of`](Self::variables_of); `exclude` takes every copy. If they disagree with each other or with the
    /// state, that is left as it was.
    pub fn restrict(&self, keep: &[usize], exclude: &[usize], state: &mut [Fixing]) -> Result<()> {
        check_length("state", state.len(), self.n())?;
        self.check_candidates("keep", keep)?;
        self.check_candidates("exclude", exclude)?;
        let mut restricted = collected(state.iter().copied())?;
        let kept = self.variables_of(keep)?.into_iter().map(|variable| (variable, Fixing::In));
        let copies = exclude.iter().flat_map(|&candidate| self.copies_of(candidate));
        for (variable, fixing) in kept.chain(copies.map(|variable| (variable, Fixing::Out))) {
            if restricted[variable] == fixing.opposite() {
                let disagreement = match state[variable] {
                    Fixing::Free => "both kept and excluded",
                    Fixing::Out => "kept, but the state has it out",
                    Fixing::In => "excluded, but the state has it in",
                };
                let candidate = self.candidate_of(variable);
                return Err(Error::Argument(format!("candidate {candidate} is {disagreement}; name it once")));
            }
            restricted[variable] = fixing;
        }
        state.copy_from_slice(&restricted);
        Ok(())
    }

    pub(crate) fn copies_of(&self, candidate: usize) -> Range<usize> {
        self.modelled().map_or(candidate..candidate + 1, |modelled| modelled.copies.of(candidate))
    }

    /// Fails unless every entry of the list called `name` is a candidate.
    pub(crate) fn check_candidates(&self, name: &str, candidates: &[usize]) -> Result<()> {
        let Some(place) = candidates.iter().position(|&candidate| candidate >= self.candidates()) else {
            return Ok(());
        };
        let named = candidates[place];
        let last = self.candidates() - 1;
        Err(Error::Argument(format!("{name}[{place}] is candidate {named}, but the last is candidate {last}")))
    }
}
