//! A bound on the rows that a design leaves out, turned into one on the rows that it takes.

use super::{Aim, Bounded, Branch, Cut, Relaxation, Separator, Task};
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::monitor::Monitor;
use crate::region::Fixing;
use std::ffi::CStr;

pub struct Mirror<T: ?Sized>(pub Box<T>);

fn flipped(x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| 1.0 - x).collect()
}

fn opposite(state: &[Fixing]) -> Vec<Fixing> {
    state.iter().map(|fixing| fixing.opposite()).collect()
}

fn mirrored(Cut { constant, mut coefficients }: Cut) -> Cut {
    let (sum, size) =
        coefficients.iter().fold((0.0, constant.abs()), |(sum, size), slope| (sum + slope, size + slope.abs()));
    coefficients.iter_mut().for_each(|slope| *slope = 0.0 - *slope);
    let error = if constant.is_finite() && sum != 0.0 { 2.0 * sum_error(coefficients.len()) * size } else { 0.0 };
    Cut { constant: constant + sum + error, coefficients }
}

/// Calls `work` with the same task in terms of what is left out.
fn reflect<R>(task: &Task, work: impl FnOnce(&Task) -> R) -> R {
    let (region, state, start) =
        (task.region.mirrored(task.state.len()), opposite(task.state), task.start().map(flipped));
    let aim = match task.aim {
        Aim::Prune(_) => Aim::Prune(start.as_deref()),
        Aim::Converge { tolerance, iterations, .. } => Aim::Converge { tolerance, iterations, start: start.as_deref() },
    };
    work(&Task { region: &region, state: &state, aim, ..*task })
}

impl<T: Relaxation + ?Sized> Relaxation for Mirror<T> {
    fn name(&self) -> &'static CStr {
        self.0.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(Mirror(self.0.fork()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let inner = reflect(task, |task| self.0.bound(task, monitor))?;
        let branch = inner.branch.map(|own| Branch { upper_in: own.upper_out, upper_out: own.upper_in, ..own });
        let (point, state, certificate) =
            (flipped(&inner.point), opposite(&inner.state), inner.certificate.map(mirrored));
        Ok(Bounded { point, state, branch, certificate, found: Default::default(), ..inner })
    }
}

impl<T: Separator + ?Sized> Separator for Mirror<T> {
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        reflect(task, |task| self.0.cut(task, &flipped(x), monitor)).map(mirrored)
    }
}
