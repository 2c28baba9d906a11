//! The likeliest reason why rows are no matrix: a bad cell, else a ragged row, else the shape.

use super::entries::check_entry;
use super::grid::Row;
use crate::read::Fault;
use crate::read::cell::Kind;

pub fn explain(heading: Option<&Row>, body: &[Row]) -> Fault {
    let labelled_rows = body.iter().filter(|row| !row.first().is_number()).count();
    let has_labels = body.len() > 1 && 2 * labelled_rows > body.len();
    let fault = check_cells(body, has_labels).and_then(|()| check_widths(body)).err();
    let fault = fault.or_else(|| damaged_first_row(heading?, body, has_labels));
    let fault = fault.unwrap_or_else(|| wrong_shape(body, has_labels));

    // A table of sites or samples has far more rows than columns.
    let widest = body.iter().map(Row::width).max().unwrap_or(0);
    if body.len() > widest + 1 && widest > 1 {
        let hint = "a table of coordinates or observations is no covariance: use `augfact sites` or `augfact samples`";
        return Fault::new(format!("{}; {hint}", fault.cause));
    }
    fault
}

/// With a label and a bad cell, the first row has so many words that it passes for a heading.
fn damaged_first_row(heading: &Row, body: &[Row], has_labels: bool) -> Option<Fault> {
    let is_lost_row = has_labels && heading.width() == body.len() + 2 && heading.count(Kind::Number) > 0;
    (1..heading.width()).find_map(|column| check_entry(heading, column).err()).filter(|_| is_lost_row)
}

fn check_cells(body: &[Row], has_labels: bool) -> Result<(), Fault> {
    for (place, row) in body.iter().enumerate() {
        let kind = row.first().kind;
        let is_corner = place == 0 && kind != Kind::Other;
        let starts_with_label = kind != Kind::Missing && (is_corner || has_labels);
        for column in usize::from(starts_with_label)..row.width() {
            check_entry(row, column)?;
        }
    }
    Ok(())
}

fn check_widths(body: &[Row]) -> Result<(), Fault> {
    let model = if body.len() > 2 && body[1].width() == body[2].width() { &body[1] } else { &body[0] };
    for (place, row) in body.iter().enumerate() {
        let lacks_corner = place == 0 && row.width() + 1 == model.width() && body.len() < model.width();
        if row.width() != model.width() && !lacks_corner {
            let is_cut = place + 1 == body.len() && row.width() < model.width();
            let hint = if is_cut { "; is the file cut short?" } else { "" };
            let cause = format!("{} cells, but line {} has {}{hint}", row.width(), model.line, model.width());
            return Err(Fault::at_line(row.line, cause));
        }
    }
    if body.len() + 1 == body[body.len() - 1].width() {
        check_entry(&body[0], 0)?;
    }
    Ok(())
}

fn wrong_shape(body: &[Row], has_labels: bool) -> Fault {
    let last = &body[body.len() - 1];
    let rows = body.len();
    let columns = last.width() - usize::from(has_labels);
    let shape = format!("the table ends with {rows} rows of {columns} numbers, which is not square");
    if rows < columns {
        let hint = "is the file cut short, or is its first or last column an index? Label with names";
        Fault::at_line(last.line, format!("{shape}; {hint}")).settled_by("--labels first or --labels last")
    } else if rows <= columns + 1 {
        let hint = "is there a row too many or a header of numbers, or are these coordinates?";
        let options = format!("--skip {} or --header {}", last.line, body[0].line);
        Fault::at_line(last.line, format!("{shape}; {hint}")).settled_by(options)
    } else {
        Fault::at_line(last.line, shape)
    }
}
