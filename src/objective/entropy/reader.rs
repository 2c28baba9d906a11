//! Parts of a node's matrix, formed as they are asked for.

use super::node::Node;
use crate::error::Result;
use crate::linalg::vector::{dot, refill};
use crate::linalg::{Matrix, Part, add_product};

/// Scratch for reading parts of a node's matrix `S`. Positions are ascending or not, but distinct.
#[derive(Default)]
pub struct Reader {
    rows: Vec<usize>,
    columns: Vec<usize>,
    left: Matrix,
    right: Matrix,
}

impl Reader {
    /// Makes `out` hold `S[:, positions]`.
    pub fn columns(&mut self, node: &Node, positions: &[usize], out: &mut Matrix) -> Result<()> {
        if !node.is_dense() {
            return self.band(node, 0..node.m(), positions, out);
        }
        out.resize(node.m(), positions.len())?;
        for (j, &position) in positions.iter().enumerate() {
            out.padded_mut(j).copy_from_slice(node.matrix().padded(position));
        }
        Ok(())
    }

    /// Makes `out` hold `S[rows, positions]` for consecutive rows.
    pub fn band(
        &mut self,
        node: &Node,
        rows: std::ops::Range<usize>,
        positions: &[usize],
        out: &mut Matrix,
    ) -> Result<()> {
        refill(&mut self.columns, positions.iter().map(|&j| node.free()[j]));
        node.covariance().block(&node.free()[rows.clone()], &self.columns, out)?;
        for (j, position) in positions.iter().enumerate().filter(|(_, position)| rows.contains(position)) {
            out[(position - rows.start, j)] += node.inflation();
        }
        if !node.chosen().is_empty() {
            node.gather_factor(positions, &mut self.right)?;
            let cross = node.cross().subrows(rows.start, rows.len());
            add_product(out.view_mut(), Part::Full, -1.0, cross, self.right.view().transpose());
        }
        Ok(())
    }

    /// Makes `out` hold `S[rows, position]`, for a node that is not dense and ascending rows.
    pub fn column(&mut self, node: &Node, rows: &[usize], position: usize, out: &mut Matrix) -> Result<()> {
        refill(&mut self.rows, rows.iter().map(|&i| node.free()[i]));
        node.covariance().block(&self.rows, &node.free()[position..=position], out)?;
        rows.binary_search(&position).into_iter().for_each(|place| out[(place, 0)] += node.inflation());
        node.gather_factor(rows, &mut self.left)?;
        add_product(out.view_mut(), Part::Full, -1.0, self.left.view(), node.cross().subrows(position, 1).transpose());
        Ok(())
    }

    /// Makes `out` hold `S[rows, positions]·factor`, for a node that is not dense, with both lists ascending. Returns the work.
    pub fn multiply(
        &mut self,
        node: &Node,
        rows: &[usize],
        positions: &[usize],
        factor: &Matrix,
        out: &mut Matrix,
    ) -> Result<f64> {
        refill(&mut self.rows, rows.iter().map(|&i| node.free()[i]));
        refill(&mut self.columns, positions.iter().map(|&j| node.free()[j]));
        let work = node.covariance().multiply(&self.rows, &self.columns, factor, out)?;
        for (j, place) in
            positions.iter().enumerate().filter_map(|(j, position)| Some((j, rows.binary_search(position).ok()?)))
        {
            (0..factor.columns()).for_each(|k| out[(place, k)] += node.inflation() * factor[(j, k)]);
        }
        if !node.chosen().is_empty() {
            node.gather_factor(positions, &mut self.left)?;
            self.right.resize(node.chosen().len(), factor.columns())?;
            for (k, j) in (0..factor.columns()).flat_map(|k| (0..node.chosen().len()).map(move |j| (k, j))) {
                self.right[(j, k)] = dot(self.left.column(j), factor.column(k));
            }
            node.gather_factor(rows, &mut self.left)?;
            add_product(out.view_mut(), Part::Full, -1.0, self.left.view(), self.right.view());
        }
        Ok(work)
    }

    /// Makes `out` hold `S[positions, positions]`.
    pub fn block(&mut self, node: &Node, positions: &[usize], out: &mut Matrix) -> Result<()> {
        if node.is_dense() {
            return out.select(node.matrix(), positions, positions.iter().copied());
        }
        refill(&mut self.rows, positions.iter().map(|&i| node.free()[i]));
        node.covariance().block(&self.rows, &self.rows, out)?;
        out.add_to_diagonal(node.inflation());
        node.gather_factor(positions, &mut self.left)?;
        add_product(out.view_mut(), Part::Full, -1.0, self.left.view(), self.left.view().transpose());
        Ok(())
    }
}
