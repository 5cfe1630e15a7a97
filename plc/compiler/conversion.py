"""What `X_TO_Y` means, in Python. Constants use all of it, and running code the conversions of text.

Running code has its own way from an integer to text and from a STRING to an integer: codegen/numerals.ll.
"""

from __future__ import annotations

import datetime
import math
import re

from plc.compiler import literals, pointers, types, values
from plc.compiler.types import DataType, Enumeration, Kind, String
from plc.compiler.values import Raw

_INTEGER = re.compile(r"[-+]?(?:2#[01][01_]*|8#[0-7][0-7_]*|16#[\da-fA-F][\da-fA-F_]*|\d[\d_]*)", re.ASCII)
_REAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_TICKS = {"TIME": 10**6, "TOD": 10**6, "DATE": 10**9, "DT": 10**9}
_TEMPORAL = (Kind.DURATION, Kind.MOMENT)


def tick(type: DataType) -> int:
    """The nanoseconds in one unit of a time or date, when it is converted to or from a number."""
    return _TICKS.get(type.name, 1)


def is_temporal(type: DataType) -> bool:
    return type.kind in _TEMPORAL


def convert(value: Raw, source: DataType, target: DataType) -> Raw:
    if type(value) is int and source.is_integer and target.is_integer:
        return target.wrap(value)
    if source.kind is Kind.POINTER and target.kind is not Kind.POINTER:
        value, source = pointers.offset_of(int(value)), types.LINT
    elif target.kind is Kind.POINTER and source.is_integer:
        return int(value) if 0 <= int(value) < pointers.STRAY else pointers.STRAY
    if isinstance(target, String):
        return narrowed(to_text(value, source), target.width)[: target.capacity]
    if isinstance(value, str):
        return from_text(value, target)
    if target.kind is Kind.BOOL:
        return value != 0
    if is_temporal(source) and is_temporal(target):
        return _day_part(int(value), target)
    if target.kind is Kind.REAL:
        real = float(value) / tick(source)
        return values.single(real) if target.size == 4 else real
    if isinstance(value, float):
        return _day_part(saturate(value * tick(target), target), target)
    whole = abs(value) // tick(source) * (-1 if value < 0 else 1)
    return _day_part(target.wrap(whole * tick(target)), target)


def _day_part(value: int, target: DataType) -> int:
    if target is types.TOD:
        return value % literals.DAY
    return target.wrap(value - value % literals.DAY) if target is types.DATE else target.wrap(value)


def saturate(value: float, target: DataType) -> int:
    """The nearest whole number that `target` holds, ties to even; NaN gives 0."""
    low, high = types.underlying(target).limits
    return 0 if math.isnan(value) else round(min(max(value, low), high))


def narrowed(text: str, width: int) -> str:
    """In a STRING, '?' stands for what Windows-1252 lacks."""
    if width == 2:
        return text
    return "".join(c if c in literals.NARROW else "?" for c in text)


def to_text(value: Raw, source: DataType) -> str:
    if isinstance(value, str):
        return value
    if source.kind is Kind.BOOL:
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return repr(values.shortest_single(value) if source.size == 4 else value)
    if isinstance(source, Enumeration):
        return source.names.get(value, str(value))
    if source.kind is Kind.CHARACTER:
        return literals.decode_narrow(bytes([value])) if source.size == 1 else chr(value)
    if source.kind is Kind.DURATION:
        return f"{'T' if source is types.TIME else 'LTIME'}#{_duration_text(value)}"
    if source.kind is Kind.MOMENT:
        return f"{'D' if source is types.DATE else source.name}#{moment_text(value, source)}"
    return str(value)


def _duration_text(nanoseconds: int) -> str:
    rest, parts = abs(nanoseconds), []
    for unit, length in literals.UNITS.items():
        amount, rest = divmod(rest, length)
        if amount:
            parts.append(f"{amount}{unit}")
    return "-" * (nanoseconds < 0) + ("".join(parts) or "0ms")


def moment_text(nanoseconds: int, type: DataType) -> str:
    """A DATE, TOD or DT as its literal has it after the #."""
    seconds, fraction = divmod(nanoseconds, literals.SECOND)
    moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
    time = f"{moment:%H:%M:%S}" + f".{fraction:09}".rstrip("0").rstrip(".")
    return {"DATE": f"{moment:%Y-%m-%d}", "TOD": time, "DT": f"{moment:%Y-%m-%d}-{time}"}[type.name]


def from_text(text: str, target: DataType) -> Raw:
    """Read the value that `text` starts with; 0 if there is none."""
    if target.kind is Kind.CHARACTER:
        return int.from_bytes(values.characters(narrowed(text[:1], target.size), target.size)[:2], "little")
    prefix, _, rest = text.strip().partition("#")
    text = rest if prefix.upper() in types.ELEMENTARY else text.strip()
    if target.kind is Kind.BOOL:
        return text.upper() in ("TRUE", "1")
    if target.kind is Kind.REAL:
        match = _REAL.match(text)
        return convert(float(match[0]) if match else 0.0, types.LREAL, target)
    try:
        if is_temporal(target):
            return literals.TEMPORAL[target.name](text.rpartition("#")[2])
        match = _INTEGER.match(text)
        return target.wrap(int(literals.number(match[0]))) if match else 0
    except ValueError:
        return 0
