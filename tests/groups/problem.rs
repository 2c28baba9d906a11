//! A sum of entropies as plain data, with its values by the definition.

use crate::support::Random;
use crate::support::matrices::{self, Square};
use crate::support::plain::log_determinant;
use augfact::{Criterion, Instance, Model, Result};

#[derive(Clone)]
pub struct Problem {
    pub covariance: Square,
    pub criterion: Criterion,
    /// The variables that each candidate reads.
    pub groups: Vec<Vec<usize>>,
    /// Of every reading; 0 for none.
    pub noise: f64,
    pub at_most: bool,
}

/// Groups of consecutive variables.
pub fn side_by_side(count: usize, size: usize) -> Vec<Vec<usize>> {
    (0..count).map(|group| (group * size..(group + 1) * size).collect()).collect()
}

pub fn model_of(base: &Instance, criterion: Criterion, groups: &[Vec<usize>], noise: f64) -> Result<Model> {
    let mut starts = vec![0];
    groups.iter().for_each(|group| starts.push(starts[starts.len() - 1] + group.len()));
    let variables = groups.concat();
    let mut model = Model::new(base)?;
    model.set_criterion(criterion);
    model.set_candidates(groups.len(), Some(&starts), Some(&variables), Some(&vec![noise; variables.len()]))?;
    Ok(model)
}

impl Problem {
    pub fn mutual(covariance: Square) -> Self {
        let groups = side_by_side(covariance.n, 1);
        Self { covariance, criterion: Criterion::Mutual, groups, noise: 0.0, at_most: false }
    }

    pub fn entropy(covariance: Square, groups: Vec<Vec<usize>>, noise: f64) -> Self {
        Self { covariance, criterion: Criterion::Entropy, groups, noise, at_most: false }
    }

    /// Of `count` candidates, with readings enough for several blocks of block linx.
    pub fn random(random: &mut Random, count: usize) -> Self {
        let is_mutual = random.below(2) == 0;
        let largest = if is_mutual { [1, 1, 2, 3] } else { [2, 3, 4, 9] }[random.below(4)];
        let are_equal = largest < 9 && random.below(2) == 0;
        let sizes: Vec<usize> =
            (0..count).map(|_| if are_equal { largest } else { 1 + random.below(largest) }).collect();
        let n = sizes.iter().sum();
        let mut covariance = match random.below(3) {
            0 => matrices::ordinary(random, n),
            1 => matrices::spatial(random, n, 0.01, |r| (-r * r).exp()),
            _ => matrices::spatial(random, n, 0.0, |r| (-r).exp()),
        };
        let noise = [0.0, 0.0, 0.02, 1.0][random.below(4)];
        if noise == 0.0 && random.below(4) == 0 {
            covariance = covariance.in_mixed_units(random, 4.0);
        }
        let mut variables = random.order(n).into_iter();
        let mut groups: Vec<Vec<usize>> = sizes.iter().map(|&size| variables.by_ref().take(size).collect()).collect();
        if !is_mutual && random.below(3) == 0 {
            for _ in 0..count / 3 {
                let shared = groups[random.below(count / 2)][0];
                groups[count / 2 + random.below(count / 2)][0] = shared;
            }
        }
        let criterion = if is_mutual { Criterion::Mutual } else { Criterion::Entropy };
        let at_most = (is_mutual || noise > 0.0) && random.below(4) == 0;
        Self { covariance, criterion, groups, noise, at_most }
    }

    pub fn instance(&self, s: usize) -> Result<Instance> {
        let base = Instance::new(self.covariance.n, &self.covariance.entries, 1)?;
        let mut model = model_of(&base, self.criterion, &self.groups, self.noise)?;
        model.set_at_most(self.at_most);
        Instance::from_model(&model, s)
    }

    /// The rounding in the price of such a swap can outweigh a true gain, and local search then stops.
    pub fn has_singular_swaps_in_mixed_units(&self) -> bool {
        let read = self.groups.concat();
        let shares_variables = (1..read.len()).any(|i| read[..i].contains(&read[i]));
        let variances = || (0..self.covariance.n).map(|i| self.covariance.at(i, i));
        let spread = variances().fold(0.0, f64::max) / variances().fold(f64::MAX, f64::min);
        self.noise == 0.0 && shares_variables && spread > 1e6
    }

    /// The entropy of these candidates' readings, each in units of its noise.
    fn entropy_of(&self, candidates: &[usize]) -> f64 {
        let read: Vec<usize> = candidates.iter().flat_map(|&candidate| self.groups[candidate].clone()).collect();
        if read.is_empty() {
            return 0.0;
        }
        if self.noise == 0.0 && (1..read.len()).any(|i| read[..i].contains(&read[i])) {
            return f64::NEG_INFINITY;
        }
        let entry = |i: usize, j: usize| self.covariance.at(read[i], read[j]) + if i == j { self.noise } else { 0.0 };
        let unit = if self.noise > 0.0 { self.noise } else { 1.0 };
        let correlations = Square::from_fn(read.len(), |i, j| entry(i, j) / (entry(i, i) * entry(j, j)).sqrt());
        log_determinant(&correlations) + (0..read.len()).map(|i| (entry(i, i) / unit).ln()).sum::<f64>()
    }

    pub fn value(&self, subset: &[usize]) -> f64 {
        if self.criterion == Criterion::Entropy {
            return self.entropy_of(subset);
        }
        let all: Vec<usize> = (0..self.groups.len()).collect();
        let others: Vec<usize> = all.iter().copied().filter(|candidate| !subset.contains(candidate)).collect();
        self.entropy_of(subset) + self.entropy_of(&others) - self.entropy_of(&all)
    }
}
