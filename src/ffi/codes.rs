//! The numbers of the C interface, which are only ever added to, and the calls that need no handle.

use crate::error::{Error, Result};
use crate::{Bound, Criterion, Heuristic, IndexKind, Kernel, Method};
use libc::c_char;

/// What a call that can fail returns: `AUGFACT_OK` or one of `AUGFACT_ERROR_*`.
pub type augfact_error = i32;

/// Success.
pub const AUGFACT_OK: augfact_error = 0;
/// A pointer that is not optional is null.
pub const AUGFACT_ERROR_NULL: augfact_error = 1;
/// An argument is outside its range, or a pointer is misaligned.
pub const AUGFACT_ERROR_ARGUMENT: augfact_error = 2;
/// An input holds NaN or infinity.
pub const AUGFACT_ERROR_NOT_FINITE: augfact_error = 3;
/// The covariance differs from its transpose by more than rounding.
pub const AUGFACT_ERROR_NOT_SYMMETRIC: augfact_error = 4;
/// The correlation matrix has an eigenvalue below -2e-5 times its largest.
pub const AUGFACT_ERROR_NOT_SEMIDEFINITE: augfact_error = 5;
/// s exceeds the rank of the covariance, or no subset determines a design's parameters or a trend.
pub const AUGFACT_ERROR_RANK: augfact_error = 6;
/// There is no finite value at this point, or this bound needs an inverse.
pub const AUGFACT_ERROR_SINGULAR: augfact_error = 7;
/// The answer is beyond double precision.
pub const AUGFACT_ERROR_PRECISION: augfact_error = 8;
/// Nothing has been run that gives this result.
pub const AUGFACT_ERROR_NO_RESULT: augfact_error = 9;
/// A size is past its limit, or this call would need a matrix that is too large to form.
pub const AUGFACT_ERROR_TOO_LARGE: augfact_error = 10;
/// The system refused memory or threads.
pub const AUGFACT_ERROR_MEMORY: augfact_error = 11;
/// A fault in the library.
pub const AUGFACT_ERROR_INTERNAL: augfact_error = 12;
/// The function that gives the covariance returned nonzero.
pub const AUGFACT_ERROR_CALLBACK: augfact_error = 13;

/// The largest n of a matrix.
pub const AUGFACT_MAX_N: usize = 32768;
const _: () = assert!(AUGFACT_MAX_N == crate::MAX_N);
/// The largest n of an instance without a matrix.
pub const AUGFACT_MAX_CANDIDATES: usize = 50000000;
const _: () = assert!(AUGFACT_MAX_CANDIDATES == crate::MAX_CANDIDATES);
/// The most terms of a trend.
pub const AUGFACT_MAX_TERMS: usize = 1024;
const _: () = assert!(AUGFACT_MAX_TERMS == crate::MAX_TERMS);

/// exp(-r).
pub const AUGFACT_KERNEL_EXPONENTIAL: i32 = 0;
/// (1 + a) exp(-a) with a = sqrt(3) r.
pub const AUGFACT_KERNEL_MATERN32: i32 = 1;
/// (1 + a + a*a/3) exp(-a) with a = sqrt(5) r.
pub const AUGFACT_KERNEL_MATERN52: i32 = 2;
/// exp(-r*r/2).
pub const AUGFACT_KERNEL_GAUSSIAN: i32 = 3;
/// 1 - 1.5 r + 0.5 r^3 up to r = 1, and then 0. The sites have at most 3 dimensions.
pub const AUGFACT_KERNEL_SPHERICAL: i32 = 4;

/// log det of the chosen readings' covariance, less the log of each noise. For a design, log det of its information: D-optimal.
pub const AUGFACT_CRITERION_ENTROPY: i32 = 0;
/// -log of the targets' mean prediction variance: kriging. For a design: I-optimal.
pub const AUGFACT_CRITERION_VARIANCE: i32 = 1;
/// -log of the trace of the inverse of the chosen readings' covariance, or of a design's information: A-optimal.
pub const AUGFACT_CRITERION_INVERSE_TRACE: i32 = 2;
/// Twice the mutual information between the chosen candidates and the others. Not for a design.
pub const AUGFACT_CRITERION_MUTUAL: i32 = 3;

/// In a message: a variable of the instance that the call was about; for a model, of its base.
pub const AUGFACT_INDEX_VARIABLE: i32 = 0;
/// In a message: a candidate.
pub const AUGFACT_INDEX_CANDIDATE: i32 = 1;
/// In a message: a constraint's row.
pub const AUGFACT_INDEX_ROW: i32 = 2;
/// In a message: a column of a table, or a term of a trend.
pub const AUGFACT_INDEX_COLUMN: i32 = 3;
/// In a message: a place in an argument.
pub const AUGFACT_INDEX_PLACE: i32 = 4;

