//! A path through the variables that visits similar ones one after another, found by halving them again and again.
//!
//! Evenly spaced variables along it are a stratified sample, whose means are far more exact than a random sample's.

use crate::covariance::Covariance;
use crate::error::{Result, filled, hold};
use crate::linalg::Matrix;

/// The halving ends at this depth, where there are more cells than any sample has variables, or at cells of this size.
const DEEPEST: usize = 14;
const SMALLEST_CELL: usize = 3;
/// A cell's direction is judged on this many of its variables.
const PROBES: usize = 32;

#[derive(Clone, Copy)]
struct Keyed {
    key: f32,
    variable: u32,
}

/// The place of each variable along the path.
pub fn places(base: &Covariance) -> Result<Vec<u32>> {
    let mut path = Vec::new();
    hold(&mut path, base.n())?;
    path.extend((0..base.n() as u32).map(|variable| Keyed { key: 0.0, variable }));
    halve(base, &mut path, 0, &mut Matrix::default())?;

    let mut places = filled(base.n(), 0)?;
    for (place, entry) in path.iter().enumerate() {
        places[entry.variable as usize] = place as u32;
    }
    Ok(places)
}

fn halve(base: &Covariance, cell: &mut [Keyed], depth: usize, block: &mut Matrix) -> Result<()> {
    if depth == DEEPEST || cell.len() <= SMALLEST_CELL {
        return Ok(());
    }
    let probes: Vec<usize> = cell.iter().step_by(cell.len().div_ceil(PROBES)).map(|at| at.variable as usize).collect();
    match base.sites() {
        Some(sites) => key_by_widest_axis(sites, sites.len() / base.n(), &probes, cell),
        None => key_by_correlation(base, &probes, cell, block)?,
    }
    let middle = cell.len() / 2;
    cell.select_nth_unstable_by(middle, |a, b| a.key.total_cmp(&b.key));
    let (lower, upper) = cell.split_at_mut(middle);
    halve(base, lower, depth + 1, block)?;
    halve(base, upper, depth + 1, block)
}

fn key_by_widest_axis(sites: &[f64], dimension: usize, probes: &[usize], cell: &mut [Keyed]) {
    // Keys are differences from one site, so that a far origin costs them no digits.
    let offset =
        |variable: usize, axis: usize| sites[variable * dimension + axis] - sites[probes[0] * dimension + axis];
    let width = |axis: &usize| {
        let offsets = probes.iter().map(|&probe| offset(probe, *axis));
        offsets.clone().fold(0.0, f64::max) - offsets.fold(0.0, f64::min)
    };
    let axis = (0..dimension).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
    for entry in cell {
        entry.key = offset(entry.variable as usize, axis) as f32;
    }
}

/// Keys each variable by how much more it resembles one than the other of the two probes that are least alike.
fn key_by_correlation(base: &Covariance, probes: &[usize], cell: &mut [Keyed], block: &mut Matrix) -> Result<()> {
    base.block(probes, probes, block)?;
    let pairs = (0..probes.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    let (first, second) = pairs.min_by(|&a, &b| block[a].abs().total_cmp(&block[b].abs())).unwrap_or((0, 1));

    let variables: Vec<usize> = cell.iter().map(|entry| entry.variable as usize).collect();
    base.block(&variables, &[probes[first], probes[second]], block)?;
    for (row, entry) in cell.iter_mut().enumerate() {
        entry.key = (block[(row, 0)].abs() - block[(row, 1)].abs()) as f32;
    }
    Ok(())
}
