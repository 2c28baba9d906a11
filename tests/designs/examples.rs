//! Small designs whose optima are known, and what users read of a design.

use crate::common::{
    A, D, I, Information, Rows, counts, design, grid, identity, linear, model, normal_rows, proven, quadratic,
};
use crate::support::{Random, assert_close};
use augfact::{Bound, Error, Heuristic, Instance, Outcome, Solver};

#[test]
fn the_quadratic_on_nine_points_has_its_textbook_determinants_and_traces() {
    let rows = quadratic(&grid(&[-1.0, 0.0, 1.0], 2));
    for (s, determinant, trace) in [(6, 256.0_f64, 5.0), (9, 5184.0, 2.138889), (12, 30320.0, 1.527132)] {
        assert_close(proven(&design(&rows, D, s, s)).lower(), determinant.ln(), 1e-9);
        assert_close((-proven(&design(&rows, A, s, s)).lower()).exp(), trace, 1e-6);
    }
}

#[test]
fn weighted_targets_give_the_mean_variance_over_the_square() {
    // Gauss–Legendre's rule with three points integrates the variance exactly.
    let terms = |point: &Vec<f64>| vec![1.0, point[0], point[1], point[0] * point[0], point[1] * point[1]];
    let node = 0.6_f64.sqrt();
    let rows: Rows = [grid(&[-1.0, 0.0, 1.0], 2), grid(&[-node, 0.0, node], 2)].concat().iter().map(terms).collect();
    let weights: Vec<f64> = grid(&[5.0, 8.0, 5.0], 2).iter().map(|weights| weights[0] * weights[1]).collect();
    let mut model = model(&rows, None, I);
    model.set_candidates(9, None, None, None).unwrap();
    model.set_targets(&(9..18).collect::<Vec<_>>(), Some(&weights)).unwrap();
    model.set_repeats(Some(&[8; 9])).unwrap();
    assert_close((-proven(&Instance::from_model(&model, 8).unwrap()).lower()).exp(), 0.463889, 1e-6);
}

/// The multiresponse example of the manual of PICOS.
#[test]
fn groups_of_three_rows_have_the_optimal_counts_that_picos_publishes() {
    let candidates = [
        "10000 03000 00100",
        "00200 01000 00010",
        "00020 40000 00100",
        "10000 00200 00004",
        "10200 03012 00120",
        "01110 03010 00220",
        "12000 03305 10020",
        "10301 03200 10020",
    ];
    let digits = |row: &str| row.bytes().map(|digit| f64::from(digit - b'0')).collect();
    let rows: Rows = candidates.iter().flat_map(|candidate| candidate.split(' ')).map(digits).collect();
    let starts: Vec<usize> = (0..=8).map(|candidate| 3 * candidate).collect();
    let published =
        [(D, [0, 0, 5, 1, 0, 1, 6, 7], 9_761_797_778_f64.ln()), (A, [0, 0, 5, 3, 2, 2, 3, 5], -0.05800959_f64.ln())];
    for (criterion, expected, value) in published {
        let mut model = model(&rows, None, criterion);
        model.set_candidates(8, Some(&starts), None, None).unwrap();
        model.set_repeats(Some(&[20; 8])).unwrap();
        let instance = Instance::from_model(&model, 20).unwrap();
        let solver = proven(&instance);
        assert_eq!(counts(&instance, &solver), expected);
        assert_close(solver.lower(), value, 1e-7);
    }
}

#[test]
fn the_figures_of_a_design_are_those_of_its_information_for_each_run() {
    let rows = normal_rows(&mut Random(1), 12, 4);
    let chosen = [0, 2, 3, 5, 8, 9, 11];
    let information = Information::of(&rows, &chosen, 0.0);
    let variances: Vec<f64> = rows.iter().map(|row| information.variance(row)).collect();
    let plain = Instance::from_design(4, &rows.concat(), None, 5).unwrap();
    for instance in [plain, design(&rows, A, 1, 5)] {
        let values = instance.design_values(&chosen).unwrap();
        assert_close(values.d, (information.log_determinant() / 4.0).exp() / 7.0, 1e-12);
        assert_close(values.a, 7.0 * information.trace_of_inverse() / 4.0, 1e-11);
        assert_close(values.i, 7.0 * variances.iter().sum::<f64>() / 12.0, 1e-11);
        assert_close(values.g_efficiency, 4.0 / (7.0 * variances.iter().copied().fold(0.0, f64::max)), 1e-12);

        let singular = instance.design_values(&chosen[..3]).unwrap();
        assert_eq!(
            [singular.d, singular.a, singular.i, singular.g_efficiency],
            [0.0, f64::INFINITY, f64::INFINITY, 0.0]
        );
    }
}

/// The figures that optFederov printed for these 14 runs in a message to R-help of November 2011.
#[test]
fn the_face_centred_cube_has_the_figures_that_algdesign_prints() {
    let points = grid(&[-1.0, 0.0, 1.0], 3);
    let is_chosen = |&i: &usize| [1.0, 3.0].contains(&points[i].iter().map(|level| level.abs()).sum());
    let chosen: Vec<usize> = (0..27).filter(is_chosen).collect();
    let values = design(&quadratic(&points), D, 1, 14).design_values(&chosen).unwrap();
    assert_close(values.d, 0.4630447, 1e-7);
    assert_close(values.a, 3.22, 1e-9);
    assert_close(values.i, 9.945833, 1e-6);
    assert_close(values.g_efficiency, 0.893, 5e-4);
}

