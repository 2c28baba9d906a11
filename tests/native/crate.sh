#!/usr/bin/env bash
# `cargo package` verifies, a crate that depends on a git URL of the project runs, and the program installs from that
# URL. Usage: crate.sh RELEASE_DIR
. tests/native/common.sh
release=$(cd "$1" && pwd)
cargo=${CARGO:-cargo}

# Both are built already, so this only lists their parts.
parts() {
    "$cargo" build --release --locked --quiet --message-format=json "$@" >"$work/parts"
    if grep '"fresh":false' "$work/parts" >&2; then fail "the library and the program undo each other's build"; fi
    grep -o '"filenames":[^]]*' "$work/parts" | sed 's|/deps/|/|g' | sort
}
library_parts=$(parts)
program_parts=$(parts --package augfact-cli)
expect "$library_parts" libfaer
expect "$program_parts" libclap
if grep libclap <<<"$library_parts"; then fail "the library builds clap"; fi
twice=$(comm -23 <(echo "$library_parts") <(echo "$program_parts"))
[ -z "$twice" ] || fail "a dependency of the program changes the features of:"$'\n'"$twice"
pass "the library builds without clap, and the program reuses all of it"

# The dependencies take minutes to compile, so these builds reuse the release ones. Sharing the target directory would
# not do: `cargo package` builds only under the dev profile's name. augfact itself is compiled, without optimisation.
export CARGO_TARGET_DIR=$work/target RUSTC_WRAPPER=$root/tests/native/reuse_rustc.sh REUSE_FROM=$release
for profile in dev release; do
    cat <<END
[profile.$profile]
opt-level = 3
debug = "line-tables-only"
debug-assertions = false
overflow-checks = false
incremental = false
package."*".debug = false
package.augfact = { opt-level = 0, debug = false }
package.augfact-cli = { opt-level = 0, debug = false }
END
done >"$work/profiles.toml"

build() { "$cargo" --config "$work/profiles.toml" --color never "$@" 2>"$work/log" || fail "$(cat "$work/log")"; }

build package --locked --allow-dirty
expect "$(cat "$work/log")" 'Verifying augfact'
files=$(tar -tf "$CARGO_TARGET_DIR"/package/augfact-*.crate)
for file in include/augfact.h include/augfact.hpp LICENSE-MIT LICENSE-APACHE README.md; do
    expect "$files" "/$file\$"
done
pass "cargo package verifies"

# A repository of the working tree as it is. Cargo keeps a checkout for each URL and commit, so neither varies by run.
repository=$release/snapshot.git
rm -rf "$repository"
git init --quiet --bare "$repository"
snapshot() {
    GIT_AUTHOR_DATE='@0 +0000' GIT_COMMITTER_DATE='@0 +0000' git --git-dir="$repository" --work-tree="$root" \
        -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false "$@"
}
snapshot add --all
snapshot commit --quiet --message snapshot

mkdir -p "$work/consumer/src"
cp examples/sensors.rs "$work/consumer/src/main.rs"
cp Cargo.lock "$work/consumer"
cat >"$work/consumer/Cargo.toml" <<END
[package]
name = "consumer"
edition = "2024"

[dependencies]
augfact = { git = "file://$repository" }
END
cd "$work/consumer"
output=$(build run --release)
expect "$(cat "$work/log")" 'Compiling augfact .*file://'
expect "$output" '^proof +Done$'
expect_line_optimum "$output"
pass "a crate that depends on a git URL proves the optimum"

# The library has just been compiled from this URL, so only the program is.
cd "$work"
REUSE_LIBRARY=1 build install --locked --git "file://$repository" --root "$work/installed"
expect "$(printf '4 1\n1 5\n' | installed/bin/augfact covariance - -s 1 --quiet)" '^2,2$'
pass "cargo install gives the program from a git URL"
