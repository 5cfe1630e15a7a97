"""Structured Text that is a part of Nasmyth itself: the cyclic I/O, and the twin's engine.

Such code has no library and calls no Python. Python sees its globals as a ctypes structure, and calls its
PROGRAMs as procedures: the VAR_INPUTs are the arguments, and a VAR_OUTPUT is the result.
"""

from __future__ import annotations

import ctypes
import functools
import mmap
import os
import struct
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from plc.compiler import executable, native
from plc.files.diagnostics import Source
from plc.host import cache

if TYPE_CHECKING:
    from plc.compiler.types import DataType, Record

Files = tuple[tuple[str, str], ...]  # names and texts

_NO_WATCHDOG = 2**62
_Entry = ctypes.PYFUNCTYPE(ctypes.c_int32, *[ctypes.c_int64] * 5)
_SCALARS = {
    "?": ctypes.c_bool,
    "b": ctypes.c_int8,
    "B": ctypes.c_uint8,
    "h": ctypes.c_int16,
    "H": ctypes.c_uint16,
    "i": ctypes.c_int32,
    "I": ctypes.c_uint32,
    "q": ctypes.c_int64,
    "Q": ctypes.c_uint64,
    "f": ctypes.c_float,
    "d": ctypes.c_double,
}


class EmbeddedFault(RuntimeError):
    """Embedded code failed a run-time check, such as that of an array's bounds."""


class _Array(NamedTuple):
    element: _Layout
    length: int


class _Structure(NamedTuple):
    name: str
    size: int
    fields: tuple[tuple[str, int, _Layout], ...]  # names, offsets and layouts


_Layout = str | _Array | _Structure  # a scalar is its letter in the `struct` module


class _Procedure(NamedTuple):
    number: int  # of its entry point
    arguments: str  # a `struct` format
    arguments_at: int
    result: str
    result_at: int


class _Compiled(NamedTuple):
    """Far less than an `Executable`, so that it is quick to read from the cache."""

    code: bytes
    arena_size: int
    layout: _Structure
    procedures: dict[str, _Procedure]
    constants: dict[str, int]
    faults: dict[int, str]
    initial: list[tuple[int, bytes]]


class Code:
    """Compiled files, loaded into this process. Get it from `load`."""

    def __init__(self, compiled: _Compiled) -> None:
        self.compiled, self._loaded = compiled, native.Loaded(compiled.code)
        self.constants: Any = types.SimpleNamespace(**compiled.constants)  # the enumerations' values
        self.globals: Any = _ctype(compiled.layout)
        self.entries = {
            name: self._loaded.address(f"entry.{procedure.number}")
            for name, procedure in compiled.procedures.items()
        }


@functools.lru_cache(maxsize=256)
def load(files: Files, linked: str = "") -> Code:
    """`linked` is LLVM IR that defines the {external} functions. Raises `CheckError`."""
    key = ["embedded", *native.processor(), linked, *(part for file in files for part in file)]
    return Code(cache.cached(key, lambda: _compile(files, linked), code=("compiler",)))


def load_with_foreign(paths: Iterable[Path], root: Path) -> Code:
    """`.st` and `.ll` files, with the functions of embedded_foreign.st. They are named from `root`."""
    own = [Path(__file__).with_name(f"embedded_foreign{suffix}") for suffix in (".st", ".ll")]
    texts = {os.path.relpath(path, root): path.read_text("utf-8") for path in (*own, *paths)}
    files = tuple((name, text) for name, text in texts.items() if name.endswith(".st"))
    return load(files, "\n".join(text for name, text in texts.items() if name.endswith(".ll")))