#[test]
fn rows_that_the_caller_repeats_give_the_tree_that_repeats_give() {
    let rows = normal_rows(&mut Random(2), 25, 5);
    let opposite: Rows = rows.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
    let by_hand = [rows.clone(), opposite, rows.clone()].concat();
    for criterion in [D, A] {
        let [counted, repeated] = [design(&rows, criterion, 3, 8), design(&by_hand, criterion, 1, 8)].map(|instance| {
            let mut solver = Solver::new(&instance);
            solver.set_heuristics(false);
            assert_eq!(solver.solve().unwrap(), Outcome::Done);
            solver
        });
        assert_close(repeated.lower(), counted.lower(), 1e-9);
        assert!(counted.nodes() > 10 && repeated.nodes() == counted.nodes(), "{} nodes", repeated.nodes());
    }
}

#[test]
fn many_runs_with_any_repeats_are_nearly_optimal_at_the_root() {
    let mut solver = Solver::new(&design(&normal_rows(&mut Random(3), 400, 6), D, 200, 200));
    solver.set_node_limit(1);
    solver.solve().unwrap();
    assert!(solver.efficiency() > 0.999, "{}", solver.efficiency());
}

#[test]
fn the_units_of_the_columns_change_only_the_criterion_that_has_units() {
    let rows = normal_rows(&mut Random(4), 14, 3);
    let units = [1e100, 1.0, 1e-100];
    let scaled: Rows =
        rows.iter().map(|row| row.iter().zip(units).map(|(entry, unit)| entry * unit).collect()).collect();
    for criterion in [D, I] {
        assert_close(
            proven(&design(&scaled, criterion, 2, 5)).lower(),
            proven(&design(&rows, criterion, 2, 5)).lower(),
            1e-9,
        );
    }
    // The trace is then the variance of the last coefficient.
    let solver = proven(&design(&scaled, A, 1, 5));
    let variance = Information::of(&rows, solver.subset().unwrap(), 0.0).variance(&[0.0, 0.0, 1.0]);
    assert_close(solver.lower(), -(1e200 * variance).ln(), 1e-9);
}

#[test]
fn greedy_takes_the_largest_gain_also_where_it_prices_only_a_pool() {
    let rows = normal_rows(&mut Random(5), 7000, 4);
    for criterion in [D, A] {
        let mut chosen = Vec::new();
        for _ in 0..12 {
            let information = Information::of(&rows, &chosen, 1.0);
            let units: Rows = identity(4, 1.0).chunks(4).map(<[f64]>::to_vec).collect();
            // By polarisation, an entry of M⁻¹·v from three variances.
            let solved = |row: &[f64], unit: &[f64]| {
                let sum: Vec<f64> = row.iter().zip(unit).map(|(a, b)| a + b).collect();
                0.5 * (information.variance(&sum) - information.variance(row) - information.variance(unit))
            };
            let gain = |row: &[f64]| match criterion {
                D => information.variance(row),
                _ => {
                    units.iter().map(|unit| solved(row, unit).powi(2)).sum::<f64>() / (1.0 + information.variance(row))
                }
            };
            let gains = (0..rows.len()).filter(|i| !chosen.contains(i)).map(|i| (gain(&rows[i]), i));
            chosen.push(gains.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1);
        }
        chosen.sort_unstable();
        let mut solver =
            Solver::new(&Instance::from_model(&model(&rows, Some(&identity(4, 1.0)), criterion), 12).unwrap());
        solver.search(Heuristic::Greedy).unwrap();
        assert_eq!(solver.subset().unwrap(), chosen);
    }
}

#[test]
fn the_named_bounds_serve_repeats_under_the_determinant_and_no_other_criterion() {
    let rows = normal_rows(&mut Random(6), 7, 3);
    let instance = design(&rows, D, 2, 5);
    let mut solver = Solver::new(&instance);
    solver.set_bound(Bound::Linx);
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    assert_close(solver.lower(), proven(&instance).lower(), 1e-6);

    let mut solver = Solver::new(&design(&rows, A, 2, 5));
    solver.set_bound(Bound::Linx);
    assert!(matches!(solver.solve(), Err(Error::Argument(message)) if message.ends_with("use AUTO")));
}

#[test]
fn a_candidate_that_may_not_be_taken_has_no_part_in_the_variances() {
    let rows = linear(&grid(&[-1.0, 0.5, 1.0], 1));
    let mut model = model(&rows, None, D);
    model.set_candidates(3, None, None, Some(&[1.0, 1e-300, 1.0])).unwrap();
    model.set_repeats(Some(&[1, 0, 1])).unwrap();
    let variances = Instance::from_model(&model, 2).unwrap().variances(&[0, 1]).unwrap();
    for (found, expected) in variances.into_iter().zip([1.0, 0.625, 1.0]) {
        assert_close(found, expected, 1e-12);
    }
}

#[test]
fn an_indefinite_prior_is_told_what_a_prior_is() {
    let Err(Error::NotSemidefinite(message)) =
        Instance::from_design(2, &[1.0, 0.0, 0.0, 1.0], Some(&[1.0, 2.0, 2.0, 1.0]), 2)
    else {
        panic!("the prior was accepted");
    };
    assert!(message.contains("information matrix") && !message.contains("nugget"), "{message}");
}
