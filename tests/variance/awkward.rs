//! Inputs on which rounding could mislead a search or a bound.

use crate::common::{BOTH, field, instance, linear_trend, model, scattered, solved};
use crate::support::plain::{inverse, subsets};
use crate::support::{Random, assert_close, matrices};
use augfact::{Criterion, Error, Instance, Kernel, Outcome, Solver};

fn root_bound(instance: &Instance) -> f64 {
    let mut solver = Solver::new(instance);
    solver.relax().unwrap();
    solver.upper()
}

#[test]
fn a_trend_in_utm_metres_gives_what_centred_coordinates_give() {
    let with_trend = |sites: Vec<f64>| {
        let mut model = model(&field(&sites, Kernel::Spherical, 900.0, 0.05), Criterion::Variance);
        model.set_trend(3, &linear_trend(&sites)).unwrap();
        Instance::from_model(&model, 5).unwrap()
    };
    let centred: Vec<f64> = scattered(30, 4).iter().map(|share| (2000.0 * share).round() - 1000.0).collect();
    let far = with_trend(centred.chunks(2).flat_map(|site| [site[0] + 500_000.0, site[1] + 5_000_000.0]).collect());
    let near = with_trend(centred);
    assert_eq!(solved(&far).subset().unwrap(), solved(&near).subset().unwrap());
    assert_close(solved(&far).lower(), solved(&near).lower(), 1e-9);
    assert_close(root_bound(&far), root_bound(&near), 1e-4);
}

#[test]
fn a_common_unit_only_moves_the_value() {
    let matrix = matrices::ordinary(&mut Random(1), 16);
    for (criterion, sign) in BOTH.into_iter().zip([-1.0, 1.0]) {
        let plain = instance(&matrix.instance(1), criterion, 5);
        for deviation in [1e-75, 1e75] {
            let scaled = instance(&matrix.scaled(&[deviation; 16]).instance(1), criterion, 5);
            let shift = sign * 2.0 * f64::ln(deviation);
            assert_close(solved(&scaled).lower(), solved(&plain).lower() + shift, 1e-9);
            assert_close(root_bound(&scaled), root_bound(&plain) + shift, 1e-4);
        }
    }
}

#[test]
fn bounds_stay_true_in_mixed_units() {
    for seed in 0..10 {
        let mut random = Random(seed);
        let base = matrices::ordinary(&mut random, 11).in_mixed_units(&mut random, 6.0).instance(1);
        for criterion in BOTH {
            let instance = instance(&base, criterion, 4);
            let best = subsets(11, 4).iter().map(|subset| instance.value(subset).unwrap()).fold(f64::MIN, f64::max);
            assert!(root_bound(&instance) >= best, "{criterion:?}, seed {seed}");
            assert_close(solved(&instance).lower(), best, 1e-6);
        }
    }
}

#[test]
fn a_site_given_twice_costs_the_variances_bound_little() {
    let sites = scattered(60, 2);
    let upper = |variables: &[usize]| {
        let mut model = model(&field(&sites, Kernel::Exponential, 0.3, 0.0), Criterion::Variance);
        model.set_candidates(variables.len(), None, Some(variables), None).unwrap();
        model.set_trend(1, &[1.0; 60]).unwrap();
        root_bound(&Instance::from_model(&model, 8).unwrap())
    };
    let once: Vec<usize> = (0..60).collect();
    assert_close(upper(&[&once[..], &[7]].concat()), upper(&once), 0.1);
}

#[test]
fn more_picks_than_the_rank_leave_only_rounding_or_have_no_inverse() {
    let mut random = Random(3);
    let features: Vec<f64> = (0..200 * 4).map(|_| random.normal()).collect();
    let base = Instance::from_features(4, &features, 0.0, 1).unwrap();
    assert!((25.0..40.0).contains(&solved(&instance(&base, Criterion::Variance, 12)).lower()));
    assert!(matches!(Instance::from_model(&model(&base, Criterion::InverseTrace), 12), Err(Error::Rank { .. })));
}

/// Two nearly equal readings determine a third variable exactly, through weights of a thousand.
#[test]
fn a_variance_that_rests_on_huge_weights_is_not_called_proven() {
    let base = Instance::from_features(2, &[1.0, 0.0, 1.0, 1e-3, 0.0, 1.0], 0.0, 1).unwrap();
    let mut model = model(&base, Criterion::Variance);
    model.set_candidates(3, None, Some(&[0, 0, 1]), None).unwrap();
    model.set_targets(&[2], None).unwrap();
    let mut solver = Solver::new(&Instance::from_model(&model, 2).unwrap());
    assert_eq!(solver.solve(), Ok(Outcome::Stalled));
    assert!(solver.upper() > 30.0, "{} is below the value of no variance at all", solver.upper());
}

/// The stations' values of a covariate differ by 1e-5, so the variance given them alone is 1e10 times the answer.
#[test]
fn a_trend_that_the_observed_barely_determine_keeps_the_bound_above_the_exact_value() {
    let base = field(&scattered(8, 7), Kernel::Exponential, 0.3, 0.1);
    let covariate = [1.0, 1.00001, -1.0, 0.3, 2.0, -0.5, 0.0, 1.5];
    let mut plain = model(&base, Criterion::Variance);
    plain.set_trend(2, &covariate.map(|value| [1.0, value]).concat()).unwrap();
    plain.set_targets(&[5, 6, 7], None).unwrap();
    let mut conditioned = plain.clone();
    conditioned.set_observed(&[0, 1], None).unwrap();
    let plain = Instance::from_model(&plain, 4).unwrap();
    let conditioned = Instance::from_model(&conditioned, 2).unwrap();
    for subset in subsets(6, 2) {
        let exact = plain.value(&[0, 1, subset[0] + 2, subset[1] + 2]).unwrap();
        let upper = Solver::builder(&conditioned).keep(&subset).solve().unwrap().upper;
        assert!((exact..exact + 0.1).contains(&upper), "{subset:?} has {exact}, and the bound {upper}");
    }
}

#[test]
fn the_trace_of_all_the_variables_is_that_of_the_inverse() {
    let matrix = matrices::conditioned(&mut Random(5), 9, 1e6);
    let trace: f64 = (0..9).map(|i| inverse(&matrix).at(i, i)).sum();
    assert_close(solved(&instance(&matrix.instance(1), Criterion::InverseTrace, 9)).lower(), -trace.ln(), 1e-8);
}

#[test]
fn of_two_sensors_at_a_site_the_variance_buys_the_better() {
    let mut model = model(&field(&scattered(15, 6), Kernel::Matern52, 0.3, 0.0), Criterion::Variance);
    let variables: Vec<usize> = (0..30).map(|sensor| sensor / 2).collect();
    model.set_candidates(30, None, Some(&variables), Some(&[1.0, 0.01].repeat(15))).unwrap();
    let proof = solved(&Instance::from_model(&model, 4).unwrap());
    assert!(proof.subset().unwrap().iter().all(|sensor| sensor % 2 == 1));
}
