"""Holds what the server printed against what a script expects."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby

from evaluator import OPEN, Detection
from formulas import definition_text
from script import Checkpoint, Script

Table = list[tuple[Detection, int]]  # with ids


def describe(detection: Detection) -> str:
    values, start, end = detection
    return f"{list(values)} from {start} to {'open' if end == OPEN else end}"


def difference(expected: set[Detection], table: Table) -> list[str]:
    wanted, found = Counter(expected), Counter(detection for detection, _ in table)
    rows = [("missing", row) for row in wanted - found] + [("extra", row) for row in (found - wanted).elements()]
    return [f"{label:7} {describe(row)}" for label, row in sorted(rows, key=lambda r: (r[1][1:], str(r)))]


def ends_of(detections: set[Detection], like: Detection) -> set[float]:
    return {end for values, start, end in detections if (values, start) == like[:2]}


def lasted(script: Script, name: str, old: Detection, new: Detection, since: int, checkpoint: Checkpoint) -> bool:
    """Whether no query in between, as a batch may be, would have withdrawn the detection or given it a twin."""
    history = [{old[2]}]
    for until in range(since, checkpoint.until + 1):
        history.append(ends_of(script.evaluator(checkpoint, until).detections(name), old))
    if old == new:
        return all(old[2] in ends for ends in history)
    return [ends for ends, _ in groupby(history)] == [{OPEN}, {new[2]}]


def changed_ids(script: Script, name: str, index: int, before: Table, after: Table) -> Iterator[str]:
    previous, checkpoint = script.checkpoints[index - 1 : index + 1]
    if previous.definitions != checkpoint.definitions:
        return
    kept = {detection for detection, _ in before} & {detection for detection, _ in after}
    for old, old_id in before:
        # Of several rows with one start, any may be the one that a run rewrites.
        is_alone = len(ends_of({detection for detection, _ in before}, old)) == 1
        for new, new_id in after:
            closed = old[:2] == new[:2] and old[2] == OPEN and is_alone and not kept & {old, new}
            if (old == new or closed) and old_id != new_id:
                if lasted(script, name, old, new, previous.until, checkpoint):
                    yield f"id {old_id} of {describe(old)} became id {new_id} of {describe(new)}"


def first_fault(script: Script, output: str, complete: bool) -> list[str]:
    """Describes the first wrong table, if any. An incomplete output is judged as far as it goes."""
    tables: dict[tuple[int, str], Table] = defaultdict(list)
    inconsistent: dict[tuple[int, str], list[str]] = defaultdict(list)
    for index, name, row_id, values, start, end, consistent in map(json.loads, output.splitlines()):
        detection = (tuple(values), start, OPEN if end is None else end)
        tables[index, name].append((detection, row_id))
        if not consistent:
            inconsistent[index, name].append(f"during or duration_seconds is wrong in {describe(detection)}")

    reached = len(script.checkpoints) if complete else max((index + 1 for index, _ in tables), default=0)
    for index, checkpoint in enumerate(script.checkpoints[:reached]):
        for name, expected in checkpoint.expected.items():
            faults = difference(expected, tables[index, name]) or inconsistent[index, name]
            if not faults and index > 0:
                faults = list(changed_ids(script, name, index, tables[index - 1, name], tables[index, name]))
            if faults:
                place = f"{name} at checkpoint {index}, query time {checkpoint.until}, after {checkpoint.after}"
                return [place, *faults[:8], *map(definition_text, checkpoint.definitions.values())]
    return []
