//! The records of a table's file, one after another.

use super::MAX_COLUMNS;
use crate::read::Fault;
use crate::read::cell::{Cell, Kind};
use crate::read::format::{Format, Separator};
use crate::read::number;
use crate::read::split::{Field, Splitter};

/// A table's separator, header and kinds of column are judged by this many records, or fewer if they are wide.
const HEAD_RECORDS: usize = 200;
const HEAD_CELLS: usize = 200_000;
const FEWEST_HEAD_RECORDS: usize = 8;

const COMMENT_SIGNS: [char; 3] = ['#', '%', '/'];

/// How a line begins.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Opening {
    #[default]
    Plain,
    /// Like `# a remark`.
    Comment,
    /// Like `#12`, which may be a label.
    Doubtful,
}

impl Opening {
    fn of(text: &str) -> Self {
        let text = text.trim_start_matches(' ');
        if text.starts_with("```") {
            return Self::Comment;
        }
        if !text.starts_with(['#', '%']) && !text.starts_with("//") {
            return Self::Plain;
        }
        let after_signs = text.trim_start_matches(COMMENT_SIGNS);
        if after_signs.is_empty() || after_signs.starts_with([' ', '\n']) { Self::Comment } else { Self::Doubtful }
    }
}

#[derive(Default)]
pub struct Record<'a> {
    pub line: usize,
    pub fields: Vec<Field<'a>>,
    pub opening: Opening,
    pub has_line_end: bool,
    pub spans_lines: bool,
}

impl Record<'_> {
    /// The number of fields up to the last that is not empty.
    pub fn extent(&self) -> usize {
        self.fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1)
    }
}

/// One of the first records, with the kind of each cell.
pub struct HeadRow<'a> {
    pub line: usize,
    pub cells: Vec<Cell<'a>>,
    pub opening: Opening,
    pub extent: usize,
}

impl HeadRow<'_> {
    pub fn kind(&self, column: usize) -> Kind {
        self.cells.get(column).map_or(Kind::Empty, |cell| cell.kind)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }
}

/// The commonest number of cells in a row. The later rows count twice, since titles can outnumber the rows of a short
/// table. Of two numbers that are as common, it is the larger.
pub fn usual_width(rows: &[&HeadRow]) -> usize {
    let widths: Vec<usize> = rows.iter().chain(&rows[rows.len() / 2..]).map(|row| row.cells.len()).collect();
    let frequency = |width: usize| widths.iter().filter(|&&other| other == width).count();
    widths.iter().copied().max_by_key(|&width| (frequency(width), width)).unwrap_or(0)
}

pub struct Records<'a> {
    rest: &'a str,
    line: usize,
    splitter: Splitter,
    format: &'a Format,
}

impl<'a> Records<'a> {
    pub fn new(content: &'a str, separator: Separator, format: &'a Format) -> Self {
        Self { rest: content, line: 1, splitter: Splitter::new(separator), format }
    }

    /// Reads the next record that holds something and is not to be skipped. Returns false at the end.
    pub fn read(&mut self, record: &mut Record<'a>) -> Result<bool, Fault> {
        while !self.rest.is_empty() {
            record.line = self.line;
            record.opening = if self.format.take.contains(self.line) { Opening::Plain } else { Opening::of(self.rest) };
            record.fields.clear();
            let take = |field| {
                record.fields.push(field);
                record.fields.len() <= MAX_COLUMNS
            };
            let before = self.rest;
            if record.opening == Opening::Comment {
                let (comment, after) = before.split_once('\n').unwrap_or((before, ""));
                self.splitter.record(comment.trim_start_matches([' ', '#']), take);
                self.rest = after;
            } else {
                self.rest = self.splitter.record(before, take);
            }
            if record.fields.len() > MAX_COLUMNS {
                return Err(Fault::at_line(record.line, format!("a table has at most {MAX_COLUMNS} columns")));
            }
            let consumed = &before[..before.len() - self.rest.len()];
            record.has_line_end = consumed.ends_with('\n');
            self.line += consumed.bytes().filter(|&byte| byte == b'\n').count();
            record.spans_lines = self.line > record.line + usize::from(record.has_line_end);
            if record.extent() > 0 && !self.format.skip.contains(record.line) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first records. Of several comments in a row, only the last is kept.
    pub fn head(mut self) -> Result<Vec<HeadRow<'a>>, Fault> {
        let classify = |field: Field<'a>| {
            let number = number::any(&field.text);
            Cell::new(field, number)
        };
        let mut head: Vec<HeadRow> = Vec::new();
        let mut record = Record::default();
        let mut cell_count = 0;
        while head.len() < HEAD_RECORDS && (cell_count < HEAD_CELLS || head.len() < FEWEST_HEAD_RECORDS) {
            if !self.read(&mut record)? {
                break;
            }
            if record.opening == Opening::Comment {
                head.pop_if(|row| row.opening == Opening::Comment);
            }
            cell_count += record.fields.len();
            let extent = record.extent();
            let cells = record.fields.drain(..).map(classify).collect();
            head.push(HeadRow { line: record.line, cells, opening: record.opening, extent });
        }
        Ok(head)
    }
}
