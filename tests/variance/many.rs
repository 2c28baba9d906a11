//! More sites than a matrix is formed for.

use crate::common::{BOTH, field, instance, model, scattered};
use crate::support::Random;
use augfact::{Criterion, Heuristic, Instance, Kernel, Outcome, Solver};

const N: usize = 2600;

/// The sites nearest to the centres of a square lattice's cells.
fn lattice(sites: &[f64], side: usize) -> Vec<usize> {
    let nearest = |cell: usize| {
        let centre = [cell % side, cell / side].map(|index| (index as f64 + 0.5) / side as f64);
        let distance = |i: &usize| (sites[2 * i] - centre[0]).hypot(sites[2 * i + 1] - centre[1]);
        (0..sites.len() / 2).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
    };
    (0..side * side).map(nearest).collect()
}

#[test]
fn many_sites_get_a_network_better_than_a_lattice_and_a_useful_bound() {
    let sites = scattered(N, 1);
    let mut model = model(&field(&sites, Kernel::Exponential, 0.3, 0.0), Criterion::Variance);
    model.set_trend(1, &[1.0; N]).unwrap();
    let instance = Instance::from_model(&model, 9).unwrap();
    let mut solver = Solver::new(&instance);
    solver.set_node_limit(1);
    assert_eq!(solver.solve().unwrap(), Outcome::NodeLimit);
    assert!(solver.lower() > instance.value(&lattice(&sites, 3)).unwrap());
    assert!((0.55..1.0).contains(&solver.efficiency()));
}

#[test]
fn many_sites_meet_a_row_on_a_few_of_them_and_a_spacing() {
    let base = field(&scattered(N, 2), Kernel::Matern32, 0.2, 0.01);
    for criterion in BOTH {
        let mut solver = Solver::new(&instance(&base, criterion, 8));
        solver.add_row(&(100..112).collect::<Vec<_>>(), None, 4.0, f64::INFINITY).unwrap();
        solver.set_spacing(None, 0.1).unwrap();
        assert_eq!(solver.search(Heuristic::Local).unwrap(), Outcome::Done);
        assert!(solver.subset().unwrap().iter().filter(|site| (100..112).contains(*site)).count() >= 4);
    }
}

#[test]
fn many_features_get_a_subset_better_than_random_ones_under_a_true_bound() {
    let mut random = Random(4);
    let features: Vec<f64> = (0..N * 12).map(|_| random.normal()).collect();
    let base = Instance::from_features(12, &features, 0.5, 1).unwrap();
    for criterion in BOTH {
        let instance = instance(&base, criterion, 6);
        let mut solver = Solver::new(&instance);
        solver.search(Heuristic::Greedy).unwrap();
        let found = solver.lower();
        assert!((0..20).all(|_| instance.value(&random.subset(N, 6)).unwrap() < found), "{criterion:?}");
        solver.relax().unwrap();
        assert!(solver.upper() >= found, "{criterion:?}");
    }
}

#[test]
fn a_run_stopped_at_once_has_a_subset_and_a_finite_bound() {
    let base = field(&scattered(N, 3), Kernel::Gaussian, 0.2, 1e-4);
    for criterion in BOTH {
        let mut solver = Solver::new(&instance(&base, criterion, 10));
        solver.set_progress(|_| true);
        assert_eq!(solver.solve().unwrap(), Outcome::Interrupted);
        assert!(solver.lower().is_finite() && solver.upper().is_finite(), "{criterion:?}");
    }
}
