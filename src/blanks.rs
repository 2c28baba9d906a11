//! Subsets of at most `s`, as callers see them. Inside, `s` blanks follow the caller's variables and fill each subset up to `s`.

use crate::arguments::check_subset;
use crate::error::{Error, Result};
use crate::linalg::rounding::sum_error;
use crate::linalg::vector::refill;
use crate::region::{Fixing, count_fixed};
use crate::search::{Objective, STEEPEST};

/// The passage between the caller's variables and the objective's. With exactly `s`, it changes nothing.
#[derive(Clone, Copy)]
pub struct Blanks {
    /// The number of the caller's variables.
    n: usize,
    s: usize,
    count: usize,
}

impl Blanks {
    pub fn of(objective: &dyn Objective) -> Self {
        Self { n: objective.n() - objective.blanks(), s: objective.s(), count: objective.blanks() }
    }

    pub fn are_there(&self) -> bool {
        self.count > 0
    }

    pub fn pad_state(&self, state: &[Fixing], out: &mut Vec<Fixing>) {
        refill(out, state.iter().copied().chain(std::iter::repeat_n(Fixing::Free, self.count)));
    }

    /// The blanks take in turn what the point leaves of `s`, so that a subset stays a subset.
    pub fn pad_point(&self, x: &mut Vec<f64>) {
        if self.are_there() {
            let slack = self.s as f64 - x.iter().sum::<f64>();
            x.extend((0..self.count).map(|blank| (slack - blank as f64).clamp(0.0, 1.0)));
        }
    }

    /// Checks a caller's subset, and leaves it ascending and filled up in `out`. A short one may be padded with `usize::MAX`.
    pub fn pad_subset(&self, subset: &[usize], out: &mut Vec<usize>) -> Result<()> {
        if !self.are_there() {
            return check_subset(subset, self.n, self.s, out);
        }
        let named: Vec<usize> = subset.iter().copied().filter(|&i| i != usize::MAX).collect();
        if named.len() > self.s {
            return Err(Error::Argument(format!("subset has {} entries but may have {} at most", named.len(), self.s)));
        }
        check_subset(&named, self.n, named.len(), out)?;
        out.extend(self.n..self.n + self.s - named.len());
        Ok(())
    }

    /// The caller's part of an ascending subset.
    pub fn named<'a>(&self, subset: &'a [usize]) -> &'a [usize] {
        &subset[..subset.partition_point(|&i| i < self.n)]
    }

    /// Turns slopes for the node of the caller's `state` into slopes in the caller's variables. Returns what each pick then adds to
    /// the constant.
    ///
    /// A subset has one value whichever blanks fill it up, so the mean of their slopes may stand for each.
    pub fn fold_slopes(&self, state: Option<&[Fixing]>, slopes: &mut Vec<f64>) -> f64 {
        if !self.are_there() {
            return 0.0;
        }
        let mean = slopes[self.n..].iter().sum::<f64>() / self.count as f64;
        slopes.truncate(self.n);
        for (i, slope) in slopes.iter_mut().enumerate() {
            if state.is_none_or(|state| state[i] == Fixing::Free) {
                *slope -= mean;
                *slope += f64::EPSILON * slope.abs();
            }
        }
        mean
    }

    /// The same for a cut. Returns its constant.
    pub fn fold_cut(&self, state: Option<&[Fixing]>, constant: f64, coefficients: &mut Vec<f64>) -> f64 {
        if !self.are_there() {
            return constant;
        }
        let magnitude: f64 = coefficients[self.n..].iter().map(|slope| slope.abs()).sum();
        let picks = self.s.saturating_sub(state.map_or(0, |state| count_fixed(state, Fixing::In))) as f64;
        let mut folded = constant + picks * self.fold_slopes(state, coefficients);
        // Two slopes that a linear program can take may differ by more than it can. The cut is then flat, at its highest.
        if coefficients.iter().any(|slope| slope.abs() >= STEEPEST) {
            let steepest = coefficients.iter().copied().fold(0.0, f64::max);
            folded += steepest * picks * (1.0 + 4.0 * f64::EPSILON);
            coefficients.fill(0.0);
        }
        if folded.is_finite() { folded + sum_error(self.count) * (folded.abs() + 2.0 * magnitude) } else { folded }
    }
}
