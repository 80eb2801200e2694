"""Random definitions that the language accepts.

Every formula is built to an order: `give` lists the variables that it must give values to, and `beside` those
that something next to it gives, which it may use anywhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from string import ascii_uppercase

from evaluator import SIGNS, Clock
from formulas import ITERATIONS, RELATIONS, Arithmetic, Constant, Definition, Formula, Measure, Previous, Term, Variable
from formulas import variables_in, walk
from measures import IN_SECONDS
from sources import INPUTS, Input, Sources

Variables = list[Variable]

# Repeats set the odds.
HEADS = [["unit"]] * 5 + [["unit", "zone"], ["level", "unit"], ["unit", "unit"], ["zone"], ["level"], []]
OPERATORS = {
    "event": ["and", "or", "and not", "and not", "not", "start", "start", "end", "end", "in", "in", "guard"]
    + ["neighbours"] * 3,
    "state": ["~>", "~>", "~>", "~>>", "union", "intersection", "complement", "complement", "filter", "guard"]
    + ["iteration"] * 3
    + ["for", "for", "across", "sliding", "sliding", "over"],
    "dynamic": [*RELATIONS, "before", "before", "contains", "filter", "guard", "over", "over"],
}
AGGREGATES = ["count", "count", "sum", "avg", "min", "max"]
SELECTING = ("min", "max", "first", "last", "prev", "next")  # they give one of their argument's values
OPERAND_KINDS = {"~>": ("event", "event"), "~>>": ("event", "event")}
INSTANTS_ON_LEFT = ("before", "starts", "finishes")
INSTANTS_ON_RIGHT = ("before", "contains")

# The evaluator's work is exponential in this.
MOST_VARIABLES = 4


@dataclass(frozen=True)
class Signature:
    name: str
    sorts: tuple[str, ...]
    labels: tuple[str, ...] = ()

    def covers(self, variables: Variables) -> bool:
        sorts = [variable.sort for variable in variables]
        return all(sorts.count(sort) <= self.sorts.count(sort) for sort in sorts)


class Generator:
    def __init__(
        self,
        random: Random,
        sources: Sources,
        clock: Clock,
        usable: Sequence[Definition],
        inputs: Sequence[Input] = INPUTS,
    ) -> None:
        self.random = random
        self.sources = sources
        self.clock = clock
        self.variables = 0
        self.head: Variables = []
        self.signatures: dict[str, list[Signature]] = {kind: [] for kind in (*OPERATORS, "condition")}
        for source in inputs:
            signature = Signature(source.name, tuple(source.columns.values()), tuple(source.columns))
            self.signatures[source.kind].append(signature)
        for definition in usable:
            signature = Signature(definition.name, tuple(variable.sort for variable in definition.head))
            self.signatures[definition.body.kind] += [signature] * 2

    def definition(self, name: str, kind: str, sorts: Sequence[str], depth: int, hidden: bool) -> Definition:
        head = self.head = [self.fresh(sort) for sort in sorts]
        dropped = [self.fresh("unit")] if "unit" not in sorts and self.chance(0.6) else []
        return Definition(name, tuple(head), self.formula(kind, depth, head + dropped, []), hidden)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def fresh(self, sort: str | None = None) -> Variable:
        sort = sort or self.random.choice(list(self.sources.domains))
        rounds, letter = divmod(self.variables, len(ascii_uppercase))
        self.variables += 1
        return Variable(sort.capitalize() + ascii_uppercase[letter] + "x" * rounds, sort)

    def constant(self, sort: str) -> Constant:
        value = self.random.choice(self.sources.domains[sort])
        return Constant(value, quoted=isinstance(value, str) and self.chance(0.5))

    def seconds(self) -> int:
        return self.random.randint(1, 7) * (self.clock.resolution or 1)

    def formula(self, kind: str, depth: int, give: Variables, beside: Variables) -> Formula:
        if depth == 0:
            return self.atom(kind, give, beside)

        def operand(operand_kind: str) -> Formula:
            return self.formula(operand_kind, depth - 1, give, beside)

        match operator := self.random.choice(OPERATORS[kind]):
            case "start" | "end":
                return Formula(operator, kind, (operand(self.lasting_kind()),))
            case "for":
                length = 0 if self.chance(0.15) else self.seconds()
                return Formula(operator, kind, (operand(self.random.choice(["event", *OPERATORS])),), seconds=length)
            case "neighbours" | "across" | "sliding" | "over":
                return self.form(operator, kind, depth, give, beside)
            case "filter":
                test = self.random.choice(["greater", "greater", "less", "equal"])
                return Formula(operator, kind, (operand(kind),), name=test, seconds=self.seconds())
            case "guard":
                tested = give + self.perhaps_fresh(0.6, give + beside)
                body = self.formula(kind, depth - 1, tested, beside)
                return self.conjoin(kind, body, self.condition(tested + beside))
            case "iteration":
                return self.iteration(depth, give, beside)
            case "not" if self.clock.resolution and self.clock.since is not None:
                absent = Formula("not", kind, (self.formula(kind, depth - 1, [], give + beside),))
                return self.conjoin(kind, absent, *self.statics_giving(give, beside))
            case "not":
                return self.pair("and not", kind, depth, give, beside)
        return self.pair(operator, kind, depth, give, beside)

    def lasting_kind(self) -> str:
        return self.random.choice(["state", "state", "dynamic"])

    def perhaps_fresh(self, probability: float, in_scope: Variables) -> Variables:
        return [self.fresh()] if len(in_scope) < MOST_VARIABLES and self.chance(probability) else []

    def pair(self, operator: str, kind: str, depth: int, give: Variables, beside: Variables) -> Formula:
        give = give + self.perhaps_fresh(0.3, give + beside)
        if operator in ("or", "union"):
            shares = [give, give]
        elif operator in ("~>", "~>>", "complement", "and not"):
            shares = [give, []]
        else:
            owners = [self.random.choice(["left", "right", "both"]) for _ in give]
            shares = [[v for v, owner in zip(give, owners) if owner in (side, "both")] for side in ("left", "right")]

        kinds = OPERAND_KINDS.get(operator, (kind, kind))
        if operator == "in":
            kinds = ["event", self.lasting_kind()]
        elif operator in RELATIONS:
            kinds = [
                self.random.choice(["state", "state", "dynamic"] + ["event"] * 2 * (operator in allowed))
                for allowed in (INSTANTS_ON_LEFT, INSTANTS_ON_RIGHT)
            ]
        depths = self.random.sample([depth - 1, self.random.randrange(depth)], 2)
        left, right = (
            self.formula(side_kind, side_depth, share, beside + [v for v in give if v not in share])
            for side_kind, side_depth, share in zip(kinds, depths, shares)
        )
        if operator == "and not":
            return self.conjoin(kind, left, Formula("not", kind, (right,)))
        return self.conjoin(kind, left, right) if operator == "and" else Formula(operator, kind, (left, right))

    def iteration(self, depth: int, give: Variables, beside: Variables) -> Formula:
        watched = self.perhaps_fresh(0.5, give + beside)
        parts = [self.formula("event", depth - 1, give + watched, beside)]
        for variable in watched:
            change = self.comparison(variable, Previous(variable))
            also = [self.condition(give + beside + watched)] if self.chance(0.25) else []
            parts.append(self.conjoin("condition", change, *also))
        return Formula(self.random.choice(["<@", *ITERATIONS]), "state", tuple(parts), seconds=self.seconds())

    def form(self, operator: str, kind: str, depth: int, give: Variables, beside: Variables) -> Formula:
        """One of the four with `with`. It may give a variable through `is`, and its operands give the rest."""
        result = self.random.choice(give) if give and self.chance(0.3) else None
        groups = [variable for variable in give if variable != result]
        item = self.fresh(result.sort if result else self.random.choice(["level", "level", "level", "zone", "unit"]))
        if operator == "over":
            groups += self.perhaps_fresh(0.2, give + beside)
            operand_kind = self.random.choice(["event", "event", "state"])
        else:
            operand_kind = "state" if operator == "across" else "event"
        # Any other may turn out to have no use outside the form, and would then belong to the items.
        fixed = beside + [variable for variable in groups if variable in self.head or operator == "over"]

        def measure(wanted: Sequence[str] = ()) -> Measure:
            functions = AGGREGATES + ["first", "last"] * (operator != "across")
            functions += ["seconds"] * 2 * (operator == "over" and operand_kind == "state")
            if operator == "neighbours":
                functions = ["prev", "prev", "next", "since_prev", "until_next"]
            functions = [f for f in functions if item.sort == "level" or f not in ("sum", "avg")]
            function = self.random.choice([f for f in functions if f in wanted] or functions)
            is_bare = function == "count" and operator != "across" and self.chance(0.5)
            if is_bare or function in IN_SECONDS:
                return Measure(function)
            is_term = function in ("sum", "avg") and self.chance(0.2)
            return Measure(function, Arithmetic("*", (item, item)) if is_term else item)

        def test() -> Formula:
            measured = measure()
            if measured.function in ("prev", "next") and self.chance(0.7):
                return self.comparison(item, measured)
            if measured.function in SELECTING:
                terms = (measured, self.peer(item, fixed))
            else:
                terms = (measured, self.amount(measured.function))
            return Formula("compare", "condition", terms=terms, name=self.random.choice(list(SIGNS)))

        tests = [Formula("compare", "condition", terms=(result, measure(SELECTING)), name="is")] if result else []
        while not tests or self.chance(0.3):
            connective = self.random.choice(["", "", "", "", "not", "or"])
            parts = tuple(test() for _ in range(2 if connective == "or" else 1))
            tests.append(Formula(connective, "condition", parts) if connective else parts[0])
        if self.chance(0.1):
            tests.append(self.condition(fixed))
        condition = self.conjoin("condition", *tests)

        items = [item] if any(item in variables_in(term) for part in walk(condition) for term in part.terms) else []
        if operator != "over":
            parts = (self.formula(operand_kind, self.random.randrange(depth), groups + items, beside), condition)
            return Formula(operator, kind, parts, seconds=self.seconds() if operator == "sliding" else 0)
        operand = self.formula(operand_kind, self.random.randrange(depth), items, groups + beside)
        return Formula(operator, kind, (operand, self.formula(kind, depth - 1, groups, beside), condition))

    def amount(self, function: str) -> Constant:
        if function in IN_SECONDS:
            return Constant(self.random.randint(1, 5) * (self.clock.resolution or 1))
        return self.constant("level") if function == "avg" else Constant(self.random.randint(1, 3))

    def conjoin(self, kind: str, *parts: Formula) -> Formula:
        flat = [inner for part in parts for inner in (part.parts if part.operator == "and" else [part])]
        if self.chance(0.3):
            self.random.shuffle(flat)
        return Formula("and", kind, tuple(flat)) if len(flat) > 1 else flat[0]

    def statics_giving(self, variables: Variables, beside: Variables) -> list[Formula]:
        return [self.atom("condition", [variable], beside) for variable in variables]

    def atom(self, kind: str, give: Variables, beside: Variables) -> Formula:
        """Static inputs next to the atom give the variables for which it has no column."""
        fitting = [signature for signature in self.signatures[kind] if signature.covers(give)]
        may_fall_short = kind != "condition" and self.chance(0.1)
        signature = self.random.choice(self.signatures[kind] if may_fall_short or not fitting else fitting)

        unplaced = self.random.sample(give, len(give))
        terms: list[Term] = []
        conditions = []
        for sort in signature.sorts:
            wanted = [variable for variable in unplaced if variable.sort == sort]
            usable = [v for v in give + beside if v.sort == sort and (v not in terms or self.chance(0.1))]
            if wanted:
                unplaced.remove(wanted[0])
                terms.append(wanted[0])
            elif usable and self.chance(0.85 if sort == "unit" else 0.4):
                terms.append(self.random.choice(usable))
            elif self.chance(0.3):
                terms.append(variable := self.fresh(sort))
                conditions.append(self.comparison(variable, self.peer(variable, give + beside)))
            else:
                terms.append(self.random.choice([None, None, None, self.fresh(sort), self.constant(sort)]))

        labels = signature.labels if self.chance(0.25) else ()
        atom = Formula("atom", kind, terms=tuple(terms), name=signature.name, labels=labels)
        placed = [variable for variable in give if variable not in unplaced]
        return self.conjoin(kind, atom, *conditions, *self.statics_giving(unplaced, placed + beside))

    def peer(self, variable: Variable, others: Variables) -> Term:
        peers = [other for other in others if other.sort == variable.sort and other != variable]
        return self.random.choice(peers) if peers and self.chance(0.8) else self.constant(variable.sort)

    def comparison(self, variable: Variable, other: Term) -> Formula:
        terms: tuple[Term, Term] = (variable, other)
        numeric = variable.sort == "level"
        if numeric and self.chance(0.3):
            distance = Arithmetic("abs", (Arithmetic("-", terms),))
            terms = (self.random.choice([distance, Arithmetic("+", terms), Arithmetic("*", terms)]), Constant(1))
        sign = self.random.choice(list(SIGNS) if numeric else ["=", "<>", "<>"])
        return Formula("compare", "condition", terms=terms, name=sign)

    def condition(self, variables: Variables, depth: int = 2) -> Formula:
        operator = self.random.choice(["compare", "compare", "atom", "atom"] + ["not", "or"] * (depth > 0))
        if operator in ("not", "or"):
            parts = [self.condition(variables, depth - 1) for _ in range(1 if operator == "not" else 2)]
            return Formula(operator, "condition", tuple(parts))
        if operator == "atom" or not variables:
            return self.atom("condition", [], variables)
        variable = self.random.choice(variables)
        return self.comparison(variable, self.peer(variable, variables))
