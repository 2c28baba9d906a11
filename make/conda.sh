#!/bin/sh
# Prints the prefix of an installation of Julia (PREFIX/bin/julia), of SCIP 9 or later (PREFIX/include/scip), or of an R
# that has the package AlgDesign (PREFIX/bin/R).
# Usage: conda.sh julia|scip|algdesign
#
# It looks under $AUGFACT_CONDA, beside the program on PATH, and in the standard places. Failing that, it installs the
# package from conda-forge into build/conda/NAME with micromamba. Failing that too, it says so and prints no prefix:
# the caller skips its tests on empty output. When CI is set, it fails instead.
set -eu

name=${1:-}
case $name in
julia) package='julia>=1.10' places= ;;
scip) package='scip>=10,<11' places=${SCIPOPTDIR:-} ;;
algdesign) package='r-algdesign>=1.2.1' places= ;;
*) echo "Usage: $0 julia|scip|algdesign" >&2 && exit 2 ;;
esac
own=$(cd "$(dirname "$0")/.." && pwd)/build/conda/$name

holds() {
    case $name in
    julia) [ -x "$1/bin/julia" ] ;;
    algdesign) [ -x "$1/bin/R" ] && [ -d "$1/lib/R/library/AlgDesign" ] ;;
    scip)
        grep -Eqs 'define SCIP_VERSION_MAJOR +(9|[1-9][0-9])' "$1/include/scip/config.h" &&
            ls "$1"/lib*/libscip.* "$1"/lib/*/libscip.* 2>/dev/null | grep -q .
        ;;
    esac
}

finish_if_in() {
    for prefix; do
        if [ -n "$prefix" ] && holds "$prefix"; then
            (CDPATH= cd -- "$prefix" && pwd)
            exit 0
        fi
    done
}

give_up() {
    cause="$name was not found, and $1. Put it on PATH, or its prefix in AUGFACT_CONDA."
    [ -z "${CI+set}" ] || { echo "No test may be skipped in CI: $cause" >&2 && exit 1; }
    echo "SKIPPED: $cause" >&2
    exit 0
}

finish_if_in "${AUGFACT_CONDA:-}"
if program=$(command -v "$name"); then
    finish_if_in "${program%/*}/.." "$(dirname "$(readlink -f "$program")")/.."
fi
finish_if_in "$places" "${CONDA_PREFIX:-}" /usr/local /usr /opt/homebrew "/opt/$name"

# Under `make -j` several of these run at once. The stamp tells a whole installation from one that was cut short.
if command -v flock >/dev/null; then
    exec 9<"$0"
    flock 9
fi
if [ ! -f "$own/ready" ]; then
    command -v micromamba >/dev/null || give_up "there is no micromamba to install it with"
    echo "Installing $name from conda-forge into $own" >&2
    rm -rf "$own"
    mkdir -p "${own%/*}"
    micromamba create --yes --quiet --prefix "$own" --override-channels --channel conda-forge "$package" >&2 9<&- ||
        give_up "micromamba could not install it"
    touch "$own/ready"
fi
finish_if_in "$own"
give_up "$own does not hold it: remove that folder"
