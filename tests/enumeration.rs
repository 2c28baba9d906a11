//! Seeded cases against enumeration: no cut, bound, fixing or proof loses a subset.

mod support;

use augfact::{Bound, Error, Fixing, Heuristic, Instance, Method, Outcome, Solver};
use support::plain::{holds, subsets};
use support::seeds::check_seeds;
use support::sides::Sides;
use support::sources::Given;
use support::{Random, indicator};

fn is_lowered() -> bool {
    std::env::var("AUGFACT_SWITCH_AT").is_ok()
}

struct Case {
    name: String,
    random: Random,
    instance: Instance,
    state: Vec<Fixing>,
    given: Given,
    sides: Sides,
    /// Every subset with its entropy, and those of the node.
    all: Vec<(Vec<usize>, f64)>,
    inside: Vec<(Vec<usize>, f64)>,
    optimum: f64,
}

impl Case {
    /// `None` for a design that no subset gives full rank.
    fn new(seed: u64) -> Option<Self> {
        let mut random = Random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let n = if seed.is_multiple_of(16) { 1 + random.below(13) } else { 4 + random.below(7) };
        let ((given, kind, is_plain), mut s) = (Given::random(&mut random, n), 1 + random.below(n));
        let instance = loop {
            match given.instance(s) {
                Err(Error::Rank { rank: 0, .. }) => return None,
                Err(Error::Rank { rank, .. }) => s = rank,
                Err(Error::Dependent(_)) if s == n => return None,
                Err(Error::Dependent(_)) => s += 1,
                other => break other.unwrap_or_else(|error| panic!("case {seed}, {kind}: {error}")),
            }
        };
        let all: Vec<_> = subsets(n, s)
            .into_iter()
            .map(|set| (instance.entropy(&set).unwrap(), set))
            .map(|(v, set)| (set, v))
            .collect();
        if is_plain {
            all.iter().for_each(|(set, value)| support::assert_close(*value, given.entropy(set), 1e-10));
        }
        let share = [0.0, 0.2, 0.5][random.below(3)];
        let mut fixing = || match random.uniform() < share {
            true if random.below(n) < s => Fixing::In,
            true => Fixing::Out,
            false => Fixing::Free,
        };
        let state: Vec<Fixing> = (0..n).map(|_| fixing()).collect();
        let sides = if random.below(2) == 0 { Sides::default() } else { Sides::random(&mut random, n, s) };
        let inside: Vec<_> =
            all.iter().filter(|(set, _)| holds(&state, set) && sides.admit(set, &state)).cloned().collect();
        let optimum = inside.iter().fold(f64::NEG_INFINITY, |most, (_, value)| most.max(*value));
        Some(Self {
            name: format!("case {seed}: {kind}, n = {n}, s = {s}, {}", sides.name()),
            given,
            sides,
            random,
            instance,
            state,
            all,
            inside,
            optimum,
        })
    }

    /// A point as a MIP solver might pass it.
    fn point(&mut self) -> Vec<f64> {
        let (n, s, random) = (self.instance.n(), self.instance.s(), &mut self.random);
        let vertex = indicator(n, &random.subset(n, s));
        match random.below(5) {
            0 => vertex,
            1 => vertex.iter().map(|x| x + [0.0, 1e-17, -1e-9, 1e-7][random.below(4)]).collect(),
            2 => (0..n).map(|_| [0.0, random.uniform()][random.below(2)]).collect(),
            3 => vertex.iter().zip(indicator(n, &random.subset(n, s))).map(|(a, b)| 0.5 * (a + b)).collect(),
            _ => random.interior(n, s),
        }
    }

    /// The optimum itself, or a little below.
    fn lower(&mut self) -> f64 {
        self.optimum - [0.0, 0.0, self.random.uniform()][self.random.below(3)]
    }

    fn check_cut(&self, what: &str, among: &[(Vec<usize>, f64)], constant: f64, coefficients: &[f64]) {
        assert!(
            constant.is_finite() && coefficients.iter().all(|c| c.abs() < 1e7),
            "{}: {what} is too steep",
            self.name
        );
        for (set, value) in among {
            let cut = constant + set.iter().map(|&i| coefficients[i]).sum::<f64>();
            assert!(cut >= *value, "{}: {what} is {cut} at {set:?}, below {value}", self.name);
        }
    }

    fn check_fixings(&self, what: &str, lower: f64, state: &[Fixing]) {
        assert!(self.state.iter().zip(state).all(|(old, new)| *old == Fixing::Free || old == new), "{}", self.name);
        for (set, value) in self.inside.iter().filter(|(_, value)| *value >= lower && value.is_finite()) {
            assert!(holds(state, set), "{}: {what} loses {set:?}, with {value} against {lower}", self.name);
        }
    }

