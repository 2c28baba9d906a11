//! Conditioning on nearly redundant readings loses digits, and the bounds must allow for that.

use crate::support::matrices;
use crate::support::plain::subsets;
use crate::support::{Random, assert_close};
use augfact::{Error, Instance, Model, Solver};

const CANDIDATES: usize = 7;
const S: usize = 2;

/// The exact values are differences of two entropies of the base, which takes ill-conditioned subsets in 31 digits.
#[test]
fn no_entropy_given_ill_conditioned_observations_is_above_its_bound() {
    let mut accepted = 0;
    for seed in 0..120 {
        let mut random = Random(seed);
        let n = CANDIDATES + 5 + random.below(45);
        let nugget = 10_f64.powf(random.between(-13.0, -5.0));
        let length = random.between(0.3, 2.0);
        let matrix = matrices::spatial(&mut random, n, nugget, |distance| (-(distance / length).powi(2)).exp());
        let base = matrix.in_mixed_units(&mut random, 3.0).instance(1);
        let observed: Vec<usize> = (CANDIDATES..n).collect();
        let mut model = Model::new(&base).unwrap();
        model.set_observed(&observed, None).unwrap();
        let instance = match Instance::from_model(&model, S) {
            Err(Error::Rank { .. } | Error::Dependent(_)) if nugget < 1e-11 => continue,
            other => other.unwrap(),
        };
        accepted += 1;
        for subset in subsets(CANDIDATES, S) {
            let exact = base.value(&[&subset[..], &observed].concat()).unwrap() - base.value(&observed).unwrap();
            let upper = Solver::builder(&instance).keep(&subset).solve().unwrap().upper;
            assert!(upper >= exact - 4e-9, "seed {seed}: {subset:?} has {exact}, above the bound {upper}");
            assert_close(instance.entropy(&subset).unwrap(), exact, 1e-8 + 1e-12 / nugget);
        }
    }
    assert!(accepted > 90, "only {accepted} were accepted");
}
