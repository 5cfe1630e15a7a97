"""A sequential function chart becomes calls of SFC_STEP and SFC_ACTION, from the library's chart.st.

In each scan the transitions are tested against the steps as they were, then the steps change, then the
actions run. So a step lasts for one scan at least, and of the transitions that leave it only one fires.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from plc.compiler import printer
from plc.compiler import syntax as s
from plc.compiler.lowering.build import every, path, perform, variable, when
from plc.files.diagnostics import Report, suggest

# Each qualifier: the method of SFC_ACTION, the step's flag that drives it, and how its time is compared.
_QUALIFIERS = {
    "N": ("hold", "X", None),
    "S": ("store", "X", None),
    "R": ("clear", "X", None),
    "P": ("hold", "entered", None),
    "P1": ("hold", "entered", None),
    "P0": ("hold", "exited", None),
    "L": ("hold", "X", "<"),
    "D": ("hold", "X", ">="),
    "DS": ("store", "X", ">="),
    "SD": ("store_after", "entered", "passed on"),
    "SL": ("hold_for", "entered", "passed on"),
}


def lower(holder: s.Pou, block: s.Pou, report: Report) -> None:
    """`holder` has the chart as its body: it is `block` itself, or one of its actions."""
    if not (holder.steps or holder.transitions) or not _is_sound(holder, report):
        return
    for step in holder.steps:
        flag = s.StructInitial(step.at, [(s.Name(step.at, "entering"), s.Literal(step.at, True, "BOOL"))])
        block.variables.append(variable(step.at, step.name, "SFC_STEP", flag if step.initial else None))
    ordered = sorted(holder.transitions, key=lambda t: math.inf if t.priority is None else t.priority)
    holder.body = [
        *(perform(path(step.at, step.name, "begin")) for step in holder.steps),
        *map(_transition, ordered),
        *(perform(path(step.at, step.name, "evolve")) for step in holder.steps),
        *_actions(holder, block),
    ]


def _is_sound(holder: s.Pou, report: Report) -> bool:
    errors = report.errors
    if holder.kind not in ("PROGRAM", "FUNCTION_BLOCK", "ACTION"):
        report.error(holder.at, "bad-chart", f"a {holder.kind} has no memory, so it cannot hold a chart")
    if holder.body:
        report.error(holder.body[0].at, "bad-chart", "in a chart, statements belong in an ACTION")
    if not any(step.initial for step in holder.steps):
        report.error(holder.at, "bad-chart", f"the chart of {holder.name} has no initial step")
    steps = {step.name.upper(): step.name for step in holder.steps}
    for transition in holder.transitions:
        for end in (*transition.sources, *transition.targets):
            if end.name.upper() not in steps:
                hint = suggest(end.name, steps.values())
                report.error(end.at, "unknown-name", f"there is no step '{end.name}'{hint}")
    for use in (use for step in holder.steps for use in step.associations):
        if use.qualifier not in _QUALIFIERS:
            report.error(use.at, "bad-chart", f"{use.qualifier} is not one of {', '.join(_QUALIFIERS)}")
        elif (_QUALIFIERS[use.qualifier][2] is None) != (use.duration is None):
            need = "takes no" if use.duration else "needs a"
            report.error(use.at, "bad-chart", f"the qualifier {use.qualifier} {need} duration")
    return report.errors == errors


def _transition(transition: s.Transition) -> s.Statement:
    leave = (perform(path(step.at, step.name, "leave")) for step in transition.sources)
    enter = (perform(path(step.at, step.name, "enter")) for step in transition.targets)
    enabled = every(*(path(step.at, step.name, "ready") for step in transition.sources))
    return when(enabled, when(transition.condition, *leave, *enter))


def _actions(holder: s.Pou, block: s.Pou) -> Iterator[s.Statement]:
    """Variables are written first. Then the actions run, in the order in which they are declared."""
    controls: dict[str, tuple[str, s.Expression]] = {}
    for step in holder.steps:
        for use in step.associations:
            written = printer.expression(use.action)
            if written.upper() not in controls:
                control = re.sub(r"[\W_]+", "_", f"{holder.name}_{written}_control")
                if any(control.upper() == taken.upper() for taken, _ in controls.values()):  # a.x and a_x
                    control += str(len(controls))
                controls[written.upper()] = control, use.action
                block.variables.append(variable(use.at, control, "SFC_ACTION"))
            yield _drive(controls[written.upper()][0], step, use)
    bodies = [member.name.upper() for member in block.members if member.name.upper() in controls]
    for key, (control, action) in controls.items():
        at = action.at
        yield perform(path(at, control))
        if key not in bodies:
            yield when(path(at, control, "decides"), s.Assign(at, action, path(at, control, "Q")))
    for control, action in map(controls.__getitem__, bodies):
        yield when(path(action.at, control, "Q"), perform(action))


def _drive(control: str, step: s.Step, use: s.Association) -> s.Statement:
    method, flag, comparison = _QUALIFIERS[use.qualifier]
    condition, arguments = path(use.at, step.name, flag), []
    if use.duration and comparison in ("<", ">="):
        condition = every(condition, s.Binary(use.at, comparison, path(use.at, step.name, "T"), use.duration))
    elif use.duration:
        arguments.append(use.duration)
    return when(condition, perform(path(use.at, control, method), *arguments))
