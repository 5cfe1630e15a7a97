"""Checks all that the user declares and all of the library that it reaches, and orders the routines.

Passes: a function that calls another.
Fails:  two functions that call each other.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from plc.compiler import syntax, typed
from plc.compiler.check import initials
from plc.compiler.check.declarations import Resolver
from plc.compiler.check.errors import recovering
from plc.compiler.check.namespace import Named
from plc.compiler.check.statements import Statements
from plc.compiler.typed import Routine
from plc.compiler.types import Record
from plc.diagnostics import Report


def check(units: Sequence[syntax.Unit], library: Sequence[syntax.Unit]) -> typed.Program:
    """Raises `CheckError` with every error found."""
    report = Report()
    resolver = Resolver(units, library, report)
    user = resolver.user
    entries: dict[str, Routine] = {}
    for item in (*user.globals.values(), *user.types.values(), *user.functions.values()):
        with recovering(report):
            routine = _declare(item, resolver)
            if routine and isinstance(item, syntax.Pou) and item.kind == "PROGRAM":
                entries[item.name] = routine
    checked = _callees_first(_check_bodies(resolver), report)
    warnings = report.finish()
    return typed.Program(
        resolver.globals, entries, _callees_first(entries.values(), report), checked, warnings
    )


def _declare(item: Named, resolver: Resolver) -> Routine | None:
    if isinstance(item, syntax.Pou) and item.kind == "FUNCTION":
        return resolver.routine(item, None, None)
    if resolver.user.globals.get(item.name.upper()) is item:
        if isinstance(item, syntax.Declaration) and item.section != "VAR_GLOBAL":
            resolver.report.error(
                item.at, "bad-declaration", f"{item.section} belongs inside a program or block"
            )
        resolver.global_variable(item.name, resolver.user)
        if isinstance(item, syntax.Declaration):
            return None
    type = resolver.declared_type(item).type
    resolver.fill(type, item.at)
    if not isinstance(item, syntax.Pou) or not isinstance(type, Record):
        return None
    for member in item.members:
        resolver.routine(member, type, type)
    return resolver.routine(item, type, type)


def _check_bodies(resolver: Resolver) -> list[Routine]:
    checked = []
    while resolver.unchecked:
        routine, pou, scope = resolver.unchecked.popleft()
        assignments: list[syntax.Statement] = [
            syntax.Assign(d.at, syntax.Name(d.at, d.name), d.initial)
            for d in pou.variables
            if routine.frame.find(d.name)
            and isinstance(d.initial, syntax.Expression)
            and initials.is_computed(d, scope)
        ]
        try:
            routine.body = Statements(scope).block([*assignments, *pou.body])
        except RecursionError:
            resolver.report.error(pou.at, "limit", f"the code of '{pou.name}' is nested too deeply")
        checked.append(routine)
    return checked


def _callees_first(roots: Iterable[Routine], report: Report) -> list[Routine]:
    done: dict[Routine, None] = {}
    path: list[Routine] = []

    def visit(routine: Routine) -> None:
        path.append(routine)
        for callee, at in routine.calls.items():
            if callee in path:
                cycle = " → ".join(r.name for r in [*path[path.index(callee) :], callee])
                report.error(at, "recursion", f"recursion is not allowed: {cycle}")
            elif callee not in done:
                visit(callee)
        done[path.pop()] = None

    for root in roots:
        if root not in done:
            visit(root)
    return list(done)
