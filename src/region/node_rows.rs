//! The rows of one node, `A·y ≤ b` on its free variables, and what prices on them prove.
//!
//! For any prices `π ≥ 0`, adding `π·(b − A·y)` to a bound keeps it valid. So prices may be found in any way at all.

use super::counts::CountStep;
use super::linear::LinearStep;
use super::orbits::Classes;
use super::rows::{Counts, Side};
use super::state::{Fixing, count_fixed};
use crate::error::{Result, filled, hold};
use crate::linalg::rounding::sum_error;
use crate::linalg::vector::{refill, reset};

/// The nonzero prices, ascending by a number that a row has at every node.
#[derive(Clone, Default)]
pub struct Prices(Vec<(u32, f64)>);

impl Prices {
    /// From any finite numbers, two for each price.
    pub fn from_values(values: &[f64]) -> Self {
        let pairs = values.chunks_exact(2).filter(|pair| pair[1] > 0.0);
        let mut prices: Vec<_> = pairs.map(|pair| (pair[0] as u32, pair[1].min(1e6))).collect();
        prices.sort_unstable_by_key(|price| price.0);
        Self(prices)
    }

    /// Writes the highest prices, as many as fit.
    pub fn write(&self, values: &mut [f64]) {
        let mut highest = self.0.clone();
        highest.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (pair, (id, price)) in values.chunks_exact_mut(2).zip(highest) {
            pair.copy_from_slice(&[f64::from(id), price]);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }
}

struct Row {
    id: u32,
    end: usize,
    limit: f64,
    mean: f64,
    length: f64,
}

#[derive(Default)]
pub struct NodeRows {
    rows: Vec<Row>,
    /// Positions and values, row after row.
    entries: Vec<(u32, f64)>,
    positions: Vec<u32>,
    s: usize,
    m: usize,
    /// How often each position may be taken, once copies have been merged.
    room: Vec<f64>,
}

impl NodeRows {
    pub(super) fn set(&mut self, s: usize, state: &[Fixing], sides: &[Side], cliques: &[Vec<u32>]) -> Result<()> {
        self.clear();
        if sides.is_empty() && cliques.is_empty() {
            return Ok(());
        }
        hold(&mut self.rows, sides.len() + cliques.len())?;
        hold(&mut self.entries, sides.iter().map(Side::nonzeros).chain(cliques.iter().map(Vec::len)).sum())?;
        let counts = Counts { left: s - count_fixed(state, Fixing::In), free: count_fixed(state, Fixing::Free) };
        self.s = counts.left;
        self.m = counts.free;
        let places = state
            .iter()
            .scan(0, |next, &entry| Some(std::mem::replace(next, *next + u32::from(entry == Fixing::Free))));
        refill(&mut self.positions, places);
        for (id, side) in sides.iter().enumerate().filter(|(_, side)| !side.is_redundant(state, counts)) {
            self.push(id, side.free(state), side.room(state, counts.left));
        }
        for (id, clique) in (sides.len()..).zip(cliques) {
            let free = clique.iter().map(|&i| (i as usize, 1.0)).filter(|&(i, _)| state[i] == Fixing::Free);
            if counts.left > 1 && free.clone().count() > 1 {
                self.push(id, free, 1.0);
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.entries.clear();
        self.room.clear();
    }

    fn push(&mut self, id: usize, entries: impl Iterator<Item = (usize, f64)>, limit: f64) {
        let start = self.entries.len();
        self.entries.extend(entries.map(|(i, value)| (self.positions[i], value)));
        self.end_row(id as u32, start, limit);
    }

    /// Makes a row of the entries from `start` on.
    fn end_row(&mut self, id: u32, start: usize, limit: f64) {
        let (sum, squares) = self.entries[start..].iter().fold((0.0, 0.0), |a, (_, v)| (a.0 + v, a.1 + v * v));
        let mean = sum / self.m as f64;
        let length = (squares - sum * mean).max(1e-12 * squares + 1e-30).sqrt();
        self.rows.push(Row { id, end: self.entries.len(), limit, mean, length });
    }

    /// Becomes rows on the counts of the classes that have a free variable, whose first variables are the `leaders`.
    ///
    /// A caller's row gives all the variables of a class one value. A clique may hold only some, and then says nothing of the class.
    pub fn merge_copies(&mut self, state: &[Fixing], classes: &Classes, leaders: &[usize], room: &[f64]) -> Result<()> {
        if self.is_empty() || leaders.len() == classes.n() {
            return Ok(());
        }
        let mut merged = filled(self.m, 0)?;
        let mut copies = filled(leaders.len(), 0)?;
        for (position, &leader) in leaders.iter().enumerate() {
            for variable in classes.free_members(classes.of(leader), state) {
                merged[self.positions[variable] as usize] = position;
                copies[position] += 1;
            }
        }
        let rows = std::mem::take(&mut self.rows);
        let entries = std::mem::take(&mut self.entries);
        hold(&mut self.rows, rows.len())?;
        hold(&mut self.entries, entries.len())?;
        self.m = leaders.len();
        refill(&mut self.room, room.iter().copied());
        let mut seen = filled(leaders.len(), 0)?;
        let mut first = 0;
        for row in rows {
            let own = &entries[std::mem::replace(&mut first, row.end)..row.end];
            let start = self.entries.len();
            for &(variable, value) in own {
                let position = merged[variable as usize];
                seen[position] += 1;
                if seen[position] == copies[position] {
                    self.entries.push((position as u32, value));
                }
            }
            own.iter().for_each(|&(variable, _)| seen[merged[variable as usize]] = 0);
            if self.entries.len() > start {
                self.end_row(row.id, start, row.limit);
            }
        }
        Ok(())
    }

    /// Becomes the same rows in terms of `1 − y`.
    pub fn complement(&mut self) {
        let mut start = 0;
        for row in &mut self.rows {
            let entries = &mut self.entries[std::mem::replace(&mut start, row.end)..row.end];
            let error = 4.0 * sum_error(entries.len()) * entries.len() as f64;
            row.limit += error - entries.iter().map(|entry| entry.1).sum::<f64>();
            row.mean = -row.mean;
            entries.iter_mut().for_each(|entry| entry.1 = -entry.1);
        }
        self.s = self.m - self.s;
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    /// The positions and values of a row, ascending by value.
    pub fn row(&self, r: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let start = if r == 0 { 0 } else { self.rows[r - 1].end };
        self.entries[start..self.rows[r].end].iter().map(|&(i, value)| (i as usize, value))
    }

    pub fn limit(&self, r: usize) -> f64 {
        self.rows[r].limit
    }

    /// The mean of a row's coefficients: the part of it that the subsets' size already decides.
    pub fn mean(&self, r: usize) -> f64 {
        self.rows[r].mean
    }

    /// The length of a row less its mean.
    pub fn length(&self, r: usize) -> f64 {
        self.rows[r].length
    }

    /// `a·x − b`.
    pub fn excess(&self, r: usize, x: &[f64]) -> f64 {
        self.row(r).map(|(i, value)| value * x[i]).sum::<f64>() - self.rows[r].limit
    }

    /// Takes `Aᵀ·π` from the slopes, and returns `π·b` with the rounding of both added.
    pub fn charge(&self, prices: &[f64], slopes: &mut [f64]) -> f64 {
        let mut credit = 0.0;
        let mut magnitude = 0.0;
        let mut count = 0;
        for (r, &price) in prices.iter().enumerate().filter(|(_, price)| **price > 0.0) {
            self.row(r).for_each(|(i, value)| slopes[i] -= price * value);
            credit += price * self.rows[r].limit;
            let terms = if self.room.is_empty() { self.row(r).count().min(self.s) } else { self.s };
            magnitude += price * (self.rows[r].limit.abs() + 2.0 * terms as f64);
            count += 1;
        }
        if count == 0 {
            return 0.0;
        }
        let unit = 2.0 * sum_error(count + self.s);
        slopes.iter_mut().for_each(|slope| *slope += unit * slope.abs());
        credit + unit * magnitude
    }

    /// Whether these prices prove that no subset meets the rows: the cheapest costs more than the limits allow.
    pub fn are_refuted_by(&self, prices: &[f64]) -> bool {
        if prices.iter().all(|&price| price <= 0.0) {
            return false;
        }
        let mut slopes = vec![0.0; self.m];
        let credit = self.charge(prices, &mut slopes);
        match self.room.as_slice() {
            [] => LinearStep::default().maximise(credit, &slopes, self.s) < 0.0,
            room => CountStep::default().maximise(credit, &slopes, room, self.s) < 0.0,
        }
    }

    /// Leaves in `out` the price that each row has in `prices`.
    pub fn unpack(&self, prices: &Prices, out: &mut Vec<f64>) -> Result<()> {
        hold(out, self.len())?;
        reset(out, self.len(), 0.0);
        for &(id, price) in &prices.0 {
            self.rows.binary_search_by_key(&id, |row| row.id).into_iter().for_each(|r| out[r] = price);
        }
        Ok(())
    }

    pub fn pack(&self, prices: &[f64]) -> Prices {
        Prices(self.rows.iter().zip(prices).filter(|(_, price)| **price > 0.0).map(|(row, &p)| (row.id, p)).collect())
    }
}
