//! The augmented bounds, on designs with more parameters than runs left.

use crate::common::{A, D, I, identity, model, normal_rows};
use crate::support::Random;
use crate::support::plain::{holds, subsets};
use augfact::{Fixing, Instance, Outcome, Solver};

#[test]
fn unequal_groups_and_short_subsets_are_bounded_at_the_readings_that_they_give() {
    let (n, p, s) = (10, 14, 4);
    let mut tighter = 0;
    for seed in 0..60 {
        let mut random = Random(seed);
        let mut starts = vec![0];
        (0..n)
            .for_each(|candidate| starts.push(starts[candidate] + if candidate < 4 { 4 } else { 1 + random.below(2) }));
        let mut rows = normal_rows(&mut random, starts[n], p);
        // The large groups are weak, so good designs give fewer readings than the picks could.
        rows[..starts[4]].iter_mut().flatten().for_each(|entry| *entry *= 0.1);
        let mut model = model(&rows, Some(&identity(p, 0.5)), D);
        model.set_candidates(n, Some(&starts), None, None).unwrap();
        let at_most = seed % 2 == 0;
        model.set_at_most(at_most);
        let instance = Instance::from_model(&model, s).unwrap();
        let costs: Vec<f64> = (0..n).map(|_| random.between(0.5, 2.0)).collect();
        let budget = if at_most { 2.5 } else { 7.0 };

        let mut solver = Solver::new(&instance);
        solver.add_row(&(0..n).collect::<Vec<_>>(), Some(&costs), f64::NEG_INFINITY, budget).unwrap();
        assert_eq!(solver.relax().unwrap(), Outcome::Done, "case {seed}");
        let point = solver.point().unwrap().to_vec();
        let mut slopes = vec![0.0; n];
        let constant = solver.cut(&point, &mut slopes).unwrap();
        let mut optimum = f64::NEG_INFINITY;
        let every = (if at_most { 0 } else { s }..=s).flat_map(|size| subsets(n, size));
        for subset in every.filter(|subset| subset.iter().map(|&i| costs[i]).sum::<f64>() <= budget) {
            let value = instance.value(&subset).unwrap();
            let cut = constant + subset.iter().map(|&i| slopes[i]).sum::<f64>();
            assert!(value <= cut.min(solver.upper()), "case {seed}: {subset:?}");
            optimum = optimum.max(value);
        }
        tighter += usize::from(solver.upper() < instance.eval(&point, 0.0, None).unwrap() - 1e-3);
        solver.set_heuristics(false);
        assert_eq!(solver.solve().unwrap(), Outcome::Done, "case {seed}");
        assert!(solver.lower() >= optimum - 1e-6 && solver.upper() >= optimum, "case {seed}");
    }
    assert!(tighter > 30, "{tighter} of 60 were tighter");
}

#[test]
fn the_augmented_bounds_hold_every_subset_and_beat_the_natural_one() {
    let (n, p) = (13, 6);
    let mut tighter = 0;
    for seed in 0..90 {
        let mut random = Random(seed);
        let mut rows = normal_rows(&mut random, n, p);
        // Nearly parallel rows and a faint prior make the fixed runs nearly singular.
        let nearness = [1.0, 1e-3, 1e-7][random.below(3)];
        rows[1] = rows[0].iter().zip(&rows[1]).map(|(first, own)| first + nearness * own).collect();
        let prior = [None, Some(1e-9), Some(0.3)][random.below(3)].map(|ridge| identity(p, ridge));
        let criterion = [D, A, I][seed as usize % 3];
        let instance = Instance::from_model(&model(&rows, prior.as_deref(), criterion), 7).unwrap();
        let mut state = vec![Fixing::Free; n];
        state[..2 + random.below(4)].fill(Fixing::In);

        let mut solver = Solver::new(&instance);
        solver.set_state(Some(&state)).unwrap();
        assert_ne!(solver.relax().unwrap(), Outcome::Infeasible, "case {seed}");
        let point = solver.point().unwrap().to_vec();
        let mut slopes = vec![0.0; n];
        let constant = solver.cut(&point, &mut slopes).unwrap();
        let mut highest_cut = f64::NEG_INFINITY;
        for subset in subsets(n, 7).iter().filter(|subset| holds(&state, subset)) {
            let cut = constant + subset.iter().map(|&i| slopes[i]).sum::<f64>();
            assert!(instance.entropy(subset).unwrap() <= cut.min(solver.upper()), "case {seed}: {subset:?}");
            highest_cut = highest_cut.max(cut);
        }
        assert!(highest_cut <= solver.upper() + 1e-8, "case {seed}: the cut does not prove the bound");
        // The natural bound's maximum is at least its value at this point.
        tighter += usize::from(instance.eval(&point, 0.0, None).is_ok_and(|natural| solver.upper() < natural - 1e-3));
    }
    assert!(tighter > 45, "{tighter} of 90 were tighter");
}
