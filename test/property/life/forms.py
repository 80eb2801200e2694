"""`for` and the forms of `with` on operands that are partly in doubt. On exact operands they are exact.

A result is in doubt if one of its items is, or if a lapse or a change of the condition lies among them.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from evaluator import OPEN, value_of
from formulas import Measure
from life.bounds import EARLIEST, NOTHING, Bounds, Result, Spans, after, between, bit, box_of, each, first, last, upto
from life.operators import Durations, intervals_of
from measures import Item, cut_to, neighbourhoods, totals

LONGEST = 14  # of the durations that stories use


class Form(NamedTuple):
    """One group of a form."""

    items: Sequence[Item]  # those that are sure
    unsure: int  # the times of the others
    measures: Sequence[Measure]
    holds: Callable[[dict], Bounds]  # when the condition is true of some values and readings
    lapses: int
    now: int

    def verdict(self, readings: Sequence[dict], times: int) -> Bounds:
        """Whether the condition is true of any of those readings, at whichever of those times it is tested."""
        truth = reduce(or_, map(self.holds, readings), NOTHING)
        return Bounds(-(not times & ~truth.sure), -bool(times & truth.maybe))

    def passes(self, items: Sequence[Item], times: int) -> Bounds:
        return self.verdict([totals(self.measures, items, value_of)], times)


def items_of(kind: str, results: Sequence[tuple[dict, Result]], now: int) -> tuple[list[Item], int]:
    items, unsure = [], 0
    for values, result in results:
        sure = result if kind == "event" else Bounds(result.sure, result.sure)
        items += [Item(*span, values) for span in intervals_of(kind, sure, now).sure]
        unsure |= result.maybe & ~result.sure
    return items, unsure


def prolong(kind: str, operand: Result, durations: Durations, now: int, lapses: int) -> Bounds:
    def lengths(end: float) -> list[int]:
        return durations(min(end, now), min(end + LONGEST, now))

    if kind == "state":
        certain = intervals_of(kind, Bounds(operand.sure, operand.sure), now).sure
    else:
        certain = intervals_of(kind, operand, now).sure
    result = NOTHING
    for start, end in certain:
        result |= Bounds(between(start, end + min(lengths(end)) - 1), 0)
    for starts, ends in intervals_of(kind, operand, now).boxes():
        result |= Bounds(0, between(first(starts), last(ends) + max(lengths(last(ends))) - 1))
    forgotten = reduce(or_, (between(cell, cell + max(lengths(cell))) for cell in each(lapses)), 0)
    return result.doubting(forgotten) & Bounds(upto(now), upto(now))


def neighbours(form: Form) -> Bounds:
    functions = {measure.function for measure in form.measures}
    instants = reduce(or_, (bit(item.start) for item in form.items), 0)
    result = Bounds(0, form.unsure)
    for time in each(instants):
        since = max(last(instants & upto(time - 1)), EARLIEST) if functions & {"prev", "since_prev"} else time
        until = min(first(instants & after(time)), form.now) if functions & {"next", "until_next"} else time
        around = between(since, until)
        verdict = form.verdict(list(neighbourhoods(form.measures, form.items, time)), around)
        result |= Bounds(bit(time), bit(time)) & verdict.doubting(-bool(around & (form.unsure | form.lapses)))
    return result


def holding(form: Form, durations: Durations) -> Bounds:
    """Both `S with c`, whose duration is 0, and `E over d with c`."""
    result = NOTHING
    for time in range(min(first(form.unsure | form.lapses), *(item.start for item in form.items), form.now + 1), form.now + 1):
        lengths = durations(max(time - LONGEST, EARLIEST), time + 1)
        recent = between(max(time - max(lengths), EARLIEST), time + 1)
        choices = [[item for item in form.items if item.start <= time < item.end + length] for length in lengths]
        verdict = reduce(Bounds.either, (form.passes(items, recent) if items else NOTHING for items in choices))
        is_unsure = form.unsure & between(time - max(lengths), time) or (form.lapses & recent and max(lengths))
        result |= Bounds(bit(time), bit(time)) & verdict.doubting(-bool(is_unsure))
    return result


def over(form: Form, windows: Spans) -> Spans:
    closed = ~bit(OPEN)
    sure, doubtful = set(), {(starts, ends & closed) for starts, ends in windows.doubtful if ends & closed}
    for start, end in (window for window in windows.sure if window[1] < OPEN):
        times = between(start, end)
        verdict = form.passes(cut_to(form.items, start, end), times).doubting(-bool(times & (form.unsure | form.lapses)))
        if verdict.sure:
            sure.add((start, end))
        elif verdict.maybe:
            doubtful.add(box_of((start, end)))
    return Spans(frozenset(sure), frozenset(doubtful))


def cells_of(spans: Spans, now: int) -> Bounds:
    sure = reduce(or_, (between(start, end - 1) for start, end in spans.sure), 0)
    return Bounds(sure, reduce(or_, (between(first(a), last(b)) for a, b in spans.doubtful), sure) & upto(now))
