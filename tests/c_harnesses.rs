//! Builds and runs the harnesses in `c_tests/`. They need a C and a C++ compiler, `nm` and valgrind.
//!
//! The Rust code is not instrumented, so AddressSanitizer sees its leaks, frees and block copies, and valgrind sees
//! its other accesses. `-- --ignored` runs the race detector, and valgrind on the slow harnesses.

#![cfg(target_os = "linux")]

mod c;
mod support;

use c::build::{ROOT, Variant, compiler, harness, library, scratch, sources, with_common_code};
use c::{run, run_silently};
use std::collections::BTreeSet;
use std::process::Command;

fn shared(name: &str) {
    run_silently(&mut Command::new(harness(name, "shared", Variant::Shared)));
}

fn linked_statically(name: &str) {
    run_silently(&mut Command::new(harness(name, "static", Variant::Static)));
}

fn sanitized(name: &str) {
    run_silently(Command::new(harness(name, "sanitized", Variant::Sanitized)).env("ASAN_OPTIONS", "detect_leaks=1"));
}

/// A harness of seeded cases, with many more of them.
fn at_length(name: &str) {
    let cases = if name.ends_with("sequences") { "20000" } else { "1000" };
    run_silently(Command::new(harness(name, "at-length", Variant::Sanitized)).arg(cases));
}

fn memcheck(name: &str) {
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--error-exitcode=99", "--read-inline-info=no", "--fair-sched=yes"]);
    // A thread's handle is kept by a pointer to its inside, which counts as possibly lost.
    valgrind.args(["--leak-check=full", "--show-leak-kinds=definite", "--errors-for-leak-kinds=definite"]);
    valgrind.arg(harness(name, "memcheck", Variant::Shared));
    run_silently(valgrind.args((name == "sequences").then_some("20")));
}

/// One test for each harness and each way of running it.
macro_rules! harnesses {
    ($($name:ident: $($(#[$attribute:meta])? $way:ident),+;)+) => {
        const LISTED: &[&str] = &[$(stringify!($name)),+];
        $(mod $name {
            $(#[test]
            $(#[$attribute])?
            fn $way() {
                super::$way(stringify!($name));
            })+
        })+
    };
}

harnesses! {
    bad_constraints: sanitized, memcheck;
    bad_sources: sanitized, memcheck;
    blocks: sanitized, #[ignore = "slow"] memcheck;
    callbacks: sanitized;
    codes: shared, linked_statically, sanitized;
    constraints: sanitized, #[ignore = "slow"] at_length;
    designs: sanitized, #[ignore = "slow"] memcheck;
    failures: shared, linked_statically, sanitized;
    guarantees: shared, linked_statically, sanitized;
    large_identity: shared, linked_statically, sanitized, #[ignore = "slow"] memcheck;
    limits: shared, linked_statically, sanitized;
    long_runs: shared;
    many_candidates: shared, #[ignore = "slow"] sanitized;
    matrices: shared, linked_statically, sanitized, #[ignore = "slow"] memcheck;
    model_nulls: sanitized;
    model_sequences: sanitized, #[ignore = "slow"] memcheck, #[ignore = "slow"] at_length;
    models: linked_statically, sanitized, memcheck;
    nodes: shared, linked_statically, sanitized, memcheck;
    noise: sanitized;
    nulls: shared, linked_statically, sanitized, memcheck;
    ownership: shared, linked_statically, sanitized, memcheck;
    points: shared, linked_statically, sanitized;
    progress: shared, linked_statically, sanitized;
    refusals: shared, linked_statically, sanitized, memcheck;
    reports: sanitized, #[ignore = "slow"] memcheck;
    results: shared, linked_statically, sanitized;
    sequences: shared, linked_statically, sanitized, memcheck, #[ignore = "slow"] at_length;
    small_stack: shared, linked_statically, sanitized;
    sources: sanitized, #[ignore = "slow"] memcheck;
    threads: shared, linked_statically, sanitized, #[ignore = "slow"] memcheck;
    tuning: shared, linked_statically, sanitized;
    worked_example: shared, linked_statically, sanitized, memcheck;
    // These depend on the system's own allocator, threads and signals, which a memory checker replaces.
    flat_memory: shared;
    fork: shared, linked_statically;
    manners: shared, linked_statically;
    memory_caps: shared, #[ignore = "slow"] linked_statically;
}

#[test]
fn every_harness_is_run() {
    for source in sources("c_tests") {
        let name = source.file_stem().unwrap().to_str().unwrap();
        assert!(LISTED.contains(&name) || ["header", "matrix_file"].contains(&name), "nothing runs {name}");
    }
}

#[test]
fn the_examples_reader_gives_the_matrix_or_the_cause() {
    run(Command::new(with_common_code("c_tests/matrix_file.c", Variant::Sanitized)).arg(scratch()));
}

#[test]
fn the_header_serves_c99_and_cpp() {
    for language in ["c", "c++"] {
        let (mut command, program) = (compiler(language == "c++"), scratch().join(format!("header-{language}")));
        command
            .args(["-Wconversion", "-Wshadow", "-x", language, "c_tests/header.c", "-x", "none", "-o"])
            .arg(&program);
        run(Variant::Shared.link(&mut command));
        run_silently(&mut Command::new(program));
    }
}

/// The library's functions that a C file declares or calls.
fn functions_in(file: &str) -> BTreeSet<String> {
    let text = std::fs::read_to_string(format!("{ROOT}/{file}")).unwrap();
    let names = text.split('(').filter_map(|before| before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    names.filter(|name| name.starts_with("augfact_")).map(String::from).collect()
}

#[test]
fn the_shared_library_exports_the_headers_functions_and_nothing_else() {
    let (symbols, _) = run(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(library("so")));
    let exported: BTreeSet<String> = symbols.lines().filter_map(|line| Some(line.rsplit(' ').next()?.into())).collect();
    assert_eq!(exported, functions_in("include/augfact.h"));
}

/// An intrinsic that is left as a function of its own makes a kernel several times slower, and changes no result.
#[test]
fn every_vector_instruction_is_inlined() {
    let (symbols, _) = run(Command::new("nm").arg(library("so")));
    assert!(symbols.contains("pulp"), "the library has lost its symbols");
    let left: Vec<_> = symbols.lines().filter(|line| line.contains("core_arch") && line.contains("_mm")).collect();
    assert!(left.is_empty(), "{left:?}");
}

#[test]
fn every_function_that_takes_a_pointer_is_given_null() {
    let declared = functions_in("include/augfact.h");
    let tried = &functions_in("c_tests/nulls.c") | &functions_in("c_tests/model_nulls.c");
    let untried: Vec<_> = declared.difference(&tried).collect();
    assert_eq!(untried, ["augfact_error_name", "augfact_last_error", "augfact_outcome_name", "augfact_version"]);
}
