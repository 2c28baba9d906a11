//! Draws a subset with probability proportional to `Π x_i`.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::refill;
use crate::random::Random;

#[derive(Default)]
pub struct Sampler {
    support: Vec<usize>,
    log_weights: Vec<f64>,
    /// Entry (r, j) is the logarithm of the elementary symmetric polynomial of degree r in the weights from j on.
    /// The polynomials themselves overflow at a few hundred variables.
    table: Matrix,
}

impl Sampler {
    /// Prepares draws of `s` variables. At least `s` entries of `x` must be positive.
    pub fn prepare(&mut self, x: &[f64], s: usize) -> Result<()> {
        refill(&mut self.support, (0..x.len()).filter(|&i| x[i] > 0.0));
        refill(&mut self.log_weights, self.support.iter().map(|&i| x[i].ln()));
        let count = self.support.len();
        self.table.resize(s + 1, count + 1)?;
        self.table.column_mut(count).fill(f64::NEG_INFINITY);
        self.table[(0, count)] = 0.0;
        for j in (0..count).rev() {
            let [here, next] = self.table.pair_mut(j, j + 1);
            here[0] = 0.0;
            for r in 1..=s {
                let with = self.log_weights[j] + next[r - 1];
                let without = next[r];
                let high = with.max(without);
                let low = with.min(without);
                here[r] = if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() };
            }
        }
        Ok(())
    }

    pub fn draw(&self, random: &mut Random, picks: &mut Vec<usize>) {
        let s = self.table.rows() - 1;
        picks.clear();
        for (j, (&i, log_weight)) in self.support.iter().zip(&self.log_weights).enumerate() {
            let left = s - picks.len();
            if left > 0 && random.uniform() < (log_weight + self.table[(left - 1, j + 1)] - self.table[(left, j)]).exp()
            {
                picks.push(i);
            }
        }
    }
}
