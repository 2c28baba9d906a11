//! Judging whether a first row, or a first or last column, holds labels. Dropping entries by mistake would leave a
//! smaller matrix that looks sound, so the shape alone is never evidence enough.

use super::grid::{Grid, Row};
use super::layout::Layout;
use crate::read::cell::{Cell, Kind};
use crate::read::number::Mark;
use std::collections::HashSet;

/// Cells that may be labels.
struct Labels<'a>(Vec<&'a Cell<'a>>);

impl<'a> Labels<'a> {
    /// The last n cells of a row.
    fn across(row: &'a Row, n: usize) -> Self {
        Self(row.cells[row.width() - n..].iter().collect())
    }

    fn first_column(rows: &'a [Row]) -> Self {
        Self(rows.iter().map(Row::first).collect())
    }

    fn last_column(rows: &'a [Row]) -> Self {
        Self(rows.iter().map(Row::last).collect())
    }

    fn tags(rows: &'a [Row]) -> Option<Self> {
        rows.iter().map(|row| row.tag.as_ref()).collect::<Option<_>>().map(Self)
    }

    fn count(&self, kind: Kind) -> usize {
        self.0.iter().filter(|cell| cell.kind == kind).count()
    }

    fn all(&self, kind: Kind) -> bool {
        self.count(kind) == self.0.len()
    }

    fn count_from(&self, start: u32) -> bool {
        (start..).zip(&self.0).all(|(number, cell)| cell.is_number() && cell.value == f64::from(number))
    }

    fn are_a_count(&self) -> bool {
        self.count_from(0) || self.count_from(1)
    }

    fn are_names(&self) -> bool {
        2 * (self.count(Kind::Word) + self.count(Kind::Other)) > self.0.len()
    }

    fn are_count_or_names(&self) -> bool {
        self.are_a_count() || self.are_names()
    }

    fn distinct(&self) -> usize {
        self.0.iter().map(|cell| cell.identity()).collect::<HashSet<_>>().len()
    }

    /// Distinct names or whole numbers, such as station codes.
    fn are_identifiers(&self) -> bool {
        let could_identify = |cell: &&Cell| !cell.is_empty() && cell.mark.is_none() && cell.value >= 0.0;
        self.0.iter().all(could_identify) && self.distinct() == self.0.len() && !self.all(Kind::Missing)
    }

    /// R quotes labels and leaves entries bare. Other writers quote just the numbers that have a decimal comma.
    fn are_quoted_unlike(&self, entry: &Cell) -> bool {
        self.0.iter().all(|cell| cell.quoted) && !entry.quoted && entry.mark != Some(Mark::Comma)
    }

    fn same_as(&self, other: &Labels) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine.equals(theirs))
    }

    fn are_shuffled_from(&self, other: &Labels) -> bool {
        let others: HashSet<_> = other.0.iter().map(|cell| cell.identity()).collect();
        !self.same_as(other) && self.0.iter().all(|cell| others.contains(&cell.identity()))
    }
}

/// `rows` are n + 1 rows of n cells.
pub fn head_columns(rows: &[Row]) -> bool {
    let top = Labels::across(&rows[0], rows.len() - 1);
    top.are_count_or_names()
        || top.count(Kind::Word) > 0
        || top.are_quoted_unlike(rows[1].last())
        || Labels::tags(&rows[1..]).is_some_and(|tags| top.same_as(&tags))
}

/// `rows` are n rows of n + 1 cells, and `heading` is the line of words above them.
pub fn head_rows(heading: Option<&Row>, rows: &[Row]) -> bool {
    let n = rows.len();
    let side = Labels::first_column(rows);
    let without_corner = heading.filter(|heading| heading.width() == n);
    let with_corner = heading.filter(|heading| heading.width() == n + 1);
    if with_corner.is_some_and(|heading| heading.first().is_empty()) {
        return !side.all(Kind::Empty);
    }
    if side.count(Kind::Word) > 0 {
        // One word throughout, the heading included, stands for a variable without data.
        let is_filler = |top: &Row| top.first().equals(&top.cells[1]) && top.first().equals(rows[0].first());
        if with_corner.is_some_and(is_filler) {
            return false;
        }
        let repeats_heading = with_corner.or(without_corner).is_some_and(|top| Labels::across(top, n).same_as(&side));
        if side.are_names() || repeats_heading {
            return true;
        }
    }
    if side.are_quoted_unlike(rows[0].last()) || (without_corner.is_some() && side.are_a_count()) {
        return true;
    }
    // So it is in a symmetric matrix that has lost its last row.
    let mirrors_first_row = (1..n).all(|place| rows[place].first().equals(&rows[0].cells[place]));
    !mirrors_first_row && (side.are_a_count() || (side.are_names() && side.are_identifiers()))
}

