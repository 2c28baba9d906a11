//! Branch-and-bound against enumeration: proofs, early stops, threads and ties.

use crate::common::{Case, assert_at_most, assert_none, cases, even_case, with_t};
use crate::support::matrices::{self, Square};
use crate::support::{Random, assert_close, plain};
use augfact::{Bound, Fixing, Method, Outcome, Solver};
use std::sync::{Arc, Mutex};

#[track_caller]
fn assert_proves(case: &Case, solver: &mut Solver, optimum: f64) {
    assert_eq!(solver.solve(), Ok(Outcome::Done), "{}", solver.bound_name());
    assert_close(solver.lower(), plain::entropy(&case.matrix, solver.subset().unwrap()), 1e-10);
    assert_close(solver.lower(), optimum, 1e-6);
    assert_at_most(optimum, solver.upper());
    assert_at_most(solver.upper(), solver.lower() + 1e-6);
    assert!(solver.open_nodes().is_empty());
}

fn without_heuristics(mut solver: Solver) -> Solver {
    solver.set_heuristics(false);
    solver
}

/// A solver whose bound prunes almost nothing. With 40 variables only a limit ends its run.
fn hopeless(case: &Case) -> Solver {
    without_heuristics(with_t(case.solver(Bound::DdfR), 1e-6 * case.instance.lambda_min()))
}

/// Checks what an early stop left, and that its open nodes lead to the optimum.
#[track_caller]
fn assert_resumes(case: &Case, stopped: &Solver, optimum: f64) {
    let (open, mut best) = (stopped.open_nodes(), stopped.lower());
    assert!(!open.is_empty() && (optimum..f64::INFINITY).contains(&stopped.upper()), "{}", stopped.upper());
    assert_close(best, stopped.subset().map_or(f64::NEG_INFINITY, |set| plain::entropy(&case.matrix, set)), 1e-10);
    let mut solver = without_heuristics(case.solver(Bound::AugFact));
    solver.set_lower(optimum - 1e-3).unwrap();
    for node in open {
        solver.set_state(Some(&node.state)).unwrap();
        assert!(matches!(solver.solve(), Ok(Outcome::Done | Outcome::Cutoff | Outcome::Infeasible)));
        assert_at_most(solver.lower(), node.upper);
        assert_at_most(node.upper, stopped.upper());
        best = best.max(solver.lower());
    }
    assert_close(best, optimum, 1e-6);
}

#[test]
fn the_tree_alone_finds_the_optimum_with_every_bound() {
    for mut case in cases(9, 14..=18).chain([even_case(0, 14), even_case(1, 16)]) {
        for state in [case.root(), case.node()] {
            let optimum = plain::ranking(&case.matrix, case.s, &state)[0].1;
            for &bound in Bound::EVERY {
                let mut solver = without_heuristics(case.solver_at(bound, &state));
                assert_proves(&case, &mut solver, optimum);
                assert!(plain::holds(&state, solver.subset().unwrap()));
            }
        }
    }
}

#[test]
fn the_tree_finds_the_optimum_by_frank_wolfe() {
    for case in cases(6, 12..=14) {
        let optimum = plain::optimum(&case.matrix, case.s);
        for bound in [Bound::Auto, Bound::AugFact, Bound::Linx] {
            let mut solver = without_heuristics(case.solver(bound));
            solver.set_method(Method::FrankWolfe);
            assert_proves(&case, &mut solver, optimum);
        }
    }
}

#[test]
fn one_thread_and_one_seed_repeat_exactly() {
    for case in (0..3).map(|seed| even_case(seed, 22)) {
        for nodes in [12, u64::MAX] {
            let run = |solver: &mut Solver| {
                solver.set_seed(7);
                solver.set_node_limit(nodes);
                let ended = (solver.solve(), solver.lower(), solver.upper(), solver.nodes(), solver.evaluations());
                (ended, solver.subset().unwrap().to_vec(), solver.open_nodes().to_vec())
            };
            let mut solver = case.solver(Bound::Auto);
            assert_eq!(run(&mut solver), run(&mut case.solver(Bound::Auto)));
            // From here on the tuning is kept, and what is left in the workspace must not matter.
            assert_eq!(run(&mut solver.clone()), run(&mut solver));
        }
    }
}

