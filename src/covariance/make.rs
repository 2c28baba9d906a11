//! Making a covariance of each kind.

use super::checks::{Input, check_nugget};
use super::dense::Dense;
use super::features::Features;
use super::function::{BlockFunction, Function};
use super::sites::{Field, Sites};
use super::spectrum::Indefinite;
use super::{Covariance, Entries, LARGEST_FORMED, Spectrum, Variances, table};
use crate::error::{Error, Result};
use crate::linalg::{Matrix, check_room};
use crate::switches::switch_at;

impl Covariance {
    /// Checks and copies a column-major buffer whose shape has been checked.
    pub fn dense(n: usize, entries: &[f64], leading_dimension: usize) -> Result<Self> {
        let input = Input::new(n, entries, leading_dimension)?;
        let without =
            |dropped: &[bool]| Self::of_matrix(Entries::Matrix, input.symmetric(dropped)?, &input.variances(dropped));
        let refusal = match without(&input.constants()) {
            Err(refusal @ (Error::NotSymmetric(_) | Error::NotSemidefinite(_))) => refusal,
            other => return other,
        };
        // A posterior covariance has nothing but cancellation at the sites already observed.
        for dropped in input.cancelled() {
            match without(&dropped) {
                Err(Error::NotSymmetric(_) | Error::NotSemidefinite(_)) => {}
                other => return other.map(|covariance| Self { refusal: Some(refusal), ..covariance }),
            }
        }
        Err(refusal)
    }

    /// From the lower triangle of a covariance, with this much added to every entropy.
    pub fn formed(matrix: Matrix, offset: f64) -> Result<Self> {
        let variances: Vec<f64> = (0..matrix.columns()).map(|i| matrix[(i, i)]).collect();
        Ok(Self { offset, ..Self::of_matrix(Entries::Matrix, matrix, &variances)? })
    }

    fn of_matrix(entries: Entries, lower: Matrix, variances: &[f64]) -> Result<Self> {
        let dense = Dense::new(lower, variances);
        let variances = Variances::new(variances);
        let spectrum = Spectrum::examine(&dense, &variances, Indefinite::Refuse)?;
        Ok(Self { entries, matrix: Some(dense), variances, spectrum, offset: 0.0, refusal: None })
    }

    /// A small one is formed by `form`, so that it is in every way its matrix. A large one rests on its nugget.
    fn implicit(
        entries: Entries,
        (variances, nugget): (&[f64], f64),
        form: impl FnOnce(&Entries, &[usize], &mut Matrix) -> Result<()>,
    ) -> Result<Self> {
        let n = variances.len();
        check_room(n)?;
        if n > switch_at(LARGEST_FORMED) {
            let variances = Variances::new(variances);
            let spectrum = Spectrum::promised(nugget / variances.largest);
            return Ok(Self { entries, matrix: None, variances, spectrum, offset: 0.0, refusal: None });
        }
        let mut matrix = Matrix::default();
        matrix.resize(n, n)?;
        form(&entries, &(0..n).collect::<Vec<_>>(), &mut matrix)?;
        Self::of_matrix(entries, matrix, variances)
    }

    pub fn from_sites(n: usize, coordinates: &[f64], field: Field) -> Result<Self> {
        let sites = Sites::new(n, coordinates, field)?;
        let variances = crate::error::filled(n, sites.total_variance())?;
        Self::implicit(Entries::Sites(sites), (&variances, field.nugget), Entries::covariances)
    }

    pub fn from_features(p: usize, entries: &[f64], nugget: f64) -> Result<Self> {
        Self::of_features(table::read("variable", p, entries, 0)?, check_nugget(nugget)?)
    }

    fn of_features(rows: Matrix, nugget: f64) -> Result<Self> {
        let p = rows.columns();
        let (features, variances) = Features::new(rows, nugget)?;
        let mut covariance = Self::implicit(Entries::Features(features), (&variances, nugget), Entries::covariances)?;
        covariance.spectrum.allow_for_sums(p, covariance.n());
        Ok(covariance)
    }

    pub fn from_function(variances: &[f64], call: Box<BlockFunction>, nugget: f64) -> Result<Self> {
        Self::implicit(
            Entries::Function(Function::new(variances, call, nugget)?),
            (variances, nugget),
            Entries::covariances,
        )
    }

    /// A covariance with the same entropies for subsets of size `s` that is better conditioned, where one is needed.
    pub fn for_size(&self, s: usize) -> Result<Option<Self>> {
        let Entries::Features(features) = &self.entries else {
            return Ok(None);
        };
        let whitened = features
            .whitened(s)?
            .map(|(rows, offset)| Self::of_features(rows, 0.0).map(|made| Self { offset, ..made }));
        whitened.transpose()
    }
}

impl Entries {
    /// Writes the covariances among these variables.
    pub(super) fn covariances(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        match self {
            Self::Sites(sites) => sites.block(variables, variables, 1.0, out),
            Self::Function(function) => function.block(variables, variables, false, out)?,
            Self::Features(features) => {
                features.block(variables, variables, true, out)?;
                let back = |&i: &usize| if features.changes()[i] > 0.0 { features.changes()[i].recip() } else { 0.0 };
                out.scale_both_sides(&variables.iter().map(back).collect::<Vec<_>>());
            }
            Self::Matrix | Self::Readings(_) => {
                return Err(Error::Internal("these entries are not formed again".into()));
            }
        }
        Ok(())
    }
}
