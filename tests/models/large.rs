//! Models with too many candidates for a matrix, against the plain definition and against the same candidates formed.

use crate::definition::{Definition, Reading};
use crate::examples::exact;
use crate::support::sources::Given;
use crate::support::{Random, assert_close};
use augfact::{Fixing, Heuristic, Instance, Kernel, Solver};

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
    vec![observed, offers, repeated]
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
        let mut solver = Solver::new(&large);
        solver.set_state(Some(&state)).unwrap();
        solver.solve().unwrap();
        assert_close(solver.lower(), optimum, 1e-6);

        let mut x = Random(2).interior(small.n(), S);
        let formed = small.eval(&x, large.lambda_min(), None).unwrap();
        x.resize(large.n(), 0.0);
        assert_close(large.eval(&x, large.lambda_min(), None).unwrap(), formed, 1e-6);
    }
}
