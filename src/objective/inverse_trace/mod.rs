//! The trace of the inverse of the readings' covariance: A-optimal MESP. Its value is minus the logarithm.
//!
//! It is a loss of the same form as a prediction variance, whose swaps and enumeration it uses.

mod aug_fact;
mod readings;
mod relaxation;
mod shift;
mod value;

use super::entropy;
use super::roles::{Copies, Roles};
use super::variance::loss::{Layout, LossExchange, Sensors, check_own_bound};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::optimise::Method;
use crate::region::Fixing;
use crate::search::{Bound, BoundOptions, Bounds, Evaluator, Exchange, Guide, Objective, Separator, Tangents, Tuning};
use readings::Readings;
use relaxation::TraceBound;
use std::ffi::CStr;
use std::sync::Arc;
use value::Traces;

/// The steps of the bound that are worth taking to guide the heuristics.
const GUIDING_STEPS: u64 = 20;

pub fn from_roles(base: &Arc<Covariance>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Arc<dyn Objective>> {
    let sensors = Sensors::new(base, roles, copies, s)?;
    if !sensors.are_independent() {
        // The same subsets are singular as for the entropy, which refuses an `s` above the rank.
        entropy::from_roles(base, roles, copies, s)?;
    }
    Ok(Arc::new(InverseTrace { readings: Arc::new(Readings::new(sensors)?) }))
}

struct InverseTrace {
    readings: Arc<Readings>,
}

impl Objective for InverseTrace {
    fn n(&self) -> usize {
        self.readings.sensors.copies.n()
    }

    fn s(&self) -> usize {
        self.readings.sensors.s
    }

    fn value_name(&self) -> &'static str {
        "Value"
    }

    fn efficiency_order(&self) -> f64 {
        1.0
    }

    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Traces::new(&self.readings))
    }

    fn exchange(&self) -> Box<dyn Exchange> {
        Box::new(LossExchange::new(self.readings.clone()))
    }

    fn tangents(&self) -> Result<Box<dyn Tangents>> {
        Ok(Box::new(TraceBound::new(&self.readings, Method::Newton)))
    }

    fn bounds(&self, options: BoundOptions) -> Box<dyn Bounds> {
        Box::new(TraceBounds { readings: Arc::clone(&self.readings), options })
    }

    fn guide(&self, _: bool) -> Result<Guide> {
        Ok(Guide { separator: Box::new(TraceBound::new(&self.readings, Method::Newton)), iterations: GUIDING_STEPS })
    }

    fn first_bound(&self, state: &[Fixing]) -> Result<f64> {
        self.readings.bound_by_variances(&Layout::new(&self.readings.sensors, state)?)
    }

    fn are_interchangeable(&self, first: usize, second: usize, _: &[Fixing]) -> bool {
        let sensors = &self.readings.sensors;
        sensors.readings_of(first) == sensors.readings_of(second)
            || (sensors.roles.trend.terms == 0 && sensors.twins(first, second).is_some())
    }

    fn remedy_for_singular(&self) -> &'static str {
        "free more variables, or add a nugget"
    }
}

struct TraceBounds {
    readings: Arc<Readings>,
    options: BoundOptions,
}

impl Bounds for TraceBounds {
    fn check(&self) -> Result<()> {
        // By that name it keeps the shift at the smallest eigenvalue.
        if self.options.bound == Bound::AugFact {
            return Ok(());
        }
        check_own_bound(self.options.bound, "the trace of the inverse")
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        TraceBound::NAME
    }

    fn separator(&self, _: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        let make = if self.options.bound == Bound::Auto { TraceBound::tuned } else { TraceBound::new };
        Ok(Box::new(make(&self.readings, self.options.method)))
    }
}
