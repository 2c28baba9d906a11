//! Pairwise Frank–Wolfe in its decomposition-invariant form (Garber and Meshi): weight moves from the worst vertex of
//! the face that holds `x` to the best vertex of all, so no list of vertices is kept and the rate is linear.

use super::Domain;
use crate::linalg::vector::{refill, reset};

#[derive(Default)]
pub struct FrankWolfe {
    order: Vec<usize>,
    direction: Vec<f64>,
    /// The curvature met along the last step, for each unit of squared length.
    bend: f64,
}

impl FrankWolfe {
    pub fn restart(&mut self) {
        self.bend = 1.0;
    }

    /// Writes the next point to try to `target`.
    pub fn aim(&mut self, domain: Domain, x: &[f64], gradient: &[f64], target: &mut Vec<f64>) {
        reset(&mut self.direction, x.len(), 0.0);
        refill(&mut self.order, 0..x.len());
        self.add_vertex(domain, 1.0, |i| -gradient[i]);
        self.add_vertex(domain, -1.0, |i| match x[i] {
            ..=0.0 => f64::INFINITY,
            full if full >= domain.most(i) => f64::NEG_INFINITY,
            _ => gradient[i],
        });

        let mut longest = 1.0_f64;
        let mut slope = 0.0;
        let mut length = 0.0;
        for (i, &way) in self.direction.iter().enumerate().filter(|(_, way)| **way != 0.0) {
            longest = longest.min(if way > 0.0 { domain.most(i) - x[i] } else { x[i] } / way.abs());
            slope += way * gradient[i];
            length += way * way;
        }
        let step = longest.min(slope / (self.bend * length)).max(0.0);
        let moved = |i: usize| match x[i] + step * self.direction[i] {
            ..1e-15 => 0.0,
            full if full > domain.most(i) * (1.0 - 1e-15) => domain.most(i),
            y => y,
        };
        refill(target, (0..x.len()).map(moved));
    }

    /// Adds to the direction `sign` times the vertex that takes the positions with the least keys.
    fn add_vertex(&mut self, domain: Domain, sign: f64, key: impl Fn(usize) -> f64) {
        let by_key = |a: &usize, b: &usize| key(*a).total_cmp(&key(*b));
        let count = domain.total.min(self.order.len());
        self.order.select_nth_unstable_by(count - 1, by_key);
        if domain.room.is_some() {
            self.order[..count].sort_unstable_by(by_key);
        }
        let mut left = domain.total as f64;
        for &i in &self.order[..count] {
            let taken = left.min(domain.most(i));
            self.direction[i] += sign * taken;
            left -= taken;
        }
    }

    /// Learns from a step of this squared length, along which the slope fell by `fall`.
    pub fn observe(&mut self, fall: f64, length: f64) {
        if length > 1e-24 {
            self.bend = (fall / length).clamp(0.25 * self.bend, 16.0 * self.bend).clamp(1e-12, 1e24);
        }
    }
}
