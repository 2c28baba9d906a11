//! Where the entries lie in the grid.

use super::explain::explain;
use super::grid::{Grid, Row};
use super::labels;
use crate::read::Fault;
use crate::read::cell::Kind;
use crate::read::format::{Format, Header};

/// The entries are in the rows from `first_row` on, from `first_column` to the end of each.
pub struct Layout {
    pub n: usize,
    pub first_row: usize,
    pub first_column: usize,
    /// The lines are not the matrix's rows.
    pub wrapped: bool,
}

impl Layout {
    pub fn rows<'g, 'a>(&self, grid: &'g Grid<'a>) -> &'g [Row<'a>] {
        &grid.rows[self.first_row..]
    }

    /// The line just above the entries.
    pub fn heading<'g, 'a>(&self, grid: &'g Grid<'a>) -> Option<&'g Row<'a>> {
        grid.rows[..self.first_row].last()
    }
}

pub fn find(grid: &mut Grid, format: &Format) -> Result<Layout, Fault> {
    let mut start = skip_words(&grid.rows);
    if start == grid.rows.len() {
        return Err(match grid.rows.last() {
            Some(row) => Fault::at_line(row.line, "the file ends without a row of numbers"),
            None => Fault::at_line(1, "the file holds no numbers"),
        });
    }
    let heading = start.checked_sub(1);
    crop_margins(grid, start)?;
    let tagged = detach_last_labels(grid, start);
    if opens_with_size(&grid.rows[start..]) {
        start += 1;
    }
    let heading = heading.map(|heading| &grid.rows[heading]);
    let body = &grid.rows[start..];
    if let Some(layout) = fit_square(heading, body, start) {
        if format.header == Some(Header::Absent) && layout.first_row > start {
            return Err(Fault::at_line(body[0].line, "without a header, the matrix has a row too many"));
        }
        check_square(grid, &layout)?;
        return Ok(layout);
    }
    match wrapped_order(heading, body) {
        Some(n) if !tagged => {
            grid.rows[start..].iter_mut().for_each(|row| crop(row, 0, 0));
            Ok(Layout { n, first_row: start, first_column: 0, wrapped: true })
        }
        _ => Err(explain(heading, body)),
    }
}

/// The number of lines of words at the top: titles and a heading.
fn skip_words(rows: &[Row]) -> usize {
    // `a,1` and `1,a` are as much words as numbers, but as the last line each is a labelled 1 x 1 matrix.
    let could_be_whole_matrix = |row: &Row| {
        let filled = row.filled();
        row.cells[filled.start].is_number() || row.cells[filled.end - 1].kind != Kind::Word
    };
    let count = rows.iter().take_while(|row| is_words(row)).count();
    if count == rows.len() && rows.last().is_some_and(could_be_whole_matrix) { count - 1 } else { count }
}

fn is_words(row: &Row) -> bool {
    let words = row.count(Kind::Word);
    let values = row.count(Kind::Number) + row.count(Kind::Missing);
    let is_labelled_row = words == 1 && row.first().kind == Kind::Word && values > 1;
    words > 0 && !is_labelled_row && words >= row.count(Kind::Number)
}

/// Drops the row's empty cells before column `left` and from column `right` on.
fn crop(row: &mut Row, left: usize, right: usize) {
    let filled = row.filled();
    row.cells.truncate(filled.end.max(right));
    let dropped = filled.start.min(left);
    row.cells.drain(..dropped);
    row.margin += dropped;
}

/// Drops columns that are empty throughout. Together with an empty row on the same side, such a column is also how
/// pandas writes a variable whose covariances are all NaN.
fn crop_margins(grid: &mut Grid, start: usize) -> Result<(), Fault> {
    let body = &grid.rows[start..];
    let left = body.iter().map(|row| row.filled().start).min().unwrap_or(0);
    let right = body.iter().map(|row| row.filled().end).max().unwrap_or(0);
    let lost_variable = |line, column| {
        let cause = "this row and column are empty, which may be a variable whose values are missing";
        Fault::new(format!("line {line}, column {column}: {cause}; fill or delete them"))
            .settled_by(format!("--skip {line}"))
    };
    if let Some(line) = body[0].empty_before.filter(|_| left > 0) {
        return Err(lost_variable(line, left));
    }
    if let Some(line) = grid.empty_after.filter(|_| body.iter().any(|row| row.width() > right)) {
        return Err(lost_variable(line, right + 1));
    }
    grid.rows[start.saturating_sub(1)..].iter_mut().for_each(|row| crop(row, left, right));
    Ok(())
}

