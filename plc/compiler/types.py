"""Data types, and how each lies in memory."""

from __future__ import annotations

import enum
import functools
import io
import math
import struct
import zlib
from dataclasses import dataclass, field

from plc.files.diagnostics import Location


class Kind(enum.Enum):
    BOOL = enum.auto()
    SIGNED = enum.auto()
    UNSIGNED = enum.auto()  # bit strings too, as in CODESYS
    REAL = enum.auto()
    DURATION = enum.auto()
    MOMENT = enum.auto()  # a date, a time of day, or both
    CHARACTER = enum.auto()
    ENUM = enum.auto()
    POINTER = enum.auto()
    STRING = enum.auto()
    ARRAY = enum.auto()
    STRUCT = enum.auto()
    BLOCK = enum.auto()
    VOID = enum.auto()


@dataclass(eq=False, repr=False)
class DataType:
    name: str
    kind: Kind
    size: int
    alignment: int = 1

    def __repr__(self) -> str:
        return self.name

    @property
    def bits(self) -> int:
        return self.size * 8

    @functools.cached_property
    def is_integer(self) -> bool:
        return self.kind in (Kind.SIGNED, Kind.UNSIGNED)

    @functools.cached_property
    def is_number(self) -> bool:
        return self.is_integer or self.kind is Kind.REAL

    @functools.cached_property
    def is_scalar(self) -> bool:
        return self.kind not in (Kind.STRING, Kind.ARRAY, Kind.STRUCT, Kind.BLOCK, Kind.VOID)

    @functools.cached_property
    def is_signed(self) -> bool:
        return self.kind in (Kind.SIGNED, Kind.DURATION, Kind.MOMENT)

    @functools.cached_property
    def limits(self) -> tuple[int, int]:
        """The least and greatest whole number that the type holds."""
        if self.kind is Kind.BOOL:
            return 0, 1
        return (
            (-(2 ** (self.bits - 1)), 2 ** (self.bits - 1) - 1) if self.is_signed else (0, 2**self.bits - 1)
        )

    def holds(self, value: int) -> bool:
        return self.limits[0] <= value <= self.limits[1]

    def wrap(self, value: int) -> int:
        """Keep the low bits of `value`, as storing it would."""
        half: int = 2 ** (self.bits - 1) if self.is_signed else 0
        return (value + half) % (1 << self.bits) - half

    def same_as(self, other: DataType) -> bool:
        return self is other


class Elementary(DataType):
    """There is one object for each of these, in every process."""

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return _elementary, (self.name,)


ELEMENTARY: dict[str, DataType] = {}


def _elementary(name: str) -> DataType:
    return ELEMENTARY[name]


def _define(name: str, kind: Kind, size: int, *aliases: str) -> DataType:
    defined = Elementary(name, kind, size, max(size, 1))
    ELEMENTARY.update(dict.fromkeys([name, *aliases], defined))
    return defined


BOOL = _define("BOOL", Kind.BOOL, 1, "BIT")
SINT, INT, DINT, LINT = (
    _define(n, Kind.SIGNED, 1 << i) for i, n in enumerate(["SINT", "INT", "DINT", "LINT"])
)
USINT, UINT, UDINT, ULINT = (_define(f"U{t.name}", Kind.UNSIGNED, t.size) for t in (SINT, INT, DINT, LINT))
BYTE, WORD, DWORD, LWORD = (
    _define(n, Kind.UNSIGNED, 1 << i) for i, n in enumerate(["BYTE", "WORD", "DWORD", "LWORD"])
)
# The vendors' types that are as wide as a pointer.
ELEMENTARY.update(XINT=LINT, UXINT=ULINT, XWORD=LWORD, PVOID=ULINT)
ELEMENTARY.update(__XINT=LINT, __UXINT=ULINT, __XWORD=LWORD)
REAL = _define("REAL", Kind.REAL, 4)
LREAL = _define("LREAL", Kind.REAL, 8)
TIME = _define("TIME", Kind.DURATION, 8)
LTIME = _define("LTIME", Kind.DURATION, 8)
UNSIGNED_LTIME = _define("unsigned LTIME", Kind.DURATION, 8)  # the vendors' LTIME; see check/dialect.py
UNSIGNED_LTIME.is_signed = False
DATE = _define("DATE", Kind.MOMENT, 8, "LDATE")
TOD = _define("TOD", Kind.MOMENT, 8, "TIME_OF_DAY", "LTOD", "LTIME_OF_DAY")
DT = _define("DT", Kind.MOMENT, 8, "DATE_AND_TIME", "LDT", "LDATE_AND_TIME")
CHAR = _define("CHAR", Kind.CHARACTER, 1)
WCHAR = _define("WCHAR", Kind.CHARACTER, 2)
# A bare number has one of these types until its use gives it a real one.
ANY_INT = _define("an integer", Kind.SIGNED, 8)
ANY_REAL = _define("a real number", Kind.REAL, 8)
VOID = _define("no value", Kind.VOID, 0)


