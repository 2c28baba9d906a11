//! How long block linx descends, at which temperatures, and on blocks of what size.

use super::{NARROW, WIDE};

/// The temperatures at which a node's blocks are drawn, and at which its descent ends.
const HOT: f64 = 0.015;
const COOL: f64 = 0.008;
/// The searches' work for each unit of the products', below which blocks grow and above which they shrink.
const GROW_BELOW: f64 = 0.5;
const SHRINK_ABOVE: f64 = 4.0;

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
    /// The root's tuning, at another node or under constraints.
    Distant,
    /// The root's tuning, at the very problem that it was made for.
    Tuned,
    Parent,
}

pub fn stages(origin: Origin) -> Vec<Stage> {
    let stage = |redraw, temperature, evaluations| Stage { redraw, temperature, evaluations };
    let all = Some(usize::MAX);
    match origin {
        Origin::Cold => {
            vec![stage(Some(NARROW / 2), 0.06, 12), stage(all, 0.04, 12), stage(all, HOT, 15), stage(None, COOL, 25)]
        }
        Origin::Distant => vec![stage(all, 0.04, 12), stage(all, HOT, 12), stage(None, COOL, 16)],
        Origin::Parent => vec![stage(all, HOT, 6), stage(None, COOL, 6)],
        Origin::Tuned => vec![stage(all, COOL, 8), stage(None, 0.004, 10)],
    }
}

/// Whether a descent with these smooth values so far goes on. `gap` is how far the bound lies above the cutoff.
pub fn goes_on(stage: &Stage, last: bool, history: &[f64], gap: f64) -> bool {
    if history.len() < stage.evaluations {
        return true;
    }
    // A node that is about to be pruned is worth more steps than its two children.
    let recent = history[history.len().saturating_sub(5)] - history[history.len() - 1];
    last && history.len() < 4 * stage.evaluations && recent > gap
}

/// The block size for the children, which keeps the searches' work in step with the products'.
pub fn next_size(size: usize, [products, searches]: [f64; 2]) -> usize {
    match searches / products {
        ratio if ratio < GROW_BELOW => (size + 2).min(WIDE),
        ratio if ratio > SHRINK_ABOVE => (size - 1).max(NARROW / 2),
        _ => size,
    }
}