/// In a state, which is n values of int8_t: the variable is not decided.
pub const AUGFACT_FREE: i8 = -1;
/// In a state: the variable is in no subset of the node.
pub const AUGFACT_OUT: i8 = 0;
/// In a state: the variable is in every subset of the node.
pub const AUGFACT_IN: i8 = 1;

/// The tightest bound that tuning finds; in solve, whatever ends the proof soonest, plain search included.
pub const AUGFACT_BOUND_AUTO: i32 = 0;
/// The augmented factorization bound.
pub const AUGFACT_BOUND_AUG_FACT: i32 = 1;
/// The factorization bound: Aug-Fact at t = 0.
pub const AUGFACT_BOUND_FACT: i32 = 2;
/// The relaxation of D-optimal data fusion. It needs t > 0.
pub const AUGFACT_BOUND_DDF_R: i32 = 3;
/// Linx at its best scale.
pub const AUGFACT_BOUND_LINX: i32 = 4;
/// Linx mixed with Fact, at the best weight and scale.
pub const AUGFACT_BOUND_MIX_LF: i32 = 5;
/// Fact on the complementary problem. It needs an inverse.
pub const AUGFACT_BOUND_FACT_COMPLEMENT: i32 = 6;
/// Aug-Fact on the complementary problem. It needs an inverse.
pub const AUGFACT_BOUND_AUG_FACT_COMPLEMENT: i32 = 7;
/// Aug-Fact with a tuned diagonal in place of t*I.
pub const AUGFACT_BOUND_AUG_FACT_DIAGONAL: i32 = 8;
/// Linx with two tuned scales for each variable.
pub const AUGFACT_BOUND_LINX_DOUBLE: i32 = 9;
/// Linx with small groups of neighbours solved exactly. n is at most 2048.
pub const AUGFACT_BOUND_LINX_BLOCK: i32 = 10;

/// Projected Newton: a handful of evaluations.
pub const AUGFACT_METHOD_NEWTON: i32 = 0;
/// Frank-Wolfe, which fixes variables at every iterate: hundreds of evaluations or more.
pub const AUGFACT_METHOD_FRANK_WOLFE: i32 = 1;

/// The other heuristics together, with tabu search from many starts.
pub const AUGFACT_SEARCH_BEST: i32 = 0;
/// Adds the variable that gains most, s times.
pub const AUGFACT_SEARCH_GREEDY: i32 = 1;
/// Takes the best swap while one gains, from the incumbent or else from the greedy subset.
pub const AUGFACT_SEARCH_LOCAL: i32 = 2;
/// One seeded draw, with probability proportional to the product of x over the subset, for Fact's maximiser x.
pub const AUGFACT_SEARCH_SAMPLING: i32 = 3;

/// Nothing has been run, or the last run failed.
pub const AUGFACT_OUTCOME_NONE: i32 = 0;
/// The run reached its tolerance, or the heuristic ended.
pub const AUGFACT_OUTCOME_DONE: i32 = 1;
/// The node holds nothing above the given lower bound.
pub const AUGFACT_OUTCOME_CUTOFF: i32 = 2;
/// The node holds no subset that meets the constraints, or only singular ones. Upper and lower are -INFINITY.
pub const AUGFACT_OUTCOME_INFEASIBLE: i32 = 3;
/// The time limit was reached.
pub const AUGFACT_OUTCOME_TIME_LIMIT: i32 = 4;
/// The iteration limit was reached.
pub const AUGFACT_OUTCOME_ITERATION_LIMIT: i32 = 5;
/// The node limit was reached.
pub const AUGFACT_OUTCOME_NODE_LIMIT: i32 = 6;
/// The progress callback asked to stop.
pub const AUGFACT_OUTCOME_INTERRUPTED: i32 = 7;
/// Rounding kept the run from its tolerance, or a search found no subset and no proof that there is none.
pub const AUGFACT_OUTCOME_STALLED: i32 = 8;

