//! The augmented bound at one node: how it is prepared, how long it is tightened, and its tangent at a given point.

use super::diagonal;
use super::eigenvalues;
use super::linear::Linear;
use super::shares::Shares;
use super::splitting::{Splitting, by_candidate, step_work};
use crate::covariance::Reading;
use crate::error::Result;
use crate::monitor::{Heeded, Monitor, Outcome};
use crate::objective::variance::conditional::{Conditional, Purpose, VAGUE};
use crate::objective::variance::field::Field;
use crate::objective::variance::loss::Layout;
use crate::objective::variance::matrices::{eigen_work, row_squares};
use crate::region::LinearStep;
use crate::switches::switch_at;

/// Where rounding at the size of a vague prior makes a singular covariance indefinite, firmer ones are tried.
const PRIORS: [f64; 3] = [VAGUE, 1.0, 1e6];
/// The candidates' stiffness, as a multiple of their mean weight.
const OWN_STIFFNESS: f64 = 2.0;
/// A certificate costs half a step, so at least this many steps lie between two.
const STEPS_BETWEEN_CERTIFICATES: u64 = 3;
/// Up to this many free readings the augmented bound is used; beyond the second, only while the targets take little work.
const MOST_READINGS: usize = 2048;
const READINGS_FOR_ANY_TARGETS: usize = 700;
const MOST_CROSS_WORK: f64 = 1e9;

/// Whether the augmented bound is affordable at a node.
pub fn is_small(field: &Field, layout: &Layout) -> bool {
    let rows = layout.readings.len();
    rows <= switch_at(MOST_READINGS) && (rows <= READINGS_FOR_ANY_TARGETS || field.cross_work(rows) <= MOST_CROSS_WORK)
}

/// The free readings given the others, with the trend absorbed.
pub fn absorbed(
    field: &Field,
    given: &[Reading],
    free: &[Reading],
    prior: f64,
    monitor: &mut Monitor,
) -> Heeded<Option<Conditional>> {
    match Conditional::of_node(field, given, free, Purpose::Bound, monitor)? {
        Some(node) => Ok(node.absorb_trend(field, prior)?),
        None => Ok(None),
    }
}

fn split_node(
    field: &Field,
    given: &[Reading],
    free: &[Reading],
    monitor: &mut Monitor,
) -> Heeded<Option<(Conditional, diagonal::Split)>> {
    for prior in PRIORS.into_iter().take(if field.terms() == 0 { 1 } else { PRIORS.len() }) {
        if let Some(node) = absorbed(field, given, free, prior, monitor)?
            && let Some(split) = diagonal::split(&node.covariance, monitor)?
        {
            return Ok(Some((node, split)));
        }
    }
    Ok(None)
}

/// The bound that is exact at a subset of the node: given its readings, another gains at most its squared covariance with the
/// targets over its own part of the diagonal.
pub fn at_subset(field: &Field, layout: &Layout, members: &[bool], monitor: &mut Monitor) -> Heeded<Option<Linear>> {
    let rows_where = |wanted: bool| {
        (0..layout.candidates).filter(move |&at| members[at] == wanted).flat_map(|position| layout.rows_of(position))
    };
    let mut given = layout.given.clone();
    given.extend(rows_where(true).map(|row| layout.readings[row]));
    let others: Vec<Reading> = rows_where(false).map(|row| layout.readings[row]).collect();
    if others.is_empty() {
        return Ok(None);
    }
    let Some((node, split)) = split_node(field, &given, &others, monitor)? else { return Ok(None) };
    let mut by_row = vec![0.0; layout.readings.len()];
    for ((row, square), own) in rows_where(false).zip(row_squares(&node.cross.matrix)).zip(split.diagonal) {
        by_row[row] = square / own;
    }
    let mut gains: Vec<f64> = by_candidate(layout, &by_row).collect();
    gains.resize(layout.free.len(), 0.0);
    Ok(Some(Linear::new(node.cross.total, gains, field.unit_error)))
}

/// What a tightening has reached at its last certificate.
pub struct Reached {
    pub upper: f64,
    /// How far that certificate lowered the bound.
    pub fall: f64,
    pub steps: u64,
}

#[derive(Default)]
pub struct Augmented {
    splitting: Splitting,
    pub shares: Shares,
}

