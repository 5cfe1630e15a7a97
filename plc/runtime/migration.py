"""Carries variables from one program's arena to another's, by path and type.

The plan is made ahead, so that carrying it out is little more than a few copies.
"""

from __future__ import annotations

import bisect
import struct
from collections.abc import Iterator
from typing import NamedTuple

from plc.compiler import executable, pointers, values
from plc.compiler.types import Array, DataType, Enumeration, Kind, Pointer, Record
from plc.files.diagnostics import InputError
from plc.runtime.executor import Changes
from plc.runtime.memory import Memory, Place

_POINTER = struct.Struct("=Q")


class CannotCarry(InputError):
    """A variable's present value has no meaning in the new program."""


class Span(NamedTuple):
    old: int
    new: int
    size: int


class Spans:
    """Where the bytes of one layout lie in another."""

    def __init__(self, spans: list[Span]) -> None:
        self._spans: list[Span] = []
        for span in sorted(spans):
            last = self._spans[-1] if self._spans else None
            if last and span.old - last.old == span.new - last.new <= last.size:
                self._spans[-1] = last._replace(size=max(last.size, span.old + span.size - last.old))
            else:
                self._spans.append(span)

    def copy(self, old: Memory, new: bytearray) -> None:
        for source, target, size in self._spans:
            new[target : target + size] = old[source : source + size]

    def copy_back(self, new: Memory, old: bytearray) -> None:
        for target, source, size in self._spans:
            old[target : target + size] = new[source : source + size]

    def agree(self, old: Memory, new: Memory) -> bool:
        return all(old[a : a + size] == new[b : b + size] for a, b, size in self._spans)

    def translate(self, changes: Changes) -> list[tuple[int, bytes]]:
        """The same changes in the new layout, less any bytes that have no place there."""
        translated = []
        for offset, data in changes:
            index = max(0, bisect.bisect_right(self._spans, offset, key=lambda span: span.old) - 1)
            while index < len(self._spans) and (span := self._spans[index]).old < offset + len(data):
                start, end = max(offset, span.old), min(offset + len(data), span.old + span.size)
                if start < end:
                    translated.append((start - span.old + span.new, data[start - offset : end - offset]))
                index += 1
        return translated


