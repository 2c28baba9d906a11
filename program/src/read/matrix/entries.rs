//! Copying the entries out, provided that each has just one meaning.

use super::grid::{Grid, Row};
use super::layout::Layout;
use crate::read::Fault;
use crate::read::cell::{Cell, Kind};
use crate::read::format::Format;
use crate::read::number::{self, AMBIGUOUS_MARK, SETTLE_MARK};

#[derive(Clone, Copy)]
struct Entry<'a> {
    row: &'a Row<'a>,
    column: usize,
}

impl<'a> Entry<'a> {
    fn cell(self) -> &'a Cell<'a> {
        &self.row.cells[self.column]
    }

    fn fault(self, cause: &str) -> Fault {
        self.row.fault(self.column, cause)
    }

    /// The number of characters from the decimal mark on.
    fn tail(self) -> usize {
        let cell = self.cell();
        let place = cell.mark.and_then(|mark| cell.text.find(mark.character()));
        place.map_or(0, |place| cell.text.len() - place)
    }
}

fn entries<'a>(grid: &'a Grid, layout: &Layout) -> impl Iterator<Item = Entry<'a>> + use<'a> {
    let first_column = layout.first_column;
    layout.rows(grid).iter().flat_map(move |row| (first_column..row.width()).map(move |column| Entry { row, column }))
}

pub fn check_entry(row: &Row, column: usize) -> Result<(), Fault> {
    let cell = &row.cells[column];
    let cause = match cell.kind {
        Kind::Number => return Ok(()),
        Kind::Empty => "is an empty cell, a missing value",
        Kind::Missing => "is missing or not a finite number",
        Kind::Word => "is not a number; only a first or a last column may hold labels",
        Kind::Other => {
            "is not a number; write plain numbers, without thousands separators, units or brackets, and with one kind \
             of separator between them"
        }
    };
    let fault = row.fault(column, cause);
    Err(if number::with_thousands(&cell.text).is_some() { fault.settled_by(SETTLE_MARK) } else { fault })
}

/// The entries, column after column.
pub fn collect(grid: &Grid, layout: &Layout, format: &Format) -> Result<Vec<f64>, Fault> {
    let n = layout.n;
    let mut matrix = Vec::new();
    matrix.try_reserve_exact(n * n)?;
    matrix.resize(n * n, 0.0);
    for (place, entry) in entries(grid, layout).enumerate() {
        check_entry(entry.row, entry.column)?;
        matrix[place / n + place % n * n] = entry.cell().value;
    }
    if format.decimal.is_none() {
        check_marks(grid, layout)?;
    }
    if grid.ends_in_cell {
        check_ending(grid, layout)?;
    }
    if layout.wrapped {
        check_wrapping(layout.rows(grid), n, &matrix)?;
    }
    Ok(matrix)
}

fn check_marks(grid: &Grid, layout: &Layout) -> Result<(), Fault> {
    let marked = || entries(grid, layout).filter(|entry| entry.cell().mark.is_some());
    let Some(first) = marked().next() else { return Ok(()) };
    let Some(mark) = first.cell().mark else { return Ok(()) };
    if let Some(other) = marked().find(|entry| entry.cell().mark != Some(mark)) {
        let cause = "has another decimal mark than the entries before it; use points or commas throughout, and no \
                     thousands separators";
        return Err(other.fault(cause).settled_by(SETTLE_MARK));
    }
    if marked().any(|entry| !number::could_be_thousands(&entry.cell().text)) {
        return Ok(());
    }
    let has_whole_numbers = marked().count() < layout.n * layout.n;
    if number::decimals_by_custom(mark, grid.separator, has_whole_numbers) {
        return Ok(());
    }
    Err(first.fault(AMBIGUOUS_MARK).settled_by(SETTLE_MARK))
}

/// A cut inside the last number shows only against a fixed format such as `%.18e`. Short tails prove nothing: people
/// type 1.25 beside 2.
fn check_ending(grid: &Grid, layout: &Layout) -> Result<(), Fault> {
    const TELLING_TAIL: usize = 5;
    let row = &grid.rows[grid.rows.len() - 1];
    let last = Entry { row, column: row.width() - 1 };
    let mut other_tails = entries(grid, layout).take(layout.n * layout.n - 1).map(Entry::tail);
    let usual = other_tails.next().unwrap_or(0);
    if usual >= TELLING_TAIL && last.tail() < usual && other_tails.all(|tail| tail == usual) {
        let cause = "is shorter than all other entries and has no line end; is the file cut short? If it is whole, end \
                     the line";
        return Err(last.fault(cause));
    }
    Ok(())
}

/// Other tables have a square count too: 4 rows of a 9 x 9 matrix, or the triangle of an 8 x 8. Where the lines do not
/// show the rows, symmetry is the only evidence. The tolerance is loose, so the library still judges.
fn check_wrapping(rows: &[Row], n: usize, matrix: &[f64]) -> Result<(), Fault> {
    let deviation = |i: usize| matrix[i + i * n].abs().sqrt();
    let agree =
        |i: usize, j: usize| (matrix[i + j * n] - matrix[j + i * n]).abs() <= 1e-3 * deviation(i) * deviation(j);
    if (0..n).all(|j| (0..j).all(|i| agree(i, j))) {
        return Ok(());
    }
    let cause = format!(
        "the {} lines that end here are not square, and their {} numbers do not wrap into a symmetric {n} x {n} \
         matrix; is the file cut short, ragged, a triangle, or a table of coordinates or observations?",
        rows.len(),
        n * n
    );
    Err(Fault::at_line(rows[rows.len() - 1].line, cause))
}
