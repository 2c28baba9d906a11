//! Side constraints where prices matter, against enumeration.

use crate::support::sides::{Row, Sides};
use crate::support::{Random, matrices, plain};
use augfact::{Bound, Fixing, Outcome, Solver};

const N: usize = 16;
const ROOT: [Fixing; N] = [Fixing::Free; N];

#[test]
fn prices_bring_every_bound_below_the_best_forbidden_subset_and_lose_no_allowed_one() {
    for seed in 0..4 {
        let mut random = Random(seed);
        let (matrix, s) = (matrices::ordinary(&mut random, N).in_mixed_units(&mut random, 0.5), 7);
        // The variables that are worth most cost most.
        let values: Vec<f64> = (0..N).map(|i| 1e3 * (3.0 + matrix.at(i, i).ln() + 0.3 * random.uniform())).collect();
        let budget = values.iter().sum::<f64>() * s as f64 / N as f64;
        let row = Row { indices: (0..N).collect(), values, limits: (f64::NEG_INFINITY, budget) };
        let (sides, ranked) = (Sides { rows: vec![row], ..Sides::default() }, plain::ranking(&matrix, s, &ROOT));
        let allowed: Vec<_> = ranked.iter().filter(|(subset, _)| sides.admit(subset, &ROOT)).collect();
        for &bound in Bound::EVERY.iter().filter(|&&bound| bound != Bound::DdfR) {
            let mut solver = Solver::builder(&matrix.instance(s)).bound(bound).build().unwrap();
            sides.apply(&mut solver);
            solver.set_lower(allowed[2].1 - 1e-9).unwrap();
            solver.relax().unwrap();
            assert!((allowed[0].1..ranked[0].1).contains(&solver.upper()), "{bound:?}: {}", solver.upper());
            assert!(allowed[..3].iter().all(|(subset, _)| plain::holds(solver.state().unwrap(), subset)), "{bound:?}");
            assert_eq!((solver.solve(), solver.subset()), (Ok(Outcome::Done), Ok(&allowed[0].0[..])), "{bound:?}");
        }
    }
}

#[test]
fn rows_that_only_together_leave_nothing_are_refuted_by_prices_without_a_tree() {
    let mut random = Random(0);
    let (instance, weights): (_, Vec<f64>) =
        (matrices::ordinary(&mut random, 60).instance(30), (0..60).map(|_| random.uniform()).collect());
    for bound in [Bound::Auto, Bound::AugFact, Bound::Linx, Bound::LinxBlock] {
        let builder = Solver::builder(&instance).bound(bound).row(weights.iter().copied().enumerate(), ..=14.0);
        let solution = builder.row(weights.iter().map(|weight| 1.0 - weight).enumerate(), ..=14.0).solve().unwrap();
        assert!(solution.outcome == Outcome::Infeasible && solution.nodes <= 3, "{bound:?}: {solution:?}");
    }
}

#[test]
fn the_reason_names_a_row_that_alone_leaves_nothing() {
    let instance = matrices::ordinary(&mut Random(0), 40).instance(20);
    let solution =
        Solver::builder(&instance).row([(5, 1.0)], ..=1.0).row((0..30).map(|i| (i, 2.0)), 31.0..=31.0).solve().unwrap();
    assert!(solution.outcome == Outcome::Infeasible && solution.reason.contains("row 1"), "{solution:?}");
}
