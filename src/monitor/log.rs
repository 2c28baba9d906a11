//! The log for people: lines of text, and a table that grows during a long run.

use super::Progress;
use std::time::{Duration, Instant};

/// Takes one line.
pub type Sink = dyn Fn(&str) + Send + Sync;

/// The pause between two rows is a tenth of the time so far, within these seconds.
const SHORTEST_PAUSE: f64 = 1.0;
const LONGEST_PAUSE: f64 = 30.0;

pub struct Log<'a> {
    sink: &'a Sink,
    start: Instant,
    next_row: Instant,
    in_table: bool,
}

impl<'a> Log<'a> {
    pub fn new(sink: &'a Sink, start: Instant) -> Self {
        Self { sink, start, next_row: start + Duration::from_secs_f64(SHORTEST_PAUSE), in_table: false }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn is_due(&self, now: Instant) -> bool {
        now >= self.next_row
    }

    pub fn line(&mut self, line: &str) {
        self.in_table = false;
        (self.sink)(line);
    }

    pub fn row(&mut self, Progress { lower, upper, steps }: Progress, iterations: bool, remark: &[&str]) {
        // A row's text is allocated, and under a memory cap is the first thing to do without.
        if crate::linalg::check_room(0).is_err() {
            return;
        }
        if !self.in_table {
            let steps = if iterations { "steps" } else { "nodes" };
            self.line(&format!("{:>9} {steps:>10} {:>14} {:>14} {:>11}", "time", "lower", "upper", "gap"));
        }
        let remark = remark.concat();
        let seconds = self.seconds();
        let gap = if upper > lower { upper - lower } else { 0.0 };
        self.line(format!("{seconds:>8.2}s {steps:>10} {lower:>14.6} {upper:>14.6} {gap:>11.6}  {remark}").trim_end());
        self.in_table = true;
        self.next_row = Instant::now() + Duration::from_secs_f64((0.1 * seconds).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
    }
}
