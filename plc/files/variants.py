"""A YAML file that `extends` another says only what is different.

Mappings are merged key by key, and any other value is replaced. `null` takes a key out, and a mapping of
another `kind` replaces the old one whole.
"""

from __future__ import annotations

import os
from pathlib import Path

from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from plc.files.yamlfile import Table, Text


def read(path: Path) -> tuple[Table, list[Path]]:
    """The merged table, and the files that went into it, the oldest first. Raises `InputError`."""
    files, tables = [path], [yamlfile.read(Source.read(path))]
    while (base := tables[0].get("extends")) is not None:
        at = tables[0].places["extends"]
        if not isinstance(base, Text) or not beside(base).is_file():
            raise CheckError.single(at, "bad-value", f"there is no file '{base}' to extend")
        if any(beside(base).samefile(file) for file in files):
            raise CheckError.single(at, "recursion", f"'{base}' extends itself")
        files.insert(0, beside(base))
        tables.insert(0, yamlfile.read(Source.read(files[0])))
    merged = tables[0]
    for table in tables[1:]:
        merged = _merge(merged, table)
    return merged, files


def home(text: Text) -> Path:
    """The folder of the file in which this was written."""
    return Path(text.at.source.name).parent


def beside(relative: Text) -> Path:
    """Where a path leads, from the file in which it was written."""
    return Path(os.path.normpath(home(relative) / relative))


def _merge(base: Table, own: Table) -> Table:
    merged = Table(base)
    merged.at, merged.places = own.at, base.places | own.places
    for key, value in own.items():
        old = base.get(key)
        if value is None and key in base:
            del merged[key]
        elif (
            isinstance(value, Table)
            and isinstance(old, Table)
            and value.get("kind") in (None, old.get("kind"))
        ):
            merged[key] = _merge(old, value)
        else:
            merged[key] = value
    return merged
