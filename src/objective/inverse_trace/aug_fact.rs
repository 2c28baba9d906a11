//! The augmented factorization bound on the trace of the inverse.
//!
//! Let `C ⪯ B + t·I` and `B = AᵀA`. The trace of `k` readings is at least `Σ 1/(λ_a + t)` over the `k` largest eigenvalues of
//! `A·Diag(y)·Aᵀ`. For any `Θ ⪰ 0` whose `k` smallest eigenvalues are `θ`, Cauchy's inequality makes that at least
//!
//! `(Σ √θ)² / (t·Σ θ + Σ_i y_i·(AᵀΘA)_ii)`.
//!
//! At a point `x`, `Θ` has `1/(λ_a + t)²` on the leading eigenvectors, the *head*, and `1/(ν + t)²` elsewhere, where the others'
//! sum is spread evenly over what is left of `k`. Among groups of unequal size, `k` is the fewest readings that a subset can have.

use super::readings::{Readings, Rounding};
use super::shift::Shifted;
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, refill, reset, set_scaled};
use crate::linalg::{Eigen, Matrix, Part, add_product, product};
use crate::monitor::Monitor;
use crate::objective::entropy::split;
use crate::objective::variance::loss::Layout;
use crate::objective::variance::matrices::{PRODUCT_WORK, eigen_work, row_squares, scale_rows, sum_of_squares};
use crate::optimise::{Function, Tangent};
use std::sync::Arc;

/// `ν + t` is raised to this share of the largest eigenvalue or variance, which keeps the slopes gentle and their rounding small.
const LEAST_LEVEL: f64 = 1e-6;
/// The shift moves by this multiple of the trace's relative slope, but by no more than the second. Both are in units of the
/// harmonic mean of `λ + t`. The rows of `benches/compare/variance.py` set them.
const SHIFT_RATE: f64 = 0.7;
const LONGEST_SHIFT: f64 = 0.08;

pub struct AugFact {
    readings: Arc<Readings>,
    pub layout: Layout,
    /// The bound by the variances alone.
    pub simple_bound: f64,
    /// `B` on the free readings and then the given ones, in the unit of the largest variable.
    shifted: Shifted,
    rank: usize,
    eigen: Eigen,
    /// At the last point: the rows with weight and the weights' roots, `B` times those, and that times the head's eigenvectors.
    support: Vec<usize>,
    roots: Vec<f64>,
    columns: Matrix,
    projections: Matrix,
    head: usize,
    /// `ν + t`, and the bound on the trace.
    level: f64,
    trace: f64,
    slopes: Vec<f64>,
    scratch: [Matrix; 6],
}

impl AugFact {
    pub fn new(readings: &Arc<Readings>) -> Self {
        Self {
            readings: Arc::clone(readings),
            layout: Layout::default(),
            simple_bound: f64::INFINITY,
            shifted: Shifted::default(),
            rank: 0,
            eigen: Eigen::default(),
            support: Vec::new(),
            roots: Vec::new(),
            columns: Matrix::default(),
            projections: Matrix::default(),
            head: 0,
            level: 0.0,
            trace: 0.0,
            slopes: Vec::new(),
            scratch: Default::default(),
        }
    }

    /// Takes a node, with the shift `t` or its smallest eigenvalue if that is more.
    pub fn enter(&mut self, layout: Layout, t: f64, monitor: &mut Monitor) -> Result<()> {
        let all = [&layout.readings[..], &layout.given].concat();
        monitor.spend(1.5 * eigen_work(all.len()));
        self.readings.covariance(&all, Rounding::Outward, self.shifted.input())?;
        let deviations: Vec<f64> = all.iter().map(|own| self.readings.weight(own.variable).sqrt().recip()).collect();
        self.shifted.input().scale_both_sides(&deviations);
        self.shifted.decompose()?;
        self.rank = layout.given.len() + layout.sizes().iter().rev().take(layout.picks).sum::<usize>();
        self.simple_bound = self.readings.bound_by_variances(&layout)?;
        self.layout = layout;
        self.set_shift(t)
    }

    pub fn shift(&self) -> f64 {
        self.shifted.t
    }

    pub fn set_shift(&mut self, t: f64) -> Result<()> {
        self.trace = 0.0;
        self.shifted.set(t)
    }

    /// The shift moved the way in which the bound at the last point improves.
    ///
    /// For the kept eigenvectors `K`, the trace's derivative by `t` is `tr(Kᵀ·X^½·Θ·X^½·K) − Σ θ`, with `Θ` on the support.
    pub fn better_shift(&mut self) -> Result<f64> {
        let t = self.shifted.t;
        if self.trace == 0.0 {
            return Ok(t);
        }
        let [weighted, along, ..] = &mut self.scratch;
        weighted.select(&self.shifted.kept, &self.support, 0..self.shifted.kept.columns())?;
        scale_rows(weighted, &self.roots);
        along.resize(self.head, weighted.columns())?;
        product(along.view_mut(), Part::Full, self.eigen.vectors(self.head), weighted.view());

        let tail = self.level.powi(-2);
        let mut sum = (self.rank - self.head) as f64 * tail;
        let mut kept = tail * sum_of_squares(weighted);
        for (square, value) in row_squares(along).iter().zip(self.eigen.values()) {
            let own = (value + t).powi(-2);
            sum += own;
            kept -= (tail - own) * square;
        }
        let step = (SHIFT_RATE * (kept / sum - 1.0)).clamp(-LONGEST_SHIFT, LONGEST_SHIFT);
        Ok(if step.is_nan() { t } else { t + step * self.rank as f64 / self.trace })
    }