class Subrange(DataType):
    checked = True  # a value outside it is a fault

    def __init__(self, base: DataType, low: int, high: int) -> None:
        super().__init__(f"{base}({low}..{high})", base.kind, base.size, base.alignment)
        self.base, self.low, self.high = base, low, high

    @functools.cached_property
    def limits(self) -> tuple[int, int]:
        return self.low, self.high

    def same_as(self, other: DataType) -> bool:
        return isinstance(other, Subrange) and other.name == self.name


class Enumeration(DataType):
    converts_to_name = True  # TO_STRING gives the name of a value, and not its number

    def __init__(self, name: str, base: DataType, values: dict[str, int]) -> None:
        super().__init__(name, Kind.ENUM, base.size, base.alignment)
        self.base, self.values = base, values
        self.names = {number: name for name, number in reversed(values.items())}
        self._numbers = {name.upper(): number for name, number in values.items()}

    @functools.cached_property
    def is_signed(self) -> bool:
        return self.base.is_signed

    def find(self, name: str) -> int | None:
        return self._numbers.get(name.upper())


class Pointer(DataType):
    """A place in the arena, as pointers.py has it; 0 is null."""

    def __init__(self, target: DataType, name: str = "") -> None:
        super().__init__(name or f"POINTER TO {target}", Kind.POINTER, 8, 8)
        self.target = target

    def same_as(self, other: DataType) -> bool:
        return isinstance(other, Pointer) and type(other) is type(self) and self.target.same_as(other.target)


class Reference(Pointer):
    """A pointer that is followed wherever it is named."""

    def __init__(self, target: DataType) -> None:
        super().__init__(target, f"REFERENCE TO {target}")


class Interface(Pointer):
    """Points at an instance of any block that implements `target`, a record of nothing but its tag."""

    target: Record


class String(DataType):
    """Up to `capacity` characters of `width` bytes, then a zero."""

    MAX_CAPACITY = 65_535

    def __init__(self, capacity: int = 80, width: int = 1) -> None:
        name = f"{'W' if width == 2 else ''}STRING({capacity})"
        super().__init__(name, Kind.STRING, (capacity + 1) * width, width)
        self.capacity, self.width = capacity, width

    def same_as(self, other: DataType) -> bool:
        return isinstance(other, String) and other.name == self.name


class Array(DataType):
    """Row-major, with no gaps."""

    def __init__(self, bounds: list[tuple[int, int]], element: DataType) -> None:
        self.bounds, self.element = bounds, element
        self.count = math.prod(high - low + 1 for low, high in bounds)
        name = f"ARRAY[{', '.join(f'{low}..{high}' for low, high in bounds)}] OF {element}"
        super().__init__(name, Kind.ARRAY, self.count * element.size, element.alignment)

    @property
    def row(self) -> DataType:
        """What one value of the first index selects."""
        return Array(self.bounds[1:], self.element) if len(self.bounds) > 1 else self.element

    def same_as(self, other: DataType) -> bool:
        return (
            isinstance(other, Array) and other.bounds == self.bounds and self.element.same_as(other.element)
        )


