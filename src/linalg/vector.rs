//! Loops over slices, written so that the compiler vectorises them inside `vectorized!`.

use super::simd::MAX_LANES;

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..length].as_chunks::<MAX_LANES>();
    let (b_chunks, b_rest) = b[..length].as_chunks::<MAX_LANES>();
    let mut sums = [0.0; MAX_LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..MAX_LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    rest + (((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])))
}

/// `y += factor·x`.
#[inline(always)]
pub fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

/// `y += factor·x∘x`.
#[inline(always)]
pub fn add_squares(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x * x;
    }
}

/// `y = factor·x`.
#[inline(always)]
pub fn set_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = factor * x;
    }
}

#[inline(always)]
pub fn scale(y: &mut [f64], factor: f64) {
    for y in y {
        *y *= factor;
    }
}

/// Replaces the contents of `vector`, keeping its allocation.
#[inline(always)]
pub fn refill<T>(vector: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    vector.clear();
    vector.extend(items);
}

/// Makes `vector` hold `length` copies of `value`, keeping its allocation.
#[inline(always)]
pub fn reset<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}

/// The sum of the logarithms of positive numbers, at the cost of few logarithms.
pub fn sum_of_logs(values: impl IntoIterator<Item = f64>) -> f64 {
    const SAFE: std::ops::Range<f64> = 1e-140..1e140;
    let mut sum = 0.0;
    let mut product = 1.0;
    for value in values {
        if SAFE.contains(&value) {
            product *= value;
        } else {
            sum += value.ln();
        }
        if !SAFE.contains(&product) {
            sum += product.ln();
            product = 1.0;
        }
    }
    sum + product.ln()
}
