//! Clusters of candidates in which a second pick is known to gain little, as colours do for cliques.
//!
//! Conditioning only lowers variances. So once one member of a cluster is picked, no other has more variance than the
//! cluster's *cap*: the most that any member leaves of another.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};

/// Above this many candidates each is a cluster of its own.
const LARGEST_COVERED: usize = 4096;

#[derive(Default)]
pub struct Clusters {
    /// By position.
    labels: Vec<u16>,
    caps: Vec<f64>,
    /// The candidates that could still join the cluster being grown, each with the cap that it would bring.
    open: Vec<usize>,
    worst: Vec<f64>,
    reader: Reader,
    column: Matrix,
}

impl Clusters {
    pub fn label(&self, position: usize) -> u16 {
        self.labels[position]
    }

    pub fn caps(&self) -> &[f64] {
        &self.caps
    }

    /// Covers the `candidates`, in their order, by clusters whose caps are at most `level`. Variances are scaled by the squares of
    /// `weights`. Once the run is stopped, each that is left is a cluster of its own. Returns the work.
    pub fn cover(
        &mut self,
        node: &Node,
        weights: &[f64],
        candidates: &[u32],
        level: f64,
        monitor: &mut Monitor,
    ) -> Result<f64> {
        let (mut loose, mut work): (Vec<usize>, _) = (candidates.iter().map(|&i| i as usize).collect(), 0.0);
        loose.sort_unstable();
        reset(&mut self.labels, node.m(), u16::MAX);
        self.caps.clear();
        for seed in candidates.iter().map(|&i| i as usize) {
            if self.labels[seed] != u16::MAX {
                continue;
            }
            let (label, mut cap, mut member) = (self.caps.len() as u16, 0.0, seed);
            self.labels[seed] = label;
            if candidates.len() <= LARGEST_COVERED {
                loose.retain(|&i| self.labels[i] == u16::MAX);
                refill(&mut self.open, loose.iter().copied());
                reset(&mut self.worst, self.open.len(), 0.0);
            }
            // Without a matrix an entry may be slow to come.
            while !self.open.is_empty() && (node.is_dense() || monitor.stop().is_none()) {
                work += 20.0 + 4.0 * self.open.len() as f64;
                let Some((next, own)) = self.narrow(node, weights, member, level)? else { break };
                (self.labels[next], member, cap) = (label, next, f64::max(cap, own));
            }
            self.caps.push(cap);
        }
        Ok(work)
    }

    /// Keeps the open candidates that can share a cluster with this member, and gives the closest of them with its cap.
    fn narrow(&mut self, node: &Node, weights: &[f64], member: usize, level: f64) -> Result<Option<(usize, f64)>> {
        if !node.is_dense() {
            self.reader.column(node, &self.open, member, &mut self.column)?;
        }
        let (diagonal, mut kept, mut closest) = (node.diagonal(), 0, (usize::MAX, f64::INFINITY));
        let entries = if node.is_dense() { node.matrix().column(member) } else { self.column.column(0) };
        let (own, reciprocal) = (diagonal[member] * weights[member] * weights[member], diagonal[member].recip());
        for place in 0..self.open.len() {
            let i = self.open[place];
            let entry = entries[if node.is_dense() { i } else { place }];
            // The share of either's variance that the other leaves, rounded up.
            let share = (1.0 + 8.0 * f64::EPSILON - entry * entry * reciprocal / diagonal[i]).max(0.0);
            let worst = self.worst[place].max(share * own.max(diagonal[i] * weights[i] * weights[i]));
            (self.open[kept], self.worst[kept]) = (i, worst);
            let fits = worst <= level && i != member;
            kept += usize::from(fits);
            closest = if fits && worst < closest.1 { (i, worst) } else { closest };
        }
        self.open.truncate(kept);
        Ok((kept > 0).then_some(closest))
    }
}
