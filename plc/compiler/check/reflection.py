"""Gives each string that is marked `instance-path` the path of its instance, as its initial value."""

from __future__ import annotations

import functools
import io
from collections.abc import Iterator

from plc.compiler import syntax, types, values
from plc.compiler.check.variables import Variables
from plc.compiler.types import Array, DataType, Record, String
from plc.files.diagnostics import Report


def write_paths(variables: Variables, application: str, report: Report) -> None:
    marked = set()
    for variable, (declaration, _, _) in variables.declared.items():
        if syntax.INSTANCE_PATH in declaration.qualifiers and variable.type is not types.VOID:
            if isinstance(variable.type, String) and not variable.by_reference:
                marked.add(variable)
            else:
                report.error(variable.at, "bad-type", "an instance's path needs a STRING of its own")
    if not marked:
        return

    @functools.cache
    def has_marks(type: DataType) -> bool:
        if isinstance(type, Array):
            return has_marks(type.element)
        parts = type.variables.values() if isinstance(type, Record) else ()
        return any(part in marked or has_marks(part.storage) for part in parts)

    def paths(type: DataType, offset: int, path: str) -> Iterator[tuple[int, bytes]]:
        if isinstance(type, Array):
            low, high = type.bounds[0]
            for index in range(low, high + 1):
                row = f"{path[:-1]},{index}]" if path.endswith(",") else f"{path}[{index}]"
                row = f"{row[:-1]}," if len(type.bounds) > 1 else row
                yield from paths(type.row, offset + (index - low) * type.row.size, row)
        elif isinstance(type, Record):
            for part in type.variables.values():
                if part in marked:
                    yield offset + part.offset, values.pack(part.type, path)
                elif has_marks(part.storage):
                    yield from paths(
                        part.type, offset + part.offset, f"{path}.{part.name.rpartition(':')[2]}"
                    )

    for whole in variables.globals.variables.values():
        if has_marks(whole.type):
            declared = variables.declared.get(whole)
            names = (
                application,
                declared.declaration.namespace if declared else "",
                whole.name.rpartition(":")[2],
            )
            image = io.BytesIO(whole.initial.ljust(whole.type.size, b"\0"))
            whole.initial = b""  # so that the image is changed in place
            for offset, text in paths(whole.type, 0, ".".join(filter(None, names))):
                image.seek(offset)
                image.write(text)
            whole.initial = image.getvalue()
