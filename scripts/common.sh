# shellcheck shell=bash
# What the scripts in this folder share. Source it.

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
export PG_CONFIG=${PG_CONFIG:-pg_config}
export JOBS=${JOBS:-$(nproc)}

die() {
    echo "${0##*/}: $*" >&2
    exit 1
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
