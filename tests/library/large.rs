//! Instances too large to be formed, against their own matrices and the plain definitions.

use crate::support::matrices::Square;
use crate::support::sources::{Given, KERNELS};
use crate::support::{Random, assert_close, indicator, plain};
use augfact::{Bound, Error, Fixing, Heuristic, Instance, Outcome, Solver};

/// Past the order that is formed, and past that which is searched whole.
const N: usize = 4200;

fn given(seed: u64) -> Given {
    let mut random = Random(seed);
    let mut table = |p: usize| (0..N).map(|_| (0..p).map(|_| random.uniform()).collect()).collect();
    match seed as usize {
        kernel @ 0..4 => {
            let nugget = [0.0, 0.02, 0.3, 1e-3][kernel];
            Given::Sites { table: table(2), kernel: KERNELS[kernel], lengths: vec![0.5, 0.8], variance: 2.0, nugget }
        }
        4 => Given::Features { table: table(9), nugget: 0.0 },
        5 => Given::Features { table: table(4), nugget: 0.2 },
        _ => Given::Design { table: table(4), prior: None },
    }
}

fn holds_cut(given: &Given, subset: &[usize], constant: f64, coefficients: &[f64]) -> bool {
    given.entropy(subset) <= constant + subset.iter().map(|&i| coefficients[i]).sum::<f64>()
}

#[test]
fn values_and_gradients_are_those_of_the_plain_definition() {
    for seed in 0..6 {
        let (given, mut random, s) = (given(seed), Random(seed), 6);
        let (instance, among) = (given.instance(s).unwrap(), random.subset(N, 40));
        let (mut small, mut x, mut slopes) = (random.interior(30, s), vec![0.0; N], vec![0.0; N]);
        small.resize(40, 0.0);
        among.iter().zip(&small).for_each(|(&i, &own)| x[i] = own);
        let matrix = Square::from_fn(40, |i, j| given.at(among[i], among[j]));
        let (value, gradient) = plain::aug_fact(&matrix, s, &small, instance.lambda_min());
        assert_close(instance.eval(&x, instance.lambda_min(), Some(&mut slopes)).unwrap(), value, 1e-8);
        among.iter().zip(gradient).for_each(|(&i, slope)| assert_close(slopes[i], slope, 1e-6 * (1.0 + slope)));
    }
}

#[test]
fn a_cut_touches_at_its_subset_and_holds_at_the_best_one() {
    for seed in 0..7 {
        let (given, mut random) = (given(seed), Random(seed));
        let (instance, mut coefficients) = (given.instance(6).unwrap(), vec![0.0; N]);
        let mut solver = Solver::new(&instance);
        solver.search(Heuristic::Local).unwrap();
        let subset = random.subset(N, 6);
        assert_close(instance.entropy(&subset).unwrap(), given.entropy(&subset), 1e-8);
        for x in [vec![0.0; N], indicator(N, &subset[..3]), indicator(N, &subset)] {
            let constant = instance.cut(&x, instance.lambda_min(), &mut coefficients).unwrap();
            assert!(coefficients.iter().all(|slope| slope.abs() < 1e7), "seed {seed}");
            assert!([&subset, solver.subset().unwrap()].iter().all(|set| holds_cut(
                &given,
                set,
                constant,
                &coefficients
            )));
            if x == indicator(N, &subset) {
                assert_close(constant + plain::dot(&coefficients, &x), given.entropy(&subset), 1e-5);
            }
        }
    }
}

