"""Follows a story step by step, and works out what the rules allow after each call."""

from dataclasses import dataclass, field

from evaluator import OPEN
from formulas import Definition, definition_text
from life.bounds import Edge, Facts, between
from life.forms import LONGEST
from life.outline import Outline, outlines_of
from life.past import News, Past
from life.staleness import Staleness
from life.steps import Call, Define, Delete, Follow, Insert, LosePartition, Resize, Retain, SetParameter, Step, Story
from life.steps import Truncate, Undefine, Update, without
from life.table import Table
from life.timeline import NEVER, SECOND, midnight
from life.verdicts import Detection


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


class Model:
    def __init__(self, story: Story) -> None:
        self.clock, self.timeline, self.domains = story.clock, story.timeline, story.sources.domains
        self.tables = {s.name: Table(s.kind, self.clock, self.timeline) for s in story.inputs if s.kind != "condition"}
        self.statics: dict[str, dict] = {source.name: {} for source in story.inputs if source.kind == "condition"}
        self.parameters = dict(story.parameters)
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
        self.unused: set[str] = set()  # hidden definitions that nothing needs, and that therefore hold nothing
        self.staleness = Staleness()
        self.cuts = 0  # the cells in which a horizon or a window has lain

    def take(self, step: Step, report: Report | None = None) -> None:
        """Any step but a call. A Resize and a LosePartition come with a report."""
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

    def redefine(self, definitions: dict[str, Definition]) -> None:
        self.is_redefined |= definitions != self.definitions
        self.definitions, self.outlines = definitions, outlines_of(definitions, bool(self.clock.resolution))

    def is_used(self, name: str) -> bool:
        shown = (self.outlines[each.name] for each in self.definitions.values() if not each.hidden)
        return any(name in outline.beneath for outline in shown)

    def end_of_tick(self, time: float) -> float:
        return time if time == NEVER else self.clock.floor(time) + max(self.clock.resolution - 1, 0)

    def edge(self, low: float, high: float) -> Edge:
        return Edge.of(self.timeline.floor(low), self.timeline.floor(high), self.clock)

    def retained(self, shown: Report) -> float | None:
        if self.retention.keep is None:
            return None
        keep = self.retention.keep * self.timeline.unit * SECOND
        kept_from = shown.query_time - keep
        ticks = self.tick_around(midnight(kept_from))[1], self.tick_around(kept_from)[0]
        return min(*ticks, shown.window_start) - 1

    def tick_around(self, real: float) -> tuple[float, float]:
        tick = self.clock.resolution * self.timeline.unit * SECOND
        return (real // tick * tick, -(-real // tick) * tick) if tick and real != NEVER else (real, real)

    def move_horizons(self, call: Call, report: Report) -> None:
        for name, table in self.tables.items():
            is_refresh = call.procedure == "refresh"
            table.move_horizon(self.shown.window_start, self.retained(self.shown), self.is_used(name), is_refresh)
            if self.retention.keep is not None:
                if call.procedure != "run":
                    table.horizon.retain(self.retained(self.shown), is_optional=True)
                table.horizon.retain(self.retained(report), call.procedure != "run" or not self.is_used(name))

    def describe_horizons(self) -> str:
        def describe(low: float, high: float) -> str:
            return " up to ".join(map(self.timeline.describe, sorted({low, high})))

        options = {name: sorted(table.horizon.options) for name, table in self.tables.items()}
        return "; ".join(f"{name} {' or '.join(describe(*o) for o in found)}" for name, found in options.items())

    def gather(self, call: Call, until: int) -> News:
        conditions = {name: {row.values for row in rows.values()} for name, rows in self.statics.items()}
        conditions |= {name: {(value,)} for name, value in self.parameters.items()}
        edits = {name: rows ^ self.conditions.get(name, set()) for name, rows in conditions.items()}
        self.conditions = conditions
        window = self.edge(self.shown.window_start - 1, self.shown.window_start)
        changes = {name: table.changes() for name, table in self.tables.items()}

        late, is_behind = {}, False
        for name, table in self.tables.items():
            removed = table.after_horizon(row for rows, _ in table.removals for row in rows.values())
            rows = [row for row in table.after_horizon(table.written) + removed if row.start <= self.until]
            late[name] = [(row.values[0], row.start) for row in rows]
            repaired = table.written + [row for row in removed if self.follows or table.ledger.time(row) > window.kept]
            is_behind |= any(row.start is not None and row.start <= window.high for row in repaired)
        may_be_stale = bool(self.staleness.allowed) or any(edits[name] for name in self.statics)
        may_have_reopened = any(table.may_have_reopened for table in self.tables.values())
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
                users = [past for user, past in self.pasts.items() if name in past.outline.uses and user not in self.unused]
                is_owed = news.edits[name] and any(self.has_open_past(past, news.window) for past in users)
                staleness.note(name, self.timeline.real(news.window.kept) if is_owed else None)
            for name, table in self.tables.items():
                for rows, _ in table.removals:
                    for number, row in rows.items():
                        if not table.is_before_horizon(row):
                            time = table.ledger.time(row)
                            is_owed = table.was_read(number, row) and time <= news.window.kept
                            is_owed = is_owed and self.timeline.real(time) > table.peak
                            staleness.note(name, self.timeline.real(time) if is_owed else None)
        for name in list(staleness.owed):
            if self.follows or call.procedure != "run" or not self.is_used(name):
                staleness.release(name, OPEN)
            else:
                staleness.release(name, max(table.end_of_tick(table.horizon.high) for table in self.tables.values()))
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
            outlines = [*self.outlines.values(), *(past.outline for past in self.pasts.values())]
            if any(outline.has_duration for outline in outlines):
                self.cuts |= between(edge.cell, edge.high + LONGEST) | between(news.window.cell, news.window.high + LONGEST)
            table.ledger.record(news.changes[name], edge, news.window, news.follows, edge)
            if news.reread_after is not None:
                table.ledger.reread(edge, max(edge.high, news.reread_after))
            elif news.may_repair:
                table.ledger.disturb(edge)
        former, self.pasts, rewritten = self.pasts, {}, set()
        for name, outline in self.outlines.items():
            edge = self.edge(*map(max, zip(*(self.tables[source].reach for source in outline.inputs))))
            past = None if name in self.dropped or name in self.unused else former.get(name)
            if past and definition_text(past.definition) == definition_text(outline.definition):
                past.learn(outline, edge, news)
            else:
                predecessor, past = past, Past(outline.definition, self.clock, self.domains)
                sharers = [other for other in former.values() if outline.carriers & other.outline.carriers]
                past.begin(outline, edge, news, predecessor, sharers)
                rewritten.add(name)
            self.pasts[name] = past
        self.unused = {name for name, each in self.definitions.items() if each.hidden and not self.is_used(name)}
        return rewritten

    def estimate(self, until: int, news: News | None = None) -> dict[str, Facts]:
        results: dict[str, Facts] = {}
        for name, past in self.pasts.items():
            results[name] = past.estimate(until, self.pasts, results, news)
        return results

    def close_call(self, report: Report, until: int) -> None:
        for name, table in self.tables.items():
            table.close_call(until, self.is_used(name))
            table.purge(table.rows.keys() - set(report.numbers.get(name, table.rows)))
        self.shown, self.until = report, until
        self.dropped, self.edited = set(), set()
        self.is_redefined = self.is_altered = False
