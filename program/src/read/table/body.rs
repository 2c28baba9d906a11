//! A table's rows, told from the comments, notes and totals among them.

use super::header::Top;
use super::records::{Opening, Record, Records};
use super::{MAX_ROWS, Table, loosely};
use crate::read::cell::Kind;
use crate::read::format::{Format, Separator};
use crate::read::{Fault, excerpt, number};

/// Totals are looked for in this many last rows.
const SUMMARY_ROWS: usize = 5;
const SUMMARY_WORDS: [&str; 14] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "average",
    "summe",
    "gesamt",
    "mittelwert",
    "moyenne",
    "somme",
    "totaal",
    "totale",
];

pub fn fill(table: &mut Table, content: &str, top: &Top, format: &Format) -> Result<(), Fault> {
    if content.len() > MAX_ROWS && content.bytes().filter(|&byte| byte == b'\n').count() > MAX_ROWS + top.first_line {
        return Err(Fault::new(format!("the file has more lines than the limit of {MAX_ROWS} rows")));
    }
    let mut records = Records::new(content, table.separator, format);
    let mut record = Record::default();
    // The refusal of a line that would be a note if no row came after it.
    let mut first_note: Option<(usize, Fault)> = None;
    while records.read(&mut record)? {
        if record.line < top.first_line || repeats_header(&record, top) || is_comment(&record, top, table)? {
            continue;
        }
        if is_note(&record, top) && !format.take.contains(record.line) {
            first_note.get_or_insert_with(|| (record.line, wrong_width(&record, top)));
            continue;
        }
        if let Some((_, fault)) = first_note {
            return Err(fault);
        }
        check_width(&record, top, table.separator)?;
        warn_of_swallowed_rows(&record, table);
        table.push_row(record.line, record.fields.iter().map(|field| &*field.text))?;
    }
    if let Some((line, _)) = first_note {
        table.warnings.push(format!("the text from line {line} on is taken for a note, and skipped"));
    }
    if table.rows() == 0 {
        return Err(Fault::at_line(top.header_line.unwrap_or(1), "no rows follow the header"));
    }
    check_totals(table, top, format)
}

/// Files that were joined have the header more than once.
fn repeats_header(record: &Record, top: &Top) -> bool {
    let is_same = record.fields.iter().map(|field| &field.text).eq(&top.names);
    is_same && top.names.iter().any(|name| Kind::of(name) == Kind::Word)
}

fn kind(record: &Record, column: usize) -> Kind {
    record.fields.get(column).map_or(Kind::Empty, |field| Kind::of(&field.text))
}

fn is_comment(record: &Record, top: &Top, table: &mut Table) -> Result<bool, Fault> {
    if record.opening == Opening::Plain {
        return Ok(false);
    }
    let line = record.line;
    let has_number = top.numeric.iter().any(|&column| kind(record, column) == Kind::Number);
    let looks_like_row = has_number || record.fields.len() == top.width;
    if looks_like_row && record.opening == Opening::Doubtful {
        let cause = format!("{} may begin a comment or a row; put it in quotes", excerpt(&record.fields[0].text));
        return Err(Fault::at_line(line, cause).settled_by(format!("--skip {line} or --take {line}-")));
    }
    if has_number && record.fields.len() == top.width {
        table.warnings.push(format!("line {line} is skipped as a comment, though it looks like a row"));
    }
    Ok(true)
}

/// A sentence alone on its line, such as `Source: the survey of 2024`.
fn is_note(record: &Record, top: &Top) -> bool {
    let text = &record.fields[0].text;
    let is_alone = record.extent() == 1 && top.numeric.iter().any(|&column| column > 0);
    is_alone && Kind::of(text) == Kind::Word && (text.contains(':') || text.split_whitespace().count() > 2)
}

/// Some writers leave out the empty cells at the end of a row. But a cell lost from the middle would shift the others,
/// so a short row must have all its numbers in place.
fn check_width(record: &Record, top: &Top, separator: Separator) -> Result<(), Fault> {
    if record.extent() > top.width {
        return Err(wrong_width(record, top));
    }
    if record.fields.len() >= top.width {
        return Ok(());
    }
    let lacks_only_padding = !top.names.is_empty() && top.names[record.fields.len()..].iter().all(String::is_empty);
    let has_its_numbers = top.numeric.iter().all(|&column| kind(record, column) == Kind::Number);
    let lacks_only_text = has_its_numbers && !top.numeric.is_empty() && separator != Separator::Blanks;
    if record.has_line_end && (lacks_only_padding || lacks_only_text) || lacks_only_padding && has_its_numbers {
        return Ok(());
    }
    Err(wrong_width(record, top))
}

fn wrong_width(record: &Record, top: &Top) -> Fault {
    let count = record.extent();
    let hint = match record.has_line_end {
        _ if count > top.width => "put quotes around a cell that holds the separator",
        true => "give every row all its cells",
        false => "is the file cut short?",
    };
    let cause = format!("{count} cells, but the table has {} columns; {hint}", top.width);
    Fault::at_line(record.line, cause).settled_by(format!("--skip {}", record.line))
}

/// Two stray quotes, such as ditto marks, make one cell of the rows between them. That is sound CSV, so it is only
/// warned of.
fn warn_of_swallowed_rows(record: &Record, table: &mut Table) {
    let separator = table.separator.character();
    let holds_row = |text: &str| text.matches(separator).count() + 1 >= table.width;
    if record.spans_lines && record.fields.iter().any(|field| field.quoted && holds_row(&field.text)) {
        let line = record.line;
        table.warnings.push(format!("line {line}: a cell in quotes runs over several lines, and may hide a row"));
    }
}

fn check_totals(table: &Table, top: &Top, format: &Format) -> Result<(), Fault> {
    if top.numeric.is_empty() {
        return Ok(());
    }
    let first_suspect = table.rows().saturating_sub(SUMMARY_ROWS).max(1);
    for row in (first_suspect..table.rows()).filter(|&row| !format.take.contains(table.line(row))) {
        let is_summary = |place: usize| {
            let label = table.cell_at(row, place);
            let is_level = || (0..row).any(|earlier| table.cell_at(earlier, place) == label);
            SUMMARY_WORDS.contains(&loosely(label).trim_end_matches(':')) && !is_level()
        };
        let is_labelled = |&place: &usize| Kind::of(table.cell_at(row, place)) == Kind::Word;
        if (0..table.width).filter(is_labelled).any(is_summary) || adds_up(table, top, row) {
            let line = table.line(row);
            let cause = "this looks like a row of totals or means; delete it";
            return Err(Fault::at_line(line, cause).settled_by(format!("--skip {line} or --take {line}")));
        }
    }
    Ok(())
}

/// Whether this is the last row, and each of its numbers is the sum of its column.
fn adds_up(table: &Table, top: &Top, row: usize) -> bool {
    const FEWEST_TERMS: usize = 4;
    let value = |row, place| number::any(table.cell_at(row, place)).map(|number| number.value);
    let is_sum = |place: usize| {
        let total = value(row, place).unwrap_or(0.0);
        let terms = || (0..row).filter_map(|earlier| value(earlier, place));
        let is_largest = terms().all(|term| term.abs() < total.abs());
        is_largest && (terms().sum::<f64>() - total).abs() <= 1e-6 * total.abs()
    };
    let mut filled = top.numeric.iter().copied().filter(|&place| place < table.width && value(row, place).is_some());
    row + 1 == table.rows() && row >= FEWEST_TERMS && filled.clone().count() > 1 && filled.all(is_sum)
}
