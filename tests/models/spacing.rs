//! The spacing on a model's instance, against enumeration.

use crate::cases::Case;
use crate::definition::{Definition, Reading};
use crate::examples::{exact, line};
use crate::support::plain::holds;
use crate::support::{Random, assert_close};
use augfact::{Field, Fixing, Instance, Kernel, Outcome, Solver};

/// Whether each pick's readings keep their distance from the other picks' and from the observed, unless both exist already.
fn is_spaced(case: &Case, subset: &[usize], state: &[Fixing], are_apart: impl Fn(&Reading, &Reading) -> bool) -> bool {
    let readings = |variable: usize| &case.model.candidates[case.instance.candidate_of(variable)];
    let all_apart = |own: &[Reading], others: &[Reading]| own.iter().all(|a| others.iter().all(|b| are_apart(a, b)));
    let is_kept = |variable: usize| state[variable] == Fixing::In;
    subset.iter().all(|&i| {
        let clears = |&j: &usize| i == j || (is_kept(i) && is_kept(j)) || all_apart(readings(i), readings(j));
        subset.iter().all(clears) && (is_kept(i) || all_apart(readings(i), &case.model.observed))
    })
}

#[test]
fn each_reading_keeps_its_distance_from_other_picks_and_from_the_observed() {
    let mut binding = 0;
    for mut case in (0..300).filter_map(Case::new) {
        let mut random = Random(case.random.below(1 << 30) as u64);
        let sites: Vec<f64> = (0..case.model.base.n()).map(|_| random.uniform()).collect();
        let distance = random.uniform() * 0.4 / case.instance.s() as f64;
        let are_apart = |a: &Reading, b: &Reading| (sites[a.variable] - sites[b.variable]).abs() >= distance;
        let state = case.random_state();
        let inside = || case.all.iter().filter(|valued| holds(&state, &valued.subset));
        let optimum = crate::cases::best(inside().filter(|valued| is_spaced(&case, &valued.subset, &state, are_apart)));
        binding += usize::from(optimum.is_finite() && optimum < crate::cases::best(inside()));

        let mut solver = Solver::new(&case.instance);
        solver.set_state(Some(&state)).unwrap();
        solver.set_base_spacing(1, &sites, distance).unwrap();
        solver.solve().unwrap();
        let found = solver.lower();
        assert!(found == optimum || (found - optimum).abs() <= 1e-6, "{}: {found}, not {optimum}", case.name);
        solver.relax().unwrap();
        assert!(solver.upper() >= optimum, "{}", case.name);
    }
    assert!(binding > 15, "the spacing changed only {binding} optima");
}

#[test]
fn without_sites_the_spacing_takes_the_bases() {
    let mut model = Definition::of(line(9, 0.1));
    (model.observed, model.candidates) = (exact(&[0]), (1..9).map(|variable| exact(&[variable])).collect());
    let solve = |s: usize| Solver::builder(&model.instance(s).unwrap()).spacing(None, 2.0).solve().unwrap();
    assert_eq!(solve(4).subset.unwrap(), [1, 3, 5, 7]);
    assert_eq!(solve(5).outcome, Outcome::Infeasible);
}

#[test]
fn a_pair_that_is_short_only_by_rounding_is_far_enough() {
    let field = Field { kernel: Kernel::Exponential, lengths: &[0.5], variance: 1.0, nugget: 0.0 };
    for origin in [0.0, 5e6] {
        let sites: Vec<f64> = (0..=10).map(|i| origin + f64::from(i) * 0.1).collect();
        let instance = Instance::from_sites(&sites, field, 6).unwrap();
        let solve = |distance: f64| Solver::builder(&instance).spacing(None, distance).solve().unwrap();
        assert_eq!(solve(0.2).subset.unwrap(), [0, 2, 4, 6, 8, 10]);
        assert_close(solve(0.2).entropy, -2.983088, 1e-6);
        assert_eq!(solve(0.2 + 1e-7).outcome, Outcome::Infeasible);
    }
}

#[test]
fn one_far_site_loosens_the_spacing_of_no_others() {
    let instance = line(3, 0.1).instance(3).unwrap();
    let solution = Solver::builder(&instance).spacing(Some((1, &[0.0, 0.9999, 1e300])), 1.0).solve().unwrap();
    assert_eq!(solution.outcome, Outcome::Infeasible);
}
