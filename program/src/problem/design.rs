//! `augfact design`: a linear model on the rows of a table.

use super::columns::Listed;
use super::coordinates::Points;
use super::files::Files;
use super::formula::Formula;
use super::terms::{self, Factor, Terms};
use super::{Names, Setup, columns, coordinates, prior};
use crate::failure::{Failure, Result};
use crate::log;
use crate::options::Options;
use crate::sheet::Sheet;
use augfact::Instance;
use std::collections::HashSet;

pub fn setup(options: &Options) -> Result<Setup> {
    let files = Files::read(options)?;
    let variables: Vec<usize> = (0..files.rows()).collect();
    let terms = model_terms(&files, &variables, options)?;
    let p = terms.names.len();
    if p == 0 {
        return Err(Failure::input("the model has no terms"));
    }
    log::note(&format!("{p} terms: {}", terms.names.join(" + ")));

    let names = Names::new(files.places(), variables.clone(), Some(&terms));
    let prior = options.text("prior").map(|given| prior::read(&given, &terms.names, options)).transpose()?;
    let base = Instance::from_design(p, &terms.values, prior.as_deref(), variables.len());
    let base = base.map_err(|error| names.reword(error.into()))?;
    let points = points(&files, options)?;
    let observed = files.observed(&variables, options)?;
    let targets = files.targets(&variables, options)?;
    let offered = (0..files.candidates.rows()).collect();
    Ok(Setup { base, sheet: files.candidates, variables, offered, observed, targets, trend: None, points, names })
}

fn model_terms(files: &Files, rows: &[usize], options: &Options) -> Result<Terms> {
    let sheet = &files.candidates;
    let sheets = files.sheets();
    let categorical = sheet.columns(&options.list("categorical"))?;
    let read_factor = |title: &String| match categorical.contains(&sheet.column(title)?) {
        true => Factor::levels(&sheets, title, options),
        false => Factor::of_its_kind(&sheets, title, options),
    };
    let read_factors = |titles: &[String]| titles.iter().map(read_factor).collect::<Result<Vec<_>>>();
    let has_constant = !options.flag("no-intercept");

    let model: String = options.value("model");
    if Formula::NAMES.contains(&model.as_str()) {
        let columns = factor_columns(sheet, &categorical, options)?;
        let titles: Vec<String> = columns.into_iter().map(|column| sheet.table.title(column)).collect();
        let factors = read_factors(&titles)?;
        let formula = Formula::named(&model, titles, |factor| factors[factor].has_levels())?;
        return terms::evaluate(&formula, &factors, has_constant, rows);
    }
    if !options.list("factors").is_empty() {
        return Err(Failure::input("--factors is for --model linear, interactions or quadratic; terms name their own"));
    }
    let formula = Formula::parse(&model, |name| Ok(sheet.table.title(sheet.column(name)?)))?;
    terms::evaluate(&formula, &read_factors(&formula.factors)?, has_constant, rows)
}

/// The columns of `--factors`, or else all that have no other use and are not names of the rows.
fn factor_columns(sheet: &Sheet, categorical: &[usize], options: &Options) -> Result<Vec<usize>> {
    let takes_all = match columns::listed(sheet, "factors", options)? {
        Listed::Columns(columns) => return Ok(columns),
        Listed::All => true,
        Listed::Nothing => false,
    };
    let table = &sheet.table;
    let unused = columns::unused(sheet, options)?;
    let mut factors = Vec::new();
    for &column in &unused {
        let title = table.title(column);
        let is_numeric = table.has_numbers(column);
        if categorical.contains(&column) {
            factors.push(column);
            continue;
        }
        if !is_numeric {
            columns::check_text(sheet, column, &format!("give --ignore {title} or --categorical {title}"))?;
        } else if !takes_all && unused.len() > 1 && columns::is_index(table, column) {
            let cause = format!("column {title} may be a factor, or may number the rows");
            return Err(sheet.refuse(format!("{cause}; give --ignore {title}, or --factors all")));
        }
        if is_numeric || table.cells(column).collect::<HashSet<_>>().len() < table.rows() {
            factors.push(column);
        } else {
            log::note(&format!("column {title} is taken for the rows' names"));
        }
    }
    if factors.is_empty() {
        return Err(sheet.refuse("no column is plainly a factor; name the --factors"));
    }
    Ok(factors)
}

/// Every row's position, for the spacing.
fn points(files: &Files, options: &Options) -> Result<Option<Points>> {
    let titles = options.list("coordinates");
    if titles.is_empty() {
        return Ok(None);
    }
    let mut values = Vec::new();
    for sheet in files.sheets() {
        values.extend(coordinates::points(sheet, &titles, options)?.values);
    }
    Ok(Some(Points { dimension: titles.len(), values }))
}
