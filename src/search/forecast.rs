//! The work of a whole tree, estimated from random dives (Knuth, 1975).

use super::{NodeResult, Relaxation, Task};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::region::{Fixing, only_subset};

const DIVES: usize = 6;

/// Whether the tree that a relaxation would grow below the task's node is forecast to take less than this work.
pub fn ends_within(relaxation: &mut dyn Relaxation, task: &Task, work: f64, monitor: &mut Monitor) -> Result<bool> {
    let mut random = Random::new(0);
    let mut allowance = DIVES as f64 * work;
    for _ in 0..DIVES {
        // The bounds met on the way are those of single descendants.
        allowance -= monitor.aside(|monitor| dive(relaxation, task, allowance, &mut random, monitor))?;
        if allowance <= 0.0 || monitor.stopped().is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The work that the tree would take if each node were like the dive's at its depth. It gives up once that passes `most`.
fn dive(
    relaxation: &mut dyn Relaxation,
    task: &Task,
    most: f64,
    random: &mut Random,
    monitor: &mut Monitor,
) -> Result<f64> {
    let mut state = task.state.to_vec();
    let mut warm = None;
    let mut width = 1.0;
    let mut total = 0.0;
    while total < most && monitor.stop().is_none() && only_subset(&state, task.region.s()).is_none() {
        let before = monitor.work();
        let bounded = relaxation.bound(&Task { state: &state, warm: warm.as_ref(), ..*task }, monitor)?;
        total += width * (monitor.work() - before);
        let NodeResult::Open(node) = bounded.result else { break };
        state = node.state;
        warm = node.warm;
        if let Some(branch) = node.branch {
            width *= 2.0;
            state[branch.variable] = if random.uniform() < 0.5 { Fixing::In } else { Fixing::Out };
        }
        if !task.region.propagate(&mut state) {
            break;
        }
    }
    Ok(total)
}
