//! The covariance `V` of some variables with the targets. Only `V·Vᵀ` matters, so many targets can be replaced by a few.

use super::field::{Field, Targets};
use super::loss::variables_of;
use super::matrices::{PRODUCT_WORK, lower_factor, take_root};
use crate::error::{Error, Result, collected};
use crate::linalg::simd::vectorized;
use crate::linalg::vector::scale;
use crate::linalg::{Matrix, Part, add_product, product, solve_right};
use crate::monitor::{Heeded, Monitor};
use std::sync::OnceLock;

/// The targets that are read at a time.
const PIECE: usize = 512;
/// All candidates' covariance with the targets is compressed once for all nodes, if that is no more work.
const SHARED_WORK: f64 = 4e8;
/// A sample has at least this many targets. It has more while its entries and the work on them stay below these.
const LEAST_SAMPLE: usize = 4096;
const SAMPLE_ENTRIES: usize = 1 << 24;
const SAMPLE_WORK: f64 = 2.5e8;

#[derive(Default)]
pub struct Cross {
    /// A row for each variable, and then one for each term of the trend at the targets.
    pub matrix: Matrix,
    /// The loss before any reading, without the trend.
    pub total: f64,
    /// How far compression may have raised the matrix's Gram matrix.
    pub slack: f64,
}

/// What all nodes and threads can use, once one has formed it.
#[derive(Default)]
pub struct Shared {
    /// The variables that candidates read, ascending, and their compressed covariance with the targets.
    variables: OnceLock<Vec<usize>>,
    compressed: OnceLock<Cross>,
    /// The places of the targets, along the sensors' path.
    path: OnceLock<Vec<usize>>,
}

fn distinct(mut variables: Vec<usize>) -> Vec<usize> {
    variables.sort_unstable();
    variables.dedup();
    variables
}

impl Field {
    /// The places of the targets, ordered so that any evenly spaced choice of them is spread evenly.
    pub fn target_path(&self) -> Result<&[usize]> {
        if let Some(path) = self.shared.path.get() {
            return Ok(path);
        }
        let mut path = collected(0..self.targets.variables.len())?;
        self.sensors.sort_along_path(&mut path, |&place| self.targets.variables[place])?;
        Ok(self.shared.path.get_or_init(|| path))
    }

    /// The work that each target takes for this many variables: reading its covariances, and one product with them.
    fn work_per_target(&self, variables: usize) -> f64 {
        variables as f64 * (self.posterior.entry_work() + 0.5 * PRODUCT_WORK * variables as f64)
    }

    /// The variables that candidates read, if their compressed covariance with the targets is kept.
    fn shared_variables(&self) -> Option<&[usize]> {
        let all = self.shared.variables.get_or_init(|| distinct(variables_of(&self.sensors.roles.readings)));
        let targets = self.targets.variables.len();
        let pays = targets > 2 * (all.len() + self.terms());
        (pays && targets as f64 * self.work_per_target(all.len()) < SHARED_WORK).then_some(all)
    }

    /// About the work of [`Cross::exact`] and of a product with it.
    pub fn cross_work(&self, variables: usize) -> f64 {
        let columns = self.shared_variables().map_or(self.targets.variables.len(), <[usize]>::len);
        columns as f64 * self.work_per_target(variables)
    }

    /// Targets at even steps of the loss along the path. Each stands for its step.
    fn sample(&self, count: usize) -> Result<Targets> {
        let Targets { variables, amplitudes } = &self.targets;
        // Even a target that is known may have a trend to predict.
        let size = |place: usize| self.variances[variables[place]] + 1e-3;
        let mass = |place: usize| amplitudes[place].powi(2) * size(place);
        let step = (0..variables.len()).map(mass).sum::<f64>() / count as f64;
        let mut sample = Targets::default();
        let mut ahead = 0.5 * step;
        for &place in self.target_path()? {
            ahead -= mass(place);
            if ahead < 0.0 {
                let steps = (-ahead / step).ceil();
                sample.variables.push(variables[place]);
                sample.amplitudes.push((steps * step / size(place)).sqrt());
                ahead += steps * step;
            }
        }
        Ok(sample)
    }
}

impl Cross {
    /// With all the targets. The variables may repeat.
    pub fn exact(field: &Field, variables: &[usize], monitor: &mut Monitor) -> Heeded<Self> {
        if let Some(all) = field.shared_variables() {
            let compressed = match field.shared.compressed.get() {
                Some(compressed) => compressed,
                None => {
                    let compressed = Self::compressed(field, all, monitor)?;
                    field.shared.compressed.get_or_init(|| compressed)
                }
            };
            return Ok(compressed.select(all, variables)?);
        }
        if field.targets.variables.len() <= 2 * (variables.len() + field.terms()) {
            return Self::plain(field, variables, &field.targets, monitor);
        }
        let own = distinct(variables.to_vec());
        Ok(Self::compressed(field, &own, monitor)?.select(&own, variables)?)
    }

