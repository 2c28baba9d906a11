#!/usr/bin/env bash
# make/need.sh, on a PATH where apt-get, sudo and id are stand-ins, so that nothing is really installed.
. tests/native/common.sh

mkdir "$work/bin"
ln -s "$(type -P env)" "$(type -P true)" "$work/bin"
tool() { printf '#!/bin/sh\n%s\n' "$2" >"$work/bin/$1" && chmod +x "$work/bin/$1"; }
need() { : >"$work/calls" && PATH=$work/bin CC=cc make/need.sh "$@"; }
no_calls() { [ ! -s "$work/calls" ] || fail "apt-get was called: $(cat "$work/calls")"; }
advice='sudo apt-get update && sudo apt-get install -y gfortran libglpk-dev$'

tool cmake true
refuses "$advice" need cmake gfortran libglpk-dev

tool apt-get "echo \"\$*\" >>'$work/calls'"
tool id 'echo 0'
need cmake
no_calls
need cmake gfortran libglpk-dev 2>/dev/null
expect "$(cat "$work/calls")" '^install .*recommends gfortran libglpk-dev$'

need r-base-core 2>/dev/null
expect "$(cat "$work/calls")" '^install .*recommends r-base-core$'
tool R true
need r-base-core
no_calls

tool id 'echo 1000'
tool sudo 'exit 1'
refuses "$advice" need cmake gfortran libglpk-dev
no_calls

tool sudo "echo sudo >>'$work/calls'; shift; exec \"\$@\""
need valgrind 2>/dev/null
expect "$(tr '\n' ' ' <"$work/calls")" 'sudo install .*recommends valgrind $'

tool apt-get 'exit 100'
refuses "$advice" need cmake gfortran libglpk-dev

plan=$(MAKEFLAGS= make --dry-run --always-make run install)
if grep need.sh <<<"$plan"; then fail "make run and make install must need no package"; fi
pass "need.sh installs only what is missing, or prints the command"
