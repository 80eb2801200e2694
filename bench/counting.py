"""The forms of `with` beside the same jobs in SQL, on the fleet that recognition.py makes."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from session import Session, require

AIS = "input event ais(mmsi, sog, geom) from ais at ts."
ROUNDS = 3


@dataclass
class Job:
    name: str
    definitions: str
    ours: str  # the query that gives its result
    sql: str
    same: str  # of a row from each, with one vessel and start


JOBS = [
    Job(
        "A ten-minute moving average",
        "state result(V) := ais(V, S, _) over '10 minutes' with avg(S) > 9.5.",
        "SELECT v, start_time, end_time FROM counted.result",
        # Reports come each minute, so one expires only as another comes, but for each vessel's last ten.
        """WITH means AS (
               SELECT mmsi, ts, avg(sog::float8) OVER (
                   PARTITION BY mmsi ORDER BY ts RANGE '9 min 59.999999 s'::interval PRECEDING) > 9.5 AS holds FROM ais),
           changes AS (
               SELECT *, holds <> lag(holds, 1, false) OVER (PARTITION BY mmsi ORDER BY ts) AS is_change FROM means),
           spells AS (
               SELECT mmsi, ts, holds, lead(ts) OVER (PARTITION BY mmsi ORDER BY ts) AS until FROM changes WHERE is_change)
           SELECT mmsi AS v, ts AS start_time, until AS end_time FROM spells WHERE holds""",
        "a.end_time IS NOT DISTINCT FROM b.end_time",
    ),
    Job(
        "Speed from the previous position",
        """event result(V, Knots) := ais(V, _, P)
               with Knots is phen_distance(P, prev(P)) / since_prev() * 1.944 and Knots > 16.""",
        "SELECT v, start_time, knots FROM counted.result",
        """SELECT * FROM (
               SELECT mmsi AS v, ts AS start_time,
                      ST_Distance(geom::geography, (lag(geom) OVER w)::geography)
                      / date_part('epoch', ts - lag(ts) OVER w) * 1.944 AS knots
               FROM ais WINDOW w AS (PARTITION BY mmsi ORDER BY ts)) speeds
           WHERE knots > 16""",
        "abs(a.knots / b.knots - 1) < 2e-5",
    ),
    Job(
        "Mean speed for each trip",
        """hidden state trip(V) := ais(V, S, _) and S > 1 ~> ais(V, _, _).
           state result(V, Mean) := ais(V, S, _) over trip(V) with Mean is avg(S).""",
        "SELECT v, start_time, end_time, mean FROM counted.result",
        """WITH marked AS (
               SELECT mmsi, ts, sog, lag(sog > 1, 1, false) OVER (PARTITION BY mmsi ORDER BY ts) AS was_moving FROM ais),
           numbered AS (
               SELECT *, count(*) FILTER (WHERE NOT was_moving) OVER (PARTITION BY mmsi ORDER BY ts) AS trip
               FROM marked WHERE sog > 1 OR was_moving)
           SELECT mmsi AS v, min(ts) AS start_time, max(ts) AS end_time, avg(sog::float8) AS mean
           FROM numbered GROUP BY mmsi, trip HAVING min(sog) <= 1""",
        "a.end_time = b.end_time AND abs(a.mean / b.mean - 1) < 1e-12",
    ),
]


def recognise(session: Session, definitions: str) -> float:
    session.ask("SELECT phen_drop('counted', if_exists => true), phen_create('counted');")
    session.ask(f"SELECT FROM phen_define('counted', $${definitions}$$);")
    return session.seconds("CALL phen_run('counted');")


def against_sql(database: str) -> Iterator[tuple[str, str]]:
    for job in JOBS:
        with Session(database) as session:
            session.ask("CREATE EXTENSION IF NOT EXISTS phen_maritime; SET work_mem = '1GB'; SET jit = off;")
            ours = median(recognise(session, AIS + job.definitions) for _ in range(ROUNDS))
            theirs = session.seconds(f"CREATE UNLOGGED TABLE by_sql AS {job.sql};")
            rows, differing = session.ask(
                f"""SELECT count(*), count(*) FILTER (WHERE (a.v = b.v AND {job.same}) IS NOT TRUE)
                    FROM ({job.ours}) a FULL JOIN by_sql b ON (a.v, a.start_time) = (b.v, b.start_time);
                    DROP TABLE by_sql;"""
            ).split("|")
            require(int(rows) > 0 and differing == "0", f"{job.name}: the results agree ({differing} of {rows} differ)")
        yield f"{job.name}: SQL over phen", f"{theirs / ours:.1f} ({ours:.2f} s, {rows} rows)"


def crowd(database: str) -> Iterator[tuple[str, str]]:
    """Each of so many entities holds half of the time, and changes 100 times."""
    each = []
    for entities in 1000, 10000:
        with Session(database) as session:
            session.ask(
                f"""CREATE TABLE waits AS SELECT n, 2 * turn * {entities} + n AS since, (2 * turn + 1) * {entities} + n AS until
                    FROM generate_series(1, {entities}) n, generate_series(0, 49) turn ORDER BY 2;
                    CREATE INDEX ON waits (since); CREATE INDEX ON waits (until); ANALYZE waits;"""
            )
            text = f"""input state waiting(n) from waits between since and until.
                       state result := waiting(N) with count(N) > {entities // 2}."""
            each.append(median(recognise(session, text) for _ in range(ROUNDS)) / (100 * entities))
            require(session.ask("SELECT count(*) FROM counted.result;") == "50", "there is a crowd at each turn")
            session.ask("SELECT phen_drop('counted'); DROP TABLE waits;")
    yield "A count of 10,000 entities over 1,000: time per change", f"{each[1] / each[0]:.2f} ({each[1] * 1e6:.2f} µs)"
