//! Which columns are the coordinates, and the points that they give.

use super::columns;
use crate::failure::Result;
use crate::log;
use crate::options::Options;
use crate::read::table::loosely;
use crate::sheet::Sheet;

pub struct Points {
    pub dimension: usize,
    /// Those of one point lie together.
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Longitude,
    Latitude,
    X,
    Y,
    Z,
}

/// What a column's name says of it.
fn axis(sheet: &Sheet, column: usize) -> Option<Axis> {
    let name = loosely(&sheet.table.columns()[column].name);
    let has_word = |words: &[&str]| name.split(|sign: char| !sign.is_alphabetic()).any(|word| words.contains(&word));
    match name.trim_start_matches('#') {
        _ if name.contains("longitude") || has_word(&["lon", "long", "lng"]) => Some(Axis::Longitude),
        _ if name.contains("latitude") || has_word(&["lat"]) => Some(Axis::Latitude),
        "x" | "easting" => Some(Axis::X),
        "y" | "northing" => Some(Axis::Y),
        "z" => Some(Axis::Z),
        _ => None,
    }
}

/// The titles of the columns of `--coordinates`, or of those that plainly are the coordinates.
pub fn choose(sheet: &Sheet, options: &Options) -> Result<Vec<String>> {
    let listed = sheet.columns(&options.list("coordinates"))?;
    let columns = if listed.is_empty() { plain_choice(sheet, options)? } else { listed };
    let titles = sheet.table.titles(&columns);
    let axes: Vec<Option<Axis>> = columns.iter().map(|&column| axis(sheet, column)).collect();
    if options.flag("lonlat") {
        let is_swapped = matches!(axes[..], [Some(Axis::Latitude | Axis::Y), _] | [_, Some(Axis::Longitude | Axis::X)]);
        if axes.len() != 2 || is_swapped {
            let cause = format!("--lonlat needs two --coordinates, the longitude first, and not {titles}");
            return Err(sheet.refuse(cause));
        }
    } else if axes.contains(&Some(Axis::Longitude)) && axes.contains(&Some(Axis::Latitude)) {
        log::warn(&format!("{titles} are taken as flat coordinates; if they are degrees, give --lonlat"));
    }
    log::note(&format!("coordinates: {titles}"));
    Ok(columns.into_iter().map(|column| sheet.table.title(column)).collect())
}

fn plain_choice(sheet: &Sheet, options: &Options) -> Result<Vec<usize>> {
    let table = &sheet.table;
    let unused = columns::unused(sheet, options)?;
    let named = |wanted| -> Vec<usize> {
        unused.iter().copied().filter(|&column| axis(sheet, column) == Some(wanted)).collect()
    };
    if let (&[longitude], &[latitude]) = (&named(Axis::Longitude)[..], &named(Axis::Latitude)[..]) {
        if options.flag("lonlat") {
            return Ok(vec![longitude, latitude]);
        }
        let titles = table.titles(&[longitude, latitude]);
        return Err(sheet.refuse(format!("{titles} look like degrees; give --lonlat, or name the --coordinates")));
    }
    // A z may be a height, or what was measured.
    if let (&[x], &[y], []) = (&named(Axis::X)[..], &named(Axis::Y)[..], &named(Axis::Z)[..]) {
        return Ok(vec![x, y]);
    }
    let (numeric, text): (Vec<usize>, Vec<usize>) = unused.into_iter().partition(|&column| table.has_numbers(column));
    for column in text {
        columns::check_text(sheet, column, "name the --coordinates")?;
    }
    let is_plain = match numeric[..] {
        [_] => true,
        [first, ..] if table.header_line.is_none() => numeric.len() <= 3 && !columns::is_index(table, first),
        _ => false,
    };
    if is_plain {
        return Ok(numeric);
    }
    let found = if numeric.is_empty() { "none".into() } else { table.titles(&numeric) };
    Err(sheet.refuse(format!("name the --coordinates; the columns of numbers are {found}")))
}

/// Each row's point. With `--lonlat` it is in space, in kilometres.
pub fn points(sheet: &Sheet, titles: &[String], options: &Options) -> Result<Points> {
    let columns = sheet.columns(titles)?;
    let values = sheet.points(&columns)?;
    if !options.flag("lonlat") {
        return Ok(Points { dimension: columns.len(), values });
    }
    let values = augfact::sites_from_lonlat(&values).map_err(|error| {
        let is_refused = |pair: &[f64]| augfact::sites_from_lonlat(pair).is_err();
        let Some(row) = values.chunks(2).position(is_refused) else { return error.into() };
        let [longitude, latitude] = [0, 1].map(|axis| values[2 * row + axis]);
        let place = format!("line {}: longitude {longitude} and latitude {latitude}", sheet.table.line(row));
        sheet.refuse(format!("{place} are no place on the globe; check that they are degrees, and their order"))
    })?;
    Ok(Points { dimension: 3, values })
}
