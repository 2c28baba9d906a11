//! Models: what is measured, and what for. Also the inputs that every binding would otherwise convert for itself.

mod arguments;
mod globe;
mod numbering;
mod plan;
mod rules;
mod samples;
mod warning;

pub(crate) use arguments::check_runs;
pub use arguments::{MAX_TERMS, check_count, count_readings};
pub use globe::sites_from_lonlat;
pub use numbering::number_sites;
pub(crate) use plan::Plan;
pub(crate) use samples::features_of_samples;
pub(crate) use warning::warning;

use crate::covariance::{MAX_CANDIDATES, MAX_N, Reading, Trend};
use crate::error::{Error, Result, check_indices, check_length, collected};
use crate::instance::Instance;
use crate::linalg::check_room;
use crate::objective::Base;
use crate::objective::roles::{Criterion, Target};

/// Gives roles to the variables of a base instance, and names a criterion. [`Instance::from_model`] then makes the instance
/// whose variables are the candidates. A setter that is refused leaves the model as it was.
///
/// A *reading* is a variable plus noise of its own, with the variance given. For a design it is a row times the unknown
/// parameters, and its noise is 1 by default.
///
/// ```
/// use augfact::{Criterion, Field, Instance, Kernel, Model, Solver};
///
/// let sites: Vec<f64> = (0..=8).map(f64::from).collect();
/// let field = Field { kernel: Kernel::Exponential, lengths: &[4.0], variance: 1.0, nugget: 0.0 };
/// let mut model = Model::new(&Instance::from_sites(&sites, field, 1)?)?;
/// model.set_criterion(Criterion::Entropy);
/// model.set_observed(&[0], None)?;
/// // The candidates are the sites 1 to 8, so that site 4 is candidate 3.
/// let solution = Solver::builder(&Instance::from_model(&model, 2)?).solve()?;
/// assert_eq!(solution.subset, Some(vec![3, 7]));
/// # Ok::<(), augfact::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    base: Base,
    criterion: Criterion,
    candidates: Option<Candidates>,
    observed: Vec<Reading>,
    /// Whether the caller gave the noise of the observed, rather than leaving it at its default.
    has_observed_noise: bool,
    /// The same for the candidates.
    has_noise: bool,
    /// The number of variables that are not observed.
    unobserved: usize,
    targets: Option<Vec<Target>>,
    trend: Trend,
    repeats: Option<Vec<usize>>,
    at_most: bool,
}

/// Candidate `c` gives `readings[starts[c]..starts[c + 1]]`.
#[derive(Clone)]
struct Candidates {
    starts: Vec<usize>,
    readings: Vec<Reading>,
}

impl Model {
    /// A model with nothing set, which gives the base again. The base's `s` is ignored. An instance that was made from a
    /// model is no base.
    pub fn new(base: &Instance) -> Result<Self> {
        check_room(0)?;
        if base.is_from_model() {
            let message = "an instance that was made from a model is no base; give all the roles in one model";
            return Err(Error::Argument(message.into()));
        }
        Ok(Self::of(base.base()))
    }

    fn of(base: &Base) -> Self {
        Self {
            base: base.clone(),
            criterion: Criterion::Entropy,
            candidates: None,
            observed: Vec::new(),
            has_observed_noise: false,
            has_noise: false,
            unobserved: base.n(),
            targets: None,
            trend: Trend::default(),
            repeats: None,
            at_most: false,
        }
    }

    /// What a subset is judged by. Default: the entropy.
    pub fn set_criterion(&mut self, criterion: Criterion) {
        self.criterion = criterion;
    }

    /// Candidate `i` of `count` gives the readings `starts[i]..starts[i + 1]` of `variables` and `noise`. Without `starts` each
    /// gives one, and without `variables` they are 0, 1, 2, …. Without `noise`, a covariance's readings have none, as
    /// with all zeros, and a design's have 1; a design's 0 is refused. Two candidates may read one variable. It resets the
    /// repeats.
    ///
    /// Default: every variable that is not observed, ascending.
    pub fn set_candidates(
        &mut self,
        count: usize,
        starts: Option<&[usize]>,
        variables: Option<&[usize]>,
        noise: Option<&[f64]>,
    ) -> Result<()> {
        let total = arguments::count_readings(count, starts)?;
        let variables = match variables {
            Some(variables) => check_length("variables", variables.len(), total).map(|()| variables)?,
            None => &arguments::first_variables(total, self.base.n())?,
        };
        let readings = self.readings(variables, noise)?;
        let starts = match starts {
            Some(starts) => collected(starts.iter().copied())?,
            None => collected(0..count + 1)?,
        };
        self.candidates = Some(Candidates { starts, readings });
        self.has_noise = noise.is_some();
        self.repeats = None;
        Ok(())
    }

