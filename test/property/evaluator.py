"""What definitions mean at one query time, found by trying every value of every variable.

It has no window and no joins, and shares nothing with the engine. Time is whole seconds.
An event is a set of instants. A state is a set of cells: cell t is the second from t to t + 1, and the cell of
the query time stands for all that follows, so uniting cells merges intervals. A dynamic phenomenon is a set
of (start, end) pairs. A condition is the empty set when false.
"""

import math
import operator as op
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product

from formulas import (
    FORMS,
    ITERATIONS,
    RELATIONS,
    Arithmetic,
    Constant,
    Definition,
    Formula,
    Previous,
    Term,
    Value,
    Variable,
    measures_in,
    variables_in,
    walk,
)
from measures import Item, cut_to, neighbourhoods, totals

OPEN = math.inf
BEFORE_ALL_ROWS = -10  # and on a tick
TRUE = frozenset({"true"})
FALSE = frozenset()

Span = tuple[int, float]
Binding = dict[Variable | Previous, Value]
Detection = tuple[tuple[Value, ...], int, float]

SIGNS = {"=": op.eq, "<>": op.ne, "<": op.lt, "<=": op.le, ">": op.gt, ">=": op.ge}
TESTS = SIGNS | {"is": op.eq}
ARITHMETIC = {"+": op.add, "-": op.sub, "*": op.mul, "abs": abs}
GAP_TESTS = {"<@": op.lt, "=@": op.eq, ">=@": op.ge}
LENGTH_TESTS = {"less": op.lt, "equal": op.eq, "greater": op.gt}


@dataclass(frozen=True)
class Row:
    values: tuple[Value, ...]
    start: int | None = None
    end: float | None = None  # None or OPEN while open


@dataclass(frozen=True)
class Clock:
    resolution: int = 0
    since: int | None = None

    def floor(self, time: int) -> int:
        return time - time % self.resolution if self.resolution else time

    def span_of(self, kind: str, row: Row, until: int) -> Span | None:
        """What a row says at that query time, if anything. An interval that spans `since` starts there."""
        if row.start is None:
            return None
        start = row.start if self.since is None else max(row.start, self.since)
        if start > until:
            return None
        if kind == "event":
            return (self.floor(start),) * 2 if start == row.start else None
        end = OPEN if row.end is None or row.end > until else self.floor(row.end)
        return (self.floor(start), end) if self.floor(start) < end else None


@dataclass(frozen=True)
class Scope:
    free: tuple[Variable, ...]  # their values come from outside
    own: tuple[Variable, ...]  # "for some value" here


@lru_cache(maxsize=64)
def scopes_of(definition: Definition) -> dict[Formula, Scope]:
    """A variable that is used only once is in no scope: it stays unbound, and matches anything."""

    def uses(formula: Formula) -> Counter[Variable]:
        return Counter(v for part in walk(formula) for term in part.terms for v in variables_in(term))

    total = uses(definition.body) + Counter(definition.head)
    scopes = {}
    for formula in walk(definition.body):
        here, below = uses(formula), [uses(part) for part in formula.parts]
        free = tuple(v for v in here if here[v] < total[v])
        own = tuple(v for v in here if here[v] == total[v] > 1 and all(part[v] < total[v] for part in below))
        scopes[formula] = Scope(free, own)
    return scopes


def value_of(term: Term, binding: Binding) -> Value:
    match term:
        case Constant(value, _):
            return value
        case Arithmetic(operator, operands):
            values = [value_of(operand, binding) for operand in operands]
            return None if None in values else ARITHMETIC[operator](*values)
    return binding[term]


def comparison_of(formula: Formula, binding: Binding) -> bool | None:
    is_unused = formula.name == "is" and formula.terms[0] not in binding
    values = [value_of(term, binding) for term in ([formula.terms[1]] * 2 if is_unused else formula.terms)]
    return None if None in values else TESTS[formula.name](*values)


def connect(deciding: bool, verdicts: Sequence[bool | None]) -> bool | None:
    """`or` if one true verdict decides it, and otherwise `and`."""
    return deciding if deciding in verdicts else None if None in verdicts else not deciding


def item_variables(form: Formula, scope: Scope) -> tuple[list[Variable], list[Variable]]:
    """A form's own variables: those of its items, and those that make groups because its window has them."""
    window = {v for part in walk(form.parts[1]) for term in part.terms for v in variables_in(term)}
    grouping = [variable for variable in scope.own if form.operator == "over" and variable in window]
    return [variable for variable in scope.own if variable not in grouping], grouping


def matches(terms: Sequence[Term], values: Sequence[Value], binding: Binding) -> bool:
    return all(
        value_of(term, binding) == value
        for term, value in zip(terms, values, strict=True)
        if isinstance(term, Constant) or term in binding
    )


