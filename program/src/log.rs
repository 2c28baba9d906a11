//! What the program says on standard error.

use std::io::{Write, stderr};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

static QUIET: AtomicBool = AtomicBool::new(false);
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

/// A closed standard error must not end the run, as it would with `eprintln!`.
pub fn always(line: &str) {
    let _ = writeln!(stderr(), "{line}");
}

pub fn note(line: &str) {
    if !QUIET.load(Ordering::Relaxed) {
        always(line);
    }
}

/// Warnings are shown even with `--quiet`, and kept for `--json`.
pub fn warn(warning: &str) {
    always(&format!("warning: {warning}"));
    if let Ok(mut warnings) = WARNINGS.lock() {
        warnings.push(warning.to_owned());
    }
}

pub fn warnings() -> Vec<String> {
    WARNINGS.lock().map(|warnings| warnings.clone()).unwrap_or_default()
}
