//! Symmetry saves nodes, and never loses an optimum, whatever breaks it.

use crate::common::{A, D, I, Rows, design, grid, identity, linear, model, proven, quadratic};
use crate::support::plain::{holds, subsets};
use crate::support::seeds::check_seeds;
use crate::support::sides::{Row, Sides};
use crate::support::{Random, assert_close};
use augfact::{Field, Fixing, Instance, Kernel, Outcome, Solver};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A symmetric instance, which one number may break by a little or by much, and a point for each variable.
struct Case {
    instance: Instance,
    points: Rows,
}

fn nudge(random: &mut Random) -> f64 {
    [0.0, 0.0, 0.0, 0.0, 1e-15, 1e-13, 1e-7, 1e-4][random.below(8)]
}

fn shuffled(random: &mut Random, points: Rows) -> Rows {
    random.order(points.len()).iter().map(|&i| points[i].clone()).collect()
}

fn factorial_design(random: &mut Random) -> Case {
    let is_quadratic = random.below(2) == 0;
    let points = if is_quadratic { grid(&[-1.0, 0.0, 1.0], 2) } else { grid(&[-1.0, 1.0], 3 + random.below(2) as u32) };
    let points = shuffled(random, points);
    let mut rows = if is_quadratic { quadratic(&points) } else { linear(&points) };
    let p = rows[0].len();
    rows[0][1] += nudge(random);
    let prior = (random.below(3) == 0).then(|| identity(p, 0.1));
    let mut model = model(&rows, prior.as_deref(), [D, A, I][random.below(3)]);
    let mut candidates = rows.len();
    let mut readings = 1;
    match random.below(6) {
        0 => {
            let noise: Vec<f64> = (0..candidates).map(|i| if i == 1 { 1.0 + nudge(random) } else { 1.0 }).collect();
            model.set_candidates(candidates, None, None, Some(&noise)).unwrap();
        }
        1 => {
            model.set_observed(&[0], None).unwrap();
            model.set_candidates(candidates, None, None, None).unwrap();
        }
        // Each run comes with its mirror image in the first factor.
        2 => {
            let mirrored =
                |point: &Vec<f64>| points.iter().position(|other| other[0] == -point[0] && other[1..] == point[1..]);
            let variables: Vec<usize> = (0..candidates).flat_map(|i| [i, mirrored(&points[i]).unwrap()]).collect();
            let starts: Vec<usize> = (0..=candidates).map(|candidate| 2 * candidate).collect();
            model.set_candidates(candidates, Some(&starts), Some(&variables), None).unwrap();
            readings = 2;
        }
        _ => {}
    }
    if candidates < 10 && random.below(3) > 0 {
        let mut repeats = vec![2; candidates];
        repeats[2] -= random.below(4) / 3;
        candidates = repeats.iter().sum();
        model.set_repeats(Some(&repeats)).unwrap();
    }
    let s = (p + random.below(3) - readings + 1).min(if candidates > 10 { 6 } else { 7 });
    let instance = Instance::from_model(&model, s).unwrap();
    let points = (0..instance.n()).map(|variable| points[instance.candidate_of(variable)].clone()).collect();
    Case { instance, points }
}

fn sites(points: &Rows, kernel: Kernel, length: f64, s: usize) -> Instance {
    let field = Field { kernel, lengths: &[length; 2], variance: 1.0, nugget: 0.01 };
    Instance::from_sites(&points.concat(), field, s).unwrap()
}

fn grid_of_sites(random: &mut Random) -> Case {
    let mut points = shuffled(random, grid(&[-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0], 2));
    points[0][1] += nudge(random);
    let kernel = [Kernel::Exponential, Kernel::Gaussian, Kernel::Spherical][random.below(3)];
    Case { instance: sites(&points, kernel, random.between(1.0, 3.0), 3 + random.below(4)), points }
}

