//! A bound's parameters, chosen at the root.

use super::block::Start;
use super::concave::Probe;
use crate::error::Result;
use std::ops::Range;
use std::sync::Arc;

/// The parameters of a bound's concave part, and then those of block linx. Either may be empty.
#[derive(Clone, Default)]
pub struct Tuning {
    pub(super) values: Vec<f64>,
    /// The second part, where it is there and has been chosen.
    pub(super) start: Option<Arc<Start>>,
    /// If tuning is not finished, what it has computed.
    pub(super) unfinished: Option<Vec<Probe>>,
}

impl Tuning {
    pub(super) fn new(
        n: usize,
        values: Vec<f64>,
        concave: Range<usize>,
        unfinished: Option<Vec<Probe>>,
    ) -> Result<Self> {
        Ok(Self { start: Start::from_values(n, &values[concave.end..])?.map(Arc::new), values, unfinished })
    }

    /// About the memory that a copy takes.
    pub fn bytes(&self) -> usize {
        8 * self.values.len() + self.unfinished.iter().flatten().map(Probe::bytes).sum::<usize>()
    }

    /// As they cross the C interface.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn is_finished(&self) -> bool {
        self.unfinished.is_none()
    }
}
