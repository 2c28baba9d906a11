//! Entropies, and the subproblems that fixings leave of a source.

mod arguments;
mod entropy;
mod incumbent;
mod information;
mod node;
mod pivoting;
mod rank;
mod reader;

pub use arguments::{check_lower, check_subset, clamp_point};
pub use entropy::Entropy;
pub use incumbent::Incumbent;
pub use information::whitened_rows;
pub use node::{Node, Rounding};
pub use pivoting::{Pivot, Pivoting};
pub use rank::check_rank;
pub use reader::Reader;
