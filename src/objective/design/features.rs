//! Many features with a nugget `ν`, and more picks than dimensions, as the design with the prior `ν·I`.
//!
//! For `k` rows `V` of width `p`, `log det(V·Vᵀ + ν·I) = log det(Vᵀ·V + ν·I) + (k − p)·log ν`. So values, the search and the automatic
//! bound work in a `p`×`p` matrix. Whatever has a `t`, the named bounds and the efficiency stay the entropy's.

use super::runs::Runs;
use super::value::is_above;
use super::{Design, OptimalDesign};
use crate::covariance::Covariance;
use crate::error::{Error, Result};
use crate::linalg::Matrix;
use crate::region::Fixing;
use crate::search::{Bound, BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Tangents};
use std::sync::Arc;

/// With a smaller nugget, against all the features together, a design would call some subsets singular that are not.
const LEAST_PRIOR: f64 = 1e-12;

struct OnFeatures {
    entropy: Arc<dyn Objective>,
    design: OptimalDesign,
    log_nugget: f64,
}

/// The `entropy` of a covariance, which works as a design if it can. One that has its matrix keeps the bounds of a matrix.
pub fn speed_up(entropy: Arc<dyn Objective>, covariance: &Covariance) -> Result<Arc<dyn Objective>> {
    let s = entropy.s();
    let suits = |p: usize| covariance.is_large() && s > p && Design::check_width(p).is_ok();
    let Some(features) = covariance.features().filter(|features| features.nugget() > 0.0 && suits(features.width()))
    else {
        return Ok(entropy);
    };
    let p = features.width();
    let mut rows = features.table(p)?;
    (0..p).for_each(|a| rows[(covariance.n() + a, a)] = features.nugget().sqrt());
    let mut runs = match Runs::plain(&Design::with_prior_below(rows, covariance.n())) {
        Err(Error::Dependent(_)) => return Ok(entropy),
        other => other?,
    };
    if !is_above(runs.known(), LEAST_PRIOR, &mut Matrix::default())? {
        return Ok(entropy);
    }
    let log_nugget = features.nugget().ln();
    runs.add_to_offset((s - p) as f64 * log_nugget);
    Ok(Arc::new(OnFeatures { entropy, design: OptimalDesign::new(Arc::new(runs), s, 0)?, log_nugget }))
}

/// The design's values are right for `s` variables. This corrects them for any other number.
struct AnySize {
    values: Box<dyn Evaluator>,
    s: usize,
    log_nugget: f64,
}

impl Evaluator for AnySize {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        if subset.is_empty() {
            return Ok(0.0);
        }
        Ok(self.values.value(subset)? + (subset.len() as f64 - self.s as f64) * self.log_nugget)
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        self.values.round_up(subset, value)
    }

    fn makes_singular(&mut self, _: &[usize]) -> Result<bool> {
        Ok(false)
    }

    fn proves_singular(&mut self, _: &[Fixing]) -> Result<bool> {
        Ok(false)
    }
}

impl Objective for OnFeatures {
    fn n(&self) -> usize {
        self.design.n()
    }

    fn s(&self) -> usize {
        self.design.s()
    }

    fn distinct(&self) -> usize {
        self.design.distinct()
    }

    fn value_name(&self) -> &'static str {
        self.entropy.value_name()
    }

    fn efficiency_order(&self) -> f64 {
        self.entropy.efficiency_order()
    }

    fn has_efficiency_per_pick(&self) -> bool {
        self.entropy.has_efficiency_per_pick()
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(AnySize { values: self.design.evaluator(), s: self.s(), log_nugget: self.log_nugget })
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        self.design.exchange()
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        self.entropy.tangents()
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        if options.bound == Bound::Auto { self.design.bounds(options) } else { self.entropy.bounds(options) }
    }

    fn guide(&self, sampling: bool) -> Result<Guide> {
        self.design.guide(sampling)
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        self.design.first_bound(state)
    }

    fn are_interchangeable(&self, first: usize, second: usize, state: &[Fixing]) -> bool {
        self.design.are_interchangeable(first, second, state)
    }

    fn lambda_min(&self) -> f64 {
        self.entropy.lambda_min()
    }

    fn relative_shift(&self, t: f64) -> Result<f64> {
        self.entropy.relative_shift(t)
    }

    fn remedy_for_singular(&self) -> &'static str {
        self.entropy.remedy_for_singular()
    }
}
