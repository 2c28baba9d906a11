//! The weights `0 ≤ x ≤ 1` of a given sum that maximise `Σ z²·ρ·x/(ρ + x)`, for sizes `z` and a stiffness `ρ`.
//!
//! At the price `p` for a unit of weight, `x = ρ·z/√p − ρ`, clipped. Rows are met by adding their prices to `p`.

use crate::error::Result;
use crate::linalg::vector::{refill, reset};
use crate::objective::variance::loss::Layout;
use crate::region::{NodeRows, Prices};
use crate::search::Task;

/// Each call revises every price this many times at most.
const SWEEPS: usize = 8;
/// A row counts as met within this.
const ACCURACY: f64 = 1e-10;
/// No price passes this multiple of the one that the sum alone would have.
const DEAREST: f64 = 1e9;
/// Every size counts as at least this.
const LEAST_SIZE: f64 = 1e-100;

/// Writes the weights, and gives their price.
pub fn fill(sizes: &[f64], stiffness: f64, sum: usize, weights: &mut Vec<f64>) -> f64 {
    let weight = |size: f64, level: f64| (stiffness * (size.max(LEAST_SIZE) * level - 1.0)).clamp(0.0, 1.0);
    let total = |level: f64| sizes.iter().map(|&size| weight(size, level)).sum::<f64>();
    // The total is linear in the level 1/√p, between those at which a weight leaves 0 or reaches 1.
    let ends = |size: &f64| [1.0, 1.0 + stiffness.recip()].map(|end| end / size.max(LEAST_SIZE));
    let mut corners: Vec<f64> = sizes.iter().flat_map(ends).collect();
    corners.sort_unstable_by(f64::total_cmp);
    let above = corners.partition_point(|&level| total(level) < sum as f64);
    if above == 0 || above == corners.len() {
        reset(weights, sizes.len(), f64::from(above > 0));
        return sizes.iter().fold(LEAST_SIZE, |most, &size| most.max(size)).powi(2);
    }
    let low = corners[above - 1];
    let high = corners[above];
    let level = low + (high - low) * (sum as f64 - total(low)) / (total(high) - total(low));
    refill(weights, sizes.iter().map(|&size| weight(size, level)));
    level.powi(-2)
}

/// A limit on the candidates' weights, and its price.
struct Limit {
    entries: Vec<(usize, f64)>,
    most: f64,
    price: f64,
    least_price: f64,
}

