//! A D-optimal design as the entropy of the rows that it leaves out, through which every named bound reaches it.

use super::runs::{Runs, gram};
use super::value::{inverse_root, log_determinant_from, multiply};
use crate::covariance::{Covariance, LARGEST_FORMED};
use crate::error::{Error, Result};
use crate::linalg::{Matrix, Part, add_product};
use crate::monitor::Monitor;
use crate::objective::entropy::EntropyBounds;
use crate::search::{BoundOptions, Bounds, OnComplement, Separator, Tuning, TuningRun};
use std::ffi::CStr;
use std::sync::Arc;

/// The most variables for which the covariance is formed.
pub const LARGEST_VIEWED: usize = LARGEST_FORMED;

/// Whether a design is such an entropy.
pub fn applies_to(runs: &Runs) -> bool {
    runs.targets().is_none() && !runs.has_groups()
}

/// The covariance `I − V·T⁻¹·Vᵀ`, where `T` is the information of all the variables, raised past its rounding. The variables that a
/// subset leaves out have at least that subset's value as their entropy in it.
pub fn covariance_of(runs: &Runs) -> Result<&Arc<Covariance>> {
    if let Some(covariance) = runs.left_out.get() {
        return Ok(covariance);
    }
    let n = runs.kinds().n();
    let p = runs.width();
    let all: Vec<usize> = (0..n).map(|variable| runs.kinds().of(variable)).chain(runs.known_rows()).collect();
    let [mut rows, mut scratch, mut root, mut matrix]: [Matrix; 4] = Default::default();
    rows.select(runs.rows(), &all, 0..p)?;
    if !inverse_root(&gram(&rows, 0..all.len())?, &mut scratch, &mut root)? {
        return Err(Error::Internal("the whitened rows are singular".into()));
    }
    multiply(&rows, &root, &mut scratch)?;
    // Copies make `T` as much as this many times the identity in some directions.
    let condition = (0..runs.kinds().len()).map(|kind| runs.kinds().members(kind).len()).fold(1, usize::max) as f64;
    let error = 8.0 * f64::EPSILON * (4 + p) as f64 * (condition + (n as f64).sqrt());
    matrix.zeroed(n, n)?;
    matrix.add_to_diagonal(1.0 + error);
    let half = scratch.view().subrows(0, n);
    add_product(matrix.view_mut(), Part::Lower, -1.0, half, half.transpose());
    let covariance = Covariance::formed(matrix, runs.offset() + log_determinant_from(&root) + p as f64 * error)?;
    Ok(runs.left_out.get_or_init(|| Arc::new(covariance)))
}

/// A named bound of the entropy, on the covariance of the rows left out.
pub struct LeftOutBounds {
    pub runs: Arc<Runs>,
    pub options: BoundOptions,
}

impl LeftOutBounds {
    fn entropy(&self) -> Result<EntropyBounds> {
        let n = self.runs.kinds().n();
        if !applies_to(&self.runs) {
            let name = EntropyBounds::name_of(self.options.bound).to_string_lossy();
            return Err(Error::Argument(format!(
                "{name} suits only a D-optimal design with one row for each candidate; use AUTO"
            )));
        }
        if n > LARGEST_VIEWED {
            return Err(EntropyBounds::too_large(self.options.bound, n, LARGEST_VIEWED));
        }
        Ok(EntropyBounds::new(covariance_of(&self.runs)?, self.options))
    }
}

impl Bounds for LeftOutBounds {
    fn check(&self) -> Result<()> {
        self.entropy()?.check()
    }

    fn name(&self, _: Option<&dyn Tuning>) -> &'static CStr {
        EntropyBounds::name_of(self.options.bound)
    }

    fn separator(&self, tuning: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        Ok(Box::new(OnComplement(self.entropy()?.separator(tuning)?)))
    }

    fn parameter_count(&self) -> usize {
        EntropyBounds::parameters_of(self.options.bound, self.runs.kinds().n())
    }

    fn adopt(&self, values: &[f64]) -> Result<Option<Arc<dyn Tuning>>> {
        if values.is_empty() { Ok(None) } else { self.entropy()?.adopt(values) }
    }

    fn tune(&self, run: TuningRun, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        let region = &run.region.complement(self.runs.kinds().n());
        self.entropy()?.tune(TuningRun { region, ..run }, monitor)
    }
}
