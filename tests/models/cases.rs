//! A seeded model with a node and side constraints, and the value of every subset, held against the plain definition.

use crate::definition::Definition;
use crate::mixes::{AWKWARD, is_moved, random_model};
use crate::support::plain::{holds, subsets};
use crate::support::sides::Sides;
use crate::support::{Random, indicator};
use augfact::{Criterion, Error, Fixing, Instance, Solver};

#[derive(Clone, Debug, PartialEq)]
pub struct Valued {
    pub subset: Vec<usize>,
    pub value: f64,
}

pub struct Case {
    pub name: String,
    pub random: Random,
    pub model: Definition,
    pub instance: Instance,
    /// Every subset, with the library's value.
    pub all: Vec<Valued>,
    pub sides: Sides,
    is_awkward: bool,
}

pub fn best<'a>(subsets: impl IntoIterator<Item = &'a Valued>) -> f64 {
    subsets.into_iter().map(|valued| valued.value).fold(f64::NEG_INFINITY, f64::max)
}

fn describe(seed: u64, model: &Definition, kind: &str, s: usize) -> String {
    let readings = model.candidates.concat();
    let features = [
        (!model.observed.is_empty(), "observed"),
        (readings.iter().any(|reading| reading.noise > 0.0), "noise"),
        (readings.len() > model.candidates.len(), "groups"),
        (model.targets.is_some(), "targets"),
        (!model.trend.concat().is_empty(), "trend"),
        (model.repeats.is_some(), "repeats"),
        (model.at_most, "at most"),
    ];
    let present: Vec<&str> = features.iter().filter(|(is_present, _)| *is_present).map(|(_, name)| *name).collect();
    let n = model.copies(s).len();
    format!("case {seed}: {:?} of {kind}, n = {n}, s = {s}, with [{}]", model.criterion, present.join(", "))
}

impl Case {
    /// `None` for a model that is rightly refused.
    pub fn new(seed: u64) -> Option<Self> {
        let mut random = Random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let (model, kind) = random_model(&mut random);
        let s = 1 + random.below(model.copies(usize::MAX).len());
        let name = describe(seed, &model, kind, s);
        let copies = model.copies(s);
        let sizes = if model.at_most { 0..=s } else { s..=s };
        let every: Vec<Vec<usize>> = sizes.flat_map(|size| subsets(copies.len(), size)).collect();
        let chosen = |subset: &[usize]| subset.iter().map(|&variable| copies[variable]).collect::<Vec<_>>();

        let made = match model.model() {
            // The base or the trend has dependent columns.
            Err(Error::Dependent(_) | Error::Rank { .. }) => return None,
            other => other.and_then(|made| Instance::from_model(&made, s)),
        };
        let instance = match made {
            Err(error @ (Error::Dependent(_) | Error::Rank { .. } | Error::Singular(_))) => {
                let regular = every.iter().find(|subset| model.value(&chosen(subset)).is_some_and(f64::is_finite));
                assert!(regular.is_none() || kind == AWKWARD, "{name}: {regular:?} is regular, but: {error}");
                return None;
            }
            other => other.unwrap_or_else(|error| panic!("{name}: {error}")),
        };
        assert_eq!((0..instance.n()).map(|i| instance.candidate_of(i)).collect::<Vec<_>>(), copies, "{name}");

        let valued = |subset: Vec<usize>| {
            let value = instance.entropy(&subset).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(value < f64::INFINITY, "{name}: {subset:?} has the value {value}");
            Valued { subset, value }
        };
        let all: Vec<Valued> = every.into_iter().map(valued).collect();
        let sides = if random.below(2) == 0 { Sides::default() } else { Sides::random(&mut random, copies.len(), s) };
        let is_awkward = kind == AWKWARD || model.determines_trend(&model.observed).is_none();
        let mut case =
            Self { name: format!("{name}, {}", sides.name()), random, model, instance, all, sides, is_awkward };
        if !case.is_awkward && !is_moved(&case.model.base) {
            case.check_definition();
        }
        Some(case)
    }

    fn candidates_of(&self, subset: &[usize]) -> Vec<usize> {
        subset.iter().map(|&variable| self.instance.candidate_of(variable)).collect()
    }

