#!/usr/bin/env bash
# A RUSTC_WRAPPER that copies a dependency from $REUSE_FROM in place of compiling it. The hash in its file names covers
# the version, features, profile settings and compiler, so files of the same name are the same build.
set -euo pipefail

hash= out= previous=
for argument; do
    case $argument in extra-filename=*) hash=${argument#*=} ;; esac
    [ "$previous" != --out-dir ] || out=$argument
    previous=$argument
done
# With REUSE_LIBRARY the library is copied too. Its files have no hash, and the program's crate has the same name.
if [ -n "${REUSE_LIBRARY:-}" ] && [ "${CARGO_PKG_NAME:-}/${CARGO_CRATE_NAME:-}" = augfact/augfact ]; then
    exec cp "$REUSE_FROM"/deps/{libaugfact.*,augfact.d} "$out"
fi
# Without a hash it is a probe of the compiler.
case ${hash:+${CARGO_PKG_NAME:-}} in '' | augfact | augfact-cli | consumer) exec "$@" ;; esac

cp "$REUSE_FROM/${out#"$CARGO_TARGET_DIR"/*/}"/*"$hash"* "$out" || {
    echo "$CARGO_PKG_NAME is not built with these settings: does crate.sh still match Cargo.toml's release profile?" >&2
    exit 1
}
