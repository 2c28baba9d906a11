//! Which of a node's candidates are alike, for a search on samples of them.

use super::exchange::{LARGEST_WHOLE, LossExchange};
use super::{Layout, variables_of};
use crate::error::{Result, hold};
use crate::linalg::Matrix;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::search::Sampled;

impl LossExchange {
    /// The variable of the base that stands for a candidate.
    fn site_of(&self, position: usize) -> usize {
        self.layout.readings[self.layout.rows_of(position).start].variable
    }
}

impl Sampled for LossExchange {
    fn capacity(&self) -> usize {
        LARGEST_WHOLE * self.layout.candidates / self.layout.readings.len()
    }

    fn path(&self) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        hold(&mut positions, self.layout.candidates)?;
        positions.extend(0..self.layout.candidates);
        self.criterion.sensors().sort_along_path(&mut positions, |&position| self.site_of(position))?;
        Ok(positions)
    }

    fn nearest(&self, members: &[usize], count: usize, monitor: &mut Monitor) -> Result<Vec<Vec<usize>>> {
        let Layout { readings, candidates, .. } = &self.layout;
        let sites = match self.layout.has_groups() {
            true => (0..*candidates).map(|position| self.site_of(position)).collect(),
            false => variables_of(readings),
        };
        let mut block = Matrix::default();
        let mut positions = Vec::new();
        let mut lists = Vec::new();
        for &member in members.iter().filter(|&member| member < candidates) {
            self.criterion.sensors().base.block(&sites, &[sites[member]], &mut block)?;
            let likeness = |position: &usize| block[(*position, 0)].abs();
            refill(&mut positions, 0..*candidates);
            let count = count.min(candidates - 1);
            positions.select_nth_unstable_by(count, |a, b| likeness(b).total_cmp(&likeness(a)));
            lists.push(positions[..count].to_vec());
            monitor.spend(8.0 * *candidates as f64);
            if monitor.stop().is_some() {
                break;
            }
        }
        Ok(lists)
    }
}
