"""Keeps three days of a fleet at anchor for two months, and compares what a late row costs on two of the days."""

import argparse
import os
from dataclasses import dataclass
from statistics import median

from session import Session, require

DATABASE = f"phen_bench_ageing_{os.getpid()}"
VESSELS = 500
FIRST_MMSI = 200000001
YOUNG = 6
LATE_ROWS = 15


@dataclass
class Day:
    milliseconds: float
    wal_kilobytes: float
    megabytes: float
    stored_kilobytes: float
    file_kilobytes: float


def midnight(day: int) -> str:
    return f"(timestamptz '2024-01-01Z' + {day} * interval '24 hours')"


def set_up(session: Session) -> None:
    """The anchorage lies off a port, and its vessels a mile apart."""
    session.ask(
        """CREATE EXTENSION phen_maritime CASCADE;
           CREATE TABLE ais (mmsi bigint, ts timestamptz, geom geometry(Point, 4326), sog real) PARTITION BY RANGE (ts);
           CREATE INDEX ON ais (ts);
           CREATE INDEX ON ais (mmsi, ts);
           SELECT phen_maritime_setup('sea', positions => 'ais');
           SELECT phen_retain('sea', '3 days', purge => true);
           INSERT INTO sea.ports (name, area) VALUES ('Roads', ST_MakeEnvelope(3.2, 49.9, 3.3, 49.95, 4326));"""
    )


def live_through(session: Session, day: int) -> None:
    """Each vessel swings round its anchor with the tide, on 55 metres of chain."""
    session.ask(
        f"""CREATE TABLE ais_{day} PARTITION OF ais FOR VALUES FROM ({midnight(day - 1)}) TO ({midnight(day)});
            INSERT INTO ais
            SELECT {FIRST_MMSI} + v, {midnight(day - 1)} + (r * 180 + v % 180) * interval '1 s',
                   ST_Point(3 + v % 25 * 0.025 + 0.0008 * cos(tide), 50 + v / 25 * 0.016 + 0.0005 * sin(tide), 4326),
                   (hashint4(r * {VESSELS} + v) & 3) / 10.0
            FROM generate_series(0, 479) r, generate_series(0, {VESSELS - 1}) v,
                 LATERAL (SELECT 2 * pi() * ({day} * 480 + r) / 248 + v) t (tide);
            ANALYZE ais_{day};
            CALL phen_run('sea');
            SELECT format('VACUUM %s', oid::regclass) FROM pg_class
            WHERE relnamespace = 'phen_catalog'::regnamespace AND relkind = 'r' \\gexec"""
    )


def cost_of_late_row(day: int, vessel: int) -> tuple[float, float, float]:
    """In a new backend, of a report that comes 20 minutes late and says that its vessel moved."""
    with Session(DATABASE) as session:
        session.ask(
            f"""INSERT INTO ais SELECT mmsi, ts + '1 s', geom, 3 FROM ais
                WHERE mmsi = {FIRST_MMSI + vessel} AND ts < {midnight(day)} - interval '20 minutes'
                ORDER BY ts DESC LIMIT 1;"""
        )
        milliseconds, wal = session.cost("CALL phen_run('sea');")
        late, written = session.ask("SELECT rows_late, rows_written FROM phen_runs ORDER BY run_id DESC LIMIT 1;").split("|")
        require(late == "1" and int(written) > 0, "the late row changes detections")
        return milliseconds, wal / 1024, session.peak_megabytes()


def measure(session: Session, day: int) -> Day:
    stored, files = session.ask(
        """SELECT (SELECT sum(length(state)) FROM phen_catalog.history) + working_memory_bytes,
                  (SELECT sum(pg_total_relation_size(oid)) FROM pg_class
                   WHERE relnamespace = 'phen_catalog'::regnamespace AND relkind = 'r')
           FROM phen_streams;"""
    ).split("|")
    costs = [cost_of_late_row(day, day * LATE_ROWS % 400 + vessel) for vessel in range(LATE_ROWS)]
    require(session.ask("SELECT inexact_repairs, suspended FROM phen_streams;") == "0|{}", "every repair is exact")
    milliseconds, wal, megabytes = (median(each) for each in zip(*costs))
    return Day(milliseconds, wal, megabytes, int(stored) / 1024, int(files) / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60, help="the later day (default: %(default)s)")
    old = parser.parse_args().days
    if old <= 2 * YOUNG:
        parser.error(f"it takes more than {2 * YOUNG} days")
    days = {}
    with Session(os.environ.get("PGDATABASE", "postgres")) as home:
        home.ask(f"CREATE DATABASE {DATABASE};")
        try:
            with Session(DATABASE) as session:
                set_up(session)
                for day in range(1, old + 1):
                    live_through(session, day)
                    if day in (YOUNG, old // 2, old):
                        days[day] = measure(session, day)
        finally:
            home.ask(f"DROP DATABASE {DATABASE} WITH (FORCE);")
    for case, field, earlier in (
        ("A late row: processor time, ms", "milliseconds", YOUNG),
        ("A late row: WAL, kB", "wal_kilobytes", YOUNG),
        ("A late row: peak memory, MB", "megabytes", YOUNG),
        ("Working memory and history, kB", "stored_kilobytes", YOUNG),
        ("The files of phen's own tables, kB", "file_kilobytes", old // 2),
    ):
        before, after = getattr(days[earlier], field), getattr(days[old], field)
        print(f"{f'{case}: day {old} over day {earlier}':<64} {after / before:.2f} ({before:.0f}, {after:.0f})")


if __name__ == "__main__":
    main()
