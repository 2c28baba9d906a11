//! Where tuning starts.

use super::super::function::Term;
use super::parameters::block;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Pivot, Pivoting};

/// Above this order no start is worth an inverse.
const LARGEST_INVERTED: usize = 2048;
/// Variances within this much of the last pivot, as logarithms, count as being of its size.
const NEAR: f64 = 3.0;

/// What the greedy subset tells about the problem.
pub struct Greedy {
    pub entropy: f64,
    /// The logarithm of its last conditional variance, relative to the largest variance.
    pub last_pivot: f64,
}

impl Greedy {
    pub fn of(root: &Node, monitor: &mut Monitor) -> Result<Self> {
        let mut pivoting = Pivoting::default();
        pivoting.run_with(root, Pivot::Variance, |picks, _| picks.len() < 64 || monitor.stop().is_none())?;
        let pivots: Vec<f64> = pivoting.log_pivots(root).collect();
        Ok(Self {
            entropy: root.offset() + pivots.iter().sum::<f64>(),
            last_pivot: pivots.last().copied().unwrap_or(0.0),
        })
    }

    /// A guess at the logarithm of linx's best scale.
    pub fn linx_scale(&self) -> f64 {
        -2.0 * self.last_pivot
    }

    /// Blocks of parameters for one part at a dense root: the paper's bound, then one that does not depend on units.
    pub fn starts(&self, part: Term, root: &Node) -> Result<Vec<Vec<f64>>> {
        let n = root.m();
        let logs = root.log_variance();
        let mut plain = vec![0.0; block(part, n).len()];
        let unit_free = match part {
            Term::Linx => {
                plain[..n].fill(self.linx_scale());
                // Each variance is brought near the last pivot, which is all that decides whether it is chosen.
                let moves = logs.iter().map(|log| log.clamp(self.last_pivot - NEAR, self.last_pivot + NEAR) - log);
                if moves.clone().all(|moved| moved.abs() <= NEAR) {
                    return Ok(vec![plain]);
                }
                moves.clone().map(|moved| self.linx_scale() + moved).chain(moves.map(|moved| -moved)).collect()
            }
            // With these two the scaled matrix has an inverse with a unit diagonal.
            Term::Complement => logs.iter().map(|log| -log).collect(),
            _ => {
                let mut inverse = Node::new(root.covariance());
                match root.covariance().spectrum().definite && n <= LARGEST_INVERTED && inverse.set_complement(root)? {
                    true => logs.iter().zip(inverse.diagonal()).map(|(log, entry)| log - entry.ln()).collect(),
                    false => logs.to_vec(),
                }
            }
        };
        Ok(vec![plain, unit_free])
    }
}
