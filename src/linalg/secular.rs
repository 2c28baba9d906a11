//! The eigenproblem of `Diag(d) + z·zᵀ`, one root of the secular equation in each lane.
//!
//! The roots come from Li's "middle way" iteration inside a bracket. The vectors follow Gu and Eisenstat: they are
//! those of the nearby `z` for which the computed roots are exact, so they are orthogonal however close the roots.

use super::simd::{Lanes, MAX_LANES, padded};
use super::vector::reset;
use pulp::Simd;

const MOST_ITERATIONS: usize = 200;

#[derive(Default)]
pub struct Secular {
    /// `d`, strictly ascending.
    pub poles: Vec<f64>,
    /// `z`, without zeros. `solve` replaces it with the nearby one.
    pub z: Vec<f64>,
    /// Root j is `origins[j] + offsets[j]`, the origin being the nearer pole: its distance to any pole is accurate.
    pub origins: Vec<f64>,
    pub offsets: Vec<f64>,
    weights: Vec<f64>,
}

/// The secular function `1 + Σ z²/(d − λ)`, split into its terms from the poles below and above λ.
struct Terms<S: Simd> {
    below: Lanes<S>,
    above: Lanes<S>,
    below_slope: Lanes<S>,
    above_slope: Lanes<S>,
}

