//! Aug-Fact's tangent from a subspace, at every candidate, in one pass.
//!
//! For `Θ = γ·I − Σ c_a·φ_a·φ_aᵀ` with orthonormal `φ`, whose `s` smallest eigenvalues are `θ`, a subset's entropy is at most
//! `Σ(t·θ − 1 − log θ) + Σ_i y_i·(γ·B_ii − Σ c_a·φ_ia²)`. Directions that are orthonormal only up to `E ⪯ Diag(e)` are made
//! safe by dividing each `c_a` by `1 + e_a`.

use super::subspace::{Shifted, Subspace};
use super::{GUARD, LARGEST_SUPPORT};
use crate::covariance::LEAST_EXPONENT;
use crate::error::{Error, Result};
use crate::linalg::Matrix;
use crate::linalg::rounding::sum_error;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::{add_squares, dot, refill, reset};
use crate::monitor::{Halt, Heeded, Monitor, unless_stopped};
use crate::objective::entropy::concave::split;
use crate::objective::entropy::{Node, Reader};
use crate::parallel::pass;

/// The candidates that one piece of a pass takes.
const PIECE: usize = 2048;
/// `ν + t` is kept above this share of the largest variance, so that no slope reaches 1e7.
const LEAST_LEVEL: f64 = 2e-7;

/// Subspace iteration at a caller's point ends when a step moves the function by less than this, or after that many steps.
const SETTLED: f64 = 1e-11;
const MOST_STEPS: usize = 100;

/// The eigenvalues of `Θ` at a point.
pub struct Multipliers {
    /// `γ`, and `c`.
    pub tail: f64,
    pub weights: Vec<f64>,
    /// The function at the point, without the node's offset.
    pub value: f64,
    constant: f64,
    /// Whether `ν` had to be raised, so that the tangent does not touch.
    pub raised: bool,
}

impl Multipliers {
    pub fn at(shifted: Shifted, subspace: &Subspace, x: &[f64]) -> Self {
        let s = shifted.node.s();
        let t = shifted.t;
        let mut values: Vec<f64> =
            subspace.values().iter().copied().chain(std::iter::repeat(0.0)).take(s - 1).collect();
        let rest = (subspace.trace(x) - values.iter().sum::<f64>()).max(0.0);
        values.push(rest);
        let natural = split(&values, s).1 + t;
        let level = natural.max(LEAST_LEVEL);
        let head: Vec<f64> = values[..s - 1].iter().map(|value| value + t).take_while(|&own| own > level).collect();
        let levels = || head.iter().copied().chain(std::iter::repeat(level)).take(s);
        let value: f64 = levels().map(f64::ln).sum();
        let weights = head.iter().map(|own| level.recip() - own.recip());
        let constant = levels().map(|own| t / own - 1.0);
        Self {
            tail: level.recip(),
            weights: weights.collect(),
            value,
            constant: value + constant.sum::<f64>(),
            raised: level > natural,
        }
    }
}

/// A tangent on all the free variables of a large node.
#[derive(Default)]
pub struct Streamed {
    subspace: Subspace,
    scaled: Matrix,
    constant: f64,
    gradient: Vec<f64>,
    /// How far rounding has lifted it at the point.
    margin: f64,
}

#[derive(Default)]
struct Scratch {
    reader: Reader,
    rows: Vec<usize>,
    coordinates: Matrix,
    explained: Vec<f64>,
    work: f64,
}

impl Streamed {
    pub(super) fn subspace(&mut self) -> &mut Subspace {
        &mut self.subspace
    }

    /// The constant, with the node's offset, and the slopes.
    pub fn tangent(&self) -> (f64, &[f64]) {
        (self.constant, &self.gradient)
    }

    pub(super) fn gradient_mut(&mut self) -> &mut [f64] {
        &mut self.gradient
    }

    /// Makes the tangent at a caller's point, given by position. Gives the function there, unless rounding could move that by
    /// more than `imprecise`.
    pub fn touch(&mut self, node: &Node, x: &[f64], t: f64, imprecise: f64) -> Result<Option<f64>> {
        let shifted = Shifted { node, t };
        let support: Vec<usize> = (0..x.len()).filter(|&i| x[i] > 0.0).collect();
        let weights: Vec<f64> = support.iter().map(|&i| x[i]).collect();
        let monitor = &mut Monitor::unlimited();
        let converged = self.decompose(shifted, &support, &weights, monitor);
        let converged = unless_stopped(converged)?.unwrap_or(false);
        let multipliers = unless_stopped(self.certify(shifted, &weights, monitor))?;
        let linear: f64 = support.iter().map(|&i| x[i] * linear(node, i)).sum();
        Ok(multipliers
            .filter(|own| converged && !own.raised && self.margin <= imprecise)
            .map(|own| own.value + linear + node.offset()))
    }

