//! When a climb that has not closed its gap is no longer getting anywhere.

/// A gap has narrowed when it is below this share of the least so far.
const NARROWER: f64 = 0.9;
/// A function that is beyond double precision can creep upward for ever, so the gap must narrow once in this many
/// times the patience.
const CREEP: usize = 30;

pub struct Stall {
    patience: usize,
    /// The iterations since the value rose or the gap narrowed, and since the gap narrowed.
    idle: usize,
    creeping: usize,
    highest: f64,
    least_gap: f64,
}

impl Stall {
    pub fn new(patience: usize) -> Self {
        Self { patience, idle: 0, creeping: 0, highest: f64::NEG_INFINITY, least_gap: f64::INFINITY }
    }

    /// Takes an iteration, whose value is known within `noise`. Returns whether the climb has stalled.
    pub fn observe(&mut self, value: f64, noise: f64, gap: f64) -> bool {
        self.idle += 1;
        self.creeping += 1;
        if gap < NARROWER * self.least_gap {
            self.idle = 0;
            self.creeping = 0;
            self.least_gap = gap.max(0.0);
        }
        if value > self.highest + noise {
            self.idle = 0;
            self.highest = value;
        }
        self.idle > self.patience || self.creeping > CREEP * self.patience
    }

    /// Takes a line search that failed. Returns whether another is worth trying.
    pub fn forgives(&mut self) -> bool {
        self.idle += self.patience / 8;
        self.idle < self.patience * 5 / 8
    }
}
