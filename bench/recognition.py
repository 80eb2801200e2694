"""Measures recognition on a simulated fleet, checks that results agree, and prints a table of ratios."""

import argparse
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import counting
from session import Session, require

DATABASE = f"phen_bench_{os.getpid()}"
PAPER = (Path(__file__).parents[1] / "examples/paper.phen").read_text()
NEAR = PAPER.replace("ST_Intersects(Outline, Position)", "ST_DWithin(Outline::geography, Position::geography, 100)")
STATES = {"stopped": "", "underway": "", "in_port": ", port", "in_fishing_area": ", area", "moored": ", port"}
TABLES = [*STATES, "trip", "fishing_trip"]
ONE_CORE = "SET max_parallel_workers_per_gather = 0;"
ROUNDS = 3

Figures = Iterator[tuple[str, str]]


@dataclass
class CatchUp:
    seconds: float
    megabytes: float
    digest: str


def minute(number: int) -> str:
    return f"timestamptz '2024-01-01 00:00+00' + {number} * interval '1 minute' - interval '1 microsecond'"


def define(session: Session, definitions: str = PAPER) -> None:
    session.ask("SELECT phen_drop('sea', if_exists => true, cascade => true), phen_create('sea');")
    session.ask(f"SELECT FROM phen_define('sea', $text${definitions}$text$);")


def digest(session: Session) -> str:
    row = "hashtextextended((to_jsonb(t) - 'id' - 'detected_at')::text, 0)"
    return session.ask("".join(f"SELECT count(*), sum({row}) FROM sea.{table} t;" for table in TABLES))


def catch_up(
    schema: str = "public",
    script: str = "CALL phen_run('sea');",
    set_up: Callable[[Session], object] = define,
    rounds: int = ROUNDS,
) -> CatchUp:
    """The median of some rounds, each in a new backend and a new stream."""
    runs = []
    for _ in range(rounds):
        with Session(DATABASE, schema) as session:
            set_up(session)
            runs.append((session.seconds(script), session.peak_megabytes()))
    with Session(DATABASE, schema) as session:
        return CatchUp(median(run[0] for run in runs), max(run[1] for run in runs), digest(session))


def make_schema(name: str, script: str) -> None:
    """Tables that hide the fleet's own from a session whose search path starts there."""
    with Session(DATABASE, name) as session:
        session.ask(f"CREATE SCHEMA {name}; {script}")


def floor_seconds() -> float:
    with Session(DATABASE) as session:
        return median(session.seconds("\\i floor.sql") for _ in range(ROUNDS))


def against_peers(paper: CatchUp) -> Figures:
    floor = floor_seconds()
    with Session(DATABASE) as session:
        by_hand = session.seconds("\\i by_hand.sql")
        for state, column in STATES.items():
            ours, theirs = f"SELECT vessel{column}, during FROM sea.{state}", f"TABLE hand_{state}"
            differing = session.ask(f"({ours} EXCEPT ALL {theirs}) UNION ALL ({theirs} EXCEPT ALL {ours}) LIMIT 1;")
            require(not differing, f"{state} equals by_hand.sql's")
        trips = session.ask("SELECT (SELECT count(*) FROM sea.trip), (SELECT count(*) FROM sea.fishing_trip);")
    yield "Seconds: paper.phen, by_hand.sql, floor.sql", f"{paper.seconds:.2f}, {by_hand:.1f}, {floor:.2f}"
    yield "Trips, fishing trips", trips.replace("|", ", ")
    yield "by_hand.sql over paper.phen", f"{by_hand / paper.seconds:.1f}"
    yield "paper.phen over floor.sql", f"{paper.seconds / floor:.1f}"
    yield "Peak memory of the backend, MB", f"{paper.megabytes:.0f}"


