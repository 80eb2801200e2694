"""Stories that are written out, because chance finds them too seldom."""

from dataclasses import replace
from random import Random

from evaluator import Clock, Row
from formulas import Definition, Formula, Variable
from life.steps import Call, Define, Delete, Insert, Resize, Step, Story, Update
from life.timeline import Timeline
from sources import EPOCH, INPUTS, Sources

UNIT = Variable("Unit", "unit")
ALARM = Formula("atom", "event", terms=(UNIT, None), name="alarm")


def story_of(steps: list[Step], names: list[str], timeline: Timeline = Timeline(EPOCH), **setting) -> Story:
    """In continuous time, with a window that starts at the query time. The units are 7, 8 and 9."""
    sources = Sources(Random(1), timeline.seconds, "integer")
    sources.types["unit"], sources.domains["unit"] = "integer", [7, 8, 9]
    inputs = [source for source in INPUTS if source.name in names]
    return Story(Clock(), timeline, sources, inputs, Resize(1, 1), steps, **setting)


def broken_link() -> Story:
    """Unit 7's row at 32 links its purged row at 24 to that at 38. When it moves away, the run from 24 must go.

    A stream that has not kept the purged row's time cannot know that, and must warn.
    """
    steps = [
        Define((Definition("burst", (UNIT,), Formula("<@", "state", (ALARM,), seconds=12)),)),
        Insert("alarm", {number: Row((7, "north"), time) for number, time in enumerate([5, 24, 32, 38])}),
        Insert("alarm", {4: Row((8, "north"), 30), 5: Row((8, "north"), 32)}),
        Call("run", 57),
        Delete({"alarm": [0, 1, 4]}),
        Call("run", 57),
        Update("alarm", 2, Row((7, "north"), 62)),
        Call("run", 65),
    ]
    return story_of(steps, ["alarm"])


def late_row_and_new_definition() -> Story:
    """The late row at 50 puts the one at 35 inside a run, though another definition is added at the same time."""
    steady = Formula("=@", "state", (ALARM,), seconds=15)
    steps = [
        Define((Definition("inside", (UNIT,), Formula("in", "event", (ALARM, steady))),)),
        Insert("alarm", {0: Row((7, "north"), 30), 1: Row((7, "north"), 35)}),
        Call("run", 69),
        Insert("alarm", {2: Row((7, "north"), 50)}),
        Define((Definition("other", (UNIT,), Formula("~>", "state", (ALARM, ALARM))),)),
        Call("run", 69),
    ]
    return replace(story_of(steps, ["alarm"]), size=Resize(20, 40))


FIXED = {"broken-link": broken_link, "late-row-and-new-definition": late_row_and_new_definition}