    /// Readings that exist already: stations, or earlier runs. They do not count towards `s`. Default: none.
    ///
    /// Without `noise`, a covariance's are exact, and the instance warns of that if the candidates were given noise.
    pub fn set_observed(&mut self, variables: &[usize], noise: Option<&[f64]>) -> Result<()> {
        self.check_observed_count(variables.len())?;
        let observed = self.readings(variables, noise)?;
        self.unobserved = plan::variables_where(self.base.n(), &observed, false)?.len();
        self.observed = observed;
        self.has_observed_noise = noise.is_some();
        Ok(())
    }

    /// What is to be predicted. The weights are scaled to add up to 1, and are equal if none are given.
    ///
    /// Default: each variable that a candidate reads, once, ascending.
    pub fn set_targets(&mut self, variables: &[usize], weights: Option<&[f64]>) -> Result<()> {
        check_count("targets", variables.len(), MAX_CANDIDATES)?;
        check_indices("variables", variables, self.base.n())?;
        self.targets = Some(arguments::targets(variables, weights)?);
        Ok(())
    }

    /// An unknown mean with a flat prior: `terms` numbers for each variable of the base, lying together. One term of ones
    /// is ordinary kriging, and 0 terms remove it. It is not for a design. Except with [`Criterion::Variance`], the observed
    /// readings must determine it.
    pub fn set_trend(&mut self, terms: usize, values: &[f64]) -> Result<()> {
        check_length("the trend", values.len(), self.trend_length(terms)?)?;
        self.trend = if terms == 0 { Trend::default() } else { Trend::new(terms, values)? };
        Ok(())
    }

    /// Candidate `i` may be taken up to `most[i]` times. It becomes `min(most[i], s)` variables, side by side. This is for
    /// designs, and for noisy readings. Default: once each.
    pub fn set_repeats(&mut self, most: Option<&[usize]>) -> Result<()> {
        let Some(most) = most else {
            self.repeats = None;
            return Ok(());
        };
        check_length("repeats", most.len(), self.candidates())?;
        self.repeats = Some(collected(most.iter().copied())?);
        Ok(())
    }

    /// Whether subsets have at most `s` candidates, so that a budget can decide how many. Default: exactly `s`.
    pub fn set_at_most(&mut self, enabled: bool) {
        self.at_most = enabled;
    }

    /// The number of candidates, as the model now stands.
    pub fn candidates(&self) -> usize {
        self.candidates.as_ref().map_or(self.unobserved, |candidates| candidates.starts.len() - 1)
    }

    pub(crate) fn base(&self) -> &Base {
        &self.base
    }

    /// A covariance's observed readings are factored as a matrix.
    pub(crate) fn check_observed_count(&self, count: usize) -> Result<()> {
        let limit = if self.is_design() { MAX_CANDIDATES } else { MAX_N };
        check_count("observed readings", count, limit)
    }

    /// Checks the size of a trend, before anything is read. Gives the number of its values.
    pub(crate) fn trend_length(&self, terms: usize) -> Result<usize> {
        check_count("terms of the trend", terms, MAX_TERMS)?;
        if terms > 0 && self.is_design() {
            return Err(Error::Argument("a design has no trend; make its terms columns of the rows".into()));
        }
        Ok(terms * self.base.n())
    }

    /// Whether noise is given for the candidates, and left out for readings that are observed.
    fn omits_observed_noise(&self) -> bool {
        self.has_noise && !self.observed.is_empty() && !self.has_observed_noise
    }

    fn is_design(&self) -> bool {
        matches!(self.base, Base::Design(_))
    }

    fn readings(&self, variables: &[usize], noise: Option<&[f64]>) -> Result<Vec<Reading>> {
        check_indices("variables", variables, self.base.n())?;
        if let Some(noise) = noise {
            check_length("noise", noise.len(), variables.len())?;
            arguments::check_noise(noise, self.is_design())?;
        }
        // The absolute value makes 0 of −0.
        let noise_at = |place: usize| noise.map_or(self.base.default_noise(), |noise| noise[place].abs());
        collected(variables.iter().enumerate().map(|(place, &variable)| Reading { variable, noise: noise_at(place) }))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Model").field("criterion", &self.criterion).finish_non_exhaustive()
    }
}
