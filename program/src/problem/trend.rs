//! The terms of `--trend`.

use super::coordinates::Points;
use super::formula::Formula;
use super::terms::{self, Factor, Terms};
use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::sheet::Sheet;

/// Each variable's terms. Rows are counted through all the sheets: `variables` has each row's variable, `rows` each
/// variable's first row, and `points` its position.
pub fn terms(
    sheets: &[&Sheet],
    variables: &[usize],
    rows: &[usize],
    points: Option<&Points>,
    options: &Options,
) -> Result<Option<Terms>> {
    let Some(text) = options.text("trend") else { return Ok(None) };
    if Formula::NAMES.contains(&text.as_str()) {
        return of_coordinates(&text, rows.len(), points, options.flag("lonlat")).map(Some);
    }
    let formula = Formula::parse(&text, |name| Ok(sheets[0].table.title(sheets[0].column(name)?)))?;
    let factors = formula.factors.iter().map(|title| Factor::of_its_kind(sheets, title, options));
    let factors = factors.collect::<Result<Vec<_>>>()?;
    for (title, factor) in formula.factors.iter().zip(&factors) {
        check_rows_agree(sheets, title, factor, variables, rows)?;
    }
    terms::evaluate(&formula, &factors, true, rows).map(Some)
}

/// A variable has one value of a factor, however many rows stand for it.
pub fn check_rows_agree(
    sheets: &[&Sheet],
    title: &str,
    factor: &Factor,
    variables: &[usize],
    rows: &[usize],
) -> Result<()> {
    let first_row = |row: usize| rows[variables[row]];
    let Some(row) = (0..variables.len()).find(|&row| factor.differs(row, first_row(row))) else { return Ok(()) };
    let (first_sheet, first) = locate(sheets, first_row(row));
    let (sheet, row) = locate(sheets, row);
    let other = format!("{}, line {}", first_sheet.origin.name, first_sheet.table.line(first));
    let cause = format!("differs from {other}, which is the same site or variable; give both the same value");
    Err(sheet.refuse_cell(row, sheet.column(title)?, &cause))
}

/// The sheet of a row that is counted through all of them, and its number there.
fn locate<'a>(sheets: &[&'a Sheet], mut row: usize) -> (&'a Sheet, usize) {
    let mut sheet = 0;
    while row >= sheets[sheet].rows() {
        row -= sheets[sheet].rows();
        sheet += 1;
    }
    (sheets[sheet], row)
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
