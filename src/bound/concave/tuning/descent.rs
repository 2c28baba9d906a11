//! Limited-memory BFGS with backtracking.

use crate::error::Result;
use crate::linalg::vector::{add_scaled, dot, scale};
use std::collections::VecDeque;

const MEMORY: usize = 12;
/// No parameter, each a logarithm or an angle, moves further than this in one step.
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
    let (mut gradient, mut next_gradient) = (vec![0.0; point.len()], vec![0.0; point.len()]);
    let Some(mut value) = objective(point, &mut gradient)? else {
        return Ok(());
    };
    let (mut pairs, mut history, mut used) = (VecDeque::new(), vec![value], 1);
    while used < effort.evaluations && (history.len() < 4 || history[history.len() - 4] - value > effort.gain) {
        let mut step = direction(&pairs, &gradient);
        let longest = step.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        scale(&mut step, if pairs.is_empty() { 0.2 / longest } else { (LONGEST / longest).min(1.0) });
        let mut next = point.to_vec();
        let lower = loop {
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
        let change: Vec<f64> = next_gradient.iter().zip(&gradient).map(|(next, last)| next - last).collect();
        if dot(&change, &step) > 1e-10 * dot(&step, &step) {
            pairs.push_front((step, change));
            pairs.truncate(MEMORY);
        }
        point.copy_from_slice(&next);
        std::mem::swap(&mut gradient, &mut next_gradient);
        value = lower;
        history.push(value);
    }
    Ok(())
}

/// The two-loop recursion, over pairs of a step and its change of gradient, newest first.
fn direction(pairs: &VecDeque<(Vec<f64>, Vec<f64>)>, gradient: &[f64]) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = Vec::new();
    for (step, change) in pairs {
        shares.push(dot(step, &direction) / dot(step, change));
        add_scaled(&mut direction, -shares[shares.len() - 1], change);
    }
    if let Some((step, change)) = pairs.front() {
        scale(&mut direction, dot(step, change) / dot(change, change));
    }
    for ((step, change), share) in pairs.iter().zip(shares).rev() {
        let back = dot(change, &direction) / dot(step, change);
        add_scaled(&mut direction, share - back, step);
    }
    direction
}
