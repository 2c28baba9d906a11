//! Maximisers for any concave function on a [`Domain`] and a node's rows, and descent for any smooth function.

mod descent;
mod domain;
mod frank_wolfe;
mod function;
mod goal;
mod lbfgs;
mod maximiser;
mod newton;
mod penalty;
mod quadratic;
mod stall;
mod tangent;

pub use descent::{Effort, descend};
pub use domain::Domain;
pub use function::{Function, Penalised};
pub use goal::{Goal, Method};
pub use lbfgs::History;
pub use maximiser::{Maximiser, Maximum};
pub use penalty::Penalty;
pub use tangent::{Tangent, move_inward};
