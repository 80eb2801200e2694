"""Draws a story from a seed. It aims its steps by a rough idea of the horizon, and avoids nothing."""

from collections.abc import Collection
from dataclasses import replace
from random import Random
from string import ascii_lowercase

from evaluator import OPEN, Clock, Row
from formulas import Constant, Definition, Formula, Parameter, Term, Variable
from generator import HEADS, OPERATORS, Generator
from life.bounds import ALWAYS, Facts
from life.estimator import Estimator
from life.ledger import Entry, facts_of, time_of
from life.outline import outlines_of
from life.steps import DURATION, THRESHOLD, Call, Define, Delete, Follow, Insert, LosePartition, Resize, Retain
from life.steps import SetParameter, Step, Story, Truncate, Undefine, Update, names_in, without
from life.timeline import ANCIENT, Timeline, midnight
from sources import INPUTS, Input, Sources

# The odds of the steps that come between calls. Each is a method of Author.
ODDS = {
    "purge": 6,
    "truncate": 1,
    "partition": 3,
    "retain": 1.5,
    "stray": 1,
    "reload": 2.5,
    "late": 7,
    "update": 3,
    "delete": 2,
    "static": 2,
    "parameter": 3,
    "redefine": 3,
    "alter": 1,
    "follow": 0.7,
}
KINDS = (*ODDS, "refresh", "rewind")

UNITS = [1, 1, 60, 3600, 7000, 6 * 3600, 6 * 3600, 8 * 3600, 86_400, 10 * 86_400, 30 * 86_400]
A_MIDNIGHT = 1_000_080_000
ROWS_PER_TICK = {"event": 0.8, "state": 0.3, "dynamic": 0.3}


class ParameterGenerator(Generator):
    def seconds(self) -> int | Parameter:
        return Parameter(DURATION) if self.chance(0.35) else super().seconds()

    def comparison(self, variable: Variable, other: Term) -> Formula:
        is_set = variable.sort == "level" and isinstance(other, Constant) and self.chance(0.7)
        return super().comparison(variable, Parameter(THRESHOLD) if is_set else other)


