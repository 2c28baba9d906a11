//! A covariance and a subset size, with the calls that need no options.

use crate::bound::Tangents;
use crate::error::{Result, check_length};
use crate::linalg::check_room;
use crate::linalg::vector::refill;
use crate::pool::Pool;
use crate::problem::{Entropy, Node, Pivot, Pivoting, Rounding, check_lower, check_rank, check_subset, clamp_point};
use crate::region::{Fixing, LinearStep, count_fixed};
use crate::source::{Field, Source, check_candidates, check_shape, check_size, check_table};
use faer::MatRef;
use std::sync::Arc;

/// A covariance matrix and a subset size `s`.
///
/// It is immutable and cheap to clone. Any number of threads may use it at once: each call borrows scratch from a pool,
/// so a repeated call allocates nothing.
#[derive(Clone)]
pub struct Instance(Arc<Inner>);

struct Inner {
    /// The source as it was given. The nodes may have an equivalent one that suits `s` better.
    origin: Arc<Source>,
    /// The root for bounds, for plain values, and for the test of a singular support.
    outward: Node,
    nearest: Node,
    lenient: Node,
    pool: Pool<Scratch>,
}

struct Scratch {
    tangents: Tangents,
    step: LinearStep,
    entropy: Entropy,
    pivoting: Pivoting,
    x: Vec<f64>,
    subset: Vec<usize>,
}

impl Instance {
    /// Checks and copies an `n`×`n` covariance with both triangles filled.
    pub fn new(n: usize, covariance: &[f64], s: usize) -> Result<Self> {
        check_length("covariance", covariance.len(), check_shape(n, n, s)?)?;
        Self::with_leading_dimension(n, covariance, n, s)
    }

    /// As [`new`](Self::new), for a block of a larger array: entry `(i, j)` is `covariance[i + j * leading_dimension]`.
    pub fn with_leading_dimension(n: usize, covariance: &[f64], leading_dimension: usize, s: usize) -> Result<Self> {
        let span = check_shape(n, leading_dimension, s)?;
        check_length("covariance", covariance.len().min(span), span)?;
        Self::build(&Arc::new(Source::dense(n, covariance, leading_dimension)?), s)
    }

    /// As [`new`](Self::new), from a square view in any layout.
    pub fn from_matrix(covariance: MatRef<'_, f64>, s: usize) -> Result<Self> {
        let n = covariance.nrows();
        check_length("each row of the covariance", covariance.ncols(), n)?;
        let mut entries = crate::error::filled(check_shape(n, n, s)?, 0.0)?;
        entries.iter_mut().enumerate().for_each(|(at, entry)| *entry = covariance[(at % n, at / n)]);
        Self::new(n, &entries, s)
    }

    /// A kernel on sites, whose coordinates lie site after site. The matrix is never formed for more than 2,048.
    pub fn from_sites(sites: &[f64], field: Field, s: usize) -> Result<Self> {
        let n = Self::count_rows("the dimension", sites, field.lengths.len(), s)?;
        Self::build(&Arc::new(Source::from_sites(n, sites, field)?), s)
    }

    /// `C_ij = features_i·features_j`, plus the nugget where `i = j`. The `p` features of one variable lie together.
    pub fn from_features(p: usize, features: &[f64], nugget: f64, s: usize) -> Result<Self> {
        Self::count_rows("p", features, p, s)?;
        Self::build(&Arc::new(Source::from_features(p, features, nugget)?), s)
    }

    /// Any covariance with these variances. `block` fills its last argument, column after column, with the entries of the
    /// given rows and columns, and returns 0; any other code fails the call in progress with [`Error::Callback`](crate::Error::Callback).
    ///
    /// The caller promises that the covariance less `nugget·I` is semidefinite. Entries that show otherwise are refused.
    pub fn from_function(
        variances: &[f64],
        block: impl Fn(&[usize], &[usize], &mut [f64]) -> i32 + Send + Sync + 'static,
        nugget: f64,
        s: usize,
    ) -> Result<Self> {
        check_candidates(variances.len(), s)?;
        check_room(0)?;
        Self::build(&Arc::new(Source::from_function(variances, Box::new(block), nugget)?), s)
    }

