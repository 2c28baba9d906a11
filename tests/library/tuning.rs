//! Tuning that is cut short, kept, and handed from one solver to another.

use crate::common::{Case, Cut, assert_at_most, relaxed};
use crate::support::{Random, assert_close, indicator, matrices, plain};
use augfact::{Bound, Error, Outcome, Solver};

const TUNED: [Bound; 5] = [Bound::Auto, Bound::Linx, Bound::MixLf, Bound::AugFactDiagonal, Bound::LinxDouble];

/// Cases with a gap at the root, so that tuning has work to do.
fn cases() -> impl Iterator<Item = Case> {
    (0..4).map(|seed| {
        let mut random = Random(seed);
        let matrix = matrices::spatial(&mut random, 13, 0.05, |distance| (-distance / 0.6).exp());
        Case::new(random, matrix, 4 + seed as usize)
    })
}

/// Stops tuning in the way that `limit` sets up, checks what it left, and lets it go on.
fn check_cut_short(outcome: Outcome, limit: impl Fn(&mut Solver)) {
    for mut case in cases() {
        let all = plain::ranking(&case.matrix, case.s, &case.root());
        for bound in TUNED {
            let mut solver = case.solver(bound);
            limit(&mut solver);
            assert_eq!(solver.tune(), Ok(outcome), "{bound:?}");
            for x in case.points() {
                let cut = Cut::of_solver(&mut solver, &x);
                all.iter().for_each(|(subset, entropy)| assert_at_most(*entropy, cut.at(&indicator(case.n, subset))));
            }
            let mut stopped = solver.clone();
            stopped.relax().unwrap();
            assert!((all[0].1..f64::INFINITY).contains(&stopped.upper()), "{bound:?}: {}", stopped.upper());

            solver.set_iteration_limit(u64::MAX);
            solver.set_time_limit(f64::INFINITY).unwrap();
            solver.clear_progress();
            let by_relax = solver.clone();
            assert_eq!(solver.tune(), Ok(Outcome::Done));
            assert!(solver.evaluations() > 0, "{bound:?} was not taken up again");
            let whole = relaxed(case.solver(bound)).upper();
            for resumed in [solver, by_relax] {
                assert_eq!(relaxed(resumed).upper(), whole);
            }
        }
    }
}

#[test]
fn tuning_stopped_by_the_iteration_limit_is_valid_and_is_taken_up_again() {
    for iterations in [0, 1, 2] {
        check_cut_short(Outcome::IterationLimit, |solver| solver.set_iteration_limit(iterations));
    }
}

#[test]
fn tuning_stopped_by_the_time_limit_is_valid_and_is_taken_up_again() {
    check_cut_short(Outcome::TimeLimit, |solver| solver.set_time_limit(0.0).unwrap());
}

#[test]
fn tuning_stopped_by_the_callback_is_valid_and_is_taken_up_again() {
    check_cut_short(Outcome::Interrupted, |solver| solver.set_progress(|_| true));
}

#[test]
fn tuning_is_kept_across_nodes_runs_bounds_and_clones() {
    for mut case in cases() {
        for bound in TUNED {
            let mut solver = case.solver(bound);
            solver.tune().unwrap();
            let values = solver.tuning().unwrap().to_vec();
            solver.set_state(Some(&case.node())).unwrap();
            solver.relax().unwrap();
            solver.solve().unwrap();
            solver.set_bound(Bound::Fact);
            solver.relax().unwrap();
            solver.set_bound(bound);
            for mut kept in [solver.clone(), solver] {
                assert_eq!((kept.tune(), kept.evaluations()), (Ok(Outcome::Done), 0), "{bound:?}");
                assert_eq!(kept.tuning().unwrap(), values, "{bound:?}");
            }
        }
    }
}

#[test]
fn tuning_is_done_at_the_root_whatever_the_node() {
    for mut case in cases() {
        for bound in TUNED {
            let node = case.node();
            let (at_root, at_node) = (relaxed(case.solver(bound)), relaxed(case.solver_at(bound, &node)));
            assert_eq!(at_root.tuning(), at_node.tuning(), "{bound:?}");
        }
    }
}

#[test]
fn a_tuning_gives_the_same_bound_in_another_solver() {
    for mut case in cases() {
        for &bound in Bound::EVERY {
            let (mut source, mut target) = (relaxed(case.solver(bound)), Solver::new(&case.matrix.instance(case.s)));
            target.set_bound(bound);
            target.set_tuning(source.tuning().unwrap()).unwrap();
            assert_eq!((target.tune(), target.evaluations()), (Ok(Outcome::Done), 0), "{bound:?}");
            assert_eq!((target.tuning(), target.bound_name()), (source.tuning(), source.bound_name()));
            for state in [case.root(), case.node()] {
                let x = case.random.interior(case.n, case.s);
                let [first, second] = [&mut source, &mut target].map(|solver| {
                    solver.set_state(Some(&state)).unwrap();
                    solver.relax().unwrap();
                    (solver.upper(), Cut::of_solver(solver, &x).at(&x))
                });
                assert_close(first.0, second.0, 1.01e-6);
                assert_close(first.1, second.1, 1e-9);
            }
        }
    }
}

#[test]
fn a_refused_tuning_leaves_the_old_one() {
    let case = cases().next().unwrap();
    for bound in TUNED {
        let mut solver = case.solver(bound);
        assert!(matches!(solver.tuning(), Err(Error::NoResult(_))));
        solver.tune().unwrap();
        let values = solver.tuning().unwrap().to_vec();
        assert!(matches!(solver.set_tuning(&values[1..]), Err(Error::Argument(_))));
        assert!(matches!(solver.set_tuning(&vec![f64::NAN; values.len()]), Err(Error::NotFinite(_))));
        assert_eq!(solver.tuning().unwrap(), values);
    }
}

#[test]
fn tuning_in_many_short_runs_ends_exactly_as_in_one() {
    for case in cases() {
        for bound in TUNED {
            let (mut whole, mut pieces) = (case.solver(bound), case.solver(bound));
            whole.tune().unwrap();
            pieces.set_iteration_limit(2);
            assert!((0..200).any(|_| pieces.tune() == Ok(Outcome::Done)), "{bound:?} never ends");
            assert_eq!(pieces.tuning(), whole.tuning(), "{bound:?}");
        }
    }
}

#[test]
fn the_bounds_have_their_published_names() {
    let instance = matrices::ordinary(&mut Random(0), 6).instance(3);
    let name = |bound| Solver::builder(&instance).bound(bound).build().unwrap().bound_name();
    let bounds = [Bound::AugFact, Bound::Fact, Bound::DdfR, Bound::Linx, Bound::MixLf, Bound::LinxBlock];
    assert_eq!(bounds.map(name), ["Aug-Fact", "Fact", "DDF-R", "linx", "Mix-LF", "block linx"]);
}
