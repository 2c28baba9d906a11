//! The result on standard output: the chosen rows as CSV, or everything as JSON.

use crate::failure::Result;
use crate::log;
use crate::options::Options;
use crate::problem::Problem;
use crate::read::number;
use crate::read::table::Table;
use augfact::Outcome;
use serde_json::{Value, json};
use std::io::{self, Write};

/// A cell as it is written.
enum Cell {
    Text(String),
    /// With a decimal point, and without thousands separators.
    Number(String),
}

/// The chosen rows. A column of numbers is written with decimal points, and otherwise as it was spelled.
fn cells(table: &Table, rows: &[usize]) -> Vec<Vec<Cell>> {
    let mut cells: Vec<Vec<Cell>> = rows.iter().map(|_| Vec::new()).collect();
    for column in 0..table.columns().len() {
        let numbers = table.numbers_with_gaps(column).ok();
        for (written, &row) in cells.iter_mut().zip(rows) {
            let text = table.cell(row, column);
            // Without a mark or a minus, it may be a code such as 1D3 or 555 123 456.
            let may_respell = table.has_one_decimal_mark() && text.contains(['.', ',', '\u{2212}']);
            written.push(match numbers.as_ref().map(|numbers| numbers[row]) {
                Some(value) if text.parse() == Ok(value) => Cell::Number(text.into()),
                Some(value) if value.is_finite() && may_respell => Cell::Number(value.to_string()),
                _ => Cell::Text(text.into()),
            });
        }
    }
    cells
}

/// A spreadsheet runs a cell that begins with one of these signs, unless an apostrophe comes first. A number or a lone
/// sign is harmless.
fn as_text(cell: &str) -> String {
    const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let is_formula = cell.trim_start().strip_prefix(FORMULA_SIGNS).is_some_and(|rest| !rest.is_empty());
    if is_formula && number::plain(cell).is_none() { format!("'{cell}") } else { cell.into() }
}

pub fn write_csv(table: &Table, rows: &[usize], output: &mut impl Write) -> io::Result<()> {
    let mut records: Vec<Vec<String>> = Vec::new();
    if table.has_names() {
        records.push(table.columns().iter().map(|column| as_text(&column.name)).collect());
    }
    let spell = |cell| match cell {
        Cell::Text(text) => as_text(&text),
        Cell::Number(text) => text,
    };
    records.extend(cells(table, rows).into_iter().map(|row| row.into_iter().map(spell).collect()));

    // Some spreadsheets split at semicolons or tabs, where a formula could then begin. Quotes prevent that.
    let could_be_split = records.iter().flatten().any(|cell| cell.contains([';', '\t']));
    let style = if could_be_split { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
    let mut writer = csv::WriterBuilder::new().quote_style(style).from_writer(Vec::new());
    for record in records {
        writer.write_record(record)?;
    }
    let bytes = writer.into_inner().map_err(|error| error.into_error())?;
    output.write_all(&bytes)
}

/// A code such as `007`, or one too long for a double, stays text.
fn json_cell(cell: Cell) -> Value {
    const EXACT_DIGITS: usize = 15;
    match cell {
        Cell::Text(text) => text.into(),
        Cell::Number(text) => {
            let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
            let is_code = is_digits && ((text.starts_with('0') && text != "0") || text.len() > EXACT_DIGITS);
            match (text.parse::<i64>(), text.parse::<f64>()) {
                (Ok(whole), _) if !is_code => whole.into(),
                (_, Ok(value)) if !is_code => value.into(),
                _ => text.into(),
            }
        }
    }
}

fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Done => "optimal",
        Outcome::Infeasible => "infeasible",
        Outcome::TimeLimit => "time limit",
        Outcome::NodeLimit => "node limit",
        Outcome::Interrupted => "interrupted",
        _ => "stalled",
    }
}

/// An infinite value or bound is null.
pub fn json(problem: &Problem, subset: Option<&[usize]>, seconds: f64, options: &Options) -> Result<Value> {
    let solver = &problem.solver;
    let table = &problem.sheet.table;
    let rows = problem.rows(subset.unwrap_or_default());
    let json_row = |row: Vec<Cell>| Value::from_iter(row.into_iter().map(json_cell));
    let mut result = json!({
        "outcome": outcome_name(solver.outcome()),
        "reason": problem.names.in_text(solver.reason()),
        "criterion": options.value::<String>("criterion"),
        "value": solver.lower(),
        "bound": solver.upper(),
        "efficiency": solver.efficiency(),
        "nodes": solver.nodes(),
        "seconds": seconds,
        "columns": Value::from_iter((0..table.columns().len()).map(|column| table.title(column))),
        "rows": Value::from_iter(cells(table, &rows).into_iter().map(json_row)),
        "row_numbers": Value::from_iter(rows.iter().map(|row| row + 1)),
        "warnings": log::warnings(),
    });
    if !problem.names.terms.is_empty() {
        result["terms"] = problem.names.terms.clone().into();
    }
    let Some(subset) = subset else { return Ok(result) };
    for Figure { key, value, .. } in figures(problem, subset, options)? {
        result[key] = value.into();
    }
    if options.flag("variances") {
        result["variances"] = solver.instance().variances(subset)?.into();
    }
    Ok(result)
}

/// Something that users of this kind of problem want to know about a subset.
pub struct Figure {
    key: &'static str,
    pub name: &'static str,
    pub value: f64,
}

pub fn figures(problem: &Problem, subset: &[usize], options: &Options) -> Result<Vec<Figure>> {
    let figure = |key, name, value| Figure { key, name, value };
    let mut figures = Vec::from_iter(problem.cost(subset).map(|cost| figure("cost", "cost", cost)));
    if options.value::<String>("criterion").eq_ignore_ascii_case("variance") {
        figures.push(figure("mean_variance", "mean variance", (-problem.solver.lower()).exp()));
    }
    if options.command == "design" && !subset.is_empty() {
        let values = problem.solver.instance().design_values(subset)?;
        figures.extend([
            figure("d_value", "D-value", values.d),
            figure("a_value", "A-value", values.a),
            figure("i_value", "I-value", values.i),
            figure("g_efficiency", "G-efficiency", values.g_efficiency),
        ]);
    }
    Ok(figures)
}
