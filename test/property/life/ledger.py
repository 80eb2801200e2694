"""Which rows of one input count for a reader with a given horizon, the purged ones included."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from evaluator import OPEN, Clock, Row
from life.bounds import ALWAYS, EVER, NOTHING, PERHAPS, Bounds, Edge, Facts, Spans, after, between, bit, exactly
from life.bounds import nothing, restrict, upto


class Change(NamedTuple):
    """All that happened to one row between two calls."""

    number: int
    old: Row | None
    new: Row | None


class Entry(NamedTuple):
    row: Row
    counts: Bounds  # at which times

    def doubted(self, times: int = EVER) -> Entry:
        return Entry(self.row, Bounds(0, self.counts.maybe & times))


def time_of(kind: str, row: Row) -> float:
    """What places a row before or after a horizon."""
    if kind == "event":
        return row.start
    return OPEN if row.end is None else row.end


def is_usable(kind: str, row: Row | None) -> bool:
    return row is not None and row.start is not None and (kind == "event" or time_of(kind, row) > row.start)


def facts_of(kind: str, entries: Iterable[Entry], clock: Clock, until: int) -> Facts:
    facts: Facts = {}
    now, empty = clock.floor(until), nothing(kind)
    for row, counts in entries:
        if counts.maybe and (span := clock.span_of(kind, row, until)):
            if kind == "dynamic":
                times = Spans(frozenset({span}))
            else:
                times = exactly(bit(span[0]) if kind == "event" else between(span[0], min(span[1] - 1, now)))
            facts[row.values] = facts.get(row.values, empty) | restrict(kind, times, counts, clock.resolution or 1)
    return facts


class Ledger:
    def __init__(self, kind: str, clock: Clock) -> None:
        self.kind, self.clock = kind, clock
        self.horizon = Edge()  # at the last record
        self.present: dict[int, Entry] = {}
        self.gone: list[Entry] = []
        self.withheld: list[Entry] = []  # deleted with no purge, while changes were not followed

    def copy(self) -> Ledger:
        other = Ledger(self.kind, self.clock)
        other.present, other.gone, other.withheld = dict(self.present), list(self.gone), list(self.withheld)
        return other

    def entries(self) -> list[Entry]:
        return [*self.present.values(), *self.gone, *self.withheld]

    def facts(self, until: int) -> Facts:
        return facts_of(self.kind, self.entries(), self.clock, until)

    def time(self, row: Row) -> float:
        return time_of(self.kind, row)

    def record(self, changes: Iterable[Change], horizon: Edge, window: Edge, follows: bool, own: Edge) -> None:
        """`own` is the input's horizon. A row between it and the reader's may still bear on what comes later."""
        self.horizon = horizon
        for number, _, new in changes:
            old = self.present.pop(number, None)
            is_update = new is not None
            new = new if is_usable(self.kind, new) else None
            if old and new and (old.row.values, old.row.start) == (new.values, new.start):
                if min(self.time(old.row), self.time(new)) > horizon.high:
                    self.present[number] = Entry(new, old.counts)
                    continue
                if self.time(old.row) > horizon.high:  # closed before the horizon: by then, there, or not at all
                    self.gone.append(old.doubted())
            if old:
                self.remove(old, horizon, window, is_update or follows)
            if new:
                self.present[number] = Entry(new, self.admit(new, horizon, own))
        self.thaw(horizon)

    def admit(self, row: Row, horizon: Edge, own: Edge) -> Bounds:
        if self.time(row) <= horizon.high:
            return NOTHING if self.time(row) <= own.low else PERHAPS
        return ALWAYS if row.start > horizon.high else Bounds(after(horizon.high), EVER)

    def remove(self, entry: Entry, horizon: Edge, window: Edge, is_repaired: bool) -> None:
        row = entry.row
        if self.time(row) <= horizon.high:
            self.gone.append(entry)  # thaw() doubts it if the horizon may be earlier
        elif is_repaired or row.start > window.high:
            if row.start <= horizon.high:
                self.gone.append(entry.doubted(upto(horizon.high)))
        elif self.time(row) > window.kept:
            self.gone.append(entry.doubted())
        else:
            self.withheld.append(entry)

    def thaw(self, horizon: Edge) -> None:
        """After the horizon, the table may be read again at any time. A purged row that is back counts on."""
        for number, (row, counts) in self.present.items():
            if not counts.maybe and self.time(row) > horizon.low:
                self.present[number] = Entry(row, PERHAPS)
        gone = []
        for entry in self.gone:
            if not entry.counts.sure or self.time(entry.row) <= horizon.low:
                gone.append(entry)
                continue
            twins = [number for number, other in self.present.items() if other.row == entry.row]
            if twins and self.time(entry.row) > horizon.high:
                for number in twins:
                    self.present[number] = Entry(entry.row, entry.counts | self.present[number].counts)
            else:
                gone.append(entry if twins else entry.doubted())
        self.gone = gone

    def disturb(self, horizon: Edge) -> None:
        """A repair uses today's rows, but how far it reaches is not laid down."""
        self.gone += [entry.doubted() for entry in self.withheld if self.time(entry.row) > horizon.low]
        self.withheld = [entry for entry in self.withheld if self.time(entry.row) <= horizon.low]

    def reread(self, horizon: Edge, since: float) -> None:
        """After that time, which is not before the horizon, only the table counts."""
        self.disturb(horizon)
        for number, (row, counts) in self.present.items():
            if self.time(row) > since:
                self.present[number] = Entry(row, ALWAYS if row.start > since else counts | Bounds(after(since), EVER))
        begun = (entry for entry in self.gone if entry.row.start <= since)
        self.gone = [entry if self.time(entry.row) <= since else entry.doubted(upto(since)) for entry in begun]
