//! A linear overestimate of a subset's value.

use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::region::LinearStep;

/// `value(y) ≤ constant + gradient·y` for every subset `y` of a node, rounding included.
#[derive(Default)]
pub struct Tangent {
    pub constant: f64,
    pub gradient: Vec<f64>,
    /// The bound's function at the point, without any allowance for rounding.
    pub value: f64,
    /// How far the tangent may lie above the true function at the point. Infinite if it is not a tangent there at all.
    pub margin: f64,
}

impl Tangent {
    pub fn clear(&mut self, m: usize) {
        self.constant = 0.0;
        self.value = 0.0;
        self.margin = 0.0;
        reset(&mut self.gradient, m, 0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.constant = other.constant;
        self.value = other.value;
        self.margin = other.margin;
        self.gradient.clone_from(&other.gradient);
    }

    /// Raises the constant by an allowance for rounding.
    pub fn widen(&mut self, allowance: f64) {
        self.constant += allowance;
        self.margin += allowance;
    }

    /// Adds a constant whose terms have this total `magnitude`, and covers the rounding of any sum over the tangent. `unit` is
    /// the relative error of such a sum.
    pub fn add_offset(&mut self, offset: f64, magnitude: f64, unit: f64) {
        self.widen(unit * (self.constant.abs() + magnitude + 1.0));
        self.constant += offset;
        self.value += offset;
        for slope in &mut self.gradient {
            *slope += unit * slope.abs();
        }
    }

    /// Marks it as a bound that touches no function.
    pub fn mark_as_fallback(&mut self) {
        self.value = f64::NEG_INFINITY;
        self.margin = f64::INFINITY;
    }

    /// Its largest value over the subsets of size `s`.
    pub fn highest(&self, s: usize, step: &mut LinearStep) -> f64 {
        step.maximise(self.constant, &self.gradient, s)
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + crate::linalg::vector::dot(&self.gradient, x)
    }

    pub fn is_finite(&self) -> bool {
        self.constant.is_finite() && self.gradient.iter().all(|slope| slope.is_finite())
    }

    pub fn steepest(&self) -> f64 {
        self.gradient.iter().fold(0.0, |most, slope| most.max(slope.abs()))
    }
}

/// Calls `attempt` at `x`, and then at points ever nearer the `centre` of the box, until it succeeds. Gives the share of the way that
/// it moved, or `None` if even the centre failed. `point` is scratch.
pub fn move_inward(
    x: &[f64],
    centre: f64,
    point: &mut Vec<f64>,
    mut attempt: impl FnMut(&[f64]) -> Result<bool>,
) -> Result<Option<f64>> {
    let mut step = 0.0;
    loop {
        refill(point, x.iter().map(|x| x + step * (centre - x)));
        if attempt(point)? {
            return Ok(Some(step));
        }
        if step == 1.0 {
            return Ok(None);
        }
        step = (4.0 * step).clamp(1e-8, 1.0);
    }
}
