//! The ratios of a subset's swaps or additions, in one pass over many candidates.

use crate::error::Result;
use crate::linalg::simd::{padded, vectorized};
use crate::linalg::vector::refill;
use crate::linalg::{Matrix, Part, factor_with_inverse, product};
use crate::monitor::Monitor;
use crate::objective::entropy::{Node, Reader};
use crate::objective::swap_table::to_ratios;
use crate::search::{Shortlist, Wanted, shortlist};
use std::ops::Range;

#[derive(Default)]
struct Scratch {
    reader: Reader,
    /// For the candidates of one piece: their covariances with the members, and their regressions on them.
    band: Matrix,
    regressions: Matrix,
    /// The share of each one's variance that the members leave, and that variance.
    residual: Vec<f64>,
    variances: Vec<f64>,
}

/// The inverse of the node's matrix on these positions, unless that is singular.
pub fn inverse_on(node: &Node, positions: &[usize]) -> Result<Option<Matrix>> {
    let mut square = Matrix::default();
    let mut factor = Matrix::default();
    Reader::default().block(node, positions, &mut square)?;
    let Some(below) = factor_with_inverse(&square, &mut factor)? else { return Ok(None) };
    let half = factor.view().subrows(below, positions.len());
    product(square.view_mut(), Part::Full, half, half.transpose());
    Ok(Some(square))
}

/// See [`Exchange::shortlist`](crate::search::Exchange::shortlist).
pub fn price_in_pass(
    node: &Node,
    members: &[usize],
    wanted: Wanted,
    monitor: &mut Monitor,
) -> Result<Option<Shortlist>> {
    let s = members.len();
    let Some(inverse) = inverse_on(node, members)? else { return Ok(None) };
    let variance = |position: usize| match node.log_variance()[position] {
        0.0 => 1.0,
        log => log.max(-600.0).exp(),
    };
    let price = |scratch: &mut Scratch, span: Range<usize>, ratios: &mut Matrix| {
        let Scratch { reader, band, regressions, residual, variances } = scratch;
        reader.band(node, span.clone(), members, band)?;
        regressions.resize(span.len(), s)?;
        product(regressions.view_mut(), Part::Full, band.view(), inverse.view());
        refill(variances, span.clone().map(variance));
        refill(residual, node.diagonal()[span].iter().copied());
        vectorized!(for slot in 0..s {
            let terms = band.column(slot).iter().zip(regressions.column(slot));
            residual.iter_mut().zip(terms).for_each(|(left, (covariance, weight))| *left -= covariance * weight);
        });
        if let Wanted::Additions(_) = wanted {
            let gains = residual.iter().zip(&*variances).map(|(share, variance)| share * variance);
            ratios.column_mut(0).iter_mut().zip(gains).for_each(|(ratio, gain)| *ratio = gain);
            return Ok(());
        }
        std::mem::swap(ratios, regressions);
        vectorized!(for (slot, &member) in members.iter().enumerate() {
            to_ratios(ratios.column_mut(slot), inverse[(slot, slot)], residual, variances, variance(member));
        });
        Ok(())
    };
    let found = shortlist(node.m(), members, wanted, monitor, price)?;
    monitor.spend((node.m() * s) as f64 * (1.5 + 0.03 * padded(s) as f64));
    Ok(found)
}
