//! The budget, the spacing, and the rows to keep or to exclude.

use super::candidates::{Candidates, gather};
use super::{Names, Setup, selection, spelling};
use crate::failure::{Failure, Result};
use crate::options::Options;
use crate::read::excerpt;
use augfact::{Fixing, Solver};

pub fn add(
    solver: &mut Solver,
    setup: &Setup,
    candidates: &Candidates,
    costs: Option<&[f64]>,
    options: &Options,
    names: &mut Names,
) -> Result<()> {
    if let (Some(costs), Some(budget)) = (costs, options.get("budget")) {
        let all: Vec<usize> = (0..candidates.count()).collect();
        names.constraints.push("the budget".into());
        solver.add_candidate_row(&all, Some(costs), f64::NEG_INFINITY, budget)?;
    }
    add_one_per(solver, setup, candidates, options, names)?;
    if let Some(distance) = options.get("spacing") {
        match &setup.points {
            Some(points) => solver.set_base_spacing(points.dimension, &points.values, distance)?,
            None if options.command == "sites" => solver.set_spacing(None, distance)?,
            None => return Err(Failure::input("--spacing needs --coordinates")),
        }
    }
    let keep = named_candidates("keep", setup, candidates, options)?;
    let exclude = named_candidates("exclude", setup, candidates, options)?;
    if !keep.is_empty() || !exclude.is_empty() {
        let mut state = vec![Fixing::Free; solver.instance().n()];
        solver.instance().restrict(&keep, &exclude, &mut state)?;
        solver.set_state(Some(&state))?;
    }
    Ok(())
}

fn add_one_per(
    solver: &mut Solver,
    setup: &Setup,
    candidates: &Candidates,
    options: &Options,
    names: &mut Names,
) -> Result<()> {
    let columns = setup.sheet.columns(&options.list("one-per"))?;
    if columns.is_empty() {
        return Ok(());
    }
    for name in options.list("one-per") {
        spelling::check(&[&setup.sheet], &name, options)?;
    }
    let cells = |row| columns.iter().map(|&column| setup.sheet.table.cell(row, column)).collect::<Vec<_>>();
    let filled_rows = candidates.rows.iter().copied().filter(|&row| !cells(row).concat().is_empty());
    for rows in gather(filled_rows, cells) {
        let rivals = distinct_candidates(&rows, candidates);
        if rivals.len() > 1 || options.text("repeats").is_some() {
            names.constraints.push(format!("one of {}", excerpt(&cells(rows[0]).join(", "))));
            solver.add_candidate_row(&rivals, None, f64::NEG_INFINITY, 1.0)?;
        }
    }
    Ok(())
}

fn distinct_candidates(rows: &[usize], candidates: &Candidates) -> Vec<usize> {
    let mut found: Vec<usize> = rows.iter().filter_map(|&row| candidates.of_row[row]).collect();
    found.sort_unstable();
    found.dedup();
    found
}

/// A candidate that several items name comes as often, which keeps that many repeats of it.
fn named_candidates(option: &str, setup: &Setup, candidates: &Candidates, options: &Options) -> Result<Vec<usize>> {
    let mut all = Vec::new();
    for item in options.list(option) {
        let selected = selection::rows(&setup.sheet, option, &item, options)?;
        let named = distinct_candidates(&selected.rows, candidates);
        let refuse = |cause| Err(Failure::input(format!("--{option} {item}: {cause}")));
        if option == "keep" && named.is_empty() {
            return refuse("it is observed, and so no candidate");
        }
        if option == "keep" && selected.by_name && named.len() > 1 {
            return refuse("several candidates have this name; give row=N for one, or COLUMN=VALUE for all");
        }
        all.extend(named);
    }
    Ok(all)
}