def two_core_gain() -> float:
    """Cores that share a cache or a host do not double the speed of anything."""
    with Session(DATABASE) as first, Session(DATABASE) as second, ThreadPoolExecutor() as pool:

        def gain() -> float:
            alone = first.seconds("\\i floor.sql")
            return 2 * alone / max(pool.map(lambda session: session.seconds("\\i floor.sql"), (first, second)))

        return median(gain() for _ in range(2 * ROUNDS + 1))


def other_ways(paper: CatchUp) -> Figures:
    alone = catch_up(script=ONE_CORE + "CALL phen_run('sea');")
    require(alone.digest == paper.digest, "one process gives the same results")
    yield "One core over all cores", f"{alone.seconds / paper.seconds:.2f} ({alone.seconds:.2f} s, {alone.megabytes:.0f} MB)"
    yield "The machine's own limit: two floor.sql at once over in turn", f"{two_core_gain():.2f}"
    stepped = catch_up(script="".join(f"CALL phen_run('sea', {minute(120 * n)});" for n in range(1, 22)))
    require(stepped.digest == paper.digest, "21 runs give the same results")
    yield "21 runs of two hours over one run", f"{stepped.seconds / paper.seconds:.2f}"


def scaling(paper: CatchUp) -> Figures:
    later = "copy * interval '2500 minutes'"
    for name, rows in {
        "reports": f"mmsi, ts + {later} AS ts, sog, geom FROM generate_series(0, 9) copy, LATERAL (TABLE public.ais OFFSET 0 * copy) a",
        "vessels": "mmsi + 2000 * generate_series(0, 9) AS mmsi, ts, sog, geom FROM public.ais",
    }.items():
        make_schema(
            "tenfold",
            f"""SET synchronize_seqscans = off; SET max_parallel_workers_per_gather = 0;
                CREATE UNLOGGED TABLE ais AS SELECT {rows};
                CREATE INDEX ON ais (ts); VACUUM ANALYZE ais; CHECKPOINT;
                CREATE TABLE vessels AS SELECT mmsi + 2000 * generate_series(0, 9) AS mmsi, type FROM public.vessels;""",
        )
        large = catch_up("tenfold", rounds=1)
        yield f"Ten times the {name}: time per report", f"{large.seconds / 10 / paper.seconds:.2f} ({large.megabytes:.0f} MB)"
        with Session(DATABASE) as session:
            session.ask("SELECT phen_drop('sea'); DROP SCHEMA tenfold CASCADE;")


def areas(paper: CatchUp) -> Figures:
    make_schema(
        "many",
        """CREATE TABLE ports AS SELECT name, area FROM public.ports UNION ALL
           SELECT 'buoy ' || n, ST_Buffer(ST_Point(n % 200 / 10.0 + 0.05, 40.05 + n / 200 / 10.0, 4326), 0.005, 16)
           FROM generate_series(0, 19699) n;""",
    )
    make_schema(
        "detailed",
        """CREATE TABLE fishing_areas AS
           SELECT name, ST_Buffer(ST_Centroid(area), 0.15, 12500) AS area FROM public.fishing_areas;""",
    )
    near = catch_up(set_up=lambda session: define(session, NEAR), rounds=1)
    yield "ST_DWithin on geography over ST_Intersects", f"{near.seconds / paper.seconds:.2f}"
    for schema, case in ("many", "20,000 areas"), ("detailed", "Outlines of 50,000 vertices"):
        planar = catch_up(schema, rounds=1)
        yield f"{case}: time per report", f"{planar.seconds / paper.seconds:.2f}"
        round_earth = catch_up(schema, set_up=lambda session: define(session, NEAR), rounds=1)
        yield f"{case}, with ST_DWithin: time per report", f"{round_earth.seconds / near.seconds:.2f}"


