//! Seeded models that keep the rules: every criterion, source and role, in any mix.

use crate::definition::{Definition, Reading};
use crate::support::Random;
use crate::support::matrices::{self, Square};
use crate::support::sources::{Given, KERNELS};
use augfact::Criterion;

/// Enumeration visits every subset of this many variables at most.
pub const MOST_VARIABLES: usize = 10;
/// How far a site of a grid may be moved, to break its symmetry.
const MOVE: f64 = 1e-7;

fn one_in(random: &mut Random, count: usize) -> bool {
    random.below(count) == 0
}

/// The sites of a grid three wide, which have symmetries; sometimes with one moved a little.
fn grid(random: &mut Random, n: usize) -> Vec<Vec<f64>> {
    let mut sites: Vec<Vec<f64>> = (0..n).map(|i| vec![(i % 3) as f64 - 1.0, (i / 3) as f64 - 1.0]).collect();
    if one_in(random, 4) {
        sites[random.below(n)][0] += MOVE;
    }
    sites
}

fn normal_table(random: &mut Random, n: usize, width: usize) -> Vec<Vec<f64>> {
    (0..n).map(|_| (0..width).map(|_| random.normal()).collect()).collect()
}

fn covariance(random: &mut Random, n: usize) -> (Given, &'static str) {
    let nugget = [0.0, 0.1][random.below(2)];
    match random.below(10) {
        0 => (Given::Function(matrices::ordinary(random, n), 0.005), "a function"),
        1..=3 => {
            let is_grid = one_in(random, 2);
            let table = if is_grid { grid(random, n) } else { normal_table(random, n, 2) };
            let kernel = KERNELS[random.below(KERNELS.len())];
            let lengths = vec![random.between(0.5, 3.0); 2];
            (Given::Sites { table, kernel, lengths, variance: 2.0, nugget }, if is_grid { "a grid" } else { "sites" })
        }
        4 | 5 => {
            let width = 2 + random.below(n);
            (Given::Features { table: normal_table(random, n, width), nugget }, "features")
        }
        6 => (Given::Matrix(Square::from_fn(n, |i, j| if i == j { 1.0 } else { 0.5 })), "equicorrelation"),
        7 => {
            let deviation = [1e-4, 1e5][random.below(2)];
            (Given::Matrix(matrices::ordinary(random, n).scaled(&vec![deviation; n])), "a matrix in other units")
        }
        8 => (Given::Matrix(matrices::awkward(random, n).0), AWKWARD),
        _ => (Given::Matrix(matrices::ordinary(random, n)), "a matrix"),
    }
}

/// The kind whose values doubles need not give by the plain definition.
pub const AWKWARD: &str = "an awkward matrix";

/// Whether a site of a grid was moved. The plain definition cannot tell the rank that this adds from rounding.
pub fn is_moved(base: &Given) -> bool {
    let (Given::Sites { table, .. } | Given::Design { table, .. }) = base else { return false };
    table.concat().iter().any(|entry| (0.5 * MOVE..2.0 * MOVE).contains(&(entry - entry.round()).abs()))
}

fn design(random: &mut Random, n: usize) -> (Given, &'static str) {
    let width = 1 + random.below(4);
    let is_grid = one_in(random, 2);
    let terms = |site: &Vec<f64>| [1.0, site[0], site[1], site[0] * site[1]][..width].to_vec();
    let table = if is_grid { grid(random, n).iter().map(terms).collect() } else { normal_table(random, n, width) };
    let prior = match random.below(5) {
        0 => Some(matrices::ordinary(random, width)),
        1 => Some(Square::from_fn(width, |a, b| f64::from(a == b && a > 0))),
        _ => None,
    };
    (Given::Design { table, prior }, if is_grid { "a factorial design" } else { "a design" })
}

/// Readings of these variables: all without noise, all with the same, each with its own, or only some with it.
fn with_noise(random: &mut Random, variables: &[usize], unit: f64, kind: usize) -> Vec<Reading> {
    let common = 10_f64.powf(random.between(-3.0, 0.5));
    let mut noise = || {
        let own = 10_f64.powf(random.between(-3.0, 0.5));
        unit * [0.0, common, own, own * random.below(2) as f64][kind]
    };
    variables.iter().map(|&variable| Reading { variable, noise: noise() }).collect()
}

