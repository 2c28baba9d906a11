//! L-BFGS on the prices and on a triangular change of the metric.

use super::metric::triangle_length;
use super::partition::Partition;
use super::pricing::Pricing;
use super::smooth::{DIAGONAL, Smooth, Value};
use crate::error::{Result, hold};
use crate::linalg::simd::vectorized;
use crate::linalg::single::{add_scaled, dot};
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::objective::entropy::layers::LayeredNode;
use crate::optimise::History;

/// The pairs that L-BFGS keeps.
const MEMORY: usize = 8;
/// The first step, in slopes times the temperature.
const FIRST_STEP: f64 = 20.0;
/// The share of the slope that a step must realise.
const ARMIJO: f64 = 1e-4;
/// How much two values may differ by single precision alone.
pub const NOISE: f64 = 2e-5;

/// The lowest point so far.
#[derive(Default)]
struct Best {
    sharp: f64,
    z: Vec<f32>,
    x: Vec<f64>,
}

/// Its variables `z` are the prices' moves, each in its own stride, and then each layer's triangle.
#[derive(Default)]
pub struct Descent {
    /// For each price: its stride, and its least move.
    ranges: Vec<(f64, f32)>,
    z: Vec<f32>,
    slope: Vec<f32>,
    trial: Vec<f32>,
    trial_slope: Vec<f32>,
    direction: Vec<f32>,
    history: History<f32>,
    /// The length that the next step takes for each unit of slope, where no pair says otherwise.
    scale: f32,
    best: Best,
    prices: Vec<f64>,
    charges: Vec<f64>,
    work: [f64; 2],
}

/// What a descent moves over.
pub struct Landscape<'a> {
    pub smooth: &'a mut Smooth,
    pub partition: &'a Partition,
    pub pricing: &'a Pricing,
}

impl Descent {
    /// Starts at the landscape's base.
    pub fn begin(&mut self, node: &LayeredNode, pricing: &Pricing, x: &[f64]) -> Result<()> {
        let ranges = pricing.ranges().zip(pricing.values());
        hold(&mut self.ranges, pricing.values().len())?;
        refill(&mut self.ranges, ranges.map(|((stride, least), value)| (stride, ((least - value) / stride) as f32)));
        let length = self.ranges.len() + node.nodes().len() * triangle_length(node.rows());
        self.history.reset(MEMORY, length)?;
        let own = [
            &mut self.z,
            &mut self.slope,
            &mut self.trial,
            &mut self.trial_slope,
            &mut self.direction,
            &mut self.best.z,
        ];
        for vector in own {
            hold(vector, length)?;
            vector.resize(length, 0.0);
        }
        self.z.fill(0.0);
        self.best.z.fill(0.0);
        refill(&mut self.best.x, x.iter().copied());
        self.best.sharp = f64::INFINITY;
        self.work = [0.0; 2];
        self.scale = 0.0;
        Ok(())
    }

    /// The lowest bound met, which is near the true one but not rounded outward.
    pub fn lowest(&self) -> f64 {
        self.best.sharp
    }

    /// The work of the products and of the searches since it began.
    pub fn work(&self) -> [f64; 2] {
        self.work
    }

    /// Moves the prices and `x` to the lowest point, and gives each layer's change of metric there, transposed.
    pub fn finish(&mut self, rows: usize, pricing: &mut Pricing, x: &mut Vec<f64>) -> impl Iterator<Item = &[f32]> {
        price(&self.ranges, pricing, &self.best.z, &mut self.prices);
        pricing.set_values(&self.prices);
        x.clone_from(&self.best.x);
        let triangles = &mut self.best.z[self.ranges.len()..];
        for triangle in triangles.chunks_mut(triangle_length(rows)) {
            for place in (1..=rows).map(|order| triangle_length(order) - 1) {
                triangle[place] = 1.0 + triangle[place] * DIAGONAL;
            }
        }
        triangles.chunks(triangle_length(rows))
    }

    fn evaluate(&mut self, land: &mut Landscape, temperature: f64, monitor: &mut Monitor) -> Option<Value> {
        price(&self.ranges, land.pricing, &self.trial, &mut self.prices);
        let credit = land.pricing.charge(&self.prices, &mut self.charges) + land.pricing.own_credit(&self.prices);
        let (by_prices, by_triangle) = self.trial_slope.split_at_mut(self.ranges.len());
        let triangles = &self.trial[self.ranges.len()..];
        let found = land.smooth.evaluate(land.partition, triangles, &self.charges, temperature, by_triangle);
        let work = found.map_or([1e4, 0.0], |value| value.work);
        monitor.evaluated(work[0] + work[1] + 3.0 * land.pricing.nonzeros() as f64);
        self.work = [self.work[0] + work[0], self.work[1] + work[1]];
        let value = found.map(|value| Value { smooth: value.smooth + credit, sharp: value.sharp + credit, ..value })?;
        for ((out, slope), range) in
            by_prices.iter_mut().zip(land.pricing.slopes(land.smooth.point())).zip(&self.ranges)
        {
            *out = (slope * range.0) as f32;
        }
        if value.sharp < self.best.sharp {
            self.best.sharp = value.sharp;
            self.best.z.copy_from_slice(&self.trial);
            self.best.x.copy_from_slice(land.smooth.point());
        }
        Some(value)
    }

