#!/usr/bin/env python3
"""Checks that after every call on a random stream its tables equal the naive evaluator's result,
and that at its end phen_preview and phen_why agree with it too.

It works in a database of its own, on the server that the PG variables name. A seed gives one case for each
scenario, and unless --scenario picks one, seeds take the scenarios in turn.
"""

import argparse
import os
import subprocess
import sys
import unittest

import evaluator_test
import questions
from comparison import describe, first_fault
from scenarios import SCENARIOS, Story
from script import INEXACT

MOST_FAILURES = 10


def psql(sql: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = ["psql", "--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1", *options]
    return subprocess.run([*command, "--file=-"], input=sql, text=True, capture_output=True, check=False)


def administer(sql: str) -> None:
    if (done := psql(sql)).returncode != 0:
        sys.exit(done.stderr.strip())


def scenario_of(seed: int, chosen: str | None) -> str:
    return chosen or list(SCENARIOS)[seed % len(SCENARIOS)]


def show(seed: int, scenario: str) -> None:
    script = Story(seed, SCENARIOS[scenario]).tell()
    print(script.text() + questions.sql_for(script))
    for index, checkpoint in enumerate(script.checkpoints):
        print(f"-- Expected at checkpoint {index}, query time {checkpoint.until}:")
        for name, detections in checkpoint.expected.items():
            for detection in sorted(detections):
                print(f"--   {name} {describe(detection)}")


def passes(seed: int, scenario: str, database: str) -> bool:
    script = Story(seed, SCENARIOS[scenario]).tell()
    done = psql(script.text() + questions.sql_for(script), f"--dbname={database}")
    output, inexact, _ = done.stdout.partition(INEXACT + "\n")
    tables, _, answers = output.partition(questions.MARK + "\n")
    complete = done.returncode == 0 and not inexact
    fault = first_fault(script, tables, complete)
    if complete and not fault:
        fault = questions.first_fault(script, answers)
    if done.returncode != 0 and not fault:
        fault = done.stderr.splitlines() or [f"psql ended with status {done.returncode}"]
    if fault:
        print(f"FAILED seed {seed}: {sys.argv[0]} --scenario {scenario} --show {seed}", *fault, sep="\n  ", flush=True)
    return not fault


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=15 * len(SCENARIOS), help="the number of seeds")
    parser.add_argument("--scenario", choices=SCENARIOS, help="use this scenario for every seed")
    parser.add_argument("--show", type=int, metavar="SEED", help="print that case's SQL and expected rows")
    options = parser.parse_args()
    if options.show is not None:
        show(options.show, scenario_of(options.show, options.scenario))
        return 0

    worked = unittest.TextTestRunner(verbosity=0).run(unittest.defaultTestLoader.loadTestsFromModule(evaluator_test))
    failed = len(worked.failures + worked.errors)
    passed = max(worked.testsRun - failed, 0)

    database = f"phen_property_{os.getpid()}"
    administer(f"CREATE DATABASE {database}")
    try:
        for seed in range(options.first, options.first + options.count):
            if failed >= MOST_FAILURES:
                print(f"Stopped before seed {seed}.")
                break
            if passes(seed, scenario_of(seed, options.scenario), database):
                passed += 1
            else:
                failed += 1
    finally:
        administer(f"DROP DATABASE {database} WITH (FORCE)")
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
