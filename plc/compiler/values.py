"""Scalars and strings between Python and their bytes in the arena.

A raw value is what the machine holds: nanoseconds for times and dates, a number for an enumeration.
"""

from __future__ import annotations

import math
import struct

from plc.compiler import literals
from plc.compiler.types import DataType, Kind, String

Raw = bool | int | float | str


def struct_code(type: DataType) -> str:
    """The `struct` module's letter for a scalar type."""
    if type.kind is Kind.BOOL:
        return "?"
    if type.kind is Kind.REAL:
        return "f" if type.size == 4 else "d"
    letter = {1: "b", 2: "h", 4: "i", 8: "q"}[type.size]
    return letter if type.is_signed else letter.upper()


def characters(text: str, width: int) -> bytes:
    return literals.encode_narrow(text) if width == 1 else text.encode("utf-16-le", "surrogatepass")


def pack(type: DataType, value: Raw) -> bytes:
    """The bytes of `value`. A string is cut to its capacity."""
    if isinstance(type, String):
        return characters(str(value), type.width)[: type.size - type.width].ljust(type.size, b"\0")
    if type.kind is Kind.REAL and type.size == 4:
        value = single(float(value))
    return struct.pack("=" + struct_code(type), value)


def unpack(type: DataType, memory: bytes | bytearray | memoryview, offset: int = 0) -> Raw:
    if isinstance(type, String):
        data = bytes(memory[offset : offset + type.size - type.width])
        if type.width == 1:
            return literals.decode_narrow(data.partition(b"\0")[0])
        return data.decode("utf-16-le", "replace").partition("\0")[0]
    value: Raw = struct.unpack_from("=" + struct_code(type), memory, offset)[0]
    return value


def single(value: float) -> float:
    """Round to the nearest 32-bit REAL."""
    try:
        return float(struct.unpack("=f", struct.pack("=f", value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def shortest_single(value: float) -> float:
    """The shortest decimal that is the same REAL: 0.1, not 0.10000000149."""
    candidates = (float(f"{value:.{digits}g}") for digits in range(1, 10))
    return next((candidate for candidate in candidates if single(candidate) == value), value)