    /// A D-optimal design: a subset's entropy is `log det(prior + Σ row·rowᵀ)` over its rows. The `p` numbers of one row lie
    /// together, and the prior is `p`×`p`. [`eval`](Self::eval), [`cut`](Self::cut) and [`fix`](Self::fix) use the natural
    /// bound, `log det(prior + Σ x·row·rowᵀ)`, and ignore `t`.
    pub fn from_design(p: usize, rows: &[f64], prior: Option<&[f64]>, s: usize) -> Result<Self> {
        Source::check_design_width(p)?;
        Self::count_rows("p", rows, p, s)?;
        Self::build(&Arc::new(Source::from_design(p, rows, prior)?), s)
    }

    fn count_rows(width_name: &str, table: &[f64], width: usize, s: usize) -> Result<usize> {
        check_room(0)?;
        let n = table.len() / width.max(1);
        check_length("the table", table.len(), check_table(width_name, n, width)?)?;
        check_candidates(n, s).map(|()| n)
    }

    /// The same matrix, shared, with another subset size.
    pub fn with_s(&self, s: usize) -> Result<Self> {
        check_size(self.n(), s)?;
        Self::build(&self.0.origin, s)
    }

    fn build(origin: &Arc<Source>, s: usize) -> Result<Self> {
        check_room(origin.n())?;
        let source = &origin.for_size(s)?.map_or(Arc::clone(origin), Arc::new);
        check_rank(source, s)?;
        let root = |rounding| Node::root(source, s, rounding);
        let (outward, nearest, lenient) =
            (root(Rounding::Outward)?, root(Rounding::Nearest)?, root(Rounding::Lenient)?);
        Ok(Self(Arc::new(Inner { origin: Arc::clone(origin), outward, nearest, lenient, pool: Pool::new() })))
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.0.outward.m()
    }

    /// The subset size.
    pub fn s(&self) -> usize {
        self.0.outward.s()
    }

    /// The best `t`: a certified underestimate of the smallest eigenvalue, or 0 for a singular matrix.
    pub fn lambda_min(&self) -> f64 {
        self.source().lambda_min()
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        self.0.outward.source()
    }

    /// The log determinant of the submatrix on `s` distinct indices, or −∞ where that is singular.
    pub fn entropy(&self, subset: &[usize]) -> Result<f64> {
        self.with_scratch(|scratch| {
            check_subset(subset, self.n(), self.s(), &mut scratch.subset)?;
            scratch.entropy.of(self.source(), &scratch.subset)
        })
    }

    /// Aug-Fact at `x` and `t`, and its subgradient if a place is given.
    pub fn eval(&self, x: &[f64], t: f64, subgradient: Option<&mut [f64]>) -> Result<f64> {
        check_length("subgradient", subgradient.as_ref().map_or(self.n(), |out| out.len()), self.n())?;
        self.with_eval(x, t, |value, slopes| {
            subgradient.into_iter().for_each(|out| out.copy_from_slice(slopes));
            value
        })
    }

    /// Hands the value and the subgradient to `take`.
    pub(crate) fn with_eval<T>(&self, x: &[f64], t: f64, take: impl FnOnce(f64, &[f64]) -> T) -> Result<T> {
        self.with_scratch(|scratch| {
            let t = self.prepare(scratch, x, t)?;
            let Scratch { tangents, x, subset, entropy, pivoting, .. } = scratch;
            let is_singular = || {
                refill(subset, (0..x.len()).filter(|&i| x[i] > 0.0));
                if self.source().design().is_some() {
                    return entropy.is_singular(self.source(), subset);
                }
                if subset.len() <= self.s() {
                    return Ok(subset.len() < self.s() || entropy.is_singular(self.source(), subset)?);
                }
                let confine = |picks: &[usize], left: &mut [f64]| {
                    left.iter_mut()
                        .zip(&*x)
                        .filter(|(_, x)| picks.is_empty() && **x == 0.0)
                        .for_each(|(left, _)| *left = 0.0);
                    true
                };
                Ok(!self.source().spectrum().definite && !pivoting.run_with(&self.0.lenient, Pivot::Share, confine)?)
            };
            tangents.value(&self.0.nearest, x, t, is_singular).map(|(value, gradient)| take(value, gradient))
        })
    }

