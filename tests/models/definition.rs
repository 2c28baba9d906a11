//! A model as plain data, and its values by the dense kriging equations. Nothing here uses the library's numerics.

use crate::support::matrices::Square;
use crate::support::plain::eigen;
use crate::support::sources::Given;
use augfact::{Criterion, Instance, Model, Result};
use faer::Mat;

/// An eigenvalue below this share of the largest is zero but for rounding.
const ZERO: f64 = 1e-14;
/// Above this share, doubles give a result to about 1e-9. Between the two the definition gives none.
const CLEAR: f64 = 1e-6;
/// With a larger kriging weight, the noise that the library adds to each reading shows in a variance.
const LARGEST_WEIGHT: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub variable: usize,
    /// 0 for none, which for a design means 1.
    pub noise: f64,
}

#[derive(Clone)]
pub struct Definition {
    pub base: Given,
    pub criterion: Criterion,
    pub candidates: Vec<Vec<Reading>>,
    pub observed: Vec<Reading>,
    pub targets: Option<Vec<usize>>,
    pub weights: Option<Vec<f64>>,
    /// The terms at each variable; empty for a known mean.
    pub trend: Vec<Vec<f64>>,
    pub repeats: Option<Vec<usize>>,
    pub at_most: bool,
}

/// The pseudoinverse of a symmetric matrix, and the rest that one eigendecomposition gives.
struct Inverted {
    inverse: Mat<f64>,
    is_singular: bool,
    log_determinant: f64,
}

/// `None` where an eigenvalue is neither zero nor clear of it, against the largest or against `scale`.
fn invert(matrix: &Mat<f64>, scale: f64) -> Option<Inverted> {
    let order = matrix.nrows();
    if order == 0 {
        return Some(Inverted { inverse: matrix.clone(), is_singular: false, log_determinant: 0.0 });
    }
    let (values, vectors) = eigen(matrix);
    let largest = values.iter().fold(scale, |most, value| most.max(value.abs()));
    let is_zero = |value: f64| value.abs() <= ZERO * largest;
    if values.iter().any(|&value| !is_zero(value) && value.abs() < CLEAR * largest) {
        return None;
    }
    let scaled = Mat::from_fn(order, order, |i, a| if is_zero(values[a]) { 0.0 } else { vectors[(i, a)] / values[a] });
    let is_singular = values.iter().any(|&value| is_zero(value));
    let log_determinant =
        if is_singular { f64::NEG_INFINITY } else { values.iter().map(|value| value.abs().ln()).sum() };
    Some(Inverted { inverse: scaled * vectors.transpose(), is_singular, log_determinant })
}

fn variables(readings: &[Reading]) -> Vec<usize> {
    readings.iter().map(|reading| reading.variable).collect()
}

/// `None` where there is none.
fn noise(readings: &[Reading]) -> Option<Vec<f64>> {
    readings.iter().any(|reading| reading.noise > 0.0).then(|| readings.iter().map(|reading| reading.noise).collect())
}

impl Definition {
    /// With nothing set.
    pub fn of(base: Given) -> Self {
        let candidates = (0..base.n()).map(|variable| vec![Reading { variable, noise: 0.0 }]).collect();
        let (criterion, observed, trend) = (Criterion::Entropy, Vec::new(), Vec::new());
        Self {
            base,
            criterion,
            candidates,
            observed,
            targets: None,
            weights: None,
            trend,
            repeats: None,
            at_most: false,
        }
    }

    pub fn is_design(&self) -> bool {
        matches!(self.base, Given::Design { .. })
    }

    pub fn model(&self) -> Result<Model> {
        let mut model = Model::new(&self.base.instance(if self.is_design() { self.base.n() } else { 1 })?)?;
        model.set_criterion(self.criterion);
        model.set_observed(&variables(&self.observed), noise(&self.observed).as_deref())?;
        let readings = self.candidates.concat();
        let starts: Vec<usize> = (0..=self.candidates.len()).map(|end| self.candidates[..end].concat().len()).collect();
        model.set_candidates(
            self.candidates.len(),
            Some(&starts),
            Some(&variables(&readings)),
            noise(&readings).as_deref(),
        )?;
        if let Some(targets) = &self.targets {
            model.set_targets(targets, self.weights.as_deref())?;
        }
        model.set_trend(self.terms(), &self.trend.concat())?;
        model.set_repeats(self.repeats.as_deref())?;
        model.set_at_most(self.at_most);
        Ok(model)
    }

    pub fn instance(&self, s: usize) -> Result<Instance> {
        Instance::from_model(&self.model()?, s)
    }

    /// The candidate of each variable of the instance.
    pub fn copies(&self, s: usize) -> Vec<usize> {
        let most = |candidate: usize| self.repeats.as_ref().map_or(1, |repeats| repeats[candidate].min(s));
        (0..self.candidates.len()).flat_map(|candidate| vec![candidate; most(candidate)]).collect()
    }

    pub fn target_list(&self) -> Vec<usize> {
        let read = variables(&self.candidates.concat());
        self.targets.clone().unwrap_or_else(|| (0..self.base.n()).filter(|variable| read.contains(variable)).collect())
    }

    fn terms(&self) -> usize {
        self.trend.first().map_or(0, Vec::len)
    }

    /// The largest prior variance.
    pub fn scale(&self) -> f64 {
        if self.is_design() { 0.0 } else { (0..self.base.n()).map(|i| self.base.at(i, i)).fold(0.0, f64::max) }
    }

    fn readings_of(&self, chosen: &[usize]) -> Vec<Reading> {
        chosen.iter().flat_map(|&candidate| self.candidates[candidate].clone()).collect()
    }

