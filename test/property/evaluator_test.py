"""The evaluator against cases worked out on paper from the language's rules."""

import unittest

from evaluator import OPEN, Clock, Evaluator, Row
from formulas import Arithmetic, Constant, Definition, Formula, Previous, Variable, formula_text

V, X, Y = Variable("V", "unit"), Variable("X", "level"), Variable("Y", "level")
DOMAINS = {"unit": ["a", "b"], "level": [0, 1, 2, 9]}


def atom(kind, name, *terms):
    return Formula("atom", kind, terms=terms, name=name)


def compare(left, sign, right):
    return Formula("compare", "condition", terms=(left, right), name=sign)


def make(operator, kind, *parts, **fields):
    return Formula(operator, kind, parts, **fields)


E, F = atom("event", "e"), atom("event", "f")
S, T = atom("state", "s"), atom("state", "t")
D, G = atom("dynamic", "d"), atom("dynamic", "g")


def detect(body, head=(), until=20, clock=Clock(), **inputs):
    """An input is a list of Rows, of instants or of (start, end)."""

    def row(item):
        return item if isinstance(item, Row) else Row((), *(item if isinstance(item, tuple) else (item,)))

    rows = {name: [row(item) for item in items] for name, items in inputs.items()}
    found = sorted(Evaluator([Definition("result", head, body)], rows, DOMAINS, clock, until).detections("result"))
    return found if head else [start if body.kind == "event" else (start, end) for _, start, end in found]


class Inputs(unittest.TestCase):
    def test_states_merge_and_dynamic_inputs_do_not(self):
        rows = [(1, 3), (3, 5), (4, 6), (8, 8), (10, 9), (None, 4), (18, 25), (21, 22)]
        self.assertEqual(detect(S, s=rows), [(1, 6), (18, OPEN)])
        self.assertEqual(detect(D, d=rows), [(1, 3), (3, 5), (4, 6), (18, OPEN)])

    def test_an_end_at_the_query_time_is_closed(self):
        self.assertEqual(detect(S, s=[(18, 20)]), [(18, 20)])
        self.assertEqual(detect(S, s=[(20, None)]), [(20, OPEN)])

    def test_rounding_and_since(self):
        clock = Clock(resolution=5, since=5)
        self.assertEqual(detect(E, clock=clock, e=[4, 5, 9, 17]), [5, 15])
        self.assertEqual(detect(S, clock=clock, s=[(6, 9), (11, 19)]), [(10, 15)])
        self.assertEqual(detect(S, clock=clock, s=[(0, 4), (2, 12)]), [(5, 10)])


class Events(unittest.TestCase):
    def test_connectives(self):
        inputs = {"e": [1, 2, 3], "f": [2, 4]}
        self.assertEqual(detect(make("and", "event", E, F), **inputs), [2])
        self.assertEqual(detect(make("or", "event", E, F), **inputs), [1, 2, 3, 4])
        self.assertEqual(detect(make("and", "event", E, make("not", "event", F)), **inputs), [1, 3])

    def test_bare_not_ticks_from_since(self):
        self.assertEqual(detect(make("not", "event", E), until=9, clock=Clock(2, since=2), e=[5]), [2, 6, 8])

    def test_start_end_and_in(self):
        states = [(2, 4), (9, None)]
        self.assertEqual(detect(make("start", "event", S), s=states), [2, 9])
        self.assertEqual(detect(make("end", "event", S), s=states), [4])
        self.assertEqual(detect(make("in", "event", E, S), e=[1, 2, 4, 5, 8, 20], s=states), [2, 4, 20])


class States(unittest.TestCase):
    def test_ranges(self):
        inputs = {"e": [1, 3, 5, 12], "f": [0, 5, 7, 8]}
        self.assertEqual(detect(make("~>", "state", E, F), **inputs), [(1, 7), (12, OPEN)])
        self.assertEqual(detect(make("~>>", "state", E, F), **inputs), [(5, 7)])

    def test_touching_unites_and_does_not_intersect(self):
        inputs = {"s": [(1, 4), (10, None)], "t": [(4, 6), (12, None)]}
        self.assertEqual(detect(make("union", "state", S, T), **inputs), [(1, 6), (10, OPEN)])
        self.assertEqual(detect(make("intersection", "state", S, T), **inputs), [(12, OPEN)])

    def test_complement(self):
        less = make("complement", "state", S, T)
        self.assertEqual(detect(less, s=[(1, 9)], t=[(4, 6)]), [(1, 4), (6, 9)])
        self.assertEqual(detect(less, clock=Clock(1), s=[(1, 9)], t=[(4, 6)]), [(1, 3), (7, 9)])
        self.assertEqual(detect(less, clock=Clock(1), s=[(1, 9)], t=[(2, 3), (5, 6)]), [(7, 9)])
        self.assertEqual(detect(less, s=[(1, None)], t=[(4, 20)]), [(1, 4), (20, OPEN)])
        self.assertEqual(detect(less, clock=Clock(1), s=[(1, None)], t=[(4, 20)]), [(1, 3)])

    def test_iteration(self):
        def runs(operator, until):
            return detect(make(operator, "state", E, seconds=3), until=until, e=[0, 1, 3, 6, 9, 15, 17])

        self.assertEqual(runs("<@", 19), [(0, 3), (15, OPEN)])
        self.assertEqual(runs("<@", 20), [(0, 3), (15, 17)])
        self.assertEqual(runs("<@", 16), [(0, 3)])
        self.assertEqual(runs("=@", 11), [(3, OPEN)])
        self.assertEqual(runs("=@", 12), [(3, 9)])
        self.assertEqual(runs(">=@", 15), [(3, 15)])

    def test_any_row_at_an_instant_may_meet_the_pair_condition(self):
        steady = compare(Arithmetic("abs", (Arithmetic("-", (X, Previous(X))),)), "<", Constant(2))
        rows = [Row((level,), time) for time, level in [(1, 0), (2, 1), (2, 9), (3, 9), (4, 0), (5, 1), (6, 9)]]
        body = make("<@", "state", atom("event", "e", X), steady, seconds=5)
        self.assertEqual(detect(body, e=rows), [(1, 3), (4, 5)])

    def test_filter(self):
        def kept(test, until=20):
            body = make("filter", "state", S, name=test, seconds=3)
            return detect(body, until=until, s=[(0, 2), (3, 6), (7, 11), (17, None)])

        self.assertEqual(kept("less", 18), [(0, 2)])
        self.assertEqual(kept("equal"), [(3, 6)])
        self.assertEqual(kept("greater"), [(7, 11), (17, OPEN)])
        self.assertEqual(kept("greater", 19), [(7, 11)])


