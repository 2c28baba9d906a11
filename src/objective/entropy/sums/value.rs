//! The value of a subset: the entropy of its readings, added up over the layers.

use crate::error::Result;
use crate::linalg::vector::refill;
use crate::objective::entropy::Values;
use crate::objective::entropy::layers::Layers;
use crate::region::Fixing;
use crate::search::Evaluator;
use std::sync::Arc;

/// Where there is a definition, every value comes from it up to this many readings, or from this allowance on. Otherwise the layers
/// are near enough, and it is kept for the few subsets that a proof must bound.
const ALWAYS_DEFINED: usize = 128;
const LARGEST_ALLOWANCE: f64 = 1e-4;

pub struct Sums {
    layers: Arc<Layers>,
    s: usize,
    values: Vec<Values>,
    readings: Vec<usize>,
}

impl Sums {
    pub fn new(layers: &Arc<Layers>, s: usize) -> Self {
        let values = layers.covariances().iter().map(|covariance| Values::new(covariance, 0)).collect();
        Self { layers: Arc::clone(layers), s, values, readings: Vec::new() }
    }
}

impl Evaluator for Sums {
    fn value(&mut self, subset: &[usize]) -> Result<f64> {
        refill(&mut self.readings, self.layers.readings_in(subset));
        let layers = &self.layers;
        let is_due = layers.readings() <= ALWAYS_DEFINED || layers.allowance() > LARGEST_ALLOWANCE;
        if let Some(definition) = layers.definition().filter(|_| is_due)
            && let Some(precise) = definition.value(&self.readings)?
        {
            return Ok(precise.value);
        }
        self.values.iter_mut().map(|layer| layer.value(&self.readings)).sum()
    }

    fn round_up(&mut self, subset: &[usize], value: f64) -> Result<f64> {
        if !value.is_finite() {
            return Ok(value);
        }
        refill(&mut self.readings, self.layers.readings_in(subset));
        if let Some(definition) = self.layers.definition()
            && let Some(precise) = definition.value(&self.readings)?
        {
            return Ok(value.max(precise.value + precise.error));
        }
        let mut upper = self.layers.allowance();
        for layer in &mut self.values {
            let entropy = layer.value(&self.readings)?;
            upper += layer.round_up(&self.readings, entropy)?;
        }
        Ok(upper.max(value))
    }

    fn makes_singular(&mut self, variables: &[usize]) -> Result<bool> {
        refill(&mut self.readings, self.layers.readings_in(variables));
        for layer in &mut self.values {
            if layer.is_singular(&self.readings)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        self.layers.proves_singular(state, self.s)
    }
}