    /// Goes on at this temperature while `goes_on` likes the smooth values so far and the lowest bound.
    pub fn run(
        &mut self,
        land: &mut Landscape,
        temperature: f64,
        monitor: &mut Monitor,
        mut goes_on: impl FnMut(&[f64], f64) -> bool,
    ) {
        self.trial.copy_from_slice(&self.z);
        let Some(first) = self.evaluate(land, temperature, monitor) else { return };
        std::mem::swap(&mut self.slope, &mut self.trial_slope);
        if self.scale == 0.0 {
            self.scale = (FIRST_STEP * temperature) as f32;
        }
        let mut history = vec![first.smooth];
        let mut value = first.smooth;
        let mut length = None;
        while goes_on(&history, self.best.sharp) && monitor.stop().is_none() {
            let step = length.unwrap_or_else(|| vectorized!(self.aim()));
            let slope = f64::from(vectorized!(self.step(step)));
            if slope > -0.02 * NOISE {
                return;
            }
            let next = self.evaluate(land, temperature, monitor).map_or(f64::INFINITY, |next| next.smooth);
            if next <= value + ARMIJO * slope {
                vectorized!(self.accept());
                value = next;
                length = None;
            } else {
                length = Some(step * (0.5 * slope / (slope + value - next)).clamp(0.1, 0.5) as f32);
            }
            history.push(value);
        }
    }

    /// The two-loop recursion, on the variables that no bound holds. Returns the first length to try.
    #[inline(always)]
    fn aim(&mut self) -> f32 {
        let direction = &mut self.direction;
        let hold = |direction: &mut [f32]| {
            for (entry, ((z, slope), range)) in
                direction.iter_mut().zip(self.z.iter().zip(&self.slope).zip(&self.ranges))
            {
                *entry = if *z <= range.1 && *slope >= 0.0 { 0.0 } else { *entry };
            }
        };
        direction.copy_from_slice(&self.slope);
        hold(direction);
        self.history.apply(
            direction,
            #[inline(always)]
            |direction| {
                hold(direction);
                direction.iter_mut().for_each(|entry| *entry *= self.scale);
            },
        );
        hold(direction);
        let longest = direction.iter().fold(0, |most, entry| most.max(entry.abs().to_bits()));
        f32::from_bits(longest).max(1.0).recip()
    }

    /// Sets the trial point. Returns the change that the slope predicts.
    #[inline(always)]
    fn step(&mut self, length: f32) -> f32 {
        self.trial.copy_from_slice(&self.z);
        add_scaled(&mut self.trial, -length, &self.direction);
        let mut predicted = -length * dot(&self.direction, &self.slope);
        for ((trial, slope), range) in self.trial.iter_mut().zip(&self.slope).zip(&self.ranges) {
            predicted += (range.1 - *trial).max(0.0) * slope;
            *trial = trial.max(range.1);
        }
        if predicted.is_nan() { 0.0 } else { predicted }
    }

    #[inline(always)]
    fn accept(&mut self) {
        let pair = self.history.spare();
        pair.step.iter_mut().zip(self.trial.iter().zip(&self.z)).for_each(|(out, (new, old))| *out = new - old);
        pair.change
            .iter_mut()
            .zip(self.trial_slope.iter().zip(&self.slope))
            .for_each(|(out, (new, old))| *out = new - old);
        // A price that stayed at its bound says nothing of the curvature.
        for (change, step) in pair.change.iter_mut().zip(&pair.step[..self.ranges.len()]) {
            *change = if *step == 0.0 { 0.0 } else { *change };
        }
        self.scale = self.history.keep_spare(|curvature| curvature > 1e-12).unwrap_or(4.0 * self.scale);
        std::mem::swap(&mut self.z, &mut self.trial);
        std::mem::swap(&mut self.slope, &mut self.trial_slope);
    }
}

/// The prices that the first entries of `z` stand for.
fn price(ranges: &[(f64, f32)], pricing: &Pricing, z: &[f32], out: &mut Vec<f64>) {
    reset(out, ranges.len(), 0.0);
    for (out, ((base, &z), &(stride, least))) in out.iter_mut().zip(pricing.values().iter().zip(z).zip(ranges)) {
        *out = if z <= least { 0.0 } else { base + stride * f64::from(z) };
        *out = if least.is_finite() { out.max(0.0) } else { *out };
    }
}
