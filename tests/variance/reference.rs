//! The best subsets and the efficiencies of the reference tables.

use crate::common::{instance, solved};
use crate::support::plain::cut_maximum;
use crate::support::{assert_close, data};
use augfact::{Bound, Criterion, Heuristic, Instance, Solver};

/// The rows on the three smallest matrices, none of which has a trend.
fn rows(table: &str, criterion: Criterion) -> Vec<(data::Row, Instance)> {
    let small = data::table(table).into_iter().filter(|row| ["n63", "ozone67", "n124"].contains(&&row.matrix[..]));
    let with_instance = |row: data::Row| {
        let instance = instance(&data::instance(&row.matrix, 1), criterion, row.s);
        (row, instance)
    };
    small.map(with_instance).collect()
}

fn all_rows() -> Vec<(data::Row, Instance)> {
    rows("variance", Criterion::Variance).into_iter().chain(rows("inverse_trace", Criterion::InverseTrace)).collect()
}

#[test]
fn search_and_relax_reach_the_reference_values_and_efficiencies() {
    let Some(_) = data::shared() else { return };
    for (row, instance) in all_rows() {
        let best = -row.get("best").unwrap().ln();
        let mut solver = Solver::new(&instance);
        solver.search(Heuristic::Best).unwrap();
        assert!(solver.lower() >= best - 1e-7, "{}, s = {}", row.matrix, row.s);
        solver.relax().unwrap();
        let efficiency = (best - solver.upper()).exp();
        assert!((row.get("efficiency").unwrap()..1.0).contains(&efficiency), "{}, s = {}", row.matrix, row.s);
    }
}

#[test]
fn proofs_with_few_picks_end_at_the_reference_optima() {
    let Some(_) = data::shared() else { return };
    for (row, instance) in all_rows().iter().filter(|(row, _)| row.get("proven") == Some(1.0) && row.s <= 10) {
        let mut solver = Solver::new(instance);
        solver.set_heuristics(row.matrix != "n63");
        solver.solve().unwrap();
        assert_close(solver.lower(), -row.get("best").unwrap().ln(), 1e-7);
        assert_close(solver.upper(), solved(instance).lower(), 2e-6);
    }
}

#[test]
fn a_larger_shift_tightens_the_traces_bound_and_its_cut() {
    let Some(_) = data::shared() else { return };
    let mut solver = Solver::new(&instance(&data::instance("n63", 1), Criterion::InverseTrace, 30));
    solver.relax().unwrap();
    let (tuned, point) = (solver.upper(), solver.point().unwrap().to_vec());
    let mut coefficients = vec![0.0; 63];
    let constant = solver.cut(&point, &mut coefficients).unwrap();
    assert_close(cut_maximum(constant, &coefficients, 30), tuned, 1e-8);
    solver.set_bound(Bound::AugFact);
    solver.relax().unwrap();
    assert!(tuned < solver.upper() - 5e-3);
}
