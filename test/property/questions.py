"""Asks phen_preview and phen_why about a case that has run to its end."""

import json
from collections import defaultdict

from comparison import Table, difference
from evaluator import OPEN
from explanations import Judge, Line, tree_of
from formulas import Definition, definition_text
from script import Script, column_name

EXPLAINED = 6  # detections of each table
MARK = "questions"
BOUNDS = "source.seconds(lower(q.during)), source.seconds(upper(q.during))"


def sql_for(script: Script) -> str:
    statements = [f"\\echo {MARK}", "BEGIN READ ONLY;"]
    for name, definition in script.definitions.items():
        statements.append(
            f"SELECT json_build_array('preview', '{name}', arguments, {BOUNDS}) "
            f"FROM phen_preview('checked', $${definition_text(definition)}$$) q;"
        )
        if not definition.hidden:
            statements.append(
                f"SELECT json_build_array('why', '{name}', arguments, {BOUNDS}, id, depth, formula) "
                f"FROM (SELECT id FROM checked.{name} ORDER BY hashint8(id) LIMIT {EXPLAINED}) d, "
                f"phen_why('checked', '{name}', id) q;"
            )
    return "\n".join([*statements, "COMMIT;\n"])


def head_values(definition: Definition, arguments: dict) -> tuple:
    return tuple(arguments[column_name(variable.name)] for variable in definition.head)


def first_fault(script: Script, output: str) -> list[str]:
    """The stored tables have been held against the same evaluator, so a preview that passes equals its table."""
    previews: dict[str, Table] = defaultdict(list)
    explanations: dict[str, dict[int, list[tuple[int, Line]]]] = defaultdict(lambda: defaultdict(list))
    for question, name, arguments, start, end, *more in map(json.loads, output.splitlines()):
        span = None if start is None else (int(start), OPEN if end is None else int(end))
        if question == "preview":
            previews[name].append(((head_values(script.definitions[name], arguments), *span), 0))
        else:
            row_id, depth, formula = more
            explanations[name][row_id].append((depth, Line(formula, arguments, span)))

    truth = script.evaluator(script.checkpoints[-1], script.until)
    remaining = script.evaluator(script.checkpoints[-1], script.until)
    remaining.inputs = {
        name: [row for n, row in rows.items() if (name, n) not in script.purged] for name, rows in script.rows.items()
    }
    judge = Judge(truth, is_purged=bool(script.purged))
    for name, definition in script.definitions.items():
        faults = [f"preview: {row}" for row in difference(remaining.detections(name), previews[name])]
        detections = set() if definition.hidden else truth.detections(name)
        roots = list(map(tree_of, explanations[name].values()))
        explained = {(head_values(definition, root.arguments), *root.span) for root in roots}
        if len(explained & detections) != min(len(detections), EXPLAINED):
            faults.append(f"why: its first lines are {explained}")
        faults += [f"why: {fault}" for root in roots for fault in judge.faults_of_detection(definition, root)]
        if faults:
            return [f"{name} at the end", *faults[:4], *map(definition_text, script.definitions.values())]
    return []
