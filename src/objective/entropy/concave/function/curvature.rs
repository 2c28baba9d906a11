//! The Hessian of Aug-Fact. With `γ = 1/(ν + t)`, `G = Diag(1/(λ_a + t))` and `w_a = B·X^½·u_a/√λ_a`:
//!
//! `−H = (W·G·Wᵀ)∘² + γ²·r·rᵀ/(s − k) + 2γ·Σ_{a≤k<b} κ_ab·G_aa·(w_a·w_aᵀ)∘(w_b·w_bᵀ)`, `κ_ab = (λ_a − ν)/(λ_a − λ_b)`.
//!
//! `κ` is nearly of low rank, and each of its leading terms turns the last sum into two products.

use super::aug_fact::AugFact;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_scaled, dot, refill, reset, scale};
use crate::linalg::{Matrix, Part, add_product, product};
use crate::objective::entropy::Node;

#[derive(Default)]
pub struct Curvature {
    /// `B·X^½·U` on the active rows, for the head and for the tail.
    head: Matrix,
    tail: Matrix,
    /// `B − Σ_{a≤k} w_a·w_aᵀ`: the whole tail, zero eigenvalues included.
    rest: Matrix,
    /// Its last column stands for the zero eigenvalues.
    coupling: Matrix,
    left: Vec<f64>,
    right: Vec<f64>,
    weights: Vec<f64>,
    scaled: Matrix,
    head_gram: Matrix,
    tail_gram: Matrix,
}

/// Adds the lower triangle of `vectors·Diag(weights)·vectorsᵀ` to `out`.
fn add_gram(out: &mut Matrix, vectors: &Matrix, weights: &[f64], scaled: &mut Matrix) -> Result<()> {
    scaled.scale_from(vectors, weights)?;
    add_product(out.view_mut(), Part::Lower, 1.0, scaled.view(), vectors.view().transpose());
    Ok(())
}

impl Curvature {
    /// Takes the leading term `left·rightᵀ` out of the coupling, by power iteration.
    fn peel(&mut self) -> bool {
        let Self { coupling, left, right, .. } = self;
        let size = |j: &usize| dot(coupling.padded(*j), coupling.padded(*j));
        let start = (0..coupling.columns()).map(|j| (size(&j), j)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((1e-8.., start)) = start else {
            return false;
        };
        refill(left, coupling.padded(start).iter().copied());
        reset(right, coupling.columns(), 0.0);
        vectorized!({
            for round in 0..3 {
                if round > 0 {
                    left.fill(0.0);
                    right.iter().enumerate().for_each(|(j, &entry)| add_scaled(left, entry, coupling.padded(j)));
                }
                let norm = dot(left, left).sqrt();
                scale(left, norm.recip());
                right.iter_mut().enumerate().for_each(|(j, entry)| *entry = dot(left, coupling.padded(j)));
            }
            right.iter().enumerate().for_each(|(j, &entry)| add_scaled(coupling.padded_mut(j), -entry, left));
        });
        true
    }
}

impl AugFact {
    pub(super) fn add_hessian(&mut self, node: &Node, active: &[usize], weight: f64, out: &mut Matrix) -> Result<()> {
        let work = &mut self.curvature;
        let k = self.head;
        let t = self.scaling.t;
        let mean = self.tail_mean;
        let count = active.len();
        let gamma = (mean + t).recip();
        // Eigenvalues far below ν act like zeros, which need no vectors.
        let floor = (0.02 * mean).max(1e-13 * self.eigen.values().first().unwrap_or(&0.0));
        let live = if k == 0 { 0 } else { self.eigen.values()[k..].iter().take_while(|&&value| value > floor).count() };
        work.head.select(&self.projections, active, 0..k)?;
        work.scaled.select(&self.support.columns, active, 0..self.support.positions.len())?;
        work.tail.resize(count, live)?;
        let vectors = self.eigen.vectors(k + live).subrows(k, live);
        product(work.tail.view_mut(), Part::Full, work.scaled.view(), vectors.transpose());
        let (head, tail) = self.eigen.values()[..k + live].split_at(k);

        self.scaling.block(node, active, &mut work.weights, &mut work.rest)?;
        refill(&mut work.weights, head.iter().map(|value| -value.max(floor).recip()));
        add_gram(&mut work.rest, &work.head, &work.weights, &mut work.scaled)?;
        // Where `s` is the sum of `x`, each variable also lengthens the tail.
        let lengthening = if self.any_size { mean } else { 0.0 };
        refill(&mut work.weights, (0..count).map(|i| gamma * (work.rest[(i, i)] - lengthening)));
        vectorized!(for (j, entry) in work.weights.iter().enumerate() {
            add_scaled(&mut out.column_mut(j)[j..], weight * entry / (self.size - k as f64), &work.weights[j..]);
        });
        if k == 0 {
            return Ok(());
        }

        let own = |value: &f64| (value.max(floor) * (value + t)).recip();
        refill(&mut work.weights, head.iter().map(own));
        work.head_gram.zeroed(count, count)?;
        add_gram(&mut work.head_gram, &work.head, &work.weights, &mut work.scaled)?;
        out.add_hadamard(weight, &work.head_gram, &work.head_gram);

        work.coupling.resize(k, live + 1)?;
        vectorized!(for (b, &low) in tail.iter().chain(&[0.0]).enumerate() {
            for (entry, high) in work.coupling.column_mut(b).iter_mut().zip(head) {
                *entry = (high - mean) / (high - low);
            }
        });
        for _ in 0..=self.extra_rank {
            if !work.peel() {
                break;
            }
            refill(&mut work.weights, head.iter().zip(&work.left).map(|(value, left)| own(value) * left));
            work.head_gram.zeroed(count, count)?;
            add_gram(&mut work.head_gram, &work.head, &work.weights, &mut work.scaled)?;
            let at_zero = work.right[live];
            reset(&mut work.weights, count, at_zero);
            work.tail_gram.scale_from(&work.rest, &work.weights)?;
            refill(&mut work.weights, tail.iter().zip(&work.right).map(|(value, right)| (right - at_zero) / value));
            add_gram(&mut work.tail_gram, &work.tail, &work.weights, &mut work.scaled)?;
            out.add_hadamard(2.0 * gamma * weight, &work.head_gram, &work.tail_gram);
        }
        Ok(())
    }
}