fn set_candidates(random: &mut Random, model: &mut Definition, unit: f64) {
    let n = model.base.n();
    let is_mutual = model.criterion == Criterion::Mutual;
    let is_unobserved = |variable: &usize| model.observed.iter().all(|reading| reading.variable != *variable);
    let mut variables: Vec<usize> = (0..n).filter(is_unobserved).collect();
    match random.below(6) {
        0 => variables = random.order(n),
        1 if !is_mutual => variables = (0..2 + random.below(MOST_VARIABLES - 1)).map(|_| random.below(n)).collect(),
        _ => {}
    }
    let noise_kinds = match model.criterion {
        _ if model.is_design() => 3,
        Criterion::InverseTrace => 1,
        Criterion::Entropy => 3,
        _ => 4,
    };
    let noise_kind = random.below(noise_kinds);
    let mut readings = with_noise(random, &variables, unit, noise_kind);

    let grouping = random.below(8);
    model.candidates.clear();
    while !readings.is_empty() {
        let size = match grouping {
            0 => 2,
            1 | 2 => 1 + random.below(3),
            _ => 1,
        };
        model.candidates.push(readings.drain(..size.min(readings.len())).collect());
    }
}

fn set_targets(random: &mut Random, model: &mut Definition) {
    let n = model.base.n();
    let targets: Vec<usize> = (0..1 + random.below(n + 2)).map(|_| random.below(n)).collect();
    let weight = |place: usize| if place > 0 && one_in(random, 4) { 0.0 } else { random.between(0.1, 5.0) };
    let weights: Vec<f64> = (0..targets.len()).map(weight).collect();
    model.weights = one_in(random, 2).then_some(weights);
    model.targets = Some(targets);
}

fn set_trend(random: &mut Random, model: &mut Definition) {
    let most = if model.criterion == Criterion::Variance { 3 } else { model.observed.len().min(3) };
    let terms = random.below(most + 1);
    let row = |variable: usize| {
        let coordinates = match &model.base {
            Given::Sites { table, .. } => table[variable].clone(),
            _ => vec![random.normal(), random.normal()],
        };
        [1.0, coordinates[0], coordinates[1]][..terms].to_vec()
    };
    model.trend = (0..model.base.n()).map(row).collect();
}

fn set_repeats(random: &mut Random, model: &mut Definition) {
    model.candidates.truncate(2 + random.below(3));
    let common = one_in(random, 2).then_some(2);
    let mut repeats: Vec<usize> = model.candidates.iter().map(|_| common.unwrap_or(random.below(4))).collect();
    repeats[0] = repeats[0].max(1);
    while repeats.iter().sum::<usize>() > MOST_VARIABLES {
        *repeats.iter_mut().max().unwrap() -= 1;
    }
    model.repeats = Some(repeats);
}

/// A model, and the kind of its base.
pub fn random_model(random: &mut Random) -> (Definition, &'static str) {
    let n = 4 + random.below(MOST_VARIABLES - 3);
    let (base, kind) = if one_in(random, 3) { design(random, n) } else { covariance(random, n) };
    let mut model = Definition::of(base);
    let is_design = model.is_design();
    let unit = if is_design { 1.0 } else { model.scale() };
    let criteria = [Criterion::Entropy, Criterion::Variance, Criterion::InverseTrace, Criterion::Mutual];
    model.criterion = criteria[random.below(if is_design { 3 } else { 4 })];

    if one_in(random, 2) {
        let variables: Vec<usize> = (0..1 + random.below(3)).map(|_| random.below(n)).collect();
        let noise_kind = random.below(if is_design { 3 } else { 4 });
        model.observed = with_noise(random, &variables, unit, noise_kind);
    }
    set_candidates(random, &mut model, unit);
    if one_in(random, 2) {
        set_targets(random, &mut model);
    }
    if !is_design && one_in(random, 2) {
        set_trend(random, &mut model);
    }
    let is_noisy = is_design || model.candidates.concat().iter().all(|reading| reading.noise > 0.0);
    if is_noisy && model.criterion != Criterion::Mutual && one_in(random, 3) {
        set_repeats(random, &mut model);
    }
    let sizes_compare = is_noisy || matches!(model.criterion, Criterion::Variance | Criterion::Mutual);
    model.at_most = sizes_compare && one_in(random, 3);
    (model, kind)
}
