//! Newton's step: maximise `g·d − ½·dᵀ·H·d` with `Σd = 0` and `x + d` in the box.

use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, refill, reset};
use crate::linalg::{Matrix, cholesky, solve_in_place};
use crate::monitor::Monitor;
use crate::region::{Fixing, project_within};

const MOST_ROUNDS: usize = 16;
/// Above this order a round takes long enough to look at the clock.
const WATCHED_ORDER: usize = 256;

#[derive(Default)]
pub struct Quadratic {
    /// `H`, of which `solve` reads the lower triangle.
    pub(super) curvature: Matrix,
    pub(super) gradient: Vec<f64>,
    pub(super) x: Vec<f64>,
    /// The upper side of the box.
    pub(super) room: Vec<f64>,
    /// `x + d`.
    pub(super) target: Vec<f64>,
    /// The model's gradient at the target.
    residual: Vec<f64>,
    sides: Vec<Fixing>,
    free: Vec<usize>,
    factor: Matrix,
    step: Vec<f64>,
    ones: Vec<f64>,
}

impl Quadratic {
    pub fn solve(&mut self, monitor: &mut Monitor) -> Result<()> {
        let count = self.x.len();
        self.curvature.mirror_lower();
        for i in 0..count {
            self.curvature[(i, i)] = self.curvature[(i, i)].abs() * (1.0 + 1e-8) + 1e-13;
        }
        if !self.active_sets(monitor)? {
            self.free.clear();
            self.exchange_pairs(if monitor.stopped().is_some() { 0 } else { 20 * count });
        }
        Ok(())
    }

    /// Calls `put` with how far each free variable's optimum moves for each unit that `pushed` is moved from its own.
    pub fn respond(&mut self, pushed: usize, mut put: impl FnMut(usize, f64)) {
        let Some(place) = self.free.binary_search(&pushed).ok().filter(|_| self.free.len() > 2) else {
            return;
        };
        refill(&mut self.step, (0..self.free.len()).map(|i| f64::from(i == place)));
        solve_in_place(&self.factor, &mut self.step);
        let multiplier = self.ones[place] / self.ones.iter().sum::<f64>();
        add_scaled(&mut self.step, -multiplier, &self.ones);
        if self.step[place] > 0.0 {
            self.free.iter().zip(&self.step).for_each(|(&i, step)| put(i, step / self.step[place]));
        }
    }

    /// The primal-dual active set method, from the sides that the diagonal of `H` suggests. It is exact and usually
    /// takes a few rounds, but it can cycle. Returns whether it ended.
    fn active_sets(&mut self, monitor: &mut Monitor) -> Result<bool> {
        let count = self.x.len();
        let total = self.x.iter().sum();
        refill(&mut self.ones, (0..count).map(|i| self.curvature[(i, i)].recip()));
        let level = self.gradient.iter().sum::<f64>() / count as f64;
        refill(&mut self.target, (0..count).map(|i| self.x[i] + (self.gradient[i] - level) * self.ones[i]));
        project_within(&mut self.target, |i| self.ones[i], |i| self.room[i], total);
        refill(&mut self.sides, self.target.iter().zip(&self.room).map(|(&y, &room)| side_of(y, room)));
        for _ in 0..MOST_ROUNDS {
            if count > WATCHED_ORDER && monitor.stop().is_some() {
                break;
            }
            let Some(multiplier) = self.solve_free()? else {
                return Ok(false);
            };
            let mut settled = true;
            for (i, (side, residual)) in self.sides.iter_mut().zip(&self.residual).enumerate() {
                let y = self.target[i];
                let room = self.room[i];
                let next = match *side {
                    Fixing::Free if !(-1e-13..=room + 1e-13).contains(&y) => side_of(y, room),
                    Fixing::Out if residual - multiplier > 1e-13 => Fixing::Free,
                    Fixing::In if residual - multiplier < -1e-13 => Fixing::Free,
                    same => same,
                };
                settled &= next == *side;
                *side = next;
            }
            if settled {
                self.target.iter_mut().zip(&self.room).for_each(|(y, &room)| {
                    *y = if *y < 1e-13 {
                        0.0
                    } else if *y > room - 1e-13 {
                        room
                    } else {
                        *y
                    }
                });
                return Ok((self.target.iter().sum::<f64>() - total).abs() < 1e-11 * total);
            }
        }
        Ok(false)
    }

