"""A definition that is new, or whose text has changed, starts at its horizon."""

from collections.abc import Callable, Mapping

from evaluator import OPEN, Clock
from life.bounds import NOTHING, Bounds, Edge, Facts, Result, Spans, after, between, exactly, first, last, nothing
from life.bounds import restrict, upto
from life.ledger import Ledger
from life.outline import Outline


class Birth:
    def __init__(self, kind: str, edge: Edge, old: Facts | None, clock: Clock, shares_parts: bool) -> None:
        self.kind, self.edge, self.clock, self.tick = kind, edge, clock, clock.resolution or 1
        self.old = old  # what the old text gave, if there was one
        self.shares_parts = shares_parts
        self.ledgers: Mapping[str, Ledger] = {}
        self.bridges: dict[tuple, Bounds] = {}  # from the horizon to the intervals that old ones are joined to

    def thaw(self, horizon: Edge) -> None:
        """If the horizon moves back, either text may govern the time between."""
        if horizon.low < self.edge.low:
            self.edge = horizon._replace(high=self.edge.high)

    def results(
        self,
        evaluate: Callable[..., Facts],
        facts: Mapping[str, Facts],
        outline: Outline,
        until: int,
        ledgers: Mapping[str, Ledger] | None,
    ) -> Facts:
        """Without `ledgers`, nothing is remembered."""
        edge, kind, empty = self.edge, self.kind, nothing(self.kind)
        self.ledgers = ledgers or self.ledgers
        ticking = ~Bounds(0, upto(edge.high)) if self.shares_parts else edge.onwards
        new = evaluate({name: self.known(name, facts[name], outline) for name in facts}, ticking)
        earlier = evaluate(facts) if self.old is None else self.old
        # Another definition's interval may start at the horizon itself.
        onwards = Bounds(after(edge.high), after(edge.cell - 1))
        results = {}
        for values in new | earlier:
            before, since = earlier.get(values, empty), new.get(values, empty)
            if kind == "state" and outline.has_complement:  # missing input is not taken for silence
                _, latest = self.first_row(values, outline, until)
                since = Bounds(since.sure & after(latest - 1), since.maybe)
            if self.old is None:  # it may reach further back, where that is exact
                result = self.cut(before, Bounds(0, upto(edge.high))) | self.cut(since.either(before), onwards)
            else:
                result = self.join(values, before, self.cut(since, onwards), outline, until, bool(ledgers))
            results[values] = result if kind == "dynamic" else result & exactly(upto(self.clock.floor(until)))
        return results

    def with_doubtful_joins(self, facts: Facts) -> Facts:
        """As a definition with no entity sees them: for it, any entity's row is the first."""
        joins = {values: bridge.maybe for values, bridge in self.bridges.items()}
        return {values: Bounds(sure & ~joins.get(values, 0), maybe) for values, (sure, maybe) in facts.items()}

    def cut(self, result: Result, times: Bounds) -> Result:
        return restrict(self.kind, result, times, self.tick)

    def known(self, name: str, facts: Facts, outline: Outline) -> Facts:
        """Earlier events are unknown to it, unless a part of it was being computed already, and so carries on. Lower
        definitions' results, and intervals that go on, may be known."""
        kind = outline.uses[name]
        if kind == "condition":
            return facts
        is_unknown = kind == "event" and name in outline.inputs and not self.shares_parts
        times = self.edge.onwards if is_unknown else ~Bounds(0, upto(self.edge.high))
        return {values: restrict(kind, result, times, self.tick) for values, result in facts.items()}

    def join(self, values: tuple, old: Result, new: Result, outline: Outline, until: int, remembers: bool) -> Result:
        edge = self.edge
        settled = self.cut(old, Bounds(upto(edge.kept), upto(edge.high)))
        if self.kind == "event":
            return settled | new
        if self.kind == "dynamic":
            loosened = settled.doubting(edge.cells)
            if loosened == settled:
                return settled | new
            _, latest = self.first_row(values, outline, until)
            return loosened | new.either(Spans(frozenset(span for span in new.sure if span[0] > latest)))
        if not old.maybe & edge.cells:
            return settled | new

        earliest, latest = self.first_row(values, outline, until)
        begins = first(new.sure)
        # One that ends on the first tick after the horizon may count as closed there.
        is_sure = not between(edge.cell, edge.high + bool(self.clock.resolution)) & ~old.sure and begins == first(new.maybe) <= earliest and begins != OPEN
        sure = between(edge.cell, begins) if is_sure else 0
        if latest == OPEN:  # until there is a first row, the interval may wait for it
            bridge = Bounds(sure, between(edge.cell, begins))
        else:
            bridge = Bounds(sure, between(edge.cell, min(begins, last(new.maybe & upto(latest)))) | sure)
        if (former := self.bridges.get(values, bridge)) != bridge:
            # Later rows have changed the answer. The join may stand, and then what it began may go on.
            bridge = bridge.either(former) | (Bounds(0, after(edge.high)) if former.maybe & ~bridge.maybe else NOTHING)
        if remembers and (latest != OPEN or sure):
            self.bridges[values] = bridge
        return settled | bridge | new

    def first_row(self, values: tuple, outline: Outline, until: int) -> tuple[float, float]:
        """The earliest and the latest that the entity's first row after the horizon can be taken to be.

        It may be sought in every event input, or in those beneath. With none beneath, it is at the horizon.
        """
        edge, head = self.edge, outline.definition.head
        events = {name: ledger for name, ledger in self.ledgers.items() if ledger.kind == "event"}
        if not events.keys() & outline.inputs:
            return edge.cell, edge.high + 1
        own = [values[head.index(outline.entity)]] if outline.entity else []
        earliest, latest = OPEN, dict.fromkeys(own or values or [None], OPEN)
        for name, ledger in events.items():
            for row, counts in ledger.entries():
                if row.start <= edge.low or (own and row.values[0] != own[0]):
                    continue
                earliest = min(earliest, self.clock.floor(row.start))
                is_read = edge.high < row.start <= until and self.clock.span_of(ledger.kind, row, until)
                if name in outline.inputs and counts.sure and is_read:
                    for value in latest:
                        if value is None or value in row.values:
                            latest[value] = min(latest[value], row.start)
        return earliest, max(latest.values())
