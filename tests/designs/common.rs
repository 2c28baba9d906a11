//! Candidate rows, models on them, and a design's figures by their plain definitions.

use crate::support::Random;
use crate::support::plain::eigen;
use augfact::{Criterion, Instance, Model, Outcome, Solver};
use faer::Mat;

pub const D: Criterion = Criterion::Entropy;
pub const A: Criterion = Criterion::InverseTrace;
pub const I: Criterion = Criterion::Variance;

pub type Rows = Vec<Vec<f64>>;

/// Every combination of these levels in this many factors.
pub fn grid(levels: &[f64], factors: u32) -> Rows {
    let level = |point: usize, factor: u32| levels[point / levels.len().pow(factor) % levels.len()];
    (0..levels.len().pow(factors)).map(|point| (0..factors).map(|factor| level(point, factor)).collect()).collect()
}

/// The intercept and the main effects.
pub fn linear(points: &Rows) -> Rows {
    points.iter().map(|point| [&[1.0], &point[..]].concat()).collect()
}

/// Those, with every product of two factors.
pub fn quadratic(points: &Rows) -> Rows {
    let mut rows = linear(points);
    for (row, point) in rows.iter_mut().zip(points) {
        row.extend((0..point.len()).flat_map(|i| (0..=i).map(move |j| point[i] * point[j])));
    }
    rows
}

pub fn normal_rows(random: &mut Random, n: usize, p: usize) -> Rows {
    (0..n).map(|_| (0..p).map(|_| random.normal()).collect()).collect()
}

pub fn identity(p: usize, factor: f64) -> Vec<f64> {
    (0..p * p).map(|at| if at % (p + 1) == 0 { factor } else { 0.0 }).collect()
}

pub fn model(rows: &Rows, prior: Option<&[f64]>, criterion: Criterion) -> Model {
    let base = Instance::from_design(rows[0].len(), &rows.concat(), prior, rows.len()).unwrap();
    let mut model = Model::new(&base).unwrap();
    model.set_criterion(criterion);
    model
}

/// Each row may be used this often.
pub fn design(rows: &Rows, criterion: Criterion, repeats: usize, s: usize) -> Instance {
    let mut model = model(rows, None, criterion);
    model.set_repeats(Some(&vec![repeats; rows.len()])).unwrap();
    Instance::from_model(&model, s).unwrap()
}

pub fn proven(instance: &Instance) -> Solver {
    let mut solver = Solver::new(instance);
    assert_eq!(solver.solve().unwrap(), Outcome::Done);
    solver
}

/// How often the solver's subset takes each candidate.
pub fn counts(instance: &Instance, solver: &Solver) -> Vec<usize> {
    let mut counts = vec![0; instance.candidates()];
    solver.subset().unwrap().iter().for_each(|&variable| counts[instance.candidate_of(variable)] += 1);
    counts
}

/// The information of some rows, by its eigenvalues and eigenvectors.
pub struct Information {
    values: Vec<f64>,
    vectors: Mat<f64>,
}

impl Information {
    /// With `ridge` times the identity as the prior.
    pub fn of(rows: &Rows, chosen: &[usize], ridge: f64) -> Self {
        let p = rows[0].len();
        let entry = |a: usize, b: usize| chosen.iter().map(|&i| rows[i][a] * rows[i][b]).sum::<f64>();
        let (values, vectors) = eigen(&Mat::from_fn(p, p, |a, b| entry(a, b) + if a == b { ridge } else { 0.0 }));
        Self { values, vectors }
    }

    pub fn log_determinant(&self) -> f64 {
        self.values.iter().map(|value| value.ln()).sum()
    }

    pub fn trace_of_inverse(&self) -> f64 {
        self.values.iter().map(|value| value.recip()).sum()
    }

    pub fn variance(&self, row: &[f64]) -> f64 {
        let along = |a: usize| row.iter().enumerate().map(|(i, entry)| entry * self.vectors[(i, a)]).sum::<f64>();
        self.values.iter().enumerate().map(|(a, value)| along(a).powi(2) / value).sum()
    }
}
