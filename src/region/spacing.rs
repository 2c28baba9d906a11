//! A least distance between chosen sites.

use crate::error::{Result, reserve};
use std::sync::Arc;

/// The most pairs that are listed, for cliques.
const MOST_PAIRS: usize = 1 << 20;

#[derive(Clone)]
pub struct Spacing {
    dimension: usize,
    sites: Arc<Vec<f64>>,
    /// A power of two that brings the distance near 1, so that no square overflows or vanishes.
    unit: f64,
    /// In that unit, the least square whose root is not below the distance.
    square: f64,
}

impl Spacing {
    pub fn new(n: usize, sites: Arc<Vec<f64>>, distance: f64) -> Self {
        let unit = 2_f64.powi(-distance.log2().floor().clamp(-1000.0, 1000.0) as i32);
        let mut square = (distance * unit).powi(2).next_up().next_up();
        while square.next_down().sqrt() >= distance * unit {
            square = square.next_down();
        }
        Self { dimension: sites.len() / n, sites, unit, square }
    }

    #[inline]
    fn site(&self, i: usize) -> &[f64] {
        &self.sites[i * self.dimension..][..self.dimension]
    }

    pub fn coincide(&self, i: usize, j: usize) -> bool {
        self.site(i) == self.site(j)
    }

    #[inline]
    pub fn are_close(&self, i: usize, j: usize) -> bool {
        self.site(i).iter().zip(self.site(j)).map(|(a, b)| ((a - b) * self.unit).powi(2)).sum::<f64>() < self.square
    }

    /// The close pairs, as many as are worth listing.
    pub fn some_pairs(&self) -> Result<Vec<[u32; 2]>> {
        let (n, mut pairs) = (self.sites.len() / self.dimension, Vec::new());
        for i in 0..n {
            if pairs.len() < MOST_PAIRS {
                reserve(&mut pairs, i)?;
                pairs.extend((0..i).filter(|&j| self.are_close(i, j)).map(|j| [i as u32, j as u32]));
            }
        }
        Ok(pairs)
    }
}
