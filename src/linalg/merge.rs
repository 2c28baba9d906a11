//! The merge step of divide and conquer: deflation, then the secular equation.

use super::matrix::Matrix;
use super::secular::Secular;
use super::simd::{Lanes, dispatch};
use super::vector::refill;
use crate::error::Result;
use pulp::Simd;

/// Diagonalises `Diag(values) + z·zᵀ`.
#[derive(Default)]
pub struct Merge {
    pub z: Vec<f64>,
    /// Row j is the eigenvector of the new `values[j]`.
    pub vectors: Matrix,
    order: Vec<usize>,
    kept: Vec<usize>,
    deflated: Vec<(usize, f64)>,
    rotations: Vec<(usize, usize, f64, f64)>,
    secular: Secular,
}

impl Merge {
    pub fn run(&mut self, values: &mut [f64]) -> Result<()> {
        self.deflate(values);
        refill(&mut self.secular.poles, self.kept.iter().map(|&i| values[i]));
        refill(&mut self.secular.z, self.kept.iter().map(|&i| self.z[i]));
        self.vectors.zeroed(values.len(), values.len())?;
        dispatch!(|simd| self.assemble(simd, values));
        Ok(())
    }

    /// Sets aside the poles whose weight is negligible, or becomes so after a rotation with a close neighbour.
    fn deflate(&mut self, values: &mut [f64]) {
        let count = values.len();
        refill(&mut self.order, 0..count);
        self.order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
        self.kept.clear();
        self.deflated.clear();
        self.rotations.clear();
        let z = &mut self.z;
        let square: f64 = z.iter().map(|z| z * z).sum();
        let size = values[self.order[0]].abs().max(values[self.order[count - 1]].abs()).max(square);
        // The whole matrix was scaled to about 1, so the second term is far below its rounding.
        let tolerance = 2.0 * f64::EPSILON * size + 1e-40;
        let norm = square.sqrt();
        for &i in &self.order {
            if z[i].abs() * norm <= tolerance {
                self.deflated.push((i, values[i]));
                continue;
            }
            if let Some(&previous) = self.kept.last() {
                let gap = values[i] - values[previous];
                let square = z[i] * z[i] + z[previous] * z[previous];
                if (gap * z[i] * z[previous]).abs() <= tolerance * square {
                    let length = square.sqrt();
                    let cosine = z[i] / length;
                    let sine = z[previous] / length;
                    self.deflated.push((previous, values[previous] + sine * sine * gap));
                    values[i] = (values[i] - sine * sine * gap).max(values[previous]);
                    z[i] = length;
                    self.rotations.push((previous, i, cosine, sine));
                    self.kept.pop();
                }
            }
            self.kept.push(i);
        }
    }

    #[inline(always)]
    fn assemble<S: Simd>(&mut self, simd: S, values: &mut [f64]) {
        self.secular.solve(simd);
        let secular = &self.secular;
        let count = self.kept.len();
        let zero = Lanes::splat(simd, 0.0);
        let one = Lanes::splat(simd, 1.0);
        let ramp = Lanes::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for first in (0..count).step_by(S::F64_LANES) {
            let origin = Lanes::load(simd, &secular.origins[first..]);
            let offset = Lanes::load(simd, &secular.offsets[first..]);
            let mut square = zero;
            for ((&column, &pole), &z) in self.kept.iter().zip(&secular.poles).zip(&secular.z) {
                let entry = Lanes::splat(simd, z) / ((Lanes::splat(simd, pole) - origin) - offset);
                square = square.plus(entry, entry);
                entry.store(&mut self.vectors.padded_mut(column)[first..]);
            }
            let scale = ramp.if_less(Lanes::splat(simd, (count - first) as f64), one / square.sqrt(), zero);
            for &column in &self.kept {
                let place = &mut self.vectors.padded_mut(column)[first..];
                (Lanes::load(simd, place) * scale).store(place);
            }
        }
        for (j, value) in values[..count].iter_mut().enumerate() {
            *value = secular.origins[j] + secular.offsets[j];
        }
        for (j, &(column, value)) in self.deflated.iter().enumerate() {
            values[count + j] = value;
            self.vectors[(count + j, column)] = 1.0;
        }
        for &(dropped, kept, cosine, sine) in self.rotations.iter().rev() {
            let [dropped, kept] = self.vectors.pair_mut(dropped, kept);
            for (a, b) in dropped.iter_mut().zip(kept) {
                (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
            }
        }
    }

    /// Makes room for any merge up to this order, so that what deflates does not decide what is allocated.
    pub fn reserve(&mut self, order: usize) {
        self.kept.clear();
        self.deflated.clear();
        self.rotations.clear();
        self.kept.reserve(order);
        self.deflated.reserve(order);
        self.rotations.reserve(order);
        self.secular.reserve(order);
    }
}
