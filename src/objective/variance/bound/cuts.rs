//! The bound at a given point: its value for an instance, and cuts for a host.

use super::eigenvalues;
use super::linear::Linear;
use super::node::{Augmented, at_subset, is_small};
use super::splitting::step_work;
use crate::error::{Error, Result};
use crate::linalg::vector::{dot, refill};
use crate::monitor::{Monitor, unless_stopped};
use crate::objective::variance::field::Field;
use crate::objective::variance::loss::Layout;
use crate::objective::variance::value::Kriging;
use crate::region::Fixing;
use crate::search::{Cut, Evaluator, Tangents};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A point this near to a subset gets the subset's cut.
const INTEGRAL: f64 = 1e-6;

/// How far the tangent at a point is converged.
struct Effort {
    accuracy: f64,
    /// It may take this much work, within these numbers of steps.
    work: f64,
    steps: RangeInclusive<u64>,
}

const FOR_CUT: Effort = Effort { accuracy: 1e-3, work: 1e6, steps: 6..=30 };
const FOR_VALUE: Effort = Effort { accuracy: 1e-8, work: 2e8, steps: 12..=500 };

/// One node, prepared for any number of points.
pub struct Cutter {
    field: Arc<Field>,
    pub state: Vec<Fixing>,
    layout: Layout,
    /// `None` where the node is too large for it, or rounding allows no split.
    augmented: Option<Augmented>,
    /// No subset of the node has a smaller loss.
    pub floor: f64,
    evaluator: Kriging,
}

impl Cutter {
    pub fn new(field: &Arc<Field>, state: &[Fixing], monitor: &mut Monitor) -> Result<Self> {
        let layout = Layout::new(&field.sensors, state)?;
        let mut augmented = Augmented::default();
        let entered = match is_small(field, &layout) {
            true => unless_stopped(augmented.enter(field, &layout, true, monitor))?.flatten(),
            false => None,
        };
        let floor = match entered {
            Some(floor) => floor,
            None => eigenvalues::of_targets(field, &layout, eigenvalues::first_chunk_size(layout.rank()), monitor)?,
        };
        let augmented = entered.map(|_| augmented);
        let evaluator = Kriging::new(field);
        Ok(Self { field: Arc::clone(field), state: state.to_vec(), layout, augmented, floor, evaluator })
    }

    /// `x` has all the variables.
    pub fn cut(&mut self, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        if let Some(members) = self.members(x, INTEGRAL) {
            return self.cut_at_subset(&members, monitor);
        }
        Ok(self.tangent(x, FOR_CUT, monitor)?.chord(&self.layout, self.field.scale, self.floor, x.len()))
    }

    fn tangent(&mut self, x: &[f64], effort: Effort, monitor: &mut Monitor) -> Result<Linear> {
        let own: Vec<f64> = self.layout.free.iter().map(|&variable| x[variable]).collect();
        let affordable = (effort.work / step_work(self.layout.readings.len())) as u64;
        let steps = affordable.clamp(*effort.steps.start(), *effort.steps.end());
        let tangent = match &mut self.augmented {
            Some(augmented) => augmented.tangent(&self.layout, &own, effort.accuracy, steps, monitor)?,
            None => None,
        };
        Ok(tangent.unwrap_or_else(|| Linear::flat(own.len(), self.floor)))
    }

    /// Whether each candidate is chosen, if the point is a subset of the node.
    fn members(&self, x: &[f64], tolerance: f64) -> Option<Vec<bool>> {
        let Layout { free, candidates, picks, .. } = &self.layout;
        let weights = free[..*candidates].iter().map(|&variable| x[variable]);
        let members: Vec<bool> = weights.clone().map(|weight| weight > 0.5).collect();
        let count = members.iter().filter(|&&member| member).count();
        let fits = count <= *picks && count + self.layout.blanks() >= *picks;
        (fits && weights.clone().all(|weight| weight.min(1.0 - weight) <= tolerance)).then_some(members)
    }

    fn subset(&self, members: &[bool]) -> Vec<usize> {
        self.layout.subset((0..members.len()).filter(|&position| members[position]))
    }

    /// A subset that holds no other candidate is no better than this one. Any other has a coefficient to lift it to the chord.
    fn cut_at_subset(&mut self, members: &[bool], monitor: &mut Monitor) -> Result<Cut> {
        let field = &*self.field;
        let layout = &self.layout;
        let n = self.state.len();
        let linear = match self.augmented {
            Some(_) => unless_stopped(at_subset(field, layout, members, monitor))?.flatten(),
            None => None,
        };
        let linear = linear.unwrap_or_else(|| Linear::flat(layout.free.len(), self.floor));
        let mut cut = linear.chord(layout, field.scale, self.floor, n);

        let subset = self.subset(members);
        let value = self.evaluator.value(&subset)?;
        let mut exact = self.evaluator.round_up(&subset, value)?;
        if layout.blanks() > 0 && exact.is_finite() {
            // Rounding can give a part of the subset a better value than the whole.
            exact = field.scale.upper((field.scale.offset - exact).exp() * (1.0 - 1e-12) - field.margin);
        }
        if exact.is_finite() && exact < cut.constant {
            let lift = (cut.constant - exact) * (1.0 + 1e-12) + 4.0 * f64::EPSILON * exact.abs();
            for position in (0..members.len()).filter(|&position| !members[position]) {
                cut.coefficients[layout.free[position]] += lift;
            }
            cut.constant = exact;
        }
        Ok(cut)
    }
}

/// Scratch for values and cuts at the root.
pub struct RootTangents {
    cutter: Cutter,
    slopes: Vec<f64>,
}

fn unwatched() -> Monitor<'static> {
    Monitor::new(f64::INFINITY, None, None)
}

impl RootTangents {
    pub fn new(field: &Arc<Field>) -> Result<Self> {
        let root = vec![Fixing::Free; field.sensors.copies.n()];
        Ok(Self { cutter: Cutter::new(field, &root, &mut unwatched())?, slopes: Vec::new() })
    }
}

impl Tangents for RootTangents {
    fn value(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        let scale = self.cutter.field.scale;
        let tangent = self.cutter.tangent(x, FOR_VALUE, &mut unwatched())?;
        let loss = tangent.loss - dot(&tangent.gains, x);
        let rate = if loss > scale.floor { loss.recip() } else { 0.0 };
        refill(&mut self.slopes, tangent.gains.iter().map(|gain| rate * gain));
        let value = match self.cutter.members(x, 0.0) {
            Some(members) => self.cutter.evaluator.value(&self.cutter.subset(&members))?,
            None => scale.value(loss),
        };
        if value == f64::NEG_INFINITY {
            return Err(Error::Singular(
                "the value is minus infinity here: the readings leave the trend undetermined; ask for a cut, which is finite \
                 and valid everywhere"
                    .into(),
            ));
        }
        Ok((value, &self.slopes))
    }

    fn cut(&mut self, x: &[f64], _: f64) -> Result<(f64, &[f64])> {
        let cut = self.cutter.cut(x, &mut unwatched())?;
        self.slopes = cut.coefficients;
        Ok((cut.constant, &self.slopes))
    }
}
