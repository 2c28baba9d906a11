//! The augmented factorization bound, in support form.
//!
//! The tangent is built as a dual certificate. For `B = AᵀA` and any `Θ ≻ 0` whose `s` smallest eigenvalues are `θ`,
//! a subset's entropy is at most `Σ(t·θ − 1 − log θ) + Σ_i y_i·(AᵀΘA)_ii`. Here `Θ` has the eigenvalues `1/(λ_a + t)`
//! on the leading eigenvectors and `1/(ν + t)` elsewhere. So an inexact eigenvector only loosens the tangent, and `ν`
//! may be raised freely, which is how a singular or badly scaled point still gets a finite one.
//!
//! No term of that sum is below the tail's, `c`. So the certificate holds for subsets of any size `k`, with `(k − s)·c` added.
//! Groups of unequal size use that, and take `s = Σx`, which need not be whole.

use super::at_subset::AtSubset;
use super::curvature::Curvature;
use super::scaling::{Scaling, Shift, Support};
use super::{Need, NodeTerm};
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, refill, sum_of_logs};
use crate::linalg::{Eigen, Matrix, Part, product};
use crate::objective::entropy::Node;
use crate::optimise::Tangent;
use crate::search::STEEPEST;

/// `ν` is raised until the allowance for rounding is at most this, where a first-order analysis holds.
const LARGEST_MARGIN: f64 = 1e-3;
/// The quick way at a 0/1 point doubles the allowance, so it is taken only where that stays below this.
const QUICK_MARGIN: f64 = 2e-9;
/// A sum of `x` this near a whole number is taken as that, since a tail of next to no length would be steep.
const NEARLY_WHOLE: f64 = 1e-6;

/// What a tangent is written from.
struct Sums {
    /// The sum of the `s` logarithms.
    logs: f64,
    /// The gradient's product with `x`.
    along: f64,
    /// Their relative error.
    error: f64,
    /// `ν + t`.
    level: f64,
}

#[derive(Default)]
pub struct AugFact {
    /// Whether its tangents hold for subsets of any size, and not only the node's.
    pub(super) any_size: bool,
    /// `s` at the last point.
    pub(super) size: f64,
    pub(super) scaling: Scaling,
    /// The number of Hadamard products that stand for the coupling of head and tail in the Hessian, less one.
    pub(super) extra_rank: usize,
    pub(super) support: Support,
    pub(super) eigen: Eigen,
    /// The number `k` of eigenvalues above `ν`.
    pub(super) head: usize,
    /// `ν`.
    pub(super) tail_mean: f64,
    /// `B·X^½·U` for the head's eigenvectors.
    pub(super) projections: Matrix,
    /// The gradient without the linear term.
    gradient: Vec<f64>,
    at_subset: AtSubset,
    pub(super) curvature: Curvature,
}

/// The least `k` whose tail mean `ν = (λ_{k+1} + …)/(s − k)` reaches `λ_{k+1}`, and that mean, for descending `λ`.
pub fn split(values: &[f64], s: usize) -> (usize, f64) {
    split_at_any_size(values, s as f64)
}

fn split_at_any_size(values: &[f64], size: f64) -> (usize, f64) {
    let value = |a: usize| values.get(a).map_or(0.0, |value| value.max(0.0));
    let mut head = size.ceil() as usize - 1;
    let mut tail = values.iter().skip(head).rev().sum::<f64>().max(value(head));
    while head > 0 && tail >= value(head - 1) * (size - head as f64) {
        head -= 1;
        tail += value(head);
    }
    (head, tail / (size - head as f64))
}

impl AugFact {
    /// One whose tangents hold for subsets of any size.
    pub fn for_any_size() -> Self {
        Self { any_size: true, ..Self::default() }
    }

    /// About the work of an evaluation and its curvature, on `m` variables of which `support` have `x > 0`.
    pub fn work(m: usize, support: usize) -> f64 {
        let m = m as f64;
        let order = support as f64;
        order * (order * (32.0 + 0.16 * order) + m * (1.5 + 0.02 * order))
    }

