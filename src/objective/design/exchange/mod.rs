//! Fedorov's exchange, priced once for each kind of candidate however many copies it has.
//!
//! The heuristics' positions are free variables. The node's are kinds, which are called so here.

mod additions;
mod counted;
mod greedy;
mod shortlist;
mod swaps;

pub use greedy::GreedyCounts;

use super::node::Node;
use super::runs::Runs;
use crate::error::{Result, filled, hold};
use crate::linalg::Matrix;
use crate::linalg::simd::vectorized;
use crate::linalg::vector::refill;
use crate::monitor::Monitor;
use crate::region::{Fixing, having};
use crate::search::{Exchange, Greedy, Movable, Shortlist, Swap, Wanted};
use crate::switches::switch_at;
use counted::Counted;
use std::sync::Arc;
use swaps::Swaps;

/// Pools are preferred with more kinds than this, or where a draw from all the variables would take more steps than this.
const MOST_KINDS: usize = 1024;
const LONGEST_DRAW: usize = 1 << 22;
/// The ratio given to a swap of two copies. It changes no value, but may mend a constraint.
const AMONG_COPIES: f64 = 1e-6;

pub struct Fedorov {
    node: Node,
    s: usize,
    /// By position: its variable, and its kind.
    free: Vec<usize>,
    kinds: Vec<usize>,
    /// The positions of kind `k` are `copies[starts[k]..starts[k + 1]]`. The members come first, in the order of their entering.
    /// The next is the one that left last, so that tabu search bars a whole kind by barring one copy.
    copies: Vec<usize>,
    starts: Vec<usize>,
    members: Vec<usize>,
    design: Counted,
    /// A row for each kind, and a column for each kind that is held.
    ratios: Matrix,
    swaps: Swaps,
    is_selected: bool,
    /// By kind: 1 if it may enter, and otherwise 0.
    may_enter: Vec<f64>,
    picker: GreedyCounts,
}

impl Fedorov {
    pub fn new(runs: &Arc<Runs>, s: usize) -> Self {
        Self {
            node: Node::new(runs),
            s,
            free: Vec::new(),
            kinds: Vec::new(),
            copies: Vec::new(),
            starts: Vec::new(),
            members: Vec::new(),
            design: Counted::default(),
            ratios: Matrix::default(),
            swaps: Swaps::default(),
            is_selected: false,
            may_enter: Vec::new(),
            picker: GreedyCounts::default(),
        }
    }

    fn copies_of(&self, kind: usize) -> &[usize] {
        &self.copies[self.starts[kind]..self.starts[kind + 1]]
    }

    /// The place in `copies` of a kind's first copy that is no member.
    fn boundary(&self, kind: usize) -> usize {
        self.starts[kind] + self.design.counts[kind] as usize
    }

    /// Moves a position to this place among the copies of its kind.
    fn arrange(&mut self, position: usize, place: usize) {
        let kind = self.kinds[position];
        if let Some(offset) = self.copies_of(kind).iter().position(|&copy| copy == position) {
            self.copies.swap(self.starts[kind] + offset, place);
        }
    }

    fn add_member(&mut self, position: usize) {
        self.arrange(position, self.boundary(self.kinds[position]));
        self.design.counts[self.kinds[position]] += 1.0;
    }

    /// About the work of pricing the swaps of so many rows for so many others.
    fn work_of_prices(&self, entering: usize, leaving: usize) -> f64 {
        let runs = self.node.runs();
        let p = runs.width() as f64;
        let (per_row, per_pair) = if runs.has_groups() { (8.0, 8.0) } else { (0.5, 0.8) };
        let prices = entering as f64 * (p * (per_row + 0.06 * p) + leaving as f64 * (per_pair + 0.06 * p));
        1500.0 + p * p * (8.0 + 0.1 * p) + prices * if runs.targets().is_some() { 2.0 } else { 1.0 }
    }

    fn price(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.is_selected, true) {
            self.swaps.entering.select(&self.node, 0..self.node.m())?;
        }
        self.swaps.leaving.select(&self.node, self.design.held.iter().copied())?;
        self.swaps.price(self.design.targets(&self.node), &self.design.basis, &mut self.ratios)
    }
}

impl Exchange for Fedorov {
    fn enter(&mut self, state: &[Fixing], monitor: &mut Monitor) -> Result<bool> {
        if !self.node.set(state, self.s)? || self.node.is_deficient()? {
            return Ok(false);
        }
        let Self { node, free, kinds, copies, starts, .. } = self;
        let m = node.tallies().iter().map(|tally| tally.free).sum();
        [&mut *free, kinds, copies].into_iter().try_for_each(|list| hold(list, m))?;
        hold(starts, node.m() + 1)?;
        let mut kind_of_class = filled(node.classes().len(), 0)?;
        refill(starts, [0]);
        for (kind, tally) in node.tallies().iter().enumerate() {
            kind_of_class[node.class(kind)] = kind;
            starts.push(starts[kind] + tally.free);
        }
        refill(free, having(state, Fixing::Free));
        refill(kinds, free.iter().map(|&variable| kind_of_class[node.classes().of(variable)]));
        refill(copies, 0..m);
        copies.sort_unstable_by_key(|&position| (kinds[position], position));
        self.is_selected = false;
        monitor.spend(3.0 * state.len() as f64 + (node.row_count() * node.runs().width()) as f64);
        Ok(true)
    }

