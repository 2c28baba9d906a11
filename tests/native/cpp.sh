#!/usr/bin/env bash
# The C++ header. Usage: cpp.sh PROGRAM_DIR
. tests/native/common.sh

# Error codes are used as they are.
names=$(make/declarations.sh include/augfact.h |
    grep -Eo 'augfact_[a-z0-9_]+\(|AUGFACT_(BOUND|CRITERION|INDEX|KERNEL|METHOD|SEARCH|OUTCOME)_\w+')
expect "$names" augfact_solver_solve
for name in $names; do
    grep -qw -- "${name%(}" include/augfact.hpp || fail "augfact.hpp does not cover ${name%(}"
done

"$1/wrapper"
output=$("$1/sensors")
expect "$output" '^proof +AUGFACT_OUTCOME_DONE$'
expect_line_optimum "$output"
expect "$output" '^mean variance +0\.477675$'
expect "$output" '^constrained +0 2 4 (11|12) 19$'
pass "C++: the header covers the C interface, and its tests and example run"