    /// The eigendecomposition of `X^½·B·X^½` on the support.
    fn decompose(&mut self, x: &[f64]) -> Result<()> {
        self.support.clear();
        self.roots.clear();
        for (position, &weight) in x.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            self.support.extend(self.layout.rows_of(position));
            self.roots.resize(self.support.len(), weight.sqrt());
        }
        self.support.extend(self.layout.readings.len()..self.shifted.matrix.rows());
        self.roots.resize(self.support.len(), 1.0);

        self.columns.resize(self.shifted.matrix.rows(), self.support.len())?;
        vectorized!(for (column, (&row, &root)) in self.support.iter().zip(&self.roots).enumerate() {
            set_scaled(self.columns.padded_mut(column), root, self.shifted.matrix.padded(row));
        });
        self.eigen.input().select(&self.columns, &self.support, 0..self.support.len())?;
        scale_rows(self.eigen.input(), &self.roots);
        self.eigen.input().mirror_lower();
        self.eigen.decompose()
    }

    /// `(AᵀΘA)_ii` for each row, with `Θ` raised by this multiple of the identity.
    fn set_slopes(&mut self, raised: f64) -> Result<()> {
        self.projections.resize(self.shifted.matrix.rows(), self.head)?;
        product(
            self.projections.view_mut(),
            Part::Full,
            self.columns.view(),
            self.eigen.vectors(self.head).transpose(),
        );
        let tail = self.level.powi(-2);
        refill(
            &mut self.slopes,
            (0..self.shifted.matrix.rows()).map(|row| self.shifted.matrix[(row, row)] * (tail + raised)),
        );
        vectorized!(for (a, value) in self.eigen.values()[..self.head].iter().enumerate() {
            let weight = (tail - (value + self.shifted.t).powi(-2)) / value;
            add_squares(&mut self.slopes, -weight, self.projections.column(a));
        });
        self.slopes.iter_mut().for_each(|slope| *slope = slope.max(0.0));
        Ok(())
    }
}

impl Function for AugFact {
    fn free(&self) -> &[usize] {
        &self.layout.free
    }

    fn picks(&self) -> usize {
        self.layout.picks
    }

    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool> {
        self.decompose(x)?;
        let values = self.eigen.values();
        let t = self.shifted.t;
        let rank = self.rank;
        let (head, tail_mean) = split(values, rank);
        let variances = (0..self.shifted.matrix.rows()).map(|row| self.shifted.matrix[(row, row)]);
        let largest = variances.fold(values.first().copied().unwrap_or(0.0), f64::max) + t;
        self.level = (tail_mean + t).max(LEAST_LEVEL * largest);
        self.head = values[..head.min(values.len())].partition_point(|value| value + t > self.level);

        // Errors in the eigenvectors can lower Θ by no more than this.
        let eigen_error = 4.0 * f64::EPSILON * (values.iter().sum::<f64>().abs() + (rank as f64).sqrt() * largest);
        let raised = (2.0 * eigen_error / self.level + 4.0 * sum_error(self.support.len())) / self.level.powi(2);
        let roots = values[..self.head].iter().map(|value| (value + t).recip());
        let tail_count = (rank - self.head) as f64;
        let roots_sum = roots.clone().sum::<f64>() + tail_count / self.level;
        let shift_part = t * (roots.map(|root| root * root).sum::<f64>() + tail_count / self.level.powi(2));
        let allowance = raised * values.iter().sum::<f64>().abs();
        self.set_slopes(raised)?;

        let fixed = shift_part + self.slopes[self.layout.readings.len()..].iter().sum::<f64>();
        let by_position = (0..x.len()).map(|position| self.slopes[self.layout.rows_of(position)].iter().sum::<f64>());
        refill(&mut tangent.gradient, by_position);
        let denominator = fixed + dot(&tangent.gradient, x);
        // The logarithm is below its tangent anywhere. At the function's own Θ the two sums are equal.
        let is_raised = self.level > tail_mean + t;
        let anchor = if is_raised { denominator.max(roots_sum) } else { denominator };
        self.trace = roots_sum;
        tangent.gradient.iter_mut().for_each(|slope| *slope /= anchor);
        tangent.constant = anchor.ln() - 2.0 * roots_sum.ln() - 1.0 + fixed / anchor;
        tangent.value = if is_raised { tangent.at(x) } else { -roots_sum.ln() };
        tangent.margin = if is_raised { f64::INFINITY } else { allowance / anchor };
        let offset = self.readings.scale.offset;
        let magnitude = offset.abs() + anchor.ln().abs() + 2.0 * roots_sum.ln().abs() + 2.0;
        tangent.add_offset(offset, magnitude, 2.0 * sum_error(self.shifted.matrix.rows()));
        Ok(tangent.is_finite())
    }

