//! The entropy's bound under a caller's options: its check, its name, and the relaxation that it stands for.

use super::block::{self, BlockLinx, Start};
use super::concave::{Concave, Recipe, Shift, Term};
use super::paired::Paired;
use super::portfolio::AutoPortfolio;
use super::sifting::Sifting;
use super::tuning::Parameters;
use crate::covariance::{Covariance, LARGEST_FORMED};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::region::Region;
use crate::search::{Bound, BoundOptions, Bounds, Guarantees, NamedBound, Portfolio, Separator, Tuning, TuningRun};
use crate::switches::switch_at;
use std::ffi::CStr;
use std::sync::Arc;

/// Up to this order `Auto` tunes block linx too.
pub const LARGEST_TUNED_BLOCKS: usize = 1024;

pub struct EntropyBounds {
    pub(super) covariance: Arc<Covariance>,
    pub(super) options: BoundOptions,
}

impl EntropyBounds {
    pub fn new(covariance: &Arc<Covariance>, options: BoundOptions) -> Self {
        Self { covariance: Arc::clone(covariance), options }
    }

    /// The error for a named bound on more variables than it can take.
    pub fn too_large(bound: Bound, n: usize, most: usize) -> Error {
        let name = Self::name_of(bound).to_string_lossy();
        Error::TooLarge(format!("{name} works on the whole matrix, and n = {n} is past its limit of {most}; use AUTO"))
    }

    /// A bound in words, before any tuning.
    pub fn name_of(bound: Bound) -> &'static CStr {
        if bound == Bound::LinxBlock { BlockLinx::NAME } else { bound.concave_name(None, 0) }
    }

    /// The number of parameters of a bound on a matrix of order `n`.
    pub fn parameters_of(bound: Bound, n: usize) -> usize {
        let has_blocks = match bound {
            Bound::Auto => n <= LARGEST_TUNED_BLOCKS,
            bound => bound == Bound::LinxBlock && n <= block::LARGEST_ORDER,
        };
        bound.concave_parameters(n) + if has_blocks { Start::parameter_count(n, n, 1) } else { 0 }
    }

    /// Whether it is Aug-Fact or Fact in passes over the candidates, which needs no matrix and no tuning.
    pub(super) fn is_streamed(&self) -> bool {
        self.covariance.is_large() && matches!(self.options.bound, Bound::Auto | Bound::AugFact | Bound::Fact)
    }

    /// Aug-Fact without tuning, at the relative `t` or else the best.
    pub(super) fn untuned(&self, name: &'static CStr, t: Option<f64>) -> Box<dyn Separator> {
        let covariance = &self.covariance;
        let recipe = Recipe::of(Term::Direct, t.map_or(Shift::Best, Shift::Given));
        let concave = Concave::new(covariance, name, self.options.method, recipe, Vec::new());
        match covariance.is_large() {
            true => Box::new(Sifting::new(covariance, t.unwrap_or(covariance.spectrum().shift), concave)),
            false => Box::new(concave),
        }
    }

    /// The concave part. It must have been tuned, at least in part, if it has parameters.
    pub(super) fn concave(&self, tuning: Option<&Parameters>) -> Concave {
        let BoundOptions { bound, t, method, .. } = self.options;
        let n = self.covariance.n();
        let values = tuning.map(Parameters::concave);
        let recipe = bound.recipe(values.unwrap_or(&[]), n, t.filter(|_| bound != Bound::LinxBlock));
        let rivals = bound.rival_recipes(values.unwrap_or(&[]), &self.covariance);
        Concave::new(&self.covariance, bound.concave_name(values, n), method, recipe, rivals)
    }

    pub(super) fn blocks(&self, tuning: Option<&Parameters>) -> BlockLinx {
        BlockLinx::new(&self.covariance, self.options.block_size, tuning.and_then(|tuning| tuning.start.clone()))
    }

    fn uses_blocks(&self, tuning: Option<&Parameters>) -> bool {
        self.options.bound == Bound::LinxBlock || tuning.is_some_and(|tuning| tuning.start.is_some())
    }
}

impl Bounds for EntropyBounds {
    fn check(&self) -> Result<()> {
        if self.is_streamed() {
            return Ok(());
        }
        let n = self.covariance.n();
        let most = match self.options.bound {
            _ if self.covariance.is_large() => switch_at(LARGEST_FORMED),
            Bound::LinxBlock => block::LARGEST_ORDER,
            _ => n,
        };
        if n > most {
            return Err(Self::too_large(self.options.bound, n, most));
        }
        self.options.bound.check_concave(&self.covariance, self.options.t)
    }

    fn name(&self, tuning: Option<&dyn Tuning>) -> &'static CStr {
        let tuning = Parameters::of(tuning);
        match self.options.bound {
            _ if self.uses_blocks(tuning) => BlockLinx::NAME,
            Bound::Auto if self.is_streamed() => Self::name_of(Bound::AugFact),
            bound => bound.concave_name(tuning.map(Parameters::concave), self.covariance.n()),
        }
    }

    fn separator(&self, tuning: Option<&dyn Tuning>) -> Result<Box<dyn Separator>> {
        if self.is_streamed() {
            let t = match self.options.bound {
                Bound::Fact => Some(0.0),
                Bound::AugFact => self.options.t,
                _ => None,
            };
            return Ok(self.untuned(self.name(None), t));
        }
        let tuning = Parameters::of(tuning);
        let concave = self.concave(tuning);
        if !self.uses_blocks(tuning) {
            return Ok(Box::new(concave));
        }
        Ok(Box::new(Paired::new(self.blocks(tuning), concave, self.options.bound != Bound::Auto)))
    }

    fn portfolio<'a>(
        &'a self,
        root: &'a Region,
        tuning: Option<Arc<dyn Tuning>>,
        node_limit: u64,
    ) -> Result<Box<dyn Portfolio + 'a>> {
        Ok(match self.options.bound {
            Bound::Auto => {
                Box::new(AutoPortfolio::new(self, root, Parameters::copy_of(tuning.as_deref())?, node_limit))
            }
            _ => Box::new(NamedBound::new(self, root, tuning)),
        })
    }

    fn parameter_count(&self) -> usize {
        if self.is_streamed() { 0 } else { Self::parameters_of(self.options.bound, self.covariance.n()) }
    }

    fn adopt(&self, values: &[f64]) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(Some(Arc::new(self.parameters_from(values)?)))
    }

    fn tune(&self, run: TuningRun, monitor: &mut Monitor) -> Result<Option<Arc<dyn Tuning>>> {
        Ok(Some(Arc::new(self.tune_fully(run, monitor)?)))
    }

    fn has_guarantees(&self) -> bool {
        let has_best_t = self.options.t.is_none_or(|t| t >= self.covariance.spectrum().shift * (1.0 - 1e-6));
        !self.covariance.is_large() && self.options.bound == Bound::AugFact && has_best_t
    }

    fn guarantees(&self, s: usize, x: &[f64], upper: f64) -> Result<Guarantees> {
        Guarantees::at(&self.covariance, s, x, upper)
    }

    fn reason_for_stalling(&self) -> &'static str {
        match self.is_streamed() {
            true => {
                "The steps on the working set stopped narrowing the gap, but the bound is true; loosen the tolerance."
            }
            false => {
                "Rounding kept the bound from its tolerance, but it is true; loosen the tolerance, or add a nugget."
            }
        }
    }
}
