//! Pairwise Frank–Wolfe in its decomposition-invariant form (Garber and Meshi): weight moves from the worst vertex of
//! the face that holds `x` to the best vertex of all, so no list of vertices is kept and the rate is linear.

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
    pub fn aim(&mut self, s: usize, x: &[f64], gradient: &[f64], target: &mut Vec<f64>) {
        reset(&mut self.direction, x.len(), 0.0);
        refill(&mut self.order, 0..x.len());
        self.order.select_nth_unstable_by(s - 1, |&a, &b| gradient[b].total_cmp(&gradient[a]));
        self.order[..s].iter().for_each(|&i| self.direction[i] += 1.0);
        let worst = |i: usize| match x[i] {
            1.0.. => f64::NEG_INFINITY,
            ..=0.0 => f64::INFINITY,
            _ => gradient[i],
        };
        self.order.select_nth_unstable_by(s - 1, |&a, &b| worst(a).total_cmp(&worst(b)));
        self.order[..s].iter().for_each(|&i| self.direction[i] -= 1.0);

        let (mut room, mut slope, mut length) = (1.0_f64, 0.0, 0.0);
        for ((&way, x), gradient) in self.direction.iter().zip(x).zip(gradient).filter(|((way, _), _)| **way != 0.0) {
            room = room.min(if way > 0.0 { 1.0 - x } else { *x });
            slope += way * gradient;
            length += 1.0;
        }
        let step = room.min(slope / (self.bend * length)).max(0.0);
        let snapped = |y: f64| {
            if y < 1e-15 {
                0.0
            } else if y > 1.0 - 1e-15 {
                1.0
            } else {
                y
            }
        };
        refill(target, x.iter().zip(&self.direction).map(|(x, way)| snapped(x + step * way)));
    }

    /// Learns from a step of this squared length, along which the slope fell by `fall`.
    pub fn observe(&mut self, fall: f64, length: f64) {
        if length > 1e-24 {
            self.bend = (fall / length).clamp(0.25 * self.bend, 16.0 * self.bend).clamp(1e-12, 1e24);
        }
    }
}
