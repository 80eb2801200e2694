# shellcheck shell=bash
# What the tests in this folder share. Source it.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"

# Everything happens in here, outside the checkout. The postgres user must be able to reach the clusters.
work=$(mktemp -d /tmp/phen.XXXXXX)
chmod 755 "$work"
cd "$work" || exit

clean_up() {
    local marker
    for marker in "$work"/*/.phen-cluster; do
        [[ ! -e $marker ]] || "$root/scripts/cluster" stop "${marker%/*}"
    done
    rm -rf "$work"
}
trap clean_up EXIT

passed=0
failed=0

# Usage: expect DESCRIPTION WANTED FOUND
expect() {
    if [[ $2 == "$3" ]]; then
        echo "ok - $1"
        passed=$((passed + 1))
    else
        echo "not ok - $1"
        diff --unified=0 --label wanted --label found <(echo "$2") <(echo "$3") | head -n 30 || true
        failed=$((failed + 1))
    fi
}

finish() {
    echo "$passed passed, $failed failed"
    [[ $failed -eq 0 ]]
}

# Usage: make_in TREE ARGUMENT...
make_in() {
    make -s -j"$JOBS" --no-print-directory -C "$@"
}

# Lists every file and link under a directory.
files_in() {
    find "$1" -not -type d -printf '/%P\n' | sort
}

# Lays out a server that has no phen, in $cluster. It is installed to with DESTDIR=$server.
bare_cluster() {
    cluster=$work/$1
    # shellcheck disable=SC2034 # for the caller
    server=$cluster/server
    "$root/scripts/cluster" bare "$cluster"
}

start_cluster() {
    "$root/scripts/cluster" start "$cluster"
    eval "$("$root/scripts/cluster" env "$cluster")"
}

sql() {
    psql --no-psqlrc --quiet --no-align --tuples-only --set=ON_ERROR_STOP=on "$@"
}
