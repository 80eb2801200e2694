#!/usr/bin/env python3
"""Precision and recall of the maritime definitions on simulated vessels whose true doings are known.

It fails if calls or voyages fall below 0.98 with reports up to ten minutes apart. docs/maritime.md has the method.
"""

import argparse
import os
import subprocess
import sys
from collections import defaultdict
from random import Random

from receiver import DAY, hear
from world import degrees, make_pair, make_ports

SPACINGS = [10, 60, 180, 600, 1800, 3600, 10800]
EPOCH = 1704067200
FOUND = {
    "calls": "mmsi, port, arrival_time AS since, departure_time AS until FROM sea.port_calls",
    "voyages": "mmsi, from_port || '>' || to_port, departure_time AS since, arrival_time AS until FROM sea.voyages"
               " WHERE to_port IS NOT NULL",
    "encounters": "mmsi_a, mmsi_b, start_time AS since, end_time AS until FROM sea.encounters",
}


def sql(database, text):
    return subprocess.run(["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", database], input=text, text=True,
                          stdout=subprocess.PIPE, check=True).stdout


def point(place):
    return "SRID=4326;POINT(%.6f %.6f)" % degrees(place)


class Truth:
    """Each item is (vessel, what, since, until). A call that lies wholly in an outage leaves no trace, so it and
    the voyages on either side count neither way."""

    def __init__(self):
        self.items = defaultdict(list)
        self.unheard = defaultdict(list)

    def add(self, vessel, outages):
        def is_unheard(call):
            return any(start <= call.entered and min(call.left, vessel.time) <= end for start, end in outages)

        for call in vessel.calls:
            (self.unheard if is_unheard(call) else self.items)["calls"].append(
                (vessel.mmsi, call.port.name, call.entered, min(call.left, vessel.time)))
        for first, second in zip(vessel.calls, vessel.calls[1:]):
            (self.unheard if is_unheard(first) or is_unheard(second) else self.items)["voyages"].append(
                (vessel.mmsi, f"{first.port.name}>{second.port.name}", first.cast_off, second.berthed))


def simulate(database, spacing, options):
    random = Random(f"{options.seed} {spacing}")
    ports = make_ports(random)
    truth = Truth()
    lines = []
    for mmsi in range(219_000_000, 219_000_000 + (options.vessels or (200 if spacing >= 60 else 60)), 2):
        pair, encounters = make_pair(random, mmsi, ports, options.days * DAY)
        truth.items["encounters"] += [(first, str(second), start, end) for first, second, start, end in encounters]
        for vessel in pair:
            reports, outages = hear(random, vessel, ports, spacing, options.shared)
            truth.add(vessel, outages)
            lines += [f"{vessel.mmsi},{EPOCH + time:.1f},{point(place)},{'' if knots is None else knots}\n"
                      for time, place, knots in reports]
    areas = ", ".join(f"('{port.name}', " + (f"ST_Buffer('{point(port.place)}'::geography, 2000, 2)::geometry)"
                                             if port.is_outline else f"'{point(port.place)}'::geometry)") for port in ports)
    sql(database, f"""
        SET client_min_messages = warning;
        CREATE EXTENSION phen_maritime CASCADE;
        SELECT phen_maritime_setup('sea');
        INSERT INTO sea.ports VALUES {areas};
        CREATE TEMP TABLE heard (mmsi bigint, seconds float8, geom geometry, sog real);
        COPY heard FROM STDIN (FORMAT csv);\n{"".join(lines)}\\.
        INSERT INTO sea.positions SELECT mmsi, to_timestamp(seconds), geom, sog FROM heard ORDER BY seconds;
        ANALYZE;
        CALL phen_run('sea');""")
    return truth, len(lines)


def detections(database, kind):
    rows = sql(database, f"""SELECT a, b, date_part('epoch', since) - {EPOCH}, date_part('epoch', coalesce(until, 'infinity')) - {EPOCH}
                             FROM (SELECT {FOUND[kind]}) found (a, b) ORDER BY 1, 3""")
    return [(int(vessel), what, float(since), float(until)) for vessel, what, since, until in
            (line.split("|") for line in rows.splitlines())]


def compare(found, wanted, unheard):
    """A detection is right if it overlaps a true item of the same name that no other has taken."""
    def overlap(one, other):
        return one[0] == other[0] and one[2] <= other[3] and other[2] <= one[3]

    missed = list(wanted)
    wrong = []
    for item in found:
        match = next((true for true in missed if true[1] == item[1] and overlap(true, item)), None)
        if match:
            missed.remove(match)
        elif not any(overlap(true, item) for true in unheard):
            wrong.append(item)
    return wrong, missed


def read_options(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--vessels", type=int, help="by default 200, or 60 with reports under a minute apart")
    parser.add_argument("--shared", type=int, default=20, help="one vessel in so many shares its number")
    parser.add_argument("--days", type=float, default=10)
    parser.add_argument("--spacing", type=int, nargs="+", default=SPACINGS, help="seconds between reports")
    parser.add_argument("--errors", action="store_true", help="list each error, and keep the databases")
    return parser.parse_args(arguments)


def main():
    options = read_options()
    print("spacing   reports" + "".join(f" | {kind:>10} precision recall" for kind in FOUND) + " | unheard calls")
    is_good = True
    for spacing in options.spacing:
        database = f"phen_simulator_{os.getpid()}_{spacing}"
        sql("postgres", f"CREATE DATABASE {database}")
        try:
            truth, reports = simulate(database, spacing, options)
            line = f"{spacing:5} s {reports:9}"
            for kind in FOUND:
                wanted = truth.items[kind]
                wrong, missed = compare(detections(database, kind), wanted, truth.unheard[kind])
                right = len(wanted) - len(missed)
                precision, recall = right / max(right + len(wrong), 1), right / max(len(wanted), 1)
                is_good &= kind == "encounters" or spacing > 600 or min(precision, recall) >= 0.98
                line += f" | {len(wanted):10} {precision:9.3f} {recall:6.3f}"
                for fault, items in (("wrong", wrong), ("missed", missed)) if options.errors else ():
                    for vessel, what, since, until in items:
                        print(f"{database} {kind} {fault}: {vessel} {what}, hours {since / 3600:.2f} to {until / 3600:.2f}")
            print(f"{line} | {len(truth.unheard['calls']):13}", flush=True)
        finally:
            if not options.errors:
                sql("postgres", f"DROP DATABASE {database}")
    return 0 if is_good else 1


if __name__ == "__main__":
    sys.exit(main())
