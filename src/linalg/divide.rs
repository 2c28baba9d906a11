//! Cuppen's divide and conquer for a symmetric tridiagonal matrix.

use super::matrix::Matrix;
use super::merge::Merge;
use super::product::{Part, product};
use super::simd::{MAX_LANES, padded, vectorized};
use super::vector::refill;
use crate::error::{Error, Result};

/// Blocks up to this order are diagonalised by QL iteration.
const LEAF: usize = MAX_LANES;
const MOST_SWEEPS: usize = 60;

#[derive(Default)]
pub struct Divide {
    /// Row j is the eigenvector of value j. While merging, each block's vectors sit in its diagonal block.
    pub vectors: Matrix,
    merged: Matrix,
    merge: Merge,
}

impl Divide {
    /// Replaces the diagonal `values` with the eigenvalues, in no order. The entries must be scaled to about 1.
    pub fn run(&mut self, values: &mut [f64], coupling: &[f64]) -> Result<()> {
        self.vectors.resize(values.len(), values.len())?;
        self.merge.reserve(values.len());
        if values.is_empty() { Ok(()) } else { self.solve(values, coupling, 0) }
    }

    fn solve(&mut self, values: &mut [f64], coupling: &[f64], first: usize) -> Result<()> {
        let order = values.len();
        if order <= LEAF {
            return self.solve_leaf(values, coupling, first);
        }
        let half = order / 2;
        let link = coupling[half - 1];
        values[half - 1] -= link.abs();
        values[half] -= link.abs();
        self.solve(&mut values[..half], coupling, first)?;
        self.solve(&mut values[half..], &coupling[half..], first + half)?;

        let root = link.abs().sqrt();
        let middle = first + half;
        refill(&mut self.merge.z, self.vectors.column(middle - 1)[first..middle].iter().map(|v| root * v));
        self.merge.z.extend(self.vectors.column(middle)[middle..first + order].iter().map(|v| root.copysign(link) * v));
        self.merge.run(values)?;

        self.merged.resize(order, order)?;
        for (start, size) in [(0, half), (half, order - half)] {
            let old = self.vectors.view().submatrix(first + start, first + start, size, size);
            let rotation = self.merge.vectors.view().subcols(start, size);
            product(self.merged.view_mut().subcols_mut(start, size), Part::Full, rotation, old);
        }
        for j in 0..order {
            self.vectors.column_mut(first + j)[first..first + order].copy_from_slice(self.merged.column(j));
        }
        Ok(())
    }

    fn solve_leaf(&mut self, values: &mut [f64], coupling: &[f64], first: usize) -> Result<()> {
        let order = values.len();
        let mut links = [0.0; LEAF];
        let mut vectors = [[0.0; padded(LEAF)]; LEAF];
        links[..order - 1].copy_from_slice(&coupling[..order - 1]);
        for (i, vector) in vectors.iter_mut().enumerate() {
            vector[i] = 1.0;
        }
        if !vectorized!(implicit_ql(values, &mut links, &mut vectors)) {
            return Err(Error::Internal("the eigenvalue iteration did not converge".into()));
        }
        for i in 0..order {
            for (entry, vector) in self.vectors.column_mut(first + i)[first..first + order].iter_mut().zip(&vectors) {
                *entry = vector[i];
            }
        }
        Ok(())
    }
}

/// QL iteration with Wilkinson's shift. Returns whether it converged.
#[inline(always)]
fn implicit_ql(d: &mut [f64], e: &mut [f64; LEAF], vectors: &mut [[f64; padded(LEAF)]; LEAF]) -> bool {
    let order = d.len();
    let size = d.iter().chain(e.iter()).fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let negligible = 0.5 * f64::EPSILON * size + 1e-40;
    for top in 0..order {
        for sweep in 0.. {
            let end = (top..order - 1).find(|&i| e[i].abs() <= negligible).unwrap_or(order - 1);
            if end == top {
                break;
            }
            if sweep == MOST_SWEEPS {
                return false;
            }
            let half_gap = 0.5 * (d[top + 1] - d[top]);
            let spread = (half_gap * half_gap + e[top] * e[top]).sqrt().copysign(half_gap);
            let mut along = d[end] - d[top] + e[top] * e[top] / (half_gap + spread);
            let mut sine = 1.0;
            let mut cosine = 1.0;
            let mut moved = 0.0;
            for i in (top..end).rev() {
                let across = sine * e[i];
                let link = cosine * e[i];
                let length = (across * across + along * along).sqrt();
                (sine, cosine) = if length > 1e-150 { (across / length, along / length) } else { (0.0, 1.0) };
                e[i + 1] = if length > 1e-150 { length } else { along };
                let shifted = d[i + 1] - moved;
                let turn = (d[i] - shifted) * sine + 2.0 * cosine * link;
                moved = sine * turn;
                d[i + 1] = shifted + moved;
                along = cosine * turn - link;
                let a = vectors[i];
                let b = vectors[i + 1];
                vectors[i] = std::array::from_fn(|r| cosine * a[r] - sine * b[r]);
                vectors[i + 1] = std::array::from_fn(|r| sine * a[r] + cosine * b[r]);
            }
            d[top] -= moved;
            e[top] = along;
            e[end] = 0.0;
        }
    }
    true
}
