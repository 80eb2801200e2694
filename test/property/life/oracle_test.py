"""The oracle accepts the answers that the rules for the past give, and refuses their near misses."""

import unittest
from copy import deepcopy
from fractions import Fraction

from evaluator import OPEN, Row
from formulas import Constant, Definition, Formula, Parameter, Variable
from life.fixed import UNIT, story_of
from life.model import Report
from life.oracle import Fault, Oracle
from life.steps import DURATION, THRESHOLD, Call, Define, Delete, Insert, Retain, SetParameter, Update
from life.timeline import NEVER, SECOND, Timeline
from life.verdicts import Detection

TIMELINE = Timeline(unit=6 * 3600)
LEVEL, MOST = Variable("Level", "level"), Variable("Most", "level")
ANY_PING = Formula("atom", "event", terms=(UNIT, None, None), name="ping")


def ping(sign, bound, *more):
    atom = Formula("atom", "event", terms=(UNIT, LEVEL, None), name="ping")
    return Formula("and", "event", (atom, *more, Formula("compare", "condition", terms=(LEVEL, bound), name=sign)))


def define(name, body):
    return Define((Definition(name, (UNIT,), body),))


def hot(start):
    return define("hot", Formula("~>", "state", (start, ANY_PING)))


def pings(levels, unit=7, first_number=0):
    return Insert("ping", {first_number + time: Row((unit, level, "north"), time) for time, level in levels.items()})


def purge(last):
    return Delete({"ping": [first + time for first in (0, 100) for time in range(last + 1)]})


def just_before(time):
    return Fraction(time) - Fraction(1, TIMELINE.unit * SECOND)


class Play(unittest.TestCase):
    def begin(self, *steps, names=("ping",), **setting):
        self.oracle = Oracle(story_of([], names, TIMELINE, **setting))
        self.take(*steps)

    def take(self, *steps):
        for step in steps:
            self.oracle.take(step)

    def report(self, until=30, horizon=NEVER, warnings=0, stale=(), **tables):
        """A detection is (start, end), and may go on with its unit and its id."""

        def detection(start, end, unit=7, id=None):
            return Detection((unit,), TIMELINE.real(start), TIMELINE.real(end), id or 100 * unit + start)

        rows = {name: [detection(*row) for row in table] for name, table in tables.items()}
        return Report(TIMELINE.real(until), TIMELINE.real(until), TIMELINE.real(horizon), warnings, list(stale), rows)

    def accept(self, call=Call("run", 30), **shown):
        self.oracle.take(call, self.report(**shown))

    def trial(self):
        """Formulas are told apart by identity, so a copy shares them."""
        shared = {}
        pending = [definition.body for definition in self.oracle.definitions.values()]
        pending += [past.definition.body for past in self.oracle.pasts.values()]
        for formula in pending:
            shared[id(formula)] = formula
            pending += formula.parts
        return deepcopy(self.oracle, shared)

    def allow(self, call=Call("run", 30), **shown):
        self.trial().take(call, self.report(**shown))

    def refuse(self, kind, call=Call("run", 30), **shown):
        with self.assertRaises(Fault) as caught:
            self.allow(call, **shown)
        self.assertEqual(caught.exception.args[0], kind, caught.exception.args)


