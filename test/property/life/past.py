"""One definition's past: its inputs, settings and lower definitions as they were when its horizon passed them.

The definition is evaluated afresh on that past at every call. It therefore carries on from what it held at the
horizon, and any change takes effect from there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from evaluator import OPEN, Binding, Clock
from formulas import Definition, Value, Variable
from life.birth import Birth
from life.bounds import ALWAYS, NOTHING, Bounds, Edge, Facts, Result, Spans, after, between, box_of, first, nothing
from life.bounds import upto
from life.estimator import Estimator
from life.ledger import Change, Ledger
from life.outline import Outline


@dataclass
class News:
    """What one call finds."""

    previous_until: float
    window: Edge
    follows: bool
    ledgers: Mapping[str, Ledger]  # each input's own
    changes: Mapping[str, list[Change]]
    conditions: Mapping[str, set[tuple]]  # today's rows of the static inputs and parameters
    edits: Mapping[str, set[tuple]]  # those that came or went
    late: Mapping[str, list[tuple[Value, int]]]  # each row's unit and start, if it is after its input's horizon
    may_repair: bool  # anything behind the window
    recomputes: bool  # for another reason than a late row
    reread_after: float | None  # by a refresh, or by the runs that follow a rewind


class Memory:
    """The horizons at which a definition's operators may have lost what they were in the middle of.

    A warning excuses the entities that were repaired. A recomputation needs none, since it only carries on from what
    was held, but it excuses only the operators whose operands it changed.
    """

    def __init__(self) -> None:
        self.by_unit: dict[Value, int] = {}
        self.for_all = 0
        self.by_operator: dict[tuple, int] = {}
        self.operands: dict[tuple, Sequence[Result]] = {}

    def lapses(self, key: tuple, unit: Value) -> int:
        return self.for_all | self.by_unit.get(unit, 0) | self.by_operator.get(key, 0)

    def compare(self, key: tuple, operands: Sequence[Result], cells: int, elapsed: int) -> None:
        def outline(results: Sequence[Result]) -> list:
            return [
                {(a, b & elapsed) for a, b in r.boxes() if a & elapsed}
                if isinstance(r, Spans)
                else (r.sure & elapsed, r.maybe & elapsed)
                for r in results
            ]

        if cells and outline(operands) != outline(self.operands.get(key, ())):
            self.by_operator[key] = self.by_operator.get(key, 0) | cells
        self.operands[key] = operands

    def confine(self, times: int) -> None:
        self.for_all &= times
        self.by_unit = {unit: cells & times for unit, cells in self.by_unit.items()}
        self.by_operator = {key: cells & times for key, cells in self.by_operator.items()}


class LowerView:
    """A lower definition, which may have an earlier horizon and so change where its user's past is settled."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.last: Facts | None = None
        self.revised: dict[tuple, int] = {}  # at these times, or in intervals with these starts
        self.original: Facts = {}

    def note(self, facts: Facts, edge: Edge, is_instantaneous: bool) -> None:
        """Only an event that depends on no other time is known to have been settled."""
        empty = nothing(self.kind)
        for values in facts | self.last:
            old, new = self.last.get(values, empty), facts.get(values, empty)
            known, original = self.revised.get(values, 0), self.original.get(values, empty)
            if self.kind == "dynamic":
                differing = {box for box in {*old.boxes()} ^ {*new.boxes()} if first(box[0]) <= edge.high}
                loosened = {(a | edge.cells, b | between(edge.cell, OPEN)) for a, b in differing}
                self.original[values] = original | Spans(doubtful=frozenset(loosened))
                for starts, _ in differing:
                    self.revised[values] = self.revised.get(values, 0) | starts
            else:
                times = (old.sure ^ new.sure | old.maybe ^ new.maybe) & upto(edge.high) & ~known
                self.revised[values] = known | times
                self.original[values] = original.replacing(times, old if is_instantaneous else old.doubting(times))

    def reopen(self, edge: Edge) -> None:
        """The horizon has moved back, so what was revised may have been taken in."""
        if self.kind != "dynamic":
            for values, times in self.revised.items():
                self.original[values] = self.original[values].doubting(times & after(edge.kept))

    def seen(self, facts: Facts, edge: Edge) -> Facts:
        seen = dict(facts)
        for values, times in self.revised.items():
            new, original = facts.get(values, nothing(self.kind)), self.original[values]
            if self.kind == "dynamic":
                unrevised = Spans(frozenset(span for span in new.sure if not box_of(span)[0] & times))
                seen[values] = new.either(unrevised) | original
            else:
                seen[values] = new.replacing(times, original.doubting(times & after(edge.kept)))
        return seen


