//! Models on sites.

use crate::support::Random;
use augfact::{Criterion, Field, Instance, Kernel, Model, Outcome, Solver};

pub const BOTH: [Criterion; 2] = [Criterion::Variance, Criterion::InverseTrace];

/// `n` sites of the unit square, each with its two coordinates together.
pub fn scattered(n: usize, seed: u64) -> Vec<f64> {
    let mut random = Random(seed);
    (0..2 * n).map(|_| random.uniform()).collect()
}

pub fn field(sites: &[f64], kernel: Kernel, length: f64, nugget: f64) -> Instance {
    Instance::from_sites(sites, Field { kernel, lengths: &[length; 2], variance: 1.0, nugget }, 1).unwrap()
}

pub fn model(base: &Instance, criterion: Criterion) -> Model {
    let mut model = Model::new(base).unwrap();
    model.set_criterion(criterion);
    model
}

pub fn instance(base: &Instance, criterion: Criterion, s: usize) -> Instance {
    Instance::from_model(&model(base, criterion), s).unwrap()
}

/// A constant and the two coordinates.
pub fn linear_trend(sites: &[f64]) -> Vec<f64> {
    sites.chunks(2).flat_map(|site| [1.0, site[0], site[1]]).collect()
}

pub fn solved(instance: &Instance) -> Solver {
    let mut solver = Solver::new(instance);
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    solver
}
