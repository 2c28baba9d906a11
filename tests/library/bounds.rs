//! Each bound against its plain definition, at the root and at nodes.

use crate::common::{Case, Cut, assert_at_most, cases, relaxed, solver, with_t};
use crate::support::{assert_close, indicator, plain};
use augfact::{Bound, Fixing, Solver};

/// The default tolerance of `relax`, and the margin.
const GAP: f64 = 1e-6 + 1e-8;

/// Checks that the solver's upper bound is the maximum of `definition`, reached at its point.
#[track_caller]
fn assert_maximises(case: &mut Case, solver: Solver, definition: impl Fn(&Case, &[f64]) -> f64) {
    let solver = relaxed(solver);
    let (x, upper) = (solver.point().unwrap(), solver.upper());
    assert!(x.iter().all(|x| (0.0..=1.0).contains(x)));
    assert_close(x.iter().sum(), case.s as f64, 1e-9);
    assert_at_most(upper - GAP, definition(case, x));
    for other in case.points() {
        for step in [0.0, 0.01, 1.0] {
            let between: Vec<f64> = x.iter().zip(&other).map(|(x, y)| x + step * (y - x)).collect();
            assert_at_most(definition(case, &between), upper + 1e-10);
        }
    }
}

#[test]
fn fact_and_aug_fact_maximise_their_plain_definitions() {
    for mut case in cases(30, 5..=40) {
        let (best, aug_fact) = (case.instance.lambda_min(), case.solver(Bound::AugFact));
        let part = with_t(aug_fact.clone(), 0.3 * best);
        for (solver, t) in [(case.solver(Bound::Fact), 0.0), (part, 0.3 * best), (aug_fact, best)] {
            assert_maximises(&mut case, solver, |case, x| plain::aug_fact(&case.matrix, case.s, x, t).0);
        }
    }
}

#[test]
fn ddf_r_maximises_its_plain_definition_at_any_positive_t() {
    for mut case in cases(30, 5..=40) {
        for share in [1.0, 0.3, 1e-4, 1e-9, 1e-15, 1e-40] {
            let t = share * case.instance.lambda_min();
            let solver = with_t(case.solver(Bound::DdfR), t);
            assert_maximises(&mut case, solver, |case, x| plain::ddf_r(&case.matrix, case.s, x, t));
        }
    }
}

#[test]
fn the_complements_maximise_their_plain_definitions() {
    for mut case in cases(30, 5..=40) {
        for (bound, share) in [(Bound::FactComplement, 0.0), (Bound::AugFactComplement, 1.0)] {
            let solver = case.solver(bound);
            assert_maximises(&mut case, solver, |case, x| plain::complement(&case.matrix, case.s, x, share));
        }
    }
}

/// The least value over scales at any one point is at most the best bound, so where the two meet the scale is best.
#[test]
fn linx_is_its_plain_definition_at_the_best_scale() {
    for case in cases(30, 5..=24) {
        let solver = relaxed(case.solver(Bound::Linx));
        let x = solver.point().unwrap();
        let least = plain::linx(&case.matrix, case.s, x, plain::best_linx_scale(&case.matrix, case.s, x));
        // At a 0/1 point every scale is best, and the plain value loses digits at an extreme one.
        assert_at_most(least, solver.upper() + 1e-9);
        assert_at_most(solver.upper(), least + 2e-5);
    }
}

#[test]
fn the_cuts_of_ddf_r_and_the_complements_are_tangents_of_their_plain_definitions() {
    for mut case in cases(20, 5..=24) {
        let (n, s, t) = (case.n, case.s, case.instance.lambda_min());
        let (x, towards) = (case.random.interior(n, s), case.random.interior(n, s));
        let along = |step: f64| x.iter().zip(&towards).map(|(x, y)| x + step * (y - x)).collect::<Vec<_>>();
        let check = |mut solver: Solver, definition: &dyn Fn(&[f64]) -> f64| {
            let cut = Cut::of_solver(&mut solver, &x);
            assert_close(cut.at(&x), definition(&x), 1e-8);
            let slope = (definition(&along(1e-5)) - definition(&along(-1e-5))) / 2e-5;
            assert_close(cut.at(&towards) - cut.at(&x), slope, 1e-5);
        };
        for t in [t, 1e-12 * t] {
            check(with_t(case.solver(Bound::DdfR), t), &|x| plain::ddf_r(&case.matrix, s, x, t));
        }
        check(case.solver(Bound::FactComplement), &|x| plain::complement(&case.matrix, s, x, 0.0));
        check(case.solver(Bound::AugFactComplement), &|x| plain::complement(&case.matrix, s, x, 1.0));
    }
}

