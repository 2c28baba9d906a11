#!/usr/bin/env bash
# R CMD check with the library that is already built, then the examples of docs/r.md. An error or a warning fails.
# Usage, from the top of the checkout: check.sh DIRECTORY
set -euo pipefail
root=$PWD

rm -rf "$1"
mkdir -p "$1/repository/src/contrib"
cd "$1"

# The check asks every repository which packages depend on this one. An empty one keeps it off the network.
: >repository/src/contrib/PACKAGES
cat >Rprofile <<'END'
options(repos = sapply(c("CRAN", "BioCsoft", "BioCann", "BioCexp"), function(name) Sys.getenv("EMPTY_REPOSITORY")))
END
export EMPTY_REPOSITORY=file://$PWD/repository R_PROFILE_USER=$PWD/Rprofile
export AUGFACT_CHECKOUT=$root CARGO=true

"$root/bindings/r/tools/check_configure.sh" "$root"

R CMD build "$root/bindings/r" >build.log 2>&1 || { cat build.log >&2 && exit 1; }
# The PDF manual would need LaTeX.
if ! _R_CHECK_TESTS_NLINES_=40 R CMD check --no-manual augfact_*.tar.gz >check.log 2>&1 ||
    grep -Eq '^Status:.*(ERROR|WARNING)' check.log; then
    cat augfact.Rcheck/00install.out check.log >&2
    exit 1
fi
grep -E '(NOTE|^Status:.*)$' check.log

R_LIBS=$PWD/augfact.Rcheck Rscript --vanilla "$root/bindings/r/tools/manual.R" "$root"
