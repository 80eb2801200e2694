"""The aggregates and the functions of neighbours, on plain lists. None is NULL."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from formulas import Measure, Term, Value

IN_SECONDS = ("seconds", "since_prev", "until_next")

Number = Value | Fraction
Readings = dict[Measure, Number]
ValueOf = Callable[[Term, dict], Value]


class Item(NamedTuple):
    start: int
    end: float
    binding: dict


def aggregate(measure: Measure, items: Sequence[Item], value_of: ValueOf) -> Number:
    if measure.function == "count":
        return len(items)
    if measure.function == "seconds":
        return sum(item.end - item.start for item in items)
    in_order = sorted((item.start, item.end, value_of(measure.argument, item.binding)) for item in items)
    values = [value for *_, value in in_order]
    if not values:
        return None
    is_float = any(isinstance(value, float) for value in values)
    match measure.function:
        case "sum":
            return math.fsum(values) if is_float else sum(values)
        case "avg":
            return math.fsum(values) / len(values) if is_float else Fraction(sum(values), len(values))
    return {"min": min(values), "max": max(values), "first": values[0], "last": values[-1]}[measure.function]


def totals(measures: Sequence[Measure], items: Sequence[Item], value_of: ValueOf) -> Readings:
    return {measure: aggregate(measure, items, value_of) for measure in measures}


def neighbourhoods(measures: Sequence[Measure], items: Sequence[Item], time: int) -> Iterator[dict]:
    """For each item at that time, and each choice of a previous and a next one: its values and the readings."""
    earlier = max((item.start for item in items if item.start < time), default=None)
    later = min((item.start for item in items if item.start > time), default=None)
    for before, own, after in product(*([i for i in items if i.start == t] or [None] for t in (earlier, time, later))):
        readings = dict.fromkeys(measures)
        for measure in measures:
            if other := before if measure.function in ("prev", "since_prev") else after:
                readings[measure] = other.binding[measure.argument] if measure.argument else abs(other.start - time)
        yield own.binding | readings


def cut_to(items: Sequence[Item], start: int, end: int) -> list[Item]:
    """An instant counts with both ends included, and an interval if a length is left."""
    cut = ((item, Item(max(item.start, start), min(item.end, end), item.binding)) for item in items)
    return [new for old, new in cut if new.start < new.end or old.start == old.end == new.start == new.end]
