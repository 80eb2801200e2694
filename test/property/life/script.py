"""A story as a psql script, and what that prints as reports."""

import json
from collections.abc import Iterator
from dataclasses import replace

from evaluator import OPEN
from formulas import Constant, Definition, Formula, Measure, definition_text
from life.model import Report
from life.steps import DURATION, Call, Define, Delete, Follow, Insert, LosePartition, Resize, Retain, SetParameter
from life.steps import Step, Story, Truncate, Undefine, Update, without
from life.verdicts import Detection
from measures import IN_SECONDS
from script import CONSISTENT, column_name
from sources import Input

# Once for a session.
PROLOGUE = f"""SET client_min_messages = error;
SET timezone = 'Asia/Kathmandu';
SET synchronous_commit = off;
CREATE EXTENSION IF NOT EXISTS phen;
CREATE SCHEMA IF NOT EXISTS story;
CREATE OR REPLACE FUNCTION story.micros(timestamptz) RETURNS bigint RETURN extract(epoch FROM $1) * 1000000;
-- A horizon at a lost row seals that row's time. One at a midnight, or at the window's start, seals what is before it.
CREATE OR REPLACE FUNCTION story.last_sealed(horizon timestamptz) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT story.micros(max(least(p.horizon, p.sealed_before - interval '1 us')))
            FROM phen_catalog.phenomenon p JOIN phen_catalog.stream s ON s.id = p.stream_id
            WHERE s.name = 'checked' AND p.horizon <= last_sealed.horizon);
END $$;
CREATE OR REPLACE FUNCTION story.detection(id bigint, arguments json, start_time timestamptz, end_time timestamptz,
    during tstzrange, duration_seconds float8) RETURNS json LANGUAGE plpgsql AS $$
BEGIN
    RETURN json_build_array(arguments, story.micros(start_time), story.micros(end_time), id, {CONSISTENT});
END $$;
CREATE OR REPLACE FUNCTION story.clock() RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT query_time FROM phen_streams WHERE stream = 'checked');
END $$;
CREATE OR REPLACE FUNCTION story.report(tables json, numbers json, refusal text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    shown jsonb := (SELECT to_jsonb(s) FROM phen_streams s WHERE stream = 'checked');
BEGIN
    RETURN jsonb_strip_nulls(jsonb_build_object(
        'query_time', story.micros((shown ->> 'query_time')::timestamptz),
        'window_start', story.micros((shown ->> 'window_start')::timestamptz),
        'horizon', story.last_sealed((shown ->> 'horizon')::timestamptz),
        'inexact_repairs', shown -> 'inexact_repairs', 'stale_inputs', shown -> 'stale_inputs',
        'tables', tables, 'numbers', numbers, 'refusal', nullif(refusal, '00000')));
END $$;
-- Reports the rows that were lost. The partition may have gone before.
CREATE OR REPLACE FUNCTION story.lose(parent text, part text, how text) RETURNS json LANGUAGE plpgsql AS $$
DECLARE
    lost integer[];
BEGIN
    IF EXISTS (SELECT FROM pg_inherits WHERE inhrelid = to_regclass('source.' || part)) THEN
        EXECUTE format('SELECT array_agg(n) FROM source.%I', part) INTO lost;
        EXECUTE format(CASE how WHEN 'drop' THEN 'DROP TABLE source.%2$I' WHEN 'truncate' THEN 'TRUNCATE source.%2$I'
                                ELSE 'ALTER TABLE source.%I DETACH PARTITION source.%I' END, parent, part);
    END IF;
    RETURN json_build_object('numbers', json_build_object(parent, coalesce(lost, '{{}}')));
END $$;
"""

RESET = """SELECT phen_drop('checked', if_exists => true, cascade => true) \\gset
DROP SCHEMA IF EXISTS source CASCADE;
CREATE SCHEMA source;"""


def has_report(step: Step) -> bool:
    return isinstance(step, Call | Resize | LosePartition)


def report_of(line: str) -> Report:
    report = Report(**json.loads(line))
    for rows in report.tables.values():
        rows[:] = [Detection(tuple(key), start, OPEN if end is None else end, *more) for key, start, end, *more in rows]
    return report


def stretched(formula: Formula, unit: int) -> Formula:
    seconds = formula.seconds * unit if isinstance(formula.seconds, int) else formula.seconds
    terms = formula.terms
    if terms and isinstance(terms[0], Measure) and terms[0].function in IN_SECONDS:
        terms = (terms[0], Constant(terms[1].value * unit))
    return replace(formula, seconds=seconds, terms=terms, parts=tuple(stretched(part, unit) for part in formula.parts))


