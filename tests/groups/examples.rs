//! Single problems: reference values, derivatives, symmetry, and the ways to share out a proof.

use crate::problem::{Problem, side_by_side};
use crate::support::matrices::{self, Square};
use crate::support::plain::subsets;
use crate::support::{Random, assert_close, data};
use augfact::{Bound, Heuristic, Instance, Outcome, Solver};

fn proven(instance: &Instance) -> Solver {
    let mut solver = Solver::new(instance);
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    solver
}

fn optimum(problem: &Problem, s: usize) -> f64 {
    subsets(problem.groups.len(), s).iter().map(|subset| problem.value(subset)).fold(f64::NEG_INFINITY, f64::max)
}

fn rough(random: &mut Random, n: usize) -> Square {
    matrices::spatial(random, n, 0.0, |r| (-r).exp())
}

#[test]
fn the_reference_optima_of_monitoring_networks_are_proven() {
    if data::shared().is_none() {
        return;
    }
    let rows = data::table("mutual").into_iter().filter(|row| ["n63", "n90"].contains(&row.matrix.as_str()));
    for row in rows {
        let instance = Problem::mutual(data::matrix(&row.matrix)).instance(row.s).unwrap();
        assert_close(proven(&instance).lower(), row.get("best").unwrap(), 2e-6);
    }
    let triples = Problem::entropy(data::matrix("traffic207"), side_by_side(69, 3), 0.0);
    assert!(proven(&triples.instance(10).unwrap()).lower() >= data::table("groups")[0].get("search").unwrap() - 1e-6);
}

#[test]
fn the_mutual_information_is_that_of_the_complement_and_has_no_units() {
    let random = &mut Random(1);
    let covariance = rough(random, 30);
    let best = proven(&Problem::mutual(covariance.clone()).instance(7).unwrap()).lower();
    let in_other_units = Problem::mutual(covariance.in_mixed_units(random, 20.0));
    assert_close(proven(&in_other_units.instance(23).unwrap()).lower(), best, 2e-6);
}

#[test]
fn at_most_s_stops_where_another_pick_would_lose_information() {
    let problem = Problem { at_most: true, ..Problem::mutual(rough(&mut Random(2), 10)) };
    let solver = proven(&problem.instance(9).unwrap());
    assert_close(solver.lower(), (0..=9).map(|s| optimum(&problem, s)).fold(0.0, f64::max), 1e-6);
    assert!(solver.subset().unwrap().len() < 9);
}

#[test]
fn greedy_adds_the_group_that_gains_most() {
    for seed in 0..20 {
        let problem = Problem { at_most: false, ..Problem::random(&mut Random(seed), 12) };
        let mut subset: Vec<usize> = Vec::new();
        for _ in 0..4 {
            let with = |candidate: &usize| problem.value(&[&subset[..], &[*candidate]].concat());
            let others = (0..12).filter(|candidate| !subset.contains(candidate));
            let values: Vec<(f64, usize)> = others.map(|candidate| (with(&candidate), candidate)).collect();
            subset.push(values.iter().max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1))).unwrap().1);
        }
        let first = |i: usize| problem.value(&[i]);
        let has_tie = (0..12).any(|i| i != subset[0] && (first(i) - first(subset[0])).abs() < 1e-9);
        let mut solver = Solver::new(&problem.instance(4).unwrap());
        solver.search(Heuristic::Greedy).unwrap();
        assert!(has_tie || (solver.lower() - problem.value(&subset)).abs() < 1e-7, "seed {seed}");
    }
}

#[test]
fn the_subgradient_is_the_slope_of_the_bound_where_groups_differ_in_size() {
    let random = &mut Random(3);
    let groups = vec![vec![0], vec![1, 2], vec![3, 4, 5], vec![6, 0], vec![7, 8, 9, 10], vec![11]];
    let instance = Problem::entropy(matrices::ordinary(random, 12), groups, 0.1).instance(3).unwrap();
    let (x, t) = (random.interior(6, 3), instance.lambda_min());
    let mut slopes = vec![0.0; 6];
    instance.eval(&x, t, Some(&mut slopes)).unwrap();
    for (i, &slope) in slopes.iter().enumerate() {
        let moved_by = |step: f64| {
            let mut moved = x.clone();
            moved[i] += step;
            instance.eval(&moved, t, None).unwrap()
        };
        assert_close((moved_by(1e-5) - moved_by(-1e-5)) / 2e-5, slope, 1e-5);
    }
}

#[test]
fn symmetry_loses_no_best_subset_of_a_grid() {
    let distance = |i: usize, j: usize| ((i % 4).abs_diff(j % 4) as f64).hypot((i / 4).abs_diff(j / 4) as f64);
    let grid = Square::from_fn(16, |i, j| (-distance(i, j) / 2.0).exp());
    for problem in [Problem::mutual(grid.clone()), Problem::entropy(grid, side_by_side(8, 2), 0.1)] {
        let best = optimum(&problem, 3);
        for bound in [Bound::Auto, Bound::Fact] {
            let mut solver = Solver::new(&problem.instance(3).unwrap());
            solver.set_bound(bound);
            solver.set_heuristics(false);
            assert_eq!(solver.solve().unwrap(), Outcome::Done);
            assert_close(solver.lower(), best, 1e-6);
        }
    }
}

#[test]
fn threads_open_nodes_and_a_copied_tuning_give_the_same_optimum() {
    let instance = Problem::entropy(rough(&mut Random(4), 64), side_by_side(32, 2), 0.05).instance(12).unwrap();
    let best = proven(&instance).lower();

    let mut tuned = Solver::new(&instance);
    tuned.set_bound(Bound::LinxBlock);
    tuned.set_block_size(3).unwrap();
    let mut copy = tuned.clone();
    tuned.tune().unwrap();
    copy.set_tuning(tuned.tuning().unwrap()).unwrap();
    copy.set_threads(2);
    assert_eq!(copy.solve().unwrap(), Outcome::Done);
    assert_close(copy.lower(), best, 1e-6);

    tuned.set_heuristics(false);
    tuned.set_node_limit(3);
    assert_eq!(tuned.solve().unwrap(), Outcome::NodeLimit);
    let mut found = tuned.lower();
    for node in tuned.open_nodes() {
        let mut solver = Solver::new(&instance);
        solver.set_state(Some(&node.state)).unwrap();
        solver.solve().unwrap();
        assert!(solver.lower() <= node.upper);
        found = found.max(solver.lower());
    }
    assert_close(found, best, 1e-6);
}
