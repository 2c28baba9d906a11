//! Entropies, and the subproblems that fixings leave of a source.

mod arguments;
mod entropy;
mod incumbent;
mod node;
mod pivoting;
mod reader;

pub use arguments::{check_lower, check_subset, clamp_point};
pub use entropy::Entropy;
pub use incumbent::Incumbent;
pub use node::{Node, Rounding};
pub use pivoting::{Pivot, Pivoting, check_rank};
pub use reader::Reader;
