"""Keeps a national fleet current with the maritime set, and measures what a step costs and how soon it detects."""

import argparse
import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from session import Session, require

DATABASE = f"phen_bench_national_{os.getpid()}"
STEPS = 10
SECONDS_OF_FEED = 40
SECONDS_TO_SETTLE = 20
FIRST_PROBE = 300000000
COLUMNS = "mmsi, ts, geom, sog, cog, heading"

Figures = Iterator[tuple[str, str]]


def minute_steps(session: Session, vessels: int) -> Figures:
    """Each vessel reports every three minutes, and the window is ten."""
    session.ask(
        f"""CALL harbours('sea');
            CREATE TABLE plain (LIKE sea.positions INCLUDING ALL);
            INSERT INTO sea.positions ({COLUMNS}) SELECT * FROM fleet({vessels}, 0, 1800, 180);
            INSERT INTO plain TABLE sea.positions;
            ANALYZE;
            CALL phen_run('sea');
            SET max_parallel_workers_per_gather = 0;
            CREATE TABLE news AS SELECT * FROM fleet(0, 0, 0, 180);"""
    )
    inserts, runs = [], []
    for start in range(1800, 1800 + 60 * STEPS, 60):
        session.ask(f"DELETE FROM news; INSERT INTO news SELECT * FROM fleet({vessels}, {start}, {start + 60}, 180);")
        inserts.append(session.cost(f"INSERT INTO plain ({COLUMNS}) TABLE news;"))
        session.ask(f"INSERT INTO sea.positions ({COLUMNS}) TABLE news;")
        runs.append(session.cost("CALL phen_run('sea');"))
    (insert_time, insert_wal), (run_time, run_wal) = (map(mean, zip(*costs)) for costs in (inserts, runs))
    memory = int(session.ask("SELECT working_memory_bytes FROM phen_streams;"))
    session.ask("SELECT phen_drop('sea', cascade => true); RESET max_parallel_workers_per_gather;")
    yield "A step over inserting its rows: processor time", f"{run_time / insert_time:.0f} ({run_time:.0f} ms)"
    yield "A step over inserting its rows: WAL", f"{run_wal / insert_wal:.1f} ({run_wal / 2**20:.1f} MB)"
    yield "Bytes of working memory for a vessel", f"{memory / vessels:.0f}"


def feed(seconds: int) -> list[float]:
    """Plays ten commits a second. Each also has a new vessel at rest. Returns when each COMMIT was sent."""
    sent = []
    with Session(DATABASE) as session:
        start = time.monotonic()
        for number in range(10 * seconds):
            time.sleep(max(0.0, start + number / 10 - time.monotonic()))
            session.ask(
                f"""BEGIN;
                    INSERT INTO sea.positions ({COLUMNS})
                    SELECT mmsi, clock_timestamp(), geom, sog, cog, heading FROM recording WHERE turn = {number}
                    UNION ALL SELECT {FIRST_PROBE + number}, clock_timestamp(), ST_Point(0, 40, 4326), 0, 0, 0;"""
            )
            sent.append(time.monotonic())
            session.ask("COMMIT;")
    return sent


def watch(session: Session, probes: int) -> list[float]:
    """Returns when each of those vessels was first seen stopped."""
    seen: dict[int, float] = {}
    last_id, last_news = 0, time.monotonic()
    while len(seen) < probes:
        time.sleep(0.02)
        for row in session.ask(f"SELECT id, vessel FROM sea.stopped WHERE id > {last_id} ORDER BY id;").split():
            last_id, vessel = map(int, row.split("|"))
            last_news = time.monotonic()
            if vessel >= FIRST_PROBE:
                seen.setdefault(vessel - FIRST_PROBE, last_news)
        require(time.monotonic() - last_news < 120, "the scheduled stream makes progress")
    return [seen[number] for number in range(probes)]


def latency(session: Session, vessels: int) -> Figures:
    """Each vessel reports every ten seconds. The first commits, in which every vessel is new, do not count."""
    seconds = SECONDS_TO_SETTLE + SECONDS_OF_FEED
    session.ask(
        f"""CALL harbours('sea');
            SELECT phen_alter('sea', '1 second', '1 second');
            CREATE TABLE recording AS
            SELECT extract(epoch FROM ts - '2024-01-01Z')::int * 10 + mmsi / 10 % 10 AS turn, *
            FROM fleet({vessels}, 0, {seconds}, 10);
            CREATE INDEX ON recording (turn);
            ANALYZE recording;
            SELECT phen_schedule('sea');"""
    )
    with ThreadPoolExecutor() as pool:
        feeding = pool.submit(feed, seconds)
        seen = watch(session, 10 * seconds)
        sent = feeding.result()
    delays = sorted([end - start for start, end in zip(sent, seen)][10 * SECONDS_TO_SETTLE :])
    median, worst = (delays[math.ceil(len(delays) * share) - 1] for share in (0.5, 0.99))
    yield "Seconds from commit to detection: median, 99th percentile", f"{median:.2f}, {worst:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vessels", type=int, default=20000, help="the size of the fleet (default: %(default)s)")
    vessels = parser.parse_args().vessels
    with Session(os.environ.get("PGDATABASE", "postgres")) as home:
        home.ask(f"CREATE DATABASE {DATABASE};")
        try:
            with Session(DATABASE) as session:
                session.ask("\\i harbours.sql\nSET jit = off;")
                for figures in minute_steps(session, vessels), latency(session, vessels):
                    for case, figure in figures:
                        print(f"{case:<64} {figure}", flush=True)
        finally:
            home.ask(f"DROP DATABASE {DATABASE} WITH (FORCE);")


if __name__ == "__main__":
    main()
