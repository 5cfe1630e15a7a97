"""Puts a scenario's figures in place of those of a plant.yaml."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from plc.files.diagnostics import CheckError, UnknownName
from plc.files.yamlfile import Row, Table, Text
from twin.plant.paths import entries, walk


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