    /// With a sample of the targets, where all would take long.
    pub fn rough(field: &Field, variables: &[usize], monitor: &mut Monitor) -> Heeded<Self> {
        let affordable = (SAMPLE_WORK / field.work_per_target(variables.len())) as usize;
        let count = affordable.min(SAMPLE_ENTRIES / variables.len().max(1)).max(LEAST_SAMPLE);
        if field.shared_variables().is_some() {
            Self::exact(field, variables, monitor)
        } else if count >= field.targets.variables.len() {
            Self::plain(field, variables, &field.targets, monitor)
        } else {
            Self::plain(field, variables, &field.sample(count)?, monitor)
        }
    }

    /// With no target at all.
    pub fn empty(field: &Field, variables: usize) -> Result<Self> {
        let mut cross = Self::default();
        cross.matrix.resize(variables + field.terms(), 0)?;
        Ok(cross)
    }

    fn plain(field: &Field, variables: &[usize], targets: &Targets, monitor: &mut Monitor) -> Heeded<Self> {
        let mut cross = Self { total: field.total(targets), ..Self::default() };
        cross.matrix.resize(variables.len() + field.terms(), targets.variables.len())?;
        let mut block = Matrix::default();
        for (index, piece) in targets.variables.chunks(PIECE).enumerate() {
            monitor.heed((variables.len() * piece.len()) as f64 * field.posterior.entry_work())?;
            field.posterior.relative_block(variables, piece, &mut block)?;
            vectorized!(for (place, &target) in piece.iter().enumerate() {
                let column = cross.matrix.column_mut(index * PIECE + place);
                let (covariances, terms) = column.split_at_mut(variables.len());
                covariances.copy_from_slice(block.column(place));
                terms.iter_mut().enumerate().for_each(|(term, entry)| *entry = field.trend[(target, term)]);
                scale(column, targets.amplitudes[index * PIECE + place]);
            });
        }
        Ok(cross)
    }

    /// As many columns as rows, for distinct variables. With `L·Lᵀ` their covariance, it is `L` times a root of the Gram matrix of
    /// `L⁻¹·V`. The Gram matrix of `V` itself would lose what nearly redundant readings tell.
    fn compressed(field: &Field, variables: &[usize], monitor: &mut Monitor) -> Heeded<Self> {
        let count = variables.len();
        let order = variables.len() + field.terms();
        let factor = whitening_factor(field, variables)?;
        let [mut gram, mut block, mut whitened]: [Matrix; 3] = Default::default();
        gram.zeroed(order, order)?;
        for (piece, amplitudes) in field.targets.variables.chunks(PIECE).zip(field.targets.amplitudes.chunks(PIECE)) {
            monitor.heed(2.0 * piece.len() as f64 * field.work_per_target(count))?;
            field.posterior.relative_block(piece, variables, &mut block)?;
            solve_right(&factor, &mut block);
            whitened.resize(order, piece.len())?;
            whitened.view_mut().subrows_mut(0, count).copy_from(block.view().transpose());
            for (place, (&target, &amplitude)) in piece.iter().zip(amplitudes).enumerate() {
                (0..field.terms()).for_each(|term| whitened[(count + term, place)] = field.trend[(target, term)]);
                scale(whitened.column_mut(place), amplitude);
            }
            add_product(gram.view_mut(), Part::Lower, 1.0, whitened.view(), whitened.view().transpose());
        }
        let slack = take_root(&mut gram, field.targets.variables.len())?;
        let mut matrix = Matrix::default();
        matrix.copy_from(&gram)?;
        product(matrix.view_mut().subrows_mut(0, count), Part::Full, factor.view(), gram.view().subrows(0, count));
        Ok(Self { matrix, total: field.total(&field.targets), slack })
    }

    /// Its rows for some of the ascending variables that it is of.
    fn select(&self, own: &[usize], variables: &[usize]) -> Result<Self> {
        let places = variables.iter().map(|variable| own.partition_point(|other| other < variable));
        let rows: Vec<usize> = places.chain(own.len()..self.matrix.rows()).collect();
        let mut matrix = Matrix::default();
        matrix.select(&self.matrix, &rows, 0..self.matrix.columns())?;
        Ok(Self { matrix, ..*self })
    }
}

fn whitening_factor(field: &Field, variables: &[usize]) -> Result<Matrix> {
    let mut factor = Matrix::default();
    for growth in [1.0, 1e2, 1e4, 1e8] {
        field.posterior.relative_block(variables, variables, &mut factor)?;
        for (row, &variable) in variables.iter().enumerate() {
            factor[(row, row)] += growth * field.jitters[variable];
        }
        if lower_factor(&mut factor) {
            return Ok(factor);
        }
    }
    Err(Error::NotSemidefinite(
        "that of the candidates has a negative eigenvalue; mend the function that gives it, or add a nugget".into(),
    ))
}
