//! An unknown mean with a flat prior, and what some readings determine of it.

use crate::covariance::table;
use crate::error::{Error, Result, collected, filled};
use crate::linalg::vector::{add_scaled, dot, scale};
use crate::linalg::{Eigen, Matrix, Part, product};

/// Readings determine a combination of the terms if their squares of it add up to this share of the most for any.
const DETERMINED: f64 = 1e-12;

/// An unknown mean with a flat prior: a combination of terms that are known at every variable.
#[derive(Clone, Default)]
pub struct Trend {
    /// 0 where the mean is known.
    pub terms: usize,
    /// That many numbers for each variable of the base, lying together. The terms are orthonormal.
    pub values: Vec<f64>,
}

/// An orthonormal basis of the combinations of a trend's terms.
pub struct TrendBasis {
    /// A combination in each column.
    pub combinations: Matrix,
    /// The readings determine this many, which come first.
    pub determined: usize,
}

impl Trend {
    /// The trend that these terms span. No prediction depends on the basis, so it takes an orthonormal one, in which a far
    /// origin costs no digits.
    pub fn new(terms: usize, values: &[f64]) -> Result<Self> {
        let mut columns = table::read("the trend at variable", terms, values, 0)?;
        if let Err(term) = table::try_whiten(&mut columns)? {
            return Err(Error::Dependent(format!(
                "term {term} of the trend is zero or a combination of the earlier ones; leave it out"
            )));
        }
        let mut orthonormal = filled(values.len(), 0.0)?;
        for (variable, row) in orthonormal.chunks_mut(terms).enumerate() {
            for (term, entry) in row.iter_mut().enumerate() {
                *entry = columns[(variable, term)];
            }
        }
        Ok(Self { terms, values: orthonormal })
    }

    /// A clone, or an error where that would abort.
    pub fn copy(&self) -> Result<Self> {
        Ok(Self { terms: self.terms, values: collected(self.values.iter().copied())? })
    }

    fn at(&self, variable: usize) -> &[f64] {
        &self.values[variable * self.terms..][..self.terms]
    }

    /// Makes `out` hold the terms at these variables, a row for each.
    pub fn rows(&self, variables: &[usize], out: &mut Matrix) -> Result<()> {
        out.resize(variables.len(), self.terms)?;
        for (place, &variable) in variables.iter().enumerate() {
            for (term, &value) in self.at(variable).iter().enumerate() {
                out[(place, term)] = value;
            }
        }
        Ok(())
    }

    /// What readings of these variables determine. That does not depend on their covariance.
    pub fn basis(&self, variables: impl Iterator<Item = usize>) -> Result<TrendBasis> {
        let mut basis = TrendBasis { combinations: Matrix::default(), determined: 0 };
        basis.combinations.resize(self.terms, self.terms)?;
        if self.terms == 0 {
            return Ok(basis);
        }
        let mut eigen = Eigen::default();
        let gram = eigen.input();
        gram.zeroed(self.terms, self.terms)?;
        for row in variables.map(|variable| self.at(variable)) {
            for (term, &value) in row.iter().enumerate() {
                add_scaled(gram.column_mut(term), value, row);
            }
        }
        eigen.decompose()?;

        let mean_square = self.terms as f64 / self.values.len() as f64;
        let least = DETERMINED * eigen.values()[0].max(mean_square);
        basis.determined = eigen.values().iter().filter(|&&value| value > least).count();
        basis.combinations.view_mut().copy_from(eigen.vectors(self.terms).transpose());
        Ok(basis)
    }
}

impl TrendBasis {
    /// Takes the terms at the readings, decorrelated, a row for each term. Changes the basis so that the determined
    /// combinations are orthonormal there, and the others orthogonal to them. Gives the combinations there, as columns.
    ///
    /// The determined combinations then have independent estimates of variance 1.
    pub fn decorrelate(&mut self, terms: &Matrix) -> Result<Matrix> {
        let mut transposed = Matrix::default();
        transposed.resize(terms.columns(), terms.rows())?;
        transposed.view_mut().copy_from(terms.view().transpose());
        let mut at_readings = Matrix::default();
        at_readings.resize(terms.columns(), terms.rows())?;
        product(at_readings.view_mut(), Part::Full, transposed.view(), self.combinations.view());

        for column in 0..terms.rows() {
            // Gram–Schmidt, done twice so that rounding leaves nothing of the earlier columns.
            let earlier_columns = 0..column.min(self.determined);
            for earlier in earlier_columns.clone().chain(earlier_columns) {
                let along = dot(at_readings.column(earlier), at_readings.column(column));
                for matrix in [&mut at_readings, &mut self.combinations] {
                    let [from, to] = matrix.pair_mut(earlier, column);
                    add_scaled(to, -along, from);
                }
            }
            if column < self.determined {
                let length = dot(at_readings.column(column), at_readings.column(column)).sqrt();
                scale(at_readings.column_mut(column), length.recip());
                scale(self.combinations.column_mut(column), length.recip());
            }
        }
        Ok(at_readings)
    }
}
