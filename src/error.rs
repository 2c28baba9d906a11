//! Why a call has no answer.

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call has no answer. Each message names the cause, and ends with the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pointer passed through the C interface is null, or a spacing has no sites.
    #[error("{}", Missing(.0))]
    Null(&'static str),
    /// An argument is outside its range.
    #[error("{0}")]
    Argument(String),
    /// An input holds NaN or infinity.
    #[error("{0}")]
    NotFinite(String),
    /// The covariance differs from its transpose by more than rounding.
    #[error("covariance is not symmetric: {0}")]
    NotSymmetric(String),
    /// The covariance has a negative eigenvalue that rounding cannot explain.
    #[error("covariance is not positive semidefinite: {0}")]
    NotSemidefinite(String),
    /// Every subset of size `s` is singular.
    #[error(
        "s = {s} exceeds the rank of the covariance, which is {rank}; choose at most {rank}, add a nugget to the \
         diagonal, or, where s exceeds the number of features, pose it as a design"
    )]
    Rank {
        /// The subset size asked for.
        s: usize,
        /// The numerical rank.
        rank: usize,
    },
    /// No subset determines a design's parameters, or a trend.
    #[error("{0}")]
    Dependent(String),
    /// The function that gives the covariance returned this code.
    #[error("the covariance's function failed with code {0}; mend it, and call again")]
    Callback(i32),
    /// There is no finite value at this point, or this bound needs an inverse.
    #[error("{0}")]
    Singular(String),
    /// The answer is beyond double precision.
    #[error("{0}")]
    Precision(String),
    /// The last run did not give this result.
    #[error("{0}")]
    NoResult(&'static str),
    /// The matrix is past the size limit.
    #[error("{0}")]
    TooLarge(String),
    /// An allocation failed.
    #[error("not enough memory: could not allocate {bytes} bytes; free some, or raise the process's limit")]
    Memory {
        /// The size of the request.
        bytes: usize,
    },
    /// The system refused to start the threads that were asked for.
    #[error("not enough memory or processes to start {count} threads; ask for fewer")]
    Threads {
        /// How many were asked for.
        count: usize,
    },
    /// A fault in the library.
    #[error("internal error: {0}; please report it")]
    Internal(String),
}

/// What [`Error::Null`] names where a spacing has no sites. Callers in any language can meet it, so it speaks of no pointer.
pub(crate) const NO_SITES: &str = "the instance has no sites, and none were given; give the sites to keep apart";

/// The message of [`Error::Null`]. It allocates nothing.
struct Missing(&'static str);

impl std::fmt::Display for Missing {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.0 {
            NO_SITES => formatter.write_str(NO_SITES),
            name => write!(formatter, "{name} is null; pass a valid pointer"),
        }
    }
}

/// Fails unless the slice called `name` has `expected` entries.
pub(crate) fn check_length(name: &str, length: usize, expected: usize) -> Result<()> {
    if length == expected {
        return Ok(());
    }
    Err(Error::Argument(format!("{name} has {length} entries but must have {expected}")))
}

/// Fails unless every entry of the slice called `name` is below `n`.
pub(crate) fn check_indices(name: &str, indices: &[usize], n: usize) -> Result<()> {
    let Some(place) = indices.iter().position(|&i| i >= n) else {
        return Ok(());
    };
    Err(Error::Argument(format!("{name}[{place}] is {}, but indices end at {}", indices[place], n - 1)))
}

/// A number for a message: rounded to `digits` significant digits, with an exponent where it is very large or small.
pub(crate) fn figure(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// Makes room for `more` entries, or fails where `Vec` would abort.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    if vector.capacity() - vector.len() >= more {
        return Ok(());
    }
    vector.try_reserve(more).map_err(|_| Error::Memory { bytes: more.saturating_mul(size_of::<T>()) })?;
    crate::linalg::check_room(0)
}

/// Makes room for `length` entries in all.
pub(crate) fn hold<T>(vector: &mut Vec<T>, length: usize) -> Result<()> {
    reserve(vector, length.saturating_sub(vector.len()))
}

/// `items.collect()`, or an error where that would abort.
pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, items.len())?;
    vector.extend(items);
    Ok(vector)
}

/// `vec![value; length]`, or an error where that would abort.
pub(crate) fn filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, length)?;
    vector.resize(length, value);
    Ok(vector)
}
