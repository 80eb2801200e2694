"""The checks of ids and of phen_why, where they must be neither too strict nor too lax."""

import unittest
from random import Random

from comparison import changed_ids
from evaluator import OPEN, Clock, Evaluator, Row
from explanations import Judge, Line
from formulas import Definition, Formula, Variable, formula_text
from script import Script
from sources import INPUTS, Sources

UNIT = Variable("Unit", "unit")


class Ids(unittest.TestCase):
    def faults(self, before, after):
        """An open job is closed at 7 by a late update."""
        script, job = Script(Sources(Random(0)), Clock(), 1, 1), next(s for s in INPUTS if s.name == "job")
        script.define([Definition("d", (), Formula("atom", "dynamic", terms=(None, None), name="job"))])
        for until, end in ((20, None), (21, 7)):
            script.write(job, {0: Row((7, 0), 1, end)})
            script.run(until)
        tables = ([(((), 1, end), row_id) for end, row_id in table] for table in (before, after))
        return list(changed_ids(script, "d", 1, *tables))

    def test_a_row_that_closes_keeps_its_id(self):
        self.assertEqual(self.faults([(OPEN, 1)], [(7, 1)]), [])
        self.assertEqual(len(self.faults([(OPEN, 1)], [(7, 2)])), 1)

    def test_of_two_rows_with_one_start_either_may_be_rewritten(self):
        self.assertEqual(self.faults([(OPEN, 1), (5, 2)], [(7, 2)]), [])


class Explanations(unittest.TestCase):
    """Unit 7 gives the piece from 2 to 6, and unit 8 that from 5 to 9."""

    MODES = [(7, 2, 20), (8, 5, 9)]

    def faults(self, links):
        mode = Formula("atom", "state", terms=(UNIT, None, None), name="mode")
        link = Formula("atom", "state", terms=(UNIT, None), name="link")
        definition = Definition("d", (), Formula("complement", "state", (mode, link)))
        inputs = {
            "mode": [Row((unit, None, None), start, end) for unit, start, end in self.MODES],
            "link": [Row((7, None), 6, 7), Row((7, None), 8, 20)],
        }
        lines = [Line(formula_text(mode), {"unit": unit}, (start, end)) for unit, start, end in self.MODES]
        lines += [Line(formula_text(link), {"unit": 7}, span) for span in links]
        judge = Judge(Evaluator([definition], inputs, {"unit": [7, 8]}, Clock(), 30), is_purged=False)
        return list(judge.faults(Line(formula_text(definition.body), {}, (2, 9), lines), definition.body))

    def test_only_the_pieces_that_are_used_need_bounds(self):
        self.assertEqual(self.faults([(6, 7)]), [])
        self.assertEqual(len(self.faults([])), 1)
