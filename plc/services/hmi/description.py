"""What the page needs to know of a project: its screens, variables, methods and links."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any

from plc.compiler.types import Array, DataType, Enumeration, Kind
from plc.files.diagnostics import InputError
from plc.project import Project
from plc.services.backend import Backend
from plc.services.history import is_recorded
from plc.services.hmi import screens
from plc.services.tag_table import Point

_KINDS = {
    Kind.BOOL: "bool",
    Kind.REAL: "real",
    Kind.DURATION: "real",
    Kind.SIGNED: "integer",
    Kind.UNSIGNED: "integer",
}

log = logging.getLogger("plc")


def describe(backend: Backend) -> dict[str, Any]:
    project, interface = backend.project, backend.project.interface
    return {
        "project": project.name,
        "screens": [
            _screen(backend, m.name, screens.locate(m.name, m.folder))
            for m in project.members[-1:] + project.members[:-1]
        ],
        "folders": {**interface.folders, **backend.own.folders},
        "variables": {path: _variable(point) for path, point in backend.tags.points.items()},
        "methods": {
            path: {
                "description": method.description,
                "role": method.role,
                "arguments": [(name, field.default) for name, field in method.arguments.items()],
                "confirm": method.confirm,
                "starts_from": {n: f"{interface.owner(path)}.{v}" for n, v in method.starts_from.items()},
            }
            for path, method in interface.methods.items()
        },
        "alarms": {
            **{
                p: {"remedy": a.remedy, "watched": bool(a.when) or a.severity == "warning"}
                for p, a in interface.alarms.items()
            },
            **{path: {"remedy": alarm.remedy, "watched": True} for path, alarm in backend.own.alarms.items()},
        },
        "moving": moving_mechanisms(project),
        "links": [
            {
                "name": link.name,
                "protocol": link.protocol,
                "address": str(link.address),
                "devices": [d.path for d in link.devices],
            }
            for link in project.links
        ],
    }


def moving_mechanisms(project: Project) -> list[str]:
    """What "Stop all" stops: the whole, and each mechanism with an axis. A cryostat goes on cooling."""
    parts = project.interface.components.items()
    with_axes = {path.partition(".")[0] for path, type in parts if project.catalogue.extends(type, "Axis")}
    return [root for root in project.roots if root in with_axes or root == project.roots[-1]]


def _screen(backend: Backend, root: str, file: Path | None) -> dict[str, Any]:
    """A faulty screen file does not keep the operator from the mechanism."""
    try:
        return screens.load_one(backend.project, root, file) | {"root": root}
    except InputError as error:
        log.warning("%s gets a generated screen, since its own has errors:\n%s", root, error)
        problem = "Its screen file has errors, so this screen is generated. plc check shows them."
        return screens.load_one(backend.project, root, None) | {"root": root, "problem": problem}


def _variable(point: Point) -> dict[str, Any]:
    tag, type = point.tag, point.type
    element: DataType = type.element if isinstance(type, Array) else type
    found = {
        "description": tag.description,
        "unit": tag.unit,
        "range": tag.range,
        "writer": tag.writer,
        "kind": _KINDS.get(element.kind, "text"),
        "choices": list(element.values) if isinstance(element, Enumeration) else None,
        "list": isinstance(type, Array),
        "recorded": is_recorded(tag, type),
    }
    return {key: value for key, value in found.items() if value}
