#!/usr/bin/env bash
# The GLPK examples. Usage: glpk.sh PROGRAM_DIR
. tests/native/common.sh
. tests/native/host_page.sh
programs=$1

# A host that loops must fail the test, not hang it.
ulimit -t 120

# proves PROGRAM ENTROPY MOST_NODES ARGUMENT...
proves() {
    local program=$1 entropy=$2 most=$3 output nodes
    shift 3
    output=$("$programs/$program" "$@")
    expect "$output" '^subset( +[0-9]+)+$'
    expect "$output" "^entropy +$entropy\$"
    expect "$output" '^cuts +[0-9]+$'
    nodes=$(sed -n 's/^nodes *//p' <<<"$output")
    [ "$nodes" -le "$most" ] || fail "$program $*: $nodes nodes, which is above $most"
    pass "GLPK $program ${*:-(generated)}: $entropy in $nodes nodes"
}

expect_page docs/embedding.md examples/glpk/budget.c "$("$programs/budget")"
"$programs/enumeration"
valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite "$programs/enumeration" 2

output=$("$programs/models" forbidden)
expect "$output" '^subset +1 6 11 16 20$'
expect "$output" '^entropy +-0\.524412$'
expect "$("$programs/models" required)" '^subset +1 '
for unit in 1 1e-15; do expect "$("$programs/models" budget $unit)" '^entropy +-2\.134809$'; done
refuses '^infeasible' "$programs/models" unreachable
refuses 'columns must be' "$programs/models" column
for change in cost constant minimise; do refuses 'maximise eta alone' "$programs/models" $change; done
for change in continuous wide; do refuses 'must be binary' "$programs/models" $change; done
for change in integer capped; do refuses 'eta must be continuous' "$programs/models" $change; done
refuses 'no row may hold eta' "$programs/models" coupled
refuses 'must have the row' "$programs/models" size
pass "GLPK heeds the bounds of columns, and refuses a model that it cannot solve"

proves plain 5.137137 300
proves budget 4.910804 300

printf '2 2\n2 2\n' >"$work/duplicates"
refuses AUGFACT_ERROR_RANK "$programs/plain" "$work/duplicates" 2
# The second region holds only sensors that never vary.
printf '1 0 0 0\n0 1 0 0\n0 0 0 0\n0 0 0 0\n' >"$work/constant"
refuses '^infeasible' "$programs/budget" "$work/constant" 2

if have_shared "GLPK on the benchmark matrices"; then
    proves plain -18.298586 300 ../shared/data/n63.txt 10
    proves plain -63.343143 300 ../shared/data/n63.txt 30
    proves plain 111.481965 1000 ../shared/data/n90.txt 20
    proves budget -64.092026 1000 ../shared/data/n63.txt 30
fi
