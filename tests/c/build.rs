//! C programs, built against the libraries that cargo built for this test.

use super::run;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const SYSTEM_LIBRARIES: [&str; 3] = ["-lpthread", "-ldl", "-lm"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variant {
    Shared,
    Static,
    /// The shared library, with the C code under AddressSanitizer and UndefinedBehaviorSanitizer.
    Sanitized,
}

impl Variant {
    fn compiler(self) -> Command {
        let mut command = compiler(false);
        if self == Self::Sanitized {
            command.args(["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]);
        }
        command
    }

    pub fn link(self, command: &mut Command) -> &mut Command {
        match self {
            Self::Static => command.arg(library("a")).arg("-Wl,--strip-debug"),
            // By its full path, or else by an rpath that outranks cargo's LD_LIBRARY_PATH, so no other copy is loaded.
            _ => command.arg(library("so")).arg(format!("-Wl,--disable-new-dtags,-rpath,{}", libraries().display())),
        }
        .args(SYSTEM_LIBRARIES)
    }

    /// The objects of `c_tests/support`, compiled once for all harnesses.
    fn support(self) -> &'static [PathBuf] {
        static OBJECTS: [OnceLock<Vec<PathBuf>>; 2] = [const { OnceLock::new() }; 2];
        OBJECTS[usize::from(self == Self::Sanitized)].get_or_init(|| {
            let compile = |source: PathBuf| {
                let object = scratch().join(format!("{}-{self:?}.o", source.file_stem().unwrap().display()));
                run(self.compiler().arg("-c").arg(source).arg("-o").arg(&object));
                object
            };
            sources("c_tests/support").into_iter().map(compile).collect()
        })
    }
}

fn libraries() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().into()
}

pub fn library(extension: &str) -> PathBuf {
    libraries().join("libaugfact").with_extension(extension)
}

pub fn scratch() -> PathBuf {
    let folder = libraries().with_file_name("c_tests");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// The C files of a folder of the project.
pub fn sources(folder: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "c")).collect()
}

/// A strict C99 or C++11 compiler, run from the project's root.
pub fn compiler(cpp: bool) -> Command {
    let (target, mut build) = (env!("AUGFACT_TARGET"), cc::Build::new());
    build.target(target).host(target).opt_level(1).debug(false).cargo_metadata(false).emit_rerun_if_env_changed(false);
    let mut command = build.cpp(cpp).get_compiler().to_command();
    command.current_dir(ROOT).arg(if cpp { "-std=c++11" } else { "-std=c99" });
    command.args(["-g1", "-pedantic", "-Wall", "-Wextra", "-Werror", "-Iinclude"]);
    command
}

/// Builds `c_tests/<name>.c`. Tests run side by side, so each names its own `label`.
pub fn harness(name: &str, label: &str, variant: Variant) -> PathBuf {
    let program = scratch().join(format!("{name}-{label}"));
    let mut command = variant.compiler();
    command.arg(format!("c_tests/{name}.c")).args(variant.support()).arg("-o").arg(&program);
    run(variant.link(&mut command));
    program
}

/// The `augfact` program, through which the examples read files. It is built unless `AUGFACT_PROGRAM` names one.
fn reader() -> &'static Path {
    static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
    PROGRAM.get_or_init(|| {
        std::env::var_os("AUGFACT_PROGRAM").map(PathBuf::from).unwrap_or_else(|| {
            let mut cargo = Command::new(env!("CARGO"));
            run(cargo.current_dir(ROOT).args(["build", "--release", "--locked", "--package", "augfact-cli"]));
            libraries().join("../../release/augfact")
        })
    })
}

/// Builds a program that uses the examples' common code.
pub fn with_common_code(source: &str, variant: Variant) -> PathBuf {
    let program = scratch().join(format!("{}-{variant:?}", Path::new(source).file_stem().unwrap().display()));
    let mut command = variant.compiler();
    command.arg(format!("-DAUGFACT_PROGRAM=\"{}\"", reader().display()));
    command.args(["-Iexamples/common", source]).args(sources("examples/common")).arg("-o").arg(&program);
    run(variant.link(&mut command));
    program
}
