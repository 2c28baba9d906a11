//! What the bounds promise beyond being true.

use crate::common::{BOTH, field, instance, linear_trend, model, scattered};
use crate::support::plain::{cut_maximum, dot};
use crate::support::{Random, assert_close, indicator};
use augfact::{Bound, Criterion, Error, Instance, Kernel, Outcome, Solver};

const N: usize = 14;
const S: usize = 4;

fn base() -> Instance {
    field(&scattered(N, 3), Kernel::Exponential, 0.3, 0.05)
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    for criterion in BOTH {
        let instance = instance(&base(), criterion, S);
        let x = Random(1).interior(N, S);
        let mut gradient = vec![0.0; N];
        instance.eval(&x, 0.0, Some(&mut gradient)).unwrap();
        for variable in 0..N {
            let moved_by = |step: f64| {
                let mut moved = x.clone();
                moved[variable] += step;
                instance.eval(&moved, 0.0, None).unwrap()
            };
            assert_close((moved_by(1e-5) - moved_by(-1e-5)) / 2e-5, gradient[variable], 1e-5);
        }
    }
}

#[test]
fn relax_ends_at_the_functions_maximum_and_its_cut_proves_the_bound() {
    for criterion in BOTH {
        let instance = instance(&base(), criterion, S);
        let mut solver = Solver::new(&instance);
        solver.set_bound(if criterion == Criterion::Variance { Bound::Auto } else { Bound::AugFact });
        solver.set_iteration_limit(5000);
        assert_eq!(solver.relax().unwrap(), Outcome::Done);
        let point = solver.point().unwrap().to_vec();
        assert_close(instance.eval(&point, 0.0, None).unwrap(), solver.upper(), 2e-6);
        let mut coefficients = vec![0.0; N];
        let constant = solver.cut(&point, &mut coefficients).unwrap();
        assert_close(cut_maximum(constant, &coefficients, S), solver.upper(), 1e-8);
    }
}

#[test]
fn the_cut_at_a_subset_touches_its_value() {
    let mut with_trend = model(&base(), Criterion::Variance);
    with_trend.set_trend(3, &linear_trend(&scattered(N, 3))).unwrap();
    let mut in_groups = model(&base(), Criterion::InverseTrace);
    in_groups.set_candidates(8, Some(&[0, 1, 3, 6, 7, 9, 10, 13, 14]), None, None).unwrap();
    for model in [with_trend, in_groups, model(&base(), BOTH[0]), model(&base(), BOTH[1])] {
        let instance = Instance::from_model(&model, S).unwrap();
        let subset = Random(2).subset(instance.n(), S);
        let x = indicator(instance.n(), &subset);
        let mut coefficients = vec![0.0; x.len()];
        let constant = instance.cut(&x, 0.0, &mut coefficients).unwrap();
        assert_close(constant + dot(&coefficients, &x), instance.value(&subset).unwrap(), 2e-7);
    }
}

#[test]
fn a_tight_budget_lowers_the_bound_and_the_point_meets_it() {
    let costs: Vec<f64> = (0..N).map(|i| 1.0 + i as f64).collect();
    for criterion in BOTH {
        let mut solver = Solver::new(&instance(&base(), criterion, S));
        solver.set_iteration_limit(5000);
        solver.relax().unwrap();
        let unlimited = solver.upper();
        solver.add_row(&(0..N).collect::<Vec<_>>(), Some(&costs), f64::NEG_INFINITY, 14.0).unwrap();
        solver.relax().unwrap();
        assert!(solver.upper() < unlimited - 1e-2, "{criterion:?}");
        assert!(dot(&costs, solver.point().unwrap()) <= 14.0 + 1e-2, "{criterion:?}");
    }
}

#[test]
fn a_bound_for_the_entropy_is_refused() {
    for criterion in BOTH {
        let mut solver = Solver::new(&instance(&base(), criterion, S));
        solver.set_bound(Bound::Linx);
        assert!(matches!(solver.relax(), Err(Error::Argument(_))));
    }
}
