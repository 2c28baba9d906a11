//! A square matrix, found among titles, labels and empty margins.

mod entries;
mod explain;
mod grid;
mod labels;
mod layout;
mod separator;

use super::Fault;
use super::format::{Format, Separator};
use super::number::Mark;
use super::text::{Text, line_at};
use grid::Grid;
use std::borrow::Cow;

#[derive(Debug)]
pub struct Matrix {
    pub n: usize,
    /// Column after column.
    pub entries: Vec<f64>,
    pub labels: Option<Vec<String>>,
}

pub fn parse(text: &Text, format: &Format) -> Result<Matrix, Fault> {
    // In a guessed encoding these characters may be parts of others.
    let content = if text.guessed { Cow::from(&text.content) } else { plain_punctuation(&text.content) };
    if let Some(separator) = format.separator {
        return parse_with(&content, separator, format);
    }
    let separator = separator::detect(&content, format);
    let has_two_commas = |line: &str| line.matches(',').nth(1).is_some() && !grid::is_comment(line);
    if separator == Separator::Comma && !content.lines().any(has_two_commas) {
        return parse_pairs(&content, format);
    }
    parse_with(&content, separator, format)
}

fn parse_with(content: &str, separator: Separator, format: &Format) -> Result<Matrix, Fault> {
    let content = separator.prepare(content);
    let mut grid = Grid::split(&content, separator, format)?;
    let layout = layout::find(&mut grid, format)?;
    let entries = entries::collect(&grid, &layout, format)?;
    Ok(Matrix { n: layout.n, entries, labels: labels::choose(&grid, &layout) })
}

/// Lines such as `1,5` are two numbers each, or one with a decimal comma. Just one reading may make a matrix. A lone
/// `1,5` could be the first row of a longer file, so it does not count as one.
fn parse_pairs(content: &str, format: &Format) -> Result<Matrix, Fault> {
    let split = parse_with(content, Separator::Comma, format);
    let Ok(joined) = parse_with(content, Separator::Blanks, format) else { return split };
    match split {
        _ if format.decimal == Some(Mark::Comma) => Ok(joined),
        Ok(split) if joined.n == 1 => Ok(split),
        Err(_) if joined.n > 1 => Ok(joined),
        _ => {
            let line = line_at(content.as_bytes(), content.find(',').unwrap_or(0));
            let cause = "the comma is ambiguous: it may part two numbers or mark decimals; use decimal points";
            Err(Fault::at_line(line, cause).settled_by("--separator comma or --decimal comma"))
        }
    }
}

/// Undoes what a word processor or a web page does to a pasted matrix.
fn plain_punctuation(content: &str) -> Cow<'_, str> {
    const SPELLINGS: [(char, &str); 7] = [
        ('\u{a0}', " "),    // no-break space
        ('\u{202f}', " "),  // narrow no-break space
        ('\u{2212}', "-"),  // minus sign
        ('\u{2013}', "-"),  // en dash
        ('\u{2014}', "--"), // em dash
        ('\u{201c}', "\""),
        ('\u{201d}', "\""),
    ];
    let mut content = Cow::from(content);
    for (from, to) in SPELLINGS {
        if content.contains(from) {
            content = content.replace(from, to).into();
        }
    }
    content
}
