//! The noise or the weights that an option gives to some rows.

use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::sheet::Sheet;
use augfact::IndexKind;

pub struct Amounts {
    pub values: Vec<f64>,
    /// As the user typed it, such as `--noise error`.
    option: String,
    /// `None` where one number serves all rows.
    column: Option<Column>,
}

/// Where the values were read.
struct Column {
    file: String,
    lines: Vec<usize>,
}

impl Amounts {
    /// From the column that the option names, if it is given.
    pub fn of_column(name: &str, sheet: &Sheet, rows: &[usize], options: &Options) -> Result<Option<Self>> {
        let Some(given) = options.text(name) else { return Ok(None) };
        let values = sheet.amounts(&given, rows)?;
        let lines = rows.iter().map(|&row| sheet.table.line(row)).collect();
        let column = Some(Column { file: sheet.origin.name.clone(), lines });
        Ok(Some(Self { values, option: format!("--{name} {given}"), column }))
    }

    /// The same, where the option may also be one number for all.
    pub fn of_number_or_column(name: &str, sheet: &Sheet, rows: &[usize], options: &Options) -> Result<Option<Self>> {
        match options.text(name).and_then(|given| given.parse().ok()) {
            Some(number) => {
                Ok(Some(Self { values: vec![number; rows.len()], option: format!("--{name}"), column: None }))
            }
            None => Self::of_column(name, sheet, rows, options),
        }
    }

    /// Hands the values, if there are any, to one of the model's setters. A refusal then names the option and the line.
    pub fn hand_over(amounts: Option<&Self>, set: impl FnOnce(Option<&[f64]>) -> augfact::Result<()>) -> Result<()> {
        let Some(amounts) = amounts else { return Ok(set(None)?) };
        set(Some(&amounts.values)).map_err(|error| amounts.locate(error.into()))
    }

    fn locate(&self, failure: Failure) -> Failure {
        let option = &self.option;
        let message = match (refused_entry(&failure.message), &self.column) {
            (Some((_, cause)), None) => format!("{option} {cause}"),
            (Some((place, cause)), Some(Column { file, lines })) => {
                format!("{file}: line {}: {option} {cause}", lines[place])
            }
            (None, Some(Column { file, .. })) if failure.message.starts_with("the weights") => {
                format!("{file}: {option}: {}", failure.message)
            }
            (None, _) => return failure,
        };
        Failure::new(failure.exit, message)
    }
}

/// The place and the remaining words of a message of the library such as `noise[2] is 0`.
pub fn refused_entry(message: &str) -> Option<(usize, &str)> {
    let mention = augfact::mentions(message).find(|mention| mention.kind == IndexKind::Place)?;
    let cause = message[mention.bytes.end..].strip_prefix("] ")?;
    Some((mention.index, cause))
}