pub fn error_code(error: &Error) -> augfact_error {
    match error {
        Error::Null(_) => AUGFACT_ERROR_NULL,
        Error::Argument(_) => AUGFACT_ERROR_ARGUMENT,
        Error::NotFinite(_) => AUGFACT_ERROR_NOT_FINITE,
        Error::NotSymmetric(_) => AUGFACT_ERROR_NOT_SYMMETRIC,
        Error::NotSemidefinite(_) => AUGFACT_ERROR_NOT_SEMIDEFINITE,
        Error::Callback(_) => AUGFACT_ERROR_CALLBACK,
        Error::Rank { .. } | Error::Dependent(_) => AUGFACT_ERROR_RANK,
        Error::Singular(_) => AUGFACT_ERROR_SINGULAR,
        Error::Precision(_) => AUGFACT_ERROR_PRECISION,
        Error::NoResult(_) => AUGFACT_ERROR_NO_RESULT,
        Error::TooLarge(_) => AUGFACT_ERROR_TOO_LARGE,
        Error::Memory { .. } | Error::Threads { .. } => AUGFACT_ERROR_MEMORY,
        Error::Internal(_) => AUGFACT_ERROR_INTERNAL,
    }
}

pub fn outcome_code(outcome: crate::Outcome) -> i32 {
    use crate::Outcome::*;
    match outcome {
        None => AUGFACT_OUTCOME_NONE,
        Done => AUGFACT_OUTCOME_DONE,
        Cutoff => AUGFACT_OUTCOME_CUTOFF,
        Infeasible => AUGFACT_OUTCOME_INFEASIBLE,
        TimeLimit => AUGFACT_OUTCOME_TIME_LIMIT,
        IterationLimit => AUGFACT_OUTCOME_ITERATION_LIMIT,
        NodeLimit => AUGFACT_OUTCOME_NODE_LIMIT,
        Interrupted => AUGFACT_OUTCOME_INTERRUPTED,
        Stalled => AUGFACT_OUTCOME_STALLED,
    }
}

pub fn index_code(kind: IndexKind) -> i32 {
    match kind {
        IndexKind::Variable => AUGFACT_INDEX_VARIABLE,
        IndexKind::Candidate => AUGFACT_INDEX_CANDIDATE,
        IndexKind::Row => AUGFACT_INDEX_ROW,
        IndexKind::Column => AUGFACT_INDEX_COLUMN,
        IndexKind::Place => AUGFACT_INDEX_PLACE,
    }
}

fn unknown(code: i32, family: &str) -> Error {
    Error::Argument(format!("{code} is none of the codes AUGFACT_{family}_*; pass one of those"))
}

pub fn bound(code: i32) -> Result<Bound> {
    Ok(match code {
        AUGFACT_BOUND_AUTO => Bound::Auto,
        AUGFACT_BOUND_AUG_FACT => Bound::AugFact,
        AUGFACT_BOUND_FACT => Bound::Fact,
        AUGFACT_BOUND_DDF_R => Bound::DdfR,
        AUGFACT_BOUND_LINX => Bound::Linx,
        AUGFACT_BOUND_MIX_LF => Bound::MixLf,
        AUGFACT_BOUND_FACT_COMPLEMENT => Bound::FactComplement,
        AUGFACT_BOUND_AUG_FACT_COMPLEMENT => Bound::AugFactComplement,
        AUGFACT_BOUND_AUG_FACT_DIAGONAL => Bound::AugFactDiagonal,
        AUGFACT_BOUND_LINX_DOUBLE => Bound::LinxDouble,
        AUGFACT_BOUND_LINX_BLOCK => Bound::LinxBlock,
        _ => return Err(unknown(code, "BOUND")),
    })
}

pub fn kernel(code: i32) -> Result<Kernel> {
    match code {
        AUGFACT_KERNEL_EXPONENTIAL => Ok(Kernel::Exponential),
        AUGFACT_KERNEL_MATERN32 => Ok(Kernel::Matern32),
        AUGFACT_KERNEL_MATERN52 => Ok(Kernel::Matern52),
        AUGFACT_KERNEL_GAUSSIAN => Ok(Kernel::Gaussian),
        AUGFACT_KERNEL_SPHERICAL => Ok(Kernel::Spherical),
        _ => Err(unknown(code, "KERNEL")),
    }
}

pub fn criterion(code: i32) -> Result<Criterion> {
    match code {
        AUGFACT_CRITERION_ENTROPY => Ok(Criterion::Entropy),
        AUGFACT_CRITERION_VARIANCE => Ok(Criterion::Variance),
        AUGFACT_CRITERION_INVERSE_TRACE => Ok(Criterion::InverseTrace),
        AUGFACT_CRITERION_MUTUAL => Ok(Criterion::Mutual),
        _ => Err(unknown(code, "CRITERION")),
    }
}

pub fn method(code: i32) -> Result<Method> {
    match code {
        AUGFACT_METHOD_NEWTON => Ok(Method::Newton),
        AUGFACT_METHOD_FRANK_WOLFE => Ok(Method::FrankWolfe),
        _ => Err(unknown(code, "METHOD")),
    }
}