    fn check_instance(&mut self) {
        let (x, mut coefficients) = (self.point(), vec![0.0; self.instance.n()]);
        let t = self.instance.lambda_min() * [0.0, 1.0, self.random.uniform()][self.random.below(3)];
        let constant = self.instance.cut(&x, t, &mut coefficients).unwrap();
        self.check_cut("the cut", &self.all, constant, &coefficients);

        let (lower, mut state) = (self.lower(), self.state.clone());
        let upper = self.instance.fix(&x, t, lower, &mut state).unwrap();
        assert!(upper >= self.optimum, "{}: fix gives {upper}, below {}", self.name, self.optimum);
        self.check_fixings("fix", lower, &state);

        let (set, entropy) = &self.all[self.random.below(self.all.len())];
        match self.instance.eval(&indicator(x.len(), set), t, None) {
            Ok(value) => assert!((value - entropy).abs() < 2e-6, "{}: eval is {value}, not {entropy}", self.name),
            Err(Error::Singular(_)) => assert_eq!(*entropy, f64::NEG_INFINITY, "{}", self.name),
            Err(error) => {
                assert!(matches!(error, Error::Precision(_)) && entropy.is_finite(), "{}: {error}", self.name)
            }
        }
    }

    fn untuned(&self, bound: Bound) -> Solver {
        let mut solver = Solver::builder(&self.instance).bound(bound).build().unwrap();
        self.sides.apply(&mut solver);
        solver.set_state(Some(&self.state)).unwrap();
        solver
    }

    /// A tuned solver at the node, or `None` if the matrix rules the bound out.
    fn solver(&mut self, bound: Bound) -> Option<Solver> {
        let mut solver = self.untuned(bound);
        solver.set_block_size([0, 1, 2, 3, 5, 24][self.random.below(6)]).unwrap();
        if self.random.below(4) == 0 {
            solver.set_t(Some(self.instance.lambda_min() * 10_f64.powf(self.random.between(-9.0, 0.0)))).unwrap();
        }
        if let Err(error) = solver.tune() {
            let is_singular = matches!(error, Error::Singular(_)) && self.instance.lambda_min() == 0.0;
            assert!(is_singular || (is_lowered() && matches!(error, Error::TooLarge(_))), "{}: {error}", self.name);
            return None;
        }
        if self.random.below(6) == 0 {
            let spread = [0.5, 5.0, 1e3, 1e300][self.random.below(4)];
            let values: Vec<f64> =
                solver.tuning().unwrap().iter().map(|v| v + spread * self.random.between(-1.0, 1.0)).collect();
            solver.set_tuning(&values).unwrap();
        }
        Some(solver)
    }

    fn check_relax(&mut self, what: &str, mut solver: Solver) {
        let lower = self.lower();
        solver.set_lower(lower).unwrap();
        if self.random.below(3) == 0 {
            solver.set_start(Some(&self.point())).unwrap();
        }
        if self.random.below(4) == 0 {
            solver.set_method(Method::FrankWolfe);
            solver.set_iteration_limit(self.random.below(60) as u64);
        }
        let outcome = solver.relax().unwrap();
        assert!(solver.upper() >= self.optimum, "{}: {what} is {}, below {}", self.name, solver.upper(), self.optimum);
        assert!(
            (outcome != Outcome::Cutoff || self.inside.is_empty()) && solver.upper() < f64::INFINITY,
            "{}: {what}",
            self.name
        );
        let mut points = vec![self.point()];
        if outcome != Outcome::Infeasible {
            self.check_fixings(what, lower, solver.state().unwrap());
            points.push(solver.point().unwrap().to_vec());
        }
        for x in points {
            let mut coefficients = vec![0.0; x.len()];
            let constant = solver.cut(&x, &mut coefficients).unwrap();
            self.check_cut(what, &self.inside, constant, &coefficients);
        }
    }

    fn check_solve(&mut self, what: &str, mut solver: Solver) {
        solver.set_heuristics(self.random.below(4) == 0);
        solver.set_threads(if self.random.below(50) == 0 { 2 } else { 1 });
        solver.set_node_limit([u64::MAX, self.random.below(6) as u64][self.random.below(2)]);
        let outcome = solver.solve().unwrap();
        assert!(
            solver.upper() >= self.optimum,
            "{}: solve with {what} ends at {}, below {}",
            self.name,
            solver.upper(),
            self.optimum
        );
        let (mut best, open) = (solver.lower(), solver.open_nodes().to_vec());
        if let Ok(subset) = solver.subset() {
            assert!(self.inside.contains(&(subset.to_vec(), best)), "{}", self.name);
        }
        let ended = if self.optimum.is_finite() { Outcome::Done } else { Outcome::Infeasible };
        assert_eq!(outcome, if open.is_empty() { ended } else { Outcome::NodeLimit }, "{}: {what}", self.name);
        solver.set_node_limit(u64::MAX);
        for node in open {
            solver.set_state(Some(&node.state)).unwrap();
            solver.set_lower(best).unwrap();
            solver.solve().unwrap();
            assert!(solver.lower() <= node.upper, "{}: an open node's bound is too low with {what}", self.name);
            best = best.max(solver.lower());
        }
        assert!(best >= self.optimum - 1e-6, "{}: solve with {what} finds {best}, not {}", self.name, self.optimum);
    }

