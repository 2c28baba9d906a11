//! Generates the C header into the build directory. `tests/header.rs` compares it with the committed one.

use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    let out = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    // The tests compile C through the cc crate, which must be told the target.
    println!("cargo::rustc-env=AUGFACT_TARGET={}", std::env::var("TARGET").expect("cargo sets TARGET"));

    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some(include_str!("src/ffi/preamble.h").trim_end().into()),
        include_guard: Some("AUGFACT_H".into()),
        no_includes: true,
        sys_includes: vec!["stddef.h".into(), "stdint.h".into()],
        style: cbindgen::Style::Type,
        cpp_compat: true,
        usize_is_size_t: true,
        line_length: 120,
        documentation_style: cbindgen::DocumentationStyle::Doxy,
        ..Default::default()
    };
    let files = [
        "codes",
        "instance",
        "sources",
        "model",
        "scores",
        "solver",
        "options",
        "constraints",
        "results",
        "warm",
        "candidates",
        "conversions",
    ];
    let builder = cbindgen::Builder::new().with_config(config);
    let builder = files.iter().fold(builder, |builder, file| builder.with_src(format!("src/ffi/{file}.rs")));
    builder.generate().expect("cbindgen reads src/ffi").write_to_file(Path::new(&out).join("augfact.h"));
}
