//! Where block linx starts without an ancestor: double-scaled linx, by Tyler's fixed point with mirror steps in `x`.

use super::metric::Metric;
use super::pairs::{self, Pairs};
use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::objective::entropy::layers::LayeredNode;
use crate::objective::entropy::{Node, Pivot, Pivoting};

/// The logarithm of a variance against the last greedy pivot counts for no more than this in the first metric.
const WIDEST: f64 = 12.0;
/// The rounds, the length of their steps in the logits, and the temperature that they settle at.
const ROUNDS: usize = 10;
const STEP: f64 = 1.5;
const TEMPERATURE: f64 = 0.1;
/// No variable pulls its logit or the price further than this in one round.
const LONGEST_PULL: f64 = 3.0;

/// Sets each layer's metric, and leaves the point in `x`. Returns the price of a pick. `pairs` is scratch.
pub fn start(
    node: &LayeredNode,
    metrics: &mut [Metric],
    pairs: &mut [Pairs],
    x: &mut Vec<f64>,
    monitor: &mut Monitor,
) -> Result<f64> {
    let mut price = 0.0;
    // For each layer, the squared lengths of its columns: those for in, and then those for out.
    let mut squares: Vec<Vec<f64>> = Vec::new();
    for (layer, metric) in node.nodes().iter().zip(&mut *metrics) {
        let pivot = last_pivot(layer, monitor)?;
        let relative = layer.log_variance().iter().map(|log| (log - pivot).clamp(-WIDEST, WIDEST).exp());
        squares.push(relative.clone().map(f64::recip).chain(relative).collect());
        metric.set_to_identity(layer.m())?;
        price += pivot;
    }
    reset(x, node.m(), node.s() as f64 / node.m() as f64);
    let mut logits = vec![0.0; node.m()];
    let mut shares = Vec::new();
    let mut leads = Vec::new();
    let rows = node.rows();
    let has_groups = node.layers().has_groups();
    for round in 0..ROUNDS {
        node.spread(x, &mut shares);
        for (index, layer) in node.nodes().iter().enumerate() {
            let metric = &mut metrics[index];
            let pairs = &mut pairs[index];
            let effort = if has_groups { 2.0 } else { 1.0 };
            monitor.evaluated(effort * (rows * rows) as f64 * (6.0 + 0.05 * rows as f64));
            let has_moved = match has_groups && round > 0 {
                true => metric.whiten(pairs, &shares)?,
                false => metric.balance(layer, &shares, &mut squares[index])?,
            };
            if !has_moved || monitor.stop().is_some() {
                return Ok(price);
            }
            if has_groups {
                pairs.set(node, layer, metric)?;
            }
        }
        let lead_of_single = |j: usize| {
            let layers = node.nodes().iter().zip(&squares);
            layers.map(|(layer, squares)| 0.5 * (squares[j] / squares[rows + j]).ln() + layer.log_variance()[j]).sum()
        };
        let lead = |j: usize| if has_groups { pairs::lead(node, pairs, j) } else { lead_of_single(j) };
        refill(&mut leads, (0..node.m()).map(lead));
        if has_groups && round == 0 {
            // One reading's pivot says little of a whole group's gain.
            price = *leads.clone().select_nth_unstable_by(node.s() - 1, |a, b| b.total_cmp(a)).1;
        }
        price = mirror_step(&leads, price, node.s(), &mut logits, x);
    }
    Ok(price)
}

/// The logarithm of the last conditional variance that greedy takes in one layer.
fn last_pivot(layer: &Node, monitor: &mut Monitor) -> Result<f64> {
    let mut pivoting = Pivoting::default();
    pivoting.run_with(layer, Pivot::Variance, |picks, _| picks.len() < 64 || monitor.stop().is_none())?;
    Ok(pivoting.log_pivots(layer).last().unwrap_or(0.0))
}

/// Moves `x` towards the variables whose lead is above the price. Returns the price that leaves the undecided ones at rest.
fn mirror_step(leads: &[f64], price: f64, s: usize, logits: &mut [f64], x: &mut Vec<f64>) -> f64 {
    for (logit, lead) in logits.iter_mut().zip(leads) {
        *logit += STEP * ((lead - price).clamp(-LONGEST_PULL, LONGEST_PULL) - TEMPERATURE * *logit);
    }
    share_out(logits, s, x);
    let mut pull = 0.0;
    let mut total_weight = 0.0;
    for ((lead, logit), x) in leads.iter().zip(&*logits).zip(&*x) {
        let weight = x * (1.0 - x) + 1e-12;
        pull += weight * (lead - TEMPERATURE * logit - price).clamp(-LONGEST_PULL, LONGEST_PULL);
        total_weight += weight;
    }
    price + pull / total_weight
}

/// Shifts the logits so that their probabilities, which it leaves in `x`, add up to about `s`.
fn share_out(logits: &mut [f64], s: usize, x: &mut Vec<f64>) {
    for _ in 0..30 {
        refill(x, logits.iter().map(|logit| 1.0 / (1.0 + (-logit).exp())));
        let (excess, slope) = x.iter().fold((-(s as f64), 1e-9), |(sum, slope), x| (sum + x, slope + x * (1.0 - x)));
        if excess.abs() < 1e-3 {
            break;
        }
        logits.iter_mut().for_each(|logit| *logit -= (excess / slope).clamp(-1.5, 1.5));
    }
}
