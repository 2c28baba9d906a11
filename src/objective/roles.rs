//! The roles that a model gives to the variables of a covariance or a design: checked, and with every default filled in.

pub use crate::covariance::{Reading, Trend};
use std::ops::Range;

/// What a subset is judged by. Every value is maximised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Criterion {
    /// The log determinant of the readings' covariance, less the logarithm of each noise. For a design: D-optimal.
    #[default]
    Entropy = 0,
    /// Minus the logarithm of the targets' mean prediction variance. For a design: I-optimal.
    Variance = 1,
    /// Minus the logarithm of the trace of the inverse. For a design: A-optimal.
    InverseTrace = 2,
    /// Twice the mutual information between the chosen candidates and the others.
    Mutual = 3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub variable: usize,
    /// The weights add up to 1. Some may be 0.
    pub weight: f64,
}

#[derive(Clone, Default)]
pub struct Roles {
    pub criterion: Criterion,
    /// Candidate `c` gives `readings[starts[c]..starts[c + 1]]`, which is never empty.
    pub starts: Vec<usize>,
    pub readings: Vec<Reading>,
    pub observed: Vec<Reading>,
    pub targets: Vec<Target>,
    pub trend: Trend,
}

impl Roles {
    pub fn candidates(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn readings_of(&self, candidate: usize) -> &[Reading] {
        &self.readings[self.starts[candidate]..self.starts[candidate + 1]]
    }
}

/// Whether a candidate may be taken at all.
pub type IsOffered<'a> = &'a dyn Fn(usize) -> bool;

/// What an objective's variables stand for: first the copies of each candidate, side by side, and then the blanks.
#[derive(Clone)]
pub struct Copies {
    /// Candidate `c` is the variables from `starts[c]` to `starts[c + 1] − 1`. It has none if it may be taken 0 times.
    pub starts: Vec<usize>,
    /// `s` for subsets of at most `s`, and otherwise 0. A blank gives no reading.
    pub blanks: usize,
}

impl Copies {
    /// The number of variables, the blanks included.
    pub fn n(&self) -> usize {
        self.starts[self.starts.len() - 1] + self.blanks
    }

    /// The variables that are a candidate's copies.
    pub fn of(&self, candidate: usize) -> Range<usize> {
        self.starts[candidate]..self.starts[candidate + 1]
    }

    /// `None` for a blank.
    pub fn candidate_of(&self, variable: usize) -> Option<usize> {
        let after = self.starts.partition_point(|&start| start <= variable);
        (after < self.starts.len()).then(|| after - 1)
    }
}
