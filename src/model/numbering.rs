//! Numbers for further sites, such as observed ones and targets, beside those of the candidates.

use super::check_count;
use crate::covariance::{MAX_CANDIDATES, check_finite, check_table};
use crate::error::{Result, check_length, collected, filled};
use std::cmp::Ordering;

/// The variable of each of the `further` sites. One at the exact coordinates of an earlier site, of either list, gets the
/// number of the first such. The others follow the `sites`, in order.
pub fn number_sites(dimension: usize, sites: &[f64], further: &[f64]) -> Result<Vec<usize>> {
    let n = count_sites("sites", dimension, sites)?;
    let count = count_sites("further", dimension, further)?;
    check_finite("site", dimension, sites)?;
    check_finite("further site", dimension, further)?;
    let point = |place: usize| &further[place * dimension..][..dimension];
    let compare = |a: &[f64], b: &[f64]| a.partial_cmp(b).unwrap_or(Ordering::Equal);

    // Equal points lie together here, the earliest first. That one stands for them all.
    let mut order = collected(0..count)?;
    order.sort_unstable_by(|&a, &b| compare(point(a), point(b)).then(a.cmp(&b)));
    let earliest_at = |wanted: &[f64]| {
        let rank = order.partition_point(|&place| compare(point(place), wanted).is_lt());
        order.get(rank).copied().filter(|&place| point(place) == wanted)
    };

    let mut numbers = filled(count, None)?;
    for (variable, site) in sites.chunks(dimension).enumerate() {
        if let Some(place) = earliest_at(site) {
            numbers[place].get_or_insert(variable);
        }
    }
    let mut total = n;
    collected((0..count).map(|place| {
        let earliest = earliest_at(point(place)).unwrap_or(place);
        *numbers[earliest].get_or_insert_with(|| {
            total += 1;
            total - 1
        })
    }))
}

fn count_sites(name: &str, dimension: usize, coordinates: &[f64]) -> Result<usize> {
    let count = coordinates.len() / dimension.max(1);
    check_count("sites", count, MAX_CANDIDATES)?;
    check_length(name, coordinates.len(), check_table("the dimension", count, dimension)?)?;
    Ok(count)
}