/// Constraints that keep all or some of the symmetry, but for one cost or one pair; or any others.
fn constraints(random: &mut Random, Case { instance, points }: &Case) -> Sides {
    let (n, s) = (instance.n(), instance.s());
    let mut sides = Sides::default();
    match random.below(9) {
        0 => sides = Sides::random(random, n, s),
        kind @ (1 | 2) => {
            let cost = |point: &Vec<f64>| if kind == 1 { point[0].abs() + point[1].abs() } else { point[0] + 1.0 };
            let mut values: Vec<f64> = points.iter().map(cost).collect();
            values[random.below(n)] -= [0.0, 0.0, 0.5][random.below(3)];
            let budget = random.between(0.8, 1.1) * values.iter().sum::<f64>() * s as f64 / n as f64;
            sides.rows.push(Row { indices: (0..n).collect(), values, limits: (f64::NEG_INFINITY, budget) });
        }
        3 => {
            let are_opposite = |[i, j]: &[usize; 2]| points[*i].iter().zip(&points[*j]).all(|(a, b)| *a == -b);
            sides.conflicts = (0..n).flat_map(|i| (0..i).map(move |j| [i, j])).filter(are_opposite).collect();
            sides.conflicts.truncate(sides.conflicts.len() - random.below(2));
        }
        // Points conflict at random, and the copies of one point alike.
        4 => {
            let first = |i: usize| points.iter().position(|point| *point == points[i]).unwrap();
            let chances: Vec<f64> = (0..n * n).map(|_| random.uniform()).collect();
            let clash = |&[i, j]: &[usize; 2]| first(i) != first(j) && chances[first(i) * n + first(j)] < 0.1;
            sides.conflicts = (0..n).flat_map(|i| (0..i).map(move |j| [i, j])).filter(clash).collect();
        }
        5 => sides.spacing = Some((points.iter().flat_map(|point| [point[0], point[1]]).collect(), 0.7)),
        _ => {}
    }
    sides
}

/// Tells whether a run of the solver has used a symmetry.
fn watch_for_symmetry(solver: &mut Solver) -> Arc<AtomicBool> {
    let seen = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&seen);
    solver.set_log(move |line: &str| {
        flag.fetch_or(line.contains("symmetry"), Ordering::Relaxed);
    });
    seen
}

/// Returns whether the proof found a symmetry.
fn check_against_enumeration(seed: u64) -> bool {
    let mut random = Random(seed);
    let case = if seed.is_multiple_of(4) { grid_of_sites(&mut random) } else { factorial_design(&mut random) };
    let (instance, sides) = (&case.instance, constraints(&mut random, &case));
    let mut state = vec![Fixing::Free; instance.n()];
    state[random.below(instance.n())] = [Fixing::Free, Fixing::Free, Fixing::In, Fixing::Out][random.below(4)];
    // With one variable out, some image of an optimum nearly always avoids it, so that a false symmetry would do no harm.
    for _ in 0..[0, 0, instance.n() / 3][random.below(3)] {
        state[random.below(instance.n())] = Fixing::Out;
    }
    let allowed = |subset: &&Vec<usize>| holds(&state, subset) && sides.admit(subset, &state);
    let every = subsets(instance.n(), instance.s());
    let values = every.iter().filter(allowed).map(|subset| instance.entropy(subset).unwrap());
    let optimum = values.fold(f64::NEG_INFINITY, f64::max);

    let mut solver = Solver::new(instance);
    sides.apply(&mut solver);
    let seen = watch_for_symmetry(&mut solver);
    // With a lower bound and no heuristics, the tree uses its symmetry from the start and must find the optimum itself.
    solver.set_heuristics(false);
    solver.set_lower(optimum - [1e-3, 0.3][random.below(2)]).unwrap();
    solver.set_node_limit([u64::MAX, 2 + random.below(8) as u64][random.below(2)]);
    let mut found = f64::NEG_INFINITY;
    let mut open = vec![(state, f64::INFINITY)];
    let mut is_root = true;
    while let Some((state, upper)) = open.pop() {
        solver.set_state(Some(&state)).unwrap();
        let outcome = solver.solve().unwrap();
        assert!(outcome != Outcome::Stalled && solver.lower() <= upper, "case {seed}");
        assert!(!std::mem::take(&mut is_root) || solver.upper() >= optimum, "case {seed}: the bound is too low");
        found = found.max(solver.lower());
        // A bound without a matrix takes several nodes' work before it splits one.
        if solver.open_nodes().iter().any(|node| node.state == state) {
            solver.set_node_limit(u64::MAX);
        }
        open.extend(solver.open_nodes().iter().map(|node| (node.state.clone(), node.upper)));
    }
    assert!(found == optimum || (found - optimum).abs() <= 1e-6, "case {seed}: found {found}, not {optimum}");
    seen.load(Ordering::Relaxed)
}