class Migration:
    """Constants, and variables that are new or of a new type, keep the new program's initial values."""

    def __init__(self, old: Record, new: Record) -> None:
        self.added: list[str] = []
        self.removed: list[str] = []
        self.retyped: list[str] = []
        self.kept: list[tuple[Place, Place]] = []  # values and arrays of them, but for pointers
        self._renumbered: list[tuple[Place, Place]] = []  # enumerations whose values have changed
        self._pointers: list[tuple[Place, Place, bool]] = []  # and whether each is a VAR_IN_OUT
        self._targets: dict[tuple[int, str], int] = {}  # the new offset, by the old one and a type there
        self._extents: dict[tuple[int, int], range] = {}  # the new span, by the old offset and size
        self._padding: list[Span] = []  # it is copied too, so that spans merge
        self._old_end = executable.GLOBALS + old.size
        self._match(Place.of_globals(old), Place.of_globals(new), False)
        spans = [Span(source.offset, target.offset, source.type.size) for source, target in self.kept]
        self._values, self.spans = Spans(spans), Spans(spans + self._padding)

    def carry(self, old: Memory, new: bytearray) -> None:
        """Raises `CannotCarry`."""
        self.spans.copy(old, new)
        for source, target in self._renumbered:
            assert isinstance(target.type, Enumeration)
            name = source.read(old)
            if (number := target.type.find(str(name))) is None:
                raise CannotCarry(f"{source.path} is {name}, which {target.type} no longer has")
            new[target.span] = values.pack(target.type, number)
        for source, target, set_at_each_call in self._pointers:
            moved = self._relocated(_POINTER.unpack_from(old, source.offset)[0], source.type)
            if moved is None and not set_at_each_call:
                raise CannotCarry(f"{source.path} points at a variable that the new program does not have")
            _POINTER.pack_into(new, target.offset, moved or 0)

    def differences(self, old: Memory, new: Memory) -> Iterator[tuple[Place, Place]]:
        """The variables of both programs whose values are not the same."""
        for source, target in () if self.spans.agree(old, new) else self.kept:
            if old[source.span] != new[target.span] and repr(source.read(old)) != repr(target.read(new)):
                yield source, target
        yield from ((s, t) for s, t in self._renumbered if s.read(old) != t.read(new))

    def _relocated(self, pointer: int, type: DataType) -> int | None:
        offset, size = pointers.offset_of(pointer), pointers.extent_of(pointer)
        if not executable.GLOBALS <= offset < self._old_end:  # null, or left pointing into a function's frame
            return 0
        start = offset - ((offset - (pointer >> 32)) & pointers.MAX_EXTENT)
        whole = self._extents.get((start, size)) if size else None  # the variable that it came from
        moved = self._targets.get((offset, type.target.name.upper() if isinstance(type, Pointer) else ""))
        if whole and offset == start + size:
            moved = whole.stop
        elif moved is None:
            moved = next((moved for moved, _ in self._values.translate([(offset, b"\0")])), None)
        if moved is None or not whole or len(whole) > pointers.MAX_EXTENT:
            return moved
        return moved | (whole.start & pointers.MAX_EXTENT) << 32 | len(whole) << 48

    def _match(self, old: Place, new: Place, constant: bool) -> None:
        if not _alike(old.type, new.type):
            self.retyped.append(new.path)
            return
        self._extents.setdefault((old.offset, old.type.size), range(new.span.start, new.span.stop))
        for name in _type_names(new.type):
            self._targets.setdefault((old.offset, name), new.offset)
        if isinstance(old.type, Record):
            self._match_records(old, new, constant)
        elif isinstance(old.type, Array) and not _same_plain_values(old.type, new.type):
            for old_row, new_row in zip(old.children(), new.children(), strict=True):
                self._match(old_row, new_row, constant)
        elif constant:
            return
        elif old.type.kind is Kind.POINTER:
            self._pointers.append((old, new, False))
        elif not _same_plain_values(old.type, new.type):
            self._renumbered.append((old, new))
        else:
            self.kept.append((old, new))

    def _match_records(self, old: Place, new: Place, constant: bool) -> None:
        assert isinstance(old.type, Record) and isinstance(new.type, Record)
        prefix, end = f"{new.path}." if new.path else "", None
        self.removed += [
            prefix + v.name for k, v in old.type.variables.items() if k not in new.type.variables
        ]
        for key, now in new.type.variables.items():
            before = old.type.variables.get(key)
            if before is None or before.by_reference != now.by_reference:
                (self.retyped if before else self.added).append(prefix + now.name)
                end = None
                continue
            source = Place(prefix + before.name, before.type, old.offset + before.offset)
            target = Place(prefix + now.name, now.type, new.offset + now.offset)
            if now.by_reference:
                self._pointers.append((source._replace(type=Pointer(source.type)), target, True))
            else:
                self._match(source, target, constant or now.constant)
            if end and 0 < source.offset - end[0] == target.offset - end[1] < now.storage.alignment:
                self._padding.append(Span(*end, source.offset - end[0]))
            end = source.offset + before.storage.size, target.offset + now.storage.size


def _alike(old: DataType, new: DataType) -> bool:
    """Whether they are the same type, though its fields or its values may have changed."""
    if isinstance(old, Array) and isinstance(new, Array):
        return old.bounds == new.bounds and _alike(old.element, new.element)
    return old.kind is new.kind and old.name.upper() == new.name.upper()


def _same_plain_values(old: DataType, new: DataType) -> bool:
    if isinstance(old, Array) and isinstance(new, Array):
        return _same_plain_values(old.element, new.element)
    if isinstance(old, Enumeration) and isinstance(new, Enumeration):
        return old.size == new.size and all(new.find(name) == n for name, n in old.values.items())
    return not isinstance(old, Record) and old.kind is not Kind.POINTER


def _type_names(type: DataType | None) -> Iterator[str]:
    """All that a pointer to a variable of this type may call it."""
    while type:
        yield type.name.upper()
        yield from (each.name.upper() for each in type.interfaces) if isinstance(type, Record) else ()
        type = type.base if isinstance(type, Record) else None