    /// The order of the variables changes no refusal, no entropy and no optimum.
    fn check_reordered(&mut self) {
        let (n, s) = (self.instance.n(), self.instance.s());
        let order = self.random.order(n);
        let (given, name) = (self.given.reordered(&order), format!("{}, reordered", self.name));
        // Without a matrix to sort, the order can decide a rank at its threshold.
        let instance = match given.instance(s) {
            Err(Error::Rank { .. }) if is_lowered() => return,
            other => other.unwrap_or_else(|error| panic!("{name}: {error}")),
        };
        assert!(
            s == n || is_lowered() || given.instance(s + 1).is_ok() == self.given.instance(s + 1).is_ok(),
            "{name}"
        );
        let agree = |a: f64, b: f64, tolerance: f64| a == b || (a - b).abs() <= tolerance;
        for (set, value) in &self.all {
            let moved: Vec<usize> = (0..n).filter(|&k| set.contains(&order[k])).collect();
            let found = instance.entropy(&moved).unwrap();
            assert!(agree(found, *value, 1e-7), "{name}: {set:?} has {found}, not {value}");
        }
        let mut solver = Solver::new(&instance);
        solver.set_bound(
            [Bound::Auto, if is_lowered() { Bound::Fact } else { Bound::LinxBlock }, Bound::AugFact]
                [self.random.below(3)],
        );
        solver.set_state(Some(&order.iter().map(|&i| self.state[i]).collect::<Vec<_>>())).unwrap();
        self.sides.reordered(&order).apply(&mut solver);
        assert!(matches!(solver.solve(), Ok(Outcome::Done | Outcome::Infeasible)), "{name}: {}", solver.reason());
        assert!(agree(solver.lower(), self.optimum, 1.1e-6), "{name}: {}, not {}", solver.lower(), self.optimum);
    }

    fn check_search(&mut self) {
        let mut solver = Solver::new(&self.instance);
        self.sides.apply(&mut solver);
        solver.set_state(Some(&self.state)).unwrap();
        let heuristic =
            [Heuristic::Best, Heuristic::Greedy, Heuristic::Local, Heuristic::Sampling][self.random.below(4)];
        let outcome = solver.search(heuristic).unwrap();
        assert_eq!(outcome == Outcome::Done, solver.subset().is_ok(), "{}: {heuristic:?}", self.name);
        assert!(outcome != Outcome::Infeasible || self.optimum == f64::NEG_INFINITY, "{}: {heuristic:?}", self.name);
        if let Ok(subset) = solver.subset() {
            assert!(self.inside.contains(&(subset.to_vec(), solver.lower())), "{}: {heuristic:?}", self.name);
        }
    }

    fn check(mut self) {
        (0..4).for_each(|_| self.check_instance());
        self.check_search();
        self.check_reordered();
        for &bound in Bound::EVERY {
            if let Some(solver) = self.solver(bound) {
                self.check_relax(&format!("{bound:?}"), solver.clone());
                // A proof that tunes for itself takes another path.
                let is_untuned = (self.all.len() + bound as usize).is_multiple_of(3);
                self.check_solve(&format!("{bound:?}"), if is_untuned { self.untuned(bound) } else { solver });
            }
        }
    }
}

#[test]
fn no_cut_bound_fixing_or_proof_loses_a_subset() {
    check_seeds(2500, 0.5, |seed, _: &mut ()| Case::new(seed).map(Case::check).is_some());
}

/// A clique of conflicts on all the variables says nothing but their number, so any price on it is far too high.
#[test]
fn a_relaxation_that_stops_early_on_a_hopeless_row_gives_no_steep_cut() {
    [2_001_640, 2_004_205, 2_040_972, 2_053_205].into_iter().filter_map(Case::new).for_each(Case::check);
}

/// The rounded entropy of a twin, pivots that tie, and a smallest eigenvalue at the threshold of the rank.
#[test]
fn the_order_of_the_variables_tips_no_result() {
    [441_747, 479_264, 962_060].into_iter().filter_map(Case::new).for_each(Case::check);
}
