//! Seeded instances of every kind of source, with their entropies by the plain definition.

use super::Random;
use super::matrices::{self, Square};
use super::plain;
use augfact::{Field, Instance, Kernel, Result};

pub const KERNELS: [Kernel; 5] =
    [Kernel::Exponential, Kernel::Matern32, Kernel::Matern52, Kernel::Gaussian, Kernel::Spherical];

/// A table has a row for each variable.
#[derive(Clone)]
pub enum Given {
    Matrix(Square),
    Function(Square, f64),
    Sites { table: Vec<Vec<f64>>, kernel: Kernel, lengths: Vec<f64>, variance: f64, nugget: f64 },
    Features { table: Vec<Vec<f64>>, nugget: f64 },
    Design { table: Vec<Vec<f64>>, prior: Option<Square> },
}

pub fn correlation(kernel: Kernel, r: f64) -> f64 {
    match kernel {
        Kernel::Exponential => (-r).exp(),
        Kernel::Matern32 => (1.0 + 3_f64.sqrt() * r) * (-3_f64.sqrt() * r).exp(),
        Kernel::Matern52 => (1.0 + 5_f64.sqrt() * r + 5.0 * r * r / 3.0) * (-5_f64.sqrt() * r).exp(),
        Kernel::Spherical => 1.0 - 1.5 * r.min(1.0) + 0.5 * r.min(1.0).powi(3),
        _ => (-r * r / 2.0).exp(),
    }
}

/// Normal rows, small whole numbers with repeats, or powers of one number; in mixed units if `mixed`.
fn table(random: &mut Random, n: usize, p: usize, mixed: bool) -> Vec<Vec<f64>> {
    let (kind, units): (_, Vec<f64>) =
        (random.below(3), (0..p).map(|_| 10_f64.powi(i32::from(mixed) * (random.below(13) as i32 - 6))).collect());
    let row = |_| {
        let u = random.uniform();
        (0..p).map(|a| units[a] * [random.normal(), random.below(3) as f64 - 1.0, u.powi(a as i32)][kind]).collect()
    };
    (0..n).map(row).collect()
}

impl Given {
    /// With its name, and whether doubles give its entropies by the plain definition.
    pub fn random(random: &mut Random, n: usize) -> (Self, String, bool) {
        let (p, mixed, nugget) = (1 + random.below(n.min(6)), random.below(4) == 0, [0.0, 1e-9, 0.1][random.below(3)]);
        match random.below(12) {
            0 => (Self::Function(matrices::ordinary(random, n), 0.005), "a function".into(), true),
            1 => {
                let (dimension, coarse, kernel) = (1 + random.below(3), random.below(2) == 0, KERNELS[random.below(5)]);
                let mut coordinate = || if coarse { random.below(3) as f64 } else { random.uniform() };
                let table = (0..n).map(|_| (0..dimension).map(|_| coordinate()).collect()).collect();
                let lengths = (0..dimension).map(|_| 10_f64.powf(random.between(-1.0, 1.5))).collect();
                (
                    Self::Sites { table, kernel, lengths, variance: random.between(0.5, 3.0), nugget },
                    format!("{kernel:?} sites"),
                    nugget == 0.1,
                )
            }
            2 => (
                Self::Features { table: table(random, n, p, mixed), nugget },
                "features".into(),
                nugget == 0.1 && !mixed,
            ),
            3 | 4 => {
                let (kind, observations) = (random.below(3), 1 + random.below(p));
                let prior = (kind > 0).then(|| {
                    if kind == 1 { matrices::ordinary(random, p) } else { matrices::sample(random, p, observations) }
                });
                (Self::Design { table: table(random, n, p, mixed), prior }, "a design".into(), kind == 1 && !mixed)
            }
            _ => {
                let (matrix, kind) = matrices::awkward(random, n);
                let is_plain = kind.starts_with("ordinary");
                (Self::Matrix(matrix), kind, is_plain)
            }
        }
    }

    /// The number of variables.
    pub fn n(&self) -> usize {
        match self {
            Self::Matrix(matrix) | Self::Function(matrix, _) => matrix.n,
            Self::Sites { table, .. } | Self::Features { table, .. } | Self::Design { table, .. } => table.len(),
        }
    }

    pub fn instance(&self, s: usize) -> Result<Instance> {
        match self {
            Self::Matrix(matrix) => Instance::new(matrix.n, &matrix.entries, s),
            Self::Function(matrix, nugget) => function(matrix.clone(), *nugget, s),
            Self::Sites { table, kernel, lengths, variance, nugget } => Instance::from_sites(
                &table.concat(),
                Field { kernel: *kernel, lengths, variance: *variance, nugget: *nugget },
                s,
            ),
            Self::Features { table, nugget } => Instance::from_features(table[0].len(), &table.concat(), *nugget, s),
            Self::Design { table, prior } => Instance::from_design(
                table[0].len(),
                &table.concat(),
                prior.as_ref().map(|prior| &prior.entries[..]),
                s,
            ),
        }
    }

    /// An entry of the covariance; for a design, the inner product of two rows.
    pub fn at(&self, i: usize, j: usize) -> f64 {
        match self {
            Self::Matrix(matrix) | Self::Function(matrix, _) => matrix.at(i, j),
            Self::Sites { table, kernel, lengths, variance, nugget } => {
                let squares =
                    table[i].iter().zip(&table[j]).zip(lengths).map(|((a, b), length)| ((a - b) / length).powi(2));
                variance * correlation(*kernel, squares.sum::<f64>().sqrt()) + f64::from(i == j) * nugget
            }
            Self::Features { table, nugget } => plain::dot(&table[i], &table[j]) + f64::from(i == j) * nugget,
            Self::Design { table, .. } => plain::dot(&table[i], &table[j]),
        }
    }

    pub fn entropy(&self, subset: &[usize]) -> f64 {
        plain::log_determinant(&match self {
            Self::Design { table, prior } => Square::from_fn(table[0].len(), |a, b| {
                subset.iter().map(|&i| table[i][a] * table[i][b]).sum::<f64>()
                    + prior.as_ref().map_or(0.0, |prior| prior.at(a, b))
            }),
            _ => Square::from_fn(subset.len(), |i, j| self.at(subset[i], subset[j])),
        })
    }

    /// The same, where variable `k` is the one that was `order[k]`.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let mut other = self.clone();
        match &mut other {
            Self::Matrix(own) | Self::Function(own, _) => *own = own.reordered(order),
            Self::Sites { table, .. } | Self::Features { table, .. } | Self::Design { table, .. } => {
                *table = order.iter().map(|&i| table[i].clone()).collect();
            }
        }
        other
    }
}

/// The matrix, given through a function.
pub fn function(matrix: Square, nugget: f64, s: usize) -> Result<Instance> {
    let variances: Vec<f64> = (0..matrix.n).map(|i| matrix.at(i, i)).collect();
    let block = move |rows: &[usize], columns: &[usize], out: &mut [f64]| {
        out.iter_mut()
            .enumerate()
            .for_each(|(at, entry)| *entry = matrix.at(rows[at % rows.len()], columns[at / rows.len()]));
        0
    };
    Instance::from_function(&variances, block, nugget, s)
}
