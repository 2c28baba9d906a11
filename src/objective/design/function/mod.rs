//! The concave bounds of a design's node, as functions of the counts `x`.
//!
//! With `A = Σ x·v·vᵀ` and `M = B + A`, the *natural* bound is the criterion of `M`. It spreads the picks over all `p`
//! directions. Where they give fewer readings than that they cannot, and the *augmented* bounds say so. Each bound has
//! *directions* `Y`, and a row's slope is `‖Yᵀ·v‖²`.

mod curvature;
mod determinant;
mod pencil;
mod trace;

pub use trace::Projector;

use super::exchange::GreedyCounts;
use super::node::Node;
use super::runs::Runs;
use super::value::copy_rows;
use crate::error::Result;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, refill, reset};
use crate::linalg::{Matrix, Part, product};
use crate::monitor::Monitor;
use crate::optimise::{Domain, Function, Tangent};
use crate::switches::switch_at;
use curvature::Curvature;
use determinant::Determinant;
use pencil::Pencil;
use std::sync::Arc;
use trace::Trace;

/// A point whose relative error is larger has no tangent.
const LARGEST_ERROR: f64 = 1e-3;
/// The rank is priced where a point gives this many readings fewer than the picks could.
const LEAST_SPARED: f64 = 0.1;
/// The priced bound is taken at this rank at least.
const LEAST_RANK: f64 = 1e-6;
/// The rows whose slopes are formed together.
const PIECE: usize = 512;
/// With more positions than this a cold start is the greedy subset, whose small support makes each step cheap.
const MOST_SPREAD: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Natural,
    /// The augmented bound on a trace is linear in the trace, and not in its logarithm. It is therefore a bound on
    /// `reference + 1 − exp(reference − value)`, which is above the reference exactly where the value is.
    Augmented {
        reference: f64,
    },
    /// For the determinant: augmented at the readings that the point gives, and not at the most that the picks could. It has a kink
    /// where those reach `p`, so it is only used to improve on another form.
    Priced,
}

/// What a bound finds at a point, without the design's offset.
struct Level {
    value: f64,
    /// Its tangent there, before rounding.
    touch: f64,
    /// How far rounding can have lowered the tangent.
    error: f64,
    /// The first columns of the directions, which give the slopes.
    sloped: usize,
}

pub struct NodeBound {
    pub node: Node,
    form: Form,
    pencil: Pencil,
    determinant: Determinant,
    trace: Trace,
    directions: Matrix,
    /// The relative amount by which the last slopes were rounded up.
    slope_error: f64,
    piece_of_rows: Matrix,
    piece: Matrix,
    row_slopes: Vec<f64>,
    curvature: Curvature,
}

impl NodeBound {
    pub fn new(runs: &Arc<Runs>) -> Self {
        Self {
            node: Node::new(runs),
            form: Form::Natural,
            pencil: Pencil::default(),
            determinant: Determinant::default(),
            trace: Trace::default(),
            directions: Matrix::default(),
            slope_error: 0.0,
            piece_of_rows: Matrix::default(),
            piece: Matrix::default(),
            row_slopes: Vec::new(),
            curvature: Curvature::default(),
        }
    }

    /// Whether the augmented bound is tighter than the natural one at its node.
    pub fn gains_by_augmenting(&self) -> bool {
        let runs = self.node.runs();
        self.node.rank() < runs.targets().map_or(runs.width(), Matrix::rows)
    }

    /// Whether the priced bound is tighter than the others at this point.
    pub fn gains_by_pricing(&self, x: &[f64]) -> bool {
        let runs = self.node.runs();
        runs.targets().is_none() && self.node.readings_at(x) < self.node.rank().min(runs.width()) as f64 - LEAST_SPARED
    }

    /// Chooses the bound, once the node is set. `projector` is what a trace's bound ended with at an ancestor.
    pub fn prepare(&mut self, form: Form, projector: Option<&Projector>) -> Result<()> {
        self.form = if form == Form::Priced || self.gains_by_augmenting() { form } else { Form::Natural };
        match self.reference() {
            Some(_) => self.trace.start(&self.node, projector),
            None => Ok(()),
        }
    }

    /// Says whether a rough maximum will do.
    pub fn set_rough(&mut self, is_rough: bool) {
        self.curvature.is_rough = is_rough;
    }

    pub fn projector(&self) -> Option<Projector> {
        self.reference().and_then(|_| self.trace.projector())
    }

    /// The reference of its form, if its tangents are not on the scale of the values.
    pub fn reference(&self) -> Option<f64> {
        match self.form {
            Form::Augmented { reference } if self.node.runs().targets().is_some() => Some(reference),
            _ => None,
        }
    }

    pub fn slope_error(&self) -> f64 {
        self.slope_error
    }

