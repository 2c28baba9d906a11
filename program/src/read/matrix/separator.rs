//! Finding a matrix's separator. It goes by the rows of numbers and not by counting characters, since titles and labels
//! may hold any.

use super::grid::{classify, lines};
use crate::read::cell::{Cell, Kind};
use crate::read::format::{Format, Separator};
use crate::read::split::Splitter;

const SAMPLED_LINES: usize = 100;
const SAMPLED_CELLS: usize = 100;

#[derive(Default)]
struct Fit {
    /// The lines that come apart into values, with at most a label at either end.
    rows: usize,
    /// This decides when every line has a flaw, so that the message names the right cell.
    numbers: usize,
}

pub fn detect(content: &str, format: &Format) -> Separator {
    let mut best = Separator::Blanks;
    let mut best_fit = Fit::default();
    for separator in [Separator::Semicolon, Separator::Tab, Separator::Comma, Separator::Bar, Separator::Blanks] {
        // Runs of blanks would also fit a file with tabs, but would hide its empty cells.
        if separator == Separator::Blanks && best == Separator::Tab && best_fit.rows > 0 {
            break;
        }
        let fit = measure(content, separator, format);
        if fit.rows > best_fit.rows || (best_fit.rows == 0 && fit.numbers > best_fit.numbers) {
            best = separator;
            best_fit = fit;
        }
    }
    best
}

fn measure(content: &str, separator: Separator, format: &Format) -> Fit {
    let mut fit = Fit::default();
    let mut splitter = Splitter::new(separator);
    for (_, line) in lines(content, format).take(SAMPLED_LINES) {
        let line = separator.prepare(line);
        let mut cells = Vec::new();
        splitter.record(&line, |field| {
            cells.push(classify(field, format.decimal));
            cells.len() < SAMPLED_CELLS
        });
        if cells.len() < 2 {
            continue;
        }
        let numbers = cells.iter().filter(|cell| cell.is_number()).count();
        fit.rows += usize::from(numbers > 0 && !has_flaw(&cells));
        fit.numbers += numbers;
    }
    fit
}

fn has_flaw(cells: &[Cell]) -> bool {
    cells.iter().enumerate().any(|(place, cell)| {
        let is_inner = place > 0 && cells.get(place + 1).is_some_and(|next| !next.is_empty());
        if is_inner { cell.kind.is_text() } else { cell.kind == Kind::Other && holds_separator(cell) }
    })
}

/// Whether a cell that is no number looks like several. A comma shows that only after a number: `[1,]` is a label.
fn holds_separator(cell: &Cell) -> bool {
    let starts_as_number = cell.text.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first));
    let separators: &[char] = if starts_as_number { &[' ', '\t', ';', ',', '|'] } else { &[' ', '\t', ';'] };
    !cell.quoted && cell.text.contains(separators)
}
