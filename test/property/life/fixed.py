"""Stories that are written out, because chance finds them too seldom."""

from random import Random

from evaluator import Clock, Row
from formulas import Definition, Formula, Variable
from life.steps import Call, Define, Delete, Insert, Resize, Step, Story, Update
from life.timeline import Timeline
from sources import EPOCH, INPUTS, Sources

UNIT = Variable("Unit", "unit")


def story_of(steps: list[Step], names: list[str], timeline: Timeline = Timeline(EPOCH), **setting) -> Story:
    """In continuous time, with a window that starts at the query time. The units are 7, 8 and 9."""
    sources = Sources(Random(1), timeline.seconds)
    sources.types["unit"], sources.domains["unit"] = "integer", [7, 8, 9]
    inputs = [source for source in INPUTS if source.name in names]
    return Story(Clock(), timeline, sources, inputs, Resize(1, 1), steps, **setting)


def broken_link() -> Story:
    """Unit 7's row at 32 links its purged row at 24 to that at 38. When it moves away, the run from 24 must go.

    A stream that has not kept the purged row's time cannot know that, and must warn.
    """
    alarm = Formula("atom", "event", terms=(UNIT, None), name="alarm")
    steps = [
        Define((Definition("burst", (UNIT,), Formula("<@", "state", (alarm,), seconds=12)),)),
        Insert("alarm", {number: Row((7, "north"), time) for number, time in enumerate([5, 24, 32, 38])}),
        Insert("alarm", {4: Row((8, "north"), 30), 5: Row((8, "north"), 32)}),
        Call("run", 57),
        Delete({"alarm": [0, 1, 4]}),
        Call("run", 57),
        Update("alarm", 2, Row((7, "north"), 62)),
        Call("run", 65),
    ]
    return story_of(steps, ["alarm"])


FIXED = {"broken-link": broken_link}
