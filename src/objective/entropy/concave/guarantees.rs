//! The paper's guarantees, from the maximiser of Aug-Fact.

use super::function::{AugFact, Need, NodeTerm, Shift, split};
use crate::covariance::Covariance;
use crate::error::Result;
use crate::objective::entropy::{Node, Rounding};
use crate::optimise::Tangent;
use crate::search::Guarantees;
use std::sync::Arc;

impl Guarantees {
    /// From the point `x` and the bound `upper` of a maximisation of Aug-Fact at the root and the best `t`.
    pub(crate) fn at(covariance: &Arc<Covariance>, s: usize, x: &[f64], upper: f64) -> Result<Self> {
        let (over_fact, over_ddf_r) = Self::improvements(covariance, s, x, upper)?;
        let log_subsets: f64 = (0..s).map(|i| ((x.len() - i) as f64 / (s - i) as f64).ln()).sum();
        let n = x.len() as f64;
        let s = s as f64;
        Ok(Self {
            over_fact,
            over_ddf_r,
            sampling: (s * (s / n).ln() + log_subsets - over_fact).max(0.0),
            local_search: (s * s.min(n - s - n / s + 2.0).ln() - over_fact).max(0.0),
        })
    }

    /// Δ and Θ at the run's point, each less the gap that the run left.
    fn improvements(covariance: &Arc<Covariance>, s: usize, x: &[f64], upper: f64) -> Result<(f64, f64)> {
        let t = covariance.spectrum().shift;
        let node = Node::root(covariance, s, Rounding::Outward)?;
        if t == 0.0 || node.is_leaf() {
            return Ok((0.0, 0.0));
        }
        let mut bound = AugFact::default();
        let mut tangent = Tangent::default();
        let mut spectrum = |t: f64| -> Result<(Vec<f64>, f64)> {
            bound.prepare(&node, |_| 0.0, Shift::Given(t))?;
            bound.evaluate(&node, x, Need::Climb, &mut tangent)?;
            let mut values: Vec<f64> = bound.eigenvalues().iter().map(|value| value.max(0.0)).collect();
            values.resize(x.len(), 0.0);
            Ok((values, tangent.value + node.offset() - 2.0 * tangent.margin))
        };
        let (shifted, value) = spectrum(t)?;
        let (plain, _) = spectrum(0.0)?;
        let gap = upper - value;

        let (head, tail_mean) = split(&plain, s);
        let mut descending = x.to_vec();
        descending.sort_by(|a, b| b.total_cmp(a));
        let missing = head as f64 - descending[..head].iter().sum::<f64>();
        let over_fact = if head == 0 { 0.0 } else { t * missing * (tail_mean.recip() - plain[head - 1].recip()) };
        let over_ddf_r = ((shifted[s] + t).recip() - (shifted[s - 1] + t).recip()) * shifted[s..].iter().sum::<f64>();
        Ok(((over_fact - gap).max(0.0), (over_ddf_r - gap).max(0.0)))
    }
}
