//! The branchings that led to a node, and the subsets that they let it leave out (isomorphism pruning, after Margot).
//!
//! Each branching asks whether a class reaches a count, and "yes" comes before "no". Of the images of a subset under the group,
//! the tree needs only the one whose answers come first. So a node may leave out a subset if some image of it says "yes" wherever
//! the node did up to one of the node's "no", and "yes" there too. With the identity and the stabiliser of the earlier "yes",
//! this is branching on orbits.

use super::Tally;
use super::group::{Group, Permutation};
use crate::monitor::Monitor;
use crate::region::Fixing;
use std::sync::Arc;

/// Later branchings are not recorded.
const LONGEST: usize = 400;
/// The most steps of one walk through the group.
const MOST_STEPS: usize = 20_000;
/// The work of a step.
const STEP_WORK: f64 = 3.0;

#[derive(Clone)]
pub struct Trail {
    last: Option<Arc<Branching>>,
    length: usize,
    /// What fixes each class that was answered "yes".
    stabiliser: Arc<Group>,
}

struct Branching {
    previous: Option<Arc<Branching>>,
    count: usize,
    answer: Answer,
}

enum Answer {
    /// The transversal is empty where the stabiliser so far fixes the class.
    Yes { class: usize, transversal: Vec<Permutation> },
    /// For the class's whole orbit under the stabiliser so far.
    No { orbit: Vec<usize> },
}

impl Trail {
    pub(super) fn new(group: &Arc<Group>) -> Self {
        Self { last: None, length: 0, stabiliser: Arc::clone(group) }
    }

    /// With one more answer to whether `class` reaches `count`.
    pub(super) fn extend(&self, class: usize, count: usize, side: Fixing) -> Self {
        if self.length == LONGEST {
            return self.clone();
        }
        let mut stabiliser = Arc::clone(&self.stabiliser);
        let answer = if side == Fixing::Out {
            Answer::No { orbit: stabiliser.orbit(class) }
        } else if let Some(cosets) = stabiliser.cosets(class) {
            stabiliser = Arc::new(cosets.stabiliser);
            Answer::Yes { class, transversal: cosets.transversal }
        } else {
            Answer::Yes { class, transversal: Vec::new() }
        };
        let last = Branching { previous: self.last.clone(), count, answer };
        Self { last: Some(Arc::new(last)), length: self.length + 1, stabiliser }
    }

    /// About the memory that its last branching added.
    pub fn bytes(&self) -> usize {
        let own = match self.last.as_ref().map(|last| &last.answer) {
            Some(Answer::Yes { transversal, .. }) => transversal.iter().map(|member| 4 * member.degree()).sum(),
            Some(Answer::No { orbit }) => size_of_val(orbit.as_slice()),
            None => 0,
        };
        2 * size_of::<Branching>() + own
    }

    /// The highest count of each class that a node with this trail needs. Gives `None` if it needs no subset at all.
    pub(super) fn most_counts(&self, tallies: &[Tally], monitor: &mut Monitor) -> Option<Vec<usize>> {
        let backwards = std::iter::successors(self.last.as_deref(), |branching| branching.previous.as_deref());
        let mut branchings: Vec<&Branching> =
            backwards.skip_while(|branching| matches!(branching.answer, Answer::Yes { .. })).collect();
        branchings.reverse();
        let most = tallies.iter().map(|tally| tally.taken + tally.free).collect();
        let mut walk = Walk { tallies, most, factors: Vec::new(), may_suppose: true, steps: 0 };
        let mut is_needed = walk.follow(&branchings, None);
        monitor.spend(STEP_WORK * walk.steps as f64);
        // Where the group is too large for that, the images that need no supposition are fewer and say more.
        if is_needed && walk.steps >= MOST_STEPS {
            walk = Walk { may_suppose: false, steps: 0, ..walk };
            is_needed = walk.follow(&branchings, None);
            monitor.spend(STEP_WORK * walk.steps as f64);
        }
        is_needed.then_some(walk.most)
    }
}

/// That a class reaches a count, which the node leaves open.
#[derive(Clone, Copy)]
struct Supposition {
    class: usize,
    count: usize,
}

/// A walk through the permutations under which a node says "yes" where its trail does, with one supposition at most.
struct Walk<'a> {
    tallies: &'a [Tally],
    most: Vec<usize>,
    /// The permutation so far is their product. The last acts first.
    factors: Vec<&'a Permutation>,
    may_suppose: bool,
    steps: usize,
}

impl<'a> Walk<'a> {
    #[inline]
    fn image(&mut self, class: usize) -> usize {
        self.steps += 1;
        self.factors.iter().rev().fold(class, |point, factor| factor.image(point))
    }

    #[inline]
    fn reaches(&self, class: usize, count: usize, supposed: Option<Supposition>) -> bool {
        self.tallies[class].taken >= count || supposed.is_some_and(|own| own.class == class && own.count >= count)
    }

    /// The supposition with which a class reaches a count. Gives `None` if it cannot, or that takes a second one.
    #[inline]
    fn suppose(&self, class: usize, count: usize, supposed: Option<Supposition>) -> Option<Option<Supposition>> {
        if self.reaches(class, count, supposed) {
            return Some(supposed);
        }
        let is_open = self.may_suppose && self.most[class] >= count && supposed.is_none_or(|own| own.class == class);
        is_open.then_some(Some(Supposition { class, count }))
    }

    /// Lowers `most` by the branchings that are left. Returns false if every subset of the node has an earlier image.
    fn follow(&mut self, branchings: &[&'a Branching], mut supposed: Option<Supposition>) -> bool {
        for (depth, &Branching { count, answer, .. }) in branchings.iter().enumerate() {
            match answer {
                Answer::No { orbit } => {
                    for &class in orbit {
                        let image = self.image(class);
                        match (self.reaches(image, *count, supposed), supposed) {
                            (true, None) => return false,
                            (true, Some(refuted)) => {
                                self.most[refuted.class] = self.most[refuted.class].min(refuted.count - 1);
                                return true;
                            }
                            (false, None) => self.most[image] = self.most[image].min(count - 1),
                            (false, Some(_)) => {}
                        }
                    }
                }
                Answer::Yes { class, transversal } if transversal.is_empty() => {
                    let image = self.image(*class);
                    let Some(next) = self.suppose(image, *count, supposed) else { return true };
                    supposed = next;
                }
                Answer::Yes { class, transversal } => {
                    for member in transversal {
                        let image = self.image(member.image(*class));
                        let Some(next) = self.suppose(image, *count, supposed).filter(|_| self.steps < MOST_STEPS)
                        else {
                            continue;
                        };
                        self.factors.push(member);
                        let is_needed = self.follow(&branchings[depth + 1..], next);
                        self.factors.pop();
                        if !is_needed {
                            return false;
                        }
                    }
                    return true;
                }
            }
        }
        true
    }
}
