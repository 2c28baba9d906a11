//! The library's messages in the user's terms: indices count from 1, and come with a name or a line.

use super::candidates::Candidates;
use super::terms::Terms;
use crate::failure::Failure;
use crate::read::excerpt;
use crate::sheet::Sheet;
use augfact::{IndexKind, Instance, Mention};

/// How to speak of each of some rows.
#[derive(Clone)]
pub enum Place {
    Lines { file: String, lines: Vec<usize> },
    Labels(Vec<String>),
}

impl Place {
    pub fn lines_of(sheet: &Sheet) -> Self {
        Self::Lines { file: sheet.origin.name.clone(), lines: sheet.table.lines().to_vec() }
    }
}

#[derive(Clone)]
pub struct Names {
    /// Rows are counted through all of these.
    places: Vec<Place>,
    row_of_variable: Vec<usize>,
    row_of_candidate: Vec<usize>,
    /// Once it is made, messages are about its variables and no longer about the base's.
    instance: Option<Instance>,
    /// Of a design's model, or of a trend.
    pub terms: Vec<String>,
    /// In the order in which the solver got them.
    pub constraints: Vec<String>,
}

impl Names {
    pub(super) fn new(places: Vec<Place>, row_of_variable: Vec<usize>, terms: Option<&Terms>) -> Self {
        let terms = terms.map(|terms| terms.names.clone()).unwrap_or_default();
        Self { places, row_of_variable, row_of_candidate: Vec::new(), instance: None, terms, constraints: Vec::new() }
    }

    pub(super) fn set_candidates(&mut self, candidates: &Candidates) {
        self.row_of_candidate = (0..candidates.count()).map(|candidate| candidates.rows_of(candidate)[0]).collect();
    }

    pub(super) fn set_instance(&mut self, instance: &Instance) {
        self.instance = Some(instance.clone());
    }

    fn of_row(&self, mut row: usize) -> Option<String> {
        for place in &self.places {
            match place {
                Place::Lines { file, lines } if row < lines.len() => {
                    return Some(format!("{file}, line {}", lines[row]));
                }
                Place::Lines { lines, .. } => row -= lines.len(),
                Place::Labels(labels) => return labels.get(row).map(|label| excerpt(label)),
            }
        }
        None
    }

    fn of(&self, kind: IndexKind, index: usize) -> Option<String> {
        match (kind, &self.instance) {
            (IndexKind::Variable, None) => self.of_row(*self.row_of_variable.get(index)?),
            (IndexKind::Variable, Some(instance)) if index < instance.n() => {
                self.of(IndexKind::Candidate, instance.candidate_of(index))
            }
            (IndexKind::Candidate, _) => self.of_row(*self.row_of_candidate.get(index)?),
            (IndexKind::Row, _) => self.constraints.get(index).cloned(),
            (IndexKind::Column, _) => self.terms.get(index).cloned(),
            _ => None,
        }
    }

    pub fn in_text(&self, text: &str) -> String {
        let mut reworded = String::new();
        let mut copied = 0;
        for Mention { bytes, kind, index, .. } in augfact::mentions(text) {
            let before = &text[copied..bytes.start];
            let is_in_pair = before.ends_with('(') || before == ",";
            let number = (index + 1).to_string();
            reworded += before;
            reworded += &match self.of(kind, index).filter(|name| *name != excerpt(&number)) {
                Some(name) if is_in_pair => name,
                Some(name) => format!("{number} ({name})"),
                None => number,
            };
            copied = bytes.end;
        }
        reworded + &text[copied..]
    }

    /// The program's own messages are in the user's terms already.
    pub fn reword(&self, failure: Failure) -> Failure {
        if !failure.is_from_library {
            return failure;
        }
        Failure { message: self.in_text(&failure.message), is_from_library: false, ..failure }
    }
}