class Relations(unittest.TestCase):
    def test_before_pairs_only_neighbours(self):
        before = make("before", "dynamic", D, G)
        self.assertEqual(detect(before, d=[(0, 1), (2, 4), (3, 4)], g=[(6, 7), (8, 9)]), [(2, 7), (3, 7)])
        self.assertEqual(detect(before, d=[(0, 4)], g=[(4, 5), (6, None)]), [(0, OPEN)])
        self.assertEqual(detect(make("before", "dynamic", E, F), e=[1, 2, 7], f=[4, 5]), [(2, 4)])

    def test_each_relation_picks_its_own_pair(self):
        rights = [(8, 11), (6, 10), (4, 9), (2, 8), (4, 8), (5, 7)]
        results = {"meets": (4, 11), "overlaps": (4, 10), "starts": (4, 9), "finishes": (2, 8)}
        for relation, span in (results | {"equals": (4, 8), "contains": (4, 8)}).items():
            self.assertEqual(detect(make(relation, "dynamic", D, G), d=[(4, 8)], g=rights), [span], relation)

    def test_two_open_ends_decide_nothing(self):
        for relation in ("overlaps", "starts", "finishes", "equals", "contains"):
            body = make(relation, "dynamic", D, G)
            self.assertEqual(detect(body, d=[(4, None)], g=[(2, None), (4, None), (6, None)]), [], relation)
        self.assertEqual(detect(make("contains", "dynamic", D, G), d=[(4, None)], g=[(5, 6)]), [(4, OPEN)])


class Variables(unittest.TestCase):
    def test_an_unnamed_value_merges_before_start(self):
        rows = [Row(("a", 0), 1, 4), Row(("a", 1), 4, 6), Row(("b", None), 2, 3), Row((None, 0), 8, 9)]
        merged = make("start", "event", atom("state", "s", V, X))
        self.assertEqual(detect(merged, (V,), s=rows), [(("a",), 1, 1), (("b",), 2, 2)])
        apart = make("and", "event", merged, compare(X, "<", Constant(9)))
        self.assertEqual(detect(apart, (V,), s=rows), [(("a",), 1, 1), (("a",), 4, 4)])

    def test_a_variable_on_both_sides_has_one_value(self):
        def stop(slow, fast):
            left = make("and", "event", atom("event", "e", slow), compare(slow, "<", Constant(1)))
            right = make("and", "event", atom("event", "e", fast), compare(fast, ">=", Constant(1)))
            return detect(make("~>", "state", left, right), e=[Row((0,), 1), Row((2,), 5)])

        self.assertEqual(stop(X, Y), [(1, 5)])
        self.assertEqual(stop(X, X), [(1, OPEN)])

    def test_static_inputs_give_and_withhold(self):
        inputs = {"e": [Row(("a",), 1), Row(("b",), 2)], "k": [Row(("a", 2)), Row(("a", 9))]}
        event, known = atom("event", "e", V), atom("condition", "k", V, X)
        self.assertEqual(detect(make("and", "event", event, known), (X,), **inputs), [((2,), 1, 1), ((9,), 1, 1)])
        unknown = make("and", "event", event, make("not", "condition", known))
        self.assertEqual(detect(unknown, (V,), **inputs), [(("b",), 2, 2)])


class Text(unittest.TestCase):
    def test_parentheses_follow_precedence(self):
        stretch = make("~>", "state", make("and", "event", E, make("not", "event", F)), F)
        self.assertEqual(formula_text(make("union", "state", stretch, S)), "e and not f ~> f union s")
        self.assertEqual(formula_text(make("in", "event", E, stretch)), "e in (e and not f ~> f)")
        first, second = make("before", "dynamic", S, T), make("before", "dynamic", D, G)
        self.assertEqual(formula_text(make("before", "dynamic", first, second)), "(s before t) before d before g")
