//! What fixings leave of a design: the information so far, and the free rows.

use super::rows::Design;
use crate::error::Result;
use crate::linalg::rounding::{singular_level, sum_error};
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_squares, refill, reset};
use crate::linalg::{Eigen, Matrix, Part, add_product, cholesky};
use crate::region::{Fixing, having};
use std::sync::Arc;

/// What is added to the diagonal of a node's information.
#[derive(Clone, Copy)]
pub enum Ridge {
    None = 0,
    /// Enough to outweigh rounding: for bounds.
    Outward = 2,
    /// Enough for exchanges to climb out of a singular subset.
    Heuristic = 20,
}

pub struct Node {
    pub design: Arc<Design>,
    s: usize,
    pub free: Vec<usize>,
    /// How many free rows are still to be chosen.
    pub picks: usize,
    /// The information of the prior and the chosen rows, with the ridge.
    pub known: Matrix,
    ridge: f64,
    rows: Matrix,
    /// The squared length of each free row.
    pub squares: Vec<f64>,
}

/// `L`, `L⁻ᵀ` from row `top / 2`, and from row `top` the free rows times `L⁻ᵀ`, for an information matrix `L·Lᵀ`.
#[derive(Default)]
pub struct Whitened {
    pub factor: Matrix,
    pub top: usize,
    weighted: Matrix,
}

impl Node {
    /// A node that means nothing until it is `set`.
    pub fn new(design: &Arc<Design>, s: usize) -> Self {
        Self {
            design: Arc::clone(design),
            s,
            free: Vec::new(),
            picks: 0,
            known: Matrix::default(),
            ridge: 0.0,
            rows: Matrix::default(),
            squares: Vec::new(),
        }
    }

    pub fn root(design: &Arc<Design>, s: usize, ridge: Ridge) -> Result<Self> {
        let mut node = Self::new(design, s);
        node.set(&vec![Fixing::Free; design.n()], ridge)?;
        Ok(node)
    }

    /// Becomes the node of a propagated state.
    pub fn set(&mut self, state: &[Fixing], ridge: Ridge) -> Result<()> {
        let chosen: Vec<usize> = having(state, Fixing::In).collect();
        refill(&mut self.free, having(state, Fixing::Free));
        self.picks = self.s - chosen.len();
        self.ridge = f64::from(ridge as u8) * singular_level(self.p());
        self.design.information(&chosen, &mut self.rows, &mut self.known)?;
        self.known.add_to_diagonal(self.ridge);
        self.design.rows(&self.free, &mut self.rows)?;
        reset(&mut self.squares, self.free.len(), 0.0);
        vectorized!((0..self.rows.columns()).for_each(|a| add_squares(&mut self.squares, 1.0, self.rows.column(a))));
        Ok(())
    }

    pub fn m(&self) -> usize {
        self.free.len()
    }

    pub fn p(&self) -> usize {
        self.design.width()
    }

    /// The rounding error allowed to a sum over the rows, relative to the magnitudes of its terms.
    pub fn unit_error(&self) -> f64 {
        sum_error(self.design.n())
    }

    /// Factors the node's information with the free rows at these weights and `shift·I`. Returns whether that is definite.
    pub fn whiten(
        &self,
        weights: impl Iterator<Item = (usize, f64)> + Clone,
        shift: f64,
        out: &mut Whitened,
    ) -> Result<bool> {
        let Whitened { factor, top, weighted } = out;
        let p = self.p();
        *top = 2 * padded(p);
        weighted.resize(p, weights.clone().count())?;
        for (j, (i, weight)) in weights.enumerate() {
            let root = weight.sqrt();
            weighted.column_mut(j).iter_mut().enumerate().for_each(|(a, entry)| *entry = root * self.rows[(i, a)]);
        }
        factor.resize(*top + self.m(), p)?;
        for a in 0..p {
            let column = factor.column_mut(a);
            column[..*top].fill(0.0);
            column[..p].copy_from_slice(self.known.column(a));
            column[a] += shift;
            column[*top / 2 + a] = 1.0;
            column[*top..].copy_from_slice(self.rows.column(a));
        }
        add_product(factor.view_mut().subrows_mut(0, p), Part::Full, 1.0, weighted.view(), weighted.view().transpose());
        Ok(cholesky(factor))
    }

    /// Becomes the node of `state` for the heuristics, and says whether all its subsets are singular: all its rows together are, or
    /// too few picks are left to fill the rank.
    pub fn proves_singular(&mut self, state: &[Fixing]) -> Result<bool> {
        self.set(state, Ridge::Heuristic)?;
        let level = self.ridge + 0.25 * singular_level(self.p());
        if !self.whiten((0..self.m()).map(|i| (i, 1.0)), -level, &mut Whitened::default())? {
            return Ok(true);
        }
        if self.picks >= self.p() {
            return Ok(false);
        }
        let mut eigen = Eigen::default();
        eigen.input().copy_from(&self.known)?;
        eigen.decompose()?;
        Ok(eigen.values().iter().filter(|&&value| value <= level).count() > self.picks)
    }
}

impl Whitened {
    /// Adds the squared length of each whitened row from position `first` on: its variance of prediction.
    pub fn add_variances(&self, first: usize, out: &mut [f64]) {
        vectorized!(for a in 0..self.factor.columns() {
            add_squares(out, 1.0, &self.factor.column(a)[self.top + first..]);
        });
    }

    /// Makes `out` hold the whitened rows at these positions.
    pub fn gather(&self, positions: &[usize], out: &mut Matrix) -> Result<()> {
        let rows: Vec<usize> = positions.iter().map(|position| self.top + position).collect();
        out.select(&self.factor, &rows, 0..self.factor.columns())
    }
}
