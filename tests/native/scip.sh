#!/usr/bin/env bash
# The handler for SCIP's C interface. Usage: scip.sh PROGRAM_DIR
. tests/native/common.sh
. tests/native/host_page.sh
programs=$1

# A handler that loops must fail the test, not hang it.
ulimit -t 120

expect_page docs/scip.md examples/scip_budget.c "$("$programs/budget")"
"$programs/calls" "$work"
pass "the SCIP handler survives copies, concurrent solves, files, limits and misuse"
"$programs/enumeration"
