//! Maximising on the working set, by multiplicative steps with momentum.
//!
//! Neighbouring candidates make the support large and the curvature singular, so these beat Newton's steps here.

use super::subspace::{Shifted, Subspace};
use super::tangent::Multipliers;
use crate::linalg::check_room_for;
use crate::linalg::vector::{dot, refill, reset};
use crate::monitor::{Heeded, Monitor};
use crate::region::NodeRows;

/// The steps of one climb.
const STEPS: usize = 48;
/// No weight falls below this share of the mean, from where it could not come back.
const LEAST_WEIGHT: f64 = 1e-6;
/// No logarithm of a weight moves further in one step.
const LONGEST: f64 = 1.0;
/// The share of the last step that the next one repeats.
const MOMENTUM: f64 = 0.85;

/// The rows of a node on a working set: places in the set and values, with the row's number.
type Row = (usize, Vec<(usize, f64)>);

#[derive(Default)]
pub struct Ascent {
    gradient: Vec<f64>,
    velocity: Vec<f64>,
    previous: Vec<f64>,
    rows: Vec<Row>,
}

impl Ascent {
    /// Climbs from `x`, and moves the rows' `prices` along.
    pub fn climb(
        &mut self,
        shifted: Shifted,
        subspace: &mut Subspace,
        limits: &NodeRows,
        prices: &mut [f64],
        x: &mut [f64],
        monitor: &mut Monitor,
    ) -> Heeded<()> {
        let s = shifted.node.s() as f64;
        let positions = subspace.positions();
        check_room_for(128 * limits.len() + 32 * limits.nonzeros().min(limits.len() * x.len()))?;
        let on_set = |r: usize| {
            limits.row(r).filter_map(|(i, value)| Some((positions.binary_search(&i).ok()?, value))).collect()
        };
        refill(&mut self.rows, (0..limits.len()).map(|r| (r, on_set(r))));
        reset(&mut self.velocity, x.len(), 0.0);
        share_out(x, s);
        let mut last = f64::NEG_INFINITY;
        let mut length = 1.0;
        for step in 0..STEPS {
            // Between two products with the matrix, the span that the last one left serves.
            if step % 2 == 0 {
                subspace.advance(shifted, x, monitor)?
            } else {
                subspace.align(x, monitor)?
            }
            let multipliers = Multipliers::at(shifted, subspace, x);
            subspace.gradient(multipliers.tail, &multipliers.weights, &mut self.gradient);
            let rate = length * s / dot(&self.gradient, x).max(1e-12);
            let mut value = multipliers.value;
            for (r, entries) in &self.rows {
                entries.iter().for_each(|&(i, entry)| self.gradient[i] -= prices[*r] * entry);
                value -= prices[*r] * excess(entries, limits.limit(*r), x);
            }
            if value < last - 1e-9 && step > 4 {
                self.velocity.fill(0.0);
                length *= 0.9;
            }
            last = value;
            let level = dot(&self.gradient, x) / s;
            refill(&mut self.previous, x.iter().copied());
            for ((x, slope), velocity) in x.iter_mut().zip(&self.gradient).zip(&self.velocity) {
                *x *= (rate * (slope - level) + MOMENTUM * velocity).clamp(-LONGEST, LONGEST).exp();
            }
            share_out(x, s);
            self.meet_rows(limits, prices, x, rate, s);
            for ((velocity, x), previous) in self.velocity.iter_mut().zip(&*x).zip(&self.previous) {
                *velocity = (x / previous).ln();
            }
        }
        Ok(())
    }

    /// Iterative scaling: each row in turn changes its price until the point meets it.
    fn meet_rows(&self, limits: &NodeRows, prices: &mut [f64], x: &mut [f64], rate: f64, s: f64) {
        for _ in 0..if self.rows.is_empty() { 0 } else { 3 } {
            for (r, entries) in &self.rows {
                let (sum, squares) =
                    entries.iter().fold((0.0, 0.0), |a, &(i, value)| (a.0 + x[i] * value, a.1 + x[i] * value * value));
                let spread = (squares - sum * sum / s).max(0.01 * squares + 1e-9);
                let change = (excess(entries, limits.limit(*r), x) / spread).clamp(-0.5, 0.5).max(-rate * prices[*r]);
                prices[*r] = (prices[*r] + change / rate).max(0.0);
                entries.iter().for_each(|&(i, value)| x[i] *= (-change * value).exp());
                if 2 * entries.len() > x.len() {
                    share_out(x, s);
                }
            }
            share_out(x, s);
        }
    }
}

fn excess(entries: &[(usize, f64)], limit: f64, x: &[f64]) -> f64 {
    entries.iter().map(|&(i, value)| value * x[i]).sum::<f64>() - limit
}

/// Scales positive weights to the total `s`, with none above 1.
fn share_out(x: &mut [f64], s: f64) {
    let least = LEAST_WEIGHT * s / x.len() as f64;
    x.iter_mut().for_each(|x| *x = x.max(least));
    let mut scale = s / x.iter().sum::<f64>();
    for _ in 0..50 {
        let (full, rest) =
            x.iter().fold((0.0, 0.0), |a, x| if x * scale >= 1.0 { (a.0 + 1.0, a.1) } else { (a.0, a.1 + x) });
        let next = (s - full) / rest;
        if next.is_nan() || next <= scale * (1.0 + 1e-14) || next.is_infinite() {
            break;
        }
        scale = next;
    }
    x.iter_mut().for_each(|x| *x = (*x * scale).min(1.0));
}
