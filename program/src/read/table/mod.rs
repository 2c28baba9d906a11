//! A table of sites, samples or runs: named columns of text, which become numbers when they are asked for.

mod body;
mod header;
mod numbers;
mod records;
mod separator;

use super::cell::Kind;
use super::format::{Format, Separator};
use super::number::Mark;
use super::text::Text;
use super::{Fault, excerpt};
use records::Records;
use std::cell::OnceCell;
use unicode_normalization::UnicodeNormalization;

/// The most rows of a table.
pub const MAX_ROWS: usize = augfact::MAX_CANDIDATES;
/// The most columns of a table.
pub const MAX_COLUMNS: usize = 1_000_000;

#[derive(Debug)]
pub struct Column {
    /// Empty if the header has nothing above it.
    pub name: String,
    /// Among the cells of a line, from 0.
    place: usize,
}

#[derive(Debug)]
pub struct Table {
    /// Those that have neither a name nor a value are left out.
    columns: Vec<Column>,
    /// Every cell's text, row after row, and where each ends.
    cells: String,
    ends: Vec<usize>,
    width: usize,
    /// The line on which each row begins.
    lines: Vec<usize>,
    separator: Separator,
    decimal: Option<Mark>,
    sure_marks: OnceCell<Vec<Mark>>,
    pub header_line: Option<usize>,
    /// What was passed over or is doubtful, for the user to hear.
    pub warnings: Vec<String>,
}

pub fn parse(text: &Text, format: &Format) -> Result<Table, Fault> {
    let separator = match format.separator {
        Some(separator) => separator,
        None => separator::detect(&text.content, format)?,
    };
    let content = separator.prepare(&text.content);
    let head = Records::new(&content, separator, format).head()?;
    let top = header::find(&head, separator, format)?;
    let mut table = Table::empty(top.width, separator, format.decimal);
    table.header_line = top.header_line;
    body::fill(&mut table, &content, &top, format)?;
    table.name_columns(top.names);
    Ok(table)
}

/// What is left of a name without its letter case, its spacing and the way its accents are stored.
pub fn loosely(name: &str) -> String {
    let folded = name.nfkc().collect::<String>().to_lowercase();
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Table {
    fn empty(width: usize, separator: Separator, decimal: Option<Mark>) -> Self {
        Self {
            columns: Vec::new(),
            cells: String::new(),
            ends: vec![0],
            width,
            lines: Vec::new(),
            separator,
            decimal,
            sure_marks: OnceCell::new(),
            header_line: None,
            warnings: Vec::new(),
        }
    }

    /// A table that comes from no file.
    pub fn from_rows(names: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Result<Self, Fault> {
        let mut table = Self::empty(names.len(), Separator::Comma, Some(Mark::Point));
        for (line, row) in (1..).zip(rows) {
            table.push_row(line, row.iter().map(String::as_str))?;
        }
        table.name_columns(names.iter().map(|name| name.to_string()).collect());
        Ok(table)
    }

    /// A short row is filled up with empty cells.
    fn push_row<'a>(&mut self, line: usize, cells: impl Iterator<Item = &'a str>) -> Result<(), Fault> {
        self.ends.try_reserve(self.width)?;
        for cell in cells.chain(std::iter::repeat("")).take(self.width) {
            self.cells.try_reserve(cell.len())?;
            self.cells.push_str(cell);
            self.ends.push(self.cells.len());
        }
        self.lines.try_reserve(1)?;
        self.lines.push(line);
        Ok(())
    }

    fn name_columns(&mut self, mut names: Vec<String>) {
        names.resize(self.width, String::new());
        let has_value = |place| (0..self.rows()).any(|row| !self.cell_at(row, place).is_empty());
        let columns = names.into_iter().enumerate().map(|(place, name)| Column { name, place });
        self.columns = columns.filter(|column| !column.name.is_empty() || has_value(column.place)).collect();
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn has_names(&self) -> bool {
        self.columns.iter().any(|column| !column.name.is_empty())
    }

    pub fn lines(&self) -> &[usize] {
        &self.lines
    }

    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    fn cell_at(&self, row: usize, place: usize) -> &str {
        let index = row * self.width + place;
        &self.cells[self.ends[index]..self.ends[index + 1]]
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.cell_at(row, self.columns[column].place)
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows()).map(move |row| self.cell(row, column))
    }

    pub fn has_numbers(&self, column: usize) -> bool {
        self.cells(column).any(|cell| Kind::of(cell) == Kind::Number)
    }

    /// The column's name, or else its number in the file. Either finds it again.
    pub fn title(&self, column: usize) -> String {
        let Column { name, place } = &self.columns[column];
        if name.is_empty() { (place + 1).to_string() } else { name.clone() }
    }

    pub fn titles(&self, columns: &[usize]) -> String {
        const MOST_SHOWN: usize = 12;
        let shown: Vec<String> = columns.iter().take(MOST_SHOWN).map(|&column| self.title(column)).collect();
        let dots = if columns.len() > MOST_SHOWN { ", ..." } else { "" };
        shown.join(", ") + dots
    }

    /// The column with this name, exactly or else loosely; failing that, with this number in the file, as in `3` or
    /// `#3`.
    pub fn find(&self, wanted: &str) -> Result<usize, Fault> {
        let all: Vec<usize> = (0..self.columns.len()).collect();
        let those = |test: &dyn Fn(&Column) -> bool| -> Vec<usize> {
            all.iter().copied().filter(|&column| test(&self.columns[column])).collect()
        };
        let mut found = those(&|column| column.name == wanted);
        if found.is_empty() {
            let loose = loosely(wanted);
            found = those(&|column| loosely(column.name.trim_start_matches('#')) == loose);
        }
        if found.is_empty() {
            found = those(&|column| wanted.trim_start_matches('#').parse() == Ok(column.place + 1));
        }
        let wanted = excerpt(wanted);
        match (&found[..], self.header_line) {
            ([column], _) => Ok(*column),
            ([], Some(line)) => {
                Err(Fault::at_line(line, format!("no column is called {wanted}; there are {}", self.titles(&all))))
            }
            ([], None) => Err(Fault::new(format!("no column is called {wanted}; there are {}", self.titles(&all)))),
            ([first, second, ..], line) => {
                let [first, second] = [first, second].map(|&column| self.columns[column].place + 1);
                let cause = format!("columns {first} and {second} are both called {wanted}; give the number of one");
                Err(Fault::at_line(line.unwrap_or(1), cause))
            }
        }
    }

    pub fn fault(&self, row: usize, column: usize, cause: &str) -> Fault {
        let text = excerpt(self.cell(row, column));
        Fault::new(format!("line {}, column {}: {text} {cause}", self.line(row), self.title(column)))
    }
}
