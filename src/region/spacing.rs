//! A least distance between chosen sites.

use crate::error::{Result, collected, reserve};
use std::sync::Arc;

/// The most pairs that are listed, for cliques.
const MOST_PAIRS: usize = 1 << 20;
/// A pair may be short by this share of the distance, and by the rounding of its own coordinates.
const SHORTFALL: f64 = 1e-11;
/// The share of the distance that the rounding of coordinates may excuse at most.
const MOST_SHORTFALL: f64 = 1e-3;

/// Where each variable is. A variable with several readings is at several points, and a blank at none.
#[derive(Clone)]
pub struct Places {
    pub dimension: usize,
    /// The coordinates of one point lie together.
    pub points: Arc<Vec<f64>>,
    /// Variable `i` is at the points from `starts[i]` to `starts[i + 1] − 1`. Without it each is at one.
    pub starts: Option<Arc<Vec<usize>>>,
}

impl Places {
    /// The number of variables, without the blanks.
    fn count(&self) -> usize {
        self.starts.as_ref().map_or(self.points.len() / self.dimension, |starts| starts.len() - 1)
    }

    /// The coordinates of all of a variable's points.
    #[inline]
    fn of(&self, variable: usize) -> &[f64] {
        let range = match &self.starts {
            None => variable..variable + 1,
            Some(starts) if variable + 1 < starts.len() => starts[variable]..starts[variable + 1],
            Some(_) => 0..0,
        };
        self.points.get(range.start * self.dimension..range.end * self.dimension).unwrap_or_default()
    }
}

#[derive(Clone)]
pub struct Spacing {
    places: Places,
    /// A power of two that brings the distance near 1, so that no square overflows or vanishes.
    unit: f64,
    /// In that unit.
    distance: f64,
    /// The variables that are too close to an observed reading, ascending.
    crowded: Arc<Vec<usize>>,
}

impl Spacing {
    /// `observed` holds the points of the readings that exist already. All coordinates are finite.
    pub fn new(places: Places, observed: &[f64], distance: f64) -> Result<Self> {
        let unit = 2_f64.powi(-distance.log2().floor().clamp(-1000.0, 1000.0) as i32);
        let spacing = Self { places, unit, distance: distance * unit, crowded: Arc::default() };
        Ok(Self { crowded: Arc::new(spacing.close_to(observed)?), ..spacing })
    }

    fn close_to(&self, observed: &[f64]) -> Result<Vec<usize>> {
        let dimension = self.places.dimension;
        let mut sorted = collected(observed.chunks(dimension))?;
        sorted.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        // Only those that are near along the first axis can be close.
        let is_crowded = |point: &[f64]| {
            let offset = |other: &[f64]| (other[0] - point[0]) * self.unit;
            let first = sorted.partition_point(|other| offset(other) <= -self.distance);
            let mut near = sorted[first..].iter().take_while(|other| offset(other) < self.distance);
            near.any(|other| self.are_points_close(point, other))
        };
        let mut crowded = Vec::new();
        for variable in (0..self.places.count()).filter(|_| !observed.is_empty()) {
            if self.places.of(variable).chunks(dimension).any(is_crowded) {
                reserve(&mut crowded, 1)?;
                crowded.push(variable);
            }
        }
        Ok(crowded)
    }

    /// The variables that are too close to an observed reading, ascending.
    pub fn crowded(&self) -> &[usize] {
        &self.crowded
    }

    pub fn coincide(&self, i: usize, j: usize) -> bool {
        self.places.of(i) == self.places.of(j)
    }

    #[inline]
    pub fn are_close(&self, i: usize, j: usize) -> bool {
        let first = self.places.of(i);
        let second = self.places.of(j);
        let dimension = self.places.dimension;
        if first.len() == dimension && second.len() == dimension {
            return self.are_points_close(first, second);
        }
        first.chunks(dimension).any(|a| second.chunks(dimension).any(|b| self.are_points_close(a, b)))
    }

    #[inline]
    fn are_points_close(&self, first: &[f64], second: &[f64]) -> bool {
        let square: f64 = first.iter().zip(second).map(|(a, b)| ((a - b) * self.unit).powi(2)).sum();
        if square >= self.distance * self.distance {
            return false;
        }
        let differing = first.iter().zip(second).filter(|(a, b)| a != b);
        let rounding: f64 = differing.map(|(a, b)| 2.0 * f64::EPSILON * a.abs().max(b.abs()) * self.unit).sum();
        let shortfall = SHORTFALL * self.distance + rounding.min(MOST_SHORTFALL * self.distance);
        square < (self.distance - shortfall).powi(2)
    }

    /// The close pairs, as many as are worth listing.
    pub fn some_pairs(&self) -> Result<Vec<[u32; 2]>> {
        let mut pairs = Vec::new();
        for i in 0..self.places.count() {
            if pairs.len() < MOST_PAIRS {
                reserve(&mut pairs, i)?;
                pairs.extend((0..i).filter(|&j| self.are_close(i, j)).map(|j| [i as u32, j as u32]));
            }
        }
        Ok(pairs)
    }
}