#[test]
fn two_threads_prove_the_same_optimum() {
    for case in (0..6).map(|seed| even_case(seed, 16)) {
        let optimum = plain::optimum(&case.matrix, case.s);
        for (bound, heuristics) in [(Bound::Auto, true), (Bound::Fact, false), (Bound::DdfR, false)] {
            let mut solver = case.solver(bound);
            solver.set_heuristics(heuristics);
            solver.set_threads(2);
            assert_proves(&case, &mut solver, optimum);
        }
    }
}

#[test]
fn the_open_nodes_finish_the_proof_after_a_node_limit() {
    for case in (0..3).map(|seed| even_case(seed, 16)) {
        let all = plain::ranking(&case.matrix, case.s, &case.root());
        for (threads, nodes) in [1, 2].into_iter().flat_map(|threads| [0, 1, 5, 30].map(|nodes| (threads, nodes))) {
            let mut solver = without_heuristics(case.solver(Bound::DdfR));
            solver.set_threads(threads);
            solver.set_node_limit(nodes);
            assert_eq!(solver.solve(), Ok(Outcome::NodeLimit));
            assert!(solver.nodes() <= nodes);
            assert_resumes(&case, &solver, all[0].1);
            for (subset, entropy) in all.iter().take_while(|(_, entropy)| *entropy > solver.lower() + 1e-6) {
                let holders: Vec<_> =
                    solver.open_nodes().iter().filter(|node| plain::holds(&node.state, subset)).collect();
                assert!(holders.len() == 1 && holders[0].upper >= *entropy, "{subset:?} is in {holders:?}");
            }
        }
    }
}

/// A case that is too large to enumerate, and its optimum from a run that nothing stops.
fn large_case() -> (Case, f64) {
    let mut random = Random(3);
    let matrix = matrices::ordinary(&mut random, 40);
    let case = Case::new(random, matrix, 20);
    let mut solver = case.solver(Bound::Auto);
    assert_eq!(solver.solve(), Ok(Outcome::Done));
    let optimum = plain::entropy(&case.matrix, solver.subset().unwrap());
    (case, optimum)
}

#[test]
fn the_open_nodes_finish_the_proof_after_a_time_limit() {
    let (case, optimum) = large_case();
    for threads in [1, 2] {
        for (mut solver, seconds) in [(case.solver(Bound::Auto), 0.0), (hopeless(&case), 0.0), (hopeless(&case), 0.03)]
        {
            solver.set_threads(threads);
            solver.set_time_limit(seconds).unwrap();
            assert_eq!(solver.solve(), Ok(Outcome::TimeLimit));
            assert_resumes(&case, &solver, optimum);
        }
    }
}

#[test]
fn the_open_nodes_finish_the_proof_after_an_interruption() {
    let (case, optimum) = large_case();
    for (threads, steps) in [(1, 0), (1, 10), (2, 0), (2, 10)] {
        let (mut solver, calls) = (hopeless(&case), Arc::new(Mutex::new(Vec::new())));
        let record = Arc::clone(&calls);
        solver.set_threads(threads);
        solver.set_progress(move |progress| {
            record.lock().unwrap().push((std::thread::current().id(), progress));
            progress.steps >= steps
        });
        assert_eq!(solver.solve(), Ok(Outcome::Interrupted));
        assert_resumes(&case, &solver, optimum);
        for (thread, progress) in calls.lock().unwrap().iter() {
            assert_eq!(*thread, std::thread::current().id());
            assert!(progress.lower <= solver.lower() && progress.upper >= optimum, "{progress:?}");
        }
    }
}

#[test]
fn a_lower_bound_above_the_optimum_gives_cutoff_and_one_below_does_not() {
    for case in cases(9, 10..=14) {
        let optimum = plain::optimum(&case.matrix, case.s);
        for mut solver in [case.solver(Bound::Auto), without_heuristics(case.solver(Bound::Fact))] {
            for excess in [1e-3, 0.1, 100.0] {
                solver.set_lower(optimum + excess).unwrap();
                let outcome = solver.solve().unwrap();
                // A proof that happens to be complete takes precedence.
                let proven = solver.upper() - solver.lower() <= 1e-6;
                assert_eq!(outcome, if proven { Outcome::Done } else { Outcome::Cutoff });
                assert!(
                    (optimum..=optimum + excess + 1e-6).contains(&solver.upper()) && solver.open_nodes().is_empty()
                );
            }
            solver.set_lower(optimum - 1e-4).unwrap();
            assert_proves(&case, &mut solver, optimum);
        }
    }
    let (case, optimum) = large_case();
    let mut solver = case.solver(Bound::Auto);
    solver.set_lower(optimum + 10.0).unwrap();
    assert_eq!(solver.solve(), Ok(Outcome::Cutoff));
}

