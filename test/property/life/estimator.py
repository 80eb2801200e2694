"""Evaluates one definition on facts that may be in doubt, under conditions that change with time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import product
from operator import and_, or_

from evaluator import Binding, Clock, comparison_of, item_variables, scopes_of, value_of
from formulas import FORMS, ITERATIONS, RELATIONS, Arithmetic, Constant, Definition, Formula, Parameter, Previous, Term
from formulas import Value, Variable, measures_in, walk
from life import forms, operators
from life.bounds import ALWAYS, EVER, NOTHING, Bounds, Facts, Result, Spans, between, bit
from life.bounds import nothing, restrict, runs, widen

# Given an operator's identity, its variables and its operands: the cells at which its memory may have been lost.
Lapses = Callable[[tuple, Binding, Sequence[Result]], int]

POINTWISE = ("atom", "compare", "and", "or", "not")


def parameters_in(term: Term | int) -> list[Parameter]:
    if isinstance(term, Arithmetic):
        return [parameter for operand in term.operands for parameter in parameters_in(operand)]
    return [term] if isinstance(term, Parameter) else []


def is_pointwise(formula: Formula) -> bool:
    return all(part.operator in POINTWISE for part in walk(formula))


class Estimator:
    """A parameter is among the facts, like a static input with one column. Bare `not` counts within `ticking`."""

    def __init__(
        self,
        definition: Definition,
        facts: Mapping[str, Facts],
        domains: Mapping[str, Sequence[Value]],
        clock: Clock,
        until: int,
        lapses: Lapses = lambda *_: 0,
        ticking: Bounds = ALWAYS,
    ) -> None:
        self.definition, self.facts, self.domains, self.lapses = definition, facts, domains, lapses
        self.clock, self.tick, self.now = clock, clock.resolution or 1, clock.floor(until)
        self.ticking = ticking
        self.scopes = scopes_of(definition)
        self.known: dict[tuple, Result] = {}

    def results(self) -> Facts:
        body = self.definition.body
        found = {tuple(b.values()): self.evaluate(body, b, EVER) for b in self.bindings(self.definition.head, {})}
        return {values: result for values, result in found.items() if any(result)}

    def bindings(self, variables: Sequence[Variable], given: Binding) -> Iterator[Binding]:
        for values in product(*(self.domains[variable.sort] for variable in variables)):
            yield given | dict(zip(variables, values))

    def evaluate(self, formula: Formula, binding: Binding, trusted: int) -> Result:
        """Facts outside the trusted times may be missing."""
        scope = self.scopes[formula]
        key = (formula, *[binding[variable] for variable in scope.free])
        if formula.kind == "condition":
            key += tuple(value for name, value in binding.items() if isinstance(name, Previous))
        result = self.known.get((key, trusted))
        if result is None:
            if formula.operator in ITERATIONS:
                result = self.iterate(formula, binding, trusted, key)
            elif formula.operator in FORMS:
                own, grouping = item_variables(formula, scope)
                result = nothing(formula.kind)
                for group in self.bindings(grouping, binding):
                    result |= self.measure(formula, group, own, trusted, (key, *[group[v] for v in grouping]))
            elif not scope.own:
                result = self.apply(formula, binding, trusted, key)
            else:
                result = nothing(formula.kind)
                for choice in self.bindings(scope.own, binding):
                    result |= self.apply(formula, choice, trusted, (key, *[choice[v] for v in scope.own]))
            self.known[key, trusted] = result
        return result

    def apply(self, formula: Formula, binding: Binding, trusted: int, key: tuple) -> Result:
        operator, kind, now = formula.operator, formula.kind, self.now
        if operator == "atom":
            return self.atom(formula, binding, trusted)
        if operator == "compare":
            return self.compare(formula, binding)
        if operator == "and":
            return self.conjoin(formula, binding, trusted)
        operands = [self.evaluate(part, binding, trusted) for part in formula.parts]
        left, right = operands[0], operands[-1]
        match operator:
            case "or" | "union":
                return left | right
            case "intersection":
                return left & right
            case "not" if kind == "condition":
                return ~left
            case "not":
                ticks = sum(map(bit, range(self.clock.since, now + 1, self.tick)))
                return ~left & Bounds(ticks & trusted, ticks) & self.ticking
            case "start" | "end" if formula.parts[0].kind == "dynamic":
                return operators.boundaries_of(left, operator == "end")
            case "start":
                return operators.starts_of(left)
            case "end":
                return operators.ends_of(left, now)
            case "in":
                if formula.parts[1].kind == "dynamic":
                    right = forms.prolong("dynamic", right, lambda *_: [0], now, 0)
                return left & (right | Bounds(right.sure << 1, right.maybe << 1))
            case "~>":
                return operators.stretch(left, right, now)
        lapses = self.lapses(key, binding, operands)
        match operator:
            case "~>>":
                return operators.last_stretch(left, right, now, lapses)
            case "for":
                return forms.prolong(formula.parts[0].kind, left, self.durations(formula), now, lapses)
            case "complement":
                return operators.complement(left, right, self.clock.resolution, lapses)
            case "filter":
                return operators.filter_by_length(kind, left, formula.name, self.durations(formula), now, lapses)
            case _ if operator in RELATIONS:
                sides = (operators.intervals_of(part.kind, side, now) for part, side in zip(formula.parts, operands))
                return operators.relation_of(operator, *sides, lapses)
        raise ValueError(f"unknown operator {operator}")

    def atom(self, formula: Formula, binding: Binding, trusted: int) -> Result:
        fixed = [
            (column, value_of(term, binding))
            for column, term in enumerate(formula.terms)
            if isinstance(term, Constant) or term in binding
        ]
        result = nothing(formula.kind)
        for values, times in self.facts[formula.name].items():
            for column, value in fixed:
                if values[column] != value:
                    break
            else:
                result |= times
        if formula.kind == "condition":
            return result
        return restrict(formula.kind, result, Bounds(trusted, EVER), self.tick)

    def compare(self, formula: Formula, binding: Binding, wanted: bool = True) -> Bounds:
        parameters = [parameter for term in formula.terms for parameter in parameters_in(term)]
        times = {True: 0, False: 0}
        for settings in product(*(self.facts[parameter.name].items() for parameter in parameters)):
            values, in_force = dict(binding), EVER
            for parameter, ((value,), when) in zip(parameters, settings):
                values[parameter] = value
                in_force &= when.maybe
            times[comparison_of(formula, values) is wanted] |= in_force
        return Bounds(~times[False], times[True])

    def conjoin(self, formula: Formula, binding: Binding, trusted: int) -> Result:
        condition = ALWAYS
        for part in formula.parts:
            if part.kind == "condition":
                condition &= self.evaluate(part, binding, EVER)
        kind = formula.kind
        if kind == "condition":
            return condition
        if condition == NOTHING:
            return nothing(kind)

        # What an operator held at a change depends on whether the condition is tested on its operands or its result.
        timed = [part for part in formula.parts if part.kind != "condition"]
        may_be_tested_early = condition != ALWAYS and not all(map(is_pointwise, timed))
        if may_be_tested_early:
            trusted &= condition.sure
        result = self.timed_conjunction(timed, binding, trusted)
        tested = restrict(kind, result, condition, self.tick)
        if not may_be_tested_early:
            return tested
        allowed = widen(condition.maybe, self.tick)
        if kind == "dynamic":
            return tested | Spans(doubtful=frozenset(box for box in result.boxes() if box[0] & allowed))
        carried = result.maybe if kind == "event" else sum(run for run in runs(result.maybe) if run & allowed)
        return tested | Bounds(0, carried)

    def timed_conjunction(self, parts: Sequence[Formula], binding: Binding, trusted: int) -> Result:
        beside_event = any(part.operator != "not" for part in parts)
        result = None
        for part in parts:
            if part.operator == "not" and beside_event:
                found = self.absence(part, binding, trusted)
            else:
                found = self.evaluate(part, binding, trusted)
            result = found if result is None else result & found
        return result

    def absence(self, negation: Formula, binding: Binding, trusted: int) -> Bounds:
        """Beside an event, `not` needs no ticks."""
        result = NOTHING
        for choice in self.bindings(self.scopes[negation].own, binding):
            result |= ~self.evaluate(negation.parts[0], choice, trusted)
        return result

    def durations(self, formula: Formula) -> operators.Durations:
        if not isinstance(formula.seconds, Parameter):
            return lambda start, end: [formula.seconds]
        settings = self.facts[formula.seconds.name].items()
        return lambda start, end: [length for (length,), when in settings if when.maybe & between(start, end)]

    def iterate(self, formula: Formula, binding: Binding, trusted: int, key: tuple) -> Bounds:
        event, *conditions = formula.parts
        rows = [(row, self.evaluate(event, row, trusted)) for row in self.bindings(self.scopes[formula].own, binding)]
        instants = NOTHING
        for _, times in rows:
            instants |= times

        def agree(earlier: int, later: int) -> Bounds:
            result = NOTHING
            for (before, then), (row, times) in product(rows, rows):
                if then.maybe & bit(earlier) and times.maybe & bit(later):
                    holds = Bounds(EVER if then.sure & bit(earlier) and times.sure & bit(later) else 0, EVER)
                    for condition in conditions:
                        holds &= self.evaluate(condition, row | {Previous(v): x for v, x in before.items()}, EVER)
                    result |= holds
            return result

        lapses = self.lapses(key, binding, [times for _, times in rows])
        return operators.iterate(formula.operator, instants, agree, self.durations(formula), self.now, lapses)

    def measure(self, formula: Formula, group: Binding, own: Sequence[Variable], trusted: int, key: tuple) -> Result:
        operand, *window, condition = formula.parts
        results = [(values, self.evaluate(operand, values, trusted)) for values in self.bindings(own, group)]
        windows = [self.evaluate(part, group, trusted) for part in window]
        form = forms.Form(
            *forms.items_of(operand.kind, results, self.now),
            measures_in(condition),
            lambda readings: self.verdict(condition, group | readings, True),
            self.lapses(key, group, [*(result for _, result in results), *windows]),
            self.now,
        )
        if formula.operator == "neighbours":
            return forms.neighbours(form)
        if formula.operator != "over":
            return forms.holding(form, self.durations(formula))
        spans = forms.over(form, operators.intervals_of(formula.kind, windows[0], self.now))
        return spans if formula.kind == "dynamic" else forms.cells_of(spans, self.now)

    def verdict(self, condition: Formula, binding: Binding, wanted: bool) -> Bounds:
        """When it is true, or else false. With a measure that is NULL it may be neither."""
        if not measures_in(condition):
            truth = self.evaluate(condition, binding, EVER)
            return truth if wanted else ~truth
        if condition.operator == "compare":
            return self.compare(condition, binding, wanted)
        connect = and_ if (condition.operator == "and") == wanted else or_
        of_parts = wanted != (condition.operator == "not")
        choices = self.bindings(self.scopes[condition].own, binding)
        verdicts = (reduce(connect, (self.verdict(part, c, of_parts) for part in condition.parts)) for c in choices)
        return reduce(or_ if wanted else and_, verdicts)