class Author:
    def __init__(self, seed: int, left_out: Collection[str] = ()) -> None:
        self.random = random = Random(seed)
        self.kinds = [kind for kind in KINDS if kind not in left_out]
        resolution = random.choice([0, 0, 0, 1, 2])
        self.clock = Clock(resolution, since=0 if self.chance(0.6 if resolution else 0.15) else None)
        self.tick = resolution or 1
        unit = random.choice(UNITS)
        origin = A_MIDNIGHT - random.randint(0, 30 * self.tick) * unit
        self.timeline = Timeline(origin - origin % (unit * self.tick), unit)
        self.sources = Sources(random, self.timeline.seconds)

        # Few inputs keep a story cheap, and make definitions share them.
        spared = {random.choice(["mode", "link"]), *random.sample(["alarm", "contact"], random.choice([1, 2]))}
        self.inputs = [source for source in INPUTS if source.name not in spared]
        self.timed = [source for source in self.inputs if source.kind != "condition"]
        partitioned = self.timed if "partition" in self.kinds and self.chance(0.25) else []
        limits = [0, *sorted(random.sample(range(2, 30 * self.tick), 2))]
        self.partitions = {source.name: limits for source in partitioned if self.chance(0.8)}
        self.size = self.draw_size()
        self.parameters = {DURATION: random.randint(1, 7) * self.tick, THRESHOLD: random.randint(0, 2)}

        self.steps: list[Step] = []
        self.rows: dict[str, dict[int, Row]] = {source.name: {} for source in self.inputs}
        self.purged: dict[str, list[Row]] = {source.name: [] for source in self.timed}
        self.lost_partitions: set[tuple[str, int]] = set()
        self.postponed: list[Delete] = []
        self.numbers = 0
        self.until: int | None = None
        self.fed = self.cutoff = -1  # the times up to which rows have come, and have been purged
        self.definitions: dict[str, Definition] = {}
        self.used: set[str] = set()  # now or earlier
        self.samples = self.draw_samples()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def between(self, start: int, end: int) -> int:
        return self.random.randint(min(start, end), end)

    def few(self) -> int:
        return self.random.choice([1, 1, 3])

    def draw_size(self) -> Resize:
        step = self.random.choice([2, 3, 5]) * self.tick
        return Resize(step, step * self.random.choice([1, 1, 2, 3]))

    @property
    def window_start(self) -> int:
        return max((self.until or 0) + self.size.step - self.size.window, 0)

    def tell(self) -> Story:
        size, parameters = self.size, dict(self.parameters)
        follows = "follow" in self.kinds and self.chance(0.5)
        for index in range(self.random.randint(1, 3)):
            self.adopt(self.draw_definition(f"d{ascii_lowercase[index]}"))
        self.steps.append(Define(tuple(self.definitions.values())))
        for source in self.inputs:
            if source.kind == "condition":
                self.insert(source, [Row(self.sources.values(source)) for _ in range(source.rows)])

        kinds = [kind for kind in ODDS if kind in self.kinds]
        for turn in range(self.random.randint(4, 8)):
            count = self.random.choice([0, 1, 1, 2, 2, 3, 4]) if turn or self.chance(0.2) else 0
            acts = self.random.choices(kinds, [ODDS[kind] for kind in kinds], k=count) if kinds else []
            call = self.draw_call(turn)
            acts += ["feed"] * (call.procedure == "run")
            self.random.shuffle(acts)
            postponed, self.postponed = self.postponed, []
            for delete in postponed:
                self.remove(delete, delete.numbers)
            for act in acts:
                if act == "feed":
                    self.feed(call.time)
                else:
                    getattr(self, act)()
            self.steps.append(call)
            if call.procedure != "refresh":
                self.until = call.time

        needed = self.used | ({self.random.choice(self.timed).name} if self.chance(0.1) else set())
        return Story(
            self.clock,
            self.timeline,
            self.sources,
            [source for source in self.inputs if source.name in needed],
            size,
            [kept for step in self.steps if (kept := confined(step, needed))],
            follows,
            {name: value for name, value in parameters.items() if name in needed},
            {name: limits for name, limits in self.partitions.items() if name in needed},
            self.random.choice([None, None, None, None, 5, 12]),
        )

    def draw_call(self, turn: int) -> Call:
        if turn and "refresh" in self.kinds and self.chance(0.12):
            return Call("refresh", self.between(-2, self.until) if self.chance(0.3) else None)
        if turn and "rewind" in self.kinds and self.chance(0.08):
            procedure, time = "rewind", self.between(max(self.cutoff, 0) if self.chance(0.85) else 0, self.until)
        else:
            ticks = self.random.choice([0, 1, 3, 5, 7, 8] if turn else [3, 10, 14, 18])
            procedure, time = "run", (self.until or 0) + ticks * self.tick
        return Call(procedure, self.clock.floor(time) + self.tick - 1)

    # Definitions

    def draw_samples(self) -> dict[str, Facts]:
        samples = {name: {(value,): ALWAYS} for name, value in self.parameters.items()}
        for source in self.inputs:
            if source.kind == "condition":
                samples[source.name] = {self.sources.values(source): ALWAYS for _ in range(source.rows)}
            else:
                rows = self.draw_rows(source, 0, 24 * self.tick)
                entries = (Entry(row, ALWAYS) for row in rows)
                samples[source.name] = facts_of(source.kind, entries, self.clock, 24 * self.tick)
        return samples

    def draw_definition(self, name: str, like: Definition | None = None) -> Definition:
        """Prefers one that detects something on rows like the story's, as most random formulas that are deep do not."""
        usable = [definition for other, definition in self.definitions.items() if other < name]
        kind = like.body.kind if like else self.random.choice([*OPERATORS, "state", "state"])
        sorts = [variable.sort for variable in like.head] if like else self.random.choice(HEADS + [["unit"]] * 4)
        hidden = like.hidden if like else bool(usable) and self.chance(0.15)
        depth = self.random.choice([0, 1, 1, 1, 1, 2, 2, 2, 3])
        for _ in range(4):
            generator = ParameterGenerator(self.random, self.sources, self.clock, usable, self.inputs)
            definition = generator.definition(name, kind, sorts, depth, hidden)
            found = Estimator(definition, self.samples, self.sources.domains, self.clock, 24 * self.tick).results()
            if found:
                break
        self.samples[name] = found
        return definition

    def adopt(self, definition: Definition) -> None:
        self.definitions[definition.name] = definition
        self.used.update(*(outline.uses for outline in outlines_of(self.definitions, False).values()))

    def redefine(self) -> None:
        old = self.random.choice(list(self.definitions.values()))
        way = self.random.choice(["same", "reword", "reword", "text", "text", "text", "head", "add", "add", "undefine"])
        is_needed = any(old.name in names_in(definition) for definition in self.definitions.values())
        if way == "undefine":
            self.steps.append(Undefine(old.name))
            self.definitions = without(self.definitions, old.name)
            if self.definitions and self.chance(0.5):
                return
            new = old if self.chance(0.5) else self.draw_definition(old.name)
        elif way == "add":
            new = self.draw_definition(f"d{chr(ord(max(self.definitions)[1]) + 1)}")
        elif way == "same":
            new = old
        elif way == "reword":
            truth = Formula("compare", "condition", terms=(Constant(0), Constant(len(self.steps))), name="<")
            parts = old.body.parts if old.body.operator == "and" else (old.body,)
            new = replace(old, body=Formula("and", old.body.kind, (*parts, truth)))
        else:
            new = self.draw_definition(old.name, old if is_needed or way == "text" else None)
            if new.head == old.head and (new.body.kind, new.hidden) != (old.body.kind, old.hidden):
                self.steps.append(Undefine(old.name))  # the rules give no past to a table that changes its kind
        self.adopt(new)
        self.steps.append(Define((new,)))

    def parameter(self) -> None:
        name = self.random.choice([name for name in self.parameters if name in self.used] or [THRESHOLD])
        values = range(self.tick, 8 * self.tick, self.tick) if name == DURATION else range(3)
        self.parameters[name] = self.random.choice([value for value in values if value != self.parameters[name]])
        self.steps.append(SetParameter(name, self.parameters[name]))

    def alter(self) -> None:
        self.size = self.draw_size()
        self.steps.append(self.size)

    def follow(self) -> None:
        self.steps.append(Follow(self.chance(0.5)))

    # Rows

    def pick(self, sources: list[Input]) -> Input:
        return self.random.choice([source for source in sources if source.name in self.used] or sources)

    def draw_row(self, source: Input, start: int) -> Row:
        if source.kind == "event":
            return Row(self.sources.values(source), start)
        end = start + self.random.randint(-1, 7 * self.tick)
        return Row(self.sources.values(source), start, self.random.choice([None, OPEN]) if self.chance(0.1) else end)

    def draw_rows(self, source: Input, start: int, end: int) -> list[Row]:
        count = int(ROWS_PER_TICK[source.kind] * (end - start) / self.tick + self.random.random())
        return [self.draw_row(source, self.between(start + 1, end)) for _ in range(count)]

    def draw_past_time(self) -> int:
        return self.between(self.cutoff + 1 if self.chance(0.8) else -3, self.until or 0)

    def insert(self, source: Input, rows: list[Row]) -> None:
        numbered = dict(enumerate(rows, self.numbers))
        self.numbers += len(rows)
        self.rows[source.name] |= numbered
        if numbered:
            self.steps.append(Insert(source.name, numbered))

    def rewrite(self, source: Input, number: int, row: Row) -> None:
        self.rows[source.name][number] = row
        self.steps.append(Update(source.name, number, row))

    def feed(self, until: int) -> None:
        """Rows that come on time or early, and the ends of intervals that were open."""
        since = max(self.fed, self.until or -1)
        self.fed = max(since, until + self.random.choice([0, 0, 0, 3]))
        for source in self.timed:
            for number, row in list(self.rows[source.name].items()):
                if source.kind != "event" and row.end is None and row.start is not None and self.chance(0.4):
                    self.rewrite(source, number, replace(row, end=self.between(since + 1, self.fed + 1)))
            rows = self.draw_rows(source, since, self.fed)
            if rows and self.chance(0.1):
                rows.append(self.random.choice([rows[0], replace(rows[0], start=None)]))
            self.insert(source, rows)

    def late(self) -> None:
        source = self.pick(self.timed)
        self.insert(source, [self.draw_row(source, self.draw_past_time()) for _ in range(self.few())])

    def stray(self) -> None:
        source = self.pick(self.timed)
        self.insert(source, [self.draw_row(source, self.random.choice(ANCIENT))])

    def update(self) -> None:
        source = self.pick(self.timed)
        if self.rows[source.name]:
            number, row = self.random.choice(list(self.rows[source.name].items()))
            moved = self.draw_row(source, self.draw_past_time())
            versions = [
                replace(row, values=(moved.values[0], *row.values[1:])),
                replace(row, values=(row.values[0], *moved.values[1:])),
                replace(moved, values=row.values),
                replace(row, end=self.draw_row(source, row.start or 0).end),
            ]
            self.rewrite(source, number, self.random.choice(versions))

    def delete(self) -> None:
        name = self.pick(self.timed).name
        if numbers := self.random.sample(list(self.rows[name]), min(len(self.rows[name]), self.few())):
            self.remove(Delete({name: numbers}), {name: numbers})

    def static(self) -> None:
        source = self.pick([source for source in self.inputs if source.kind == "condition"])
        rows, row = self.rows[source.name], Row(self.sources.values(source))
        if not rows or self.chance(0.35):
            self.insert(source, [row])
        elif self.chance(0.5):
            self.rewrite(source, self.random.choice(list(rows)), row)
        else:
            del rows[number := self.random.choice(list(rows))]
            self.steps.append(Delete({source.name: [number]}))

    # Purges

    def times(self, source: Input) -> dict[int, float]:
        times = {number: time_of(source.kind, row) for number, row in self.rows[source.name].items()}
        return {number: time for number, time in times.items() if time is not None}

    def remove(self, step: Step, numbers: dict[str, list[int]]) -> None:
        self.steps.append(step)
        for name, doomed in numbers.items():
            self.purged[name] += [self.rows[name].pop(number) for number in doomed if number in self.rows[name]]

    def purge(self) -> None:
        latest = self.window_start - 1 if self.chance(0.9) else (self.until or 0) + 2
        cutoff = self.between(self.cutoff + 1, latest)
        if self.chance(0.3):
            cutoff = max(self.timeline.ceiling(midnight(self.timeline.real(cutoff))) - 1, self.cutoff)
        self.cutoff = max(self.cutoff, min(cutoff, self.window_start))
        sources = self.timed if self.chance(0.7) else [self.pick(self.timed)]
        doomed = sorted((t, s.name, n) for s in sources for n, t in self.times(s).items() if t <= cutoff)
        if "stray" in self.kinds and self.chance(0.3):
            doomed = [row for row in doomed if self.chance(0.85) and (row[0] >= 0 or self.chance(0.5))]
        if self.chance(0.2):
            self.random.shuffle(doomed)
        ends = sorted(self.between(0, len(doomed)) for _ in range(self.random.choice([0, 0, 0, 1, 2])))
        for start, end in zip([0, *ends], [*ends, len(doomed)]):
            numbers: dict[str, list[int]] = {}
            for _, name, number in doomed[start:end]:
                numbers.setdefault(name, []).append(number)
            if start and self.chance(0.4):
                self.postponed.append(Delete(numbers))
            else:
                self.remove(Delete(numbers), numbers)

    def truncate(self) -> None:
        for source in self.timed if self.chance(0.4) else [self.pick(self.timed)]:
            self.remove(Truncate(source.name), {source.name: list(self.rows[source.name])})
        self.cutoff = max(self.cutoff, self.window_start - 1)

    def partition(self) -> None:
        how, is_oldest = self.random.choice(["drop", "detach", "truncate"]), self.chance(0.8)
        for source in self.timed:
            if (limits := self.partitions.get(source.name)) and self.chance(0.8):
                ranges = [index for index in range(len(limits) - 1) if (source.name, index) not in self.lost_partitions]
                default = len(limits) - 1
                index = ranges[0] if ranges and is_oldest else self.random.choice([*ranges, default])
                times = self.times(source).items()
                places = {n: i for n, time in times for i in ranges if limits[i] <= time < limits[i + 1]}
                numbers = [number for number in self.rows[source.name] if places.get(number, default) == index]
                # Late rows need the default partition.
                step = LosePartition(source.name, index, "truncate" if index == default else how, numbers)
                self.remove(step, {source.name: numbers})
                if step.how != "truncate":
                    self.lost_partitions.add((source.name, index))
                if index != default:
                    self.cutoff = max(self.cutoff, min(limits[index + 1], self.window_start) - 1)

    def retain(self) -> None:
        is_ended = any(isinstance(step, Retain) for step in self.steps) and self.chance(0.6)
        self.steps.append(Retain(None) if is_ended else Retain(self.between(1, 16 * self.tick), self.chance(0.5)))

    def reload(self) -> None:
        """All that was purged, or the last of its days, or only some of their rows."""
        since = -OPEN if self.chance(0.5) else midnight(self.timeline.real(self.between(0, max(self.cutoff, 0))))
        share = 1 if self.chance(0.7) else 0.6
        for source in self.timed if self.chance(0.8) else [self.pick(self.timed)]:
            back, away = [], []
            for row in self.purged[source.name]:
                time = time_of(source.kind, row)
                is_back = time is not None and self.timeline.real(time) >= since and self.chance(share)
                (back if is_back else away).append(row)
            self.purged[source.name] = away
            self.insert(source, back)
        if share == 1:
            self.cutoff = max(min(self.cutoff, self.timeline.floor(since)), -1)


def confined(step: Step, names: set[str]) -> Step | None:
    """What is left of a step in a story that has only these inputs and parameters."""
    if isinstance(step, Delete):
        numbers = {name: doomed for name, doomed in step.numbers.items() if name in names}
        return Delete(numbers) if numbers else None
    if isinstance(step, Insert | Update | Truncate | LosePartition):
        return step if step.input in names else None
    return None if isinstance(step, SetParameter) and step.name not in names else step
