//! The definitions, computed the plain way through faer, and enumeration.

use super::matrices::Square;
use augfact::Fixing;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

/// Every subset of size `s`, each ascending.
pub fn subsets(n: usize, s: usize) -> Vec<Vec<usize>> {
    let members = |bits: u32| (0..n).filter(|i| bits >> i & 1 == 1).collect();
    (0..1_u32 << n).filter(|bits| bits.count_ones() as usize == s).map(members).collect()
}

/// Whether the node holds the subset.
pub fn holds(state: &[Fixing], subset: &[usize]) -> bool {
    state.iter().enumerate().all(|(i, &entry)| entry == Fixing::Free || (entry == Fixing::In) == subset.contains(&i))
}

/// `log det C[S,S]` by Gaussian elimination; −∞ at a pivot that is not positive.
pub fn entropy(matrix: &Square, subset: &[usize]) -> f64 {
    let mut rest = Mat::from_fn(subset.len(), subset.len(), |i, j| matrix.at(subset[i], subset[j]));
    let mut sum = 0.0;
    for k in 0..subset.len() {
        if rest[(k, k)] <= 0.0 {
            return f64::NEG_INFINITY;
        }
        sum += rest[(k, k)].ln();
        for j in k + 1..subset.len() {
            let factor = rest[(k, j)] / rest[(k, k)];
            (k + 1..subset.len()).for_each(|i| rest[(i, j)] -= factor * rest[(i, k)]);
        }
    }
    sum
}

/// The largest entropy of a subset of size `s`.
pub fn optimum(matrix: &Square, s: usize) -> f64 {
    subsets(matrix.n, s).iter().map(|subset| entropy(matrix, subset)).fold(f64::NEG_INFINITY, f64::max)
}

/// Eigenvalues, descending, and their vectors as columns.
pub fn eigen(matrix: &Mat<f64>) -> (Vec<f64>, Mat<f64>) {
    let found = matrix.self_adjoint_eigen(Side::Lower).unwrap();
    (found.S().column_vector().iter().rev().copied().collect(), found.U().reverse_cols().to_owned())
}

pub fn to_faer(matrix: &Square) -> Mat<f64> {
    Mat::from_fn(matrix.n, matrix.n, |i, j| matrix.at(i, j))
}

