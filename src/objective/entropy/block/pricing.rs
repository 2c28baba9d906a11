//! The price `λ` that each variable pays for being in, and what the bound gets back for it.

use crate::error::{Result, hold};
use crate::linalg::rounding::sum_error;
use crate::linalg::vector::{dot, refill, reset};
use crate::region::{NodeRows, Prices};

/// The length of the change in `λ` that counts as one unit of the descent.
const STRIDE: f64 = 2.0;

/// For a bound, `λ = μ + Aᵀ·π` and the credit is `μ·s + π·b`. For a cut at `x` each variable has a price of its own
/// besides, and is credited at `x`.
#[derive(Default)]
pub struct Pricing {
    limits: NodeRows,
    s: usize,
    m: usize,
    /// `μ`, then `π`, then the variables' own prices. `μ` takes over the rows' means, which keeps the two apart.
    values: Vec<f64>,
    /// For a cut.
    point: Vec<f64>,
}

impl Pricing {
    pub fn enter(
        &mut self,
        (m, s): (usize, usize),
        fill: impl FnOnce(&mut NodeRows) -> Result<()>,
        size: f64,
        prices: &Prices,
    ) -> Result<()> {
        fill(&mut self.limits)?;
        hold(&mut self.values, 1 + self.limits.len() + m)?;
        self.m = m;
        self.s = s;
        self.limits.unpack(prices, &mut self.values)?;
        let means: f64 = self.values.iter().enumerate().map(|(r, price)| price * self.limits.mean(r)).sum();
        self.values.insert(0, size + means);
        self.point.clear();
        Ok(())
    }

    /// Gives each variable a price of its own, for a cut at `x`.
    pub fn aim_at(&mut self, x: impl Iterator<Item = f64>) {
        refill(&mut self.point, x);
        self.values.resize(1 + self.limits.len() + self.m, 0.0);
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn set_values(&mut self, values: &[f64]) {
        self.values.copy_from_slice(values);
    }

    pub fn nonzeros(&self) -> usize {
        self.limits.nonzeros()
    }

    /// For each value, the change that counts as one unit of the descent, and the least that it may be.
    pub fn ranges(&self) -> impl Iterator<Item = (f64, f64)> {
        let rows = (0..self.limits.len()).map(move |r| (STRIDE / self.limits.length(r), 0.0));
        let own = self.point.iter().map(|_| (STRIDE, f64::NEG_INFINITY));
        std::iter::once((STRIDE / (self.m as f64).sqrt(), f64::NEG_INFINITY)).chain(rows).chain(own)
    }

    fn rows<'a>(&self, values: &'a [f64]) -> &'a [f64] {
        &values[1..=self.limits.len()]
    }

    fn size_price(&self, values: &[f64]) -> f64 {
        values[0] - self.rows(values).iter().enumerate().map(|(r, price)| price * self.limits.mean(r)).sum::<f64>()
    }

    /// The variables' own prices: the coefficients of a cut.
    pub fn own(&self) -> &[f64] {
        &self.values[1 + self.limits.len()..]
    }

    /// Writes `−λ` for these values, and returns the credit without that of the own prices, rounded up.
    pub fn charge(&self, values: &[f64], out: &mut Vec<f64>) -> f64 {
        let size = self.size_price(values);
        let own = &values[1 + self.limits.len()..];
        reset(out, self.m, -size);
        out.iter_mut().zip(own).for_each(|(out, own)| *out -= own);
        let magnitude = size.abs() * self.s as f64 + own.iter().map(|own| own.abs()).sum::<f64>();
        size * self.s as f64
            + self.limits.charge(self.rows(values), out)
            + 2.0 * sum_error(self.limits.len()) * magnitude
    }

    pub fn own_credit(&self, values: &[f64]) -> f64 {
        dot(&values[1 + self.limits.len()..], &self.point)
    }

    /// The derivatives of the bound by the values, where the blocks choose `x`.
    pub fn slopes(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let missing = self.s as f64 - x.iter().sum::<f64>();
        let rows = (0..self.limits.len()).map(move |r| -self.limits.excess(r, x) - self.limits.mean(r) * missing);
        std::iter::once(missing).chain(rows).chain(self.point.iter().zip(x).map(|(wanted, x)| wanted - x))
    }

    /// `μ` and `π`, for another node.
    pub fn pack(&self) -> (f64, Prices) {
        (self.size_price(&self.values), self.limits.pack(self.rows(&self.values)))
    }

    pub fn proves_empty(&self) -> bool {
        self.limits.are_refuted_by(self.rows(&self.values))
    }
}
