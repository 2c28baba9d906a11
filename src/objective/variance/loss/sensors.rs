//! Which readings each variable of an objective gives, and how those of a node lie in its matrices.

use super::spread;
use crate::covariance::{Covariance, Reading};
use crate::error::{Result, filled, hold, reserve};
use crate::objective::roles::{Copies, Roles};
use crate::region::Fixing;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Sensors {
    pub base: Arc<Covariance>,
    pub roles: Arc<Roles>,
    pub copies: Copies,
    pub s: usize,
    /// For each variable of the base: how many readings of it can be taken, the observed included.
    readers: Vec<u32>,
    are_independent: bool,
    largest_group: usize,
    /// For each variable of the base: its place along a path that visits similar variables one after another.
    places: OnceLock<Vec<u32>>,
}

impl Sensors {
    pub fn new(base: &Arc<Covariance>, roles: &Arc<Roles>, copies: &Copies, s: usize) -> Result<Self> {
        let mut readers = filled(base.n(), 0_u32)?;
        for (candidate, span) in copies.starts.windows(2).enumerate() {
            for reading in roles.readings_of(candidate) {
                readers[reading.variable] = readers[reading.variable].saturating_add((span[1] - span[0]) as u32);
            }
        }
        for reading in &roles.observed {
            readers[reading.variable] = readers[reading.variable].saturating_add(1);
        }
        let are_independent = base.spectrum().definite && readers.iter().all(|&count| count <= 1);
        let largest_group = roles.starts.windows(2).map(|span| span[1] - span[0]).max().unwrap_or(0);
        let base = Arc::clone(base);
        let roles = Arc::clone(roles);
        Ok(Self {
            base,
            roles,
            copies: copies.clone(),
            s,
            readers,
            are_independent,
            largest_group,
            places: OnceLock::new(),
        })
    }

    /// The readings of a variable of the objective. A blank has none.
    pub fn readings_of(&self, variable: usize) -> &[Reading] {
        self.copies.candidate_of(variable).map_or(&[], |candidate| self.roles.readings_of(candidate))
    }

    pub fn readings_of_all(&self, subset: &[usize]) -> Vec<Reading> {
        subset.iter().flat_map(|&variable| self.readings_of(variable)).copied().collect()
    }

    /// No subset of size `s` has more readings.
    pub fn most_readings(&self) -> usize {
        self.s * self.largest_group
    }

    /// Whether no reading can be a combination of others, the observed included.
    pub fn are_independent(&self) -> bool {
        self.are_independent
    }

    /// The two variables of the base that two of the objective read, if each reads just one, with the same noise, and exchanging
    /// them changes the covariance in no more than their signs.
    pub fn twins(&self, first: usize, second: usize) -> Option<[usize; 2]> {
        let (&[a], &[b]) = (self.readings_of(first), self.readings_of(second)) else {
            return None;
        };
        let alone = self.readers[a.variable] == 1 && self.readers[b.variable] == 1;
        let others = (0..self.base.n()).filter(move |&other| other != a.variable && other != b.variable);
        let alike = alone && a.noise == b.noise && self.base.are_twins(a.variable, b.variable, others);
        alike.then_some([a.variable, b.variable])
    }

    /// Sorts items so that any evenly spaced choice of them is spread evenly over the field.
    pub fn sort_along_path<T>(&self, items: &mut [T], variable_of: impl Fn(&T) -> usize) -> Result<()> {
        let places = match self.places.get() {
            Some(places) => places,
            None => {
                let places = spread::places(&self.base)?;
                self.places.get_or_init(|| places)
            }
        };
        items.sort_unstable_by_key(|item| places[variable_of(item)]);
        Ok(())
    }
}

pub fn variables_of(readings: &[Reading]) -> Vec<usize> {
    readings.iter().map(|reading| reading.variable).collect()
}

/// A node's readings. A *position* is a place in `free`, and a *row* one in `readings`.
#[derive(Default)]
pub struct Layout {
    /// The variables that are in, and their readings.
    pub chosen: Vec<usize>,
    pub given: Vec<Reading>,
    /// The free variables, ascending. The blanks come last.
    pub free: Vec<usize>,
    pub readings: Vec<Reading>,
    /// The first row of each position, and the end of the last.
    starts: Vec<usize>,
    /// The positions before the blanks.
    pub candidates: usize,
    /// How many positions a subset takes.
    pub picks: usize,
}

impl Layout {
    /// `state` has at most `s` variables in.
    pub fn new(sensors: &Sensors, state: &[Fixing]) -> Result<Self> {
        let mut layout = Self::default();
        hold(&mut layout.free, state.len())?;
        hold(&mut layout.starts, state.len() + 1)?;
        layout.starts.push(0);
        for (candidate, span) in sensors.copies.starts.windows(2).enumerate() {
            for (variable, &fixing) in (span[0]..).zip(&state[span[0]..span[1]]) {
                layout.push(variable, fixing, sensors.roles.readings_of(candidate))?;
            }
        }
        layout.candidates = layout.free.len();
        for (blank, &fixing) in state.iter().enumerate().skip(state.len() - sensors.copies.blanks) {
            layout.push(blank, fixing, &[])?;
        }
        layout.picks = sensors.s.saturating_sub(layout.chosen.len());
        Ok(layout)
    }

    fn push(&mut self, variable: usize, fixing: Fixing, readings: &[Reading]) -> Result<()> {
        match fixing {
            Fixing::Out => {}
            Fixing::In => {
                self.chosen.push(variable);
                self.given.extend(readings);
            }
            Fixing::Free => {
                reserve(&mut self.readings, readings.len())?;
                self.free.push(variable);
                self.readings.extend(readings);
                self.starts.push(self.readings.len());
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn rows_of(&self, position: usize) -> Range<usize> {
        self.starts[position]..self.starts[position + 1]
    }

    pub fn blanks(&self) -> usize {
        self.free.len() - self.candidates
    }

    /// Whether some candidate has several readings. If none has, its position is its row.
    pub fn has_groups(&self) -> bool {
        self.readings.len() > self.candidates
    }

    /// The number of readings of each position, descending.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes: Vec<usize> = (0..self.free.len()).map(|position| self.rows_of(position).len()).collect();
        sizes.sort_unstable_by(|a, b| b.cmp(a));
        sizes
    }

    /// The most readings that the picks can give.
    pub fn rank(&self) -> usize {
        self.sizes().iter().take(self.picks).sum()
    }

    /// The variables that are in, with those at these positions, ascending.
    pub fn subset(&self, positions: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut subset = self.chosen.clone();
        subset.extend(positions.map(|position| self.free[position]));
        subset.sort_unstable();
        subset
    }
}
