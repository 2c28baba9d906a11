//! What only many candidates, many kept sites or a stopped run bring out.

use crate::support::matrices::Square;
use crate::support::{Random, assert_close, plain};
use augfact::{Bound, Field, Fixing, Heuristic, Instance, Kernel, Outcome, Solver};
use std::sync::{Arc, Mutex};

fn uniform(seed: u64, count: usize) -> Vec<f64> {
    let mut random = Random(seed);
    (0..count).map(|_| random.uniform()).collect()
}

fn sites(coordinates: &[f64], kernel: Kernel, length: f64, nugget: f64, s: usize) -> Instance {
    Instance::from_sites(coordinates, Field { kernel, lengths: &[length; 2], variance: 1.0, nugget }, s).unwrap()
}

fn scattered(n: usize, s: usize) -> Instance {
    sites(&uniform(1, 2 * n), Kernel::Exponential, 0.3, 0.01, s)
}

#[test]
fn eval_on_many_features_is_that_of_their_support_at_any_t() {
    let features = uniform(2, 2 * 3000);
    let instance = Instance::from_features(2, &features, 1.0, 50).unwrap();
    let dot = |i: usize, j: usize| plain::dot(&features[2 * i..][..2], &features[2 * j..][..2]);
    let matrix = Square::from_fn(100, |i, j| dot(i, j) + f64::from(i == j));
    // At the uneven point, eigenvalues that the nugget alone makes are above the tail's mean.
    let uneven: Vec<f64> = (0..100).map(|i| if i < 20 { 1.0 } else { 0.05 }).collect();
    for support in [vec![0.5; 100], uneven] {
        let mut x = support.clone();
        x.resize(3000, 0.0);
        for t in [0.0, 0.5, 1.0] {
            assert_close(instance.eval(&x, t, None).unwrap(), plain::aug_fact(&matrix, 50, &support, t).0, 1e-7);
        }
    }
}

#[test]
fn a_tiny_nugget_among_many_sites_is_bounded_as_tightly_as_among_few() {
    let mut solver = Solver::new(&sites(&uniform(3, 2 * 3000), Kernel::Gaussian, 2.0, 1e-9, 100));
    solver.search(Heuristic::Greedy).unwrap();
    let greedy = solver.lower();
    solver.set_tolerance(0.01).unwrap();
    solver.relax().unwrap();
    assert!((greedy..greedy + 1.0).contains(&solver.upper()), "{} against {greedy}", solver.upper());
}

#[test]
fn rows_that_no_subset_meets_together_end_every_run() {
    let halves = [0..1500, 1500..3000].map(|half| half.map(|i| (i, 1.0)));
    let [first, second] = halves;
    let mut solver = Solver::builder(&scattered(3000, 10)).row(first, 6.0..).row(second, 6.0..).build().unwrap();
    solver.set_node_limit(20);
    for heuristics in [true, false] {
        solver.set_heuristics(heuristics);
        assert_eq!(solver.solve(), Ok(Outcome::Infeasible));
    }
    assert_eq!(solver.relax(), Ok(Outcome::Infeasible));
}

#[test]
fn greedy_meets_a_quota_on_a_few_of_very_many_sites() {
    let given = (0..30).map(|k| (k * 3001 + 7, 1.0));
    let mut solver = Solver::builder(&scattered(100_000, 50)).row(given, 10.0..).build().unwrap();
    assert_eq!(solver.search(Heuristic::Greedy), Ok(Outcome::Done));
    assert!(solver.subset().unwrap().iter().filter(|&&i| i % 3001 == 7 && i < 30 * 3001).count() >= 10);
}

#[test]
fn greedy_that_is_cut_short_is_no_worse_than_chance_and_says_so() {
    let side = 400;
    let grid: Vec<f64> = (0..side * side).flat_map(|i| [i % side, i / side]).map(|k| k as f64 / side as f64).collect();
    let instance = sites(&grid, Kernel::Exponential, 0.1, 0.01, 1000);
    let mut random = Random(4);
    let drawn: std::collections::BTreeSet<usize> = (0..1100).map(|_| random.below(side * side)).collect();
    let drawn: Vec<usize> = drawn.into_iter().collect();
    let chance: Vec<usize> = random.subset(drawn.len(), 1000).into_iter().map(|place| drawn[place]).collect();
    let mut solver = Solver::builder(&instance).time_limit(0.0).build().unwrap();
    for run in [Solver::solve, |solver: &mut Solver| solver.search(Heuristic::Greedy)] {
        assert_eq!(run(&mut solver), Ok(Outcome::TimeLimit));
        assert!(solver.lower() >= instance.entropy(&chance).unwrap(), "{}", solver.lower());
        assert!(solver.reason().contains("Greedy was cut short"), "{}", solver.reason());
    }
}

#[test]
fn a_few_nodes_prove_a_few_picks_among_many_sites() {
    let instance = scattered(2100, 3);
    let limited = Solver::builder(&instance).node_limit(8).solve().unwrap();
    assert_eq!(limited.outcome, Outcome::Done);
    assert_eq!(limited.subset, Solver::builder(&instance).solve().unwrap().subset);
}

