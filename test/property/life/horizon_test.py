"""The rules for moving a horizon, in cases worked out on paper. A unit of time is six hours, from a midnight."""

import unittest

from evaluator import Clock, Row
from life.table import Table
from life.timeline import Timeline

TIMELINE = Timeline(unit=6 * 3600)
WINDOW = TIMELINE.real(20)


def table_of(rows, kind="event"):
    """An event's number is its time."""
    table = Table(kind, Clock(), TIMELINE)
    table.write(rows if isinstance(rows, dict) else {time: Row((), time) for time in rows})
    run(table)
    return table


def run(table, retained=None):
    table.move_horizon(WINDOW, retained, is_used=True)
    table.close_call(30, is_used=True)
    return [tuple(map(TIMELINE.describe, sorted({*option}))) for option in sorted(table.horizon.options)]


def delete(table, *transactions):
    for numbers in transactions:
        table.remove(numbers, is_delete=True)
    return run(table)


def reload(table, times, retained=None):
    table.write({100 + time: Row((), time) for time in times})
    return run(table, retained)


class Deletes(unittest.TestCase):
    def test_more_must_be_deleted_than_remain(self):
        self.assertEqual(delete(table_of(range(20)), [2, 3, 4]), [("4",)])
        self.assertEqual(delete(table_of(range(20)), [2, 3]), [("none",)])

    def test_deletes_add_up_over_runs(self):
        table = table_of(range(20))
        self.assertEqual(delete(table, [2, 3]), [("none",)])
        self.assertEqual(delete(table, [4]), [("4",)])

    def test_rows_before_the_horizon_do_not_count(self):
        table = table_of(range(20))
        delete(table, range(1, 10))
        self.assertEqual(delete(table, [12]), [("9",)])
        self.assertEqual(delete(table, [10]), [("10",), ("12",)])

    def test_a_stray_does_not_hold_it_back(self):
        self.assertEqual(delete(table_of([-55, *range(20)]), range(8)), [("7",)])

    def test_transactions_are_judged_at_their_last_rows_or_together(self):
        self.assertEqual(delete(table_of(range(20)), [0, 1], [15]), [("none",), ("1",)])
        self.assertEqual(delete(table_of(range(20)), [0, 1, 15]), [("none",)])

    def test_an_interval_counts_by_its_end(self):
        self.assertEqual(delete(table_of({1: Row((), 0, 6), 2: Row((), 1, 9)}, "state"), [1]), [("6",)])


class Losses(unittest.TestCase):
    def lose(self, numbers):
        table = table_of(range(25))
        table.remove(numbers, is_delete=False)
        return run(table)

    def test_one_lost_row_is_enough(self):
        self.assertEqual(self.lose([12]), [("12",)])

    def test_it_stops_at_the_window(self):
        self.assertEqual(self.lose(range(25)), [("19",), ("just before 20",)])
        self.assertEqual(self.lose([22, 23]), [("none",)])


class Reloads(unittest.TestCase):
    def setUp(self):
        self.table = table_of(range(20))
        delete(self.table, range(10))

    def test_whole_days_move_it_back(self):
        self.assertEqual(reload(self.table, range(4, 10)), [("3", "4")])

    def test_all_days_may_leave_none(self):
        self.assertEqual(reload(self.table, range(10)), [("none", "0")])

    def test_a_day_that_lacks_a_row_stops_it(self):
        self.assertEqual(reload(self.table, [*range(7), 8, 9]), [("7", "8")])

    def test_earlier_days_alone_do_nothing(self):
        self.assertEqual(reload(self.table, range(9)), [("9",)])

    def test_a_retention_forbids_it(self):
        self.assertEqual(reload(self.table, range(10), retained=TIMELINE.real(8)), [("8",)])