    /// Maximises over the free variables with the others at their sides. Gives the multiplier of `Σd = 0`.
    fn solve_free(&mut self) -> Result<Option<f64>> {
        refill(&mut self.free, (0..self.x.len()).filter(|&i| self.sides[i] == Fixing::Free));
        if self.free.is_empty() {
            let nearest = (0..self.x.len()).min_by(|&a, &b| {
                let distance =
                    |i: usize| (self.target[i] / self.room[i] - 0.5).abs() + (self.x[i] / self.room[i] - 0.5).abs();
                distance(a).total_cmp(&distance(b))
            });
            self.free.extend(nearest);
            self.sides[self.free[0]] = Fixing::Free;
        }
        self.residual.clone_from(&self.gradient);
        let mut moved = 0.0;
        vectorized!(for (i, (&side, &x)) in self.sides.iter().zip(&self.x).enumerate() {
            self.target[i] = if side == Fixing::Free { x } else { f64::from(side == Fixing::In) * self.room[i] };
            if self.target[i] != x {
                moved += self.target[i] - x;
                add_scaled(&mut self.residual, x - self.target[i], self.curvature.column(i));
            }
        });
        self.factor.select(&self.curvature, &self.free, self.free.iter().copied())?;
        if !cholesky(&mut self.factor) {
            return Ok(None);
        }
        let level = self.residual[self.free[0]];
        refill(&mut self.step, self.free.iter().map(|&i| self.residual[i] - level));
        reset(&mut self.ones, self.free.len(), 1.0);
        solve_in_place(&self.factor, &mut self.step);
        solve_in_place(&self.factor, &mut self.ones);
        let multiplier = (self.step.iter().sum::<f64>() + moved) / self.ones.iter().sum::<f64>();
        vectorized!(for ((&i, step), ones) in self.free.iter().zip(&self.step).zip(&self.ones) {
            let step = step - multiplier * ones;
            self.target[i] += step;
            add_scaled(&mut self.residual, -step, self.curvature.column(i));
        });
        Ok(multiplier.is_finite().then_some(level + multiplier))
    }

    /// Moves weight between two variables at a time. Slower, but it climbs on any matrix.
    fn exchange_pairs(&mut self, steps: usize) {
        let count = self.x.len();
        let mut first_violation = None;
        self.target.clone_from(&self.x);
        self.residual.clone_from(&self.gradient);
        for _ in 0..steps {
            let y = &mut self.target;
            let slopes = &mut self.residual;
            let Some(up) = (0..count).filter(|&i| y[i] < self.room[i]).max_by(|&a, &b| slopes[a].total_cmp(&slopes[b]))
            else {
                return;
            };
            let column = self.curvature.column(up);
            let mut violation = 0.0;
            let mut best = None;
            let mut most = 0.0;
            for down in (0..count).filter(|&i| y[i] > 0.0 && slopes[i] < slopes[up]) {
                let slope = slopes[up] - slopes[down];
                let bend = (column[up] + self.curvature[(down, down)] - 2.0 * column[down]).max(1e-13);
                violation = slope.max(violation);
                if slope * slope > most * bend {
                    most = slope * slope / bend;
                    best = Some((down, slope / bend));
                }
            }
            let Some((down, step)) = best.filter(|_| violation > 1e-4 * *first_violation.get_or_insert(violation))
            else {
                return;
            };
            let left = self.room[up] - y[up];
            let step = step.min(left).min(y[down]);
            y[up] = if step == left { self.room[up] } else { y[up] + step };
            y[down] -= step;
            vectorized!({
                add_scaled(slopes, -step, column);
                add_scaled(slopes, step, self.curvature.column(down));
            });
        }
    }
}

fn side_of(y: f64, room: f64) -> Fixing {
    match y {
        ..=0.0 => Fixing::Out,
        _ if y >= room => Fixing::In,
        _ => Fixing::Free,
    }
}
