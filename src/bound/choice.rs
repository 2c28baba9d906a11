//! The bound that a caller chose: its check, its tuning, and the relaxation that it stands for.

use super::block::{self, BlockLinx, Start};
use super::concave::{self, Concave, Depth, Family, Method, Recipe, Shift};
use super::kind::Bound;
use super::mirror::Mirror;
use super::sifting::Sifting;
use super::tuning::Tuning;
use super::{Aim, Bounded, Cut, Relaxation, Separator, Task};
use crate::error::{Error, Result, filled};
use crate::linalg::check_room_for;
use crate::monitor::Monitor;
use crate::region::{Fixing, Region};
use crate::source::{LARGEST_FORMED, LARGEST_VIEWED, Source};
use std::ffi::CStr;
use std::sync::Arc;

/// Up to this order `Auto` tunes block linx too.
const LARGEST_TUNED_BLOCKS: usize = 1024;
/// It does so where the concave bound leaves this gap, and takes it where it leaves less than this share of that.
const BLOCKS_PAY: (f64, f64) = (0.15, 0.5);

const NATURAL: &CStr = c"the natural bound";

/// The options that say which bound is used, and how.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choice {
    pub bound: Bound,
    /// Relative to the largest variance.
    pub t: Option<f64>,
    pub method: Method,
    /// 0 leaves it to the bound.
    pub block_size: usize,
}

impl Choice {
    pub fn check_block_size(size: usize) -> Result<usize> {
        if size > block::LARGEST_BLOCK {
            let most = block::LARGEST_BLOCK;
            return Err(Error::Argument(format!("block size {size} is above {most}; pass 0 to let the solver choose")));
        }
        Ok(size)
    }

    /// The concave bound, or the one that stands in where block linx has no slope.
    pub(super) fn family(&self) -> Family {
        match self.bound {
            Bound::Auto => Family::Auto,
            Bound::AugFact | Bound::LinxBlock => Family::AugFact,
            Bound::Fact => Family::Fact,
            Bound::DdfR => Family::DdfR,
            Bound::Linx => Family::Linx,
            Bound::MixLf => Family::MixLf,
            Bound::FactComplement => Family::FactComplement,
            Bound::AugFactComplement => Family::AugFactComplement,
            Bound::AugFactDiagonal => Family::AugFactDiagonal,
            Bound::LinxDouble => Family::LinxDouble,
        }
    }

    /// Whether it is the source's own untuned bound, which needs no matrix.
    pub(super) fn is_plain(&self, source: &Source) -> bool {
        match self.bound {
            Bound::Auto => source.is_large() || source.design().is_some(),
            Bound::AugFact | Bound::Fact => source.is_large(),
            _ => false,
        }
    }

