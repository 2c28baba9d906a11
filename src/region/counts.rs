//! The largest value of a linear function over counts with a given sum, and what it says about single counts.

use crate::linalg::vector::refill;

/// As [`LinearStep`](super::LinearStep), where a position may be taken as often as its *room* says.
#[derive(Default)]
pub struct CountStep {
    upper: f64,
    total: usize,
    order: Vec<usize>,
    /// The slope of each copy, descending: the `total` that the best counts take, and up to as many that they leave.
    ranked: Vec<f64>,
}

impl CountStep {
    /// Maximises `constant + slopes·y` over `0 ≤ y ≤ room` with `Σy = total`. Each room is a whole number, and at least 1.
    pub fn maximise(&mut self, constant: f64, slopes: &[f64], room: &[f64], total: usize) -> f64 {
        let steeper = |a: &usize, b: &usize| slopes[*b].total_cmp(&slopes[*a]);
        refill(&mut self.order, 0..slopes.len());
        if 2 * total < slopes.len() {
            self.order.select_nth_unstable_by(2 * total, steeper);
            self.order.truncate(2 * total);
        }
        self.order.sort_unstable_by(steeper);
        let copies = self.order.iter().flat_map(|&i| std::iter::repeat_n(slopes[i], room[i] as usize));
        refill(&mut self.ranked, copies.take(2 * total));
        self.total = total;
        self.upper = constant + self.ranked[..total].iter().sum::<f64>();
        self.upper
    }

    /// Bounds on the counts that take a position with this slope at least once, at least twice, and so on.
    pub fn taking(&self, slope: f64) -> impl Iterator<Item = f64> {
        self.less(self.ranked[..self.total].iter().rev().map(move |displaced| displaced - slope))
    }

    /// Bounds on the counts that leave at least one of its copies, at least two, and so on. They may end early.
    pub fn leaving(&self, slope: f64) -> impl Iterator<Item = f64> {
        self.less(self.ranked[self.total..].iter().map(move |substitute| slope - substitute))
    }

    fn less(&self, losses: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        losses.scan(self.upper, |upper, loss| {
            *upper = (*upper - loss.max(0.0) * (1.0 - 4.0 * f64::EPSILON)).next_up();
            Some(*upper)
        })
    }
}
