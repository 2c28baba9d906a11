//! Side constraints where prices matter, against enumeration.

use crate::support::sides::{Row, Sides};
use crate::support::{Random, matrices, plain};
use augfact::{Bound, Fixing, Instance, Outcome, Solver};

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

#[test]
fn kept_sites_inside_the_spacing_lower_no_bound_of_a_matrix_or_a_design() {
    let (n, s) = (10, 5);
    for seed in 0..12 {
        let mut random = Random(seed);
        let instance = match seed % 2 {
            0 => Instance::from_design(3, &(0..3 * n).map(|_| random.normal()).collect::<Vec<_>>(), None, s).unwrap(),
            _ => matrices::ordinary(&mut random, n).instance(s),
        };
        let sites: Vec<f64> = (0..n).map(|i| if i < 3 { 0.1 * i as f64 } else { i as f64 }).collect();
        let allowed = plain::subsets(n, s).into_iter().filter(|subset| subset[..3] == [0, 1, 2]);
        let best = allowed.map(|subset| instance.entropy(&subset).unwrap()).fold(f64::NEG_INFINITY, f64::max);
        for bound in [Bound::Auto, Bound::AugFact, Bound::LinxDouble, Bound::LinxBlock] {
            let builder = Solver::builder(&instance).bound(bound).keep(&[0, 1, 2]).spacing(Some((1, &sites)), 0.5);
            let mut solver = builder.build().unwrap();
            solver.set_heuristics(false);
            assert_eq!(solver.solve(), Ok(Outcome::Done));
            assert!(solver.upper() >= best && solver.lower() >= best - 1e-6, "seed {seed}, {bound:?}");
        }
    }
}

#[test]
fn a_node_that_the_constraints_decide_offers_no_branching() {
    let instance = matrices::ordinary(&mut Random(0), 4).instance(2);
    let builder = Solver::builder(&instance).keep(&[0]).exclude(&[3]).spacing(Some((1, &[0.0, 0.1, 5.0, 9.0])), 1.0);
    let mut solver = builder.build().unwrap();
    assert_eq!(solver.relax(), Ok(Outcome::Done));
    assert_eq!(solver.state(), Ok(&[Fixing::In, Fixing::Out, Fixing::In, Fixing::Out][..]));
}
