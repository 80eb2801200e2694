"""Judges what the server reported after each call."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from life.bounds import Facts
from life.model import Model, Report
from life.past import News
from life.steps import Call, Step, Story
from life.timeline import NEVER
from life.verdicts import Detection, Inspector

REFUSALS = ("22", "55")  # the classes of SQLSTATE that fit a rewind which goes too far


class Fault(Exception):
    """Its first argument is the kind of fault, and the rest are lines that describe it."""


def require(kind: str, faults: Iterator[str] | list[str]) -> None:
    if lines := list(faults):
        raise Fault(kind, *lines[:10])


class Oracle(Model):
    def __init__(self, story: Story) -> None:
        super().__init__(story)
        self.partitioned = set(story.partitions)
        self.tally: Counter[str] = Counter()

    def take(self, step: Step, report: Report | None = None) -> None:
        if isinstance(step, Call):
            self.judge(step, report)
        else:
            super().take(step, report)

    def judge(self, call: Call, report: Report) -> None:
        until = self.end_of_tick(self.timeline.floor(report.query_time))
        self.move_horizons(call, report)
        require("horizon", self.faults_of_horizon(report))
        require("clock", self.faults_of_clock(call, report, until))
        news = self.gather(call, until)
        if call.procedure == "rewind":  # the window that a change applies from is then the new one
            self.cuts |= self.edge(report.window_start - 1, report.window_start).cells
        self.note_staleness(call, news)
        rewritten = self.pass_on(news)

        is_warned = report.inexact_repairs > self.shown.inexact_repairs
        require("warning", self.faults_of_warning(report, news))
        if is_warned:
            self.count_warning(report, news, until)
            for past in self.pasts.values():
                past.excuse(news)
        expected = self.estimate(until, news)
        for name, rows in report.tables.items():
            # A change applies from the window on, and a window of one step starts just after the query time.
            rows[:] = [row for row in rows if not report.query_time < row.start == report.window_start]
            self.inspect(name, rows, expected[name], until, name in rewritten)
        require("stale", self.staleness.faults(report.stale_inputs))
        require("retention", self.faults_of_purge(call, report))
        self.close_call(report, until)

    def faults_of_horizon(self, report: Report) -> Iterator[str]:
        shown, tables = report.horizon, self.tables.values()
        # A tick is sealed whole, so any time in it is the same horizon.
        first, last = self.tick_around(shown)[0], self.tick_around(shown + 1)[1] - 1
        latest = [table for table in tables if table.horizon.allows(first, last)]
        if not latest or any(table.horizon.low > last for table in tables):
            yield f"the horizon is {self.timeline.describe(shown)}; wanted the latest of {self.describe_horizons()}"
            return
        if shown >= report.window_start:
            yield f"the horizon, {self.timeline.describe(shown)}, has reached the window"
        for table in tables:
            table.horizon.confine(first if latest == [table] else NEVER, last)
            during = (table.reach[0], min(table.reach[1], last))
            table.reach = (table.horizon.low, table.horizon.high) if self.retention.keep is None else during

    def faults_of_clock(self, call: Call, report: Report, until: float) -> Iterator[str]:
        wanted = {max(self.until, self.end_of_tick(call.time)) if call.procedure == "run" else self.until}
        if call.procedure == "rewind":
            asked = min(self.until, self.end_of_tick(call.time))
            start = self.timeline.real(self.clock.floor(asked))
            wanted = {asked} if self.timeline.real(asked) >= report.horizon else set()
            if start <= report.horizon:  # it may be refused, or stop at the horizon
                wanted |= {self.end_of_tick(f(report.horizon)) for f in (self.timeline.floor, self.timeline.ceiling)}
            if report.refusal:
                wanted = {self.until} if start <= report.horizon and report.refusal[:2] in REFUSALS else set()
        if until not in wanted:
            refusal = f", after SQLSTATE {report.refusal}" if report.refusal else ""
            yield f"the query time is {until}{refusal}, and the horizon {self.timeline.describe(report.horizon)}"

    def faults_of_warning(self, report: Report, news: News) -> Iterator[str]:
        rise = report.inexact_repairs - self.shown.inexact_repairs
        arrivals = [table.early_arrival() for name, table in self.tables.items() if self.is_used(name)]
        if rise < 0:
            yield "inexact_repairs has fallen"
        elif rise == 0:
            yield from (f"{row} came before the horizon, and was not counted" for row in arrivals if row)
        elif all(table.reach[1] == table.peak == NEVER for table in self.tables.values()):
            yield "inexact_repairs has risen with no horizon"
        elif not (news.recomputes or any(news.late.values()) or self.may_have_early_rows()):
            yield "inexact_repairs has risen with nothing to repair"

    def may_have_early_rows(self) -> bool:
        horizon = max(max(table.reach[1], table.peak) for table in self.tables.values())
        return any(mark.time <= horizon for table in self.tables.values() for mark in table.marks(table.written))

    def count_warning(self, report: Report, news: News, until: int) -> None:
        self.tally["warnings"] += 1
        if self.may_have_early_rows() or not any(news.late.values()) or report.query_time < self.shown.query_time:
            return
        self.tally["warnings of late rows"] += 1
        if report.tables:
            unexcused = self.estimate(until)
            self.tally["needless warnings"] += all(
                all(result.is_exact for result in unexcused[name].values())
                and not any(self.inspector(name, until).faults_against(unexcused[name], rows))
                for name, rows in report.tables.items()
            )

    def inspector(self, name: str, until: int) -> Inspector:
        return Inspector(self.definitions[name].body.kind, self.timeline, self.clock.floor(until))

    def inspect(self, name: str, rows: list[Detection], expected: Facts, until: int, is_rewritten: bool) -> None:
        inspector, past = self.inspector(name, until), self.pasts[name]
        self.tally["results"] += len(expected)
        self.tally["exact results"] += sum(result.is_exact for result in expected.values())

        @cache
        def meanwhile() -> list[tuple[int, Facts]]:
            times = range(min(self.until, until), max(self.until, until) + 1, self.clock.resolution or 1)
            return [(self.clock.floor(time), self.estimate(time)[name]) for time in times]

        def check(kind: str, faults: Iterator[str]) -> None:
            require(kind, (f"{name}: {fault}" for fault in faults))

        check("form", inspector.faults_of_form(rows, self.cuts))
        check("table", inspector.faults_against(expected, rows))
        if name in self.shown.tables and name not in self.dropped:
            before = self.shown.tables[name]
            if (past.outline.is_prompt and not past.outline.may_wait) or is_rewritten:
                seam = past.birth.edge.cells if past.birth else 0
                check("settled", inspector.faults_of_settled(before, rows, self.timeline.real(past.edge.cell), seam))
            check("id", inspector.faults_of_ids(before, rows, meanwhile))

    def faults_of_purge(self, call: Call, report: Report) -> Iterator[str]:
        for name, left in report.numbers.items():
            table = self.tables[name]
            gone = table.rows.keys() - set(left)
            limit = table.horizon.high if self.retention.purge else NEVER
            for number in sorted(gone):
                if not any(mark.time <= limit for mark in table.marks([table.rows[number]])):
                    yield f"{name}: row {number} was removed, though it is not before the horizon"
            if self.retention.purge and call.procedure == "run" and name not in self.partitioned:
                old = [n for n in left if table.is_clear(table.rows[n]) and table.real_time(n) < self.retained(report)]
                if old and self.is_used(name):
                    yield f"{name}: rows {old} are before the horizon, and were not removed"
