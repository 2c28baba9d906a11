//! Householder reduction of a symmetric matrix to tridiagonal form, and the way back.

use super::matrix::Matrix;
use super::simd::{Lanes, MAX_LANES, dispatch, padded};
use super::sturm;
use super::vector::reset;
use crate::error::Result;
use pulp::Simd;

/// Columns updated together, so that the vectors are loaded once for all of them.
const GROUP: usize = 4;

/// `A = scale·Q·T·Qᵀ`, with `Q` a product of reflectors `I − τ·u·uᵀ`.
#[derive(Default)]
pub struct Tridiagonal {
    /// Holds `A` before `reduce`, and afterwards the reflector of step k in the head of column k.
    pub matrix: Matrix,
    pub diagonal: Vec<f64>,
    /// Entry i couples i and i + 1.
    pub coupling: Vec<f64>,
    /// The power of two that brought the entries near 1.
    pub scale: f64,
    taus: Vec<f64>,
    vectors: Matrix,
}

impl Tridiagonal {
    /// Reduces `matrix`, which must be finite with both triangles filled.
    ///
    /// Columns go from last to first, so the part still to be reduced always starts at an aligned row.
    pub fn reduce(&mut self) -> Result<()> {
        self.reduce_while(|_| true).map(|_| ())
    }

    /// The same, as long as `goes_on` accepts the order of the part that is left at each step. Returns whether it ended.
    pub fn reduce_while(&mut self, mut goes_on: impl FnMut(usize) -> bool) -> Result<bool> {
        let order = self.matrix.columns();
        assert!(self.matrix.rows() == order);
        for vector in [&mut self.diagonal, &mut self.coupling, &mut self.taus] {
            reset(vector, order, 0.0);
        }
        self.vectors.zeroed(order, 4)?;
        Ok(dispatch!(|simd| self.run(simd, &mut goes_on)))
    }

