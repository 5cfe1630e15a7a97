"""Where a program's variables lie, as plain data that one release can give to another.

It is a list of types, the globals first, which name each other by their places in the list. The engines in
recordings write it as they always have, so `rebuild` must go on reading every form that it has had.
"""

from __future__ import annotations

import functools
import hashlib
from typing import Any

from plc.compiler import types
from plc.compiler.executable import Executable
from plc.compiler.types import Array, DataType, Kind, Record, Variable
from plc.files.diagnostics import Source

Layout = list[dict[str, Any]]

_COPIED = ("name", "section", "offset", "constant", "retained", "volatile")  # of a variable


def layout_hash(program: Executable) -> str:
    def shape(type: DataType) -> object:
        if isinstance(type, Record):
            return [(v.name, v.offset, shape(v.storage)) for v in type.variables.values()]
        return (type.bounds, shape(type.element)) if isinstance(type, Array) else type.name

    return hashlib.sha256(repr([program.arena_size, shape(program.globals)]).encode()).hexdigest()


def describe(globals: Record) -> Layout:
    found: list[DataType] = [globals]
    numbers: dict[DataType, int] = {globals: 0}

    def number(type: DataType) -> int:
        if type not in numbers:
            numbers[type] = len(found)
            found.append(type)
        return numbers[type]

    def table(variables: dict[str, Variable]) -> dict[str, dict[str, Any]]:
        return {
            key: {"type": number(v.type), **{name: getattr(v, name) for name in _COPIED}}
            for key, v in variables.items()
        }

    def details(type: DataType) -> dict[str, Any]:
        match type:
            case Record():
                return {
                    "form": "record",
                    "base": number(type.base) if type.base else None,
                    "interfaces": [number(interface) for interface in type.interfaces],
                    "variables": table(type.variables),
                    "statics": table(type.statics),
                }
            case Array():
                return {"form": "array", "bounds": type.bounds, "element": number(type.element)}
            case types.OpenArray():
                return {"form": "open array", "dimensions": type.dimensions, "element": number(type.element)}
            case types.String():
                return {"form": "string", "capacity": type.capacity, "width": type.width}
            case types.Subrange():
                return {"form": "subrange", "base": number(type.base), "low": type.low, "high": type.high}
            case types.Enumeration():
                return {"form": "enumeration", "base": number(type.base), "values": type.values}
            case types.Pointer():
                return {"form": "pointer", "target": number(type.target)}
        return {"form": "elementary"}

    return [
        {"name": t.name, "kind": t.kind.name, "size": t.size, "alignment": t.alignment, **details(t)}
        for t in found  # it grows as types are met
    ]


def rebuild(layout: Layout) -> Record:
    """The globals, with enough of their types to read them and to carry them into another program."""
    nowhere = Source("<recording>", "").at()

    @functools.cache
    def type_of(number: int) -> Any:
        """A record has its size at once, and its variables later, since they may point back at it."""
        entry = layout[number]
        name, kind, size, alignment = entry["name"], Kind[entry["kind"]], entry["size"], entry["alignment"]
        match entry["form"]:
            case "record":
                record = Record(name, kind)
                record.size, record.alignment = size, alignment
                return record
            case "array":
                return Array(entry["bounds"], type_of(entry["element"]))
            case "open array":
                return types.OpenArray(entry["dimensions"], type_of(entry["element"]))
            case "string":
                return types.String(entry["capacity"], entry["width"])
            case "subrange":
                return types.Subrange(type_of(entry["base"]), entry["low"], entry["high"])
            case "enumeration":
                return types.Enumeration(name, type_of(entry["base"]), entry["values"])
            case "pointer":
                return types.Pointer(type_of(entry["target"]), name)
        own = types.ELEMENTARY.get(name)
        return own if own and (own.kind, own.size) == (kind, size) else DataType(name, kind, size, alignment)

    def table(variables: dict[str, dict[str, Any]]) -> dict[str, Variable]:
        return {key: Variable(**v | {"type": type_of(v["type"])}, at=nowhere) for key, v in variables.items()}

    for number, entry in enumerate(layout):
        if entry["form"] == "record":
            record = type_of(number)
            record.base = None if entry["base"] is None else type_of(entry["base"])
            record.interfaces = set(map(type_of, entry["interfaces"]))
            record.variables, record.statics = table(entry["variables"]), table(entry["statics"])
    globals: Record = type_of(0)
    return globals