#[test]
fn no_symmetry_loses_the_optimum_of_a_node_or_of_its_open_nodes() {
    check_seeds(1000, 0.25, |seed, _: &mut ()| check_against_enumeration(seed));
}

/// The nodes of a proof that has to find the optimum itself, from just below it.
fn nodes_from_below(instance: &Instance, optimum: f64, threads: usize) -> u64 {
    let mut solver = Solver::new(instance);
    solver.set_heuristics(false);
    solver.set_threads(threads);
    solver.set_lower(optimum - 1e-3).unwrap();
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    assert_close(solver.lower(), optimum, 2e-6);
    solver.nodes()
}

#[test]
fn symmetry_is_found_in_any_order_coding_and_sign_of_the_rows() {
    let mut random = Random(1);
    let mut moved = quadratic(&grid(&[-1.0, 0.0, 1.0], 3));
    moved.iter_mut().flatten().for_each(|entry| *entry += 1e-9 * random.normal());
    for criterion in [D, I] {
        let without = proven(&design(&moved, criterion, 20, 20));
        for levels in [[-1.0, 0.0, 1.0], [1000.0, 1001.0, 1002.0], [0.1, 0.2, 0.3]] {
            let mut rows = quadratic(&shuffled(&mut random, grid(&levels, 3)));
            rows.iter_mut().step_by(3).flatten().for_each(|entry| *entry = -*entry);
            // The linear terms scale with the step, and the six others with its square.
            let shift = if criterion == D { 30.0 * f64::ln(levels[1] - levels[0]) } else { 0.0 };
            let nodes = nodes_from_below(&design(&rows, criterion, 20, 20), without.lower() + shift, 1);
            assert!(5 * nodes < without.nodes(), "{criterion:?} on {levels:?}: {nodes} of {} nodes", without.nodes());
        }
    }
}

#[test]
fn threads_share_the_symmetry_and_find_the_optimum() {
    let instance = design(&quadratic(&grid(&[-1.0, 0.0, 1.0], 4)), D, 15, 15);
    assert!(nodes_from_below(&instance, 27.787431, 3) < 3000);
}

/// Ehlich and Wojtas bound the determinant of n runs by (n − 2)^(p − 2)·(n − 2 + p)², where n is 2 more than a multiple of 4.
#[test]
fn a_group_of_millions_proves_the_bound_of_ehlich_and_wojtas() {
    let instance = design(&linear(&grid(&[-1.0, 1.0], 7)), D, 10, 10);
    assert!(nodes_from_below(&instance, (8_f64.powi(6) * 16.0 * 16.0).ln(), 1) < 1000);
}

#[test]
fn a_regular_grid_of_sites_takes_fewer_nodes_than_one_that_is_not_quite_regular() {
    let regular = grid(&[0.0, 0.1, 0.2, 0.3, 0.4, 0.5], 2);
    let mut random = Random(2);
    let mut moved = regular.clone();
    moved.iter_mut().flatten().for_each(|entry| *entry += 1e-9 * random.normal());
    let [regular, moved] = [regular, moved].map(|points| {
        let mut solver = Solver::new(&sites(&points, Kernel::Exponential, 0.5, 11));
        solver.set_bound(augfact::Bound::AugFact);
        assert_eq!(solver.solve().unwrap(), Outcome::Done);
        solver
    });
    assert_close(regular.lower(), moved.lower(), 2e-6);
    assert!(3 * regular.nodes() < moved.nodes(), "{} of {} nodes", regular.nodes(), moved.nodes());
}
