#!/usr/bin/env bash
# The ABI check fails for each kind of break, and passes additions. Usage: abi.sh RECORD SHARED_LIBRARY
. tests/native/common.sh
record=$1 library=$2

with_header() {
    sed "$1" include/augfact.h >"$work/augfact.h"
    if cmp -s include/augfact.h "$work/augfact.h"; then fail "this edit changes nothing: $1"; fi
    make/abi.sh "$record" "$work/augfact.h" "${2:-$library}"
}

# A library with the real one's symbols, edited by the sed script.
stub() {
    nm --dynamic --defined-only "$library" | awk '{ print "void " $NF "(void) {}" }' | sed "$1" |
        ${CC:-cc} -Wall -Wextra -Werror -shared -fPIC -x c - -o "$work/stub.so"
    echo "$work/stub.so"
}

refuses 'changed or removed: #define AUGFACT_ERROR_RANK 6' with_header 's/\(AUGFACT_ERROR_RANK\) 6/\1 13/'
refuses 'changed or removed: #define AUGFACT_BOUND_LINX 4' with_header '/define AUGFACT_BOUND_LINX /d'
refuses 'changed or removed: typedef int32_t' with_header 's/typedef int32_t/typedef int64_t/'
refuses 'changed or removed: .*set_seed' with_header 's/uint64_t seed/uint32_t seed/'
refuses 'changed or removed: .*solver_upper' with_header 's/^double augfact_solver_upper/float augfact_solver_upper/'
refuses 'changed or removed: .*solver_cut' with_header \
    '/augfact_solver_cut(/,/;/ { s/coefficients/first/; s/constant/coefficients/; s/first/constant/ }'
refuses 'changed or removed: .*solver_tune' with_header '/augfact_solver_tune(/d' "$(stub '/augfact_solver_tune(/d')"
refuses 'not exported: augfact_fix' make/abi.sh "$record" include/augfact.h "$(stub '/augfact_fix(/d')"
refuses 'not declared: stray' make/abi.sh "$record" include/augfact.h "$(stub '$a void stray(void) {}')"

with_header 's/The largest n/Other words/; s/, uint64_t seed/,\n    uint64_t seed/'
with_header '/^#define AUGFACT_OK/a #define AUGFACT_ERROR_NEW 99\nvoid augfact_new(void);' \
    "$(stub '$a void augfact_new(void) {}')"
pass "the released ABI is intact; its check catches each kind of break and allows additions"