class Instance:
    """The code with an arena of its own. `address` and `code.entries` let native code call it."""

    def __init__(self, code: Code) -> None:
        self.code = code
        self.arena = mmap.mmap(-1, code.compiled.arena_size, flags=mmap.MAP_PRIVATE)  # paged in as it is used
        for offset, data in code.compiled.initial:
            self.arena[offset : offset + len(data)] = data
        self.variables: Any = code.globals.from_buffer(self.arena, executable.GLOBALS)
        self.address = ctypes.addressof(self.variables) - executable.GLOBALS

    def procedure(self, name: str) -> Callable[..., Any]:
        """Calling it may raise `EmbeddedFault`."""
        _, arguments, arguments_at, result, result_at = self.code.compiled.procedures[name]
        entry, arena, address = _Entry(self.code.entries[name]), self.arena, self.address
        give, take = struct.Struct(arguments).pack_into, struct.Struct(result).unpack_from

        def call(*given: object) -> Any:
            give(arena, arguments_at, *given)
            if entry(address, 0, 0, 1, _NO_WATCHDOG):
                raise self.fault()
            return take(arena, result_at)[0] if result else None

        return call

    def fault(self) -> EmbeddedFault:
        """Why an entry point has given a status other than 0."""
        site, value = struct.unpack_from("=2q", self.arena, executable.FAULT_SITE)
        return EmbeddedFault(self.code.compiled.faults[site].replace("{}", str(value)))


def address_of(structure: Any, field: str) -> int:
    """Where a field of one of the globals' structures lies in this process's memory."""
    return ctypes.addressof(structure) + int(getattr(type(structure), field).offset)


def bytes_of(variable: Any) -> memoryview:
    """The memory of one of the globals' structures or arrays."""
    return memoryview((ctypes.c_char * ctypes.sizeof(variable)).from_buffer(variable)).cast("B")


@functools.cache
def _ctype(layout: _Layout) -> Any:
    if isinstance(layout, str):
        return _SCALARS[layout]
    if isinstance(layout, _Array):
        return _ctype(layout.element) * layout.length
    fields, end = [], 0
    for name, offset, inner in (*layout.fields, (":end", layout.size, _Array("B", 0))):
        if offset > end:
            fields.append((f":before {name}", ctypes.c_uint8 * (offset - end)))
        if offset >= end:  # of a union, Python sees the first member
            fields.append((name, _ctype(inner)))
            end = offset + ctypes.sizeof(fields[-1][1])
    return type(layout.name, (ctypes.Structure,), {"_fields_": fields, "__slots__": ()})


def _compile(files: Files, linked: str) -> _Compiled:
    from plc.compiler import pipeline
    from plc.compiler.check import check

    units = pipeline.parse_sources([Source(name, text) for name, text in files])
    program = pipeline.assemble(check(units, []), False, linked)
    constants: dict[str, int] = {}
    layout = _layout(program.globals, constants)
    assert isinstance(layout, _Structure)
    globals = program.globals.variables
    return _Compiled(
        program.code,
        program.arena_size,
        layout,
        {name: _procedure(n, program.globals, name) for n, name in enumerate(program.programs)},
        constants,
        {
            number: f"{site.at}: {site.message}"
            for number, site in enumerate(program.sites)
            if isinstance(site, executable.FaultSite)
        },
        [(executable.GLOBALS + v.offset, v.initial) for v in globals.values() if any(v.initial)],
    )


def _layout(type: DataType, constants: dict[str, int]) -> _Layout:
    """The values of the enumerations that it meets are added to `constants`."""
    from plc.compiler import types, values

    if isinstance(type, types.Record):
        fields = ((v.name, v.offset, _layout(v.storage, constants)) for v in type.variables.values())
        return _Structure(type.name, type.size, tuple(fields))
    if isinstance(type, types.Array):
        return _Array(_layout(type.element, constants), type.count)
    if isinstance(type, types.Enumeration):
        constants |= type.values
    return values.struct_code(type) if type.is_scalar else _Array("B", type.size)


def _procedure(number: int, globals: Record, name: str) -> _Procedure:
    from plc.compiler import types, values

    instance = globals.variables[name.upper()]
    assert isinstance(instance.type, types.Record)
    variables = instance.type.variables.values()

    def packing(section: str) -> tuple[str, int]:
        own = [v for v in variables if v.section == section]
        start = end = own[0].offset if own else 0
        format = "=" if own else ""
        for v in own:
            format, end = f"{format}{v.offset - end}x{values.struct_code(v.type)}", v.offset + v.type.size
        return format, executable.GLOBALS + instance.offset + start

    return _Procedure(number, *packing("VAR_INPUT"), *packing("VAR_OUTPUT"))
