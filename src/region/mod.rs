//! The subsets that are allowed: their size, the fixings of a node, and the side constraints.
//!
//! A new kind of constraint is a file here, with a part in [`Constraints::is_empty`], [`Region::propagate`],
//! [`Region::broken_by`], [`Region::treats_alike`], [`Violations`] and, if bounds are to price it, [`NodeRows`].

mod conflicts;
mod constraints;
mod counts;
mod linear;
mod node_rows;
pub mod orbits;
mod projection;
mod rows;
mod spacing;
mod state;
mod violations;

pub use constraints::Constraints;
pub use counts::CountStep;
pub use linear::LinearStep;
pub use node_rows::{NodeRows, Prices};
pub use projection::{project, project_within};
pub use spacing::{Places, Spacing};
pub use state::{Fixing, count_fixed, having, only_subset};
pub use violations::Violations;

use crate::error::Result;
use std::sync::Arc;

/// What rules a subset, or a whole node, out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// Too many variables are in, or too few are left.
    Size,
    /// The row that was added at this place.
    Row(usize),
    Conflict(usize, usize),
    Spacing(usize, usize),
    /// The variable is too close to an observed reading.
    Crowded(usize),
}

impl std::fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Size => write!(formatter, "the size s"),
            Self::Row(row) => write!(formatter, "row {row}"),
            Self::Conflict(i, j) => write!(formatter, "the conflict between variables {i} and {j}"),
            Self::Spacing(i, j) => write!(formatter, "the spacing between variables {i} and {j}"),
            Self::Crowded(i) => write!(formatter, "the spacing between variable {i} and the observed"),
        }
    }
}

/// The subsets of size `s` that meet the constraints, for one run.
#[derive(Clone)]
pub struct Region {
    s: usize,
    /// The variables from this one on are blanks, which no constraint concerns.
    first_blank: usize,
    constraints: Arc<Constraints>,
    /// The variables that the run's own node has in, ascending. The spacing does not hold among them.
    kept: Vec<usize>,
    /// Whether its subsets are what those of the constraints leave out. Only bounds see such a region.
    complemented: bool,
}

impl Region {
    /// `state` is the run's node, without the blanks.
    pub fn new(s: usize, constraints: &Arc<Constraints>, state: &[Fixing]) -> Result<Self> {
        constraints.prepare()?;
        let kept = if constraints.spacing().is_some() { having(state, Fixing::In).collect() } else { Vec::new() };
        Ok(Self { s, first_blank: state.len(), constraints: Arc::clone(constraints), kept, complemented: false })
    }

    /// The complements of its subsets, for a bound that works on what is left out. It has rows to price, and nothing more.
    pub fn complement(&self, n: usize) -> Self {
        Self { s: n - self.s, complemented: true, ..self.clone() }
    }

    /// Whether a variable only fills a subset of at most `s` up to `s`.
    pub fn is_blank(&self, variable: usize) -> bool {
        variable >= self.first_blank
    }

    /// Whether exchanging two free variables leaves every constraint as it is.
    pub fn treats_alike(&self, i: usize, j: usize) -> bool {
        self.pairs_treat_alike(i, j) && self.constraints.sides().iter().all(|side| side.value(i) == side.value(j))
    }

    /// The same for the conflicts and the spacing alone.
    fn pairs_treat_alike(&self, i: usize, j: usize) -> bool {
        if self.is_blank(i) || self.is_blank(j) {
            return self.is_blank(i) && self.is_blank(j);
        }
        let others =
            |own: usize| self.constraints.conflicts().neighbours(own).filter(move |&other| other != i && other != j);
        others(i).eq(others(j)) && self.constraints.spacing().is_none_or(|spacing| spacing.coincide(i, j))
    }

    pub fn s(&self) -> usize {
        self.s
    }

    /// Whether there is no side constraint.
    pub fn is_unconstrained(&self) -> bool {
        self.constraints.is_empty()
    }

    /// Whether some two variables may exclude each other.
    pub fn has_pairs(&self) -> bool {
        !self.complemented && (!self.constraints.conflicts().is_empty() || self.constraints.spacing().is_some())
    }

    /// Whether the spacing is waived among some variables. A node that leaves them free is then bounded too low.
    pub fn spares_some(&self) -> bool {
        self.kept.len() > 1 || self.kept.iter().any(|i| self.crowded().binary_search(i).is_ok())
    }

    /// The variables that are too close to an observed reading, ascending.
    fn crowded(&self) -> &[usize] {
        self.constraints.spacing().filter(|_| !self.complemented).map_or(&[], Spacing::crowded)
    }

    /// What keeps two different variables from being chosen together.
    pub fn clash(&self, i: usize, j: usize) -> Option<Obstacle> {
        if self.is_blank(i) || self.is_blank(j) {
            return None;
        }
        let kept = |i: usize| self.kept.binary_search(&i).is_ok();
        if self.constraints.conflicts().holds(i, j) {
            return Some(Obstacle::Conflict(i.min(j), i.max(j)));
        }
        let close = self.constraints.spacing().is_some_and(|spacing| spacing.are_close(i, j) && !(kept(i) && kept(j)));
        close.then_some(Obstacle::Spacing(i.min(j), i.max(j)))
    }

