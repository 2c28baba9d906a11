//! `augfact sites`: a kernel on the rows of a table.

use super::coordinates::{self, Points};
use super::files::Files;
use super::{Names, Setup, trend};
use crate::failure::{Failure, Result};
use crate::options::Options;
use augfact::{Field, Instance, Kernel};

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

    let trend = trend::terms(&files.sheets(), &row_of_variable, Some(&points), options)?;
    let names = Names::new(files.places(), row_of_variable, trend.as_ref());
    let base = base(&points, options).map_err(|failure| names.reword(failure))?;
    let observed = files.observed(&variables, options)?;
    let targets = files.targets(&variables, options)?;
    let offered = (0..n).collect();
    Ok(Setup { base, sheet: files.candidates, variables, offered, observed, targets, trend, points: None, names })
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
    Ok(Instance::from_sites(&points.values, field, 1)?)
}
