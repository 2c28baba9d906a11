//! Finding a table's separator.

use super::records::{HeadRow, Opening, Records, usual_width};
use crate::read::Fault;
use crate::read::cell::Cell;
use crate::read::format::{Format, Header, Separator};
use crate::read::number::{self, Mark};

/// The separator is judged by the whole lines among this many bytes, and by some lines at least.
const SAMPLED_BYTES: usize = 1 << 20;
const FEWEST_SAMPLED_LINES: usize = 8;

/// How well a separator parts the rows. The fields are in the order in which they count.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    has_header: bool,
    has_numbers: bool,
    /// Commas and spaces also occur inside numbers. The other separators do not.
    never_in_numbers: bool,
    /// The rows are equally long, and no cell looks cut in the wrong place.
    is_regular: bool,
    numbers: usize,
}

struct Candidate {
    separator: Separator,
    fit: Fit,
    /// The first that it parts.
    line: usize,
}

pub fn detect(content: &str, format: &Format) -> Result<Separator, Fault> {
    let sample = sample(content);
    let mut candidates = Vec::new();
    for separator in [Separator::Semicolon, Separator::Tab, Separator::Bar, Separator::Comma, Separator::Blanks] {
        let sample = separator.prepare(sample);
        let head = Records::new(&sample, separator, format).head()?;
        candidates.extend(measure(&head, separator, format));
    }
    candidates.sort_by(|first, second| second.fit.cmp(&first.fit));
    // Failing all, it is a single column. The tab is the separator least likely to be in it.
    let Some(best) = candidates.first() else { return Ok(Separator::Tab) };
    if best.fit.has_header || best.fit.never_in_numbers {
        return Ok(best.separator);
    }
    // As in `Well 1,5`, which is a name and a number in two ways.
    if candidates.get(1).is_some_and(|rival| rival.fit.is_regular || !best.fit.is_regular) {
        return Err(Fault::at_line(best.line, "commas or spaces may part the cells; add a header")
            .settled_by("--separator comma or --separator space"));
    }
    if best.separator == Separator::Comma { judge_pairs(sample, format) } else { Ok(best.separator) }
}

fn sample(content: &str) -> &str {
    let mut line_ends = content.match_indices('\n').map(|(place, _)| place + 1).skip(FEWEST_SAMPLED_LINES);
    line_ends.find(|&end| end >= SAMPLED_BYTES).map_or(content, |end| &content[..end])
}

fn measure(head: &[HeadRow], separator: Separator, format: &Format) -> Option<Candidate> {
    let is_title = |row: &HeadRow| matches!(format.header, Some(Header::Line(line)) if row.line < line);
    let rows: Vec<&HeadRow> = head.iter().filter(|row| row.opening != Opening::Comment && !is_title(row)).collect();
    let width = usual_width(&rows);
    if width < 2 {
        return None;
    }
    let full_rows = || rows.iter().filter(|row| row.cells.len() >= width && row.filled() >= 2);
    let numbers: usize = full_rows().map(|row| row.numbers()).sum();
    let top = full_rows().next()?;
    let is_regular = |row: &&HeadRow| row.cells.len() == width && !row.cells.iter().any(is_miscut);
    let fit = Fit {
        has_header: top.cells.iter().all(|cell| could_be_name(cell, separator))
            && (numbers > 0 || top.line == rows[0].line),
        has_numbers: numbers > 0,
        never_in_numbers: !matches!(separator, Separator::Comma | Separator::Blanks),
        is_regular: rows.iter().filter(|row| row.numbers() > 0).all(is_regular),
        numbers,
    };
    (fit.has_header || fit.has_numbers).then_some(Candidate { separator, fit, line: top.line })
}

/// Under the wrong separator a row can pass for a header, but its cells then hold stray quotes or hidden numbers.
fn could_be_name(cell: &Cell, separator: Separator) -> bool {
    let others: &[char] = if separator == Separator::Blanks { &[';', '|', ','] } else { &[';', '|', '\t'] };
    let hides_number = cell.text.split(others).any(|piece| number::any(piece).is_some());
    !cell.is_number() && (cell.quoted || !(hides_number || has_stray_quote(cell)))
}

fn has_stray_quote(cell: &Cell) -> bool {
    cell.text.starts_with('"') || cell.text.contains(" \"")
}

fn is_miscut(cell: &Cell) -> bool {
    let pieces = cell.text.split([' ', '\t', ';', '|']).filter(|piece| !piece.is_empty());
    let is_several_numbers = pieces.clone().count() > 1 && pieces.clone().all(|piece| number::plain(piece).is_some());
    let has_loose_commas = !cell.is_number() && (cell.text.ends_with(',') || cell.text.matches(',').count() > 1);
    !cell.quoted && (is_several_numbers || has_loose_commas || has_stray_quote(cell))
}

/// Without a header of two names, lines such as `1,5` are two numbers each, or one with a decimal comma.
fn judge_pairs(sample: &str, format: &Format) -> Result<Separator, Fault> {
    let head = Records::new(sample, Separator::Tab, format).head()?;
    let with_commas = || head.iter().filter(|row| row.cells[0].text.contains(','));
    let rows = || with_commas().filter(|row| row.opening == Opening::Plain);
    let Some(first) = rows().find(|row| row.cells[0].is_number()) else { return Ok(Separator::Comma) };
    let is_header = |row: &HeadRow| {
        let text = &row.cells[0].text;
        let is_numpys = row.opening == Opening::Comment && row.line + 1 == first.line && !text.contains(' ');
        is_numpys || text.contains("\",\"") || format.header == Some(Header::Line(row.line))
    };
    let is_surely_split = |row: &HeadRow| row.line >= first.line && row.cells[0].mark != Some(Mark::Comma);
    if with_commas().any(is_header) || rows().any(is_surely_split) {
        return Ok(Separator::Comma);
    }
    match format.decimal {
        Some(Mark::Comma) => Ok(Separator::Tab),
        Some(Mark::Point) => Ok(Separator::Comma),
        None => {
            let cause = "the comma is ambiguous: it may part two numbers or mark decimals; add a header";
            Err(Fault::at_line(first.line, cause).settled_by("--separator comma or --decimal comma"))
        }
    }
}
