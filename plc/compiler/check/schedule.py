"""CONFIGURATION: the instances of programs, and the tasks that run them.

The first instance of a program is the program itself, under either name. A further one is a copy.

Passes: `TASK fast(INTERVAL := T#2ms, PRIORITY := 0); PROGRAM servo WITH fast : Servo;`
Fails:  `PROGRAM servo : TON;` (not a PROGRAM), `TASK slow(INTERVAL := speed);` (not a constant).
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from plc.compiler import syntax, types
from plc.compiler.check import folding
from plc.compiler.check.errors import Invalid
from plc.compiler.check.scope import Scope
from plc.compiler.executable import Task
from plc.compiler.lowering.build import path, perform, variable, when
from plc.files.diagnostics import Report, recovering, suggest

_LAST = 2**16  # the priority of programs that have no task


class Schedule:
    def __init__(self, units: Sequence[syntax.Unit], report: Report) -> None:
        self.unit = syntax.Unit()  # the copies, and the programs that connect an instance or await its event
        self.connected: set[syntax.Pou] = set()  # programs that one of those calls
        self.runs: dict[syntax.Instance, syntax.Pou] = {}
        self._report = report
        programs = {p.name.upper(): p for unit in units for p in unit.pous if p.kind == "PROGRAM"}
        taken: set[syntax.Pou] = set()
        for instance in (instance for unit in units for instance in unit.instances):
            at, wanted = instance.at, instance.type.name
            if (program := programs.get(wanted.rpartition(".")[2].upper())) is None:
                hint = suggest(wanted, (program.name for program in programs.values()))
                report.error(instance.type.at, "unknown-name", f"there is no PROGRAM '{wanted}'{hint}")
                continue
            event = _event(instance.task)
            is_wrapped = bool(instance.connections or event)
            if program in taken:
                name = f"{instance.name}:{program.name}" if is_wrapped else instance.name
                self.unit.pous.append(program := dataclasses.replace(program, name=name))
            taken.add(program)
            if is_wrapped:
                self.connected.add(program)
                call = syntax.Perform(
                    at, syntax.Call(at, syntax.Name(at, program.name), instance.connections)
                )
                program = syntax.Pou(at, "PROGRAM", instance.name, body=[call])
                if event:
                    program.variables.append(variable(at, "task:event", "R_TRIG"))
                    program.body = [
                        perform(path(at, "task:event"), event),
                        when(path(at, "task:event", "Q"), call),
                    ]
                self.unit.pous.append(program)
            self.runs[instance] = program

    def tasks(self, scope: Scope) -> list[Task]:
        """In the order in which they run."""
        tasks: dict[syntax.Task | None, Task] = {}
        for instance, program in self.runs.items():
            with recovering(self._report):
                if instance.task not in tasks:
                    tasks[instance.task] = (
                        _task(instance.task, scope) if instance.task else Task("", None, _LAST, [], [])
                    )
                tasks[instance.task].programs.append(program.name)
                tasks[instance.task].instances.append(instance.name)
        return sorted(tasks.values(), key=lambda task: task.priority)


def _event(task: syntax.Task | None) -> syntax.Expression | None:
    """What starts a SINGLE task, by rising."""
    return (
        next((s.value for s in task.settings if (s.name or "").upper() == "SINGLE"), None) if task else None
    )


def _task(task: syntax.Task, scope: Scope) -> Task:
    settings = {"INTERVAL": 0, "PRIORITY": 0}
    for setting in task.settings:
        name = (setting.name or "").upper()
        if name == "SINGLE":
            continue
        if name not in settings or setting.value is None:
            raise Invalid(setting.at, "bad-declaration", "a task takes INTERVAL or SINGLE, and PRIORITY")
        value = scope.value_as(setting.value, types.TIME if name == "INTERVAL" else types.DINT)
        settings[name] = int(folding.require(value))
        if settings[name] < 0:
            raise Invalid(setting.at, "out-of-range", f"a task's {name} cannot be negative")
    if settings["INTERVAL"] and _event(task):
        raise Invalid(task.at, "unsupported", "a task with both SINGLE and INTERVAL is not supported")
    return Task(task.name, settings["INTERVAL"] or None, settings["PRIORITY"], [], [])
