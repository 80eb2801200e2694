"""Follows a story step by step, and judges what the server reported after each call."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from evaluator import OPEN
from formulas import Definition, definition_text
from life.bounds import Edge, Facts
from life.outline import Outline, outlines_of
from life.past import News, Past
from life.staleness import Staleness
from life.steps import Call, Define, Delete, Follow, Insert, LosePartition, Resize, Retain, SetParameter, Step, Story
from life.steps import Truncate, Undefine, Update, without
from life.table import Table
from life.timeline import NEVER, SECOND, midnight
from life.verdicts import Detection, Inspector

REFUSALS = ("22", "55")  # the classes of SQLSTATE that fit a rewind which goes too far


class Fault(Exception):
    """Its first argument is the kind of fault, and the rest are lines that describe it."""


@dataclass
class Report:
    """What the server showed after a step. Times are real."""

    query_time: float = NEVER
    window_start: float = NEVER
    horizon: float = NEVER
    inexact_repairs: int = 0
    stale_inputs: list[str] = field(default_factory=list)
    tables: dict[str, list[Detection]] = field(default_factory=dict)
    numbers: dict[str, list[int]] = field(default_factory=dict)  # the rows that were lost, or are left by a retention
    refusal: str | None = None  # the SQLSTATE of a rewind that failed


def require(kind: str, faults: Iterator[str] | list[str]) -> None:
    if lines := list(faults):
        raise Fault(kind, *lines[:10])


class Oracle:
    def __init__(self, story: Story) -> None:
        self.clock, self.timeline, self.domains = story.clock, story.timeline, story.sources.domains
        self.tables = {s.name: Table(s.kind, self.clock, self.timeline) for s in story.inputs if s.kind != "condition"}
        self.statics: dict[str, dict] = {source.name: {} for source in story.inputs if source.kind == "condition"}
        self.parameters = dict(story.parameters)
        self.partitioned = set(story.partitions)
        self.follows = story.follows
        self.retention = Retain(None)
        self.definitions: dict[str, Definition] = {}
        self.outlines: dict[str, Outline] = {}

        # Since the last call.
        self.dropped: set[str] = set()  # definitions whose tables went
        self.edited: set[str] = set()  # static inputs
        self.is_redefined = self.is_altered = False

        # As of the last call.
        self.shown = Report()
        self.until: float = NEVER
        self.conditions: dict[str, set[tuple]] = {}
        self.pasts: dict[str, Past] = {}
        self.staleness = Staleness()
        self.cuts = 0
        self.tally: Counter[str] = Counter()

    def take(self, step: Step, report: Report | None = None) -> None:
        """A call, a Resize and a LosePartition come with a report."""
        match step:
            case Insert(name, rows) if name in self.statics:
                self.statics[name].update(rows)
                self.edited.add(name)
            case Insert(name, rows):
                self.tables[name].write(rows)
            case Update(name, number, row):
                if number in (self.statics[name] if name in self.statics else self.tables[name].rows):
                    self.take(Insert(name, {number: row}))
            case Delete(numbers):
                for name, doomed in numbers.items():
                    if name in self.statics:
                        self.statics[name] = {n: row for n, row in self.statics[name].items() if n not in doomed}
                        self.edited.add(name)
                    else:
                        self.tables[name].remove(doomed, is_delete=True)
            case Truncate(name):
                self.tables[name].remove(list(self.tables[name].rows), is_delete=False)
            case LosePartition(name):
                self.tables[name].remove(report.numbers[name], is_delete=False)
            case SetParameter(name, value):
                self.parameters[name] = value
            case Retain():
                self.retention = step
            case Follow(follows):
                self.follows = follows
            case Resize():
                self.shown.window_start, self.is_altered = report.window_start, True
            case Define(definitions):
                for new in definitions:
                    old = self.definitions.get(new.name, new)
                    if (old.head, old.body.kind) != (new.head, new.body.kind):
                        self.dropped.add(new.name)
                self.redefine(self.definitions | {definition.name: definition for definition in definitions})
            case Undefine(name):
                self.dropped |= self.definitions.keys() - without(self.definitions, name).keys()
                self.redefine(without(self.definitions, name))
            case Call():
                self.judge(step, report)

    def redefine(self, definitions: dict[str, Definition]) -> None:
        self.is_redefined |= definitions != self.definitions
        self.definitions, self.outlines = definitions, outlines_of(definitions, bool(self.clock.resolution))

    def is_used(self, name: str) -> bool:
        return any(name in outline.uses for outline in self.outlines.values())

    def end_of_tick(self, time: float) -> float:
        return time if time == NEVER else self.clock.floor(time) + max(self.clock.resolution - 1, 0)

    def edge(self, low: float, high: float) -> Edge:
        return Edge.of(self.timeline.floor(low), self.timeline.floor(high), self.clock)

    def judge(self, call: Call, report: Report) -> None:
        until = self.end_of_tick(self.timeline.floor(report.query_time))
        self.move_horizons(call, report)
        require("horizon", self.faults_of_horizon(report))
        require("clock", self.faults_of_clock(call, report, until))
        news = self.gather(call, until)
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
            self.inspect(name, rows, expected[name], until, name in rewritten)
        require("stale", self.staleness.faults(report.stale_inputs))
        require("retention", self.faults_of_purge(call, report))
        self.close_call(report, until)

    def retained(self, shown: Report) -> float | None:
        if self.retention.keep is None:
            return None
        return min(midnight(shown.query_time - self.retention.keep * self.timeline.unit * SECOND), shown.window_start - 1)

    def move_horizons(self, call: Call, report: Report) -> None:
        for name, table in self.tables.items():
            table.move_horizon(self.shown.window_start, self.retained(self.shown), self.is_used(name))
            if self.retention.keep is not None:
                if call.procedure != "run":
                    table.horizon.retain(self.retained(self.shown), is_optional=True)
                table.horizon.retain(self.retained(report), call.procedure != "run" or not self.is_used(name))

    def describe_horizons(self) -> str:
        def describe(low: float, high: float) -> str:
            return " up to ".join(map(self.timeline.describe, sorted({low, high})))

        options = {name: sorted(table.horizon.options) for name, table in self.tables.items()}
        return "; ".join(f"{name} {' or '.join(describe(*o) for o in found)}" for name, found in options.items())

    def faults_of_horizon(self, report: Report) -> Iterator[str]:
        shown, tables = report.horizon, self.tables.values()
        latest = [table for table in tables if table.horizon.allows(shown)]
        if not latest or any(table.horizon.low > shown for table in tables):
            yield f"the horizon is {self.timeline.describe(shown)}; wanted the latest of {self.describe_horizons()}"
            return
        if shown >= report.window_start:
            yield f"the horizon, {self.timeline.describe(shown)}, has reached the window"
        for table in tables:
            table.horizon.confine(shown if latest == [table] else NEVER, shown)
            during = (table.reach[0], min(table.reach[1], shown))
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

    def gather(self, call: Call, until: int) -> News:
        conditions = {name: {row.values for row in rows.values()} for name, rows in self.statics.items()}
        conditions |= {name: {(value,)} for name, value in self.parameters.items()}
        edits = {name: rows ^ self.conditions.get(name, set()) for name, rows in conditions.items()}
        self.conditions = conditions
        window = self.edge(self.shown.window_start - 1, self.shown.window_start)
        changes = {name: table.changes() for name, table in self.tables.items()}

        late, is_behind = {}, False
        for name, table in self.tables.items():
            removed = [row for rows, _ in table.removals for row in rows.values()]
            removed = table.after_horizon(removed)
            rows = [row for row in table.after_horizon(table.written) + removed if row.start <= self.until]
            late[name] = [(row.values[0], row.start) for row in rows]
            repaired = table.written + [row for row in removed if self.follows or table.ledger.time(row) > window.kept]
            is_behind |= any(row.start is not None and row.start <= window.high for row in repaired)
        may_be_stale = bool(self.staleness.allowed) or any(edits[name] for name in self.statics)
        may_have_reopened = any(table.reach[0] < table.peak and table.returned for table in self.tables.values())
        recomputes = (
            call.procedure != "run"
            or self.is_redefined
            or may_have_reopened
            or any(edits[name] for name in self.parameters)
            or (self.follows and bool(self.edited))
            or (may_be_stale and (is_behind or self.is_altered or self.follows))
        )
        ledgers = {name: table.ledger for name, table in self.tables.items()}
        may_repair = recomputes or is_behind or self.is_altered
        refreshed_since = NEVER if call.time is None else self.end_of_tick(call.time)
        since = {"run": None, "refresh": refreshed_since, "rewind": until}[call.procedure]
        return News(
            self.until, window, self.follows, ledgers, changes, conditions, edits, late, may_repair, recomputes, since
        )

    def note_staleness(self, call: Call, news: News) -> None:
        staleness = self.staleness
        if not self.follows and self.until != NEVER:
            for name in self.edited:
                # It is surely stale if a definition that was there has rows between its horizon and the window.
                users = [past for past in self.pasts.values() if name in past.outline.uses]
                is_owed = news.edits[name] and any(self.has_open_past(past, news.window) for past in users)
                staleness.note(name, OPEN if is_owed else None)
            for name, table in self.tables.items():
                for rows, _ in table.removals:
                    for number, row in rows.items():
                        if not table.is_before_horizon(row):
                            time = table.ledger.time(row)
                            is_owed = table.was_read(number, row) and time <= news.window.kept
                            staleness.note(name, self.timeline.real(time) if is_owed else None)
        for name in list(staleness.owed):
            if self.follows or call.procedure != "run" or not self.is_used(name):
                staleness.release(name, OPEN)
            elif name in self.tables:
                staleness.release(name, max(table.horizon.high for table in self.tables.values()))
        if call == Call("refresh", None):
            staleness.allowed.clear()

    def has_open_past(self, past: Past, window: Edge) -> bool:
        tables = [self.tables[name] for name in past.outline.inputs]
        horizon = self.timeline.floor(max(table.horizon.high for table in tables))
        is_kept = past.definition == self.definitions.get(past.definition.name)
        return is_kept and any(table.has_read_between(horizon, window.kept) for table in tables)

    def pass_on(self, news: News) -> set[str]:
        """Tells each input and definition. Returns the definitions whose texts have changed."""
        for name, table in self.tables.items():
            edge = self.edge(*table.reach)
            self.cuts |= edge.cells | news.window.cells
            table.ledger.record(news.changes[name], edge, news.window, news.follows)
            if news.reread_after is not None:
                table.ledger.reread(edge, max(edge.high, news.reread_after))
            elif news.may_repair:
                table.ledger.disturb(edge)
        former, self.pasts, rewritten = self.pasts, {}, set()
        for name, outline in self.outlines.items():
            edge = self.edge(*map(max, zip(*(self.tables[source].reach for source in outline.inputs))))
            past = None if name in self.dropped else former.get(name)
            if past and not (self.is_redefined and definition_text(past.definition) != definition_text(outline.definition)):
                past.learn(outline, edge, news)
            else:
                predecessor, past = past, Past(outline.definition, self.clock, self.domains)
                past.begin(outline, edge, news, predecessor)
                rewritten.add(name)
            self.pasts[name] = past
        return rewritten

    def estimate(self, until: int, news: News | None = None) -> dict[str, Facts]:
        results: dict[str, Facts] = {}
        for name, past in self.pasts.items():
            results[name] = past.estimate(until, self.pasts, results, news)
        return results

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
        if self.may_have_early_rows() or not any(news.late.values()):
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
            if past.outline.is_prompt or is_rewritten:
                check("settled", inspector.faults_of_settled(before, rows, self.timeline.real(past.edge.cell)))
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

    def close_call(self, report: Report, until: int) -> None:
        for name, table in self.tables.items():
            table.close_call(until, self.is_used(name))
            table.purge(table.rows.keys() - set(report.numbers.get(name, table.rows)))
        self.shown, self.until = report, until
        self.dropped, self.edited = set(), set()
        self.is_redefined = self.is_altered = False
