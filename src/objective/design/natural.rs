//! The natural bound of a design: `log det M` for `M = B + Vᵀ·X·V = L·Lᵀ`.
//!
//! Its gradient is the diagonal of `D = V·M⁻¹·Vᵀ`, and minus its Hessian is `D∘D`. The tangent is the dual certificate
//! `log det M(y) ≤ 2·log det L + trace(L⁻¹·M(y)·L⁻ᵀ) − p`.

use super::exchange::greedy;
use super::node::{Node, Whitened};
use crate::error::Result;
use crate::linalg::vector::{dot, refill, reset};
use crate::linalg::{Matrix, Part, log_determinant, product};
use crate::monitor::Monitor;
use crate::optimise::{Function, Tangent, move_inward};
use crate::search::STEEPEST;

/// Above this many free rows the start is the greedy subset, whose small support makes Newton's steps much cheaper.
const LARGEST_CENTRED: usize = 256;

pub struct Natural {
    pub node: Node,
    whitened: Whitened,
    gathered: Matrix,
    gram: Matrix,
    point: Vec<f64>,
}

impl Natural {
    pub fn new(node: Node) -> Self {
        let whitened = Whitened::default();
        Self { node, whitened, gathered: Matrix::default(), gram: Matrix::default(), point: Vec::new() }
    }

    /// Writes the function and its gradient as they are, without the design's offset. Gives the relative error of that gradient,
    /// unless the matrix is singular.
    pub fn touch(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<Option<f64>> {
        let support = x.iter().copied().enumerate().filter(|entry| entry.1 > 0.0);
        if !self.node.whiten(support, 0.0, &mut self.whitened)? {
            return Ok(None);
        }
        let Whitened { factor, top, .. } = &self.whitened;
        let p = self.node.p();
        tangent.clear(self.node.m());
        self.whitened.add_variances(0, &mut tangent.gradient);
        // trace(M)·trace(M⁻¹)/p bounds the condition, and with it the relative error of every solve.
        let square = |entries: &[f64]| dot(entries, entries);
        let trace: f64 = (0..p).map(|a| square(&factor.column(a)[a..p])).sum();
        let inverse_trace: f64 = (0..p).map(|a| square(&factor.column(a)[top / 2..][..=a])).sum();
        let unit = self.node.unit_error();
        let relative = 2.0 * unit * (trace * inverse_trace / p as f64 + p as f64);
        let along = dot(&tangent.gradient, x);
        tangent.value = log_determinant(factor);
        tangent.constant = tangent.value - along;
        tangent.widen(2.0 * relative * p as f64 + unit * (tangent.value.abs() + along));
        Ok((relative < 1e-3 && tangent.is_finite()).then_some(relative))
    }

    /// Writes a tangent that is fit to be a cut: at `x`, or at the nearest point that has one.
    pub fn cut(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<()> {
        let centre = self.node.picks as f64 / self.node.m() as f64;
        let mut point = std::mem::take(&mut self.point);
        let is_gentle_at = |x: &[f64]| Ok(self.evaluate(x, tangent)? && tangent.steepest() < STEEPEST);
        if move_inward(x, centre, &mut point, is_gentle_at)?.is_none() {
            self.fallback(tangent);
        }
        self.point = point;
        Ok(())
    }

    fn add_offset(&self, tangent: &mut Tangent) {
        let offset = self.node.design.offset();
        tangent.add_offset(offset, offset.abs(), self.node.unit_error());
    }
}

impl Function for Natural {
    fn free(&self) -> &[usize] {
        &self.node.free
    }

    fn picks(&self) -> usize {
        self.node.picks
    }

    fn evaluate(&mut self, x: &[f64], tangent: &mut Tangent) -> Result<bool> {
        let Some(relative) = self.touch(x, tangent)? else {
            return Ok(false);
        };
        tangent.gradient.iter_mut().for_each(|slope| *slope *= 1.0 + relative);
        self.add_offset(tangent);
        Ok(true)
    }

    fn add_curvature(&mut self, active: &[usize], out: &mut Matrix) -> Result<()> {
        self.whitened.gather(active, &mut self.gathered)?;
        self.gram.zeroed(active.len(), active.len())?;
        product(self.gram.view_mut(), Part::Lower, self.gathered.view(), self.gathered.view().transpose());
        out.add_hadamard(1.0, &self.gram, &self.gram);
        Ok(())
    }

    fn work(&self, x: &[f64]) -> f64 {
        let (m, p) = (x.len() as f64, self.node.p() as f64);
        let support = x.iter().filter(|&&x| x > 0.0).count() as f64;
        2000.0 + 60.0 * m + m * p * (1.5 + 0.03 * p) + support * support * (4.0 + 0.03 * support)
    }

    /// `log det M ≤ p·log c + trace(M)/c − p`, for a `c` that keeps every slope small.
    fn fallback(&self, tangent: &mut Tangent) {
        let node = &self.node;
        let p = node.p() as f64;
        let known: f64 = (0..node.p()).map(|a| node.known[(a, a)]).sum();
        let longest = node.squares.iter().fold(0.0, |most: f64, &square| most.max(square));
        let level = (known + node.picks as f64 * longest) / p + f64::MIN_POSITIVE;
        tangent.clear(0);
        refill(&mut tangent.gradient, node.squares.iter().map(|square| square / level));
        tangent.constant = p * (level.ln() - 1.0) + known / level;
        tangent.widen(4.0 * node.unit_error() * p * (1.0 + level.ln().abs()));
        self.add_offset(tangent);
        tangent.mark_as_fallback();
    }

    fn cold_start(&mut self, x: &mut Vec<f64>, monitor: &mut Monitor) -> Result<()> {
        let m = self.node.m();
        let mut picks = Vec::new();
        reset(x, m, self.node.picks as f64 / m as f64);
        if m > LARGEST_CENTRED && m > 2 * self.node.picks && greedy(&self.node, None, &mut picks, monitor)? {
            x.fill(0.0);
            picks.iter().for_each(|&i| x[i] = 1.0);
        }
        Ok(())
    }
}
