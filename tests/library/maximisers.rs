//! Newton and Frank–Wolfe: what they reach, what they certify and what they fix.

use crate::common::{Cut, assert_at_most, cases, relaxed};
use crate::support::{assert_close, plain};
use augfact::{Bound, Fixing, Method, Outcome};

#[test]
fn newton_and_frank_wolfe_agree_for_every_bound() {
    for mut case in cases(12, 8..=24) {
        for &bound in Bound::EVERY {
            let mut solver = case.solver(bound);
            solver.tune().unwrap();
            for state in [case.root(), case.node()] {
                solver.set_state(Some(&state)).unwrap();
                let (newton, mut other) = (relaxed(solver.clone()).upper(), solver.clone());
                other.set_method(Method::FrankWolfe);
                other.set_tolerance(1e-4).unwrap();
                let excess = relaxed(other).upper() - newton;
                assert!((-1.01e-6..=1e-4).contains(&excess), "{bound:?}: Frank-Wolfe is {excess} above Newton");
            }
        }
    }
}

#[test]
fn the_cut_at_the_point_certifies_upper_however_early_relax_stops() {
    for mut case in cases(9, 8..=24) {
        for &bound in Bound::EVERY {
            let mut solver = case.solver(bound);
            for state in [case.root(), case.node()] {
                let (free, left) =
                    (plain::having(&state, Fixing::Free), case.s - plain::having(&state, Fixing::In).len());
                solver.set_state(Some(&state)).unwrap();
                for (method, iterations) in
                    [(Method::Newton, u64::MAX), (Method::Newton, 0), (Method::Newton, 1), (Method::FrankWolfe, 7)]
                {
                    solver.set_method(method);
                    solver.set_iteration_limit(iterations);
                    assert!(matches!(solver.relax(), Ok(Outcome::Done | Outcome::IterationLimit)), "{bound:?}");
                    let cut = Cut::at_point(&mut solver);
                    let slopes: Vec<f64> = free.iter().map(|&i| cut.coefficients[i]).collect();
                    assert_close(plain::cut_maximum(cut.constant, &slopes, left), solver.upper(), 1e-8);
                }
            }
        }
    }
}

#[test]
fn every_start_leads_to_the_same_bound() {
    for mut case in cases(9, 8..=24) {
        for &bound in Bound::EVERY {
            let mut solver = case.solver(bound);
            for state in [case.root(), case.node()] {
                solver.set_state(Some(&state)).unwrap();
                solver.set_start(None).unwrap();
                solver = relaxed(solver);
                let cold = solver.upper();
                for start in case.points().into_iter().chain([vec![0.0; case.n], vec![1.0; case.n]]) {
                    solver.set_start(Some(&start)).unwrap();
                    solver = relaxed(solver);
                    assert_close(solver.upper(), cold, 1.01e-6);
                }
            }
        }
    }
}

#[test]
fn a_start_at_the_maximiser_needs_at_most_two_evaluations() {
    for case in cases(9, 8..=24) {
        // Block linx has no maximiser, and ignores the start.
        for &bound in Bound::EVERY.iter().filter(|&&bound| bound != Bound::LinxBlock) {
            let cold = relaxed(case.solver(bound));
            let mut warm = cold.clone();
            warm.set_start(cold.point().ok()).unwrap();
            let warm = relaxed(warm);
            assert!(warm.evaluations() <= 2, "{bound:?} took {}", warm.evaluations());
            assert_close(warm.upper(), cold.upper(), 1.01e-6);
        }
    }
}

#[test]
fn relax_is_cut_off_exactly_when_the_bound_is_below_lower() {
    for case in cases(9, 8..=24) {
        for &bound in Bound::EVERY {
            let mut solver = relaxed(case.solver(bound));
            let upper = solver.upper();
            solver.set_lower(upper + 1e-4).unwrap();
            assert_eq!(solver.relax(), Ok(Outcome::Cutoff), "{bound:?}");
            // Block linx descends further when a cutoff is within reach.
            let least = if bound == Bound::LinxBlock { f64::MIN } else { upper - 1.01e-6 };
            assert!((least..upper + 1e-4).contains(&solver.upper()), "{bound:?}");
            solver.set_lower(upper - 1e-4).unwrap();
            let outcome = solver.relax().unwrap();
            assert!(solver.upper() >= least, "{bound:?}");
            assert_eq!(
                outcome,
                if solver.upper() < upper - 1e-4 { Outcome::Cutoff } else { Outcome::Done },
                "{bound:?}"
            );
        }
    }
}

#[test]
fn frank_wolfe_keeps_what_any_iterate_fixed_and_loses_no_good_subset() {
    let mut fixed = 0;
    for case in cases(30, 9..=13) {
        let ranking = plain::ranking(&case.matrix, case.s, &case.root());
        let (lower, mut solver, mut proven) = (ranking[1].1, case.solver(Bound::AugFact), case.root());
        solver.set_method(Method::FrankWolfe);
        solver.set_lower(lower).unwrap();
        // A run repeats the iterates of every shorter one.
        for iterations in 0..25 {
            solver.set_iteration_limit(iterations);
            solver.relax().unwrap();
            let (x, state) = (solver.point().unwrap(), solver.state().unwrap());
            let (value, slopes) = plain::aug_fact(&case.matrix, case.s, x, case.instance.lambda_min());
            let rule = plain::fixing_rule(value - plain::dot(&slopes, x), &slopes, case.s, lower);
            for (i, (side, slack)) in rule.into_iter().enumerate() {
                if slack > 1e-7 {
                    proven[i] = side;
                }
                assert!(proven[i] == Fixing::Free || state[i] == proven[i], "{i} after {iterations} iterations");
            }
            assert!(ranking[..2].iter().all(|(subset, _)| plain::holds(state, subset)));
            assert_at_most(ranking[0].1, solver.upper());
        }
        fixed += case.n - plain::having(&proven, Fixing::Free).len();
    }
    assert!(fixed > 30, "the cases fix too little to tell");
}
