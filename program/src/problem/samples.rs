//! `augfact samples`: the covariance of a table's columns.

use super::columns::Listed;
use super::names::Place;
use super::variables::{self, Labels};
use super::{Names, Setup, columns};
use crate::failure::{Result, room_for};
use crate::log;
use crate::options::Options;
use crate::read::table::loosely;
use crate::sheet::Sheet;
use augfact::Instance;

const TIME_NAMES: [&str; 12] =
    ["year", "month", "week", "day", "doy", "hour", "minute", "date", "time", "datetime", "timestamp", "sample"];

pub fn setup(options: &Options) -> Result<Setup> {
    let sheet = Sheet::read(&options.file(), options)?;
    let columns = variable_columns(&sheet, options)?;
    let samples = samples(&sheet, &columns, options)?;
    let count = samples.len() / columns.len();
    log::note(&format!("{count} samples of {} variables: {}", columns.len(), sheet.table.titles(&columns)));

    let titles: Vec<String> = columns.iter().map(|&column| sheet.table.title(column)).collect();
    let names = Names::new(vec![Place::Labels(titles.clone())], (0..titles.len()).collect(), None);
    let base = Instance::from_samples(count, &samples, options.value("nugget"), 1);
    let base = base.map_err(|error| names.reword(error.into()))?;
    variables::setup(base, Labels { texts: titles, are_names: sheet.table.header_line.is_some() }, options)
}

/// The columns of `--columns`, or else all that hold numbers.
fn variable_columns(sheet: &Sheet, options: &Options) -> Result<Vec<usize>> {
    let takes_all = match columns::listed(sheet, "columns", options)? {
        Listed::Columns(columns) => return Ok(columns),
        Listed::All => true,
        Listed::Nothing => false,
    };
    let table = &sheet.table;
    let columns = columns::not_ignored(sheet, options)?;
    let (numeric, text): (Vec<usize>, Vec<usize>) = columns.into_iter().partition(|&column| table.has_numbers(column));
    for &column in &text {
        columns::check_text(sheet, column, &format!("give --ignore {}", table.title(column)))?;
    }
    let is_time = |column: usize| TIME_NAMES.contains(&loosely(&table.columns()[column].name).as_str());
    let doubtful: Vec<usize> =
        numeric.iter().copied().filter(|&column| is_time(column) || columns::is_index(table, column)).collect();
    if !doubtful.is_empty() && !takes_all {
        let titles = table.titles(&doubtful).replace(", ", ",");
        let cause = format!("column {titles} may be a variable, or may number or date the samples");
        return Err(sheet.refuse(format!("{cause}; give --ignore {titles}, or --columns all")));
    }
    if numeric.is_empty() {
        return Err(sheet.refuse("no column holds numbers"));
    }
    if !text.is_empty() {
        log::note(&format!("text, and so no variable: {}", table.titles(&text)));
    }
    Ok(numeric)
}

/// The samples of one variable lie together.
fn samples(sheet: &Sheet, columns: &[usize], options: &Options) -> Result<Vec<f64>> {
    let rows = sheet.rows();
    let mut samples = room_for(rows * columns.len())?;
    for &column in columns {
        samples.extend(sheet.numbers_with_gaps(column)?);
    }
    let Some(gap) = samples.iter().position(|sample| sample.is_nan()) else { return Ok(samples) };

    let is_whole = |row: usize| samples.chunks(rows).all(|variable| !variable[row].is_nan());
    let whole: Vec<bool> = (0..rows).map(is_whole).collect();
    let count = whole.iter().filter(|&&whole| whole).count();
    if options.flag("drop-gaps") && count >= 2 {
        log::note(&format!("{} of {rows} samples have a gap, and are left out", rows - count));
        let kept = samples.into_iter().zip(whole.iter().cycle()).filter(|(_, whole)| **whole);
        return Ok(kept.map(|(sample, _)| sample).collect());
    }
    let remedy = match count {
        0 | 1 => "too few samples are whole, so fill the gaps, or --ignore the columns that have most".into(),
        _ => format!("fill the gaps, or give --drop-gaps to use the {count} of {rows} samples that are whole"),
    };
    Err(sheet.refuse_cell(gap % rows, columns[gap / rows], &format!("is missing or not a finite number; {remedy}")))
}
