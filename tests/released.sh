#!/usr/bin/env bash
# Runs a released commit's own examples and binding tests on today's library and packages.
# Usage, from the top of the checkout: released.sh COMMIT RELEASE_DIR [PART ...]. The parts are rust, native, python, julia and r.
set -euo pipefail
root=$PWD commit=$1 release=$(cd "$2" && pwd)
shift 2
old=$(mktemp -d)/checkout
trap 'rm -rf "$(dirname "$old")"' EXIT
mkdir "$old"
git archive "$commit" | tar -x -C "$old"
ln -s "$root/../shared" "$old/../shared"
export AUGFACT_LIBRARY=$release/libaugfact.so OPENBLAS_NUM_THREADS=1

old_make() { make --silent -C "$old" CARGO=true CARGO_TARGET_DIR="$(dirname "$release")" "$@"; }

# Compiles an old source against today's crate, as $old/program.
old_rustc() {
    local crate externs=()
    for crate in faer flate2; do
        externs+=(--extern "$crate=$(ls -t "$release/deps/lib$crate"-*.rlib | head -1)")
    done
    CARGO_MANIFEST_DIR=$old rustc --edition 2024 -C opt-level=1 -C debug-assertions=off --cap-lints allow -L "$release/deps" \
        --extern "augfact=$release/libaugfact.rlib" "${externs[@]}" -o "$old/program" "$@"
}

# Left out: header.rs, which wants exactly that day's header, and c_harnesses.rs, which tests C and not the crate. Also a test
# that the open nodes stay near 1,000: since the second release their limit is in bytes.
rust() {
    # This builds the crates that only tests need.
    CARGO_TARGET_DIR=$(dirname "$release") cargo test --quiet --release --locked --test header --no-run
    old_rustc "$old/examples/sensors.rs"
    "$old/program"
    for test in allocation.rs enumeration.rs library/main.rs; do
        old_rustc --test "$old/tests/$test"
        "$old/program" --quiet --skip the_open_nodes_stop_growing_in_number
    done
}

# The old sources against the old headers, and then the C++ ones against today's.
native() {
    old_make run test-cpp test-fortran test-glpk
    cp include/augfact.h include/augfact.hpp "$old/include"
    old_make cpp
}

# Left out: tests that the package has exactly that day's names, of files that are no part of it, and of a private class; and
# one that expects labels in another order to be refused rather than aligned.
OUTDATED="test_a_task_accounts_for_every_subset or test_labels_in_another_order_are_refused"
python() {
    old_make build/libreader.so
    rm -r "$old/bindings/python/augfact"
    ln -s "$root/bindings/python/augfact" "$old/bindings/python/augfact"
    rm -f "$old"/bindings/python/tests/test_{header,install,julia}.py
    cd "$old"
    # These tests still run, but for the wording of four messages, a private attribute, a refusal to pickle an instance, and
    # the Earth's radius, on which Python differed from R and Julia.
    sed -i -e 's/"more than 3 times"/"only 3 times"/' \
        -e 's/row 7, column 2\.\*dropna/variable 2 has NaN in sample 7/' \
        -e 's/exclude and keep disagree on \(...\)/\1.* both kept and excluded/' \
        -e 's/keep and state disagree on \(...\)/\1.* the state has it out/' \
        -e 's/2 \* 6371 \*/2 * 6371.0088 */' \
        -e '/instance\._source\.calls_python/d' \
        -e 's/pickle\.dumps(solver\.instance)/pickle.dumps(solver)/' bindings/python/tests/test_*.py
    PYTHONPATH=$old/bindings/python AUGFACT_READER=$old/build/libreader.so \
        "$root/build/venv/bin/python" -m pytest -q --tb=short -k "not ($OUTDATED)"
}

julia() {
    # The manual's test leans on the header's, which wants exactly that day's names.
    sed -i 's/"header", //; s/, "manual"//' "$old/bindings/julia/test/runtests.jl"
    JULIA_DEPOT_PATH="$root/build/julia:" "$(make/conda.sh julia)/bin/julia" --startup-file=no --threads=4 -O0 \
        --project=bindings/julia "$old/bindings/julia/test/runtests.jl"
}

r() {
    [ -d "$old/bindings/r" ] || return 0
    mkdir "$old/library"
    cp -r bindings/r "$old/package"
    AUGFACT_CHECKOUT=$root CARGO=true CARGO_TARGET_DIR=$(dirname "$release") R CMD INSTALL -l "$old/library" "$old/package" >/dev/null 2>&1
    cd "$old/bindings/r/tests"
    # Left out: two tests of private functions. The message for a latitude is now the library's.
    sed -i '/^test <- function/a if (grepl("messages count from 1|deviations that are drawn", fact)) return()' run.R
    sed -i 's/has the latitude/has latitude/' cases/sources.R
    R_LIBS=$old/library Rscript --vanilla run.R
}

for part in ${*:-rust native python julia r}; do
    echo "== $commit: $part"
    ("$part")
done
