//! The columns that a command takes when the user lists none.

use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::read::cell::Kind;
use crate::read::number;
use crate::read::table::{Table, loosely};
use crate::sheet::Sheet;

/// The options that give a column of the command's first file another use.
const COLUMN_OPTIONS: [&str; 4] = ["cost", "weights", "group", "id"];
const NUMBER_OR_COLUMN_OPTIONS: [&str; 2] = ["noise", "repeats"];

const INDEX_NAMES: [&str; 9] = ["id", "index", "no", "nr", "#", "row", "fid", "objectid", "unnamed: 0"];

/// What `--columns` or `--factors` says.
pub enum Listed {
    Nothing,
    /// The default columns, even those that look like an index.
    All,
    Columns(Vec<usize>),
}

pub fn listed(sheet: &Sheet, option: &str, options: &Options) -> Result<Listed> {
    let names = options.list(option);
    if names.is_empty() {
        Ok(Listed::Nothing)
    } else if names == ["all"] && sheet.column("all").is_err() {
        Ok(Listed::All)
    } else if options.list("ignore").is_empty() {
        sheet.columns(&names).map(Listed::Columns)
    } else {
        Err(Failure::input(format!("give a list of --{option} or --ignore, and not both")))
    }
}

/// Those that are neither ignored, nor the unnamed index that pandas and R write first.
pub fn not_ignored(sheet: &Sheet, options: &Options) -> Result<Vec<usize>> {
    let table = &sheet.table;
    let mut left_out = sheet.columns(&options.list("ignore"))?;
    if table.header_line.is_some() && table.columns()[0].name.is_empty() {
        left_out.push(0);
    }
    Ok((0..table.columns().len()).filter(|column| !left_out.contains(column)).collect())
}

/// Those that are not ignored, and that no option uses.
pub fn unused(sheet: &Sheet, options: &Options) -> Result<Vec<usize>> {
    let mut names: Vec<String> = COLUMN_OPTIONS.into_iter().flat_map(|option| options.list(option)).collect();
    let numbers_or_names = NUMBER_OR_COLUMN_OPTIONS.into_iter().filter_map(|option| options.text(option));
    names.extend(numbers_or_names.filter(|given| given.parse::<f64>().is_err()));
    let used: Vec<usize> = names.iter().filter_map(|name| sheet.column(name).ok()).collect();
    Ok(not_ignored(sheet, options)?.into_iter().filter(|column| !used.contains(column)).collect())
}

/// Whether a column of numbers seems to count or to date the rows.
pub fn is_index(table: &Table, column: usize) -> bool {
    // Measurements are seldom in order over more rows than these.
    const COUNTING_ROWS: usize = 4;
    const RISING_ROWS: usize = 8;
    if INDEX_NAMES.contains(&loosely(&table.columns()[column].name).trim_end_matches('.')) {
        return true;
    }
    let values = table.cells(column).map(|cell| number::plain(cell).map_or(f64::NAN, |number| number.value));
    let steps = || values.clone().zip(values.clone().skip(1)).map(|(earlier, later)| later - earlier);
    let counts = table.rows() >= COUNTING_ROWS && steps().all(|step| step == 1.0);
    counts || (column == 0 && table.rows() >= RISING_ROWS && steps().all(|step| step > 0.0))
}

/// Refuses a column without numbers that is not plainly text: an empty one, or one of numbers with units.
pub fn check_text(sheet: &Sheet, column: usize, remedy: &str) -> Result<()> {
    let table = &sheet.table;
    let Some(row) = table.cells(column).position(|cell| !Kind::of(cell).is_gap() || cell == "+") else {
        return Err(sheet.refuse(format!("column {} has no values; {remedy}", table.title(column))));
    };
    let cell = table.cell(row, column);
    let digits = cell.trim_matches(|character: char| !character.is_numeric());
    if Kind::of(cell) == Kind::Other && (number::any(digits).is_some() || digits.contains([';', '|', '\t'])) {
        return Err(sheet.refuse_cell(row, column, &format!("is not a number; write it without units, or {remedy}")));
    }
    Ok(())
}
