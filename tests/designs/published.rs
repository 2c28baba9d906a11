//! The designs of `../shared/reference` that take a moment to prove. `benches/compare/designs.py` has them all.

use crate::common::{A, D, I, Rows, design, grid, linear, model, proven, quadratic};
use crate::support::assert_close;
use crate::support::data::shared;
use augfact::{Criterion, Instance};

struct Published {
    criterion: Criterion,
    name: String,
    s: usize,
    best: f64,
    /// The cells after those.
    figures: Vec<Option<f64>>,
}

/// The lines of a file of `../shared`, as cells. There are none if it is absent.
fn cells(file: &str) -> Vec<Vec<String>> {
    let text = shared().map_or(String::new(), |folder| std::fs::read_to_string(folder.join(file)).unwrap());
    text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn published(table: &str) -> Vec<Published> {
    let read = |cells: &Vec<String>| Published {
        criterion: [D, A, I]["DAI".find(&cells[0]).unwrap()],
        name: cells[1].clone(),
        s: cells[2].parse().unwrap(),
        best: cells[3].parse().unwrap(),
        figures: cells[4..].iter().map(|cell| cell.parse().ok()).collect(),
    };
    cells(&format!("reference/{table}.csv")).iter().skip(1).map(read).collect()
}

#[test]
fn the_optima_of_pnod_are_proven_in_fewer_nodes_than_it_takes() {
    for Published { criterion, name, s, best, figures } in published("pnod") {
        let their_nodes = figures[0].unwrap();
        if their_nodes > 15_000.0 {
            continue;
        }
        let numbers = |cells: &Vec<String>| cells.iter().map(|cell| cell.parse().unwrap()).collect();
        let table: Rows = cells(&format!("data/pnod/{name}.csv")).iter().map(numbers).collect();
        let mut model = model(&table.iter().map(|row| row[1..].to_vec()).collect(), None, criterion);
        model.set_repeats(Some(&table.iter().map(|row| row[0] as usize).collect::<Vec<_>>())).unwrap();
        let solver = proven(&Instance::from_model(&model, s).unwrap());
        assert_close(solver.lower(), best, 2e-6);
        let share = if their_nodes > 10_000.0 { 0.1 } else { 1.0 };
        assert!(solver.nodes() as f64 <= share * their_nodes, "{criterion:?} of {name} took {} nodes", solver.nodes());
    }
}

#[test]
fn the_optima_of_the_factorial_grids_are_proven_in_few_nodes() {
    for Published { criterion, name, s, best, figures } in published("grids") {
        let (terms, factors) = name.split_once('-').unwrap();
        let rows = match terms {
            "linear" => linear(&grid(&[-1.0, 1.0], factors.parse().unwrap())),
            _ => quadratic(&grid(&[-1.0, 0.0, 1.0], factors.parse().unwrap())),
        };
        if figures[0] == Some(1.0) {
            let solver = proven(&design(&rows, criterion, s, s));
            assert_close(solver.lower(), best, 2e-6);
            assert!(solver.nodes() < 3000, "{criterion:?} of {name} with s = {s} took {} nodes", solver.nodes());
        }
    }
}
