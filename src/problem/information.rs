//! The information matrices of a design. Its rows are whitened, so all of them together give the identity, and a matrix is
//! singular when an eigenvalue is within rounding of 0 against that.

use super::node::Node;
use crate::error::Result;
use crate::linalg::rounding::singular_level;
use crate::linalg::simd::padded;
use crate::linalg::vector::sum_of_logs;
use crate::linalg::{Eigen, Matrix, Part, Wide, add_product, cholesky, log_determinant};
use crate::source::Design;

/// Where the smallest eigenvalue is above this share of the trace, doubles give the log determinant to about 1e-10.
const WELL_CONDITIONED: f64 = 1e-5;

/// Scratch for the entropies of a design.
#[derive(Default)]
pub struct Information {
    rows: Matrix,
    matrix: Matrix,
    factor: Matrix,
    wide: Wide,
}

impl Information {
    /// −∞ where it is singular.
    pub fn log_determinant(&mut self, design: &Design, subset: &[usize]) -> Result<f64> {
        let (p, level) = (design.width(), singular_level(design.width()));
        design.information(subset, &mut self.rows, &mut self.matrix)?;
        let trace: f64 = (0..p).map(|a| self.matrix[(a, a)]).sum();
        if self.is_above(level.max(WELL_CONDITIONED * trace))? && self.is_above(0.0)? {
            return Ok(log_determinant(&self.factor));
        }
        if !self.is_above(level)? {
            return Ok(f64::NEG_INFINITY);
        }
        design.exact_information(subset, &mut self.wide)?;
        let diagonal = sum_of_logs((0..p).map(|a| self.matrix[(a, a)]));
        Ok(self.wide.log_determinant(0.0).map_or(f64::NEG_INFINITY, |log| log + diagonal))
    }

    /// How far above what `log_determinant` gives the exact value can be.
    pub fn error(&mut self, design: &Design, subset: &[usize]) -> Result<f64> {
        let value = self.log_determinant(design, subset)?;
        design.exact_information(subset, &mut self.wide)?;
        let diagonal = sum_of_logs((0..design.width()).map(|a| self.matrix[(a, a)]));
        let rounding = crate::linalg::rounding::sum_error(subset.len()) * (design.width() as f64 + diagonal.abs());
        Ok(self.wide.log_determinant(0.0).map_or(0.0, |log| (log + diagonal - value).max(0.0)) + rounding)
    }

    fn is_above(&mut self, level: f64) -> Result<bool> {
        self.factor.copy_from(&self.matrix)?;
        self.factor.add_to_diagonal(-level);
        Ok(cholesky(&mut self.factor))
    }
}

/// At a node of a design, factors `M = L·Lᵀ`: its own information, the free rows at these weights, and `ridge·I`. Makes `out`
/// hold `L`, from row `padded(p)` `L⁻ᵀ`, and from the row that it returns the free rows times `L⁻ᵀ`. Gives `None` unless `M`
/// is definite.
pub fn whitened_rows(
    node: &Node,
    weights: impl Iterator<Item = (usize, f64)> + Clone,
    ridge: f64,
    scratch: &mut Matrix,
    out: &mut Matrix,
) -> Result<Option<usize>> {
    let Some((base, rows)) = node.design() else { return Ok(None) };
    let (p, top) = (base.columns(), 2 * padded(base.columns()));
    scratch.resize(p, weights.clone().count())?;
    for (j, (i, weight)) in weights.enumerate() {
        let root = weight.sqrt();
        scratch.column_mut(j).iter_mut().enumerate().for_each(|(a, entry)| *entry = root * rows[(i, a)]);
    }
    out.resize(top + node.m(), p)?;
    for a in 0..p {
        let column = out.column_mut(a);
        column[..top].fill(0.0);
        column[..p].copy_from_slice(base.column(a));
        column[top..].copy_from_slice(rows.column(a));
        (column[a], column[top / 2 + a]) = (column[a] + ridge, 1.0);
    }
    add_product(out.view_mut().subrows_mut(0, p), Part::Full, 1.0, scratch.view(), scratch.view().transpose());
    Ok(cholesky(out).then_some(top))
}

/// Whether every subset of a design's node is singular: all its rows together are, or too few picks are left to fill the rank.
pub fn is_deficient(node: &Node) -> Result<bool> {
    let Some((base, _)) = node.design() else { return Ok(false) };
    let (p, [mut scratch, mut factor]): (_, [Matrix; 2]) = (base.columns(), Default::default());
    let level = node.inflation() + 0.25 * singular_level(p);
    if whitened_rows(node, (0..node.m()).map(|i| (i, 1.0)), -level, &mut scratch, &mut factor)?.is_none() {
        return Ok(true);
    }
    if node.s() >= p {
        return Ok(false);
    }
    let mut eigen = Eigen::default();
    eigen.input().copy_from(base)?;
    eigen.decompose()?;
    Ok(eigen.values().iter().filter(|&&value| value <= level).count() > node.s())
}
