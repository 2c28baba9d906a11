//! A node of a design in counts: the information that it has, and the classes of variables that it may still take.

use super::runs::{Runs, most_readings, trace};
use super::value::{add_information, is_above, level_of_singular};
use crate::error::{Result, hold};
use crate::linalg::vector::refill;
use crate::linalg::{Eigen, Matrix};
use crate::optimise::Tangent;
use crate::region::Fixing;
use crate::region::orbits::{Classes, Tally};
use std::ops::Range;
use std::sync::Arc;

/// A class with a free variable is *open*, and its *position* is its place among the open ones.
pub struct Node {
    runs: Arc<Runs>,
    /// The kinds, or parts of them.
    classes: Arc<Classes>,
    /// By position: the first variable of the class, free or not; its tally; and how often it may still be taken.
    leaders: Vec<usize>,
    tallies: Vec<Tally>,
    room: Vec<f64>,
    picks: usize,
    rank: usize,
    /// `B`, with the runs that are fixed.
    known: Matrix,
    /// The rows of the open classes, unless those are all the design's. Position `i` has those from `starts[i]`.
    own_rows: Option<Matrix>,
    starts: Vec<usize>,
    fixed_rows: Vec<(usize, f64)>,
    open_rows: Vec<usize>,
    scratch: Matrix,
}

impl Node {
    pub fn new(runs: &Arc<Runs>) -> Self {
        Self {
            runs: Arc::clone(runs),
            classes: Arc::clone(runs.kinds()),
            leaders: Vec::new(),
            tallies: Vec::new(),
            room: Vec::new(),
            picks: 0,
            rank: 0,
            known: Matrix::default(),
            own_rows: None,
            starts: Vec::new(),
            fixed_rows: Vec::new(),
            open_rows: Vec::new(),
            scratch: Matrix::default(),
        }
    }

    /// From now on counts these classes, each of which lies within a kind.
    pub fn use_classes(&mut self, classes: &Arc<Classes>) {
        self.classes = Arc::clone(classes);
    }

    /// Returns false if the node holds no subset of size `s`.
    pub fn set(&mut self, state: &[Fixing], s: usize) -> Result<bool> {
        let Self { runs, classes, leaders, tallies, starts, fixed_rows, open_rows, .. } = self;
        leaders.clear();
        tallies.clear();
        fixed_rows.clear();
        open_rows.clear();
        refill(starts, [0]);
        hold(leaders, classes.len())?;
        hold(tallies, classes.len())?;
        hold(starts, classes.len() + 1)?;
        hold(open_rows, runs.known_rows().start)?;
        let mut all = Tally::default();
        for class in 0..classes.len() {
            let tally = classes.tally(class, state);
            let rows = runs.rows_of(runs.kinds().of(classes.first(class)));
            if tally.taken > 0 {
                fixed_rows.extend(rows.clone().map(|row| (row, tally.taken as f64)));
            }
            if tally.free > 0 {
                leaders.push(classes.first(class));
                tallies.push(tally);
                open_rows.extend(rows);
                starts.push(open_rows.len());
            }
            all.taken += tally.taken;
            all.free += tally.free;
        }
        if all.taken > s || all.taken + all.free < s {
            return Ok(false);
        }

        self.picks = s - all.taken;
        hold(&mut self.room, tallies.len())?;
        refill(&mut self.room, tallies.iter().map(|tally| tally.free.min(self.picks) as f64));
        let sizes = starts.windows(2).zip(tallies.iter()).map(|(range, tally)| (range[1] - range[0], tally.free));
        self.rank = if runs.has_groups() { most_readings(sizes, self.picks) } else { self.picks };
        self.known.copy_from(runs.known())?;
        add_information(runs.rows(), fixed_rows.iter().copied(), &mut self.scratch, &mut self.known)?;
        if leaders.len() == classes.len() && Arc::ptr_eq(classes, runs.kinds()) {
            self.own_rows = None;
        } else {
            self.own_rows.get_or_insert_default().select(runs.rows(), open_rows, 0..runs.width())?;
        }
        Ok(true)
    }

    pub fn runs(&self) -> &Arc<Runs> {
        &self.runs
    }

    pub fn classes(&self) -> &Arc<Classes> {
        &self.classes
    }

    /// The number of positions.
    pub fn m(&self) -> usize {
        self.leaders.len()
    }

    pub fn leaders(&self) -> &[usize] {
        &self.leaders
    }

    pub fn class(&self, position: usize) -> usize {
        self.classes.of(self.leaders[position])
    }

    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    pub fn room(&self) -> &[f64] {
        &self.room
    }

    /// How many variables are still to be chosen.
    pub fn picks(&self) -> usize {
        self.picks
    }

