//! The walk of one block against the determinant of every choice.

use super::NARROW;
use super::choices::{Choices, Judge};
use super::lanes::Columns;
use super::partition::Lane;
use crate::linalg::simd::dispatch;
use crate::random::Random;
use faer::Mat;

struct Above {
    floor: f64,
    seen: Vec<(u32, f64)>,
}

impl Judge<f64, NARROW> for Above {
    fn floor(&self) -> f64 {
        self.floor
    }

    fn enter(&mut self, bound: f64, _: &Columns<f64, NARROW>) -> bool {
        bound > self.floor
    }

    fn leaf(&mut self, choice: u32, determinant: f64) {
        self.seen.push((choice, determinant));
    }
}

/// `k` lanes in groups of up to `largest`, with some clashes between groups.
fn random_lanes(random: &mut Random, k: usize, largest: usize, clashes: u64) -> Vec<Lane> {
    let mut lanes = Vec::new();
    while lanes.len() < k {
        let first = lanes.len();
        let size = (1 + random.below(largest)).min(k - first);
        let group = ((1 << size) - 1) << first;
        lanes.extend((first..first + size).map(|row| Lane { position: first, row, group, clashes: 0 }));
    }
    for _ in 0..clashes {
        let i = random.below(k);
        let j = random.below(k);
        if lanes[i].group != lanes[j].group {
            lanes[i].clashes |= 1 << j;
            lanes[j].clashes |= 1 << i;
        }
    }
    lanes
}

fn check_walks<const L: usize>(largest_group: usize) {
    let mut choices = Choices::<f64, NARROW, L>::default();
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let k = 1 + seed as usize % 10;
        let length = (0.5 + 6.0 * random.uniform()) / (k as f64).sqrt();
        let grams: [Mat<f64>; L] = std::array::from_fn(|_| {
            let columns = Mat::from_fn(3 * k, 2 * k, |_, _| length * (random.uniform() - 0.5));
            columns.transpose() * &columns
        });
        let lanes = random_lanes(&mut random, k, largest_group, seed % 3);

        let allowed = |choice: &u32| {
            let fits = |lane: &Lane| choice & lane.group == lane.group && choice & lane.clashes == 0;
            lanes.iter().all(|lane| choice & lane.group == 0 || fits(lane))
        };
        let determinant = |choice: u32| -> f64 {
            let taken = |i: usize| i + k * (choice >> i & 1) as usize;
            grams.iter().map(|gram| Mat::from_fn(k, k, |i, j| gram[(taken(i), taken(j))]).determinant()).product()
        };
        let mut expected: Vec<_> = (0..1 << k).filter(allowed).map(|choice| (choice, determinant(choice))).collect();
        let floor = random.uniform() * expected.iter().fold(0.0, |best: f64, choice| best.max(choice.1));
        expected.retain(|choice| choice.1 > floor);

        choices.begin(&lanes);
        for (layer, gram) in grams.iter().enumerate() {
            let padded: Vec<_> = (0..2 * k).map(|c| [gram.col_as_slice(c), &[0.0; NARROW]].concat()).collect();
            let scales = Columns::flags((1 << k) - 1, (1 << k) - 1);
            dispatch!(|simd| choices.load(simd, layer, |c| &padded[c], &scales));
        }
        let mut judge = Above { floor, seen: Vec::new() };
        dispatch!(|simd| choices.walk(simd, random.below(1 << k) as u32, &mut judge));
        judge.seen.sort_by_key(|choice| choice.0);

        assert_eq!(judge.seen.len(), expected.len(), "seed {seed}");
        for (seen, expected) in judge.seen.iter().zip(&expected) {
            assert!(seen.0 == expected.0 && (seen.1 / expected.1 - 1.0).abs() < 1e-10, "seed {seed}");
        }
    }
}

#[test]
fn a_walk_reaches_exactly_the_allowed_choices_above_its_floor() {
    check_walks::<1>(1);
}

#[test]
fn a_walk_takes_whole_groups_and_multiplies_the_layers() {
    check_walks::<1>(3);
    check_walks::<2>(1);
    check_walks::<2>(3);
}