    fn greedy(&mut self, greedy: Greedy, picks: &mut Vec<usize>, monitor: &mut Monitor) -> Result<bool> {
        let Self { node, free, copies, starts, picker, .. } = self;
        let apart = greedy.apart.filter(|region| region.has_pairs());
        let mut is_barred = filled(free.len(), false)?;
        picks.clear();
        let mut take = |kind: usize| {
            let Some(&position) = copies[starts[kind]..starts[kind + 1]].iter().find(|&&copy| !is_barred[copy]) else {
                return false;
            };
            picks.push(position);
            is_barred[position] = true;
            if let Some(region) = apart {
                region.for_each_clash(free[position], free, |other| is_barred[other] = true);
            }
            true
        };
        picker.run(node, greedy.rule, &mut take, monitor)
    }

    fn load(&mut self, picks: &[usize], _: &mut Monitor) -> Result<bool> {
        refill(&mut self.members, picks.iter().copied());
        self.design.count(&self.node, std::iter::empty())?;
        picks.iter().for_each(|&position| self.add_member(position));
        if !self.design.invert(&self.node)? {
            return Ok(false);
        }
        self.price().map(|()| true)
    }

    fn members(&self) -> &[usize] {
        &self.members
    }

    fn value(&self) -> f64 {
        self.design.value
    }

    fn best_swap(&mut self, movable: Movable) -> Option<Swap> {
        let mut may_enter = std::mem::take(&mut self.may_enter);
        let is_open = |kind: usize| {
            self.boundary(kind) < self.starts[kind + 1] && movable.holds(self.copies[self.boundary(kind)])
        };
        refill(&mut may_enter, (0..self.node.m()).map(|kind| f64::from(is_open(kind))));
        let mut best: Option<Swap> = None;
        for (column, &kind) in self.design.held.iter().enumerate() {
            let leaving = self.copies[self.boundary(kind) - 1];
            if !movable.holds(leaving) {
                continue;
            }
            let own = std::mem::replace(&mut may_enter[kind], 0.0);
            // The bits of numbers that are not negative are in the same order as the numbers.
            let allowed =
                self.ratios.column(column).iter().zip(&may_enter).map(|(ratio, may)| (ratio * may).to_bits() as i64);
            let largest = vectorized!(allowed.clone().fold(0, i64::max));
            let ratio = f64::from_bits(largest as u64);
            if ratio.is_finite() && ratio > best.map_or(0.0, |best| best.ratio) {
                let entering = self.copies[self.boundary(allowed.clone().position(|bits| bits == largest)?)];
                best = Some(Swap { slot: self.members.iter().position(|&member| member == leaving)?, entering, ratio });
            }
            may_enter[kind] = own;
        }
        self.may_enter = may_enter;
        best
    }

    fn ratios(&self, slot: usize, out: &mut Vec<f64>) {
        let leaving = self.kinds[self.members[slot]];
        let ratios = self.ratios.column(self.design.held.partition_point(|&kind| kind < leaving));
        let ratio = |kind: usize| if kind == leaving { AMONG_COPIES } else { ratios[kind] * self.may_enter[kind] };
        refill(out, self.kinds.iter().map(|&kind| ratio(kind)));
        self.members.iter().for_each(|&member| out[member] = 0.0);
    }

    fn swap(&mut self, swap: Swap) -> Result<bool> {
        let leaving = std::mem::replace(&mut self.members[swap.slot], swap.entering);
        self.design.counts[self.kinds[leaving]] -= 1.0;
        self.arrange(leaving, self.boundary(self.kinds[leaving]));
        self.add_member(swap.entering);
        if !self.design.invert(&self.node)? {
            return Ok(false);
        }
        self.price().map(|()| true)
    }

    fn step_work(&self) -> f64 {
        self.work_of_prices(self.node.row_count(), self.node.rank().min(self.node.row_count()))
    }

    fn prefers_pools(&self) -> bool {
        let kinds = self.node.runs().kinds();
        kinds.len() > switch_at(MOST_KINDS) || kinds.n() * self.s > LONGEST_DRAW
    }

    fn shortlist(&self, members: &[usize], wanted: Wanted, monitor: &mut Monitor) -> Result<Option<Shortlist>> {
        self.shortlist_kinds(members, wanted, monitor)
    }
}