    /// The trace's own Hessian over the trace. With `ℓ = λ + t` and `w_a = B·X^½·u_a/√λ_a`, the head gives
    /// `2·(Σ w_a·w_aᵀ/ℓ_a)∘(Σ w_a·w_aᵀ/ℓ_a²)`. Its coupling with the tail is taken as if all of that had one eigenvalue.
    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        let rows: Vec<usize> = active.iter().flat_map(|&position| self.layout.rows_of(position)).collect();
        let (head, tail) = self.eigen.values().split_at(self.head);
        let t = self.shifted.t;
        let level = self.level;
        let typical = dot(tail, tail) / (tail.iter().map(|value| value.abs()).sum::<f64>() + f64::MIN_POSITIVE);
        let [vectors, scaled, rest, first, second, coupling] = &mut self.scratch;
        vectors.select(&self.projections, &rows, 0..self.head)?;
        let mut add_gram = |out: &mut Matrix, weight: &dyn Fn(f64) -> f64| -> Result<()> {
            let weights: Vec<f64> = head.iter().map(|&value| weight(value) / value).collect();
            scaled.scale_from(vectors, &weights)?;
            add_product(out.view_mut(), Part::Lower, 1.0, scaled.view(), vectors.view().transpose());
            Ok(())
        };
        rest.select(&self.shifted.matrix, &rows, rows.iter().copied())?;
        for matrix in [&mut *first, &mut *second, &mut *coupling] {
            matrix.zeroed(rows.len(), rows.len())?;
        }
        add_gram(rest, &|_| -1.0)?;
        add_gram(first, &|value| (value + t).recip())?;
        add_gram(second, &|value| (value + t).powi(-2))?;
        add_gram(coupling, &|value| (level.powi(-2) - (value + t).powi(-2)) / (value - typical).max(1e-12 * level))?;

        let spread = level.powi(-3) / (self.rank - self.head) as f64;
        let factor = 2.0 / self.trace;
        let tails: Vec<f64> = (0..rows.len()).map(|row| rest[(row, row)]).collect();
        vectorized!(for (column, own) in tails.iter().enumerate() {
            let [second, coupling, rest] =
                [&*second, &*coupling, &*rest].map(|matrix| &matrix.column(column)[column..]);
            let entries = &mut first.column_mut(column)[column..];
            let diagonal = &tails[column..];
            for i in 0..entries.len() {
                entries[i] = factor * (entries[i] * second[i] + coupling[i] * rest[i] + spread * own * diagonal[i]);
            }
        });
        add_by_candidate(&self.layout, active, first, out);
        Ok(())
    }

    fn work(&self, x: &[f64]) -> f64 {
        let weighted = (0..x.len()).filter(|&position| x[position] > 0.0);
        let order =
            self.layout.given.len() + weighted.map(|position| self.layout.rows_of(position).len()).sum::<usize>();
        1.5 * eigen_work(order)
            + (self.shifted.matrix.rows() * order) as f64 * (2.0 + 2.0 * PRODUCT_WORK * self.rank as f64)
    }

    fn fallback(&self, tangent: &mut Tangent) {
        tangent.clear(self.layout.free.len());
        tangent.constant = self.simple_bound;
        tangent.mark_as_fallback();
    }

    /// The candidates of the largest variance, whose few rows make the first evaluations cheap, and a little of the next.
    fn cold_start(&mut self, x: &mut Vec<f64>, _: &mut Monitor) -> Result<()> {
        let count = self.layout.free.len();
        let picks = self.layout.picks;
        let mut order: Vec<usize> = (0..count).collect();
        let variance =
            |position: &usize| self.layout.rows_of(*position).map(|row| self.shifted.matrix[(row, row)]).sum::<f64>();
        order.sort_by(|a, b| variance(b).total_cmp(&variance(a)));
        order.truncate(4 * picks + 64);
        reset(x, count, 0.0);
        order.iter().for_each(|&position| x[position] = picks as f64 / order.len() as f64);
        Ok(())
    }
}

/// Adds the lower triangle of a matrix on the active candidates' rows to that of one on the candidates.
fn add_by_candidate(layout: &Layout, active: &[usize], by_row: &Matrix, out: &mut Matrix) {
    let places = active.iter().enumerate().flat_map(|(place, &position)| layout.rows_of(position).map(move |_| place));
    let places: Vec<usize> = places.collect();
    for (column, &own) in places.iter().enumerate() {
        let entries = by_row.column(column);
        let sums = out.column_mut(own);
        sums[own] += entries[column];
        for (&entry, &place) in entries.iter().zip(&places).skip(column + 1) {
            sums[place] += if place == own { 2.0 * entry } else { entry };
        }
    }
}
