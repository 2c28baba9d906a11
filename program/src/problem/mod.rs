//! From the files and the options to a solver.
//!
//! Each command makes a [`Setup`]: a base instance, and the rows that stand for its variables. The rest is shared.

mod amounts;
mod candidates;
mod columns;
mod constraints;
mod coordinates;
mod covariance;
mod design;
mod files;
mod formula;
mod model;
mod names;
mod prior;
mod samples;
mod selection;
mod sites;
mod spelling;
mod terms;
mod trend;
mod variables;

use crate::failure::Result;
use crate::options::Options;
use crate::sheet::Sheet;
use augfact::{Instance, Solver};
use candidates::Candidates;
use coordinates::Points;
use model::Role;
pub use names::Names;
use terms::Terms;

/// What a command makes of its files.
struct Setup {
    base: Instance,
    /// The rows on offer.
    sheet: Sheet,
    /// Each row's variable.
    variables: Vec<usize>,
    /// The rows that are candidates, or parts of them.
    offered: Vec<usize>,
    observed: Option<Role>,
    targets: Option<Role>,
    trend: Option<Terms>,
    /// Each variable's position, where the base has none of its own.
    points: Option<Points>,
    names: Names,
}

pub struct Problem {
    pub solver: Solver,
    pub sheet: Sheet,
    pub names: Names,
    candidates: Candidates,
    /// Each candidate's.
    costs: Option<Vec<f64>>,
}

impl Problem {
    pub fn new(options: &Options) -> Result<Self> {
        let setup = match options.command.as_str() {
            "covariance" => covariance::setup(options)?,
            "samples" => samples::setup(options)?,
            "sites" => sites::setup(options)?,
            _ => design::setup(options)?,
        };
        let candidates = Candidates::new(&setup.sheet, &setup.offered, options)?;
        let mut names = setup.names.clone();
        names.set_candidates(&candidates);
        let instance = model::instance(&setup, &candidates, options).map_err(|failure| names.reword(failure))?;
        names.set_instance(&instance);

        let costs = options.text("cost").map(|name| candidates.values(&setup.sheet, &name)).transpose()?;
        let mut solver = Solver::new(&instance);
        constraints::add(&mut solver, &setup, &candidates, costs.as_deref(), options, &mut names)
            .map_err(|failure| names.reword(failure))?;
        Ok(Self { solver, sheet: setup.sheet, names, candidates, costs })
    }

    fn chosen_candidates(&self, subset: &[usize]) -> impl Iterator<Item = usize> {
        subset.iter().map(|&variable| self.solver.instance().candidate_of(variable))
    }

    /// The sheet's rows for a subset of the instance's variables. A row that is repeated comes as often.
    pub fn rows(&self, subset: &[usize]) -> Vec<usize> {
        self.chosen_candidates(subset).flat_map(|candidate| self.candidates.rows_of(candidate)).copied().collect()
    }

    pub fn cost(&self, subset: &[usize]) -> Option<f64> {
        let costs = self.costs.as_ref()?;
        Some(self.chosen_candidates(subset).fold(0.0, |sum, candidate| sum + costs[candidate]))
    }
}