#[test]
fn a_tuned_bound_is_no_looser_than_those_that_it_generalises() {
    for case in cases(20, 6..=24) {
        let upper = |bound| relaxed(case.solver(bound)).upper();
        let (linx, aug_fact) = (upper(Bound::Linx), upper(Bound::AugFact));
        assert_at_most(upper(Bound::MixLf), linx.min(upper(Bound::Fact)) + 1e-4);
        assert_at_most(upper(Bound::LinxDouble), linx + 1e-3);
        assert_at_most(upper(Bound::AugFactDiagonal), aug_fact + 1e-3);
        assert_at_most(upper(Bound::Auto), linx.min(aug_fact).min(upper(Bound::AugFactComplement)) + 1e-3);
    }
}

#[test]
fn the_cut_of_every_bound_is_exact_at_a_subset_of_its_node() {
    for mut case in cases(15, 6..=30) {
        for &bound in Bound::EVERY {
            let mut solver = case.solver(bound);
            for state in [case.root(), case.node(), case.node()] {
                solver.set_state(Some(&state)).unwrap();
                let subset = case.subset(&state);
                let (x, entropy) = (indicator(case.n, &subset), plain::entropy(&case.matrix, &subset));
                let cut = Cut::of_solver(&mut solver, &x);
                assert!((0.0..1e-8).contains(&(cut.at(&x) - entropy)), "{bound:?}: {} for {entropy}", cut.at(&x));
                assert!(state.iter().zip(&cut.coefficients).all(|(&fixing, &c)| fixing == Fixing::Free || c == 0.0));
            }
        }
    }
}

#[test]
fn relax_at_a_node_is_relax_on_its_schur_complement() {
    for mut case in cases(30, 6..=40) {
        let state = case.node();
        let chosen = plain::having(&state, Fixing::In);
        let rest = plain::schur_complement(&case.matrix, &state).instance(case.s - chosen.len());
        let offset = plain::entropy(&case.matrix, &chosen);
        for bound in [Bound::AugFact, Bound::Fact, Bound::DdfR, Bound::FactComplement, Bound::AugFactComplement] {
            let (node, explicit) = (case.solver_at(bound, &state), solver(&rest, bound));
            assert_close(relaxed(node.clone()).upper(), offset + relaxed(explicit.clone()).upper(), GAP);
            let t = 0.5 * case.instance.lambda_min();
            assert_close(relaxed(with_t(node, t)).upper(), offset + relaxed(with_t(explicit, t)).upper(), GAP);
        }
    }
}

#[test]
fn linx_at_a_node_is_linx_on_its_schur_complement_at_the_roots_scale() {
    for mut case in cases(20, 8..=24) {
        let (state, mut solver) = (case.node(), case.solver(Bound::Linx));
        // The parameters' meaning is private, so the scale is read off the value of the root's cut. Linx takes that
        // value at two scales, one on each side of its minimum.
        let x = case.random.interior(case.n, case.s);
        let (value, middle) =
            (Cut::of_solver(&mut solver, &x).at(&x), plain::best_linx_scale(&case.matrix, case.s, &x));
        let scale_towards = |mut far: f64| {
            let mut near = middle;
            for _ in 0..50 {
                let half = 0.5 * (near + far);
                (near, far) =
                    if plain::linx(&case.matrix, case.s, &x, half) < value { (half, far) } else { (near, half) };
            }
            near
        };
        solver.set_state(Some(&state)).unwrap();
        let (solver, chosen) = (relaxed(solver), plain::having(&state, Fixing::In));
        let y: Vec<f64> = plain::having(&state, Fixing::Free).iter().map(|&i| solver.point().unwrap()[i]).collect();
        let (rest, offset) = (plain::schur_complement(&case.matrix, &state), plain::entropy(&case.matrix, &chosen));
        let explicit =
            [-20.0, 20.0].map(|far| offset + plain::linx(&rest, case.s - chosen.len(), &y, scale_towards(far)));
        assert!(explicit.iter().any(|value| (value - solver.upper()).abs() < 1e-5), "{explicit:?}, {}", solver.upper());
    }
}
