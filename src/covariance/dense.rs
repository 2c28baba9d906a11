//! A covariance held as a matrix.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;

/// The rows whose weights are gathered at a time.
const CHUNK: usize = 128;

pub struct Dense {
    /// The caller's numbers, with each variable's unit changed by a power of two, which rounds nothing.
    scaled: Matrix,
    /// What is left to make correlations of them; 0 for a constant.
    weights: Vec<f64>,
}

/// The power of two that, taken twice, brings a positive variance between 1 and 4.
pub fn unit_change(variance: f64) -> f64 {
    2_f64.powi(-(0.5 * variance.log2()).floor() as i32)
}

impl Dense {
    /// Takes the lower triangle of a covariance. A variable whose entry of `variances` is 0 becomes a constant.
    pub fn new(mut scaled: Matrix, variances: &[f64]) -> Self {
        let changes: Vec<f64> = variances.iter().map(|&v| if v > 0.0 { unit_change(v) } else { 0.0 }).collect();
        vectorized!(for (j, &own) in changes.iter().enumerate() {
            for (entry, &change) in scaled.column_mut(j)[j..].iter_mut().zip(&changes[j..]) {
                *entry = (*entry * change * own).clamp(-1e100, 1e100);
            }
        });
        scaled.mirror_lower();
        let weight = |i: usize| if changes[i] > 0.0 { scaled[(i, i)].sqrt().recip() } else { 0.0 };
        Self { weights: (0..variances.len()).map(weight).collect(), scaled }
    }

    pub fn n(&self) -> usize {
        self.weights.len()
    }

    pub fn scaled(&self, i: usize, j: usize) -> f64 {
        self.scaled[(i, j)]
    }

    /// Makes `out` hold the whole correlation matrix.
    pub fn correlation(&self, out: &mut Matrix) -> Result<()> {
        out.copy_from(&self.scaled)?;
        out.scale_both_sides(&self.weights);
        Ok(())
    }

    /// What writes the correlation matrix in the order of the [`keys`](Self::keys), so that whatever is computed from it
    /// rounds alike however the caller ordered the variables.
    pub fn sorted_correlation(&self) -> impl Fn(&mut Matrix) -> Result<()> {
        let keys = self.keys();
        let mut order = Vec::from_iter(0..self.n());
        order.sort_by(|&i, &j| keys[i].total_cmp(&keys[j]));
        let weights: Vec<f64> = order.iter().map(|&i| self.weights[i]).collect();
        move |out| {
            out.select(&self.scaled, &order, order.iter().copied())?;
            out.scale_both_sides(&weights);
            Ok(())
        }
    }

    pub fn block(&self, rows: &[usize], columns: &[usize], out: &mut Matrix) {
        vectorized!(if let Some(first) = super::consecutive(rows) {
            for (j, &column) in columns.iter().enumerate() {
                let source = self.scaled.column(column)[first..].iter();
                let own = self.weights[column];
                for (entry, (source, weight)) in out.column_mut(j).iter_mut().zip(source.zip(&self.weights[first..])) {
                    *entry = source * (weight * own);
                }
            }
        } else {
            let mut weights = [0.0; CHUNK];
            for (chunk, rows) in rows.chunks(CHUNK).enumerate() {
                weights.iter_mut().zip(rows).for_each(|(weight, &i)| *weight = self.weights[i]);
                for (j, &column) in columns.iter().enumerate() {
                    let source = self.scaled.column(column);
                    let own = self.weights[column];
                    let entries = &mut out.column_mut(j)[chunk * CHUNK..][..rows.len()];
                    entries.iter_mut().zip(rows).for_each(|(entry, &i)| *entry = source[i]);
                    entries.iter_mut().zip(&weights).for_each(|(entry, weight)| *entry *= weight * own);
                }
            }
        });
    }

    pub fn are_twins(&self, first: usize, second: usize, others: impl Iterator<Item = usize> + Clone) -> bool {
        let a = self.scaled.column(first);
        let b = self.scaled.column(second);
        a[first] == b[second] && [1.0, -1.0].iter().any(|sign| others.clone().all(|i| a[i] == sign * b[i]))
    }

    /// A hash of each row that ignores the order of its entries.
    pub fn keys(&self) -> Vec<f64> {
        let add = |sum: u64, entry: &f64| sum.wrapping_add(entry.abs().to_bits() ^ (entry.abs().to_bits() >> 29));
        let hash = |j| vectorized!(self.scaled.column(j).iter().fold(0, add));
        (0..self.n()).map(|j| crate::random::Random::new(hash(j)).uniform()).collect()
    }
}
