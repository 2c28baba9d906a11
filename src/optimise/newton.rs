//! Projected Newton on a working set.

use super::quadratic::Quadratic;
use super::{Domain, Penalised};
use crate::error::Result;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;

#[derive(Default)]
pub struct Newton {
    active: Vec<usize>,
    entering: Vec<usize>,
    quadratic: Quadratic,
}

impl Newton {
    /// Writes the maximiser of the quadratic model at `x`, where `function` was last evaluated, to `target`.
    pub fn aim(
        &mut self,
        function: &mut Penalised,
        x: &[f64],
        gradient: &[f64],
        target: &mut Vec<f64>,
        monitor: &mut Monitor,
    ) -> Result<()> {
        self.choose_working_set(function.domain(), x, gradient);
        let active = &self.active;
        let model = &mut self.quadratic;
        refill(target, x.iter().copied());
        if active.len() < 2 {
            return Ok(());
        }
        model.curvature.zeroed(active.len(), active.len())?;
        function.add_curvature(active, &mut model.curvature)?;
        refill(&mut model.x, active.iter().map(|&i| x[i]));
        refill(&mut model.gradient, active.iter().map(|&i| gradient[i]));
        refill(&mut model.room, active.iter().map(|&i| function.domain().most(i)));
        model.solve(monitor)?;
        if model.target.iter().all(|y| y.is_finite()) {
            active.iter().zip(&model.target).for_each(|(&i, &y)| target[i] = y);
        }
        Ok(())
    }

    /// Forgets the last model.
    pub fn restart(&mut self) {
        self.active.clear();
    }

    /// Calls `put` with how far each position moves, in the last model, for each unit that `position` is pushed.
    pub fn respond(&mut self, position: usize, mut put: impl FnMut(usize, f64)) {
        if let Ok(pushed) = self.active.binary_search(&position)
            && self.active.len() >= 2
        {
            self.quadratic.respond(pushed, |i, rate| put(self.active[i], rate));
        }
    }

    /// The variables that an exchange with some other would move, with only the steepest of those at 0.
    fn choose_working_set(&mut self, domain: Domain, x: &[f64], gradient: &[f64]) {
        let mut least_held = f64::INFINITY;
        let mut most_open = f64::NEG_INFINITY;
        let mut held = 0;
        for (i, (&x, &slope)) in x.iter().zip(gradient).enumerate() {
            held += usize::from(x > 0.0);
            least_held = if x > 0.0 { least_held.min(slope) } else { least_held };
            most_open = if x < domain.most(i) { most_open.max(slope) } else { most_open };
        }
        refill(
            &mut self.active,
            (0..x.len()).filter(|&i| x[i] > 0.0 && (x[i] < domain.most(i) || gradient[i] < most_open)),
        );
        refill(&mut self.entering, (0..x.len()).filter(|&i| x[i] == 0.0 && gradient[i] > least_held));
        let most = (2 * domain.total.min(held) + 16).max(self.active.len());
        if self.entering.len() > most {
            self.entering.select_nth_unstable_by(most, |&a, &b| gradient[b].total_cmp(&gradient[a]));
            self.entering.truncate(most);
        }
        self.active.extend(&self.entering);
        self.active.sort_unstable();
    }
}
