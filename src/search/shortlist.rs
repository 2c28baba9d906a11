//! One pass over many candidates that keeps the best swaps or additions for a subset.

use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::monitor::Monitor;
use crate::parallel::pass;
use std::ops::Range;

/// The candidates that one piece of the pass takes.
const PIECE: usize = 512;
/// The swaps that are kept for each member.
const SWAPS_KEPT: usize = 6;

/// What a pass looks for.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// The best swaps of each member, among those that the function admits, given the leaving and the entering position.
    Swaps(&'a (dyn Fn(usize, usize) -> bool + Sync)),
    /// This many candidates that would add the most.
    Additions(usize),
}

pub struct Shortlist {
    pub positions: Vec<usize>,
    /// The largest ratio among them.
    pub best_ratio: f64,
}

#[derive(Clone, Copy)]
struct Entry {
    ratio: f64,
    position: usize,
}

/// The best entries so far, descending.
#[derive(Default)]
struct Ranking(Vec<Entry>);

impl Ranking {
    /// The ratio that an entry must beat to be among the best `length`.
    fn threshold(&self, length: usize) -> f64 {
        self.0.get(length - 1).map_or(0.0, |last| last.ratio)
    }

    fn insert(&mut self, entry: Entry, length: usize) {
        let place = self.0.partition_point(|other| other.ratio >= entry.ratio);
        self.0.insert(place, entry);
        self.0.truncate(length);
    }
}

#[derive(Default)]
struct Scratch<S> {
    own: S,
    ratios: Matrix,
    rankings: Vec<Ranking>,
}

/// Passes over `m` positions. `price` fills a table that has a row for each position of a range: with a column for each member and
/// the ratios of their swaps, or with one column and the ratios of additions. Gives `None` if the run is stopped first.
pub fn shortlist<S: Default + Send>(
    m: usize,
    members: &[usize],
    wanted: Wanted,
    monitor: &mut Monitor,
    price: impl Fn(&mut S, Range<usize>, &mut Matrix) -> Result<()> + Sync,
) -> Result<Option<Shortlist>> {
    let (columns, length) = match wanted {
        Wanted::Swaps(_) => (members.len(), SWAPS_KEPT),
        Wanted::Additions(count) => (1, count),
    };
    let admits = |column: usize, position: usize| match wanted {
        Wanted::Swaps(admits) => admits(members[column], position) && !members.contains(&position),
        Wanted::Additions(_) => true,
    };
    let rank_piece = |scratch: &mut Scratch<S>, first: usize| {
        let span = first..m.min(first + PIECE);
        scratch.ratios.resize(span.len(), columns)?;
        price(&mut scratch.own, span.clone(), &mut scratch.ratios)?;
        scratch.rankings.resize_with(columns, Ranking::default);
        for (column, ranking) in scratch.rankings.iter_mut().enumerate() {
            let ratios = scratch.ratios.column(column);
            let threshold = ranking.threshold(length);
            if !vectorized!(ratios.iter().fold(false, |any, &ratio| any | (ratio > threshold))) {
                continue;
            }
            for (position, &ratio) in span.clone().zip(ratios) {
                if ratio > ranking.threshold(length) && admits(column, position) {
                    ranking.insert(Entry { ratio, position }, length);
                }
            }
        }
        Ok(())
    };
    let Some(scratches) = pass((0..m).step_by(PIECE), monitor, rank_piece)? else {
        return Ok(None);
    };
    let entries = scratches.iter().flat_map(|scratch| &scratch.rankings).flat_map(|ranking| &ranking.0);
    let best_ratio = entries.clone().fold(0.0, |most, entry| entry.ratio.max(most));
    Ok(Some(Shortlist { positions: entries.map(|entry| entry.position).collect(), best_ratio }))
}
