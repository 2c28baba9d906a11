#!/usr/bin/env bash
# Copies cargo's static library, renaming its own sqrt, fmod, floor and the like. Usage: archive.sh ARCHIVE COPY
#
# Rust's runtime defines them as weak symbols (rust-lang/rust#142119). A linker that meets the archive before libm
# gives them to the whole program, and they never set errno. The embedded bitcode goes too: it would keep the old names.
set -euo pipefail

# readelf and not nm, whose plugins may take a member with bitcode for one without symbols.
renames=$(readelf --syms --wide "$1" | awk '
    /^File:/ { builtins = /\(compiler_builtins-/ }
    builtins && $5 == "WEAK" && $(NF - 1) != "UND" && $NF ~ /^[a-z]/ { print $NF, "__augfact_" $NF }' | sort -u)
${OBJCOPY:-objcopy} --redefine-syms=<(echo "$renames") --remove-section=.llvmbc --remove-section=.llvmcmd "$1" "$2"
