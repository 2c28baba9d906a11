//! For tests: stops the runs of this thread after an amount of counted work, and measures how long they go without a check.

use std::cell::Cell;

#[derive(Clone, Copy, Default)]
pub struct Probe {
    /// The work after which every check says stop.
    limit: Option<f64>,
    pub total: f64,
    checked_at: f64,
    /// The most work between two checks.
    pub longest: f64,
}

thread_local!(static PROBE: Cell<Probe> = Cell::default());

fn change<R>(change: impl FnOnce(&mut Probe) -> R) -> R {
    let mut probe = PROBE.get();
    let result = change(&mut probe);
    PROBE.set(probe);
    result
}

pub fn count(work: f64) {
    change(|probe| probe.total += work);
}

/// Returns whether the limit has passed.
pub fn check() -> bool {
    change(|probe| {
        probe.longest = probe.longest.max(probe.total - probe.checked_at);
        probe.checked_at = probe.total;
        probe.limit.is_some_and(|limit| probe.total >= limit)
    })
}

/// Measures `run` under this limit. Its end counts as a check.
pub fn measure(limit: f64, run: impl FnOnce()) -> Probe {
    PROBE.set(Probe { limit: Some(limit), ..Probe::default() });
    run();
    check();
    PROBE.take()
}
