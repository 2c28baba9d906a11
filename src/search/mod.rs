//! Good subsets and proofs, for any criterion.
//!
//! A criterion is an [`Objective`]. It gives the heuristics an [`Exchange`], and the tree its [`Relaxation`]s. Nothing in this
//! folder names a criterion.

mod bound;
mod bounds;
mod complement;
mod concave;
mod cut;
mod exchange;
mod forecast;
pub mod heuristics;
mod incumbent;
mod objective;
mod relaxation;
mod shortlist;
pub mod tree;

pub use bound::{Bound, Guarantees};
pub use bounds::{BoundOptions, Bounds, NamedBound, Portfolio, Tuning, TuningRun};
pub use complement::OnComplement;
pub use concave::{ConcaveSearch, Hint, Sparse};
pub use cut::{Children, Cut, STEEPEST};
pub use exchange::{Exchange, Greedy, GreedyRule, Movable, Sampled, Swap};
pub use forecast::ends_within;
pub use incumbent::Incumbent;
pub use objective::{Evaluator, Guide, Objective, Tangents};
pub use relaxation::{
    Bounded, Branch, Convergence, NodeResult, Open, Relaxation, Relaxed, Separator, Task, WarmStart, whole_point,
};
pub use shortlist::{Shortlist, Wanted, shortlist};