    /// Finds the eigenvectors that the function depends on at `x`, which is given on its support. Returns whether they are exact.
    fn decompose(&mut self, shifted: Shifted, support: &[usize], x: &[f64], monitor: &mut Monitor) -> Heeded<bool> {
        let covariance = shifted.node.covariance();
        let columns = covariance.feature_count().map(|p| p + GUARD);
        if let Some(columns) = columns.filter(|&columns| columns < support.len() && columns <= LARGEST_SUPPORT) {
            // Past the first p, no eigenvalue is above what t leaves of the nugget. Only those above the tail's mean matter.
            let largest_weight = x.iter().fold(0.0, |most: f64, &weight| most.max(weight));
            let beyond = (covariance.spectrum().shift - shifted.t) * largest_weight;
            self.subspace.set(shifted, support, columns, monitor)?;
            self.subspace.align(x, monitor)?;
            let mut last = Multipliers::at(shifted, &self.subspace, x).value;
            for _ in 0..MOST_STEPS {
                self.subspace.advance(shifted, x, monitor)?;
                let Multipliers { value, tail, .. } = Multipliers::at(shifted, &self.subspace, x);
                if (last - value).abs() > SETTLED * (1.0 + value.abs()) {
                    last = value;
                } else if beyond + shifted.t <= tail.recip() * (1.0 + 1e-9) {
                    return Ok(true);
                } else {
                    break;
                }
            }
            if support.len() > LARGEST_SUPPORT {
                return Ok(false);
            }
        }
        if support.len() > LARGEST_SUPPORT {
            return Err(Halt::Failed(Error::TooLarge(format!(
                "x has {} entries above 0, past the limit of {LARGEST_SUPPORT} without a matrix; set the smallest to 0",
                support.len()
            ))));
        }
        self.subspace.set(shifted, support, support.len(), monitor)?;
        self.subspace.align(x, monitor)?;
        Ok(true)
    }

    /// Makes the tangent of the subspace at `x`, which is given on the working set.
    pub(super) fn certify(&mut self, shifted: Shifted, x: &[f64], monitor: &mut Monitor) -> Heeded<Multipliers> {
        let node = shifted.node;
        let subspace = &mut self.subspace;
        subspace.orthonormalise(shifted, monitor)?;
        subspace.align(x, monitor)?;
        subspace.measure(shifted, monitor)?;
        let multipliers = Multipliers::at(shifted, subspace, x);
        let head = multipliers.weights.len();
        let tail = multipliers.tail;
        subspace.scaled_basis(head, &mut self.scaled)?;

        // No entry of B exceeds the product of two deviations, so a coordinate's error is within `unit·deviation·size`.
        let terms = subspace.positions().len() + node.chosen().len() + node.covariance().feature_count().unwrap_or(0);
        let unit = 2.0 * sum_error(terms);
        let scaled = &self.scaled;
        let sizes: Vec<f64> = (0..head).map(|a| scaled.column(a).iter().map(|entry| entry.abs()).sum()).collect();
        let excess = |a: usize| {
            let measured = (0..head).map(|b| (subspace.inner(a, b) - f64::from(a == b)).abs() / sizes[b]);
            sizes[a] * (measured.sum::<f64>() + 2.0 * unit * head as f64 * sizes[a])
        };
        let weights: Vec<f64> =
            multipliers.weights.iter().enumerate().map(|(a, weight)| weight / (1.0 + excess(a))).collect();
        let reach = 2.0 * unit * dot(&sizes, &sizes).sqrt();
        let positions = subspace.positions();

        crate::error::hold(&mut self.gradient, node.m())?;
        reset(&mut self.gradient, node.m(), 0.0);
        let scratches =
            pass(self.gradient.chunks_mut(PIECE).enumerate(), monitor, |scratch: &mut Scratch, (piece, slopes)| {
                let Scratch { reader, rows, coordinates, explained, work } = scratch;
                refill(rows, piece * PIECE..piece * PIECE + slopes.len());
                *work += shifted.multiply(reader, [rows, positions], scaled, coordinates)?;
                reset(explained, slopes.len(), 0.0);
                vectorized!(for (a, weight) in weights.iter().enumerate() {
                    add_squares(slopes, -weight, coordinates.column(a));
                    add_squares(explained, 1.0, coordinates.column(a));
                });
                for ((slope, &i), explained) in slopes.iter_mut().zip(&*rows).zip(&*explained) {
                    let own = shifted.diagonal(i);
                    let deviation = shifted.deviation(i);
                    let error = deviation * (reach * explained.sqrt() + unit * deviation);
                    node.covariance()
                        .check_conditional(node.free()[i], (own + error - explained) / (deviation * deviation))?;
                    let slopes = [(*slope + tail * own).max(0.0) + tail * error, linear(node, i)];
                    *slope = slopes[0] + slopes[1] + node.unit_error() * (slopes[0] + slopes[1].abs());
                }
                Ok(())
            })?;
        let scratches = scratches.ok_or(Halt::Stopped)?;
        monitor.evaluated(scratches.iter().map(|scratch| scratch.work).sum::<f64>());

        let magnitude = multipliers.value.abs() + 2.0 * node.s() as f64 + node.magnitude();
        self.constant = multipliers.constant + node.offset() + 2.0 * node.unit_error() * magnitude;
        let along = self.subspace.positions().iter().zip(x).map(|(&i, x)| x * (self.gradient[i] - linear(node, i)));
        self.margin = (multipliers.constant + along.sum::<f64>() - multipliers.value).abs();
        Ok(multipliers)
    }
}

/// What a variable's variance has beyond the deviation that stands for it.
fn linear(node: &Node, position: usize) -> f64 {
    (node.log_variance()[position] - LEAST_EXPONENT).min(0.0)
}
