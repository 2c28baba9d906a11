//! The picks of an enumeration, and whether the constraints let another join them.

use super::{Layout, Sensors};
use crate::error::Result;
use crate::linalg::Matrix;
use crate::region::{NodeRows, Region};
use crate::search::Task;

/// Only this many rows steer the enumeration. Every subset that it keeps is checked against all.
const MOST_ROWS: usize = 32;
/// A row's values are at most 1. This covers the rounding of their sums.
const SLACK: f64 = 1e-9;

pub struct Admission<'a> {
    region: &'a Region,
    layout: &'a Layout,
    /// Ascending positions.
    pub picks: Vec<usize>,
    /// A column for each position: its value in each row, and the least value of it and the later candidates.
    values: Matrix,
    least: Matrix,
    /// What the picks leave of each row's limit.
    room: Vec<f64>,
    /// Whether a position is a copy of the one before, and so is of use only beside it.
    follows: Vec<bool>,
}

impl<'a> Admission<'a> {
    pub fn new(sensors: &Sensors, layout: &'a Layout, task: &Task<'a>) -> Result<Self> {
        let mut rows = NodeRows::default();
        task.region.restrict(task.state, false, &mut rows)?;
        let count = rows.len().min(MOST_ROWS);
        let [mut values, mut least]: [Matrix; 2] = Default::default();
        values.zeroed(count, layout.free.len() + 1)?;
        least.zeroed(count, layout.free.len() + 1)?;
        for row in 0..count {
            rows.row(row).for_each(|(position, value)| values[(row, position)] = value);
            let mut lowest = f64::MAX;
            for position in (0..layout.candidates).rev() {
                lowest = lowest.min(values[(row, position)]);
                least[(row, position)] = lowest;
            }
        }
        let room = (0..count).map(|row| rows.limit(row) + SLACK * (1.0 + rows.limit(row).abs())).collect();

        let is_copy = |pair: &[usize]| {
            sensors.readings_of(pair[0]) == sensors.readings_of(pair[1]) && task.region.treats_alike(pair[0], pair[1])
        };
        let follows = std::iter::once(false).chain(layout.free.windows(2).map(is_copy)).collect();
        Ok(Self { region: task.region, layout, picks: Vec::new(), values, least, room, follows })
    }

    /// Whether a position after the picks may join them, with `more` later candidates still to come.
    #[inline]
    pub fn admits(&self, position: usize, more: usize) -> bool {
        if self.follows[position] && self.picks.last() != Some(&(position - 1)) {
            return false;
        }
        let fits = |(row, &room): (usize, &f64)| {
            self.values[(row, position)] + more as f64 * self.least[(row, position + 1)] <= room
        };
        let free = &self.layout.free;
        let clashes = |&pick: &usize| self.region.clash(free[pick], free[position]).is_some();
        self.room.iter().enumerate().all(fits) && !(self.region.has_pairs() && self.picks.iter().any(clashes))
    }

    #[inline]
    pub fn push(&mut self, position: usize) {
        self.picks.push(position);
        self.room.iter_mut().zip(self.values.column(position)).for_each(|(room, value)| *room -= value);
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(position) = self.picks.pop() {
            self.room.iter_mut().zip(self.values.column(position)).for_each(|(room, value)| *room += value);
        }
    }

    /// The node's subset that has the picks and as many blanks as it takes, if it meets the constraints.
    pub fn subset(&self) -> Option<Vec<usize>> {
        let blanks = (self.layout.candidates..).take(self.layout.picks - self.picks.len());
        let subset = self.layout.subset(self.picks.iter().copied().chain(blanks));
        self.region.broken_by(&subset).is_none().then_some(subset)
    }
}
