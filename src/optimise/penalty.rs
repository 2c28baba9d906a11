//! Rows in a concave maximisation, by the augmented Lagrangian.
//!
//! The function loses `Σ (max(0, π + ρ·(a·x − b))² − π²)/(2ρ)`. Its tangent is the plain one with the prices
//! `max(0, π + ρ·(a·x − b))` charged, so it is valid for the subsets that meet the rows, wherever `x` is.

use super::Tangent;
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};
use crate::region::{NodeRows, Prices};

/// `ρ` for a row of unit length. The bounds' own curvature is near 1.
const FIRST_STIFFNESS: f64 = 8.0;
const LARGEST_STIFFNESS: f64 = 1e6;

#[derive(Default)]
pub struct Penalty {
    limits: NodeRows,
    stiffness: f64,
    prices: Vec<f64>,
    /// At the last point.
    charged: Vec<f64>,
    last_violation: f64,
    places: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl Penalty {
    /// Takes the rows that `fill` writes, at these prices.
    pub fn enter(&mut self, fill: impl FnOnce(&mut NodeRows) -> Result<()>, prices: &Prices) -> Result<()> {
        fill(&mut self.limits)?;
        self.limits.unpack(prices, &mut self.prices)?;
        self.stiffness = FIRST_STIFFNESS;
        self.last_violation = f64::INFINITY;
        hold(&mut self.charged, self.limits.len())
    }

    pub fn limits(&self) -> &NodeRows {
        &self.limits
    }

    pub fn prices(&self) -> Prices {
        self.limits.pack(&self.prices)
    }

    fn rho(&self, r: usize) -> f64 {
        self.stiffness / self.limits.length(r).powi(2)
    }

    fn price_at(&mut self, x: &[f64]) {
        let mut charged = std::mem::take(&mut self.charged);
        let price = |r: usize| (self.prices[r] + self.rho(r) * self.limits.excess(r, x)).max(0.0);
        refill(&mut charged, (0..self.limits.len()).map(price));
        self.charged = charged;
    }

    pub fn apply(&mut self, x: &[f64], tangent: &mut Tangent) {
        self.price_at(x);
        let loss = |r: usize| (self.charged[r].powi(2) - self.prices[r].powi(2)) / (2.0 * self.rho(r));
        tangent.value -= (0..self.limits.len()).map(loss).sum::<f64>();
        tangent.constant += self.limits.charge(&self.charged, &mut tangent.gradient);
    }

    pub fn add_curvature(&mut self, m: usize, active: &[usize], out: &mut Matrix) {
        if self.charged.iter().all(|&price| price == 0.0) {
            return;
        }
        reset(&mut self.places, m, usize::MAX);
        active.iter().enumerate().for_each(|(place, &i)| self.places[i] = place);
        for r in (0..self.limits.len()).filter(|&r| self.charged[r] > 0.0) {
            let placed = self.limits.row(r).map(|(i, value)| (self.places[i], value));
            refill(&mut self.entries, placed.filter(|entry| entry.0 != usize::MAX));
            let rho = self.rho(r);
            for &(j, right) in &self.entries {
                let column = out.column_mut(j);
                self.entries.iter().for_each(|&(i, left)| column[i] += rho * right * left);
            }
        }
    }

    /// Takes the prices that the maximiser `x` shows. Returns about how much the bound can still fall by better ones.
    pub fn update(&mut self, x: &[f64]) -> f64 {
        self.price_at(x);
        let moves = (0..self.limits.len()).map(|r| (r, (self.charged[r] - self.prices[r]).abs() / self.rho(r)));
        let (violation, room) = moves.fold((0.0, 0.0), |(violation, room), (r, moved): (usize, f64)| {
            (f64::max(violation, moved / self.limits.length(r)), room + moved * self.charged[r].max(self.prices[r]))
        });
        if violation > 0.2 * self.last_violation {
            self.stiffness = (4.0 * self.stiffness).min(LARGEST_STIFFNESS);
        }
        self.last_violation = violation;
        self.prices.clone_from(&self.charged);
        room
    }

    /// Whether the prices prove that no subset meets the rows.
    pub fn proves_empty(&self) -> bool {
        self.limits.are_refuted_by(&self.prices)
    }
}