#[test]
fn greedy_in_passes_picks_what_plain_greedy_picks() {
    for seed in 0..6 {
        let (given, mut state) = (given(seed), vec![Fixing::Free; N]);
        state[7] = Fixing::In;
        let mut subset = vec![7];
        while subset.len() < 8 {
            let gains =
                (0..N).filter(|i| !subset.contains(i)).map(|i| (i, given.entropy(&[&subset[..], &[i]].concat())));
            subset.push(gains.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0);
        }
        subset.sort_unstable();
        for threads in [1, 2] {
            let mut solver = Solver::builder(&given.instance(8).unwrap()).keep(&[7]).threads(threads).build().unwrap();
            assert_eq!(
                (solver.search(Heuristic::Greedy), solver.subset()),
                (Ok(Outcome::Done), Ok(&subset[..])),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn local_search_in_pools_ends_at_a_local_optimum() {
    for seed in [0, 3, 4, 6] {
        let given = given(seed);
        let mut solver = Solver::new(&given.instance(5).unwrap());
        solver.search(Heuristic::Local).unwrap();
        let subset = solver.subset().unwrap();
        for (slot, j) in (0..5).flat_map(|slot| (0..N).map(move |j| (slot, j))).filter(|(_, j)| !subset.contains(j)) {
            let swapped: Vec<usize> = (0..5).map(|k| if k == slot { j } else { subset[k] }).collect();
            assert!(given.entropy(&swapped) <= solver.lower() + 1e-8, "seed {seed}: {swapped:?} beats {subset:?}");
        }
    }
}

/// The certificate is checked where it is tightest: a pick is kept, one is left, and so the optimum can be enumerated.
#[test]
fn the_working_sets_certificate_bounds_every_candidate_and_is_tight() {
    for seed in 0..6 {
        let (given, mut coefficients) = (given(seed), vec![0.0; N]);
        for (iterations, limit) in [(1, f64::INFINITY), (8, f64::INFINITY), (8, 0.3)] {
            let cost = |i: usize| (i % 10) as f64 / 10.0;
            let builder = Solver::builder(&given.instance(3).unwrap()).keep(&[10, 20]);
            let mut solver = builder.row((0..N).map(|i| (i, cost(i))), ..=limit).build().unwrap();
            solver.set_iteration_limit(iterations);
            solver.relax().unwrap();
            let point = solver.point().unwrap().to_vec();
            let constant = solver.cut(&point, &mut coefficients).unwrap();
            let subsets = || (0..N).filter(|&i| i != 10 && i != 20 && cost(i) <= limit).map(|i| [10, 20, i]);
            assert!(subsets().all(|subset| holds_cut(&given, &subset, constant, &coefficients)), "seed {seed}");
            let best = subsets().map(|subset| given.entropy(&subset)).fold(f64::NEG_INFINITY, f64::max);
            assert!(best <= solver.upper() && (iterations == 1 || solver.upper() < best + 0.5), "seed {seed}: {best}");
        }
    }
}

/// Candidates far from every other are alone the best, and no sample is likely to hold them.
#[test]
fn the_certificate_sees_candidates_outside_the_working_set() {
    let Given::Sites { mut table, kernel, lengths, variance, nugget } = given(1) else { unreachable!() };
    let far = [5, 2047, 2048, 3000, N - 1];
    far.iter().for_each(|&i| table[i] = vec![100.0 * i as f64, 0.0]);
    let given = Given::Sites { table, kernel, lengths, variance, nugget };
    for iterations in [1, 3] {
        let mut solver = Solver::new(&given.instance(5).unwrap());
        solver.set_iteration_limit(iterations);
        solver.relax().unwrap();
        assert!(solver.upper() >= given.entropy(&far));
    }
}

#[test]
fn sifting_reaches_the_bound_of_the_formed_matrix() {
    let Given::Sites { table, kernel, lengths, variance, nugget } = given(2) else { unreachable!() };
    let given = Given::Sites { table: table[..2100].to_vec(), kernel, lengths, variance, nugget };
    let [sifted, formed] =
        [given.instance(8).unwrap(), Square::from_fn(2100, |i, j| given.at(i, j)).instance(8)].map(|instance| {
            let mut solver = Solver::builder(&instance).bound(Bound::AugFact).tolerance(1e-3).build().unwrap();
            solver.set_t(Some(nugget)).unwrap();
            solver.relax().map(|_| solver.upper()).unwrap()
        });
    assert!((formed - 1e-3..formed + 0.02).contains(&sifted), "{sifted} against {formed}");
}

#[test]
fn a_large_solve_meets_its_constraints_and_improves_on_greedy() {
    for seed in [1, 4, 6] {
        let (given, mut random) = (given(seed), Random(9));
        let (costs, places): (Vec<f64>, Vec<f64>) = (0..N).map(|_| (random.uniform(), random.uniform())).unzip();
        let builder = Solver::builder(&given.instance(8).unwrap()).row(costs.iter().copied().enumerate(), ..=2.0);
        let mut solver = builder.spacing(Some((1, &places)), 0.05).node_limit(4).threads(2).build().unwrap();
        solver.search(Heuristic::Greedy).unwrap();
        let greedy = solver.lower();
        assert_eq!(solver.solve(), Ok(Outcome::NodeLimit));
        let subset = solver.subset().unwrap();
        assert!(subset.iter().map(|&i| costs[i]).sum::<f64>() <= 2.0 + 1e-9);
        assert!(subset.iter().all(|&i| subset.iter().all(|&j| i == j || (places[i] - places[j]).abs() >= 0.05)));
        assert_close(solver.lower(), given.entropy(subset), 1e-8);
        assert!(
            greedy.is_finite() && solver.lower() > greedy && solver.efficiency() > 0.5,
            "seed {seed}: {:?}",
            solver.solution()
        );
    }
}

#[test]
fn what_needs_the_matrix_says_so() {
    let instance: Instance = given(0).instance(5).unwrap();
    assert!(matches!(Solver::builder(&instance).bound(Bound::Linx).solve(), Err(Error::TooLarge(_))));
    assert!(matches!(instance.eval(&vec![5.0 / N as f64; N], 0.0, None), Err(Error::TooLarge(_))));
}

#[test]
fn repeated_rows_do_not_multiply_the_tree() {
    let mut random = Random(0);
    let rows: Vec<Vec<f64>> = (0..25).map(|_| (0..5).map(|_| random.uniform()).collect()).collect();
    let [few, many] = [3, 9].map(|repeats| {
        let table = rows.iter().flat_map(|row| vec![row.clone(); repeats]).collect();
        let instance = Given::Design { table, prior: None }.instance(9).unwrap();
        Solver::builder(&instance)
            .row((0..25 * repeats).map(|i| (i, (i / repeats % 3) as f64)), ..=8.0)
            .solve()
            .unwrap()
    });
    assert_eq!((few.outcome, many.outcome), (Outcome::Done, Outcome::Done));
    assert!(many.nodes <= 3 * few.nodes + 20, "{} nodes against {}", many.nodes, few.nodes);
}