    /// Writes `coefficients` and returns a constant with `entropy(y) ≤ constant + coefficients·y` for every subset.
    ///
    /// The cut is always finite, with coefficients below 1e7. It touches Aug-Fact at `x` unless that is singular or
    /// beyond double precision.
    pub fn cut(&self, x: &[f64], t: f64, coefficients: &mut [f64]) -> Result<f64> {
        check_length("coefficients", coefficients.len(), self.n())?;
        self.with_cut(x, t, |constant, slopes| {
            coefficients.copy_from_slice(slopes);
            constant
        })
    }

    /// Hands the constant and the coefficients to `take`.
    pub(crate) fn with_cut<T>(&self, x: &[f64], t: f64, take: impl FnOnce(f64, &[f64]) -> T) -> Result<T> {
        self.with_scratch(|scratch| {
            let t = self.prepare(scratch, x, t)?;
            scratch.tangents.cut(&self.0.outward, &scratch.x, t).map(|(constant, slopes)| take(constant, slopes))
        })
    }

    /// Adds fixings to `state` that lose no subset of its node with entropy at least `lower`, from the cut at `x` and `t`.
    ///
    /// Returns an upper bound for the node. If that is below `lower`, or −∞, `state` is left as it was.
    pub fn fix(&self, x: &[f64], t: f64, lower: f64, state: &mut [Fixing]) -> Result<f64> {
        check_length("state", state.len(), self.n())?;
        check_lower(lower)?;
        self.with_scratch(|scratch| {
            let t = self.prepare(scratch, x, t)?;
            let (constant, slopes) = scratch.tangents.cut(&self.0.outward, &scratch.x, t)?;
            let upper = scratch.step.maximise_within(constant, slopes, self.s(), state);
            let all_left = count_fixed(state, Fixing::Out) + self.s() == self.n();
            let certain =
                (0..state.len()).filter(|&i| state[i] == Fixing::In || (all_left && state[i] == Fixing::Free));
            if upper == f64::NEG_INFINITY || scratch.entropy.makes_singular(self.source(), self.s(), certain)? {
                return Ok(f64::NEG_INFINITY);
            }
            if upper >= lower {
                scratch.step.fix(slopes, lower, state);
            }
            Ok(upper)
        })
    }

    fn with_scratch<T>(&self, work: impl FnOnce(&mut Scratch) -> Result<T>) -> Result<T> {
        let scratch = || Scratch {
            tangents: Tangents::new(self.source()),
            step: LinearStep::default(),
            entropy: Entropy::default(),
            pivoting: Pivoting::default(),
            x: Vec::with_capacity(self.n()),
            subset: Vec::with_capacity(self.n()),
        };
        self.0.pool.with(|| check_room(self.n()).map(|()| scratch()), work)
    }

    /// Checks a point and leaves it in the scratch. Returns the relative `t`.
    fn prepare(&self, scratch: &mut Scratch, x: &[f64], t: f64) -> Result<f64> {
        check_length("x", x.len(), self.n())?;
        clamp_point(x, 0..x.len(), &mut scratch.x)?;
        if self.source().design().is_some() { Ok(0.0) } else { self.source().relative_shift(t) }
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Instance").field("n", &self.n()).field("s", &self.s()).finish_non_exhaustive()
    }
}
