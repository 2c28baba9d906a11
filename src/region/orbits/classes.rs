//! Variables that are copies of one another, so that only the number taken of them matters.

use crate::error::{Result, filled, reserve};
use crate::region::{Constraints, Fixing, Region};
use std::sync::Arc;

/// A partition of the variables. The classes are numbered in the order of their first variables.
pub struct Classes {
    class_of: Vec<u32>,
    /// Class `c` is `members[starts[c]..starts[c + 1]]`, ascending.
    starts: Vec<u32>,
    members: Vec<u32>,
}

/// How many variables of a class a node has in, and how many free.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub taken: usize,
    pub free: usize,
}

impl Classes {
    /// Variables with the same label form a class. Labels are small numbers.
    pub fn new(mut labels: Vec<u32>) -> Result<Self> {
        const UNSEEN: u32 = u32::MAX;
        let label_count = labels.iter().max().map_or(0, |&largest| largest as usize + 1);
        let mut numbers = filled(label_count, UNSEEN)?;
        let mut sizes: Vec<u32> = Vec::new();
        reserve(&mut sizes, label_count.min(labels.len()))?;
        for label in &mut labels {
            let number = &mut numbers[*label as usize];
            if *number == UNSEEN {
                *number = sizes.len() as u32;
                sizes.push(0);
            }
            sizes[*number as usize] += 1;
            *label = *number;
        }
        let mut starts = filled(sizes.len() + 1, 0)?;
        for (class, size) in sizes.iter().enumerate() {
            starts[class + 1] = starts[class] + size;
        }
        let mut members = filled(labels.len(), 0)?;
        for (variable, &class) in labels.iter().enumerate().rev() {
            sizes[class as usize] -= 1;
            members[(starts[class as usize] + sizes[class as usize]) as usize] = variable as u32;
        }
        Ok(Self { class_of: labels, starts, members })
    }

    /// The number of classes.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        self.class_of.len()
    }

    #[inline]
    pub fn of(&self, variable: usize) -> usize {
        self.class_of[variable] as usize
    }

    #[inline]
    pub fn members(&self, class: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + Clone {
        self.members[self.starts[class] as usize..self.starts[class + 1] as usize].iter().map(|&i| i as usize)
    }

    #[inline]
    pub fn first(&self, class: usize) -> usize {
        self.members[self.starts[class] as usize] as usize
    }

    pub fn free_members(&self, class: usize, state: &[Fixing]) -> impl Iterator<Item = usize> {
        self.members(class).filter(|&i| state[i] == Fixing::Free)
    }

    #[inline]
    pub fn tally(&self, class: usize, state: &[Fixing]) -> Tally {
        let mut tally = Tally::default();
        for variable in self.members(class) {
            tally.taken += usize::from(state[variable] == Fixing::In);
            tally.free += usize::from(state[variable] == Fixing::Free);
        }
        tally
    }

    /// Fixes the first `count` free variables of a class in, or the last ones out.
    pub fn fix(&self, class: usize, mut count: usize, side: Fixing, state: &mut [Fixing]) {
        let mut members = self.members(class);
        while count > 0
            && let Some(variable) = if side == Fixing::In { members.next() } else { members.next_back() }
        {
            if state[variable] == Fixing::Free {
                state[variable] = side;
                count -= 1;
            }
        }
    }

    /// The same classes, split where a constraint tells their variables apart. Gives `None` if none does.
    pub fn split_by(&self, region: &Region) -> Result<Option<Self>> {
        if region.is_unconstrained() || self.len() == self.n() {
            return Ok(None);
        }
        let in_rows = row_labels(region, self.n())?;
        let mut labels = filled(self.n(), 0)?;
        let mut leaders: Vec<usize> = Vec::new();
        let mut is_split = false;
        for class in 0..self.len() {
            leaders.clear();
            for variable in self.members(class) {
                let is_alike = |&leader: &usize| {
                    in_rows[leader] == in_rows[variable] && region.pairs_treat_alike(leader, variable)
                };
                let leader = leaders.iter().copied().find(is_alike);
                labels[variable] = leader.unwrap_or(variable) as u32;
                leaders.extend(leader.is_none().then_some(variable));
            }
            is_split |= leaders.len() > 1;
        }
        is_split.then(|| Self::new(labels)).transpose()
    }
}

/// Classes, split by the constraints that they were last asked about.
pub struct SplitClasses {
    whole: Arc<Classes>,
    split: Arc<Classes>,
    constraints: Option<Arc<Constraints>>,
}

impl SplitClasses {
    pub fn new(classes: &Arc<Classes>) -> Self {
        Self { whole: Arc::clone(classes), split: Arc::clone(classes), constraints: None }
    }

    pub fn under(&mut self, region: &Region) -> Result<&Arc<Classes>> {
        if self.constraints.as_ref().is_none_or(|last| !Arc::ptr_eq(last, &region.constraints)) {
            self.split = self.whole.split_by(region)?.map_or(Arc::clone(&self.whole), Arc::new);
            self.constraints = Some(Arc::clone(&region.constraints));
        }
        Ok(&self.split)
    }
}

/// A number for each of `n` variables, which two have in common if every row gives them the same value.
pub(super) fn row_labels(region: &Region, n: usize) -> Result<Vec<usize>> {
    let root = filled(n, Fixing::Free)?;
    let mut labels = filled(n, 0)?;
    let mut entries = Vec::new();
    let mut last_label = 0;
    for side in region.constraints.sides() {
        entries.clear();
        reserve(&mut entries, side.nonzeros())?;
        entries.extend(side.free(&root).map(|(variable, value)| ((labels[variable], value.to_bits()), variable)));
        entries.sort_unstable();
        for alike in entries.chunk_by(|a, b| a.0 == b.0) {
            last_label += 1;
            alike.iter().for_each(|&(_, variable)| labels[variable] = last_label);
        }
    }
    Ok(labels)
}
