//! Names that may be one name, spelled in two ways.

use crate::failure::Result;
use crate::options::Options;
use crate::read::table::loosely;
use crate::read::{excerpt, number};
use crate::sheet::Sheet;
use std::collections::{HashMap, HashSet};

/// Refuses levels or groups such as `clay` and `Clay`, or `1` and `1.0`. Kept apart, they would change the model
/// unseen.
pub fn check(sheets: &[&Sheet], title: &str, options: &Options) -> Result<()> {
    if options.flag("exact-names") {
        return Ok(());
    }
    let mut spellings = HashSet::new();
    let mut first_spellings = HashMap::new();
    for sheet in sheets {
        let column = sheet.column(title)?;
        for (row, cell) in sheet.table.cells(column).enumerate().filter(|&(_, cell)| spellings.insert(cell)) {
            if let Some(first) = first_spellings.insert(gist(cell), cell) {
                let cause = format!("may be {} spelled another way; spell them alike", excerpt(first));
                return Err(sheet.refuse_cell(row, column, &format!("{cause}, or give --exact-names if they differ")));
            }
        }
    }
    Ok(())
}

fn gist(name: &str) -> String {
    // Beyond this, codes that differ may be one double.
    const EXACT_BELOW: f64 = 1e15;
    match number::plain(name) {
        Some(number) if number.value.abs() < EXACT_BELOW => number.value.to_string(),
        _ => loosely(name).trim_end_matches('.').into(),
    }
}
