//! Each released type keeps the auto traits that it had. A private field can take one away unnoticed, and then this
//! file does not compile.

use augfact::{Bound, Error, Field, Fixing, Guarantees, Heuristic, Instance, Kernel, Method, OpenNode, Outcome};
use augfact::{Progress, Solution, Solver, SolverBuilder};
use std::panic::{RefUnwindSafe, UnwindSafe};

fn crosses_threads<T: Send + Sync + Unpin>() {}

fn has_all<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}

#[test]
fn released_types_keep_their_auto_traits() {
    has_all::<Bound>();
    has_all::<Error>();
    has_all::<Field>();
    has_all::<Fixing>();
    has_all::<Guarantees>();
    has_all::<Heuristic>();
    has_all::<Instance>();
    has_all::<Kernel>();
    has_all::<Method>();
    has_all::<OpenNode>();
    has_all::<Outcome>();
    has_all::<Progress>();
    has_all::<Solution>();
    // These hold the caller's callbacks, and have never been unwind safe.
    crosses_threads::<Solver>();
    crosses_threads::<SolverBuilder>();
}
