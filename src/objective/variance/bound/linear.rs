//! A bound on the loss that is linear in the subset, and what it proves about values.

use crate::objective::variance::loss::{Layout, LossScale};
use crate::region::{Fixing, LinearStep, NodeRows};
use crate::search::{Branch, Children, Cut, Open};

/// `loss(y) ≥ loss − gains·y` for every subset `y` of a node, given by position.
#[derive(Clone)]
pub struct Linear {
    pub loss: f64,
    pub gains: Vec<f64>,
}

impl Linear {
    /// Covers the rounding of the gains, and of any sum over them.
    pub fn new(loss: f64, mut gains: Vec<f64>, unit_error: f64) -> Self {
        if !(loss.is_finite() && gains.iter().all(|gain| gain.is_finite())) {
            return Self::flat(gains.len(), 0.0);
        }
        gains.iter_mut().for_each(|gain| *gain *= 1.0 + unit_error);
        Self { loss: loss - unit_error * loss.abs(), gains }
    }

    pub fn flat(positions: usize, loss: f64) -> Self {
        Self { loss, gains: vec![0.0; positions] }
    }

    /// Becomes a bound for the subsets that meet the rows.
    pub fn charge(&mut self, rows: &NodeRows, prices: &[f64]) {
        self.loss -= rows.charge(prices, &mut self.gains);
    }

    /// The least loss that it allows. `step` then speaks of minus the loss.
    pub fn least(&self, picks: usize, step: &mut LinearStep) -> f64 {
        -step.maximise(-self.loss, &self.gains, picks)
    }

    /// For each position: the side that it prefers, and a bound on the value of the subsets that take the other.
    fn other_sides(&self, picks: usize, scale: LossScale) -> impl Iterator<Item = (Fixing, f64)> {
        let mut step = LinearStep::default();
        self.least(picks, &mut step);
        self.gains.iter().map(move |&gain| {
            let (preferred, bound) = step.other_side(gain);
            (preferred, scale.upper(-bound))
        })
    }

    /// Fixes what cannot reach the cutoff, and branches on the heaviest candidate that the point leaves undecided.
    pub fn fix_and_branch(&self, layout: &Layout, scale: LossScale, cutoff: f64, x: &[f64], node: &mut Open) {
        let mut heaviest = f64::NEG_INFINITY;
        for (position, (preferred, other)) in self.other_sides(layout.picks, scale).take(layout.candidates).enumerate()
        {
            let variable = layout.free[position];
            let weight = if x[position] < 1.0 - 1e-3 { x[position] } else { 1e-3 };
            if other < cutoff && node.upper >= cutoff {
                node.state[variable] = preferred;
                node.removed = node.removed.max(other);
            } else if weight > heaviest {
                heaviest = weight;
                node.branch = Some(Branch::leaning(variable, node.upper, preferred, other));
            }
        }
    }

    pub fn children(&self, layout: &Layout, scale: LossScale, state: &[Fixing], upper: f64) -> Children {
        let mut children = Children::of_node(state, upper);
        for (&variable, (preferred, other)) in layout.free.iter().zip(self.other_sides(layout.picks, scale)) {
            children.lower(variable, preferred.opposite(), other);
        }
        children
    }

    /// A cut in the value, for a node where no subset has less than the loss `floor`.
    ///
    /// The value is convex in the loss, so it lies below its chord between the least and the most that the bound can be.
    pub fn chord(&self, layout: &Layout, scale: LossScale, floor: f64, n: usize) -> Cut {
        let least = self.least(layout.picks, &mut LinearStep::default()).max(floor).max(scale.floor);
        let mut ascending = self.gains.clone();
        ascending.sort_unstable_by(f64::total_cmp);
        let smallest = &ascending[..layout.picks];
        let most = self.loss - smallest.iter().sum::<f64>();
        if most <= least * (1.0 + 1e-9) {
            return Cut::flat(n, scale.upper(least));
        }
        let rise = ((most - least) / least).ln_1p();
        let slope = rise / (most - least);
        // One variable need never lift the cut above the node's bound.
        let steepest = slope * smallest.last().unwrap_or(&0.0) + rise;
        let slopes: Vec<f64> = self.gains.iter().map(|gain| (slope * gain).min(steepest)).collect();

        let largest = slopes.iter().fold(0.0, |most: f64, slope| most.max(slope.abs()));
        let magnitude = slope * (self.loss.abs() + most) + rise + layout.picks as f64 * largest;
        let constant = scale.upper(most) - slope * (self.loss - most) + 16.0 * f64::EPSILON * magnitude;
        Cut::on(n, &layout.free, constant, &slopes).or_flat(scale.upper(least))
    }
}
