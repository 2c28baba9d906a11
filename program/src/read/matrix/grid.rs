//! The cells of a matrix's file, line by line.

use crate::read::cell::{Cell, Kind};
use crate::read::format::{Format, Header, Separator, Side};
use crate::read::number::{self, Mark};
use crate::read::split::{Field, Splitter};
use crate::read::{Fault, excerpt};
use augfact::MAX_N;

/// A line that holds something other than a comment.
pub struct Row<'a> {
    pub cells: Vec<Cell<'a>>,
    pub line: usize,
    /// The empty cells dropped from the left, so that messages give the file's column.
    pub margin: usize,
    /// The line of a row of bare separators just above this row.
    pub empty_before: Option<usize>,
    /// A label from the end of the line, which is no longer among the cells.
    pub tag: Option<Cell<'a>>,
}

impl<'a> Row<'a> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn first(&self) -> &Cell<'a> {
        &self.cells[0]
    }

    pub fn last(&self) -> &Cell<'a> {
        &self.cells[self.width() - 1]
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.cells.iter().filter(|cell| cell.kind == kind).count()
    }

    /// From the first cell that is not empty to the last.
    pub fn filled(&self) -> std::ops::Range<usize> {
        let start = self.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        let last = self.cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
        start..last + 1
    }

    pub fn fault(&self, column: usize, cause: &str) -> Fault {
        let text = excerpt(&self.cells[column].text);
        Fault::new(format!("line {}, column {}: {text} {cause}", self.line, self.margin + column + 1))
    }

    /// Makes words of the cells that the user has called labels, whatever they look like.
    fn mark_labels(&mut self, format: &Format) {
        let filled = self.filled();
        let labels = match format.labels {
            _ if format.header == Some(Header::Line(self.line)) => filled,
            Some(Side::First) => 0..1,
            Some(Side::Last) => filled.end - 1..filled.end,
            None => return,
        };
        for cell in self.cells[labels].iter_mut().filter(|cell| !cell.is_empty()) {
            *cell = Cell { kind: Kind::Word, value: 0.0, mark: None, ..cell.clone() };
        }
    }
}

pub struct Grid<'a> {
    pub rows: Vec<Row<'a>>,
    /// The line of a row of bare separators below the last row.
    pub empty_after: Option<usize>,
    pub separator: Separator,
    /// Nothing, not even a line end, follows the last cell.
    pub ends_in_cell: bool,
}

impl<'a> Grid<'a> {
    pub fn split(content: &'a str, separator: Separator, format: &Format) -> Result<Self, Fault> {
        let mut grid = Self { rows: Vec::new(), empty_after: None, separator, ends_in_cell: false };
        let mut splitter = Splitter::new(separator);
        let mut blank_splitter = Splitter::new(Separator::Blanks);
        for (line, text) in lines(content, format) {
            // Typed by hand, one line of a file with tabs may have spaces.
            let lacks_tabs = separator == Separator::Tab && !text.contains('\t');
            let cells = split_line(if lacks_tabs { &mut blank_splitter } else { &mut splitter }, text, format.decimal)?;
            if cells.iter().all(Cell::is_empty) {
                if cells.len() > 1 {
                    grid.empty_after = Some(line);
                }
                continue;
            }
            let mut row = Row { cells, line, margin: 0, empty_before: grid.empty_after.take(), tag: None };
            row.mark_labels(format);
            check_order(grid.rows.last(), &row)?;
            grid.rows.try_reserve(1)?;
            grid.rows.push(row);
        }
        if let Some(row) = grid.rows.last() {
            let last_line = content.rsplit('\n').next().unwrap_or_default();
            grid.ends_in_cell = !row.last().is_empty() && last_line.ends_with(&*row.last().text);
        }
        Ok(grid)
    }
}

/// Two equal rows that are too long show a matrix past the limit, before the rest of it is split.
fn check_order(previous: Option<&Row>, row: &Row) -> Result<(), Fault> {
    const LABEL_COLUMNS: usize = 2;
    if row.width() > MAX_N + LABEL_COLUMNS && previous.is_some_and(|previous| previous.width() == row.width()) {
        let cause = format!("{} cells, but a matrix has at most {MAX_N} variables; give sites or samples", row.width());
        return Err(Fault::at_line(row.line, cause));
    }
    Ok(())
}

fn split_line<'a>(splitter: &mut Splitter, text: &'a str, decimal: Option<Mark>) -> Result<Vec<Cell<'a>>, Fault> {
    let mut cells = Vec::new();
    let mut room = Ok(());
    splitter.record(text, |field| {
        room = cells.try_reserve(1);
        if room.is_ok() {
            cells.push(classify(field, decimal));
        }
        room.is_ok()
    });
    room?;
    cells.shrink_to_fit();
    Ok(cells)
}

/// Thousands separators are read only under a decimal mark that the user has given.
pub fn classify(field: Field<'_>, decimal: Option<Mark>) -> Cell<'_> {
    let number = match decimal {
        Some(mark) => number::with_mark(&field.text, mark),
        None => number::plain(&field.text),
    };
    Cell::new(field, number)
}

/// The lines that count, less their comments, with their numbers.
pub fn lines<'a>(content: &'a str, format: &Format) -> impl Iterator<Item = (usize, &'a str)> {
    let header = match format.header {
        Some(Header::Line(line)) => Some(line),
        _ => None,
    };
    let counts = move |&(line, text): &(usize, &str)| {
        let is_title = header.is_some_and(|header| line < header);
        !(text.is_empty() || is_title || format.skip.contains(line) || is_comment(text))
    };
    (1..).zip(content.lines()).filter(counts).map(|(line, text)| (line, without_trailing_comment(text)))
}

/// A spreadsheet's `#N/A` or `#DIV/0!` at the start of a line is a cell, not a comment.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_ascii_start();
    let Some(after_hash) = line.strip_prefix('#') else {
        return line.starts_with('%') || line.starts_with("//") || line.starts_with("```");
    };
    let first_cell = line.split([' ', '\t', ',', ';']).next().unwrap_or(line);
    !after_hash.starts_with(|first: char| first.is_ascii_uppercase()) || Kind::of(first_cell) != Kind::Missing
}

/// A trailing comment needs blanks around its `#`, and no quote after it: `"Site # 1"` is a label.
fn without_trailing_comment(line: &str) -> &str {
    const BLANKS: [char; 2] = [' ', '\t'];
    match line.split_once('#') {
        Some((before, after)) if before.ends_with(BLANKS) && after.starts_with(BLANKS) && !after.contains('"') => {
            before.trim_ascii_end()
        }
        _ => line,
    }
}
