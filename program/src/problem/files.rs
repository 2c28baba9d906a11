//! The three tables of `sites` and `design`, whose rows are counted through: candidates, observed, targets.

use super::model::Role;
use super::names::Place;
use crate::failure::Result;
use crate::options::Options;
use crate::sheet::Sheet;

pub struct Files {
    pub candidates: Sheet,
    observed: Option<Sheet>,
    targets: Option<Sheet>,
}

impl Files {
    pub fn read(options: &Options) -> Result<Self> {
        let candidates = Sheet::read(&options.file(), options)?;
        let observed = Sheet::of_option("observed", options)?;
        Ok(Self { candidates, observed, targets: Sheet::of_option("targets", options)? })
    }

    pub fn sheets(&self) -> Vec<&Sheet> {
        [&self.candidates].into_iter().chain(&self.observed).chain(&self.targets).collect()
    }

    pub fn rows(&self) -> usize {
        self.sheets().iter().map(|sheet| sheet.rows()).sum()
    }

    pub fn places(&self) -> Vec<Place> {
        self.sheets().into_iter().map(Place::lines_of).collect()
    }

    /// `variables` has one for every row.
    pub fn observed(&self, variables: &[usize], options: &Options) -> Result<Option<Role>> {
        let Some(sheet) = &self.observed else { return Ok(None) };
        let variables = variables[self.candidates.rows()..][..sheet.rows()].to_vec();
        Role::observed(sheet, &Vec::from_iter(0..sheet.rows()), variables, options).map(Some)
    }

    /// `variables` has one for every row.
    pub fn targets(&self, variables: &[usize], options: &Options) -> Result<Option<Role>> {
        let Some(sheet) = &self.targets else { return Ok(None) };
        let variables = variables[variables.len() - sheet.rows()..].to_vec();
        Role::targets(sheet, &Vec::from_iter(0..sheet.rows()), variables, options).map(Some)
    }
}
