//! Models whose right results are known.

use crate::definition::{Definition, Reading};
use crate::support::matrices::{self, Square};
use crate::support::plain::subsets;
use crate::support::sources::Given;
use crate::support::{Random, assert_close};
use augfact::{Criterion, Fixing, Instance, Kernel, Model, Outcome, Solution, Solver};

pub fn line(n: usize, nugget: f64) -> Given {
    let table = (0..n).map(|i| vec![i as f64]).collect();
    Given::Sites { table, kernel: Kernel::Exponential, lengths: vec![3.0], variance: 1.0, nugget }
}

pub fn exact(variables: &[usize]) -> Vec<Reading> {
    variables.iter().map(|&variable| Reading { variable, noise: 0.0 }).collect()
}

fn solve(instance: &Instance) -> Solution {
    let solution = Solver::builder(instance).solve().unwrap();
    assert_eq!(solution.outcome, Outcome::Done, "{}", solution.reason);
    solution
}

#[test]
fn a_model_with_nothing_set_gives_the_base_to_the_last_bit() {
    let base = matrices::ordinary(&mut Random(1), 12).instance(5);
    let instance = Instance::from_model(&Model::new(&base).unwrap(), 5).unwrap();
    assert_eq!(solve(&instance), solve(&base));
    assert_eq!(instance.lambda_min(), base.lambda_min());
    assert_eq!(instance.variances(&[1, 4]).unwrap(), base.variances(&[4, 1]).unwrap());
}

#[test]
fn a_budget_buys_the_best_sensors_in_any_units() {
    const SITES: usize = 6;
    const COSTS: [f64; 2] = [1.0, 2.5];
    let matrix = matrices::ordinary(&mut Random(2), SITES);
    let is_allowed = |subset: &Vec<usize>| {
        let cost: f64 = subset.iter().map(|offer| COSTS[offer % 2]).sum();
        cost <= 6.0 && subset.windows(2).all(|pair| pair[0] / 2 != pair[1] / 2)
    };
    for criterion in [Criterion::Entropy, Criterion::Variance] {
        let found = [1.0, 1e-8, 1e12].map(|unit: f64| {
            let mut model = Definition::of(Given::Matrix(matrix.scaled(&[unit.sqrt(); SITES])));
            let offer = |offer: usize| vec![Reading { variable: offer / 2, noise: unit * [1.0, 0.02][offer % 2] }];
            (model.candidates, model.criterion, model.at_most) = ((0..2 * SITES).map(offer).collect(), criterion, true);
            let conflicts: Vec<[usize; 2]> = (0..SITES).map(|site| [2 * site, 2 * site + 1]).collect();
            let instance = model.instance(5).unwrap();
            let costs = (0..2 * SITES).map(|offer| (offer, COSTS[offer % 2]));
            let solution = Solver::builder(&instance).row(costs, ..=6.0).conflicts(&conflicts).solve().unwrap();

            let allowed = (0..=5).flat_map(|size| subsets(2 * SITES, size)).filter(is_allowed);
            let optimum = allowed.map(|subset| model.value(&subset).unwrap()).fold(f64::NEG_INFINITY, f64::max);
            assert_close(solution.entropy, optimum, 1e-6);
            solution.subset.unwrap()
        });
        assert!(found[0].len() < 5 && found[0] == found[1] && found[0] == found[2], "{found:?}");
    }
}

#[test]
fn a_variance_that_is_all_explained_has_a_finite_value() {
    let mut model = Definition::of(Given::Matrix(matrices::sample(&mut Random(3), 6, 3)));
    model.criterion = Criterion::Variance;
    model.candidates.push(exact(&[2]));
    model.observed = exact(&[0, 0]);
    (model.targets, model.weights) = (Some(vec![0, 2, 5]), Some(vec![1.0, 0.0, 2.0]));
    for s in [1, 4, 7] {
        let solution = Solver::builder(&model.instance(s).unwrap()).solve().unwrap();
        assert!(solution.entropy.is_finite() && solution.upper >= solution.entropy, "{solution:?}");
    }
}