    /// Calls `visit` with the place in `among`, which is ascending and holds no kept variable, of each variable that
    /// cannot be chosen with `i`. One that clashes for two reasons comes twice.
    pub fn for_each_clash(&self, i: usize, among: &[usize], mut visit: impl FnMut(usize)) {
        if self.is_blank(i) {
            return;
        }
        let among = &among[..among.partition_point(|&j| !self.is_blank(j))];
        for neighbour in self.constraints.conflicts().neighbours(i) {
            among.binary_search(&neighbour).into_iter().for_each(&mut visit);
        }
        if let Some(spacing) = self.constraints.spacing() {
            among.iter().enumerate().filter(|&(_, &j)| spacing.are_close(i, j) && j != i).for_each(|(at, _)| visit(at));
        }
    }

    /// The first constraint that an ascending subset of size `s` breaks. This is the definition of meeting them.
    pub fn broken_by(&self, subset: &[usize]) -> Option<Obstacle> {
        let row = self.constraints.sides().iter().find(|side| !side.is_met_by(subset));
        row.map(|side| Obstacle::Row(side.row())).or_else(|| self.clash_among(subset))
    }

    fn clash_among(&self, variables: &[usize]) -> Option<Obstacle> {
        let variables = if self.has_pairs() { variables } else { &[] };
        let is_barred = |i: &&usize| self.crowded().binary_search(i).is_ok() && self.kept.binary_search(i).is_err();
        if let Some(&i) = variables.iter().find(is_barred) {
            return Some(Obstacle::Crowded(i));
        }
        variables.iter().enumerate().find_map(|(k, &i)| variables[..k].iter().find_map(|&j| self.clash(i, j)))
    }

    /// Adds the fixings that the constraints force. Returns false if they leave no subset.
    pub fn propagate(&self, state: &mut [Fixing]) -> bool {
        for &i in self.crowded() {
            if state[i] == Fixing::Free && self.kept.binary_search(&i).is_err() {
                state[i] = Fixing::Out;
            }
        }
        let mut spread: Vec<usize> = Vec::new();
        loop {
            let chosen = count_fixed(state, Fixing::In);
            let free = count_fixed(state, Fixing::Free);
            let Some(left) = self.s.checked_sub(chosen).filter(|&left| left <= free) else {
                return false;
            };
            // Which blanks fill a subset up makes no difference.
            let (named, blanks) = state.split_at_mut(self.first_blank.min(state.len()));
            if left > 0 && !blanks.is_empty() && !named.contains(&Fixing::Free) {
                blanks
                    .iter_mut()
                    .filter(|blank| **blank == Fixing::Free)
                    .take(left)
                    .for_each(|blank| *blank = Fixing::In);
                continue;
            }
            if self.is_unconstrained() {
                return true;
            }
            if let Some(subset) = only_subset(state, self.s) {
                return self.broken_by(&subset).is_none();
            }
            if self.has_pairs() && spread.len() < chosen {
                let inside: Vec<_> = having(state, Fixing::In).collect();
                let among: Vec<_> = having(state, Fixing::Free).collect();
                if self.clash_among(&inside).is_some() {
                    return false;
                }
                for &i in inside.iter().filter(|i| spread.binary_search(i).is_err()) {
                    self.for_each_clash(i, &among, |at| state[among[at]] = Fixing::Out);
                }
                spread = inside;
                continue;
            }
            let mut counts = rows::Counts { left, free };
            if !self.constraints.sides().iter().all(|side| side.propagate(state, &mut counts)) {
                return false;
            }
            if counts.free == free {
                return true;
            }
        }
    }

    /// A constraint that alone leaves the node no subset, if one is seen to.
    pub fn sole_obstacle(&self, state: &[Fixing]) -> Option<Obstacle> {
        let chosen: Vec<usize> = having(state, Fixing::In).collect();
        let free = count_fixed(state, Fixing::Free);
        let Some(left) = self.s.checked_sub(chosen.len()).filter(|&left| left <= free) else {
            return Some(Obstacle::Size);
        };
        let mut rows = self.constraints.sides().chunk_by(|a, b| a.row() == b.row());
        let row = rows.find(|sides| rows::cannot_be_met(sides, state, rows::Counts { left, free }));
        row.map(|sides| Obstacle::Row(sides[0].row())).or_else(|| self.clash_among(&chosen))
    }

    /// The constraints in words, where they are all of one kind.
    pub fn sole_kind(&self) -> Option<&'static str> {
        let sides = self.constraints.sides();
        let constraints = &self.constraints;
        match (sides.last().map(|side| side.row()), constraints.conflicts().is_empty(), constraints.spacing().is_none())
        {
            (Some(0), true, true) => Some("row 0"),
            (Some(_), true, true) => Some("the rows together"),
            (None, false, true) => Some("the conflicts"),
            (None, true, false) => Some("the spacing"),
            _ => None,
        }
    }

    /// Makes `out` hold the rows that can bind at a propagated node, with cliques of its conflicts if `cliques`.
    pub fn restrict(&self, state: &[Fixing], cliques: bool, out: &mut NodeRows) -> Result<()> {
        let cliques = if cliques { self.constraints.cliques() } else { &[] };
        if !self.complemented {
            return out.set(self.s, state, self.constraints.sides(), cliques);
        }
        let own: Vec<Fixing> = state.iter().map(|fixing| fixing.opposite()).collect();
        out.set(state.len() - self.s, &own, self.constraints.sides(), cliques)?;
        out.complement();
        Ok(())
    }
}
