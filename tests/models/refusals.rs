//! A bad model is refused by name, and left as it was.

use crate::definition::{Definition, Reading};
use crate::examples::{exact, line};
use crate::support::Random;
use crate::support::matrices;
use crate::support::sources::Given;
use augfact::{Bound, Criterion, Error, Fixing, Instance, Model, Solver};

/// Checks the kind of error, and that its message holds the words.
macro_rules! refused {
    ($result:expr, $kind:pat, $words:expr) => {
        match $result {
            Err(error @ $kind) => assert!(error.to_string().contains($words), "{error}"),
            other => panic!("{other:?}"),
        }
    };
}

fn design() -> Definition {
    Definition::of(Given::Design { table: (0..5).map(|u| vec![1.0, f64::from(u)]).collect(), prior: None })
}

fn noisy(n: usize) -> Vec<Vec<Reading>> {
    (0..n).map(|variable| vec![Reading { variable, noise: 0.1 }]).collect()
}

#[test]
fn a_refused_setter_names_the_place_and_leaves_the_model_as_it_was() {
    let mut definition = Definition::of(line(5, 0.1));
    (definition.candidates, definition.observed) = (noisy(4), exact(&[4]));
    (definition.trend, definition.repeats) = (vec![vec![1.0]; 5], Some(vec![2; 4]));
    let mut model = definition.model().unwrap();
    let results = |model: &Model| {
        let instance = Instance::from_model(model, 2).unwrap();
        (instance.n(), instance.entropy(&[0, 5]).unwrap(), instance.variances(&[3]).unwrap())
    };
    let before = results(&model);

    refused!(model.set_candidates(2, None, None, Some(&[1.0, -1.0])), Error::Argument(_), "noise[1] is -1");
    refused!(model.set_candidates(2, None, None, Some(&[f64::NAN, 1.0])), Error::NotFinite(_), "noise[0] is NaN");
    refused!(model.set_candidates(2, None, None, Some(&[0.0])), Error::Argument(_), "noise has 1 entries");
    refused!(model.set_candidates(2, Some(&[0, 2, 2]), None, None), Error::Argument(_), "candidate 1 has no reading");
    refused!(model.set_candidates(1, Some(&[1, 2]), None, None), Error::Argument(_), "starts[0]");
    refused!(model.set_candidates(2, None, Some(&[0, 5]), None), Error::Argument(_), "variables[1] is 5");
    refused!(model.set_candidates(6, None, None, None), Error::Argument(_), "only 5 variables");
    refused!(model.set_candidates(0, None, None, None), Error::Argument(_), "no candidates");
    refused!(model.set_candidates(usize::MAX, None, None, None), Error::TooLarge(_), "limit");
    refused!(model.set_candidates(1, Some(&[0, usize::MAX]), None, None), Error::TooLarge(_), "readings");
    refused!(model.set_observed(&[7], None), Error::Argument(_), "variables[0] is 7");
    refused!(model.set_observed(&[1], Some(&[f64::INFINITY])), Error::NotFinite(_), "noise[0]");
    refused!(model.set_observed(&vec![0; augfact::MAX_N + 1], None), Error::TooLarge(_), "observed");
    refused!(model.set_targets(&[], None), Error::Argument(_), "no targets");
    refused!(model.set_targets(&[0, 1], Some(&[0.0, 0.0])), Error::Argument(_), "all 0");
    refused!(model.set_targets(&[0, 1], Some(&[1.0, -0.5])), Error::Argument(_), "weights[1]");
    refused!(model.set_trend(1, &[1.0, 1.0, f64::NAN, 1.0, 1.0]), Error::NotFinite(_), "variable 2");
    let repeated: Vec<f64> = (0..5).flat_map(|i| [1.0, f64::from(i), 0.1 * f64::from(i) + 0.3]).collect();
    refused!(model.set_trend(3, &repeated), Error::Dependent(_), "term 2");
    refused!(model.set_trend(augfact::MAX_TERMS + 1, &[]), Error::TooLarge(_), "terms");
    refused!(model.set_repeats(Some(&[1; 5])), Error::Argument(_), "must have 4");
    assert_eq!(results(&model), before);
}

