//! Concave functions on a node's free variables. Each supplies tangents and curvature.

mod at_subset;
mod aug_fact;
mod complement;
mod curvature;
mod ddf;
mod linx;
mod mixture;
mod recipe;
mod scaling;

pub use aug_fact::{AugFact, split};
pub use mixture::Mixture;
pub use recipe::{ByTerm, Recipe, Term};
pub use scaling::Shift;

use crate::error::Result;
use crate::linalg::Matrix;
use crate::objective::entropy::Node;
use crate::optimise::Tangent;

/// What an evaluation is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    /// A valid tangent, with the curvature to follow.
    Climb,
    /// A valid tangent and no more.
    Cut,
    /// The function and its gradient as they are, with no allowance for rounding.
    Value,
}

/// A concave function that has been prepared for a node. The node's offset is not part of it.
pub trait NodeTerm {
    /// Writes the tangent at `x`. Returns false where double precision gives none.
    fn evaluate(&mut self, node: &Node, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool>;

    /// Adds `weight` times minus the Hessian at the last point, on the ascending positions `active`, to the lower
    /// triangle of `out`. It only steers, so it may be approximate.
    fn add_curvature(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()>;
}
