"""Formulas as trees, and their text in the definition language."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

Value = int | float | str | None


@dataclass(frozen=True)
class Variable:
    name: str
    sort: str  # the kind of column it ranges over


@dataclass(frozen=True)
class Constant:
    value: int | float | str
    quoted: bool = False


@dataclass(frozen=True)
class Parameter:
    name: str  # with its $


@dataclass(frozen=True)
class Previous:
    variable: Variable


@dataclass(frozen=True)
class Arithmetic:
    operator: str  # + - * or abs
    operands: tuple[Term, ...]


@dataclass(frozen=True)
class Measure:
    """An aggregate, or a function of the neighbours, in the condition of `with`."""

    function: str
    argument: Term = None


Term = Variable | Constant | Parameter | Previous | Arithmetic | Measure | None  # None is _


@dataclass(frozen=True, eq=False)
class Formula:
    """`operator` is a keyword or symbol of the language, or one of FORMS, atom, compare and filter."""

    operator: str
    kind: str  # event, state, dynamic or condition
    parts: tuple[Formula, ...] = ()
    terms: tuple[Term, ...] = ()  # of an atom or a comparison
    name: str = ""  # the atom's phenomenon, the comparison's sign, or the filter's test
    labels: tuple[str, ...] = ()  # the columns, if the atom's arguments are written by name
    seconds: int | Parameter = 0  # of an iteration, a filter, `for` or a sliding window


@dataclass(frozen=True)
class Definition:
    name: str
    head: tuple[Variable, ...]
    body: Formula
    hidden: bool = False


RELATIONS = ("before", "meets", "overlaps", "starts", "finishes", "equals", "contains")
ITERATIONS = ("<@", "=@", ">=@")
# E with c; S with c; E over d with c; F over W with c. The condition is the last part.
FORMS = ("neighbours", "across", "sliding", "over")
LOOSEST_FIRST = (
    RELATIONS,
    ("union", "intersection", "complement"),
    ("~>", "~>>", "for", *ITERATIONS, *FORMS),
    ("or",),
    ("and",),
    ("in",),
    ("not",),
    ("compare",),
    ("atom", "start", "end", "filter"),
)
TIGHTNESS = {operator: rank for rank, group in enumerate(LOOSEST_FIRST) for operator in group}


def walk(formula: Formula) -> Iterator[Formula]:
    yield formula
    for part in formula.parts:
        yield from walk(part)


def variables_in(term: Term) -> list[Variable]:
    match term:
        case Variable():
            return [term]
        case Previous(variable):
            return [variable]
        case Arithmetic(_, operands):
            return [variable for operand in operands for variable in variables_in(operand)]
        case Measure(_, argument):
            return variables_in(argument)
    return []


@lru_cache(maxsize=1024)
def measures_in(condition: Formula) -> list[Measure]:
    def within(term: Term) -> list[Measure]:
        if isinstance(term, Arithmetic):
            return [measure for operand in term.operands for measure in within(operand)]
        return [term] if isinstance(term, Measure) else []

    return list(dict.fromkeys(measure for part in walk(condition) for term in part.terms for measure in within(term)))


def term_text(term: Term) -> str:
    match term:
        case Variable(name, _) | Parameter(name):
            return name
        case Constant(value, quoted):
            return f"'{value}'" if quoted else str(value)
        case Previous(variable):
            return f"prev({variable.name})"
        case Measure(function, argument):
            return f"{function}({term_text(argument) if argument else ''})"
        case Arithmetic("abs", (operand,)):
            return f"abs({term_text(operand)})"
        case Arithmetic(operator, operands):
            return f" {operator} ".join(map(term_text, operands))
    return "_"


def call_text(name: str, arguments: list[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def atom_text(atom: Formula) -> str:
    named = [f"{label}: {term_text(term)}" for label, term in zip(atom.labels, atom.terms) if term is not None]
    return call_text(atom.name, named[::-1] or [term_text(term) for term in atom.terms])


def duration_text(seconds: int | Parameter) -> str:
    if isinstance(seconds, Parameter):
        return seconds.name
    return f"'{seconds} seconds'" if seconds % 3 == 0 else str(seconds)


def formula_text(formula: Formula) -> str:
    """Leaves out the parentheses that precedence makes needless, so that it is tested too."""
    operator, parts = formula.operator, formula.parts

    def operand(part: Formula, looser: str = operator) -> str:
        chained = operator == part.operator == "before" and part is parts[1]
        bare = chained or TIGHTNESS[part.operator] > TIGHTNESS[looser]
        return formula_text(part) if bare else f"({formula_text(part)})"

    if operator == "atom":
        return atom_text(formula)
    if operator == "compare":
        return f" {formula.name} ".join(map(term_text, formula.terms))
    if operator in ("start", "end"):
        return f"{operator}({formula_text(parts[0])})"
    if operator == "filter":
        return f"filter({formula_text(parts[0])}, {formula.name}({duration_text(formula.seconds)}))"
    if operator == "not":
        return f"not {operand(parts[0])}"
    if operator in ITERATIONS:
        pairs = "".join(f" with {operand(condition, 'not')}" for condition in parts[1:])
        return f"{operand(parts[0])} {operator} {duration_text(formula.seconds)}{pairs}"
    if operator == "for":
        return f"{operand(parts[0])} for {duration_text(formula.seconds)}"
    if operator in FORMS:
        window = {"sliding": f" over {duration_text(formula.seconds)}", "over": f" over {operand(parts[1])}"}
        return f"{operand(parts[0])}{window.get(operator, '')} with {operand(parts[-1])}"
    return f" {operator} ".join(map(operand, parts))


def definition_text(definition: Definition) -> str:
    head = call_text(definition.name, [variable.name for variable in definition.head])
    hidden = "hidden " if definition.hidden else ""
    return f"{hidden}{definition.body.kind} {head} := {formula_text(definition.body)}."
