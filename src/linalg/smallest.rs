//! A certified underestimate of the smallest eigenvalue, without the whole spectrum.
//!
//! A figure `t` is certified when the Cholesky factorization of `A − t·I` succeeds. Unlike a computed eigenvalue,
//! that test does not depend on the units of the variables.

use super::cholesky::{cholesky, solve_in_place};
use super::matrix::Matrix;
use super::simd::vectorized;
use super::sturm;
use super::tridiagonal::Tridiagonal;
use super::vector::{add_scaled, dot, refill, scale, set_scaled};
use crate::error::{Error, Result};

/// Up to this order a reduction to tridiagonal form is cheaper than an iteration on the inverse.
const DIRECT_ORDER: usize = 600;
const MOST_ROUNDS: usize = 12;
/// The relative accuracy sought.
const ACCURACY: f64 = 1e-9;

#[derive(Default)]
pub struct Smallest {
    tridiagonal: Tridiagonal,
    lanczos: Lanczos,
    diagonal: Vec<f64>,
}

impl Smallest {
    /// The matrix that `fill` writes, in this scratch.
    pub fn fill(&mut self, fill: &impl Fn(&mut Matrix) -> Result<()>) -> Result<&Matrix> {
        fill(&mut self.tridiagonal.matrix).map(|()| &self.tridiagonal.matrix)
    }

    /// Whether `A − shift·I` is positive definite, for the matrix `A` that `fill` writes in both triangles.
    pub fn is_above(&mut self, fill: &impl Fn(&mut Matrix) -> Result<()>, shift: f64) -> Result<bool> {
        let matrix = &mut self.tridiagonal.matrix;
        fill(matrix)?;
        matrix.add_to_diagonal(-shift);
        Ok(cholesky(matrix))
    }

    /// A certified figure just below the smallest eigenvalue, or `None` if not even `floor` can be certified.
    pub fn certify(&mut self, fill: &impl Fn(&mut Matrix) -> Result<()>, floor: f64) -> Result<Option<f64>> {
        let matrix = &mut self.tridiagonal.matrix;
        fill(matrix)?;
        refill(&mut self.diagonal, (0..matrix.columns()).map(|i| matrix[(i, i)]));
        if self.diagonal.len() <= DIRECT_ORDER {
            self.tridiagonal.reduce()?;
            let Tridiagonal { diagonal, coupling, scale, .. } = &self.tridiagonal;
            let size = diagonal.iter().chain(coupling).fold(0.0, |most: f64, entry| most.max(entry.abs()));
            let error = 16.0 * f64::EPSILON * size * scale;
            let estimate = sturm::smallest(1.0, diagonal, coupling, 1e-12).0 * scale - error;
            if estimate > floor && error <= ACCURACY * estimate.abs() && self.is_above(fill, estimate)? {
                return Ok(Some(estimate));
            }
        }
        if !self.is_above(fill, floor)? {
            return Ok(None);
        }
        self.approach(fill, floor).map(Some)
    }

    /// As `certify` for a matrix that may be indefinite: the search for a floor starts at `guess`, which is negative.
    pub fn certify_from(&mut self, fill: &impl Fn(&mut Matrix) -> Result<()>, mut guess: f64) -> Result<f64> {
        while guess.is_finite() {
            if let Some(certified) = self.certify(fill, guess)? {
                return Ok(certified);
            }
            guess *= 64.0;
        }
        Err(Error::Internal("no shift makes the matrix definite".into()))
    }