    #[inline(always)]
    fn normalise<S: Simd>(&mut self, simd: S) {
        let order = self.matrix.columns();
        let mut largest = Lanes::splat(simd, 0.0);
        for j in 0..order {
            for chunk in self.matrix.padded(j)[..padded(j + 1)].chunks_exact(S::F64_LANES) {
                largest = largest.max(Lanes::load(simd, chunk).abs());
            }
        }
        self.scale = f64::from_bits(largest.largest().clamp(1e-300, 1e300).to_bits() & (0x7ff << 52));
        let factor = Lanes::splat(simd, 1.0 / self.scale);
        for j in 0..order {
            for chunk in self.matrix.padded_mut(j)[..padded(j + 1)].chunks_exact_mut(S::F64_LANES) {
                (Lanes::load(simd, chunk) * factor).store(chunk);
            }
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, goes_on: &mut impl FnMut(usize) -> bool) -> bool {
        self.normalise(simd);
        let order = self.matrix.columns();
        let width = S::F64_LANES;
        let stride = self.matrix.stride();
        let zero = Lanes::splat(simd, 0.0);
        let length = self.vectors.stride();
        let mut vectors = self.vectors.storage_mut().chunks_exact_mut(length);
        let [mut v, w, mut u, y] = std::array::from_fn(|_| vectors.next().expect("four columns"));
        let ramp = Lanes::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        // The update A −= v·wᵀ + w·vᵀ of each step is applied during the next step's product with A.
        for k in (0..order).rev() {
            if !goes_on(k + 1) {
                return false;
            }
            let rows = padded(k + 1);
            let column = self.matrix.padded_mut(k);
            let vk = v[k];
            let wk = w[k];
            self.diagonal[k] = column[k] - 2.0 * vk * wk;
            if k == 0 {
                break;
            }
            let head = column[k - 1] - v[k - 1] * wk - w[k - 1] * vk;
            let vk = Lanes::splat(simd, vk);
            let wk = Lanes::splat(simd, wk);
            let mut squares = zero;
            for i in (0..rows).step_by(width) {
                let updated = Lanes::load(simd, &column[i..])
                    .minus(Lanes::load(simd, &v[i..]), wk)
                    .minus(Lanes::load(simd, &w[i..]), vk);
                let kept = ramp.if_less(Lanes::splat(simd, (k - 1) as f64 - i as f64), updated, zero);
                squares = squares.plus(kept, kept);
                kept.store(&mut u[i..]);
                zero.store(&mut y[i..]);
            }
            let squares = squares.sum();
            let norm = (squares + head * head).sqrt().copysign(head);
            let (coupling, tau) = if squares < 1e-200 { (head, 0.0) } else { (-norm, 1.0 / (norm * (head + norm))) };
            u[k - 1] = head + norm;
            self.coupling[k - 1] = coupling;
            self.taus[k] = tau;

            update_and_multiply(simd, self.matrix.storage_mut(), stride, k, [v, w, u], y);

            let column = self.matrix.padded_mut(k);
            let mut inner = zero;
            for i in (0..rows).step_by(width) {
                let reflector = Lanes::load(simd, &u[i..]);
                inner = inner.plus(reflector, Lanes::load(simd, &y[i..]));
                reflector.store(&mut column[i..]);
            }
            let along = Lanes::splat(simd, 0.5 * tau * inner.sum());
            let tau = Lanes::splat(simd, tau);
            for i in (0..rows).step_by(width) {
                let next = tau * Lanes::load(simd, &y[i..]).minus(along, Lanes::load(simd, &u[i..]));
                ramp.if_less(Lanes::splat(simd, k as f64 - i as f64), next, zero).store(&mut w[i..]);
            }
            std::mem::swap(&mut u, &mut v);
        }
        true
    }

    /// Turns the rows `first..end` of `rows` from eigenvectors of `T` into eigenvectors of `A`. Both limits are
    /// multiples of `MAX_LANES`.
    pub fn transform_back(&self, rows: &mut Matrix, first: usize, end: usize) {
        assert!(rows.columns() == self.matrix.columns() && end <= padded(rows.rows()));
        dispatch!(|simd| self.transform_strips(simd, rows, first, end, true));
    }

    /// Multiplies `rows` by `Q`, which takes each into the basis of `T`.
    pub fn transform(&self, rows: &mut Matrix) {
        assert!(rows.columns() == self.matrix.columns());
        dispatch!(|simd| self.transform_strips(simd, rows, 0, padded(rows.rows()), false));
    }

    /// The smallest eigenvalue of `A`, from below and to full precision, and a close bound on its largest.
    pub fn extremes(&self) -> (f64, f64) {
        let lowest = |sign, relative| sturm::smallest(sign, &self.diagonal, &self.coupling, relative).0 * self.scale;
        (lowest(1.0, 0.0), -lowest(-1.0, 0.1))
    }

    /// The sum of the `count` largest eigenvalues of `A`, or of all if it has fewer.
    pub fn sum_of_largest(&self, count: usize) -> f64 {
        sturm::sum_of_largest(&self.diagonal, &self.coupling, count.min(self.diagonal.len())) * self.scale
    }

    #[inline(always)]
    fn transform_strips<S: Simd>(&self, simd: S, rows: &mut Matrix, mut row: usize, end: usize, back: bool) {
        while row < end {
            let count = ((end - row) / S::F64_LANES).min(4);
            match count {
                4 => self.transform_strip::<S, 4>(simd, rows, row, back),
                3 => self.transform_strip::<S, 3>(simd, rows, row, back),
                2 => self.transform_strip::<S, 2>(simd, rows, row, back),
                _ => self.transform_strip::<S, 1>(simd, rows, row, back),
            }
            row += count.max(1) * S::F64_LANES;
        }
    }

    /// Applies two reflectors in each pair of passes over the strip.
    #[inline(always)]
    fn transform_strip<S: Simd, const R: usize>(&self, simd: S, rows: &mut Matrix, row: usize, back: bool) {
        let order = self.matrix.columns();
        let width = S::F64_LANES;
        let stride = rows.stride();
        assert!(row + R * width <= stride);
        let strip = rows.storage_mut()[row..].as_mut_ptr();
        // The reflector of step 1 is the identity, so an odd one out can be that one.
        let pairs = order.saturating_sub(1) / 2;
        for pair in 0..pairs {
            let k = 2 - order % 2 + 2 * if back { pair } else { pairs - 1 - pair };
            let (earlier, later) = if back { (k, k + 1) } else { (k + 1, k) };
            let first = &self.matrix.column(earlier)[..=k];
            let second = &self.matrix.column(later)[..=k];
            let mut along_first = [Lanes::splat(simd, 0.0); R];
            let mut along_second = [Lanes::splat(simd, 0.0); R];
            let mut overlap = 0.0;
            for (i, (&a, &b)) in first.iter().zip(second).enumerate() {
                overlap += a * b;
                for r in 0..R {
                    // SAFETY: i < order, the number of columns, and the strip lies inside a column.
                    let entry = unsafe { Lanes::read(simd, strip.add(i * stride + r * width)) };
                    along_first[r] = along_first[r].plus(entry, Lanes::splat(simd, a));
                    along_second[r] = along_second[r].plus(entry, Lanes::splat(simd, b));
                }
            }
            for r in 0..R {
                along_first[r] = along_first[r] * Lanes::splat(simd, self.taus[earlier]);
                along_second[r] = along_second[r].minus(along_first[r], Lanes::splat(simd, overlap))
                    * Lanes::splat(simd, self.taus[later]);
            }
            for (i, (&a, &b)) in first.iter().zip(second).enumerate() {
                let a = Lanes::splat(simd, a);
                let b = Lanes::splat(simd, b);
                for r in 0..R {
                    // SAFETY: as above.
                    unsafe {
                        let place = strip.add(i * stride + r * width);
                        Lanes::read(simd, place).minus(along_first[r], a).minus(along_second[r], b).write(place);
                    }
                }
            }
        }
    }
}

/// On the leading block of this order: `A −= v·wᵀ + w·vᵀ`, then `y += A·u`. Only the blocks of `MAX_LANES` rows on
/// and above the diagonal are kept up to date.
#[inline(always)]
fn update_and_multiply<S: Simd>(
    simd: S,
    matrix: &mut [f64],
    stride: usize,
    order: usize,
    [v, w, u]: [&[f64]; 3],
    y: &mut [f64],
) {
    let mut column = 0;
    while column + GROUP <= order {
        update_columns::<S, GROUP>(simd, &mut matrix[column * stride..], stride, column, [v, w, u], y);
        column += GROUP;
    }
    for column in column..order {
        update_columns::<S, 1>(simd, &mut matrix[column * stride..], stride, column, [v, w, u], y);
    }
}

#[inline(always)]
fn update_columns<S: Simd, const C: usize>(
    simd: S,
    columns: &mut [f64],
    stride: usize,
    first: usize,
    [v, w, u]: [&[f64]; 3],
    y: &mut [f64],
) {
    let above = first - first % MAX_LANES;
    let zero = Lanes::splat(simd, 0.0);
    let rows = above + MAX_LANES;
    assert!(rows <= v.len().min(w.len()).min(u.len()).min(y.len()) && (C - 1) * stride + rows <= columns.len());
    let mut vj = [zero; C];
    let mut wj = [zero; C];
    let mut uj = [zero; C];
    let mut sums = [zero; C];
    for c in 0..C {
        vj[c] = Lanes::splat(simd, v[first + c]);
        wj[c] = Lanes::splat(simd, w[first + c]);
        uj[c] = Lanes::splat(simd, u[first + c]);
    }
    let matrix = columns.as_mut_ptr();
    let out = y.as_mut_ptr();
    for i in (0..rows).step_by(S::F64_LANES) {
        // SAFETY: each register ends at or before `rows`, which the assertion placed inside every slice.
        unsafe {
            let vi = Lanes::read(simd, v.as_ptr().add(i));
            let wi = Lanes::read(simd, w.as_ptr().add(i));
            // The diagonal block is stored whole, so it does not also stand for its transpose.
            let ui = if i < above { Lanes::read(simd, u.as_ptr().add(i)) } else { zero };
            let mut yi = Lanes::read(simd, out.add(i));
            for c in 0..C {
                let place = matrix.add(c * stride + i);
                let entry = Lanes::read(simd, place).minus(vi, wj[c]).minus(wi, vj[c]);
                entry.write(place);
                yi = yi.plus(entry, uj[c]);
                sums[c] = sums[c].plus(entry, ui);
            }
            yi.write(out.add(i));
        }
    }
    if above > 0 {
        for c in 0..C {
            y[first + c] += sums[c].sum();
        }
    }
}