    /// Writes each position's slope.
    fn slopes(&mut self, sloped: usize, out: &mut [f64]) -> Result<()> {
        let row_count = self.node.row_count();
        reset(&mut self.row_slopes, row_count, 0.0);
        for first in (0..row_count).step_by(PIECE) {
            let mut rows = self.node.rows().view().subrows(first, PIECE.min(row_count - first));
            if row_count > PIECE {
                copy_rows(self.node.rows(), first..first + rows.nrows(), &mut self.piece_of_rows)?;
                rows = self.piece_of_rows.view();
            }
            self.piece.resize(rows.nrows(), sloped)?;
            product(self.piece.view_mut(), Part::Full, rows, self.directions.view().subcols(0, sloped));
            vectorized!((0..sloped).for_each(|a| add_squares(
                &mut self.row_slopes[first..],
                1.0,
                self.piece.column(a)
            )));
        }
        if row_count == out.len() {
            out.copy_from_slice(&self.row_slopes);
        } else {
            out.iter_mut()
                .enumerate()
                .for_each(|(i, slope)| *slope = self.row_slopes[self.node.rows_of(i)].iter().sum());
        }
        Ok(())
    }
}

impl Function for NodeBound {
    fn free(&self) -> &[usize] {
        self.node.leaders()
    }

    fn picks(&self) -> usize {
        self.node.picks()
    }

    fn domain(&self) -> Domain<'_> {
        Domain { total: self.node.picks(), room: Some(self.node.room()) }
    }

    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool> {
        let Self { node, form, pencil, directions, .. } = self;
        if !pencil.factor(node, x)? || pencil.error > LARGEST_ERROR {
            return Ok(false);
        }
        let offset = node.runs().offset();
        let level = match (node.runs().targets(), *form) {
            (None, Form::Natural) => self.determinant.natural(pencil, directions)?,
            (None, Form::Augmented { .. }) => {
                self.determinant.augmented(node, node.rank() as f64, pencil, directions)?
            }
            (None, Form::Priced) => match node.readings_at(x).max(LEAST_RANK) {
                rank if rank < node.runs().width() as f64 => {
                    self.determinant.augmented(node, rank, pencil, directions)?
                }
                _ => self.determinant.natural(pencil, directions)?,
            },
            (Some(targets), Form::Natural | Form::Priced) => self.trace.natural(targets, pencil, directions)?,
            (Some(targets), Form::Augmented { reference }) => {
                self.trace.augmented(targets, node, reference - offset, pencil, directions)?
            }
        };
        tangent.clear(x.len());
        self.slopes(level.sloped, &mut tangent.gradient)?;
        let unit = self.node.runs().unit_error();
        if self.form == Form::Priced {
            let price = self.determinant.price_of_rank();
            tangent.gradient.iter_mut().enumerate().for_each(|(i, slope)| *slope += price * self.node.readings(i));
            tangent.widen(8.0 * unit * price.max(1.0) * self.node.rank() as f64);
        }
        let along = dot(&tangent.gradient, x);
        tangent.value = level.value;
        tangent.constant += level.touch - along;
        tangent.widen(level.error + unit * (level.touch.abs() + along));
        tangent.add_offset(offset, offset.abs(), unit);
        tangent.gradient.iter_mut().for_each(|slope| *slope *= 1.0 + self.pencil.error);
        self.slope_error = unit + self.pencil.error;
        Ok(tangent.is_finite() && tangent.value.is_finite())
    }

    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        self.curvature.start(&self.node, active, &self.directions)?;
        match self.node.runs().targets() {
            None => self.determinant.add_curvature(self.form == Form::Priced, &mut self.curvature)?,
            Some(_) => self.trace.add_curvature(&mut self.curvature)?,
        }
        self.curvature.finish(&self.node, active, out);
        Ok(())
    }

    fn work(&self, x: &[f64]) -> f64 {
        let p = self.node.runs().width() as f64;
        let rows = self.node.row_count() as f64;
        let active = x.iter().filter(|&&x| x > 0.0).count() as f64 * rows / x.len() as f64;
        let decompositions = if self.reference().is_some() { 4.0 } else { f64::from(self.form != Form::Natural) };
        let newton = active * active * (6.0 + 0.1 * p + 0.03 * active);
        1500.0 + rows * (20.0 + 0.06 * p * p) + newton + decompositions * p * p * (35.0 + 0.5 * p)
    }

    fn fallback(&self, tangent: &mut Tangent) {
        self.node.trace_bound(tangent);
    }

    fn cold_start(&mut self, x: &mut Vec<f64>, monitor: &mut Monitor) -> Result<()> {
        let node = &self.node;
        if node.m() > switch_at(MOST_SPREAD).max(2 * node.picks()) {
            let mut greedy = GreedyCounts::default();
            if greedy.run_freely(node, monitor)? {
                refill(x, greedy.counts().iter().copied());
                return Ok(());
            }
        }
        let share = node.picks() as f64 / node.room().iter().sum::<f64>();
        refill(x, node.room().iter().map(|room| share * room));
        Ok(())
    }

    fn bound_on_value(&self, upper: f64) -> f64 {
        let Some(reference) = self.reference().filter(|_| upper.is_finite()) else {
            return upper;
        };
        let rounding = 4.0 * f64::EPSILON * (1.0 + reference.abs() + upper.abs());
        let share = upper - reference + rounding;
        if share < 1.0 { reference - (-share).ln_1p() + rounding } else { f64::INFINITY }
    }
}
