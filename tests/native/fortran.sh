#!/usr/bin/env bash
# The Fortran module. Usage: fortran.sh PROGRAM_DIR
. tests/native/common.sh

compare_edited() {
    sed "$1" bindings/fortran/augfact.f90 >"$work/augfact.f90"
    make/declarations.sh include/augfact.h | python3 tests/native/fortran_interfaces.py "$work/augfact.f90"
}

compare_edited ''
refuses 'module: AUGFACT_ERROR_RANK = 7' compare_edited 's/RANK = 6/RANK = 7/'
refuses 'module: augfact_solver_set_seed: integer\(c_int32_t\)' compare_edited '/:: seed/s/64/32/'
refuses 'header: augfact_solver_set_tolerance: .*value' compare_edited 's/, value :: gap/ :: gap/'
refuses 'header: augfact_progress\(data, lower, upper' compare_edited 's/(data, lower, upper/(data, upper, lower/'
refuses 'module: augfact_entropy: .*intent\(out\)' compare_edited 's/(inout) :: value/(out) :: value/'

# gfortran keeps a deferred length in a static variable named slen, which threads then share.
gfortran -O0 -I"$1" -J"$work" -c bindings/fortran/sensors.f90 -o "$work/sensors.o"
if nm "$work/sensors.o" | grep slen; then fail "augfact_string is not safe in threads"; fi

"$1/module"
output=$("$1/sensors")
expect "$output" '^proof +AUGFACT_OUTCOME_DONE$'
expect_line_optimum "$output"
expect "$output" '^mean variance +0\.477675$'
pass "Fortran: the module matches the header, and its tests and example run"