#[test]
fn parts_that_do_not_go_together_are_refused_when_the_instance_is_made() {
    let with = |criterion: Criterion, change: &dyn Fn(&mut Definition)| {
        let mut model = Definition::of(line(5, 0.1));
        model.criterion = criterion;
        change(&mut model);
        Instance::from_model(&model.model().unwrap(), 2)
    };
    let repeated = |model: &mut Definition| model.repeats = Some(vec![1, 2, 1, 1, 1]);
    refused!(
        with(Criterion::Entropy, &|model| model.candidates[3][0].noise = 1.0),
        Error::Argument(_),
        "candidate 3 has"
    );
    refused!(with(Criterion::Entropy, &|model| model.at_most = true), Error::Argument(_), "different sizes");
    refused!(with(Criterion::Entropy, &repeated), Error::Argument(_), "candidate 1 has repeats but no noise");
    refused!(with(Criterion::InverseTrace, &|model| model.candidates = noisy(5)), Error::Argument(_), "noisiest");
    refused!(with(Criterion::InverseTrace, &|model| model.at_most = true), Error::Argument(_), "different sizes");
    refused!(with(Criterion::Mutual, &repeated), Error::Argument(_), "repeats");
    let shared = |model: &mut Definition| model.candidates[4] = exact(&[4, 1]);
    refused!(with(Criterion::Mutual, &shared), Error::Argument(_), "candidates 1 and 4 both read variable 1");
    refused!(with(Criterion::Entropy, &|model| model.candidates.truncate(1)), Error::Argument(_), "s = 2");
}

#[test]
fn a_trend_that_no_subset_determines_is_refused() {
    let mut model = Definition::of(line(6, 0.1));
    model.trend = (0..6).map(f64::from).map(|u| vec![1.0, u, u * u]).collect();
    model.observed = exact(&[5]);
    refused!(model.instance(3), Error::Dependent(_), "leave 2 of the trend's 3 terms");
    model.criterion = Criterion::Variance;
    refused!(model.instance(1), Error::Dependent(_), "give 1 readings at most");
    model.candidates = vec![exact(&[0]), exact(&[0]), exact(&[5])];
    refused!(model.instance(3), Error::Dependent(_), "all the candidates");
}

#[test]
fn the_observed_count_towards_the_rank() {
    let mut model = Definition::of(Given::Matrix(matrices::sample(&mut Random(1), 9, 4)));
    model.candidates.truncate(7);
    model.observed = exact(&[7, 8]);
    assert!(model.instance(2).is_ok());
    refused!(model.instance(3), Error::Rank { rank: 2, .. }, "nugget");
}

#[test]
fn a_design_has_no_trend_no_exact_run_and_no_mutual_information() {
    let mut model = design().model().unwrap();
    refused!(model.set_trend(1, &[1.0; 5]), Error::Argument(_), "a design has no trend");
    refused!(model.set_observed(&[0], Some(&[0.0])), Error::Argument(_), "noise[0] is 0");
    refused!(model.set_candidates(2, None, None, Some(&[1.0, 0.0])), Error::Argument(_), "noise[1] is 0");
    refused!(model.set_candidates(2, None, None, Some(&[0.0, 0.0])), Error::Argument(_), "noise[0] is 0");
    model.set_criterion(Criterion::Mutual);
    refused!(Instance::from_model(&model, 2), Error::Argument(_), "not for a design");
}

#[test]
fn the_papers_guarantees_are_for_exactly_s() {
    let mut model = Model::new(&matrices::ordinary(&mut Random(1), 5).instance(1)).unwrap();
    model.set_candidates(5, None, None, Some(&[0.1; 5])).unwrap();
    model.set_at_most(true);
    let mut solver = Solver::new(&Instance::from_model(&model, 2).unwrap());
    solver.set_bound(Bound::AugFact);
    solver.relax().unwrap();
    refused!(solver.guarantees(), Error::NoResult(_), "exactly s");
}

#[test]
fn a_models_instance_is_no_base() {
    refused!(Model::new(&design().instance(2).unwrap()), Error::Argument(_), "no base");
}

#[test]
fn repeats_for_other_candidates_are_not_guessed_at() {
    let mut model = Model::new(&design().base.instance(5).unwrap()).unwrap();
    model.set_repeats(Some(&[2; 5])).unwrap();
    model.set_observed(&[0], None).unwrap();
    assert_eq!(model.candidates(), 4);
    refused!(Instance::from_model(&model, 2), Error::Argument(_), "set the repeats last");
}

#[test]
fn keep_and_exclude_that_disagree_leave_the_state_as_it_was() {
    let instance = design().base.instance(3).unwrap();
    let before = [Fixing::Free, Fixing::Free, Fixing::Free, Fixing::In, Fixing::Out];
    let mut state = before;
    refused!(instance.restrict(&[0, 2, 2], &[], &mut state), Error::Argument(_), "repeats");
    refused!(instance.restrict(&[0, 1], &[1], &mut state), Error::Argument(_), "candidate 1 is both");
    refused!(instance.restrict(&[0, 4], &[], &mut state), Error::Argument(_), "candidate 4");
    refused!(instance.restrict(&[0], &[3], &mut state), Error::Argument(_), "candidate 3");
    refused!(instance.restrict(&[0], &[5], &mut state), Error::Argument(_), "exclude[0]");
    assert_eq!(state, before);
}
