"""A YAML file that `extends` another says only what is different. docs/reference/extends.md has the rule.

Mappings are merged key by key, and any other value is replaced. `null` takes a key out, and a mapping of
another `kind` replaces the old one whole.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from plc.files.yamlfile import Row, Table, Text


def home(text: Text) -> Path:
    """The folder of the file in which this was written."""
    return Path(text.at.source.name).parent


def beside(relative: Text) -> Path:
    """Where a path leads, from the file in which it was written."""
    return Path(os.path.normpath(home(relative) / relative))


def find_file(name: Text) -> Path:
    """Raises `CheckError` if it is not there."""
    if not beside(name).is_file():
        raise CheckError.single(name.at, "bad-value", f"there is no file '{name}' to extend")
    return beside(name)


@dataclass(frozen=True)
class Inheritance:
    """How a kind of file names its base, and which of its parts are not to be taken apart.

    A place is the keys that lead to it, such as `("inputs",)`; `()` is the top of the file.
    """

    key: str = "extends"
    find: Callable[[Text], Path] = find_file
    whole: tuple[tuple[str, ...], ...] = ()  # mappings whose entries are replaced, and never merged
    # Lists that are really mappings, each with what tells its items apart
    keyed: Mapping[tuple[str, ...], Callable[[Any], Hashable]] = field(default_factory=dict)


EXTENDS = Inheritance()


def read(path: Path, *ways: Inheritance) -> tuple[Table, list[Path]]:
    """The merged table, and the files that went into it, the oldest first. Raises `InputError`.

    Each file may name its base in one of the `ways`; by default, with `extends` and a path.
    """
    files, table = [path], yamlfile.read(Source.read(path))
    heirs: list[tuple[Table, Inheritance]] = []
    while used := [way for way in ways or [EXTENDS] if table.get(way.key) is not None]:
        way = used[-1]
        name, at = table[way.key], table.places[way.key]
        if len(used) > 1:
            raise CheckError.single(at, "bad-value", f"give `{used[0].key}` or `{way.key}`, not both")
        if not isinstance(name, Text):
            raise CheckError.single(at, "bad-value", f"`{way.key}` takes the name of one file")
        base = way.find(name)
        if any(base.samefile(file) for file in files):
            raise CheckError.single(at, "recursion", f"'{name}' extends itself")
        files.insert(0, base)
        heirs.insert(0, (table, way))
        table = yamlfile.read(Source.read(base))
    for heir, way in heirs:
        table = _merge(table, heir, way, ())
    return table, files


def _merge(base: Table, own: Table, way: Inheritance, place: tuple[str, ...]) -> Table:
    merged = Table(base)
    merged.at, merged.places = own.at, base.places | own.places
    for key, value in own.items():
        old, inner = base.get(key), (*place, key)
        if value is None and key in base:
            del merged[key]
        elif isinstance(value, Row) and isinstance(old, Row) and inner in way.keyed:
            merged[key] = _merge_items(old, value, way.keyed[inner])
        elif (
            isinstance(value, Table)
            and isinstance(old, Table)
            and place not in way.whole
            and (inner in way.whole or value.get("kind") in (None, old.get("kind")))
        ):
            merged[key] = _merge(old, value, way, inner)
        else:
            merged[key] = value
    return merged


def _merge_items(base: Row, own: Row, identity: Callable[[Any], Hashable]) -> Row:
    """The base's items that are not given again, and then the file's own."""
    given = set(map(identity, own))
    kept = [n for n, item in enumerate(base) if identity(item) not in given]
    merged = Row([*(base[n] for n in kept), *own])
    merged.places = [*(base.places[n] for n in kept), *own.places]
    return merged
