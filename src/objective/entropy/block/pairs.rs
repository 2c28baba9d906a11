//! The two columns of each reading under a metric, in double precision.

use super::metric::Metric;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, refill, reset};
use crate::objective::entropy::Node;
use crate::objective::entropy::layers::LayeredNode;

/// No column counts as shorter than this, so that every length has a logarithm.
const SHORTEST: f64 = 1e-70;

/// Those of one layer. Side 0 is out, and side 1 in.
///
/// The columns that a group has on one side are made orthogonal. They are taken together, so that changes no volume, and it
/// makes Hadamard's inequality exact inside the group.
#[derive(Default)]
pub struct Pairs {
    /// Row `j` is the column of reading `j`.
    sides: [Matrix; 2],
    lengths: [Vec<f64>; 2],
    /// What made each side's groups orthogonal, in order.
    steps: [Vec<Step>; 2],
    /// The layer's offset, less `log |det W|`.
    offset: f64,
}

/// The column `target` lost `factor` times the column `source`, which was final by then.
#[derive(Clone, Copy)]
struct Step {
    source: usize,
    target: usize,
    factor: f64,
}

impl Pairs {
    pub fn set(&mut self, node: &LayeredNode, layer: &Node, metric: &Metric) -> Result<()> {
        self.sides[0].copy_from(metric.transposed())?;
        metric.inside(layer, &mut self.sides[1])?;
        for side in 0..2 {
            self.steps[side].clear();
            for place in 1..node.layers().largest_group() {
                self.orthogonalise(node, side, place - 1)?;
            }
            let lengths = &mut self.lengths[side];
            reset(lengths, layer.m(), SHORTEST * SHORTEST);
            vectorized!((0..layer.m()).for_each(|r| add_squares(lengths, 1.0, self.sides[side].column(r))));
            lengths.iter_mut().for_each(|length| *length = length.sqrt());
        }
        self.offset = layer.offset() - metric.log_determinant();
        Ok(())
    }

    /// A step of Gram–Schmidt in every group at once: its later columns are cleared of the one at this place.
    fn orthogonalise(&mut self, node: &LayeredNode, side: usize, place: usize) -> Result<()> {
        let columns = &mut self.sides[side];
        let steps = &mut self.steps[side];
        let first = steps.len();
        crate::error::reserve(steps, node.rows())?;
        for rows in (0..node.m()).map(|position| node.rows_of(position)) {
            let source = rows.start + place;
            steps.extend((source + 1..rows.end).map(|target| Step { source, target, factor: 0.0 }));
        }
        let steps = &mut steps[first..];
        let squares = &mut self.lengths[side];
        reset(squares, node.rows(), SHORTEST * SHORTEST);
        for r in 0..node.rows() {
            let coordinates = columns.column(r);
            add_squares(squares, 1.0, coordinates);
            steps.iter_mut().for_each(|step| step.factor += coordinates[step.source] * coordinates[step.target]);
        }
        steps.iter_mut().for_each(|step| step.factor /= squares[step.source]);
        for r in 0..node.rows() {
            let coordinates = columns.column_mut(r);
            steps.iter().for_each(|step| coordinates[step.target] -= step.factor * coordinates[step.source]);
        }
        Ok(())
    }

    /// Writes a bound on the length of each column's error, by side.
    pub fn errors(&self, layer: &Node, errors: &mut [Vec<f64>; 2]) {
        // The columns for out are exact until a step changes them. `sizes` bounds their lengths at any time.
        let mut sizes = self.lengths.clone();
        for (sizes, (steps, lengths)) in sizes.iter_mut().zip(self.steps.iter().zip(&self.lengths)) {
            steps.iter().for_each(|step| sizes[step.target] += step.factor.abs() * lengths[step.source]);
        }
        let error_of_product = |j: usize| {
            let terms = layer.matrix().column(j).iter().zip(&sizes[0]).map(|(entry, size)| entry.abs() * size);
            sum_error(layer.m()) * terms.sum::<f64>()
        };
        reset(&mut errors[0], layer.m(), 0.0);
        refill(&mut errors[1], (0..layer.m()).map(error_of_product));
        for (errors, (steps, sizes)) in errors.iter_mut().zip(self.steps.iter().zip(&sizes)) {
            for &Step { source, target, factor } in steps {
                errors[target] += factor.abs() * errors[source] + 2.0 * f64::EPSILON * sizes[target];
            }
        }
    }

    /// Coordinate `r` of every reading's column.
    #[inline(always)]
    pub fn coordinate(&self, side: usize, r: usize) -> &[f64] {
        self.sides[side].column(r)
    }

    #[inline(always)]
    pub fn length(&self, side: usize, row: usize) -> f64 {
        self.lengths[side][row]
    }

    pub fn offset(&self) -> f64 {
        self.offset
    }
}

/// How far the volume of a variable's columns for in outweighs that for out, as a logarithm.
pub fn lead(node: &LayeredNode, pairs: &[Pairs], position: usize) -> f64 {
    let mut lead = node.bonus(position);
    for (pairs, layer) in pairs.iter().zip(node.nodes()) {
        for row in node.rows_of(position) {
            lead += (pairs.length(1, row) / pairs.length(0, row)).ln() + layer.log_variance()[row];
        }
    }
    lead
}
