//! One pass over many kinds of candidate, for those that suit a subset best.

use super::Fedorov;
use super::additions::Additions;
use super::counted::Counted;
use super::swaps::Swaps;
use crate::error::{Result, collected};
use crate::linalg::Matrix;
use crate::monitor::Monitor;
use crate::parallel::pass;
use crate::search::{Shortlist, Wanted, shortlist};
use std::ops::Range;

/// The kinds whose slopes are formed together.
const PIECE: usize = 512;
/// The copies of each kind that join a shortlist.
const COPIES_LISTED: usize = 4;

#[derive(Default)]
struct Steep {
    additions: Additions,
    kinds: Vec<usize>,
}

impl Fedorov {
    /// The kinds that a swap might gain from, ascending. The value is concave in the counts, so the entering row must have a steeper
    /// slope than the leaving one. Gives `None` if the run is stopped.
    fn steep_kinds(&self, design: &Counted, monitor: &mut Monitor) -> Result<Option<Vec<usize>>> {
        let node = &self.node;
        let mut held = Additions::default();
        held.select(node, design.held.iter().copied())?;
        held.price(design.targets(node), &design.basis)?;
        let least = (0..held.len()).map(|place| held.slope(place)).fold(f64::INFINITY, f64::min);
        let sift = |steep: &mut Steep, first: usize| {
            let piece = first..node.m().min(first + PIECE);
            steep.additions.select(node, piece.clone())?;
            steep.additions.price(design.targets(node), &design.basis)?;
            steep.kinds.extend(piece.filter(|kind| steep.additions.slope(kind - first) > least));
            Ok(())
        };
        let Some(found) = pass((0..node.m()).step_by(PIECE), monitor, sift)? else {
            return Ok(None);
        };
        let mut kinds: Vec<usize> = found.into_iter().flat_map(|steep| steep.kinds).collect();
        kinds.sort_unstable();
        Ok(Some(kinds))
    }

    pub(super) fn shortlist_kinds(
        &self,
        members: &[usize],
        wanted: Wanted,
        monitor: &mut Monitor,
    ) -> Result<Option<Shortlist>> {
        let node = &self.node;
        let mut design = Counted::default();
        design.count(node, members.iter().map(|&position| self.kinds[position]))?;
        if !design.invert(node)? {
            return Ok(None);
        }
        let is_for_swaps = matches!(wanted, Wanted::Swaps(_));
        let kinds = match is_for_swaps && !node.runs().has_groups() {
            true => self.steep_kinds(&design, monitor)?,
            false => Some(collected(0..node.m())?),
        };
        let Some(kinds) = kinds else { return Ok(None) };
        let columns = if is_for_swaps { design.held.len() } else { 0 };
        monitor.spend(self.work_of_prices(node.row_count(), 0) + self.work_of_prices(kinds.len(), columns));

        let by_kind = |position: &usize| (self.kinds[*position], *position);
        let mut members = members.to_vec();
        members.sort_unstable_by_key(by_kind);
        let is_spare = |position: &usize| members.binary_search_by_key(&by_kind(position), by_kind).is_err();
        let spare = |kind: usize| self.copies_of(kind).iter().copied().filter(is_spare);
        // One member leaves for each kind that is held. The pass numbers them past its own rows, as such a kind may enter again.
        let leaving: Vec<usize> =
            members.chunk_by(|&a, &b| self.kinds[a] == self.kinds[b]).map(|copies| copies[0]).collect();
        let numbers: Vec<usize> = (kinds.len()..kinds.len() + leaving.len()).collect();
        let admits_kind = |number: usize, place: usize| {
            let member = leaving[number - kinds.len()];
            let is_admitted = |entering| matches!(wanted, Wanted::Swaps(admits) if admits(member, entering));
            kinds[place] != self.kinds[member] && spare(kinds[place]).next().is_some_and(is_admitted)
        };
        let price = |swaps: &mut Swaps, places: Range<usize>, out: &mut Matrix| {
            swaps.entering.select(node, kinds[places].iter().copied())?;
            if is_for_swaps {
                swaps.leaving.select(node, design.held.iter().copied())?;
                return swaps.price(design.targets(node), &design.basis, out);
            }
            swaps.entering.price(design.targets(node), &design.basis)?;
            out.column_mut(0).iter_mut().enumerate().for_each(|(place, ratio)| *ratio = swaps.entering.ratio(place));
            Ok(())
        };
        let of_kinds = if is_for_swaps { Wanted::Swaps(&admits_kind) } else { wanted };
        let Some(mut found) = shortlist(kinds.len(), &numbers, of_kinds, monitor, price)? else {
            return Ok(None);
        };
        found.positions = found.positions.iter().flat_map(|&place| spare(kinds[place]).take(COPIES_LISTED)).collect();
        Ok(Some(found))
    }
}
