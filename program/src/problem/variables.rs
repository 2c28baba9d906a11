//! The rows that stand for the variables of a covariance or of samples: those of `--variables`, or else one for each.

use super::coordinates::{self, Points};
use super::model::Role;
use super::names::Place;
use super::terms::Factor;
use super::{Names, Setup, selection, trend};
use crate::failure::{Failure, Result};
use crate::log;
use crate::options::Options;
use crate::read::excerpt;
use crate::read::table::Table;
use crate::sheet::{Origin, Sheet};
use augfact::Instance;
use std::collections::{HashMap, HashSet};

/// What the variables are called.
pub struct Labels {
    pub texts: Vec<String>,
    /// They are the file's own, and not only a count.
    pub are_names: bool,
}

pub fn setup(base: Instance, labels: Labels, options: &Options) -> Result<Setup> {
    let n = labels.texts.len();
    let described = Sheet::of_option("variables", options)?;
    let variables = match &described {
        Some(sheet) => match_rows(sheet, &labels, options)?,
        None => (0..n).collect(),
    };
    let sheet = described.map_or_else(|| plain_sheet(&labels, options), Ok)?;
    let mut first_rows = vec![0; n];
    for (row, &variable) in variables.iter().enumerate().rev() {
        first_rows[variable] = row;
    }

    let variables_of = |rows: &[usize]| rows.iter().map(|&row| variables[row]).collect::<Vec<_>>();
    let observed = named_rows(&sheet, "observed", &variables, options)?;
    let observed = observed.map(|rows| Role::observed(&sheet, &rows, variables_of(&rows), options)).transpose()?;
    let targets = named_rows(&sheet, "targets", &variables, options)?;
    let targets = targets.map(|rows| Role::targets(&sheet, &rows, variables_of(&rows), options)).transpose()?;
    let is_observed: HashSet<&usize> = observed.iter().flat_map(|observed| &observed.variables).collect();
    let offered = (0..sheet.rows()).filter(|&row| !is_observed.contains(&variables[row])).collect();

    let points = points(&sheet, &variables, &first_rows, options)?;
    let trend = trend::terms(&[&sheet], &variables, &first_rows, points.as_ref(), options)?;
    let labels_of_rows = variables.iter().map(|&variable| labels.texts[variable].clone()).collect();
    let names = Names::new(vec![Place::Labels(labels_of_rows)], first_rows, trend.as_ref());
    Ok(Setup { base, sheet, variables, offered, observed, targets, trend, points, names })
}

/// Each variable's number and name.
fn plain_sheet(labels: &Labels, options: &Options) -> Result<Sheet> {
    let is_column = |given: String| given != "any" && given.parse::<f64>().is_err();
    for option in ["cost", "weights", "group", "one-per", "coordinates", "noise", "observed-noise", "repeats"] {
        let may_be_number = ["noise", "observed-noise", "repeats"].contains(&option);
        if options.list(option).into_iter().any(|given| !may_be_number || is_column(given)) {
            let remedy = "give --variables, a table with a row for each variable";
            return Err(Failure::input(format!("--{option} names a column; {remedy}")));
        }
    }
    let rows = (1..).zip(&labels.texts).map(|(number, label): (usize, _)| vec![number.to_string(), label.clone()]);
    let origin = Origin::new(&options.file(), options);
    let table = Table::from_rows(&["number", "name"], rows).map_err(|fault| origin.refuse(fault))?;
    Ok(Sheet { table, origin })
}

/// Each row's variable. Rows are matched by name where the variables have names, and never by position then.
fn match_rows(sheet: &Sheet, labels: &Labels, options: &Options) -> Result<Vec<usize>> {
    let n = labels.texts.len();
    if !labels.are_names && options.text("id").is_none() {
        if sheet.rows() != n {
            return Err(sheet.refuse(format!("{} rows, but there are {n} variables without names", sheet.rows())));
        }
        log::note("the variables have no names, so their rows are taken in order");
        return Ok((0..n).collect());
    }
    let mut numbers = HashMap::new();
    for (variable, label) in labels.texts.iter().enumerate() {
        if numbers.insert(label.as_str(), variable).is_some() {
            return Err(sheet.refuse(format!("two variables are called {}; rename one", excerpt(label))));
        }
    }
    let column = naming_column(sheet, &numbers, options)?;
    let variable_of = |(row, cell)| {
        let cause = "is the name of no variable; mend it, or give the column of names as --id";
        numbers.get(cell).copied().ok_or_else(|| sheet.refuse_cell(row, column, cause))
    };
    let variables = sheet.table.cells(column).enumerate().map(variable_of).collect::<Result<Vec<_>>>()?;
    let listed: HashSet<&usize> = variables.iter().collect();
    if let Some(absent) = (0..n).find(|variable| !listed.contains(variable)) {
        return Err(sheet.refuse(format!("variable {} has no row; add one", excerpt(&labels.texts[absent]))));
    }
    Ok(variables)
}

/// The column of `--id`, or else the one that holds the most names of variables.
fn naming_column(sheet: &Sheet, numbers: &HashMap<&str, usize>, options: &Options) -> Result<usize> {
    if let Some(name) = options.text("id") {
        return sheet.column(&name);
    }
    let table = &sheet.table;
    let names_in = |column| table.cells(column).filter(|cell| numbers.contains_key(cell)).collect::<HashSet<_>>().len();
    let counts: Vec<usize> = (0..table.columns().len()).map(names_in).collect();
    let most = counts.iter().copied().max().unwrap_or(0);
    let best: Vec<usize> = (0..counts.len()).filter(|&column| counts[column] == most).collect();
    if most == 0 {
        return Err(sheet.refuse("no column holds the variables' names; add one"));
    }
    if best.iter().any(|&other| table.cells(other).ne(table.cells(best[0]))) {
        return Err(sheet.refuse(format!("columns {} could each name the variables; give --id", table.titles(&best))));
    }
    Ok(best[0])
}

/// The first row of each variable that the option names.
fn named_rows(sheet: &Sheet, option: &str, variables: &[usize], options: &Options) -> Result<Option<Vec<usize>>> {
    let mut rows = Vec::new();
    for item in options.list(option) {
        rows.extend(selection::rows(sheet, option, &item, options)?.rows);
    }
    let mut seen = HashSet::new();
    rows.retain(|&row| seen.insert(variables[row]));
    Ok(Some(rows).filter(|rows| !rows.is_empty()))
}

/// Each variable's position, where the user speaks of any.
fn points(sheet: &Sheet, variables: &[usize], first_rows: &[usize], options: &Options) -> Result<Option<Points>> {
    if options.list("coordinates").is_empty() && !options.flag("lonlat") {
        return Ok(None);
    }
    let titles = coordinates::choose(sheet, options)?;
    let of_rows = coordinates::points(sheet, &titles, options)?;
    for title in &titles {
        let coordinate = Factor::numbers(&[sheet], title)?;
        trend::check_rows_agree(&[sheet], title, &coordinate, variables, first_rows)?;
    }
    let dimension = of_rows.dimension;
    let values = first_rows.iter().flat_map(|&row| &of_rows.values[row * dimension..][..dimension]).copied().collect();
    Ok(Some(Points { dimension, values }))
}
