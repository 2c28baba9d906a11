//! The best subset so far.

use crate::linalg::vector::refill;

/// Ascending, and empty while its value is −∞.
#[derive(Clone)]
pub struct Incumbent {
    value: f64,
    subset: Vec<usize>,
}

impl Default for Incumbent {
    fn default() -> Self {
        Self { value: f64::NEG_INFINITY, subset: Vec::new() }
    }
}

impl Incumbent {
    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn subset(&self) -> &[usize] {
        &self.subset
    }

    pub fn offer(&mut self, value: f64, subset: &[usize]) {
        if value > self.value {
            self.value = value;
            refill(&mut self.subset, subset.iter().copied());
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.offer(other.value, &other.subset);
    }
}