/// `rows` are one of n or n + 1 cells that are mostly not words, then n rows of n + 1 cells.
pub fn head_both(rows: &[Row]) -> bool {
    let n = rows.len() - 1;
    let top = Labels::across(&rows[0], n);
    let side = Labels::first_column(&rows[1..]);
    let both_look_like_labels = top.are_count_or_names() && side.are_count_or_names();
    if rows[0].width() == n {
        return top.same_as(&side) || both_look_like_labels;
    }
    if !matches!(rows[0].first().kind, Kind::Empty | Kind::Word) {
        return false;
    }
    // A symmetric matrix without its first entry also has equal top and side.
    if top.same_as(&side) {
        return side.are_a_count() || side.are_identifiers() || side.are_quoted_unlike(rows[1].last());
    }
    both_look_like_labels
}

/// Numbers in a last column are also what a symmetric matrix leaves when it loses its last row, so only a heading can
/// vouch for them. `rows` are n rows of n + 1 cells.
fn heading_vouches(heading: &Row, rows: &[Row]) -> bool {
    let n = rows.len();
    if heading.width() != n && heading.width() != n + 1 {
        return false;
    }
    let corner = heading.cells.get(n).map_or(Kind::Empty, |cell| cell.kind);
    if !matches!(corner, Kind::Empty | Kind::Word) {
        return false;
    }
    let top = Labels(heading.cells[..n].iter().collect());
    let first = Labels::first_column(rows);
    let last = Labels::last_column(rows);
    if top.same_as(&last) && last.are_identifiers() {
        return heading.width() > n || !top.same_as(&first);
    }
    corner == Kind::Empty && top.are_names() && last.are_a_count() && !first.are_count_or_names()
}

/// The first of `rows` may be a heading too, and `heading` is the line above them.
pub fn end_rows(heading: Option<&Row>, rows: &[Row]) -> bool {
    let side = Labels::last_column(rows);
    if side.are_names() {
        // One word throughout stands for a variable without data.
        return if rows.len() == 1 { side.all(Kind::Word) } else { side.distinct() > 1 };
    }
    let n = rows[rows.len() - 1].width() - 1;
    if n < 2 || (rows.len() != n && rows.len() != n + 1) {
        return false;
    }
    let (own_heading, rows) = rows.split_at(rows.len() - n);
    if rows[0].width() != n + 1 {
        return false;
    }
    if own_heading.first().or(heading).is_some_and(|heading| heading_vouches(heading, rows)) {
        return true;
    }
    own_heading.iter().all(|heading| heading.first().quoted)
        && rows[0].last().mark != Some(Mark::Comma)
        && Labels::last_column(rows).are_quoted_unlike(&rows[0].cells[n - 1])
}

/// Whether the rows have the heading's labels in another order.
pub fn are_shuffled(heading: &Row, rows: &[Row], layout: &Layout) -> bool {
    if heading.width() < layout.n {
        return false;
    }
    let top = Labels::across(heading, layout.n);
    row_labels(rows, layout).any(|side| side.are_shuffled_from(&top))
}

/// Whether the first row or column is 0, 1, and so on. No covariance begins so: without variance there is no
/// covariance.
pub fn count_from_zero(rows: &[Row]) -> bool {
    rows.len() > 1 && (Labels::across(&rows[0], rows.len()).count_from(0) || Labels::first_column(rows).count_from(0))
}

pub fn name_rows(rows: &[Row]) -> bool {
    rows.len() > 1 && Labels::first_column(rows).all(Kind::Word)
}

fn row_labels<'a>(rows: &'a [Row], layout: &Layout) -> impl Iterator<Item = Labels<'a>> + use<'a> {
    let first = (layout.first_column == 1).then(|| Labels::first_column(rows));
    first.filter(|labels| !labels.all(Kind::Empty)).into_iter().chain(Labels::tags(rows))
}

/// The rows' labels come first, since R heads unnamed columns V1, V2 and so on. A count gives way to any other labels.
/// A line of words above may be a title or units, so it must have one distinct cell for each column.
pub fn choose(grid: &Grid, layout: &Layout) -> Option<Vec<String>> {
    let rows = layout.rows(grid);
    let right_edge = rows[0].margin + layout.first_column + layout.n;
    let heading = layout.heading(grid).filter(|row| row.width() >= layout.n && row.margin + row.width() <= right_edge);
    let top = heading.map(|heading| Labels::across(heading, layout.n));
    let top = top.filter(|top| top.count(Kind::Empty) == 0 && top.distinct() == layout.n);
    let chosen = row_labels(rows, layout).chain(top).min_by_key(Labels::are_a_count)?;
    Some(chosen.0.iter().map(|cell| cell.text.replace('\t', " ")).collect())
}
