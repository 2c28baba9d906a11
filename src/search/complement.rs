//! A bound on the variables that a subset leaves out, turned into one on those that it takes.

use super::{
    Bounded, Branch, Children, Convergence, Cut, Incumbent, NodeResult, Open, Relaxation, Relaxed, Separator, Task,
};
use crate::error::Result;
use crate::linalg::rounding::sum_error;
use crate::monitor::Monitor;
use crate::region::Fixing;
use std::ffi::CStr;

pub struct OnComplement<T: ?Sized>(pub Box<T>);

fn complement_of_point(x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| 1.0 - x).collect()
}

fn complement_of_state(state: &[Fixing]) -> Vec<Fixing> {
    state.iter().map(|fixing| fixing.opposite()).collect()
}

fn complement_of_cut(cut: Cut) -> Cut {
    let Cut { constant, mut coefficients } = cut;
    let sum: f64 = coefficients.iter().sum();
    let magnitude = constant.abs() + coefficients.iter().map(|slope| slope.abs()).sum::<f64>();
    let error = if constant.is_finite() && sum != 0.0 { 2.0 * sum_error(coefficients.len()) * magnitude } else { 0.0 };
    coefficients.iter_mut().for_each(|slope| *slope = 0.0 - *slope);
    Cut { constant: constant + sum + error, coefficients }
}

fn complement_of_node(node: Open) -> Open {
    let point = node.point.as_deref().map(complement_of_point);
    let branch = node.branch.map(|own| Branch { upper_in: own.upper_out, upper_out: own.upper_in, ..own });
    Open { point, state: complement_of_state(&node.state), branch, ..node }
}

/// Calls `work` with the same task in terms of what is left out.
fn on_complement<R>(task: &Task, work: impl FnOnce(&Task) -> R) -> R {
    let region = task.region.complement(task.state.len());
    let state = complement_of_state(task.state);
    let start = task.start.map(complement_of_point);
    work(&Task { region: &region, state: &state, start: start.as_deref(), ..*task })
}

impl<T: Relaxation + ?Sized> Relaxation for OnComplement<T> {
    fn name(&self) -> &'static CStr {
        self.0.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        Box::new(OnComplement(self.0.fork()))
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        let inner = on_complement(task, |task| self.0.bound(task, monitor))?;
        let result = match inner.result {
            NodeResult::Open(node) => NodeResult::Open(complement_of_node(node)),
            ended => ended,
        };
        Ok(Bounded { result, found: Incumbent::default(), forecast: inner.forecast })
    }
}

impl<T: Separator + ?Sized> Separator for OnComplement<T> {
    fn relax(&mut self, task: &Task, convergence: Convergence, monitor: &mut Monitor) -> Result<Option<Relaxed>> {
        let inner = on_complement(task, |task| self.0.relax(task, convergence, monitor))?;
        Ok(inner.map(|inner| Relaxed {
            outcome: inner.outcome,
            node: complement_of_node(inner.node),
            children: Children { upper_in: inner.children.upper_out, upper_out: inner.children.upper_in },
            certificate: inner.certificate.map(complement_of_cut),
        }))
    }

    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        on_complement(task, |task| self.0.cut(task, &complement_of_point(x), monitor)).map(complement_of_cut)
    }
}
