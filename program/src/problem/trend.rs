//! The terms of `--trend`.

use super::coordinates::Points;
use super::formula::Formula;
use super::terms::{self, Factor, Terms};
use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::sheet::Sheet;

/// Each variable's terms. `rows` has each variable's row, counted through all the sheets, and `points` its position.
pub fn terms(sheets: &[&Sheet], rows: &[usize], points: Option<&Points>, options: &Options) -> Result<Option<Terms>> {
    let Some(text) = options.text("trend") else { return Ok(None) };
    if Formula::NAMES.contains(&text.as_str()) {
        return of_coordinates(&text, rows.len(), points, options.flag("lonlat")).map(Some);
    }
    let formula = Formula::parse(&text, |name| Ok(sheets[0].table.title(sheets[0].column(name)?)))?;
    let factors = formula.factors.iter().map(|title| Factor::of_its_kind(sheets, title, options));
    terms::evaluate(&formula, &factors.collect::<Result<Vec<_>>>()?, true, rows).map(Some)
}

fn of_coordinates(name: &str, count: usize, points: Option<&Points>, on_globe: bool) -> Result<Terms> {
    let mut axes = Vec::new();
    if name != "constant" {
        let points = points.ok_or_else(|| Failure::input(format!("--trend {name} needs --coordinates")))?;
        // A full polynomial is the same from any origin, and from a far one its squares would lose their digits.
        let from_first =
            |axis| points.values.chunks(points.dimension).map(|point| point[axis] - points.values[axis]).collect();
        axes.extend((0..points.dimension).map(|axis| Factor::Numbers(from_first(axis))));
    }
    let titles = (1..=axes.len()).map(|axis| format!("coordinate {axis}")).collect();
    let rows: Vec<usize> = (0..count).collect();
    // On a sphere the third square follows from the other terms.
    let lacks_square = |axis| on_globe && axis == 2;
    terms::evaluate(&Formula::named(name, titles, lacks_square)?, &axes, true, &rows)
}
