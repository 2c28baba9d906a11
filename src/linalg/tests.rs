//! Each kernel against faer, on every instruction set that the machine has.

use super::simd::FORCED;
use super::*;
use crate::random::Random;
use faer::{Mat, MatRef, Side};

fn on_each_instruction_set(test: impl Fn()) {
    let sets = [pulp::Arch::Scalar, pulp::Arch::new()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let sets = sets.chain(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    for set in sets {
        FORCED.set(Some(set));
        test();
    }
}

fn noise(random: &mut Random, rows: usize, columns: usize) -> Mat<f64> {
    Mat::from_fn(rows, columns, |_, _| random.uniform() - 0.5)
}

fn load(out: &mut Matrix, from: MatRef<'_, f64>) -> crate::Result<()> {
    out.resize(from.nrows(), from.ncols())?;
    out.view_mut().copy_from(from);
    Ok(())
}

fn with_spectrum(random: &mut Random, values: &[f64]) -> Mat<f64> {
    let n = values.len();
    let q = noise(random, n, n).qr().compute_Q();
    let a = Mat::from_fn(n, n, |i, j| q[(i, j)] * values[j]) * q.transpose();
    Mat::from_fn(n, n, |i, j| a[(i.max(j), i.min(j))])
}

fn awkward_matrices(random: &mut Random, n: usize) -> Vec<Mat<f64>> {
    let spectra: [&dyn Fn(f64) -> f64; 7] = [
        &|i| i.sin(),
        &|i| 1.0 + i % 3.0,
        &|i| 1.0 + 1e-13 * i + (i / 5.0).floor(),
        &|i| 1.0 + 1e-8 * i,
        &|i| 0.5_f64.powf(i),
        &|i| if i < 2.0 { 1e150 } else { 0.0 },
        &|i| 1e-150 * i,
    ];
    let mut all: Vec<_> =
        spectra.iter().map(|f| with_spectrum(random, &(0..n).map(|i| f(i as f64)).collect::<Vec<_>>())).collect();
    let tridiagonal = |diagonal: &dyn Fn(usize) -> f64, link: &dyn Fn(usize) -> f64| {
        Mat::from_fn(n, n, |i, j| match i.abs_diff(j) {
            0 => diagonal(i),
            1 => link(i.min(j)),
            _ => 0.0,
        })
    };
    let graded = Mat::from_fn(n, n, |i, j| all[1][(i, j)] * 0.01_f64.powi((i % 13 + j % 13) as i32));
    all.extend([
        graded,
        Mat::zeros(n, n),
        Mat::identity(n, n),
        Mat::from_fn(n, n, |i, j| if i == j { 1.0 } else { 0.3 }),
        tridiagonal(&|_| 2.0, &|_| -1.0),
        tridiagonal(&|_| 0.0, &|_| 1.0),
        // Wilkinson matrices, glued together.
        tridiagonal(&|i| (i % 21).abs_diff(10) as f64, &|i| if i % 21 == 20 { 1e-9 } else { 1.0 }),
    ]);
    all
}

#[test]
fn eigendecomposition_matches_faer_on_clustered_and_repeated_eigenvalues() {
    on_each_instruction_set(|| {
        let mut random = Random::new(1);
        let mut eigen = Eigen::default();
        for n in (1..=20).chain([31, 32, 33, 63, 64, 90, 129]) {
            for (kind, a) in awkward_matrices(&mut random, n).iter().enumerate() {
                load(eigen.input(), a.as_ref()).unwrap();
                eigen.decompose().unwrap();
                let values = eigen.values().to_vec();
                let size = values[0].abs().max(values[n - 1].abs()).max(1e-300);
                let tolerance = (20.0 + n as f64) * f64::EPSILON;
                let expected =
                    Mat::from_fn(n, n, |i, j| a[(i, j)] / size).self_adjoint_eigenvalues(Side::Lower).unwrap();
                for (ours, theirs) in values.iter().rev().zip(expected) {
                    assert!((ours / size - theirs).abs() <= tolerance, "n {n} kind {kind}: {ours} against {theirs}");
                }
                let mut reduced = Tridiagonal::default();
                load(&mut reduced.matrix, a.as_ref()).unwrap();
                reduced.reduce().unwrap();
                for count in [1, n.div_ceil(2), n + 1] {
                    let error = (reduced.sum_of_largest(count) - values.iter().take(count).sum::<f64>()) / size;
                    assert!(error.abs() <= count as f64 * tolerance, "n {n} kind {kind}, {count} largest: {error:e}");
                }
                eigen.vectors(n / 2);
                let u = eigen.vectors(n).transpose().to_owned();
                let residual = (a * &u - Mat::from_fn(n, n, |i, j| u[(i, j)] * values[j])).norm_max() / size;
                let skew = (u.transpose() * &u - Mat::<f64>::identity(n, n)).norm_max();
                assert!(residual <= tolerance && skew <= tolerance, "n {n} kind {kind}: {residual:e}, {skew:e}");
            }
        }
    });
}

#[test]
fn products_match_faer_at_every_remainder() {
    on_each_instruction_set(|| {
        let mut random = Random::new(2);
        let small = (0..45).flat_map(|rows| [(rows, 1, 3), (rows, 7, 0), (rows, rows, 130)]);
        for (rows, columns, depth) in small.chain([(700, 500, 400)]) {
            let lhs = noise(&mut random, rows, depth);
            let rhs = noise(&mut random, columns, depth);
            let start = noise(&mut random, rows, columns);
            let expected = &lhs * rhs.transpose();
            for part in [Part::Full, Part::Lower] {
                let mut set = start.clone();
                let mut added = start.clone();
                product(set.as_mut(), part, lhs.as_ref(), rhs.transpose());
                add_product(added.as_mut(), part, -2.0, lhs.as_ref(), rhs.transpose());
                for j in 0..columns {
                    for i in if part == Part::Lower { j } else { 0 }..rows {
                        assert!((set[(i, j)] - expected[(i, j)]).abs() < 1e-12);
                        assert!((added[(i, j)] - start[(i, j)] + 2.0 * expected[(i, j)]).abs() < 1e-12);
                    }
                }
            }
        }
    });
}

#[test]
fn cholesky_matches_faer_and_solves_the_rows_below() {
    on_each_instruction_set(|| {
        let mut random = Random::new(3);
        let mut ours = Matrix::default();
        for n in (1..20).chain([64, 65, 150]) {
            let a = with_spectrum(&mut random, &(1..=n).map(|i| i as f64).collect::<Vec<_>>());
            let b = noise(&mut random, 5, n);
            let stacked = Mat::from_fn(n + 5, n, |i, j| if i < n { a[(i, j)] } else { b[(i - n, j)] });
            load(&mut ours, stacked.as_ref()).unwrap();
            assert!(cholesky(&mut ours));
            let theirs = a.llt(Side::Lower).unwrap().L().to_owned();
            assert!((0..n).all(|j| (j..n).all(|i| (ours[(i, j)] - theirs[(i, j)]).abs() < 1e-12)));
            assert!((ours.view().subrows(n, 5) * theirs.transpose() - &b).norm_max() < 1e-12);
            let mut x: Vec<f64> = (0..n).map(|i| a[(i, 0)]).collect();
            solve_in_place(&ours, &mut x);
            assert!(x.iter().enumerate().all(|(i, x)| (x - f64::from(i == 0)).abs() < 1e-12));
            load(&mut ours, a.as_ref()).unwrap();
            ours.add_to_diagonal(-1.001);
            assert!(!cholesky(&mut ours));
        }
    });
}

#[test]
fn smallest_eigenvalue_is_met_from_below() {
    on_each_instruction_set(|| {
        let mut random = Random::new(4);
        let mut smallest = Smallest::default();
        for (n, least, spacing) in [(1, 2.0, 1.0), (40, 0.5, 1.0), (40, -1e-3, 1.0), (40, 1e-7, 0.1), (650, 1.0, 1e-6)]
        {
            let a = with_spectrum(&mut random, &(0..n).map(|i| least + spacing * (i * i) as f64).collect::<Vec<_>>());
            let fill = |out: &mut Matrix| load(out, a.as_ref());
            let found = smallest.certify(&fill, least.min(0.0) * 3.0).unwrap().unwrap();
            assert!(found <= least + 1e-13 && found >= least - 1e-8 * least.abs() - 1e-11, "{found} for {least}");
            assert_eq!(smallest.certify(&fill, least + 1e-4).unwrap(), None);
        }
    });
}

#[test]
fn smallest_eigenvalue_is_accurate_in_mixed_units() {
    let a = with_spectrum(&mut Random::new(5), &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let units = [1e6, 1e-6, 1e3, 1.0, 1e-3, 1e5];
    let fill = |out: &mut Matrix| load(out, Mat::from_fn(6, 6, |i, j| a[(i, j)] * units[i] * units[j]).as_ref());
    let inverse = faer::linalg::solvers::DenseSolveCore::inverse(&a.llt(Side::Lower).unwrap());
    let inverse = Mat::from_fn(6, 6, |i, j| inverse[(i, j)] / (units[i] * units[j]));
    let expected = 1.0 / inverse.self_adjoint_eigenvalues(Side::Lower).unwrap()[5];
    let found = Smallest::default().certify(&fill, 0.0).unwrap().unwrap();
    assert!((found / expected - 1.0).abs() < 1e-9, "{found} against {expected}");
}
