//! What block linx hands from a node to its descendants, and from one process to another.

use super::metric::triangle_length;
use crate::error::Result;
use crate::linalg::check_room_for;
use crate::region::Prices;

/// The rows' prices that a tuning carries, the highest first.
const CARRIED_PRICES: usize = 64;

pub struct Start {
    /// The node's free variables, by whose places the rest is indexed.
    pub(super) free: Vec<usize>,
    /// Each layer's `Wᵀ` on their readings, column after column.
    pub(super) metric: Vec<f64>,
    pub(super) x: Vec<f64>,
    pub(super) size_price: f64,
    pub(super) prices: Prices,
    pub(super) block_size: usize,
}

impl Start {
    /// The numbers that stand for a start at the root: block size, price, rows' prices, point and metric.
    pub fn parameter_count(n: usize, readings: usize, layers: usize) -> usize {
        2 + 2 * CARRIED_PRICES + n + layers * triangle_length(readings)
    }

    /// From any finite numbers. Without a block size they stand for no start.
    pub fn from_values(n: usize, values: &[f64]) -> Result<Option<Self>> {
        let Some((&[block_size, size_price], rest)) = values.split_first_chunk().filter(|(head, _)| head[0] != 0.0)
        else {
            return Ok(None);
        };
        let (prices, rest) = rest.split_at(2 * CARRIED_PRICES);
        check_room_for(8 * (n + values.len()))?;
        Ok(Some(Self {
            free: (0..n).collect(),
            metric: rest[n..].to_vec(),
            x: rest[..n].iter().map(|x| x.clamp(0.0, 1.0)).collect(),
            size_price: size_price.clamp(-3000.0, 3000.0),
            prices: Prices::from_values(prices),
            block_size: (block_size as usize).clamp(1, super::WIDE),
        }))
    }

    /// For a start at the root.
    pub fn write(&self, values: &mut [f64]) {
        let (head, rest) = values.split_at_mut(2 + 2 * CARRIED_PRICES);
        head[..2].copy_from_slice(&[self.block_size as f64, self.size_price]);
        self.prices.write(&mut head[2..]);
        rest.iter_mut().zip(self.x.iter().chain(&self.metric)).for_each(|(out, value)| *out = *value);
    }

    pub fn bytes(&self) -> usize {
        8 * (self.free.len() + self.metric.len() + self.x.len()) + self.prices.bytes()
    }
}