    /// The covariance that it works on in place of a design.
    fn view<'a>(&self, source: &'a Source) -> Result<Option<&'a Arc<Source>>> {
        if self.is_plain(source) { Ok(None) } else { source.left_out() }
    }

    /// Fails if the source, or the `t` that the caller set, rules the bound out.
    pub fn check(&self, source: &Source) -> Result<()> {
        let (n, name) = (source.n(), self.name(source, None).to_string_lossy());
        let most = match self.bound {
            _ if self.is_plain(source) => return Ok(()),
            _ if source.design().is_some() => LARGEST_VIEWED,
            _ if source.is_large() => LARGEST_FORMED,
            Bound::LinxBlock => block::LARGEST_ORDER,
            _ => n,
        };
        if n > most {
            return Err(Error::TooLarge(format!(
                "{name} works on the whole matrix, and n = {n} is past its limit of {most}; use AUTO"
            )));
        }
        self.family().check(self.view(source)?.map_or(source, |view| view), self.t)
    }

    fn concave_count(&self, source: &Source) -> usize {
        if self.is_plain(source) { 0 } else { self.family().parameter_count(source.n()) }
    }

    pub fn parameter_count(&self, source: &Source) -> usize {
        let n = source.n();
        let blocks = match self.bound {
            Bound::Auto => n <= LARGEST_TUNED_BLOCKS && !self.is_plain(source),
            bound => bound == Bound::LinxBlock && n <= block::LARGEST_ORDER,
        };
        self.concave_count(source) + if blocks { Start::parameter_count(n) } else { 0 }
    }

    /// The tuning of a caller's values, which must be finite and as many as the bound has.
    pub fn adopt(&self, source: &Source, values: &[f64]) -> Result<Tuning> {
        let mut own = filled(values.len(), 0.0)?;
        own.copy_from_slice(values);
        if !own.is_empty() {
            self.family().restrict(source, &mut own);
        }
        Tuning::new(source.n(), own, 0..self.concave_count(source), None)
    }

    /// Tunes the concave part to this depth, going on from `tuning`. Gives the root's bound, if that part is finished.
    pub(super) fn tune_concave(
        &self,
        (source, s): (&Arc<Source>, usize),
        (tuning, budget): (&mut Option<Tuning>, &mut u64),
        depth: Depth,
        monitor: &mut Monitor,
    ) -> Result<Option<f64>> {
        if let Some(view) = self.view(source)? {
            return self.tune_concave((view, source.n() - s), (tuning, budget), depth, monitor);
        }
        check_room_for(tuning.as_ref().map_or(0, Tuning::bytes))?;
        let mut probes = tuning.as_ref().and_then(|tuning| tuning.unfinished.clone()).unwrap_or_default();
        let (mut values, count) = (filled(self.parameter_count(source), 0.0)?, self.concave_count(source));
        let mut upper = Some(f64::INFINITY);
        if count > 0 {
            let tuned = concave::tune(self.family(), depth, (source, s), (&mut probes, budget), monitor)?;
            values[..count].copy_from_slice(&tuned.values);
            upper = tuned.finished.then_some(tuned.upper);
        }
        *tuning = Some(Tuning::new(source.n(), values, 0..count, Some(probes))?);
        Ok(upper)
    }

    /// Tunes at the root of `region`, unless that is finished, with `budget` maximisations at most. `lower` gives the entropy
    /// of a good subset there.
    pub fn tune(
        &self,
        (source, region): (&Arc<Source>, &Region),
        (slot, mut budget): (&mut Option<Tuning>, u64),
        lower: impl FnOnce() -> Result<f64>,
        monitor: &mut Monitor,
    ) -> Result<()> {
        if self.parameter_count(source) == 0 || slot.as_ref().is_some_and(Tuning::is_finished) {
            return Ok(());
        }
        if let Some(view) = self.view(source)? {
            return self.tune((view, &region.mirrored(source.n())), (slot, budget), lower, monitor);
        }
        let upper = self.tune_concave((source, region.s()), (slot, &mut budget), Depth::Full, monitor)?;
        let (Some(upper), Some(tuning)) = (upper, slot) else {
            return Ok(());
        };
        let (n, count, state) = (source.n(), self.concave_count(source), vec![Fixing::Free; source.n()]);
        let mut finished = true;
        if tuning.values.len() > count && (1..n).contains(&region.s()) {
            // The spacing spares the variables that a run keeps, so what holds at the root need not hold for the run.
            monitor.set_elsewhere(if region.spares_some() { f64::INFINITY } else { f64::NEG_INFINITY });
            let aim = Aim::Converge { tolerance: 1e-3, iterations: u64::MAX, start: None };
            let root =
                Task { region, state: &state, warm: None, lower: f64::NEG_INFINITY, cutoff: f64::NEG_INFINITY, aim };
            let (lower, gap) = match self.bound {
                Bound::Auto if upper.is_finite() && monitor.stopped().is_none() => {
                    let (lower, mut concave) = (lower()?, self.concave(source, Some(tuning)));
                    (lower, if region.is_plain() { upper } else { concave.bound(&root, monitor)?.upper } - lower)
                }
                Bound::Auto => (0.0, 0.0),
                _ => (f64::NEG_INFINITY, f64::INFINITY),
            };
            finished = gap <= BLOCKS_PAY.0 || (budget > 0 && monitor.stop().is_none());
            if gap > BLOCKS_PAY.0 && finished {
                let found = BlockLinx::new(source, self.block_size, None).tune(&root, monitor)?;
                if let Some((_, start)) =
                    found.filter(|found| gap.is_infinite() || found.0 - lower < BLOCKS_PAY.1 * gap)
                {
                    start.write(&mut tuning.values[count..]);
                    tuning.start = Start::from_values(n, &tuning.values[count..])?.map(Arc::new);
                }
            }
        }
        monitor.set_elsewhere(f64::NEG_INFINITY);
        if finished && monitor.stopped().is_none() {
            tuning.unfinished = None;
        }
        Ok(())
    }

    fn concave_values<'a>(&self, source: &Source, tuning: Option<&'a Tuning>) -> Option<&'a [f64]> {
        tuning.map(|tuning| &tuning.values[..self.concave_count(source)])
    }

    fn uses_blocks(&self, tuning: Option<&Tuning>) -> bool {
        self.bound == Bound::LinxBlock || tuning.is_some_and(|tuning| tuning.start.is_some())
    }

    /// The bound in words; for `Auto`, what tuning chose.
    pub fn name(&self, source: &Source, tuning: Option<&Tuning>) -> &'static CStr {
        match self.uses_blocks(tuning) {
            true => BlockLinx::NAME,
            false if self.bound == Bound::Auto && source.design().is_some() => NATURAL,
            false if self.bound == Bound::Auto && source.is_large() => Family::AugFact.name(None, 0),
            false => self.family().name(self.concave_values(source, tuning), source.n()),
        }
    }

    /// What a proof will bound with, in words.
    pub fn plan(&self, source: &Source) -> String {
        match self.bound {
            Bound::Auto => "automatic: the work goes to whichever bound promises the quickest proof".into(),
            _ => self.name(source, None).to_string_lossy().into(),
        }
    }

    /// The concave part. It must have been tuned, at least in part, if it has parameters.
    pub(super) fn concave(&self, source: &Arc<Source>, tuning: Option<&Tuning>) -> Concave {
        let (family, values, n) = (self.family(), self.concave_values(source, tuning), source.n());
        let t = self.t.filter(|_| self.bound != Bound::LinxBlock);
        let (recipe, rivals) =
            (family.recipe(values.unwrap_or(&[]), n, t), family.choices(values.unwrap_or(&[]), source));
        Concave::new(source, family.name(values, n), self.method, recipe, rivals)
    }

    pub(super) fn blocks(&self, source: &Arc<Source>, tuning: Option<&Tuning>) -> BlockLinx {
        BlockLinx::new(source, self.block_size, tuning.and_then(|tuning| tuning.start.clone()))
    }

    /// The bound as `relax` and `cut` use it. It must have passed its check.
    pub fn separator(&self, source: &Arc<Source>, tuning: Option<&Tuning>) -> Result<Box<dyn Separator>> {
        if self.is_plain(source) {
            let t = if self.bound == Bound::Fact { Some(0.0) } else { self.t.filter(|_| self.bound == Bound::AugFact) };
            return Ok(plain(source, self.name(source, None), self.method, t));
        }
        if let Some(view) = self.view(source)? {
            return Ok(Box::new(Mirror(self.separator(view, tuning)?)));
        }
        let concave = self.concave(source, tuning);
        Ok(match self.uses_blocks(tuning) {
            true => Box::new(Paired { blocks: self.blocks(source, tuning), concave, both: self.bound != Bound::Auto }),
            false => Box::new(concave),
        })
    }

    /// A bound that needs no tuning, to guide the heuristics. With `sampling` it is the one that the paper samples from.
    pub fn guide(source: &Arc<Source>, sampling: bool) -> Box<dyn Separator> {
        plain(source, NATURAL, Method::Newton, sampling.then_some(0.0))
    }

    /// Whether a maximisation at the root gives the paper's guarantees.
    pub fn has_guarantees(&self, source: &Source) -> bool {
        let formed = !source.is_large() && source.design().is_none();
        formed && self.bound == Bound::AugFact && self.t.is_none_or(|t| t >= source.spectrum().shift * (1.0 - 1e-6))
    }
}

