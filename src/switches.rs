//! The sizes at which the library changes its method. Tests lower them, so that problems small enough to enumerate take the paths
//! of large ones.

use std::sync::atomic::{AtomicUsize, Ordering};

static HIGHEST: AtomicUsize = AtomicUsize::new(usize::MAX);

/// The size at which a method changes: `usual`, unless a test has lowered it. Either side must give true answers at any size.
#[inline]
pub(crate) fn switch_at(usual: usize) -> usize {
    usual.min(HIGHEST.load(Ordering::Relaxed))
}

/// Makes every method change at this size or below, in the whole process. Call it before any instance is made.
pub fn lower_to(size: usize) {
    HIGHEST.store(size, Ordering::Relaxed);
}
