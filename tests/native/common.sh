# Sourced by the test scripts, which run from the root of the checkout. Gives them $work, a directory outside it.
set -euo pipefail

root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "FAILED $0: $*" >&2
    exit 1
}

pass() { echo "ok  $*"; }

# expect TEXT PATTERN: a line of TEXT matches the extended regular expression.
expect() { grep -Eq -- "$2" <<<"$1" || fail "no line matches '$2' in:"$'\n'"$1"; }

# refuses PATTERN COMMAND...: the command fails, and says why.
refuses() {
    local pattern=$1 output
    shift
    if output=$("$@" 2>&1); then fail "this should have failed: $*"; fi
    expect "$output" "$pattern"
}

# The examples' 21 sites on a line have correlation 0.8^distance. The best five are evenly spaced, with entropy
# 4 log(1 - 0.8^10).
expect_line_optimum() {
    expect "$1" '^best subset +0 5 10 15 20$'
    expect "$1" '^best entropy +-0\.454351$'
}

# have_shared WHAT: whether ../shared is there. Without it WHAT is skipped, which CI does not allow.
have_shared() {
    [ -d "$root/../shared/data" ] && return
    [ -z "${CI+set}" ] || fail "../shared is missing, and no test may be skipped in CI"
    echo "SKIPPED $1: it needs the data in ../shared" >&2
    return 1
}

# doc_block PAGE LANGUAGE N: prints the page's Nth block of code in that language.
doc_block() {
    awk -v fence='```'"$2" -v wanted="$3" '/^```/ { inside = $0 == fence && ++seen == wanted; next } inside' "$root/$1"
}

# doc_example PAGE N: the page's Nth block of shell prints its first block of text.
doc_example() {
    diff <(doc_block "$1" text 1) <(bash -ec "$(doc_block "$1" sh "$2")") || fail "$1 shows another output"
}