/// The source's own untuned bound, at the relative `t` or else the best.
fn plain(source: &Arc<Source>, name: &'static CStr, method: Method, t: Option<f64>) -> Box<dyn Separator> {
    let concave =
        Concave::new(source, name, method, Recipe::plain(source, t.map_or(Shift::Best, Shift::Given)), Vec::new());
    match source.is_large() {
        true => Box::new(Sifting::new(source, t.unwrap_or(source.spectrum().shift), concave)),
        false => Box::new(concave),
    }
}

/// Block linx for bounds, with a concave bound for cuts, which it gives at once and exact at subsets.
struct Paired {
    blocks: BlockLinx,
    concave: Concave,
    /// Whether block linx's own cut is tried too.
    both: bool,
}

impl Relaxation for Paired {
    fn name(&self) -> &'static CStr {
        self.blocks.name()
    }

    fn fork(&self) -> Box<dyn Relaxation> {
        self.blocks.fork()
    }

    fn bound(&mut self, task: &Task, monitor: &mut Monitor) -> Result<Bounded> {
        self.blocks.bound(task, monitor)
    }
}

impl Separator for Paired {
    fn cut(&mut self, task: &Task, x: &[f64], monitor: &mut Monitor) -> Result<Cut> {
        let tangent = self.concave.cut(task, x, monitor)?;
        let at_subset = x.iter().zip(task.state).all(|(x, &fixing)| fixing != Fixing::Free || x.min(1.0 - x) < 1e-6);
        if !self.both || at_subset {
            return Ok(tangent);
        }
        let own = self.blocks.cut(task, x, monitor)?;
        Ok(if own.at(x) < tangent.at(x) && own.coefficients.iter().all(|slope| slope.abs() < 1e6) {
            own
        } else {
            tangent
        })
    }
}
