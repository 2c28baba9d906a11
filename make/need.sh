#!/bin/sh
# Installs those of the named Debian packages that are missing, or says how to. Usage: need.sh PACKAGE...
set -eu

# Asks for the tool and not the package, so that one installed in any other way counts.
present() {
    case $1 in
    libglpk-dev) echo '#include <glpk.h>' | ${CC:-cc} ${CFLAGS:-} -E - ;;
    gfortran | cmake | pkg-config | valgrind) command -v "$1" ;;
    r-base-core) command -v R ;;
    r-cran-gstat) Rscript -e 'stopifnot(nzchar(system.file(package = "gstat")))' ;;
    *) dpkg-query --show --showformat '${Status}' "$1" | grep 'ok installed' ;;
    esac >/dev/null 2>&1
}

missing=
for package; do present "$package" || missing="$missing $package"; done
[ -n "$missing" ] || exit 0

give_up() {
    echo "Missing:$missing. On Debian or Ubuntu, run:" >&2
    echo "    sudo apt-get update && sudo apt-get install -y$missing" >&2
    exit 1
}

command -v apt-get >/dev/null || give_up
if [ "$(id -u)" = 0 ]; then
    as_root=
elif sudo -n true 2>/dev/null; then
    as_root='sudo -n'
else
    give_up
fi

# Under `make -j` several of these run at once, and apt-get fails on a lock that another holds.
if command -v flock >/dev/null; then
    exec 9<"$0"
    flock 9
fi

echo "Installing$missing" >&2
# One unreachable source fails the update, though the packages may come from another.
$as_root apt-get update -qq >&2 || true
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >&2 || give_up
