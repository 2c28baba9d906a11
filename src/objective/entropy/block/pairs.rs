//! The two columns of each variable under a metric, in double precision.

use super::metric::Metric;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, reset};
use crate::objective::entropy::Node;

/// No column counts as shorter than this, so that every length has a logarithm.
const SHORTEST: f64 = 1e-70;

/// Side 0 is out, and side 1 in.
#[derive(Default)]
pub struct Pairs {
    /// Row `j` is the column of variable `j`.
    sides: [Matrix; 2],
    lengths: [Vec<f64>; 2],
    /// The node's offset, less `log |det W|`.
    offset: f64,
}

impl Pairs {
    pub fn set(&mut self, node: &Node, metric: &Metric) -> Result<()> {
        self.sides[0].copy_from(metric.transposed())?;
        metric.inside(node, &mut self.sides[1])?;
        for (side, lengths) in self.sides.iter().zip(&mut self.lengths) {
            reset(lengths, node.m(), SHORTEST * SHORTEST);
            vectorized!((0..node.m()).for_each(|r| add_squares(lengths, 1.0, side.column(r))));
            lengths.iter_mut().for_each(|length| *length = length.sqrt());
        }
        self.offset = node.offset() - metric.log_determinant();
        Ok(())
    }

    /// Coordinate `r` of every variable's column.
    #[inline(always)]
    pub fn coordinate(&self, side: usize, r: usize) -> &[f64] {
        self.sides[side].column(r)
    }

    #[inline(always)]
    pub fn length(&self, side: usize, i: usize) -> f64 {
        self.lengths[side][i]
    }

    pub fn offset(&self) -> f64 {
        self.offset
    }
}
