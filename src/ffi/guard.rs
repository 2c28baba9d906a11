//! What every call shares: the panic guard, the last error, and the passage from pointers to references.

use super::codes::{AUGFACT_OK, augfact_error, check_state, error_code};
use crate::error::{Error, Result, reserve};
use crate::fault::contain;
use crate::region::Fixing;
use libc::c_char;
use std::borrow::Cow;
use std::cell::Cell;
use std::io::Write;
use std::ptr::NonNull;

const MESSAGE_BYTES: usize = 512;

// A plain array has no destructor to outlive `dlclose`, and reporting a lack of memory needs none.
thread_local!(static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) });

pub fn last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

pub fn guard(call: impl FnOnce() -> Result<()>) -> augfact_error {
    let Err(error) = contain(call) else {
        return AUGFACT_OK;
    };
    let mut text = [0; MESSAGE_BYTES];
    // A message that does not fit is cut short.
    write!(&mut text[..MESSAGE_BYTES - 1], "{error}").ok();
    MESSAGE.set(text);
    error_code(&error)
}

/// A place for a result, checked before the work and written after it. It may be uninitialised.
pub struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    /// # Safety
    /// `pointer` must be null, or writable for as many values as are later written.
    pub unsafe fn new(pointer: *mut T, name: &'static str) -> Result<Self> {
        NonNull::new(pointer).map(Self).ok_or(Error::Null(name))
    }

    /// `input`, or a copy where this place, of the same length, overlaps it.
    pub fn apart<'a>(&self, input: &'a [T]) -> Result<Cow<'a, [T]>>
    where
        T: Copy,
    {
        if self.0.addr().get().abs_diff(input.as_ptr().addr()) >= size_of_val(input) {
            return Ok(Cow::Borrowed(input));
        }
        let mut copy = Vec::new();
        reserve(&mut copy, input.len())?;
        copy.extend(input);
        Ok(Cow::Owned(copy))
    }

    pub fn write(self, value: T) {
        unsafe { self.0.write(value) }
    }

    pub fn write_all(self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(i, value)| unsafe { self.0.add(i).write(value) });
    }
}

/// # Safety
/// `pointer` must be null, or readable for `length` values while the result lives.
pub unsafe fn optional<'a, T>(pointer: *const T, length: usize) -> Option<&'a [T]> {
    (!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// # Safety
/// As for `optional`.
pub unsafe fn input<'a, T>(pointer: *const T, length: usize, name: &'static str) -> Result<&'a [T]> {
    unsafe { optional(pointer, length) }.ok_or(Error::Null(name))
}

/// # Safety
/// As for `optional`.
pub unsafe fn optional_state<'a>(pointer: *const i8, n: usize) -> Result<Option<&'a [Fixing]>> {
    unsafe { optional(pointer, n) }.map_or(Ok(()), check_state)?;
    // `Fixing` is an `i8` with exactly the values just checked.
    Ok(unsafe { optional(pointer.cast(), n) })
}