class Past:
    def __init__(self, definition: Definition, clock: Clock, domains: Mapping[str, Sequence[Value]]) -> None:
        self.definition, self.clock, self.domains = definition, clock, domains
        self.outline: Outline
        self.edge = Edge()
        self.birth: Birth | None = None
        self.ledgers: dict[str, Ledger] = {}
        self.conditions: dict[str, Facts] = {}
        self.lower: dict[str, LowerView] = {}
        self.memory = Memory()
        self.results: Facts = {}
        self.is_newborn = True

    def begin(self, outline: Outline, edge: Edge, news: News, predecessor: Past | None, sharers: list[Past]) -> None:
        self.outline, self.edge = outline, edge
        if edge.exists:
            old = predecessor and predecessor.results
            self.birth = Birth(self.definition.body.kind, edge, old, self.clock, bool(sharers))
            if sharers:  # the parts that it shares carry on as they were, perhaps under other settings
                self.memory.for_all = edge.cells
        for name, kind in outline.uses.items():
            if name in news.ledgers:
                self.ledgers[name] = news.ledgers[name].copy()
                self.ledgers[name].reread(edge, edge.high)
            elif name in news.conditions:
                view = self.conditions[name] = dict.fromkeys(news.conditions[name], ALWAYS)
                for earlier in (other.conditions[name] for other in sharers if name in other.conditions):
                    for values in view | earlier:
                        times = view.get(values, NOTHING)
                        view[values] = times.replacing(upto(edge.high), times.either(earlier.get(values, NOTHING)))
            else:
                self.lower[name] = LowerView(kind)

    def learn(self, outline: Outline, edge: Edge, news: News) -> None:
        may_repair = news.may_repair or edge.low < self.edge.low
        if edge.low < self.edge.low:
            for view in self.lower.values():
                view.reopen(edge)
        self.outline, self.edge = replace(outline, may_wait=outline.may_wait or self.outline.may_wait), edge
        outline = self.outline
        since = None if news.reread_after is None else max(edge.high, news.reread_after)
        for name, ledger in self.ledgers.items():
            ledger.record(news.changes[name], edge, news.window, news.follows, news.ledgers[name].horizon)
            if since is not None:
                ledger.reread(edge, since)
            elif may_repair:
                ledger.disturb(edge)

        has_intervals = any(ledger.kind != "event" for ledger in news.ledgers.values())
        for name, view in self.conditions.items():
            for values in view.keys() | news.conditions[name]:
                times, today = view.get(values, NOTHING), ALWAYS if values in news.conditions[name] else NOTHING
                if values in news.edits[name]:
                    times = (edge if news.follows or name.startswith("$") else news.window).splice(times, today)
                # What was undecided before the window, or reaches into it, is decided with today's rows.
                if may_repair or (values in news.edits[name] and (not outline.is_prompt or has_intervals)):
                    times = times.replacing(after(edge.kept), times.either(today))
                if outline.has_complement and values in news.edits[name]:  # the horizon's own instant may be undecided
                    times = times.replacing(edge.cells, times.either(today))
                if outline.may_wait and (values in news.edits[name] or may_repair):
                    times = times.either(today)
                view[values] = times if since is None else times.replacing(after(since), today)

        if self.birth:
            self.birth.thaw(edge)
        if since == edge.high:
            self.forget_after(edge, news)

    def forget_after(self, edge: Edge, news: News) -> None:
        """A whole refresh leaves no trace of what happened after the horizon."""
        starts = [entry.row.start for name in self.outline.inputs for entry in news.ledgers[name].entries()]
        if edge.high < min([*starts, OPEN if self.clock.since is None else self.clock.since]):
            self.birth = None
            edge = Edge()
        self.memory.confine(upto(edge.high))
        for name, view in self.lower.items():
            view.revised = {values: times & upto(edge.high) for values, times in view.revised.items()}
            if not edge.exists:
                self.lower[name] = LowerView(view.kind)

    def excuse(self, news: News) -> None:
        """After a warning."""
        units = {unit for name in self.outline.inputs for unit, _ in news.late[name]}
        if news.recomputes or (units and not self.outline.entity):
            self.memory.for_all |= self.edge.cells
        for unit in units:
            self.memory.by_unit[unit] = self.memory.by_unit.get(unit, 0) | self.edge.cells

    def estimate(self, until: int, pasts: Mapping[str, Past], lower: Mapping[str, Facts], news: News | None) -> Facts:
        """Without news, this only asks what a query at that time would have found."""
        now, edge = self.clock.floor(until), self.edge
        facts = self.conditions | {name: ledger.facts(until) for name, ledger in self.ledgers.items()}
        for name, view in self.lower.items():
            if news and edge.exists and view.last is not None and self.may_be_revised(pasts[name], news):
                view.note(lower[name], edge, pasts[name].outline.is_instantaneous)
            if news:
                view.last = lower[name]
            facts[name] = view.seen(lower[name], edge)
            if pasts[name].birth and view.kind == "state" and not self.outline.entity:
                facts[name] = pasts[name].birth.with_doubtful_joins(facts[name])

        def evaluate(known: Mapping[str, Facts], ticking: Bounds = ALWAYS) -> Facts:
            def lapses(key: tuple, binding: Binding, operands: Sequence[Result]) -> int:
                key = (key, ticking == ALWAYS)
                if news:
                    cells = edge.cells if news.recomputes and not self.is_newborn else 0
                    self.memory.compare(key, operands, cells, upto(min(now, news.previous_until) - 1))
                return self.memory.lapses(key, binding.get(entity))

            return Estimator(self.definition, known, self.domains, self.clock, until, lapses, ticking).results()

        entity: Variable | None = self.outline.entity
        if self.birth:
            results = self.birth.results(evaluate, facts, self.outline, until, news and news.ledgers)
        else:
            results = evaluate(facts)
        if news:
            self.results, self.is_newborn = results, False
        return results

    def may_be_revised(self, lower: Past, news: News) -> bool:
        starts = (start for name in lower.outline.inputs for _, start in news.late[name])
        return news.recomputes or any(start <= self.edge.high + self.clock.resolution for start in starts)