    /// Some subsets of the instance's size, and some of any other.
    fn check_definition(&mut self) {
        for round in 0..8 {
            let size = if round < 5 { self.instance.s() } else { 1 + self.random.below(self.instance.n()) };
            let subset = self.random.subset(self.instance.n(), size);
            let chosen = self.candidates_of(&subset);
            let value = self.instance.value(&subset).unwrap_or_else(|error| panic!("{}: {error}", self.name));
            if let Some(listed) = self.all.iter().find(|listed| listed.subset == subset) {
                assert_eq!(value, listed.value, "{}: {subset:?} has two values", self.name);
            }
            if let Some(expected) = self.model.value(&chosen) {
                assert!(self.values_agree(value, expected), "{}: {subset:?} has {value}, not {expected}", self.name);
            }
            let variances = self.instance.variances(&subset).unwrap_or_else(|error| panic!("{}: {error}", self.name));
            assert_eq!(variances.len(), self.instance.targets(), "{}", self.name);
            if let Some(expected) = self.model.variances(&chosen) {
                let agree = variances.iter().zip(&expected).all(|(&a, &b)| self.variances_agree(a, b));
                assert!(
                    agree && variances.len() == expected.len(),
                    "{}: {subset:?} leaves {variances:?}, not {expected:?}",
                    self.name
                );
            }
        }
    }

    fn variances_agree(&self, found: f64, expected: f64) -> bool {
        let tolerance = 1e-7 * expected + 1e-9 * self.model.scale() + 1e-25;
        found == expected || (expected.is_finite() && (found - expected).abs() <= tolerance)
    }

    /// A variance that is nearly all explained has few digits, so it is compared on its own scale.
    fn values_agree(&self, found: f64, expected: f64) -> bool {
        match self.model.criterion {
            Criterion::Variance => self.variances_agree((-found).exp(), (-expected).exp()),
            _ => found == expected || (found - expected).abs() <= 1e-6,
        }
    }

    /// Whether the rounding of this value may be more than the tolerance of a proof.
    pub fn has_few_digits(&self, value: f64) -> bool {
        let is_all_explained =
            self.model.criterion == Criterion::Variance && (-value).exp() < 1e-7 * self.model.scale();
        let is_unclear = |valued: &Valued| self.model.value(&self.candidates_of(&valued.subset)).is_none();
        self.is_awkward || is_all_explained || self.all.iter().any(is_unclear)
    }

    pub fn random_subset(&mut self) -> Valued {
        self.all[self.random.below(self.all.len())].clone()
    }

    /// The root, or a node with some variables fixed.
    pub fn random_state(&mut self) -> Vec<Fixing> {
        let (n, s, random) = (self.instance.n(), self.instance.s(), &mut self.random);
        let share = [0.0, 0.2, 0.5][random.below(3)];
        let mut fixing = || match random.uniform() < share {
            true if random.below(n) < s => Fixing::In,
            true => Fixing::Out,
            false => Fixing::Free,
        };
        (0..n).map(|_| fixing()).collect()
    }

    /// A point as a MIP solver might pass it.
    pub fn random_point(&mut self) -> Vec<f64> {
        let (n, s) = (self.instance.n(), self.instance.s());
        let vertex = indicator(n, &self.random_subset().subset);
        let other = indicator(n, &self.random_subset().subset);
        let random = &mut self.random;
        match random.below(5) {
            0 => vertex,
            1 => vertex.iter().map(|x| x + [0.0, 1e-17, -1e-9, 1e-7][random.below(4)]).collect(),
            2 => (0..n).map(|_| [0.0, random.uniform()][random.below(2)]).collect(),
            3 => vertex.iter().zip(other).map(|(a, b)| 0.5 * (a + b)).collect(),
            _ => random.interior(n, s),
        }
    }

    /// The subsets of a node that meet the constraints.
    pub fn inside(&self, state: &[Fixing]) -> Vec<Valued> {
        let is_inside = |valued: &&Valued| holds(state, &valued.subset) && self.sides.admit(&valued.subset, state);
        self.all.iter().filter(is_inside).cloned().collect()
    }

    /// A solver at the node, with the constraints.
    pub fn solver(&self, state: &[Fixing]) -> Solver {
        let mut solver = Solver::new(&self.instance);
        self.sides.apply(&mut solver);
        solver.set_state(Some(state)).unwrap();
        solver
    }
}
