//! Messages name their indices so that a binding can find them, and advise what can be done.

use crate::definition::Definition;
use crate::examples::{exact, line};
use crate::support::matrices::Square;
use augfact::IndexKind::{self, Candidate, Column, Place, Row, Variable};
use augfact::{Criterion, Field, Fixing, Instance, Kernel, Model, Result, Solver};
use augfact::{mentions, number_sites, sites_from_lonlat};

const NAN: f64 = f64::NAN;

fn text<T: std::fmt::Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

#[track_caller]
fn assert_mentions(message: &str, expected: &[(IndexKind, usize)]) {
    let found: Vec<_> = mentions(message).map(|mention| (mention.kind, mention.index)).collect();
    assert_eq!(found, expected, "{message}");
    for mention in mentions(message) {
        assert_eq!(message[mention.bytes], mention.index.to_string());
    }
}

#[test]
fn the_indices_of_a_refused_input_are_found_and_no_other_number() {
    let entry = [(Variable, 0), (Variable, 1), (Variable, 1), (Variable, 0)];
    assert_mentions(&text(Instance::new(2, &[4.0, 1.0, 2.0, 4.0], 1)), &entry);
    assert_mentions(&text(Instance::new(2, &[4.0, NAN, 2.0, 4.0], 1)), &entry[2..]);
    assert_mentions(&text(Instance::new(2, &[2.0; 4], 2)), &[]);
    assert_mentions(&text(Instance::new(2, &[2.0; 4], 3)), &[]);
    assert_mentions(&text(Instance::from_features(2, &[1.0, 2.0, 3.0, NAN], 0.0, 1)), &[(Variable, 1), (Column, 1)]);
    assert_mentions(&text(Instance::from_design(1, &[1.0, 2.0, NAN], None, 1)), &[(Variable, 2), (Column, 0)]);
    assert_mentions(&text(Instance::from_design(2, &[1.0, 2.0, 2.0, 4.0], None, 2)), &[(Column, 1)]);
    let prior = [1.0, NAN, 0.0, 1.0];
    assert_mentions(&text(Instance::from_design(2, &[1.0; 4], Some(&prior), 2)), &[(Column, 1), (Column, 0)]);
    assert_mentions(&text(Instance::from_samples(2, &[1.0, 2.0, NAN, 4.0], 0.0, 1)), &[(Variable, 1), (Place, 0)]);
    assert_mentions(&text(Instance::from_function(&[1.0, NAN], |_, _, _| 0, 0.0, 1)), &[(Variable, 1)]);
    let field = Field { kernel: Kernel::Gaussian, lengths: &[1.0, -1.0], variance: 1.0, nugget: 0.0 };
    assert_mentions(&text(Instance::from_sites(&[0.0; 4], field, 1)), &[(Place, 1)]);
    assert_mentions(&text(sites_from_lonlat(&[0.0, 0.0, 10.0, 95.0])), &[(Variable, 1)]);
    assert_mentions(&text(number_sites(1, &[0.0], &[1.0, NAN])), &[(Place, 1), (Column, 0)]);
}

#[test]
fn the_indices_of_a_refused_call_or_model_are_found() {
    let mut definition = Definition::of(line(4, 0.1));
    let instance = definition.base.instance(2).unwrap();
    assert_mentions(&text(instance.entropy(&[1, 9])), &[(Place, 1), (Variable, 9), (Variable, 3)]);
    assert_mentions(&text(instance.entropy(&[2, 2])), &[(Variable, 2)]);
    assert_mentions(&text(instance.eval(&[0.5, 0.5, 2.0, 0.5], 0.0, None)), &[(Variable, 2)]);
    assert_mentions(&text(instance.variables_of(&[3, 3])), &[(Candidate, 3)]);
    assert_mentions(&text(instance.variables_of(&[0, 4])), &[(Place, 1), (Candidate, 4), (Candidate, 3)]);

    let mut model = definition.model().unwrap();
    assert_mentions(&text(model.set_observed(&[0, 1], Some(&[1.0, -2.0]))), &[(Place, 1)]);
    assert_mentions(&text(model.set_trend(2, &[1.0; 8])), &[(Column, 1)]);
    (definition.criterion, definition.candidates[2]) = (Criterion::Mutual, exact(&[2, 1]));
    assert_mentions(&text(definition.instance(2)), &[(Candidate, 1), (Candidate, 2), (Variable, 1)]);
}

