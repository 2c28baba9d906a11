//! The side constraints as the caller gave them, checked.

use super::conflicts::{Conflicts, cover_by_cliques};
use super::rows::Side;
use super::spacing::Spacing;
use crate::error::{Error, Result, check_indices, reserve};
use crate::switches::switch_at;
use std::sync::{Arc, OnceLock};

/// Up to this many sites the spacing is priced through cliques. Beyond, it is only enforced.
const LARGEST_PRICED_SPACING: usize = 4096;

#[derive(Clone)]
pub struct Constraints {
    n: usize,
    rows: usize,
    sides: Vec<Side>,
    pairs: Vec<[u32; 2]>,
    spacing: Option<Spacing>,
    /// Derived from the pairs and the spacing when a run first needs it.
    graph: OnceLock<Arc<Graph>>,
}

struct Graph {
    conflicts: Conflicts,
    cliques: Vec<Vec<u32>>,
}

impl Constraints {
    pub fn new(n: usize) -> Self {
        Self { n, rows: 0, sides: Vec::new(), pairs: Vec::new(), spacing: None, graph: OnceLock::new() }
    }

    pub fn add_row(&mut self, indices: &[usize], values: Option<&[f64]>, lower: f64, upper: f64) -> Result<()> {
        check_indices("indices", indices, self.n)?;
        let sides = Side::pair(self.rows, indices, values, lower, upper)?;
        reserve(&mut self.sides, sides.len())?;
        self.sides.extend(sides);
        self.rows += 1;
        Ok(())
    }

    pub fn add_conflicts(&mut self, pairs: &[[usize; 2]]) -> Result<()> {
        check_indices("pairs", pairs.as_flattened(), self.n)?;
        if let Some([i, _]) = pairs.iter().find(|[i, j]| i == j) {
            return Err(Error::Argument(format!("variable {i} is in conflict with itself; exclude it instead")));
        }
        reserve(&mut self.pairs, pairs.len())?;
        self.pairs.extend(pairs.iter().map(|pair| pair.map(|i| i as u32)));
        self.graph.take();
        Ok(())
    }

    pub fn set_spacing(&mut self, spacing: Option<Spacing>) {
        self.spacing = spacing;
        self.graph.take();
    }

    pub fn is_empty(&self) -> bool {
        self.sides.is_empty() && self.pairs.is_empty() && self.spacing.is_none()
    }

    /// About the memory that a copy takes.
    pub fn bytes(&self) -> usize {
        8 * self.pairs.len() + self.sides.iter().map(Side::bytes).sum::<usize>()
    }

    /// The constraints in words, for the log.
    pub fn describe(&self) -> String {
        let spacing = if self.spacing.is_some() { " and a spacing" } else { "" };
        format!("{} rows, {} conflicts{spacing}", self.rows, self.pairs.len())
    }

    pub(super) fn prepare(&self) -> Result<()> {
        if self.graph.get().is_some() || (self.pairs.is_empty() && self.spacing.is_none()) {
            return Ok(());
        }
        let conflicts = Conflicts::new(self.n, &self.pairs)?;
        let cliques = match &self.spacing {
            Some(spacing) if self.n <= switch_at(LARGEST_PRICED_SPACING) => {
                let mut pairs = spacing.some_pairs()?;
                reserve(&mut pairs, self.pairs.len())?;
                pairs.extend(&self.pairs);
                cover_by_cliques(&Conflicts::new(self.n, &pairs)?)?
            }
            _ => cover_by_cliques(&conflicts)?,
        };
        // Another thread may have been first, with the same graph.
        self.graph.set(Arc::new(Graph { conflicts, cliques })).ok();
        Ok(())
    }

    pub(super) fn sides(&self) -> &[Side] {
        &self.sides
    }

    pub(super) fn spacing(&self) -> Option<&Spacing> {
        self.spacing.as_ref()
    }

    pub(super) fn conflicts(&self) -> &Conflicts {
        static NONE: Conflicts = Conflicts::NONE;
        self.graph.get().map_or(&NONE, |graph| &graph.conflicts)
    }

    /// Sets of variables of which a subset holds one at most, unless they are kept.
    pub(super) fn cliques(&self) -> &[Vec<u32>] {
        self.graph.get().map_or(&[], |graph| &graph.cliques)
    }
}
