//! Seeded side constraints of every kind, and their plain definition.

use super::Random;
use augfact::{Fixing, Solver};

#[derive(Clone, Debug)]
pub struct Row {
    pub indices: Vec<usize>,
    pub values: Vec<f64>,
    pub limits: (f64, f64),
}

#[derive(Clone, Debug, Default)]
pub struct Sides {
    pub rows: Vec<Row>,
    pub conflicts: Vec<[usize; 2]>,
    /// Sites in the plane, and the distance.
    pub spacing: Option<(Vec<f64>, f64)>,
}

impl Row {
    /// Its limits lie around the sum of `anchor`, so that it binds, and mostly leaves some subsets.
    fn random(random: &mut Random, n: usize, anchor: &[usize]) -> Self {
        let count = [n, random.below(n + 1)][random.below(2)];
        let (indices, kind, scale) = (random.subset(n, count), random.below(4), [1.0, 1.0, 1e-4, 1e7][random.below(4)]);
        let mut value =
            || [1.0, random.between(0.0, 1.0), random.normal(), 2.0 * random.below(4) as f64 - 2.0][kind] * scale;
        let values: Vec<f64> = indices.iter().map(|_| value()).collect();
        let mut row = Self { indices, values, limits: (0.0, 0.0) };
        let (sum, slack) = (row.sum(anchor), scale * [0.0, 0.0, 0.5, 1.0, -0.5][random.below(5)]);
        row.limits = match random.below(6) {
            0 => (sum + slack.min(0.0), sum + slack.min(0.0)),
            1 => (sum - slack.abs(), sum + slack.abs()),
            2 | 3 => (sum - slack, f64::INFINITY),
            _ => (f64::NEG_INFINITY, sum + slack),
        };
        row
    }

    fn sum(&self, subset: &[usize]) -> f64 {
        self.indices.iter().zip(&self.values).filter(|(i, _)| subset.contains(i)).map(|(_, value)| value).sum()
    }

    fn admits(&self, subset: &[usize]) -> bool {
        let held = self.indices.iter().zip(&self.values).filter(|(i, _)| subset.contains(i));
        let largest = held.fold(0.0, |most: f64, (_, value)| most.max(value.abs()));
        let tolerance = |limit: f64| 1e-9 * limit.abs().max(largest);
        let (lower, upper) = self.limits;
        (lower - tolerance(lower)..=upper + tolerance(upper)).contains(&self.sum(subset))
    }
}

impl Sides {
    pub fn random(random: &mut Random, n: usize, s: usize) -> Self {
        let (anchor, kinds) = (random.subset(n, s), [1, 1, 1, 2, 3, 4, 5, 7][random.below(8)]);
        let rows = (0..(kinds & 1) * (1 + random.below(3))).map(|_| Row::random(random, n, &anchor)).collect();
        let pairs = (0..(kinds & 2) * random.below(n) / 2).map(|_| [random.below(n), random.below(n)]);
        let conflicts =
            pairs.filter(|[i, j]| i != j && !(anchor.contains(i) && anchor.contains(j) && i % 3 > 0)).collect();
        let spacing = (kinds & 4 > 0)
            .then(|| ((0..2 * n).map(|_| random.uniform()).collect(), random.uniform() / (s as f64).sqrt()));
        Self { rows, conflicts, spacing }
    }

    pub fn name(&self) -> String {
        format!("{} rows, {} conflicts, spacing {}", self.rows.len(), self.conflicts.len(), self.spacing.is_some())
    }

    pub fn apply(&self, solver: &mut Solver) {
        for row in &self.rows {
            solver.add_row(&row.indices, Some(&row.values), row.limits.0, row.limits.1).unwrap();
        }
        solver.add_conflicts(&self.conflicts).unwrap();
        if let Some((sites, distance)) = &self.spacing {
            solver.set_spacing(Some((2, sites)), *distance).unwrap();
        }
    }

    /// Whether a subset meets them all, in a run at the node `state`.
    pub fn admit(&self, subset: &[usize], state: &[Fixing]) -> bool {
        let apart = |&i: &usize, &j: &usize| match &self.spacing {
            Some((sites, distance)) if i != j && (state[i], state[j]) != (Fixing::In, Fixing::In) => {
                (sites[2 * i] - sites[2 * j]).hypot(sites[2 * i + 1] - sites[2 * j + 1]) >= *distance
            }
            _ => true,
        };
        self.rows.iter().all(|row| row.admits(subset))
            && !self.conflicts.iter().any(|pair| pair.iter().all(|i| subset.contains(i)))
            && subset.iter().all(|i| subset.iter().all(|j| apart(i, j)))
    }

    /// The same constraints, where variable `k` is the one that was `order[k]`.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let place = |i: usize| order.iter().position(|&old| old == i).unwrap();
        let row = |row: &Row| Row { indices: row.indices.iter().map(|&i| place(i)).collect(), ..row.clone() };
        let sites = |sites: &[f64]| order.iter().flat_map(|&i| [sites[2 * i], sites[2 * i + 1]]).collect();
        Self {
            rows: self.rows.iter().map(row).collect(),
            conflicts: self.conflicts.iter().map(|pair| pair.map(place)).collect(),
            spacing: self.spacing.as_ref().map(|(own, distance)| (sites(own), *distance)),
        }
    }
}
