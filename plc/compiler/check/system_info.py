"""Keeps TwinCAT's _AppInfo and _TaskInfo up to date, in a program that uses them or the system's clocks.

The work is done by two functions of the library's twincat/base/system_info.st. This file only calls them.
"""

from __future__ import annotations

from plc.compiler import syntax, typed, types
from plc.compiler.check.declarations import Resolver
from plc.compiler.check.statements import Statements
from plc.compiler.executable import Task
from plc.compiler.lowering.build import path, perform
from plc.compiler.typed import Routine
from plc.files.diagnostics import Location

_LIST = "TwinCAT_SystemInfoVarList"


def is_used(resolver: Resolver) -> bool:
    namespace = resolver.library.inner.get(_LIST.upper())
    return bool(namespace and set(namespace.globals.values()) & set(resolver.borrowed()))


def keep_up(
    resolver: Resolver, start: Routine, entries: dict[str, Routine], tasks: list[Task], application: str
) -> None:
    """Begin `start` with the tasks' settings, and wrap each entry in one that begins its task's cycle."""
    at = start.at
    tasks = tasks or [Task("PlcTask", None, 20, list(entries), [])]
    for number, task in reversed(list(enumerate(tasks, 1))):
        settings = (
            syntax.Literal(at, application[:63], "STRING"),
            syntax.Literal(at, number),
            syntax.Literal(at, task.name[:63], "STRING"),
            syntax.Literal(at, task.interval or 0, "TIME"),
            syntax.Literal(at, min(task.priority, 2**16 - 1)),
        )
        start.body[:0] = _call(resolver, start, "__DECLARE_TASK", *settings)
    for name, program in entries.items():
        number, task = next(((n, t) for n, t in enumerate(tasks, 1) if name in t.programs), (1, tasks[0]))
        assert program.owner
        entry = Routine(program.name, program.at, program.owner, types.Record(program.name))
        has_interval = syntax.Literal(at, bool(task.interval), "BOOL")
        entry.body = _call(
            resolver,
            entry,
            "__BEGIN_CYCLE",
            syntax.Literal(at, number),
            has_interval,
            _wall_clock(resolver, at),
        )
        this = typed.This(at, program.owner)
        entry.body.append(typed.Perform(at, typed.Call(at, types.VOID, program, this, program.owner, [], [])))
        entry.calls[program] = at
        entries[name] = entry


def _wall_clock(resolver: Resolver, at: Location) -> syntax.Expression:
    """A project's controller writes it into `plc.time` before each scan."""
    controller = resolver.variables.globals.find("plc")
    clock = controller.type.find("time") if controller and isinstance(controller.type, types.Record) else None
    return path(at, "plc", "time") if clock and clock.type is types.LREAL else syntax.Literal(at, 0.0)


def _call(resolver: Resolver, caller: Routine, name: str, *given: syntax.Expression) -> list[typed.Statement]:
    scope = resolver.scope_in(resolver.user)
    scope.routine = caller
    return Statements(scope).block([perform(path(caller.at, name), *given)])
