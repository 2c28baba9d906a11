//! Inputs on which rounding is at its worst.

use crate::common::{Cut, relaxed, solver};
use crate::support::matrices::{self, Square};
use crate::support::{Random, assert_close, indicator};
use augfact::{Bound, Error, Fixing, Instance, Method, Outcome, Solver};

/// Two equal groups whose contrast has a variance near `least`, with that eigenvalue and the entropy in closed form.
/// Equal entries round alike, so the errors of a factorization add up instead of averaging out.
fn two_groups(half: usize, within: f64, least: f64) -> (Square, f64, f64) {
    let (size, between) = (half as f64, within + (1.0 - within - least) / half as f64);
    let entry = |i: usize, j: usize| [between, within, 1.0][usize::from(i / half == j / half) + usize::from(i == j)];
    // Both differences are exact, and the product is rounded only after the sum.
    let least = size.mul_add(within - between, 1.0 - within);
    let entropy =
        (2.0 * size - 2.0) * (1.0 - within).ln() + least.ln() + (1.0 - within + size * (within + between)).ln();
    (Square::from_fn(2 * half, entry), least, entropy)
}

#[test]
fn bounds_and_lambda_min_hold_where_rounding_errors_add_up() {
    let mut random = Random(1);
    for half in [15, 20, 32, 32, 50, 50, 100, 100] {
        let (n, least) = (2 * half, 10_f64.powf(random.between(-10.0, -6.0)));
        let (block, least, exact) = two_groups(half, random.between(0.5, 0.99), least);
        let whole = block.instance(n);
        assert!(whole.lambda_min() <= least && whole.lambda_min() > 0.99 * least);
        assert!(relaxed(Solver::new(&whole)).upper() >= exact);

        // With one more variable of tiny variance, the block is the best subset.
        let entry = |i: usize, j: usize| if i.max(j) < n { block.at(i, j) } else { f64::from(i == j) * least / 100.0 };
        let instance = Square::from_fn(n + 1, entry).instance(n);
        let optimum = exact.max(instance.entropy(&(0..n).collect::<Vec<_>>()).unwrap());
        for (bound, chosen) in [Bound::AugFact, Bound::DdfR, Bound::FactComplement].into_iter().zip([n - 1, 0, n - 8]) {
            let mut solver = solver(&instance, bound);
            let state: Vec<Fixing> = (0..=n).map(|i| if i < chosen { Fixing::In } else { Fixing::Free }).collect();
            solver.set_state(Some(&state)).unwrap();
            solver.relax().unwrap();
            assert!(solver.upper() >= optimum, "{bound:?}, n = {n}: {} is below {optimum}", solver.upper());
        }
    }
}

#[test]
fn the_cut_at_the_point_certifies_upper_on_ill_conditioned_matrices() {
    for seed in 0..60 {
        let mut solver = Solver::new(&matrices::conditioned(&mut Random(seed), 20, 1e7).instance(19));
        solver.relax().unwrap();
        let cut = Cut::at_point(&mut solver);
        let leaving = |out: usize| cut.at(&(0..20).map(|i| f64::from(i != out)).collect::<Vec<_>>());
        let highest = (0..20).map(leaving).fold(f64::NEG_INFINITY, f64::max);
        assert!(highest <= solver.upper() + 1e-5, "seed {seed}: {highest} against {}", solver.upper());
    }
}

#[test]
fn both_methods_converge_from_a_start_next_to_a_vertex() {
    for seed in 0..30 {
        let mut random = Random(seed);
        let matrix = matrices::spatial(&mut random, 16, 1e-3, |distance| (-4.0 * distance * distance).exp());
        let (mut solver, start): (_, Vec<f64>) =
            (Solver::new(&matrix.instance(13)), (0..16).map(|_| random.uniform().powi(30)).collect());
        solver.set_start(Some(&start)).unwrap();
        for method in [Method::Newton, Method::FrankWolfe] {
            solver.set_method(method);
            assert_eq!(solver.relax(), Ok(Outcome::Done), "seed {seed}, {method:?}");
        }
    }
}

#[test]
fn a_large_node_of_a_rounded_singular_matrix_is_exact_at_subsets() {
    let (n, exact) = (300, matrices::sample(&mut Random(3), 300, 10));
    let instance = Square::from_fn(n, |i, j| format!("{:.5e}", exact.at(i, j)).parse().unwrap()).instance(10);
    let mut solver = Solver::new(&instance);
    solver.set_state(Some(&(0..n).map(|i| if i < 9 { Fixing::In } else { Fixing::Free }).collect::<Vec<_>>())).unwrap();
    let with = |last: usize| (0..9).chain([last]).collect::<Vec<_>>();
    let (optimum, last) =
        (9..n).map(|i| (instance.entropy(&with(i)).unwrap(), i)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_eq!(solver.relax(), Ok(Outcome::Done));
    assert_close(solver.upper(), optimum, 2e-6);
    let x = indicator(n, &with(last));
    assert_close(Cut::of_solver(&mut solver, &x).at(&x), optimum, 1e-7);
}

#[test]
fn tiny_features_keep_their_entropy_or_are_refused() {
    let mut random = Random(0);
    let features: Vec<f64> = (0..32).map(|_| random.normal()).collect();
    let entropy = |scale: f64| {
        let scaled: Vec<f64> = features.iter().map(|entry| entry * scale).collect();
        Ok(Instance::from_features(4, &scaled, 0.0, 3)?.entropy(&[0, 2, 5])? - 6.0 * scale.ln())
    };
    assert_close(entropy(1e-139).unwrap(), entropy(1.0).unwrap(), 1e-9);
    assert!([1e-150, 1e-161, 1e-200].into_iter().all(|scale| matches!(entropy(scale), Err(Error::Precision(_)))));
}
