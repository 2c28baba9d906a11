//! A formula's values in the rows of some sheets, which all get one coding.

use super::formula::{Formula, MAX_COLUMNS, Term, too_many_columns};
use super::spelling;
use crate::failure::{Failure, Result, room_for};
use crate::log;
use crate::options::Options;
use crate::read::number;
use crate::sheet::Sheet;
use std::collections::{BTreeSet, HashMap};

/// A factor's value in every row of the sheets, one sheet after another.
pub enum Factor {
    Numbers(Vec<f64>),
    Levels { names: Vec<String>, of_row: Vec<usize> },
}

impl Factor {
    pub fn numbers(sheets: &[&Sheet], title: &str) -> Result<Self> {
        let mut values = Vec::new();
        for sheet in sheets {
            values.extend(sheet.numbers(sheet.column(title)?)?);
        }
        Ok(Self::Numbers(values))
    }

    /// Levels are sorted, as in R: numbers by value, and words by the alphabet.
    pub fn levels(sheets: &[&Sheet], title: &str, options: &Options) -> Result<Self> {
        const MISSING: [&str; 6] = ["", "NA", "NaN", "nan", "N/A", "#N/A"];
        spelling::check(sheets, title, options)?;
        let mut cells = Vec::new();
        let mut known = BTreeSet::new();
        for (place, sheet) in sheets.iter().enumerate() {
            let column = sheet.column(title)?;
            for (row, cell) in sheet.table.cells(column).enumerate() {
                if MISSING.contains(&cell) {
                    return Err(sheet.refuse_cell(row, column, "is a missing level; give it a name"));
                }
                if known.insert(cell) && place > 0 {
                    let fault = sheet.table.fault(row, column, "is a level that no candidate has, and gets a term");
                    log::warn(&format!("{}: {}", sheet.origin.name, fault.cause));
                }
                cells.push(cell);
            }
        }
        let value = |name: &str| number::plain(name).map_or(f64::INFINITY, |number| number.value);
        let mut names: Vec<&str> = known.into_iter().collect();
        names.sort_by_cached_key(|name| name.to_lowercase());
        names.sort_by(|first, second| value(first).total_cmp(&value(second)));
        let numbers: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let of_row = cells.into_iter().map(|cell| numbers[cell]).collect();
        Ok(Self::Levels { names: names.into_iter().map(String::from).collect(), of_row })
    }

    /// Numbers where the first sheet has any, and otherwise levels.
    pub fn of_its_kind(sheets: &[&Sheet], title: &str, options: &Options) -> Result<Self> {
        let has_numbers = sheets[0].table.has_numbers(sheets[0].column(title)?);
        if has_numbers { Self::numbers(sheets, title) } else { Self::levels(sheets, title, options) }
    }

    pub fn differs(&self, row: usize, other: usize) -> bool {
        match self {
            Self::Numbers(values) => values[row] != values[other],
            Self::Levels { of_row, .. } => of_row[row] != of_row[other],
        }
    }

    pub fn has_levels(&self) -> bool {
        matches!(self, Self::Levels { .. })
    }
}

/// One factor's part in a column of the model.
#[derive(Clone, Copy)]
enum Part<'a> {
    Power { values: &'a [f64], exponent: u8 },
    Indicator { of_row: &'a [usize], level: usize },
}

impl Part<'_> {
    fn at(self, row: usize) -> f64 {
        match self {
            Self::Power { values, exponent } => values[row].powi(exponent.into()),
            Self::Indicator { of_row, level } => f64::from(of_row[row] == level),
        }
    }
}

#[derive(Clone, Default)]
struct Column<'a> {
    /// Empty for the constant.
    name: String,
    parts: Vec<Part<'a>>,
}

impl<'a> Column<'a> {
    fn times(&self, name: &str, part: Part<'a>) -> Self {
        let name = if self.name.is_empty() { name.to_owned() } else { format!("{}:{name}", self.name) };
        Self { name, parts: [&self.parts[..], &[part]].concat() }
    }
}

pub struct Terms {
    pub names: Vec<String>,
    /// Those of one row lie together.
    pub values: Vec<f64>,
}

/// A factor with levels gets an indicator for each but its first, as with R's treatment contrasts. It gets the first
/// too where the model lacks the term without that factor, which would stand for it.
pub fn evaluate(formula: &Formula, factors: &[Factor], has_constant: bool, rows: &[usize]) -> Result<Terms> {
    let mut columns = Vec::from_iter(has_constant.then(Column::default));
    let mut spans_constant = has_constant;
    for term in &formula.terms {
        let is_in_model = |rest: &Term| if rest.is_empty() { spans_constant } else { formula.terms.contains(rest) };
        columns.extend(expand(term, formula, factors, is_in_model)?);
        if columns.len() > MAX_COLUMNS {
            return Err(too_many_columns());
        }
        spans_constant |= term.len() == 1 && factors[term[0].factor].has_levels();
    }
    let mut values = room_for(rows.len() * columns.len())?;
    for &row in rows {
        values.extend(columns.iter().map(|column| column.parts.iter().map(|part| part.at(row)).product::<f64>()));
    }
    let name = |column: Column| if column.name.is_empty() { "1".into() } else { column.name };
    Ok(Terms { names: columns.into_iter().map(name).collect(), values })
}

fn expand<'a>(
    term: &Term,
    formula: &Formula,
    factors: &'a [Factor],
    is_in_model: impl Fn(&Term) -> bool,
) -> Result<Vec<Column<'a>>> {
    let mut columns = vec![Column::default()];
    for power in term {
        let title = &formula.factors[power.factor];
        let exponent = power.exponent;
        let mut products = Vec::new();
        match &factors[power.factor] {
            Factor::Numbers(values) => {
                let name = if exponent == 1 { title.clone() } else { format!("{title}^{exponent}") };
                products.extend(columns.iter().map(|column| column.times(&name, Part::Power { values, exponent })));
            }
            Factor::Levels { .. } if exponent > 1 => {
                return Err(Failure::input(format!("{title} has levels and not numbers, so it has no power")));
            }
            Factor::Levels { names, .. } if names.len() * columns.len() > MAX_COLUMNS => return Err(too_many_columns()),
            Factor::Levels { names, of_row } => {
                let rest: Term = term.iter().filter(|other| *other != power).cloned().collect();
                for (level, name) in names.iter().enumerate().skip(usize::from(is_in_model(&rest))) {
                    let name = format!("{title}={name}");
                    products
                        .extend(columns.iter().map(|column| column.times(&name, Part::Indicator { of_row, level })));
                }
            }
        }
        columns = products;
    }
    Ok(columns)
}
