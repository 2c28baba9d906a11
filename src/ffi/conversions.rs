//! What every binding would otherwise convert for itself. These calls need no handle.

use super::codes::{AUGFACT_ERROR_NO_RESULT, AUGFACT_OK, augfact_error, index_code};
use super::guard::{Out, guard, input, input_or_empty};
use crate::covariance::{MAX_CANDIDATES, check_table};
use crate::error::Error;
use crate::mentions::mentions;
use crate::model::{check_count, number_sites, sites_from_lonlat};
use libc::c_char;
use std::ffi::CStr;

/// Turns n pairs of longitude and latitude in `degrees` into the n * 3 kilometres of `sites`, on a sphere of radius 6371.0088.
/// Distance is then the chord through the globe, which keeps every kernel semidefinite. Both are optional if n is 0.
///
/// Errors: ARGUMENT (a latitude beyond 90, or a longitude beyond 360), NOT_FINITE, TOO_LARGE (n is above
/// AUGFACT_MAX_CANDIDATES).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_sites_from_lonlat(n: usize, degrees: *const f64, sites: *mut f64) -> augfact_error {
    guard(|| unsafe {
        let sites = Out::for_count(sites, n, "sites")?;
        check_count("sites", n, MAX_CANDIDATES)?;
        sites_from_lonlat(input_or_empty(degrees, 2 * n, "degrees")?).map(|found| sites.write_all(found))
    })
}

/// Numbers `count` further sites, such as observed ones and targets, beside n sites. One at the exact coordinates of an
/// earlier site gets its number, and the others n, n + 1, ... in order. `sites` holds n * dimension values, `further`
/// count * dimension and `variables` count; an empty array is optional. `*total` is the number of variables.
///
/// Errors: ARGUMENT (a dimension of 0), NOT_FINITE, TOO_LARGE (n or count is above AUGFACT_MAX_CANDIDATES).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_number_sites(
    n: usize,
    dimension: usize,
    sites: *const f64,
    count: usize,
    further: *const f64,
    variables: *mut usize,
    total: *mut usize,
) -> augfact_error {
    guard(|| unsafe {
        let variables = Out::for_count(variables, count, "variables")?;
        let total = Out::new(total, "total")?;
        check_count("sites", n.max(count), MAX_CANDIDATES)?;
        let sites = input_or_empty(sites, check_table("the dimension", n, dimension)?, "sites")?;
        let further = input_or_empty(further, check_table("the dimension", count, dimension)?, "further")?;
        let numbers = number_sites(dimension, sites, further)?;
        total.write(numbers.iter().map(|number| number + 1).fold(n, usize::max));
        variables.write_all(numbers);
        Ok(())
    })
}

/// The k-th index, from 0, that a message, reason or warning of the library mentions, so that a binding can count from 1 or
/// add a label: the `*length` bytes of its digits from byte `*start`, its `*kind`, one of `AUGFACT_INDEX_*`, and its value.
///
/// Errors: NO_RESULT (there are no more; `augfact_last_error` is then left as it was), ARGUMENT (the text is not UTF-8).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn augfact_message_index(
    message: *const c_char,
    k: usize,
    start: *mut usize,
    length: *mut usize,
    kind: *mut i32,
    index: *mut usize,
) -> augfact_error {
    let mut is_found = false;
    let code = guard(|| unsafe {
        let start = Out::new(start, "start")?;
        let length = Out::new(length, "length")?;
        let kind = Out::new(kind, "kind")?;
        let index = Out::new(index, "index")?;
        input(message, 0, "message")?;
        let text = CStr::from_ptr(message).to_str();
        let text = text.map_err(|_| Error::Argument("the message is not UTF-8; pass the library's own text".into()))?;
        if let Some(mention) = mentions(text).nth(k) {
            start.write(mention.bytes.start);
            length.write(mention.bytes.len());
            kind.write(index_code(mention.kind));
            index.write(mention.index);
            is_found = true;
        }
        Ok(())
    });
    if code == AUGFACT_OK && !is_found { AUGFACT_ERROR_NO_RESULT } else { code }
}
