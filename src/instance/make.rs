//! Making an instance of each kind.

use super::{Inner, Instance, Modelled};
use crate::covariance::{Covariance, Field, check_candidates, check_shape, check_size, check_table};
use crate::error::{Result, check_length};
use crate::linalg::check_room;
use crate::model::{Model, Plan, check_runs, features_of_samples, warning};
use crate::objective::Base;
use crate::objective::design::Design;
use crate::pool::Pool;
use faer::MatRef;
use std::sync::Arc;

impl Instance {
    /// Checks and copies an `n`×`n` covariance with both triangles filled.
    pub fn new(n: usize, covariance: &[f64], s: usize) -> Result<Self> {
        check_length("covariance", covariance.len(), check_shape(n, n, s)?)?;
        Self::with_leading_dimension(n, covariance, n, s)
    }

    /// As [`new`](Self::new), for a block of a larger array: entry `(i, j)` is `covariance[i + j * leading_dimension]`.
    pub fn with_leading_dimension(n: usize, covariance: &[f64], leading_dimension: usize, s: usize) -> Result<Self> {
        let span = check_shape(n, leading_dimension, s)?;
        check_length("covariance", covariance.len().min(span), span)?;
        Self::of_covariance(Covariance::dense(n, covariance, leading_dimension)?, s)
    }

    /// As [`new`](Self::new), from a square view in any layout.
    pub fn from_matrix(covariance: MatRef<'_, f64>, s: usize) -> Result<Self> {
        let n = covariance.nrows();
        check_length("each row of the covariance", covariance.ncols(), n)?;
        let mut entries = crate::error::filled(check_shape(n, n, s)?, 0.0)?;
        entries.iter_mut().enumerate().for_each(|(at, entry)| *entry = covariance[(at % n, at / n)]);
        Self::new(n, &entries, s)
    }

    /// A kernel on sites, whose coordinates lie site after site. The matrix is never formed for more than 2,048.
    pub fn from_sites(sites: &[f64], field: Field, s: usize) -> Result<Self> {
        let n = Self::count_rows("the dimension", sites, field.lengths.len(), s)?;
        Self::of_covariance(Covariance::from_sites(n, sites, field)?, s)
    }

    /// `C_ij = features_i·features_j`, plus the nugget where `i = j`. The `p` features of one variable lie together.
    pub fn from_features(p: usize, features: &[f64], nugget: f64, s: usize) -> Result<Self> {
        Self::count_rows("p", features, p, s)?;
        Self::of_covariance(Covariance::from_features(p, features, nugget)?, s)
    }

    /// The sample covariance, with the divisor `count − 1`, plus the nugget where `i = j`. The `count` samples of one variable
    /// lie together.
    pub fn from_samples(count: usize, samples: &[f64], nugget: f64, s: usize) -> Result<Self> {
        Self::count_rows("the number of samples", samples, count, s)?;
        Self::from_features(count, &features_of_samples(count, samples)?, nugget, s)
    }

    /// Any covariance with these variances. `block` fills its last argument, column after column, with the entries of the
    /// given rows and columns, and returns 0; any other code fails the call in progress with [`Error::Callback`](crate::Error::Callback).
    ///
    /// The caller promises that the covariance less `nugget·I` is semidefinite. Entries that show otherwise are refused.
    pub fn from_function(
        variances: &[f64],
        block: impl Fn(&[usize], &[usize], &mut [f64]) -> i32 + Send + Sync + 'static,
        nugget: f64,
        s: usize,
    ) -> Result<Self> {
        check_candidates(variances.len(), s)?;
        check_room(0)?;
        Self::of_covariance(Covariance::from_function(variances, Box::new(block), nugget)?, s)
    }

    /// A D-optimal design: a subset's entropy is `log det(prior + Σ row·rowᵀ)` over its rows. The `p` numbers of one row lie
    /// together, and the prior is `p`×`p`. [`eval`](Self::eval), [`cut`](Self::cut) and [`fix`](Self::fix) use the natural
    /// bound, `log det(prior + Σ x·row·rowᵀ)`, and ignore `t`.
    pub fn from_design(p: usize, rows: &[f64], prior: Option<&[f64]>, s: usize) -> Result<Self> {
        Design::check_width(p)?;
        check_runs(rows.len() / p.max(1), s, false)?;
        Self::count_rows("p", rows, p, s)?;
        Self::of_base(Base::Design(Arc::new(Design::new(p, rows, prior)?)), s)
    }

    /// The instance whose variables are the model's candidates. Every call works on it, with the criterion's value in place
    /// of the entropy.
    pub fn from_model(model: &Model, s: usize) -> Result<Self> {
        let plan = Plan::new(model)?;
        Self::of_plan(model.base().clone(), Arc::new(plan), s)
    }

    fn count_rows(width_name: &str, table: &[f64], width: usize, s: usize) -> Result<usize> {
        check_room(0)?;
        let n = table.len() / width.max(1);
        check_length("the table", table.len(), check_table(width_name, n, width)?)?;
        check_candidates(n, s).map(|()| n)
    }

    /// The same data, shared, with another subset size. For a model's instance it is what [`from_model`](Self::from_model)
    /// gives at that size, so with repeats `n` may change.
    pub fn with_s(&self, s: usize) -> Result<Self> {
        match self.modelled() {
            Some(modelled) => Self::of_plan(self.base().clone(), Arc::clone(&modelled.plan), s),
            None => Self::of_base(self.base().clone(), s),
        }
    }

    fn of_covariance(covariance: Covariance, s: usize) -> Result<Self> {
        Self::of_base(Base::Covariance(Arc::new(covariance)), s)
    }

    fn of_base(base: Base, s: usize) -> Result<Self> {
        if let Base::Design(_) = base {
            check_runs(base.n(), s, false)?;
        }
        check_size(base.n(), s)?;
        check_room(base.n())?;
        let objective = base.entropy(s)?;
        let warning = warning(&base, None);
        Ok(Self(Arc::new(Inner { base, modelled: None, objective, warning, pool: Pool::new() })))
    }

    fn of_plan(base: Base, plan: Arc<Plan>, s: usize) -> Result<Self> {
        let copies = plan.copies(&base, s)?;
        check_room(base.n().max(copies.n()))?;
        let objective = if plan.is_plain(&base) { base.entropy(s)? } else { base.objective(&plan.roles, &copies, s)? };
        let warning = warning(&base, Some(&plan));
        let modelled = Some(Modelled { plan, copies });
        Ok(Self(Arc::new(Inner { base, modelled, objective, warning, pool: Pool::new() })))
    }
}
