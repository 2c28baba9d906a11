//! The walk of one block against the determinant of every choice.

use super::NARROW;
use super::choices::{Choices, Columns, Judge};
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

#[test]
fn a_walk_reaches_exactly_the_allowed_choices_above_its_floor() {
    let mut choices = Choices::<f64, NARROW>::default();
    for seed in 0..100 {
        let (mut random, k) = (Random::new(seed), 1 + seed as usize % 10);
        let length = (0.5 + 6.0 * random.uniform()) / (k as f64).sqrt();
        let columns = Mat::from_fn(3 * k, 2 * k, |_, _| length * (random.uniform() - 0.5));
        let gram = columns.transpose() * &columns;
        let mut clashes = vec![0_u32; k];
        for (i, j) in (0..seed % 3).map(|_| (random.below(k), random.below(k))).filter(|(i, j)| i != j) {
            clashes[i] |= 1 << j;
            clashes[j] |= 1 << i;
        }

        let allowed = |choice: &u32| (0..k).all(|i| choice >> i & 1 == 0 || choice & clashes[i] == 0);
        let determinant = |choice: u32| {
            let taken = |i: usize| i + k * (choice >> i & 1) as usize;
            Mat::from_fn(k, k, |i, j| gram[(taken(i), taken(j))]).determinant()
        };
        let mut expected: Vec<_> = (0..1 << k).filter(allowed).map(|choice| (choice, determinant(choice))).collect();
        let floor = random.uniform() * expected.iter().fold(0.0, |best: f64, choice| best.max(choice.1));
        expected.retain(|choice| choice.1 > floor);

        let padded: Vec<_> = (0..2 * k).map(|c| [gram.col_as_slice(c), &[0.0; NARROW]].concat()).collect();
        let scales = Columns([std::array::from_fn(|lane| f64::from(lane < k)); 2]);
        choices.load(|c| &padded[c], &scales, &clashes);
        let mut judge = Above { floor, seen: Vec::new() };
        choices.walk(random.below(1 << k) as u32, &mut judge);
        judge.seen.sort_by_key(|choice| choice.0);

        assert_eq!(judge.seen.len(), expected.len(), "seed {seed}");
        for (seen, expected) in judge.seen.iter().zip(&expected) {
            assert!(seen.0 == expected.0 && (seen.1 / expected.1 - 1.0).abs() < 1e-10, "seed {seed}");
        }
    }
}
