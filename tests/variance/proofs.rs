//! Proofs against the value of every subset, deep enough for each level of the enumeration.

use crate::common::{BOTH, field, instance, linear_trend, model, scattered, solved};
use crate::support::plain::subsets;
use crate::support::{Random, assert_close};
use augfact::{Criterion, Heuristic, Instance, Kernel, Outcome, Solver};

#[test]
fn a_proof_without_heuristics_finds_the_best_subset_under_any_roles() {
    for seed in 0..24 {
        let mut random = Random(seed);
        let criterion = BOTH[usize::from(seed % 4 == 0)];
        let is_variance = criterion == Criterion::Variance;
        let (candidates, s) = (12 + random.below(3), 4 + random.below(3));
        let sites = scattered(90, seed);
        let mut model = model(&field(&sites, Kernel::Matern32, 0.3, 0.01 * (seed % 2) as f64), criterion);

        let mut starts = vec![0];
        for _ in 0..candidates {
            starts.push(starts[starts.len() - 1] + if seed % 3 == 0 { 1 + random.below(3) } else { 1 });
        }
        let variables: Vec<usize> = (0..starts[candidates]).map(|_| random.below(80)).collect();
        model.set_candidates(candidates, Some(&starts), Some(&variables), None).unwrap();
        model.set_observed(&[88, 89], None).unwrap();
        let at_most = is_variance && random.below(2) == 0;
        model.set_at_most(at_most);
        if is_variance {
            model.set_targets(&(0..90).collect::<Vec<_>>(), None).unwrap();
        }
        if is_variance && random.below(2) == 0 {
            model.set_trend(3, &linear_trend(&sites)).unwrap();
        }
        let instance = Instance::from_model(&model, s).unwrap();

        let costs: Vec<f64> = (0..candidates).map(|_| random.between(1.0, 3.0)).collect();
        let budget = if at_most { 1.4 } else { 2.1 } * s as f64;
        let is_allowed = |subset: &Vec<usize>| {
            subset.iter().map(|&i| costs[i]).sum::<f64>() <= budget && !(subset.contains(&2) && subset.contains(&7))
        };
        let every = (if at_most { 0 } else { s }..=s).flat_map(|size| subsets(candidates, size)).filter(is_allowed);
        let best = every.map(|subset| instance.value(&subset).unwrap()).fold(f64::NEG_INFINITY, f64::max);

        let mut solver = Solver::new(&instance);
        solver.set_heuristics(false);
        solver.add_row(&(0..candidates).collect::<Vec<_>>(), Some(&costs), f64::NEG_INFINITY, budget).unwrap();
        solver.add_conflicts(&[[2, 7]]).unwrap();
        assert_eq!(solver.solve().unwrap(), Outcome::Done, "seed {seed}");
        assert!(solver.lower() >= best - 1e-6 && solver.upper() >= best, "seed {seed}");
    }
}

#[test]
fn a_tree_with_bounds_ends_at_one_value_on_any_threads_and_from_open_nodes() {
    let base = field(&scattered(34, 5), Kernel::Exponential, 0.1, 0.05);
    for criterion in BOTH {
        let instance = instance(&base, criterion, 12);
        let proof = solved(&instance);
        assert!(proof.nodes() > 3, "{criterion:?}");

        let mut solver = Solver::new(&instance);
        solver.set_heuristics(false);
        solver.set_node_limit(3);
        assert_eq!(solver.solve().unwrap(), Outcome::NodeLimit);
        let mut best = solver.lower();
        solver.set_node_limit(u64::MAX);
        solver.set_threads(2);
        for open in solver.open_nodes().to_vec() {
            solver.set_state(Some(&open.state)).unwrap();
            solver.set_lower(best.max(proof.lower() - 0.01)).unwrap();
            solver.solve().unwrap();
            best = best.max(solver.lower());
        }
        assert_close(best, proof.lower(), 1e-6);
    }
}

#[test]
fn no_swap_improves_the_result_of_local_search() {
    let sites = scattered(36, 1);
    for (criterion, size, has_trend) in
        [(BOTH[0], 1, true), (BOTH[0], 3, true), (BOTH[1], 1, false), (BOTH[1], 2, false)]
    {
        let mut model = model(&field(&sites, Kernel::Matern32, 0.3, 0.01), criterion);
        let starts: Vec<usize> = (0..=36).step_by(size).collect();
        model.set_candidates(36 / size, Some(&starts), None, None).unwrap();
        if has_trend {
            model.set_trend(3, &linear_trend(&sites)).unwrap();
        }
        let instance = Instance::from_model(&model, 5).unwrap();
        let mut solver = Solver::new(&instance);
        solver.search(Heuristic::Local).unwrap();
        let found = solver.subset().unwrap();
        for entering in (0..instance.n()).filter(|variable| !found.contains(variable)) {
            for slot in 0..found.len() {
                let mut swapped = found.to_vec();
                swapped[slot] = entering;
                assert!(
                    instance.value(&swapped).unwrap() <= solver.lower() + 1e-7,
                    "{criterion:?} in groups of {size}"
                );
            }
        }
    }
}