#[test]
fn the_indices_of_a_reason_are_found() {
    let instance = line(4, 0.1).instance(2).unwrap();
    let reason = |builder: augfact::SolverBuilder| builder.solve().unwrap().reason;
    let kept = || Solver::builder(&instance).keep(&[1, 3]);
    assert_mentions(&reason(kept().row([(0, 1.0)], ..=1.0).row([(1, 1.0)], ..=0.0)), &[(Row, 1)]);
    assert_mentions(&reason(kept().conflicts(&[[3, 1]])), &[(Variable, 1), (Variable, 3)]);
    assert_mentions(&reason(kept().with(|solver| solver.set_state(Some(&[Fixing::In; 4])))), &[]);
    assert_mentions(&reason(kept()), &[]);
}

#[test]
fn a_table_of_distances_is_told_so_and_not_told_to_add_a_nugget() {
    let distances = Square::from_fn(4, |i, j| i.abs_diff(j) as f64);
    let message = text(Instance::new(4, &distances.entries, 2));
    assert!(message.contains("table of distances") && !message.contains("nugget"), "{message}");
}

#[test]
fn advice_is_what_that_kind_of_instance_can_do() {
    let dependent = text(Instance::from_design(2, &[1.0, 2.0, 2.0, 4.0], None, 2));
    let indefinite = text(Instance::from_design(2, &[1.0, 0.0, 0.0, 1.0], Some(&[1.0, 2.0, 2.0, 1.0]), 2));
    assert!(!dependent.contains("nugget") && !indefinite.contains("nugget"), "{dependent}; {indefinite}");

    let too_correlated = |rows: &[usize], columns: &[usize], out: &mut [f64]| {
        let entry = |at: usize| if rows[at % rows.len()] == columns[at / rows.len()] { 1.0 } else { 2.0 };
        out.iter_mut().enumerate().for_each(|(at, out)| *out = entry(at));
        0
    };
    assert!(text(Instance::from_function(&[1.0; 2], too_correlated, 0.1, 1)).contains("smaller nugget"));
    assert!(!text(Instance::from_function(&[1.0; 2], too_correlated, 0.0, 1)).contains("nugget"));

    let mut solver = Solver::new(&Square::new(&[1.0]).instance(1));
    let no_sites = text(solver.set_spacing(None, 1.0));
    assert!(no_sites.contains("no sites") && !no_sites.contains("pointer"), "{no_sites}");
}

#[test]
fn a_design_with_too_few_rows_is_told_of_repeats() {
    let rows = [1.0, 2.0, 3.0];
    let base = Instance::from_design(1, &rows, None, 3).unwrap();
    let mut model = Model::new(&base).unwrap();
    assert!(text(Instance::from_design(1, &rows, None, 4)).ends_with("or allow repeats"));
    assert!(text(base.with_s(4)).ends_with("or allow repeats"));
    assert!(text(Instance::from_model(&model, 4)).ends_with("or allow repeats"));
    model.set_repeats(Some(&[2, 1, 1])).unwrap();
    assert!(text(Instance::from_model(&model, 5)).ends_with("or allow more repeats"));
    assert!(!text(base.with_s(0)).contains("repeats"));
    assert!(!text(line(3, 0.1).instance(4)).contains("repeats"));
}

#[test]
fn observed_readings_that_are_exact_by_omission_are_warned_of() {
    let warns = |base: &Instance, noise: Option<&[f64]>, observed_noise: Option<&[f64]>| {
        let mut model = Model::new(base).unwrap();
        model.set_candidates(2, None, None, noise).unwrap();
        model.set_observed(&[2], observed_noise).unwrap();
        let instance = Instance::from_model(&model, 1).unwrap();
        instance.warning().is_some_and(|warning| warning.contains("taken as exact"))
    };
    let field = line(3, 0.1).instance(1).unwrap();
    assert!(warns(&field, Some(&[0.5; 2]), None));
    // The caller's noise may have been for the observed variable alone.
    assert!(warns(&field, Some(&[0.0; 2]), None));
    assert!(!warns(&field, Some(&[0.5; 2]), Some(&[0.0])));
    assert!(!warns(&field, None, None));
    let design = Instance::from_design(1, &[1.0, 2.0, 3.0], None, 3).unwrap();
    assert!(!warns(&design, Some(&[0.5; 2]), None));
}

#[test]
fn an_unknown_bound_certifies_no_efficiency() {
    let instance = line(3, 0.1).instance(2).unwrap();
    assert_eq!(instance.efficiency(1.0, NAN), 0.0);
    assert_eq!(instance.efficiency(NAN, 1.0), 0.0);
    assert_eq!(instance.efficiency(1.0, f64::INFINITY), 0.0);
    assert_eq!(instance.efficiency(1.0, 1.0), 1.0);
}
