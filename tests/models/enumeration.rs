//! Seeded models against enumeration: no cut, bound, fixing or proof loses a subset.

use crate::cases::{Case, Valued, best};
use crate::support::indicator;
use crate::support::plain::holds;
use crate::support::seeds::check_seeds;
use augfact::{Bound, Error, Fixing, Heuristic, Method, Outcome, Result, Solver, Warm};

/// A node of a case, with its subsets.
struct Node {
    state: Vec<Fixing>,
    inside: Vec<Valued>,
    optimum: f64,
}

impl Case {
    fn node(&self, state: Vec<Fixing>) -> Node {
        let inside = self.inside(&state);
        Node { state, optimum: best(&inside), inside }
    }

    #[track_caller]
    fn expect<T>(&self, what: &str, result: Result<T>) -> T {
        result.unwrap_or_else(|error| panic!("{}: {what}: {error}", self.name))
    }

    /// The optimum itself, or a little below.
    fn lower(&mut self, node: &Node) -> f64 {
        node.optimum - [0.0, 0.0, self.random.uniform()][self.random.below(3)]
    }

    fn check_cut(&self, what: &str, among: &[Valued], constant: f64, coefficients: &[f64]) {
        let is_gentle = constant.is_finite() && coefficients.iter().all(|slope| slope.abs() < 1e7);
        assert!(is_gentle, "{}: the cut of {what} is too steep: {constant} + {coefficients:?}", self.name);
        for Valued { subset, value } in among {
            let cut = constant + subset.iter().map(|&i| coefficients[i]).sum::<f64>();
            assert!(cut >= *value, "{}: the cut of {what} is {cut} at {subset:?}, below {value}", self.name);
        }
    }

    fn check_fixings(&self, what: &str, node: &Node, lower: f64, state: &[Fixing]) {
        assert!(node.state.iter().zip(state).all(|(old, new)| *old == Fixing::Free || old == new), "{}", self.name);
        for Valued { subset, value } in node.inside.iter().filter(|own| own.value >= lower && own.value.is_finite()) {
            assert!(holds(state, subset), "{}: {what} loses {subset:?}, with {value} against {lower}", self.name);
        }
    }

    fn check_instance(&mut self, node: &Node) {
        let x = self.random_point();
        let t = self.instance.lambda_min() * [0.0, 1.0, self.random.uniform()][self.random.below(3)];
        let mut coefficients = vec![0.0; x.len()];
        let constant = self.expect("cut", self.instance.cut(&x, t, &mut coefficients));
        self.check_cut("the instance", &self.all, constant, &coefficients);

        let (lower, mut state) = (self.lower(node), node.state.clone());
        let upper = self.expect("fix", self.instance.fix(&x, t, lower, &mut state));
        assert!(upper >= node.optimum, "{}: fix gives {upper}, below {}", self.name, node.optimum);
        self.check_fixings("fix", node, lower, &state);

        let Valued { subset, value } = self.random_subset();
        match self.instance.eval(&indicator(x.len(), &subset), t, None) {
            Ok(found) => assert!(found >= value - 2e-6, "{}: eval at {subset:?} is {found}, below {value}", self.name),
            Err(Error::Singular(_)) => assert_eq!(value, f64::NEG_INFINITY, "{}: eval at {subset:?}", self.name),
            Err(error) => assert!(matches!(error, Error::Precision(_)), "{}: eval: {error}", self.name),
        }
    }

    fn check_found(&self, what: &str, node: &Node, solver: &Solver) {
        if let Ok(subset) = solver.subset() {
            let found = Valued { subset: subset.to_vec(), value: solver.lower() };
            assert!(
                node.inside.contains(&found),
                "{}: {what} gives {found:?}, which the node does not hold",
                self.name
            );
        }
    }

    fn check_search(&mut self, node: &Node) {
        let mut solver = self.solver(&node.state);
        let heuristic =
            [Heuristic::Best, Heuristic::Greedy, Heuristic::Local, Heuristic::Sampling][self.random.below(4)];
        let what = format!("{heuristic:?}");
        let incumbent =
            node.inside.get(self.random.below(3 * node.inside.len())).filter(|_| self.sides.spacing.is_none());
        self.expect(&what, solver.set_incumbent(incumbent.map(|valued| &valued.subset[..])));
        let outcome = self.expect(&what, solver.search(heuristic));
        assert_eq!(outcome == Outcome::Done, solver.subset().is_ok(), "{}: {what}", self.name);
        assert!(outcome != Outcome::Infeasible || node.optimum == f64::NEG_INFINITY, "{}: {what}", self.name);
        assert!(solver.lower() >= best(incumbent), "{}: {what} is worse than its incumbent", self.name);
        self.check_found(&what, node, &solver);
    }

    fn check_children(&self, what: &str, node: &Node, solver: &Solver) {
        let children = self.expect(what, solver.children());
        for Valued { subset, value } in &node.inside {
            for variable in 0..self.instance.n() {
                let bounds = if subset.contains(&variable) { &children.upper_in } else { &children.upper_out };
                let upper = bounds[variable];
                assert!(
                    upper >= *value,
                    "{}: {what} bounds a child on {variable} by {upper}, below {value}",
                    self.name
                );
            }
        }
    }