    fn size_at(&self, node: &Node, x: &[f64]) -> f64 {
        if !self.any_size {
            return node.s() as f64;
        }
        let sum = x.iter().sum::<f64>().max(1.0);
        if (sum - sum.round()).abs() < NEARLY_WHOLE { sum.round() } else { sum }
    }

    /// See [`Scaling::prepare`].
    pub fn prepare(&mut self, node: &Node, log_d: impl Fn(usize) -> f64, shift: Shift) -> Result<()> {
        self.scaling.prepare(node, log_d, shift)
    }

    pub fn shift(&self) -> f64 {
        self.scaling.t
    }

    pub fn set_extra_rank(&mut self, rank: usize) {
        self.extra_rank = rank;
    }

    /// The eigenvalues of `X^½·B·X^½` at the last point, descending, without the zeros outside the support.
    pub fn eigenvalues(&self) -> &[f64] {
        self.eigen.values()
    }

    /// Raises `ν` to give `ν + t` this level, and takes the sum over the head that is left from the diagonal of `B`.
    fn subtract_head(&mut self, level: f64) {
        let t = self.scaling.t;
        let values = self.eigen.values();
        self.tail_mean = self.tail_mean.max(level - t);
        self.head = values.iter().take(self.head).take_while(|&&value| value > self.tail_mean).count();
        self.gradient.clone_from(&self.scaling.diagonal);
        vectorized!(for (a, value) in values[..self.head].iter().enumerate() {
            let weight = (1.0 - self.tail_mean / value) / (value + t);
            add_squares(&mut self.gradient, -weight, self.projections.column(a));
        });
    }

    /// Turns what the head left into the gradient, rounded up. Returns whether that is gentle enough for a cut, or else
    /// its steepest slope.
    fn finish_gradient(&mut self, level: f64, largest: f64, need: Need) -> std::result::Result<(), f64> {
        let unit = if need == Need::Value { 0.0 } else { f64::EPSILON };
        let growth = 1.0 + unit * largest / level;
        let t = self.scaling.t.abs();
        let mut steepest = 0.0;
        for (slope, entry) in self.gradient.iter_mut().zip(&self.scaling.diagonal) {
            *slope = (slope.max(0.0) * growth + 4.0 * unit * (entry.abs() + t)) * level.recip();
            steepest = slope.max(steepest);
        }
        if need == Need::Value || !(0.99 * STEEPEST..f64::INFINITY).contains(&steepest) {
            Ok(())
        } else {
            Err(steepest)
        }
    }

    /// How far rounding can move the eigenvalues, all together.
    fn rounding(&self, s: usize, x: &[f64], largest: f64) -> f64 {
        let trace = dot(&self.scaling.diagonal, x).abs() + s as f64 * self.scaling.t.abs();
        4.0 * f64::EPSILON * (trace + (s as f64).sqrt() * largest)
    }

    fn write(&self, node: &Node, x: &[f64], sums: Sums, need: Need, tangent: &mut Tangent) {
        let Sums { logs, along, error, level } = sums;
        let unit = if need == Need::Value { 0.0 } else { node.unit_error() };
        let terms = self.gradient.iter().zip(&self.scaling.linear).zip(node.log_variance());
        refill(
            &mut tangent.gradient,
            terms.map(|((own, linear), log)| own + linear + unit * (linear.abs() + log.abs())),
        );
        tangent.constant = logs - along;
        tangent.value = logs + dot(&self.scaling.linear, x);
        tangent.margin = error;
        tangent.widen(error + unit * (logs.abs() + along.abs() + node.s() as f64));
        if self.any_size {
            let tail_term = self.scaling.t / level - 1.0 + level.ln();
            let rounding = 2.0 * unit * (tail_term.abs() + level.ln().abs() + 2.0);
            tangent.gradient.iter_mut().for_each(|slope| *slope += tail_term + rounding);
            tangent.constant -= self.size * tail_term;
            tangent.value += (x.iter().sum::<f64>() - self.size) * tail_term;
            tangent.widen(self.size * rounding);
        }
    }