def maritime(paper: CatchUp) -> Figures:
    def adopt(session: Session) -> None:
        session.ask("""CREATE EXTENSION IF NOT EXISTS phen_maritime;
                       SELECT phen_drop('sea', if_exists => true, cascade => true);
                       SELECT phen_maritime_setup('sea', positions => 'ais', vessels => 'vessels', ports => 'ports',
                                                  fishing_areas => 'fishing_areas');""")

    whole = catch_up(set_up=adopt, rounds=1)
    yield "phen_maritime over paper.phen", f"{whole.seconds / paper.seconds:.2f} ({whole.megabytes:.0f} MB)"
    yield "phen_maritime over floor.sql", f"{whole.seconds / floor_seconds():.0f} ({whole.seconds:.0f} s)"


def step_seconds(session: Session, first_minute: int, feed: Callable[[int], str] = lambda _: "") -> float:
    """The median step, once the window is full."""
    times = []
    for number in range(first_minute, first_minute + 31):
        session.ask(feed(number))
        times.append(session.seconds(f"CALL phen_run('sea', {minute(number)});"))
    return median(times[10:])


def known_vessels(_: CatchUp) -> Figures:
    def feed(number: int) -> str:
        return f"""INSERT INTO ais SELECT * FROM public.ais
                   WHERE mmsi <= 200001000 AND ts > {minute(number - 1)} AND ts <= {minute(number)};"""

    steps = []
    for known in 1000, 100000:
        make_schema(
            f"known_{known}",
            f"""CREATE TABLE vessels AS SELECT 200000000 + n AS mmsi, CASE WHEN n % 3 = 0 THEN 'fishing' END AS type
                FROM generate_series(1, {known}) n;
                CREATE TABLE ais AS SELECT mmsi, {minute(-60)} AS ts, 0::real AS sog,
                                           ST_Point(mmsi % 19, 40, 4326) AS geom FROM vessels;
                CREATE INDEX ON ais (ts); ANALYZE ais, vessels;""",
        )
        with Session(DATABASE, f"known_{known}") as session:
            define(session)
            session.ask(f"CALL phen_run('sea', {minute(0)});")
            steps.append(step_seconds(session, 1, feed))
    yield "A step of 1,000 reports: 100,000 vessels known over 1,000", f"{steps[1] / steps[0]:.2f} ({steps[0] * 1000:.0f} ms)"


def history(_: CatchUp) -> Figures:
    make_schema("long", "\\set vessels 100\n\\set reports 25100\n\\i fleet.sql")
    steps, sizes = [], []
    with Session(DATABASE, "long") as session:
        define(session)
        for minutes in 2500, 25000:
            session.ask(f"CALL phen_run('sea', {minute(minutes)});")
            steps.append(step_seconds(session, minutes + 1))
            sizes.append(int(session.ask("SELECT working_memory_bytes FROM phen_streams;")))
    yield "Ten times the history: one more step", f"{steps[1] / steps[0]:.2f} ({steps[0] * 1000:.0f} ms)"
    yield "Ten times the history: working memory", f"{sizes[1] / sizes[0]:.2f} ({sizes[0] / 100:.0f} bytes a vessel)"


def forms(_: CatchUp) -> Figures:
    yield from counting.against_sql(DATABASE)
    yield from counting.crowd(DATABASE)


CASES = {
    case.__name__: case for case in (against_peers, other_ways, forms, scaling, areas, maritime, known_vessels, history)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    chosen = parser.parse_args().only
    with Session(os.environ.get("PGDATABASE", "postgres")) as home:
        home.ask(f"CREATE DATABASE {DATABASE};")
        try:
            with Session(DATABASE) as session:
                session.ask("CREATE EXTENSION phen;\n\\set vessels 2000\n\\set reports 2500\n\\i fleet.sql\nCHECKPOINT;")
            paper = catch_up()
            for name in (name for name in CASES if name in chosen):
                for case, figure in CASES[name](paper):
                    print(f"{case:<64} {figure}", flush=True)
        finally:
            home.ask(f"DROP DATABASE {DATABASE} WITH (FORCE);")


if __name__ == "__main__":
    main()
