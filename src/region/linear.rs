//! The largest value of a linear function over the subsets of a size, and what it says about single variables.

use super::state::Fixing;
use crate::linalg::vector::refill;

#[derive(Default)]
pub struct LinearStep {
    upper: f64,
    /// The least slope that the best subset takes, and the largest that it leaves.
    least_in: f64,
    most_out: f64,
    slopes: Vec<f64>,
}

impl LinearStep {
    /// Maximises `constant + slopes·y` over the subsets of size `s`.
    pub fn maximise(&mut self, constant: f64, slopes: &[f64], s: usize) -> f64 {
        refill(&mut self.slopes, slopes.iter().copied());
        self.take(constant, s)
    }

    /// Maximises over the subsets of size `s` that agree with `state`. Gives −∞ if there are none.
    pub fn maximise_within(&mut self, constant: f64, slopes: &[f64], s: usize, state: &[Fixing]) -> f64 {
        let with = |fixing| slopes.iter().zip(state).filter(move |(_, entry)| **entry == fixing);
        self.slopes.clear();
        self.slopes.reserve(state.len());
        self.slopes.extend(with(Fixing::Free).map(|(slope, _)| slope));
        let (count, sum) = with(Fixing::In).fold((0, 0.0), |(count, sum), (slope, _)| (count + 1, sum + slope));
        if count > s || count + self.slopes.len() < s {
            self.upper = f64::NEG_INFINITY;
            return self.upper;
        }
        self.take(constant + sum, s - count)
    }

    fn take(&mut self, base: f64, count: usize) -> f64 {
        self.most_out = match count < self.slopes.len() {
            true => *self.slopes.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1,
            false => f64::NEG_INFINITY,
        };
        let taken = &self.slopes[..count];
        self.least_in = taken.iter().fold(f64::INFINITY, |least, &slope| least.min(slope));
        self.upper = base + taken.iter().sum::<f64>();
        self.upper
    }

    /// The side that a variable with this slope prefers, and a bound on the subsets that take the other side.
    pub fn other_side(&self, slope: f64) -> (Fixing, f64) {
        let (side, loss) = match slope >= self.least_in {
            true => (Fixing::In, slope - self.most_out),
            false => (Fixing::Out, self.least_in - slope),
        };
        (side, self.upper - loss * (1.0 - 4.0 * f64::EPSILON))
    }

    /// Fixes each free variable whose other side is bounded below `lower`. Returns the largest such bound.
    pub fn fix(&self, slopes: &[f64], lower: f64, state: &mut [Fixing]) -> f64 {
        let mut removed = f64::NEG_INFINITY;
        for (entry, &slope) in state.iter_mut().zip(slopes).filter(|(entry, _)| **entry == Fixing::Free) {
            let (side, bound) = self.other_side(slope);
            if bound < lower {
                *entry = side;
                removed = removed.max(bound);
            }
        }
        removed
    }
}
