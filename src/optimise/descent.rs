//! Limited-memory BFGS with backtracking.

use super::History;
use crate::error::Result;
use crate::linalg::vector::{dot, scale};

const MEMORY: usize = 12;
/// Each parameter is a logarithm or an angle. None moves further than this in the first step, and in a later one.
const FIRST: f64 = 0.2;
const LONGEST: f64 = 2.0;

/// When a descent ends.
#[derive(Clone, Copy)]
pub struct Effort {
    pub evaluations: usize,
    /// It ends when three steps together gain less than this.
    pub gain: f64,
}

/// Lowers `objective`, which writes its gradient, or gives `None` where it has no value. Leaves `point` at the lowest
/// point found.
pub fn descend(
    point: &mut [f64],
    effort: Effort,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> Result<Option<f64>>,
) -> Result<()> {
    let mut gradient = vec![0.0; point.len()];
    let Some(mut value) = objective(point, &mut gradient)? else {
        return Ok(());
    };
    let mut next_gradient = gradient.clone();
    let mut history = History::default();
    history.reset(MEMORY, point.len())?;
    let mut step_per_slope = 1.0;
    let mut values = vec![value];
    let mut used = 1;
    while used < effort.evaluations && (values.len() < 4 || values[values.len() - 4] - value > effort.gain) {
        let mut step: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
        history.apply(&mut step, |step| scale(step, step_per_slope));
        let longest = step.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        scale(&mut step, if history.is_empty() { FIRST / longest } else { (LONGEST / longest).min(1.0) });

        let mut next = point.to_vec();
        value = loop {
            let slope = dot(&step, &gradient);
            if used == effort.evaluations || slope.is_nan() || slope >= -1e-3 * effort.gain {
                return Ok(());
            }
            next.iter_mut().zip(point.iter().zip(&step)).for_each(|(next, (here, step))| *next = here + step);
            used += 1;
            match objective(&next, &mut next_gradient)? {
                Some(lower) if lower <= value + 1e-4 * slope => break lower,
                Some(higher) => scale(&mut step, (0.5 * slope / (slope + value - higher)).clamp(0.1, 0.5)),
                None => scale(&mut step, 0.25),
            }
        };

        let pair = history.spare();
        pair.step.copy_from_slice(&step);
        pair.change.iter_mut().zip(next_gradient.iter().zip(&gradient)).for_each(|(out, (new, old))| *out = new - old);
        let kept = history.keep_spare(|curvature| curvature > 1e-10 * dot(&step, &step));
        step_per_slope = kept.unwrap_or(step_per_slope);
        point.copy_from_slice(&next);
        std::mem::swap(&mut gradient, &mut next_gradient);
        values.push(value);
    }
    Ok(())
}
