//! Files as the commands use them: read under the user's options, and named in every message.

use crate::failure::{Failure, Result, room_for};
use crate::log;
use crate::options::Options;
use crate::read::Fault;
use crate::read::format::Format;
use crate::read::matrix::{self, Matrix};
use crate::read::table::{self, Table};
use crate::read::text::{self, Text};
use std::path::Path;

/// A file, for messages.
#[derive(Clone)]
pub struct Origin {
    pub name: String,
    /// What goes before the value of a reading option for this file: nothing for the command's first.
    scope: String,
}

impl Origin {
    pub fn new(path: &Path, options: &Options) -> Self {
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        let scope = if path == options.file() { String::new() } else { format!("{}=", path.display()) };
        Self { name, scope }
    }

    pub fn refuse(&self, fault: Fault) -> Failure {
        let Some(options) = fault.option else { return Failure::input(format!("{}: {}", self.name, fault.cause)) };
        let scoped = |option: &str| option.replacen(' ', &format!(" {}", self.scope), 1);
        let options: Vec<String> = options.split(" or ").map(scoped).collect();
        Failure::input(format!("{}: {} (to settle it: {})", self.name, fault.cause, options.join(" or ")))
    }
}

/// Reads a file with one of the two parsers.
fn parse<T>(path: &Path, options: &Options, parser: fn(&Text, &Format) -> std::result::Result<T, Fault>) -> Result<T> {
    let origin = Origin::new(path, options);
    let format = options.format(path)?;
    let text = text::load(path, format.encoding).map_err(|fault| origin.refuse(fault))?;
    if text.guessed {
        let Origin { name, scope } = &origin;
        log::warn(&format!(
            "{name} is not UTF-8, and is read as windows-1252; for another, give --encoding {scope}NAME"
        ));
    }
    parser(&text, &format).map_err(|fault| origin.refuse(fault))
}

pub fn read_matrix(path: &Path, options: &Options) -> Result<Matrix> {
    let matrix = parse(path, options, matrix::parse)?;
    let labels = if matrix.labels.is_some() { "with" } else { "without" };
    log::note(&format!("{}: a {n} x {n} matrix {labels} labels", Origin::new(path, options).name, n = matrix.n));
    Ok(matrix)
}

/// A table, and the file that it came from.
pub struct Sheet {
    pub table: Table,
    pub origin: Origin,
}

impl Sheet {
    pub fn read(path: &Path, options: &Options) -> Result<Self> {
        let table = parse(path, options, table::parse)?;
        let origin = Origin::new(path, options);
        let header = table.header_line.map_or("no header".into(), |line| format!("the header on line {line}"));
        let shape = format!("{} rows of {} columns", table.rows(), table.columns().len());
        log::note(&format!("{}: {shape}, with {header}", origin.name));
        for warning in &table.warnings {
            log::warn(&format!("{}: {warning}", origin.name));
        }
        Ok(Self { table, origin })
    }

    /// The file that an option names, if it is given.
    pub fn of_option(name: &str, options: &Options) -> Result<Option<Self>> {
        options.path(name).map(|path| Self::read(&path, options)).transpose()
    }

    pub fn rows(&self) -> usize {
        self.table.rows()
    }

    pub fn refuse(&self, cause: impl Into<String>) -> Failure {
        self.origin.refuse(Fault::new(cause))
    }

    pub fn refuse_cell(&self, row: usize, column: usize, cause: &str) -> Failure {
        self.origin.refuse(self.table.fault(row, column, cause))
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        self.table.find(name).map_err(|fault| self.origin.refuse(fault))
    }

    pub fn columns(&self, names: &[String]) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for name in names {
            let column = self.column(name)?;
            if columns.contains(&column) {
                return Err(self.refuse(format!("column {name} is named twice in one option")));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.table.numbers(column).map_err(|fault| self.origin.refuse(fault))
    }

    /// A missing value is NaN.
    pub fn numbers_with_gaps(&self, column: usize) -> Result<Vec<f64>> {
        self.table.numbers_with_gaps(column).map_err(|fault| self.origin.refuse(fault))
    }

    /// The numbers of these columns, row after row.
    pub fn points(&self, columns: &[usize]) -> Result<Vec<f64>> {
        let mut points = room_for(self.rows() * columns.len())?;
        points.resize(self.rows() * columns.len(), 0.0);
        for (axis, &column) in columns.iter().enumerate() {
            for (point, value) in points.chunks_mut(columns.len()).zip(self.numbers(column)?) {
                point[axis] = value;
            }
        }
        Ok(points)
    }

    /// A variance or a weight for each of these rows, from a column. The other rows may go without.
    pub fn amounts(&self, name: &str, rows: &[usize]) -> Result<Vec<f64>> {
        let column = self.column(name)?;
        let values = self.numbers_with_gaps(column)?;
        match rows.iter().find(|&&row| values[row].is_nan() || values[row] < 0.0) {
            Some(&row) => Err(self.refuse_cell(row, column, "must be a number, and not negative")),
            None => Ok(rows.iter().map(|&row| values[row]).collect()),
        }
    }
}
