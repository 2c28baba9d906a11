//! Stationary kernels, evaluated many at a time.

/// A correlation as a function of the distance `r`, in units of the lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// `exp(−r)`.
    Exponential = 0,
    /// `(1 + √3·r)·exp(−√3·r)`.
    Matern32 = 1,
    /// `(1 + √5·r + 5·r²/3)·exp(−√5·r)`.
    Matern52 = 2,
    /// `exp(−r²/2)`.
    Gaussian = 3,
    /// `1 − 1.5·r + 0.5·r³` up to `r = 1`, and then 0. It is a covariance in at most 3 dimensions.
    Spherical = 4,
}

/// A correlation below `exp(−FAR)` is 0, which keeps subnormal numbers out of the products.
const FAR: f64 = 230.0;

/// `exp(−x)` for `x ≥ 0`, to about one unit in the last place. It has no branch or call, so loops over it are vectorised,
/// and no fused operation, so it gives the same bits on every machine.
#[inline(always)]
fn decay(x: f64) -> f64 {
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);
    let rounded = ROUNDER - x * std::f64::consts::LOG2_E;
    let r = ((ROUNDER - rounded) * LN_2.0 - x) + (ROUNDER - rounded) * LN_2.1;
    // Taylor's series to the 13th power, in Estrin's order.
    let (r2, pair) = (r * r, |a: f64, b: f64| 1.0 / a + r * (1.0 / b));
    let low = pair(2.0, 6.0) + r2 * pair(24.0, 120.0);
    let middle = pair(720.0, 5040.0) + r2 * pair(40_320.0, 362_880.0);
    let high = pair(3_628_800.0, 39_916_800.0) + r2 * pair(479_001_600.0, 6_227_020_800.0);
    let series = 1.0 + (r + r2 * (low + (r2 * r2) * (middle + (r2 * r2) * high)));
    f64::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 52))
}

impl Kernel {
    /// Turns squared distances into `scale` times their correlations.
    #[inline(always)]
    pub(super) fn apply(self, scale: f64, entries: &mut [f64]) {
        #[inline(always)]
        fn each(entries: &mut [f64], argument: impl Fn(f64) -> f64, factor: impl Fn(f64) -> f64) {
            for entry in entries {
                let x = argument(*entry);
                let value = factor(x) * decay(x);
                *entry = if x < FAR { value } else { 0.0 };
            }
        }
        match self {
            Self::Exponential => each(entries, f64::sqrt, |_| scale),
            Self::Matern32 => each(entries, |square| (3.0 * square).sqrt(), |x| scale * (1.0 + x)),
            Self::Matern52 => {
                each(entries, |square| (5.0 * square).sqrt(), |x| scale * (1.0 + x + x * x * (1.0 / 3.0)))
            }
            Self::Gaussian => each(entries, |square| 0.5 * square, |_| scale),
            Self::Spherical => {
                for entry in entries {
                    // In factors, so that nothing cancels near the end of the range.
                    let r = entry.sqrt();
                    let value = scale * (1.0 - r) * (1.0 - r) * (1.0 + 0.5 * r);
                    *entry = if r < 1.0 { value } else { 0.0 };
                }
            }
        }
    }
}

#[test]
fn decay_is_the_exponential_to_two_units_in_the_last_place() {
    for x in (0..230_000).map(|step| f64::from(step) * 0.000_999_7).chain([1e-300, 1e-17, 1e-9]) {
        assert!((decay(x) / (-x).exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
    }
}