/// The candidates' weights at a node, under its rows.
#[derive(Default)]
pub struct Shares {
    pub rows: NodeRows,
    /// The rows, and then the sum.
    limits: Vec<Limit>,
    picks: usize,
    is_started: bool,
    /// For each candidate: the price of its weight, and that weight.
    charges: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Shares {
    pub fn enter(&mut self, layout: &Layout, task: &Task, inherited: Option<&Prices>) -> Result<()> {
        let candidates = layout.candidates;
        let has_blanks = layout.blanks() >= layout.picks;
        task.region.restrict(task.state, true, &mut self.rows)?;
        let mut prices = Vec::new();
        self.rows.unpack(inherited.unwrap_or(&Prices::default()), &mut prices)?;
        self.picks = layout.picks;
        self.is_started = false;
        self.limits.clear();
        for (row, price) in prices.into_iter().enumerate() {
            let entries = self.rows.row(row).collect();
            let mut limit = Limit { entries, most: self.rows.limit(row), price, least_price: 0.0 };
            // Less its mean, a dense row no longer fights the sum for the same weights.
            if layout.blanks() == 0 && 4 * limit.entries.len() > candidates {
                let mean = self.rows.mean(row);
                refill(&mut limit.entries, (0..candidates).map(|position| (position, -mean)));
                self.rows.row(row).for_each(|(position, value)| limit.entries[position].1 += value);
                limit.most -= mean * layout.picks as f64;
            }
            self.limits.push(limit);
        }
        let entries = (0..candidates).map(|position| (position, 1.0)).collect();
        let least_price = if has_blanks { 0.0 } else { f64::NEG_INFINITY };
        self.limits.push(Limit { entries, most: layout.picks as f64, price: 0.0, least_price });
        reset(&mut self.weights, candidates, (layout.picks as f64 / candidates as f64).min(1.0));
        Ok(())
    }

    pub fn prices(&self) -> Vec<f64> {
        self.limits[..self.rows.len()].iter().map(|limit| limit.price).collect()
    }

    /// The most by which the weights break a row or the sum.
    pub fn violation(&self) -> f64 {
        let excess = |limit: &Limit| {
            let excess = limit.entries.iter().map(|&(i, value)| value * self.weights[i]).sum::<f64>() - limit.most;
            if limit.least_price < 0.0 { excess.abs() } else { excess }
        };
        self.limits.iter().map(excess).fold(0.0, f64::max)
    }

    /// About the work of `update`.
    pub fn work(&self) -> f64 {
        100.0 * self.weights.len() as f64 + 300.0 * self.rows.nonzeros() as f64
    }

    /// Finds the weights for these sizes, with the prices revised one at a time from the last ones.
    pub fn update(&mut self, sizes: &[f64], stiffness: f64) {
        let plain_price = fill(sizes, stiffness, self.picks, &mut self.weights);
        if self.rows.is_empty() {
            return;
        }
        if !std::mem::replace(&mut self.is_started, true) {
            self.limits[self.rows.len()].price = plain_price;
        }
        reset(&mut self.charges, sizes.len(), 0.0);
        for limit in &self.limits {
            limit.entries.iter().for_each(|&(i, value)| self.charges[i] += limit.price * value);
        }
        let weight = |size: f64, charge: f64| match charge > 0.0 {
            true => (stiffness * (size / charge.sqrt() - 1.0)).clamp(0.0, 1.0),
            false => 1.0,
        };
        let largest = sizes.iter().fold(plain_price, |most, size| most.max(size * size));
        for _ in 0..SWEEPS {
            let mut is_settled = true;
            for limit in &mut self.limits {
                let excess = |price: f64| {
                    let charge = |i: usize, value: f64| self.charges[i] + (price - limit.price) * value;
                    let terms = limit.entries.iter().map(|&(i, value)| value * weight(sizes[i], charge(i, value)));
                    terms.sum::<f64>() - limit.most
                };
                let range = limit.least_price.max(-DEAREST * largest)..=DEAREST * largest;
                let price = find_root(excess, limit.price, 0.05 * (limit.price.abs() + plain_price), range);
                limit.entries.iter().for_each(|&(i, value)| self.charges[i] += (price - limit.price) * value);
                is_settled &= price == limit.price;
                limit.price = price;
            }
            if is_settled {
                break;
            }
        }
        refill(&mut self.weights, sizes.iter().zip(&self.charges).map(|(&size, &charge)| weight(size, charge)));
    }
}

/// Where a falling function is 0, or the end of the range that is nearest to that: by growing steps, then by false position.
fn find_root(function: impl Fn(f64) -> f64, start: f64, mut step: f64, range: std::ops::RangeInclusive<f64>) -> f64 {
    let mut near = start;
    let mut at_near = function(start);
    let mut far = near;
    let mut at_far = at_near;
    while at_far.abs() > ACCURACY && at_far * at_near > 0.0 {
        near = far;
        at_near = at_far;
        far = (near + step.copysign(at_near)).max(*range.start()).min(*range.end());
        if far == near {
            return far;
        }
        at_far = function(far);
        step *= 4.0;
    }
    for _ in 0..40 {
        if at_far.abs() <= ACCURACY || at_far == at_near {
            break;
        }
        let next = far - at_far * (far - near) / (at_far - at_near);
        let at_next = function(next);
        if at_next * at_far < 0.0 {
            near = far;
            at_near = at_far;
        } else {
            // Halving the end that stays keeps it from staying for ever.
            at_near *= 0.5;
        }
        far = next;
        at_far = at_next;
    }
    if far.is_finite() { far.max(*range.start()) } else { start }
}
