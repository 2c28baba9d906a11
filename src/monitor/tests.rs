//! Every path heeds the monitor. The measure is counted work, so the speed of the machine has no part in it.

use super::probe;
use crate::random::Random;
use crate::{Bound, Criterion, Field, Fixing, Heuristic, Instance, Kernel, Model, Outcome, Solver};

/// About a twentieth of a second. A pass asks the monitor after each piece, but counts its work in one sum, which must fit too.
const LONGEST: f64 = 5e7;
/// What the test charges for a call of a covariance function, and for each entry. The library cannot know either.
const CALL_WORK: f64 = 1e5;
const ENTRY_WORK: f64 = 10.0;

fn uniform(count: usize) -> Vec<f64> {
    let mut random = Random::new(count as u64);
    (0..count).map(|_| random.uniform()).collect()
}

fn sites(n: usize, nugget: f64, s: usize) -> Instance {
    let field = Field { kernel: Kernel::Exponential, lengths: &[0.3, 0.3], variance: 1.0, nugget };
    Instance::from_sites(&uniform(2 * n), field, s).unwrap()
}

fn with_criterion(base: &Instance, criterion: Criterion) -> Instance {
    let mut model = Model::new(base).unwrap();
    model.set_criterion(criterion);
    Instance::from_model(&model, base.s()).unwrap()
}

type Run = fn(&mut Solver) -> crate::Result<Outcome>;

const BOUNDING: [(&str, Run); 2] = [("relax", Solver::relax), ("solve", Solver::solve)];
const SEARCHES: [(&str, Run); 2] =
    [("best", |solver| solver.search(Heuristic::Best)), ("sampling", |solver| solver.search(Heuristic::Sampling))];

#[track_caller]
fn assert_heeded(solver: &Solver, runs: &[(&str, Run)]) {
    for (name, run) in runs {
        for limit in [1e6, 3e7, 3.0 * LONGEST] {
            let mut solver = solver.clone();
            let measured = probe::measure(limit, || assert!(run(&mut solver).is_ok()));
            let case = format!("{name} with {} on {:?}, limit {limit:e}", solver.bound_name(), solver.instance());
            assert!(measured.longest <= LONGEST, "{case}: {:e} between two checks", measured.longest);
            assert!(measured.total <= limit + LONGEST, "{case}: {:e} in all", measured.total);
            assert!(solver.upper() >= solver.lower(), "{case}");
        }
    }
}

#[test]
fn every_bound_and_heuristic_on_a_matrix_heeds_the_monitor() {
    let mut solver = Solver::new(&sites(200, 0.0, 20));
    assert_heeded(&solver, &SEARCHES);
    for &bound in Bound::EVERY {
        solver.set_bound(bound);
        assert_heeded(&solver, &BOUNDING);
    }
}

#[test]
fn passes_over_many_candidates_heed_the_monitor() {
    let features = Instance::from_features(12, &uniform(12 * 6000), 0.1, 30).unwrap();
    let design = Instance::from_design(12, &uniform(12 * 6000), None, 30).unwrap();
    for instance in [sites(6000, 0.01, 30), sites(2100, 0.01, 300), features, design] {
        assert_heeded(&Solver::new(&instance), &[BOUNDING, SEARCHES].concat());
    }
}

#[test]
fn conditioning_on_many_kept_sites_heeds_the_monitor() {
    let mut solver = Solver::new(&sites(22_000, 0.01, 210));
    let state: Vec<Fixing> = (0..22_000).map(|i| if i < 200 { Fixing::In } else { Fixing::Free }).collect();
    solver.set_state(Some(&state)).unwrap();
    assert_heeded(&solver, &[BOUNDING, SEARCHES].concat());
}

#[test]
fn a_slow_covariance_function_heeds_the_monitor() {
    let n = 2200;
    let block = |rows: &[usize], columns: &[usize], out: &mut [f64]| {
        probe::count(CALL_WORK + ENTRY_WORK * out.len() as f64);
        let pairs = columns.iter().flat_map(|&j| rows.iter().map(move |&i| i.abs_diff(j)));
        out.iter_mut().zip(pairs).for_each(|(entry, distance)| *entry = (-(distance as f64) / 300.0).exp());
        0
    };
    let mut solver = Solver::new(&Instance::from_function(&vec![1.0; n], block, 0.0, 24).unwrap());
    let line: Vec<f64> = (0..n).map(|i| i as f64).collect();
    solver.set_spacing(Some((1, &line)), 20.0).unwrap();
    assert_heeded(&solver, &[BOUNDING, SEARCHES].concat());
    // Enumeration begins only once the heuristics have ended, which an incumbent spares it.
    solver.set_heuristics(false);
    solver.set_incumbent(Some(&(0..24).map(|k| k * (n - 1) / 23).collect::<Vec<_>>())).unwrap();
    assert_heeded(&solver, &BOUNDING);
}

#[test]
fn every_criterion_heeds_the_monitor() {
    let design = Instance::from_design(10, &uniform(10 * 400), None, 15).unwrap();
    for criterion in [Criterion::Variance, Criterion::InverseTrace] {
        for base in [&sites(200, 0.01, 20), &sites(6000, 0.01, 20), &design] {
            assert_heeded(&Solver::new(&with_criterion(base, criterion)), &[BOUNDING, SEARCHES].concat());
        }
    }
    let mutual = with_criterion(&sites(200, 0.01, 20), Criterion::Mutual);
    assert_heeded(&Solver::new(&mutual), &[BOUNDING, SEARCHES].concat());
}