impl Secular {
    pub fn reserve(&mut self, order: usize) {
        for vector in [&mut self.poles, &mut self.z, &mut self.origins, &mut self.offsets, &mut self.weights] {
            vector.clear();
            vector.reserve(padded(order));
        }
    }

    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S) {
        let count = self.poles.len();
        reset(&mut self.origins, padded(count), 0.0);
        reset(&mut self.offsets, padded(count), 0.0);
        self.weights.clear();
        self.weights.extend(self.z.iter().map(|z| z * z));
        let total: f64 = self.weights.iter().sum();
        for first in (0..count).step_by(S::F64_LANES) {
            self.find_roots(simd, first, total);
        }
        for first in (0..count).step_by(S::F64_LANES) {
            self.recover_z(simd, first);
        }
    }

    #[inline(always)]
    fn terms<S: Simd>(&self, simd: S, origin: Lanes<S>, offset: Lanes<S>) -> Terms<S> {
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let mut sums = Terms { below: zero, above: zero, below_slope: zero, above_slope: zero };
        for (&pole, &weight) in self.poles.iter().zip(&self.weights) {
            let reciprocal = one / ((Lanes::splat(simd, pole) - origin) - offset);
            let term = Lanes::splat(simd, weight) * reciprocal;
            let below = term.min(zero);
            let above = term.max(zero);
            sums.below = sums.below + below;
            sums.above = sums.above + above;
            sums.below_slope = sums.below_slope.plus(below, reciprocal);
            sums.above_slope = sums.above_slope.plus(above, reciprocal);
        }
        sums
    }

    #[inline(always)]
    fn find_roots<S: Simd>(&mut self, simd: S, first: usize, total: f64) {
        let last = self.poles.len() - 1;
        // The last root lies within `total` of the last pole; a weightless pole further on gives it an interval too.
        let mut setup = [[0.0; MAX_LANES]; 5];
        for lane in 0..S::F64_LANES {
            let j = last.min(first + lane);
            let (right, gap, weight) = match j == last {
                true => (self.poles[j] + 4.0 * total, 4.0 * total, 0.0),
                false => (self.poles[j + 1], self.poles[j + 1] - self.poles[j], self.weights[j + 1]),
            };
            for (row, value) in setup.iter_mut().zip([self.poles[j], right, gap, self.weights[j], weight]) {
                row[lane] = value;
            }
        }
        let left = Lanes::load(simd, &setup[0]);
        let right = Lanes::load(simd, &setup[1]);
        let gap = Lanes::load(simd, &setup[2]);
        let left_weight = Lanes::load(simd, &setup[3]);
        let right_weight = Lanes::load(simd, &setup[4]);
        let zero = Lanes::splat(simd, 0.0);
        let half = Lanes::splat(simd, 0.5);
        let one = Lanes::splat(simd, 1.0);

        let radius = half * gap;
        let middle = self.terms(simd, left, radius);
        let side = one + middle.below + middle.above;
        let origin = side.if_less(zero, right, left);
        let to_left = side.if_less(zero, zero - gap, zero);
        let to_right = side.if_less(zero, zero, gap);
        let mut low = side.if_less(zero, zero - radius, zero);
        let mut high = side.if_less(zero, zero, radius);
        // The first guess keeps the two nearest poles and freezes the rest.
        let rest = side + (left_weight - right_weight) / radius;
        let linear = rest * (to_left + to_right) + left_weight + right_weight;
        let guess = quadratic_root(simd, rest, linear, left_weight * to_right + right_weight * to_left);
        let mut offset = inside(guess, low, high, half);

        for _ in 0..MOST_ITERATIONS {
            let terms = self.terms(simd, origin, offset);
            let value = one + terms.below + terms.above;
            let slope = terms.below_slope + terms.above_slope;
            let size = (one + terms.above - terms.below).plus(offset.abs(), slope);
            let excess = value.abs().minus(Lanes::splat(simd, 2.0 * f64::EPSILON), size);
            let excess = excess.min((high - low).minus(Lanes::splat(simd, 4.0 * f64::EPSILON), offset.abs()));
            if excess.largest() <= 0.0 {
                break;
            }
            low = value.if_less(zero, offset, low);
            high = value.if_less(zero, high, offset);
            let before = to_left - offset;
            let after = to_right - offset;
            let square = value.minus(before, terms.below_slope).minus(after, terms.above_slope);
            let linear = ((before + after) * value).minus(before * after, slope);
            let step = quadratic_root(simd, square, linear, before * after * value);
            offset = zero.if_less(excess, inside(offset + step, low, high, half), offset);
        }
        origin.store(&mut self.origins[first..]);
        offset.store(&mut self.offsets[first..]);
    }

    /// Löwner's formula: `z_i² = Π_j (λ_j − d_i) / Π_{j≠i} (d_j − d_i)`.
    #[inline(always)]
    fn recover_z<S: Simd>(&mut self, simd: S, first: usize) {
        let count = self.poles.len();
        let mut lanes: [f64; MAX_LANES] = std::array::from_fn(|lane| self.poles[(first + lane).min(count - 1)]);
        let own = Lanes::load(simd, &lanes);
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let mut product = one;
        for ((&pole, &origin), &offset) in self.poles.iter().zip(&self.origins).zip(&self.offsets) {
            let to_root = (Lanes::splat(simd, origin) - own) + Lanes::splat(simd, offset);
            let to_pole = Lanes::splat(simd, pole) - own;
            product = product * (to_root / zero.if_less(to_pole.abs(), to_pole, one));
        }
        product.abs().sqrt().store(&mut lanes);
        for (z, size) in self.z[first..].iter_mut().zip(&lanes[..S::F64_LANES]) {
            *z = size.copysign(*z);
        }
    }
}

/// The root of `square·η² − linear·η + constant` that lies between the two poles, without cancellation.
#[inline(always)]
fn quadratic_root<S: Simd>(simd: S, square: Lanes<S>, linear: Lanes<S>, constant: Lanes<S>) -> Lanes<S> {
    let zero = Lanes::splat(simd, 0.0);
    let twice_square = square + square;
    let twice_constant = constant + constant;
    let root = (linear * linear).minus(twice_square, twice_constant).abs().sqrt();
    zero.if_less(linear, twice_constant, linear - root) / zero.if_less(linear, linear + root, twice_square)
}

/// `candidate` where it lies strictly inside the bracket, else the bracket's middle.
#[inline(always)]
fn inside<S: Simd>(candidate: Lanes<S>, low: Lanes<S>, high: Lanes<S>, half: Lanes<S>) -> Lanes<S> {
    let middle = half * (low + high);
    low.if_less(candidate, candidate.if_less(high, candidate, middle), middle)
}