class Rows(Play):
    TABLE = [(2, 4), (8, 16), (20, 22)]

    def setUp(self):
        self.begin(hot(ping(">", Constant(1))), pings({2: 2, 4: 0, 8: 2, 10: 2, 16: 0, 20: 2, 22: 0}))
        self.accept(hot=self.TABLE)

    def test_a_purge_moves_the_horizon_and_erases_nothing(self):
        self.take(purge(10))
        self.refuse("horizon", hot=self.TABLE)
        self.refuse("horizon", horizon=8, hot=self.TABLE)
        self.refuse("table", horizon=10, hot=self.TABLE[1:])
        self.refuse("settled", horizon=10, hot=[(2, 4, 7, 1), *self.TABLE[1:]])
        self.refuse("id", horizon=10, hot=[*self.TABLE[:2], (20, 22, 7, 1)])
        self.refuse("form", horizon=10, hot=[(2, 4), (8, 10), (10, 16), (20, 22)])
        self.refuse("warning", horizon=10, warnings=1, hot=self.TABLE)
        self.accept(horizon=10, hot=self.TABLE)

    def test_a_row_before_the_horizon_is_counted_and_has_no_effect(self):
        self.take(purge(10), pings({1: 2}))
        self.refuse("warning", horizon=10, hot=self.TABLE)
        self.refuse("table", horizon=10, warnings=1, hot=[(1, 4), *self.TABLE[1:]])
        self.accept(horizon=10, warnings=1, hot=self.TABLE)
        self.assertEqual((self.oracle.tally["warnings"], self.oracle.tally["needless warnings"]), (1, 0))

    def test_a_row_after_the_horizon_is_repaired(self):
        self.take(purge(10), pings({12: 0}))
        self.refuse("table", horizon=10, warnings=1, hot=self.TABLE)
        self.accept(horizon=10, warnings=1, hot=[(2, 4), (8, 12), (20, 22)])
        self.assertEqual(self.oracle.tally["needless warnings"], 1)

    def test_a_delete_is_stale_until_a_refresh(self):
        self.take(Delete({"ping": [20]}))
        self.refuse("stale", hot=self.TABLE)
        self.refuse("table", stale=["ping"], hot=self.TABLE[:2])
        self.accept(stale=["ping"], hot=self.TABLE)
        self.refuse("table", Call("refresh", None), hot=self.TABLE)
        self.refuse("stale", Call("refresh", None), stale=["ping"], hot=self.TABLE[:2])
        self.accept(Call("refresh", None), hot=self.TABLE[:2])

    def test_a_reload_makes_the_past_repairable(self):
        self.take(purge(10))
        self.accept(horizon=10, hot=self.TABLE)
        self.take(pings({2: 2, 4: 0, 8: 2, 10: 2}, first_number=200))
        self.refuse("horizon", horizon=10, warnings=1, hot=self.TABLE)
        self.accept(hot=self.TABLE)
        self.take(pings({3: 0}))
        self.refuse("table", hot=self.TABLE)
        self.accept(hot=[(2, 3), *self.TABLE[1:]])

    def test_a_retention_moves_the_horizon_to_a_midnight(self):
        self.take(Retain(12))
        self.refuse("horizon", horizon=18, hot=self.TABLE)
        self.accept(horizon=just_before(16), hot=self.TABLE)

    def test_a_purging_retention_removes_the_rows_before_the_horizon_and_no_others(self):
        self.take(Retain(12, purge=True))
        for left in ([20, 22], [10, 16, 20, 22]):
            report = self.report(horizon=just_before(16), hot=self.TABLE)
            report.numbers = {"ping": left}
            with self.assertRaisesRegex(Fault, "retention"):
                self.trial().take(Call("run", 30), report)
        report.numbers = {"ping": [16, 20, 22]}
        self.oracle.take(Call("run", 30), report)
        self.accept(horizon=just_before(16), hot=self.TABLE)

    def test_a_rewind_stops_at_the_horizon(self):
        self.take(purge(10))
        self.accept(horizon=10, hot=self.TABLE)
        self.refuse("clock", Call("rewind", 14), horizon=10, hot=self.TABLE)
        self.refuse("horizon", Call("rewind", 5), until=5, horizon=10, hot=self.TABLE[:1])
        self.refuse("table", Call("rewind", 14), until=14, horizon=10, hot=self.TABLE[:2])
        self.accept(Call("rewind", 14), until=14, horizon=10, hot=[(2, 4), (8, OPEN)])


class Warnings(Play):
    def test_a_warning_excuses_only_the_link_across_the_horizon_of_the_entity_that_was_repaired(self):
        times = dict.fromkeys([1, 2, 10, 12, 14, 20, 21], 0)
        self.begin(define("burst", Formula("<@", "state", (ANY_PING,), seconds=3)), pings(times), pings(times, 8, 100))
        other = [(1, 2, 8), (10, 14, 8), (20, 21, 8)]
        self.accept(burst=[(1, 2), (10, 14), (20, 21), *other])
        self.take(purge(10), Update("ping", 12, Row((7, 0, "north"), 25)))
        self.allow(horizon=10, burst=[(1, 2), (20, 21), *other])
        self.refuse("table", horizon=10, burst=[(1, 2), (10, 14), (20, 21), *other])
        self.allow(horizon=10, warnings=1, burst=[(1, 2), (10, 14), (20, 21), *other])
        self.refuse("table", horizon=10, warnings=1, burst=[(1, 2), (10, 14), *other])
        self.refuse("table", horizon=10, warnings=1, burst=[(10, 14), (20, 21), *other])
        self.refuse("table", horizon=10, warnings=1, burst=[(1, 2), (20, 21), other[0], (12, 14, 8), other[2]])