    /// `None` where they barely do.
    pub fn determines_trend(&self, given: &[Reading]) -> Option<bool> {
        let at_readings = Mat::from_fn(given.len(), self.terms(), |i, a| self.trend[given[i].variable][a]);
        Some(!invert(&(at_readings.transpose() * &at_readings), 1.0)?.is_singular)
    }

    /// The covariance of the `wanted` readings given others, with the trend estimated from those. The inner `None` is a trend
    /// that they leave undetermined.
    fn kriging(&self, given: &[Reading], wanted: &[Reading]) -> Option<Option<Mat<f64>>> {
        let (count, terms, unit) = (given.len(), self.terms(), self.scale());
        let term = |reading: &Reading, a: usize| self.trend[reading.variable][a];
        if !self.determines_trend(given)? {
            return Some(None);
        }
        let between = |a: &Reading, b: &Reading| self.base.at(a.variable, b.variable) / unit;
        let among = |list: &[Reading], i: usize, j: usize| {
            between(&list[i], &list[j]) + if i == j { list[i].noise / unit } else { 0.0 }
        };
        let bordered = Mat::from_fn(count + terms, count + terms, |i, j| match (i < count, j < count) {
            (true, true) => among(given, i, j),
            (true, false) => term(&given[i], j - count),
            (false, true) => term(&given[j], i - count),
            (false, false) => 0.0,
        });
        let right = Mat::from_fn(count + terms, wanted.len(), |i, j| match given.get(i) {
            Some(reading) => between(reading, &wanted[j]),
            None => term(&wanted[j], i - count),
        });
        let weights = invert(&bordered, 1.0)?.inverse * &right;
        if self.criterion == Criterion::Variance && weights.subrows(0, count).norm_max() > LARGEST_WEIGHT {
            return None;
        }
        let explained = right.transpose() * weights;
        Some(Some(Mat::from_fn(wanted.len(), wanted.len(), |i, j| unit * (among(wanted, i, j) - explained[(i, j)]))))
    }

    fn information(&self, rows: &[Vec<f64>], prior: &Option<Square>, chosen: &[usize]) -> Option<Inverted> {
        let readings = [self.observed.clone(), self.readings_of(chosen)].concat();
        let entry = |a: usize, b: usize| {
            let own = |reading: &Reading| {
                let noise = if reading.noise > 0.0 { reading.noise } else { 1.0 };
                rows[reading.variable][a] * rows[reading.variable][b] / noise
            };
            readings.iter().map(own).sum::<f64>() + prior.as_ref().map_or(0.0, |prior| prior.at(a, b))
        };
        invert(&Mat::from_fn(rows[0].len(), rows[0].len(), entry), 1.0)
    }

    /// The variance that these candidates leave at each target, where doubles can tell.
    pub fn variances(&self, chosen: &[usize]) -> Option<Vec<f64>> {
        let targets = self.target_list();
        let undetermined = Some(vec![f64::INFINITY; targets.len()]);
        if let Given::Design { table, prior } = &self.base {
            let Inverted { inverse, is_singular, .. } = self.information(table, prior, chosen)?;
            let rows = Mat::from_fn(targets.len(), table[0].len(), |i, a| table[targets[i]][a]);
            let covariance = &rows * inverse * rows.transpose();
            return if is_singular {
                undetermined
            } else {
                Some((0..targets.len()).map(|i| covariance[(i, i)]).collect())
            };
        }
        let wanted: Vec<Reading> = targets.iter().map(|&variable| Reading { variable, noise: 0.0 }).collect();
        match self.kriging(&[self.observed.clone(), self.readings_of(chosen)].concat(), &wanted)? {
            Some(covariance) => Some((0..targets.len()).map(|i| covariance[(i, i)]).collect()),
            None => undetermined,
        }
    }

    pub fn mean_variance(&self, chosen: &[usize]) -> Option<f64> {
        let variances = self.variances(chosen)?;
        let weights = self.weights.clone().unwrap_or(vec![1.0; variances.len()]);
        let sum: f64 = variances.iter().zip(&weights).map(|(variance, weight)| variance * weight).sum();
        Some(if sum.is_nan() { f64::INFINITY } else { sum / weights.iter().sum::<f64>() })
    }

    /// The information matrix, or the covariance of the chosen readings given the observed.
    fn matrix(&self, chosen: &[usize]) -> Option<Inverted> {
        match &self.base {
            Given::Design { table, prior } => self.information(table, prior, chosen),
            _ => invert(&self.kriging(&self.observed, &self.readings_of(chosen))??, self.scale()),
        }
    }

    /// The criterion's value of these candidates, where doubles can tell.
    pub fn value(&self, chosen: &[usize]) -> Option<f64> {
        let entropy = |candidates: &[usize]| Some(self.matrix(candidates)?.log_determinant);
        match self.criterion {
            Criterion::Variance => Some(-self.mean_variance(chosen)?.max(0.0).ln()),
            Criterion::InverseTrace => {
                let Inverted { inverse, is_singular, .. } = self.matrix(chosen)?;
                let trace: f64 = (0..inverse.nrows()).map(|i| inverse[(i, i)]).sum();
                Some(if is_singular { f64::NEG_INFINITY } else { -trace.ln() })
            }
            Criterion::Mutual => {
                let all: Vec<usize> = (0..self.candidates.len()).collect();
                let others: Vec<usize> = all.iter().copied().filter(|candidate| !chosen.contains(candidate)).collect();
                Some(entropy(chosen)? + entropy(&others)? - entropy(&all)?).filter(|value| value.is_finite())
            }
            _ if self.is_design() => entropy(chosen),
            _ => {
                let noises = noise(&self.readings_of(chosen)).unwrap_or_default();
                Some(entropy(chosen)? - noises.iter().map(|noise| noise.ln()).sum::<f64>())
            }
        }
    }
}
