//! Linear bounds on a node's subsets, and what they say about single variables.

use super::Task;
use crate::linalg::vector::dot;
use crate::region::{Fixing, LinearStep, having};

/// The coefficients of a cut stay below this.
pub const STEEPEST: f64 = 1e7;

/// `value(y) ≤ constant + coefficients·y` for every subset of a node. Fixed variables have the coefficient 0.
#[derive(Clone)]
pub struct Cut {
    pub constant: f64,
    pub coefficients: Vec<f64>,
}

impl Cut {
    /// From slopes on the `free` ones of `n` variables.
    pub fn on(n: usize, free: &[usize], constant: f64, slopes: &[f64]) -> Self {
        let mut coefficients = vec![0.0; n];
        for (&variable, &slope) in free.iter().zip(slopes) {
            coefficients[variable] = slope;
        }
        Self { constant, coefficients }
    }

    pub fn flat(n: usize, constant: f64) -> Self {
        Self { constant, coefficients: vec![0.0; n] }
    }

    /// Itself, or the flat cut at the bound that it proves where high prices on rows have made it too steep.
    pub fn or_flat(self, upper: f64) -> Self {
        let gentle = self.coefficients.iter().all(|slope| slope.abs() < STEEPEST);
        if gentle { self } else { Self::flat(self.coefficients.len(), upper) }
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + dot(&self.coefficients, x)
    }
}

/// Bounds on the two children that branching on each variable would give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Children {
    /// For each variable, a bound on the node's subsets that hold it; −∞ where there are none.
    pub upper_in: Vec<f64>,
    /// The same for the subsets that do not.
    pub upper_out: Vec<f64>,
}

impl Children {
    /// What a bound on the whole node says.
    pub(crate) fn of_node(state: &[Fixing], upper: f64) -> Self {
        let unless = |barred: Fixing| {
            let bound = |&fixing: &Fixing| if fixing == barred { f64::NEG_INFINITY } else { upper };
            state.iter().map(bound).collect()
        };
        Self { upper_in: unless(Fixing::Out), upper_out: unless(Fixing::In) }
    }

    /// What a cut for the task's node says.
    pub(crate) fn of_cut(cut: &Cut, task: &Task) -> Self {
        let mut step = LinearStep::default();
        let upper = step.maximise_within(cut.constant, &cut.coefficients, task.region.s(), task.state);
        let mut children = Self::of_node(task.state, upper);
        for variable in having(task.state, Fixing::Free) {
            let (preferred, upper_other) = step.other_side(cut.coefficients[variable]);
            children.lower(variable, preferred.opposite(), upper_other);
        }
        children
    }

    /// Takes a bound on the subsets that put `variable` on this side.
    pub(crate) fn lower(&mut self, variable: usize, side: Fixing, upper: f64) {
        let bounds = if side == Fixing::In { &mut self.upper_in } else { &mut self.upper_out };
        bounds[variable] = bounds[variable].min(upper);
    }
}
