//! A column as numbers, provided that each cell has just one meaning.

use super::Table;
use crate::read::Fault;
use crate::read::cell::Kind;
use crate::read::number::{self, AMBIGUOUS_MARK, Mark, Number, SETTLE_MARK};

/// The other columns speak for the decimal mark through this many rows.
const WITNESS_ROWS: usize = 1000;

/// A cell with a decimal mark.
#[derive(Clone, Copy)]
struct Marked {
    row: usize,
    mark: Mark,
}

/// What the cells of a column show of the way they were printed.
#[derive(Default)]
struct Style {
    /// The first cells whose mark cannot part thousands, and those like `1,234` whose mark can: one for each mark.
    sure: Vec<Marked>,
    doubtful: Vec<Marked>,
    has_thousands: bool,
    has_whole_numbers: bool,
}

impl Style {
    fn read(&mut self, row: usize, text: &str) -> Option<Number> {
        let plain = number::plain(text);
        let number = plain.or_else(|| number::with_thousands(text))?;
        self.has_thousands |= plain.is_none();
        let Some(mark) = number.mark else {
            self.has_whole_numbers = true;
            return Some(number);
        };
        let seen = if number::could_be_thousands(text) { &mut self.doubtful } else { &mut self.sure };
        if seen.iter().all(|marked| marked.mark != mark) {
            seen.push(Marked { row, mark });
        }
        Some(number)
    }
}

impl Table {
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>, Fault> {
        let values = self.numbers_with_gaps(column)?;
        let Some(row) = values.iter().position(|value| value.is_nan()) else { return Ok(values) };
        let is_empty = self.cell(row, column).is_empty();
        let cause = if is_empty { "is an empty cell; fill it" } else { "is missing or not a finite number; mend it" };
        Err(self.fault(row, column, cause).settled_by(format!("--skip {}", self.line(row))))
    }

    /// A missing value is NaN.
    pub fn numbers_with_gaps(&self, column: usize) -> Result<Vec<f64>, Fault> {
        if let Some(mark) = self.decimal {
            return self.convert(column, |_, text| number::with_mark(text, mark));
        }
        let mut style = Style::default();
        let values = self.convert(column, |row, text| style.read(row, text))?;
        let refuse = |marked: Marked, cause| Err(self.fault(marked.row, column, cause).settled_by(SETTLE_MARK));
        match (&style.sure[..], &style.doubtful[..]) {
            ([_, second, ..], _) => {
                let cause = "has another decimal mark than the cells above it; use points or commas throughout";
                Err(self.fault(second.row, column, cause))
            }
            ([sure], doubtful) => match doubtful.iter().find(|marked| marked.mark != sure.mark) {
                None => Ok(values),
                Some(_) if style.has_thousands => self.convert(column, |_, text| number::with_mark(text, sure.mark)),
                Some(&other) => refuse(other, AMBIGUOUS_MARK),
            },
            ([], []) => Ok(values),
            ([], [doubtful]) if self.vouches_for(doubtful.mark, &style) => Ok(values),
            ([], [doubtful, ..]) => refuse(*doubtful, AMBIGUOUS_MARK),
        }
    }

    fn convert(&self, column: usize, mut read: impl FnMut(usize, &str) -> Option<Number>) -> Result<Vec<f64>, Fault> {
        let mut values = Vec::new();
        values.try_reserve_exact(self.rows())?;
        for (row, text) in self.cells(column).enumerate() {
            values.push(match read(row, text) {
                Some(number) if number.value.is_finite() => number.value,
                _ if Kind::of(text).is_gap() => f64::NAN,
                _ if Kind::of(text) == Kind::Number => {
                    return Err(self.fault(row, column, "does not have the decimal mark of the file"));
                }
                _ => {
                    let cause = "is not a number; write plain numbers, without units or brackets";
                    return Err(self.fault(row, column, cause).settled_by(format!("--skip {}", self.line(row))));
                }
            });
        }
        Ok(values)
    }

    /// The decimal marks that the first rows surely use.
    fn sure_marks(&self) -> &[Mark] {
        self.sure_marks.get_or_init(|| {
            let mut style = Style::default();
            for row in 0..self.rows().min(WITNESS_ROWS) {
                for place in 0..self.width {
                    style.read(row, self.cell_at(row, place));
                }
            }
            style.sure.iter().map(|marked| marked.mark).collect()
        })
    }

    /// Where columns disagree, a cell like `3,4` in one that nobody asked for may be a list and no number.
    pub fn has_one_decimal_mark(&self) -> bool {
        self.decimal.is_some() || self.sure_marks().len() < 2
    }

    /// Whether the rest of the table shows that a mark before three digits is a decimal mark.
    fn vouches_for(&self, mark: Mark, style: &Style) -> bool {
        match *self.sure_marks() {
            [] => number::decimals_by_custom(mark, self.separator, style.has_whole_numbers),
            [only] => only == mark,
            _ => false,
        }
    }
}