/// Sets a last column of labels aside, so that what is left has one of the other layouts.
fn detach_last_labels(grid: &mut Grid, mut start: usize) -> bool {
    // A first row that is narrower than the next is a size, or a header with nothing above the labels.
    if grid.rows.get(start + 1).is_some_and(|next| grid.rows[start].width() < next.width()) {
        start += 1;
    }
    let (above, body) = grid.rows.split_at_mut(start);
    if body[0].width() < 2 || !labels::end_rows(above.last(), body) {
        return false;
    }
    if let Some(heading) = above.last_mut().filter(|heading| heading.width() == body[0].width()) {
        heading.cells.pop();
    }
    for row in body.iter_mut().filter(|row| row.width() > 1) {
        row.tag = row.cells.pop();
    }
    grid.ends_in_cell = false;
    true
}

/// Whether the first line is `n` or `n n`, above n rows of n.
fn opens_with_size(body: &[Row]) -> bool {
    let n = body.len() - 1;
    let top = &body[0];
    top.width() <= 2 && top.width() < n && body[1].width() == n && top.cells.iter().all(|cell| cell.value == n as f64)
}

/// The layout if the body, which begins at row `start`, is a square once its labels are set aside.
fn fit_square(heading: Option<&Row>, body: &[Row], start: usize) -> Option<Layout> {
    let count = body.len();
    let width = body[count - 1].width();
    let top_width = body[0].width();
    let square = |n, first_column| Some(Layout { n, first_row: start + count - n, first_column, wrapped: false });
    if body[1..].iter().any(|row| row.width() != width) {
        None
    } else if count == width && count > 1 && (top_width == width || top_width + 1 == width) && labels::head_both(body) {
        square(width - 1, 1)
    } else if top_width != width {
        None
    } else if count == width || (count == width + 1 && labels::head_columns(body)) {
        square(width, 0)
    } else if count + 1 == width && labels::head_rows(heading, body) {
        square(count, 1)
    } else {
        None
    }
}

/// Refuses a square that is likelier to be something else.
fn check_square(grid: &Grid, layout: &Layout) -> Result<(), Fault> {
    let rows = layout.rows(grid);
    let n = layout.n;
    if layout.first_column == 0 {
        if rows[0].first().is_empty() {
            let cause = "is an empty cell: a missing value, or the corner of labels that cannot be told from entries; \
                         fill it, or label with names";
            return Err(rows[0].fault(0, cause).settled_by(format!("--header {}", rows[0].line)));
        }
        if labels::name_rows(rows) {
            let line = rows[n - 1].line;
            let shape = format!("beside their labels, the {n} rows that end here have {} numbers each", n - 1);
            let cause = format!("{shape}; is there a row too many, such as a total?");
            return Err(Fault::at_line(line, cause).settled_by(format!("--skip {line}")));
        }
        if labels::count_from_zero(rows) {
            let cause = "the first row or column is 0, 1, ... like labels, but without it the matrix is not square; is \
                         the file cut short, or a table of distances?";
            return Err(Fault::at_line(rows[0].line, cause));
        }
    }
    match layout.heading(grid) {
        Some(heading) if labels::are_shuffled(heading, rows, layout) => {
            Err(Fault::at_line(heading.line, "the columns are labelled in another order than the rows"))
        }
        _ => Ok(()),
    }
}

/// The order n, if the body is n² numbers and nothing else, but for a separator at the end of a line.
fn wrapped_order(heading: Option<&Row>, body: &[Row]) -> Option<usize> {
    let width = body[0].width();
    let is_cut_short = heading.is_some_and(|heading| heading.width() == width) && width > 2 && body.len() < width;
    let filled = |row: &Row| row.width() - usize::from(row.last().is_empty());
    if is_cut_short || body.iter().any(|row| row.count(Kind::Number) != filled(row)) {
        return None;
    }
    let total: usize = body.iter().map(filled).sum();
    Some(total.isqrt()).filter(|n| n * n == total)
}
