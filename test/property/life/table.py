"""One timed input: its source table, what happened to it since the last call, and its horizon."""

from collections.abc import Iterable
from itertools import chain

from evaluator import OPEN, Clock, Row
from life.horizon import Horizon, Mark
from life.ledger import Change, Ledger, is_usable, time_of
from life.timeline import NEVER, SECOND, Timeline


class Table:
    def __init__(self, kind: str, clock: Clock, timeline: Timeline) -> None:
        self.kind, self.clock, self.timeline = kind, clock, timeline
        self.rows: dict[int, Row] = {}
        self.horizon = Horizon(self.end_of_tick)
        self.reach = (NEVER, NEVER)  # the earliest and the latest that it may have been during the call
        self.peak = NEVER  # the latest that it may have been before the call moved it back
        self.sure_peak = NEVER  # and the earliest
        self.may_have_reopened = False
        self.unseen = NEVER  # the last row that went while nothing read the table, which may be noticed later
        self.ledger = Ledger(kind, clock)

        self.seen: dict[int, Row] = {}  # the rows at the last call
        self.read: set[int] = set()  # those of them that a run has surely read
        self.written: list[Row] = []  # since then: each version that an INSERT or UPDATE made or replaced
        self.removals: list[tuple[dict[int, Row], list[Mark] | None]] = []  # a DELETE has what it left

        self.missing: list[Mark] = []  # of the rows that were there at some call
        self.returned: dict[int, bool] = {}  # the rows that may have come before the horizon, and whether surely

    def end_of_tick(self, real: float) -> float:
        tick = self.clock.resolution * self.timeline.unit * SECOND
        return real // tick * tick + tick - 1 if tick and real != NEVER else real

    def write(self, rows: dict[int, Row]) -> None:
        self.written += [*rows.values(), *(self.rows[number] for number in rows if number in self.rows)]
        self.rows.update(rows)

    def remove(self, numbers: Iterable[int], is_delete: bool) -> None:
        removed = {number: self.rows.pop(number) for number in numbers if number in self.rows}
        if removed or not is_delete:
            self.removals.append((removed, self.marks(self.rows.values()) if is_delete else None))

    def changes(self) -> list[Change]:
        pairs = (Change(n, self.seen.get(n), self.rows.get(n)) for n in self.seen | self.rows)
        return [change for change in pairs if change.old != change.new]

    def is_clear(self, row: Row) -> bool:
        return is_usable(self.kind, row) and (self.clock.since is None or row.start >= self.clock.since)

    def marks(self, rows: Iterable[Row], is_clear: bool = True) -> list[Mark]:
        timed = (row for row in rows if time_of(self.kind, row) is not None)
        return [Mark(self.timeline.real(time_of(self.kind, row)), is_clear and self.is_clear(row)) for row in timed]

    def was_read(self, number: int, row: Row) -> bool:
        return number in self.read and self.seen[number] == row

    def real_time(self, number: int) -> float:
        return self.timeline.real(time_of(self.kind, self.rows[number]))

    def is_before_horizon(self, row: Row) -> bool:
        return any(mark.time <= self.reach[0] for mark in self.marks([row]))

    def after_horizon(self, rows: Iterable[Row]) -> list[Row]:
        return [row for row in rows if row.start is not None and not self.is_before_horizon(row)]

    def early_arrival(self) -> Row | None:
        """A new row that is surely before the horizon. One with a NULL may have no entity to bear on."""
        new = (row for number, row in self.rows.items() if number not in self.seen and self.is_clear(row))
        new = (row for row in new if None not in row.values)
        return next(filter(self.is_before_horizon, new), None) if self.reach[0] != NEVER else None

    def has_read_between(self, start: float, end: float) -> bool:
        return any(self.was_read(number, row) and start < row.start <= end for number, row in self.rows.items())

    def former_versions(self, lost: dict[int, Row]) -> list[Row]:
        """A table that is lost may be remembered with rows that were changed or taken out since the last call."""
        return [row for n, row in self.seen.items() if lost.get(n, self.rows.get(n)) != row]

    def lost_marks(self, rows: dict[int, Row]) -> list[Mark]:
        lost = [mark for n, row in rows.items() for mark in self.marks([row], self.was_read(n, row))]
        return lost + self.marks(self.former_versions(rows), False)

    def apply_removals(self, window: float, is_used: bool) -> None:
        """The deletes since the last call may be judged one by one, or all together after the other losses."""
        if not self.removals:
            return
        in_turn, together, remaining = self.horizon, self.horizon.copy(), self.marks(self.rows.values())
        deletes = [self.marks(rows.values(), is_used) for rows, left in self.removals if left is not None]
        to_come = list(deletes)
        for rows, left in self.removals:
            if left is None:
                versions = [*rows.values(), *self.former_versions(rows)]
                starts = [self.timeline.real(row.start) for row in versions if row.start is not None]
                for horizon in in_turn, together:
                    horizon.lose(self.lost_marks(rows), window, min(starts, default=OPEN) <= window, self.kind != "event")
            else:
                in_turn.delete(to_come.pop(0), list(chain(*to_come)), [left, remaining], window)
        if deletes and len(self.removals) > 1:
            together.delete(list(chain(*deletes)), [], [remaining], window)
            in_turn.widen(together)

    def move_horizon(self, window: float, retained: float | None, is_used: bool, is_refresh: bool = False) -> None:
        """As a call does when it starts. Nothing need be known of an input that no definition uses."""
        horizon, before = self.horizon, set(self.horizon.options)
        self.apply_removals(window, is_used)
        if not is_used:
            self.unseen = max(self.unseen, horizon.high if horizon.options != before else NEVER)
            horizon.options |= before
        elif self.unseen != NEVER:
            first_left = min((mark.time for mark in self.marks(self.rows.values()) if mark.time > self.unseen), default=window)
            horizon.options |= {(low, max(high, min(first_left, window) - 1)) for low, high in horizon.options}
            self.unseen = NEVER

        for number, old, new in self.changes():
            self.returned.pop(number, None)
            if old is not None:
                is_purged = new is None and self.was_read(number, old)
                self.missing += [m if is_purged and m.time <= horizon.low else m.blurred() for m in self.marks([old])]
            for mark in self.marks([new] if new else []):
                if mark.time <= horizon.high:
                    self.returned[number] = mark.time <= horizon.low and old is None and is_used
        unseen = (row for rows, _ in self.removals for n, row in rows.items() if n not in self.seen)
        self.missing += self.marks(unseen, False)  # which came and went, and may have been counted
        returned = [mark for n, surely in self.returned.items() for mark in self.marks([self.rows[n]], surely)]
        # Intervals that come across the horizon may make the days that they span whole again.
        across = (row for n, row in self.rows.items() if n not in self.read and is_usable(self.kind, row))
        if any(self.timeline.real(r.start) <= horizon.high < self.timeline.real(time_of(self.kind, r)) for r in across):
            returned.append(Mark(horizon.high, False))
        self.sure_peak, self.peak = horizon.low, horizon.high
        if horizon.options != before:  # a row that came with the purge may make up its day's number
            new = (row for n, row in self.rows.items() if n not in self.seen and n not in self.returned)
            returned += [mark for mark in self.marks(new, False) if horizon.high < mark.time < window]
        furthest = horizon.options
        if is_refresh or self.written or returned:
            horizon.reload(self.missing, returned, retained)
        self.may_have_reopened = horizon.options != furthest
        self.reach = (horizon.low, max(horizon.high, NEVER if retained is None else retained))

    def close_call(self, until: int, is_used: bool) -> None:
        low, high = self.horizon.low, self.horizon.high
        self.horizon.forget_passed()
        # The days that the horizon has surely moved back over are whole again.
        self.missing = [mark for mark in self.missing if not high < mark.time <= self.sure_peak]
        still_before = (number for number in self.returned if self.real_time(number) <= high)
        self.returned = {n: self.returned[n] and self.real_time(n) <= low for n in still_before}
        self.missing = [mark if mark.time <= low else mark.blurred() for mark in self.missing]
        self.read = {n for n in self.read if self.rows.get(n) == self.seen[n]}
        if is_used:
            begun = (n for n, row in self.rows.items() if self.is_clear(row) and time_of(self.kind, row) <= until)
            self.read |= {n for n in begun if n not in self.returned and self.real_time(n) > self.reach[1]}
        self.seen, self.written, self.removals = dict(self.rows), [], []

    def purge(self, numbers: Iterable[int]) -> None:
        """Notes what a retention has removed, once a call is closed. The next call finds those rows gone."""
        for number in numbers:
            del self.rows[number]
