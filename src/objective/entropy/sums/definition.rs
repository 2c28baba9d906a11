//! The mutual information by its definition, in double-double precision. It needs no inverse, and so no allowance for one.

use crate::covariance::Covariance;
use crate::error::Result;
use crate::linalg::Wide;
use crate::linalg::rounding::sum_error;
use std::sync::Arc;

/// For readings without noise of a base that has no observed ones, whose entries are exact.
pub struct Definition {
    base: Arc<Covariance>,
    /// The variable of each reading. The blanks come after these.
    variables: Vec<usize>,
    /// The log determinant of all their correlations.
    whole: f64,
}

/// A value, and how far the exact one can lie from it.
pub struct Precise {
    pub value: f64,
    pub error: f64,
}

/// The log determinant of these variables' correlations, unless they are singular.
fn entropy(base: &Covariance, variables: &[usize]) -> Result<Option<f64>> {
    if variables.is_empty() {
        return Ok(Some(0.0));
    }
    let mut wide = Wide::default();
    base.exact_block(variables, &mut wide)?;
    Ok(wide.log_determinant(0.0))
}

impl Definition {
    /// Gives `None` if the variables are singular.
    pub fn new(base: &Arc<Covariance>, variables: Vec<usize>) -> Result<Option<Self>> {
        Ok(entropy(base, &variables)?.map(|whole| Self { base: Arc::clone(base), variables, whole }))
    }

    /// Of ascending readings.
    pub fn value(&self, readings: &[usize]) -> Result<Option<Precise>> {
        let mut value = -self.whole;
        for is_chosen in [true, false] {
            let places = (0..self.variables.len()).filter(|place| readings.binary_search(place).is_ok() == is_chosen);
            let variables: Vec<usize> = places.map(|place| self.variables[place]).collect();
            let Some(own) = entropy(&self.base, &variables)? else { return Ok(None) };
            value += own;
        }
        // Each term is negative, and the two parts together are no lower than the whole.
        let count = self.variables.len();
        Ok(Some(Precise { value, error: 4.0 * sum_error(count) * (self.whole.abs() + 4.0 * count as f64) }))
    }
}
