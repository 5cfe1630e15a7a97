"""Functions and blocks that are declared `{external}` in ST and implemented in Python.

The implementation of a unit in `filters.st` is the function of the same name in `filters.py`, beside it,
or in the file that `{external 'other.py'}` names.
It is given a `View` of the unit's variables; what it returns is a FUNCTION's result.
"""

from __future__ import annotations

import functools
import importlib.util
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from plc.compiler import executable, pointers
from plc.compiler.executable import ExternalSite
from plc.compiler.types import Array, OpenArray, Record, String, bound_names
from plc.files.diagnostics import CheckError, suggest
from plc.runtime.memory import Place


class View:
    """A unit's variables as attributes. A structure is another view; an array is read and written whole."""

    _arena: bytearray
    _record: Record
    _offset: int

    def __init__(self, arena: bytearray, record: Record, offset: int) -> None:
        vars(self).update(_arena=arena, _record=record, _offset=offset)

    def _place(self, name: str) -> Place:
        variable = self._record.find(name)
        if variable is None:
            hint = suggest(name, (v.name for v in self._record.variables.values()))
            raise AttributeError(f"{self._record} has no variable '{name}'{hint}")
        offset, type = self._offset + variable.offset, variable.type
        if variable.by_reference:
            (pointer,) = struct.unpack_from("=Q", self._arena, offset)
            offset = pointers.offset_of(pointer)
            if isinstance(type, OpenArray):
                bounds = (bound_names(variable.name, n) for n in range(type.dimensions))
                type = Array(
                    [(getattr(self, low), getattr(self, high)) for low, high in bounds], type.element
                )
            elif isinstance(type, String) and 0 < pointers.extent_of(pointer) < type.size:
                type = String(pointers.extent_of(pointer) // type.width - 1, type.width)
            if not executable.GLOBALS <= offset <= len(self._arena) - type.size:
                raise ValueError(f"the VAR_IN_OUT '{name}' is not connected")
        return Place(variable.name, type, offset)

    def __getattr__(self, name: str) -> Any:
        place = self._place(name)
        return (
            View(self._arena, place.type, place.offset)
            if isinstance(place.type, Record)
            else place.read(self._arena)
        )

    def __setattr__(self, name: str, value: object) -> None:
        self._place(name).write(self._arena, value)


def implementation(site: ExternalSite) -> Callable[[View], object]:
    """Raises `CheckError` if the file or the function is missing, or the file cannot be imported."""
    path = executable.implementation_file(site.at, site.file)
    if not path.is_file():
        raise CheckError.single(site.at, "external", f"{site.name} is {{external}}, but there is no {path}")
    try:
        module = _import(path.resolve(), path.stat().st_mtime_ns)
    except Exception as error:
        raise CheckError.single(site.at, "external", f"{path} cannot be imported: {error!r}") from None
    wanted = site.name.replace("_", "").lower()
    for name, function in vars(module).items():
        if name.replace("_", "").lower() == wanted and callable(function):
            found: Callable[[View], object] = function
            return found
    raise CheckError.single(site.at, "external", f"{path} has no function {site.name}")


@functools.cache
def _import(path: Path, version: int) -> ModuleType:
    specification = importlib.util.spec_from_file_location(f"external_{abs(hash((path, version)))}", path)
    assert specification and specification.loader
    module = sys.modules[specification.name] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module
