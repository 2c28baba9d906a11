//! Block linx and plain search where the trees are real ones, against enumeration and against each other.

use crate::support::matrices::{self, Square};
use crate::support::{Random, assert_close, plain};
use augfact::{Bound, Fixing, Outcome, Solver};

fn kernel(seed: u64, n: usize) -> Square {
    matrices::spatial(&mut Random(seed), n, 0.01, |distance| (1.0 + distance / 0.2) * (-distance / 0.2).exp())
}

#[test]
fn block_linx_loses_no_subset_near_the_best_at_any_block_size() {
    for seed in 0..4 {
        let (matrix, s) = (kernel(seed, 18), 5 + 2 * seed as usize);
        let ranked = plain::ranking(&matrix, s, &[Fixing::Free; 18]);
        for (size, rank) in [1, 4, 9, 16, 18].into_iter().flat_map(|size| [(size, 0), (size, 30)]) {
            let mut solver =
                Solver::builder(&matrix.instance(s)).bound(Bound::LinxBlock).block_size(size).build().unwrap();
            solver.set_lower(ranked[rank].1 - 1e-9).unwrap();
            assert_eq!(solver.relax(), Ok(Outcome::Done));
            assert!(solver.upper() >= ranked[0].1, "seed {seed}, size {size}");
            assert!(
                ranked[..=rank].iter().all(|(subset, _)| plain::holds(solver.state().unwrap(), subset)),
                "seed {seed}"
            );
            assert_close(solver.point().unwrap().iter().sum(), s as f64, 1e-9);
        }
    }
}

#[test]
fn larger_blocks_give_tighter_bounds() {
    for seed in 0..3 {
        let instance = kernel(seed, 48).instance(24);
        let best = Solver::builder(&instance).solve().unwrap().entropy;
        let [linx, single, small, large] =
            [(Bound::LinxDouble, 0), (Bound::LinxBlock, 1), (Bound::LinxBlock, 4), (Bound::LinxBlock, 16)].map(
                |(bound, size)| {
                    let mut solver = Solver::builder(&instance).bound(bound).block_size(size).build().unwrap();
                    solver.relax().map(|_| solver.upper() - best).unwrap()
                },
            );
        assert!(
            single < 1.1 * linx && small < 0.7 * single && (0.0..0.5 * small).contains(&large),
            "{linx} {single} {small} {large}"
        );
    }
}

#[test]
fn every_way_proves_the_same_optimum_without_heuristics() {
    for (seed, s) in [(0, 4), (1, 9), (2, 16), (3, 27)] {
        let instance = kernel(seed, 32).in_mixed_units(&mut Random(seed), 0.1).instance(s);
        let solutions = [(Bound::AugFactDiagonal, 1), (Bound::LinxBlock, 1), (Bound::LinxBlock, 2), (Bound::Auto, 1)]
            .map(|(bound, threads)| {
                let mut solver =
                    Solver::builder(&instance).bound(bound).block_size(6).threads(threads).build().unwrap();
                solver.set_heuristics(false);
                solver.solve().map(|_| solver.solution()).unwrap()
            });
        assert!(
            solutions.iter().all(|own| own.outcome == Outcome::Done && own.subset == solutions[0].subset),
            "{solutions:?}"
        );
    }
}

#[test]
fn plain_search_proves_few_picks_and_few_drops_among_many() {
    let (n, matrix) = (90, kernel(5, 90));
    let inverse = plain::inverse(&matrix);
    for (s, own, offset) in [(3, &matrix, 0.0), (n - 3, &inverse, plain::log_determinant(&matrix))] {
        let triples = (0..n).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [k, j, i])));
        let best = triples.map(|triple| plain::entropy(own, &triple)).fold(f64::NEG_INFINITY, f64::max);
        let mut solver = Solver::new(&matrix.instance(s));
        solver.set_heuristics(false);
        assert_eq!(solver.solve(), Ok(Outcome::Done));
        assert_close(solver.lower(), best + offset, 1e-6);
        let mut concave = Solver::builder(&matrix.instance(s)).bound(Bound::LinxDouble).build().unwrap();
        concave.set_heuristics(false);
        concave.solve().unwrap();
        assert!(2 * solver.nodes() < concave.nodes(), "s = {s}: {} nodes against {}", solver.nodes(), concave.nodes());
    }
}
