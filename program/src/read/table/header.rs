//! Finding a table's header among titles, units and the first rows.
//!
//! A row taken for the header would be lost, and a header taken for a row would be a false one. So each needs evidence:
//! a header has words above columns of numbers.

use super::records::{HeadRow, Opening, usual_width};
use crate::read::Fault;
use crate::read::cell::{Cell, Kind};
use crate::read::format::{Format, Header, Separator};
use std::collections::HashSet;

/// What the first lines say about the table.
pub struct Top {
    /// Empty if there is no header.
    pub names: Vec<String>,
    pub header_line: Option<usize>,
    /// The rows begin on this line.
    pub first_line: usize,
    pub width: usize,
    /// The columns that mostly hold numbers.
    pub numeric: Vec<usize>,
}

/// The first rows, without comments, and what the later half of them shows.
struct Head<'a> {
    rows: Vec<&'a HeadRow<'a>>,
    width: usize,
    numeric: Vec<usize>,
    separator: Separator,
}

pub fn find(all_rows: &[HeadRow], separator: Separator, format: &Format) -> Result<Top, Fault> {
    let head = Head::new(all_rows, separator)?;
    let header = match format.header {
        Some(Header::Absent) => None,
        Some(Header::Line(line)) => {
            let row = all_rows.iter().find(|row| row.line == line);
            Some(row.ok_or_else(|| Fault::at_line(line, "the header should be here, but the line is empty or absent"))?)
        }
        None => head.search()?,
    };
    let Some(header) = header else {
        let first = if format.header.is_some() { head.rows[0] } else { head.first_row_without_header()? };
        let names = all_rows.iter().take_while(|row| row.line < first.line).last().filter(|row| head.is_numpys(row));
        return Ok(head.top(names.filter(|_| format.header.is_none()), first.line));
    };
    let units = head.rows.iter().find(|row| row.line > header.line).filter(|row| is_units(row));
    Ok(head.top(Some(header), units.map_or(header.line, |units| units.line) + 1))
}

/// A row such as `,(m),[kg]`.
fn is_units(row: &HeadRow) -> bool {
    let is_bracketed = |cell: &Cell| cell.text.starts_with(['(', '[']) && cell.text.ends_with([')', ']']);
    row.cells.iter().all(|cell| cell.is_empty() || (is_bracketed(cell) && cell.kind != Kind::Other))
}

/// A date or a time, in any order of its parts.
fn is_date(cell: &Cell) -> bool {
    cell.kind == Kind::Other
        && cell.text.contains(['-', '/', '.', ':'])
        && cell.text.matches(char::is_numeric).count() > 2
}

fn header_or_row(row: &HeadRow) -> Fault {
    Fault::at_line(row.line, "this may be the header or the first row; name the columns with words")
        .settled_by(format!("--header {} or --header none", row.line))
}

impl<'a> Head<'a> {
    fn new(all_rows: &'a [HeadRow], separator: Separator) -> Result<Self, Fault> {
        let rows: Vec<&HeadRow> = all_rows.iter().filter(|row| row.opening != Opening::Comment).collect();
        if rows.is_empty() {
            return Err(Fault::at_line(1, "the file holds no table"));
        }
        let width = usual_width(&rows);
        // A line of one cell is a title or a note, and the cells of one that is too long have shifted.
        let plain_rows: Vec<_> = rows.iter().filter(|row| row.filled() >= 2 && row.extent <= width).copied().collect();
        let judged = if plain_rows.is_empty() { &rows } else { &plain_rows };
        let later = &judged[judged.len() / 2..];
        let is_numeric = |&column: &usize| {
            let numbers = later.iter().filter(|row| row.kind(column) == Kind::Number).count();
            numbers > 0 && numbers >= later.iter().filter(|row| row.kind(column).is_text()).count()
        };
        let numeric = (0..width).filter(is_numeric).collect();
        Ok(Self { rows, width, numeric, separator })
    }

    fn top(&self, header: Option<&HeadRow>, first_line: usize) -> Top {
        let mut names = Vec::new();
        if let Some(header) = header {
            names.extend(self.lacks_corner(header).then(String::new));
            names.extend(header.cells.iter().map(|cell| cell.text.to_string()));
        }
        let width = if header.is_some() { names.len() } else { self.width };
        Top { names, header_line: header.map(|header| header.line), first_line, width, numeric: self.numeric.clone() }
    }

