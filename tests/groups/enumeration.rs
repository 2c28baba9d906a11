//! Seeded problems against the value of every subset. They have more readings than those of `tests/models`, so that block linx
//! has several blocks and plain search has depth.

use crate::problem::Problem;
use crate::support::plain::{holds, subsets};
use crate::support::seeds::check_seeds;
use crate::support::sides::Sides;
use crate::support::{Random, assert_close, indicator};
use augfact::{Bound, Error, Fixing, Heuristic, Instance, Outcome, Solver};

struct Valued {
    subset: Vec<usize>,
    value: f64,
}

struct Case {
    random: Random,
    problem: Problem,
    instance: Instance,
    sides: Sides,
    state: Vec<Fixing>,
    /// The node's regular subsets that meet the constraints, best first.
    ranking: Vec<Valued>,
}

impl Case {
    /// `None` where no subset is regular.
    fn new(seed: u64) -> Option<Self> {
        let mut random = Random(seed);
        let n = 8 + random.below(5);
        let problem = Problem::random(&mut random, n);
        let s = 1 + random.below(if problem.at_most { 4 } else { n - 1 });
        let sizes = if problem.at_most { 0..=s } else { s..=s };
        let every: Vec<Vec<usize>> = sizes.flat_map(|size| subsets(n, size)).collect();
        let instance = match problem.instance(s) {
            Err(Error::Dependent(_) | Error::Rank { .. })
                if every.iter().all(|subset| problem.value(subset).is_infinite()) =>
            {
                return None;
            }
            other => other.unwrap(),
        };
        let sides = if random.below(3) == 0 { Sides::random(&mut random, n, s) } else { Sides::default() };
        let mut state = vec![Fixing::Free; n];
        for _ in 0..random.below(3) {
            state[random.below(n)] = [Fixing::In, Fixing::Out][random.below(2)];
        }
        let inside = every.into_iter().filter(|subset| holds(&state, subset) && sides.admit(subset, &state));
        let mut ranking: Vec<_> =
            inside.map(|subset| Valued { value: instance.value(&subset).unwrap(), subset }).collect();
        for Valued { subset, value } in ranking.iter().step_by(1 + ranking.len() / 4) {
            assert_close(*value, problem.value(subset), 1e-7);
        }
        ranking.retain(|valued| valued.value.is_finite());
        ranking.sort_by(|a, b| b.value.total_cmp(&a.value));
        (!ranking.is_empty()).then_some(Self { random, problem, instance, sides, state, ranking })
    }

    fn solver(&self, bound: Bound) -> Solver {
        let mut solver = Solver::new(&self.instance);
        self.sides.apply(&mut solver);
        solver.set_state(Some(&self.state)).unwrap();
        solver.set_bound(bound);
        solver
    }

    fn check_cut(&self, constant: f64, coefficients: &[f64]) {
        for Valued { subset, value } in &self.ranking {
            let cut = constant + subset.iter().map(|&i| coefficients[i]).sum::<f64>();
            assert!(cut >= *value, "a cut is {cut} at {subset:?}, below {value}");
        }
    }

    fn check_instance(&mut self) {
        let (n, t) = (self.instance.n(), self.instance.lambda_min());
        let mut coefficients = vec![0.0; n];
        let x = self.random.interior(n, self.instance.s());
        self.check_cut(self.instance.cut(&x, t, &mut coefficients).unwrap(), &coefficients);

        let Valued { subset, value } = &self.ranking[self.random.below(self.ranking.len())];
        let constant = self.instance.cut(&indicator(n, subset), t, &mut coefficients).unwrap();
        self.check_cut(constant, &coefficients);
        assert_close(constant + subset.iter().map(|&i| coefficients[i]).sum::<f64>(), *value, 1e-5);
    }

    fn check_relax(&mut self, mut solver: Solver) {
        let lower = self.ranking[self.random.below(self.ranking.len().min(4))].value;
        solver.set_lower(lower).unwrap();
        solver.relax().unwrap();
        assert!(solver.upper() >= self.ranking[0].value, "{} is no bound", solver.upper());
        let children = solver.children().unwrap();
        for Valued { subset, value } in &self.ranking {
            assert!(*value < lower || holds(solver.state().unwrap(), subset), "the fixings lose {subset:?}");
            let side = |i: usize| if subset.contains(&i) { children.upper_in[i] } else { children.upper_out[i] };
            assert!((0..self.instance.n()).all(|i| side(i) >= *value), "a child's bound is below {subset:?}");
        }
        let x = self.random.interior(self.instance.n(), self.instance.s());
        let mut coefficients = vec![0.0; x.len()];
        self.check_cut(solver.cut(&x, &mut coefficients).unwrap(), &coefficients);
    }

    /// From a runner-up and without heuristics, so that a bound which is too low loses the best subset.
    fn check_solve(&mut self, mut solver: Solver) {
        let runner_up = &self.ranking[(1 + self.random.below(3)).min(self.ranking.len() - 1)];
        solver.set_incumbent(self.sides.spacing.is_none().then_some(&runner_up.subset)).unwrap();
        solver.set_heuristics(false);
        assert_eq!(solver.solve().unwrap(), Outcome::Done);
        assert!(solver.upper() >= self.ranking[0].value);
        assert_close(solver.lower(), self.ranking[0].value, 1e-6);
    }

    fn check_local_search(&self) {
        let mut solver = self.solver(Bound::Auto);
        if !self.sides.rows.is_empty() || solver.search(Heuristic::Local).unwrap() != Outcome::Done {
            return;
        }
        let found = solver.subset().unwrap();
        assert_close(solver.lower(), self.problem.value(found), 1e-7);
        if self.problem.has_singular_swaps_in_mixed_units() {
            return;
        }
        for Valued { subset, value } in self.ranking.iter().filter(|other| other.subset.len() == found.len()) {
            let is_one_swap_away = subset.iter().filter(|i| !found.contains(i)).count() == 1;
            assert!(!is_one_swap_away || *value <= solver.lower() + 1e-7, "{found:?} gains by becoming {subset:?}");
        }
    }

    fn check(mut self) {
        self.check_instance();
        self.check_local_search();
        self.check_solve(self.solver(Bound::Auto));
        let concave = [Bound::AugFact, Bound::Fact][self.random.below(2)];
        let mut blocks = self.solver(Bound::LinxBlock);
        blocks.set_block_size([0, 1, 2, 3, 5][self.random.below(5)]).unwrap();
        blocks.tune().unwrap();
        for solver in [self.solver(concave), blocks] {
            self.check_relax(solver.clone());
            self.check_solve(solver);
        }
    }
}

#[test]
fn no_cut_bound_fixing_or_proof_loses_a_subset_of_a_sum_of_entropies() {
    check_seeds(200, 0.5, |seed, _: &mut ()| Case::new(seed).map(Case::check).is_some());
}
