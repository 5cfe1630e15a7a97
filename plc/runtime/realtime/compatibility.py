"""What a reload may change, and what it has changed."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import pydantic

from plc.compiler.types import Array, DataType, Enumeration
from plc.files.diagnostics import InputError, Location
from plc.project import Project
from plc.runtime.migration import Migration
from plc.runtime.recording.recorder import device_places
from plc.runtime.requests import Access

MAX_LISTED = 10


def check(old: Project, new: Project, capacity: int) -> None:
    """Raises `InputError` for a change that the I/O process and the shared memory cannot follow."""
    for what, same in (
        ("the mechanisms or their types have", _mechanisms(old) == _mechanisms(new)),
        ("the tasks or their cycles have", _cycles(old) == _cycles(new)),
        ("the plugins have", old.plugins.digests == new.plugins.digests),
        ("the links or their devices have", _plain(old.links) == _plain(new.links)),
        ("the devices' inputs or outputs have", _image(old) == _image(new)),
        ("the variables' size has greatly", new.program.state_size <= capacity),
    ):
        if not same:
            raise InputError(f"{what} changed, which takes a restart")


def same_interface(old: Project, new: Project) -> bool:
    """Whether clients can be shown the new program as they were the old."""
    return bool(_plain(old.interface) == _plain(new.interface)) and _shown_types(old) == _shown_types(new)


def summary(migration: Migration) -> str:
    lines = [f"{len(migration.kept)} variables keep their values"]
    for heading, paths in (
        ("new", migration.added),
        ("removed", migration.removed),
        ("of another type, so started afresh", migration.retyped),
    ):
        if paths:
            more = f" and {len(paths) - MAX_LISTED} more" if len(paths) > MAX_LISTED else ""
            lines.append(f"{heading}: {', '.join(paths[:MAX_LISTED])}{more}")
    return "\n".join(lines)


def _mechanisms(project: Project) -> dict[str, str]:
    return {root: project.interface.components[root] for root in project.roots}


def _cycles(project: Project) -> dict[str, int]:
    return {task.name: task.cycle for task in project.tasks}


def _image(project: Project) -> list[tuple[str, str, int]]:
    parts = device_places(project, "link", "inputs", "outputs")
    return [(v.path, v.type.name, v.offset - part.offset) for part in parts for v in part.children()]


def _shown_types(project: Project) -> list[object]:
    access, methods = Access(project), project.interface.methods
    arguments = [f"{path}.request.{name}" for path, method in methods.items() for name in method.arguments]
    return [_described(access.place(path).type) for path in (*project.interface.tags, *arguments)]


def _described(type: DataType) -> object:
    if isinstance(type, Array):
        return type.bounds, _described(type.element)
    return type.name, type.values if isinstance(type, Enumeration) else None


def _plain(value: object) -> object:
    """What was read from files, without where in them it stood."""
    if isinstance(value, Location):
        return None
    if isinstance(value, pydantic.BaseModel):
        return _plain(dict(value))
    if dataclasses.is_dataclass(value):
        return [_plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        return [(key, _plain(part)) for key, part in value.items()]
    return [_plain(part) for part in value] if isinstance(value, list | tuple) else value