class Changes(Play):
    LEVELS = {2: 1, 4: 0, 8: 2, 10: 2, 12: 2, 14: 1, 16: 0, 20: 1, 22: 0}
    TABLE = [(2, 4), (8, 16), (20, 22)]

    def purged(self, *definitions, **setting):
        self.begin(*definitions, pings(self.LEVELS), **setting)
        self.accept(hot=self.TABLE)
        self.take(purge(10))

    def test_a_parameter_governs_from_the_horizon_and_what_was_open_carries_on(self):
        self.purged(hot(ping(">", Parameter(THRESHOLD))), parameters={THRESHOLD: 0})
        self.take(SetParameter(THRESHOLD, 1))
        self.refuse("table", horizon=10, hot=self.TABLE)
        self.refuse("table", horizon=10, hot=[(8, 14)])
        self.refuse("table", horizon=10, hot=[(2, 4), (8, 10), (12, 14)])
        self.accept(horizon=10, hot=[(2, 4), (8, 14)])

    def test_purged_time_is_no_gap(self):
        gaps = define("gap", Formula(">=@", "state", (ANY_PING,), seconds=Parameter(DURATION)))
        self.begin(gaps, pings(dict.fromkeys([0, 6, 8, 10, 12, 16], 0)), parameters={DURATION: 5})
        self.accept(gap=[(0, 6)])
        self.take(Delete({"ping": [6, 8, 10]}), SetParameter(DURATION, 4))
        self.refuse("table", horizon=10, gap=[(0, 16)])
        self.accept(horizon=10, gap=[(0, 6), (12, 16)])

    def test_a_definition_carries_on_whatever_changes_beneath_it(self):
        high = Formula("atom", "event", terms=(UNIT,), name="high")
        self.purged(define("high", ping(">", Constant(0))), hot(high))
        self.take(define("high", ping(">", Constant(2))))
        self.refuse("table", horizon=10, hot=[(2, 4)])
        self.accept(horizon=10, hot=[(2, 4), (8, 12)])

    def test_a_new_text_that_begins_by_the_first_row_is_joined(self):
        self.purged(hot(ping(">", Constant(0))))
        self.take(hot(ping(">=", Constant(1))))
        self.refuse("table", horizon=10, hot=[(2, 4), (8, 10), (12, 16), (20, 22)])
        self.refuse("id", horizon=10, hot=[(2, 4), (8, 16, 7, 1), (20, 22)])
        self.accept(horizon=10, hot=self.TABLE)
        self.accept(Call("refresh", None), horizon=10, hot=self.TABLE)

    def test_otherwise_the_old_interval_ends_at_the_horizon(self):
        self.purged(hot(ping(">", Constant(0))))
        self.take(hot(ping("=", Constant(1))))
        self.refuse("table", horizon=10, hot=self.TABLE)
        self.refuse("table", horizon=10, hot=[(2, 4), (8, 12), (14, 16), (20, 22)])
        self.accept(horizon=10, hot=[(2, 4), (8, 10), (14, 16), (20, 22)])

    def test_a_new_definition_reaches_back_only_where_it_is_exact(self):
        self.purged(hot(ping(">", Constant(0))))
        self.take(define("warm", Formula("atom", "state", terms=(UNIT,), name="hot")))
        self.allow(horizon=10, hot=self.TABLE, warm=self.TABLE)
        self.allow(horizon=10, hot=self.TABLE, warm=[(10, 16), (20, 22)])
        self.refuse("table", horizon=10, hot=self.TABLE, warm=[(2, 16), (20, 22)])
        self.refuse("table", horizon=10, hot=self.TABLE, warm=[(20, 22)])

    def edit_ceiling(self, follows):
        ceiling = Formula("atom", "condition", terms=(UNIT, MOST), name="ceiling")
        steps = hot(ping(">", MOST, ceiling)), Insert("ceiling", {0: Row((7, 0))})
        self.purged(*steps, names=["ping", "ceiling"], follows=follows)
        self.take(Update("ceiling", 0, Row((7, 1))))

    def test_a_static_change_is_followed_back_to_the_horizon(self):
        self.edit_ceiling(follows=True)
        self.refuse("table", horizon=10, hot=self.TABLE)
        self.refuse("stale", horizon=10, stale=["ceiling"], hot=[(2, 4), (8, 14)])
        self.accept(horizon=10, hot=[(2, 4), (8, 14)])

    def test_otherwise_it_is_stale_and_a_repair_may_use_it(self):
        self.edit_ceiling(follows=False)
        self.refuse("stale", horizon=10, hot=self.TABLE)
        self.refuse("table", horizon=10, stale=["ceiling"], hot=[(2, 4), (8, 14)])
        self.accept(horizon=10, stale=["ceiling"], hot=self.TABLE)
        self.take(pings({18: 0}))
        self.allow(horizon=10, stale=["ceiling"], hot=self.TABLE[:2])
        self.refuse("form", horizon=10, stale=["ceiling"], hot=[*self.TABLE, (8, 14, 7, 1)])
        self.accept(Call("refresh", None), horizon=10, hot=[(2, 4), (8, 14)])