pub fn heuristic(code: i32) -> Result<Heuristic> {
    match code {
        AUGFACT_SEARCH_BEST => Ok(Heuristic::Best),
        AUGFACT_SEARCH_GREEDY => Ok(Heuristic::Greedy),
        AUGFACT_SEARCH_LOCAL => Ok(Heuristic::Local),
        AUGFACT_SEARCH_SAMPLING => Ok(Heuristic::Sampling),
        _ => Err(unknown(code, "SEARCH")),
    }
}

/// Fails unless every entry is one of the three fixings.
pub fn check_state(state: &[i8]) -> Result<()> {
    match state.iter().position(|entry| ![AUGFACT_FREE, AUGFACT_OUT, AUGFACT_IN].contains(entry)) {
        Some(i) => Err(Error::Argument(format!("state[{i}] is {}, but must be -1, 0 or 1", state[i]))),
        None => Ok(()),
    }
}

/// The library's version, as "major.minor.patch". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn augfact_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The name of a code, such as "AUGFACT_ERROR_RANK", or "AUGFACT_ERROR_UNKNOWN". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn augfact_error_name(code: augfact_error) -> *const c_char {
    let name = match code {
        AUGFACT_OK => c"AUGFACT_OK",
        AUGFACT_ERROR_NULL => c"AUGFACT_ERROR_NULL",
        AUGFACT_ERROR_ARGUMENT => c"AUGFACT_ERROR_ARGUMENT",
        AUGFACT_ERROR_NOT_FINITE => c"AUGFACT_ERROR_NOT_FINITE",
        AUGFACT_ERROR_NOT_SYMMETRIC => c"AUGFACT_ERROR_NOT_SYMMETRIC",
        AUGFACT_ERROR_NOT_SEMIDEFINITE => c"AUGFACT_ERROR_NOT_SEMIDEFINITE",
        AUGFACT_ERROR_RANK => c"AUGFACT_ERROR_RANK",
        AUGFACT_ERROR_SINGULAR => c"AUGFACT_ERROR_SINGULAR",
        AUGFACT_ERROR_PRECISION => c"AUGFACT_ERROR_PRECISION",
        AUGFACT_ERROR_NO_RESULT => c"AUGFACT_ERROR_NO_RESULT",
        AUGFACT_ERROR_TOO_LARGE => c"AUGFACT_ERROR_TOO_LARGE",
        AUGFACT_ERROR_MEMORY => c"AUGFACT_ERROR_MEMORY",
        AUGFACT_ERROR_INTERNAL => c"AUGFACT_ERROR_INTERNAL",
        AUGFACT_ERROR_CALLBACK => c"AUGFACT_ERROR_CALLBACK",
        _ => c"AUGFACT_ERROR_UNKNOWN",
    };
    name.as_ptr()
}

/// The name of an outcome, such as "AUGFACT_OUTCOME_DONE", or "AUGFACT_OUTCOME_UNKNOWN". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn augfact_outcome_name(outcome: i32) -> *const c_char {
    let name = match outcome {
        AUGFACT_OUTCOME_NONE => c"AUGFACT_OUTCOME_NONE",
        AUGFACT_OUTCOME_DONE => c"AUGFACT_OUTCOME_DONE",
        AUGFACT_OUTCOME_CUTOFF => c"AUGFACT_OUTCOME_CUTOFF",
        AUGFACT_OUTCOME_INFEASIBLE => c"AUGFACT_OUTCOME_INFEASIBLE",
        AUGFACT_OUTCOME_TIME_LIMIT => c"AUGFACT_OUTCOME_TIME_LIMIT",
        AUGFACT_OUTCOME_ITERATION_LIMIT => c"AUGFACT_OUTCOME_ITERATION_LIMIT",
        AUGFACT_OUTCOME_NODE_LIMIT => c"AUGFACT_OUTCOME_NODE_LIMIT",
        AUGFACT_OUTCOME_INTERRUPTED => c"AUGFACT_OUTCOME_INTERRUPTED",
        AUGFACT_OUTCOME_STALLED => c"AUGFACT_OUTCOME_STALLED",
        _ => c"AUGFACT_OUTCOME_UNKNOWN",
    };
    name.as_ptr()
}

/// What was wrong in the calling thread's last failed call, and where; "" if none has failed. Never null. The library
/// owns the text, which lives until this thread's next failing call.
#[unsafe(no_mangle)]
pub extern "C" fn augfact_last_error() -> *const c_char {
    super::guard::last_error()
}
