"""The estimator against the naive evaluator, on random definitions."""

import unittest
from random import Random

from evaluator import Clock, Evaluator, Row
from formulas import Definition, definition_text
from generator import HEADS, OPERATORS, Generator
from life.bounds import ALWAYS, PERHAPS
from life.estimator import Estimator
from life.ledger import Entry, facts_of
from life.timeline import Timeline
from life.verdicts import Detection, Inspector
from sources import INPUTS, Sources

CASES = 150


class Case:
    def __init__(self, seed: int, doubt: float) -> None:
        self.random = random = Random(seed)
        resolution = random.choice([0, 0, 1, 2])
        self.clock, self.until = Clock(resolution, since=0 if resolution else None), random.randint(20, 40)
        self.sources = Sources(random)
        generator = Generator(random, self.sources, self.clock, [])
        kind, depth = random.choice(list(OPERATORS)), random.choice([1, 1, 2, 2, 3])
        self.definition: Definition = generator.definition("d", kind, random.choice(HEADS), depth, False)
        self.entries, facts = {}, {}
        for source in INPUTS:
            starts = [random.randint(-2, 40) for _ in range(source.rows // (1 if source.kind == "condition" else 2))]
            rows = [Row(self.sources.values(source), start, start + random.randint(0, 9)) for start in starts]
            entries = [Entry(row, PERHAPS if random.random() < doubt else ALWAYS) for row in rows]
            if source.kind == "condition":
                entries = [Entry(row, ALWAYS) for row in rows]
                facts[source.name] = {row.values: ALWAYS for row in rows}
            else:
                facts[source.name] = facts_of(source.kind, entries, self.clock, self.until)
            self.entries[source.name] = entries
        self.bounds = Estimator(self.definition, facts, self.sources.domains, self.clock, self.until).results()

    def faults(self) -> list[str]:
        """Of the result on the sure rows and a random choice of the others."""
        inputs = {
            name: [row for row, counts in entries if counts.sure or self.random.random() < 0.5]
            for name, entries in self.entries.items()
        }
        found = Evaluator([self.definition], inputs, self.sources.domains, self.clock, self.until).detections("d")
        timeline = Timeline()
        rows = [Detection(values, timeline.real(start), timeline.real(end), 0) for values, start, end in found]
        inspector = Inspector(self.definition.body.kind, timeline, self.clock.floor(self.until))
        return list(inspector.faults_against(self.bounds, rows))


class Agreement(unittest.TestCase):
    def test_sure_rows_leave_one_answer_which_is_the_evaluators(self):
        for seed in range(CASES):
            case = Case(seed, doubt=0)
            self.assertTrue(all(result.is_exact for result in case.bounds.values()), definition_text(case.definition))
            self.assertEqual(case.faults(), [], definition_text(case.definition))

    def test_any_choice_of_doubtful_rows_is_within_the_bounds(self):
        for seed in range(CASES):
            case = Case(seed, doubt=0.2)
            self.assertEqual(case.faults() + case.faults(), [], definition_text(case.definition))
