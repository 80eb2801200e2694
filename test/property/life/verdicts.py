"""Holds one detection table against its bounds, and against what it was at the call before."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from evaluator import OPEN
from life.bounds import Facts, Result, between, bit, each, first, last, nothing, runs, widen
from life.operators import intervals_of, span_of
from life.timeline import Timeline


class Detection(NamedTuple):
    values: tuple
    start: int  # real
    end: float
    id: int
    is_consistent: bool = True


class Inspector:
    def __init__(self, kind: str, timeline: Timeline, now: int) -> None:
        self.kind, self.timeline, self.now = kind, timeline, now

    def describe(self, row: Detection) -> str:
        end = "open" if row.end == OPEN else self.timeline.describe(row.end)
        return f"{list(row.values)} from {self.timeline.describe(row.start)} to {end} (id {row.id})"

    def around(self, real: float) -> int:
        """The time itself, or the two that it lies between."""
        return bit(self.timeline.floor(real)) | bit(self.timeline.ceiling(real))

    def span(self, row: Detection) -> tuple | None:
        """If both its ends are times of the story."""
        span = self.timeline.floor(row.start), self.timeline.floor(row.end)
        return span if tuple(map(self.timeline.real, span)) == (row.start, row.end) else None

    def faults_of_form(self, rows: Sequence[Detection], cuts: int) -> Iterator[str]:
        """Only at `cuts`, where a horizon or a window has been, may a detection have a time that no row has."""
        for row in rows:
            if not row.is_consistent:
                yield f"during or duration_seconds is wrong in {self.describe(row)}"
            if row.end < row.start or (row.start == row.end) != (self.kind == "event"):
                yield f"wrong length: {self.describe(row)}"
            if not self.span(row) and any(
                self.around(real).bit_count() == 2 and not self.around(real) & cuts for real in (row.start, row.end)
            ):
                yield f"a time from nowhere: {self.describe(row)}"
        for earlier, later in pairwise(sorted(rows)):
            if earlier[:3] == later[:3]:
                yield f"twice: {self.describe(later)}"
            elif self.kind == "state" and earlier.values == later.values and earlier.end >= later.start:
                yield f"overlap or touch: {self.describe(earlier)} and {self.describe(later)}"

    def faults_against(self, expected: Facts, rows: Sequence[Detection]) -> Iterator[str]:
        found = defaultdict(list)
        for row in rows:
            found[row.values].append(row)
        for values in expected | found:
            bounds = expected.get(values, nothing(self.kind))
            faults = [f"extra   {self.describe(row)}" for row in found[values] if not self.allows(bounds, row)]
            faults += [f"missing {list(values)} from {a} to {b}" for a, b in self.missing(bounds, found[values])]
            if faults:
                yield from faults
                yield f"wanted  {list(values)} {self.outline(bounds)}"

    def cells(self, start: int, end: float) -> int:
        return between(start, min(end - 1, self.now))

    def allows(self, bounds: Result, row: Detection) -> bool:
        start, end = self.around(row.start), self.around(row.end)
        if self.kind == "event":
            return bool(start & bounds.maybe)
        if self.kind == "dynamic":
            is_cut = end.bit_count() == 2  # within a cell, where the bounds know of no end
            return self.span(row) in bounds.sure or any(start & a and (end & b or is_cut) for a, b in bounds.doubtful)
        is_known = first(start) <= self.now and (row.end == OPEN or first(end) <= self.now)
        # The bounds say nothing of a part of a cell, which is left where a horizon or a window cuts one.
        return is_known and not self.cells(last(start), first(end)) & ~bounds.maybe

    def missing(self, bounds: Result, rows: Sequence[Detection]) -> list[tuple]:
        if self.kind != "state":
            return sorted(intervals_of(self.kind, bounds, self.now).sure - set(map(self.span, rows)))
        held = [self.cells(self.timeline.floor(row.start), self.timeline.ceiling(row.end)) for row in rows]
        return [span_of(run, self.now) for run in runs(bounds.sure) if all(run & ~cells for cells in held)]

    def outline(self, bounds: Result) -> str:
        if self.kind == "dynamic":
            sure = sorted(bounds.sure)
            maybe = sorted(f"{first(a)}..{last(a)} to {first(b)}..{last(b)}" for a, b in bounds.doubtful)
        elif self.kind == "event":
            sure, maybe = list(each(bounds.sure)), list(each(bounds.maybe & ~bounds.sure))
        else:
            sure, maybe = ([span_of(r, self.now) for r in runs(c)] for c in (bounds.sure, bounds.maybe & ~bounds.sure))
        return f"{sure}" + (f", and perhaps {maybe}" if maybe else "")

    def faults_of_settled(
        self, before: list[Detection], rows: list[Detection], horizon: float, seam: int
    ) -> Iterator[str]:
        """An interval that was waiting to be joined to a new text's may yet end in one of the cells of `seam`."""
        old, new = ({row for row in table if row.end < horizon} for table in (before, rows))
        waiting = {row.id for row in before if row.end == OPEN}
        new -= {row for row in new if row.id in waiting and self.around(row.end) & widen(seam, 2)}
        yield from (f"was settled, and is gone: {self.describe(row)}" for row in sorted(old - new))
        yield from (f"is new before the horizon: {self.describe(row)}" for row in sorted(new - old))

    def faults_of_ids(
        self, before: Sequence[Detection], rows: Sequence[Detection], meanwhile: Callable[[], list[tuple[int, Facts]]]
    ) -> Iterator[str]:
        """A detection that stays or closes keeps its id, unless a batch in between might have withdrawn it."""
        twins = Counter((row[:2], side) for side, table in enumerate((before, rows)) for row in table)
        same = {row[:3]: row for row in rows}
        begun = {row[:2]: row for row in rows if twins[row[:2], 0] == twins[row[:2], 1] == 1}
        for old in before:
            new = same.get(old[:3]) or (begun.get(old[:2]) if old.end == OPEN else None)
            if new and new.id != old.id and self.span(new):
                if all(self.surely_shows(facts, now, old, new) for now, facts in meanwhile()):
                    yield f"{self.describe(old)} became {self.describe(new)}"

    def surely_shows(self, facts: Facts, now: int, old: Detection, new: Detection) -> bool:
        start, end = self.span(new)
        intervals = intervals_of(self.kind, facts.get(new.values, nothing(self.kind)), now)
        if old.end == new.end:
            return (start, end) in intervals.sure
        begun = [box for box in intervals.boxes() if box[0] & bit(start)]
        return len(begun) == 1 and (start, OPEN if now < end else end) in intervals.sure