    /// The quick way at a 0/1 point. Returns whether it applies.
    fn evaluate_at_subset(&mut self, node: &Node, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool> {
        let t = self.scaling.t;
        let Some(spectrum) = self.at_subset.run(&self.support, t)? else {
            return Ok(false);
        };
        let level = spectrum.smallest + t;
        let largest = spectrum.largest + t.abs();
        refill(
            &mut self.gradient,
            self.scaling.diagonal.iter().zip(&self.at_subset.sums).map(|(whole, head)| whole - head),
        );
        let along = dot(&self.gradient, x) / level;
        let error = 2.0 * self.rounding(node.s(), x, largest) / level;
        let gentle = self.finish_gradient(level, 2.0 * largest, need).is_ok();
        self.write(node, x, Sums { logs: spectrum.log_determinant, along, error, level }, need, tangent);
        Ok(gentle && error < QUICK_MARGIN && tangent.is_finite())
    }

    /// Writes the derivative of the function at the last point by each `log d`, for a soft shift.
    pub fn slope(&mut self, node: &Node, out: &mut Vec<f64>) {
        let t = self.scaling.t;
        let head = self.head;
        let tail_weight = (self.tail_mean + t).recip();
        let weights: Vec<f64> = self.eigen.values()[..head].iter().map(|value| (value + t).recip()).collect();
        let mut by_shift = weights.iter().sum::<f64>() + (node.s() - head) as f64 * tail_weight;
        let vectors = self.eigen.vectors(head);
        refill(out, (0..node.m()).map(|_| 0.0));
        for (j, (&i, root)) in self.support.positions.iter().zip(&self.support.roots).enumerate() {
            let less: f64 = vectors.col(j).iter().zip(&weights).map(|(u, weight)| u * u * (tail_weight - weight)).sum();
            let x = root * root;
            let own = tail_weight - less;
            by_shift -= x * own;
            out[i] = x * (1.0 - self.gradient[i] - t * own);
        }
        for (slope, share) in out.iter_mut().zip(&self.scaling.shift_slope) {
            *slope -= by_shift * t * share;
        }
    }
}

impl NodeTerm for AugFact {
    fn evaluate(&mut self, node: &Node, x: &[f64], need: Need, tangent: &mut Tangent) -> Result<bool> {
        let s = node.s();
        let t = self.scaling.t;
        self.support.set(node, &mut self.scaling, x)?;
        let order = self.support.positions.len();
        self.size = self.size_at(node, x);
        let is_subset = order as f64 == self.size && self.support.roots.iter().all(|&root| root == 1.0);
        if need != Need::Climb && is_subset && self.evaluate_at_subset(node, x, need, tangent)? {
            return Ok(true);
        }
        self.eigen.input().resize(order, order)?;
        self.support.write_square(self.eigen.input());
        self.eigen.decompose()?;
        (self.head, self.tail_mean) = split_at_any_size(self.eigen.values(), self.size);
        // Room for the largest head, so that the point does not decide what is allocated.
        self.projections.resize(node.m(), order.min(s.max(self.size.ceil() as usize)))?;
        let projections = self.projections.view_mut().subcols_mut(0, self.head);
        product(projections, Part::Full, self.support.columns.view(), self.eigen.vectors(self.head).transpose());

        let largest = self.eigen.values().first().map_or(0.0, |value| value.abs()) + t.abs();
        let error = self.rounding(s, x, largest);
        let natural = self.tail_mean + t;
        let mut level = natural.max(error / LARGEST_MARGIN).max(1e-200);
        self.subtract_head(level);
        while let Err(steepest) = self.finish_gradient(level, largest, need) {
            level *= steepest / (0.9 * STEEPEST);
            self.subtract_head(level);
        }

        let (head, tail) = self.eigen.values().split_at(self.head);
        let rest = self.size - self.head as f64;
        let logs = sum_of_logs(head.iter().map(|value| value + t)) + rest * level.ln();
        let along_tail = rest * (1.0 - t / level);
        let along = head.iter().map(|value| value / (value + t)).sum::<f64>() + along_tail;
        self.write(node, x, Sums { logs, along, error: error / level, level }, need, tangent);
        if level > natural {
            tangent.value += tail.iter().sum::<f64>() / level - along_tail;
            tangent.margin = f64::INFINITY;
        }
        Ok(tangent.is_finite())
    }

    fn add_curvature(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        self.add_hessian(node, active, weight, out)
    }
}