    /// Gives the warm start that the run leaves.
    fn check_relax(&mut self, what: &str, node: &Node, solver: &mut Solver) -> Option<Warm> {
        let lower = self.lower(node);
        self.expect(what, solver.set_state(Some(&node.state)).and(solver.set_lower(lower)));
        let start = (self.random.below(3) == 0).then(|| self.random_point());
        self.expect(what, solver.set_start(start.as_deref()));
        if self.random.below(4) == 0 {
            solver.set_method(Method::FrankWolfe);
            solver.set_iteration_limit(self.random.below(40) as u64);
        }
        let outcome = self.expect(what, solver.relax());
        let upper = solver.upper();
        assert!(upper >= node.optimum, "{}: {what} relaxes to {upper}, below {}", self.name, node.optimum);
        assert!(
            (outcome != Outcome::Cutoff || node.inside.is_empty()) && upper < f64::INFINITY,
            "{}: {what}",
            self.name
        );

        let mut points = vec![self.random_point()];
        if outcome != Outcome::Infeasible {
            self.check_fixings(what, node, lower, self.expect(what, solver.state()));
            self.check_children(what, node, solver);
            points.push(self.expect(what, solver.point()).to_vec());
        }
        let warm = solver.warm().ok();
        for x in points {
            let mut coefficients = vec![0.0; x.len()];
            let constant = self.expect(what, solver.cut(&x, &mut coefficients));
            self.check_cut(what, &node.inside, constant, &coefficients);
        }
        warm
    }

    /// Relaxes the node from a stranger's warm start, a child from the node's, and any other node from the child's.
    fn check_warm_starts(&mut self, what: &str, node: &Node, mut solver: Solver, warm: &mut Option<Warm>) {
        let mut child = node.state.clone();
        if let Some(free) = child.iter_mut().find(|fixing| **fixing == Fixing::Free) {
            *free = [Fixing::In, Fixing::Out][self.random.below(2)];
        }
        let stranger = self.random_state();
        for state in [node.state.clone(), child, stranger] {
            solver.set_warm(warm.as_ref());
            *warm = self.check_relax(what, &self.node(state), &mut solver).or(warm.take());
        }
    }

    fn check_solve(&mut self, what: &str, node: &Node, mut solver: Solver) {
        solver.set_heuristics(self.random.below(4) == 0);
        solver.set_threads(if self.random.below(50) == 0 { 2 } else { 1 });
        solver.set_node_limit([u64::MAX, self.random.below(6) as u64][self.random.below(2)]);
        let outcome = self.expect(what, solver.solve());
        assert!(
            solver.upper() >= node.optimum,
            "{}: {what} solves to {}, below {}",
            self.name,
            solver.upper(),
            node.optimum
        );
        self.check_found(what, node, &solver);
        let (mut found, open) = (solver.lower(), solver.open_nodes().to_vec());
        let gap = solver.upper() - solver.lower();
        let ended = match node.optimum.is_finite() {
            true if gap > 1e-6 && self.has_few_digits(node.optimum) => Outcome::Stalled,
            true => Outcome::Done,
            false => Outcome::Infeasible,
        };
        let expected = if open.is_empty() { ended } else { Outcome::NodeLimit };
        assert_eq!(outcome, expected, "{}: {what} ends at {found}: {}", self.name, solver.reason());

        solver.set_node_limit(u64::MAX);
        for open in open {
            self.expect(what, solver.set_state(Some(&open.state)).and(solver.set_lower(found)));
            self.expect(what, solver.solve());
            assert!(solver.lower() <= open.upper, "{}: an open node's bound is too low with {what}", self.name);
            found = found.max(solver.lower());
        }
        assert!(found >= node.optimum - 1e-6, "{}: {what} finds {found}, not {}", self.name, node.optimum);
    }

    /// `warm` comes from the case before.
    fn check(mut self, warm: &mut Option<Warm>) {
        let state = self.random_state();
        let node = self.node(state);
        (0..3).for_each(|_| self.check_instance(&node));
        self.check_search(&node);
        let named = [0, 1].map(|_| Bound::EVERY[1 + self.random.below(Bound::EVERY.len() - 1)]);
        for bound in [Bound::Auto, named[0], named[1]] {
            let what = format!("{bound:?}");
            let mut solver = self.solver(&node.state);
            solver.set_bound(bound);
            let untuned = solver.clone();
            match solver.tune() {
                Err(Error::Argument(_) | Error::Singular(_) | Error::TooLarge(_)) if bound != Bound::Auto => continue,
                other => self.expect(&what, other),
            };
            self.check_warm_starts(&what, &node, solver.clone(), warm);
            // A proof that tunes for itself takes another path.
            let is_tuned = self.random.below(2) == 0;
            self.check_solve(&what, &node, if is_tuned { solver } else { untuned });
        }
    }
}

#[test]
fn no_cut_bound_fixing_or_proof_loses_a_subset_of_a_model() {
    check_seeds(1500, 0.5, |seed, warm| Case::new(seed).map(|case| case.check(warm)).is_some());
}

/// Linx's slopes on a design's runs and on its blanks are steep, with opposite signs.
#[test]
fn a_cut_stays_gentle_when_its_blanks_are_taken_out() {
    Case::new(256_985).unwrap().check(&mut None);
}

/// With one site of a grid moved by 1e-7: columns that only the rounding of their weights makes independent, and a subset that
/// needs both copies of a run to be regular.
#[test]
fn designs_at_the_edge_of_their_rank_are_refused_or_consistent() {
    assert!(Case::new(549_156).is_none());
    Case::new(558_805).unwrap().check(&mut None);
}

#[test]
fn a_relaxation_whose_bound_swings_comes_to_an_end() {
    Case::new(728_359).unwrap().check(&mut None);
}

/// A nearly singular matrix, with blanks.
#[test]
fn a_variance_near_the_rounding_of_its_prior_has_true_cuts() {
    Case::new(4628).unwrap().check(&mut None);
}

/// The rounding of a nearly singular inverse moves the mutual information's bound by 2.5e-5.
#[test]
fn eval_refuses_a_mutual_information_that_rounding_moves() {
    Case::new(23388).unwrap().check(&mut None);
}
