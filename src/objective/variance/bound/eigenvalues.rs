//! Bounds that need no diagonal: `k` readings can explain no more than the `k` largest eigenvalues.

use crate::covariance::Reading;
use crate::error::Result;
use crate::linalg::{Matrix, Tridiagonal, cholesky, solve_right};
use crate::monitor::Monitor;
use crate::objective::variance::conditional::{Conditional, Purpose, VAGUE};
use crate::objective::variance::cross::Cross;
use crate::objective::variance::field::Field;
use crate::objective::variance::loss::Layout;
use crate::objective::variance::matrices::{PRODUCT_WORK, copied, gram, sum_of_squares};
use crate::parallel::{GoesOn, long_pass};
use crate::switches::switch_at;

/// A chunk has this many targets for each reading at first, within these limits.
const TARGETS_PER_READING: usize = 8;
const SMALLEST_CHUNK: usize = 256;
pub const LARGEST_CHUNK: usize = 2048;
/// The work of a step of the reduction to tridiagonal form, for each entry of the part that is left.
const STEP_WORK: f64 = 0.2;

/// The least loss at a node whose trend is absorbed, by the eigenvalues of what all its free readings together explain.
pub fn of_node(field: &Field, node: &Conditional, rank: usize) -> Result<f64> {
    let mut factor = Matrix::default();
    factor.copy_from(&node.covariance)?;
    if !cholesky(&mut factor) {
        return Ok(0.0);
    }
    let mut explained = copied(node.cross.matrix.view().transpose())?;
    solve_right(&factor, &mut explained);
    if explained.rows() > explained.columns() {
        explained = copied(explained.view().transpose())?;
    }
    let mut reduced = Tridiagonal::default();
    gram(&explained, &mut reduced.matrix)?;
    reduced.reduce()?;
    let largest = reduced.sum_of_largest(rank);
    Ok(node.cross.total - largest - 2.0 * field.unit_error * sum_of_squares(&explained))
}

pub fn first_chunk_size(rank: usize) -> usize {
    switch_at((TARGETS_PER_READING * rank).clamp(SMALLEST_CHUNK, LARGEST_CHUNK))
}

#[derive(Default)]
struct Tails {
    reduced: Tridiagonal,
    /// Each chunk's number and its bound.
    found: Vec<(usize, f64)>,
}

/// The least loss at a node, by the eigenvalues of the targets' own covariance. The targets are dealt into chunks of about this
/// size, each spread over the whole field, and the chunks' bounds add up. A run that is stopped gives the sum so far.
pub fn of_targets(field: &Field, layout: &Layout, size: usize, monitor: &mut Monitor) -> Result<f64> {
    let path = field.target_path()?;
    let rank = layout.rank();
    let chunks = path.len().div_ceil(size);
    let order = path.len().div_ceil(chunks);
    let mut loss = -field.margin;
    if rank >= order {
        return Ok(0.0);
    }
    let bound_chunk = |tails: &mut Tails, chunk: usize, goes_on: GoesOn| {
        let places: Vec<usize> = path[chunk..].iter().step_by(chunks).copied().collect();
        tails.found.push((chunk, tail(field, layout, &places, rank, &mut tails.reduced, goes_on)?));
        Ok(())
    };
    // The batches keep what a stopped pass would lose, and the order of the sum from depending on the threads.
    let batch = monitor.threads();
    for first in (0..chunks).step_by(batch) {
        let batch = first..chunks.min(first + batch);
        let Some(tails) = long_pass(batch, monitor, bound_chunk)? else { break };
        let mut found: Vec<(usize, f64)> = tails.into_iter().flat_map(|tails| tails.found).collect();
        found.sort_unstable_by_key(|&(chunk, _)| chunk);
        loss = found.iter().fold(loss, |sum, (_, tail)| sum + tail);
    }
    monitor.evaluated(0.0);
    Ok(loss * (1.0 - f64::EPSILON * chunks as f64))
}

/// The sum of all but the `rank` largest eigenvalues of these targets' weighted covariance, rounded down. It is 0 if the
/// run is stopped first.
fn tail(
    field: &Field,
    layout: &Layout,
    places: &[usize],
    rank: usize,
    reduced: &mut Tridiagonal,
    goes_on: GoesOn,
) -> Result<f64> {
    let entry_work = field.posterior.entry_work() + PRODUCT_WORK * layout.given.len() as f64;
    if !goes_on(3000.0 + (places.len() + layout.given.len()).pow(2) as f64 * (5.0 + entry_work)) {
        return Ok(0.0);
    }
    let exact = |&place: &usize| Reading { variable: field.targets.variables[place], noise: 0.0 };
    let targets: Vec<Reading> = places.iter().map(exact).collect();
    let cross = Cross::empty(field, layout.given.len() + targets.len())?;
    let Some(node) = Conditional::new(field, &layout.given, &targets, cross, Purpose::Bound)? else { return Ok(0.0) };
    let Some(node) = node.absorb_trend(field, VAGUE)? else { return Ok(0.0) };

    let amplitudes: Vec<f64> = places.iter().map(|&place| field.targets.amplitudes[place]).collect();
    reduced.matrix = node.covariance;
    reduced.matrix.scale_both_sides(&amplitudes);
    let trace: f64 = (0..places.len()).map(|i| reduced.matrix[(i, i)]).sum();
    if !reduced.reduce_while(|order| goes_on(STEP_WORK * (order * order) as f64))? {
        return Ok(0.0);
    }
    let largest = reduced.sum_of_largest(rank);
    Ok((trace - largest - 2.0 * field.unit_error * trace.abs()).max(0.0))
}