    fn below(&self, row: &HeadRow) -> &[&'a HeadRow<'a>] {
        &self.rows[self.rows.partition_point(|other| other.line <= row.line)..]
    }

    /// Whether this is the header of R's `write.table`, which has no cell above the rows' names.
    fn lacks_corner(&self, header: &HeadRow) -> bool {
        let rows = self.below(header);
        let is_quoted = header.cells.iter().all(|cell| cell.quoted) && rows.iter().all(|row| row.cells[0].quoted);
        let counts_from = |start: u32| (start..).zip(rows).all(|(number, row)| row.cells[0].text == number.to_string());
        let is_printed = self.separator == Separator::Blanks && (counts_from(0) || counts_from(1));
        header.cells.len() + 1 == self.width
            && rows.iter().any(|row| row.extent == self.width)
            && (is_quoted || is_printed)
    }

    /// Whether this is a header of `numpy.savetxt`, which is a comment.
    fn is_numpys(&self, row: &HeadRow) -> bool {
        row.opening == Opening::Comment && row.cells.len() == self.width && row.numbers() == 0
    }

    fn has_words_above_numbers(&self, row: &HeadRow) -> bool {
        self.numeric.iter().any(|&column| row.kind(column).is_text())
    }

    /// The first row with numbers, and no words, in the columns of numbers.
    fn first_numbers(&self) -> Option<&'a HeadRow<'a>> {
        let has_number = |row: &HeadRow| self.numeric.iter().any(|&column| row.kind(column) == Kind::Number);
        self.rows.iter().copied().find(|row| has_number(row) && !self.has_words_above_numbers(row))
    }

    /// Whether the row names every column of numbers. The first may go without, as an index does.
    fn could_be_header(&self, row: &HeadRow) -> bool {
        let names_all = self.numeric.iter().all(|&column| column == 0 || row.kind(column) != Kind::Empty);
        let is_title = row.filled() == 1 && row.kind(0) != Kind::Empty && self.width > 1;
        let names_columns = names_all && !is_title && self.has_words_above_numbers(row);
        self.lacks_corner(row) || (names_columns && !is_units(row))
    }

    fn search(&self) -> Result<Option<&'a HeadRow<'a>>, Fault> {
        if self.numeric.is_empty() {
            return self.header_of_words().map(Some);
        }
        let first_numbers = self.first_numbers();
        let above = self.rows.iter().take_while(|row| first_numbers.is_none_or(|first| row.line < first.line));
        let mut headers = above.copied().filter(|row| self.could_be_header(row));
        match (headers.next(), headers.next(), first_numbers) {
            (Some(first), Some(second), _) if second.numbers() == 0 => {
                let [first, second] = [first.line, second.line];
                let cause = format!("this line and line {first} both have words where the rows have numbers");
                Err(Fault::at_line(second, format!("{cause}; keep one header"))
                    .settled_by(format!("--skip {second} or --header {second}")))
            }
            (Some(header), _, _) => self.check_mixed(header).map(|()| Some(header)),
            (None, _, Some(row)) => match self.is_header_of_codes(row) {
                Ok(is_header) => Ok(is_header.then_some(row)),
                // A header above it that does not fit is the likelier cause.
                Err(doubt) => self.first_row_without_header().and(Err(doubt)),
            },
            (None, _, None) => Ok(None),
        }
    }

    /// The row's numbers in the columns of numbers, if they could be codes: distinct, whole and not negative.
    fn codes(&self, row: &'a HeadRow) -> Option<Vec<&'a Cell<'a>>> {
        let cells = self.numeric.iter().filter_map(|&column| row.cells.get(column));
        let codes: Vec<&Cell> = cells.filter(|cell| cell.is_number()).collect();
        let distinct: HashSet<_> = codes.iter().map(|cell| cell.identity()).collect();
        let all_whole = codes.iter().all(|cell| cell.mark.is_none() && cell.value >= 0.0);
        (all_whole && distinct.len() == codes.len()).then_some(codes)
    }

