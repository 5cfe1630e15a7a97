"""Variables in the arena, by path, as ordinary Python values.

A TIME is seconds, an enumeration its value's name, a date its literal's text, an array a list, and a
structure or an instance a dict.
"""

from __future__ import annotations

import math
import numbers
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from plc.compiler import conversion, executable, literals, pointers, values
from plc.compiler.types import LREAL, Array, DataType, Enumeration, Kind, Record, String, Variable
from plc.files.diagnostics import InputError, UnknownName

Memory = bytes | bytearray | memoryview

_STEP = re.compile(r"\.?([^.\[\]]+)|\[([-\d, ]{1,60})\]")


class BadValue(InputError, ValueError):
    """A value that a variable cannot take."""


class Place(NamedTuple):
    """Where a variable lies in the arena."""

    path: str
    type: DataType
    offset: int
    retained: bool = False

    @classmethod
    def of_globals(cls, globals: Record) -> Place:
        return cls("", globals, executable.GLOBALS)

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + self.type.size)

    def children(self) -> Iterator[Place]:
        """The fields of a record, or the rows of an array. A VAR_IN_OUT belongs to someone else."""
        if isinstance(self.type, Record):
            for start, variables in (
                (self.offset, self.type.variables),
                (executable.GLOBALS, self.type.statics),
            ):
                yield from (self._field(v, start) for v in variables.values() if not v.by_reference)
        elif isinstance(self.type, Array):
            low, high = self.type.bounds[0]
            yield from map(self._row, range(low, high + 1))

    def _field(self, v: Variable, start: int) -> Place:
        path = f"{self.path}.{v.name}" if self.path else v.name
        return Place(path, v.type, start + v.offset, v.retained or (self.retained and not v.volatile))

    def _row(self, index: int) -> Place:
        assert isinstance(self.type, Array)
        row, low = self.type.row, self.type.bounds[0][0]
        return Place(f"{self.path}[{index}]", row, self.offset + (index - low) * row.size, self.retained)

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    def find(self, path: str) -> Place:
        """The place at `a.b[2].c` below this one, in any letter case. Raises `UnknownName`."""
        place = self
        if not path or _STEP.sub("", path):
            raise UnknownName("variable", path, [])
        for name, indices in _STEP.findall(path):
            for step in [name] if name else indices.split(","):
                place = place._step(step.strip(), bool(name), path)
        return place

    def _step(self, step: str, by_name: bool, path: str) -> Place:
        if isinstance(self.type, Array) and not by_name and re.fullmatch(r"-?\d+", step):
            low, high = self.type.bounds[0]
            if not low <= int(step) <= high:
                raise BadValue(f"{path}: index {step} is outside {low}..{high}")
            return self._row(int(step))
        if isinstance(self.type, Record) and (v := self.type.find(step)) and not v.by_reference:
            return self._field(v, self.offset)
        children = list(self.children()) if isinstance(self.type, Record) else []
        for child in children:
            if child.name.upper() == step.upper():
                return child
        raise UnknownName("variable", f"{self.path}.{step}".lstrip("."), [child.path for child in children])

    def read(self, memory: Memory) -> Any:
        if isinstance(self.type, Record):
            return {child.name: child.read(memory) for child in self.children()}
        if isinstance(self.type, Array):
            return [child.read(memory) for child in self.children()]
        return _from_raw(values.unpack(self.type, memory, self.offset), self.type)

    def encode(self, value: object) -> list[tuple[int, bytes]]:
        """The offsets and bytes that would give this place `value`. Raises `BadValue`."""
        if isinstance(self.type, Array) and (reals := _reals(value, self.type)):  # such as a planner's table
            return [(self.offset, struct.pack(f"={len(reals)}d", *reals))]
        if isinstance(self.type, Record) and isinstance(value, Mapping):
            return [change for name, part in value.items() for change in self.find(str(name)).encode(part)]
        if (
            isinstance(self.type, Array)
            and hasattr(value, "__len__")
            and not isinstance(value, str | Mapping)
        ):
            rows, parts = list(self.children()), list(value)  # type: ignore[call-overload]
            if len(parts) != len(rows):
                raise BadValue(f"{self.path} takes {len(rows)} values, not {len(parts)}")
            return [change for row, part in zip(rows, parts, strict=True) for change in row.encode(part)]
        try:
            return [(self.offset, values.pack(self.type, _to_raw(value, self.type)))]
        except (ValueError, OverflowError) as error:
            raise BadValue(f"{self.path} cannot be {value!r}: {error}") from None

    def write(self, memory: bytearray | memoryview, value: object) -> None:
        apply(memory, self.encode(value))

    def locate(self, offset: int, type: DataType) -> Place | None:
        """The variable of this type that starts at this offset."""
        if not self.offset <= offset <= self.offset + self.type.size:
            return None
        if self.type is type:
            return self if self.offset == offset else None
        if isinstance(self.type, Array) and self.type.row.size:
            low, high = self.type.bounds[0]
            return self._row(min(high, low + (offset - self.offset) // self.type.row.size)).locate(
                offset, type
            )
        return next(filter(None, (child.locate(offset, type) for child in self.children())), None)


def apply(memory: bytearray | memoryview, changes: Sequence[tuple[int, bytes]]) -> None:
    for offset, data in changes:
        memory[offset : offset + len(data)] = data


def _reals(value: Any, array: Array) -> list[float]:
    """All the elements, if the array is of LREAL and `value` is lists of floats in just its shape."""
    level = [value]
    for low, high in array.bounds:
        if not all(type(row) is list and len(row) == high - low + 1 for row in level):
            return []
        level = [element for row in level for element in row]
    return level if array.element is LREAL and set(map(type, level)) == {float} else []


def _from_raw(raw: values.Raw, type: DataType) -> Any:
    if isinstance(type, Enumeration):
        return type.names.get(int(raw), raw)
    if type.kind is Kind.POINTER:
        return pointers.offset_of(int(raw))
    if type.kind is Kind.DURATION:
        return int(raw) / literals.SECOND
    if type.kind is Kind.MOMENT:
        return conversion.moment_text(int(raw), type)
    if type.kind is Kind.CHARACTER:
        return conversion.to_text(raw, type)
    return raw


def _to_raw(value: object, type: DataType) -> values.Raw:
    if isinstance(value, str):
        return _text_to_raw(value, type)
    if type.kind is Kind.BOOL and value in (0, 1):
        return bool(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if type.kind is Kind.REAL:
            if math.isfinite(value) and math.isinf(values.single(float(value))) and type.size == 4:
                raise ValueError("it is too large for REAL")
            return float(value)
        if type.kind is Kind.DURATION and math.isfinite(value):
            return _whole(round(float(value) * literals.SECOND), type)
        if isinstance(type, Enumeration) and value in type.names:
            return int(float(value))
        if type.is_integer and math.isfinite(value) and value == math.floor(value):
            return _whole(int(value), type)  # type: ignore[call-overload]
    raise ValueError(_expected(type))


def _text_to_raw(text: str, type: DataType) -> values.Raw:
    if isinstance(type, String):
        if len(values.characters(text, type.width)) > type.capacity * type.width:
            raise ValueError(f"it is longer than {type.capacity} characters")
        return text
    if isinstance(type, Enumeration) and (number := type.find(re.split("[.#]", text)[-1])) is not None:
        return number
    if conversion.is_temporal(type):
        return literals.TEMPORAL[type.name](text.rpartition("#")[2])
    if type.kind is Kind.CHARACTER and len(text) == 1:
        return conversion.from_text(text, type)
    raise ValueError(_expected(type))


def _whole(value: int, type: DataType) -> int:
    if not type.holds(value):
        raise ValueError(f"{type} holds {type.limits[0]} to {type.limits[1]}")
    return value


def _expected(type: DataType) -> str:
    if isinstance(type, Enumeration):
        return f"choose from {', '.join(type.values)}"
    wanted = {
        Kind.BOOL: "true or false",
        Kind.REAL: "a number",
        Kind.STRING: "text",
        Kind.DURATION: "seconds",
    }
    return f"it takes {'a whole number' if type.is_integer else wanted.get(type.kind, f'a value of {type}')}"
