//! Cholesky factorization in double-double arithmetic: about 31 digits, for the few matrices that 16 cannot decide.

use super::matrix::Matrix;
use super::simd::vectorized;
use super::vector::sum_of_logs;
use crate::error::Result;

/// A number as an unevaluated sum, the larger part first.
pub type Pair = (f64, f64);

#[inline(always)]
fn renormalised(high: f64, low: f64) -> Pair {
    let sum = high + low;
    (sum, low - (sum - high))
}

#[inline(always)]
pub fn add(a: Pair, b: Pair) -> Pair {
    let sum = a.0 + b.0;
    let part = sum - a.0;
    renormalised(sum, (a.0 - (sum - part)) + (b.0 - part) + (a.1 + b.1))
}

#[inline(always)]
pub fn multiply(a: Pair, b: Pair) -> Pair {
    let product = a.0 * b.0;
    renormalised(product, a.0.mul_add(b.0, -product) + (a.0 * b.1 + a.1 * b.0))
}

#[inline(always)]
fn divide(a: Pair, b: Pair) -> Pair {
    let first = a.0 / b.0;
    renormalised(first, add(a, multiply(b, (-first, 0.0))).0 / b.0)
}

/// The lower triangle of a symmetric matrix of pairs.
#[derive(Default)]
pub struct Wide {
    high: Matrix,
    low: Matrix,
}

impl Wide {
    pub fn zeroed(&mut self, order: usize) -> Result<()> {
        self.high.zeroed(order, order)?;
        self.low.zeroed(order, order)
    }

    pub fn fill(&mut self, entry: impl Fn(usize, usize) -> Pair) {
        for j in 0..self.high.columns() {
            (j..self.high.rows()).for_each(|i| (self.high[(i, j)], self.low[(i, j)]) = entry(i, j));
        }
    }

    /// `log det(R − shift·I)` for the matrix's correlations `R`, or `None` unless that is positive definite.
    /// The entries are overwritten.
    pub fn log_determinant(&mut self, shift: f64) -> Option<f64> {
        let Self { high, low } = self;
        let order = high.columns();
        let variances = sum_of_logs((0..order).map(|i| high[(i, i)]));
        for i in 0..order {
            (high[(i, i)], low[(i, i)]) = multiply((high[(i, i)], low[(i, i)]), (1.0, -shift));
        }
        vectorized!({
            for k in 0..order {
                let pivot = (high[(k, k)], low[(k, k)]);
                if pivot.0 <= 0.0 || !pivot.0.is_finite() {
                    return None;
                }
                for j in k + 1..order {
                    let factor = divide((-high[(j, k)], -low[(j, k)]), pivot);
                    let ([from_high, to_high], [from_low, to_low]) = (high.pair_mut(k, j), low.pair_mut(k, j));
                    let sources = from_high[j..].iter().zip(&from_low[j..]);
                    for ((high, low), source) in to_high[j..].iter_mut().zip(&mut to_low[j..]).zip(sources) {
                        (*high, *low) = add((*high, *low), multiply(factor, (*source.0, *source.1)));
                    }
                }
            }
            Some(sum_of_logs((0..order).map(|i| high[(i, i)])) - variances)
        })
    }
}
