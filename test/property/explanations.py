"""Judges what phen_why printed: each line must be true, and must follow from the lines directly beneath it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from evaluator import FALSE, Binding, Evaluator, Row, Span, matches
from formulas import FORMS, ITERATIONS, Definition, Formula, Value, Variable, formula_text
from script import column_name
from sources import INPUTS

LOSS = "(input purged or changed)"
COLUMNS = {source.name: list(source.columns) for source in INPUTS}


@dataclass
class Line:
    text: str
    arguments: dict[str, Value]
    span: Span | None
    children: list[Line] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.text} with {self.arguments} on {self.span}"

    def binding(self, variables: Sequence[Variable]) -> Binding:
        return {variable: self.arguments[column_name(variable.name)] for variable in variables}

    def is_row_of(self, formula: Formula) -> bool:
        return formula.operator == "atom" and formula.name in COLUMNS and not self.children

    def values(self, atom: Formula) -> tuple[Value, ...]:
        return tuple(self.arguments.get(column) for column in COLUMNS[atom.name])


def tree_of(lines: Sequence[tuple[int, Line]]) -> Line:
    path: list[Line] = []
    for depth, line in lines:
        if depth > 0:
            path[depth - 1].children.append(line)
        path[depth:] = [line]
    return path[0]


def times_of(evaluator: Evaluator, kind: str, span: Span) -> frozenset:
    return frozenset({span[0]}) if kind == "event" else evaluator.from_spans(kind, [span])


class Hearsay(Evaluator):
    """Knows nothing of some formulas but what the lines say."""

    def __init__(self, truth: Evaluator, told: Sequence[Formula], lines: Sequence[Line]) -> None:
        vars(self).update(vars(truth), known={})
        self.truth, self.told, self.lines = truth, told, lines

    def evaluate(self, formula: Formula, binding: Binding) -> frozenset:
        if formula.kind == "condition":
            return self.truth.evaluate(formula, binding)
        if formula not in self.told:
            return super().evaluate(formula, binding)
        return FALSE.union(*(self.said(line, formula, binding) for line in self.lines))

    def said(self, line: Line, formula: Formula, binding: Binding) -> frozenset:
        if line.text.endswith(" more)"):
            spans = self.spans(formula.kind, self.truth.evaluate(formula, binding))
            left_out = (span for span in spans if line.span[0] <= span[0] <= line.span[1])
            return FALSE.union(*(times_of(self, formula.kind, span) for span in left_out))
        if line.text != formula_text(formula):
            return FALSE
        if line.is_row_of(formula):
            choices = self.bindings(self.scopes[formula].own, binding)
            agrees = any(matches(formula.terms, line.values(formula), choice) for choice in choices)
        else:
            agrees = line.binding(self.scopes[formula].free).items() <= binding.items()
        return times_of(self, formula.kind, line.span) if agrees else FALSE


class Judge:
    """After a purge, a line may rest on the mark of a loss, and tells what the remaining input gives."""

    def __init__(self, truth: Evaluator, is_purged: bool) -> None:
        self.truth = truth
        self.is_purged = is_purged

    def faults_of_detection(self, definition: Definition, root: Line) -> Iterator[str]:
        yield from self.faults_of_step(root, definition.body, definition.head, [definition.body])

    def faults(self, line: Line, formula: Formula) -> Iterator[str]:
        if formula.kind == "condition":
            is_true = self.is_true_condition(line, formula)
        elif line.is_row_of(formula):
            is_true = (line.values(formula), times_of(self.truth, formula.kind, line.span)) in self.truth.facts(formula)
        else:
            free = self.truth.scopes[formula].free
            times = self.truth.evaluate(formula, line.binding(free))
            is_true = self.is_purged or line.span in self.truth.spans(formula.kind, times)
            if formula.operator != "not":
                yield from self.faults_of_step(line, formula, free, self.operands(formula))
        if not is_true:
            yield f"is not true: {line}"

    def is_true_condition(self, line: Line, condition: Formula) -> bool:
        if condition.operator == "atom":
            rows: Sequence[Row] = self.truth.inputs[condition.name]
            return any(line.arguments.items() <= dict(zip(COLUMNS[condition.name], r.values)).items() for r in rows)
        return bool(self.truth.evaluate(condition, line.binding(self.truth.scopes[condition].free)))

    def operands(self, formula: Formula) -> Sequence[Formula]:
        if formula.operator == "atom":
            return [formula if formula.name in COLUMNS else self.truth.definitions[formula.name].body]
        if formula.operator in FORMS:
            return formula.parts[:-1]
        return formula.parts[:1] if formula.operator in ITERATIONS else formula.parts

    def faults_of_step(
        self, line: Line, formula: Formula, free: Sequence[Variable], operands: Sequence[Formula]
    ) -> Iterator[str]:
        by_text = {formula_text(operand): operand for operand in operands}
        texts = {child.text for child in line.children}
        for child in line.children:
            if child.text in by_text:
                yield from self.faults(child, by_text[child.text])
            elif not (child.text.endswith(" more)") or (child.text == LOSS and self.is_purged)):
                yield f"{child} is no part of {line}"
        if LOSS in texts:
            return
        if formula.operator == "and" and formula not in operands and not texts >= set(by_text):
            yield f"leaves out a part: {line}"
        hearsay, binding = Hearsay(self.truth, operands, line.children), line.binding(free)
        readings = [hearsay.evaluate(formula, binding)]
        if formula.operator == "complement" and formula not in operands:
            readings.append(self.true_pieces(hearsay, formula, binding))
        if formula.operator in ("across", "sliding"):  # the lines are all the items of the span, but not of other times
            readings = [readings[0] & times_of(self.truth, "state", line.span)]
        if all(line.span not in self.truth.spans(formula.kind, times) for times in readings):
            yield f"does not follow: {line}, from {'; '.join(map(str, line.children))}"

    def true_pieces(self, hearsay: Hearsay, formula: Formula, binding: Binding) -> frozenset:
        """A state may be merged from pieces for several values. The lines bound those, and are silent on the rest."""
        pieces = set()
        for choice in self.truth.bindings(self.truth.scopes[formula].own, binding):
            said, true = (set(e.spans("state", e.apply(formula, choice))) for e in (hearsay, self.truth))
            pieces |= said & true
        return self.truth.cells(pieces)
