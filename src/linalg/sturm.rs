//! Extreme eigenvalues of a symmetric tridiagonal matrix, by the signs of its pivots.

use super::simd::{Lanes, MAX_LANES, dispatch, vectorized};
use pulp::Simd;

/// Shifts tried in one pass: enough registers to hide the latency of the division.
const SHIFTS: usize = 2 * MAX_LANES;

/// An interval that holds the smallest eigenvalue of `sign·T`, narrowed to `relative` of its ends or to rounding.
/// Entry i of `coupling` joins i and i + 1.
pub fn smallest(sign: f64, diagonal: &[f64], coupling: &[f64], relative: f64) -> (f64, f64) {
    let coupling = &coupling[..diagonal.len() - 1];
    let radius = 2.0 * coupling.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let mut high = diagonal.iter().fold(f64::INFINITY, |least, entry| least.min(sign * entry));
    let mut low = high - radius;
    let resolution = 0.25 * f64::EPSILON * (radius + high.abs());
    while high - low > resolution.max(relative.max(4.0 * f64::EPSILON) * low.abs().max(high.abs())) {
        let step = (high - low) / (SHIFTS + 1) as f64;
        let shifts: [f64; SHIFTS] = std::array::from_fn(|i| low + (i + 1) as f64 * step);
        let least = dispatch!(|simd| least_pivots(simd, sign, diagonal, coupling, &shifts));
        let below = least.iter().take_while(|&&pivot| pivot > 0.0).count();
        low = if below > 0 { shifts[below - 1] } else { low };
        high = *shifts.get(below).unwrap_or(&high);
    }
    (low, high)
}

/// For each shift, the least pivot of `sign·T − shift·I`: positive when the shift is below every eigenvalue.
#[inline(always)]
fn least_pivots<S: Simd>(simd: S, sign: f64, diagonal: &[f64], coupling: &[f64], shifts: &[f64]) -> [f64; SHIFTS] {
    let mut out = [0.0; SHIFTS];
    let width = S::F64_LANES;
    let tiny = Lanes::splat(simd, 1e-290);
    for first in (0..SHIFTS).step_by(2 * width) {
        let shifts = [Lanes::load(simd, &shifts[first..]), Lanes::load(simd, &shifts[first + width..])];
        let head = Lanes::splat(simd, sign * diagonal[0]);
        let mut pivots = [head - shifts[0], head - shifts[1]];
        let mut least = pivots;
        for (entry, coupling) in diagonal[1..].iter().zip(coupling) {
            let entry = Lanes::splat(simd, sign * entry);
            let square = Lanes::splat(simd, coupling * coupling);
            for r in 0..2 {
                pivots[r] = (entry - shifts[r]) - square / pivots[r].max(tiny);
                least[r] = least[r].min(pivots[r]);
            }
        }
        least[0].store(&mut out[first..]);
        least[1].store(&mut out[first + width..]);
    }
    out
}

/// The sum of the `count` largest eigenvalues of `T`, each from above and to the rounding of the largest.
pub fn sum_of_largest(diagonal: &[f64], coupling: &[f64], count: usize) -> f64 {
    let order = diagonal.len();
    let coupling = &coupling[..order - 1];
    let largest = |entries: &[f64]| entries.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let radius = largest(diagonal) + 2.0 * largest(coupling);
    let mut sum = 0.0;
    for first in (0..count).step_by(SHIFTS) {
        let mut lows = [-radius; SHIFTS];
        let mut highs = [radius; SHIFTS];
        for _ in 0..f64::MANTISSA_DIGITS + 2 {
            let middles: [f64; SHIFTS] = std::array::from_fn(|lane| 0.5 * (lows[lane] + highs[lane]));
            let above = vectorized!(count_above(diagonal, coupling, &middles));
            for (lane, middle) in middles.into_iter().enumerate() {
                let ends = if above[lane] > (first + lane) as f64 { &mut lows } else { &mut highs };
                ends[lane] = middle;
            }
        }
        sum += highs.iter().take(count - first).sum::<f64>();
    }
    sum
}

/// For each shift, the number of eigenvalues above it, which is that of the positive pivots of `T − shift·I`.
#[inline(always)]
fn count_above(diagonal: &[f64], coupling: &[f64], shifts: &[f64; SHIFTS]) -> [f64; SHIFTS] {
    const TINY: f64 = 1e-290;
    let mut counts = [0.0; SHIFTS];
    let mut pivots = [1.0; SHIFTS];
    for (row, entry) in diagonal.iter().enumerate() {
        let square = if row == 0 { 0.0 } else { coupling[row - 1].powi(2) };
        for lane in 0..SHIFTS {
            let pivot = (entry - shifts[lane]) - square / pivots[lane];
            pivots[lane] = if pivot.abs() < TINY { TINY } else { pivot };
            counts[lane] += if pivots[lane] > 0.0 { 1.0 } else { 0.0 };
        }
    }
    counts
}
