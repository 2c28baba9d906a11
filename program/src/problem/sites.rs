//! `augfact sites`: a kernel on the rows of a table.

use super::amounts::{Amounts, refused_entry};
use super::coordinates::{self, Points};
use super::files::Files;
use super::model::{self, Role};
use super::{Names, Setup, trend};
use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::sheet::Sheet;
use augfact::{Criterion, Field, Instance, Kernel};
use std::collections::HashSet;

pub fn setup(options: &Options) -> Result<Setup> {
    let files = Files::read(options)?;
    let titles = coordinates::choose(&files.candidates, options)?;
    let mut points = coordinates::points(&files.candidates, &titles, options)?;
    let mut further = Vec::new();
    for sheet in &files.sheets()[1..] {
        further.extend(coordinates::points(sheet, &titles, options)?.values);
    }

    // A further site at the very place of an earlier one is the same variable.
    let n = files.candidates.rows();
    let mut variables: Vec<usize> = (0..n).collect();
    let mut row_of_variable = variables.clone();
    if !further.is_empty() {
        variables.extend(augfact::number_sites(points.dimension, &points.values, &further)?);
    }
    for (row, point) in (n..).zip(further.chunks(points.dimension)) {
        if variables[row] == row_of_variable.len() {
            row_of_variable.push(row);
            points.values.extend(point);
        }
    }

    let trend = trend::terms(&files.sheets(), &variables, &row_of_variable, Some(&points), options)?;
    let names = Names::new(files.places(), row_of_variable, trend.as_ref());
    let base = base(&points, options).map_err(|failure| names.reword(failure))?;
    let observed = files.observed(&variables, options)?;
    let targets = files.targets(&variables, options)?;
    let offered = offered(&files.candidates, observed.as_ref(), options)?;
    Ok(Setup { base, sheet: files.candidates, variables, offered, observed, targets, trend, points: None, names })
}

/// A site that is observed stays a candidate, unless a second exact reading would make the criterion singular.
fn offered(sheet: &Sheet, observed: Option<&Role>, options: &Options) -> Result<Vec<usize>> {
    let mut rows: Vec<usize> = (0..sheet.rows()).collect();
    let Some(observed) = observed.filter(|_| model::criterion(options) == Criterion::Mutual) else { return Ok(rows) };
    let is_exact =
        |noise: &Option<Amounts>, place: usize| noise.as_ref().is_none_or(|noise| noise.values[place] == 0.0);
    let exact_places = (0..observed.variables.len()).filter(|&place| is_exact(&observed.amounts, place));
    let known: HashSet<usize> = exact_places.map(|place| observed.variables[place]).collect();
    let noise = Amounts::of_number_or_column("noise", sheet, &rows, options)?;
    rows.retain(|&row| !(known.contains(&row) && is_exact(&noise, row)));
    Ok(rows)
}

fn base(points: &Points, options: &Options) -> Result<Instance> {
    let kernel = match options.value::<String>("kernel").to_lowercase().as_str() {
        "exponential" => Kernel::Exponential,
        "matern52" => Kernel::Matern52,
        "gaussian" => Kernel::Gaussian,
        "spherical" => Kernel::Spherical,
        _ => Kernel::Matern32,
    };
    let lengths = match options.all::<f64>("length")[..] {
        [length] => vec![length; points.dimension],
        _ if options.flag("lonlat") => {
            return Err(Failure::input("with --lonlat, --length is one number of kilometres"));
        }
        ref lengths if lengths.len() == points.dimension => lengths.to_vec(),
        _ => {
            let dimension = points.dimension;
            return Err(Failure::input(format!(
                "--length needs one number, or one for each of {dimension} coordinates"
            )));
        }
    };
    let field =
        Field { kernel, lengths: &lengths, variance: options.value("variance"), nugget: options.value("nugget") };
    Instance::from_sites(&points.values, field, 1).map_err(|error| match refused_entry(&error.to_string()) {
        Some((_, cause)) => Failure::input(format!("--length {cause}")),
        None => error.into(),
    })
}
