//! Models with too many candidates for a matrix, against the plain definition and against the same candidates formed.

use crate::definition::{Definition, Reading};
use crate::examples::exact;
use crate::support::sources::Given;
use crate::support::{Random, assert_close};
use augfact::{Bound, Fixing, Heuristic, Instance, Kernel, Solver};

const N: usize = 2200;
const OBSERVED: usize = 40;
const S: usize = 6;
/// The candidates that the formed model keeps.
const FEW: usize = 14;

fn models() -> Vec<Definition> {
    let mut random = Random(1);
    let mut table =
        |width: usize| (0..N).map(|_| (0..width).map(|_| random.uniform()).collect()).collect::<Vec<Vec<f64>>>();
    let sites = table(2);
    let mut observed = Definition::of(Given::Sites {
        table: sites.clone(),
        kernel: Kernel::Matern32,
        lengths: vec![0.2; 2],
        variance: 3.0,
        nugget: 0.03,
    });
    observed.observed = exact(&(N - OBSERVED..N).collect::<Vec<_>>());
    observed.candidates.truncate(N - OBSERVED);
    observed.trend = sites.iter().map(|site| vec![1.0, site[0], site[1]]).collect();

    // Two sensors are on offer at each variable.
    let mut offers = Definition::of(Given::Features { table: table(9), nugget: 0.0 });
    let offer = |offer: usize| vec![Reading { variable: offer / 2, noise: [0.5, 0.05][offer % 2] }];
    (offers.candidates, offers.at_most) = ((0..N).map(offer).collect(), true);
    offers.observed = vec![Reading { variable: 3, noise: 0.2 }];

    let mut repeated = observed.clone();
    repeated.candidates.iter_mut().flatten().for_each(|reading| reading.noise = 0.4);
    repeated.repeats = Some((0..N - OBSERVED).map(|candidate| 1 + candidate % 2).collect());

    // These readings differ in nothing but their sites.
    let mut even = Definition::of(observed.base.clone());
    even.candidates.iter_mut().flatten().for_each(|reading| reading.noise = 0.4);

    // A precise reading leaves this candidate less variance than the nugget.
    let mut read_again = Definition::of(observed.base.clone());
    read_again.observed = vec![Reading { variable: 3, noise: 0.002 }];
    vec![observed, offers, repeated, even, read_again]
}

fn candidates(instance: &Instance, subset: &[usize]) -> Vec<usize> {
    subset.iter().map(|&variable| instance.candidate_of(variable)).collect()
}

#[test]
fn a_large_model_has_the_plain_values_and_a_bound_above_them() {
    for mut model in models() {
        model.targets = Some(vec![0, 7, N - 1]);
        let instance = model.instance(S).unwrap();
        let mut solver = Solver::builder(&instance).node_limit(1).build().unwrap();
        solver.search(Heuristic::Greedy).unwrap();
        let greedy = solver.lower();
        solver.solve().unwrap();
        let chosen = candidates(&instance, solver.subset().unwrap());
        assert_close(solver.lower(), model.value(&chosen).unwrap(), 1e-8);
        assert!(greedy <= solver.lower() && solver.lower() <= solver.upper() && solver.efficiency() > 0.5);
        let variances = instance.variances(solver.subset().unwrap()).unwrap();
        variances
            .iter()
            .zip(model.variances(&chosen).unwrap())
            .for_each(|(&found, plain)| assert_close(found, plain, 1e-8));
    }
}

#[test]
fn a_node_of_a_large_model_has_the_optimum_and_the_function_of_its_candidates_formed() {
    for mut model in models() {
        let large = model.instance(S).unwrap();
        model.candidates.truncate(FEW);
        model.repeats.iter_mut().for_each(|repeats| repeats.truncate(FEW));
        let small = model.instance(S).unwrap();
        let optimum = Solver::builder(&small).solve().unwrap().entropy;

        let mut state = vec![Fixing::Out; large.n()];
        state[..small.n()].fill(Fixing::Free);
        for bound in [Bound::Auto, Bound::AugFact] {
            let mut solver = Solver::builder(&large).bound(bound).build().unwrap();
            solver.set_state(Some(&state)).unwrap();
            solver.set_heuristics(false);
            solver.solve().unwrap();
            assert_close(solver.lower(), optimum, 1e-6);
        }
        assert!(large.lambda_min() <= small.lambda_min() * (1.0 + 1e-6));

        let mut x = Random(2).interior(small.n(), S);
        let formed = small.eval(&x, large.lambda_min(), None).unwrap();
        x.resize(large.n(), 0.0);
        assert_close(large.eval(&x, large.lambda_min(), None).unwrap(), formed, 1e-6);
    }
}

/// A proof may leave out the copies of a reading, but not readings that only have the same variance and noise.
#[test]
fn readings_of_different_sites_are_not_taken_for_copies() {
    let table = (0..N).map(|i| vec![(i as f64).sqrt()]).collect();
    let base = Given::Sites { table, kernel: Kernel::Matern32, lengths: vec![1.0], variance: 1.0, nugget: 0.0 };
    let mut model = Definition::of(base);
    model.candidates.iter_mut().flatten().for_each(|reading| reading.noise = 0.01);
    let large = model.instance(S).unwrap();
    let small = Definition { candidates: model.candidates[..2 * FEW].to_vec(), ..model }.instance(S).unwrap();
    for seed in 0..12 {
        let mut excluded = Random(seed).subset(2 * FEW, 8);
        let optimum = Solver::builder(&small).exclude(&excluded).solve().unwrap().entropy;
        excluded.extend(2 * FEW..N);
        let mut solver = Solver::builder(&large).bound(Bound::Fact).exclude(&excluded).build().unwrap();
        solver.set_heuristics(false);
        solver.solve().unwrap();
        assert_close(solver.lower(), optimum, 1e-6);
    }
}