    /// Raises a certified shift, whose factor is at hand, by Lanczos iteration on the shifted inverse. Each new shift
    /// spreads the lowest eigenvalues further apart.
    fn approach(&mut self, fill: &impl Fn(&mut Matrix) -> Result<()>, mut low: f64) -> Result<f64> {
        for _ in 0..MOST_ROUNDS {
            let factor = &self.tridiagonal.matrix;
            let (largest, error) = self.lanczos.run(factor.columns(), |vector| solve_in_place(factor, vector))?;
            if !(largest > 0.0 && largest.is_finite()) {
                break;
            }
            // Rounding hides a part of the eigenvalue in proportion to the diagonal entries that its vector touches.
            let touched: f64 = self.lanczos.leaning().iter().zip(&self.diagonal).map(|(v, d)| v * v * d.abs()).sum();
            let distance = 1.0 / largest;
            let resolution = 4.0 * f64::EPSILON * touched;
            let high = low + distance;
            let enough = resolution.max(1e-3 * ACCURACY * high.abs());
            let converged = error * distance <= enough.max(ACCURACY * high.abs());
            let mut gap = enough.max(error.min(0.5) * distance);
            loop {
                if gap >= distance {
                    return Ok(low);
                }
                if self.is_above(fill, high - gap)? {
                    break;
                }
                gap *= 8.0;
            }
            low = high - gap;
            if converged && gap <= (64.0 * enough).max(ACCURACY * high.abs()) {
                break;
            }
        }
        Ok(low)
    }
}

/// An estimate from below of the largest eigenvalue of a symmetric matrix.
pub fn largest_eigenvalue(matrix: &Matrix) -> Result<f64> {
    let mut input = Vec::new();
    let multiply = |vector: &mut [f64]| {
        refill(&mut input, vector.iter().copied());
        vectorized!(for (i, entry) in vector.iter_mut().enumerate() {
            *entry = dot(matrix.column(i), &input);
        });
    };
    Ok(Lanczos::default().run(matrix.columns(), multiply)?.0)
}

#[derive(Default)]
struct Lanczos {
    /// The orthonormal basis, then one column for the direction of the first product.
    basis: Matrix,
    next: Vec<f64>,
    diagonal: Vec<f64>,
    coupling: Vec<f64>,
}

impl Lanczos {
    /// The largest eigenvalue of the operator, from below, and a generous guess at its relative error.
    fn run(&mut self, order: usize, mut apply: impl FnMut(&mut [f64])) -> Result<(f64, f64)> {
        // As many as cost about one factorization, which is what the next round would take.
        let steps = (order / 64).clamp(32, 256).min(order);
        self.basis.resize(order, steps + 1)?;
        // A fixed start with no symmetry for an eigenvector to be orthogonal to.
        refill(&mut self.next, (1..=order).map(|i| ((i * i) as f64 * 0.618_033_988_749_895).fract() - 0.45));
        self.diagonal.clear();
        self.coupling.clear();
        let mut norm = dot(&self.next, &self.next).sqrt();
        let mut unit = 1.0;
        let mut history = vec![0.0; steps];
        for step in 0..steps {
            scale(&mut self.next, 1.0 / norm);
            self.basis.column_mut(step).copy_from_slice(&self.next);
            apply(&mut self.next);
            if step == 0 {
                unit = self.next.iter().fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.abs()));
            }
            scale(&mut self.next, 1.0 / unit);
            if step == 0 {
                set_scaled(self.basis.column_mut(steps), 1.0 / dot(&self.next, &self.next).sqrt(), &self.next);
            }
            self.diagonal.push(dot(&self.next, self.basis.column(step)));
            vectorized!(for earlier in (0..=step).rev().chain(0..=step) {
                let along = dot(&self.next, self.basis.column(earlier));
                add_scaled(&mut self.next, -along, self.basis.column(earlier));
            });
            norm = dot(&self.next, &self.next).sqrt();
            if !norm.is_finite() {
                return Ok((f64::NAN, 1.0));
            }
            self.coupling.push(norm);
            let largest = -sturm::smallest(-1.0, &self.diagonal, &self.coupling, 0.0).0;
            history[step] = largest;
            let settled = step >= 4 && largest - history[step - 3] <= 1e-14 * largest;
            if settled || norm <= 1e-14 * largest || step + 1 == order {
                return Ok((largest * unit, 0.0));
            }
        }
        Ok((history[steps - 1] * unit, 1.0 - history[steps * 2 / 3] / history[steps - 1]))
    }

    /// A unit vector that leans towards the operator's leading eigenvectors.
    fn leaning(&self) -> &[f64] {
        self.basis.column(self.basis.columns() - 1)
    }
}
