"""Shorthand for the pieces of syntax that lowering makes."""

from __future__ import annotations

import functools

from plc.compiler import syntax as s
from plc.files.diagnostics import Location


def path(at: Location, first: str, *rest: str) -> s.Expression:
    place: s.Expression = s.Name(at, first)
    for name in rest:
        place = s.Select(at, place, name)
    return place


def perform(callee: s.Expression, *arguments: s.Expression) -> s.Statement:
    return s.Perform(callee.at, s.Call(callee.at, callee, [s.Argument(a.at, None, a) for a in arguments]))


def when(condition: s.Expression, *body: s.Statement) -> s.Statement:
    return s.If(condition.at, [(condition, list(body))], [])


def every(*conditions: s.Expression) -> s.Expression:
    return functools.reduce(lambda a, b: s.Binary(a.at, "AND", a, b), conditions)


def variable(at: Location, name: str, type: str, initial: s.Initial | None = None) -> s.Declaration:
    return s.Declaration(at, name, s.NamedType(at, type), initial)
