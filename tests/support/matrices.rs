//! Seeded covariances of every awkward kind.

use super::Random;
use augfact::Instance;

/// A column-major square matrix.
#[derive(Clone, Debug)]
pub struct Square {
    pub n: usize,
    pub entries: Vec<f64>,
}

impl Square {
    pub fn from_fn(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { n, entries: (0..n * n).map(|at| entry(at % n, at / n)).collect() }
    }

    pub fn new(entries: &[f64]) -> Self {
        Self { n: entries.len().isqrt(), entries: entries.to_vec() }
    }

    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[i + j * self.n]
    }

    #[track_caller]
    pub fn instance(&self, s: usize) -> Instance {
        Instance::new(self.n, &self.entries, s).unwrap()
    }

    /// The same, where variable `k` is the one that was `order[k]`.
    pub fn reordered(&self, order: &[usize]) -> Self {
        Self::from_fn(self.n, |i, j| self.at(order[i], order[j]))
    }

    /// Row and column i times `scales[i]`.
    pub fn scaled(&self, scales: &[f64]) -> Self {
        Self::from_fn(self.n, |i, j| self.at(i, j) * (scales[i] * scales[j]))
    }

    /// Each variable in its own unit, from `10^-digits` to `10^digits`.
    pub fn in_mixed_units(&self, random: &mut Random, digits: f64) -> Self {
        self.scaled(&(0..self.n).map(|_| 10_f64.powf(random.between(-digits, digits))).collect::<Vec<_>>())
    }
}

/// A sample covariance, singular if there are fewer observations than variables.
pub fn sample(random: &mut Random, n: usize, observations: usize) -> Square {
    let data: Vec<Vec<f64>> = (0..n).map(|_| (0..observations).map(|_| random.normal()).collect()).collect();
    Square::from_fn(n, |i, j| data[i].iter().zip(&data[j]).map(|(a, b)| a * b).sum::<f64>() / observations as f64)
}

/// Random eigenvectors, and eigenvalues from 1 down to `1 / condition`.
pub fn conditioned(random: &mut Random, n: usize, condition: f64) -> Square {
    let basis = faer::Mat::from_fn(n, n, |_, _| random.normal()).qr().compute_Q();
    let place = |a: usize, random: &mut Random| if a < 2 { a as f64 } else { random.uniform() };
    let values: Vec<f64> = (0..n).map(|a| condition.powf(-place(a, random))).collect();
    Square::from_fn(n, |i, j| (0..n).map(|a| values[a] * (basis[(i, a)] * basis[(j, a)])).sum())
}

/// `kernel(distance)` between random sites in the unit square, with `nugget` on the diagonal.
pub fn spatial(random: &mut Random, n: usize, nugget: f64, kernel: impl Fn(f64) -> f64) -> Square {
    let sites: Vec<(f64, f64)> = (0..n).map(|_| (random.uniform(), random.uniform())).collect();
    let distance = |i: usize, j: usize| (sites[i].0 - sites[j].0).hypot(sites[i].1 - sites[j].1);
    Square::from_fn(n, |i, j| kernel(distance(i, j)) + if i == j { nugget } else { 0.0 })
}

/// A well-conditioned covariance with unequal variances.
pub fn ordinary(random: &mut Random, n: usize) -> Square {
    let (range, nugget) = (random.between(0.1, 1.0), random.between(0.02, 0.5));
    spatial(random, n, nugget, |distance| (-distance / range).exp()).in_mixed_units(random, 0.2)
}

/// Any of the kinds that users bring, with its name.
pub fn awkward(random: &mut Random, n: usize) -> (Square, String) {
    let observations = 1 + random.below(n);
    let (matrix, kind) = match random.below(12) {
        0 => (ordinary(random, n), "ordinary"),
        1..=3 => {
            let condition = 10_f64.powf(random.between(0.0, 16.0));
            (conditioned(random, n, condition), "conditioned")
        }
        4 => (sample(random, n, observations), "few observations"),
        5 => {
            let exact = sample(random, n, observations);
            let single = random.below(2) == 0;
            let rounded = |v: f64| if single { f64::from(v as f32) } else { format!("{v:.5e}").parse().unwrap() };
            (Square::from_fn(n, |i, j| rounded(exact.at(i, j))), "rounded singular")
        }
        6 => {
            let (base, source): (_, Vec<usize>) = (ordinary(random, n), (0..n).map(|_| random.below(n)).collect());
            (Square::from_fn(n, |i, j| base.at(source[i], source[j])), "duplicates")
        }
        7 => {
            let range = 10_f64.powf(random.between(-0.5, 2.0));
            (spatial(random, n, 0.0, |distance| (-(distance / range).powi(2)).exp()), "Gaussian kernel")
        }
        8 => {
            let correlation = [0.0, 0.5, 0.999, 1.0 - 1e-9, -1.0 / n as f64][random.below(5)];
            (Square::from_fn(n, |i, j| if i == j { 1.0 } else { correlation }), "equicorrelation")
        }
        9 => {
            let (block, size) = (ordinary(random, n), 1 + random.below(3));
            (Square::from_fn(n, |i, j| if i / size == j / size { block.at(i % size, j % size) } else { 0.0 }), "blocks")
        }
        10 => {
            let varies: Vec<f64> = (0..n).map(|i| f64::from(i == 0 || random.below(4) > 0)).collect();
            (ordinary(random, n).scaled(&varies), "constants")
        }
        _ => {
            let data: Vec<Vec<f64>> =
                (0..n).map(|_| (0..observations).map(|_| random.below(3) as f64 - 1.0).collect()).collect();
            let inner = |i: usize, j: usize| data[i].iter().zip(&data[j]).map(|(a, b)| a * b).sum::<f64>();
            (Square::from_fn(n, |i, j| inner(i, j) + f64::from(i + j == 0)), "small integers")
        }
    };
    match random.below(8) {
        0 | 1 => (matrix.in_mixed_units(random, 6.0), format!("{kind} in mixed units")),
        2 => (matrix.in_mixed_units(random, 1.5), format!("{kind} in unequal units")),
        3 => (matrix.scaled(&vec![[1e-75, 1e75][random.below(2)]; n]), format!("{kind} at an extreme scale")),
        _ => (matrix, kind.into()),
    }
}
