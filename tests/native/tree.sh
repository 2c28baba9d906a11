#!/usr/bin/env bash
# The example of a tree without an LP. Usage: tree.sh PROGRAM_DIR
. tests/native/common.sh
programs=$1

# A tree that loops must fail the test, not hang it.
ulimit -t 120

"$programs/enumeration"
expect "$("$programs/example")" '^entropy +5\.137137$'
pass "the plain tree proves the generated problem"
