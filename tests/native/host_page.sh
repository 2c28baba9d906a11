# Sourced after common.sh by the tests of the hosts.

# expect_page PAGE SOURCE OUTPUT: each line of the page's first block of C is in the source, and each line of its first
# block of text is in the output.
expect_page() {
    block() { awk -v fence='```'"$2" '/^```/ { inside = $0 == fence && !seen++; next } inside && NF' "$1"; }
    local code text
    code=$(block "$1" c | sed 's/^ *//') text=$(block "$1" text)
    [ -n "$code" ] && [ -n "$text" ] || fail "$1 has no worked example"
    if grep -vxFf <(sed 's/^ *//' "$2") <<<"$code"; then fail "$1 shows code that is not in $2"; fi
    if grep -vxFf <(echo "$3") <<<"$text"; then fail "$1 shows another output than:"$'\n'"$3"; fi
    pass "the example of $1 is in $2, and prints what the page says"
}
