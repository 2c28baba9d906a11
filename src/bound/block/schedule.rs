//! How long block linx descends, at which temperatures, and on blocks of what size.

use super::knob;

/// One descent at one temperature.
#[derive(Clone, Copy)]
pub struct Stage {
    /// Whether the blocks are drawn again first, and the most variables that they may then have.
    pub redraw: Option<usize>,
    pub temperature: f64,
    pub evaluations: usize,
}

/// Where a node's start comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// Double-scaled linx.
    Cold,
    /// The root's tuning.
    Distant,
    Parent,
}

pub fn stages(origin: Origin, careful: bool) -> Vec<Stage> {
    let stage =
        |redraw, temperature, evaluations: f64| Stage { redraw, temperature, evaluations: evaluations as usize };
    let (hot, cool) = (knob("HOT", 0.025), knob("COOL", 0.008));
    let all = Some(usize::MAX);
    let mut stages = match origin {
        Origin::Cold => vec![
            stage(Some(8), knob("T0", 0.06), knob("R0", 12.0)),
            stage(all, knob("T1", 0.04), knob("R1", 12.0)),
            stage(all, hot, knob("R2", 15.0)),
            stage(None, cool, knob("R3", 25.0)),
        ],
        Origin::Distant => vec![stage(all, 0.04, 12.0), stage(all, hot, 12.0), stage(None, cool, 16.0)],
        Origin::Parent => vec![stage(all, hot, knob("N0", 10.0)), stage(None, cool, knob("N1", 10.0))],
    };
    if careful {
        stages.extend([stage(all, 0.01, 40.0), stage(None, 0.004, 60.0)]);
    }
    stages
}

/// Whether a descent with these smooth values so far goes on. `gap` is how far the bound lies above the cutoff.
pub fn goes_on(stage: &Stage, last: bool, history: &[f64], gap: f64) -> bool {
    if history.len() < stage.evaluations {
        return true;
    }
    // A node that is about to be pruned is worth more steps than its two children.
    let recent = history[history.len().saturating_sub(5)] - history[history.len() - 1];
    last && history.len() < 4 * stage.evaluations && recent * knob("REACH", 3.0) > gap
}

/// The block size for the children, which keeps the searches' work in step with the products'.
pub fn next_size(size: usize, [products, searches]: [f64; 2]) -> usize {
    match searches / products {
        ratio if ratio < knob("GROW", 0.5) => (size + 2).min(knob("KMAX", 32.0) as usize),
        ratio if ratio > knob("SHRINK", 4.0) => (size - 1).max(8),
        _ => size,
    }
}
