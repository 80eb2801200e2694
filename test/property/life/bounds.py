"""Results that may be partly in doubt: what must be there, and what may be.

A set of times is the bits of an integer, so a negative one goes on for ever. As in evaluator.py, an event is a set of
instants, and a state a set of cells, where cell t lasts from t to t + 1. A condition is the instants when it is true.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from evaluator import OPEN, Clock, Span
from life.timeline import NEVER

EARLIEST = -70
LATEST = 190  # stands for an open end
EVER = -1

Box = tuple[int, int]  # any number of intervals, each from one of these starts to one of these ends


def bit(time: float) -> int:
    return 1 << (LATEST if time == OPEN else time) - EARLIEST


def after(time: float) -> int:
    if time < EARLIEST:
        return EVER
    return 0 if time == OPEN else EVER << time + 1 - EARLIEST


def upto(time: float) -> int:
    return ~after(time)


def between(start: float, end: float) -> int:
    """Both included."""
    return after(start - 1) & upto(min(end, LATEST))


def first(times: int) -> float:
    return (times & -times).bit_length() - 1 + EARLIEST if times else OPEN


def last(times: int) -> float:
    return times.bit_length() - 1 + EARLIEST if times else NEVER


def each(times: int) -> Iterator[int]:
    while times:
        yield first(times)
        times &= times - 1


def runs(cells: int) -> Iterator[int]:
    """The maximal intervals, each as its cells."""
    while cells:
        rest = cells & (cells + (cells & -cells))
        yield cells ^ rest
        cells = rest


def widen(times: int, margin: int) -> int:
    for _ in range(margin):
        times |= times << 1 | times >> 1
    return times


class Bounds(NamedTuple):
    """Of an event, a state or a condition. `maybe` includes `sure`."""

    sure: int = 0
    maybe: int = 0

    def __or__(self, other: Bounds) -> Bounds:
        return Bounds(self.sure | other.sure, self.maybe | other.maybe)

    def __and__(self, other: Bounds) -> Bounds:
        return Bounds(self.sure & other.sure, self.maybe & other.maybe)

    def __invert__(self) -> Bounds:
        return Bounds(~self.maybe, ~self.sure)

    def either(self, other: Bounds) -> Bounds:
        return Bounds(self.sure & other.sure, self.maybe | other.maybe)

    def doubting(self, times: int) -> Bounds:
        return Bounds(self.sure & ~times, self.maybe | times)

    def replacing(self, times: int, other: Bounds) -> Bounds:
        return self & exactly(~times) | other & exactly(times)

    @property
    def is_exact(self) -> bool:
        return self.sure == self.maybe


def exactly(times: int) -> Bounds:
    return Bounds(times, times)


NOTHING, ALWAYS, PERHAPS = exactly(0), exactly(EVER), Bounds(0, EVER)


def box_of(span: Span) -> Box:
    return bit(span[0]), bit(span[1])


class Spans(NamedTuple):
    """Of a dynamic phenomenon."""

    sure: frozenset[Span] = frozenset()
    doubtful: frozenset[Box] = frozenset()

    def __or__(self, other: Spans) -> Spans:
        return Spans(self.sure | other.sure, self.doubtful | other.doubtful)

    def either(self, other: Spans) -> Spans:
        disputed = frozenset(map(box_of, self.sure ^ other.sure))
        return Spans(self.sure & other.sure, self.doubtful | other.doubtful | disputed)

    def boxes(self) -> list[Box]:
        return [*map(box_of, self.sure), *self.doubtful]

    def doubting(self, times: int) -> Spans:
        """What goes on at those times may be cut there, or have any later end."""
        crossing = {(a, b) for a, b in self.boxes() if times & between(first(a), last(b))}
        loosened = {(a | times, b | between(first(times), OPEN)) for a, b in crossing}
        return Spans(frozenset(s for s in self.sure if box_of(s) not in crossing), self.doubtful | loosened)

    @property
    def is_exact(self) -> bool:
        return not self.doubtful


Result = Bounds | Spans
Facts = dict[tuple, Result]  # by the values of the arguments


def nothing(kind: str) -> Result:
    return Spans() if kind == "dynamic" else NOTHING


def restrict(kind: str, result: Result, condition: Bounds, tick: int) -> Result:
    """The result while a condition holds. An interval across a change of the condition may be cut, kept or lost."""
    if condition == ALWAYS:
        return result
    sure, maybe = condition
    if kind == "state":
        return result & Bounds(sure & sure >> tick, maybe | maybe >> tick)
    if kind != "dynamic":
        return result & condition
    cuts = widen(maybe & ~sure | sure ^ sure >> 1 | maybe ^ maybe >> 1, tick)
    kept = frozenset(span for span in result.sure if not between(*span) & ~sure)
    doubtful = set()
    for starts, ends in [*map(box_of, result.sure - kept), *result.doubtful]:
        extent = between(first(starts), last(ends))
        if extent & maybe:
            doubtful.add((starts | cuts & extent, ends | cuts & extent))
    return Spans(kept, frozenset(doubtful))


class Edge(NamedTuple):
    """Where a horizon, or the start of the window, lies among a story's times. It may be known only roughly."""

    low: float = NEVER  # rows up to this time are surely before it
    kept: float = NEVER  # and so are all the rows of the ticks up to this one
    high: float = NEVER  # the ticks after this are surely after it
    cell: float = NEVER  # the first in which it may lie

    @staticmethod
    def of(low: float, high: float, clock: Clock) -> Edge:
        tick = clock.resolution or 1
        high = high if high == NEVER else clock.floor(high) + tick - 1
        return Edge(high=high) if low == NEVER else Edge(low, clock.floor(low + 1) - 1, high, clock.floor(low))

    @property
    def exists(self) -> bool:
        return self.high != NEVER

    @property
    def cells(self) -> int:
        return between(self.cell, self.high)

    @property
    def onwards(self) -> Bounds:
        return Bounds(after(self.high), after(self.kept))

    def splice(self, old: Bounds, new: Bounds) -> Bounds:
        return old.either(new).replacing(upto(self.kept), old).replacing(after(self.high), new)