#[test]
fn a_loose_tolerance_still_gives_true_bounds() {
    for case in (0..6).map(|seed| even_case(seed, 14)) {
        let (optimum, mut solver) =
            (plain::optimum(&case.matrix, case.s), without_heuristics(case.solver(Bound::Fact)));
        solver.set_tolerance(0.3).unwrap();
        assert_eq!(solver.solve(), Ok(Outcome::Done));
        assert!((optimum..=solver.lower() + 0.3).contains(&solver.upper()));
    }
}

#[test]
fn no_run_inherits_a_subset_from_an_earlier_one() {
    let case = even_case(0, 14);
    let mut solver = case.solver(Bound::Auto);
    assert_proves(&case, &mut solver, plain::optimum(&case.matrix, case.s));
    let mut state = case.root();
    state[solver.subset().unwrap()[0]] = Fixing::Out;
    solver.set_state(Some(&state)).unwrap();
    assert_proves(&case, &mut solver, plain::ranking(&case.matrix, case.s, &state)[0].1);
}

/// Every subset is best.
fn equicorrelated(n: usize, s: usize, correlation: f64) -> (Case, f64) {
    let matrix = Square::from_fn(n, |i, j| if i == j { 1.0 } else { correlation });
    let optimum = (s - 1) as f64 * (1.0 - correlation).ln() + (1.0 + (s - 1) as f64 * correlation).ln();
    (Case::new(Random(0), matrix, s), optimum)
}

/// There are `copies` to the power `s` best subsets.
fn duplicated(distinct: usize, copies: usize, s: usize) -> (Case, f64) {
    let base = even_case(2, distinct).matrix;
    let matrix = Square::from_fn(distinct * copies, |i, j| base.at(i % distinct, j % distinct));
    (Case::new(Random(0), matrix, s), plain::optimum(&base, s))
}

/// Each case has over a million best subsets, so a tree that enumerates them meets the node limit.
fn check_ties(cases: impl IntoIterator<Item = (Case, f64)>) {
    let mut misses = Vec::new();
    for (case, optimum) in cases {
        for heuristics in [true, false] {
            let mut solver = case.solver(Bound::Auto);
            solver.set_heuristics(heuristics);
            solver.set_node_limit(3000);
            let outcome = solver.solve().unwrap();
            let (below, above) = (optimum - solver.lower(), solver.upper() - optimum);
            if outcome != Outcome::Done || below.abs() > 1e-6 || above < 0.0 {
                let name = format!("n = {}, s = {}, heuristics {heuristics}", case.n, case.s);
                misses.push(format!("{name}: {outcome:?}, {below:.1e} below and {above:.1e} above the optimum"));
            }
        }
    }
    assert_none(misses);
}

#[test]
fn tied_subsets_of_an_equicorrelation_are_not_enumerated() {
    check_ties(
        [(200, 30, 0.0), (200, 100, 0.0), (60, 20, 0.5), (61, 40, 0.99), (40, 20, -0.02)]
            .map(|(n, s, c)| equicorrelated(n, s, c)),
    );
}

#[test]
fn tied_subsets_of_duplicates_are_not_enumerated() {
    check_ties([duplicated(8, 8, 8), duplicated(10, 11, 6), duplicated(14, 6, 8)]);
}

#[test]
fn a_tolerance_of_zero_ends() {
    let plain_case = even_case(0, 12);
    let optimum = plain::optimum(&plain_case.matrix, plain_case.s);
    for (case, optimum) in [(plain_case, optimum), equicorrelated(30, 15, 0.0), equicorrelated(30, 15, 0.5)] {
        let mut solver = case.solver(Bound::Auto);
        solver.set_tolerance(0.0).unwrap();
        solver.set_node_limit(200_000);
        let outcome = solver.solve().unwrap();
        assert_eq!(outcome, if solver.upper() == solver.lower() { Outcome::Done } else { Outcome::Stalled });
        assert_close(solver.lower(), optimum, 1e-9);
        assert!((solver.lower()..solver.lower() + 1e-7).contains(&solver.upper()), "{}", solver.upper());
    }
}
