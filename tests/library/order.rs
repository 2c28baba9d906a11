//! The order of the variables, where it is most likely to tip a result: at a threshold, and among exact ties.

use crate::support::Random;
use crate::support::matrices::{self, Square};
use crate::support::plain::subsets;
use augfact::{Bound, Instance, Outcome, Solver};

fn shuffled(random: &mut Random, matrix: &Square) -> Square {
    matrix.reordered(&random.order(matrix.n))
}

/// A low-rank matrix with a growing share of a full-rank one added. Bisection finds the share at which `s` is accepted.
#[test]
fn the_rank_is_the_same_in_every_order_at_its_threshold() {
    let mut random = Random(7);
    for case in 0..150 {
        let n = 4 + random.below(14);
        let rank = 1 + random.below(n - 2);
        let s = rank + 1 + random.below(n - rank);
        let (low, full) = (matrices::sample(&mut random, n, rank), matrices::sample(&mut random, n, s + case % 2 * n));
        let noise = matrices::sample(&mut random, n, 1);
        let size = [0.0, 1e-14, 1e-9][case % 3];
        let at = |log: f64| Square::from_fn(n, |i, j| low.at(i, j) + log.exp() * full.at(i, j) - size * noise.at(i, j));
        let accepts = |matrix: &Square| Instance::new(n, &matrix.entries, s).is_ok();
        let (mut below, mut above) = (-60.0, 0.0);
        assert!(!accepts(&at(below)) && accepts(&at(above)), "case {case}");
        for _ in 0..40 {
            let middle = 0.5 * (below + above);
            *(if accepts(&at(middle)) { &mut above } else { &mut below }) = middle;
        }
        for _ in 0..6 {
            assert!(!accepts(&shuffled(&mut random, &at(below))), "case {case}");
            assert!(accepts(&shuffled(&mut random, &at(above))), "case {case}");
        }
    }
}

/// The tree looks at one of two twins. The other's place in a subset differs, and so does the rounding of its entropy.
#[test]
fn upper_covers_the_rounded_entropy_of_a_twin() {
    let mut random = Random(8);
    for case in 0..100 {
        let (s, nugget) = (3 + random.below(3), 10_f64.powf(random.between(-6.3, -5.0)));
        let low = matrices::sample(&mut random, s, 2);
        let distinct = Square::from_fn(s, |i, j| low.at(i, j) * if i == j { 1.0 + nugget } else { 1.0 });
        let matrix = shuffled(&mut random, &Square::from_fn(2 * s, |i, j| distinct.at(i % s, j % s)));
        let instance = matrix.instance(s);
        let highest = subsets(2 * s, s).iter().map(|set| instance.entropy(set).unwrap()).fold(f64::MIN, f64::max);
        for bound in [Bound::Auto, Bound::Linx, Bound::LinxDouble] {
            let mut solver = Solver::builder(&instance).bound(bound).build().unwrap();
            solver.set_heuristics(false);
            // So tight that the tree goes down to the subsets themselves.
            solver.set_tolerance(1e-12).unwrap();
            assert!(matches!(solver.solve(), Ok(Outcome::Done | Outcome::Stalled)), "case {case}");
            assert!(solver.upper() >= highest, "case {case}, {bound:?}: {} is below {highest}", solver.upper());
        }
    }
}
