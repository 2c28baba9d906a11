//! What is refused, what is nearly singular, and what is too large for a matrix.

use crate::problem::{Problem, model_of, side_by_side};
use crate::support::matrices::{self, Square};
use crate::support::plain::subsets;
use crate::support::sources::Given;
use crate::support::{Random, assert_close, indicator};
use augfact::{Bound, Criterion, Error, Heuristic, Instance, Kernel, Outcome, Solver};

fn scattered(random: &mut Random, n: usize) -> Given {
    let table = (0..n).map(|_| vec![random.uniform(), random.uniform()]).collect();
    Given::Sites { table, kernel: Kernel::Matern32, lengths: vec![0.2; 2], variance: 1.0, nugget: 0.01 }
}

#[test]
fn the_mutual_information_of_a_singular_matrix_is_refused_and_noise_mends_it() {
    let mut problem = Problem::mutual(matrices::sample(&mut Random(0), 8, 5));
    assert!(matches!(problem.instance(2), Err(Error::Singular(message)) if message.contains("noise")));
    problem.noise = 0.01;
    assert_close(problem.instance(2).unwrap().value(&[1, 4]).unwrap(), problem.value(&[1, 4]), 1e-9);
}

#[test]
fn the_mutual_information_names_a_constant_variable() {
    let problem = Problem::mutual(Square::from_fn(3, |i, j| f64::from(i == j && i != 1)));
    assert!(matches!(problem.instance(1), Err(Error::Singular(message)) if message.contains("variable 1")));
}

#[test]
fn the_mutual_information_is_refused_past_its_limit() {
    let base = scattered(&mut Random(0), 4097).instance(1).unwrap();
    let model = model_of(&base, Criterion::Mutual, &side_by_side(4097, 1), 0.0).unwrap();
    assert!(matches!(Instance::from_model(&model, 5), Err(Error::TooLarge(message)) if message.contains("4096")));
}

/// With the correlation `1 − δ` between all of `n` variables, `k` of them have the determinant `δ^(k−1)·(k − (k−1)·δ)`.
#[test]
fn a_nearly_singular_mutual_information_is_exact_and_proven() {
    let (n, s, gap) = (12, 4, 2_f64.powi(-32));
    let entropy = |k: usize| (k - 1) as f64 * gap.ln() + (k as f64 - (k - 1) as f64 * gap).ln();
    let exact = entropy(s) + entropy(n - s) - entropy(n);
    let problem = Problem::mutual(Square::from_fn(n, |i, j| if i == j { 1.0 } else { 1.0 - gap }));
    let instance = problem.instance(s).unwrap();
    for bound in [Bound::AugFact, Bound::LinxBlock] {
        let mut solver = Solver::new(&instance);
        solver.set_bound(bound);
        solver.relax().unwrap();
        assert!(solver.upper() >= exact);
    }
    let mut solver = Solver::new(&instance);
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    assert_close(solver.lower(), exact, 1e-9);
    assert!(solver.upper() >= exact);
}

/// Noise `ν` on that matrix, whose diagonal has `δ` of its own, acts as a larger `δ`.
#[test]
fn a_nearly_singular_mutual_information_with_noise_and_observed_readings_is_exact_and_proven() {
    let (n, observed, s, gap) = (12, 2, 3, 2_f64.powi(-26));
    let own = 2.0 * gap;
    let entropy = |k: usize| (k - 1) as f64 * own.ln() + (k as f64 * (1.0 - gap) + own).ln();
    let exact = entropy(observed + s) + entropy(n - s) - entropy(n) - entropy(observed);
    let base = Square::from_fn(n, |i, j| if i == j { 1.0 } else { 1.0 - gap }).instance(1);
    let mut model = model_of(&base, Criterion::Mutual, &side_by_side(n - observed, 1), gap).unwrap();
    model.set_observed(&[n - 2, n - 1], Some(&[gap; 2])).unwrap();
    let mut solver = Solver::new(&Instance::from_model(&model, s).unwrap());
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    assert_close(solver.lower(), exact, 1e-11);
    assert!(solver.upper() >= exact);
}

#[test]
fn groups_with_more_readings_than_the_rank_are_refused() {
    let problem = Problem::entropy(matrices::sample(&mut Random(0), 12, 5), side_by_side(4, 3), 0.0);
    assert!(problem.instance(1).is_ok());
    assert!(matches!(problem.instance(2), Err(Error::Dependent(message)) if message.contains("6 readings")));
}

#[test]
fn a_group_too_large_for_a_block_is_left_to_the_other_bounds() {
    let mut groups = side_by_side(6, 2);
    groups.push((12..52).collect());
    let problem = Problem::entropy(matrices::ordinary(&mut Random(0), 52), groups, 0.5);
    let mut solver = Solver::new(&problem.instance(3).unwrap());
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    let values = subsets(7, 3).into_iter().map(|subset| problem.value(&subset));
    assert_close(solver.lower(), values.fold(f64::NEG_INFINITY, f64::max), 1e-6);
    solver.set_bound(Bound::LinxBlock);
    assert!(matches!(solver.solve(), Err(Error::TooLarge(_))));
    solver.set_bound(Bound::DdfR);
    assert!(matches!(solver.solve(), Err(Error::Argument(_))));
}

#[test]
fn groups_without_a_matrix_are_searched_and_bounded() {
    let (count, s) = (4500, 6);
    let sites = scattered(&mut Random(0), 2 * count);
    let groups = side_by_side(count, 2);
    let model = model_of(&sites.instance(1).unwrap(), Criterion::Entropy, &groups, 0.0).unwrap();
    let instance = Instance::from_model(&model, s).unwrap();
    let mut solver = Solver::new(&instance);
    solver.search(Heuristic::Greedy).unwrap();
    let greedy = solver.lower();
    solver.set_node_limit(1);
    solver.solve().unwrap();
    let subset = solver.subset().unwrap();
    let read: Vec<usize> = subset.iter().flat_map(|&candidate| groups[candidate].clone()).collect();
    assert_close(solver.lower(), sites.entropy(&read), 1e-8);
    assert!(greedy <= solver.lower() && solver.lower() <= solver.upper());
    // Hadamard's inequality needs no search.
    assert!(solver.upper() < (2 * s) as f64 * 1.01_f64.ln());

    let mut coefficients = vec![0.0; count];
    let constant = instance.cut(&indicator(count, subset), instance.lambda_min(), &mut coefficients).unwrap();
    assert_close(constant + subset.iter().map(|&i| coefficients[i]).sum::<f64>(), solver.lower(), 1e-6);
}
