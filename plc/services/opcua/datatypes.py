"""IEC 61131-3 values as OPC UA's. An enumeration is an Int32, and a TIME is seconds in a Double."""

from __future__ import annotations

import datetime
import functools
import struct
from collections.abc import Callable
from typing import Any

from asyncua import ua

from plc.compiler.types import Array, DataType, Enumeration, Kind
from plc.compiler.values import struct_code
from plc.services.quality import Quality

_INTEGERS = {
    Kind.SIGNED: {1: "SByte", 2: "Int16", 4: "Int32", 8: "Int64"},
    Kind.UNSIGNED: {1: "Byte", 2: "UInt16", 4: "UInt32", 8: "UInt64"},
}
_OTHERS = {Kind.BOOL: "Boolean", Kind.ENUM: "Int32", Kind.DURATION: "Double"}
_STATUS = {
    Quality.GOOD: "Good",
    Quality.DOUBTFUL: "UncertainSubNormal",
    Quality.LINK_DOWN: "BadCommunicationError",
    Quality.INVALID: "BadSensorFailure",
    Quality.SWITCHED_OFF: "BadOutOfService",
    Quality.SCAN_STOPPED: "BadNoCommunication",
    Quality.NOT_HOMED: "UncertainSensorNotAccurate",
    Quality.NOT_APPLICABLE: "UncertainLastUsableValue",
}
QUALITIES = {name: quality for quality, name in _STATUS.items()}
_UNECE = {  # the common codes of its Recommendation 20
    **{"deg": "DD", "deg/s": "E96", "deg/s²": "M45", "arcsec": "D62", "rad": "C81", "rpm": "M46"},
    **{"mm": "MMT", "mm/s": "C16", "mm/s²": "M41", "m": "MTR", "µm": "4H"},
    **{"s": "SEC", "1/s": "C97", "Hz": "HTZ", "K": "KEL", "K/min": "F11", "K/s": "F12", "°C": "CEL"},
    **{"N": "NEW", "N·m": "NU", "A": "AMP", "V": "VLT", "W": "WTT", "Pa": "PAL", "mbar": "MBR", "%": "P1"},
}


def status(name: str) -> ua.StatusCode:
    return ua.StatusCode(getattr(ua.StatusCodes, name))


def moment(seconds: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(seconds, datetime.UTC)


def element_of(type: DataType) -> DataType:
    return type.element if isinstance(type, Array) else type


def variant_type(type: DataType) -> ua.VariantType:
    type = element_of(type)
    if type.is_integer:
        return ua.VariantType[_INTEGERS[type.kind][type.size]]
    if type.kind is Kind.REAL:
        return ua.VariantType.Float if type.size == 4 else ua.VariantType.Double
    return ua.VariantType[_OTHERS.get(type.kind, "String")]


def to_variant(value: Any, type: DataType) -> ua.Variant:
    element = element_of(type)

    def convert(item: Any) -> Any:
        if isinstance(element, Enumeration):
            return element.values.get(item, item)
        return item.encode("utf-8", "replace").decode() if isinstance(item, str) else item

    if value is None:
        return ua.Variant()
    return ua.Variant(
        list(map(convert, value)) if isinstance(type, Array) else convert(value), variant_type(type)
    )


def data_value(value: Any, type: DataType, quality: Quality, at: float) -> ua.DataValue:
    """A bad one has no value, as the standard requires."""
    code, when = status(_STATUS[quality]), moment(at)
    return ua.DataValue(ua.Variant() if code.is_bad() else to_variant(value, type), code, when, when)


def packer(type: DataType) -> Callable[[Any, float], bytes] | None:
    """For a number or a truth value: the bytes of a good `data_value`, without its objects."""
    if not (type.is_number or type.kind in (Kind.BOOL, Kind.DURATION)):
        return None
    code = "d" if type.kind is Kind.DURATION else struct_code(type)
    pack, number = struct.Struct(f"<BB{code}Iqq").pack, variant_type(type).value

    def encode(value: Any, at: float) -> bytes:
        ticks = _ticks(at)
        return pack(0b1111, number, value, 0, ticks, ticks)  # the mask: a value, a status and both times

    return encode


@functools.lru_cache(4)
def _ticks(seconds: float) -> int:
    return int(ua.datetime_to_win_epoch(moment(seconds)))


def engineering_unit(unit: str) -> ua.EUInformation:
    """A unit that has no code is -1, and still has its name."""
    number = int.from_bytes(_UNECE[unit].encode()) if unit in _UNECE else -1
    text = ua.LocalizedText(unit)
    return ua.EUInformation("http://www.opcfoundation.org/UA/units/un/cefact", number, text, text)


def is_numeric(type: DataType) -> bool:
    return element_of(type).is_number or element_of(type).kind is Kind.DURATION
