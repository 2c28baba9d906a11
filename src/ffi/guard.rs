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
        unsafe { Self::optional(pointer, name) }?.ok_or(Error::Null(name))
    }

    /// # Safety
    /// As for `new`.
    pub unsafe fn optional(pointer: *mut T, name: &'static str) -> Result<Option<Self>> {
        check_aligned(pointer, name).map(|()| NonNull::new(pointer).map(Self))
    }

    /// A place for exactly `count` values, which may be null if that is 0.
    ///
    /// # Safety
    /// As for `new`.
    pub unsafe fn for_count(pointer: *mut T, count: usize, name: &'static str) -> Result<Self> {
        if count == 0 { Ok(Self(NonNull::dangling())) } else { unsafe { Self::new(pointer, name) } }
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

fn check_aligned<T>(pointer: *const T, name: &str) -> Result<()> {
    if pointer.is_aligned() {
        return Ok(());
    }
    Err(Error::Argument(format!("{name} is not aligned to {} bytes; copy it to memory that is", align_of::<T>())))
}

/// # Safety
/// `pointer` must be null, or readable for `length` values while the result lives.
pub unsafe fn optional<'a, T>(pointer: *const T, length: usize, name: &'static str) -> Result<Option<&'a [T]>> {
    check_aligned(pointer, name)?;
    Ok((!pointer.is_null()).then(|| unsafe { std::slice::from_raw_parts(pointer, length) }))
}

/// # Safety
/// As for `optional`.
pub unsafe fn input<'a, T>(pointer: *const T, length: usize, name: &'static str) -> Result<&'a [T]> {
    unsafe { optional(pointer, length, name) }?.ok_or(Error::Null(name))
}

/// An input that may be null if it is empty.
///
/// # Safety
/// As for `optional`.
pub unsafe fn input_or_empty<'a, T>(pointer: *const T, length: usize, name: &'static str) -> Result<&'a [T]> {
    if length == 0 { Ok(&[]) } else { unsafe { input(pointer, length, name) } }
}

/// # Safety
/// As for `optional`.
pub unsafe fn optional_state<'a>(pointer: *const i8, n: usize) -> Result<Option<&'a [Fixing]>> {
    unsafe { optional(pointer, n, "state") }?.map_or(Ok(()), check_state)?;
    // `Fixing` is an `i8` with exactly the values just checked.
    unsafe { optional(pointer.cast(), n, "state") }
}

/// A state that is read and written.
///
/// # Safety
/// `pointer` must be null, or readable and writable for `n` values while the result lives.
pub unsafe fn state_mut<'a>(pointer: *mut i8, n: usize) -> Result<&'a mut [Fixing]> {
    unsafe { optional_state(pointer, n) }?.ok_or(Error::Null("state"))?;
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer.cast(), n) })
}

/// # Safety
/// `pointer` must be null, or a live handle of this library.
pub unsafe fn handle_at<'a, T>(pointer: *const T, name: &'static str) -> Result<&'a T> {
    check_aligned(pointer, name)?;
    unsafe { pointer.as_ref() }.ok_or(Error::Null(name))
}

/// # Safety
/// As for `handle_at`, and no other thread may be using the handle.
pub unsafe fn handle_at_mut<'a, T>(pointer: *mut T, name: &'static str) -> Result<&'a mut T> {
    check_aligned(pointer, name)?;
    unsafe { pointer.as_mut() }.ok_or(Error::Null(name))
}