    /// Words and numbers are a header such as `day,701,702`, or a first row with a damaged cell.
    fn check_mixed(&self, header: &'a HeadRow) -> Result<(), Fault> {
        let kinds = self.numeric.iter().map(|&column| header.kind(column));
        let numbers = kinds.clone().filter(|&kind| kind == Kind::Number).count();
        let words = kinds.clone().filter(|&kind| kind == Kind::Word).count();
        // One cell like `<0.5` may be a value. Several, like `10m,20m`, are names.
        let has_labels = numbers == 0 && kinds.filter(|&kind| kind == Kind::Other).count() > 1;
        let has_codes = header.kind(0) == Kind::Word && self.codes(header).is_some_and(|codes| codes.len() > 1);
        if has_labels || words > numbers || has_codes || self.lacks_corner(header) {
            return Ok(());
        }
        Err(header_or_row(header))
    }

    /// Whether the first row of numbers is a header of codes, such as those of stations.
    fn is_header_of_codes(&self, row: &'a HeadRow) -> Result<bool, Fault> {
        let below = self.below(row);
        if below.is_empty() {
            return Ok(false);
        }
        let has_empty_corner = row.kind(0) == Kind::Empty && below.iter().all(|other| other.kind(0) != Kind::Empty);
        let heads_dates = row.kind(0) == Kind::Word && below.iter().all(|other| is_date(&other.cells[0]));
        let Some(codes) = self.codes(row) else {
            return if has_empty_corner || heads_dates { Err(header_or_row(row)) } else { Ok(false) };
        };
        let values =
            || below.iter().flat_map(|other| self.numeric.iter().filter_map(|&column| other.cells.get(column)));
        let is_set_off_by_quotes = codes.iter().all(|cell| cell.quoted)
            && values().any(|cell| !cell.quoted && cell.is_number())
            && !values().any(|cell| cell.quoted && cell.mark.is_some());
        if is_set_off_by_quotes || (codes.len() > 1 && (has_empty_corner || heads_dates)) {
            return Ok(true);
        }
        let counts_from = |start: u32| (start..).zip(&codes).all(|(number, cell)| cell.value == f64::from(number));
        let is_a_count = (codes.len() > 1 && counts_from(0)) || (codes.len() > 2 && counts_from(1));
        let stands_out = 2 * values().filter(|cell| cell.mark.is_some()).count() > values().count();
        let has_words = row.cells.iter().any(|cell| cell.kind == Kind::Word);
        if is_a_count || stands_out || has_words || has_empty_corner { Err(header_or_row(row)) } else { Ok(false) }
    }

    /// In a table without numbers, the header is the first full row, unless its words come again below it.
    fn header_of_words(&self) -> Result<&'a HeadRow<'a>, Fault> {
        let most_filled = self.rows.iter().map(|row| row.filled()).max().unwrap_or(0);
        let is_full = |row: &&HeadRow| row.filled() + usize::from(row.kind(0) == Kind::Empty) >= most_filled;
        let header =
            self.rows.iter().copied().find(|row| is_full(row) || self.lacks_corner(row)).unwrap_or(self.rows[0]);
        let comes_again = |(column, cell): (usize, &Cell)| {
            let mut cells_below = self.below(header).iter().filter_map(|row| row.cells.get(column));
            !cell.is_empty() && cells_below.any(|other| other.equals(cell))
        };
        if header.cells.iter().enumerate().any(comes_again) { Err(header_or_row(header)) } else { Ok(header) }
    }

    /// Only titles of one cell may stand above a table without a header. A longer line may be a header that does not
    /// fit.
    fn first_row_without_header(&self) -> Result<&'a HeadRow<'a>, Fault> {
        let first = self.first_numbers().unwrap_or(self.rows[0]);
        let is_title = |row: &HeadRow| row.filled() == 1 && row.kind(0).is_text();
        let Some(stray) = self.rows.iter().rfind(|row| row.line < first.line && !is_title(row)) else {
            return Ok(first);
        };
        let cause = format!(
            "this is neither a row nor a name for each column: it has {} cells, and line {} has {}; a decimal comma \
             between commas needs quotes",
            stray.filled(),
            first.line,
            first.filled()
        );
        Err(Fault::at_line(stray.line, cause).settled_by(format!("--skip {0} or --header {0}", stray.line)))
    }
}
