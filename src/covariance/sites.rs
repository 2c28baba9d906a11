//! A kernel on sites.

use super::checks::{check_nugget, copy_table};
use super::kernel::Kernel;
use crate::error::{Error, Result, check_length, figure};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use std::sync::Arc;

/// The rows and the columns that are formed at a time, so that they stay in the first-level cache.
const TILE: (usize, usize) = (256, 16);

/// Sites are in effect independent where the kernel stays below this.
const INDEPENDENT: f64 = 0.01;
/// The sites whose nearest neighbours are found, where there are many.
const SAMPLED: usize = 64;

/// A kernel with its parameters: `C_ij = variance·k(r) + nugget·δ_ij`.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// `k`.
    pub kernel: Kernel,
    /// What each coordinate is divided by. There is one for each dimension.
    pub lengths: &'a [f64],
    /// Of the field at any site.
    pub variance: f64,
    /// Of the noise at each site.
    pub nugget: f64,
}

pub struct Sites {
    kernel: Kernel,
    coordinates: Arc<Vec<f64>>,
    /// The same numbers, with a column for each coordinate.
    axes: Matrix,
    /// One over each length. Differences are taken first, so that far origins cost no digits.
    scales: Vec<f64>,
    variance: f64,
    nugget: f64,
}

fn positive(name: &str, value: f64) -> Result<f64> {
    match value {
        _ if !value.is_finite() => Err(Error::NotFinite(format!("{name} is {value}; give a finite number above 0"))),
        f64::MIN_POSITIVE.. => Ok(value),
        _ => Err(Error::Argument(format!("{name} is {}; give a number above 0", figure(value, 6)))),
    }
}

impl Sites {
    pub fn new(n: usize, coordinates: &[f64], field: Field) -> Result<Self> {
        check_length("sites", coordinates.len(), n * field.lengths.len())?;
        if field.kernel == Kernel::Spherical && field.lengths.len() > 3 {
            return Err(Error::Argument(format!(
                "the spherical kernel is a covariance in at most 3 dimensions, and the sites have {}; use the exponential",
                field.lengths.len()
            )));
        }
        let scale = |(a, &length): (usize, &f64)| positive(&format!("lengths[{a}]"), length).map(f64::recip);
        let scales = field.lengths.iter().enumerate().map(scale).collect::<Result<_>>()?;
        let variance = positive("the variance", field.variance)?;
        let nugget = check_nugget(field.nugget)?;
        positive("the variance with the nugget", variance + nugget)?;
        let axes = super::table::read("site", field.lengths.len(), coordinates, 0)?;
        let coordinates = Arc::new(copy_table("site", field.lengths.len(), coordinates)?);
        Ok(Self { kernel: field.kernel, coordinates, axes, scales, variance, nugget })
    }

    pub fn coordinates(&self) -> &Arc<Vec<f64>> {
        &self.coordinates
    }

    pub fn total_variance(&self) -> f64 {
        self.variance + self.nugget
    }

    fn site(&self, i: usize) -> &[f64] {
        &self.coordinates[i * self.scales.len()..][..self.scales.len()]
    }

    /// Writes the covariances, in this unit.
    pub fn block(&self, rows: &[usize], columns: &[usize], unit: f64, out: &mut Matrix) {
        let mut own = [0.0; TILE.0];
        let diagonal = self.total_variance() / unit;
        vectorized!(for (chunk, rows) in rows.chunks(TILE.0).enumerate() {
            let span = chunk * TILE.0..chunk * TILE.0 + rows.len();
            let first = super::consecutive(rows);
            for (tile, columns) in columns.chunks(TILE.1).enumerate() {
                for (a, scale) in self.scales.iter().enumerate() {
                    let axis = self.axes.column(a);
                    match first {
                        Some(first) => own[..rows.len()].copy_from_slice(&axis[first..first + rows.len()]),
                        None => own.iter_mut().zip(rows).for_each(|(own, &i)| *own = axis[i]),
                    }
                    for (j, &column) in (tile * TILE.1..).zip(columns) {
                        let centre = self.site(column)[a];
                        for (entry, own) in out.column_mut(j)[span.clone()].iter_mut().zip(&own) {
                            let step = (own - centre) * scale;
                            *entry = if a == 0 { step * step } else { *entry + step * step };
                        }
                    }
                }
                for (j, &column) in (tile * TILE.1..).zip(columns) {
                    let entries = &mut out.column_mut(j)[span.clone()];
                    self.kernel.apply(self.variance / unit, entries);
                    if first.map_or_else(
                        || rows.iter().fold(false, |any, &i| any | (i == column)),
                        |first| (first..first + rows.len()).contains(&column),
                    ) {
                        for (entry, &i) in entries.iter_mut().zip(rows) {
                            *entry = if i == column { diagonal } else { *entry };
                        }
                    }
                }
            }
        });
    }

    /// Whether no two sites that lie apart are correlated, as where the lengths are in other units than the coordinates.
    /// Among many sites it looks only at the pairs of a sample.
    pub fn are_independent(&self) -> bool {
        let n = self.axes.rows();
        let stride = if n <= super::LARGEST_FORMED { 1 } else { n / SAMPLED };
        let mut are_any_apart = false;
        for i in (0..n).step_by(stride) {
            let nearest = (0..n).map(|j| self.square_distance(i, j)).filter(|&square| square > 0.0).reduce(f64::min);
            let Some(nearest) = nearest else { continue };
            let mut correlation = [nearest];
            self.kernel.apply(1.0, &mut correlation);
            if correlation[0] >= INDEPENDENT {
                return false;
            }
            are_any_apart = true;
        }
        are_any_apart
    }

    fn square_distance(&self, i: usize, j: usize) -> f64 {
        let steps = self.site(i).iter().zip(self.site(j)).zip(&self.scales);
        steps.map(|((a, b), scale)| ((a - b) * scale).powi(2)).sum()
    }

    pub fn are_twins(&self, first: usize, second: usize) -> bool {
        self.site(first) == self.site(second)
    }
}
