//! Bounds on `log det(B + A)`.
//!
//! The augmented one is `log det B` plus Aug-Fact of `I + V·B⁻¹·Vᵀ` at `t = 1`, for the rank `r` that the picks can give. Let
//! `λ` be the eigenvalues of `A` against `B`, descending. The *head* is the first `j` of them, and `ν` the sum of the others over
//! `r − j`. The bound is `log det B + Σ_head log(1 + λ) + (r − j)·log(1 + ν)`.
//!
//! Its tangent holds for any `Θ = Y·Yᵀ`. With `b` the eigenvalues of `Θ·B`, ascending and at most 1, every `A` of rank `r` has
//! `log det(B + A) ≤ −log det Θ + Σ_{a ≤ r} (b − 1) + Σ_{a > r} log b + trace(Θ·A)`.
//!
//! That is concave in `r`. So where candidates give unequal numbers of readings, `r` may be the number that the point gives, a
//! fraction, if each reading is paid the slope in `r`.

use super::super::node::Node;
use super::Level;
use super::curvature::{Columns, Curvature};
use super::pencil::Pencil;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset, sum_of_logs};

/// The bound is flat along most changes within the tail. Newton's method is given this share of the natural bound's curvature
/// there.
const DAMPING: f64 = 0.02;

#[derive(Default)]
pub struct Determinant {
    /// The first columns of the directions are the tail.
    tail: usize,
    /// `r − j`.
    tail_rank: f64,
    /// `ν`.
    tail_mean: f64,
    /// For each direction of the head, `(λ − ν)/(λ − the tail's mean)`.
    separations: Vec<f64>,
    scales: Vec<f64>,
}

impl Determinant {
    pub fn natural(&mut self, pencil: &Pencil, directions: &mut Matrix) -> Result<Level> {
        let p = pencil.basis.columns();
        self.tail = 0;
        self.tail_mean = 0.0;
        reset(&mut self.separations, p, 1.0);
        directions.copy_from(&pencil.basis)?;
        Ok(level(pencil.log_determinant, pencil))
    }

    /// For a rank above 0 and at most `p`.
    pub fn augmented(&mut self, node: &Node, rank: f64, pencil: &mut Pencil, directions: &mut Matrix) -> Result<Level> {
        pencil.diagonalise(node, 0.0)?;
        let Pencil { known, added, .. } = &*pencil;
        let p = known.len();
        let ratio = |a: usize| added[a] / known[a];
        // The ratios ascend. The tail grows for as long as its mean reaches the next one.
        self.tail = p + 1 - rank.ceil() as usize;
        self.tail_rank = rank - (p - self.tail) as f64;
        let mut sum: f64 = (0..self.tail).map(ratio).sum();
        while self.tail < p && ratio(self.tail) <= sum / self.tail_rank {
            sum += ratio(self.tail);
            self.tail += 1;
            self.tail_rank += 1.0;
        }
        let tail_mean = sum / self.tail_rank;
        self.tail_mean = tail_mean;

        let diagonal = |a: usize| if a < self.tail { known[a] } else { known[a] + added[a] };
        let value = pencil.log_determinant + sum_of_logs((0..p).map(diagonal)) + self.tail_rank * tail_mean.ln_1p();
        let weight = |a: usize| if a < self.tail { diagonal(a) * (1.0 + tail_mean) } else { diagonal(a) };
        refill(&mut self.scales, (0..p).map(|a| weight(a).sqrt().recip()));
        directions.scale_from(&pencil.basis, &self.scales)?;
        let typical = (0..self.tail).map(|a| ratio(a) * ratio(a)).sum::<f64>() / sum.max(f64::MIN_POSITIVE);
        let separation = |a: usize| (ratio(a) - tail_mean) / (ratio(a) - typical).max(f64::MIN_POSITIVE);
        refill(&mut self.separations, (self.tail..p).map(|a| separation(a).clamp(0.0, 1.0)));
        Ok(level(value, pencil))
    }

    /// The slope of the last bound in the rank, rounded up.
    pub fn price_of_rank(&self) -> f64 {
        (1.0 + 8.0 * f64::EPSILON) * self.tail_mean.ln_1p() - self.tail_mean / (1.0 + self.tail_mean)
    }

    /// With `G` the Gram matrices of the rows in each part: `G_head∘G_head + 2·G_separated∘G_tail + t·tᵀ/(r − j)`, where `t` is the
    /// diagonal of `G_tail`, less `ν/(1 + ν)` where the rank is priced. The second term is approximate.
    pub fn add_curvature(&mut self, is_priced: bool, curvature: &mut Curvature) -> Result<()> {
        let head = Columns::plain(self.tail, self.separations.len());
        curvature.add_square(1.0, head)?;
        if self.tail > 0 {
            let tail = Columns::plain(0, self.tail);
            curvature.add_square(DAMPING, tail)?;
            curvature.add_product_with_last(2.0, Columns::weighted(self.tail, &self.separations))?;
            curvature.add_diagonal_of_last(
                self.tail_rank.recip(),
                if is_priced { self.tail_mean / (1.0 + self.tail_mean) } else { 0.0 },
            );
        }
        Ok(())
    }
}

fn level(value: f64, pencil: &Pencil) -> Level {
    let p = pencil.basis.columns();
    Level { value, touch: value, error: 2.0 * pencil.error * p as f64, sloped: p }
}
