"""A story is a setting and a list of steps. Rows are named by their numbers, so any step or row can be left out."""

from dataclasses import dataclass, field

from evaluator import Clock, Row
from formulas import Definition, walk
from life.timeline import Timeline
from sources import Input, Sources


@dataclass(frozen=True)
class Insert:
    input: str
    rows: dict[int, Row]


@dataclass(frozen=True)
class Update:
    input: str
    number: int
    row: Row


@dataclass(frozen=True)
class Delete:
    """One transaction."""

    numbers: dict[str, list[int]]


@dataclass(frozen=True)
class Truncate:
    input: str


@dataclass(frozen=True)
class LosePartition:
    input: str
    index: int  # the default partition is the last
    how: str  # drop, detach or truncate
    numbers: list[int]  # the rows expected there; a retention may have changed that


@dataclass(frozen=True)
class Retain:
    keep: int | None
    purge: bool = False


@dataclass(frozen=True)
class SetParameter:
    name: str
    value: int


@dataclass(frozen=True)
class Define:
    definitions: tuple[Definition, ...]


@dataclass(frozen=True)
class Undefine:
    name: str  # and all that uses it


@dataclass(frozen=True)
class Resize:
    step: int
    window: int


@dataclass(frozen=True)
class Follow:
    follows: bool


@dataclass(frozen=True)
class Call:
    procedure: str  # run, refresh or rewind
    time: int | None


Change = Insert | Update | Delete | Truncate | LosePartition | SetParameter
Step = Change | Retain | Define | Undefine | Resize | Follow | Call

DURATION, THRESHOLD = "$patience", "$threshold"


@dataclass(frozen=True)
class Story:
    clock: Clock
    timeline: Timeline
    sources: Sources
    inputs: list[Input]
    size: Resize
    steps: list[Step]
    follows: bool = False
    parameters: dict[str, int] = field(default_factory=dict)
    partitions: dict[str, list[int]] = field(default_factory=dict)  # the times that divide each partitioned source
    batch_rows: int | None = None


def names_in(definition: Definition) -> set[str]:
    return {part.name for part in walk(definition.body) if part.operator == "atom"}


def without(definitions: dict[str, Definition], name: str) -> dict[str, Definition]:
    """A definition uses only those whose names sort before its own."""
    dropped = {name}
    for other in sorted(definitions):
        if names_in(definitions[other]) & dropped:
            dropped.add(other)
    return {other: definition for other, definition in definitions.items() if other not in dropped}
