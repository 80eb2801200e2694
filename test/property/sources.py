"""The tables that every case reads, their random rows, and the SQL that changes them."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from evaluator import OPEN, Row
from formulas import Value

EPOCH = 1704067180  # second zero: a multiple of every resolution that the cases use, and shortly before a midnight


@dataclass(frozen=True)
class Input:
    name: str
    kind: str  # as in a Formula, so a static input is a condition
    columns: dict[str, str]  # each column's sort
    rows: int  # about how many


INPUTS = (
    Input("ping", "event", {"unit": "unit", "level": "level", "zone": "zone"}, 70),
    Input("alarm", "event", {"unit": "unit", "zone": "zone"}, 35),
    Input("contact", "event", {"unit": "unit", "other": "unit"}, 35),
    Input("mode", "state", {"unit": "unit", "zone": "zone", "level": "level"}, 18),
    Input("link", "state", {"unit": "unit", "other": "unit"}, 15),
    Input("job", "dynamic", {"unit": "unit", "level": "level"}, 20),
    Input("ceiling", "condition", {"unit": "unit", "level": "level"}, 4),
    Input("site", "condition", {"unit": "unit", "zone": "zone"}, 4),
)

TIME_LITERALS = {
    "timestamptz": "to_timestamp({})",
    "timestamp": "to_timestamp({}) AT TIME ZONE 'UTC'",
    "bigint": "{}",
}


def literal(value: Value) -> str:
    if value is None:
        return "NULL"
    return f"'{value}'" if isinstance(value, str) else str(value)


def since_epoch(time: int) -> int:
    return EPOCH + time


def moment(time: float | None, time_type: str = "timestamptz", seconds: Callable[[int], int] = since_epoch) -> str:
    if time == OPEN:
        return "NULL" if time_type == "bigint" else "'infinity'"
    return "NULL" if time is None else TIME_LITERALS[time_type].format(seconds(time))


class Sources:
    """Draws the column types of one case. Every table has a column `n` that numbers its rows."""

    def __init__(self, random: Random, seconds: Callable[[int], int] = since_epoch, level_type: str = "") -> None:
        self.random = random
        self.seconds = seconds  # the Unix time of a case's time
        unit_type = random.choice(["integer", "bigint", "text"])
        level_type = level_type or random.choice(["integer", "smallint", "float8"])
        self.types = {"unit": unit_type, "level": level_type, "zone": "text"}
        self.domains = {
            "unit": ["ada", "bo", "cy"] if unit_type == "text" else [7, 8, 9],
            "level": [0.1, 1.0, 2.2] if level_type == "float8" else [0, 1, 2],  # their sums are rounded
            "zone": ["north", "south"],
        }
        self.time_types = {}
        for source in INPUTS:
            ranges = [] if source.kind == "event" else ["tstzrange"]
            self.time_types[source.name] = random.choice([*TIME_LITERALS, *ranges])
        self.indexed = {source.name for source in INPUTS if source.kind != "condition" and random.random() < 0.3}

    def moment(self, time: float | None, time_type: str = "timestamptz") -> str:
        return moment(time, time_type, self.seconds)

    def values(self, source: Input) -> tuple[Value, ...]:
        sorts = source.columns.values()
        return tuple(None if self.random.random() < 0.04 else self.random.choice(self.domains[s]) for s in sorts)

    def time_columns(self, source: Input) -> list[str]:
        if source.kind == "condition":
            return []
        if source.kind == "event":
            return ["ts"]
        return ["period"] if self.time_types[source.name] == "tstzrange" else ["since", "till"]

    def create(self, source: Input, clauses: str = "") -> str:
        times = self.time_columns(source)
        columns = [f"{column} {self.types[sort]}" for column, sort in source.columns.items()]
        columns += [f"{column} {self.time_types[source.name]}" for column in times]
        index = f" CREATE INDEX ON source.{source.name} ({times[0]});" if source.name in self.indexed else ""
        return f"CREATE TABLE source.{source.name} (n integer, {', '.join(columns)}){clauses};{index}"

    def declare(self, source: Input) -> str:
        times = " and ".join(self.time_columns(source))
        clause = {"": "", "ts": " at ", "period": " during "}.get(times, " between ") + times
        kind = "static" if source.kind == "condition" else source.kind
        return f"input {kind} {source.name}({', '.join(source.columns)}) from source.{source.name}{clause}."

    def fields(self, source: Input, row: Row) -> str:
        time_type = self.time_types[source.name]
        if self.time_columns(source) == ["period"]:
            usable = row.start is not None and (row.end is None or row.start <= row.end)
            times = [f"tstzrange({self.moment(row.start)}, {self.moment(row.end)})" if usable else "NULL"]
        else:
            times = [self.moment(time, time_type) for time, _ in zip((row.start, row.end), self.time_columns(source))]
        return ", ".join([*map(literal, row.values), *times])

    def insert(self, source: Input, rows: dict[int, Row]) -> str:
        tuples = ",\n    ".join(f"({n}, {self.fields(source, row)})" for n, row in rows.items())
        return f"INSERT INTO source.{source.name} VALUES\n    {tuples};"

    def update(self, source: Input, n: int, row: Row) -> str:
        columns = ", ".join([*source.columns, *self.time_columns(source)])
        return f"UPDATE source.{source.name} SET ({columns}) = ({self.fields(source, row)}) WHERE n = {n};"

    def delete(self, source: Input, numbers: list[int]) -> str:
        return f"DELETE FROM source.{source.name} WHERE n IN ({', '.join(map(str, numbers))});"
