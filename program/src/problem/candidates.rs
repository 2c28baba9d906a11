//! The candidates: each is a row, or a group of rows.

use super::spelling;
use crate::failure::Result;
use crate::options::Options;
use crate::sheet::Sheet;
use std::collections::HashMap;
use std::hash::Hash;

pub struct Candidates {
    /// Candidate i has `rows[starts[i]..starts[i + 1]]`.
    pub rows: Vec<usize>,
    pub starts: Vec<usize>,
    /// Each row's candidate. A row that is observed has none.
    pub of_row: Vec<Option<usize>>,
}

/// The items that share a key, in the order in which the keys first come.
pub fn gather<K: Hash + Eq>(items: impl Iterator<Item = usize>, key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let mut places = HashMap::new();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for item in items {
        let place = *places.entry(key(item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(item);
    }
    groups
}

impl Candidates {
    pub fn new(sheet: &Sheet, offered: &[usize], options: &Options) -> Result<Self> {
        let mut candidates = Self { rows: Vec::new(), starts: vec![0], of_row: vec![None; sheet.rows()] };
        let Some(name) = options.text("group") else {
            offered.iter().for_each(|&row| candidates.push(&[row]));
            return Ok(candidates);
        };
        let column = sheet.column(&name)?;
        if let Some(&row) = offered.iter().find(|&&row| sheet.table.cell(row, column).is_empty()) {
            return Err(sheet.refuse_cell(row, column, "is an empty cell; give every row a group, if only its own"));
        }
        spelling::check(&[sheet], &name, options)?;
        for group in gather(offered.iter().copied(), |row| sheet.table.cell(row, column)) {
            candidates.push(&group);
        }
        Ok(candidates)
    }

    fn push(&mut self, rows: &[usize]) {
        for &row in rows {
            self.of_row[row] = Some(self.count());
        }
        self.rows.extend(rows);
        self.starts.push(self.rows.len());
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn rows_of(&self, candidate: usize) -> &[usize] {
        &self.rows[self.starts[candidate]..self.starts[candidate + 1]]
    }

    /// Each candidate's number in a column. A group has one number, in any of its rows or in all of them.
    pub fn values(&self, sheet: &Sheet, name: &str) -> Result<Vec<f64>> {
        let column = sheet.column(name)?;
        let values = sheet.numbers_with_gaps(column)?;
        let value_of = |candidate| {
            let rows = self.rows_of(candidate);
            let mut filled = rows.iter().copied().filter(|&row| !values[row].is_nan());
            let Some(first) = filled.next() else {
                return Err(sheet.refuse_cell(rows[0], column, "is missing or not a finite number; mend it"));
            };
            let Some(other) = filled.find(|&row| values[row] != values[first]) else { return Ok(values[first]) };
            let line = sheet.table.line(first);
            let cause = format!("differs from line {line} of the same group; give one number for the whole group");
            Err(sheet.refuse_cell(other, column, &cause))
        };
        (0..self.count()).map(value_of).collect()
    }
}
