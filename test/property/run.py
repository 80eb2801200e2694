#!/usr/bin/env python3
"""Checks the tables of random streams after every call.

The scenario `life` mixes purges with every kind of change, and holds the tables against the rules for the past. The
others hold them against the naive evaluator, and at the end phen_preview and phen_why too.

It works in databases of its own, on the server that the PG variables name. A seed gives one case for each
scenario, and unless --scenario picks one, seeds take the scenarios in turn.
"""

from __future__ import annotations

import argparse
import sys
import unittest
from collections import Counter
from collections.abc import Sequence
from functools import partial
from multiprocessing import Pool, Queue
from pathlib import Path

import questions
from comparison import describe, first_fault
from life import steps, trial
from life.author import KINDS, Author
from life.fixed import FIXED
from life.hard_seeds import HARD
from life.trial import Outcome
from scenarios import SCENARIOS, Story
from server import psql, scratch_databases

LIFE = "life"
NAMED = FIXED | HARD
TURNS = [*SCENARIOS, *[LIFE] * len(SCENARIOS)]
MOST_FAILURES = 10
SEEDS_PER_SESSION = 25

Seed = int | str  # or the name of a story

database = ""  # of this process


def take_database(names: Queue) -> None:
    global database
    database = names.get()


def scenario_of(seed: Seed, options: argparse.Namespace) -> str:
    return LIFE if seed in NAMED else options.scenario or TURNS[seed % len(TURNS)]


def life_of(seed: Seed, options: argparse.Namespace) -> steps.Story:
    return NAMED[seed]() if seed in NAMED else Author(seed, options.without).tell()


def show(seed: Seed, options: argparse.Namespace) -> None:
    if (scenario := scenario_of(seed, options)) == LIFE:
        print(*trial.annotated(life_of(seed, options)), sep="\n")
        return
    script = Story(seed, SCENARIOS[scenario]).tell()
    print(script.text() + questions.sql_for(script))
    for index, checkpoint in enumerate(script.checkpoints):
        print(f"-- Expected at checkpoint {index}, query time {checkpoint.until}:")
        for name, detections in checkpoint.expected.items():
            for detection in sorted(detections):
                print(f"--   {name} {describe(detection)}")


def shrink(seed: Seed, options: argparse.Namespace) -> int:
    with scratch_databases(1) as (name,):
        story, outcome = trial.shrink(life_of(seed, options), name)
    if not outcome.kind:
        sys.exit(f"Seed {seed} passes.")
    print(*trial.annotated(story), "", *(f"-- {line}" for line in outcome.lines), sep="\n")
    return 0


def try_case(seed: int, scenario: str) -> Outcome:
    script = Story(seed, SCENARIOS[scenario]).tell()
    done = psql(script.text() + questions.sql_for(script), f"--dbname={database}")
    tables, _, answers = done.stdout.partition(questions.MARK + "\n")
    fault = first_fault(script, tables, complete=done.returncode == 0)
    if done.returncode != 0:
        fault = fault or done.stderr.splitlines() or [f"psql ended with status {done.returncode}"]
    return Outcome(lines=fault or questions.first_fault(script, answers))


def try_seeds(options: argparse.Namespace, seeds: Sequence[Seed]) -> list[tuple[Seed, Outcome]]:
    lives = [seed for seed in seeds if scenario_of(seed, options) == LIFE]
    outcomes = dict(zip(lives, trial.play([life_of(seed, options) for seed in lives], database)))
    return [(seed, outcomes.get(seed) or try_case(seed, scenario_of(seed, options))) for seed in seeds]


def try_all(options: argparse.Namespace, tally: Counter[str]) -> None:
    seeds = range(options.first, options.first + options.count)
    shares = [seeds[start : start + SEEDS_PER_SESSION] for start in range(0, len(seeds), SEEDS_PER_SESSION)]
    if options.scenario in (None, LIFE) and not options.without:
        shares.append(list(NAMED))
    without = f" --without {','.join(options.without)}" if options.without else ""
    names = Queue()
    with scratch_databases(options.jobs) as databases, Pool(options.jobs, take_database, [names]) as pool:
        for name in databases:
            names.put(name)
        for share in pool.imap(partial(try_seeds, options), shares):
            for seed, outcome in share:
                tally.update(outcome.tally)
                tally["failed" if outcome.lines else "passed"] += 1
                if outcome.lines:
                    command = f"{sys.argv[0]} --scenario {scenario_of(seed, options)}{without} --show {seed}"
                    print(f"FAILED seed {seed}: {command}", *outcome.lines, sep="\n  ", flush=True)
                if tally["failed"] >= options.most_failures:
                    print(f"Stopped after seed {seed}.")
                    return


def seed_of(text: str) -> Seed:
    return text if text in NAMED else int(text)


def kinds_of_step(text: str) -> list[str]:
    if unknown := set(text.split(",")) - set(KINDS):
        raise argparse.ArgumentTypeError(f"no such kind of step: {', '.join(sorted(unknown))}")
    return text.split(",")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=15 * len(TURNS), help="the number of seeds")
    parser.add_argument("--scenario", choices=[LIFE, *SCENARIOS], help="use this scenario for every seed")
    parser.add_argument("--without", type=kinds_of_step, default=[], help=f"leave out of life any of {','.join(KINDS)}")
    parser.add_argument("--jobs", type=int, default=1, help="the number of cases to try at once")
    parser.add_argument("--most-failures", type=int, default=MOST_FAILURES, help="stop after so many")
    parser.add_argument("--show", type=seed_of, metavar="SEED", help="print that case's SQL, and what is expected")
    parser.add_argument("--shrink", type=seed_of, metavar="SEED", help="print the least of that life that still fails")
    options = parser.parse_args()
    if options.show is not None:
        show(options.show, options)
        return 0
    if options.shrink is not None:
        return shrink(options.shrink, options)

    tests = unittest.defaultTestLoader.discover(str(Path(__file__).parent), "*_test.py")
    worked = unittest.TextTestRunner(verbosity=0).run(tests)
    failed = len(worked.failures + worked.errors)
    tally = Counter(failed=failed, passed=max(worked.testsRun - failed, 0))
    try_all(options, tally)
    if tally["results"]:
        print(f"The rules left one answer for {tally['exact results']} of {tally['results']} results.")
        print(f"{tally['warnings']} calls warned, {tally['warnings of late rows']} of them for rows after the horizon.")
        print(f"Needless warnings: {tally['needless warnings']}.")
    print(f"{tally['passed']} passed, {tally['failed']} failed")
    return 1 if tally["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
