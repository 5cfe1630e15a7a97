"""Where variables and their parts lie, and how values are stored there.

A subscript or a pointer is itself an expression, so expressions.py supplies the abstract methods.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

from plc.compiler import executable, typed, types
from plc.compiler.codegen import numbers, pointers, strings
from plc.compiler.codegen.emitter import Function, Text, ir_type
from plc.compiler.typed import Expression
from plc.compiler.types import Array, DataType, Kind, Record, String, Variable

Value = str | Text


class Places(ABC):
    def __init__(self, f: Function, frame: int) -> None:
        self.f = f
        self.slots: dict[Variable, str] = {}  # variables that are kept out of the arena for now
        self._frame = frame
        self.callee = "", Record("")  # where the outputs of the call being finished are, and their layout

    @abstractmethod
    def scalar(self, e: Expression) -> str:
        """The register that holds its value."""

    @abstractmethod
    def text(self, e: Expression) -> Text:
        """The characters of a string."""

    @abstractmethod
    def computed(self, e: Expression) -> str:
        """The address of a value that is no variable, such as the result of a call."""

    def value(self, e: Expression) -> Value:
        if e.type.is_scalar:
            return self.scalar(e)
        return self.text(e) if e.type.kind is Kind.STRING else self.address(e)

    def store(self, type: DataType, address: str, value: Value) -> None:
        if isinstance(value, Text):
            assert isinstance(type, String)
            strings.store(self.f, type, address, value)
        elif type.is_scalar:
            self.f.store(type, address, value)
        else:
            self.f.copy(address, value, type.size)

    def assign(self, target: Expression, value: Value) -> None:
        f = self.f
        if isinstance(value, Text) and isinstance(target.type, String) and is_pointed(target):
            address, room = self.follow(target)
            strings.store(f, target.type, address, value, room=room)
        elif isinstance(target, typed.Bit):
            word, t, address = target.base.type, ir_type(target.base.type), self.address(target.base)
            mask = target.type.limits[1] << target.number
            cleared = f.let(f"and {t} {f.load(word, address)}, {word.wrap(~mask)}")
            part = f.let(f"shl {t} {f.let(f'zext {ir_type(target.type)} {value} to {t}')}, {target.number}")
            f.store(word, address, f.let(f"or {t} {cleared}, {part}"))
        else:
            self.store(target.type, self.address(target), value)

    def address(self, e: Expression) -> str:
        f = self.f
        if is_pointed(e):
            return self.follow(e)[0]
        if typed.is_by_reference(e):
            return pointers.follow_in_out(f, f.load(types.ULINT, self._home(e)), e.type.size, e.at)
        match e:
            case typed.This():
                return "%this"
            case typed.Member() | typed.Local() | typed.Global():
                return self._home(e)
            case typed.Returned():
                parameters, layout = self.callee
                return f.offset(parameters, layout.variables[e.variable.name.upper()].offset)
            case typed.Element():
                return f.offset(self.address(e.base), self._distance(e))
        return self.computed(e)

    def _home(self, e: Expression) -> str:
        """Where a variable itself lies. A VAR_IN_OUT has its pointer there."""
        assert isinstance(e, typed.Member | typed.Local | typed.Global)
        if typed.variable_of(e) in self.slots:
            return self.slots[e.variable]
        if isinstance(e, typed.Member):
            return self.f.offset(self.address(e.base), e.variable.offset)
        return self.f.arena(
            (self._frame if isinstance(e, typed.Local) else executable.GLOBALS) + e.variable.offset
        )

    def _distance(self, e: typed.Element) -> str:
        """In bytes, from the start of its array."""
        f, array = self.f, e.base.type
        assert isinstance(array, Array)
        total, stride = "0", array.size
        for index, (low, high) in zip(e.indices, array.bounds, strict=True):
            stride //= high - low + 1
            number = numbers.require_within(f, self.scalar(index), index.type, low, high, index.at, "index")
            total = f.let(f"add nuw nsw i64 {total}, {f.let(f'mul nuw nsw i64 {number}, {stride}')}")
        return total

    def _pointed(self, e: Expression) -> tuple[str, str]:
        """The pointer that leads to a place, and how far beyond it the place is."""
        if isinstance(e, typed.Pointee):
            return self.scalar(e.pointer), "0"
        if typed.is_by_reference(e):
            return self.f.load(types.ULINT, self._home(e)), "0"
        assert isinstance(e, typed.Member | typed.Element)
        pointer, distance = self._pointed(e.base)
        further = self._distance(e) if isinstance(e, typed.Element) else e.variable.offset
        return pointer, self.f.let(f"add i64 {distance}, {further}")

    def follow(self, e: Expression) -> tuple[str, str]:
        """Only the part that is used is checked, so a pointer to a long array may lead to a short one."""
        needed = e.type.width if isinstance(e.type, String) else e.type.size
        return pointers.follow(self.f, *self._pointed(e), needed, e.at)

    def pointer_to(self, e: typed.Address) -> str:
        f, place, extent = self.f, e.place, e.extent
        if is_pointed(place):
            pointer, distance = self._pointed(place)
            if e.type is not types.ULINT or extent:
                pointer = pointer if distance == "0" else pointers.advance(f, pointer, distance)
                is_exact = extent is place and distance != "0" and type(e.type) is not types.Pointer
                return pointers.confine(f, pointer, place.type.size, e.at) if is_exact else pointer
            return f.offset_of(pointers.follow(f, pointer, distance, place.type.size, e.at)[0])
        # A scalar or an instance that is a VAR_IN_OUT may be the first of many, or larger than its type.
        if extent is None or (
            typed.is_by_reference(extent) and extent.type.kind not in (Kind.ARRAY, Kind.STRUCT)
        ):
            return f.offset_of(self.address(place))
        start = f.offset_of(self.address(extent))
        return pointers.bounded(
            f, f.let(f"add i64 {start}, {self._within(place, extent)}"), start, extent.type.size
        )

    def _within(self, place: Expression, extent: Expression) -> str:
        if place is extent:
            return "0"
        assert isinstance(place, typed.Member | typed.Element)
        outer = self._within(place.base, extent)
        further = self._distance(place) if isinstance(place, typed.Element) else place.variable.offset
        return self.f.let(f"add i64 {outer}, {further}")


def is_pointed(e: Expression) -> bool:
    """Whether a place is reached through a pointer that knows its extent, as a VAR_IN_OUT string's does."""
    while isinstance(e, typed.Member | typed.Element) and not typed.is_by_reference(e):
        e = e.base
    return isinstance(e, typed.Pointee) or (typed.is_by_reference(e) and e.type.kind is Kind.STRING)
