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

/// The inner product of two vectors of doubles.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> Pair {
    let mut highs = [0.0; 8];
    let mut lows = [0.0; 8];
    let mut accumulate = |a: &[f64], b: &[f64]| {
        for ((high, low), (&a, &b)) in highs.iter_mut().zip(&mut lows).zip(a.iter().zip(b)) {
            (*high, *low) = add((*high, *low), (a * b, a.mul_add(b, -(a * b))));
        }
    };
    let (a_chunks, a_rest) = a.as_chunks::<8>();
    let (b_chunks, b_rest) = b.as_chunks::<8>();
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        accumulate(a, b);
    }
    accumulate(a_rest, b_rest);
    highs.into_iter().zip(lows).fold((0.0, 0.0), add)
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

    /// Its diagonal, rounded to doubles.
    pub fn diagonal(&self) -> Vec<f64> {
        (0..self.high.columns()).map(|i| self.high[(i, i)]).collect()
    }

    /// Adds this share of a diagonal entry to it.
    pub fn raise_diagonal(&mut self, i: usize, share: f64) {
        let entry = (self.high[(i, i)], self.low[(i, i)]);
        (self.high[(i, i)], self.low[(i, i)]) = add(entry, multiply(entry, (share, 0.0)));
    }

    /// `log det(R − shift·I)` for the matrix's correlations `R`, or `None` unless that is positive definite.
    /// The entries are overwritten.
    pub fn log_determinant(&mut self, shift: f64) -> Option<f64> {
        let Self { high, low } = self;
        let variances = sum_of_logs((0..high.columns()).map(|i| high[(i, i)]));
        for i in 0..high.columns() {
            (high[(i, i)], low[(i, i)]) = multiply((high[(i, i)], low[(i, i)]), (1.0, -shift));
        }
        self.factor(|_| 0.0).ok().map(|()| sum_of_logs((0..self.high.columns()).map(|i| self.high[(i, i)])) - variances)
    }

    /// Makes `out` hold about `L⁻ᵀ`, or gives the first column whose pivot is not above this `share` of its diagonal entry.
    /// The entries are overwritten.
    pub fn inverse_factor(&mut self, share: f64, out: &mut Matrix) -> Result<std::result::Result<(), usize>> {
        let order = self.high.columns();
        let floors: Vec<f64> = (0..order).map(|i| share * self.high[(i, i)]).collect();
        if let Err(column) = self.factor(|k| floors[k]) {
            return Ok(Err(column));
        }
        out.zeroed(order, order)?;
        let (at, mut column) = (|i: usize, j: usize| (self.high[(i, j)], self.low[(i, j)]), Vec::new());
        for j in 0..order {
            super::vector::reset(&mut column, j + 1, (self.high[(j, j)].sqrt().recip(), 0.0));
            for i in (0..j).rev() {
                let sum = (i + 1..=j).fold((0.0, 0.0), |sum, k| add(sum, multiply(at(k, i), column[k])));
                column[i] = divide((-sum.0, -sum.1), at(i, i));
            }
            out.column_mut(j).iter_mut().zip(&column).for_each(|(out, entry)| *out = entry.0);
        }
        Ok(Ok(()))
    }

    /// Gaussian elimination, which leaves `L·D` in the lower triangle, or gives the first pivot not above its floor.
    fn factor(&mut self, floor: impl Fn(usize) -> f64) -> std::result::Result<(), usize> {
        let Self { high, low } = self;
        let order = high.columns();
        vectorized!({
            for k in 0..order {
                let pivot = (high[(k, k)], low[(k, k)]);
                if pivot.0 <= floor(k) || !pivot.0.is_finite() {
                    return Err(k);
                }
                for j in k + 1..order {
                    let factor = divide((-high[(j, k)], -low[(j, k)]), pivot);
                    let [from_high, to_high] = high.pair_mut(k, j);
                    let [from_low, to_low] = low.pair_mut(k, j);
                    let sources = from_high[j..].iter().zip(&from_low[j..]);
                    for ((high, low), source) in to_high[j..].iter_mut().zip(&mut to_low[j..]).zip(sources) {
                        (*high, *low) = add((*high, *low), multiply(factor, (*source.0, *source.1)));
                    }
                }
            }
            Ok(())
        })
    }
}
