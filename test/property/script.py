"""One case as a psql script, with what the tables must hold at each of its checkpoints."""

import re
from dataclasses import dataclass, field

from evaluator import Clock, Detection, Evaluator, Row
from formulas import Definition, definition_text
from sources import EPOCH, INPUTS, Input, Sources, moment

# A detection's other columns follow from its two times.
CONSISTENT = """during = tstzrange(start_time, end_time, CASE WHEN start_time = end_time THEN '[]' ELSE '[)' END)
        AND coalesce(abs(duration_seconds - extract(epoch FROM end_time - start_time)::float8) < 5e-7,
                     duration_seconds IS NULL AND end_time IS NULL)"""

PROLOGUE = f"""SET client_min_messages = error;
SET timezone = 'Asia/Kathmandu';
CREATE EXTENSION IF NOT EXISTS phen;
SELECT phen_drop('checked', if_exists => true, cascade => true) \\gset
DROP SCHEMA IF EXISTS source CASCADE;
CREATE SCHEMA source;
CREATE FUNCTION source.seconds(timestamptz) RETURNS float8 RETURN extract(epoch FROM $1) - {EPOCH};
CREATE FUNCTION source.consistent(start_time timestamptz, end_time timestamptz, during tstzrange,
                                  duration_seconds float8) RETURNS boolean
    RETURN {CONSISTENT};"""


@dataclass
class Checkpoint:
    after: str  # the call
    until: int
    definitions: dict[str, Definition]
    inputs: dict[str, list[Row]]
    expected: dict[str, set[Detection]] = field(default_factory=dict)


def column_name(variable_name: str) -> str:
    return re.sub("(?<=.)([A-Z])", r"_\1", variable_name).lower()


class Script:
    def __init__(self, sources: Sources, clock: Clock, step: int, window: int) -> None:
        self.sources = sources
        self.clock = clock
        self.until = 0
        self.definitions: dict[str, Definition] = {}
        self.checkpoints: list[Checkpoint] = []
        # A purged row stays in `rows`, since it must go on counting.
        self.rows: dict[str, dict[int, Row]] = {source.name: {} for source in INPUTS}
        self.purged: set[tuple[str, int]] = set()
        self.lines = [PROLOGUE, *map(sources.create, INPUTS)]
        self.lines.append(
            f"SELECT phen_create('checked', step => '{step} s', window_size => '{window} s', "
            f"resolution => '{clock.resolution} s', since => {moment(clock.since)}) \\gset"
        )

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def define(self, definitions: list[Definition]) -> None:
        statements = [definition_text(definition) for definition in definitions]
        if not self.definitions:
            statements += map(self.sources.declare, INPUTS)
        self.definitions |= {definition.name: definition for definition in definitions}
        text = "\n    ".join(statements)
        self.lines.append(f"SELECT count(*) FROM phen_define('checked', $$\n    {text}\n$$) \\gset")

    def write(self, source: Input, rows: dict[int, Row]) -> None:
        """Inserts the rows whose numbers are new, and updates the others."""
        table = self.rows[source.name]
        if new := {n: row for n, row in rows.items() if n not in table}:
            self.lines.append(self.sources.insert(source, new))
        self.lines += [self.sources.update(source, n, row) for n, row in rows.items() if n in table]
        table.update(rows)

    def remaining(self, source: Input) -> dict[int, Row]:
        return {n: row for n, row in self.rows[source.name].items() if (source.name, n) not in self.purged}

    def purge(self, horizon: int) -> None:
        for source in INPUTS:
            ends = {n: row.start if source.kind == "event" else row.end for n, row in self.remaining(source).items()}
            if old := [n for n, end in ends.items() if end is not None and end < horizon]:
                self.lines.append(self.sources.delete(source, old))
                self.purged.update((source.name, n) for n in old)

    def run(self, until: int) -> None:
        # Whether a row later in the query's own tick is "up to" the query is left open, so the query passes it.
        last_second = self.clock.floor(until) + max(self.clock.resolution - 1, 0)
        times = {time for table in self.rows.values() for row in table.values() for time in (row.start, row.end)}
        if times & set(range(until + 1, last_second + 1)):
            until = last_second
        self.until = max(self.until, until)
        self.call(f"CALL phen_run('checked', {moment(self.until)});")

    def refresh(self, since: int | None) -> None:
        self.call(f"CALL phen_refresh('checked', {moment(since)});")

    def call(self, statement: str) -> None:
        inputs = {name: list(table.values()) for name, table in self.rows.items()}
        checkpoint = Checkpoint(statement, self.until, dict(self.definitions), inputs)
        evaluator = self.evaluator(checkpoint, self.until)
        visible = [definition for definition in self.definitions.values() if not definition.hidden]
        checkpoint.expected = {definition.name: evaluator.detections(definition.name) for definition in visible}
        self.lines.append(statement)
        self.lines += ["\nUNION ALL ".join(map(self.select, visible)) + ";"]
        self.checkpoints.append(checkpoint)

    def evaluator(self, checkpoint: Checkpoint, until: int) -> Evaluator:
        definitions = checkpoint.definitions.values()
        return Evaluator(definitions, checkpoint.inputs, self.sources.domains, self.clock, until)

    def select(self, definition: Definition) -> str:
        arguments = ", ".join(column_name(variable.name) for variable in definition.head)
        return (
            f"SELECT json_build_array({len(self.checkpoints)}, '{definition.name}', id, json_build_array({arguments}), "
            "source.seconds(start_time), source.seconds(end_time), "
            f"source.consistent(start_time, end_time, during, duration_seconds)) FROM checked.{definition.name}"
        )
