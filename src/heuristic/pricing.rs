//! One pass over many candidates that finds the best swaps for each member of a subset.

use crate::error::Result;
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::{add_squares, refill};
use crate::linalg::{Matrix, Part, factor_with_inverse, product};
use crate::monitor::Monitor;
use crate::parallel::pass;
use crate::problem::{Node, Reader, whitened_rows};

/// The candidates that one piece of the pass takes.
const PIECE: usize = 512;
/// The swaps that are kept for each member.
const KEPT: usize = 6;

/// The best swaps of each slot so far, as ratios and positions, descending.
type Best = Vec<Vec<(f64, usize)>>;

#[derive(Default)]
struct Scratch {
    best: Best,
    reader: Reader,
    band: Matrix,
    table: Matrix,
    left: Vec<f64>,
    variances: Vec<f64>,
}

/// Enters a candidate in a descending list of at most `count`.
fn keep(best: &mut Vec<(f64, usize)>, entry: (f64, usize), count: usize) {
    if entry.0 > best.get(count - 1).map_or(0.0, |last| last.0) {
        best.insert(best.partition_point(|other| other.0 >= entry.0), entry);
        best.truncate(count);
    }
}

/// The candidates of the best admissible swaps of each of the `members`, and the largest factor on the determinant among them.
/// With `additions`, they are instead that many candidates that would add the most. Gives `None` if the members are singular or
/// the run is stopped.
pub fn best_swaps(
    node: &Node,
    (members, additions): (&[usize], Option<usize>),
    admits: &(impl Fn(usize, usize) -> bool + Sync),
    monitor: &mut Monitor,
) -> Result<Option<(Vec<usize>, f64)>> {
    // Swapping slot a for j multiplies the determinant by table_ja² + inverse_a·left_j, and the table is a band times `right`.
    let (s, [mut factor, mut right, mut square]): (_, [Matrix; 3]) = (members.len(), Default::default());
    let (top, inverse): (usize, Vec<f64>) = if node.design().is_some() {
        let Some(top) = whitened_rows(node, members.iter().map(|&i| (i, 1.0)), 0.0, &mut square, &mut factor)? else {
            return Ok(None);
        };
        right.select(&factor, &members.iter().map(|i| top + i).collect::<Vec<_>>(), 0..factor.columns())?;
        (top, (0..s).map(|a| 1.0 - right.view().row(a).iter().map(|entry| entry * entry).sum::<f64>()).collect())
    } else {
        Reader::default().block(node, members, &mut square)?;
        let Some(below) = factor_with_inverse(&square, &mut factor)? else { return Ok(None) };
        let half = factor.view().subrows(below, s);
        right.resize(s, s)?;
        product(right.view_mut(), Part::Full, half, half.transpose());
        (0, (0..s).map(|a| right[(a, a)]).collect())
    };
    let variance =
        |i: usize| if node.log_variance()[i] == 0.0 { 1.0 } else { node.log_variance()[i].max(-600.0).exp() };

    let scratches = pass((0..node.m()).step_by(PIECE), monitor, |scratch: &mut Scratch, first| {
        let (Scratch { best, reader, band, table, left, variances }, span) =
            (scratch, first..node.m().min(first + PIECE));
        table.resize(span.len(), s)?;
        refill(variances, span.clone().map(variance));
        if node.design().is_some() {
            product(
                table.view_mut(),
                Part::Full,
                factor.view().subrows(top + first, span.len()),
                right.view().transpose(),
            );
            refill(left, span.clone().map(|_| 1.0));
            vectorized!((0..factor.columns()).for_each(|a| add_squares(left, 1.0, &factor.column(a)[top + first..])));
        } else {
            reader.band(node, span.clone(), members, band)?;
            product(table.view_mut(), Part::Full, band.view(), right.view());
            refill(left, node.diagonal()[span.clone()].iter().copied());
            vectorized!(for a in 0..s {
                left.iter_mut()
                    .zip(band.column(a).iter().zip(table.column(a)))
                    .for_each(|(left, (c, y))| *left -= c * y);
            });
        }
        if let Some(count) = additions {
            best.resize_with(1, Vec::new);
            let gains = left.iter().zip(&*variances).map(|(left, variance)| left * variance);
            gains.zip(span).for_each(|addition| keep(&mut best[0], addition, count));
            return Ok(());
        }
        best.resize_with(s, Vec::new);
        for (a, best) in best.iter_mut().enumerate() {
            let (ratios, scale) = (table.column_mut(a), variance(members[a]).recip());
            let floor = |best: &[(f64, usize)]| best.get(KEPT - 1).map_or(0.0, |last| last.0);
            let any = vectorized!(ratios.iter_mut().zip(left.iter().zip(&*variances)).fold(
                false,
                |any, (entry, (left, variance))| {
                    *entry = (*entry * *entry + inverse[a] * left) * variance * scale;
                    any | (*entry > floor(best))
                }
            ));
            for (j, &ratio) in span.clone().zip(&*ratios).filter(|_| any) {
                if ratio > floor(best) && admits(members[a], j) && !members.contains(&j) {
                    keep(best, (ratio, j), KEPT);
                }
            }
        }
        Ok(())
    })?;
    monitor.spend((node.m() * s) as f64 * (1.5 + 0.03 * padded(right.columns()) as f64));
    Ok(scratches.map(|scratches| {
        let swaps = || scratches.iter().flat_map(|scratch| scratch.best.iter().flatten());
        (swaps().map(|swap| swap.1).collect(), swaps().fold(0.0, |most, swap| swap.0.max(most)))
    }))
}
