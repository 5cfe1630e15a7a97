"""The figures of a plant.yaml by path, such as `rotation.friction` or `lines.coupler.latency`."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from plc.files.diagnostics import CheckError, UnknownName
from plc.files.yamlfile import Row, Table, Text

SECTIONS = ("lines", "conditions")  # a path that starts with neither lies among the parts


def entries(plant: Table) -> dict[str, Any]:
    """What the first names of a path stand for."""
    return _parts(plant) | {section: plant[section] for section in SECTIONS if section in plant}


def _parts(holder: Table) -> dict[str, Any]:
    """A group stands for the parts in it."""
    parts = holder.get("parts")
    return {
        name: _parts(entry) if isinstance(entry, Table) and entry.get("kind") == "group" else entry
        for name, entry in (parts.items() if isinstance(parts, Table) else ())
    }


def walk(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Everything below a value, by path. A list's items count from 0."""
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in inner:
        below = f"{path}.{key}" if path else str(key)
        yield below, item
        yield from walk(item, below)


def replace(figures: Mapping[Text, Any], roots: Collection[str], mechanism: str, plant: Table) -> None:
    """Put in the figures that are this mechanism's. Raises `CheckError`."""
    for written, value in figures.items():
        first, _, rest = written.partition(".")
        if first in roots and first != mechanism:
            continue
        path = rest if first in roots else str(written)
        known = dict(walk(entries(plant)))
        parent, _, key = path.rpartition(".")
        holder = known.get(parent)
        if isinstance(holder, Table):
            holder[Text.placed(key, written.at)], holder.places[key] = value, written.at
        elif isinstance(holder, Row) and path in known:
            holder[int(key)], holder.places[int(key)] = value, written.at
        else:
            raise CheckError.single(written.at, "unknown-name", str(UnknownName("figure", path, known)))