#[test]
fn many_kept_sites_give_the_best_addition_and_a_true_bound() {
    let (n, kept) = (60_000, 80);
    let instance = scattered(n, kept + 1);
    let coordinates = uniform(1, 2 * n);
    let at = |i: usize, j: usize| {
        let distance = (coordinates[2 * i] - coordinates[2 * j]).hypot(coordinates[2 * i + 1] - coordinates[2 * j + 1]);
        (-distance / 0.3).exp() + 0.01 * f64::from(i == j)
    };
    let inverse = plain::inverse(&Square::from_fn(kept, at));
    let variance = |i: usize| {
        let cross: Vec<f64> = (0..kept).map(|j| at(i, j)).collect();
        let solved = (0..kept).map(|a| (0..kept).map(|b| inverse.at(a, b) * cross[b]).sum::<f64>());
        at(i, i) - solved.zip(&cross).map(|(solved, cross)| solved * cross).sum::<f64>()
    };
    let (_, best) = (kept..n).map(|i| (variance(i), i)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let expected: Vec<usize> = (0..kept).chain([best]).collect();
    let optimum = instance.entropy(&expected).unwrap();

    let mut solver = Solver::builder(&instance).keep(&expected[..kept]).build().unwrap();
    assert_eq!(solver.solve(), Ok(Outcome::Done));
    assert_eq!((solver.subset().unwrap(), solver.lower()), (&expected[..], optimum));
    solver.set_lower(optimum).unwrap();
    solver.relax().unwrap();
    assert!((optimum..optimum + 1e-3).contains(&solver.upper()), "{} against {optimum}", solver.upper());
    assert_ne!(solver.state().unwrap()[best], Fixing::Out);
    let (point, mut coefficients) = (solver.point().unwrap().to_vec(), vec![0.0; n]);
    assert!(solver.cut(&point, &mut coefficients).unwrap() + coefficients[best] >= optimum);
}

#[test]
fn kept_sites_are_said_to_count_towards_s() {
    let kept: Vec<usize> = (0..30).collect();
    let reason = Solver::builder(&scattered(60, 5)).keep(&kept).solve().unwrap().reason;
    assert!(reason.contains("count towards s") && reason.contains("observed"), "{reason}");

    let log = Arc::new(Mutex::new(String::new()));
    let sink = Arc::clone(&log);
    let builder = Solver::builder(&scattered(60, 40)).keep(&kept).bound(Bound::Fact).node_limit(1);
    let solution = builder.log(move |line| sink.lock().unwrap().push_str(line)).solve().unwrap();
    let over_free = ((solution.entropy - solution.upper) / 10.0).exp();
    assert!(log.lock().unwrap().contains(&format!("{over_free:.4} over the 10 free picks")), "{log:?}");
}

#[test]
fn independent_blocks_are_proven_at_the_optimum_of_a_dynamic_programme() {
    let (blocks, size, s) = (200, 5, 450);
    let coordinates = uniform(5, 2 * blocks * size);
    let matrix = Square::from_fn(blocks * size, |i, j| {
        let distance = (coordinates[2 * i] - coordinates[2 * j]).hypot(coordinates[2 * i + 1] - coordinates[2 * j + 1]);
        if i / size == j / size { (-distance).exp() } else { 0.0 }
    });
    let mut best = vec![0.0];
    for block in 0..blocks {
        let own = Square::from_fn(size, |i, j| matrix.at(block * size + i, block * size + j));
        let mut next = vec![f64::NEG_INFINITY; best.len() + size];
        for count in 0..=size {
            let gain = if count == 0 { 0.0 } else { plain::optimum(&own, count) };
            best.iter()
                .enumerate()
                .for_each(|(before, value)| next[before + count] = next[before + count].max(value + gain));
        }
        best = next;
    }
    let solution = Solver::builder(&matrix.instance(s)).node_limit(200).solve().unwrap();
    assert_eq!(solution.outcome, Outcome::Done);
    assert_close(solution.entropy, best[s], 1e-6);
}

#[test]
fn one_huge_cost_or_a_tiny_unit_does_not_loosen_a_budget() {
    let instance = Square::from_fn(8, |i, j| 0.9_f64.powi(i.abs_diff(j) as i32)).instance(3);
    for (huge, unit) in [(1e10, 1.0), (1e10, 1e-15), (1e300, 1.0), (1e8, 1.0), (1e20, 0.1)] {
        let costs = [huge, 9.0, 9.0, 1.0, 1.0, 1.0, 9.0, 9.0];
        let below = costs.iter().map(|cost| cost * unit).enumerate();
        let above = costs.iter().map(|cost| -cost * unit).enumerate();
        let builders = [
            Solver::builder(&instance).row(below, ..=12.0 * unit),
            Solver::builder(&instance).row(above, -12.0 * unit..),
        ];
        for solution in builders.map(|builder| builder.solve().unwrap()) {
            assert_close(solution.entropy, -2.134809, 1e-6);
            assert!([vec![1, 3, 5], vec![3, 5, 7]].contains(&solution.subset.unwrap()));
        }
    }
}
