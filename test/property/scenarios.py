"""The life of a stream, drawn from a seed: when rows arrive, when queries run, and what else happens."""

from dataclasses import dataclass, replace
from random import Random

from evaluator import OPEN, Clock, Evaluator, Row
from formulas import Definition, walk
from generator import HEADS, OPERATORS, Generator
from script import Script
from sources import INPUTS, Input, Sources

TICKS = 48
TIMED_INPUTS = [source for source in INPUTS if source.kind != "condition"]
STATIC_INPUTS = [source for source in INPUTS if source.kind == "condition"]


@dataclass(frozen=True)
class Scenario:
    lateness: str = "none"  # none, within (the window) or beyond
    updates: bool = False
    purges: bool = False  # for phen_preview and phen_why; the scenario `life` mixes them with everything else
    refreshes: bool = False
    redefinitions: bool = False
    tiny_batches: bool = False
    jumps: bool = False


SCENARIOS = {
    "steady": Scenario(),
    "jumps": Scenario(jumps=True),
    "tiny-batches": Scenario(tiny_batches=True, jumps=True),
    "within-window": Scenario(lateness="within"),
    "beyond-window": Scenario(lateness="beyond"),
    "updates": Scenario(updates=True),
    "purge": Scenario(lateness="within", purges=True),
    "refresh": Scenario(refreshes=True),
    "redefine": Scenario(redefinitions=True),
    "mixed": Scenario(lateness="beyond", updates=True, refreshes=True, redefinitions=True, jumps=True),
}


@dataclass(frozen=True)
class Delivery:
    query: int  # the index of the query that it precedes
    time: int  # the earliest time that it says anything new about
    source: Input
    number: int
    row: Row


