//! Clusters of candidates in which a second pick is known to gain little, as colours do for cliques.
//!
//! Conditioning only lowers variances. So once one member of a cluster is picked, no other has more variance than the
//! cluster's *cap*: the most that any member leaves of another.

use super::gains::Gains;
use super::levels::Level;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::vector::{refill, reset};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};

/// Above this many candidates each is a cluster of its own.
const LARGEST_COVERED: usize = 4096;
/// The same where finding the clusters could read more numbers than this, as it does beside many observed readings.
const MOST_NUMBERS_READ: f64 = 5e8;

/// A gain in a sum of entropies is a product of a few pivots, which their rounding moves by far less than this share.
const GAIN_ROUNDING: f64 = 1e-9;

/// What tells how much one candidate leaves of another.
pub enum Source<'a> {
    /// Variances are scaled by the squares of the weights.
    Entropy { node: &'a Node, weights: &'a [f64] },
    /// The candidates are those of the first level.
    Sum { gains: &'a mut Gains, level: &'a Level },
}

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
    /// For a sum: each position's place in the level.
    places: Vec<usize>,
}

impl Clusters {
    pub fn label(&self, position: usize) -> u16 {
        self.labels[position]
    }

    pub fn caps(&self) -> &[f64] {
        &self.caps
    }

    /// Covers the `candidates`, in their order, by clusters whose caps are at most `level`. All positions are below `m`.
    /// Once the run is stopped, each that is left is a cluster of its own. Returns the work.
    pub fn cover(
        &mut self,
        mut source: Source,
        m: usize,
        candidates: &[u32],
        level: f64,
        monitor: &mut Monitor,
    ) -> Result<f64> {
        let mut loose: Vec<usize> = candidates.iter().map(|&i| i as usize).collect();
        let mut work = 0.0;
        loose.sort_unstable();
        reset(&mut self.labels, m, u16::MAX);
        if let Source::Sum { .. } = source {
            reset(&mut self.places, m, 0);
            candidates.iter().enumerate().for_each(|(place, &i)| self.places[i as usize] = place);
        }
        // Without a matrix an entry may be slow to come.
        let is_quick = matches!(source, Source::Entropy { node, .. } if node.is_dense());
        let depth = match source {
            Source::Entropy { node, .. } if !is_quick => node.covariance().conditioning_depth() as f64,
            _ => 0.0,
        };
        let count = candidates.len();
        let is_covered = count <= LARGEST_COVERED && (count * count) as f64 * depth <= MOST_NUMBERS_READ;
        self.caps.clear();
        for seed in candidates.iter().map(|&i| i as usize) {
            if self.labels[seed] != u16::MAX {
                continue;
            }
            let label = self.caps.len() as u16;
            let mut cap = 0.0;
            let mut member = seed;
            self.labels[seed] = label;
            if is_covered {
                loose.retain(|&i| self.labels[i] == u16::MAX);
                refill(&mut self.open, loose.iter().copied());
                reset(&mut self.worst, self.open.len(), 0.0);
            }
            while !self.open.is_empty() && (is_quick || monitor.stop().is_none()) {
                work += 20.0 + (4.0 + 0.3 * depth) * self.open.len() as f64;
                let closest = match &mut source {
                    Source::Entropy { node, weights } => self.narrow(node, weights, member, level)?,
                    Source::Sum { gains, level: first } => {
                        self.column.resize(candidates.len(), 1)?;
                        let all = 0..candidates.len();
                        work += gains.condition(first, self.places[member], all, self.column.column_mut(0))?;
                        self.narrow_by_gains(first, member, level)
                    }
                };
                let Some((next, own)) = closest else { break };
                self.labels[next] = label;
                member = next;
                cap = f64::max(cap, own);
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
        let diagonal = node.diagonal();
        let entries = if node.is_dense() { node.matrix().column(member) } else { self.column.column(0) };
        let own = diagonal[member] * weights[member] * weights[member];
        let reciprocal = diagonal[member].recip();
        let cap_with = |place: usize, i: usize| {
            let entry = entries[if node.is_dense() { i } else { place }];
            // The share of either's variance that the other leaves, rounded up.
            let share = (1.0 + 8.0 * f64::EPSILON - entry * entry * reciprocal / diagonal[i]).max(0.0);
            share * own.max(diagonal[i] * weights[i] * weights[i])
        };
        Ok(keep_close(&mut self.open, &mut self.worst, member, level, cap_with))
    }

    /// The same, where `column` has the gains that the member leaves. Either of two leaves the same share of the other's gain.
    fn narrow_by_gains(&mut self, first: &Level, member: usize, level: f64) -> Option<(usize, f64)> {
        let own = first.left[self.places[member]];
        let cap_with = |_, i: usize| {
            let place = self.places[i];
            self.column[(place, 0)] * (own / first.left[place]).max(1.0) * (1.0 + GAIN_ROUNDING)
        };
        keep_close(&mut self.open, &mut self.worst, member, level, cap_with)
    }
}

/// Keeps the `open` candidates whose `worst` cap stays within the level. `cap_with` takes a place among them, and that position.
#[inline(always)]
fn keep_close(
    open: &mut Vec<usize>,
    worst: &mut [f64],
    member: usize,
    level: f64,
    cap_with: impl Fn(usize, usize) -> f64,
) -> Option<(usize, f64)> {
    let mut kept = 0;
    let mut closest = (usize::MAX, f64::INFINITY);
    for place in 0..open.len() {
        let i = open[place];
        let cap = worst[place].max(cap_with(place, i));
        open[kept] = i;
        worst[kept] = cap;
        let fits = cap <= level && i != member;
        kept += usize::from(fits);
        closest = if fits && cap < closest.1 { (i, cap) } else { closest };
    }
    open.truncate(kept);
    (kept > 0).then_some(closest)
}
