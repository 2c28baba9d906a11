//! The roles of the variables, and the criterion.

use super::Setup;
use super::amounts::Amounts;
use super::candidates::Candidates;
use crate::failure::{Failure, Result};
use crate::log;
use crate::options::Options;
use crate::sheet::Sheet;
use augfact::{Criterion, Instance, Model};

/// The observed variables with their noise, or the targets with their weights.
pub struct Role {
    pub variables: Vec<usize>,
    pub amounts: Option<Amounts>,
}

impl Role {
    pub fn observed(sheet: &Sheet, rows: &[usize], variables: Vec<usize>, options: &Options) -> Result<Self> {
        let amounts = Amounts::of_number_or_column("observed-noise", sheet, rows, options)?;
        Ok(Self { variables, amounts })
    }

    pub fn targets(sheet: &Sheet, rows: &[usize], variables: Vec<usize>, options: &Options) -> Result<Self> {
        let amounts = Amounts::of_column("weights", sheet, rows, options)?;
        Ok(Self { variables, amounts })
    }
}

pub fn criterion(options: &Options) -> Criterion {
    match options.value::<String>("criterion").to_lowercase().as_str() {
        "variance" | "i" => Criterion::Variance,
        "inverse-trace" | "a" => Criterion::InverseTrace,
        "mutual" => Criterion::Mutual,
        _ => Criterion::Entropy,
    }
}

pub fn instance(setup: &Setup, candidates: &Candidates, options: &Options) -> Result<Instance> {
    let s = options.value("size");
    let mut model = Model::new(&setup.base)?;
    model.set_criterion(criterion(options));
    model.set_at_most(options.flag("at-most"));
    if let Some(observed) = &setup.observed {
        Amounts::hand_over(observed.amounts.as_ref(), |noise| model.set_observed(&observed.variables, noise))?;
    }
    set_candidates(&mut model, setup, candidates, options)?;
    set_targets(&mut model, setup, options)?;
    if let Some(trend) = &setup.trend {
        model.set_trend(trend.names.len(), &trend.values)?;
    }
    if let Some(given) = options.text("repeats") {
        model.set_repeats(Some(&repeats(&given, s, &setup.sheet, candidates)?))?;
    }
    Ok(Instance::from_model(&model, s)?)
}

fn variables_of(rows: &[usize], setup: &Setup) -> Vec<usize> {
    rows.iter().map(|&row| setup.variables[row]).collect()
}

fn set_candidates(model: &mut Model, setup: &Setup, candidates: &Candidates, options: &Options) -> Result<()> {
    let variables = variables_of(&candidates.rows, setup);
    let has_groups = candidates.rows.len() > candidates.count();
    let starts = has_groups.then_some(&candidates.starts[..]);
    let noise = Amounts::of_number_or_column("noise", &setup.sheet, &candidates.rows, options)?;
    Amounts::hand_over(noise.as_ref(), |noise| {
        model.set_candidates(candidates.count(), starts, Some(&variables), noise)
    })
}

fn set_targets(model: &mut Model, setup: &Setup, options: &Options) -> Result<()> {
    let weighted_rows;
    let targets = match &setup.targets {
        Some(targets) => targets,
        None if options.text("weights").is_none() => return Ok(()),
        None => {
            let variables = variables_of(&setup.offered, setup);
            weighted_rows = Role::targets(&setup.sheet, &setup.offered, variables, options)?;
            &weighted_rows
        }
    };
    if criterion(options) != Criterion::Variance && !options.flag("variances") {
        let name = if options.command == "design" { "I" } else { "variance" };
        log::warn(&format!("targets and weights play no part in the choice, except with --criterion {name}"));
    }
    Amounts::hand_over(targets.amounts.as_ref(), |weights| model.set_targets(&targets.variables, weights))
}

/// How often each candidate may be taken.
fn repeats(given: &str, s: usize, sheet: &Sheet, candidates: &Candidates) -> Result<Vec<usize>> {
    if given == "any" {
        return Ok(vec![s; candidates.count()]);
    }
    if given.parse::<f64>().is_ok() {
        let expected = "--repeats must be a whole number, any, or the name of a column";
        return Ok(vec![given.parse().map_err(|_| Failure::input(expected))?; candidates.count()]);
    }
    let values = candidates.values(sheet, given)?;
    if let Some(candidate) = values.iter().position(|&value| value < 0.0 || value.fract() != 0.0) {
        let row = candidates.rows_of(candidate)[0];
        return Err(sheet.refuse_cell(row, sheet.column(given)?, "must be a whole number of repeats"));
    }
    Ok(values.into_iter().map(|value| value as usize).collect())
}