    /// The most readings that they can give.
    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn known(&self) -> &Matrix {
        &self.known
    }

    /// It may have further rows below those of the last position.
    pub fn rows(&self) -> &Matrix {
        self.own_rows.as_ref().unwrap_or(self.runs.rows())
    }

    #[inline]
    pub fn rows_of(&self, position: usize) -> Range<usize> {
        self.starts[position]..self.starts[position + 1]
    }

    pub fn row_count(&self) -> usize {
        self.starts[self.m()]
    }

    pub fn length(&self, position: usize) -> f64 {
        self.runs.length(self.runs.kinds().of(self.leaders[position]))
    }

    /// The readings of one run at a position. A blank gives none.
    pub fn readings(&self, position: usize) -> f64 {
        if self.length(position) > 0.0 { self.rows_of(position).len() as f64 } else { 0.0 }
    }

    /// The readings that these counts give.
    pub fn readings_at(&self, x: &[f64]) -> f64 {
        x.iter().enumerate().filter(|(_, count)| **count > 0.0).map(|(i, count)| count * self.readings(i)).sum()
    }

    /// Makes `out` hold `B`, plus each position's information times its entry of `x`.
    pub fn information(&self, x: &[f64], scratch: &mut Matrix, out: &mut Matrix) -> Result<()> {
        let support = x.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        out.copy_from(&self.known)?;
        add_information(self.rows(), support.flat_map(|(i, &x)| self.rows_of(i).map(move |row| (row, x))), scratch, out)
    }

    /// Adds up a point in all the variables over the free ones of each position.
    pub fn counts_of(&self, state: &[Fixing], x: &[f64]) -> impl Iterator<Item = f64> {
        (0..self.m()).map(|i| self.classes.free_members(self.class(i), state).map(|variable| x[variable]).sum())
    }

    /// The point in all the variables that takes these counts from the first free variables of each position.
    pub fn whole_point(&self, state: &[Fixing], counts: &[f64]) -> Vec<f64> {
        let mut whole: Vec<f64> = state.iter().map(|&fixing| f64::from(fixing == Fixing::In)).collect();
        for (i, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            let copies = self.classes.free_members(self.class(i), state).take(count.ceil() as usize);
            copies.enumerate().for_each(|(earlier, variable)| whole[variable] = (count - earlier as f64).min(1.0));
        }
        whole
    }

    /// Gives each free variable its position's slope. `out` has all the variables.
    pub fn spread_slopes(&self, state: &[Fixing], slopes: &[f64], out: &mut [f64]) {
        for (i, &slope) in slopes.iter().enumerate() {
            self.classes.free_members(self.class(i), state).for_each(|variable| out[variable] = slope);
        }
    }

    /// Whether every subset is singular: all the rows together are, or too few picks are left to fill the rank.
    pub fn is_deficient(&self) -> Result<bool> {
        let p = self.runs.width();
        let [mut scratch, mut all]: [Matrix; 2] = Default::default();
        let level = 0.25 * level_of_singular(&self.known);
        if is_above(&self.known, level, &mut scratch)? {
            return Ok(false);
        }
        if self.own_rows.is_some() {
            self.information(&self.room, &mut scratch, &mut all)?;
            if !is_above(&all, level, &mut scratch)? {
                return Ok(true);
            }
        }
        if self.rank >= p {
            return Ok(false);
        }
        let mut eigen = Eigen::default();
        eigen.input().copy_from(&self.known)?;
        eigen.decompose()?;
        Ok(eigen.values().iter().filter(|&&value| value <= level).count() > self.rank)
    }

    /// A bound that needs no factorization. `log det M ≤ p·log(trace(M)/p)`, and `−log trace(K·M⁻¹·Kᵀ) ≤ log trace(M)` for `K`
    /// of unit length. The logarithm is replaced with its tangent at a `level` that keeps every slope small.
    pub fn trace_bound(&self, tangent: &mut Tangent) {
        let order = if self.runs.targets().is_some() { 1.0 } else { self.runs.width() as f64 };
        let known = trace(&self.known);
        let longest = (0..self.m()).map(|i| self.length(i)).fold(0.0, f64::max);
        let level = (known + self.picks as f64 * longest) / order + f64::MIN_POSITIVE;
        tangent.clear(0);
        refill(&mut tangent.gradient, (0..self.m()).map(|i| self.length(i) / level));
        tangent.constant = order * (level.ln() - 1.0) + known / level;
        tangent.widen(4.0 * self.runs.unit_error() * order * (1.0 + level.ln().abs()));
        tangent.add_offset(self.runs.offset(), self.runs.offset().abs(), self.runs.unit_error());
        tangent.mark_as_fallback();
    }
}
