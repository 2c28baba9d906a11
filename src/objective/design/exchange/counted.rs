//! The members of a subset as counts, with their information matrix inverted.

use super::super::node::Node;
use super::super::runs::{squared_length, trace};
use super::super::value::{inverse_root, is_above, level_of_singular, log_determinant_from, multiply};
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};

/// A singular matrix is raised by this share of its mean eigenvalue, so that swaps can lead away from it. With about as many runs as
/// parameters most random starts are singular.
const RIDGE: f64 = 1e-6;
/// Its value is its log determinant less this, which is below that of any regular one.
const SINGULAR: f64 = 1e6;

#[derive(Default)]
pub struct Counted {
    pub counts: Vec<f64>,
    /// The kinds with a count, ascending.
    pub held: Vec<usize>,
    /// `Q`, with `Q·Qᵀ = M⁻¹`.
    pub basis: Matrix,
    pub value: f64,
    is_singular: bool,
    scratch: [Matrix; 2],
}

impl Counted {
    pub fn count(&mut self, node: &Node, kinds: impl Iterator<Item = usize>) -> Result<()> {
        hold(&mut self.counts, node.m())?;
        reset(&mut self.counts, node.m(), 0.0);
        kinds.for_each(|kind| self.counts[kind] += 1.0);
        Ok(())
    }

    /// The targets by which swaps are priced. Only the determinant is sure to gain from a higher rank.
    pub fn targets<'a>(&self, node: &'a Node) -> Option<&'a Matrix> {
        node.runs().targets().filter(|_| !self.is_singular)
    }

    /// Returns false if there is no information at all.
    pub fn invert(&mut self, node: &Node) -> Result<bool> {
        let [information, scratch] = &mut self.scratch;
        refill(&mut self.held, (0..node.m()).filter(|&kind| self.counts[kind] > 0.0));
        node.information(&self.counts, scratch, information)?;
        let level = level_of_singular(information);
        // The smallest eigenvalue is at least one over the trace of the inverse.
        self.is_singular = !inverse_root(information, scratch, &mut self.basis)?
            || (squared_length(&self.basis) * level > 0.1 && !is_above(information, level, scratch)?);
        if self.is_singular {
            information.add_to_diagonal(RIDGE * trace(information) / information.columns() as f64);
            let is_definite = inverse_root(information, scratch, &mut self.basis)?;
            self.value = if is_definite { log_determinant_from(&self.basis) - SINGULAR } else { f64::NEG_INFINITY };
            return Ok(is_definite);
        }
        self.value = node.runs().offset()
            + match node.runs().targets() {
                None => log_determinant_from(&self.basis),
                Some(targets) => multiply(targets, &self.basis, scratch).map(|()| -squared_length(scratch).ln())?,
            };
        Ok(true)
    }
}