#[test]
fn a_trend_in_metres_from_a_far_origin_is_as_after_centring() {
    let mut random = Random(4);
    let table: Vec<Vec<f64>> = (0..12).map(|_| vec![random.below(2000) as f64, random.below(2000) as f64]).collect();
    let base = Given::Sites {
        table: table.clone(),
        kernel: Kernel::Spherical,
        lengths: vec![900.0; 2],
        variance: 0.6,
        nugget: 0.05,
    };
    for criterion in [Criterion::Entropy, Criterion::Variance] {
        let mut model = Definition::of(base.clone());
        model.criterion = criterion;
        model.observed = exact(if criterion == Criterion::Entropy { &[8, 9, 10, 11] } else { &[11] });
        model.candidates.truncate(8);
        model.trend = table.iter().map(|site| vec![1.0, site[0] + 4e5, site[1] + 5.6e6]).collect();
        let instance = model.instance(3).unwrap();
        model.trend = table.iter().map(|site| vec![1.0, site[0] / 1e3 - 1.0, site[1] / 1e3 - 1.0]).collect();
        assert_close(instance.entropy(&[0, 3, 6]).unwrap(), model.value(&[0, 3, 6]).unwrap(), 1e-9);
    }
}

#[test]
fn an_observed_reading_given_twice_changes_nothing() {
    let mut model = Definition::of(line(9, 0.0));
    model.candidates.truncate(7);
    model.trend = vec![vec![1.0]; 9];
    model.observed = exact(&[7, 8]);
    let once = solve(&model.instance(3).unwrap());
    model.observed = exact(&[7, 8, 7, 7]);
    let twice = solve(&model.instance(3).unwrap());
    assert_eq!(once.subset, twice.subset);
    assert_close(once.entropy, twice.entropy, 1e-10);
}

#[test]
fn a_candidate_that_is_observed_exactly_is_never_chosen() {
    let mut model = Definition::of(line(6, 0.1));
    model.observed = exact(&[2]);
    let instance = model.instance(5).unwrap();
    assert_eq!(instance.value(&[2]).unwrap(), f64::NEG_INFINITY);
    assert_eq!(solve(&instance).subset.unwrap(), [0, 1, 3, 4, 5]);
}

#[test]
fn noise_makes_the_entropy_that_of_the_scaled_matrix_with_shift_one() {
    let mut model = Model::new(&Square::new(&[2.0, 2.0, 2.0, 2.0]).instance(1)).unwrap();
    model.set_candidates(2, None, None, Some(&[1.0, 0.5])).unwrap();
    let instance = Instance::from_model(&model, 2).unwrap();
    assert_close(instance.entropy(&[0, 1]).unwrap(), 7_f64.ln(), 1e-12);
    assert_close(instance.lambda_min(), 1.0, 1e-8);
    assert_eq!(instance.value(&[]).unwrap(), 0.0);
}

fn quadratic(repeats: &[usize], s: usize) -> Instance {
    let table = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|u: f64| vec![1.0, u, u * u]).to_vec();
    let mut model = Definition::of(Given::Design { table, prior: None });
    model.repeats = Some(repeats.to_vec());
    model.instance(s).unwrap()
}

#[test]
fn another_size_has_the_copies_of_that_size() {
    let instance = quadratic(&[9, 0, 2, 1, 9], 3);
    assert_eq!((instance.n(), instance.candidates()), (9, 5));
    let larger = instance.with_s(6).unwrap();
    assert_eq!(larger.n(), 15);
    assert_eq!(larger.variables_of(&[4, 2, 4, 0]).unwrap(), [9, 6, 10, 0]);
    assert_close(solve(&larger).entropy, 32_f64.ln(), 1e-9);
}

#[test]
fn a_run_can_be_kept_as_often_as_it_may_be_repeated() {
    let instance = quadratic(&[5; 5], 5);
    let solution = Solver::builder(&instance).keep_candidates(&[2, 2, 2]).solve().unwrap();
    let runs: Vec<usize> = solution.subset.unwrap().iter().map(|&variable| instance.candidate_of(variable)).collect();
    assert_eq!(runs, [0, 2, 2, 2, 4]);
    assert_close(solution.entropy, 2.484907, 1e-6);
}

#[test]
fn constraints_on_a_candidate_hold_for_every_copy() {
    let instance = quadratic(&[3; 5], 6);
    let mut state = vec![Fixing::Free; instance.n()];
    instance.restrict(&[], &[2], &mut state).unwrap();
    let mut solver = Solver::new(&instance);
    solver.set_state(Some(&state)).unwrap();
    solver.add_candidate_row(&[0, 4], Some(&[2.0, 1.0]), f64::NEG_INFINITY, 4.0).unwrap();
    solver.add_candidate_conflicts(&[[1, 3]]).unwrap();
    solver.solve().unwrap();
    let count = |candidate| solver.subset().unwrap().iter().filter(|&&i| instance.candidate_of(i) == candidate).count();
    let counts = [0, 1, 2, 3, 4].map(count);
    assert!(counts == [1, 3, 0, 0, 2] || counts == [1, 0, 0, 3, 2], "{counts:?}");
}
