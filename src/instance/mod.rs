//! A problem and a subset size, with the calls that need no options.

mod candidates;
mod make;
mod places;
mod scores;

use crate::arguments::{check_lower, clamp_point};
use crate::blanks::Blanks;
use crate::error::{Result, check_length};
use crate::linalg::check_room;
use crate::linalg::vector::refill;
use crate::model::Plan;
use crate::objective::Base;
use crate::objective::roles::Copies;
use crate::pool::Pool;
use crate::region::{Fixing, LinearStep, count_fixed};
use crate::search::{Evaluator, Objective, Tangents};
use std::ffi::{CStr, CString};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A covariance, a design or a [`Model`](crate::Model), and a subset size `s`.
///
/// It is immutable and cheap to clone. Any number of threads may use it at once: each call borrows scratch from a pool,
/// so a repeated call allocates nothing.
#[derive(Clone)]
pub struct Instance(Arc<Inner>);

struct Inner {
    base: Base,
    modelled: Option<Modelled>,
    objective: Arc<dyn Objective>,
    warning: CString,
    pool: Pool<Scratch>,
}

// The objective is immutable, which its trait does not tell the compiler. The pool's scratch is filled anew by each call.
impl RefUnwindSafe for Inner {}

/// The model that an instance was made from, and what its variables stand for.
struct Modelled {
    plan: Arc<Plan>,
    copies: Copies,
}

struct Scratch {
    evaluator: Box<dyn Evaluator>,
    /// Made when it is first needed.
    tangents: Option<Box<dyn Tangents>>,
    step: LinearStep,
    /// These have the blanks too.
    x: Vec<f64>,
    subset: Vec<usize>,
    state: Vec<Fixing>,
    /// A gradient without the blanks.
    slopes: Vec<f64>,
}

impl Instance {
    /// The number of variables.
    pub fn n(&self) -> usize {
        self.objective().n() - self.objective().blanks()
    }

    /// The subset size.
    pub fn s(&self) -> usize {
        self.objective().s()
    }

    /// The best `t`: a certified underestimate of the smallest eigenvalue, or 0 for a singular matrix.
    pub fn lambda_min(&self) -> f64 {
        self.objective().lambda_min()
    }

    /// `exp((lower − upper)/k)`, from 0 to 1: how good a subset of value `lower` is at least, as a share of the best possible.
    /// For an entropy `k` is `s`, and this compares generalised variances for each variable. For a D-optimal design `k` is `p`.
    /// It is 0 where nothing is certain: where `lower` is not finite, or `upper` is NaN.
    pub fn efficiency(&self, lower: f64, upper: f64) -> f64 {
        let share = ((lower - upper) / self.objective().efficiency_order()).exp();
        if lower.is_finite() && !upper.is_nan() { share.min(1.0) } else { 0.0 }
    }

    pub(crate) fn objective(&self) -> &Arc<dyn Objective> {
        &self.0.objective
    }

    pub(crate) fn blanks(&self) -> Blanks {
        Blanks::of(&**self.objective())
    }

    pub(crate) fn base(&self) -> &Base {
        &self.0.base
    }

    fn modelled(&self) -> Option<&Modelled> {
        self.0.modelled.as_ref()
    }

    pub(crate) fn is_from_model(&self) -> bool {
        self.modelled().is_some()
    }

    /// What a user should hear once: that the sites are in effect independent, that groups of unequal size have no noise, or
    /// that noise is given for the candidates and not for the observed.
    pub fn warning(&self) -> Option<&str> {
        self.0.warning.to_str().ok().filter(|text| !text.is_empty())
    }

    pub(crate) fn c_warning(&self) -> &CStr {
        &self.0.warning
    }

    /// The log determinant of the submatrix on `s` distinct indices, or −∞ where that is singular. For a model it is the
    /// criterion's value, and with at most `s` the subset may be shorter.
    pub fn entropy(&self, subset: &[usize]) -> Result<f64> {
        self.with_scratch(|scratch| {
            self.blanks().pad_subset(subset, &mut scratch.subset)?;
            scratch.evaluator.value(&scratch.subset)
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
            let t = self.prepare(&mut scratch.x, x, t)?;
            let (value, gradient) = self.tangents(&mut scratch.tangents)?.value(&scratch.x, t)?;
            refill(&mut scratch.slopes, gradient.iter().copied());
            self.blanks().fold_slopes(None, &mut scratch.slopes);
            Ok(take(value, &scratch.slopes))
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
            let t = self.prepare(&mut scratch.x, x, t)?;
            let (constant, slopes) = self.tangents(&mut scratch.tangents)?.cut(&scratch.x, t)?;
            refill(&mut scratch.slopes, slopes.iter().copied());
            let constant = self.blanks().fold_cut(None, constant, &mut scratch.slopes);
            Ok(take(constant, &scratch.slopes))
        })
    }

    /// Adds fixings to `state` that lose no subset of its node with entropy at least `lower`, from the cut at `x` and `t`.
    ///
    /// Returns an upper bound for the node. If that is below `lower`, or −∞, `state` is left as it was.
    pub fn fix(&self, x: &[f64], t: f64, lower: f64, state: &mut [Fixing]) -> Result<f64> {
        check_length("state", state.len(), self.n())?;
        check_lower(lower)?;
        self.with_scratch(|scratch| {
            let t = self.prepare(&mut scratch.x, x, t)?;
            let (constant, slopes) = self.tangents(&mut scratch.tangents)?.cut(&scratch.x, t)?;
            let padded = &mut scratch.state;
            self.blanks().pad_state(state, padded);
            let upper = scratch.step.maximise_within(constant, slopes, self.s(), padded);
            let takes_all_left = count_fixed(padded, Fixing::Out) + self.s() == padded.len();
            let is_certain = |&i: &usize| padded[i] == Fixing::In || (takes_all_left && padded[i] == Fixing::Free);
            refill(&mut scratch.subset, (0..padded.len()).filter(is_certain));
            if upper == f64::NEG_INFINITY || scratch.evaluator.makes_singular(&scratch.subset)? {
                return Ok(f64::NEG_INFINITY);
            }
            if upper >= lower {
                scratch.step.fix(slopes, lower, state);
            }
            Ok(upper)
        })
    }

    fn with_scratch<T>(&self, work: impl FnOnce(&mut Scratch) -> Result<T>) -> Result<T> {
        let n = self.objective().n();
        let scratch = || Scratch {
            evaluator: self.objective().evaluator(),
            tangents: None,
            step: LinearStep::default(),
            x: Vec::with_capacity(n),
            subset: Vec::with_capacity(n),
            state: Vec::with_capacity(n),
            slopes: Vec::with_capacity(n),
        };
        self.0.pool.with(|| check_room(n).map(|()| scratch()), work)
    }

    fn tangents<'a>(&self, slot: &'a mut Option<Box<dyn Tangents>>) -> Result<&'a mut dyn Tangents> {
        match slot {
            Some(tangents) => Ok(&mut **tangents),
            empty => {
                check_room(self.objective().n())?;
                Ok(&mut **empty.insert(self.objective().tangents()?))
            }
        }
    }

    /// Checks a point and leaves it in `own`, with the blanks. Returns the relative `t`.
    fn prepare(&self, own: &mut Vec<f64>, x: &[f64], t: f64) -> Result<f64> {
        check_length("x", x.len(), self.n())?;
        clamp_point(x, 0..x.len(), own)?;
        self.blanks().pad_point(own);
        self.objective().relative_shift(t)
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Instance").field("n", &self.n()).field("s", &self.s()).finish_non_exhaustive()
    }
}
