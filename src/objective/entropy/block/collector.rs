//! The smoothed maximum over one block's choices.
//!
//! A choice of value `v` gets the weight `(1 + (v − θ)/(q·τ))₊^q`, where `θ` makes the weights add up to 1. That is
//! softmax at temperature `τ` as `q` grows, but no choice further than `q·τ` below the best needs to be found.

use super::choices::Judge;
use super::lanes::Columns;

/// `q`.
const POWER: i32 = 4;
/// Where more choices than this tie, the rest are passed over.
const MOST_CHOICES: usize = 4096;
/// The most steps of one block's search.
const MOST_STEPS: u64 = 1 << 18;

/// Collects the choices within a window below the best.
#[derive(Default)]
pub struct Collector {
    /// Each with its determinant, and after `weigh` with its weight.
    pub choices: Vec<(u32, f32)>,
    pub best: (u32, f32),
    floor: f32,
    window: f32,
    steps: u64,
}

impl<const W: usize> Judge<f32, W> for Collector {
    #[inline(always)]
    fn floor(&self) -> f32 {
        self.floor
    }

    #[inline(always)]
    fn enter(&mut self, bound: f32, _: &Columns<f32, W>) -> bool {
        self.steps += 1;
        bound > self.floor && self.steps < MOST_STEPS
    }

    #[inline(always)]
    fn leaf(&mut self, choice: u32, determinant: f32) {
        if determinant > self.best.1 {
            self.best = (choice, determinant);
            self.floor = self.floor.max(determinant * self.window);
        }
        self.choices.push((choice, determinant));
        if self.choices.len() == MOST_CHOICES {
            self.choices.retain(|choice| choice.1 > self.floor);
            if self.choices.len() > MOST_CHOICES / 2 {
                self.window = 1.0;
                self.floor = self.best.1 * 1.0001;
            }
        }
    }
}

impl Collector {
    #[inline(always)]
    pub fn begin(&mut self, temperature: f32) {
        self.choices.clear();
        self.best = (0, 0.0);
        self.floor = 1e-30;
        self.window = (-2.0 * POWER as f32 * temperature).exp();
        self.steps = 0;
    }

    /// Turns the determinants into weights. Returns how far the smooth maximum lies above the sharp one.
    #[inline(always)]
    pub fn weigh(&mut self, temperature: f32) -> f32 {
        let width = POWER as f32 * temperature;
        let best = self.best.1;
        self.choices.iter_mut().for_each(|choice| choice.1 = 1.0 + 0.5 * (choice.1 / best).ln() / width);
        // Newton's method on the q-th root of the sum, which is convex and nearly linear.
        let mut level = 0.0;
        for _ in 0..12 {
            let heights = self.choices.iter().map(|choice| (choice.1 - level).max(0.0));
            let (sum, slope) =
                heights.fold((0.0, 0.0), |a: (f32, f32), h| (a.0 + h.powi(POWER), a.1 + h.powi(POWER - 1)));
            if sum < 1.0001 {
                break;
            }
            level += (1.0 - sum.powf(-1.0 / POWER as f32)) * sum / slope;
        }
        self.choices.retain(|choice| choice.1 > level);
        let excess: f32 = self.choices.iter().map(|choice| (choice.1 - level).powi(POWER + 1)).sum();
        self.choices.iter_mut().for_each(|choice| choice.1 = (choice.1 - level).powi(POWER));
        self.choices.retain(|choice| choice.1 > 1e-4);
        let total: f32 = self.choices.iter().map(|choice| choice.1).sum();
        self.choices.iter_mut().for_each(|choice| choice.1 /= total);
        width * (level + (excess - 1.0) / (POWER + 1) as f32)
    }
}
