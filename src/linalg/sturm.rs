//! The smallest eigenvalue of a symmetric tridiagonal matrix, by multisection on the signs of its pivots.

use super::simd::{Lanes, MAX_LANES, dispatch};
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
