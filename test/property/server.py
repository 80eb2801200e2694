"""The server that the PG variables name."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def psql(sql: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = ["psql", "--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1", *options]
    return subprocess.run([*command, "--file=-"], input=sql, text=True, capture_output=True, check=False)


def administer(sql: str) -> None:
    if (done := psql(sql)).returncode != 0:
        sys.exit(done.stderr.strip())


@contextmanager
def scratch_databases(count: int) -> Iterator[list[str]]:
    names = [f"phen_property_{os.getpid()}_{index}" for index in range(count)]
    try:
        administer("".join(f"CREATE DATABASE {name};" for name in names))
        yield names
    finally:
        administer("".join(f"DROP DATABASE IF EXISTS {name} WITH (FORCE);" for name in names))
