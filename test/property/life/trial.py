"""Plays stories on a server and judges them; shows a story; shrinks one that fails."""

import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from formulas import definition_text
from life.model import Model, Report
from life.oracle import Fault, Oracle
from life.script import PROLOGUE, Writer, has_report, report_of, sql_of
from life.steps import Call, Define, Delete, Insert, LosePartition, Resize, Step, Story, Update
from life.timeline import NEVER
from server import psql

MARK = "next story\n"


@dataclass
class Outcome:
    kind: str = ""  # of the fault, if there is one
    lines: list[str] = field(default_factory=list)
    tally: Counter[str] = field(default_factory=Counter)
    steps: int | None = None  # that were judged, up to the fault

    @property
    def nature(self) -> tuple[str, list[str]]:
        return self.kind, [line.partition("ERROR:")[2] for line in self.lines if "ERROR:" in line][-1:]


def summary(step: Step) -> str:
    """In the story's own times."""

    def row_text(number, row) -> str:
        times = "" if row.start is None else f" at {row.start}" + ("" if row.end is None else f" to {row.end}")
        return f"{number}: {list(row.values)}{times}"

    match step:
        case Insert(name, rows):
            return f"Insert into {name} {', '.join(row_text(*row) for row in rows.items())}"
        case Update(name, number, row):
            return f"Update {name} {row_text(number, row)}"
        case Define(definitions):
            return " ".join(map(definition_text, definitions))
    return str(step)


def judge(story: Story, output: str, error: str) -> Outcome:
    """`error` is why psql stopped, if it did. The output is judged as far as it goes."""
    oracle, lines = Oracle(story), iter(output.splitlines())
    for index, step in enumerate(story.steps):
        try:
            line = next(lines, None) if has_report(step) else ""
            if line is None:
                raise Fault("error", *error.splitlines()[-6:])
            oracle.take(step, report_of(line) if line else None)
        except Fault as fault:
            kind, *details = fault.args
            place = f"{kind} fault {'by' if kind == 'error' else 'at'} step {index}, {summary(step)}"
            context = [f"horizons: {oracle.describe_horizons()}", *map(definition_text, oracle.definitions.values())]
            return Outcome(kind, [place, *details, *context], oracle.tally, None if kind == "error" else index + 1)
        except Exception:  # such as a time far outside the story; the seed must not be lost
            return Outcome("oracle", [f"the oracle broke at step {index}", *traceback.format_exc().splitlines()])
    return Outcome("error", error.splitlines()[-6:]) if error else Outcome(tally=oracle.tally)


def play(stories: Sequence[Story], database: str) -> list[Outcome]:
    """Many stories share a session. After an error, the rest get another."""
    scripts, outcomes = [f"\\echo {MARK}{sql_of(story)}" for story in stories], []
    while len(outcomes) < len(stories):
        done = psql(PROLOGUE + "".join(scripts[len(outcomes) :]), f"--dbname={database}")
        *whole, last = done.stdout.split(MARK)[1:] or [""]
        error = (done.stderr or f"psql ended with status {done.returncode}") if done.returncode else ""
        for output, message in [*((output, "") for output in whole), (last, error)]:
            outcomes.append(judge(stories[len(outcomes)], output, message))
    return outcomes


def annotated(story: Story) -> Iterator[str]:
    """The script, with the horizons that the model expects if the clock and the window move as planned."""
    writer, model, timeline = Writer(story), Model(story), story.timeline
    size, until = story.size, NEVER
    yield f"-- Comments count time in units of {timeline.unit} s from {writer.sources.moment(0)}."
    yield "\\set ON_ERROR_STOP on\n\\pset tuples_only on\n\\pset format unaligned"
    yield PROLOGUE + writer.setting()
    for index, step in enumerate(story.steps):
        yield f"\n-- Step {index}: {summary(step)}"
        size = step if isinstance(step, Resize) else size
        if isinstance(step, Call) and step.procedure != "refresh":
            until = step.time
        window = NEVER if until == NEVER else timeline.real(story.clock.floor(until) + size.step - size.window) + 1
        report = Report(timeline.real(until), window)
        if isinstance(step, Call):
            report.window_start = max(window, model.shown.window_start if step.procedure != "rewind" else NEVER)
            model.move_horizons(step, report)
            model.close_call(report, until)
            yield f"-- The window then starts at {timeline.describe(report.window_start)}."
            yield f"-- Horizons: {model.describe_horizons()}."
        elif not isinstance(step, Resize):
            model.take(step, Report(numbers={step.input: step.numbers}) if isinstance(step, LosePartition) else None)
        yield writer.sql(step)


def smaller(step: Step) -> Iterator[Step | None]:
    yield None
    if isinstance(step, Insert) and len(step.rows) > 1:
        rows = list(step.rows.items())
        size = len(rows) // 2
        while size:
            for start in range(0, len(rows), size):
                yield replace(step, rows=dict(rows[:start] + rows[start + size :]))
            size //= 2
    elif isinstance(step, Define) and len(step.definitions) > 1:
        for definition in step.definitions:
            yield Define(tuple(other for other in step.definitions if other is not definition))
    elif isinstance(step, Delete) and len(step.numbers) > 1:
        for name in step.numbers:
            yield Delete({other: numbers for other, numbers in step.numbers.items() if other != name})


def is_playable(story: Story) -> bool:
    """Whether it starts with a run, and defines all that it uses."""
    model, known = Model(story), {source.name for source in story.inputs} | story.parameters.keys()
    calls = [step for step in story.steps if isinstance(step, Call)]
    for step in story.steps:
        if isinstance(step, Define):
            model.take(step)
            if any(outline.uses.keys() - known - model.definitions.keys() for outline in model.outlines.values()):
                return False
    return bool(calls) and calls[0].procedure == "run"


def shrink(story: Story, database: str) -> tuple[Story, Outcome]:
    """Drops steps, rows and definitions while a fault of the same kind stays."""
    (outcome,) = play([story], database)

    story, size = replace(story, steps=story.steps[: outcome.steps]), None
    while outcome.kind and size != (size := len(sql_of(story))):
        index = len(story.steps) - 1
        while index >= 0:
            for step in smaller(story.steps[index]):
                candidate = replace(story, steps=story.steps[:index] + [step] * bool(step) + story.steps[index + 1 :])
                if is_playable(candidate) and (found := play([candidate], database)[0]).nature == outcome.nature:
                    story, outcome = candidate, found
                    index -= not step
                    break
            else:
                index -= 1
    return story, outcome