class OpenArray(DataType):
    """`ARRAY[*]`: a parameter that is passed by reference, with its bounds in variables beside it."""

    def __init__(self, dimensions: int, element: DataType) -> None:
        super().__init__(f"ARRAY[{', '.join('*' * dimensions)}] OF {element}", Kind.ARRAY, 0)
        self.dimensions, self.element = dimensions, element

    def same_as(self, other: DataType) -> bool:
        return isinstance(other, OpenArray) and other.name == self.name


def bound_names(array: str, dimension: int) -> tuple[str, str]:
    return f"{array}:low{dimension}", f"{array}:high{dimension}"


@dataclass(eq=False)
class Variable:
    """A named part of a record. A VAR_IN_OUT holds a pointer to its actual variable.

    The compiler's own variables have a colon in their names.
    """

    name: str
    type: DataType
    section: str
    at: Location
    offset: int = 0
    initial: bytes = field(default=b"", repr=False)
    constant: bool = False
    retained: bool = False
    volatile: bool = False  # NON_RETAIN: not retained even when its instance is
    addressed: bool = False  # something may point at it, so it has to stay in the arena
    public: bool = False  # anyone may write it, though it is no input
    used: bool = False

    @property
    def by_reference(self) -> bool:
        return self.section == "VAR_IN_OUT" or isinstance(self.type, OpenArray)

    @property
    def storage(self) -> DataType:
        return ULINT if self.by_reference else self.type


class Record(DataType):
    """A structure, an instance of a block or program, or the variables of a function."""

    def __init__(self, name: str, kind: Kind = Kind.STRUCT) -> None:
        super().__init__(name, kind, 0)
        self.base: Record | None = None
        self.interfaces: set[Record] = set()  # all that it implements or extends, however indirectly
        self.variables: dict[str, Variable] = {}  # by upper-case name, inherited ones first
        self.statics: dict[str, Variable] = {}  # those that lie among the globals, shared by all instances
        self.tag = 0  # if it is not 0, each instance starts with it, and so tells a call what type it is
        self.is_union = False
        self.packing = 8  # the most that a variable is aligned to
        self._end = 0

    def inherit(self, base: Record) -> None:
        self.base, self.variables, self.statics = base, dict(base.variables), dict(base.statics)
        self.interfaces = set(base.interfaces)
        self.size = self._end = base.size
        self.alignment = base.alignment

    def set_tag(self, full_name: str) -> None:
        """The tag comes from the name, so that it stays the same when the program is changed."""
        self.tag = zlib.crc32(full_name.upper().encode()) or 1
        self.size = self._end = max(self._end, UDINT.size)
        self.alignment = max(self.alignment, UDINT.alignment)

    def is_a(self, other: Record) -> bool:
        return other is self or other in self.interfaces or bool(self.base and self.base.is_a(other))

    def add(self, variable: Variable) -> None:
        storage = variable.storage
        alignment = min(storage.alignment, self.packing)
        variable.offset = 0 if self.is_union else align(self._end, alignment)
        self.variables[variable.name.upper()] = variable
        self._end = max(self._end, variable.offset + storage.size)
        self.alignment = max(self.alignment, alignment)
        self.size = align(self._end, self.alignment)

    def find(self, name: str) -> Variable | None:
        return self.variables.get(name.upper())

    @property
    def initial(self) -> bytes:
        image = io.BytesIO(
            bytes(self.size)
        )  # which gives its bytes up without a copy, as a bytearray does not
        if self.tag:
            image.write(struct.pack("=I", self.tag))
        for variable in self.variables.values():
            if variable.initial:
                image.seek(variable.offset)
                image.write(variable.initial)
        return image.getvalue()


def align(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


def underlying(type: DataType) -> DataType:
    """The integer type behind a subrange or an enumeration; any other type is itself."""
    return type.base if isinstance(type, Subrange | Enumeration) else type
