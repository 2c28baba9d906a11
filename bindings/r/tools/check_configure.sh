#!/usr/bin/env bash
# configure links the archive that cargo reports, with libm after it. Cargo is a stand-in, so nothing is built.
# Usage, in a scratch directory: check_configure.sh CHECKOUT
set -euo pipefail

mkdir -p configured/src "configured/else where"
cd configured
elsewhere="$PWD/else where"
cat >cargo <<END
#!/bin/sh
echo '{"reason":"compiler-artifact","filenames":["$elsewhere/libaugfact.so","$elsewhere/libaugfact.a"],"fresh":true}'
echo '{"reason":"build-finished","success":true}'
END
chmod +x cargo

AUGFACT_CHECKOUT=$1 CARGO=$PWD/cargo "$1/bindings/r/configure"
grep -Fq "PKG_LIBS = '$elsewhere/libaugfact.a' -lm " src/Makevars || { cat src/Makevars >&2 && exit 1; }
echo "ok  configure follows cargo's target directory"