/// Aug-Fact and its subgradient by the definition: factor `C − t·I = AᵀA`, and decompose `A·Diag(x)·Aᵀ`.
pub fn aug_fact(matrix: &Square, s: usize, x: &[f64], t: f64) -> (f64, Vec<f64>) {
    let (n, (spectrum, basis)) = (matrix.n, eigen(&to_faer(matrix)));
    let factor = Mat::from_fn(n, n, |a, i| (spectrum[a] - t).max(0.0).sqrt() * basis[(i, a)]);
    let (values, vectors) = eigen(&(Mat::from_fn(n, n, |a, i| factor[(a, i)] * x[i]) * factor.transpose()));
    let mean = |k: usize| values[k..].iter().sum::<f64>() / (s - k) as f64;
    let k = (0..s).find(|&k| mean(k) >= values[k]).unwrap_or(s - 1);
    let level = |a: usize| t + if a < k { values[a] } else { mean(k) };
    let along = vectors.transpose() * factor;
    let slope = |i: usize| (0..n).map(|a| along[(a, i)].powi(2) / level(a)).sum();
    ((0..s).map(|a| level(a).ln()).sum(), (0..n).map(slope).collect())
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn descending(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    sorted
}

pub fn log_determinant(matrix: &Square) -> f64 {
    entropy(matrix, &(0..matrix.n).collect::<Vec<_>>())
}

pub fn lambda_min(matrix: &Square) -> f64 {
    eigen(&to_faer(matrix)).0[matrix.n - 1]
}

/// `X^½·(C − t·I)·X^½`.
pub fn weighted(matrix: &Square, x: &[f64], t: f64) -> Square {
    Square::from_fn(matrix.n, |i, j| (x[i] * x[j]).sqrt() * (matrix.at(i, j) - f64::from(i == j) * t))
}

pub fn ddf_r(matrix: &Square, s: usize, x: &[f64], t: f64) -> f64 {
    let inner = weighted(matrix, x, t);
    let shifted = Square::from_fn(matrix.n, |i, j| inner.at(i, j) + f64::from(i == j) * t);
    log_determinant(&shifted) - (matrix.n - s) as f64 * t.ln()
}

/// Anstreicher's linx at the scale `exp(log_scale)`.
pub fn linx(matrix: &Square, s: usize, x: &[f64], log_scale: f64) -> f64 {
    let (n, scale) = (matrix.n, log_scale.exp());
    let product = |i: usize, j: usize| (0..n).map(|k| matrix.at(i, k) * x[k] * matrix.at(k, j)).sum::<f64>();
    let inner = Square::from_fn(n, |i, j| scale * product(i, j) + f64::from(i == j) * (1.0 - x[i]));
    0.5 * (log_determinant(&inner) - s as f64 * log_scale)
}

/// The logarithm of the scale at which linx is least at `x`, by ternary search: linx is convex in it.
pub fn best_linx_scale(matrix: &Square, s: usize, x: &[f64]) -> f64 {
    let (mut low, mut high) = (-12.0, 12.0);
    while high - low > 1e-6 {
        let (left, right) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
        (low, high) = if linx(matrix, s, x, left) < linx(matrix, s, x, right) { (low, right) } else { (left, high) };
    }
    low
}

/// Aug-Fact on the complementary problem, at this share of that problem's best `t`.
pub fn complement(matrix: &Square, s: usize, x: &[f64], share: f64) -> f64 {
    let inverse = inverse(matrix);
    let left_out: Vec<f64> = x.iter().map(|x| 1.0 - x).collect();
    log_determinant(matrix) + aug_fact(&inverse, matrix.n - s, &left_out, share * lambda_min(&inverse)).0
}

/// The variables that the node fixes in this way.
pub fn having(state: &[Fixing], fixing: Fixing) -> Vec<usize> {
    (0..state.len()).filter(|&i| state[i] == fixing).collect()
}

/// The covariance of the node's free variables, given those fixed in.
pub fn schur_complement(matrix: &Square, state: &[Fixing]) -> Square {
    let condition = |rest: Square, k: usize| {
        Square::from_fn(rest.n, |i, j| rest.at(i, j) - rest.at(i, k) * rest.at(j, k) / rest.at(k, k))
    };
    let (rest, free) =
        (having(state, Fixing::In).into_iter().fold(matrix.clone(), condition), having(state, Fixing::Free));
    Square::from_fn(free.len(), |i, j| rest.at(free[i], free[j]))
}

/// The node's subsets with their entropies, best first.
pub fn ranking(matrix: &Square, s: usize, state: &[Fixing]) -> Vec<(Vec<usize>, f64)> {
    let inside = subsets(matrix.n, s).into_iter().filter(|subset| holds(state, subset));
    let mut ranked: Vec<_> = inside.map(|subset| (subset.clone(), entropy(matrix, &subset))).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked
}

/// From the variables fixed in, adds the free one that gives the most entropy until there are `s`.
pub fn greedy(matrix: &Square, s: usize, state: &[Fixing]) -> Vec<usize> {
    let mut subset = having(state, Fixing::In);
    while subset.len() < s {
        let others = having(state, Fixing::Free).into_iter().filter(|i| !subset.contains(i));
        let gains = others.map(|i| (i, entropy(matrix, &[&subset[..], &[i]].concat())));
        subset.push(gains.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0);
    }
    subset.sort_unstable();
    subset
}

/// The most entropy that one swap of free variables reaches; −∞ if there is no swap.
pub fn best_swap(matrix: &Square, subset: &[usize], state: &[Fixing]) -> f64 {
    let (inside, outside): (Vec<_>, Vec<_>) = having(state, Fixing::Free).into_iter().partition(|i| subset.contains(i));
    let swapped = |a: usize, j: usize| subset.iter().map(|&i| if i == a { j } else { i }).collect::<Vec<_>>();
    let all = inside.iter().flat_map(|&a| outside.iter().map(move |&j| entropy(matrix, &swapped(a, j))));
    all.fold(f64::NEG_INFINITY, f64::max)
}

/// The maximum of a cut over the subsets of size `s`.
pub fn cut_maximum(constant: f64, coefficients: &[f64], s: usize) -> f64 {
    constant + descending(coefficients)[..s].iter().sum::<f64>()
}

/// For each variable, where the paper's rule would fix it, and by how much the rule's inequality holds. `s < n`.
pub fn fixing_rule(constant: f64, coefficients: &[f64], s: usize, lower: f64) -> Vec<(Fixing, f64)> {
    let (sorted, gap) = (descending(coefficients), cut_maximum(constant, coefficients, s) - lower);
    let rule = |&slope: &f64| match slope > sorted[s] {
        true => (Fixing::In, slope - sorted[s] - gap),
        false => (Fixing::Out, sorted[s - 1] - slope - gap),
    };
    coefficients.iter().map(rule).collect()
}

pub fn inverse(matrix: &Square) -> Square {
    let inverse = to_faer(matrix).llt(Side::Lower).unwrap().inverse();
    Square::from_fn(matrix.n, |i, j| inverse[(i, j)])
}
