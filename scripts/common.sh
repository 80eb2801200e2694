# shellcheck shell=bash
# What the scripts in this folder share. Source it.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
export PG_CONFIG=${PG_CONFIG:-pg_config}
export JOBS=${JOBS:-$(nproc)}

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

version() {
    sed -n "s/^default_version = '\(.*\)'/\1/p" "$root/control/phen.control"
}

# On a machine with no server yet, it is the version that phen is tested on.
server_major() {
    "$PG_CONFIG" --version 2>/dev/null | sed -E 's/^PostgreSQL ([0-9]+).*/\1/' || echo 15
}

require_checkout() {
    [[ -e $root/.git ]] || die "this needs a git checkout, and $root is not one"
    git -C "$root" diff --quiet HEAD || echo "${0##*/}: changes that are not committed are left out" >&2
}

# Copies the sources, as they are now, to a new directory.
copy_tree() {
    mkdir -p "$1"
    tar --create --directory="$root" --exclude=./build --exclude=./.git --exclude=./phen.so . |
        tar --extract --directory="$1"
}

# PostgreSQL refuses to run as root. The subshell leaves a directory that its user may not read.
as_server() (
    if [[ $EUID -eq 0 ]]; then
        cd /
        exec runuser -u postgres -- "$@"
    fi
    exec "$@"
)

give_to_server() {
    [[ $EUID -ne 0 ]] || chown -R postgres: "$@"
}

# Starts a cluster in $cluster that goes away with the calling script, and points clients at it. It is under
# /tmp whatever TMPDIR says: a socket's path must be short, and the postgres user must reach it.
# shellcheck disable=SC2120 # the options are optional
start_temporary_cluster() {
    cluster=$(mktemp -d /tmp/phen.XXXXXX)
    trap '"$root/scripts/cluster" stop "$cluster"' EXIT
    "$root/scripts/cluster" start "$cluster" "$@"
    eval "$("$root/scripts/cluster" env "$cluster")"
}
