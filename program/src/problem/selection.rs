//! The rows that an item of `--keep`, `--exclude`, `--observed` or `--targets` names.

use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::read::cell::Kind;
use crate::read::table::{Table, loosely};
use crate::sheet::Sheet;

pub struct Selected {
    pub rows: Vec<usize>,
    pub by_name: bool,
}

/// The column that names the rows.
fn id_column(sheet: &Sheet, options: &Options) -> Result<Option<usize>> {
    if let Some(name) = options.text("id") {
        return sheet.column(&name).map(Some);
    }
    let table = &sheet.table;
    let columns = || 0..table.columns().len();
    let called = |name: &str| columns().find(|&column| loosely(&table.columns()[column].name) == name);
    let of_text = || columns().find(|&column| Kind::of(table.cell(0, column)).is_text());
    Ok(called("name").or_else(|| called("id")).or_else(of_text))
}

/// The rows with this text, exactly or else loosely.
fn with_text(table: &Table, column: usize, text: &str) -> Vec<usize> {
    let exact: Vec<usize> = (0..table.rows()).filter(|&row| table.cell(row, column) == text).collect();
    if !exact.is_empty() {
        return exact;
    }
    let loose = loosely(text);
    (0..table.rows()).filter(|&row| loosely(table.cell(row, column)) == loose).collect()
}

/// In a column of numbers, `1` finds `1.0` too.
fn with_value(table: &Table, column: usize, value: &str) -> Vec<usize> {
    match (value.parse::<f64>(), table.numbers_with_gaps(column)) {
        (Ok(wanted), Ok(numbers)) if wanted.is_finite() && wanted.abs() < 1e15 => {
            (0..table.rows()).filter(|&row| numbers[row] == wanted).collect()
        }
        _ => with_text(table, column, value),
    }
}

pub fn rows(sheet: &Sheet, option: &str, item: &str, options: &Options) -> Result<Selected> {
    let table = &sheet.table;
    let refuse = |cause: String| Failure::input(format!("--{option} {item}: {cause}"));
    let id = id_column(sheet, options)?;
    let group = options.text("group").map(|name| sheet.column(&name)).transpose()?;
    for column in id.into_iter().chain(group) {
        let rows = with_text(table, column, item);
        if !rows.is_empty() {
            return Ok(Selected { rows, by_name: true });
        }
    }
    let Some((name, value)) = item.split_once('=') else {
        let cause = match id {
            Some(id) => format!("column {} of {} has no such name", table.title(id), sheet.origin.name),
            None => format!("{} has no column of names", sheet.origin.name),
        };
        return Err(refuse(format!("{cause}; give COLUMN=VALUE, or row=N for the Nth row, or --id")));
    };
    let rows = match sheet.column(name) {
        Err(_) if name == "row" => {
            let number = value.parse().ok().filter(|number| (1..=table.rows()).contains(number));
            vec![number.ok_or_else(|| refuse(format!("rows count from 1 to {}", table.rows())))? - 1]
        }
        column => with_value(table, column?, value),
    };
    if rows.is_empty() {
        return Err(refuse(format!("no row of {} has this value", sheet.origin.name)));
    }
    Ok(Selected { rows, by_name: false })
}