class Writer:
    def __init__(self, story: Story) -> None:
        self.story, self.sources, self.unit = story, story.sources, story.timeline.unit
        self.inputs = {source.name: source for source in story.inputs}
        self.definitions: dict[str, Definition] = {}
        self.is_retained = False

    def length(self, units: int | None) -> str:
        return "NULL" if units is None else f"'{units * self.unit} s'"

    def setting(self) -> str:
        story = self.story
        follows = ", follow_changes => true" if story.follows else ""
        lines = [RESET, f"SET phen.batch_rows = {story.batch_rows or 'DEFAULT'};", "BEGIN;"]
        lines += [line for source in story.inputs for line in self.create(source)]
        declarations = list(map(self.sources.declare, story.inputs))
        if story.parameters:
            rows = ", ".join(f"('{name[1:]}', {self.value(name, value)})" for name, value in story.parameters.items())
            lines.append(f"CREATE TABLE source.settings (name, value) AS VALUES {rows};")
            declarations.append("input parameters setting(name, value) from source.settings.")
        lines.append(
            f"SELECT phen_create('checked', {self.length(story.size.step)}, {self.length(story.size.window)}, "
            f"{self.length(story.clock.resolution)}, {self.sources.moment(story.clock.since)}{follows}) \\gset"
        )
        return "\n".join([*lines, self.define(declarations), "COMMIT;"])

    def create(self, source: Input) -> Iterator[str]:
        """An interval is partitioned by its end, as it is purged."""
        if source.name not in self.story.partitions:
            yield self.sources.create(source)
            return
        key, time_type = self.sources.time_columns(source)[-1], self.sources.time_types[source.name]
        if key == "period":
            key, time_type = "upper(period)", "timestamptz"
        yield self.sources.create(source, f" PARTITION BY RANGE ({key})")
        limits = [self.sources.moment(time, time_type) for time in self.story.partitions[source.name]]
        ranges = [f"FOR VALUES FROM ({start}) TO ({end})" for start, end in zip(limits, limits[1:])]
        for index, bounds in enumerate([*ranges, "DEFAULT"]):
            yield f"CREATE TABLE source.{source.name}_{index} PARTITION OF source.{source.name} {bounds};"

    def value(self, name: str, value: int) -> str:
        return f"{value * self.unit if name == DURATION else value}::numeric"

    @staticmethod
    def define(statements: list[str]) -> str:
        text = "\n    ".join(statements)
        return f"SELECT count(*) FROM phen_define('checked', $text$\n    {text}\n$text$) \\gset"

    def sql(self, step: Step) -> str:
        match step:
            case Insert(name, rows):
                return self.sources.insert(self.inputs[name], rows)
            case Update(name, number, row):
                return self.sources.update(self.inputs[name], number, row)
            case Delete(numbers):
                deletes = [self.sources.delete(self.inputs[name], doomed) for name, doomed in numbers.items()]
                return "\n".join(["BEGIN;", *deletes, "COMMIT;"] if len(deletes) > 1 else deletes)
            case Truncate(name):
                return f"TRUNCATE source.{name};"
            case LosePartition(name, index, how):
                return f"SELECT story.lose('{name}', '{name}_{index}', '{how}');"
            case SetParameter(name, value):
                return f"UPDATE source.settings SET value = {self.value(name, value)} WHERE name = '{name[1:]}';"
            case Retain(keep, purge):
                self.is_retained = True
                return f"SELECT phen_retain('checked', {self.length(keep)}, purge => {purge}) \\gset"
            case Follow(follows):
                return f"SELECT phen_alter('checked', follow_changes => {follows}) \\gset"
            case Resize(length, window):
                alter = f"SELECT phen_alter('checked', {self.length(length)}, {self.length(window)}) \\gset"
                return f"{alter}\nSELECT story.report(NULL, NULL, NULL);"
            case Define(definitions):
                self.definitions |= {definition.name: definition for definition in definitions}
                real = (replace(definition, body=stretched(definition.body, self.unit)) for definition in definitions)
                return self.define(list(map(definition_text, real)))
            case Undefine(name):
                self.definitions = without(self.definitions, name)
                return f"SELECT phen_undefine('checked', '{name}', cascade => true) \\gset"
        return self.call(step)

    def call(self, call: Call) -> str:
        """The times yield to the clock, which a rewind may have left later than planned."""
        time = self.sources.moment(call.time)
        if call.procedure == "run":
            return f"CALL phen_run('checked', greatest({time}, {self.clock()}));\n{self.report('NULL')}"
        if call.procedure == "refresh":
            return f"CALL phen_refresh('checked', {time});\n{self.report('NULL')}"
        lines = [
            "\\set ON_ERROR_STOP off",
            f"CALL phen_rewind('checked', least({time}, {self.clock()}));",
            "\\set refusal :SQLSTATE \\set ON_ERROR_STOP on",
            "\\if :ERROR",
            f"CALL phen_run('checked', {self.clock()});",
            "\\endif",
        ]
        return "\n".join([*lines, self.report(":'refusal'")])

    def clock(self) -> str:
        """In discrete time a query is at the last time of its tick, so that all the tick's rows are up to it."""
        resolution = self.story.clock.resolution
        if resolution < 2:
            return "story.clock()"
        return f"date_bin({self.length(resolution)}, story.clock(), 'epoch') + {self.length(resolution - 1)}"

    def report(self, refusal: str) -> str:
        tables, numbers = [], []
        for name, definition in self.definitions.items():
            if not definition.hidden:
                arguments = ", ".join(column_name(variable.name) for variable in definition.head)
                columns = f"id, json_build_array({arguments}), start_time, end_time, during, duration_seconds"
                tables.append(f"\n    '{name}', ARRAY(SELECT story.detection({columns}) FROM checked.{name})")
        for name, source in self.inputs.items():
            if self.is_retained and source.kind != "condition":
                numbers.append(f"'{name}', ARRAY(SELECT n FROM source.{name})")
        objects = ", ".join(f"json_build_object({', '.join(fields)})" for fields in (tables, numbers))
        return f"SELECT story.report({objects}, {refusal});"


def sql_of(story: Story) -> str:
    writer = Writer(story)
    return "\n".join([writer.setting(), *map(writer.sql, story.steps), ""])
