//! Projection onto a box with a given sum.

/// Replaces `y` with `clamp(y − μ·ease)` for the `μ` that gives the total. `ease` must be positive.
pub fn project(y: &mut [f64], ease: impl Fn(usize) -> f64, total: f64) {
    project_within(y, ease, |_| 1.0, total);
}

/// The same where each entry is clamped to its `room`, and not to 1.
pub fn project_within(y: &mut [f64], ease: impl Fn(usize) -> f64, room: impl Fn(usize) -> f64, total: f64) {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for (i, y) in y.iter().enumerate() {
        low = low.min((y - room(i)) / ease(i));
        high = high.max(y / ease(i));
    }
    // Newton's method on a piecewise linear sum, inside a bracket.
    let mut level = 0.0_f64.max(low).min(high);
    for _ in 0..200 {
        let mut excess = -total;
        let mut slope = 0.0;
        for (i, y) in y.iter().enumerate() {
            let moved = y - level * ease(i);
            excess += moved.clamp(0.0, room(i));
            slope += if moved > 0.0 && moved < room(i) { ease(i) } else { 0.0 };
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = level;
        let next = level + excess / slope;
        let middle = 0.5 * (low + high);
        if excess.abs() <= 1e-14 * total || middle <= low || middle >= high {
            break;
        }
        level = if next > low && next < high { next } else { middle };
    }
    y.iter_mut().enumerate().for_each(|(i, y)| *y = (*y - level * ease(i)).clamp(0.0, room(i)));
}
