//! Enumeration as the end of a tree: what it would take at a node, and how it is cut into pieces.

use super::admission::Admission;
use super::visits::{COLUMN_WORK, ENTRY_WORK, SUBSET_WORK, Visits};
use super::{Layout, Loss, Sensors};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::search::{Bounded, Branch, Evaluator, NodeResult, Open, Task, WarmStart};
use crate::switches::switch_at;

/// The levels may hold this many entries in all.
const MOST_ENTRIES: usize = 1 << 25;
/// A longer enumeration is split, so that threads can share it and a stopped run keeps what it has done.
const PIECE_WORK: f64 = 3e7;
/// A split must leave the smaller child this many times the work of forming its matrices.
const LEAST_YIELD: f64 = 20.0;

/// The warm start of a node whose ancestor was found to be best enumerated.
struct Enumerating;

/// What enumerating a node takes.
#[derive(Clone, Copy)]
pub struct Plan {
    /// Infinite if the memory is too much.
    pub work: f64,
    /// The part of it that forms the matrices.
    setup: f64,
}

impl Plan {
    pub fn new(layout: &Layout, setup: f64) -> Self {
        let rows = layout.readings.len();
        if (Visits::extra_levels(layout) + 1).saturating_mul(2 * rows * rows) > MOST_ENTRIES {
            return Self { work: f64::INFINITY, setup };
        }
        let sizes = layout.picks.saturating_sub(layout.blanks())..=layout.picks.min(layout.candidates);
        Self { work: setup + sizes.map(|picks| work_of_size(layout, picks)).sum::<f64>(), setup }
    }

    pub fn fits(self, work: f64) -> bool {
        self.work <= switch_at(work as usize) as f64
    }

    /// Whether an ancestor has settled on enumeration.
    pub fn is_inherited(self, task: &Task) -> bool {
        self.work.is_finite() && task.inherited::<Enumerating>().is_some()
    }
}

/// The work of the subsets with this many candidates: over the depths, the visits there times the rows that each has left.
fn work_of_size(layout: &Layout, picks: usize) -> f64 {
    let spare = (layout.candidates - picks) as f64;
    let size = layout.readings.len() as f64 / layout.candidates.max(1) as f64;
    let mut visits = 1.0;
    let mut work = 0.0;
    for depth in 1..=picks {
        visits *= (spare + depth as f64) / depth as f64;
        let more = picks - depth;
        let rows = size * if more == 0 { 1.0 } else { more as f64 + spare / (depth + 1) as f64 };
        work += visits
            * match more {
                _ if layout.has_groups() => size * (rows + 2.0) * (COLUMN_WORK + 0.5 * ENTRY_WORK * rows),
                0 => SUBSET_WORK,
                1 => COLUMN_WORK,
                2 => 3.0 * COLUMN_WORK + rows,
                _ => rows * (COLUMN_WORK + 0.5 * ENTRY_WORK * rows),
            };
    }
    work
}

/// A node that is to be enumerated.
pub struct Enumeration<'a> {
    pub sensors: &'a Sensors,
    pub layout: &'a Layout,
    pub task: &'a Task<'a>,
    pub plan: Plan,
    /// A bound on the node.
    pub upper: f64,
}

impl Enumeration<'_> {
    /// Splits the node if it is long, and otherwise closes it unless the run is stopped. `form` gives its loss, with the trend
    /// absorbed and rounded so that no subset's is overstated.
    pub fn run(
        self,
        form: impl FnOnce(&mut Monitor) -> Result<Option<Loss>>,
        evaluator: &mut dyn Evaluator,
        monitor: &mut Monitor,
    ) -> Result<Bounded> {
        let Self { sensors, layout, task, plan, upper } = self;
        let mut open = Open { warm: Some(WarmStart::new(Enumerating, 0)), ..Open::new(task.state, upper) };
        let branch = Branch { variable: layout.free[0], upper_in: upper, upper_out: upper };
        let share_in = layout.picks as f64 / layout.free.len() as f64;
        let is_long = plan.work > PIECE_WORK && share_in * plan.work > LEAST_YIELD * plan.setup;
        let Some(loss) = (if is_long { None } else { form(monitor)? }) else {
            open.branch = monitor.stopped().is_none().then_some(branch);
            return Ok(Bounded { forecast: Some(plan.work), ..NodeResult::Open(open).into() });
        };

        monitor.evaluated(0.0);
        let admission = Admission::new(sensors, layout, task)?;
        let mut visits = Visits::new(loss, layout, admission, evaluator, monitor)?;
        let result = match visits.run(task.cutoff)? {
            true => NodeResult::closed(visits.upper.max(task.cutoff.next_down()).min(upper)),
            false => NodeResult::Open(open),
        };
        Ok(Bounded { result, found: visits.found, forecast: None })
    }
}