impl Augmented {
    /// Gives the eigenvalue bound on the loss if it is wanted, or else 0. `None` if rounding allows no split.
    pub fn enter(
        &mut self,
        field: &Field,
        layout: &Layout,
        wants_floor: bool,
        monitor: &mut Monitor,
    ) -> Heeded<Option<f64>> {
        let Some((node, split)) = split_node(field, &layout.given, &layout.readings, monitor)? else { return Ok(None) };
        monitor.heed(step_work(layout.readings.len()))?;
        let floor = if wants_floor { eigenvalues::of_node(field, &node, layout.rank())? } else { 0.0 };
        self.splitting.enter(split, node.cross, layout.rank(), field.unit_error)?;
        Ok(Some(floor))
    }

    /// Tightens the bound over all points, and keeps the best in `best`, until `judge` gives an outcome or the run is stopped.
    /// The shares must have entered the node.
    pub fn tighten(
        &mut self,
        field: &Field,
        layout: &Layout,
        most_steps: u64,
        best: &mut Linear,
        mut judge: impl FnMut(&mut Self, Reached, &mut Monitor) -> Result<Option<Outcome>>,
        monitor: &mut Monitor,
    ) -> Result<Outcome> {
        let rows = layout.readings.len();
        let mut step = LinearStep::default();
        let stiffness = (OWN_STIFFNESS * layout.picks as f64 / layout.candidates as f64).min(1.0);
        if !self.splitting.start(layout, |_| stiffness)? {
            return Ok(Outcome::Stalled);
        }
        let mut last_loss = 0.0;
        loop {
            let done = self.splitting.steps();
            let due = (done + STEPS_BETWEEN_CERTIFICATES.max(done / 8)).min(most_steps);
            while self.splitting.steps() < due && monitor.stop().is_none() {
                let Some(sizes) = self.splitting.project(layout)? else { return Ok(Outcome::Stalled) };
                self.shares.update(&sizes, stiffness);
                self.splitting.move_anchors(layout, &self.shares.weights)?;
                monitor.iterated();
                monitor.evaluated(step_work(rows) + self.shares.work());
            }
            if self.splitting.steps() == done {
                return Ok(monitor.stopped().unwrap_or(Outcome::IterationLimit));
            }
            let prices = self.shares.prices();
            if self.shares.rows.are_refuted_by(&prices) {
                return Ok(Outcome::Infeasible);
            }
            monitor.spend(eigen_work(rows));
            let mut linear = self.splitting.certificate(layout)?;
            linear.charge(&self.shares.rows, &prices);
            let loss = linear.least(layout.picks, &mut step);
            if loss > best.least(layout.picks, &mut step) {
                *best = linear;
            }
            let upper = field.scale.upper(best.least(layout.picks, &mut step));
            monitor.proved(upper);
            let fall = (field.scale.value(last_loss) - field.scale.value(loss)).abs();
            last_loss = loss;
            if let Some(outcome) = judge(self, Reached { upper, fall, steps: self.splitting.steps() }, monitor)? {
                return Ok(outcome);
            }
        }
    }

    /// A value that the relaxation reaches, or −∞ while its point breaks a row.
    pub fn reached_value(&mut self, field: &Field, layout: &Layout, monitor: &mut Monitor) -> Result<f64> {
        if self.shares.violation() > 1e-7 {
            return Ok(f64::NEG_INFINITY);
        }
        monitor.spend(step_work(layout.readings.len()));
        Ok(field.scale.value(self.splitting.relaxed_loss(layout, &self.shares.weights)?))
    }

    /// The bound that is lowest at the point `x`, by position. It ends once a step moves the split by less than `accuracy` of its
    /// size, or after `most_steps`.
    pub fn tangent(
        &mut self,
        layout: &Layout,
        x: &[f64],
        accuracy: f64,
        most_steps: u64,
        monitor: &mut Monitor,
    ) -> Result<Option<Linear>> {
        let least = 1e-3 * layout.picks as f64 / layout.candidates as f64;
        if !self.splitting.start(layout, |position| x[position].max(least))? {
            return Ok(None);
        }
        loop {
            if self.splitting.project(layout)?.is_none() {
                return Ok(None);
            }
            monitor.evaluated(step_work(layout.readings.len()));
            let is_settled = self.splitting.movement() < accuracy * accuracy;
            if is_settled || self.splitting.steps() >= most_steps || monitor.stop().is_some() {
                return self.splitting.certificate(layout).map(Some);
            }
            self.splitting.move_anchors(layout, x)?;
        }
    }
}
