"""Where the horizon of one input may be, by the rules for moving it. Times are real."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

from life.timeline import NEVER, midnight

Range = tuple[float, float]  # both ends included


class Mark(NamedTuple):
    """A row, as these rules see it. An unclear one may or may not be counted, such as one that is skipped."""

    time: float  # an interval's end
    is_clear: bool = True

    def blurred(self) -> "Mark":
        return Mark(self.time, False)


def fewest(marks: Sequence[Mark], start: float, end: float) -> int:
    return sum(start < time <= end for time, is_clear in marks if is_clear)


def most(marks: Sequence[Mark], start: float, end: float) -> int:
    return sum(start < time <= end for time, _ in marks)


def last_times(marks: Sequence[Mark]) -> set[float]:
    """The times that the last of the rows may have."""
    clear = max((time for time, is_clear in marks if is_clear), default=NEVER)
    return {clear} | {time for time, _ in marks if time > clear}


class Horizon:
    def __init__(self, end_of_tick: Callable[[float], float]) -> None:
        self.end_of_tick = end_of_tick  # a horizon seals its whole tick
        self.options: set[Range] = {(NEVER, NEVER)}
        self.deleted: list[Mark] = []  # since the horizon
        self.last_beside: dict[float, float] = {}  # for each, the last row of its transaction
        self.was_retained = False
        self.was_crossed = False  # by an interval that was then lost, and must come back too

    def copy(self) -> "Horizon":
        other = copy(self)
        other.options, other.deleted, other.last_beside = set(self.options), list(self.deleted), dict(self.last_beside)
        return other

    @property
    def low(self) -> float:
        return min(low for low, _ in self.options)

    @property
    def high(self) -> float:
        return max(high for _, high in self.options)

    def allows(self, first: float, last: float) -> bool:
        return any(low <= last and first <= high for low, high in self.options)

    def advance(self, targets: set[float]) -> None:
        """To any one of them. NEVER leaves it where it is."""
        self.options = {(max(low, target), max(high, target)) for low, high in self.options for target in targets}

    def lose(self, lost: Sequence[Mark], window: float, reaches_behind: bool, has_intervals: bool) -> None:
        """After a truncation, or the loss of a partition. `reaches_behind` is whether any row starts by the window."""
        targets = last_times([mark for mark in lost if mark.time < window])
        if reaches_behind and any(mark.time >= window for mark in lost):
            targets.add(window - 1)
            self.was_crossed |= has_intervals
        self.advance(targets)

    def delete(self, rows: list[Mark], to_come: list[Mark], tables: Sequence[list[Mark]], window: float) -> None:
        """After one transaction. What remains may be counted in either table: as it left it, or as the run found it.

        `to_come` are the rows that later transactions deleted before that run.
        """
        self.deleted += [mark if mark.time < window else mark.blurred() for mark in rows]
        for mark in rows:
            self.last_beside[mark.time] = max(self.last_beside.get(mark.time, NEVER), *(other.time for other in rows))
        candidates = last_times(rows) | last_times([mark for mark in rows if mark.time < window])
        # An earlier transaction's last row is still the last that was deleted.
        earlier = {mark.time for mark in self.deleted if mark.time > min(candidates)} - candidates
        options = set()
        for (low, high), time in ((option, time) for option in self.options for time in candidates | earlier):
            target = min(time, window - 1)
            remain_at_least = min(fewest(table, self.end_of_tick(high), target - 1) for table in tables)
            remain_at_most = max(most(table, low, time) for table in tables)
            if most([*self.deleted, *to_come], low, float("inf")) > remain_at_least:
                options.add((max(low, target), max(high, target)))
            counted = [mark for mark in self.deleted if mark in rows or self.last_beside[mark.time] <= time]
            if time in candidates and fewest(counted, self.end_of_tick(high), target) <= remain_at_most:
                options.add((low, high))
        if options != self.options:
            moved_to = min(low for low, _ in options - self.options or options)
            self.deleted = [mark.blurred() if mark.time > moved_to > self.low else mark for mark in self.deleted]
        self.options = options

    def widen(self, other: "Horizon") -> None:
        if not other.options <= self.options:
            self.options |= other.options
            self.deleted = [mark.blurred() for mark in self.deleted]

    def retain(self, target: float, is_optional: bool) -> None:
        self.was_retained = True
        self.advance({target, NEVER} if is_optional else {target})

    def reload(self, missing: Sequence[Mark], returned: Sequence[Mark], retained: float | None) -> None:
        """Moves back over the days to which as many rows have returned as went missing, but not before `retained`."""
        before = self.options
        self.options = {new for old in before for new in self.reloaded(old, missing, returned, retained)}
        if self.options != before:  # the deletions that it had passed may have been forgotten
            self.deleted = [mark.blurred() for mark in self.deleted]

    def reloaded(
        self, option: Range, missing: Sequence[Mark], returned: Sequence[Mark], retained: float | None
    ) -> list[Range]:
        low, high = option
        days: dict[float, tuple[list[Mark], list[Mark]]] = defaultdict(lambda: ([], []))
        for side, marks in enumerate((missing, returned)):
            for mark in marks:
                if midnight(mark.time) <= high:  # days are counted whole
                    days[midnight(mark.time)][side].append(mark if mark.time <= high else mark.blurred())

        furthest, at_least, must_go_on = NEVER, None, not (self.was_retained or self.was_crossed)
        for day, (gone, back) in sorted(days.items(), reverse=True):
            if len(back) < fewest(gone, NEVER, low):
                furthest = max(time for time, is_clear in gone if is_clear and time <= low)
                break
            must_go_on &= fewest(back, NEVER, low) >= len(gone)
            if must_go_on and gone:
                at_least = day
        furthest = max(furthest, NEVER if retained is None else retained)
        if furthest >= high or midnight(furthest) == midnight(low) == midnight(high) != furthest != retained:
            return [option]
        if at_least is not None:
            return [(furthest, max(furthest, at_least))]
        return [option, (furthest, max(furthest, midnight(high)))]

    def confine(self, low: float, high: float) -> None:
        """Learns from the horizon that the stream shows."""
        self.options = {(max(a, low), min(b, high)) for a, b in self.options if a <= high and b >= low}

    def forget_passed(self) -> None:
        low, high = self.low, self.high
        self.deleted = [mark if mark.time > high else mark.blurred() for mark in self.deleted if mark.time > low]