class Story:
    def __init__(self, seed: int, scenario: Scenario) -> None:
        self.random = random = Random(seed)
        self.scenario = scenario
        resolution = random.choice([0, 0, 0, 1, 2, 5])
        self.clock = Clock(resolution, since=0 if random.random() < (0.7 if resolution else 0.2) else None)
        self.tick = resolution or 1
        self.end = TICKS * self.tick
        self.step = random.choice([4, 6, 9]) * self.tick
        self.window = self.step * random.choice([2, 3] if scenario.lateness == "within" else [1, 2, 3])
        self.sources = Sources(random)
        self.script = Script(self.sources, self.clock, self.step, self.window)
        self.queries = self.draw_queries()
        self.deliveries = [delivery for source in INPUTS for delivery in self.draw_deliveries(source)]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def draw_queries(self) -> list[int]:
        beyond_input = self.end + 8 * self.tick
        if not self.scenario.jumps:
            return list(range(self.step, beyond_input, self.step))
        times = [self.random.randrange(beyond_input) for _ in range(self.random.randint(1, 5))]
        creeping = [time + self.random.randint(0, 2) for time in times]
        return sorted([*times, *creeping, beyond_input])

    def window_start(self, query: int) -> int:
        """The query after that one reads the input later than this."""
        return self.clock.floor(self.queries[query]) + self.step - self.window

    def draw_arrival(self, time: int) -> int:
        tick = self.clock.floor(time)
        last = len(self.queries) - 1
        due = min(sum(self.clock.floor(query) < tick for query in self.queries), last)
        if self.scenario.lateness == "none" or self.chance(0.7):
            return self.random.randint(0, due) if self.chance(0.1) else due
        if self.scenario.lateness == "within":
            return self.random.randint(due, min(sum(self.window_start(q) < tick for q in range(last)), last))
        return min(due + self.random.randint(1, last + 1), last)

    def draw_row(self, source: Input, start: int) -> Row:
        if source.kind == "event":
            return Row(self.sources.values(source), start)
        end = start + self.random.randint(-1, 9 * self.tick)
        return Row(self.sources.values(source), start, self.random.choice([None, OPEN]) if self.chance(0.04) else end)

    def draw_deliveries(self, source: Input) -> list[Delivery]:
        if source.kind == "condition":
            return [Delivery(0, 0, source, n, Row(self.sources.values(source))) for n in range(source.rows)]

        rows = [replace(self.draw_row(source, 0), start=None), self.draw_row(source, -self.random.randint(1, 5))]
        deliveries = [Delivery(0, 0, source, n, row) for n, row in enumerate(rows)]

        count = self.random.randint(source.rows // 2, source.rows)
        drawn = [self.draw_row(source, self.random.randrange(self.end)) for _ in range(count)]
        for n, row in enumerate(drawn + self.random.sample(drawn, 2), start=len(rows)):
            arrival = self.draw_arrival(row.start)
            closes = source.kind != "event" and row.end is not None and row.start < row.end < OPEN
            closing = self.draw_arrival(row.end) if closes and self.chance(0.5) else arrival
            if closing > arrival:
                deliveries.append(Delivery(closing, row.end, source, n, row))
                row = replace(row, end=None)
            deliveries.append(Delivery(arrival, row.start, source, n, row))
        return deliveries

    def draw_definition(self, name: str, usable: list[Definition], like: Definition | None = None) -> Definition:
        """Prefers one that detects something, as most random formulas that are deep do not."""
        kind = like.body.kind if like else self.random.choice([*OPERATORS, "state"])
        sorts = [variable.sort for variable in like.head] if like else self.random.choice(HEADS)
        hidden = like.hidden if like else bool(usable) and self.chance(0.2)
        depth = self.random.choice([0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4])
        last_versions = {(d.source.name, d.number): d.row for d in sorted(self.deliveries, key=lambda d: d.query)}
        inputs = {s.name: [row for (of, _), row in last_versions.items() if of == s.name] for s in INPUTS}
        for _ in range(6):
            generator = Generator(self.random, self.sources, self.clock, usable)
            definition = generator.definition(name, kind, sorts, depth, hidden)
            if Evaluator([*usable, definition], inputs, self.sources.domains, self.clock, self.end).detections(name):
                break
        return definition

    def redefine(self) -> None:
        definitions = list(self.script.definitions.values())
        index = self.random.randint(0, len(definitions))
        if index == len(definitions):
            self.script.define([self.draw_definition(f"d{index}", definitions)])
            return
        old = definitions[index]
        used = any(part.name == old.name for definition in definitions for part in walk(definition.body))
        like = old if used or self.chance(0.5) else None
        self.script.define([old if self.chance(0.15) else self.draw_definition(old.name, definitions[:index], like)])

    def update_old_row(self, query: int) -> None:
        source = self.random.choice(TIMED_INPUTS)
        unfinished = {d.number for d in self.deliveries if d.source is source and d.query > query}
        rows = self.script.remaining(source)
        old = [n for n, row in rows.items() if n not in unfinished and row.start is not None]
        if not old:
            return
        n = self.random.choice(old)
        moved = self.draw_row(source, self.random.randint(0, self.queries[query]))
        row, values = rows[n], moved.values
        versions = [
            replace(row, values=(values[0], *row.values[1:])),
            replace(row, values=(row.values[0], *values[1:])),
            replace(moved, values=row.values),
            replace(row, end=self.draw_row(source, row.start).end),
        ]
        self.script.write(source, {n: self.random.choice(versions)})

    def purge(self, query: int) -> None:
        awaited = [self.clock.floor(delivery.time) for delivery in self.deliveries if delivery.query > query]
        self.script.purge(min([self.window_start(query), *awaited]))

    def refresh(self) -> None:
        if self.chance(0.25):
            source = self.random.choice(STATIC_INPUTS)
            self.script.write(source, {self.random.randint(0, source.rows): Row(self.sources.values(source))})
            self.script.refresh(None)
        else:
            self.script.refresh(self.random.choice([None, self.random.randint(0, self.script.until)]))

    def deliver(self, query: int) -> None:
        for source in INPUTS:
            due = [delivery for delivery in self.deliveries if delivery.source is source and delivery.query == query]
            self.script.write(source, {delivery.number: delivery.row for delivery in due})

    def tell(self) -> Script:
        scenario, script = self.scenario, self.script
        if scenario.tiny_batches or self.chance(0.15):
            script.lines.append("SET phen.batch_rows = 5;")
        definitions: list[Definition] = []
        for index in range(self.random.randint(2, 5)):
            definitions.append(self.draw_definition(f"d{index}", definitions))
        script.define(definitions)

        for query, until in enumerate(self.queries):
            self.deliver(query)
            if scenario.updates:
                for _ in range(self.random.randint(0, 4)):
                    self.update_old_row(query)
            if scenario.redefinitions and self.chance(0.4):
                self.redefine()
            script.run(until)
            if scenario.refreshes and self.chance(0.4):
                self.refresh()
            if scenario.purges and self.chance(0.7):
                self.purge(query)
        return script
