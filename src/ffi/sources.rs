//! `augfact_instance`: those made without a matrix.

use super::codes::{self, augfact_error};
use super::guard::{Out, guard, input, optional};
use super::instance::{augfact_instance, handle};
use crate::covariance::{Field, check_candidates, check_table};
use crate::error::{Error, Result};
use crate::instance::Instance;
use crate::model::check_runs;
use libc::c_void;

/// The table of `width` numbers for each variable. Its sizes are checked before it is read.
unsafe fn table<'a>(
    (pointer, name): (*const f64, &'static str),
    (width, width_name): (usize, &str),
    n: usize,
    s: usize,
) -> Result<&'a [f64]> {
    unsafe {
        input(pointer, 0, name)?;
        check_candidates(n, s)?;
        input(pointer, check_table(width_name, n, width)?, name)
    }
}

/// A kernel on sites: C_ij = variance * k(r) + (nugget where i = j), for one of `AUGFACT_KERNEL_*`. r is the distance between
/// sites i and j after coordinate a is divided by lengths[a]. `sites` holds n * dimension numbers, those of one site
/// together, and `lengths` holds `dimension`. The caller frees `*out`.
///
/// This and the next four calls take any n up to AUGFACT_MAX_CANDIDATES, and every other call works on what they make. Up to
/// n = 2048 the matrix is formed, and all is as if it had been given. Above that, lambda_min is the nugget; AUTO, AUG_FACT
/// and FACT work in passes over the candidates; and the other bounds, or a point x with more than 4096 entries above 0, give
/// TOO_LARGE.
///
/// Errors: ARGUMENT (s, the kernel, a dimension that it does not take, a length or variance not above 0, a negative nugget), TOO_LARGE (before
/// anything is read), NOT_FINITE, RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_sites(
    n: usize,
    dimension: usize,
    sites: *const f64,
    kernel: i32,
    lengths: *const f64,
    variance: f64,
    nugget: f64,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        let sites = table((sites, "sites"), (dimension, "the dimension"), n, s)?;
        let field =
            Field { kernel: codes::kernel(kernel)?, lengths: input(lengths, dimension, "lengths")?, variance, nugget };
        Instance::from_sites(sites, field, s).map(|made| out.write(handle(made)))
    })
}

/// C_ij = features_i . features_j + (nugget where i = j). `features` holds n * p numbers, those of one variable together. The
/// caller frees `*out`.
///
/// Errors: ARGUMENT (s, p = 0, a negative nugget), TOO_LARGE (before anything is read), NOT_FINITE, RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_features(
    n: usize,
    p: usize,
    features: *const f64,
    nugget: f64,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        let features = table((features, "features"), (p, "p"), n, s)?;
        Instance::from_features(p, features, nugget, s).map(|made| out.write(handle(made)))
    })
}

/// The sample covariance of n variables, with the divisor count - 1, plus the nugget where i = j. `samples` holds n * count
/// numbers, those of one variable together. The caller frees `*out`.
///
/// Errors: ARGUMENT (s, count < 2, a negative nugget), TOO_LARGE (before anything is read), NOT_FINITE (a gap), RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_samples(
    n: usize,
    count: usize,
    samples: *const f64,
    nugget: f64,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        let samples = table((samples, "samples"), (count, "the number of samples"), n, s)?;
        Instance::from_samples(count, samples, nugget, s).map(|made| out.write(handle(made)))
    })
}

/// Any covariance, with its diagonal in `variances` (n values, the nugget included). `block` fills `out`, column-major, with
/// the row_count * column_count entries of the given rows and columns. Nonzero fails the call in progress with CALLBACK.
///
/// The caller promises that C - nugget I is semidefinite, and gets NOT_SEMIDEFINITE where the entries seen show otherwise by
/// more than 1e-9 of the variances. `data` is optional, and must outlive the instance and its solvers. `block` is called
/// from several threads only if the caller uses several or asks for them. It must not throw or longjmp. The caller frees
/// `*out`.
///
/// Errors: ARGUMENT (s, a negative nugget), TOO_LARGE (before anything is read), CALLBACK, NOT_FINITE, NOT_SYMMETRIC,
/// NOT_SEMIDEFINITE, RANK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_function(
    n: usize,
    variances: *const f64,
    block: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            row_count: usize,
            rows: *const usize,
            column_count: usize,
            columns: *const usize,
            out: *mut f64,
        ) -> i32,
    >,
    data: *mut c_void,
    nugget: f64,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        let block = block.ok_or(Error::Null("block"))?;
        let variances = table((variances, "variances"), (1, "the width"), n, s)?;
        let address = data.expose_provenance();
        let call = move |rows: &[usize], columns: &[usize], entries: &mut [f64]| {
            let data = std::ptr::with_exposed_provenance_mut(address);
            block(data, rows.len(), rows.as_ptr(), columns.len(), columns.as_ptr(), entries.as_mut_ptr())
        };
        Instance::from_function(variances, call, nugget, s).map(|made| out.write(handle(made)))
    })
}

/// A D-optimal design: the entropy of a subset is log det (prior + the sum of row_i row_i' over it). `rows` holds n * p
/// numbers, those of one row together, with p at most 4096. `prior` holds p * p and is optional. The caller frees `*out`.
///
/// `augfact_eval`, `augfact_cut` and `augfact_fix` use the natural bound, log det (prior + the sum of x_i row_i row_i'), and
/// ignore t. AUTO works for any n. The other bounds work on the covariance of the rows left out, up to n = 2048.
///
/// Errors: ARGUMENT (s, p = 0), TOO_LARGE (before anything is read), NOT_FINITE, NOT_SYMMETRIC and NOT_SEMIDEFINITE (the
/// prior), RANK (no s rows make the sum nonsingular).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_instance_from_design(
    n: usize,
    p: usize,
    rows: *const f64,
    prior: *const f64,
    s: usize,
    out: *mut *mut augfact_instance,
) -> augfact_error {
    guard(|| unsafe {
        let out = Out::new(out, "out")?;
        check_runs(n, s, false)?;
        let rows = table((rows, "rows"), (p, "p"), n, s)?;
        crate::objective::design::Design::check_width(p)?;
        Instance::from_design(p, rows, optional(prior, p * p, "prior")?, s).map(|made| out.write(handle(made)))
    })
}
