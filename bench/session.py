"""One psql connection, kept open so that timings leave out its start."""

import re
import subprocess
import time
from pathlib import Path

END = "-- end of answer"


def require(is_true: bool, claim: str) -> None:
    if not is_true:
        raise SystemExit(f"not true: {claim}")


class Session:
    def __init__(self, database: str, schema: str = "public") -> None:
        command = ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", database]
        self.psql = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parent
        )
        self.ask(f"SET client_min_messages = warning; SET search_path = {schema}, public;")

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.psql.communicate()

    def ask(self, script: str) -> str:
        assert self.psql.stdin and self.psql.stdout
        print(f"{script}\n\\echo '{END}'", file=self.psql.stdin, flush=True)
        lines = []
        while (line := self.psql.stdout.readline()) != END + "\n":
            if not line:
                raise SystemExit(f"psql stopped in: {script[:200]}")
            lines.append(line)
        return "".join(lines).strip()

    def seconds(self, script: str) -> float:
        start = time.perf_counter()
        self.ask(script)
        return time.perf_counter() - start

    def cost(self, script: str) -> tuple[float, float]:
        """The backend's processor time in milliseconds, and the cluster's WAL in bytes."""
        meters = """SELECT split_part(pg_read_file('/proc/self/schedstat', 0, 200), ' ', 1)::float8 / 1e6,
                           pg_current_wal_insert_lsn() - '0/0';"""
        before = self.ask(meters).split("|")
        self.ask(script)
        milliseconds, wal = (float(end) - float(start) for start, end in zip(before, self.ask(meters).split("|")))
        return milliseconds, wal

    def peak_megabytes(self) -> float:
        """The backend's own memory: its peak, less the shared buffers and libraries that it has touched."""
        status = self.ask("SELECT pg_read_file('/proc/self/status');")
        kilobytes = {name: int(size) for name, size in re.findall(r"(\w+):\s+(\d+) kB", status)}
        return (kilobytes["VmHWM"] - kilobytes["RssShmem"] - kilobytes["RssFile"]) / 1024