def relate(relation: str, lefts: list[Span], rights: list[Span]) -> Iterator[Span]:
    # OPEN < OPEN is false, as it should be. Equal ends must also be known.
    marks = {b for _, b in lefts} | {c for c, _ in rights}
    for (a, b), (c, d) in product(lefts, rights):
        match relation:
            case "before" if b < c and not any(b < mark < c for mark in marks):
                yield a, d
            case "meets" if b == c:
                yield a, d
            case "overlaps" if a < c < b < d:
                yield a, d
            case "starts" if a == c and b < d:
                yield c, d
            case "finishes" if c < a and b == d < OPEN:
                yield c, d
            case "equals" if a == c and b == d < OPEN:
                yield a, b
            case "contains" if a < c and d < b:
                yield a, b


class Evaluator:
    def __init__(
        self,
        definitions: Iterable[Definition],
        inputs: Mapping[str, Sequence[Row]],
        domains: Mapping[str, Sequence[Value]],
        clock: Clock,
        until: int,
    ) -> None:
        self.definitions = {definition.name: definition for definition in definitions}
        self.inputs = inputs
        self.domains = domains
        self.clock = clock
        self.until = until
        self.now = clock.floor(until)
        self.scopes: dict[Formula, Scope] = {}
        self.known: dict[tuple, frozenset] = {}
        for definition in self.definitions.values():
            self.scopes |= scopes_of(definition)

    def detections(self, name: str) -> set[Detection]:
        body = self.definitions[name].body
        return {(values, *span) for values, times in self.instances(name) for span in self.spans(body.kind, times)}

    def instances(self, name: str) -> Iterator[tuple[tuple[Value, ...], frozenset]]:
        definition = self.definitions[name]
        for binding in self.bindings(definition.head, {}):
            yield tuple(binding.values()), self.evaluate(definition.body, binding)

    def bindings(self, variables: Sequence[Variable], given: Binding) -> Iterator[Binding]:
        for values in product(*(self.domains[variable.sort] for variable in variables)):
            yield given | dict(zip(variables, values))

    def cells(self, spans: Iterable[Span]) -> frozenset:
        return frozenset(cell for start, end in spans for cell in range(start, int(min(end, self.now + 1))))

    def spans(self, kind: str, times: frozenset) -> list[Span]:
        if kind == "event":
            return [(time, time) for time in times]
        if kind == "dynamic":
            return list(times)
        starts = sorted(cell for cell in times if cell - 1 not in times)
        ends = sorted(OPEN if cell == self.now else cell + 1 for cell in times if cell + 1 not in times)
        return list(zip(starts, ends))

    def from_spans(self, kind: str, spans: Iterable[Span]) -> frozenset:
        return self.cells(spans) if kind == "state" else frozenset(spans)

    def evaluate(self, formula: Formula, binding: Binding) -> frozenset:
        scope = self.scopes[formula]
        key = (formula, *((binding[v], binding.get(Previous(v))) for v in scope.free))
        if key not in self.known:
            if formula.operator in ITERATIONS:
                self.known[key] = self.iterate(formula, binding)
            elif formula.operator in FORMS:
                own, grouping = item_variables(formula, scope)
                self.known[key] = FALSE.union(*(self.measure(formula, g, own) for g in self.bindings(grouping, binding)))
            else:
                self.known[key] = FALSE.union(*(self.apply(formula, b) for b in self.bindings(scope.own, binding)))
        return self.known[key]

    def apply(self, formula: Formula, binding: Binding) -> frozenset:
        parts = formula.parts
        results = [self.evaluate(part, binding) for part in parts]

        def spans(index: int) -> list[Span]:
            return self.spans(parts[index].kind, results[index])

        match formula.operator:
            case "atom":
                return FALSE.union(*(t for v, t in self.facts(formula) if matches(formula.terms, v, binding)))
            case "compare":
                return TRUE if comparison_of(formula, binding) else FALSE
            case "and" | "intersection":
                timed = [result for part, result in zip(parts, results) if part.kind != "condition"]
                return frozenset.intersection(*timed or results) if all(results) else FALSE
            case "or" | "union":
                return FALSE.union(*results)
            case "not" if formula.kind == "condition":
                return TRUE - results[0]
            case "not":
                since = BEFORE_ALL_ROWS if self.clock.since is None else self.clock.since
                return frozenset(range(since, self.now + 1, self.clock.resolution or 1)) - results[0]
            case "start":
                return frozenset(start for start, _ in spans(0))
            case "end":
                return frozenset(end for _, end in spans(0)) - {OPEN}
            case "in":
                return frozenset(time for time in results[0] if any(a <= time <= b for a, b in spans(1)))
            case "for":
                return self.cells((start, end + formula.seconds) for start, end in spans(0))
            case "~>":
                return self.cells(self.stretches(*results))
            case "~>>":
                closed = [end for _, end in self.stretches(*results) if end < OPEN]
                return self.cells((max(time for time in results[0] if time < end), end) for end in closed)
            case "complement":
                margin = self.clock.resolution
                return results[0] - self.cells((start - margin, end + margin) for start, end in spans(1))
            case "filter":
                return self.from_spans(formula.kind, (span for span in spans(0) if self.passes(formula, *span)))
            case relation if relation in RELATIONS:
                return frozenset(relate(relation, spans(0), spans(1)))
        raise ValueError(f"unknown operator {formula.operator}")

    def facts(self, atom: Formula) -> Iterable[tuple[tuple[Value, ...], frozenset]]:
        key = (atom.name,)
        if key not in self.known:
            if atom.name in self.definitions:
                self.known[key] = frozenset(self.instances(atom.name))
            else:
                self.known[key] = frozenset((r.values, self.times_of(atom.kind, r)) for r in self.inputs[atom.name])
        return self.known[key]

    def times_of(self, kind: str, row: Row) -> frozenset:
        if kind == "condition":
            return TRUE
        span = self.clock.span_of(kind, row, self.until)
        if span is None:
            return FALSE
        return frozenset({span[0]}) if kind == "event" else self.from_spans(kind, [span])

    @staticmethod
    def stretches(starts: frozenset, ends: frozenset) -> list[Span]:
        """From every start to the next end that is not also a start. Those with one end make one interval."""
        return [(start, min((end for end in ends - starts if end > start), default=OPEN)) for start in starts]

    def passes(self, formula: Formula, start: int, end: float) -> bool:
        if end == OPEN:
            return formula.name == "greater" and self.now - start >= formula.seconds
        return LENGTH_TESTS[formula.name](end - start, formula.seconds)

    def iterate(self, formula: Formula, binding: Binding) -> frozenset:
        """The variables that the event shares only with the `with` condition belong to each instant."""
        event, *conditions = formula.parts
        rows_at: dict[int, list[Binding]] = {}
        for row in self.bindings(self.scopes[formula].own, binding):
            for time in self.evaluate(event, row):
                rows_at.setdefault(time, []).append(row)

        def linked(earlier: int, later: int) -> bool:
            return GAP_TESTS[formula.operator](later - earlier, formula.seconds) and any(
                all(self.evaluate(c, row | {Previous(v): value for v, value in last.items()}) for c in conditions)
                for last, row in product(rows_at[earlier], rows_at[later])
            )

        links: list[Span] = [pair for pair in pairwise(sorted(rows_at)) if linked(*pair)]
        if links and formula.operator != ">=@":
            last = links[-1][1]
            if last == max(rows_at) and self.now < last + formula.seconds:
                links.append((last, OPEN))
        return self.cells(links)

    def measure(self, form: Formula, group: Binding, own: Sequence[Variable]) -> frozenset:
        operand, condition = form.parts[0], form.parts[-1]
        measures = measures_in(condition)
        items = [
            Item(*span, values)
            for values in self.bindings(own, group)
            for span in self.spans(operand.kind, self.evaluate(operand, values))
        ]

        def passes(those: Sequence[Item]) -> bool:
            return bool(self.verdict(condition, group | totals(measures, those, value_of)))

        if form.operator == "neighbours":
            times = {item.start for item in items}
            return frozenset(t for t in times if any(self.verdict(condition, b) for b in neighbourhoods(measures, items, t)))
        if form.operator == "over":
            windows = self.spans(form.kind, self.evaluate(form.parts[1], group))
            return self.from_spans(form.kind, (w for w in windows if w[1] < OPEN and passes(cut_to(items, *w))))
        times = range(min((item.start for item in items), default=self.now + 1), self.now + 1)
        holding = {time: [item for item in items if item.start <= time < item.end + form.seconds] for time in times}
        return frozenset(time for time, those in holding.items() if those and passes(those))

    def verdict(self, condition: Formula, binding: Binding) -> bool | None:
        """A measure may be NULL, so this has SQL's three values."""
        if not measures_in(condition):
            return bool(self.evaluate(condition, binding))
        if condition.operator == "compare":
            return comparison_of(condition, binding)
        choices = self.bindings(self.scopes[condition].own, binding)
        verdicts = [[self.verdict(part, choice) for part in condition.parts] for choice in choices]
        if condition.operator == "not":
            return None if verdicts[0][0] is None else not verdicts[0][0]
        return connect(True, [connect(condition.operator == "or", parts) for parts in verdicts])
