"""What can be read off a definition's text, and the texts beneath it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from evaluator import scopes_of
from formulas import FORMS, ITERATIONS, RELATIONS, Constant, Definition, Formula, Parameter, Variable, walk
from life.estimator import is_pointwise, parameters_in

# What these give for one time may be decided by later rows. So it is with complement, in discrete time.
LOOKING_AHEAD = ("~>>", "filter", "neighbours", "over", *ITERATIONS, *RELATIONS)
CARRYING = (*LOOKING_AHEAD, "~>", "for", "sliding")


@dataclass(frozen=True)
class Outline:
    definition: Definition
    uses: dict[str, str]  # the kinds of the inputs, parameters and definitions that it names
    beneath: frozenset[str]  # those, and all that they use
    inputs: frozenset[str]  # the timed inputs among them
    entity: Variable | None  # the head's variable that every timed atom has for its unit
    is_prompt: bool  # nothing that it gives for one time depends on a later one
    is_instantaneous: bool  # or on an earlier one
    may_wait: bool  # a part of it tests an operand that later rows decide, perhaps long after the horizon has passed
    has_complement: bool
    has_duration: bool  # `for` or a sliding window, which carries a horizon's time on by that much
    carriers: frozenset[tuple]  # the shapes of its parts that carry something from one time to another


def shape_of(formula: Formula) -> tuple:
    """The same for formulas that differ only in their variables."""
    terms = tuple(term for term in formula.terms if isinstance(term, Constant | Parameter))
    return formula.operator, formula.name, formula.seconds, terms, tuple(map(shape_of, formula.parts))


def given_by(formula: Formula) -> set[Variable]:
    own = [given_by(part) for part in formula.parts]
    if formula.operator == "atom":
        return {term for term in formula.terms if isinstance(term, Variable)}
    if formula.operator == "compare" and formula.name == "is":
        return {formula.terms[0]}
    if formula.operator in ("or", "union"):
        return set.intersection(*own)
    if formula.operator in ("and", "in", "intersection", *RELATIONS, *FORMS):
        return set().union(*own)
    return own[0] if own and formula.operator != "not" else set()


def keeps_all_its_past(definition: Definition) -> bool:
    """Whether a part that spans time, or an operand of a relation or a filter, takes a variable from beside it.

    Nothing above it is then ever settled.
    """
    scopes, parts = scopes_of(definition), list(walk(definition.body))
    spanning = [part for part in parts if part.operator in CARRYING and part.operator not in FORMS]
    spanning += [operand for part in parts if part.operator in ("filter", *RELATIONS) for operand in part.parts]
    return any(set(scopes[part].free) - given_by(part) for part in spanning)


def outlines_of(definitions: Mapping[str, Definition], is_discrete: bool) -> dict[str, Outline]:
    """Lowest first."""
    outlines: dict[str, Outline] = {}
    is_contested = False
    for name, definition in sorted(definitions.items()):
        parts = list(walk(definition.body))
        atoms = [part for part in parts if part.operator == "atom"]
        timed = [atom for atom in atoms if atom.kind != "condition"]
        lower = [outlines[atom.name] for atom in timed if atom.name in definitions]
        parameters = (p for part in parts for term in (*part.terms, part.seconds) for p in parameters_in(term))
        uses = {atom.name: atom.kind for atom in atoms} | {parameter.name: "condition" for parameter in parameters}

        def unit_of(atom) -> Variable | None:
            if atom.name not in definitions:
                return atom.terms[0]
            below = outlines[atom.name]
            return below.entity and atom.terms[below.definition.head.index(below.entity)]

        everywhere = [variable for variable in definition.head if all(variable in atom.terms for atom in timed)]
        entity = everywhere[0] if everywhere and all(unit_of(atom) == everywhere[0] for atom in timed) else None
        if is_discrete and any(part.operator == "not" and part.kind == "event" for part in parts):
            entity = None  # it may hold at every tick
        is_contested |= bool(everywhere) and not entity
        looks_ahead = any(p.operator in LOOKING_AHEAD or (is_discrete and p.operator == "complement") for p in parts)
        has_dynamic_operand = any(p.kind != "dynamic" and any(q.kind == "dynamic" for q in p.parts) for p in parts)
        looks_ahead |= has_dynamic_operand
        waits_for_operand = any(part.operator in LOOKING_AHEAD for part in parts if part is not definition.body)
        waits_for_operand |= has_dynamic_operand or keeps_all_its_past(definition)
        waits_for_operand |= any(below.may_wait or not below.is_prompt for below in lower)
        is_of_events = is_pointwise(definition.body) and all(atom.kind == "event" for atom in timed)
        outlines[name] = Outline(
            definition,
            uses,
            frozenset(uses).union(*(below.beneath for below in lower)),
            frozenset(a.name for a in timed if a.name not in definitions).union(*(below.inputs for below in lower)),
            entity,
            not looks_ahead and all(below.is_prompt for below in lower),
            is_of_events and all(below.is_instantaneous for below in lower),
            waits_for_operand,
            any(part.operator == "complement" for part in parts),
            any(part.operator in ("for", "sliding") for part in parts),
            frozenset(shape_of(part) for part in parts if part.operator in CARRYING),
        )
    # An input has one column for its entity, so a definition that is divided by another may take it from the rest.
    return {name: replace(outline, entity=None) for name, outline in outlines.items()} if is_contested else outlines
