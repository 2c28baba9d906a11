//! Features with a nugget, and more picks than dimensions.

use crate::common::{Information, identity, normal_rows};
use crate::support::{Random, assert_close};
use augfact::{Heuristic, Instance, Solver};

#[test]
fn many_features_with_a_nugget_are_searched_and_bounded_as_the_design_with_that_prior() {
    let (p, s, nugget) = (5, 40, 0.25_f64);
    let rows = normal_rows(&mut Random(1), 3000, p);
    let features = Instance::from_features(p, &rows.concat(), nugget, s).unwrap();
    let design = Instance::from_design(p, &rows.concat(), Some(&identity(p, nugget)), s).unwrap();
    let shift = (s - p) as f64 * nugget.ln();
    let [mut of_features, mut of_design] = [&features, &design].map(Solver::new);
    for solver in [&mut of_features, &mut of_design] {
        solver.search(Heuristic::Greedy).unwrap();
    }
    let subset = of_features.subset().unwrap();
    assert_eq!(subset, of_design.subset().unwrap());
    assert_close(of_features.lower(), Information::of(&rows, subset, nugget).log_determinant() + shift, 1e-9);
    assert_close(features.value(&subset[..2]).unwrap(), design.value(&subset[..2]).unwrap() - 3.0 * nugget.ln(), 1e-9);

    for solver in [&mut of_features, &mut of_design] {
        solver.set_node_limit(3);
        solver.solve().unwrap();
    }
    assert_close(of_features.lower(), of_design.lower() + shift, 1e-9);
    assert_close(of_features.upper(), of_design.upper() + shift, 1e-6);
    assert_close(features.lambda_min(), nugget, 1e-9);
}
